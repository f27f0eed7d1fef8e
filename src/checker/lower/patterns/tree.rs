//! The decision tree of some rows. Each leaf knows all that was tested on the way to it, at the price of a copy of
//! its branch.

mod numerals;

use super::shapes::{Pat, View, regrouped};
use super::{Leaves, Matching, branch_on};
use crate::checker::expr::{Case, CaseBranch, Expr, Kind};
use crate::checker::lower::Lower;
use crate::checker::{Error, ErrorKind, Result, message};
use crate::syntax::ast::Span;
use crate::trusted::calculus::*;
use indexmap::{IndexMap, IndexSet};
use numerals::Numerals;
use rustc_hash::FxBuildHasher;

#[derive(Clone)]
pub struct Row<'a> {
    pub patterns: Vec<Pat<'a>>,
    /// The variables matched so far, each under the name that this row gives it.
    pub bound: Vec<(Name, Var)>,
    /// The strings that are yet to be compared.
    pub texts: Vec<(Expr<'a>, &'a str, Span)>,
    pub arm: usize,
}

/// A variable for what these patterns match, named as the first of them names it.
pub fn variable_for<'a>(mut patterns: impl Iterator<Item = Pat<'a>>) -> Var {
    Var::fresh(patterns.find_map(Pat::name).unwrap_or(Name::ANONYMOUS), Sort::Value)
}

impl<'a> Row<'a> {
    /// Takes a column out, and puts patterns for its parts at the front.
    fn replacing(&self, column: usize, subject: &Expr, parts: Vec<Pat<'a>>) -> Row<'a> {
        let mut row = self.clone();
        row.bound.extend(row.patterns.remove(column).name().zip(subject.term.as_var()));
        row.patterns.splice(..0, parts);
        row
    }

    /// Adds the rows that say the same with only a constructor, a record or a variable in the column. If the row
    /// is `known` to match, what binds nothing and would be costly to take apart is left alone.
    fn simplify(mut self, column: usize, subject: &Expr<'a>, known: bool, rows: &mut Vec<Row<'a>>) {
        let pattern = self.patterns[column];
        self.patterns[column] = match pattern.view() {
            _ if known && pattern.is_only_a_test() => Pat::Any,
            View::Or(alternatives) => {
                for alternative in alternatives {
                    self.patterns[column] = Pat::Written(alternative);
                    deep(|| self.clone().simplify(column, subject, known, rows));
                }
                return;
            }
            View::As(inner, name) => {
                self.bound.extend(subject.term.as_var().map(|var| (name, var)));
                self.patterns[column] = inner;
                return deep(|| self.simplify(column, subject, known, rows));
            }
            View::Text(text, span) => {
                self.texts.push((subject.clone(), text, span));
                Pat::Any
            }
            _ => pattern,
        };
        rows.push(self);
    }

    fn text_of(&self, subject: &Expr) -> Option<&'a str> {
        self.texts.iter().find(|(other, ..)| other.term == subject.term).map(|(_, text, _)| *text)
    }
}

fn replace_subject<'a>(subjects: &[Expr<'a>], column: usize, parts: &[Var], span: Span) -> Vec<Expr<'a>> {
    let others = subjects.iter().enumerate().filter(|(at, _)| *at != column).map(|(_, subject)| subject.clone());
    parts.iter().map(|var| Expr::new(Kind::Var(*var), span)).chain(others).collect()
}

fn mixed(span: Span) -> Error {
    Error::new(
        ErrorKind::Type,
        span,
        message!["this pattern does not have the same form as the one in an earlier branch"],
    )
}

impl Lower<'_> {
    pub(super) fn tree<'a>(
        &mut self,
        matching: &mut Matching<'a, '_>,
        subjects: &[Expr<'a>],
        rows: Vec<Row<'a>>,
    ) -> Result<Expr<'a>> {
        deep(|| {
            let Some(first) = rows.first() else { return self.case(matching, subjects, &rows, 0) };
            if !first.texts.is_empty() {
                return self.compare(matching, subjects, rows);
            }
            let Some(tested) = first.patterns.iter().position(|pattern| !pattern.is_any()) else {
                return self.guarded(matching, subjects, rows);
            };
            // A record is taken apart as soon as it is reached, which keeps `C[x, y]` in one piece.
            let column = if rows.iter().any(|row| row.patterns[0].is_record()) { 0 } else { tested };
            let (mut simple, known) = (Vec::new(), matches!(matching.leaves, Leaves::Guard | Leaves::Body));
            rows.into_iter().for_each(|row| row.simplify(column, &subjects[column], known, &mut simple));
            match simple[0].patterns[column].view() {
                _ if let Some(numerals) = Numerals::of(&simple, column) => self.numerals(matching, subjects, numerals),
                View::Con(..) => self.case(matching, subjects, &simple, column),
                _ if simple.iter().any(|row| row.patterns[column].is_record()) => {
                    self.split(matching, subjects, &simple, column)
                }
                _ => self.tree(matching, subjects, simple),
            }
        })
    }

    fn unless_empty<'a>(
        &mut self,
        matching: &mut Matching<'a, '_>,
        subjects: &[Expr<'a>],
        rows: Vec<Row<'a>>,
    ) -> Result<Option<Expr<'a>>> {
        (!rows.is_empty()).then(|| self.tree(matching, subjects, rows)).transpose()
    }

    /// The first row matches. If its guard fails, so does its whole branch.
    fn guarded<'a>(
        &mut self,
        matching: &mut Matching<'a, '_>,
        subjects: &[Expr<'a>],
        mut rows: Vec<Row<'a>>,
    ) -> Result<Expr<'a>> {
        let Row { patterns, mut bound, arm, .. } = rows.remove(0);
        bound.extend(patterns.iter().zip(subjects).filter_map(|(it, subject)| it.name().zip(subject.term.as_var())));
        let (guard, body) = self.leaf(matching, arm, &bound)?;
        let Some(guard) = guard else { return Ok(body) };
        rows.retain(|row| row.arm != arm);
        let otherwise = self.unless_empty(matching, subjects, rows)?;
        Ok(branch_on(guard, body, otherwise, &matching.subjects, matching.span))
    }

    /// Compares a string of the first row.
    fn compare<'a>(
        &mut self,
        matching: &mut Matching<'a, '_>,
        subjects: &[Expr<'a>],
        mut rows: Vec<Row<'a>>,
    ) -> Result<Expr<'a>> {
        self.spend(matching.span)?;
        let (subject, text, span) = rows[0].texts[0].clone();
        let mut equal: Vec<Row> =
            rows.iter().filter(|row| row.text_of(&subject).is_none_or(|other| other == text)).cloned().collect();
        equal.iter_mut().for_each(|row| row.texts.retain(|(other, ..)| other.term != subject.term));
        rows.retain(|row| row.text_of(&subject) != Some(text));
        let (test, proof) = self.string_test(&subject, text, span)?;
        let yes = self.tree(matching, subjects, equal)?;
        let (place, no) = (yes.span, self.unless_empty(matching, subjects, rows)?);
        Ok(branch_on(test, Expr::new(Kind::By(yes, proof), place), no, &matching.subjects, matching.span))
    }

    fn split<'a>(
        &mut self,
        matching: &mut Matching<'a, '_>,
        subjects: &[Expr<'a>],
        rows: &[Row<'a>],
        column: usize,
    ) -> Result<Expr<'a>> {
        self.spend_on(rows.len() + subjects.len(), matching.span)?;
        let width = rows.iter().filter_map(|row| row.patterns[column].components()).map(<[_]>::len).min();
        let (mut labels, mut parts, mut place) = (IndexSet::<_, FxBuildHasher>::default(), Vec::new(), None);
        for pattern in rows.iter().map(|row| row.patterns[column]) {
            parts.push(match (pattern.view(), pattern.components().zip(width)) {
                (_, Some((items, width))) if items.len() > width => regrouped(items, width),
                (View::Con(_, _, span), _) => return Err(mixed(span)),
                (View::Record(fields, span), _) => {
                    if labels.first() == Some(&Name::FIRST) && fields.len() != labels.len() {
                        return Err(mixed(span));
                    }
                    place.get_or_insert(span);
                    labels.extend(fields.iter().map(|it| it.0));
                    fields
                }
                _ => Vec::new(),
            });
        }
        let aligned = |fields: Vec<(Name, Pat<'a>)>| {
            let mut patterns = vec![Pat::Any; labels.len()];
            let placed = fields.into_iter().filter_map(|(label, part)| Some((labels.get_index_of(&label)?, part)));
            placed.for_each(|(at, part)| patterns[at] = part);
            patterns
        };
        let parts: Vec<Vec<Pat>> = parts.into_iter().map(aligned).collect();
        let vars: Vec<Var> = (0..labels.len()).map(|at| variable_for(parts.iter().map(|it| it[at]))).collect();
        let rows = rows.iter().zip(parts).map(|(row, parts)| row.replacing(column, &subjects[column], parts));
        let span = place.unwrap_or(matching.span);
        let body = self.tree(matching, &replace_subject(subjects, column, &vars, span), rows.collect())?;
        let fields = labels.into_iter().zip(vars).collect();
        Ok(Expr::new(Kind::Split { record: subjects[column].clone(), fields, body }, span))
    }

    /// If some patterns of a rule have its variables and others only its premises, gives the latter wildcards.
    fn align_premises(&self, constructor: Name, rows: &mut [Row]) {
        let count = |row: &Row| if let Pat::Arguments(items, _) = row.patterns[0] { Some(items.len()) } else { None };
        let has = |wanted: usize| rows.iter().any(|row| count(row) == Some(wanted));
        let Some((variables, premises)) = self
            .scope
            .rule_counts(constructor)
            .find(|(variables, premises)| *variables > 0 && has(*premises) && has(variables + premises))
        else {
            return;
        };
        for row in rows.iter_mut().filter(|row| count(row) == Some(premises)) {
            if let Pat::Arguments(items, span) = row.patterns[0] {
                row.patterns[0] = Pat::Premises(variables, items, span);
            }
        }
    }

    fn case<'a>(
        &mut self,
        matching: &mut Matching<'a, '_>,
        subjects: &[Expr<'a>],
        rows: &[Row<'a>],
        column: usize,
    ) -> Result<Expr<'a>> {
        self.spend_on(rows.len() + subjects.len(), matching.span)?;
        let subject = &subjects[column];
        let (mut general, mut special) = (Vec::<&Row>::new(), IndexMap::<Name, (Span, Vec<Row>)>::new());
        for row in rows {
            let widened = |row: &Row<'a>| row.replacing(column, subject, vec![Pat::Any]);
            match row.patterns[column].view() {
                View::Con(constructor, payload, span) => {
                    let earlier = || (span, general.iter().copied().map(widened).collect());
                    let (_, rows) = special.entry(constructor).or_insert_with(earlier);
                    rows.push(row.replacing(column, subject, vec![payload]));
                }
                View::Record(_, span) => return Err(mixed(span)),
                _ => {
                    special.values_mut().for_each(|(_, rows)| rows.push(widened(row)));
                    general.push(row);
                }
            }
        }
        let mut branches = Vec::new();
        for (constructor, (span, mut rows)) in special {
            self.align_premises(constructor, &mut rows);
            let payload = variable_for(rows.iter().map(|row| row.patterns[0]));
            let bare = rows.iter().any(|row| matches!(row.patterns[0], Pat::Arguments([], _)));
            let body = self.tree(matching, &replace_subject(subjects, column, &[payload], span), rows)?;
            branches.push(CaseBranch { constructor, payload, bare, span, body });
        }
        let general = general.into_iter().map(|row| row.replacing(column, subject, Vec::new())).collect();
        let otherwise = self.unless_empty(matching, &replace_subject(subjects, column, &[], matching.span), general)?;
        let case = Case { scrutinee: subject.clone(), branches, otherwise, subjects: matching.subjects.clone() };
        Ok(Expr::new(Kind::Case(case), matching.span))
    }
}
