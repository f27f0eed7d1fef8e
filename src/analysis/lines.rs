//! Byte offsets as lines and columns, in the unit in which an editor counts.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Utf8,
    Utf16,
    Character,
}

impl Unit {
    fn of(self, c: char) -> usize {
        match self {
            Unit::Utf8 => c.len_utf8(),
            Unit::Utf16 => c.len_utf16(),
            Unit::Character => 1,
        }
    }

    pub fn count(self, text: &str) -> usize {
        if text.is_ascii() { text.len() } else { text.chars().map(|c| self.of(c)).sum() }
    }
}

/// Lines and columns count from 0. A line ends at `\n`, `\r\n` or `\r`.
pub struct Lines<'a> {
    text: &'a str,
    unit: Unit,
    starts: Vec<usize>,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str, unit: Unit) -> Lines<'a> {
        let bytes = text.as_bytes();
        let ends_line = |at: &usize| bytes[*at] == b'\n' || (bytes[*at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'));
        Lines {
            text,
            unit,
            starts: [0].into_iter().chain((0..bytes.len()).filter(ends_line).map(|at| at + 1)).collect(),
        }
    }

    pub fn line(&self, offset: usize) -> usize {
        self.starts.partition_point(|start| *start <= offset) - 1
    }

    pub fn position(&self, offset: usize) -> (usize, usize) {
        let offset = self.text.floor_char_boundary(offset);
        let line = self.line(offset);
        (line, self.unit.count(&self.text[self.starts[line]..offset]))
    }

    /// A place past the end of its line, or of the text, is that end. One inside a character is its start.
    pub fn offset(&self, line: usize, column: usize) -> usize {
        let Some(start) = self.starts.get(line) else { return self.text.len() };
        let mut counted = 0;
        let is_before = |c: &char| {
            counted += self.unit.of(*c);
            counted <= column && !matches!(c, '\n' | '\r')
        };
        start + self.text[*start..].chars().take_while(is_before).map(char::len_utf8).sum::<usize>()
    }
}
