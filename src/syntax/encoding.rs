//! Text as people save it and paste it: encodings, and characters that only look like ours.
//!
//! Decoding changes no character, so spans point into the text as it was written, and a file can be written back byte
//! for byte. Look-alikes are replaced in a copy that only the lexer sees.

use std::borrow::Cow;
use std::fmt;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

const BYTE_ORDER_MARK: char = '\u{FEFF}';
const STROKE: char = '\u{338}';

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Encoding {
    form: Form,
    marked: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Form {
    #[default]
    Utf8,
    Utf16 {
        big_endian: bool,
    },
}

/// What some bytes seem to be, when they are not text that can be read.
#[derive(Debug)]
pub struct Undecodable(String);

impl fmt::Display for Undecodable {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "it is {}; save it as UTF-8 text", self.0)
    }
}

/// The text of a file, without its byte-order mark.
pub fn decode(bytes: &[u8]) -> Result<(String, Encoding), Undecodable> {
    let form = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] | [1..=0xFF, 0, 0, 0, ..] | [0, 0, 0, 1..=0xFF, ..] => {
            return Err(Undecodable("encoded in UTF-32".into()));
        }
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => Form::Utf16 { big_endian: false },
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => Form::Utf16 { big_endian: true },
        _ => Form::Utf8,
    };
    let mut text = match form {
        Form::Utf8 => from_utf8(bytes)?,
        Form::Utf16 { big_endian } => {
            from_utf16(bytes, big_endian).ok_or_else(|| Undecodable("encoded in UTF-16, but damaged".into()))?
        }
    };
    let marked = text.starts_with(BYTE_ORDER_MARK);
    if marked {
        text.remove(0);
    }
    Ok((text, Encoding { form, marked }))
}

fn from_utf8(bytes: &[u8]) -> Result<String, Undecodable> {
    if bytes.contains(&0) {
        return Err(Undecodable("binary data".into()));
    }
    str::from_utf8(bytes).map(str::to_owned).map_err(|error| {
        let (valid, rest) = bytes.split_at(error.valid_up_to());
        let line = valid.iter().filter(|byte| **byte == b'\n').count() + 1;
        let high_runs = || rest.split(u8::is_ascii).filter(|run| !run.is_empty());
        let guess = match () {
            () if !valid.is_ascii() => "UTF-8, but damaged",
            () if high_runs().all(|run| run.len() > 1) => "a legacy encoding such as Shift JIS, GBK or Windows-1251",
            () => "Latin-1 or Windows-1252",
        };
        Undecodable(format!("encoded in {guess} (byte 0x{:02X} on line {line})", rest[0]))
    })
}

fn from_utf16(bytes: &[u8], big_endian: bool) -> Option<String> {
    let (pairs, []) = bytes.as_chunks::<2>() else { return None };
    let unit = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
    char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<_, _>>().ok()
}

impl Encoding {
    /// The inverse of [`decode`].
    pub fn encode(self, text: &str) -> Vec<u8> {
        let text: String = self.marked.then_some(BYTE_ORDER_MARK).into_iter().chain(text.chars()).collect();
        match self.form {
            Form::Utf8 => text.into_bytes(),
            Form::Utf16 { big_endian: true } => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            Form::Utf16 { big_endian: false } => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        }
    }
}

/// The text with `\n` for every `\r` that ends a line by itself. No offset changes.
pub fn without_lone_returns(text: &str) -> String {
    text.split("\r\n").map(|part| part.replace('\r', "\n")).collect::<Vec<_>>().join("\r\n")
}

/// The text with the line ends of the model. If the model has several kinds, each line keeps its own.
pub fn with_line_ends_of(model: &str, text: &str) -> String {
    let lone = model.replace("\r\n", "");
    let ending = match (lone.contains('\n'), lone.contains('\r'), lone.len() < model.len()) {
        (_, false, false) => "\n",
        (false, true, false) => "\r",
        (false, false, true) => "\r\n",
        _ => return text.to_owned(),
    };
    text.replace("\r\n", "\n").replace(['\r', '\n'], ending)
}

/// Whether a character takes no column of its own.
pub fn is_invisible(c: char) -> bool {
    !c.is_ascii() && (is_combining_mark(c) || is_formatting(c))
}

fn is_formatting(c: char) -> bool {
    matches!(c, '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FE00}'..='\u{FE0F}' | BYTE_ORDER_MARK)
}

fn look_alike(c: char) -> Option<&'static str> {
    Some(match c {
        'µ' => "μ",
        '∏' => "Π",
        '−' | '‐' | '‑' | '–' => "-",
        '’' | '′' => "'",
        '“' | '”' => "\"",
        '∣' => "|",
        '∼' | '˜' => "~",
        '∶' => ":",
        '∷' => "::",
        '≔' => ":=",
        '⁎' | '＊' => "∗",
        '∊' => "∈",
        '⟂' => "⊥",
        '⟶' => "→",
        '⟹' => "⇒",
        '⇝' | '⤳' => "↝",
        '✁' | '✃' | '✄' => "✂",
        _ if is_formatting(c) => "",
        _ if c.is_whitespace() => " ",
        _ => return None,
    })
}

/// Ligatures and mathematical italics, which stand for plain letters.
fn is_typeset(c: char) -> bool {
    matches!(c, '\u{FB00}'..='\u{FB06}' | '\u{1D400}'..='\u{1D7FF}' | '\u{2126}' | '\u{212B}')
}

/// A text with accents composed and look-alikes replaced.
pub(super) struct Canonical<'a> {
    pub text: Cow<'a, str>,
    /// The offset here and in the original, after each replacement.
    shifts: Vec<(usize, usize)>,
}

impl<'a> Canonical<'a> {
    pub fn new(original: &'a str) -> Self {
        let (mut text, mut shifts, mut copied) = (String::new(), Vec::new(), 0);
        for (at, c) in original.char_indices().filter(|(_, c)| !c.is_ascii()) {
            if at < copied {
                continue;
            }
            let end = at + c.len_utf8();
            let (start, end, replacement) = match look_alike(c) {
                Some(plain) => (at, end, plain.to_owned()),
                None if is_typeset(c) => (at, end, original[at..end].nfkc().collect()),
                None if is_combining_mark(c) => compose(original, copied, at),
                None => continue,
            };
            text.push_str(&original[copied..start]);
            text.push_str(&replacement);
            copied = end;
            shifts.push((text.len(), end));
        }
        let text = if copied == 0 { Cow::Borrowed(original) } else { Cow::Owned(text + &original[copied..]) };
        Canonical { text, shifts }
    }

    pub fn original_offset(&self, offset: usize) -> usize {
        match self.shifts.partition_point(|(here, _)| *here <= offset).checked_sub(1) {
            Some(last) => self.shifts[last].1 + (offset - self.shifts[last].0),
            None => offset,
        }
    }
}

/// The range of the character that the mark at `at` belongs to, with all its marks, and their composition.
fn compose(text: &str, from: usize, at: usize) -> (usize, usize, String) {
    let base = text[from..at].chars().next_back();
    // TeX puts the stroke of a negated relation before the relation.
    if let Some(after) = text[at..].strip_prefix(STROKE)
        && !matches!(base, Some('≡' | '='))
        && let Some(rest) = after.strip_prefix(['≡', '='])
    {
        return (at, text.len() - rest.len(), "≢".into());
    }
    let start = at - base.map_or(0, char::len_utf8);
    let end = text.len() - text[at..].trim_start_matches(is_combining_mark).len();
    (start, end, text[start..end].chars().filter(|c| !is_formatting(*c)).nfc().collect())
}
