//! Compiling nested patterns to the calculus's flat case analyses. The first matching branch wins.
//!
//! No type is needed: what no pattern names goes to a default branch, and with none it is left for the checker to
//! find missing or unreachable.

mod in_turn;
mod shapes;
mod tree;

use super::{Local, Locals, Lower, distinct};
use crate::checker::expr::{Case, CaseBranch, Expr, Kind, Parameter};
use crate::checker::{Error, ErrorKind, Result, Scope};
use crate::syntax::ast::{self, FormulaKind, Ident, PatternKind, Span};
use crate::trusted::calculus::*;
use shapes::Pat;
use std::rc::Rc;
use tree::{Row, variable_for};

/// The copies of branches in a tree may come to so many bytes of source, and so many more for each in the `match`.
const COPIED_BYTES: usize = 20_000;
const COPIED_BYTES_PER_BYTE: usize = 8;
/// What a copy counts for besides its text.
const BYTES_PER_LEAF: usize = 40;

/// A branch as it is written: its patterns, its guard and its body.
pub(super) type Clause<'a> = (&'a [ast::Pattern], Option<&'a ast::Term>, &'a ast::Term);

/// Lowers a copy of a branch's body, in the scope that its leaf gives.
pub(super) type Body<'a, 'm> = &'m dyn Fn(&mut Lower, &'a ast::Term, &Locals) -> Result<Expr<'a>>;

struct Arm<'a> {
    alternatives: Vec<Vec<Pat<'a>>>,
    variables: Vec<Ident>,
    guard: Option<&'a ast::Term>,
    body: &'a ast::Term,
}

struct Matching<'a, 'm> {
    arms: &'m [Arm<'a>],
    body: Body<'a, 'm>,
    locals: &'m Locals,
    subjects: Rc<[Term]>,
    span: Span,
    leaves: Leaves,
    /// For each arm, how many leaves it has, as far as that was counted.
    copies: Vec<usize>,
    reached: Vec<bool>,
}

/// What stands at the leaves of a tree.
#[derive(Clone, Copy)]
enum Leaves {
    /// The guards and the bodies.
    Branches,
    /// Nothing: the tree is being measured, with or without the text of its bodies.
    Counted {
        bytes_left: usize,
        bodies: bool,
    },
    /// The guard alone, of a row that is known to match.
    Guard,
    /// The body alone, of a row that is known to match.
    Body,
    /// A record of the row's variables.
    Variables,
    Unreachable,
}

/// `if condition then yes else no`, where a missing `no` must be unreachable.
fn branch_on<'a>(
    condition: Expr<'a>,
    yes: Expr<'a>,
    no: Option<Expr<'a>>,
    subjects: &Rc<[Term]>,
    span: Span,
) -> Expr<'a> {
    let branch = |(constructor, body)| {
        let payload = Var::fresh(Name::ANONYMOUS, Sort::Value);
        CaseBranch { constructor, payload, bare: true, span: condition.span, body }
    };
    let branches = [(Name::TRUE, yes)].into_iter().chain(no.map(|no| (Name::FALSE, no))).map(branch).collect();
    Expr::new(Kind::Case(Case { scrutinee: condition, branches, otherwise: None, subjects: subjects.clone() }), span)
}

impl Locals {
    /// Lets the rest of a signature mention the variables of a parameter's pattern, as fields of its `value`.
    pub(super) fn add_parts(&mut self, pattern: &ast::Pattern, value: &Term, stated: Option<&ast::Formula>) {
        let product =
            stated.and_then(|it| if let FormulaKind::Product(parts) = &*it.kind { Some(parts) } else { None });
        let fields: Vec<_> = match &*pattern.kind {
            PatternKind::Record(fields) => fields.iter().map(|(label, part)| (label.name, part, None)).collect(),
            // A longer tuple may be a flat one, whose fields are not at their positions.
            PatternKind::Tuple(items) if items.len() == product.map_or(2, Vec::len) => {
                let part = |(at, item)| (Name::position(at), item, product.map(|parts| &parts[at]));
                items.iter().enumerate().map(part).collect()
            }
            _ => return pattern.variables().iter().for_each(|it| *self = self.set(it.name, Local::Part(None))),
        };
        for (label, part, stated) in fields {
            match &*part.kind {
                PatternKind::Var(name) => *self = self.set(*name, Local::Part(Some((value.clone(), label)))),
                _ => deep(|| self.add_parts(part, &Term::proj(value.clone(), label), stated)),
            }
        }
    }
}

impl<'s> Lower<'s> {
    /// Lowers and checks by `work`. A branch that is tested in turn knows less than one in a tree, so what fails with
    /// such branches is tried again with trees, if those are not too large.
    pub fn retrying<T>(scope: &'s Scope, mut work: impl FnMut(&mut Lower<'s>) -> Result<T>) -> Result<T> {
        let mut lower = Lower::new(scope, &[]);
        work(&mut lower).or_else(|error| {
            if !lower.has_tested_in_turn || matches!(error.kind, ErrorKind::Scope | ErrorKind::Limit) {
                return Err(error);
            }
            let mut lower = Lower { only_trees: true, ..Lower::new(scope, &[]) };
            work(&mut lower).map_err(|again| if again.kind == ErrorKind::Limit { error } else { again })
        })
    }

    pub(super) fn conditional<'a>(
        &mut self,
        [condition, yes, no]: [&'a ast::Term; 3],
        locals: &Locals,
        span: Span,
    ) -> Result<Expr<'a>> {
        let (condition, yes, no) = (self.expr(condition, locals)?, self.expr(yes, locals)?, self.expr(no, locals)?);
        let subjects: Rc<[Term]> = Rc::new([condition.term.clone()]);
        Ok(branch_on(condition, yes, Some(no), &subjects, span))
    }

    pub(super) fn matching<'a>(
        &mut self,
        scrutinees: &'a [ast::Term],
        clauses: &[Clause<'a>],
        locals: &Locals,
        span: Span,
    ) -> Result<Expr<'a>> {
        let scrutinees: Vec<Expr> = scrutinees.iter().map(|term| self.expr(term, locals)).collect::<Result<_>>()?;
        let arm = |&(patterns, guard, body): &Clause<'a>| {
            let variables = shapes::variables(patterns)?;
            Ok(Arm { alternatives: shapes::columns(patterns, scrutinees.len())?, variables, guard, body })
        };
        let arms: Vec<Arm> = clauses.iter().map(arm).collect::<Result<_>>()?;
        self.arms(&scrutinees, &arms, &|lower, body, locals| lower.expr(body, locals), locals, span)
    }

    /// The body of a function, after those of its parameters that are patterns have been matched.
    pub(super) fn after_parameters<'a>(
        &mut self,
        (written, parameters): (&'a [ast::Parameter], &[Parameter]),
        term: &'a ast::Term,
        locals: &Locals,
        body: Body<'a, '_>,
    ) -> Result<Expr<'a>> {
        let each = written.iter().flat_map(|parameter| parameter.names.iter().map(move |_| &parameter.pattern));
        let matched: Vec<_> = each.zip(parameters).filter_map(|(it, named)| Some((it.as_ref()?, named.var))).collect();
        let Some((first, _)) = matched.first() else { return body(self, term, locals) };
        let variables = shapes::variables(matched.iter().map(|it| it.0))?;
        distinct(written.iter().flat_map(|parameter| &parameter.names).chain(&variables), "parameter")?;
        let subjects: Vec<_> = matched.iter().map(|(it, var)| Expr::new(Kind::Var(*var), it.span)).collect();
        let alternatives = vec![matched.iter().map(|it| Pat::Written(it.0)).collect()];
        let arm = Arm { alternatives, variables, guard: None, body: term };
        self.arms(&subjects, &[arm], body, locals, first.span.to(term.span))
    }

    fn arms<'a>(
        &mut self,
        scrutinees: &[Expr<'a>],
        arms: &[Arm<'a>],
        body: Body<'a, '_>,
        locals: &Locals,
        span: Span,
    ) -> Result<Expr<'a>> {
        let mut rows = Vec::new();
        for (arm, Arm { alternatives, .. }) in arms.iter().enumerate() {
            let row = |it: &Vec<Pat<'a>>| Row { patterns: it.clone(), bound: Vec::new(), texts: Vec::new(), arm };
            rows.extend(alternatives.iter().map(row));
        }
        let name = |(column, scrutinee): (usize, &Expr<'a>)| match scrutinee.kind {
            Kind::Var(var) if var.sort == Sort::Value => scrutinee.clone(),
            _ => Expr::new(Kind::Var(variable_for(rows.iter().map(|row| row.patterns[column]))), scrutinee.span),
        };
        let mut subjects: Vec<Expr> = scrutinees.iter().enumerate().map(name).collect();
        let (copies, reached) = (vec![1; arms.len()], vec![false; arms.len()]);
        let mut matching =
            Matching { arms, body, locals, subjects: Rc::default(), span, leaves: Leaves::Branches, copies, reached };
        let copies_nothing =
            rows.len() == arms.len() && rows.iter().all(|row| matches!(row.patterns[..], [only] if only.is_flat()));
        let is_settled = self.only_trees || copies_nothing;
        let counted = if is_settled { None } else { self.copies_in_tree(&mut matching, &subjects, &rows, true)? };
        let is_tree = is_settled || counted.is_some();
        // A scrutinee needs a name unless it is examined once, and at once.
        let is_examined_once = rows.first().is_none_or(|first| !first.patterns[0].is_any())
            && rows.iter().all(|row| row.patterns[0].looks_once());
        if is_tree && scrutinees.len() == 1 && is_examined_once {
            subjects = scrutinees.to_vec();
        }
        matching.subjects = subjects.iter().map(|subject| subject.term.clone()).collect();
        matching.copies = counted.unwrap_or(matching.copies);
        self.has_tested_in_turn |= !is_tree;
        let compiled = if is_tree {
            self.tree(&mut matching, &subjects, rows)
        } else {
            self.in_turn(&mut matching, &subjects, rows)
        };
        let compiled = compiled?;
        for (arm, _) in arms.iter().zip(&matching.reached).filter(|(_, reached)| !**reached) {
            // A branch that earlier ones cover is dropped, but a misspelling in it is still reported.
            let locals =
                arm.variables.iter().fold(locals.clone(), |all, it| all.with(Var::fresh(it.name, Sort::Value)));
            arm.guard.into_iter().chain([arm.body]).try_for_each(|term| self.expr(term, &locals).map(drop))?;
        }
        Ok(subjects.iter().zip(scrutinees).fold(compiled, |body, (subject, scrutinee)| match subject.kind {
            Kind::Var(var) if subject.term != scrutinee.term => {
                Expr::new(Kind::Let(var, scrutinee.clone(), body), span)
            }
            _ => body,
        }))
    }

    /// How often the tree would have each arm, unless that is too often.
    fn copies_in_tree<'a>(
        &mut self,
        matching: &mut Matching<'a, '_>,
        subjects: &[Expr<'a>],
        rows: &[Row<'a>],
        bodies: bool,
    ) -> Result<Option<Vec<usize>>> {
        let bytes_left = COPIED_BYTES + COPIED_BYTES_PER_BYTE * matching.span.end.saturating_sub(matching.span.start);
        let (leaves, copies) = (Leaves::Counted { bytes_left, bodies }, vec![0; matching.arms.len()]);
        let mut counting = Matching { leaves, copies, reached: Vec::new(), subjects: Rc::default(), ..*matching };
        let nodes = self.nodes;
        let tree = self.tree(&mut counting, subjects, rows.to_vec());
        self.nodes = nodes;
        match tree {
            Ok(_) => Ok(Some(counting.copies)),
            Err(error) if error.kind == ErrorKind::Limit => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// What stands where a row has matched: a guard to pass, if any, and what follows it.
    fn leaf<'a>(
        &mut self,
        matching: &mut Matching<'a, '_>,
        arm: usize,
        bound: &[(Name, Var)],
    ) -> Result<(Option<Expr<'a>>, Expr<'a>)> {
        let Arm { guard, body, .. } = matching.arms[arm];
        let nothing = || Expr::new(Kind::Scissors, matching.span);
        if let Leaves::Counted { bytes_left, bodies } = &mut matching.leaves {
            let text = if *bodies { body.span.end.saturating_sub(guard.unwrap_or(body).span.start) } else { 0 };
            let cost = if matching.copies[arm] == 0 { 0 } else { self.copies.saturating_mul(BYTES_PER_LEAF + text) };
            let too_large = || Error::new(ErrorKind::Limit, matching.span, Vec::new());
            *bytes_left = bytes_left.checked_sub(cost).ok_or_else(too_large)?;
            matching.copies[arm] += 1;
            return Ok((guard.map(|_| nothing()), nothing()));
        }
        if let Leaves::Variables = matching.leaves {
            let mut fields: Vec<_> =
                bound.iter().map(|(name, var)| (*name, Expr::new(Kind::Var(*var), matching.span))).collect();
            fields.sort_by_key(|(name, _)| *name);
            return Ok((None, Expr::new(Kind::Record(fields), matching.span)));
        }
        let locals = bound.iter().fold(matching.locals.clone(), |locals, (name, var)| locals.with(var.renamed(*name)));
        let renamed: Vec<Var> =
            bound.iter().filter(|(name, var)| var.name != *name).map(|(name, var)| var.renamed(*name)).collect();
        let named = |expr: Expr<'a>| {
            let span = expr.span;
            if renamed.is_empty() { expr } else { Expr::new(Kind::Rename(renamed.clone(), expr), span) }
        };
        let guard = guard.filter(|_| !matches!(matching.leaves, Leaves::Body));
        let guard = guard.map(|guard| self.expr(guard, &locals).map(named)).transpose()?;
        match (matching.leaves, guard) {
            (Leaves::Guard, Some(guard)) => Ok((None, guard)),
            (Leaves::Unreachable, guard) => Ok((guard, nothing())),
            (_, guard) => {
                matching.reached[arm] = true;
                let around = self.copies;
                self.copies = around.saturating_mul(matching.copies[arm]);
                let body = (matching.body)(self, body, &locals);
                self.copies = around;
                Ok((guard, named(body?)))
            }
        }
    }
}
