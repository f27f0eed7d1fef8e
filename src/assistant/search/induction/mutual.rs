//! Mutual induction. A statement about one function of a `let rec … and` suggests the same statement about the others,
//! and those that pass their tests are proved together: each may call the others on a part of its subject.

use super::attempt::{Attempt, Found};
use super::explore::product;
use super::generalise::is_plausible;
use super::prover::{Prover, effort};
use super::rule::{Callee, Rule};
use crate::assistant::search::theory::{Head, Id, Statement, Theory, types};
use std::rc::Rc;

const MOST_MEMBERS: usize = 4;
const MOST_ANALOGUES: usize = 81;
const MEMBER_WORK: u64 = 400_000;

/// A statement of the group, and the variable on which it recurs.
struct Member {
    rule: Rule,
    subject: usize,
}

/// The calls in the statement of functions that are defined together with others, each with its group.
fn grouped(theory: &Theory, statement: &Statement) -> Vec<(u32, Vec<u32>)> {
    let mut found = Vec::new();
    for term in theory.subterms(statement.terms()) {
        if let Head::Call(function) = theory.head(term) {
            let group = (function, theory.group_of(function));
            found.extend((group.1.len() > 1 && !found.contains(&group)).then_some(group));
        }
    }
    found
}

/// The term with other functions. A variable that one of them takes gets the type that it wants there.
fn analogue(theory: &mut Theory, term: Id, functions: &[(u32, u32)], variables: &mut Vec<(Id, Id)>) -> Option<Id> {
    let other = |head: Head| functions.iter().find(|it| Head::Call(it.0) == head).map(|it| it.1);
    let (head, mut args) = (other(theory.head(term)).map_or(theory.head(term), Head::Call), theory.args(term));
    if let Some(function) = other(theory.head(term)) {
        let parameters = theory.parameters(function).map(|it| it.0).filter(|it| it.len() == args.len())?;
        for (arg, wanted) in args.iter().zip(&parameters) {
            let is_new = theory.as_var(*arg).is_some() && variables.iter().all(|it| it.0 != *arg);
            if is_new && !theory.has_type(*arg, wanted, &mut Vec::new()) {
                variables.push((*arg, theory.fresh(wanted)));
            }
        }
    }
    for arg in &mut args {
        *arg = analogue(theory, *arg, functions, variables)?;
    }
    Some(theory.make(head, args))
}

fn is_well_typed(theory: &mut Theory, statement: &Statement) -> bool {
    let calls: Vec<Id> =
        theory.subterms(statement.terms()).into_iter().filter(|it| theory.head(*it).computes()).collect();
    calls.into_iter().all(|call| types::is_known(&theory.type_of(call)))
        && statement.conclusion.iter().chain(&statement.premises).all(|literal| {
            let simple_type = theory.type_of(literal.left);
            theory.has_type(literal.right, &simple_type, &mut Vec::new())
        })
}

/// The statement, and then those about the other members of its functions' groups that seem true.
fn members(theory: &mut Theory, statement: &Statement) -> Vec<Member> {
    let groups = grouped(theory, statement);
    let choices = product(&Vec::from_iter(groups.iter().map(|(_, group)| &group[..])), MOST_ANALOGUES);
    let mut statements = vec![theory.canonical(statement)];
    for others in choices {
        let functions: Vec<(u32, u32)> = groups.iter().map(|(own, _)| *own).zip(others).collect();
        let (mut variables, mut is_formed) = (Vec::new(), true);
        let other = statement.map(|term| {
            let other = analogue(theory, term, &functions, &mut variables);
            is_formed &= other.is_some();
            other.unwrap_or(term)
        });
        let other = other.map(|term| theory.replace(term, &variables));
        if is_formed && is_well_typed(theory, &other) {
            let other = theory.canonical(&other);
            statements.extend((!statements.contains(&other) && is_plausible(theory, &other)).then_some(other));
        }
    }
    let member = |statement: &Statement| {
        let rule = Rule::stating(theory, Callee::Itself, statement);
        let heads: Vec<Head> = grouped(theory, statement).iter().map(|it| Head::Call(it.0)).collect();
        let calls = theory.subterms(statement.terms()).into_iter().filter(|it| heads.contains(&theory.head(*it)));
        let taken: Vec<Id> = calls.flat_map(|call| theory.args(call)).collect();
        let subject =
            rule.variables.iter().position(|it| taken.contains(it) && types::is_recursive(&theory.type_of(*it)))?;
        Some(Member { rule, subject })
    };
    statements.iter().take(MOST_MEMBERS).map_while(member).collect()
}

impl Prover<'_> {
    /// Makes lemmas of the statement and its analogues, if they can be proved together.
    pub(super) fn prove_together(&mut self, statement: &Statement) -> bool {
        let mut members = members(&mut self.theory, statement);
        while members.len() > 1 {
            let mut found = Vec::new();
            for at in 0..members.len() {
                match self.within(MEMBER_WORK, |prover| prover.prove_member(&members, at)) {
                    Some(member) => found.push(member),
                    None if at == 0 => return false,
                    None => break,
                }
            }
            if found.len() == members.len() {
                let group = Some(self.found.len());
                found.into_iter().for_each(|member| self.keep(Found { group, ..member }));
                return true;
            }
            members.remove(found.len());
        }
        false
    }

    fn prove_member(&mut self, members: &[Member], own: usize) -> Option<Found> {
        let Member { rule, subject } = &members[own];
        let mut attempt = Attempt::of_lemma(&mut self.theory, rule.clone());
        attempt.recursion.iter_mut().for_each(|recursion| recursion.order = vec![*subject]);
        for (at, other) in members.iter().enumerate().filter(|it| it.0 != own) {
            let rule = other.rule.clone().called_as(&mut self.theory, Callee::Member(at));
            attempt.assumed.push(Rc::new(Rule { subjects: Some(vec![other.subject]), ..rule }));
        }
        let depth = self.ancestors.len();
        self.ancestors.extend(members.iter().map(|member| member.rule.statement.clone()));
        let proof = [effort(3, 0), effort(3, 2)].into_iter().find_map(|effort| self.attempt(&mut attempt, effort));
        self.ancestors.truncate(depth);
        Some(Found::alone(rule.clone(), proof?, &attempt))
    }
}
