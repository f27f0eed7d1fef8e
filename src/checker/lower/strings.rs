//! Lowering strings, which are lists of `Char[n]`.

use super::terms::{construct, list};
use super::{Lower, scope_error};
use crate::checker::expr::{Expr, Kind};
use crate::checker::{Result, message};
use crate::syntax::ast::Span;
use crate::syntax::quoting::CHARACTER;
use crate::trusted::calculus::Name;
use rustc_hash::FxHashMap;

pub(super) fn string<'a>(text: &str, span: Span) -> Result<Expr<'a>> {
    let character =
        |c: char| construct(Name::new(CHARACTER), vec![Expr::new(Kind::Nat(u32::from(c).into()), span)], span);
    // A character that comes again is the same node, which is checked once.
    let mut made = FxHashMap::default();
    list(text.chars().map(|c| made.entry(c).or_insert_with(|| character(c)).clone()).collect(), span)
}

impl Lower<'_> {
    /// The test of a string pattern, and the proof that what has passed it is that string. Taking a character apart
    /// would be a case analysis for each unit of its code.
    pub(super) fn string_test<'a>(&self, subject: &Expr<'a>, text: &str, span: Span) -> Result<(Expr<'a>, Expr<'a>)> {
        let (literal, apply) =
            (string(text, span)?, |function, argument| Expr::new(Kind::App(function, argument), span));
        let call = |name: &str| {
            let missing = || scope_error(span, message!["a string in a pattern needs `import string`"]);
            let function = self.scope.string_library(Name::new(name)).ok_or_else(missing)?;
            Ok(apply(apply(Expr::new(Kind::Global(function), span), subject.clone()), literal.clone()))
        };
        Ok((call("string_eq")?, apply(call("string_eq_sound")?, Expr::new(Kind::Scissors, span))))
    }
}
