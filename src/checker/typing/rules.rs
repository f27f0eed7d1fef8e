//! Building a derivation by a rule, and taking one apart. Both name the variables that the program leaves out.

use super::completion::{Completion, Inferred, Part, Place};
use super::indices::Matching;
use super::{Checker, Typed};
use crate::checker::equiv::Effort;
use crate::checker::expr::{CaseBranch, Expr, Kind};
use crate::checker::{Error, ErrorKind, Message, Result, message};
use crate::syntax::ast::Span;
use crate::syntax::closest;
use crate::syntax::relation::{self, Payload, Role};
use crate::trusted::calculus::*;
use crate::trusted::kernel::Rule;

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

fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}

/// `Rule[a, b, _, _]`, with the variables in parentheses.
fn in_full(rule: Name, fields: &[(Name, Formula)]) -> String {
    let parts = fields.iter().filter_map(|(label, _)| match Role::of(*label)? {
        (Role::Implicit, _) => None,
        (Role::Premise, _) => Some("…"),
        (_, name) => Some(name.as_str()),
    });
    format!("`{rule}[{}]`", parts.collect::<Vec<_>>().join(", "))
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
        // An index that does not fit explains more than the premise that fails for it.
        let mut open = Vec::new();
        equations.iter().for_each(|it| self.match_up_to_equations(&it.right, &it.left, Matching::Forced));
        for equation in &equations {
            let is_open = self.resolve(equation).info().has_unknowns();
            if is_open || self.speculate(|checker| checker.establish(equation, expr.span)).is_none() {
                open.push(equation);
            }
        }
        let premises = self.premises(&mut fields, &open, expr.span);
        let typed = premises.map_err(|error| self.clash(&open, &used).unwrap_or(error))?;
        for equation in open {
            self.match_up_to_equations(&equation.right, &equation.left, Matching::Likely);
            self.establish(equation, expr.span).map_err(|error| self.unfit_index(error, equation, &used))?;
        }
        if is_whole {
            return self.check(expr, definition);
        }
        typed.into_iter().for_each(|premise| drop(premise.premise(&mut causes)));
        let advice = in_full(rule, &fields.iter().map(|it| (it.label, it.formula.clone())).collect::<Vec<_>>());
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

    /// Gives each of the constructor's arguments to a field.
    fn assigned<'x>(&mut self, expr: &Expr<'x>, fields: &[(Name, Formula)], used: &Use) -> Result<Vec<Field<'x>>> {
        let arguments = match &expr.kind {
            Kind::Nat(n) if !n.is_zero() => vec![Expr::new(Kind::Nat(n - 1_u8), expr.span)],
            _ => expr.arguments(),
        };
        let mut given: Vec<_> = match (labels_for(fields, arguments.len()), &expr.kind) {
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
    fn premises(&mut self, fields: &mut [Field], equations: &[&Equation], span: Span) -> Result<Vec<Typed>> {
        let mut pending: Vec<_> = fields.iter_mut().filter(|it| Role::at(it.label) == Role::Premise).collect();
        pending.sort_by_key(|it| it.given.as_ref().is_some_and(|(_, expr)| !expr.is_inferable()));
        let (mut typed, mut waiting) = (Vec::new(), Vec::new());
        for field in pending {
            let formula = self.resolve(&field.formula);
            let is_open = formula.unknowns().iter().any(|var| var.sort == Sort::Term);
            match self.attempt(|checker| checker.premise(field, is_open, span)) {
                Ok(Some(premise)) => typed.push(premise),
                Ok(None) => waiting.push((field, None)),
                Err(error) if is_open => waiting.push((field, Some((formula, error)))),
                Err(error) => return Err(error),
            }
        }
        equations.iter().for_each(|it| self.match_up_to_equations(&it.right, &it.left, Matching::Likely));
        for (field, failure) in waiting {
            match failure {
                Some((formula, error)) if formula == self.resolve(&formula) => return Err(error),
                _ => typed.extend(self.premise(field, false, span)?),
            }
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
            Role::Implicit => message!["state the type of a premise, or of the whole, as in `(… : …)`"],
            _ => message![format!("write the variables before the premises: {in_full}")],
        };
        let FormulaKind::Member(term, domain) = formula.kind() else {
            return Ok(Inferred { term: Term::scissors(), what, advice });
        };
        let mut term = self.resolve(term);
        if term.info().has_unknowns() {
            if !self.mode.inferring && self.absurdity(Effort::QUICK).is_ok() {
                term = Term::scissors();
            }
        } else if let Err(error) = self.value_of_type(&term, domain, used.span) {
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
        if fields.is_empty() || is_complete {
            return Ok(None);
        }
        let (arguments, rest) = branch.arguments();
        let is_ignored = branch.payload.name == Name::ANONYMOUS && !rest.term.mentions(branch.payload);
        let named: Vec<(Name, Var)> = match labels_for(fields, arguments.len()) {
            Some(labels) if is_ignored || arguments.len() == 1 => labels.into_iter().zip(arguments).collect(),
            None if is_ignored && arguments.len() == 1 => Vec::new(),
            _ if let Some(label) = only_tuple(fields, arguments.len()) => vec![(label, branch.payload)],
            _ => {
                let used = Use { rule: branch.constructor, goal: stated, span: branch.span };
                let count = if is_ignored { arguments.len() } else { arguments.len().min(1) };
                return Err(self.miscounted(&used, fields, count, "this pattern gives it"));
            }
        };
        let var =
            |label: Name| field(&named, label).copied().unwrap_or_else(|| Var::fresh(Name::ANONYMOUS, Sort::Value));
        let vars: Vec<(Name, Var)> = fields.iter().map(|(label, _)| (*label, var(*label))).collect();
        let payload = Var::fresh(Name::ANONYMOUS, Sort::Value);
        self.complete(Place::Branch(branch.payload), Completion::Fields(payload, vars.clone()));
        Ok(Some(branch.taking_apart(payload, vars)))
    }

    fn rule_as_written(&mut self, used: &Use) -> Option<relation::InferenceRule> {
        let goal = self.resolve(used.goal);
        let FormulaKind::Named(name, _, args) = goal.kind() else { return None };
        relation::rule(name, args, used.rule)
    }

    /// "the rule is …", for a note.
    fn quoted(&mut self, used: &Use) -> Option<Message> {
        let rule = self.rule_as_written(used).filter(|_| !self.mode.speculating)?;
        let statement =
            rule.premises.into_iter().rfold(rule.conclusion, |to, from| Formula::arrow(from, Effect::Total, to));
        Some(self.tidied(message![used.rule, " is ", &statement]))
    }

    fn no_such_rule(&self, used: &Use, cases: &[(Name, Formula)]) -> Error {
        let error = self.error(ErrorKind::Type, used.span, message![used.span, " is built by no rule of ", used.goal]);
        match closest(used.rule, cases.iter().map(|it| it.0)) {
            Some(suggestion) => error.note(message!["did you mean ", suggestion, "?"]),
            None => {
                let names = cases.iter().flat_map(|(name, _)| message![", ", *name]).skip(1);
                error.note(message!["its rules are "].into_iter().chain(names).collect())
            }
        }
    }

    fn miscounted(&mut self, used: &Use, fields: &[(Name, Formula)], count: usize, given: &str) -> Error {
        let premises = fields.iter().filter(|(label, _)| Role::at(*label) == Role::Premise).count();
        let text = format!(" has {}, but {given} {}", counted(premises, "premise"), counted(count, "argument"));
        let mut error = Error::new(ErrorKind::Type, used.span, message!["the rule ", used.rule, text]);
        if let Some(missing) = self.rule_as_written(used).and_then(|rule| rule.premises.get(count).cloned()) {
            error = error.note(self.tidied(message!["the first that is missing is ", &missing]));
        }
        error.notes.extend(self.quoted(used));
        match fields.iter().any(|(label, _)| Role::at(*label).is_in_parentheses()) {
            true => error.note(message![format!("with its variables, it is written {}", in_full(used.rule, fields))]),
            false => error,
        }
    }

    /// The error for an index that the rule cannot have, whatever its open variables are.
    fn clash(&mut self, equations: &[&Equation], used: &Use) -> Option<Error> {
        equations.iter().filter(|_| !self.mode.speculating).collect::<Vec<_>>().into_iter().find_map(|equation| {
            let equation = self.resolve(*equation);
            let is_hopeless = !equation.info().has_unknowns()
                || self.speculate(|checker| checker.scoped(|it| it.refuted(&equation, used.span))).is_some();
            let error = is_hopeless.then(|| self.attempt(|it| it.establish(&equation, used.span)).err()).flatten()?;
            Some(self.unfit_index(error, &equation, used))
        })
    }

    fn refuted(&mut self, equation: &Equation, span: Span) -> Result<Typed> {
        self.establish(&equation.negated(), span).map(|()| Rule::Top(Term::scissors()).into())
    }

    fn unfit_index(&mut self, error: Error, equation: &Equation, used: &Use) -> Error {
        let Some(rule) = self.rule_as_written(used).filter(|_| error.kind == ErrorKind::Equation) else { return error };
        if self.mode.speculating {
            return error;
        }
        let text =
            message!["the rule ", used.rule, " concludes ", &rule.conclusion, ", which does not fit ", used.goal];
        let mut notes =
            vec![self.tidied(message!["the index ", &equation.left, " would have to be ", &equation.right])];
        notes.extend(error.notes.into_iter().filter(|_| !self.resolve(equation).info().has_unknowns()));
        Error { notes, goal: error.goal, ..self.error(ErrorKind::Equation, used.span, text) }
    }
}
