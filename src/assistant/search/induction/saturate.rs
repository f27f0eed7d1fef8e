//! Closing a case without a split: calls of lemmas and recursive calls, found by matching.

use super::arithmetic::Numbers;
use super::attempt::Proof;
use super::model::{Class, Graph};
use super::recursion::Recursion;
use super::rule::{Callee, Rule};
use super::tableau;
use super::triggers::{Binding, Heads};
use crate::assistant::search::theory::{Args, Id, LARGEST_WRITTEN, Literal, Statement, Theory, types};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// How often arithmetic may add to what calls have taught.
const MOST_CALCULATIONS: usize = 3;

/// How long a chain of calls may be, and by how many nodes the graph may grow.
#[derive(Clone, Copy)]
pub struct Reach {
    rounds: usize,
    growth: usize,
}

impl Reach {
    pub const NEAR: Reach = Reach { rounds: 5, growth: 220 };
    pub const FAR: Reach = Reach { rounds: 9, growth: 1500 };
}

#[derive(Clone)]
pub struct Call {
    pub rule: Rc<Rule>,
    /// One for each variable of the rule.
    pub arguments: Vec<Id>,
    /// That the measure is lower, for a recursive call that rests on one.
    pub descent: Option<Literal>,
    /// For each quantified premise, a variable and the proof for that.
    pub reasons: Vec<(Id, Rc<Proof>)>,
}

/// A leaf of a proof that is being built.
#[derive(Clone)]
pub struct Case {
    /// What the premises and the splits have taught. It holds the goal's sides too.
    pub graph: Graph,
    pub facts: Vec<Literal>,
    /// What the quantified hypotheses say of its variables.
    pub instances: Vec<Literal>,
    pub goal: Option<Literal>,
    /// For each parameter of the recursion: itself, and then the parts that splits have taken from it.
    pub parts: Vec<Vec<Id>>,
}

pub struct Saturated {
    pub graph: Graph,
    pub calls: Vec<Call>,
    pub is_proved: bool,
    /// The sides of the premises that recursive calls and new lemmas still lack.
    pub wanted: Vec<Class>,
    /// For the other calls that wait: the term that each speaks of, and the sides of the premises that it lacks.
    pub conditions: Vec<(Class, Vec<Class>)>,
    /// The tests that are all that a call lacks, where what it would say is absurd.
    pub decisive: Vec<Class>,
    /// The calls that lack only their quantified premises.
    pub deferred: Vec<Call>,
}

/// A call whose premises may not hold yet.
struct Candidate {
    call: Call,
    classes: Args<Class>,
    premises: Vec<([Class; 2], bool)>,
}

impl Call {
    pub fn new(rule: Rc<Rule>, arguments: Vec<Id>) -> Call {
        Call { rule, arguments, descent: None, reasons: Vec::new() }
    }

    fn by_arithmetic(fact: Option<Literal>) -> Call {
        Call::new(Rule::by_arithmetic(fact).into(), Vec::new())
    }

    pub fn bindings(&self) -> Vec<(Id, Id)> {
        self.rule.variables.iter().copied().zip(self.arguments.iter().copied()).collect()
    }

    pub fn instance(&self, theory: &mut Theory) -> Statement {
        let pairs = self.bindings();
        self.rule.statement.map(|term| theory.replace(term, &pairs))
    }

    /// Whether its arguments have the right types, and could be written out.
    fn is_fit(&self, theory: &mut Theory) -> bool {
        if self.arguments.iter().any(|term| theory.size(*term) > LARGEST_WRITTEN) {
            return false;
        }
        let mut instances = types::Instances::new();
        let mut pairs = self.rule.variables.iter().zip(&self.arguments);
        pairs.all(|(variable, term)| {
            let pattern = theory.type_of(*variable);
            theory.has_type(*term, &pattern, &mut instances)
        })
    }

    /// Learns what the call proves, if its premises follow from the graph.
    fn replay(&self, graph: &mut Graph, theory: &mut Theory) {
        let instance = self.instance(theory);
        let follows = match self.rule.callee {
            Callee::Arithmetic => {
                graph.proves(theory, instance.conclusion)
                    || Numbers::read(graph, theory).is_some_and(|it| it.proves(graph, theory, instance.conclusion))
                    || tableau::proves(graph, theory, instance.conclusion)
            }
            _ => instance.premises.iter().chain(&self.descent).all(|premise| graph.proves(theory, Some(*premise))),
        };
        if follows {
            graph.learn(theory, instance.conclusion);
        }
    }
}

impl Case {
    pub fn saturate(
        &self,
        theory: &mut Theory,
        rules: &[Rc<Rule>],
        recursion: Option<&Recursion>,
        reach: Reach,
    ) -> Saturated {
        let (calls, is_proved, wanted, conditions, decisive, deferred) = Default::default();
        let mut state =
            Saturated { graph: self.graph.clone(), calls, is_proved, wanted, conditions, decisive, deferred };
        let (mut seen, mut waiting) = (FxHashSet::default(), Vec::<Candidate>::new());
        let recursion = recursion.filter(|recursion| recursion.has_begun());
        let limit = self.graph.nodes.len() + reach.growth;
        let (mut rounds, mut calculations) = (reach.rounds, 0);
        theory.budget.spend(self.graph.nodes.len());
        for round in 0.. {
            state.is_proved = state.graph.proves(theory, self.goal);
            if state.is_proved || theory.budget.is_spent() {
                break;
            }
            let before = (state.calls.len(), state.graph.nodes.len());
            if round < rounds {
                // The first round is for recursive calls alone, so that lemmas see what those say.
                let lemmas = if (round == 0 && recursion.is_some()) || before.1 > limit { &[] } else { rules };
                for mut candidate in self.candidates(theory, &mut state.graph, lemmas, recursion, &mut seen) {
                    if state.graph.nodes.len() <= limit || matches!(candidate.call.rule.callee, Callee::Itself) {
                        candidate.add_premises(&mut state.graph, theory);
                        waiting.extend(state.call(candidate, theory));
                    }
                }
                state.retry(&mut waiting, theory);
            }
            if before == (state.calls.len(), state.graph.nodes.len()) && (round > 0 || recursion.is_none()) {
                if calculations == MOST_CALCULATIONS || !state.calculate(self.goal, theory) {
                    break;
                }
                state.retry(&mut waiting, theory);
                (rounds, calculations) = (rounds.max(round + 3), calculations + 1);
            }
        }
        if !state.is_proved && !theory.budget.is_spent() && tableau::proves(&state.graph, theory, self.goal) {
            state.calls.push(Call::by_arithmetic(self.goal));
            state.is_proved = true;
        }
        waiting.iter().for_each(|candidate| state.note_waiting(candidate, theory));
        state
    }

    /// The calls that matching suggests and that are not yet `seen`: the recursive ones first, and then the smallest.
    fn candidates(
        &self,
        theory: &mut Theory,
        graph: &mut Graph,
        lemmas: &[Rc<Rule>],
        recursion: Option<&Recursion>,
        seen: &mut FxHashSet<(usize, Args<Class>)>,
    ) -> Vec<Candidate> {
        let followed = recursion.map_or_else(Vec::new, |it| it.followed(self, graph, theory));
        let (heads, mut found) = (Heads::of(graph), Vec::new());
        for (number, rule) in recursion.iter().map(|it| &it.rule).chain(lemmas).enumerate() {
            let own = recursion.filter(|_| number == 0);
            for arguments in self.suggest(rule, own.map(|it| (it, &followed[..])), graph, &heads, theory) {
                let (arguments, classes): (Vec<Id>, Args<Class>) = arguments.into_iter().unzip();
                let mut call = Call::new(rule.clone(), arguments);
                let descends =
                    |positions: &Vec<usize>| recursion.is_some_and(|it| it.descends(&call.arguments, positions, self));
                if rule.subjects.as_ref().is_none_or(descends)
                    && seen.insert((number, classes.clone()))
                    && call.is_fit(theory)
                {
                    call.descent = own.and_then(|it| it.descent(&call.arguments, self, theory));
                    found.push(Candidate { call, classes, premises: Vec::new() });
                }
            }
        }
        let size = |it: &Candidate| it.call.arguments.iter().map(|term| u64::from(theory.size(*term))).sum::<u64>();
        found.sort_by_key(|it| (!matches!(it.call.rule.callee, Callee::Itself), size(it)));
        found
    }

    fn suggest(
        &self,
        rule: &Rule,
        recursion: Option<(&Recursion, &[Binding])>,
        graph: &Graph,
        heads: &Heads,
        theory: &mut Theory,
    ) -> Vec<Vec<(Id, Class)>> {
        let mut suggestions = Vec::new();
        // Nothing in a graph suggests that two variables are equal, but for the goal.
        if recursion.is_none() && rule.statement.conclusion.is_some_and(|it| it.sides()[..] == rule.variables) {
            let with_class = |side: Id| Some((side, graph.lookup(theory, side, &[], &[])?));
            let sides = self.goal.filter(|_| !rule.universal.is_empty()).map(Literal::sides);
            suggestions.extend(sides.and_then(|sides| sides.into_iter().map(with_class).collect::<Option<_>>()));
        }
        for trigger in &rule.triggers {
            for binding in rule.matches(trigger, graph, heads, theory) {
                theory.budget.spend(3);
                let classes: Args<Class> = binding.iter().flatten().copied().collect();
                if let Some((recursion, followed)) = recursion {
                    suggestions.extend(recursion.complete((trigger, &binding, followed), self, graph, theory));
                } else if trigger
                    .required
                    .iter()
                    .all(|it| graph.lookup(theory, *it, &rule.variables, &classes).is_some())
                {
                    suggestions.push(classes.iter().map(|class| (graph.best(*class), *class)).collect());
                }
            }
        }
        suggestions
    }

    /// A few of the calls that still prove the goal. A long chain is tried again without each of its links.
    pub fn needed(&self, theory: &mut Theory, calls: &[Call]) -> Vec<Call> {
        let mut best = self.minimal(theory, calls);
        let is_worth_it = best.len() > 3 && calls.len() < 600;
        for avoided in best.clone().iter().filter(|_| is_worth_it) {
            let is_other = |call: &&Call| !Rc::ptr_eq(&call.rule, &avoided.rule) || call.arguments != avoided.arguments;
            let others: Vec<Call> = calls.iter().filter(is_other).cloned().collect();
            if self.follows(theory, &others, &[]) {
                best = std::cmp::min_by_key(best, self.minimal(theory, &others), Vec::len);
            }
        }
        best
    }

    pub fn follows(&self, theory: &mut Theory, first: &[Call], then: &[Call]) -> bool {
        let mut graph = self.graph.clone();
        first.iter().chain(then).for_each(|call| call.replay(&mut graph, theory));
        graph.proves(theory, self.goal)
    }

    /// Calls of which none can be left out. Early ones are preferred.
    fn minimal(&self, theory: &mut Theory, mut calls: &[Call]) -> Vec<Call> {
        let mut kept: Vec<Call> = Vec::new();
        // The last call of the shortest prefix that suffices is needed.
        while !calls.is_empty() && !self.follows(theory, &[], &kept) {
            let lengths: Vec<usize> = (1..calls.len()).collect();
            let last = lengths.partition_point(|length| !self.follows(theory, &calls[..*length], &kept));
            kept.insert(0, calls[last].clone());
            calls = &calls[..last];
        }
        kept
    }
}

impl Candidate {
    fn add_premises(&mut self, graph: &mut Graph, theory: &mut Theory) {
        let premises = self.call.rule.statement.premises.iter();
        self.premises = premises.map(|it| (self.add(*it, graph, theory), it.holds)).collect();
        self.premises.extend(self.call.descent.map(|it| (it.sides().map(|side| graph.add(theory, side)), true)));
    }

    fn add(&self, literal: Literal, graph: &mut Graph, theory: &mut Theory) -> [Class; 2] {
        literal.sides().map(|side| graph.instantiate(theory, side, &self.call.rule.variables, &self.classes))
    }
}

impl Saturated {
    fn note_waiting(&mut self, Candidate { call, classes, premises }: &Candidate, theory: &Theory) {
        let rule = &call.rule;
        // A premise that is a test is more often false than missing.
        let is_no_test = rule.statement.premises.iter().all(|premise| theory.head(premise.right).computes());
        if matches!(rule.callee, Callee::Itself) || is_no_test || !rule.universal.is_empty() {
            return self.wanted.extend(premises.iter().flat_map(|it| it.0));
        }
        let lacking =
            premises.iter().map(|it| it.0).filter(|[left, right]| self.graph.find(*left) != self.graph.find(*right));
        let lacking: Vec<Class> = lacking.map(|sides| sides[0]).collect();
        let side = |term: Id| self.graph.lookup(theory, term, &rule.variables, classes);
        let Some([Some(subject), outcome]) = rule.statement.conclusion.map(|it| it.sides().map(side)) else { return };
        if lacking.iter().all(|test| self.graph.shape(*test).is_none()) && Some(subject) != outcome {
            let is_absurd = self.graph.shape(subject).is_some()
                && outcome
                    .is_some_and(|it| theory.size(self.graph.best(it)) == 1 && theory.is_value(self.graph.best(it)));
            self.decisive.extend(lacking.first().filter(|_| is_absurd && lacking.len() == 1));
            self.conditions.push((subject, lacking));
        }
    }

    fn retry(&mut self, waiting: &mut Vec<Candidate>, theory: &mut Theory) {
        if !waiting.is_empty() {
            self.graph.close(theory);
            *waiting = waiting.drain(..).filter_map(|candidate| self.call(candidate, theory)).collect();
        }
    }

    /// Learns the goal if it follows by arithmetic, and otherwise what else does. Gives whether there was anything.
    fn calculate(&mut self, goal: Option<Literal>, theory: &mut Theory) -> bool {
        let Some(numbers) = Numbers::read(&self.graph, theory) else { return false };
        if numbers.proves(&self.graph, theory, goal) {
            self.calls.push(Call::by_arithmetic(goal));
            self.graph.learn(theory, goal);
            return true;
        }
        let facts = numbers.consequences(&self.graph, theory);
        facts.iter().for_each(|fact| self.graph.assume(theory, *fact));
        self.calls.extend(facts.iter().map(|fact| Call::by_arithmetic(Some(*fact))));
        !facts.is_empty()
    }

    /// Makes the call, or gives it back if it has to wait for a premise.
    fn call(&mut self, candidate: Candidate, theory: &mut Theory) -> Option<Candidate> {
        if !candidate.premises.iter().all(|(sides, equal)| self.graph.shows(theory, *sides, *equal)) {
            return Some(candidate);
        }
        if !candidate.call.rule.universal.is_empty() {
            self.deferred.push(candidate.call);
            return None;
        }
        match candidate.call.rule.statement.conclusion {
            None => self.graph.is_absurd = true,
            Some(conclusion) => {
                let sides = candidate.add(conclusion, &mut self.graph, theory);
                if conclusion.holds && self.graph.find(sides[0]) == self.graph.find(sides[1]) {
                    return None;
                }
                self.graph.relate(theory, sides, conclusion.holds);
            }
        }
        self.calls.push(candidate.call);
        None
    }
}
