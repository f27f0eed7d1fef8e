//! A tree on a terminal: the conclusion first, and its premises beneath it.

use super::Tree;
use super::rules::Remark;
use crate::syntax::{Notation, Style};
use crate::trusted::machine::interrupt;
use colored::Colorize;
use unicode_width::UnicodeWidthStr;

/// Past this many levels of branching, premises are no longer moved to the right.
const WIDEST_MARGIN: usize = 24;
const MOST_POINTERS: usize = 5;

impl Tree {
    /// So many levels from these nodes. An only premise stands directly under its conclusion.
    pub fn text(&self, from: &[usize], depth: usize, notation: &dyn Notation, style: Style) -> String {
        let digits = self.nodes.len().to_string().len();
        let [fork, last, bar] = style.pick(["├ ", "└ ", "│ "], ["+ ", "` ", "| "]);
        let (mut rows, mut shown) = (Vec::new(), vec![false; self.nodes.len()]);
        if let [node] = from
            && let context @ [_, ..] = &self.context(*node, notation, style)[..]
        {
            rows.extend(wrapped(&format!("{} = ", style.pick("Γ", "G")), "    ", &context.join(", "), style.width));
        }
        let mut waiting: Vec<_> = from.iter().rev().map(|node| (*node, 1, String::new(), String::new())).collect();
        while let Some((node, level, lead, margin)) = waiting.pop()
            && !interrupt::is_requested()
        {
            shown[node] = true;
            let (line, premises) = (self.line(node, notation, style), self.premises(node));
            let is_folded = level >= depth && !premises.is_empty();
            let head = format!("{:>digits$} {lead}{}  ", line.number, line.rule);
            let link = if premises.len() > 1 && !is_folded { bar } else { "  " };
            let indent = format!("{:digits$} {margin}{link}{}", "", " ".repeat(line.rule.width()));
            let fold = if is_folded { format!("  [+{}]", self.above(node)) } else { String::new() };
            rows.extend(wrapped(&head, &format!("{indent}  "), &(line.sequent + &fold), style.width));
            let remark = line.remark.iter().flat_map(|remark| wrapped(&indent, &indent, remark, style.width));
            rows.extend(remark.map(|row| row.dimmed().to_string()));
            for (position, premise) in premises.iter().enumerate().rev().filter(|_| !is_folded) {
                let (lead, link) = match premises.len() - position {
                    _ if premises.len() == 1 => ("", ""),
                    1 => (last, "  "),
                    _ => (fork, bar),
                };
                let link = if margin.width() < 2 * WIDEST_MARGIN { link } else { "" };
                waiting.push((*premise, level + 1, format!("{margin}{lead}"), format!("{margin}{link}")));
            }
        }
        rows.extend(self.pointers(from, &shown, notation, style));
        rows.join("\n")
    }

    /// Where the value restriction is met in the parts that are folded.
    fn pointers(&self, from: &[usize], shown: &[bool], notation: &dyn Notation, style: Style) -> Vec<String> {
        let folded = from.iter().flat_map(|root| *root..=root + self.above(*root)).filter(|node| !shown[*node]);
        let met = folded.filter(|node| matches!(self.nodes[*node].remark, Some(Remark::Total | Remark::Equated)));
        let rows = |node| {
            let line = self.line(node, notation, style);
            wrapped(&format!("At {}, ", line.number), "  ", &(line.remark.unwrap_or_default() + "."), style.width)
        };
        met.take(MOST_POINTERS).flat_map(rows).collect()
    }
}

/// However narrow the terminal, each line has room for a few words.
fn wrapped(head: &str, indent: &str, text: &str, width: usize) -> Vec<String> {
    let options = textwrap::Options::new(width.max(indent.width() + 20)).initial_indent(head).subsequent_indent(indent);
    textwrap::wrap(text, options.break_words(false)).into_iter().map(String::from).collect()
}
