//! Lowering a list of rules to a variant type.

use super::types::Header;
use super::{Locals, Lower, distinct};
use crate::checker::{Error, ErrorKind, Result, message};
use crate::syntax::ast::{self, FormulaKind as F, Ident};
use crate::syntax::relation::{self, Role, Variable};
use crate::trusted::calculus::*;

struct Lowered {
    variables: Vec<Variable>,
    premises: Vec<Formula>,
    /// Each index, and what the conclusion has for it.
    conclusion: Vec<(Var, Term)>,
}

impl Lowered {
    fn mentions(&self, var: Var) -> bool {
        self.variables.iter().map(|it| &it.domain).chain(&self.premises).any(|formula| formula.mentions(var))
            || self.conclusion.iter().any(|(_, term)| term.mentions(var))
    }

    /// Whether it is only another way to write `C[A, B]`.
    fn is_plain(&self) -> bool {
        self.conclusion.is_empty() && self.variables.iter().all(|it| it.role == Role::Data)
    }

    fn plain_payload(&self) -> Formula {
        let mut parts: Vec<_> = self.variables.iter().map(|it| &it.domain).chain(&self.premises).cloned().collect();
        match parts.len() {
            1 => parts.remove(0),
            _ => Formula::record(parts.into_iter().enumerate().map(|(at, it)| (Name::position(at), it)).collect()),
        }
    }
}

impl Lower<'_> {
    pub(super) fn rules(
        &mut self,
        definition: &ast::TypeDefinition,
        header: &Header,
        rules: &[ast::Rule],
        locals: &Locals,
    ) -> Result<Formula> {
        distinct(rules.iter().map(|rule| &rule.name), "rule")?;
        let lower =
            |rule| self.rule(&definition.parameters, header, rule, locals).map_err(|error| undeclared(error, rule));
        let lowered: Vec<Lowered> = rules.iter().map(lower).collect::<Result<_>>()?;
        let is_plain = lowered.iter().all(Lowered::is_plain);
        let payload = |it: &Lowered| match is_plain {
            true => it.plain_payload(),
            false => relation::encode(&it.variables, &it.premises, &it.conclusion),
        };
        Ok(Formula::variant(rules.iter().map(|rule| rule.name.name).zip(lowered.iter().map(payload)).collect()))
    }

    fn rule(
        &mut self,
        parameters: &[ast::Parameter],
        header: &Header,
        rule: &ast::Rule,
        outside: &Locals,
    ) -> Result<Lowered> {
        let (mut locals, mut variables, mut premises) = (outside.clone(), Vec::new(), Vec::new());
        for parameter in parameters {
            if let Some(domain) = &parameter.annotation {
                self.rule_variables(&parameter.names, domain, Role::Implicit, &mut locals, &mut variables)?;
            }
        }
        distinct(rule.variables.iter().flat_map(|it| &it.names), "variable")?;
        for (names, domain) in rule.variables.iter().filter_map(|it| Some((&it.names, it.annotation.as_ref()?))) {
            self.rule_variables(names, domain, Role::Explicit, &mut locals, &mut variables)?;
        }
        let (mut statement, mut named_premises) = (&rule.statement, Vec::new());
        loop {
            statement = match &*statement.kind {
                F::Arrow(premise, _, rest) => {
                    premises.push(self.formula(premise, &locals)?);
                    rest
                }
                F::Dependent(names, domain, _, rest) | F::Forall(names, Some(domain), rest) => {
                    let first = variables.len();
                    self.rule_variables(names, domain, Role::Explicit, &mut locals, &mut variables)?;
                    named_premises.extend(variables[first..].iter().map(|it| (premises.len(), it.var)));
                    rest
                }
                F::Forall(names, None, rest) => {
                    let is_index = |name: &&Ident| variables.iter().any(|it| it.var.name == name.name);
                    names.iter().find(|name| !is_index(name)).map_or(Ok(rest), |name| Err(untyped(*name, rule)))?
                }
                _ => break,
            };
        }
        let conclusion = self.conclusion(header, rule, statement, &locals)?;
        let mut lowered = Lowered { variables, premises, conclusion };
        for at in (0..lowered.variables.len()).rev() {
            let Variable { var, role, .. } = lowered.variables[at];
            match named_premises.iter().find(|(_, named)| *named == var) {
                _ if lowered.mentions(var) => {}
                _ if role == Role::Implicit => drop(lowered.variables.remove(at)),
                Some((place, _)) => lowered.premises.insert(*place, lowered.variables.remove(at).domain),
                None => lowered.variables[at].role = Role::Data,
            }
        }
        Ok(lowered)
    }

    fn rule_variables(
        &mut self,
        names: &[Ident],
        domain: &ast::Formula,
        role: Role,
        locals: &mut Locals,
        variables: &mut Vec<Variable>,
    ) -> Result<()> {
        if let Some(name) = names.iter().find(|it| it.name.is_capitalised()) {
            let text = message!["a rule's variable is a term, so ", name.name, " cannot be one: it is capitalised"];
            return Err(Error::new(ErrorKind::Type, name.span, text).note(message![TYPES_ARE_PARAMETERS]));
        }
        let domain = self.formula(domain, locals)?;
        for name in names {
            let var = Var::fresh(name.name, Sort::Term);
            *locals = locals.with(var);
            variables.push(Variable { var, domain: domain.clone(), role });
        }
        Ok(())
    }

    fn conclusion(
        &mut self,
        header: &Header,
        rule: &ast::Rule,
        conclusion: &ast::Formula,
        locals: &Locals,
    ) -> Result<Vec<(Var, Term)>> {
        let relation = header.name.name;
        let arguments = match &*conclusion.kind {
            F::Named { name, size: None, arguments } if name.name == relation => arguments,
            _ => {
                let text = message!["the rule ", rule.name.name, " must conclude with ", relation];
                let note = message!["its premises come first, each followed by `→`"];
                return Err(Error::new(ErrorKind::Type, conclusion.span, text).note(note));
            }
        };
        header.expect_arguments(arguments.len(), conclusion.span)?;
        let mut indices = Vec::new();
        for (argument, parameter) in arguments.iter().zip(&header.parameters) {
            if parameter.is_index {
                indices.push((parameter.var(), self.term_argument(argument, locals)?));
            } else if !parameter.is(argument, locals) {
                let name = parameter.name.name;
                let text = message![name, " is a parameter of ", relation, ", so each rule concludes with it here"];
                let note = match name.is_capitalised() {
                    true => TYPES_ARE_PARAMETERS.to_owned(),
                    false => format!("a parameter with a type is an index, and may vary: `{relation}({name} : nat)`"),
                };
                return Err(Error::new(ErrorKind::Positivity, argument.span, text).note(message![note]));
            }
        }
        Ok(indices)
    }
}

pub(super) const TYPES_ARE_PARAMETERS: &str = "only terms vary from rule to rule; to index by types, give them codes, as \
     in `type ty = Nat | Bool` and `type expr(t : ty) = Num : nat → expr(Nat) | …`";

fn untyped(name: Ident, rule: &ast::Rule) -> Error {
    let note = match name.name.is_capitalised() {
        true => TYPES_ARE_PARAMETERS.to_owned(),
        false => format!("write `{} ({} : …) : …`", rule.name.name, name.name),
    };
    Error::new(ErrorKind::Type, name.span, message!["the variable ", name.name, " of this rule needs a type"])
        .note(message![note])
}

fn undeclared(error: Error, rule: &ast::Rule) -> Error {
    match error.unknown_name().filter(|name| !name.is_capitalised() && name.as_str().chars().count() <= 3) {
        Some(name) => {
            let advice =
                format!("a variable that is not named as an index is declared: `{} ({name} : …) : …`", rule.name.name);
            Error { notes: vec![message![advice]], ..error }
        }
        None => error,
    }
}
