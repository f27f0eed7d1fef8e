//! Strings between quotes, and their escapes.

use super::encoding::is_invisible;
use unicode_normalization::{UnicodeNormalization, is_nfc};

/// The constructor that holds a character's code.
pub const CHARACTER: &str = "Char";

const ESCAPES: [(char, char); 5] = [('n', '\n'), ('t', '\t'), ('r', '\r'), ('"', '"'), ('\\', '\\')];

/// The characters that the text between two quotes stands for. Accents are composed, however the file was saved.
pub(super) fn unescaped(inside: &str) -> Result<String, &'static str> {
    let (composed, mut text): (String, _) = (inside.nfc().collect(), String::new());
    let mut rest = composed.as_str();
    while let Some((plain, escape)) = rest.split_once('\\') {
        let by_code = || {
            let (digits, rest) = escape.strip_prefix("u{")?.split_once('}')?;
            Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, rest))
        };
        let by_letter = ESCAPES.iter().find_map(|(letter, meant)| Some((*meant, escape.strip_prefix(*letter)?)));
        let unknown =
            r#"the escapes in a string are `\n`, `\t`, `\r`, `\"`, `\\`, and `\u{e9}` for a character's code"#;
        let (meant, after) = by_letter.or_else(by_code).ok_or(unknown)?;
        text.extend(plain.chars().chain([meant]));
        rest = after;
    }
    Ok(text + rest)
}

/// The string as it is written, on one line and with nothing invisible.
pub(super) fn quoted(text: &str, ascii: bool) -> String {
    let only_ascii = ascii || !is_nfc(text);
    let spelling = |c: char| match ESCAPES.iter().find(|(_, meant)| *meant == c) {
        Some((letter, _)) => format!("\\{letter}"),
        None if c.is_control() || (!c.is_ascii() && (only_ascii || c.is_whitespace() || is_invisible(c))) => {
            c.escape_unicode().to_string()
        }
        None => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(spelling).collect::<String>())
}
