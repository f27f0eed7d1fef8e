//! How symbols are typed, and what a misspelt word was meant to be.

/// What a backslash and a word stand for: the names of LaTeX, and some of Agda's.
#[rustfmt::skip]
pub const SYMBOLS: &[(&str, &str)] = &[
    ("equiv", "≡"), ("==", "≡"), ("nequiv", "≢"), ("neq", "≢"), ("ne", "≢"), ("forall", "∀"), ("all", "∀"), ("Pi", "Π"),
    ("exists", "∃"), ("in", "∈"), ("restriction", "↾"), ("upharpoonright", "↾"), ("to", "→"), ("->", "→"),
    ("rightarrow", "→"), ("Rightarrow", "⇒"), ("=>", "⇒"), ("implies", "⇒"), ("leadsto", "↝"), ("~>", "↝"),
    ("top", "⊤"), ("bot", "⊥"), ("neg", "¬"), ("not", "¬"), ("and", "∧"), ("wedge", "∧"), ("land", "∧"), ("or", "∨"),
    ("vee", "∨"), ("lor", "∨"), ("times", "×"), ("le", "≤"), ("leq", "≤"), ("ge", "≥"), ("geq", "≥"), ("iff", "↔"),
    ("<->", "↔"), ("lambda", "λ"), ("mu", "μ"), ("nu", "ν"),
    ("ast", "∗"), ("star", "∗"), ("alpha", "α"), ("beta", "β"), ("delta", "δ"), ("pi", "π"), ("scissors", "✂"),
    ("cut", "✂"), ("8<", "✂"),
];

/// The candidate that is nearest to the word, if any is near enough to be worth suggesting.
pub fn closest<T: AsRef<str>>(word: impl AsRef<str>, candidates: impl Iterator<Item = T>) -> Option<T> {
    let (word, length) = (word.as_ref(), word.as_ref().chars().count());
    let allowed = length.div_ceil(3).min(3).min(length.saturating_sub(1));
    let distance = |other: &T| strsim::osa_distance(&word.to_lowercase(), &other.as_ref().to_lowercase());
    let near = candidates.filter(|other| other.as_ref() != word && distance(other) <= allowed);
    near.min_by_key(|other| (distance(other), other.as_ref().len(), other.as_ref().to_owned()))
}
