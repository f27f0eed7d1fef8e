//! Any text as LaTeX that prints it. No character of the text is ever markup, and the result is ASCII.

use super::letters::letter;
use unicode_normalization::UnicodeNormalization;

/// Each character, and its command in math mode.
const SYMBOLS: &str = r"∗\ast ≻\succ →\rightarrow ⇒\Rightarrow ↝\rightsquigarrow
    ≡\equiv ≢\not\equiv ≠\neq ≤\leq ≥\geq ⊤\top ⊥\bot ¬\neg ∧\wedge ∨\vee ×\times ∀\forall ∃\exists ∈\in
    ↾\upharpoonright ⊢\vdash ↑\uparrow ↓\downarrow †\dagger …\ldots ∘\circ ∞\infty ℕ\mathbb{N} ✂\mbox{\ding{34}}
    —\mbox{---} –\mbox{--}
    ₀{}_0 ₁{}_1 ₂{}_2 ₃{}_3 ₄{}_4 ₅{}_5 ₆{}_6 ₇{}_7 ₈{}_8 ₉{}_9";

/// TeX reads a line into a buffer of fixed size.
const LONGEST_LINE: usize = 400;

pub fn escape(text: &str) -> String {
    let (mut escaped, mut line_start) = (String::new(), 0);
    for character in text.nfc() {
        escaped += &escape_one(character);
        if escaped.len() - line_start > LONGEST_LINE {
            escaped += "%\n{}";
            line_start = escaped.len();
        }
    }
    escaped
}

fn escape_one(character: char) -> String {
    match character {
        _ if character.is_ascii_alphanumeric() || "()[].,:;=+*/".contains(character) => character.to_string(),
        _ if character.is_whitespace() => r"\ ".to_owned(),
        // The typewriter font has every ASCII character in its place.
        _ if character.is_ascii_graphic() => format!(r"\texttt{{\symbol{{{}}}}}", character as u32),
        _ => symbol(character).or_else(|| letter(character)).unwrap_or_else(|| format!("[U+{:04X}]", character as u32)),
    }
}

fn symbol(character: char) -> Option<String> {
    let command = SYMBOLS.split_whitespace().find_map(|entry| entry.strip_prefix(character))?;
    Some(format!(r"\ensuremath{{{command}}}"))
}
