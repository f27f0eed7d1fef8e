//! The lines of a text whose bytes arrive in pieces. Where the pieces end makes no difference.

use super::encoding::{Undecodable, decode};

#[derive(Default)]
pub struct Lines {
    /// The bytes of the line so far.
    line: Vec<u8>,
    /// Which byte of a pair is the low one, if the text is in UTF-16.
    low_byte: Option<usize>,
    /// How many lines have ended.
    count: usize,
    /// The bytes in the text so far, up to the two that tell its encoding.
    head: Vec<u8>,
    follows_return: bool,
}

impl Lines {
    /// Gives the line that this byte ends, if it ends one.
    pub fn push(&mut self, byte: u8) -> Option<Result<String, Undecodable>> {
        if self.head.len() < 2 {
            self.head.push(byte);
            self.low_byte = match self.head[..] {
                [0xFF, 0xFE] | [1..=0x7F, 0] => Some(0),
                [0xFE, 0xFF] | [0, 1..=0x7F] => Some(1),
                _ => None,
            };
            // A first byte that ended a line was half of its end.
            if self.low_byte.is_some() && self.line.is_empty() {
                return None;
            }
        }
        self.line.push(byte);
        let last = match (self.low_byte, self.line.as_chunks()) {
            (None, _) => byte,
            (Some(low), ([.., pair @ [_, _]], [])) if pair[1 - low] == 0 => pair[low],
            (Some(_), (_, [])) => 0,
            (Some(_), _) => return None,
        };
        let follows_return = std::mem::replace(&mut self.follows_return, last == b'\r');
        if last == b'\n' && follows_return {
            self.line.clear();
            return None;
        }
        matches!(last, b'\n' | b'\r').then(|| self.take())
    }

    /// The last line, if it has no end.
    pub fn finish(&mut self) -> Option<Result<String, Undecodable>> {
        (!self.line.is_empty()).then(|| self.take())
    }

    /// In bytes.
    pub fn waiting(&self) -> usize {
        self.line.len()
    }

    fn take(&mut self) -> Result<String, Undecodable> {
        let line = std::mem::take(&mut self.line);
        self.count += 1;
        let decoded = match self.low_byte {
            _ if self.count == 1 => decode(&line),
            Some(0) => decode(&[&[0xFF, 0xFE], &line[..]].concat()),
            Some(_) => decode(&[&[0xFE, 0xFF], &line[..]].concat()),
            // Empty lines go before it, so that the error gives the line of the text.
            None => decode(&line).or_else(|_| decode(&[vec![b'\n'; self.count - 1], line].concat())),
        };
        decoded.map(|(text, _)| text.trim_end_matches(['\n', '\r']).to_owned())
    }
}

#[cfg(test)]
mod tests {
    use super::Lines;

    fn lines(bytes: impl IntoIterator<Item = u8>) -> Vec<String> {
        let mut lines = Lines::default();
        let ended: Vec<_> = bytes.into_iter().filter_map(|byte| lines.push(byte)).collect();
        ended.into_iter().chain(lines.finish()).map(|line| line.unwrap_or_else(|error| error.to_string())).collect()
    }

    #[test]
    fn every_encoding_and_line_end_gives_the_same_lines() {
        for expected in [["a ≡ Ċ", "", "ഊ", "b"], ["", "a", "", "b"]] {
            for text in ["\n", "\r\n", "\r"]
                .map(|end| expected.join(end))
                .iter()
                .flat_map(|it| [it.clone(), format!("\u{FEFF}{it}")])
            {
                assert_eq!(lines(text.bytes()), expected);
                assert_eq!(lines(text.encode_utf16().flat_map(u16::to_le_bytes)), expected);
                assert_eq!(lines(text.encode_utf16().flat_map(u16::to_be_bytes)), expected);
            }
        }
    }

    #[test]
    fn an_error_gives_its_line() {
        assert!(lines(*b"a\nb\ncaf\xE9\n")[2].contains("byte 0xE9 on line 3"));
    }
}
