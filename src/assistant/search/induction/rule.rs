//! Lemmas in the form in which the search calls them.

use super::triggers::Trigger;
use crate::assistant::counterexamples::is_plain;
use crate::assistant::search::shapes::{as_equation, unfolded};
use crate::assistant::search::theory::{Head, Id, LARGEST_WRITTEN, Literal, Statement, Theory, types};
use crate::trusted::calculus::*;
use std::rc::Rc;

#[derive(Clone)]
pub enum Callee {
    /// A definition or a hypothesis.
    Known(Term),
    /// One that the search has proved, by its number.
    Found(usize),
    /// The statement that is being proved.
    Itself,
    /// Another of the statements that are being proved together, by its number.
    Member(usize),
    /// One of its quantified premises, by its number.
    Premise(usize),
    Arithmetic,
}

#[derive(Clone, Copy)]
pub enum Parameter {
    /// By its number.
    Variable(usize),
    /// An equation, which `✂` proves.
    Premise,
    /// A quantified equation, by its number.
    Universal(usize),
    /// Any other hypothesis. A recursive call passes it on as it is.
    Unchanged(Var),
}

#[derive(Clone)]
pub struct Rule {
    pub callee: Callee,
    pub variables: Vec<Id>,
    pub parameters: Vec<Parameter>,
    /// The variables that an unchanged hypothesis speaks of, which cannot change either.
    pub fixed: Vec<Id>,
    pub statement: Statement,
    /// The premises that hold for all values of one more variable.
    pub universal: Vec<Rc<Rule>>,
    /// If it is being proved together with the caller: the variables, of which one must be given a part of its subject.
    pub subjects: Option<Vec<usize>>,
    /// The definitions that it speaks of, but for those that any lemma may.
    pub functions: Vec<u32>,
    pub triggers: Vec<Trigger>,
}

impl Rule {
    /// A rule that takes its variables, and then the proofs of its premises.
    pub fn stating(theory: &mut Theory, callee: Callee, statement: &Statement) -> Rule {
        let variables = theory.variables_of(statement.terms());
        let premises = statement.premises.iter().map(|_| Parameter::Premise);
        let parameters = (0..variables.len()).map(Parameter::Variable).chain(premises).collect();
        Rule::new(theory, callee, variables, parameters, statement.clone())
    }

    /// With one more premise: that the claim holds for all values of the variable.
    pub fn assuming_for_all(mut self, theory: &mut Theory, variable: Id, claim: Literal) -> Rule {
        let (callee, parameters) = (Callee::Premise(self.universal.len()), vec![Parameter::Variable(0)]);
        self.parameters.push(Parameter::Universal(self.universal.len()));
        self.universal.push(Rule::new(theory, callee, vec![variable], parameters, claim.into()).into());
        self
    }

    pub fn speaks_only_of(&self, functions: &[u32]) -> bool {
        self.functions.iter().all(|it| functions.contains(it))
    }

    pub fn called_as(self, theory: &mut Theory, callee: Callee) -> Rule {
        let Rule { variables, parameters, fixed, statement, universal, .. } = self;
        Rule { fixed, universal, ..Rule::new(theory, callee, variables, parameters, statement) }
    }

    /// Whether it is an equation under one quantifier, about one of these variables on which a proof may recur.
    pub fn varies_with(&self, theory: &mut Theory, variables: &[Id]) -> bool {
        let mentioned = theory.variables_of(self.statement.terms());
        matches!(self.parameters[..], [Parameter::Variable(_)])
            && variables.iter().any(|it| mentioned.contains(it) && types::is_recursive(&theory.type_of(*it)))
    }

    /// One fact, which `arith` proves where it is used.
    pub fn by_arithmetic(conclusion: Option<Literal>) -> Rule {
        let (variables, parameters, fixed, universal, subjects, functions, triggers, premises) = Default::default();
        let statement = Statement { premises, conclusion };
        Rule {
            callee: Callee::Arithmetic,
            variables,
            parameters,
            fixed,
            statement,
            universal,
            subjects,
            functions,
            triggers,
        }
    }

    /// There is none unless the formula is an equation or `⊥`, under data, equations, and the `others` in their order.
    pub fn read(theory: &mut Theory, callee: Callee, formula: &Formula, others: &[Var]) -> Option<Rule> {
        let (mut others, mut fixed, mut universal) = (others.iter(), Vec::new(), Vec::new());
        let (mut variables, mut parameters, mut premises) = (Vec::new(), Vec::new(), Vec::new());
        let mut formula = unfolded(formula);
        let conclusion = loop {
            let (domain, var, mut rest) = match (formula.as_product(), formula.kind()) {
                (Some((_, _, Effect::Partial, _)), _) | (_, FormulaKind::Arrow(_, Effect::Partial, _)) => return None,
                (Some((binder, domain, _, body)), _) => {
                    let var = binder.fresh();
                    (domain, var, body.open(var))
                }
                (_, FormulaKind::Arrow(from, _, to)) => {
                    (from.clone(), Var::fresh(Name::ANONYMOUS, Sort::Value), to.clone())
                }
                (_, FormulaKind::Forall(binder, body)) if binder.sort != Sort::Term => {
                    formula = unfolded(&body.open(binder.fresh()));
                    continue;
                }
                (_, FormulaKind::Bottom) => break None,
                _ => break Some(theory.import_equation(&as_equation(&formula)?)),
            };
            if let Some(equation) = as_equation(&domain) {
                premises.push(theory.import_equation(&equation));
                parameters.push(Parameter::Premise);
            } else if is_plain(&domain) {
                let simple_type = theory.simple(&domain);
                parameters.push(Parameter::Variable(variables.len()));
                variables.push(theory.variable(var, simple_type));
            } else if let Some(premise) = Rule::read(theory, Callee::Premise(universal.len()), &domain, &[])
                && premise.varies_with(theory, &variables)
            {
                others.next();
                parameters.push(Parameter::Universal(universal.len()));
                universal.push(premise.into());
            } else {
                let other = *others.next()?;
                parameters.push(Parameter::Unchanged(other));
                fixed.extend(variables.iter().filter(|it| theory.as_var(**it).is_some_and(|it| domain.mentions(it))));
                rest = rest.substitute(&[(var, other.into())]);
            }
            formula = unfolded(&rest);
        };
        let statement = Statement { premises, conclusion };
        Some(Rule { fixed, universal, ..Rule::new(theory, callee, variables, parameters, statement) })
    }

    fn new(
        theory: &mut Theory,
        callee: Callee,
        variables: Vec<Id>,
        parameters: Vec<Parameter>,
        statement: Statement,
    ) -> Rule {
        let normal = statement
            .map(|term| Some(theory.normalise(term)).filter(|it| theory.size(*it) <= LARGEST_WRITTEN).unwrap_or(term));
        let (fixed, universal, subjects, triggers) = Default::default();
        let is_particular = |term: Id| match theory.head(term) {
            head @ Head::Call(function) => theory
                .global(head)
                .filter(|it| !theory.support.provides(*it) && !theory.is_arithmetic(head))
                .map(|_| function),
            _ => None,
        };
        let functions = theory.subterms(statement.terms()).into_iter().filter_map(is_particular).collect();
        let mut rule =
            Rule { callee, variables, parameters, fixed, statement, universal, subjects, functions, triggers };
        rule.triggers = rule.choose_triggers(theory, &normal);
        rule
    }
}
