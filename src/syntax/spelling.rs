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

/// Candidates are compared so many at a time, and no more than so many times, since a file may hold many mistakes.
const BATCH: usize = 128;
const MOST_BATCHES: usize = 16;

/// The candidate that is nearest to the word, if any is near enough to be worth suggesting. Among very many, the
/// earlier ones are preferred.
pub fn closest<T: AsRef<str>>(word: impl AsRef<str>, mut candidates: impl Iterator<Item = T>) -> Option<T> {
    let (word, length) = (word.as_ref(), word.as_ref().chars().count());
    let (allowed, lower) = (length.div_ceil(3).min(3).min(length.saturating_sub(1)), word.to_lowercase());
    // Each character that only one of two words has takes an edit, which is far quicker to count.
    let letters =
        |text: &str| text.chars().flat_map(char::to_lowercase).fold(0_u128, |set, it| set | 1 << (it as u32 % 128));
    let ours = letters(word);
    let near = |other: T| {
        let theirs = letters(other.as_ref());
        let may_be_near = (ours & !theirs).count_ones().max((theirs & !ours).count_ones()) as usize <= allowed;
        let distance = may_be_near.then(|| strsim::osa_distance(&lower, &other.as_ref().to_lowercase()))?;
        (distance <= allowed && other.as_ref() != word).then_some((distance, other))
    };
    let rank = |(distance, other): &(usize, T)| (*distance, other.as_ref().len(), other.as_ref().to_owned());
    (0..MOST_BATCHES).find_map(|_| candidates.by_ref().take(BATCH).filter_map(near).min_by_key(rank)).map(|it| it.1)
}
