//! Turns notation into the paper's calculus, where only values are packed, projected or matched.

use super::address;
use crate::trusted::calculus::{Hint, Name, Process, Sort, Stack, StackKind, Syntax, Term, TermKind, Var};
use rustc_hash::FxHashMap;

/// `C[t]` becomes `(λx. C[x]) t`, and likewise for the other forms, so that operands run from right to left.
pub fn expand(term: &Term) -> Term {
    Expander::default().term(term)
}

pub fn expand_process(process: &Process) -> Process {
    let mut expander = Expander::default();
    Process { term: expander.term(&process.term), stack: expander.stack(&process.stack) }
}

#[derive(Default)]
struct Expander {
    /// A computed value may share its parts, and be far larger as a tree.
    done: FxHashMap<*const TermKind, Term>,
}

impl Expander {
    fn term(&mut self, term: &Term) -> Term {
        if let Some(expanded) = self.done.get(&address(term)) {
            return expanded.clone();
        }
        let expanded = term.info().descend(|| match term.kind() {
            TermKind::Restore(inner, stack) => Term::restore(self.term(inner), self.stack(stack)),
            kind => expand_head(kind.map_children(|child, _| self.term(child))),
        });
        self.done.insert(address(term), expanded.clone());
        expanded
    }

    fn stack(&mut self, stack: &Stack) -> Stack {
        stack.info().descend(|| match stack.kind() {
            StackKind::Var(_) => stack.clone(),
            StackKind::Push(value, rest) => Stack::new(StackKind::Push(self.term(value), self.stack(rest))),
            StackKind::Frame(function, rest) => Stack::new(StackKind::Frame(self.term(function), self.stack(rest))),
        })
    }
}

/// Expands a node whose subterms are expanded already.
pub(super) fn expand_head(kind: TermKind) -> Term {
    use TermKind::{Case, Con, Delta, Proj, Record, Split, Unit};
    let operands = match &kind {
        Con(..) | Proj(..) | Case(..) | Unit(_) => 1,
        Delta(..) => 2,
        Record(fields) => fields.len(),
        Split(record, fields, body) => return projections(record, fields, body),
        _ => 0,
    };
    let (mut position, mut hoisted) = (0, Vec::new());
    let core = kind.map_children(|child, _| {
        position += 1;
        if position > operands || child.is_value() {
            return child.clone();
        }
        let var = Var::fresh(Name::new(["x", "y", "z"][hoisted.len() % 3]), Sort::Value);
        hoisted.push((var, child.clone()));
        Term::var(var)
    });
    hoisted.into_iter().fold(Term::new(core), |body, (var, operand)| Term::app(Term::lam(var, &body), operand))
}

fn projections(record: &Term, fields: &[(Name, Hint)], body: &Term) -> Term {
    if !record.is_value() {
        let var = Var::fresh(Name::new("r"), Sort::Value);
        return Term::let_in(var, record.clone(), &projections(&Term::var(var), fields, body));
    }
    fields.iter().enumerate().rfold(body.clone(), |body, (index, (label, hint))| {
        let function = Term::new(TermKind::Lam(Hint { is_let: true, ..*hint }, body));
        Term::app(function, Term::proj(record.shift(index as u32), *label))
    })
}
