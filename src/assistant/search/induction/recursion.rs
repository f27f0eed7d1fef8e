//! Which recursive calls a proof may make: at parts of its parameters, where a function makes its own, or wherever a
//! measure is lower.

use super::model::{Class, Graph, Node, State};
use super::rule::Rule;
use super::saturate::Case;
use super::triggers::{Binding, Trigger};
use crate::assistant::search::theory::{Args, Head, Id, Literal, Statement, Theory, types};
use std::rc::Rc;

/// How many recursive calls one match may suggest.
const MOST_COMPLETIONS: usize = 48;
const MOST_GUIDES: usize = 2;

/// The statement that is being proved, as a rule for smaller arguments.
pub struct Recursion {
    pub rule: Rc<Rule>,
    /// The parameters whose sizes are compared, most significant first. It only grows, so earlier calls stay valid.
    pub order: Vec<usize>,
    /// If there is one, it decides in place of the order.
    pub guide: Option<Guide>,
}

/// A call in the statement, whose tests the proof makes first. The proof recurs where that function does.
#[derive(Clone, Copy, PartialEq)]
pub struct Guide {
    call: Id,
    /// The function's measure at that call. The proof may then recur wherever this is lower.
    pub measure: Option<Id>,
}

/// The calls of functions that do more than recur on a part of one argument.
pub fn guides(theory: &mut Theory, statement: &Statement, parameters: &[Id]) -> Vec<Guide> {
    let mut found = Vec::new();
    for call in theory.subterms(statement.terms()) {
        let (Head::Call(function), args) = (theory.head(call), theory.args(call)) else { continue };
        let is_free = |(at, arg): (usize, &Id)| {
            (parameters.contains(arg) && !args[..at].contains(arg)) || matches!(theory.head(*arg), Head::Partial(_))
        };
        let is_followable = args.iter().enumerate().all(is_free) && theory.recurs_unusually(function);
        let is_supposed = theory.global(Head::Call(function)).is_some_and(|it| theory.support.is_supposed(it));
        let measure = theory.measure_at(call).filter(|_| !(is_followable && is_supposed));
        found.extend((is_followable || measure.is_some()).then_some(Guide { call, measure }));
    }
    found.truncate(MOST_GUIDES);
    found
}

impl Guide {
    fn unfold(self, graph: &mut Graph, theory: &mut Theory) -> (Vec<Args<Class>>, Option<Class>) {
        let args: Args<Class> = theory.args(self.call).into_iter().map(|arg| graph.add(theory, arg)).collect();
        graph.recursive_calls(theory, theory.head(self.call), &args)
    }

    /// The next test that the call makes in this case.
    pub fn split(self, case: &Case, theory: &mut Theory) -> Option<Id> {
        let mut graph = case.graph.clone();
        let mut class = self.unfold(&mut graph, theory).1?;
        for _ in 0..8 {
            let (term, simple_type) = (graph.best(class), theory.type_of(graph.best(class)));
            let is_fit = !theory.is_hidden(term) && !theory.patterns(&simple_type).is_empty();
            let waits_for = |(_, node): (Class, &Node)| match node.state {
                State::Waiting { on, .. } => Some(on),
                _ => None,
            };
            match graph.members(class).find_map(waits_for) {
                Some(on) if !is_fit || (types::is_recursive(&simple_type) && theory.as_var(term).is_none()) => {
                    class = on
                }
                _ => return is_fit.then_some(term),
            }
        }
        None
    }
}

impl Recursion {
    pub fn has_begun(&self) -> bool {
        !self.order.is_empty() || self.guide.is_some()
    }

    /// For each recursive call that the guide makes in this case, what that fixes of the proof's own.
    pub fn followed(&self, case: &Case, graph: &mut Graph, theory: &mut Theory) -> Vec<Binding> {
        let Some(guide) = self.guide else { return Vec::new() };
        let (calls, written) = (guide.unfold(graph, theory).0, theory.args(guide.call));
        let position = |parts: &Vec<Id>| written.iter().position(|arg| *arg == parts[0]);
        let binding = |call: &Args<Class>| case.parts.iter().map(|it| Some(graph.find(call[position(it)?]))).collect();
        calls.iter().map(binding).collect()
    }

    /// The calls that agree with the binding, and that decrease or may be shown to.
    pub fn complete(
        &self,
        (trigger, binding, followed): (&Trigger, &Binding, &[Binding]),
        case: &Case,
        graph: &Graph,
        theory: &mut Theory,
    ) -> Vec<Vec<(Id, Class)>> {
        let Some(guide) = self.guide else {
            let mut calls = self.filled(binding, case, graph, theory);
            calls.retain(|call| {
                let changed = self.order.iter().find(|at| call[**at].0 != case.parts[**at][0]);
                changed.is_some_and(|at| case.parts[*at].contains(&call[*at].0))
            });
            return calls;
        };
        let merged = |fixed: &Binding| -> Option<Binding> {
            let both =
                |(a, b): (&Option<Class>, &Option<Class>)| (a.is_none() || b.is_none() || a == b).then_some(a.or(*b));
            fixed.iter().zip(binding).map(both).collect()
        };
        let is_free = guide.measure.is_some() && trigger.mentions(theory, guide.call);
        let bindings = followed.iter().filter_map(merged).chain(is_free.then(|| binding.clone()));
        let mut calls: Vec<_> = bindings.flat_map(|binding| self.filled(&binding, case, graph, theory)).collect();
        calls.retain(|call| call.iter().zip(&case.parts).any(|(argument, parts)| argument.0 != parts[0]));
        calls
    }

    /// Whether one of the arguments at these positions is a part of the parameter on which the proof recurs first.
    pub fn descends(&self, arguments: &[Id], positions: &[usize], case: &Case) -> bool {
        let parts = self.order.first().map_or(&[][..], |subject| &case.parts[*subject][1..]);
        positions.iter().any(|at| parts.contains(&arguments[*at]))
    }

    /// What a call at these arguments must show about the measure.
    pub fn descent(&self, arguments: &[Id], case: &Case, theory: &mut Theory) -> Option<Literal> {
        let measure = self.guide?.measure?;
        let pairs: Vec<_> = case.parts.iter().map(|parts| parts[0]).zip(arguments.iter().copied()).collect();
        let lower = theory.replace(measure, &pairs);
        theory.below(lower, measure)
    }

    /// What the binding leaves open is filled with the parameters and their parts.
    fn filled(&self, binding: &Binding, case: &Case, graph: &Graph, theory: &mut Theory) -> Vec<Vec<(Id, Class)>> {
        let mut calls = vec![Vec::new()];
        for ((bound, parts), variable) in binding.iter().zip(&case.parts).zip(&self.rule.variables) {
            let is_fixed = self.rule.fixed.contains(variable);
            let (bound, parts) = if is_fixed { (&None, &parts[..1]) } else { (bound, &parts[..]) };
            let mut options = Vec::new();
            for part in parts.iter().rev() {
                let class = graph.lookup(theory, *part, &[], &[]);
                if theory.type_of(*part) == theory.type_of(parts[0]) && (bound.is_none() || class == *bound) {
                    options.extend(class.map(|class| (*part, class)));
                }
            }
            if let Some(class) = bound {
                options.push((graph.best(*class), *class));
                options.truncate(1);
            }
            let extended = calls.iter().flat_map(|call| options.iter().map(move |it| [&call[..], &[*it]].concat()));
            calls = extended.take(MOST_COMPLETIONS).collect();
        }
        calls
    }
}
