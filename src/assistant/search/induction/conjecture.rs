//! Lemmas that a stuck case suggests: terms that testing finds equal and the graph does not, made as general as
//! testing allows.

use super::laws::links::{Question, between};
use super::laws::partition;
use super::model::{Class, Graph};
use super::saturate::{Case, Saturated};
use crate::assistant::search::support::Word;
use crate::assistant::search::theory::{Args, Head, Id, LARGEST_WRITTEN, Literal, SAMPLES, Statement, Theory, numbers};
use crate::trusted::calculus::deep;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// On how many samples two classes must agree.
const FINGERPRINT: usize = 16;
const LARGEST_SIDE: u32 = 24;
/// How many ways of writing one class are kept.
const MOST_FORMS: usize = 6;
const MOST_EQUATIONS: usize = 40;
const MOST_SUMMANDS: usize = 12;
const MOST_OBSERVATIONS: usize = 24;

/// The evaluated terms of a graph's classes.
pub struct Forms<'g> {
    graph: &'g Graph,
    smallest: Vec<Option<Id>>,
}

impl<'g> Forms<'g> {
    pub fn new(theory: &mut Theory, graph: &'g Graph) -> Self {
        let (mut forms, mut has_changed) = (Forms { graph, smallest: vec![None; graph.nodes.len()] }, true);
        while std::mem::take(&mut has_changed) {
            for at in 0..graph.nodes.len() as Class {
                let Some(term) = forms.of_node(theory, at) else { continue };
                let rank = |term: Id| (!theory.head(term).is_data(), theory.cost(term));
                let known = &mut forms.smallest[graph.find(at) as usize];
                if known.is_none_or(|known| rank(term) < rank(known)) {
                    (*known, has_changed) = (Some(term), true);
                }
            }
        }
        forms
    }

    fn of(&self, class: Class) -> Option<Id> {
        self.smallest[self.graph.find(class) as usize]
    }

    /// A variable that has been split is no longer a way of writing its class.
    fn is_usable(&self, at: Class) -> bool {
        let node = &self.graph.nodes[at as usize];
        node.is_live() && !(matches!(node.head, Head::Var(_)) && self.graph.shape(at).is_some())
    }

    fn of_node(&self, theory: &mut Theory, at: Class) -> Option<Id> {
        let node = self.is_usable(at).then(|| &self.graph.nodes[at as usize])?;
        let args = node.args.iter().map(|arg| self.of(*arg)).collect::<Option<_>>()?;
        Some(theory.make(node.head, args))
    }

    /// The node's term, and the same with each other call that its last argument is known to equal.
    fn variants(&self, theory: &mut Theory, at: Class) -> Vec<Id> {
        let Some(term) = self.of_node(theory, at) else { return Vec::new() };
        let (node, mut found) = (&self.graph.nodes[at as usize], vec![term]);
        let last = node.args.last().filter(|_| node.head.computes() && !theory.is_arithmetic(node.head));
        for (member, _) in last.into_iter().flat_map(|it| self.graph.members(*it)).filter(|it| it.1.head.computes()) {
            let mut args = theory.args(term);
            args.pop();
            args.extend(self.of_node(theory, member));
            let variant = (args.len() == node.args.len()).then(|| theory.make(node.head, args));
            found.extend(variant.filter(|it| !found.contains(it) && found.len() < 3));
        }
        found
    }

    /// The smallest few. A class that lies on the `path` to here is not entered again.
    fn several(&self, theory: &mut Theory, class: Class, path: &mut Vec<Class>) -> Vec<Id> {
        let mut found: Vec<Id> = self.of(class).into_iter().collect();
        if path.contains(&self.graph.find(class))
            || path.len() > 6
            || found.iter().any(|it| theory.is_value(*it) && !path.is_empty())
        {
            return found;
        }
        path.push(self.graph.find(class));
        let mut members: Vec<_> = self.graph.members(class).filter(|(at, _)| self.is_usable(*at)).collect();
        members.sort_by_key(|member| member.0);
        for (_, node) in members.into_iter().take(if path.len() < 4 { 3 } else { 2 }) {
            let mut choices = vec![Args::new()];
            for arg in &node.args {
                let forms = self.several(theory, *arg, path);
                let longer = |start: &Args, form: &Id| start.iter().chain([form]).copied().collect();
                let extended = choices.iter().flat_map(|start| forms.iter().take(3).map(move |it| longer(start, it)));
                choices = extended.take(2 * MOST_FORMS).collect();
            }
            found.extend(choices.into_iter().map(|args| theory.make(node.head, args)));
        }
        path.pop();
        found.sort_by_key(|term| (theory.cost(*term), *term));
        found.dedup();
        found.truncate(MOST_FORMS);
        found
    }

    /// What the graph knows beyond evaluation.
    pub fn equations(&self, theory: &mut Theory) -> Vec<Literal> {
        let mut found = Vec::new();
        for at in 0..self.graph.nodes.len() as Class {
            let pair = self.of_node(theory, at).zip(self.of(at)).filter(|(left, right)| left != right);
            found.extend(pair.map(|(left, right)| Literal::equal(left, right)).filter(|it| !found.contains(it)));
        }
        let apart = |(left, right): &(Class, Class)| {
            Some(Literal { left: self.of(*left)?, right: self.of(*right)?, holds: false })
        };
        found.extend(self.graph.apart.iter().filter_map(apart));
        found
    }

    pub fn literal(&self, theory: &Theory, literal: Literal) -> Literal {
        let evaluated = |side: Id| self.of(self.graph.lookup(theory, side, &[], &[])?);
        literal.map(|side| evaluated(side).filter(|it| theory.size(*it) <= LARGEST_WRITTEN).unwrap_or(side))
    }

    fn mark_below(&self, class: Class, marked: &mut [bool]) {
        if !std::mem::replace(&mut marked[self.graph.find(class) as usize], true) {
            let members = self.graph.members(class).filter(|(at, _)| self.is_usable(*at));
            members.flat_map(|(_, node)| &node.args).for_each(|arg| deep(|| self.mark_below(*arg, marked)));
        }
    }
}

/// The classes that the goal, or a premise that is wanted, is made of.
fn relevant(theory: &Theory, forms: &Forms, case: &Case, saturated: &Saturated) -> Vec<bool> {
    let mut is_relevant = vec![false; forms.smallest.len()];
    let sides = case.goal.iter().chain(&case.instances).flat_map(|goal| goal.sides());
    let roots = sides.filter_map(|side| saturated.graph.lookup(theory, side, &[], &[]));
    roots.chain(saturated.wanted.iter().copied()).for_each(|root| forms.mark_below(root, &mut is_relevant));
    for (subject, tests) in &saturated.conditions {
        if is_relevant[saturated.graph.find(*subject) as usize] {
            tests.iter().for_each(|test| forms.mark_below(*test, &mut is_relevant));
        }
    }
    is_relevant
}

/// The laws about the calls on which the case is stuck. Those about each call are kept in `known`.
pub fn laws(
    theory: &mut Theory,
    case: &Case,
    saturated: &Saturated,
    known: &mut FxHashMap<Id, Vec<Statement>>,
) -> Vec<Statement> {
    let (forms, mut found) = (Forms::new(theory, &saturated.graph), Vec::new());
    let is_relevant = relevant(theory, &forms, case, saturated);
    let nodes = (0..is_relevant.len() as Class).filter(|at| is_relevant[saturated.graph.find(*at) as usize]);
    let terms: Vec<Id> = nodes.flat_map(|at| forms.variants(theory, at)).take(200).collect();
    for &term in &terms {
        if theory.size(term) <= LARGEST_SIDE && !theory.budget.is_spent() {
            for law in known.entry(term).or_insert_with(|| super::laws::about(theory, term)) {
                found.extend((!found.contains(law)).then(|| law.clone()));
            }
        }
    }
    let is_observation = |term: &&Id| {
        let (head, simple_type) = (theory.head(**term), theory.type_of(**term));
        let is_plain = theory.is_arithmetic(head) || theory.is_connective(head);
        head.computes() && !is_plain && (numbers::is_number(&simple_type) || numbers::is_truth(&simple_type))
    };
    let observations: Vec<Id> = terms.iter().filter(is_observation).copied().take(MOST_OBSERVATIONS).collect();
    for (at, ours) in observations.iter().enumerate() {
        for theirs in &observations[at + 1..] {
            let law = (theory.head(*ours) == theory.head(*theirs)).then(|| partition(theory, [*ours, *theirs]));
            found.extend(law.flatten().filter(|law| !found.contains(law)));
        }
    }
    found
}

/// The links between the questions that the case asks about one value. Those of each pair are kept in `known`.
pub fn links(
    theory: &mut Theory,
    saturated: &Saturated,
    known: &mut FxHashMap<[Head; 2], Vec<Statement>>,
) -> Vec<Statement> {
    let forms = Forms::new(theory, &saturated.graph);
    let terms: Vec<Id> = (0..forms.smallest.len() as Class).filter_map(|at| forms.of_node(theory, at)).collect();
    let questions: Vec<_> = terms.into_iter().filter_map(|term| Some((term, Question::of(theory, term)?))).collect();
    let mut found = Vec::new();
    for ((ours, first), (theirs, second)) in questions.iter().flat_map(|a| questions.iter().map(move |b| (a, b))) {
        if ours != theirs && first.subject == second.subject {
            let fresh = || between(theory, *first, *second).unwrap_or_default();
            for link in known.entry([first.head, second.head]).or_insert_with(fresh) {
                found.extend((!found.contains(link)).then(|| link.clone()));
            }
        }
    }
    found
}

/// The equations `t ≡ u + v` among these terms, each of which comes with its values.
fn sums(theory: &mut Theory, terms: &[(Id, Vec<i64>)]) -> Vec<Literal> {
    let mut found = Vec::new();
    for (at, (first, ours)) in terms.iter().enumerate() {
        for (second, theirs) in &terms[at + 1..] {
            let total = || ours.iter().zip(theirs).map(|(a, b)| a + b);
            if let Some((whole, _)) = terms.iter().find(|it| total().eq(it.1.iter().copied())) {
                found.extend(theory.word(Word::Add, *first, *second).map(|sum| Literal::equal(*whole, sum)));
            }
        }
    }
    theory.budget.spend(terms.len().pow(3) / 16);
    found
}

/// Statements that hold in the case, by testing, and from which the goal might follow. They are not yet general.
pub fn observations(theory: &mut Theory, case: &Case, saturated: &Saturated) -> Vec<Statement> {
    let forms = Forms::new(theory, &saturated.graph);
    let mut premises = Forms::new(theory, &case.graph).equations(theory);
    for learnt in forms.equations(theory) {
        let is_test = theory.is_value(learnt.right) && theory.size(learnt.right) == 1 && theory.size(learnt.left) < 10;
        premises.extend(Some(learnt).filter(|it| is_test && !premises.contains(it) && premises.len() < 10));
    }
    premises.retain(|premise| {
        premise.sides().iter().all(|side| !theory.is_hidden(*side) && theory.size(*side) <= LARGEST_SIDE)
    });
    let sides = premises.iter().flat_map(|premise| premise.sides());
    let columns = theory.columns(&theory.variables_of(sides.chain(forms.smallest.iter().flatten().copied().take(60))));
    let samples: Vec<usize> =
        (0..SAMPLES).filter(|it| theory.satisfies(&premises, &columns, *it)).take(FINGERPRINT).collect();

    let goal = case.goal.and_then(|goal| {
        let [left, right] = goal.sides().map(|side| saturated.graph.lookup(theory, side, &[], &[]));
        left.zip(right).map(|(left, right)| (left, right, goal.holds))
    });
    let mut pairs: Vec<(Class, Class, bool)> = goal.into_iter().collect();
    let is_relevant = relevant(theory, &forms, case, saturated);
    let mut groups = IndexMap::<Vec<Option<Id>>, Vec<Class>, FxBuildHasher>::default();
    for (term, class) in forms.smallest.iter().zip(0..).filter_map(|(term, class)| Some(((*term)?, class))).take(150) {
        if !samples.is_empty() && theory.size(term) <= LARGEST_SIDE && !matches!(theory.head(term), Head::Record(_)) {
            let values: Vec<_> = samples.iter().map(|sample| theory.value(term, &columns, *sample)).collect();
            if values.iter().any(Option::is_some) {
                groups.entry(values).or_default().push(class);
            }
        }
    }
    for group in groups.values() {
        let constant = group.iter().find(|class| forms.of(**class).is_some_and(|term| theory.is_value(term)));
        for (at, left) in group.iter().enumerate() {
            let is_wanted = |right: &&Class| {
                (is_relevant[*left as usize] || is_relevant[**right as usize])
                    && constant.is_none_or(|constant| constant == left || constant == *right)
            };
            pairs.extend(group[at + 1..].iter().filter(is_wanted).take(3).map(|right| (*left, *right, true)));
        }
    }

    let unknown = |(values, group): (&Vec<Option<Id>>, &Vec<Class>)| {
        let members = group.iter().filter(|it| is_relevant[**it as usize]).flat_map(|it| saturated.graph.members(*it));
        let calls = members.filter(|(_, node)| matches!(node.head, Head::Call(_)) && !theory.is_arithmetic(node.head));
        let calls: Vec<Class> = calls.map(|(at, _)| at).collect();
        let term = calls
            .into_iter()
            .filter_map(|at| forms.of_node(theory, at))
            .collect::<Vec<_>>()
            .into_iter()
            .min_by_key(|it| theory.cost(*it))?;
        let values: Vec<i64> = values.iter().map(|it| theory.as_number((*it)?)).collect::<Option<_>>()?;
        let is_fit = theory.support.has_arith && !theory.is_hidden(term) && values.iter().any(|it| *it > 1);
        is_fit.then_some((term, values))
    };
    let unknowns: Vec<_> = groups.iter().filter_map(unknown).take(MOST_SUMMANDS).collect();
    let mut equations = sums(theory, &unknowns);
    for (left, right, holds) in pairs.into_iter().take(MOST_EQUATIONS / 2) {
        let [lefts, rights] = [left, right].map(|class| forms.several(theory, class, &mut Vec::new()));
        for (left, right) in lefts.iter().flat_map(|left| rights.iter().map(move |right| (*left, *right))) {
            let is_fit = |side: Id| theory.size(side) <= LARGEST_SIDE && !theory.is_hidden(side);
            let is_reducible = holds && theory.head(left).is_data() && theory.head(right).is_data();
            let equation = Literal { left, right, holds };
            if is_fit(left) && is_fit(right) && !is_reducible && !equations.contains(&equation) {
                equations.push(equation);
            }
        }
    }
    // What the two sides share will be a variable, so it counts once.
    equations.sort_by_cached_key(|it| theory.subterms(it.sides()).len());
    let conclusions = samples.is_empty().then_some(None).into_iter().chain(equations.into_iter().map(Some));
    conclusions.take(MOST_EQUATIONS).map(|conclusion| Statement { premises: premises.clone(), conclusion }).collect()
}
