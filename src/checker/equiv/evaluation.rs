//! Evaluation inside the graph, on demand. A call stays folded until it gets past its tests.

use super::endless::is_endless;
use super::graph::{Graph, Id, Need, Stage};
use super::{Claim, Effort, Target};
use crate::trusted::calculus::*;
use crate::trusted::kernel::{Certificate, Contraction, Step, reduction};
use crate::trusted::machine::{Definitions, Limits, Operation, Stop};
use smallvec::SmallVec;

/// The kernel reads an open term as a tree, however much of it is shared.
const LARGEST_TERM: u32 = 1_000_000;
/// A smaller value is put in the graph, which can then give its reasons.
const LARGE_VALUE: u32 = 1_000;
/// A term whose value is out of reach may still meet the other side of an equation, but not after more reductions than this.
const MOST_FUTILE: usize = 400;
/// How far a closed term is run only to be shown.
const GLANCE: Limits = Limits { steps: 1_000_000, memory: 1 << 24 };

enum Progress {
    Contracts(Contraction, Term),
    /// On this node, if on any that the user could split or name.
    Blocked(Option<Id>),
}

/// Whether the term is the inside of a function: a test or a `let`, not worth a node of its own.
fn is_control_flow(term: &Term) -> bool {
    match term.kind() {
        TermKind::Case(..) | TermKind::Split(..) => true,
        TermKind::App(function, _) => matches!(function.kind(), TermKind::Lam(..)),
        _ => false,
    }
}

impl Graph<'_> {
    pub(super) fn target(&mut self, claim: Claim) -> Target {
        match claim {
            Claim::Equal(left, right) => {
                let (left, right) = (self.intern(left), self.intern(right));
                self.demand(left);
                self.demand(right);
                Target::Equal(left, right)
            }
            Claim::Value(term) => {
                let id = self.intern(term);
                self.want(id, false);
                Target::Value(id)
            }
            Claim::Absurd => Target::Absurd,
        }
    }

    pub(super) fn watch(&mut self, term: &Term) {
        let id = self.intern(term);
        self.demand(id);
    }

    pub(super) fn holds(&self, target: Target) -> bool {
        self.absurd.is_some()
            || match target {
                Target::Equal(left, right) => self.root(left) == self.root(right),
                Target::Value(id) => self.known(id).value.is_some(),
                Target::Absurd => false,
            }
    }

    pub(super) fn is_idle(&self) -> bool {
        self.next == self.queue.len()
    }

    pub(super) fn enqueue(&mut self, id: Id) {
        self.update(id, |status| status.stage = Stage::Queued);
        self.queue.push(id);
    }

    pub(super) fn demand(&mut self, id: Id) {
        if self.nodes[id].status.stage == Stage::Idle {
            self.enqueue(id);
        }
    }

    pub(super) fn is_demanded(&self, id: Id) -> bool {
        self.nodes[id].status.stage != Stage::Idle
    }

    fn want(&mut self, id: Id, record: bool) {
        self.demand(id);
        if record || self.known(id).value.is_none() {
            self.wants.push((id, record));
        }
    }

    /// The terms whose totality would satisfy the want, if it is still open.
    pub(super) fn take_want(&mut self, want: usize) -> Vec<Term> {
        let (id, record) = self.wants[want];
        let known = self.known(id);
        if if record { known.shape.is_some() } else { known.value.is_some() } {
            return Vec::new();
        }
        let typable = |member: &Id| {
            let node = &self.nodes[*member];
            !node.status.totality_tried && !matches!(node.term.kind(), TermKind::Con(..) | TermKind::Record(_))
        };
        let members: Vec<Id> = self.members(id).take(8).filter(typable).collect();
        members.iter().for_each(|member| self.update(*member, |status| status.totality_tried = true));
        let smaller = members.first().and_then(|member| self.shrunk(*member));
        smaller.into_iter().chain(members).map(|member| self.term(member).clone()).collect()
    }

    /// Evaluates until the target holds or nothing is left to do, and returns the fuel that it took.
    pub(super) fn saturate(&mut self, target: Option<Target>, fuel: usize, is_patient: bool) -> usize {
        let mut used = 0;
        while used < fuel && !self.is_idle() && !self.holds(target.unwrap_or(Target::Absurd)) {
            self.next += 1;
            used += usize::from(self.visit(self.queue[self.next - 1], is_patient));
        }
        if target.is_some_and(|target| !self.holds(target))
            && let Some(&(a, b)) = self.inequations.iter().find(|(a, b)| self.root(*a) == self.root(*b))
        {
            let step = Step::Apart(self.term(a).clone(), self.term(b).clone());
            self.absurd = Some(self.event(step, vec![Need::Same(a, b)]));
        }
        used
    }

    /// Unfolds the calls that are blocked, and evaluates what they and λs capture. Returns whether there were any.
    pub(super) fn expose(&mut self) -> bool {
        for id in 0..self.nodes.len() {
            let status = self.nodes[id].status;
            if status.stage == Stage::Idle || status.exposed {
                continue;
            }
            self.update(id, |status| status.exposed = true);
            match self.term(id).kind() {
                TermKind::App(..) if status.stage == Stage::Blocked => {
                    self.enqueue(id);
                    // Its type may say what it is: a call that gives a `{}` is `{}`.
                    self.want(id, true);
                }
                TermKind::App(..) => {}
                TermKind::Fix(..) => self.reduce(id),
                _ => self.nodes[id].captures.clone().into_iter().for_each(|capture| self.demand(capture)),
            }
        }
        !self.is_idle()
    }

    /// Unfolds the calls of one class that are blocked.
    pub(super) fn expose_class(&mut self, class: Id) {
        for id in self.members(class).collect::<Vec<_>>() {
            let status = self.nodes[id].status;
            if status.stage == Stage::Blocked && !status.exposed && matches!(self.term(id).kind(), TermKind::App(..)) {
                self.update(id, |status| status.exposed = true);
                self.reduce(id);
            }
        }
    }

    /// Returns whether that was a reduction, which costs fuel.
    fn visit(&mut self, id: Id, is_patient: bool) -> bool {
        self.update(id, |status| status.stage = Stage::Done);
        let term = self.term(id).clone();
        let is_constant = |global| self.environment.body(global).is_some_and(|body| !body.is_value());
        let computes = if let TermKind::Global(global) = term.kind() { is_constant(*global) } else { !term.is_value() };
        let is_closed = computes && term.info().is_closed();
        let is_too_long = if is_closed { self.futility.of_closed_terms } else { self.counts_too_far(&term) };
        if is_too_long || is_endless(self.environment, &term) {
            self.futility.reductions += 1;
            self.gave_up |= is_closed || self.has_run_away();
            if self.has_run_away() {
                return false;
            }
        }
        if is_closed && !self.gave_up {
            match self.value_of(&term, is_patient) {
                Ok(value) => {
                    self.conclude(id, &value, Step::Evaluate(term), Vec::new());
                    return true;
                }
                Err(Stop::Stuck | Stop::Inert(_)) => {}
                Err(stop) => {
                    self.gave_up = true;
                    self.futility.of_closed_terms = matches!(stop, Stop::OutOfSteps | Stop::OutOfMemory);
                }
            }
        }
        match term.kind() {
            TermKind::Con(..) | TermKind::Record(_) => {
                self.nodes[id].captures.clone().into_iter().for_each(|part| self.want(part, false));
                false
            }
            TermKind::Restore(..) => {
                self.demand(self.nodes[id].captures[0]);
                false
            }
            TermKind::Global(_)
            | TermKind::App(..)
            | TermKind::Proj(..)
            | TermKind::Case(..)
            | TermKind::Split(..)
            | TermKind::Save(..) => {
                self.reduce(id);
                true
            }
            _ => false,
        }
    }

    /// A proof that two closed terms have one large value, which then needs no nodes. With no hypothesis to use, the graph
    /// would start by running them too.
    pub(super) fn same_large_value(&self, left: &Term, right: &Term) -> Option<Certificate> {
        let may_run = |side: &Term| side.info().is_closed() && !is_endless(self.environment, side);
        if !self.nodes.is_empty() || self.folding.is_some() || left == right || !may_run(left) || !may_run(right) {
            return None;
        }
        let mut steps = Vec::new();
        let mut value_of = |side: &Term| {
            if side.is_value() && !matches!(side.kind(), TermKind::Global(_)) {
                return Some(side.clone());
            }
            steps.push(Step::Evaluate(side.clone()));
            self.environment.value_of(side).ok()
        };
        let value = value_of(left).filter(|value| value.info().size > LARGE_VALUE)?;
        (value_of(right)? == value).then_some(Certificate { steps })
    }

    fn value_of(&self, closed: &Term, is_patient: bool) -> Result<Term, Stop> {
        if !is_patient {
            let allowed = self.environment.limits;
            let limits = Limits { steps: GLANCE.steps.min(allowed.steps), memory: GLANCE.memory.min(allowed.memory) };
            self.environment.evaluate_within(closed, limits)?;
        }
        self.environment.value_of(closed)
    }

    pub(super) fn has_run_away(&self) -> bool {
        self.futility.reductions > MOST_FUTILE
    }

    /// Whether it is a sum or a product that would take a reduction for each unit of a numeral beyond all fuel.
    fn counts_too_far(&self, term: &Term) -> bool {
        let TermKind::App(head, _) = term.kind() else { return false };
        let TermKind::App(function, first) = head.kind() else { return false };
        let (TermKind::Global(global), Some(count)) = (function.kind(), first.as_numeral()) else { return false };
        *count >= Natural::from(Effort::FULL.reductions - MOST_FUTILE)
            && matches!(self.environment.operation(*global), Some(Operation::Add | Operation::Mul))
    }

    fn conclude(&mut self, id: Id, reduct: &Term, step: Step, needs: Vec<Need>) {
        let (result, event) = (self.intern(reduct), self.event(step, needs));
        if !self.nodes[id].status.exposed {
            self.update(id, |status| status.reduct = Some(result));
        }
        self.merge(id, result, event);
        self.demand(result);
    }

    fn reduce(&mut self, id: Id) {
        let (mut term, mut contractions, mut needs) = (self.term(id).clone(), Vec::new(), Vec::new());
        while contractions.is_empty() || (is_control_flow(&term) && contractions.len() < 256) {
            match self.contract(id, &term, &mut needs) {
                Progress::Contracts(_, reduct) if reduct.info().size > LARGEST_TERM => {
                    if contractions.is_empty() {
                        return self.go_on_smaller(id);
                    }
                    break;
                }
                Progress::Contracts(how, reduct) => {
                    contractions.push(how);
                    term = reduct;
                }
                Progress::Blocked(_) if self.nodes[id].status.exposed && !contractions.is_empty() => break,
                Progress::Blocked(blocker) => {
                    return self.update(id, |status| (status.stage, status.blocker) = (Stage::Blocked, blocker));
                }
            }
        }
        self.conclude(id, &term, Step::Reduce(self.term(id).clone(), contractions), needs);
    }

    fn go_on_smaller(&mut self, id: Id) {
        let Some(smaller) = self.shrunk(id) else { return self.gave_up = true };
        self.update(id, |status| status.reduct = Some(smaller));
        self.demand(smaller);
    }

    /// One contraction of `term`, which is what `owner` has reduced to so far.
    fn contract(&mut self, owner: Id, term: &Term, needs: &mut Vec<Need>) -> Progress {
        if let Some(unfolded) = reduction::unfold(self.environment, term) {
            return Progress::Contracts(Contraction::Unfold, unfolded);
        }
        if let TermKind::Save(..) = term.kind() {
            let returned =
                |(more, term): (usize, Option<Term>)| Some(Progress::Contracts(Contraction::Return(more), term?));
            return reduction::returns(self.environment, term)
                .enumerate()
                .find_map(returned)
                .unwrap_or(Progress::Blocked(None));
        }
        let Some(scrutinee) = reduction::scrutinee(term) else { return self.call(owner, term, needs) };
        let scrutinee = self.intern(scrutinee);
        self.demand(scrutinee);
        let Some(shape) = self.known(scrutinee).shape else {
            if !matches!(term.kind(), TermKind::Case(..)) {
                self.want(scrutinee, true);
            }
            self.wait(owner, scrutinee);
            return Progress::Blocked(Some(scrutinee));
        };
        let Some(reduct) = reduction::select(term, self.term(shape)) else { return Progress::Blocked(None) };
        needs.push(Need::Same(scrutinee, shape));
        self.shape_needs(shape, needs);
        Progress::Contracts(Contraction::Select(self.term(shape).clone()), reduct)
    }

    /// What is under each of the λs that the term stands for, if it is a function.
    fn bodies<'t>(&'t self, function: &'t Term) -> impl Iterator<Item = &'t Term> {
        let unfolded = match function.kind() {
            TermKind::Global(global) => self.environment.body(*global),
            TermKind::Fix(group, index) => group.get(*index).map(|member| &member.1),
            _ => Some(function),
        };
        let under = |term: &&'t Term| if let TermKind::Lam(_, body) = term.kind() { Some(body) } else { None };
        std::iter::successors(unfolded.as_ref().and_then(under), under)
    }

    /// How many arguments the term takes at once.
    pub(super) fn arity(&self, function: &Term) -> usize {
        self.bodies(function).count()
    }

    /// The argument on which the function's body starts with a case analysis.
    fn tested_first(&self, function: &Term, arguments: &[Id]) -> Option<Id> {
        let TermKind::Case(scrutinee, ..) = self.bodies(function).nth(arguments.len() - 1)?.kind() else { return None };
        let TermKind::Var(Ref::Bound(index)) = scrutinee.kind() else { return None };
        arguments.iter().rev().nth(*index as usize).copied()
    }

    fn call(&mut self, owner: Id, term: &Term, needs: &mut Vec<Need>) -> Progress {
        if self.stays_folded(owner, term) {
            return Progress::Blocked(None);
        }
        // Take arguments off, last first, until what is left is a function that can have them all.
        let (mut head, mut arguments, mut prefixes) = (term, SmallVec::<[Id; 4]>::new(), SmallVec::<[Id; 4]>::new());
        let function = loop {
            let TermKind::App(inner, argument) = head.kind() else { break None };
            let argument = self.intern(argument);
            self.want(argument, false);
            arguments.insert(0, argument);
            head = inner;
            let function = if self.arity(head) > 0 {
                Some((head.clone(), None))
            } else {
                let id = self.intern(head);
                prefixes.push(id);
                self.known(id).shape.map(|shape| (self.term(shape).clone(), Some(Need::Same(id, shape))))
            };
            if function.is_some() {
                break function;
            }
        };
        let Some((function, link)) = function.filter(|(function, _)| self.arity(function) >= arguments.len()) else {
            // A shorter call must first give a function.
            for prefix in prefixes {
                if self.is_complete_call(prefix) {
                    self.demand(prefix);
                }
                self.wait(owner, prefix);
            }
            return Progress::Blocked(None);
        };
        if let Some(&pending) = arguments.iter().find(|argument| self.known(**argument).value.is_none()) {
            if let Some(inlined) = reduction::inline(term) {
                return Progress::Contracts(Contraction::Inline, inlined);
            }
            self.wait(owner, pending);
            return Progress::Blocked(Some(pending));
        }
        if let Some(closed) = self.on_numerals(&function, &arguments).filter(|closed| closed != term) {
            let closed = self.intern(&closed);
            self.demand(closed);
            if self.root(closed) == self.root(owner) {
                return Progress::Blocked(None);
            }
        }
        // The body need not be copied to see that its first test is blocked.
        if let Some(tested) = self.tested_first(&function, &arguments)
            && self.known(tested).shape.is_none()
            && !self.nodes[owner].status.exposed
        {
            self.wait(owner, tested);
            return Progress::Blocked(Some(tested));
        }
        needs.extend(link);
        arguments.iter().for_each(|argument| self.value_needs(*argument, needs));
        let values: SmallVec<[&Term; 4]> = arguments.iter().map(|argument| self.term(*argument)).collect();
        match reduction::beta(self.environment, &function, &values) {
            Some(reduct) => Progress::Contracts(Contraction::Beta(function, values.len()), reduct),
            None => Progress::Blocked(None),
        }
    }

    /// Whether the call is one that this graph does not unfold. Its arguments are evaluated, and so is it on numerals.
    fn stays_folded(&mut self, owner: Id, call: &Term) -> bool {
        let Some((folding, (function, arguments))) = self.folding.map(|it| (it, call.spine())) else { return false };
        let (TermKind::Global(global), [n, m]) = (function.kind(), &arguments[..]) else { return false };
        if !folding.keeps_folded(self.environment, *global) {
            return false;
        }
        let arguments = [self.intern(n), self.intern(m)];
        for argument in arguments {
            self.demand(argument);
            self.wait(owner, argument);
        }
        self.on_numerals(function, &arguments).inspect(|closed| self.watch(closed));
        true
    }

    /// An operation at the numerals that its arguments are known to be. Congruence equates the call with that, which
    /// the evaluator computes in its digits.
    fn on_numerals(&self, function: &Term, arguments: &[Id]) -> Option<Term> {
        let TermKind::Global(global) = function.kind() else { return None };
        let numeral = |id: &Id| Some(self.term(self.known(*id).shape?)).filter(|term| term.as_numeral().is_some());
        let [n, m] = arguments else { return None };
        let numerals = [numeral(n)?.clone(), numeral(m)?.clone()];
        // Single digits are quick to unfold, which makes for plainer reasons.
        let is_large = numerals.iter().any(|it| it.as_numeral() > Some(&Natural::from(9_u8)));
        self.environment.operation(*global).filter(|_| is_large).map(|_| Term::apps(function.clone(), numerals))
    }

    fn is_complete_call(&self, id: Id) -> bool {
        let (head, arguments) = self.term(id).spine();
        self.arity(head) <= arguments.len()
    }

    /// Looks for a value that would have to contain itself. Returns whether the context is contradictory.
    pub(super) fn find_cycle(&mut self) -> bool {
        #[derive(Clone, Copy, PartialEq)]
        enum Visit {
            New,
            OnPath,
            Finished,
        }
        let data = |id: Id| self.known(id).shape.filter(|shape| self.arity(self.term(*shape)) == 0);
        let mut visits = vec![Visit::New; self.nodes.len()];
        for start in (0..self.nodes.len()).filter_map(data) {
            // Each shape on the path, and how many of its parts have been entered.
            let mut path = if visits[start] == Visit::New { vec![(start, 0)] } else { Vec::new() };
            while let Some((shape, entered)) = path.last_mut() {
                let part = self.nodes[*shape].captures.get(*entered);
                visits[*shape] = if part.is_some() { Visit::OnPath } else { Visit::Finished };
                *entered += 1;
                match part.map(|part| data(*part)) {
                    None => drop(path.pop()),
                    Some(Some(inner)) if visits[inner] == Visit::New => path.push((inner, 0)),
                    Some(Some(inner)) if visits[inner] == Visit::OnPath => {
                        path.drain(..path.iter().position(|(shape, _)| *shape == inner).unwrap_or(0));
                        self.refute_cycle(&path);
                        return true;
                    }
                    Some(_) => {}
                }
            }
        }
        false
    }

    fn refute_cycle(&mut self, cycle: &[(Id, usize)]) {
        let mut needs = Vec::new();
        for (&(shape, entered), &(inner, _)) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
            needs.push(Need::Same(self.nodes[shape].captures[entered - 1], inner));
            self.shape_needs(shape, &mut needs);
        }
        let step = Step::Cycle(cycle.iter().map(|(shape, _)| self.term(*shape).clone()).collect());
        self.absurd = Some(self.event(step, needs));
    }
}
