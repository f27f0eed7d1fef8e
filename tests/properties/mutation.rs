//! Small random changes to the text of a declaration, after which it still parses.

use crate::checker::Scope;
use crate::syntax::parse_file;
use crate::trusted::calculus::Name;
use fastrand::Rng;
use std::ops::Range;

const KEYWORDS: &[&str] = &[
    "let", "rec", "partial", "and", "in", "fun", "match", "with", "if", "then", "else", "save", "restore", "show",
    "by", "calc", "pack",
];

/// Each token may be replaced by another of its group.
const GROUPS: &[&[&str]] = &[
    &["→", "⇒", "↝"],
    &["≡", "≢"],
    &["∀", "∃"],
    &["∧", "∨"],
    &["⊤", "⊥"],
    &["+", "-", "*"],
    &["≤", "<"],
    &["true", "false"],
    &["0", "1", "2"],
    &["Left", "Right"],
];

/// The places of the words, and of the other characters one by one.
fn tokens(text: &str) -> Vec<Range<usize>> {
    let is_letter = |c: char| c.is_alphanumeric() || c == '_' || c == '\'';
    let mut tokens: Vec<Range<usize>> = Vec::new();
    for (at, c) in text.char_indices().filter(|(_, c)| !c.is_whitespace()) {
        match tokens.last_mut() {
            Some(last) if last.end == at && is_letter(c) && text[last.clone()].starts_with(is_letter) => {
                last.end += c.len_utf8()
            }
            _ => tokens.push(at..at + c.len_utf8()),
        }
    }
    tokens
}

/// From an opening parenthesis to the one that closes it.
fn parenthesised(text: &str, start: usize) -> Option<Range<usize>> {
    let mut depth = 0;
    let close = text[start..].char_indices().find(|(_, c)| {
        depth += i32::from(*c == '(') - i32::from(*c == ')');
        depth == 0
    });
    close.map(|(length, _)| start..start + length + 1)
}

/// The text with one change that starts in `region`. The scope tells the names of types from those of values.
pub fn mutate(text: &str, region: Range<usize>, scope: &Scope, random: &mut Rng) -> String {
    let all = tokens(text);
    let word = |place: &Range<usize>| &text[place.clone()];
    let is_type = |word: &&str| scope.type_named(Name::new(word)).is_some();
    let is_name = |word: &&str| word.starts_with(char::is_lowercase) && !KEYWORDS.contains(word) && !is_type(word);
    let types: Vec<&str> = all.iter().map(word).filter(is_type).collect();
    let capitals: Vec<&str> = all.iter().map(word).filter(|word| word.starts_with(char::is_uppercase)).collect();
    let groups: Vec<_> =
        all.iter().filter(|it| word(it) == "(").filter_map(|it| parenthesised(text, it.start)).collect();
    let places: Vec<usize> = (0..all.len()).filter(|index| region.contains(&all[*index].start)).collect();
    let mut attempt = || {
        let index = *random.choice(&places)?;
        let (place, old) = (all[index].clone(), word(&all[index]));
        // A name that was written just before is the most likely to be in scope. A first occurrence is a binder.
        let earlier: Vec<&str> = all[..index].iter().rev().map(word).filter(is_name).collect();
        if is_name(&old) && !earlier.contains(&old) && scope.value(Name::new(old)).is_none() {
            return None;
        }
        let reach = earlier.len().min(random.usize(2..16));
        let other = random.choice(&earlier[..reach]).copied().unwrap_or("0");
        let next = all.get(index + 1).filter(|next| is_name(&word(next)));
        let (place, new) = match (GROUPS.iter().find(|group| group.contains(&old)), random.u32(0..10)) {
            (Some(group), _) if old != "→" || random.bool() => (place, random.choice(*group)?.to_string()),
            (_, 0..4) if is_type(&old) => (place, random.choice(&types)?.to_string()),
            (_, 0..6) if is_name(&old) => (place, other.to_owned()),
            (_, 6 | 7) if is_name(&old) && next.is_some() => (place.start..next?.end, format!("{} {old}", word(next?))),
            (_, 6..) if is_name(&old) => {
                let forms = [format!("S[{old}]"), "0".into(), "[]".into(), format!("(save j → {old})"), "✂".into()];
                (place, random.choice(forms)?)
            }
            (_, 0..4) if old.starts_with(char::is_uppercase) => (place, random.choice(&capitals)?.to_string()),
            (_, 4..) if old == "S" || old == "partial" => {
                let after = text[place.end..].strip_prefix('[').and_then(|rest| rest.split_once(']'));
                after.map_or((place.clone(), String::new()), |(inner, _)| {
                    (place.start..place.end + inner.len() + 2, format!("({inner})"))
                })
            }
            (_, 0..3) if old == "(" => (parenthesised(text, place.start)?, word(random.choice(&groups)?).to_owned()),
            (_, 3) if old == "(" => (parenthesised(text, place.start)?, other.to_owned()),
            _ if old == ";" => (text[..place.start].rfind(['→', '=', ';', '('])?..place.end, String::new()),
            _ if old == "|" => (place.start..place.end + text[place.end..].find(['|', ')', '\n'])?, String::new()),
            _ => return None,
        };
        // A deleted step keeps the symbol before it.
        let kept = if old == ";" { text[place.start..].chars().next()?.len_utf8() } else { 0 };
        Some([&text[..place.start + kept], &new, &text[place.end..]].concat()).filter(|mutant| mutant != text)
    };
    let parses = |mutant: &String| matches!(parse_file(mutant)[..], [Ok(_)]);
    (0..100).find_map(|_| attempt().filter(parses)).unwrap_or_else(|| text.to_owned())
}
