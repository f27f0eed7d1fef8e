//! The kernel's rules under the paper's names.

use crate::trusted::calculus::{Formula, FormulaKind, Sort};
use crate::trusted::kernel::{Certificate, Checked, Rule, Step};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Label {
    pub unicode: &'static str,
    pub ascii: &'static str,
    /// Whether the paper lacks the rule, or has it for values only.
    pub is_addition: bool,
}

impl Label {
    pub const LIFT: Label = paper("↑", "up");
}

const fn paper(unicode: &'static str, ascii: &'static str) -> Label {
    Label { unicode, ascii, is_addition: false }
}

fn addition(name: &'static str) -> Label {
    Label { unicode: name, ascii: name, is_addition: true }
}

pub enum Remark {
    /// A rule for values is used on a term that is typed with total arrows alone.
    Total,
    /// Likewise, on a term that the equations make equivalent to a value.
    Equated,
    /// The kinds of step in a certificate.
    Certificate(Vec<&'static str>),
}

pub fn label(checked: &Checked) -> Label {
    let Checked { derivation, judgement, premises, .. } = checked;
    let first = premises.first().map_or(judgement, |premise| &premise.judgement);
    let for_values = |label: Label| Label { is_addition: label.is_addition || !first.term.is_value(), ..label };
    let by_value = |is_value, value, term| if is_value { value } else { term };
    match derivation.rule() {
        Rule::Axiom(..) => for_values(paper("ax", "ax")),
        Rule::Lambda(_) => paper("⇒i", "=>i"),
        Rule::Apply(..) => paper("⇒e", "=>e"),
        Rule::Save { .. } => paper("μ", "mu"),
        Rule::Restore { .. } => paper("∗", "*"),
        Rule::Record(_) => Label { is_addition: !judgement.term.is_value(), ..paper("×i", "*i") },
        Rule::Project(..) => for_values(paper("×e", "*e")),
        Rule::Construct { .. } => for_values(paper("+i", "+i")),
        Rule::Case { .. } => for_values(paper("+e", "+e")),
        Rule::MemberIntro(_) => for_values(paper("∈i", "isin-i")),
        Rule::RestrictIntro(..) => paper("↾i", "where-i"),
        Rule::ForallIntro(..) => for_values(by_sort(&judgement.formula, ["∀i", "forall-i", "∀I", "forall-I"])),
        Rule::ForallElim(..) => by_sort(&first.formula, ["∀e", "forall-e", "∀E", "forall-E"]),
        Rule::ExistsIntro { .. } => by_sort(&judgement.formula, ["∃i", "exists-i", "∃I", "exists-I"]),
        Rule::Open { .. } => for_values(match first.formula.kind() {
            FormulaKind::Member(..) => paper("∈e", "isin-e"),
            FormulaKind::Restrict(..) => paper("↾e", "where-e"),
            FormulaKind::Exists(..) => by_sort(&first.formula, ["∃e", "exists-e", "∃E", "exists-E"]),
            FormulaKind::Record(_) => addition("fields"),
            _ => addition("smaller"),
        }),
        Rule::Down(..) => paper("↓", "down"),
        Rule::Equation { equation, .. } if equation.holds => paper("≡", "=="),
        Rule::Equation { .. } => paper("≢", "!="),
        Rule::Scissors(_) => paper("✂", "8<"),
        Rule::RewriteTerm(..) => {
            by_value(first.term.is_value() && judgement.term.is_value(), paper("≡v,l", "==v,l"), paper("≡t,l", "==t,l"))
        }
        Rule::RewriteType { from, to, .. } => {
            by_value(from.is_value() && to.is_value(), paper("≡v,r", "==v,r"), paper("≡t,r", "==t,r"))
        }
        Rule::Global(_) => addition("def"),
        Rule::Hole(..) => addition("hole"),
        Rule::Top(_) | Rule::Forget(_) => addition("top"),
        Rule::Absurd { .. } => addition("absurd"),
        Rule::Delimit(_) => addition("delimit"),
        Rule::Know { .. } => addition("total"),
        Rule::Let { .. } => addition("let"),
        Rule::Name { .. } => addition("name"),
        Rule::Split { .. } => addition("split"),
        Rule::Numeral { .. } => addition("numeral"),
        Rule::Function(..) => addition("function"),
        Rule::Cases { .. } => addition("cases"),
        Rule::Fold { .. } => addition("fold"),
        Rule::Unfold { .. } => addition("unfold"),
        Rule::Cofold { .. } => addition("cofold"),
        Rule::Monotone { .. } => addition("monotone"),
        Rule::Induction { .. } => addition("induction"),
        Rule::Inducted { .. } => addition("inducted"),
        Rule::LetRec(..) => addition("rec"),
        Rule::Recur { .. } => addition("recur"),
    }
}

/// The paper has one rule for terms and one for predicates. Sizes and effects are additions.
fn by_sort(quantified: &Formula, [term, term_ascii, predicate, predicate_ascii]: [&'static str; 4]) -> Label {
    let (FormulaKind::Forall(binder, _) | FormulaKind::Exists(binder, _)) = quantified.kind() else {
        return paper(term, term_ascii);
    };
    match binder.sort {
        Sort::Predicate(_) => paper(predicate, predicate_ascii),
        Sort::Operator { .. } => Label { is_addition: true, ..paper(predicate, predicate_ascii) },
        sort => Label { is_addition: matches!(sort, Sort::Size | Sort::Effect), ..paper(term, term_ascii) },
    }
}

/// Whether this premise is a judgement about a term, even if that is a value.
pub fn takes_term(checked: &Checked, position: usize) -> bool {
    match checked.derivation.rule() {
        Rule::Lambda(_) | Rule::Apply(..) | Rule::Save { .. } | Rule::Restore { .. } | Rule::Let { .. } => true,
        Rule::Delimit(_) => true,
        Rule::Case { .. } | Rule::Split { .. } => position > 0,
        Rule::LetRec(..) | Rule::Name { .. } => position + 1 == checked.premises.len(),
        Rule::RewriteTerm(..) => !checked.judgement.term.is_value(),
        _ => false,
    }
}

pub fn remark(checked: &Checked) -> Option<Remark> {
    match checked.derivation.rule() {
        Rule::MemberIntro(_) | Rule::ForallIntro(..) if !checked.judgement.term.is_value() => {
            let term = &checked.judgement.term;
            let mut about_it = std::iter::successors(Some(checked), |checked| {
                checked.premises.iter().rfind(|premise| premise.judgement.term == *term)
            });
            let is_equated = about_it.any(|checked| matches!(checked.derivation.rule(), Rule::Down(..)));
            Some(if is_equated { Remark::Equated } else { Remark::Total })
        }
        Rule::Down(_, certificate) | Rule::Scissors(certificate) | Rule::Equation { certificate, .. } => {
            Some(Remark::Certificate(reasons(certificate)))
        }
        _ => None,
    }
}

fn reasons(certificate: &Certificate) -> Vec<&'static str> {
    let mut reasons = Vec::new();
    for step in &certificate.steps {
        let reason = match step {
            Step::Hypothesis(..) | Step::Apart(..) => "hypotheses",
            Step::Congruence(..) => "congruence",
            Step::Reduce(..) | Step::Evaluate(_) => "evaluation",
            Step::Total(_) => "totality",
            Step::Compare(..) => "comparing values",
            Step::Cycle(_) => "the cycle check",
            Step::Under(..) => "reasoning under a binder",
            Step::Built(_) | Step::Fresh(_) => continue,
        };
        if !reasons.contains(&reason) {
            reasons.push(reason);
        }
    }
    reasons
}
