//! The rules and the ends of a run, in the paper's terms.

use super::history::{History, Repetition};
use crate::syntax::{Printer, Style};
use crate::trusted::calculus::{Process, Sort, Term, TermKind};
use crate::trusted::machine::{Elimination, End, Rule};

pub fn schema(rule: Rule, style: Style) -> &'static str {
    let (unicode, ascii) = match rule {
        Rule::Push => ("t u ∗ π ≻ u ∗ [t]π", "t u * pi > u * [t]pi"),
        Rule::Swap => ("v ∗ [t]π ≻ t ∗ v.π", "v * [t]pi > t * v.pi"),
        Rule::Beta => ("λx.t ∗ v.π ≻ t[x := v] ∗ π", "(fun x -> t) * v.pi > t[x := v] * pi"),
        Rule::Save => ("μα.t ∗ π ≻ t[α := π] ∗ π", "(save k -> t) * pi > t[k := pi] * pi"),
        Rule::Restore => ("p ∗ π ≻ p", "p * pi > p"),
        Rule::Project => ("{… l = v …}.l ∗ π ≻ v ∗ π", "{... l = v ...}.l * pi > v * pi"),
        Rule::Case => {
            ("case C[v] [… C[x] → t …] ∗ π ≻ t[x := v] ∗ π", "case C[v] [... C[x] -> t ...] * pi > t[x := v] * pi")
        }
        Rule::Unfold => ("f ∗ π ≻ t ∗ π, where f is defined as t", "f * pi > t * pi, where f is defined as t"),
        Rule::Unit => ("unit({}) ∗ π ≻ {} ∗ π", "unit({}) * pi > {} * pi"),
        Rule::Delta => ("δ(v, w) ∗ π ≻ v ∗ π, if v ≢ w", "delta(v, w) * pi > v * pi, if v != w"),
    };
    style.pick(unicode, ascii)
}

/// Why the current state has no transition, or which state it repeats.
pub fn ending(history: &History, printer: &mut Printer) -> Option<String> {
    let style = printer.style;
    printer.style = Style { budget: 24, ..style.one_line() };
    let state = history.state();
    let text = match (history.next_rule(), history.repetition()) {
        (Err(end), _) => Some(end_of(&state.process, end, printer)),
        (Ok(_), Some(Repetition { first, again })) => {
            let earlier = state.number - (again - first);
            Some(format!("A loop: this is state {earlier} again, so the process never ends."))
        }
        (Ok(_), None) => None,
    };
    printer.style = style;
    text
}

fn end_of(process: &Process, end: &End, printer: &mut Printer) -> String {
    let style = printer.style;
    match (end, process.term.kind()) {
        (End::Final, _) => format!("Final: a value faces the stack variable {}.", printer.stack(&process.stack)),
        (End::Blocked(on), _) => blocked(on, printer),
        (End::DeltaLike | End::Stuck(Elimination::Delta, _), TermKind::Delta(left, right)) => {
            let (left, right) = (printer.process_term(left), printer.process_term(right));
            let (delta, equation) = (style.pick("δ", "delta"), format!("{left} {} {right}", style.pick("≡", "==")));
            match end {
                End::DeltaLike => format!("{delta}-like: the decision procedure cannot tell whether {equation}."),
                _ => format!("Stuck: {equation}, and {delta} steps only on values that are not equivalent."),
            }
        }
        (End::Stuck(elimination, value), _) => stuck(*elimination, value, printer),
        (End::DeltaLike, _) => String::new(),
    }
}

fn blocked(on: &Term, printer: &mut Printer) -> String {
    let name = printer.process_term(on);
    match on.as_var().map(|var| var.sort) {
        Some(Sort::Value) => format!("Blocked on the variable {name}."),
        Some(_) => format!("Blocked on the term variable {name}."),
        None => format!("Blocked on {name}, which has no definition."),
    }
}

/// The command that would let a blocked process go on.
pub fn remedy(history: &History, printer: &mut Printer) -> Option<String> {
    let Err(End::Blocked(on)) = history.next_rule() else { return None };
    let wanted = if on.as_var()?.sort == Sort::Value { "VALUE" } else { "TERM" };
    Some(format!("`:subst {} := {wanted}` lets it go on.", printer.process_term(on)))
}

/// The paper lists eight forms. The others come from `unit`, `✂` and holes.
fn stuck(elimination: Elimination, value: &Term, printer: &mut Printer) -> String {
    use {Elimination::*, TermKind::*};
    let (style, shown) = (printer.style, printer.process_term(value));
    let (noun, shape) = match value.kind() {
        Con(..) | Nat(_) => ("a constructor", "C[v]"),
        Record(_) => ("a record", style.pick("{…}", "{...}")),
        Lam(..) => ("a function", style.pick("(λx.t)", "(fun x -> t)")),
        _ => ("inert", &*shown),
    };
    let (star, pi, dots) = style.pick(("∗", "π", "…"), ("*", "pi", "..."));
    let (form, reason) = match (elimination, value.kind(), value.as_con()) {
        (Apply, ..) => (format!("{shape} {star} w.{pi}"), format!("{shown} is {noun}, and cannot be applied")),
        (Project(label), Record(_), _) => (format!("{shape}.l {star} {pi}"), format!("{shown} has no field {label}")),
        (Project(_), ..) => (format!("{shape}.l {star} {pi}"), format!("{shown} is {noun}, and has no fields")),
        (Elimination::Case, _, constructor) => {
            let reason = match constructor {
                Some((name, _)) => format!("there is no branch for {name}"),
                None => format!("{shown} is {noun}, and cannot be matched"),
            };
            (format!("case {shape} [{dots}] {star} {pi}"), reason)
        }
        _ => (format!("unit(v) {star} {pi}"), format!("{shown} is not {{}}")),
    };
    format!("Stuck, in the form {form}: {reason}.")
}
