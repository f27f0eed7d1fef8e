//! Building a derivation by a rule, and taking one apart. Both name the variables that the program leaves out.

mod in_formulas;
mod mistakes;

use super::completion::{Completion, Inferred, Part, Place};
use super::indices::Matching;
use super::{Checker, Typed};
use crate::checker::equiv::Effort;
use crate::checker::expr::{CaseBranch, Expr, Kind};
use crate::checker::{Error, ErrorKind, Result, message};
use crate::syntax::ast::Span;
use crate::syntax::relation::{self, Payload, Role};
use crate::trusted::calculus::*;
use crate::trusted::kernel::Rule;
use mistakes::in_full;

pub use mistakes::listed;

/// A field of a rule, and what the program has for it.
struct Field<'x> {
    label: Name,
    formula: Formula,
    given: Option<(Part, Expr<'x>)>,
}

/// A constructor in a program, as a use of the rule of that name.
struct Use<'u> {
    rule: Name,
    goal: &'u Formula,
    span: Span,
}

/// The labels of the fields that so many arguments stand for.
fn labels_for(fields: &[(Name, Formula)], count: usize) -> Option<Vec<Name>> {
    let with = |wanted: fn(Role) -> bool| fields.iter().map(|it| it.0).filter(|it| wanted(Role::at(*it))).collect();
    let choices: [Vec<Name>; 2] = [with(|role| role == Role::Premise), with(|role| role != Role::Implicit)];
    choices.into_iter().find(|labels| labels.len() == count)
}

/// The labels of the variables with these names, if a record of them comes before the premises among so many arguments.
fn labels_named<T>(fields: &[(Name, Formula)], count: usize, named: &[(Name, T)]) -> Option<Vec<Name>> {
    let with = |wanted: Role| fields.iter().filter(move |(label, _)| Role::at(*label) == wanted);
    let is_record =
        |(_, it): &(Name, Formula)| matches!(it.kind(), FormulaKind::Member(_, domain) if is_record(domain));
    let is_a_variable =
        labels_for(fields, count).is_some() && with(Role::Explicit).chain(with(Role::Data)).any(is_record);
    let label = |name: Name| fields.iter().map(|it| it.0).rfind(|it| Role::of(*it).is_some_and(|it| it.1 == name));
    let is_named = !named.is_empty() && !is_tuple(named) && count == with(Role::Premise).count() + 1 && !is_a_variable;
    named.iter().map(|(name, _)| label(*name).filter(|_| is_named)).collect::<Option<_>>().filter(|_| is_named)
}

fn is_record(formula: &Formula) -> bool {
    let definition = if let FormulaKind::Named(name, ..) = formula.kind() { name.definition() } else { formula };
    matches!(definition.kind(), FormulaKind::Record(_))
}

/// The rule's only premise, if it is a tuple of so many parts. `C[a, b]` is `C[(a, b)]` then, as for any constructor.
fn only_tuple(fields: &[(Name, Formula)], count: usize) -> Option<Name> {
    let label = labels_for(fields, 1).map(|labels| labels[0]).filter(|label| Role::at(*label) == Role::Premise)?;
    match field(fields, label)?.kind() {
        FormulaKind::Record(parts) if parts.len() != count => None,
        FormulaKind::Record(_) | FormulaKind::Exists(..) => Some(label).filter(|_| count > 1),
        _ => None,
    }
}

/// Whether the constructor has all the fields of a rule already.
fn is_complete(expr: &Expr) -> bool {
    let Kind::Con(_, payload) = &expr.kind else { return false };
    matches!(&payload.kind, Kind::Record(fields) if relation::written(fields).is_some())
}

fn left_out(label: Name) -> Var {
    Var::fresh(if Role::at(label) == Role::Premise { Name::ANONYMOUS } else { label }, Sort::Value)
}

impl Checker<'_> {
    /// Checks a constructor against a relation, whose `definition` is a variant.
    pub(super) fn by_rule(&mut self, expr: &Expr, goal: &Formula, definition: &Formula) -> Result<Typed> {
        let (Some((rule, _)), FormulaKind::Variant(cases)) = (expr.term.as_con(), definition.kind()) else {
            return self.check(expr, definition);
        };
        if is_complete(expr) {
            return self.check(expr, definition);
        }
        let used = Use { rule, goal, span: expr.span };
        let payload = field(cases, rule).and_then(|payload| Payload::open(payload, |binder| self.unknown(binder)));
        let Some(Payload { fields, equations }) = payload else { return Err(self.no_such_rule(&used, cases)) };
        let mut fields = self.assigned(expr, &fields, &used)?;
        let is_whole = fields.is_empty();
        let mut causes = Vec::new();
        for Field { formula, given, .. } in fields.iter().filter(|it| Role::at(it.label) != Role::Premise) {
            if let Some((_, argument)) = given {
                self.check(argument, formula)?.premise(&mut causes);
            }
        }
        let open = self.fit_indices(equations, expr.span);
        let premises = self.premises(&mut fields, &open, expr.span);
        // An index that cannot fit explains more than the premise that fails for it.
        let typed = premises.map_err(|error| self.clash(&open, &used).unwrap_or(error))?;
        for equation in &open {
            self.match_up_to_equations(&equation.right, &equation.left, Matching::Likely);
            self.establish(equation, expr.span).map_err(|error| self.unfit_index(error, equation, &used))?;
        }
        if is_whole {
            return self.check(expr, definition);
        }
        typed.into_iter().for_each(|premise| drop(premise.premise(&mut causes)));
        let advice = in_full(rule, fields.iter().map(|it| it.label));
        let mut parts = Vec::new();
        for Field { label, formula, given } in fields {
            let part = match given {
                Some((part, _)) => part,
                None => Part::Inferred(self.rule_variable(label, &formula, &used, &advice)?),
            };
            parts.push((label, part));
        }
        self.complete(Place::Node(expr.address()), Completion::Payload(rule, parts));
        Ok(Typed { derivation: Rule::Top(expr.term.clone()).into(), causes })
    }

    /// Solves the variables that the goal forces, and returns the equations that must wait for what the premises teach.
    fn fit_indices(&mut self, mut equations: Vec<Equation>, span: Span) -> Vec<Equation> {
        equations.iter().for_each(|it| self.match_up_to_equations(&it.right, &it.left, Matching::Forced));
        equations.retain_mut(|equation| {
            *equation = self.resolve(equation);
            equation.info().has_unknowns() || self.speculate(|checker| checker.establish(equation, span)).is_none()
        });
        equations
    }

    /// Gives each of the constructor's arguments to a field.
    fn assigned<'x>(&mut self, expr: &Expr<'x>, fields: &[(Name, Formula)], used: &Use) -> Result<Vec<Field<'x>>> {
        let arguments = match &expr.kind {
            Kind::Nat(n) if !n.is_zero() => vec![Expr::new(Kind::Nat(n - 1_u8), expr.span)],
            _ => expr.arguments(),
        };
        let mut given: Vec<_> = match (labels_for(fields, arguments.len()), &expr.kind) {
            _ if let Some(Kind::Record(named)) = arguments.first().map(|it| &it.kind)
                && let Some(labels) = labels_named(fields, arguments.len(), named) =>
            {
                let variables = named.iter().map(|(name, it)| (Part::Named(*name), it.clone()));
                let premises = arguments.iter().enumerate().skip(1).map(|(at, it)| (Part::Argument(at), it.clone()));
                let labels = labels.into_iter().chain(labels_for(fields, arguments.len() - 1).into_iter().flatten());
                labels.zip(variables.chain(premises)).collect()
            }
            (Some(labels), _) => labels
                .into_iter()
                .zip(arguments.into_iter().enumerate().map(|(at, it)| (Part::Argument(at), it)))
                .collect(),
            (None, Kind::Con(_, payload)) if let Some(label) = only_tuple(fields, arguments.len()) => {
                vec![(label, (Part::Tuple, payload.clone()))]
            }
            _ => return Err(self.miscounted(used, fields, arguments.len(), "is given")),
        };
        let field = |(label, formula): &(Name, Formula)| {
            let given = given.iter().position(|it| it.0 == *label).map(|at| given.swap_remove(at).1);
            Field { label: *label, formula: formula.clone(), given }
        };
        Ok(fields.iter().map(field).collect())
    }

    /// Checks the premises. One that fails while the rule has open variables waits until the others have had their say.
    fn premises(&mut self, fields: &mut [Field], equations: &[Equation], span: Span) -> Result<Vec<Typed>> {
        let mut pending: Vec<_> = fields.iter_mut().filter(|it| Role::at(it.label) == Role::Premise).collect();
        pending.sort_by_key(|it| it.given.as_ref().is_some_and(|(_, expr)| !expr.is_inferable()));
        let (mut typed, mut waiting) = (Vec::new(), Vec::new());
        for field in pending {
            let is_open = self.resolve(&field.formula).unknowns().iter().any(|var| var.sort == Sort::Term);
            // Second tries inside first ones would take time exponential in the depth of the derivation.
            let outer = self.completions.is_first_try;
            self.completions.is_first_try |= is_open;
            let tried = self.attempt(|checker| checker.premise(field, is_open, span));
            self.completions.is_first_try = outer;
            match tried {
                Ok(Some(premise)) => typed.push(premise),
                Err(error) if outer || !is_open => return Err(error),
                _ => waiting.push(field),
            }
        }
        equations.iter().for_each(|it| self.match_up_to_equations(&it.right, &it.left, Matching::Likely));
        for field in waiting {
            typed.extend(self.premise(field, false, span)?);
        }
        Ok(typed)
    }

    /// A hole says nothing of the variables, so it is left for last if some are open.
    fn premise(&mut self, field: &mut Field, is_open: bool, span: Span) -> Result<Option<Typed>> {
        let Some((part, expr)) = &mut field.given else { return Ok(None) };
        if is_open && matches!(expr.kind, Kind::Hole(..)) {
            return Ok(None);
        }
        let typed = self.check(expr, &field.formula)?;
        // The predecessor of a numeral is no node of the program, so its completion becomes a part of this one.
        if matches!(expr.kind, Kind::Nat(_)) && expr.span == span {
            *part = Part::Inferred(self.take_completion(expr));
        }
        Ok(Some(typed))
    }

    /// A variable that the program leaves out. It must be a value of its type.
    fn rule_variable(&mut self, label: Name, formula: &Formula, used: &Use, in_full: &str) -> Result<Inferred> {
        let (role, name) = Role::of(label).unwrap_or((Role::Implicit, label));
        let what = message!["the variable ", name, " of the rule ", used.rule];
        let advice = match role {
            Role::Implicit => {
                message![format!("give it by name, before the premises: `{}[{{{name} = …}}, …]`", used.rule)]
            }
            _ => message![format!("write the variables before the premises: {in_full}")],
        };
        let FormulaKind::Member(term, domain) = formula.kind() else {
            return Ok(Inferred { term: Term::scissors(), what, advice });
        };
        let mut term = self.with_values(term);
        if term.info().has_unknowns() {
            if !self.mode.inferring && self.absurdity(Effort::QUICK).is_ok() {
                term = Term::scissors();
            }
        } else if let Err(error) = self.value_of_type(&term, domain, used.span) {
            if error.kind == ErrorKind::Limit && self.steps_left == 0 {
                return Err(error);
            }
            let text = [what, message![" would be ", &term, ", which is not known to be a value of type ", domain]];
            return Err(self.error(error.kind, used.span, text.concat()));
        }
        Ok(Inferred { term, what, advice })
    }

    fn value_of_type(&mut self, term: &Term, domain: &Formula, span: Span) -> Result<()> {
        let expr = Expr::from_term(term, span).ok_or_else(|| Error::new(ErrorKind::ValueRestriction, span, Vec::new()));
        let check = |checker: &mut Self| checker.scoped(|checker| checker.member(&expr?, term, domain));
        self.with_mode(|mode| mode.speculating = true, |checker| checker.attempt(check)).map(drop)
    }

    /// The branch with a variable for each field of its rule, unless it has them or its constructor is no rule.
    pub(super) fn branch_of_rule<'x>(
        &mut self,
        branch: &CaseBranch<'x>,
        cases: &[(Name, Formula)],
        stated: &Formula,
    ) -> Result<Option<CaseBranch<'x>>> {
        let fields = field(cases, branch.constructor).and_then(relation::fields_of).unwrap_or_default();
        let is_complete = matches!(&branch.body.kind, Kind::Split { record, fields, .. }
            if record.term.as_var() == Some(branch.payload) && relation::written(fields).is_some());
        let is_axiom = matches!(self.head(stated).kind(), FormulaKind::Named(name, ..) if relation::fields(name, branch.constructor).is_some());
        if is_complete || (fields.is_empty() && !is_axiom) {
            return Ok(None);
        }
        let (arguments, rest) = branch.arguments();
        let is_ignored = branch.payload.name == Name::ANONYMOUS && !rest.term.mentions(branch.payload);
        let named: Vec<(Name, Var)> = match labels_for(fields, arguments.len()) {
            _ if let Some((named, _)) = branch.named_arguments()
                && let Some(labels) = labels_named(fields, arguments.len(), named) =>
            {
                let labels = labels.into_iter().chain(labels_for(fields, arguments.len() - 1).into_iter().flatten());
                labels.zip(named.iter().map(|it| it.1).chain(arguments.into_iter().skip(1))).collect()
            }
            Some(labels) if is_ignored || arguments.len() == 1 => labels.into_iter().zip(arguments).collect(),
            None if is_ignored && arguments.len() == 1 => Vec::new(),
            _ if let Some(label) = only_tuple(fields, arguments.len()) => vec![(label, branch.payload)],
            _ => {
                let used = Use { rule: branch.constructor, goal: stated, span: branch.span };
                let count = if is_ignored { arguments.len() } else { arguments.len().min(1) };
                return Err(self.miscounted(&used, fields, count, "this pattern gives it"));
            }
        };
        if fields.is_empty() {
            return Ok(None);
        }
        let var = |label: Name| field(&named, label).copied().unwrap_or_else(|| left_out(label));
        let vars: Vec<(Name, Var)> = fields.iter().map(|(label, _)| (*label, var(*label))).collect();
        let payload = Var::fresh(Name::ANONYMOUS, Sort::Value);
        self.complete(Place::Branch(branch.payload), Completion::Fields(payload, vars.clone()));
        Ok(Some(branch.taking_apart(payload, vars)))
    }
}
