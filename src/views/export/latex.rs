//! A LaTeX document: a table for a trace, and bussproofs trees for a derivation.

use super::letters::PREAMBLE as LETTERS;
use super::tex::escape;
use super::{Heading, Inference, Inferences, SIGNATURE, TRACE_KEY};
use crate::syntax::Style;
use crate::trusted::calculus::deep;
use crate::views::stepper::{Span, View};
use std::collections::VecDeque;

/// In characters: a page, a line of a sequent, and the name of a tree that is drawn apart.
const PAGE_WIDTH: usize = 205;
const SEQUENT_WIDTH: usize = 80;
const NAME_WIDTH: usize = 8;
/// In lines.
const PAGE_HEIGHT: usize = 26;
/// The commands for none to five premises, which is all that bussproofs has.
const INFERENCES: [&str; 6] = ["Unary", "Unary", "Binary", "Trinary", "Quaternary", "Quinary"];

const TRACE_PREAMBLE: &str = r"\usepackage[margin=2cm]{geometry}
\usepackage{longtable}
\renewcommand{\arraystretch}{1.25}
\setlength{\fboxsep}{0pt}
\newcommand{\changed}[1]{\colorbox{green!18}{\strut#1}}
\newcommand{\rewritten}[1]{\underline{\strut#1}}";

const DERIVATION_PREAMBLE: &str = r"\usepackage[landscape,margin=1.5cm]{geometry}
\usepackage{bussproofs}
\newsavebox{\treebox}
\newenvironment{tree}[1]{\par\bigskip\begin{lrbox}{\treebox}\scriptsize\if\relax\detokenize{#1}\relax\else$\mathcal{D}_{#1} =$\quad\fi}
  {\DisplayProof\end{lrbox}\noindent
   \ifdim\wd\treebox>\linewidth\resizebox{\linewidth}{!}{\usebox{\treebox}}\else\usebox{\treebox}\fi\par}
\newcommand{\sequent}[1]{{\ttfamily\begin{tabular}[t]{@{}c@{}}#1\end{tabular}}}
\newcommand{\remark}[1]{{\rmfamily\itshape\color{darkgray}#1}}";

fn document(preamble: &str, heading: &Heading, key: &str, body: &str) -> String {
    let (title, comment, key) = (escape(heading.title), escape(heading.comment.unwrap_or_default()), escape(key));
    format!(
        r"% {SIGNATURE}.
\documentclass[a4paper]{{article}}
\usepackage{{amssymb,graphicx,pifont,xcolor}}
{LETTERS}
{preamble}
\setlength{{\parindent}}{{0pt}}
\begin{{document}}
{{\raggedright\large\ttfamily {title}\par}}\medskip
{{\raggedright {comment}\par}}
{{\raggedright\small\color{{darkgray}} {key}\par}}
{body}\end{{document}}
"
    )
}

pub fn trace(heading: &Heading, views: &[View], style: Style) -> String {
    let mut body = String::from("{\\small\\begin{longtable}[l]{rlp{14cm}}\n");
    let mut explained = Default::default();
    for mut view in views.iter().cloned() {
        view.omit_explained(&mut explained);
        let schema = (!view.schema.is_empty()).then(|| format!(r"\textcolor{{black!65}}{{{}}}", escape(&view.schema)));
        let lines = view.lines(style).into_iter().map(|line| line.iter().map(marked).collect::<String>());
        let legend = view.legend_rows("").into_iter().map(|row| escape(&row));
        let code = lines.chain(legend).map(|row| format!(r"\mbox{{\ttfamily {row}}}"));
        let ending = view.ending.iter().map(|ending| format!(r"\textit{{{}}}", escape(ending)));
        let rows: Vec<String> = schema.into_iter().chain(code).chain(ending).collect();
        body += &format!("{} & \\textbf{{{}}} & {} \\\\[1ex]\n", view.number, view.label, rows.join(" \\\\*\n & & "));
    }
    document(TRACE_PREAMBLE, heading, TRACE_KEY, &(body + "\\end{longtable}}\n"))
}

fn marked(span: &Span) -> String {
    let commands = [(span.marks.changed, "changed"), (span.marks.next, "rewritten")];
    commands
        .iter()
        .filter(|(is_on, _)| *is_on)
        .fold(escape(&span.text), |text, (_, name)| format!(r"\{name}{{{text}}}"))
}

/// A tree that does not fit the page is cut, and the part above the cut is drawn apart under its node's number.
/// Without a key, the roots have no names.
pub fn derivation(heading: &Heading, key: &str, inferences: &Inferences, roots: &[usize]) -> String {
    let mut drawing = Drawing { inferences, apart: roots.iter().copied().collect(), body: String::new() };
    while let Some(root) = drawing.apart.pop_front() {
        let number = if key.is_empty() && roots.contains(&root) { String::new() } else { (root + 1).to_string() };
        drawing.body += &format!("\\begin{{tree}}{{{number}}}\n");
        drawing.draw(root, PAGE_WIDTH, PAGE_HEIGHT);
        drawing.body += "\\end{tree}\n";
    }
    document(DERIVATION_PREAMBLE, heading, key, &drawing.body)
}

struct Drawing<'a> {
    inferences: &'a Inferences,
    apart: VecDeque<usize>,
    body: String,
}

impl Drawing<'_> {
    /// Draws a judgement and what fits above it, and gives the width that this takes.
    fn draw(&mut self, node: usize, width: usize, height: usize) -> usize {
        let inference = &self.inferences[&node];
        let (Inference { line, premises, omitted }, (own_width, own_height)) = (inference, extent(inference));
        if line.rule.is_empty() {
            let rows: Vec<String> = rows(&line.sequent).iter().map(|row| escape(row)).collect();
            self.body += &format!("\\AxiomC{{\\sequent{{{}}}}}\n", rows.join("\\\\{}\n"));
            return own_width;
        }
        let (height, mut used) = (height.saturating_sub(own_height), 0);
        let count = if premises.len() < INFERENCES.len() { premises.len() } else { 0 };
        for (position, premise) in premises[..count].iter().enumerate() {
            let room = width.saturating_sub(used + line.rule.len() + NAME_WIDTH * (count - 1 - position));
            let (needed_width, needed_height) = extent(&self.inferences[premise]);
            used += if needed_width <= room && needed_height <= height {
                deep(|| self.draw(*premise, room, height))
            } else {
                self.refer(&[*premise])
            };
        }
        match omitted {
            0 if count == 0 => _ = self.refer(premises),
            0 => {}
            _ => self.body += &format!("\\AxiomC{{\\remark{{{omitted} more}}}}\n"),
        }
        let sequent = rows(&line.sequent).into_iter().map(|row| escape(&row));
        let remark = line.remark.iter().flat_map(|it| rows(it)).map(|row| format!(r"\remark{{{}}}", escape(&row)));
        let text = sequent.chain(remark).collect::<Vec<_>>().join("\\\\{}\n");
        let (rule, command) = (escape(&line.rule), INFERENCES[count]);
        self.body += &format!("\\RightLabel{{{rule}}}\\{command}InfC{{\\sequent{{{text}}}}}\n");
        own_width.max(used + line.rule.len())
    }

    fn refer(&mut self, nodes: &[usize]) -> usize {
        let names: Vec<String> = nodes.iter().map(|node| format!(r"$\mathcal{{D}}_{{{}}}$", node + 1)).collect();
        self.body += &format!("\\AxiomC{{{}}}\n", names.join("\\quad\n"));
        self.apart.extend(nodes);
        NAME_WIDTH
    }
}

fn rows(text: &str) -> Vec<String> {
    textwrap::wrap(text, SEQUENT_WIDTH).into_iter().map(String::from).collect()
}

fn extent(inference: &Inference) -> (usize, usize) {
    let line = &inference.line;
    let rows: Vec<String> = [&line.sequent].into_iter().chain(&line.remark).flat_map(|text| rows(text)).collect();
    (rows.iter().map(|row| row.chars().count()).max().unwrap_or(0) + NAME_WIDTH, rows.len())
}
