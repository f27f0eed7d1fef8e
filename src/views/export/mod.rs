//! Traces and derivations for slides and handouts, as LaTeX or as one self-contained HTML page.

mod html;
mod latex;
mod letters;
mod tex;

use crate::syntax::{Notation, Style};
use crate::views::figures::{Figure, Judgement};
use crate::views::stepper::View;
use crate::views::trees::{Line, Tree};
use serde::Serialize;
use std::collections::BTreeMap;
use std::path::Path;

pub const MOST_STATES: u64 = 500;
const MOST_JUDGEMENTS: usize = 2000;
/// Near the top of every document.
const SIGNATURE: &str = "Exported by Scissors";

/// The columns of a state.
pub const WIDTH: usize = 76;

#[derive(Clone, Copy)]
pub enum Format {
    Latex,
    Html,
}

/// What the user wrote. It is always shown as text, and never taken for markup.
#[derive(Serialize)]
pub struct Heading<'a> {
    pub title: &'a str,
    pub comment: Option<&'a str>,
}

/// A judgement of a derivation. If its premises are left out, it has none and `omitted` counts what is above it.
/// One with no rule has no bar.
#[derive(Serialize)]
pub struct Inference {
    #[serde(flatten)]
    line: Line,
    premises: Vec<usize>,
    omitted: usize,
}

/// By their index in the tree.
pub type Inferences = BTreeMap<usize, Inference>;

const TRACE_KEY: &str = "What the last transition made is shaded, and what the next one rewrites is underlined.";
pub const DERIVATION_KEY: &str = "Γ is the context of the conclusion below. ⊢val is about a value, ⊢tot about a term that \
    is equivalent to one, and ⊢par about a term that may loop. † marks a rule that the paper lacks, or has for values only.";

impl Format {
    pub fn of(path: &Path) -> Option<Format> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "tex" => Some(Format::Latex),
            "html" | "htm" => Some(Format::Html),
            _ => None,
        }
    }

    /// Whether a file with these contents is empty or an earlier export, and so not the user's own work.
    pub fn may_replace(contents: &[u8]) -> bool {
        contents.is_empty() || String::from_utf8_lossy(contents).lines().take(2).any(|line| line.contains(SIGNATURE))
    }

    pub fn trace(self, heading: &Heading, views: &[View], style: Style) -> String {
        match self {
            Format::Latex => latex::trace(heading, views, style),
            Format::Html => html::trace(heading, views, style),
        }
    }

    pub fn figure(self, heading: &Heading, figure: &Figure) -> String {
        let inference = |(at, judgement): (usize, &Judgement)| {
            let rule = judgement.rule.map(|rule| rule.to_string()).unwrap_or_default();
            let line = Line { number: at + 1, rule, sequent: judgement.text.clone(), remark: None };
            (at, Inference { line, premises: judgement.premises.clone(), omitted: 0 })
        };
        let inferences: Inferences = figure.judgements.iter().enumerate().map(inference).collect();
        match self {
            Format::Latex => latex::derivation(heading, "", &inferences, &figure.roots),
            Format::Html => html::derivation(heading, "", &inferences, &figure.roots),
        }
    }

    pub fn derivation(
        self,
        heading: &Heading,
        tree: &Tree,
        from: &[usize],
        notation: &dyn Notation,
        style: Style,
    ) -> String {
        let inferences = inferences(tree, from, notation, style);
        match self {
            Format::Latex => latex::derivation(heading, DERIVATION_KEY, &inferences, from),
            Format::Html => html::derivation(heading, DERIVATION_KEY, &inferences, from),
        }
    }
}

/// As many levels of the tree as a page can hold.
pub fn inferences(tree: &Tree, from: &[usize], notation: &dyn Notation, style: Style) -> Inferences {
    let (depth, mut inferences) = (tree.depth_for(from, MOST_JUDGEMENTS), Inferences::new());
    for (level, nodes) in tree.levels(from).take(depth).enumerate() {
        for node in nodes {
            let (premises, omitted) =
                if level + 1 < depth { (tree.premises(node).to_vec(), 0) } else { (Vec::new(), tree.above(node)) };
            inferences.insert(node, Inference { line: tree.line(node, notation, style), premises, omitted });
        }
    }
    inferences
}
