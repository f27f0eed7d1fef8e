//! The tree for rows that start with numerals. It is the general one, built without carrying every row down each `S`.

use super::{Row, replace_subject};
use crate::checker::Result;
use crate::checker::expr::{Case, CaseBranch, Expr, Kind};
use crate::checker::lower::Lower;
use crate::checker::lower::patterns::Matching;
use crate::checker::lower::patterns::shapes::{Pat, View};
use crate::syntax::ast::Span;
use crate::trusted::calculus::*;
use std::collections::BTreeMap;

pub struct Numerals<'r, 'a> {
    column: usize,
    /// The rows of each numeral, with their positions.
    exact: BTreeMap<u64, Vec<(usize, Span, &'r Row<'a>)>>,
    /// The rows after those, which accept any number.
    general: &'r [Row<'a>],
}

fn value_of(pattern: Pat) -> Option<(u64, Span)> {
    match pattern.view() {
        View::Con(constructor, Pat::Arguments([], _), span) if constructor == Name::ZERO => Some((0, span)),
        View::Con(_, Pat::Numeral(before, _), span) => Some((before + 1, span)),
        _ => None,
    }
}

impl<'r, 'a> Numerals<'r, 'a> {
    /// None unless there are several, and a tree would test nothing else until it has found the number.
    pub fn of(rows: &'r [Row<'a>], column: usize) -> Option<Self> {
        let numeral = |(at, row): (usize, &'r Row<'a>)| {
            let (value, span) = value_of(row.patterns[column]).filter(|_| row.texts.is_empty())?;
            Some((value, (at, span, row)))
        };
        let (mut exact, mut general) = (BTreeMap::<_, Vec<_>>::new(), rows);
        for (value, found) in rows.iter().enumerate().map_while(numeral) {
            exact.entry(value).or_default().push(found);
            general = &general[1..];
        }
        let is_plain = exact.len() > 1 && general.iter().all(|row| row.patterns[column].is_any());
        is_plain.then_some(Numerals { column, exact, general })
    }
}

impl Lower<'_> {
    pub(super) fn numerals<'a>(
        &mut self,
        matching: &mut Matching<'a, '_>,
        subjects: &[Expr<'a>],
        Numerals { column, exact, general }: Numerals<'_, 'a>,
    ) -> Result<Expr<'a>> {
        let (span, fresh) = (matching.span, || Var::fresh(Name::ANONYMOUS, Sort::Value));
        // For each numeral, the first row that has it or a greater one.
        let mut firsts: BTreeMap<u64, (usize, Span)> = BTreeMap::new();
        for (value, rows) in exact.iter().rev() {
            let later = firsts.values().next().copied().filter(|later| later.0 < rows[0].0);
            firsts.insert(*value, later.unwrap_or((rows[0].0, rows[0].1)));
        }
        let others: Vec<Row> = general.iter().map(|row| row.replacing(column, &subjects[column], Vec::new())).collect();
        let (mut subject, mut levels) = (subjects[column].clone(), Vec::new());
        for value in 0.. {
            self.spend_on(subjects.len() + others.len(), span)?;
            let greater = firsts.range(value + 1..).next().map(|(_, first)| *first);
            let mut zero = None;
            if let Some(rows) = exact.get(&value) {
                let (payload, (first, place, _)) = (fresh(), rows[0]);
                let own = rows.iter().map(|(.., row)| *row).chain(general);
                let rows = own.map(|row| row.replacing(column, &subjects[column], vec![Pat::Any])).collect();
                let body = self.tree(matching, &replace_subject(subjects, column, &[payload], place), rows)?;
                zero = Some((first, CaseBranch { constructor: Name::ZERO, payload, bare: true, span: place, body }));
            }
            let otherwise =
                self.unless_empty(matching, &replace_subject(subjects, column, &[], span), others.clone())?;
            let successor = greater.map(|(first, place)| (first, place, fresh()));
            levels.push((subject, zero, successor, otherwise));
            let Some((_, place, payload)) = successor else { break };
            subject = Expr::new(Kind::Var(payload), place);
        }
        let level = |inner: Option<Expr<'a>>, (scrutinee, zero, successor, otherwise)| {
            let successor = inner.zip(successor).map(|(body, (first, span, payload))| {
                (first, CaseBranch { constructor: Name::SUCC, payload, bare: false, span, body })
            });
            let mut branches: Vec<(usize, CaseBranch)> = [zero, successor].into_iter().flatten().collect();
            branches.sort_by_key(|(first, _)| *first);
            let (branches, subjects) = (branches.into_iter().map(|it| it.1).collect(), matching.subjects.clone());
            Some(Expr::new(Kind::Case(Case { scrutinee, branches, otherwise, subjects }), span))
        };
        Ok(levels.into_iter().rfold(None, level).unwrap_or_else(|| Expr::new(Kind::Scissors, span)))
    }
}
