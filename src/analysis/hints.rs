//! The types that a definition leaves to be inferred, for showing where they would have been written.

use super::Buffer;
use crate::assistant::moves::definition;
use crate::syntax::ast::{Binding, Formula, FormulaKind, Span};
use crate::syntax::words;
use crate::trusted::calculus::Name;

pub struct Hint {
    pub offset: usize,
    pub label: String,
}

impl Buffer {
    /// For the declarations that have been checked, and reach into the span.
    pub fn hints(&mut self, span: Span) -> Vec<Hint> {
        let mut hints = Vec::new();
        for place in 0..self.checked {
            if self.parts[place].span.end < span.start || span.end < self.parts[place].span.start {
                continue;
            }
            self.seek(place + 1);
            let part = &self.parts[place];
            let (Some(group), Some(accepted)) = (definition(self.text_of(place)), part.accepted()) else { continue };
            for (binding, entry) in group.bindings.iter().zip(&accepted.entries) {
                if binding.result.is_none() || binding.parameters.iter().any(|it| it.annotation.is_none()) {
                    let formula = self.workspace.type_of(entry).map(|it| self.reporter().printer().read_signature(it));
                    hints.extend(formula.iter().flat_map(|formula| self.hints_for(place, binding, formula)));
                }
            }
        }
        hints
    }

    fn hints_for(&self, place: usize, binding: &Binding, formula: &Formula) -> Vec<Hint> {
        let start = self.parts[place].span.start;
        let text = |formula| self.style.one_line().formula(formula);
        let (mut hints, mut rest, mut pending) = (Vec::new(), formula, Vec::new());
        for parameter in &binding.parameters {
            for name in &parameter.names {
                if pending.is_empty() {
                    let Some(next) = first_domains(rest) else { return hints };
                    (pending, rest) = next;
                }
                let domain = pending.pop().filter(|_| parameter.annotation.is_none() && name.name != Name::ANONYMOUS);
                hints.extend(domain.map(|domain| {
                    let is_atomic = matches!(*domain.kind, FormulaKind::Named { .. } | FormulaKind::Record(_));
                    let label = if is_atomic { format!(":{}", text(domain)) } else { format!(":({})", text(domain)) };
                    Hint { offset: start + name.span.end, label }
                }));
            }
        }
        if binding.result.is_none() && pending.is_empty() {
            let head = &self.text_of(place)[binding.name.span.start..binding.body.span.start];
            let head = words::up_to_last_token(head).trim_end_matches('=').trim_end();
            hints.push(Hint {
                offset: start + binding.name.span.start + head.len(),
                label: format!(" : {}", text(rest)),
            });
        }
        hints
    }
}

/// The type of each argument that the first arrow or quantifier takes, and what comes after them.
fn first_domains(mut formula: &Formula) -> Option<(Vec<&Formula>, &Formula)> {
    loop {
        match &*formula.kind {
            FormulaKind::Arrow(domain, _, rest) => return Some((vec![domain], rest)),
            FormulaKind::Dependent(names, domain, _, rest) | FormulaKind::Forall(names, Some(domain), rest) => {
                return Some((vec![domain; names.len()], rest));
            }
            FormulaKind::Forall(_, None, inner) => formula = inner,
            _ => return None,
        }
    }
}
