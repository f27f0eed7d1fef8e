//! A `match` whose tree would be too large, as `if test₁ then branch₁ else if test₂ then …`.
//!
//! A test is a boolean of the size of its pattern, so a branch occurs once. It takes the value apart again, which its
//! test shows to be safe, and knows that the earlier tests were false.

use super::shapes::{Pat, View};
use super::tree::Row;
use super::{Leaves, Matching, branch_on};
use crate::checker::Result;
use crate::checker::expr::{Case, CaseBranch, Expr, Kind};
use crate::checker::lower::Lower;
use crate::checker::lower::terms::construct;
use crate::syntax::ast::Span;
use crate::trusted::calculus::*;
use std::rc::Rc;

fn boolean<'a>(value: bool, span: Span) -> Expr<'a> {
    construct(if value { Name::TRUE } else { Name::FALSE }, Vec::new(), span)
}

fn both<'a>(first: Expr<'a>, second: Expr<'a>, span: Span) -> Expr<'a> {
    branch_on(first, second, Some(boolean(false, span)), &Rc::default(), span)
}

fn any<'a>(tests: Vec<Expr<'a>>, span: Span) -> Expr<'a> {
    let either = |rest, first| branch_on(first, boolean(true, span), Some(rest), &Rc::default(), span);
    tests.into_iter().rev().reduce(either).unwrap_or_else(|| boolean(false, span))
}

impl Lower<'_> {
    pub(super) fn in_turn<'a>(
        &mut self,
        matching: &mut Matching<'a, '_>,
        subjects: &[Expr<'a>],
        rows: Vec<Row<'a>>,
    ) -> Result<Expr<'a>> {
        let (span, mut tested, mut last) = (matching.span, Vec::new(), None);
        for alternatives in rows.chunk_by(|a, b| a.arm == b.arm) {
            let (arm, is_irrefutable) = (alternatives[0].arm, alternatives[0].patterns.iter().all(|it| it.is_any()));
            let part = |lower: &mut Self, matching: &mut Matching<'a, '_>, leaves| {
                matching.leaves = leaves;
                match alternatives {
                    [_, _, ..] if matching.arms[arm].variables.is_empty() => Ok(lower.leaf(matching, arm, &[])?.1),
                    _ => lower.tree(matching, subjects, alternatives.to_vec()),
                }
            };
            let body = part(self, matching, Leaves::Body)?;
            if is_irrefutable && matching.arms[arm].guard.is_none() {
                last = Some(body);
                break;
            }
            let tests =
                alternatives.iter().map(|row| self.test_all(row.patterns.iter().copied(), subjects, None, span));
            let mut test = any(tests.collect::<Result<_>>()?, span);
            if matching.arms[arm].guard.is_some() {
                test = both(test, part(self, matching, Leaves::Guard)?, span);
            }
            tested.push((test, body));
        }
        let last = last.map_or_else(|| self.uncovered(matching, subjects, rows), Ok)?;
        let step = |rest, (test, body)| branch_on(test, body, Some(rest), &matching.subjects, span);
        Ok(tested.into_iter().rfold(last, step))
    }

    /// Where every test has failed: the tree again with no branch in it, for the checker to see that it covers all.
    fn uncovered<'a>(
        &mut self,
        matching: &mut Matching<'a, '_>,
        subjects: &[Expr<'a>],
        mut rows: Vec<Row<'a>>,
    ) -> Result<Expr<'a>> {
        while rows.len() > 1 && self.copies_in_tree(matching, subjects, &rows, false)?.is_none() {
            rows.drain(..rows.len() / 2);
        }
        matching.leaves = Leaves::Unreachable;
        self.tree(matching, subjects, rows)
    }

    /// Whether each subject matches its pattern, and `then` holds.
    fn test_all<'a>(
        &mut self,
        patterns: impl DoubleEndedIterator<Item = Pat<'a>> + ExactSizeIterator,
        subjects: &[Expr<'a>],
        then: Option<Expr<'a>>,
        span: Span,
    ) -> Result<Expr<'a>> {
        let then = then.unwrap_or_else(|| boolean(true, span));
        patterns.zip(subjects).try_rfold(then, |then, (pattern, subject)| self.test(pattern, subject, then, span))
    }

    fn test<'a>(&mut self, pattern: Pat<'a>, subject: &Expr<'a>, then: Expr<'a>, span: Span) -> Result<Expr<'a>> {
        self.spend(span)?;
        let part = || Var::fresh(Name::ANONYMOUS, Sort::Value);
        deep(|| match pattern.view() {
            View::Any(_) => Ok(then),
            View::As(inner, _) => self.test(inner, subject, then, span),
            View::Text(text, place) => Ok(both(self.string_test(subject, text, place)?.0, then, span)),
            View::Or(alternatives) => {
                let tests =
                    alternatives.iter().map(|it| self.test(Pat::Written(it), subject, boolean(true, span), span));
                Ok(both(any(tests.collect::<Result<_>>()?, span), then, span))
            }
            View::Con(constructor, inner, place) => {
                let (payload, bare) = (part(), matches!(inner, Pat::Arguments([], _)));
                let body = self.test(inner, &Expr::new(Kind::Var(payload), place), then, span)?;
                let branches = vec![CaseBranch { constructor, payload, bare, span: place, body }];
                let (scrutinee, otherwise) = (subject.clone(), Some(boolean(false, span)));
                Ok(Expr::new(Kind::Case(Case { scrutinee, branches, otherwise, subjects: Rc::default() }), span))
            }
            View::Record(inner, place) => {
                let fields: Vec<_> = inner.iter().map(|(label, _)| (*label, part())).collect();
                let parts: Vec<_> = fields.iter().map(|(_, var)| Expr::new(Kind::Var(*var), place)).collect();
                let body = self.test_all(inner.iter().map(|it| it.1), &parts, Some(then), span)?;
                Ok(Expr::new(Kind::Split { record: subject.clone(), fields, body }, place))
            }
        })
    }
}
