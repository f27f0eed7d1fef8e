//! What the parser must know about the tokens ahead, found beforehand in linear passes so that it need not backtrack.

use super::habits;
use crate::syntax::ast::Span;
use crate::syntax::token::{Kind, Token};
use crate::trusted::calculus::Name;

/// Ends the tokens with `End`, and notes what lies ahead of each.
pub fn single(mut tokens: Vec<Token>) -> Vec<Token> {
    tokens.push(end_after(&tokens));
    pair_brackets(&mut tokens);
    look_ahead(&mut tokens);
    tokens
}

/// Also puts `End` wherever a declaration certainly starts, so that a faulty one cannot swallow the next.
pub fn declarations(mut tokens: Vec<Token>) -> Vec<Token> {
    let local = local_lets(&tokens);
    let (mut firsts, mut margin) = (Vec::new(), 0);
    for (at, token) in tokens.iter().enumerate() {
        let starts = match token.kind {
            _ if at == 0 || tokens[at - 1].kind == Kind::Terminator => true,
            Kind::Let => !local[at] && token.indent.is_some_and(|indent| indent <= margin),
            Kind::Lower | Kind::Upper => {
                token.indent == Some(0)
                    && tokens[at - 1].kind.may_end_declaration()
                    && habits::foreign_declaration(token).is_some()
                    && tokens.get(at + 1).is_some_and(|next| next.kind.is_name() && next.indent.is_none())
            }
            kind => kind.starts_declaration() && token.indent.is_some(),
        };
        if starts {
            margin = token.indent.unwrap_or(margin);
            firsts.push(at);
        }
    }
    // In place and from the back, since the tokens are most of the memory that a file takes.
    let mut end = tokens.len();
    tokens.resize(end + firsts.len(), end_after(&[]));
    for (earlier, &first) in firsts.iter().enumerate().rev() {
        tokens.copy_within(first..end, first + earlier + 1);
        tokens[first + earlier] = end_after(&tokens[..first]);
        end = first;
    }
    single(tokens)
}

fn end_after(tokens: &[Token]) -> Token {
    let end = tokens.last().map_or(0, |last| last.span.end);
    Token::new(Kind::End, Name::ANONYMOUS, Span { start: end, end })
}

/// For each token, whether it is a `let` that has an `in`.
pub fn local_lets(tokens: &[Token]) -> Vec<bool> {
    let (mut local, mut open) = (vec![false; tokens.len()], Vec::new());
    for (at, token) in tokens.iter().enumerate() {
        match token.kind {
            Kind::Let => open.push(at),
            Kind::In => open.pop().into_iter().for_each(|start| local[start] = true),
            kind if kind == Kind::Terminator || kind.starts_declaration() => open.clear(),
            _ => {}
        }
    }
    local
}

fn pair_brackets(tokens: &mut [Token]) {
    let mut open: Vec<usize> = Vec::new();
    for at in 0..tokens.len() {
        match tokens[at].kind {
            Kind::End => open.clear(),
            kind if kind.closer().is_some() => open.push(at),
            kind => {
                if let Some(start) = open.pop_if(|start| tokens[*start].kind.closer() == Some(kind)) {
                    tokens[start].extent = (at + 1 - start) as u32;
                }
            }
        }
    }
}

fn look_ahead(tokens: &mut [Token]) {
    use Kind::*;
    for at in (0..tokens.len() - 1).rev() {
        let (token, after) = (&tokens[at], &tokens[at + tokens[at].extent as usize]);
        let (relation, formula) = match token.kind {
            Equiv | NotEquiv | Member => (true, true),
            Top | Bottom | Not | Wedge | Vee | Forall | Exists | Nu | Restrict => (false, true),
            TotalArrow | ClassicalArrow | PartialArrow => (false, true),
            OpenParen if tokens[at + 1].starts_formula => (false, true),
            kind if kind.closer().is_some() && token.extent == 1 => (false, false),
            kind if kind.continues_chain() => (after.starts_relation, after.starts_formula),
            _ => (false, false),
        };
        (tokens[at].starts_relation, tokens[at].starts_formula) = (relation, formula);
    }
}
