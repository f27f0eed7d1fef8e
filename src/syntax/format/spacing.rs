//! Whether two tokens on one line have a space between them.

use super::Word;
use crate::syntax::token::Kind::{self, *};

/// For the place between the last of `before` and the first of `after`. Where space can change the meaning, as in
/// `C[x]` and `C [x]`, it stays as the author has it.
pub fn is_spaced(before: &[Word], after: &[Word]) -> bool {
    let ([.., last], [next, rest @ ..]) = (before, after) else { return false };
    let (Some(left), Some(right)) = (last.kind(), next.kind()) else { return true };
    let was_spaced = !next.gap.is_empty();
    let is_closing = matches!(right, CloseParen | CloseBracket | CloseBrace | Comma | Semicolon);
    // A comment is always set off by spaces.
    let is_comment = |word: &Word| word.kind().is_none();
    match (left, right) {
        // Without its spaces, `( * )` would be a comment.
        (Operator | Star, _) if is_closing => was_spaced,
        (OpenParen, Operator | Star) | (Semicolon, Semicolon) => was_spaced,
        _ if is_closing || left.closer().is_some() => false,
        (Comma | Semicolon, _) => true,
        (Colon, _) => was_spaced || !last.gap.is_empty() || before.iter().nth_back(1).is_some_and(is_comment),
        (_, Colon) => was_spaced || rest.first().is_some_and(|it| !it.gap.is_empty() || is_comment(it)),
        _ if stands_apart(last) || stands_apart(next) => true,
        _ => was_spaced,
    }
}

fn stands_apart(word: &Word) -> bool {
    match word.kind() {
        Some(Equals | Assign | Bar | TotalArrow | ClassicalArrow | PartialArrow | Star) => true,
        Some(Equiv | NotEquiv | Wedge | Vee | Member | Restrict) => true,
        Some(Operator) => word.text != "^",
        Some(True | False | Pack) => false,
        _ => Kind::of_word(word.text).is_some(),
    }
}
