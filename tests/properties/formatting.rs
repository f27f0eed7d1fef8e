//! The formatter keeps every token, every comment and the tree, and its result is formatted.

use super::{Trial, corpus};
use crate::syntax::{formatted, parse_file};

/// What may take the place of a space.
const GAPS: [&str; 12] = [
    "",
    "  ",
    "\t",
    "\n",
    "\n ",
    "\r\n    ",
    "\n\n\n   ",
    " (* a *) ",
    "(* b (* é *)\n 𝄞 *)",
    " // c\n  ",
    "\n// d\n ",
    "\u{A0}",
];

/// The trees without their places, and with the comments that document them.
fn meaning(text: &str) -> String {
    let trees = format!("{:?}", parse_file(text));
    let placeless = |piece| str::split_once(piece, '}').filter(|it| it.0.contains(" end: ")).map_or(piece, |it| it.1);
    trees.split("Span {").map(placeless).collect()
}

fn ink(text: &str) -> String {
    text.split_whitespace().collect()
}

#[test]
fn formatting_keeps_comments_and_meaning_and_is_idempotent() {
    let sources = corpus::sources(true);
    let paragraphs: Vec<_> = sources.iter().flat_map(|source| source.split("\n\n")).collect();
    Trial::run("formatting", 1500, &["changed"], |trial| {
        let (random, mut text) = (&mut trial.random, String::new());
        let (paragraph, rarity) = (paragraphs[random.usize(..paragraphs.len())], random.usize(2..40));
        for c in paragraph.chars() {
            match c {
                ' ' | '\n' if random.usize(..rarity) == 0 => text.push_str(GAPS[random.usize(..GAPS.len())]),
                ')' | ',' | ';' if random.usize(..rarity) == 0 => {
                    text.extend([GAPS[random.usize(..GAPS.len())], &c.to_string()])
                }
                _ => text.push(c),
            }
        }
        let Ok(result) = formatted(&text) else { return trial.count("not grammatical") };
        let details = format!("{text}\n--- became\n{result}");
        match () {
            () if ink(&result) != ink(&text) => trial.fault("more than space changed", details),
            () if meaning(&result) != meaning(&text) => trial.fault("the meaning changed", details),
            () if formatted(&result).ok().as_ref() != Some(&result) => trial.fault("not idempotent", details),
            () => trial.count(if result.trim_end() == text { "unchanged" } else { "changed" }),
        }
    });
}
