//! The marks as a table, as CSV and as JSON. File names and messages come from students, and are never more than text.

use crate::session::course::grading::{Grade, Mark};
use crate::syntax::Style;
use crate::views::report::{json, spelt};
use colored::Colorize;
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

/// In characters. A message may quote any amount of a submission.
const LONGEST_NOTE: usize = 300;

pub struct Sheet {
    pub exercises: Vec<&'static str>,
    /// Each submission, with a mark for each exercise.
    pub rows: Vec<(String, Vec<Mark>)>,
}

#[derive(Serialize)]
struct Line<'a> {
    submission: &'a str,
    exercise: &'a str,
    #[serde(flatten)]
    mark: &'a Mark,
}

impl Sheet {
    pub fn json(&self) -> impl Iterator<Item = String> {
        self.rows.iter().flat_map(|(submission, marks)| {
            self.exercises.iter().zip(marks).map(|(exercise, mark)| json::line(&Line { submission, exercise, mark }))
        })
    }

    /// The heading, and then a row for each submission.
    fn cells(&self) -> impl Iterator<Item = Vec<String>> {
        let heading = ["submission"].iter().chain(&self.exercises).chain(&["solved"]).map(|it| (*it).to_owned());
        let row = |(submission, marks): &(String, Vec<Mark>)| {
            let solved = marks.iter().filter(|mark| mark.result == Grade::Solved).count();
            let results = marks.iter().map(|mark| mark.result.as_str().to_owned());
            [printable(submission)].into_iter().chain(results).chain([solved.to_string()]).collect()
        };
        [heading.collect()].into_iter().chain(self.rows.iter().map(row))
    }

    fn notes(&self, marks: &[Mark]) -> Vec<String> {
        let note = |(exercise, mark): (&&str, &Mark)| {
            let message = mark.message.as_deref()?;
            let end = message.char_indices().nth(LONGEST_NOTE).map(|(end, _)| format!("{}…", &message[..end]));
            Some(format!("{exercise}: {}", printable(end.as_deref().unwrap_or(message))))
        };
        self.exercises.iter().zip(marks).filter_map(note).collect()
    }

    pub fn table(&self, style: Style) -> String {
        let cells: Vec<_> = self.cells().collect();
        let widths: Vec<_> =
            (0..cells[0].len()).filter_map(|at| cells.iter().map(|row| row[at].width()).max()).collect();
        let mut lines = Vec::new();
        for row in &cells {
            let padded =
                row.iter().zip(&widths).map(|(cell, width)| format!("{cell}{}", " ".repeat(width - cell.width())));
            lines.push(padded.collect::<Vec<_>>().join("  ").trim_end().to_owned());
        }
        lines[0] = lines[0].bold().to_string();
        for (submission, marks) in &self.rows {
            let notes = self.notes(marks);
            lines.extend((!notes.is_empty()).then(|| format!("\n{}", printable(submission).bold())));
            lines.extend(notes.iter().map(|note| format!("  {}", spelt(note, style))));
        }
        lines.join("\n")
    }

    /// As RFC 4180 has it. Excel needs a byte-order mark to read more than ASCII.
    pub fn csv(&self) -> Vec<u8> {
        let notes = self
            .rows
            .iter()
            .map(|(_, marks)| spelt(&self.notes(marks).join(" | "), Style { ascii: true, ..Style::default() }));
        let rows = self.cells().zip(["notes".to_owned()].into_iter().chain(notes));
        let line = |(row, notes): (Vec<String>, String)| {
            row.iter().chain([&notes]).map(|cell| field(cell)).collect::<Vec<_>>().join(",") + "\r\n"
        };
        let text: String = rows.map(line).collect();
        [if text.is_ascii() { "" } else { "\u{FEFF}" }, &text].concat().into_bytes()
    }
}

/// Without what would move a terminal's cursor, or turn its text round.
fn printable(text: &str) -> String {
    let is_hidden = |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    text.replace(is_hidden, "\u{FFFD}")
}

/// A spreadsheet runs a cell that starts like a formula. Set for another country, it also starts a cell at a `;`.
fn field(text: &str) -> String {
    let defused = |part: &str| match part
        .trim_start_matches([' ', '"'])
        .starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
    {
        true => format!("'{part}"),
        false => part.to_owned(),
    };
    let text = text.split(';').map(defused).collect::<Vec<_>>().join(";");
    if text.contains([',', ';', '"', ' ']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}
