//! A figure on a terminal.

use super::Figure;
use crate::syntax::Style;
use crate::trusted::calculus::deep;
use unicode_width::UnicodeWidthStr;

/// Between premises.
const GAP: usize = 3;
/// Past this many levels, an outline no longer moves to the right.
const DEEPEST_MARGIN: usize = 20;

/// Rows of text, and the columns of the last one that its judgement takes.
struct Block {
    rows: Vec<String>,
    start: usize,
    end: usize,
}

impl Block {
    fn line(text: &str) -> Block {
        Block { rows: vec![text.to_owned()], start: 0, end: text.width() }
    }

    fn width(&self) -> usize {
        self.rows.iter().map(|row| row.width()).max().unwrap_or(0)
    }

    /// The two on one floor.
    fn beside(self, right: Block) -> Block {
        let (offset, height) = (self.width() + GAP, self.rows.len().max(right.rows.len()));
        let row = |block: &Block, at: usize| {
            (at + block.rows.len()).checked_sub(height).map_or(String::new(), |at| block.rows[at].clone())
        };
        let joined = |at| {
            let left = row(&self, at);
            format!("{left}{}{}", " ".repeat(offset - left.width()), row(&right, at)).trim_end().to_owned()
        };
        Block { rows: (0..height).map(joined).collect(), start: self.start, end: offset + right.end }
    }

    fn above(mut self, below: Block) -> Block {
        self.rows.extend(below.rows);
        Block { start: 0, end: self.end.max(below.end), ..self }
    }

    /// These premises over a bar, and the conclusion under it.
    fn over(self, conclusion: &str, rule: &str, style: Style) -> Block {
        let (premises, own) = (self.end - self.start, conclusion.width());
        let (length, overhang) = (premises.max(own), own.saturating_sub(premises) / 2);
        let (shift, bar) = (overhang.saturating_sub(self.start), self.start.saturating_sub(overhang));
        let start = bar + (length - own) / 2;
        let mut rows: Vec<String> = self.rows.iter().map(|row| " ".repeat(shift) + row).collect();
        rows.push(format!("{}{} {rule}", " ".repeat(bar), style.pick("─", "-").repeat(length)));
        rows.push(" ".repeat(start) + conclusion);
        Block { rows, start, end: start + own }
    }
}

impl Figure {
    /// Premises stand side by side where the terminal is wide enough, and the trees one under another.
    pub fn text(&self, style: Style) -> String {
        let tree = |root: &usize| {
            let is_rule = self.judgements[*root].premises.iter().all(|it| self.judgements[*it].rule.is_none());
            let side_by_side = self.block(*root, Block::beside, style);
            let block = side_by_side.or_else(|| is_rule.then(|| self.block(*root, Block::above, style)).flatten());
            block.map_or_else(|| self.outline(*root, style), |block| block.rows).join("\n")
        };
        self.roots.iter().map(tree).collect::<Vec<_>>().join("\n\n")
    }

    /// None if it is too wide.
    fn block(&self, at: usize, join: fn(Block, Block) -> Block, style: Style) -> Option<Block> {
        let judgement = &self.judgements[at];
        let premises: Vec<Block> =
            judgement.premises.iter().map(|it| deep(|| self.block(*it, join, style))).collect::<Option<_>>()?;
        let premises = premises.into_iter().reduce(join).unwrap_or(Block { rows: Vec::new(), start: 0, end: 0 });
        let block = match judgement.rule {
            Some(rule) => premises.over(&judgement.text, rule.as_str(), style),
            None => Block::line(&judgement.text),
        };
        (block.width() <= style.width).then_some(block)
    }

    /// The conclusion first, and its premises beneath it.
    fn outline(&self, root: usize, style: Style) -> Vec<String> {
        let (mut rows, mut waiting) = (Vec::new(), vec![(root, 0)]);
        while let Some((at, level)) = waiting.pop() {
            let (judgement, margin) = (&self.judgements[at], "  ".repeat(level.min(DEEPEST_MARGIN)));
            let text = judgement.rule.map_or(judgement.text.clone(), |rule| format!("{}  by {rule}", judgement.text));
            let hanging = format!("{margin}    ");
            let options = textwrap::Options::new(style.width.max(hanging.len() + 20)).break_words(false);
            let lines = textwrap::wrap(&text, options.initial_indent(&margin).subsequent_indent(&hanging));
            rows.extend(lines.into_iter().map(String::from));
            waiting.extend(judgement.premises.iter().rev().map(|premise| (*premise, level + 1)));
        }
        rows
    }
}
