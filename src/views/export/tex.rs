//! Any text as LaTeX that prints it. No character of the text is ever markup, and the result is ASCII.

use unicode_normalization::UnicodeNormalization;

/// Each character, and its command in math mode.
const SYMBOLS: &str = r"α\alpha β\beta γ\gamma δ\delta ε\varepsilon ζ\zeta η\eta θ\theta ι\iota κ\kappa λ\lambda μ\mu
    ν\nu ξ\xi οo π\pi ρ\rho σ\sigma ς\varsigma τ\tau υ\upsilon φ\varphi χ\chi ψ\psi ω\omega Γ\Gamma Δ\Delta Θ\Theta
    Λ\Lambda Ξ\Xi Π\Pi Σ\Sigma Υ\Upsilon Φ\Phi Ψ\Psi Ω\Omega ∗\ast ≻\succ →\rightarrow ⇒\Rightarrow ↝\rightsquigarrow
    ≡\equiv ≢\not\equiv ≠\neq ≤\leq ≥\geq ⊤\top ⊥\bot ¬\neg ∧\wedge ∨\vee ×\times ∀\forall ∃\exists ∈\in
    ↾\upharpoonright ⊢\vdash ↑\uparrow ↓\downarrow †\dagger …\ldots ∘\circ ∞\infty ℕ\mathbb{N} ✂\mbox{\ding{34}}
    ß\mbox{\ss} æ\mbox{\ae} œ\mbox{\oe} ø\mbox{\o} Æ\mbox{\AE} Œ\mbox{\OE} Ø\mbox{\O} —\mbox{---} –\mbox{--}
    ₀{}_0 ₁{}_1 ₂{}_2 ₃{}_3 ₄{}_4 ₅{}_5 ₆{}_6 ₇{}_7 ₈{}_8 ₉{}_9";

/// Each combining accent, and its command.
const ACCENTS: [(char, &str); 8] = [
    ('\u{300}', "`"),
    ('\u{301}', "'"),
    ('\u{302}', "^"),
    ('\u{303}', "~"),
    ('\u{308}', "\""),
    ('\u{30a}', "r"),
    ('\u{30c}', "v"),
    ('\u{327}', "c"),
];

/// TeX reads a line into a buffer of fixed size.
const LONGEST_LINE: usize = 400;

pub fn escape(text: &str) -> String {
    let (mut escaped, mut line_start) = (String::new(), 0);
    for character in text.chars() {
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
        _ => {
            symbol(character).or_else(|| accented(character)).unwrap_or_else(|| format!("[U+{:04X}]", character as u32))
        }
    }
}

fn symbol(character: char) -> Option<String> {
    let command = SYMBOLS.split_whitespace().find_map(|entry| entry.strip_prefix(character))?;
    Some(format!(r"\ensuremath{{{command}}}"))
}

fn accented(character: char) -> Option<String> {
    let [letter, accent] = character.nfd().collect::<Vec<_>>()[..] else { return None };
    let (_, command) = ACCENTS.iter().find(|(mark, _)| *mark == accent && letter.is_ascii_alphabetic())?;
    Some(format!(r"\{command}{{{letter}}}"))
}
