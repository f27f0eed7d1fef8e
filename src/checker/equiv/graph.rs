//! Classes of equivalent terms, closed under congruence, with a trail so that leaving a branch is cheap.

use super::trail::Trail;
use super::{SLICE, skeleton};
use crate::trusted::calculus::*;
use crate::trusted::kernel::{Derivation, Environment, Step, reduction};
use rustc_hash::{FxHashMap, FxHasher};
use smallvec::SmallVec;
use std::hash::Hasher;

pub type Id = usize;
/// Most nodes have at most two parts, and as few users.
type Ids = SmallVec<[Id; 2]>;

/// How many nodes the tables have room for at first, which is enough for a small proof.
const ROOM: usize = 56;

/// About what a node takes, with its entries in the tables.
const BYTES_PER_NODE: usize = 640;
const LARGE_TERM: u32 = 1_000;

/// A node with more parts than this is not looked at once for each of them.
const WIDE: usize = 8;

/// Names the functions of two arguments whose calls a graph does not unfold.
pub trait Folding {
    fn keeps_folded(&self, environment: &Environment, function: Global) -> bool;
}

pub struct Graph<'a> {
    pub(super) environment: &'a Environment,
    pub(super) folding: Option<&'a dyn Folding>,
    /// In a folding graph, the hypotheses that its certificates have used, in order. Rolling back leaves them.
    cited: Vec<Equation>,
    pub(super) nodes: Vec<Node>,
    ids: FxHashMap<Term, Id>,
    /// By the hash of a skeleton and the classes of its captures.
    signatures: FxHashMap<u64, Id>,
    pub(super) events: Vec<Event>,
    pub(super) inequations: Vec<(Id, Id)>,
    /// The event that contradicts the context.
    pub(super) absurd: Option<usize>,
    /// Nodes to evaluate, from `next` on.
    pub(super) queue: Vec<Id>,
    pub(super) next: usize,
    /// Nodes whose evaluation would go on if they were known to be values, or (when `true`) records.
    pub(super) wants: Vec<(Id, bool)>,
    /// Whether some term was too costly to evaluate.
    pub(super) gave_up: bool,
    pub(super) futility: Futility,
    /// Work that `propagate` has yet to do; it is empty between calls.
    merges: Vec<(Id, Id, usize)>,
    /// The nodes to look at again, each with whether a part has changed its class.
    stale: Vec<(Id, bool)>,
    trail: Trail<Undo>,
}

pub(super) struct Node {
    pub term: Term,
    pub captures: Ids,
    pub skeleton: u64,
    parent: Id,
    /// An edge of the proof forest, and the event that made it.
    pub edge: Option<(Id, usize)>,
    /// The members of a class form a ring.
    pub sibling: Id,
    pub status: Status,
    // The rest counts only at the root of a class.
    size: usize,
    pub known: Known,
    users: Ids,
    waiting: Ids,
}

impl Drop for Node {
    fn drop(&mut self) {
        memory::give_back(BYTES_PER_NODE);
    }
}

/// What is known of the reductions that lead to no value.
#[derive(Clone, Copy, Default)]
pub(super) struct Futility {
    pub reductions: usize,
    /// Whether the evaluator has met its limits, which reducing closed terms one step at a time would not get past.
    pub of_closed_terms: bool,
    /// How many large terms have turned out to have no smaller form.
    pub shrinkings: u8,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Known {
    /// A member that is a value, and the event that says so unless its syntax does.
    pub value: Option<(Id, Option<usize>)>,
    /// A member that is a λ, or is built from values.
    pub shape: Option<Id>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Status {
    pub stage: Stage,
    pub reduct: Option<Id>,
    /// The scrutinee or the argument on which evaluation is blocked.
    pub blocker: Option<Id>,
    pub is_shape: bool,
    /// For a wide shape, the one event that stands for all that its parts need.
    pub built: Option<usize>,
    /// How many of a wide node's first parts are known to be values.
    values: u32,
    pub totality_tried: bool,
    pub exposed: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Stage {
    /// Nobody needs its value: it is under a binder, or the function part of a call.
    #[default]
    Idle,
    Queued,
    Blocked,
    Done,
}

/// A step of a certificate, and what the kernel must know before it.
pub(super) struct Event {
    pub step: Step,
    pub needs: Vec<Need>,
}

#[derive(Clone, Copy)]
pub(super) enum Need {
    Same(Id, Id),
    Event(usize),
}

enum Undo {
    Node,
    Signature(u64),
    Union { small: Id, large: Id, edge: (Id, Id), users: usize, waiting: usize },
    Known(Id, Known),
    Status(Id, Status),
    User(Id),
    Waiting(Id),
}

#[derive(Clone, Copy)]
pub struct Mark {
    trail: usize,
    events: usize,
    inequations: usize,
    absurd: Option<usize>,
    queue: usize,
    next: usize,
    wants: usize,
    gave_up: bool,
    futility: Futility,
}

impl<'a> Graph<'a> {
    pub fn new(environment: &'a Environment) -> Self {
        Graph {
            environment,
            folding: None,
            cited: Vec::new(),
            nodes: Vec::new(),
            ids: FxHashMap::default(),
            signatures: FxHashMap::default(),
            events: Vec::new(),
            inequations: Vec::new(),
            absurd: None,
            queue: Vec::new(),
            next: 0,
            wants: Vec::new(),
            gave_up: false,
            futility: Futility::default(),
            merges: Vec::new(),
            stale: Vec::new(),
            trail: Trail::new(),
        }
    }

    pub fn folding(environment: &'a Environment, folding: &'a dyn Folding) -> Self {
        Graph { folding: Some(folding), ..Graph::new(environment) }
    }

    pub fn cited(&self) -> &[Equation] {
        &self.cited
    }

    /// Notes that a derivation has this step.
    pub fn cite(&mut self, step: &Step) {
        if let (Some(_), Step::Hypothesis(left, right) | Step::Apart(left, right)) = (self.folding, step) {
            let holds = matches!(step, Step::Hypothesis(..));
            self.cited.push(Equation { left: left.clone(), right: right.clone(), holds });
        }
    }

    pub fn cite_all(&mut self, hypotheses: Vec<Equation>) {
        self.cited.extend(hypotheses);
    }

    pub fn mark(&self) -> Mark {
        Mark {
            trail: self.trail.len(),
            events: self.events.len(),
            inequations: self.inequations.len(),
            absurd: self.absurd,
            queue: self.queue.len(),
            next: self.next,
            wants: self.wants.len(),
            gave_up: self.gave_up,
            futility: self.futility,
        }
    }

    pub fn rollback(&mut self, mark: Mark) {
        while self.trail.len() > mark.trail
            && let Some(undo) = self.trail.pop()
        {
            match undo {
                Undo::Node => drop(self.nodes.pop().map(|node| self.ids.remove(&node.term))),
                Undo::Signature(key) => drop(self.signatures.remove(&key)),
                Undo::Union { small, large, edge: (a, b), users, waiting } => {
                    self.nodes[small].parent = small;
                    self.nodes[large].size -= self.nodes[small].size;
                    self.nodes[large].users.truncate(users);
                    self.nodes[large].waiting.truncate(waiting);
                    self.splice(small, large);
                    let from = if self.nodes[a].edge.is_some_and(|(to, _)| to == b) { a } else { b };
                    self.nodes[from].edge = None;
                }
                Undo::Known(id, known) => self.nodes[id].known = known,
                Undo::Status(id, status) => self.nodes[id].status = status,
                Undo::User(id) => drop(self.nodes[id].users.pop()),
                Undo::Waiting(id) => drop(self.nodes[id].waiting.pop()),
            }
        }
        self.events.truncate(mark.events);
        self.inequations.truncate(mark.inequations);
        self.queue.truncate(mark.queue);
        self.wants.truncate(mark.wants);
        (self.absurd, self.next, self.gave_up, self.futility) = (mark.absurd, mark.next, mark.gave_up, mark.futility);
    }

    /// Evaluates the hypothesis at once, so that later questions do not each do it and undo it.
    pub fn assume(&mut self, equation: &Equation) {
        let (left, right) = (self.intern(&equation.left), self.intern(&equation.right));
        if equation.holds {
            let event = self.event(Step::Hypothesis(equation.left.clone(), equation.right.clone()), Vec::new());
            self.merge(left, right, event);
        } else {
            self.inequations.push((left, right));
        }
        self.demand(left);
        self.demand(right);
        self.saturate(None, SLICE, true);
    }

    /// The derivation is total, and is of `term : formula`.
    pub fn know_value(&mut self, term: &Term, derivation: Derivation, formula: &Formula) {
        let (id, event) = (self.intern(term), self.event(Step::Total(derivation), Vec::new()));
        self.learn_value(id, Some(event));
        if let FormulaKind::Record(fields) = formula.kind() {
            let record = self.intern(&reduction::expand_record(term, fields));
            self.nodes[record].captures.clone().into_iter().for_each(|field| self.learn_value(field, Some(event)));
            self.merge(id, record, event);
        }
        self.propagate();
    }

    pub(super) fn root(&self, mut id: Id) -> Id {
        while self.nodes[id].parent != id {
            id = self.nodes[id].parent;
        }
        id
    }

    pub(super) fn known(&self, id: Id) -> Known {
        self.nodes[self.root(id)].known
    }

    pub(super) fn term(&self, id: Id) -> &Term {
        &self.nodes[id].term
    }

    pub(super) fn event(&mut self, step: Step, needs: Vec<Need>) -> usize {
        self.events.push(Event { step, needs });
        self.events.len() - 1
    }

    pub(super) fn update(&mut self, id: Id, change: impl FnOnce(&mut Status)) {
        self.trail.push(Undo::Status(id, self.nodes[id].status));
        change(&mut self.nodes[id].status);
    }

    /// Wakes `waiter` when the class of `on` learns something.
    pub(super) fn wait(&mut self, waiter: Id, on: Id) {
        let root = self.root(on);
        self.nodes[root].waiting.push(waiter);
        self.trail.push(Undo::Waiting(root));
    }

    pub(super) fn find(&self, term: &Term) -> Option<Id> {
        self.ids.get(term).copied()
    }

    pub(super) fn intern(&mut self, term: &Term) -> Id {
        let id = self.add(term);
        if !(self.stale.is_empty() && self.merges.is_empty()) {
            self.propagate();
        }
        id
    }

    fn add(&mut self, term: &Term) -> Id {
        if let Some(id) = self.ids.get(term) {
            return *id;
        }
        if self.nodes.capacity() == 0 {
            self.make_room();
        }
        let (skeleton, captured) = skeleton::split(term);
        let captures: Ids = term.info().descend(|| captured.into_iter().map(|part| self.add(part)).collect());
        // The tables must stop growing. What comes of this wrong answer is dropped, as the declaration is refused.
        if let Some(last) = captures.last().filter(|_| memory::is_exceeded() && term.info().size > LARGE_TERM) {
            return *last;
        }
        let id = self.nodes.len();
        let known = Known { value: term.is_value().then_some((id, None)), shape: None };
        let (term, users, waiting, status) = (term.clone(), Ids::new(), Ids::new(), Status::default());
        self.ids.insert(term.clone(), id);
        self.nodes.push(Node {
            term,
            captures,
            skeleton,
            parent: id,
            edge: None,
            sibling: id,
            status,
            size: 1,
            known,
            users,
            waiting,
        });
        memory::take(BYTES_PER_NODE);
        self.trail.push(Undo::Node);
        for at in 0..self.nodes[id].captures.len() {
            let root = self.root(self.nodes[id].captures[at]);
            self.nodes[root].users.push(id);
            self.trail.push(Undo::User(root));
        }
        self.stale.push((id, true));
        id
    }

    /// Most graphs stay empty, so a new one has none.
    fn make_room(&mut self) {
        self.nodes.reserve(ROOM);
        self.ids.reserve(ROOM);
        self.signatures.reserve(ROOM);
        self.events.reserve(ROOM);
        self.queue.reserve(ROOM);
        self.wants.reserve(ROOM);
        self.trail.reserve(4 * ROOM);
    }

    pub(super) fn merge(&mut self, left: Id, right: Id, event: usize) {
        self.merges.push((left, right, event));
        self.propagate();
    }

    fn propagate(&mut self) {
        // The wide nodes that have been looked at since anything last changed.
        let (mut settled, mut events) = (Vec::new(), self.events.len());
        while self.absurd.is_none() && !memory::is_exceeded() {
            if std::mem::replace(&mut events, self.events.len()) != self.events.len() {
                settled.clear();
            }
            if let Some((left, right, event)) = self.merges.pop() {
                self.union(left, right, event);
                settled.clear();
            } else if let Some((id, has_moved)) = self.stale.pop() {
                if has_moved && !settled.contains(&id) {
                    settled.extend((self.nodes[id].captures.len() > WIDE && settled.len() < WIDE).then_some(id));
                    self.find_congruent(id);
                }
                self.build(id);
            } else {
                return;
            }
        }
        self.merges.clear();
        self.stale.clear();
    }

    fn splice(&mut self, a: Id, b: Id) {
        (self.nodes[a].sibling, self.nodes[b].sibling) = (self.nodes[b].sibling, self.nodes[a].sibling);
    }

    fn union(&mut self, mut from: Id, mut to: Id, event: usize) {
        let (mut small, mut large) = (self.root(from), self.root(to));
        if small == large {
            return;
        }
        if self.nodes[small].size > self.nodes[large].size {
            (small, large, from, to) = (large, small, to, from);
        }
        // Turn round the edges from `from` to its tree's root, so that it is free to point at `to`.
        let (mut at, mut edge) = (from, Some((to, event)));
        while let Some((next, reason)) = std::mem::replace(&mut self.nodes[at].edge, edge) {
            (edge, at) = (Some((at, reason)), next);
        }
        let (mine, theirs) = (self.nodes[small].known, self.nodes[large].known);
        let shapes = theirs.shape.into_iter().chain(mine.shape);
        let known =
            Known { value: theirs.value.or(mine.value), shape: shapes.min_by_key(|id| self.term(*id).info().size) };
        self.learn(small, known);
        self.learn(large, known);
        let (users, waiting) = (self.nodes[small].users.clone(), self.nodes[small].waiting.clone());
        let root = &mut self.nodes[large];
        self.trail.push(Undo::Union {
            small,
            large,
            edge: (from, to),
            users: root.users.len(),
            waiting: root.waiting.len(),
        });
        self.stale.extend(users.iter().map(|user| (*user, true)));
        root.users.extend(users);
        root.waiting.extend(waiting);
        self.nodes[large].size += self.nodes[small].size;
        self.nodes[small].parent = large;
        self.splice(small, large);
        if let Some((a, b)) = mine.shape.zip(theirs.shape) {
            self.compare(a, b);
        }
    }

    fn learn(&mut self, root: Id, known: Known) {
        let old = std::mem::replace(&mut self.nodes[root].known, known);
        if old != known {
            self.trail.push(Undo::Known(root, old));
        }
        if old.value.is_some() == known.value.is_some() && old.shape == known.shape {
            return;
        }
        self.stale.extend(self.nodes[root].users.iter().map(|user| (*user, false)));
        for at in 0..self.nodes[root].waiting.len() {
            let waiter = self.nodes[root].waiting[at];
            if self.nodes[waiter].status.stage == Stage::Blocked {
                self.enqueue(waiter);
            }
        }
    }

    fn learn_value(&mut self, id: Id, event: Option<usize>) {
        let known = self.known(id);
        self.learn(self.root(id), Known { value: known.value.or(Some((id, event))), ..known });
    }

    fn find_congruent(&mut self, id: Id) {
        let node = &self.nodes[id];
        if node.captures.is_empty() {
            return;
        }
        let mut hasher = FxHasher::with_seed(node.skeleton as usize);
        node.captures.iter().for_each(|capture| hasher.write_usize(self.root(*capture)));
        let key = hasher.finish();
        let Some(&other) = self.signatures.get(&key) else {
            self.signatures.insert(key, id);
            return self.trail.push(Undo::Signature(key));
        };
        let pairs = || node.captures.iter().copied().zip(self.nodes[other].captures.iter().copied());
        if self.root(other) != self.root(id)
            && pairs().all(|(a, b)| self.root(a) == self.root(b))
            && skeleton::same(&node.term, self.term(other))
        {
            let needs = pairs().map(|(a, b)| Need::Same(a, b)).collect();
            self.defer(id, other, Step::Congruence(node.term.clone(), self.term(other).clone()), needs);
        }
    }

    fn defer(&mut self, left: Id, right: Id, step: Step, needs: Vec<Need>) {
        let event = self.event(step, needs);
        self.merges.push((left, right, event));
    }

    /// What the kernel needs to see that the node is a value.
    pub(super) fn value_needs(&self, id: Id, needs: &mut Vec<Need>) {
        if let Some((witness, event)) = self.known(id).value.filter(|_| !self.term(id).is_value()) {
            needs.push(Need::Same(id, witness));
            needs.extend(event.map(Need::Event));
        }
    }

    /// What the kernel needs to see that the node is a shape.
    pub(super) fn shape_needs(&self, id: Id, needs: &mut Vec<Need>) {
        if let Some(built) = self.nodes[id].status.built {
            needs.push(Need::Event(built));
        } else if !self.term(id).is_value() {
            self.nodes[id].captures.iter().for_each(|part| self.value_needs(*part, needs));
        }
    }

    fn has_only_values(&mut self, id: Id) -> bool {
        let (parts, known) = (&self.nodes[id].captures, self.nodes[id].status.values as usize);
        let more = parts[known..].iter().take_while(|part| self.known(**part).value.is_some()).count();
        let has_all = known + more == parts.len();
        if more > 0 && parts.len() > WIDE {
            self.update(id, |status| status.values += more as u32);
        }
        has_all
    }

    /// Notices that the node has become a shape, and gives it its canonical form.
    fn build(&mut self, id: Id) {
        let term = self.term(id).clone();
        let ready = match term.kind() {
            TermKind::Lam(..) | TermKind::Fix(..) | TermKind::Nat(_) => true,
            TermKind::Con(..) | TermKind::Record(_) => self.has_only_values(id),
            _ => false,
        };
        if ready && !self.nodes[id].status.is_shape {
            self.update(id, |status| status.is_shape = true);
            let mut needs = Vec::new();
            self.shape_needs(id, &mut needs);
            let is_wide = self.nodes[id].captures.len() > WIDE;
            if is_wide || self.known(id).value.is_none() {
                let event = self.event(Step::Built(term.clone()), needs.clone());
                self.update(id, |status| status.built = is_wide.then_some(event));
                self.learn_value(id, Some(event));
            }
            let known = self.known(id);
            let shapes = known.shape.into_iter().chain([id]);
            self.learn(self.root(id), Known { shape: shapes.min_by_key(|id| self.term(*id).info().size), ..known });
            if let Some(other) = known.shape {
                self.compare(id, other);
            }
            if matches!(term.kind(), TermKind::Record(fields) if !fields.is_sorted_by_key(|field| field.0))
                && let Some(sorted) = reduction::sort_fields(&term)
            {
                let (sorted, how) = (self.add(&sorted), vec![crate::trusted::kernel::Contraction::SortFields]);
                self.defer(id, sorted, Step::Reduce(term.clone(), how), needs);
            }
        }
        if let TermKind::Con(constructor, _) = term.kind()
            && [Name::ZERO, Name::SUCC].contains(constructor)
        {
            self.fold_numeral(id, *constructor);
        }
    }

    fn fold_numeral(&mut self, id: Id, constructor: Name) {
        let payload = self.nodes[id].captures[0];
        let Some(shape) = self.known(payload).shape else { return };
        let numeral = Term::con(constructor, self.term(shape).clone());
        if let TermKind::Nat(_) = numeral.kind() {
            let other = self.add(&numeral);
            if self.root(other) != self.root(id) {
                self.defer(
                    id,
                    other,
                    Step::Congruence(self.term(id).clone(), numeral),
                    vec![Need::Same(payload, shape)],
                );
            }
        }
    }

    /// Injectivity, or a clash, between two shapes of one class.
    fn compare(&mut self, a: Id, b: Id) {
        let (left, right) = (self.term(a).clone(), self.term(b).clone());
        let mut needs = vec![Need::Same(a, b)];
        self.shape_needs(a, &mut needs);
        self.shape_needs(b, &mut needs);
        let components = reduction::components(&left, &right);
        let event = self.event(Step::Compare(left, right), needs);
        let Some(pairs) = components else { return self.absurd = self.absurd.or(Some(event)) };
        for (left, right) in pairs {
            let merge = (self.add(&left), self.add(&right), event);
            self.merges.push(merge);
        }
    }
}
