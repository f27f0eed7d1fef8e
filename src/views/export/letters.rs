//! Latin and Greek letters in LaTeX, from the fonts that every installation has.

use unicode_normalization::UnicodeNormalization;

/// The commands that this file uses. TeX's own accents sit only on one plain letter.
pub const PREAMBLE: &str = r"\usepackage[T1,OT1]{fontenc}
\newcommand{\cork}[1]{{\fontencoding{T1}\selectfont#1}}
\newcommand{\marked}[2]{\leavevmode\vbox{\offinterlineskip\ialign{\hfil##\hfil\cr\hidewidth#1\hidewidth\cr\noalign{\kern-.9ex}#2\cr}}}
\newcommand{\lowmarked}[2]{\leavevmode{\ooalign{#2\cr\hidewidth#1\hidewidth}}}
\newcommand{\smallmark}[1]{\raisebox{1.1ex}{\tiny#1}}
\newcommand{\barred}[2][.5]{\lowmarked{\rule[#1ex]{.5em}{.4pt}}{#2}}
\newcommand{\slashed}[1]{\lowmarked{/}{#1}}
\newcommand{\turned}[1]{\rotatebox[origin=c]{180}{#1}}
\newcommand{\hooked}[1]{#1\llap{\raisebox{1.3ex}{\tiny$\frown$}\kern-.1em}}
\newcommand{\tailed}[1]{#1\llap{\raisebox{-.7ex}{\tiny$\smile$}\kern-.1em}}
\newcommand{\ezh}{\raisebox{-.45ex}{3}}";

/// Each letter that is no ASCII letter with accents, and its text.
const LETTERS: &str = r"α$\alpha$ β$\beta$ γ$\gamma$ δ$\delta$ ε$\varepsilon$ ζ$\zeta$ η$\eta$ θ$\theta$ ι$\iota$ κ$\kappa$
    λ$\lambda$ μ$\mu$ ν$\nu$ ξ$\xi$ ο$o$ π$\pi$ ρ$\rho$ σ$\sigma$ ς$\varsigma$ τ$\tau$ υ$\upsilon$ φ$\varphi$ χ$\chi$ ψ$\psi$
    ω$\omega$ Α\textrm{A} Β\textrm{B} Γ$\Gamma$ Δ$\Delta$ Ε\textrm{E} Ζ\textrm{Z} Η\textrm{H} Θ$\Theta$ Ι\textrm{I}
    Κ\textrm{K} Λ$\Lambda$ Μ\textrm{M} Ν\textrm{N} Ξ$\Xi$ Ο\textrm{O} Π$\Pi$ Ρ\textrm{P} Σ$\Sigma$ Τ\textrm{T} Υ$\Upsilon$
    Φ$\Phi$ Χ\textrm{X} Ψ$\Psi$ Ω$\Omega$ ϵ$\epsilon$ ϑ$\vartheta$ ϕ$\phi$ ϖ$\varpi$ ϱ$\varrho$ ϰ$\varkappa$ ϝ$\digamma$
    Ϝ\textrm{F} ϲ$c$ Ϲ\textrm{C} ϳ$j$ Ϳ\textrm{J} ϛ$\varsigma'$ ϙ\lowmarked{\rule[-.6ex]{.4pt}{.6ex}}{o}
    Ϙ\lowmarked{\rule[-.6ex]{.4pt}{.6ex}}{O} ϸ\cork{\th} Ϸ\cork{\TH} Ϻ\textrm{M}
    ß\ss ẞSS æ\ae Æ\AE œ\oe Œ\OE ø\o Ø\O ı\i ȷ\j ł\cork{\l} Ł\cork{\L} þ\cork{\th} Þ\cork{\TH} ð\cork{\dh} Ð\cork{\DH}
    đ\cork{\dj} Đ\cork{\DJ} Ɖ\cork{\DJ} ŋ\cork{\ng} Ŋ\cork{\NG} ĸ\textsc{k} ŀl$\cdot$ ĿL$\cdot$ ŉ'n ª$^a$ º$^o$ ſ$\smallint$
    ħ\barred[1.2]{h} Ħ\barred[1.1]{H} ŧ\barred{t} Ŧ\barred[.7]{T} ƀ\barred[1.2]{b} Ƀ\barred{B} ɨ\barred{i} Ɨ\barred[.7]{I}
    ƚ\barred[.7]{l} Ƚ\barred[.7]{L} ƶ\barred{z} Ƶ\barred[.7]{Z} ǥ\barred[-.2]{g} Ǥ\barred{G} ʉ\barred{u} Ʉ\barred[.7]{U}
    ɵ\barred{o} Ɵ\barred[.7]{O} ɉ\barred{j} Ɉ\barred[.7]{J} ɍ\barred{r} Ɍ\barred[.7]{R} ɏ\barred{y} Ɏ\barred[1.1]{Y}
    ƛ\barred[1.1]{$\lambda$} ƻ\barred[.7]{2} Ⱥ\slashed{A} Ȼ\slashed{C} ȼ\slashed{c} Ⱦ\slashed{T} Ɇ\slashed{E} ɇ\slashed{e}
    ə\turned{e} ǝ\turned{e} Ə\scalebox{1.4}{\turned{e}} Ǝ\turned{E} ɔ\turned{c} Ɔ\turned{C} ɐ\turned{a} ʌ\turned{v}
    Ʌ\turned{V} ɯ\turned{m} Ɯ\turned{M} ɥ\turned{h} ɹ\turned{r} ʍ\turned{w} ʎ\turned{y} ƍ\turned{$\delta$} ɑ$\alpha$
    ɛ$\varepsilon$ Ɛ$\mathcal{E}$ ɣ$\gamma$ Ɣ\scalebox{1.4}{$\gamma$} ɩ$\iota$ Ɩ\scalebox{1.4}{$\iota$} ʋ$\upsilon$
    Ʋ\scalebox{1.4}{$\upsilon$} ʊ\scalebox{.7}{$\mho$} Ʊ$\mho$ ʃ$\smallint$ Ʃ$\Sigma$ ʒ\ezh Ʒ3 ȝ\ezh Ȝ3 ƹ\reflectbox{\ezh}
    Ƹ\reflectbox{3} ƨ\reflectbox{s} Ƨ\reflectbox{S} ɪ\textsc{i} ʀ\textsc{r} Ʀ\tailed{R} ɡg ƒ$f$ Ƒ\tailed{F} ƕh\kern-.15em{}v
    ǶH\kern-.15em{}v ƣo\kern-.15em{}l ƢO\kern-.15em{}I ȸd\kern-.3em{}b ȹq\kern-.3em{}p ɓ\hooked{b} Ɓ'B ƈ\hooked{c} Ƈ\hooked{C}
    ɗ\hooked{d} Ɗ'D ɠ\hooked{g} Ɠ\hooked{G} ɦ\hooked{h} ƙ\hooked{k} Ƙ\hooked{K} ƥ\hooked{p} Ƥ'P ƭ\hooked{t} Ƭ'T ƴ\hooked{y}
    Ƴ'Y ɖ\tailed{d} ɲ\tailed{n} Ɲ\tailed{N} ʈ\tailed{t} Ʈ\tailed{T} ƫ\tailed{t} ȥ\tailed{z} Ȥ\tailed{Z} ɋ\tailed{q}
    Ɋ\tailed{Q} ƞ$\eta$ Ƞ\scalebox{1.4}{$\eta$} ʔ? Ɂ? ɂ{\scriptsize?} ǀ$|$ ǁ$\|$ ǂ$\ddagger$ ǃ! ẚa'";

/// Each combining mark that goes above, the accent for a plain letter if TeX has one, and the mark by itself.
#[rustfmt::skip]
const ABOVE: &[(char, Option<&str>, &str)] = &[
    ('\u{300}', Some("`"), r"\`{}"), ('\u{301}', Some("'"), r"\'{}"), ('\u{302}', Some("^"), r"\^{}"),
    ('\u{303}', Some("~"), r"\~{}"), ('\u{304}', Some("="), r"\={}"), ('\u{306}', Some("u"), r"\u{}"),
    ('\u{308}', Some("\""), "\\\"{}"), ('\u{30a}', Some("r"), r"\r{}"), ('\u{30c}', Some("v"), r"\v{}"),
    // The typewriter font has other characters in the places of these two accents.
    ('\u{307}', None, r"\textrm{\.{}}"), ('\u{30b}', None, r"\textrm{\H{}}"),
    ('\u{309}', None, r"\smallmark{?}"), ('\u{30f}', None, r"\reflectbox{\textrm{\H{}}}"),
    ('\u{311}', None, r"\smallmark{$\frown$}"), ('\u{313}', None, r"\smallmark{$\supset$}"),
    ('\u{314}', None, r"\smallmark{$\subset$}"), ('\u{342}', None, r"\~{}"),
];

/// Each that goes below or beside, by itself.
#[rustfmt::skip]
const BELOW: &[(char, &str)] = &[
    ('\u{31b}', r"\kern.6em'"), ('\u{323}', r"\raisebox{-.5ex}{.}"), ('\u{324}', "\\raisebox{-1.8ex}{\\\"{}}"),
    ('\u{325}', r"\raisebox{-1.9ex}{\r{}}"), ('\u{326}', r"\raisebox{-.5ex}{\scriptsize,}"), ('\u{327}', r"\c{}"),
    ('\u{328}', r"\cork{\k{}}"), ('\u{32d}', r"\raisebox{-1.8ex}{\^{}}"), ('\u{32e}', r"\raisebox{-1.8ex}{\u{}}"),
    ('\u{330}', r"\raisebox{-1.8ex}{\~{}}"), ('\u{331}', r"\raisebox{-1.7ex}{\={}}"),
    ('\u{345}', r"\raisebox{-.7ex}{\tiny$\iota$}"),
];

/// A letter with all its marks, or a ligature as its letters.
pub fn letter(character: char) -> Option<String> {
    let drawn =
        |parts: Vec<char>| parts.chunk_by(|_, next| !next.is_alphabetic() || *next == '\u{345}').map(marked).collect();
    let text: Option<String> = drawn(character.nfd().collect());
    text.or_else(|| drawn(character.nfkd().collect())).map(|text| format!(r"\mbox{{{text}}}"))
}

fn marked(parts: &[char]) -> Option<String> {
    let (base, marks) = parts.split_first()?;
    let above = |mark: &char| ABOVE.iter().find(|it| it.0 == *mark);
    let mut text = match base {
        'i' | 'j' if marks.iter().any(|mark| above(mark).is_some()) => format!(r"\{base}"),
        _ if base.is_ascii_alphabetic() => base.to_string(),
        _ => LETTERS.split_whitespace().find_map(|entry| entry.strip_prefix(*base))?.to_owned(),
    };
    for (place, mark) in marks.iter().enumerate() {
        text = match above(mark) {
            Some((_, Some(accent), _)) if place == 0 && base.is_ascii() => format!(r"\{accent}{{{text}}}"),
            None if *mark == '\u{328}' && base.is_ascii() => format!(r"\cork{{\k{{{text}}}}}"),
            Some((_, _, alone)) => format!(r"\marked{{{alone}}}{{{text}}}"),
            None => format!(r"\lowmarked{{{}}}{{{text}}}", BELOW.iter().find(|it| it.0 == *mark)?.1),
        };
    }
    Some(text)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_letters_of_the_alphabets_are_drawn() {
        let ranges = ['À'..='ſ', 'Ǎ'..='ǰ', 'Ǹ'..='ȟ', 'Ḁ'..='ẛ', 'Ạ'..='ỹ', 'Ά'..='ώ', 'ἀ'..='ῼ'];
        for character in ranges.into_iter().flatten().filter(|it| it.is_alphabetic()) {
            assert!(super::letter(character).is_some_and(|text| text.is_ascii()), "{character}");
        }
        assert_eq!(super::letter('ǆ').unwrap(), r"\mbox{d\v{z}}");
        assert_eq!(super::letter('ж'), None);
    }
}
