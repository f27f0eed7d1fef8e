//! A state on a terminal.

use super::{Marks, Span, View};
use crate::syntax::Style;
use colored::Colorize;
use unicode_width::UnicodeWidthStr;

type Line = Vec<Span>;

impl View {
    /// The columns that a margin takes from the width.
    pub const MARGIN: usize = 14;

    /// The number, the rule and the state with its marks: underneath if it takes one line, and otherwise in the margin.
    pub fn text(&self, style: Style) -> String {
        let heading = format!("{} {}  {}", self.number, self.label.bold(), self.schema.dimmed());
        let mut rows =
            vec![if self.schema.is_empty() { format!("{} {}", self.number, self.label.bold()) } else { heading }];
        match &self.lines(style)[..] {
            [line] => {
                rows.push(format!("       {}", painted(line)));
                rows.extend(underline(line, "new", "~", |marks| marks.changed).map(|row| row.green().to_string()));
                rows.extend(underline(line, "next", "^", |marks| marks.next).map(|row| row.yellow().to_string()));
            }
            lines => rows.extend(lines.iter().map(|line| {
                let sign =
                    |sign, is_on: fn(Marks) -> bool| if line.iter().any(|it| is_on(it.marks)) { sign } else { " " };
                let (new, next) = (sign("~", |marks| marks.changed), sign("^", |marks| marks.next));
                format!("  {}{} {}", new.green(), next.yellow(), painted(line))
            })),
        }
        rows.extend(self.legend_rows("       "));
        rows.join("\n")
    }

    /// The number, the rule and the state, on one line if they fit.
    pub fn brief(&self, style: Style, digits: usize, is_current: bool) -> String {
        let heading = format!("{} {:>digits$} {:<7} ", if is_current { ">" } else { " " }, self.number, self.label);
        let margin = " ".repeat(heading.len());
        let lines = self.lines(style);
        let rows = lines.iter().map(|line| painted(line)).chain(self.legend_rows(""));
        heading + &rows.collect::<Vec<_>>().join(&format!("\n{margin}"))
    }

    pub fn legend_rows(&self, margin: &str) -> Vec<String> {
        let mut rows = Vec::new();
        for (index, (name, stack)) in self.legend.iter().enumerate() {
            let head = format!("{margin}{} {name} = ", if index == 0 { "where" } else { "  and" });
            let heads = [head.clone()].into_iter().chain(std::iter::repeat(" ".repeat(head.width())));
            rows.extend(heads.zip(stack.lines()).map(|(head, line)| head + line));
        }
        rows
    }

    /// The process on one line if it fits, and otherwise the term above the stack, with one frame a line.
    pub fn lines(&self, style: Style) -> Vec<Line> {
        let plain = |text: &str| Span { text: text.to_owned(), marks: Marks::default() };
        let star = plain(style.pick(" ∗ ", " * "));
        let whole: Line = self.term.iter().chain([&star]).chain(&self.frames).cloned().collect();
        let width = whole.iter().map(|span| span.text.width()).sum::<usize>();
        if width <= style.width && whole.iter().all(|span| !span.text.contains('\n')) {
            return vec![whole];
        }
        let mut lines = broken(plain("  "), &self.term);
        for (index, frame) in self.frames.iter().enumerate() {
            lines.extend(broken(plain(if index == 0 { &star.text[1..] } else { "  " }), std::slice::from_ref(frame)));
        }
        lines
    }
}

/// The first line starts with `head`, and the others with blanks. Indentation has no marks.
fn broken(head: Span, spans: &[Span]) -> Vec<Line> {
    let mut lines = vec![vec![head]];
    for span in spans {
        for (index, mut text) in span.text.split('\n').enumerate() {
            if index > 0 {
                let indent = text.len() - text.trim_start().len();
                lines.push(vec![Span { text: " ".repeat(2 + indent), marks: Marks::default() }]);
                text = &text[indent..];
            }
            lines.last_mut().into_iter().for_each(|line| line.push(Span { text: text.to_owned(), ..*span }));
        }
    }
    lines
}

fn painted(line: &[Span]) -> String {
    let paint = |span: &Span| {
        let text = if span.marks.changed { span.text.green() } else { span.text.normal() };
        (if span.marks.next { text.bold() } else { text }).to_string()
    };
    line.iter().map(paint).collect()
}

fn underline(line: &[Span], label: &str, sign: &str, is_on: fn(Marks) -> bool) -> Option<String> {
    let signs: String =
        line.iter().map(|it| if is_on(it.marks) { sign } else { " " }.repeat(it.text.width())).collect();
    signs.contains(sign).then(|| format!("  {label:<4} {}", signs.trim_end()))
}
