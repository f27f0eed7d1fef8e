//! Definitions that are accepted, and say less than they seem to.

use super::{Reporter, spelt};
use crate::checker::{Entry, constants_in, partial_proposition};
use crate::syntax::words;
use crate::trusted::calculus::Formula;
use crate::workspace::{Accepted, Outcome};
use colored::Colorize;

impl Reporter<'_> {
    /// One sentence for each.
    pub fn warnings(self, accepted: &Accepted) -> Vec<String> {
        let values = accepted.entries.iter().filter(|entry| matches!(entry, Entry::Value(_)));
        let typed = values.filter_map(|entry| Some((entry, self.workspace.type_of(entry)?)));
        let both = |(entry, formula)| [self.proves_nothing(entry, formula), self.letter(accepted, formula)];
        typed.flat_map(both).flatten().map(|text| spelt(&text, self.style)).collect()
    }

    pub(super) fn warning_lines(self, accepted: &Accepted) -> impl Iterator<Item = String> {
        self.warnings(accepted).into_iter().map(|text| format!("{}: {text}", "warning".yellow().bold()))
    }

    /// What is said of a declaration in a file: its error, its goals, or its warnings with their place.
    pub fn remarks(self, outcome: &Outcome) -> Option<String> {
        self.problems(outcome).or_else(|| {
            let accepted = outcome.result.as_ref().ok()?;
            let place =
                |line| format!("{line}\n --> {}:{}", accepted.source.name, accepted.source.line(accepted.span.start));
            Some(self.warning_lines(accepted).map(place).collect::<Vec<_>>().join("\n")).filter(|text| !text.is_empty())
        })
    }

    fn proves_nothing(self, entry: &Entry, formula: &Formula) -> Option<String> {
        let reason = "a function with `↝` may loop, and no proof can call it";
        partial_proposition(formula).then(|| format!("`{}` proves nothing: {reason}", entry.name()))
    }

    /// A lone capital is quantified where it is a type, so it is easily taken for a variable where it is a term.
    fn letter(self, accepted: &Accepted, formula: &Formula) -> Option<String> {
        let (scope, text) = (self.workspace.scope(), accepted.text());
        let name = constants_in(formula).into_iter().find(|name| {
            name.as_str().chars().count() == 1
                && !scope.is_constructor(*name)
                && words::mentioned(text).contains(name)
                && !text.contains(&format!("{name}["))
        })?;
        Some(format!("`{name}` is a constructor here, and not a variable; if that is meant, write `{name}[]`"))
    }
}
