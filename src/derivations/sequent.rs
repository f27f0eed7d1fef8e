//! One judgement of a tree, as text.

use super::Tree;
use super::rules::Remark;
use crate::calculus::{Effect, Formula, Ref, Size, Sort};
use crate::kernel::{Assumption, Binding, Fact};
use crate::syntax::{Notation, Printer, Style};
use serde::Serialize;

/// In nodes. The term of a judgement is mostly made of those above it, so little of it is shown.
const TERM_BUDGET: usize = 9;
const FORMULA_BUDGET: usize = 80;

#[derive(Serialize)]
pub struct Line {
    /// From 1.
    pub number: usize,
    pub rule: String,
    /// `Γ` is the context of the conclusion below.
    pub sequent: String,
    pub remark: Option<String>,
}

impl Tree {
    pub fn line(&self, index: usize, notation: &dyn Notation, style: Style) -> Line {
        let node = &self.nodes[index];
        let mut printer = self.printer(index, notation, style);
        let inherits = self.path(index).skip(1).any(|below| self.nodes[below].assumed.iter().any(is_shown));
        let mut context: Vec<String> = inherits.then(|| style.pick("Γ", "G").to_owned()).into_iter().collect();
        context.extend(node.assumed.iter().filter_map(|assumption| hypothesis(assumption, &mut printer)));
        let mode = match node.judgement.effect {
            _ if node.is_value => "val",
            Effect::Total => "tot",
            Effect::Partial => "par",
            Effect::Classical | Effect::Var(_) => "",
        };
        let formula = printer.formula(&node.judgement.formula);
        printer.style.budget = TERM_BUDGET;
        let term = printer.term(&node.judgement.term);
        let sequent = format!("{} {}{mode} {term} : {formula}", context.join(", "), style.pick("⊢", "|-"));
        let mark = if node.label.is_addition { style.pick("†", "(+)") } else { "" };
        Line {
            number: index + 1,
            rule: format!("{}{mark}", style.pick(node.label.unicode, node.label.ascii)),
            sequent: sequent.trim_start().to_owned(),
            remark: node.remark.as_ref().map(|remark| explain(remark, &term, style)),
        }
    }

    /// What the conclusion below this node assumes.
    pub(super) fn context(&self, index: usize, notation: &dyn Notation, style: Style) -> Vec<String> {
        let mut printer = self.printer(index, notation, style);
        let path: Vec<usize> = self.path(index).skip(1).collect();
        let assumptions = path.iter().rev().flat_map(|below| &self.nodes[*below].assumed);
        assumptions.filter_map(|assumption| hypothesis(assumption, &mut printer)).collect()
    }

    /// Names the variables in the order in which they were bound, so that each has one name all along a branch.
    fn printer<'a>(&self, index: usize, notation: &'a dyn Notation, style: Style) -> Printer<'a> {
        let mut printer = Printer::new(notation, Style { budget: FORMULA_BUDGET, ..style.one_line() });
        let path: Vec<usize> = self.path(index).collect();
        for assumption in path.iter().rev().flat_map(|node| &self.nodes[*node].assumed) {
            if let Assumption::Var(var, _) = assumption {
                printer.name(*var);
            }
        }
        printer
    }
}

/// A λ-variable is shown by the fact that types it, and effects are never shown.
fn is_shown(assumption: &Assumption) -> bool {
    !matches!(assumption, Assumption::Var(var, Binding::Plain) if matches!(var.sort, Sort::Value | Sort::Effect))
}

fn hypothesis(assumption: &Assumption, printer: &mut Printer) -> Option<String> {
    let (var, binding) = match assumption {
        _ if !is_shown(assumption) => return None,
        Assumption::Fact(Fact::Equation(equation)) => return Some(printer.equation(equation)),
        Assumption::Fact(Fact::Has(term, formula)) => {
            return Some(format!("{} : {}", printer.term(term), printer.formula(formula)));
        }
        Assumption::Var(var, binding) => (*var, binding),
    };
    let name = printer.name(var);
    Some(match (binding, var.sort) {
        (Binding::Stack(awaited), _) => {
            let negation = Formula::arrow(awaited.clone(), Effect::Classical, Formula::bottom());
            format!("{name} : {}", printer.formula(&negation))
        }
        (Binding::Recursive { formula, .. }, _) => format!("{name} : {}", printer.formula(formula)),
        (Binding::Below(Size::Var(Ref::Free(bound))), _) => format!("{name} < {}", printer.name(*bound)),
        (_, Sort::Predicate(arity)) => format!("{name} : Pred{arity}"),
        (_, Sort::Size) => format!("{name} : Size"),
        _ => format!("{name} : Term"),
    })
}

fn explain(remark: &Remark, term: &str, style: Style) -> String {
    let met = |how: &str| format!("value restriction: {term} is no value, but {how}");
    match remark {
        Remark::Total => met("it is typed with total arrows alone, so it is equivalent to one"),
        Remark::Equated => met(&format!("the equations make it equivalent to one, by {}", style.pick("↓", "down"))),
        Remark::Certificate(reasons) if reasons.is_empty() => "by reflexivity".to_owned(),
        Remark::Certificate(reasons) => format!("by {}", reasons.join(", ")),
    }
}
