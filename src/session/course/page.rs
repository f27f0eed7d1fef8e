//! The parts of a lesson as lines, and how many of them make a page.

use super::lesson::{Content, Lesson};
use super::prose::GLUE;
use crate::syntax::Style;
use crate::views::report::spelt;
use colored::Colorize;
use textwrap::core::display_width;
use textwrap::{Options, WordSplitter};

/// With an empty line, a footer and the prompt, a page fits a terminal of 24 rows.
const ROWS: usize = 20;
/// Longer lines of prose are hard to read, however wide the terminal is.
const MEASURE: usize = 78;

/// A paragraph that hangs from `marker`. No line breaks inside backquotes.
pub fn wrapped(marker: &str, text: &str, style: Style) -> String {
    let pieces = spelt(text, style)
        .split('`')
        .enumerate()
        .map(|(index, piece)| match index % 2 {
            0 => piece.to_owned(),
            _ => format!("`{}`", piece.replace(' ', &GLUE.to_string())).cyan().to_string(),
        })
        .collect::<String>();
    let margin = " ".repeat(display_width(marker));
    let options = Options::new(style.width.min(MEASURE)).word_splitter(WordSplitter::NoHyphenation).break_words(false);
    textwrap::fill(pieces.trim(), options.initial_indent(marker).subsequent_indent(&margin)).replace(GLUE, " ")
}

pub fn code(text: &str, style: Style) -> String {
    textwrap::indent(spelt(text, style).trim_end(), "  ")
}

fn rows(line: &str, style: Style) -> usize {
    display_width(line).div_ceil(style.width).max(1)
}

/// Takes as many of the lines as fit a page, and at least one.
pub fn take_page(lines: &mut Vec<String>, style: Style) -> String {
    let mut used = 0;
    let fits = |line: &&String| {
        used += rows(line, style);
        used <= ROWS
    };
    let count = lines.iter().take_while(fits).count().max(1).min(lines.len());
    lines.drain(..count).collect::<Vec<_>>().join("\n")
}

impl Lesson {
    /// The lines of the page that starts at this part, and the part after it. A page ends at an exercise, and before a
    /// heading. It is too long only if one part is.
    pub(super) fn page(&self, start: usize, style: Style) -> (Vec<String>, usize) {
        let (mut lines, mut end) = (Vec::<String>::new(), start);
        // The last point at which the page can end without parting a heading or an introduction from what follows.
        let mut best = None;
        while let Some(part) = self.parts.get(end) {
            if matches!(part.content, Content::Heading(_)) && best.is_some() && lines.len() > ROWS / 3 {
                break;
            }
            let before = (lines.len(), end);
            lines.extend((end > start).then(String::new));
            lines.extend(self.shown(end, style).lines().map(str::to_owned));
            if end > start && lines.iter().map(|line| rows(line, style)).sum::<usize>() > ROWS {
                let (length, end) = best.unwrap_or(before);
                lines.truncate(length);
                return (lines, end);
            }
            end += 1;
            match (&part.content, self.parts.get(end).map(|next| &next.content)) {
                (Content::Exercise(_), _) => break,
                (Content::Heading(_), _) | (Content::Prose(_), Some(Content::Code(_) | Content::Exercise(_))) => {}
                _ => best = Some((lines.len(), end)),
            }
        }
        (lines, end)
    }

    fn shown(&self, place: usize, style: Style) -> String {
        match &self.parts[place].content {
            Content::Heading(heading) => {
                let heading = wrapped("", &if place == 0 { self.text.title() } else { heading.clone() }, style);
                let rule = if place == 0 { style.pick("═", "=") } else { style.pick("─", "-") };
                let width = heading.lines().map(display_width).max().unwrap_or_default();
                format!("{}\n{}", heading.bold(), rule.repeat(width))
            }
            Content::Prose(items) => {
                items.iter().map(|(marker, words)| wrapped(marker, words, style)).collect::<Vec<_>>().join("\n")
            }
            Content::Code(text) => code(text, style),
            Content::Exercise(exercise) => {
                let number = self.exercises().take_while(|(earlier, _)| *earlier <= place).count();
                let heading = format!("Exercise {number} of {}", self.exercises().count()).yellow().bold();
                let mut lines = vec![heading.to_string(), code(&exercise.with_body("?"), style)];
                lines.extend(exercise.requirements().next().map(|_| "It must pass:".to_owned()));
                lines.extend(exercise.requirements().map(|requirement| code(requirement, style)));
                lines.extend(exercise.rules.sentence().map(|sentence| wrapped("", &sentence, style)));
                lines.join("\n")
            }
        }
    }
}
