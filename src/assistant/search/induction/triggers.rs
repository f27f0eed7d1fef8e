//! The patterns that suggest the arguments of a lemma, and their matches in a graph.

use super::model::{Class, Graph, State};
use super::rule::{Callee, Rule};
use crate::assistant::search::theory::{Args, Head, Id, Statement, Theory};
use crate::trusted::calculus::deep;
use rustc_hash::FxHashMap;

/// How many matches of one pattern are kept.
const MOST_MATCHES: usize = 200;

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
    pub(super) fn choose_triggers(&self, theory: &Theory, normal: &Statement) -> Vec<Trigger> {
        let conditions: Vec<Id> = normal.premises.iter().flat_map(|it| it.sides()).collect();
        let sides: Vec<Id> = normal.conclusion.iter().flat_map(|it| it.sides()).collect();
        let missing = |patterns: &[Id]| {
            let outcomes = patterns.iter().filter_map(|pattern| self.outcome(theory, *pattern));
            let bound = theory.variables_of(patterns.iter().copied().chain(outcomes));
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
            let mut calls = outermost_calls(theory, &sides);
            let is_all_arithmetic = calls.iter().all(|call| unknowns(theory, &[*call]) != [*call]);
            let inner = if is_all_arithmetic { &sides[..] } else { &[] };
            for call in unknowns(theory, &[inner, &conditions].concat()) {
                calls.extend((!calls.contains(&call)).then_some(call));
            }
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
        // What a call has turned out to be may say all that a lemma about its outcome needs.
        let examined: Vec<Id> = conditions.iter().copied().filter(|it| self.outcome(theory, *it).is_some()).collect();
        if !examined.is_empty() && missing(&examined) == 0 && !triggers.iter().any(is_telling) {
            triggers = vec![Trigger { patterns: examined, required: Args::new() }];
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

    /// The constructor with variables that a premise says this call gives.
    fn outcome(&self, theory: &Theory, call: Id) -> Option<Id> {
        let premise = self.statement.premises.iter().find(|it| it.left == call && it.holds)?;
        Some(premise.right)
            .filter(|it| theory.head(call).computes() && theory.head(*it).is_data() && !theory.is_value(*it))
    }

    pub fn matches(&self, trigger: &Trigger, graph: &Graph, heads: &Heads, theory: &mut Theory) -> Vec<Binding> {
        let mut bindings = vec![Binding::from_elem(None, self.variables.len())];
        for pattern in &trigger.patterns {
            let mut found = Vec::new();
            let outcome = self.outcome(theory, *pattern).filter(|_| !matches!(self.callee, Callee::Itself));
            for binding in &bindings {
                for node in heads.0.get(&theory.head(*pattern)).into_iter().flatten() {
                    let earlier = found.len();
                    self.match_node(*pattern, *node, binding, graph, theory, &mut found);
                    let Some(outcome) = outcome else { continue };
                    let result = graph.members(*node).find(|it| it.1.head == theory.head(outcome)).map(|it| it.0);
                    for (result, binding) in result.into_iter().cycle().zip(found.split_off(earlier)) {
                        self.match_node(outcome, result, &binding, graph, theory, &mut found);
                    }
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
    /// Whether it has a pattern of the same form as the term.
    pub fn mentions(&self, theory: &Theory, term: Id) -> bool {
        let parts = theory.subterms(self.patterns.iter().copied()).into_iter();
        parts.filter(|part| theory.head(*part).computes()).any(|part| theory.matches(term, part, &mut Vec::new()))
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

#[cfg(test)]
#[test]
fn matching_stops_with_the_budget() {
    use crate::assistant::search::{budget::Budget, support::Support, theory::Literal};
    let (workspace, support) = (crate::workspace::Workspace::default(), Support::default());
    let mut theory = Theory::new(&workspace, &support, Budget::new(1_000, workspace.host().clone(), None));
    let [function, argument] = [(); 2].map(|()| theory.fresh(&crate::trusted::calculus::Formula::top()));
    let call = theory.make(Head::Apply, Args::from_slice(&[function, argument]));
    let (rule, mut graph) =
        (Rule::stating(&mut theory, Callee::Found(0), &Literal::equal(call, argument).into()), Graph::default());
    graph.add(&mut theory, call);
    assert_eq!(rule.matches(&rule.triggers[0], &graph, &Heads::of(&graph), &mut theory).len(), 1);
    theory.budget.spend(1_000);
    assert!(rule.matches(&rule.triggers[0], &graph, &Heads::of(&graph), &mut theory).is_empty());
}
