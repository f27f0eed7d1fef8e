//! One judgement of a tree, as text.

use super::Tree;
use super::rules::Remark;
use crate::syntax::{Notation, Printer, Style};
use crate::trusted::calculus::{Effect, Formula, Name, Ref, Size, Sort, Syntax, Var};
use crate::trusted::kernel::{Assumption, Binding, Fact};
use serde::Serialize;

/// In nodes. The term of a judgement is mostly made of those above it, so little of it is shown.
const TERM_BUDGET: usize = 12;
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
        let mut writer = self.writer(index, notation, style);
        let inherits = self.path(index).skip(1).any(|below| self.nodes[below].assumed.iter().any(is_shown));
        let mut context: Vec<String> = inherits.then(|| style.pick("Γ", "G").to_owned()).into_iter().collect();
        context.extend(node.assumed.iter().filter_map(|assumption| writer.hypothesis(assumption)));
        let mode = match node.judgement.effect {
            _ if node.is_value => "val",
            Effect::Total => "tot",
            Effect::Partial => "par",
            Effect::Classical | Effect::Var(_) => "",
        };
        let formula = writer.formula(&node.judgement.formula);
        writer.printer.style.budget = if node.parent.is_some() { TERM_BUDGET } else { FORMULA_BUDGET };
        let mut term = writer.printer.term(&node.judgement.term);
        let (two, one) = style.pick(("… …", "…"), ("... ...", "..."));
        while term.contains(two) {
            term = term.replace(two, one);
        }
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
        let mut writer = self.writer(index, notation, style);
        let path: Vec<usize> = self.path(index).skip(1).collect();
        let assumptions = path.iter().rev().flat_map(|below| &self.nodes[*below].assumed);
        assumptions.filter_map(|assumption| writer.hypothesis(assumption)).collect()
    }

    /// Names the variables in the order in which they were bound, so that each has one name all along a branch.
    fn writer<'a>(&self, index: usize, notation: &'a dyn Notation, style: Style) -> Writer<'a> {
        let printer = Printer::new(notation, Style { budget: FORMULA_BUDGET, ..style.one_line() });
        let mut writer = Writer { printer, sizes: Vec::new() };
        let path: Vec<usize> = self.path(index).collect();
        for assumption in path.iter().rev().flat_map(|node| &self.nodes[*node].assumed) {
            let Assumption::Var(var, _) = *assumption else { continue };
            if var.sort == Sort::Size {
                writer.sizes.push((var, written_size(var)));
            }
            writer.name(var);
        }
        writer
    }
}

/// The printer hides the sizes that were inferred, but the rules for recursion are about them.
fn written_size(var: Var) -> Var {
    Var::fresh(if var.name == Name::ANONYMOUS { Name::new("s") } else { var.name }, Sort::Size)
}

/// A λ-variable is shown by the fact that types it, and effects are never shown.
fn is_shown(assumption: &Assumption) -> bool {
    !matches!(assumption, Assumption::Var(var, Binding::Plain) if matches!(var.sort, Sort::Value | Sort::Effect))
}

struct Writer<'a> {
    printer: Printer<'a>,
    /// Each size in scope, and the one that is printed for it.
    sizes: Vec<(Var, Var)>,
}

impl Writer<'_> {
    fn name(&mut self, var: Var) -> Name {
        self.printer.name(self.sizes.iter().find(|(size, _)| *size == var).map_or(var, |(_, written)| *written))
    }

    fn formula(&mut self, formula: &Formula) -> String {
        let pairs: Vec<_> = self.sizes.iter().map(|(size, written)| (*size, (*written).into())).collect();
        self.printer.formula(&formula.substitute(&pairs))
    }

    fn hypothesis(&mut self, assumption: &Assumption) -> Option<String> {
        let (var, binding) = match assumption {
            _ if !is_shown(assumption) => return None,
            Assumption::Fact(Fact::Equation(equation)) => return Some(self.printer.equation(equation)),
            Assumption::Fact(Fact::Has(term, formula)) => {
                return Some(format!("{} : {}", self.printer.term(term), self.formula(formula)));
            }
            Assumption::Var(var, binding) => (*var, binding),
        };
        let name = self.name(var);
        let formula = match (binding, var.sort) {
            (Binding::Stack(awaited), _) => Formula::arrow(awaited.clone(), Effect::Classical, Formula::bottom()),
            (Binding::Recursive { sizes, formula, .. }, _) => sizes.iter().rfold(formula.clone(), |body, size| {
                let written = written_size(*size);
                Formula::forall(written, &body.substitute(&[(*size, written.into())]))
            }),
            (Binding::Below(Size::Var(Ref::Free(bound))), _) => return Some(format!("{name} < {}", self.name(*bound))),
            (_, Sort::Predicate(arity)) => return Some(format!("{name} : Pred{arity}")),
            (_, Sort::Operator { arity, .. }) => return Some(format!("{name} : Operator{arity}")),
            (_, Sort::Size) => return Some(format!("{name} : Size")),
            _ => return Some(format!("{name} : Term")),
        };
        Some(format!("{name} : {}", self.formula(&formula)))
    }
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
