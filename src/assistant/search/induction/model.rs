//! Congruence closure with evaluation: a quick model of what `✂` will find, small enough to copy at each split.

use crate::assistant::search::theory::{Args, Blocked, Domain, Head, Id, Literal, Theory, recursive_calls, step};
use crate::trusted::calculus::deep;
use rustc_hash::FxHashMap;

/// A node, which also stands for its class.
pub type Class = u32;

/// Evaluation stops here, since a definition need not terminate.
const MOST_NODES: usize = 4000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum State {
    Fresh,
    /// It waits for the shape of a class, `late` if it has already got past a test.
    Waiting {
        on: Class,
        late: bool,
    },
    /// A variable, a constructor, or a call that will never unfold.
    Inert,
    Unfolded,
    /// Congruence has made it the same as an older node.
    Duplicate,
}

#[derive(Clone)]
pub struct Node {
    pub head: Head,
    pub args: Args<Class>,
    pub state: State,
    parent: Class,
    /// The next in the ring of its class.
    sibling: Class,
    /// Of a root: the member that is a constructor, a record or a function.
    shape: Option<Class>,
    /// Of a root: the term by which a proof names the class.
    best: Id,
}

#[derive(Clone, Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    index: FxHashMap<(Head, Args<Class>), Class>,
    pub apart: Vec<(Class, Class)>,
    pub is_absurd: bool,
    /// Whether there has been a merge since the index was built.
    is_stale: bool,
}

struct Within<'g, 'a>(&'g mut Graph, &'g mut Theory<'a>);

impl<'a> Domain<'a> for Within<'_, 'a> {
    type Item = Class;

    fn theory(&mut self) -> &mut Theory<'a> {
        self.1
    }

    fn build(&mut self, head: Head, args: Args<Class>) -> Class {
        self.0.node(self.1, head, args)
    }

    fn shape(&self, class: Class) -> Option<(Head, Args<Class>)> {
        self.0.shape(class).map(|node| (node.head, node.args.clone()))
    }
}

impl Node {
    /// Whether it is part of what its class evaluates to.
    pub fn is_live(&self) -> bool {
        !matches!(self.state, State::Unfolded | State::Duplicate)
    }
}

impl Graph {
    /// Whether evaluation has been cut short.
    pub fn is_overgrown(&self) -> bool {
        self.nodes.len() >= MOST_NODES
    }

    pub fn find(&self, mut class: Class) -> Class {
        while self.nodes[class as usize].parent != class {
            class = self.nodes[class as usize].parent;
        }
        class
    }

    pub fn shape(&self, class: Class) -> Option<&Node> {
        self.nodes[self.find(class) as usize].shape.map(|shape| &self.nodes[shape as usize])
    }

    pub fn best(&self, class: Class) -> Id {
        self.nodes[self.find(class) as usize].best
    }

    pub fn members(&self, class: Class) -> impl Iterator<Item = (Class, &Node)> {
        let first = self.find(class);
        let next = move |at: &Class| Some(self.nodes[*at as usize].sibling).filter(|next| *next != first);
        std::iter::successors(Some(first), next).map(|at| (at, &self.nodes[at as usize]))
    }

    fn node(&mut self, theory: &mut Theory, head: Head, mut args: Args<Class>) -> Class {
        theory.budget.spend(1);
        args.iter_mut().for_each(|arg| *arg = self.find(*arg));
        let key = (head, args);
        if let Some(known) = self.index.get(&key) {
            return *known;
        }
        let class = self.nodes.len() as Class;
        let best = theory.make(head, key.1.iter().map(|arg| self.best(*arg)).collect());
        let state = if head.computes() { State::Fresh } else { State::Inert };
        let shape = (!head.computes() && !matches!(head, Head::Var(_))).then_some(class);
        self.nodes.push(Node { head, args: key.1.clone(), state, parent: class, sibling: class, shape, best });
        self.index.insert(key, class);
        class
    }

    pub fn add(&mut self, theory: &mut Theory, term: Id) -> Class {
        self.instantiate(theory, term, &[], &[])
    }

    /// Adds the pattern, with a class in place of each of these variables.
    pub fn instantiate(&mut self, theory: &mut Theory, pattern: Id, variables: &[Id], classes: &[Class]) -> Class {
        if let Some(at) = variables.iter().position(|variable| *variable == pattern) {
            return classes[at];
        }
        let parts = theory.args(pattern).into_iter();
        let args = deep(|| parts.map(|arg| self.instantiate(theory, arg, variables, classes)).collect());
        self.node(theory, theory.head(pattern), args)
    }

    /// The class of the pattern's instance, if that is already in the graph.
    pub fn lookup(&self, theory: &Theory, pattern: Id, variables: &[Id], classes: &[Class]) -> Option<Class> {
        if let Some(at) = variables.iter().position(|variable| *variable == pattern) {
            return Some(self.find(classes[at]));
        }
        let parts = theory.args(pattern).into_iter();
        let args = deep(|| parts.map(|arg| self.lookup(theory, arg, variables, classes)).collect::<Option<_>>())?;
        self.index.get(&(theory.head(pattern), args)).map(|class| self.find(*class))
    }

    pub fn assume(&mut self, theory: &mut Theory, literal: Literal) {
        let sides = literal.sides().map(|side| self.add(theory, side));
        self.relate(theory, sides, literal.holds);
        if literal.holds && theory.head(literal.left).computes() {
            self.name_parts(theory, literal.right, sides[1]);
        }
    }

    /// Where a pattern names the parts of a call's result, a lemma must speak of them as projections of that call.
    fn name_parts(&mut self, theory: &mut Theory, pattern: Id, whole: Class) {
        for (part, head) in theory.parts(pattern) {
            let (variable, projected) = (self.add(theory, part), self.node(theory, head, Args::from_slice(&[whole])));
            self.merge(theory, variable, projected);
            self.nodes[projected as usize].state = State::Inert;
            for node in [whole].into_iter().chain(theory.as_var(part).map(|_| variable)) {
                self.nodes[node as usize].state = State::Unfolded;
            }
        }
    }

    /// Assumes a literal, or `⊥`.
    pub fn learn(&mut self, theory: &mut Theory, fact: Option<Literal>) {
        match fact {
            Some(literal) => self.assume(theory, literal),
            None => self.is_absurd = true,
        }
    }

    /// The arguments with which a call calls its own function, and the class for which it then waits, if any.
    pub fn recursive_calls(
        &mut self,
        theory: &mut Theory,
        head: Head,
        args: &[Class],
    ) -> (Vec<Args<Class>>, Option<Class>) {
        let (calls, waits_for) = recursive_calls(&mut Within(self, theory), (head, args), &[head]);
        (calls.into_iter().map(|call| call.1).collect(), waits_for)
    }

    pub fn relate(&mut self, theory: &Theory, [left, right]: [Class; 2], equal: bool) {
        if equal { self.merge(theory, left, right) } else { self.apart.push((left, right)) }
    }

    fn merge(&mut self, theory: &Theory, left: Class, right: Class) {
        let mut pending = vec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (self.find(left) as usize, self.find(right) as usize);
            let Ok([root, other]) = self.nodes.get_disjoint_mut([left.min(right), left.max(right)]) else { continue };
            other.parent = root.parent;
            std::mem::swap(&mut root.sibling, &mut other.sibling);
            root.best = std::cmp::min_by_key(root.best, other.best, |term| theory.cost(*term));
            let shapes = root.shape.zip(other.shape);
            root.shape = root.shape.or(other.shape);
            self.is_stale = true;
            if let Some((ours, theirs)) = shapes.map(|(a, b)| (&self.nodes[a as usize], &self.nodes[b as usize])) {
                match (ours.head, theirs.head) {
                    (Head::Con(a), Head::Con(b)) if a != b => self.is_absurd = true,
                    (a, b) if a == b && a.is_data() => {
                        pending.extend(ours.args.clone().into_iter().zip(theirs.args.clone()))
                    }
                    _ => {}
                }
            }
        }
    }

    /// Evaluates and merges until nothing more follows.
    pub fn close(&mut self, theory: &mut Theory) {
        loop {
            let (mut at, mut has_moved) = (0, false);
            while at < self.nodes.len().min(MOST_NODES) && !self.is_absurd {
                let is_ready = match self.nodes[at].state {
                    State::Waiting { on, .. } => self.shape(on).is_some(),
                    state => state == State::Fresh,
                };
                if is_ready {
                    self.evaluate(theory, at);
                    has_moved = true;
                }
                at += 1;
            }
            theory.budget.spend(at / 16);
            if self.is_absurd || !(has_moved || self.is_stale) {
                break;
            }
            if self.is_stale {
                self.reindex(theory);
            }
        }
        self.is_absurd |= self.apart.iter().any(|(left, right)| self.find(*left) == self.find(*right));
    }

    fn evaluate(&mut self, theory: &mut Theory, at: usize) {
        let (head, args) = (self.nodes[at].head, self.nodes[at].args.clone());
        self.nodes[at].state = match step(&mut Within(self, theory), head, &args) {
            Ok(result) => {
                self.merge(theory, at as Class, result);
                State::Unfolded
            }
            Err(Blocked::On { item, late }) => State::Waiting { on: item, late },
            Err(Blocked::ForGood) => State::Inert,
        };
    }

    /// Files again each node whose arguments have been merged, and merges it with any that it then equals.
    fn reindex(&mut self, theory: &mut Theory) {
        self.is_stale = false;
        theory.budget.spend(self.nodes.len() / 8);
        for at in 0..self.nodes.len() {
            let node = &self.nodes[at];
            if node.state == State::Duplicate || node.args.iter().all(|arg| self.nodes[*arg as usize].parent == *arg) {
                continue;
            }
            let (head, args): (_, Args<Class>) = (node.head, node.args.iter().map(|arg| self.find(*arg)).collect());
            let term = theory.make(head, args.iter().map(|arg| self.best(*arg)).collect());
            let root = self.find(at as Class) as usize;
            self.nodes[root].best = std::cmp::min_by_key(self.nodes[root].best, term, |term| theory.cost(*term));
            self.nodes[at].args = args.clone();
            let twin = *self.index.entry((head, args)).or_insert(at as Class);
            if twin != at as Class {
                self.nodes[at].state = State::Duplicate;
                self.merge(theory, twin, at as Class);
            }
        }
    }

    /// Whether some value would have to contain itself.
    pub fn has_cycle(&self) -> bool {
        fn visit(graph: &Graph, class: Class, finished: &mut [Option<bool>]) -> bool {
            let Some(shape) = graph.shape(class).filter(|shape| shape.head.is_data()) else { return false };
            let root = graph.find(class) as usize;
            if let Some(is_finished) = finished[root] {
                return !is_finished;
            }
            finished[root] = Some(false);
            let found = deep(|| shape.args.iter().any(|arg| visit(graph, *arg, finished)));
            finished[root] = Some(true);
            found
        }
        let mut finished = vec![None; self.nodes.len()];
        (0..self.nodes.len() as Class).any(|class| visit(self, class, &mut finished))
    }

    /// Whether the closed graph shows the two classes to be `equal`, or to be apart.
    pub fn shows(&self, theory: &mut Theory, [left, right]: [Class; 2], equal: bool) -> bool {
        if equal || self.is_absurd {
            return self.is_absurd || self.find(left) == self.find(right);
        }
        let mut supposed = self.clone();
        theory.budget.spend(self.nodes.len() / 2);
        supposed.merge(theory, left, right);
        supposed.close(theory);
        supposed.is_absurd || supposed.has_cycle()
    }

    /// The same for a literal, or for `⊥`.
    pub fn proves(&mut self, theory: &mut Theory, goal: Option<Literal>) -> bool {
        let goal = goal.map(|goal| (goal.sides().map(|side| self.add(theory, side)), goal.holds));
        self.close(theory);
        self.is_absurd || goal.is_some_and(|(sides, equal)| self.shows(theory, sides, equal)) || self.has_cycle()
    }
}
