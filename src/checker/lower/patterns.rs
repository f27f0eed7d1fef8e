//! Compiling nested patterns to the calculus's flat case analyses. The first matching branch wins.
//!
//! No type is needed: what no pattern names goes to a default branch, and with none it is left for the checker to
//! find missing or unreachable.

use super::{Locals, Lower, distinct};
use crate::checker::expr::{Case, CaseBranch, Expr, Kind};
use crate::checker::{Error, ErrorKind, Result, message};
use crate::syntax::ast::{self, Ident, PatternKind as P, Span};
use crate::trusted::calculus::*;
use std::rc::Rc;

const LARGEST_NUMERAL: u64 = 10_000;

/// A pattern, or the part of a sugared one that is left to match.
#[derive(Clone, Copy)]
enum Pat<'a> {
    Written(&'a ast::Pattern),
    Numeral(u64, Span),
    List(&'a [ast::Pattern], Span),
    /// The arguments of a constructor, or the components of a tuple.
    Arguments(&'a [ast::Pattern], Span),
    /// The payload of `Cons`, for a list pattern that is not empty.
    Cell(&'a [ast::Pattern], Span),
    Any,
}

enum View<'a> {
    Any(Option<Name>),
    Con(Name, Pat<'a>, Span),
    Record(Vec<(Name, Pat<'a>)>, Span),
}

impl<'a> Pat<'a> {
    fn view(self) -> View<'a> {
        match self {
            Pat::Any | Pat::Arguments([], _) | Pat::Cell([], _) => View::Any(None),
            Pat::Numeral(0, span) => View::Con(Name::ZERO, Pat::Arguments(&[], span), span),
            Pat::Numeral(n, span) => View::Con(Name::SUCC, Pat::Numeral(n - 1, span), span),
            Pat::List([], span) => View::Con(Name::NIL, Pat::Arguments(&[], span), span),
            Pat::List(items, span) => View::Con(Name::CONS, Pat::Cell(items, span), span),
            Pat::Cell([head, rest @ ..], span) => {
                View::Record(vec![(Name::FIRST, Pat::Written(head)), (Name::SECOND, Pat::List(rest, span))], span)
            }
            Pat::Arguments([only], _) => Pat::Written(only).view(),
            Pat::Arguments(items, span) => View::Record(
                items.iter().enumerate().map(|(at, item)| (Name::position(at), Pat::Written(item))).collect(),
                span,
            ),
            Pat::Written(pattern) => match &*pattern.kind {
                P::Wildcard => View::Any(None),
                P::Var(name) => View::Any(Some(*name)),
                P::Con(name, arguments) => View::Con(*name, Pat::Arguments(arguments, pattern.span), pattern.span),
                P::Numeral(n) => Pat::Numeral(*n, pattern.span).view(),
                P::List(items) => Pat::List(items, pattern.span).view(),
                P::Tuple(items) => Pat::Arguments(items, pattern.span).view(),
                P::Record(fields) if fields.is_empty() => View::Any(None),
                P::Record(fields) => View::Record(
                    fields.iter().map(|(label, it)| (label.name, Pat::Written(it))).collect(),
                    pattern.span,
                ),
            },
        }
    }

    fn name(self) -> Option<Name> {
        if let View::Any(name) = self.view() { name } else { None }
    }
}

fn variables(pattern: &ast::Pattern, found: &mut Vec<Ident>) -> Result<()> {
    deep(|| match &*pattern.kind {
        P::Numeral(n) if *n > LARGEST_NUMERAL => {
            let text = format!(
                "a numeral in a pattern is at most {LARGEST_NUMERAL}, since each unit is a test; compare with a function"
            );
            Err(Error::new(ErrorKind::Limit, pattern.span, message![text]))
        }
        P::Wildcard | P::Numeral(_) => Ok(()),
        P::Var(name) => {
            found.push(Ident { name: *name, span: pattern.span });
            Ok(())
        }
        P::Con(_, items) | P::Tuple(items) | P::List(items) => items.iter().try_for_each(|item| variables(item, found)),
        P::Record(fields) => {
            distinct(fields.iter().map(|field| &field.0), "field")?;
            fields.iter().try_for_each(|(_, item)| variables(item, found))
        }
    })
}

#[derive(Clone)]
struct Row<'a> {
    patterns: Vec<Pat<'a>>,
    /// The variables matched so far, each under the name that this row gives it.
    bound: Vec<(Name, Var)>,
    arm: usize,
}

struct Matching<'a, 'm> {
    arms: &'m [(&'a [ast::Pattern], &'a ast::Term)],
    reached: Vec<bool>,
    locals: &'m Locals,
    subjects: Rc<[Term]>,
    span: Span,
}

/// A variable for what these patterns match, named as the first of them names it.
fn variable_for<'a>(mut patterns: impl Iterator<Item = Pat<'a>>) -> Var {
    Var::fresh(patterns.find_map(Pat::name).unwrap_or(Name::ANONYMOUS), Sort::Value)
}

/// Takes a column out of a row, and puts patterns for its parts at the front.
fn replace_column<'a>(row: &Row<'a>, column: usize, subject: &Expr, parts: Vec<Pat<'a>>) -> Row<'a> {
    let mut row = row.clone();
    row.bound.extend(row.patterns.remove(column).name().zip(subject.term.as_var()));
    row.patterns.splice(..0, parts);
    row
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
    pub(super) fn conditional<'a>(
        &mut self,
        condition: &'a ast::Term,
        yes: &'a ast::Term,
        no: &'a ast::Term,
        locals: &Locals,
    ) -> Result<Kind<'a>> {
        let (scrutinee, mut branches) = (self.expr(condition, locals)?, Vec::new());
        for (constructor, body) in [(Name::TRUE, yes), (Name::FALSE, no)] {
            let payload = Var::fresh(Name::ANONYMOUS, Sort::Value);
            branches.push(CaseBranch {
                constructor,
                payload,
                bare: true,
                span: condition.span,
                body: self.expr(body, locals)?,
            });
        }
        Ok(Kind::Case(Case { subjects: Rc::new([scrutinee.term.clone()]), scrutinee, branches, otherwise: None }))
    }

    pub(super) fn matching<'a>(
        &mut self,
        scrutinees: &'a [ast::Term],
        arms: &[(&'a [ast::Pattern], &'a ast::Term)],
        locals: &Locals,
        span: Span,
    ) -> Result<Expr<'a>> {
        let scrutinees: Vec<Expr> = scrutinees.iter().map(|term| self.expr(term, locals)).collect::<Result<_>>()?;
        let mut rows = Vec::new();
        for (arm, (patterns, _)) in arms.iter().enumerate() {
            let mut names = Vec::new();
            patterns.iter().try_for_each(|pattern| variables(pattern, &mut names))?;
            distinct(&names, "variable")?;
            rows.push(Row { patterns: Self::columns(patterns, scrutinees.len())?, bound: Vec::new(), arm });
        }
        // A scrutinee needs a name unless it is examined once, and at once.
        let (mut subjects, mut named) = (Vec::new(), Vec::new());
        for (column, scrutinee) in scrutinees.iter().enumerate() {
            let patterns = || rows.iter().map(|row| row.patterns[column]);
            let examined = patterns().next().is_none_or(|first| !matches!(first.view(), View::Any(_)));
            let is_name = matches!(scrutinee.kind, Kind::Var(var) if var.sort == Sort::Value);
            if is_name || (scrutinees.len() == 1 && examined && patterns().all(|it| it.name().is_none())) {
                subjects.push(scrutinee.clone());
            } else {
                let var = variable_for(patterns());
                subjects.push(Expr::new(Kind::Var(var), scrutinee.span));
                named.push((var, scrutinee.clone()));
            }
        }
        let terms = subjects.iter().map(|subject| subject.term.clone()).collect();
        let mut matching = Matching { arms, reached: vec![false; arms.len()], locals, subjects: terms, span };
        let tree = self.compile(&mut matching, &subjects, rows)?;
        for ((patterns, body), _) in arms.iter().zip(&matching.reached).filter(|(_, reached)| !**reached) {
            // A branch that earlier ones cover is dropped, but a misspelling in it is still reported.
            let mut names = Vec::new();
            patterns.iter().try_for_each(|pattern| variables(pattern, &mut names))?;
            self.expr(
                body,
                &names.iter().fold(locals.clone(), |locals, it| locals.with(Var::fresh(it.name, Sort::Value))),
            )?;
        }
        Ok(named.into_iter().fold(tree, |body, (var, bound)| Expr::new(Kind::Let(var, bound, body), span)))
    }

    /// One pattern for each scrutinee. `a, b` and `(a, b)` stand for each other, and a lone `_` for any number.
    fn columns(patterns: &[ast::Pattern], count: usize) -> Result<Vec<Pat<'_>>> {
        let span =
            patterns.first().zip(patterns.last()).map(|(first, last)| first.span.to(last.span)).unwrap_or_default();
        match patterns.first().filter(|_| patterns.len() == 1).map(|only| &*only.kind) {
            _ if patterns.len() == count => Ok(patterns.iter().map(Pat::Written).collect()),
            _ if count == 1 => Ok(vec![Pat::Arguments(patterns, span)]),
            Some(P::Wildcard) => Ok(vec![Pat::Any; count]),
            Some(P::Tuple(items)) if items.len() == count => Ok(items.iter().map(Pat::Written).collect()),
            _ => {
                let text = format!("the `match` examines {count} terms, so each branch needs {count} patterns");
                Err(Error::new(ErrorKind::Type, span, message![text]))
            }
        }
    }

    fn compile<'a>(
        &mut self,
        matching: &mut Matching<'a, '_>,
        subjects: &[Expr<'a>],
        rows: Vec<Row<'a>>,
    ) -> Result<Expr<'a>> {
        self.nodes += rows.len() + subjects.len();
        self.spend(matching.span)?;
        let Some(first) = rows.first() else { return self.case(matching, subjects, &rows, 0) };
        // A record is taken apart as soon as it is reached, which keeps `C[x, y]` in one piece.
        let is_record = |row: &Row| matches!(row.patterns.first().map(|it| it.view()), Some(View::Record(..)));
        let tested = first.patterns.iter().position(|pattern| !matches!(pattern.view(), View::Any(_)));
        deep(|| match tested {
            Some(_) if rows.iter().any(is_record) => self.split(matching, subjects, &rows, 0),
            Some(column) if matches!(first.patterns[column].view(), View::Record(..)) => {
                self.split(matching, subjects, &rows, column)
            }
            Some(column) => self.case(matching, subjects, &rows, column),
            None => self.leaf(matching, subjects, first),
        })
    }

    fn leaf<'a>(&mut self, matching: &mut Matching<'a, '_>, subjects: &[Expr<'a>], row: &Row<'a>) -> Result<Expr<'a>> {
        let last = row.patterns.iter().zip(subjects).filter_map(|(it, subject)| it.name().zip(subject.term.as_var()));
        let (mut locals, mut renamed) = (matching.locals.clone(), Vec::new());
        for (name, var) in row.bound.iter().copied().chain(last) {
            renamed.extend((var.name != name).then(|| var.renamed(name)));
            locals = locals.with(var.renamed(name));
        }
        matching.reached[row.arm] = true;
        let body = self.expr(matching.arms[row.arm].1, &locals)?;
        let span = body.span;
        Ok(if renamed.is_empty() { body } else { Expr::new(Kind::Rename(renamed, body), span) })
    }

    fn split<'a>(
        &mut self,
        matching: &mut Matching<'a, '_>,
        subjects: &[Expr<'a>],
        rows: &[Row<'a>],
        column: usize,
    ) -> Result<Expr<'a>> {
        let (mut labels, mut parts, mut place) = (Vec::new(), Vec::new(), None);
        for row in rows {
            parts.push(match row.patterns[column].view() {
                View::Con(_, _, span) => return Err(mixed(span)),
                View::Any(_) => Vec::new(),
                View::Record(fields, span) => {
                    if labels.first() == Some(&Name::FIRST) && fields.len() != labels.len() {
                        return Err(mixed(span));
                    }
                    place.get_or_insert(span);
                    let new: Vec<Name> = fields.iter().map(|it| it.0).filter(|label| !labels.contains(label)).collect();
                    labels.extend(new);
                    fields
                }
            });
        }
        let part = |fields: &[(Name, Pat<'a>)], label: Name| field(fields, label).copied().unwrap_or(Pat::Any);
        let vars: Vec<Var> = labels.iter().map(|label| variable_for(parts.iter().map(|it| part(it, *label)))).collect();
        let rows = rows.iter().zip(&parts).map(|(row, fields)| {
            replace_column(row, column, &subjects[column], labels.iter().map(|label| part(fields, *label)).collect())
        });
        let span = place.unwrap_or(matching.span);
        let body = self.compile(matching, &replace_subject(subjects, column, &vars, span), rows.collect())?;
        let fields = labels.into_iter().zip(vars).collect();
        Ok(Expr::new(Kind::Split { record: subjects[column].clone(), fields, body }, span))
    }

    fn case<'a>(
        &mut self,
        matching: &mut Matching<'a, '_>,
        subjects: &[Expr<'a>],
        rows: &[Row<'a>],
        column: usize,
    ) -> Result<Expr<'a>> {
        let (subject, mut branches) = (&subjects[column], Vec::<CaseBranch>::new());
        for row in rows {
            let (constructor, span) = match row.patterns[column].view() {
                View::Con(constructor, ..) if branches.iter().any(|it| it.constructor == constructor) => continue,
                View::Con(constructor, _, span) => (constructor, span),
                View::Any(_) => continue,
                View::Record(_, span) => return Err(mixed(span)),
            };
            let specialise = |row: &Row<'a>| match row.patterns[column].view() {
                View::Con(name, payload, _) => {
                    (name == constructor).then(|| replace_column(row, column, subject, vec![payload]))
                }
                _ => Some(replace_column(row, column, subject, vec![Pat::Any])),
            };
            let rows: Vec<Row> = rows.iter().filter_map(specialise).collect();
            let payload = variable_for(rows.iter().map(|row| row.patterns[0]));
            let bare = rows.iter().any(|row| matches!(row.patterns[0], Pat::Arguments([], _)));
            let body = self.compile(matching, &replace_subject(subjects, column, &[payload], span), rows)?;
            branches.push(CaseBranch { constructor, payload, bare, span, body });
        }
        let general = rows.iter().filter(|row| matches!(row.patterns[column].view(), View::Any(_)));
        let general: Vec<Row> = general.map(|row| replace_column(row, column, subject, Vec::new())).collect();
        let otherwise = match general.is_empty() {
            true => None,
            false => Some(self.compile(matching, &replace_subject(subjects, column, &[], matching.span), general)?),
        };
        let case = Case { scrutinee: subject.clone(), branches, otherwise, subjects: matching.subjects.clone() };
        Ok(Expr::new(Kind::Case(case), matching.span))
    }
}
