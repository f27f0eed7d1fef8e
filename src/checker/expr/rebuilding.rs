//! Making a program from the parts of another.

use super::{Case, CaseBranch, Definition, Expr, Kind};
use crate::checker::Result;
use crate::syntax::ast::Span;
use crate::trusted::calculus::*;
use std::rc::Rc;

/// Replaces a part, and is told the variables that are bound around it.
type Map<'m, 'a> = &'m mut dyn FnMut(&Expr<'a>, &[Var]) -> Result<Expr<'a>>;

impl<'a> Expr<'a> {
    /// Tells this node from every other that exists at the same time.
    pub fn address(&self) -> usize {
        Rc::as_ptr(&self.0) as usize
    }

    /// A tuple, or a pattern for one, with its last components grouped. Each width is that of one level.
    pub fn nested(&self, widths: &[usize]) -> Expr<'a> {
        match &self.kind {
            _ if widths.is_empty() => self.clone(),
            Kind::Record(fields) => nested_tuple(fields, widths, self.span),
            Kind::Split { record, fields, body } => nested_pattern(record, fields, widths, body, self.span),
            _ => self.clone(),
        }
    }

    /// What stands in the brackets of a constructor. A tuple in parentheses has a place of its own, and is one argument.
    pub fn arguments(&self) -> Vec<Expr<'a>> {
        match &self.kind {
            Kind::Con(_, payload) => match &payload.kind {
                Kind::Record(fields) if payload.span == self.span && (fields.is_empty() || is_tuple(fields)) => {
                    fields.iter().map(|(_, field)| field.clone()).collect()
                }
                _ => vec![payload.clone()],
            },
            _ => Vec::new(),
        }
    }
}

impl<'a> CaseBranch<'a> {
    /// The variables for what stands in the brackets of the pattern, and the rest of the branch.
    pub fn arguments(&self) -> (Vec<Var>, &Expr<'a>) {
        match &self.body.kind {
            Kind::Split { record, fields, body }
                if record.term.as_var() == Some(self.payload) && self.body.span == self.span && is_tuple(fields) =>
            {
                (fields.iter().map(|(_, var)| *var).collect(), body)
            }
            _ if self.bare => (Vec::new(), &self.body),
            _ => (vec![self.payload], &self.body),
        }
    }

    /// The fields of the first argument, if that is a record pattern, and the rest of the branch.
    pub fn named_arguments(&self) -> Option<(&[(Name, Var)], &Expr<'a>)> {
        let (arguments, rest) = self.arguments();
        let Kind::Split { record, fields, body } = &rest.kind else { return None };
        (record.term.as_var() == arguments.first().copied() && !is_tuple(fields)).then_some((fields, body))
    }

    /// The branch for a payload that is a record of these fields, among which are its arguments, or else its payload.
    pub fn taking_apart(&self, payload: Var, fields: Vec<(Name, Var)>) -> CaseBranch<'a> {
        let is_field = |var: &Var| fields.iter().any(|(_, field)| field == var);
        let body = match self.named_arguments().filter(|(named, _)| named.iter().all(|(_, var)| is_field(var))) {
            Some((_, body)) => body,
            None if is_field(&self.payload) => &self.body,
            None => self.arguments().1,
        };
        let body = body.clone();
        let record = Expr::new(Kind::Var(payload), self.span);
        CaseBranch { payload, bare: false, body: Expr::new(Kind::Split { record, fields, body }, self.span), ..*self }
    }
}

impl<'a> Case<'a> {
    pub fn with_branches(&self, branches: Vec<CaseBranch<'a>>) -> Case<'a> {
        let (scrutinee, otherwise, subjects) = (self.scrutinee.clone(), self.otherwise.clone(), self.subjects.clone());
        Case { scrutinee, branches, otherwise, subjects }
    }
}

impl<'a> Definition<'a> {
    pub fn map_group(group: &[Definition<'a>], recursive: bool, map: Map<'_, 'a>) -> Result<Vec<Definition<'a>>> {
        let names: Vec<Var> = group.iter().map(|it| it.var).filter(|_| recursive).collect();
        let member = |definition: &Definition<'a>| {
            let function = map(&definition.function, &names)?;
            let inside = |function: Expr<'a>, _| match &function.kind {
                Kind::Lam(_, body) => body.clone(),
                _ => function,
            };
            let body = definition.parameters.iter().fold(function.clone(), inside);
            Ok(Definition { body, function, ..definition.clone() })
        };
        group.iter().map(member).collect()
    }
}

impl<'a> Kind<'a> {
    pub fn map_children(&self, map: Map<'_, 'a>) -> Result<Kind<'a>> {
        use Kind::*;
        Ok(match self {
            Var(var) => Var(*var),
            Omitted(var) => Omitted(*var),
            Global(global) => Global(*global),
            Nat(n) => Nat(n.clone()),
            Scissors => Scissors,
            Word(word) => Word(*word),
            Hole(id, name) => Hole(*id, *name),
            Untyped(term) => Untyped(term.clone()),
            Con(constructor, payload) => Con(*constructor, map(payload, &[])?),
            Record(fields) => {
                Record(fields.iter().map(|(label, it)| Ok((*label, map(it, &[])?))).collect::<Result<_>>()?)
            }
            Lam(parameter, body) => Lam(parameter.clone(), map(body, &[parameter.var])?),
            App(function, argument) => App(map(function, &[])?, map(argument, &[])?),
            Proj(record, label) => Proj(map(record, &[])?, *label),
            Save(stack, body) => Save(*stack, map(body, &[*stack])?),
            Restore(body, stack) => Restore(map(body, &[])?, *stack),
            Let(var, bound, body) => Let(*var, map(bound, &[])?, map(body, &[*var])?),
            Define(definition, body) => {
                let mut group = Definition::map_group(std::slice::from_ref(definition), false, map)?;
                Define(Box::new(group.remove(0)), map(body, &[definition.var])?)
            }
            LetRec(group, body) => {
                let names: Vec<_> = group.iter().map(|it| it.var).collect();
                LetRec(Definition::map_group(group, true, map)?, map(body, &names)?)
            }
            Fix(group, index) => Fix(Definition::map_group(group, true, map)?, *index),
            Case(case) => {
                let branch = |it: &CaseBranch<'a>| Ok(CaseBranch { body: map(&it.body, &[it.payload])?, ..*it });
                let mut mapped = case.with_branches(case.branches.iter().map(branch).collect::<Result<_>>()?);
                mapped.scrutinee = map(&case.scrutinee, &[])?;
                mapped.otherwise = case.otherwise.as_ref().map(|body| map(body, &[])).transpose()?;
                Case(mapped)
            }
            Split { record, fields, body } => {
                let vars: Vec<_> = fields.iter().map(|(_, var)| *var).collect();
                Split { record: map(record, &[])?, fields: fields.clone(), body: map(body, &vars)? }
            }
            Rename(vars, body) => Rename(vars.clone(), map(body, &[])?),
            By(inner, proof) => By(map(inner, &[])?, map(proof, &[])?),
            Annotated(inner, annotation) => Annotated(map(inner, &[])?, annotation.clone()),
            Instantiate(inner, instances) => Instantiate(map(inner, &[])?, instances.clone()),
            Pack(instances, inner) => Pack(instances.clone(), map(inner, &[])?),
        })
    }
}

fn positions<T: Clone>(fields: &[(Name, T)], last: Option<T>) -> Vec<(Name, T)> {
    let parts = fields.iter().map(|(_, part)| part.clone()).chain(last);
    parts.enumerate().map(|(at, part)| (Name::position(at), part)).collect()
}

fn nested_tuple<'a>(fields: &[(Name, Expr<'a>)], widths: &[usize], span: Span) -> Expr<'a> {
    let Some((width, more)) = widths.split_first() else {
        return Expr::new(Kind::Record(positions(fields, None)), span);
    };
    let (front, rest) = fields.split_at(width - 1);
    let inner = deep(|| nested_tuple(rest, more, rest[0].1.span.to(rest[rest.len() - 1].1.span)));
    Expr::new(Kind::Record(positions(front, Some(inner))), span)
}

fn nested_pattern<'a>(
    record: &Expr<'a>,
    fields: &[(Name, Var)],
    widths: &[usize],
    body: &Expr<'a>,
    span: Span,
) -> Expr<'a> {
    let (fields, body) = match widths.split_first() {
        None => (positions(fields, None), body.clone()),
        Some((width, more)) => {
            let ((front, rest), var) = (fields.split_at(width - 1), Var::fresh(Name::ANONYMOUS, Sort::Value));
            let group = Expr::new(Kind::Var(var), span);
            (positions(front, Some(var)), deep(|| nested_pattern(&group, rest, more, body, span)))
        }
    };
    Expr::new(Kind::Split { record: record.clone(), fields, body }, span)
}
