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

/// Patterns that are yet to be tested, each with its subject. The last is next.
type Pending<'a> = Vec<(Pat<'a>, Expr<'a>)>;

impl Lower<'_> {
    pub(super) fn in_turn<'a>(
        &mut self,
        matching: &mut Matching<'a, '_>,
        subjects: &[Expr<'a>],
        rows: Vec<Row<'a>>,
    ) -> Result<Expr<'a>> {
        let (span, mut tested) = (matching.span, Vec::new());
        let mut arms = rows.chunk_by(|a, b| a.arm == b.arm).peekable();
        let last = loop {
            let Some(alternatives) = arms.next() else {
                matching.leaves = Leaves::Unreachable;
                break self.tree(matching, subjects, rows.clone())?;
            };
            let (arm, is_irrefutable) = (alternatives[0].arm, alternatives[0].patterns.iter().all(|it| it.is_any()));
            let is_guarded = matching.arms[arm].guard.is_some();
            // Where every test has failed, a tree with no branch in it shows that the rows cover all. If even that
            // is too large, the last arm must cover what is left.
            if (is_irrefutable && !is_guarded)
                || (arms.peek().is_none() && self.copies_in_tree(matching, subjects, &rows, false)?.is_none())
            {
                break self.untested(matching, subjects, alternatives.to_vec())?;
            }
            let mut tests = Vec::new();
            for row in alternatives {
                let pending = row.patterns.iter().copied().zip(subjects.iter().cloned()).rev().collect();
                tests.push(self.test(pending, Some(Vec::new()), span)?);
            }
            let mut part = |leaves| {
                matching.leaves = leaves;
                match alternatives {
                    [_, _, ..] if matching.arms[arm].variables.is_empty() => Ok(self.leaf(matching, arm, &[])?.1),
                    _ => self.tree(matching, subjects, alternatives.to_vec()),
                }
            };
            let test = if is_guarded { both(any(tests, span), part(Leaves::Guard)?, span) } else { any(tests, span) };
            tested.push((test, part(Leaves::Body)?));
        };
        let step = |rest, (test, body)| branch_on(test, body, Some(rest), &matching.subjects, span);
        Ok(tested.into_iter().rfold(last, step))
    }

    /// An arm that must match. Each choice in a column is made on its own, as `let (x, y) = match … in`.
    fn untested<'a>(
        &mut self,
        matching: &mut Matching<'a, '_>,
        subjects: &[Expr<'a>],
        mut rows: Vec<Row<'a>>,
    ) -> Result<Expr<'a>> {
        let (span, mut choices) = (matching.span, Vec::new());
        for (column, subject) in subjects.iter().enumerate() {
            let [row] = &mut rows[..] else { break };
            let View::Or(alternatives) = row.patterns[column].view() else { continue };
            let choice = Row { patterns: vec![row.patterns[column]], bound: Vec::new(), ..row.clone() };
            matching.leaves = Leaves::Variables;
            let bound = self.tree(matching, std::slice::from_ref(subject), vec![choice])?;
            let fields: Vec<_> =
                alternatives[0].variables().iter().map(|it| (it.name, Var::fresh(it.name, Sort::Value))).collect();
            row.bound.extend(&fields);
            row.patterns[column] = Pat::Any;
            choices.push((bound, fields));
        }
        matching.leaves = Leaves::Branches;
        let made = |body, (record, fields): (_, Vec<_>)| match fields.is_empty() {
            true => Expr::new(Kind::Let(Var::fresh(Name::ANONYMOUS, Sort::Value), record, body), span),
            false => Expr::new(Kind::Split { record, fields, body }, span),
        };
        Ok(choices.into_iter().rfold(self.tree(matching, subjects, rows)?, made))
    }

    /// Whether each subject matches its pattern. What the branch will not take apart again is `postponed`, so that
    /// the rest of the test can be evaluated without it.
    fn test<'a>(&mut self, mut pending: Pending<'a>, postponed: Option<Pending<'a>>, span: Span) -> Result<Expr<'a>> {
        self.spend(span)?;
        let part = |place| {
            let var = Var::fresh(Name::ANONYMOUS, Sort::Value);
            (var, Expr::new(Kind::Var(var), place))
        };
        let Some((pattern, subject)) = pending.pop() else {
            return postponed.map_or_else(|| Ok(boolean(true, span)), |rest| self.test(rest, None, span));
        };
        deep(|| match (pattern.view(), postponed) {
            (_, Some(mut postponed)) if pattern.is_only_a_test() => {
                postponed.push((pattern, subject));
                self.test(pending, Some(postponed), span)
            }
            (View::Any(_), postponed) => self.test(pending, postponed, span),
            (View::As(inner, _), postponed) => {
                pending.push((inner, subject));
                self.test(pending, postponed, span)
            }
            (View::Text(text, place), postponed) => {
                Ok(both(self.string_test(&subject, text, place)?.0, self.test(pending, postponed, span)?, span))
            }
            (View::Or(alternatives), postponed) => {
                let tests =
                    alternatives.iter().map(|it| self.test(vec![(Pat::Written(it), subject.clone())], None, span));
                Ok(both(any(tests.collect::<Result<_>>()?, span), self.test(pending, postponed, span)?, span))
            }
            (View::Con(constructor, inner, place), postponed) => {
                let ((payload, name), bare) = (part(place), matches!(inner, Pat::Arguments([], _)));
                pending.push((inner, name));
                let body = self.test(pending, postponed, span)?;
                let branches = vec![CaseBranch { constructor, payload, bare, span: place, body }];
                let (scrutinee, otherwise) = (subject, Some(boolean(false, span)));
                Ok(Expr::new(Kind::Case(Case { scrutinee, branches, otherwise, subjects: Rc::default() }), span))
            }
            (View::Record(inner, place), postponed) => {
                let (fields, parts): (Vec<_>, Vec<_>) = inner
                    .into_iter()
                    .map(|(label, pattern)| {
                        let (var, name) = part(place);
                        ((label, var), (pattern, name))
                    })
                    .unzip();
                pending.extend(parts.into_iter().rev());
                let body = self.test(pending, postponed, span)?;
                Ok(Expr::new(Kind::Split { record: subject, fields, body }, place))
            }
        })
    }
}
