//! Lowering type definitions, and the fixpoints that `μ` and `ν` write in place.

use super::formulas::decided;
use super::rules::TYPES_ARE_PARAMETERS;
use super::{Local, Locals, Lower, distinct, scope_error};
use crate::checker::{Error, ErrorKind, Result, map_parts, message};
use crate::syntax::ast::{self, Ident, Span, TypeBody};
use crate::trusted::calculus::*;
use std::cell::OnceCell;
use std::rc::Rc;

type Complete<'c> = &'c dyn Fn(&Formula, &[(Var, Option<Formula>)], Span) -> Result<Formula>;

/// A type that is being defined, up to its `=`.
pub(super) struct Header {
    pub name: Ident,
    pub parameters: Vec<TypeParameter>,
}

pub(super) struct TypeParameter {
    pub name: Ident,
    pub is_index: bool,
    /// Its first use decides the sort.
    slot: Rc<OnceCell<Var>>,
}

/// How the types of a family mention one another.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Recursion {
    /// Not known yet. The formulas of this reading only show whether it is at other terms, and are thrown away.
    Surveyed,
    AtSameTerms,
    AtOtherTerms,
}

impl TypeParameter {
    pub fn var(&self) -> Var {
        decided(&self.slot, self.name.name).renamed(self.name.name)
    }

    /// Whether the argument is this parameter itself.
    pub fn is(&self, argument: &ast::Argument, locals: &Locals) -> bool {
        let name = match (argument.formula.as_ref().map(|it| &*it.kind), argument.term.as_ref().map(|it| &*it.kind)) {
            (Some(ast::FormulaKind::Named { name, size: None, arguments }), _) if arguments.is_empty() => name.name,
            (_, Some(ast::TermKind::Var(name))) => *name,
            _ => return false,
        };
        matches!(locals.0.get(&name), Some(Local::Undecided(found)) if Rc::ptr_eq(found, &self.slot))
    }

    fn may_be_term(&self) -> bool {
        self.slot.get().map_or(!self.name.name.is_capitalised(), |var| var.sort == Sort::Term)
    }
}

impl Header {
    pub fn expect_arguments(&self, given: usize, span: Span) -> Result<()> {
        let expected = self.parameters.len();
        let text = format!(" takes {expected} argument{}, but is given {given}", if expected == 1 { "" } else { "s" });
        if given == expected { Ok(()) } else { Err(Error::new(ErrorKind::Type, span, message![self.name.name, text])) }
    }

    /// The capitalised parameters are those of `first`, in order. So are the others, if they come in the same places.
    fn new(definition: &ast::TypeDefinition, first: Option<&Header>) -> Result<Header> {
        let names =
            || definition.parameters.iter().flat_map(|it| it.names.iter().map(|name| (*name, it.annotation.is_some())));
        distinct(definition.parameters.iter().flat_map(|it| &it.names), "parameter")?;
        let is_capitalised = |name: Ident| name.name.is_capitalised();
        let others = first.map_or(&[][..], |first| &first.parameters);
        let is_alike =
            names().map(|(name, _)| is_capitalised(name)).eq(others.iter().map(|it| is_capitalised(it.name)));
        let mut shared = others.iter().filter(|it| is_alike || is_capitalised(it.name));
        let mut parameters = Vec::new();
        for (name, is_index) in names() {
            let slot = (is_alike || is_capitalised(name)).then(|| shared.next()).flatten();
            let slot = slot.map(|it| it.slot.clone()).unwrap_or_default();
            if is_index {
                slot.get_or_init(|| Var::fresh(name.name, Sort::Term));
            }
            parameters.push(TypeParameter { name, is_index, slot });
        }
        Ok(Header { name: definition.name, parameters })
    }

    fn variables(&self) -> Vec<Var> {
        self.parameters.iter().map(TypeParameter::var).collect()
    }
}

/// Whether the formula gives a type that mentions the name to an operator, which may put it anywhere.
fn goes_through_operator(formula: &Formula, name: Name) -> bool {
    let takes_operator = match formula.kind() {
        FormulaKind::Named(it, ..) => it.parameters().iter().any(|(it, _)| matches!(it.sort, Sort::Operator { .. })),
        kind => matches!(kind, FormulaKind::Apply(..)),
    };
    let mut found = takes_operator && formula.free_vars().iter().any(|var| var.name == name);
    map_parts(formula, Variance::POSITIVE, &mut |part, _| {
        found = found || goes_through_operator(part, name);
        part.clone()
    });
    found
}

fn not_positive<'f>(name: Name, span: Span, mut bodies: impl Iterator<Item = &'f Formula>) -> Error {
    let place = match bodies.any(|body| goes_through_operator(body, name)) {
        true => "through a type operator, which could put it to the left of an arrow",
        false => "to the left of an arrow",
    };
    let text = message![name, format!(" occurs in its own definition {place}, so the definition is not positive")];
    Error::new(ErrorKind::Positivity, span, text)
        .note(message!["such a type would let a program loop without recursion, and so prove anything"])
}

/// The name, if the body is nothing but a capitalised one.
fn lone_constructor(body: &ast::Formula) -> Option<Ident> {
    let ast::FormulaKind::Variant(constructors) = &*body.kind else { return None };
    constructors.first().map(|it| it.0).filter(|name| name.span == body.span)
}

/// The body as the name of another type that is defined together with this one, if it is that.
fn sibling(body: &ast::Formula, own: &Header, headers: &[Rc<Header>]) -> Option<ast::Formula> {
    let is_sibling = |name: &Ident| name.name != own.name.name && headers.iter().any(|it| it.name.name == name.name);
    let name = lone_constructor(body).filter(is_sibling)?;
    Some(ast::Formula::new(ast::FormulaKind::Named { name, size: None, arguments: Vec::new() }, body.span))
}

impl Lower<'_> {
    /// `complete` is given each body, with the variables that are in scope there.
    pub fn types(
        &mut self,
        coinductive: bool,
        definitions: &[ast::TypeDefinition],
        complete: Complete,
    ) -> Result<Vec<TypeName>> {
        distinct(definitions.iter().map(|definition| &definition.name), "type")?;
        let mut headers: Vec<Rc<Header>> = Vec::new();
        for definition in definitions {
            headers.push(Rc::new(Header::new(definition, headers.first().map(|first| &**first))?));
        }
        let mut recursion = Recursion::AtSameTerms;
        if headers.iter().any(|header| header.parameters.iter().any(TypeParameter::may_be_term)) {
            let clauses = self.clauses(definitions, &headers, Recursion::Surveyed)?;
            let varies = |clause: &Clause| clauses.iter().any(|it| it.body.mentions(clause.var));
            if clauses.iter().any(|clause| varies(clause) || clause.parameters != clauses[0].parameters) {
                recursion = Recursion::AtOtherTerms;
            }
        }
        let mut clauses = self.clauses(definitions, &headers, recursion)?;
        let members: Vec<_> = clauses.iter().map(|clause| (clause.var, None)).collect();
        for (clause, header) in clauses.iter_mut().zip(&headers) {
            let parameters = clause.parameters.iter().copied().zip(clause.domains.iter().cloned());
            let bound: Vec<_> = members.iter().cloned().chain(parameters).collect();
            clause.body = complete(&clause.body, &bound, header.name.span)?;
        }
        let kept =
            |clause: &Clause| clause.parameters.iter().copied().filter(|it| it.sort != Sort::Term).collect::<Vec<_>>();
        if let Some((_, header)) = clauses.iter().zip(&headers).find(|(clause, _)| kept(clause) != kept(&clauses[0])) {
            let text = message!["types that are defined together must have the same parameters, other than terms"];
            return Err(Error::new(ErrorKind::Positivity, header.name.span, text));
        }
        let fixpoint = if coinductive { Fixpoint::Greatest } else { Fixpoint::Least };
        Family::of_clauses(fixpoint, &clauses, false).map_err(|NotPositive(name)| {
            not_positive(
                name,
                headers.iter().find(|it| it.name.name == name).map(|it| it.name.span).unwrap_or_default(),
                clauses.iter().map(|clause| &clause.body),
            )
        })
    }

    fn clauses(
        &mut self,
        definitions: &[ast::TypeDefinition],
        headers: &[Rc<Header>],
        recursion: Recursion,
    ) -> Result<Vec<Clause>> {
        let var = |header: &Rc<Header>| {
            let indices = header.parameters.iter().filter(|it| recursion != Recursion::AtSameTerms && it.may_be_term());
            Var::fresh(header.name.name, Sort::Predicate(indices.count() as u32))
        };
        let vars: Vec<Var> = headers.iter().map(var).collect();
        let members =
            vars.iter().zip(headers).map(|(var, header)| (var.name, Local::Member(*var, header.clone(), recursion)));
        let group = members.fold(Locals::default(), |locals, (name, member)| locals.set(name, member));
        let mut parts = Vec::new();
        for (definition, header) in definitions.iter().zip(headers) {
            let mut inside = group.clone();
            for parameter in &header.parameters {
                inside = inside.set(parameter.name.name, Local::Undecided(parameter.slot.clone()));
            }
            let mut domains = Vec::new();
            for ast::Parameter { names, annotation, .. } in &definition.parameters {
                let domain = annotation.as_ref().map(|it| self.formula(it, &inside)).transpose()?;
                if let Some(written) =
                    annotation.as_ref().filter(|_| vars.iter().any(|var| domain.iter().any(|it| it.mentions(*var))))
                {
                    let text = message!["the type of an index cannot mention a type that is being defined with it"];
                    return Err(Error::new(ErrorKind::Positivity, written.span, text));
                }
                domains.extend(names.iter().map(|_| domain.clone()));
            }
            let body = match &definition.body {
                TypeBody::Rules(rules) => self.rules(definition, header, rules, &inside)?,
                TypeBody::Formula(body) if let Some(named) = sibling(body, header, headers) => {
                    self.formula(&named, &inside)?
                }
                TypeBody::Formula(body) if let Some(formula) = self.abbreviated_name(body) => formula,
                TypeBody::Formula(body) => self.formula(body, &inside)?,
            };
            parts.push((body, domains));
        }
        let clause = |((var, header), (body, domains)): ((&Var, &Rc<Header>), _)| Clause {
            var: *var,
            parameters: header.variables(),
            body,
            domains,
        };
        Ok(vars.iter().zip(headers).zip(parts).map(clause).collect())
    }

    /// A use of a type inside the definition of its family.
    pub(super) fn member(
        &mut self,
        (var, header, recursion): (Var, &Header, Recursion),
        arguments: &[ast::Argument],
        locals: &Locals,
        span: Span,
    ) -> Result<Formula> {
        header
            .expect_arguments(arguments.len(), span)
            .map_err(|error| Error { kind: ErrorKind::Positivity, ..error })?;
        let (mut indices, mut varies) = (Vec::new(), false);
        for (argument, parameter) in arguments.iter().zip(&header.parameters) {
            let is_kept = parameter.is(argument, locals);
            if is_kept && recursion != Recursion::AtOtherTerms {
                continue;
            }
            if parameter.may_be_term() {
                indices.push(self.term_argument(argument, locals)?);
                varies |= parameter.var().sort == Sort::Term;
            } else if !is_kept {
                let text =
                    message!["inside its definition, ", var.name, " must keep its parameter ", parameter.name.name];
                return Err(Error::new(ErrorKind::Positivity, span, text).note(message![TYPES_ARE_PARAMETERS]));
            }
        }
        Ok(match recursion == Recursion::Surveyed && !varies {
            true => Formula::top(),
            false => Formula::new(FormulaKind::Pred(Ref::Free(var), indices)),
        })
    }

    /// `type t = Nat` reads as one constructor, but means the type `Nat` if there is one.
    fn abbreviated_name(&self, body: &ast::Formula) -> Option<Formula> {
        let name = self.scope.type_named(lone_constructor(body)?.name).filter(|name| name.parameters().is_empty())?;
        Some(Formula::named(name.clone(), Size::Infinite, Vec::new()))
    }

    /// A family is closed, so whatever the body mentions becomes a parameter.
    pub(super) fn anonymous_fixpoint(
        &mut self,
        fixpoint: Fixpoint,
        name: Ident,
        body: &ast::Formula,
        locals: &Locals,
    ) -> Result<Formula> {
        let member = Var::fresh(name.name, Sort::Predicate(0));
        let lowered = self.formula(body, &locals.with(member))?;
        let captured: Vec<Var> = lowered.free_vars().into_iter().filter(|var| *var != member).collect();
        if let Some(stack) = captured.iter().find(|var| var.sort == Sort::Stack) {
            return Err(scope_error(body.span, message!["a recursive type cannot mention the stack ", stack.name]));
        }
        let parameter = |var: &Var| if var.sort == Sort::Value { Var::fresh(var.name, Sort::Term) } else { *var };
        let parameters: Vec<Var> = captured.iter().map(parameter).collect();
        let renaming: Vec<_> = captured.iter().zip(&parameters).map(|(var, to)| (*var, Arg::from(*to))).collect();
        match Family::define(fixpoint, &parameters, &[(member, lowered.substitute(&renaming))], true) {
            Ok(mut names) => {
                Ok(Formula::named(names.remove(0), Size::Infinite, captured.into_iter().map(Arg::from).collect()))
            }
            Err(_) => Err(not_positive(name.name, name.span, [&lowered].into_iter())),
        }
    }
}
