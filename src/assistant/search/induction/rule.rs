//! Lemmas in the form in which the search calls them, and the patterns that suggest their arguments.

use super::model::{Class, Graph, State};
use crate::assistant::counterexamples::is_plain;
use crate::assistant::search::shapes::{as_equation, unfolded};
use crate::assistant::search::theory::{Args, Head, Id, LARGEST_WRITTEN, Literal, Statement, Theory, types};
use crate::trusted::calculus::*;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// How many matches of one pattern are kept.
const MOST_MATCHES: usize = 200;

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

/// Patterns that must all be in the graph.
#[derive(Clone)]
pub struct Trigger {
    patterns: Vec<Id>,
    /// Where an instance would match again, and so on for ever: terms that must be in the graph too.
    pub required: Args,
}

/// A class for each variable of a rule, as far as they are known.
pub type Binding = Args<Option<Class>>;

/// The nodes of a graph, by their heads.
pub struct Heads(FxHashMap<Head, Vec<Class>>);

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

    fn choose_triggers(&self, theory: &Theory, normal: &Statement) -> Vec<Trigger> {
        let conditions: Vec<Id> = normal.premises.iter().flat_map(|it| it.sides()).collect();
        let sides: Vec<Id> = normal.conclusion.iter().flat_map(|it| it.sides()).collect();
        let missing = |patterns: &[Id]| {
            let bound = theory.variables_of(patterns.iter().copied());
            self.variables.iter().filter(|variable| !bound.contains(variable)).count()
        };
        let completed = |mut patterns: Vec<Id>| {
            for call in outermost_calls(theory, &conditions) {
                let before = missing(&patterns);
                patterns.push(call);
                patterns.truncate(patterns.len() - usize::from(missing(&patterns) == before));
            }
            Some(patterns).filter(|patterns| missing(patterns) == 0)
        };
        if let Callee::Itself = self.callee {
            // What these leave open is filled with the parameters and their parts.
            let calls = [outermost_calls(theory, &sides), unknowns(theory, &conditions)].concat();
            let starts = calls.into_iter().map(|call| vec![call]);
            return starts.chain([Vec::new()]).map(|patterns| Trigger { patterns, required: Args::new() }).collect();
        }
        let from_side = |(side, other): (&Id, &Id)| {
            let is_larger_instance = |part: &Id| {
                let mut bound = Vec::new();
                theory.matches(*side, *part, &mut bound)
                    && (bound.iter().all(|it| !theory.is_value(it.1)) || bound.iter().any(|it| theory.size(it.1) > 1))
            };
            let loops =
                theory.size(*side) < theory.size(*other) && theory.subterms([*other]).iter().any(is_larger_instance);
            let required = if loops { theory.args(*other) } else { Args::new() };
            Some(Trigger { patterns: completed(vec![*side]).filter(|_| theory.head(*side).computes())?, required })
        };
        let mut triggers: Vec<Trigger> = sides.iter().zip(sides.iter().rev()).filter_map(from_side).collect();
        // Not every sum is worth reading as a call of something else.
        let is_telling = |it: &Trigger| {
            let head = theory.head(it.patterns[0]);
            !theory.is_arithmetic(head) && !theory.is_connective(head)
        };
        if triggers.iter().any(is_telling) {
            triggers.retain(is_telling);
        } else if let Some(side) = triggers.first().map(|it| it.patterns[0]) {
            // Arithmetic needs no sum to be written just so. It is enough that its terms are there.
            let patterns = Some(unknowns(theory, &[side])).filter(|it| !it.is_empty()).and_then(completed);
            triggers.extend(patterns.map(|patterns| Trigger { patterns, required: Args::new() }));
        }
        // If `f` undoes `g`, then any call of `g` is worth undoing.
        if let [left, right] = sides[..]
            && let [inner] = theory.args(left)[..]
            && (theory.head(inner).computes() && theory.args(inner)[..] == [right] && self.variables == [right])
        {
            triggers.push(Trigger { patterns: vec![inner], required: Args::new() });
        }
        if triggers.is_empty() {
            let patterns = completed(outermost_calls(theory, &sides));
            triggers.extend(patterns.map(|patterns| Trigger { patterns, required: Args::new() }));
        }
        triggers
    }

    pub fn matches(&self, trigger: &Trigger, graph: &Graph, heads: &Heads, theory: &mut Theory) -> Vec<Binding> {
        let mut bindings = vec![Binding::from_elem(None, self.variables.len())];
        for pattern in &trigger.patterns {
            let mut found = Vec::new();
            for binding in &bindings {
                for node in heads.0.get(&theory.head(*pattern)).into_iter().flatten() {
                    self.match_node(*pattern, *node, binding, graph, theory, &mut found);
                }
            }
            bindings = found;
        }
        bindings
    }

    fn match_node(
        &self,
        pattern: Id,
        node: Class,
        binding: &Binding,
        graph: &Graph,
        theory: &mut Theory,
        found: &mut Vec<Binding>,
    ) {
        if found.len() >= MOST_MATCHES || theory.budget.is_spent() {
            return;
        }
        theory.budget.spend(1);
        let mut bindings = vec![binding.clone()];
        for (pattern, class) in theory.args(pattern).into_iter().zip(&graph.nodes[node as usize].args) {
            if let Some(at) = self.variables.iter().position(|variable| *variable == pattern) {
                let class = graph.find(*class);
                bindings.retain_mut(|binding| *binding[at].get_or_insert(class) == class);
                continue;
            }
            let (head, mut extended) = (theory.head(pattern), Vec::new());
            for (member, _) in graph.members(*class).filter(|(_, it)| it.head == head && it.state != State::Duplicate) {
                for binding in &bindings {
                    deep(|| self.match_node(pattern, member, binding, graph, theory, &mut extended));
                }
            }
            bindings = extended;
        }
        found.extend(bindings);
    }
}

fn outermost_calls(theory: &Theory, terms: &[Id]) -> Vec<Id> {
    let calls = |term: &Id| match theory.head(*term).computes() {
        true => vec![*term],
        false => deep(|| outermost_calls(theory, &theory.args(*term))),
    };
    terms.iter().flat_map(calls).collect()
}

/// The outermost calls of functions that `arith` does not know.
fn unknowns(theory: &Theory, terms: &[Id]) -> Vec<Id> {
    let calls = |call: Id| match theory.is_arithmetic(theory.head(call)) || theory.is_connective(theory.head(call)) {
        true => deep(|| unknowns(theory, &theory.args(call))),
        false => vec![call],
    };
    outermost_calls(theory, terms).into_iter().flat_map(calls).collect()
}

impl Trigger {
    pub fn mentions(&self, theory: &Theory, head: Head) -> bool {
        theory.subterms(self.patterns.iter().copied()).into_iter().any(|term| theory.head(term) == head)
    }
}

impl Heads {
    pub fn of(graph: &Graph) -> Heads {
        let mut heads = FxHashMap::<Head, Vec<Class>>::default();
        for (node, class) in graph.nodes.iter().zip(0..) {
            if node.head.computes() && node.state != State::Duplicate {
                heads.entry(node.head).or_default().push(class);
            }
        }
        Heads(heads)
    }
}
