//! Rules, and the derivations that are built from them, as they are drawn on paper.

mod text;

use crate::syntax::relation::{self, InferenceRule};
use crate::syntax::{Printer, Style};
use crate::trusted::calculus::*;
use crate::trusted::machine::interrupt;
use crate::workspace::Workspace;

/// What is above so many judgements of a proof tree is left out.
const MOST_JUDGEMENTS: usize = 400;

/// Trees of judgements. A premise comes after its conclusion.
#[derive(Default)]
pub struct Figure {
    pub judgements: Vec<Judgement>,
    pub roots: Vec<usize>,
}

pub struct Judgement {
    pub text: String,
    /// None for what is assumed, or is proved by other means than a rule.
    pub rule: Option<Name>,
    pub premises: Vec<usize>,
}

impl Figure {
    /// A tree for each rule of the relation, or only for the one of this name if it has that.
    pub fn of_rules(workspace: &Workspace, style: Style, relation: &TypeName, only: Name) -> Figure {
        let parameters: Vec<Arg> = relation.parameters().iter().map(|(binder, _)| binder.fresh().into()).collect();
        let one = relation::rule(relation, &parameters, only);
        let mut figure = Figure::default();
        for rule in one.map_or_else(|| relation::rules(relation, &parameters), |rule| vec![rule]) {
            let mut printer = Printer::new(workspace, style.one_line());
            let root = figure.add(printer.formula(&rule.conclusion));
            let premises = rule.premises.iter().map(|premise| figure.add(printer.formula(premise))).collect();
            (figure.judgements[root].rule, figure.judgements[root].premises) = (Some(rule.name), premises);
            figure.roots.push(root);
        }
        figure
    }

    /// The proof tree of a closed term, unless its value is built by no rule.
    pub fn of_proof(workspace: &Workspace, style: Style, proof: &Term, formula: &Formula) -> Option<Figure> {
        let (mut figure, mut printer) = (Figure::default(), Printer::new(workspace, style.one_line()));
        figure.roots = vec![figure.add(printer.formula(formula))];
        let mut claims = vec![(proof.clone(), formula.clone())];
        for at in 0.. {
            let Some((proof, formula)) = claims.get(at).filter(|_| !interrupt::is_requested()) else { break };
            let Some((rule, premises)) = last_rule(workspace, proof, formula) else { continue };
            figure.judgements[at].rule = Some(rule);
            let is_cut = claims.len() >= MOST_JUDGEMENTS && !premises.is_empty();
            let premises = if is_cut { vec![(Term::scissors(), Formula::top())] } else { premises };
            for (proof, premise) in premises {
                let index =
                    figure.add(if is_cut { style.pick("⋮", "...").to_owned() } else { printer.formula(&premise) });
                figure.judgements[at].premises.push(index);
                claims.push((proof, premise));
            }
        }
        figure.judgements[0].rule.map(|_| figure)
    }

    fn add(&mut self, text: String) -> usize {
        self.judgements.push(Judgement { text, rule: None, premises: Vec::new() });
        self.judgements.len() - 1
    }
}

/// The rule that the proof ends with, and each premise with its proof.
fn last_rule(workspace: &Workspace, proof: &Term, formula: &Formula) -> Option<(Name, Vec<(Term, Formula)>)> {
    let (name, args) = instance(formula)?;
    let (constructor, payload) = constructed(workspace, proof)?;
    let InferenceRule { variables, premises, .. } = relation::rule(&name, &args, constructor)?;
    let parts = payload.children();
    let values: Vec<_> =
        variables.iter().zip(&parts).map(|(it, value)| (it.var, Arg::from((*value).clone()))).collect();
    let proofs = parts.get(variables.len()..)?.iter().map(|proof| (*proof).clone());
    Some((constructor, proofs.zip(premises.iter().map(|premise| premise.substitute(&values))).collect()))
}

/// The relation that the formula is, behind any abbreviations.
fn instance(formula: &Formula) -> Option<(TypeName, Vec<Arg>)> {
    match formula.kind() {
        FormulaKind::Named(name, _, args) if relation::is_relation(name) => Some((name.clone(), args.clone())),
        FormulaKind::Named(name, size, args) if name.fixpoint() == Fixpoint::None => {
            deep(|| instance(&name.unfold(*size, args)))
        }
        FormulaKind::Forall(binder, body) => deep(|| instance(&body.open(binder.fresh()))),
        _ => None,
    }
}

/// A derivation that is written out is not run, so that its variables read as they were inferred.
fn constructed(workspace: &Workspace, proof: &Term) -> Option<(Name, Term)> {
    let environment = workspace.environment();
    match proof.kind() {
        TermKind::Con(name, payload) if matches!(payload.kind(), TermKind::Record(_)) => Some((*name, payload.clone())),
        TermKind::Global(global) => deep(|| constructed(workspace, &environment.definition(*global)?.term)),
        _ => environment.evaluate(proof).ok()?.as_con(),
    }
}
