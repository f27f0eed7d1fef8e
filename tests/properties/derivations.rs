//! Mutants of real derivations and certificates: each is refused, or proves the same, or something that tests as true.

use super::Trial;
use super::corpus::{SHORT_RUN, loaded, sources};
use super::model::Model;
use super::programs::{SUPPORT, program};
use crate::checker::Entry;
use crate::trusted::calculus::*;
use crate::trusted::kernel::tests::{conclusions, proof_of};
use crate::trusted::kernel::*;
use fastrand::Rng;

/// A place in a rule that can be changed.
enum Place<'a> {
    Premise(&'a mut Derivation),
    Term(&'a mut Term),
    Formula(&'a mut Formula),
    Arg(&'a mut Arg),
    Var(&'a mut Var),
    Label(&'a mut Name),
    Size(&'a mut Size),
    Effect(&'a mut Effect),
    Flag(&'a mut bool),
    Count(&'a mut usize),
    Arms(&'a mut Vec<Arm>),
    Certificate(&'a mut Certificate),
}

type Visit<'v> = &'v mut dyn FnMut(Place);

/// Visits each of the named places, which are of that kind.
macro_rules! visit {
    ($visit:ident: $($kind:ident($($place:expr),+)),+) => {{ $($($visit(Place::$kind($place));)+)+ }};
}

fn in_arms(arms: &mut Vec<Arm>, visit: Visit) {
    visit!(visit: Arms(arms));
    arms.iter_mut()
        .for_each(|Arm { constructor, var, body }| visit!(visit: Label(constructor), Var(var), Premise(body)));
}

fn in_abstraction(Abstraction { var, domain, dependent, effect, body }: &mut Abstraction, visit: Visit) {
    visit!(visit: Var(var), Formula(domain), Flag(dependent), Effect(effect), Premise(body));
}

fn in_inclusion(Inclusion { var, from, proof, .. }: &mut Inclusion, visit: Visit) {
    visit!(visit: Var(var), Formula(from), Premise(proof));
}

fn in_equation(Equation { left, right, holds }: &mut Equation, visit: Visit) {
    visit!(visit: Term(left, right), Flag(holds));
}

fn in_group(Group { partial, members }: &mut Group, visit: Visit) {
    visit!(visit: Flag(partial));
    for Member { var, sizes, inferred, formula, body } in members {
        visit!(visit: Var(var), Count(inferred), Formula(formula), Premise(body));
        sizes.iter_mut().for_each(|size| visit!(visit: Var(size)));
    }
}

fn in_certificate(certificate: &mut Certificate, visit: Visit) {
    visit!(visit: Certificate(certificate));
    for step in &mut certificate.steps {
        match step {
            Step::Hypothesis(a, b) | Step::Congruence(a, b) | Step::Compare(a, b) | Step::Apart(a, b) => {
                visit!(visit: Term(a, b))
            }
            Step::Evaluate(term) | Step::Built(term) => visit!(visit: Term(term)),
            Step::Fresh(var) => visit!(visit: Var(var)),
            Step::Under(vars, left, right) => {
                vars.iter_mut().for_each(|var| visit!(visit: Var(var)));
                visit!(visit: Term(left, right));
            }
            Step::Total(derivation) => visit!(visit: Premise(derivation)),
            Step::Cycle(shapes) => shapes.iter_mut().for_each(|shape| visit!(visit: Term(shape))),
            Step::Reduce(term, contractions) => {
                visit!(visit: Term(term));
                for contraction in contractions {
                    match contraction {
                        Contraction::Beta(function, count) => visit!(visit: Term(function), Count(count)),
                        Contraction::Select(shape) => visit!(visit: Term(shape)),
                        Contraction::Return(more) => visit!(visit: Count(more)),
                        _ => {}
                    }
                }
            }
        }
    }
}

fn in_rule(rule: &mut Rule, visit: Visit) {
    use Rule::*;
    match rule {
        Axiom(term, formula) => visit!(visit: Term(term), Formula(formula)),
        Lambda(abstraction) => in_abstraction(abstraction, visit),
        Function(function, abstraction) => {
            visit!(visit: Premise(function));
            in_abstraction(abstraction, visit);
        }
        Apply(premise, body) | Know { premise, body } => visit!(visit: Premise(premise, body)),
        Save { stack, formula, body } | Restore { stack, formula, body } => {
            visit!(visit: Var(stack), Formula(formula), Premise(body))
        }
        Record(fields) => fields.iter_mut().for_each(|(label, field)| visit!(visit: Label(label), Premise(field))),
        Project(record, label) => visit!(visit: Premise(record), Label(label)),
        Construct { constructor, variant, payload } => {
            visit!(visit: Label(constructor), Formula(variant), Premise(payload))
        }
        Case { scrutinee, formula, branches, otherwise } => {
            visit!(visit: Premise(scrutinee), Formula(formula));
            in_arms(branches, visit);
            match otherwise {
                Otherwise::Once(body) => visit!(visit: Premise(body)),
                Otherwise::Unreachable(arms) | Otherwise::Each(_, arms) => in_arms(arms, visit),
            }
        }
        Cases { scrutinee, term, formula, arms } => {
            visit!(visit: Premise(scrutinee), Term(term), Formula(formula));
            in_arms(arms, visit);
        }
        MemberIntro(premise) | Forget(premise) | Delimit(premise) => visit!(visit: Premise(premise)),
        RestrictIntro(premise, equation) => {
            visit!(visit: Premise(premise));
            in_equation(equation, visit);
        }
        ForallIntro(var, premise) => visit!(visit: Var(var), Premise(premise)),
        ForallElim(premise, instance) => visit!(visit: Premise(premise), Arg(instance)),
        ExistsIntro { formula, witness, premise } => visit!(visit: Formula(formula), Arg(witness), Premise(premise)),
        Open { premise, witness, body } => {
            visit!(visit: Premise(premise, body));
            witness.iter_mut().for_each(|var| visit!(visit: Var(var)));
        }
        Down(premise, certificate) => {
            visit!(visit: Premise(premise));
            in_certificate(certificate, visit);
        }
        Equation { equation, certificate, body } => {
            visit!(visit: Premise(body));
            in_equation(equation, visit);
            in_certificate(certificate, visit);
        }
        Scissors(certificate) => in_certificate(certificate, visit),
        RewriteTerm(premise, term) => visit!(visit: Premise(premise), Term(term)),
        RewriteType { premise, motive, from, to } => {
            visit!(visit: Premise(premise), Formula(&mut motive.body), Term(from, to))
        }
        Top(term) => visit!(visit: Term(term)),
        Absurd { evidence, term, formula } => visit!(visit: Premise(evidence), Term(term), Formula(formula)),
        Let { var, bound, body } | Name { var, bound, body } => visit!(visit: Var(var), Premise(bound, body)),
        Split { record, fields, body } => {
            visit!(visit: Premise(record, body));
            fields.iter_mut().for_each(|(label, var)| visit!(visit: Label(label), Var(var)));
        }
        Numeral { zero, var, step, .. } => visit!(visit: Premise(zero, step), Var(var)),
        Fold { formula, inner, premise } => visit!(visit: Formula(formula), Size(inner), Premise(premise)),
        Unfold { premise, inner } => visit!(visit: Premise(premise), Size(inner)),
        Cofold { value, formula, smaller, premise } => {
            visit!(visit: Premise(value, premise), Formula(formula), Var(smaller))
        }
        Monotone { premise, formula, inclusions } => {
            visit!(visit: Premise(premise), Formula(formula));
            inclusions.iter_mut().for_each(|inclusion| in_inclusion(inclusion, visit));
        }
        Induction { size, inclusion, to, premise, at } => {
            visit!(visit: Var(size), Formula(to), Premise(premise), Size(at));
            in_inclusion(inclusion, visit);
        }
        Inducted { size, premise, at } => visit!(visit: Var(size), Premise(premise), Size(at)),
        LetRec(group, body) => {
            visit!(visit: Premise(body));
            in_group(group, visit);
        }
        Recur { var, sizes, .. } => {
            visit!(visit: Var(var));
            sizes.iter_mut().for_each(|size| visit!(visit: Size(size)));
        }
        _ => {}
    }
}

/// Visits every place of the proof, each after those inside it.
fn in_proof(proof: &mut Proof, visit: Visit) {
    fn descend(place: Place, visit: Visit) {
        let Place::Premise(derivation) = place else { return visit(place) };
        let mut rule = derivation.rule().clone();
        deep(|| in_rule(&mut rule, &mut |inner| descend(inner, visit)));
        *derivation = rule.into();
        visit(Place::Premise(derivation));
    }
    proof.instances.iter_mut().for_each(|instance| visit!(visit: Arg(instance)));
    match &mut proof.claim {
        Claim::Single(derivation) | Claim::Members(derivation) => descend(Place::Premise(derivation), visit),
        Claim::Group(group) => in_group(group, &mut |place| descend(place, visit)),
    }
}

/// What one proof is made of. A mutant takes its new parts from here.
#[derive(Default)]
struct Parts {
    places: usize,
    derivations: Vec<Derivation>,
    terms: Vec<Term>,
    formulas: Vec<Formula>,
    vars: Vec<Var>,
    labels: Vec<Name>,
}

impl Parts {
    fn of(proof: &Proof) -> Parts {
        let mut parts = Parts { terms: vec![Term::nat(0)], formulas: vec![Formula::bottom()], ..Parts::default() };
        in_proof(&mut proof.clone(), &mut |place| {
            parts.places += 1;
            match place {
                Place::Premise(derivation) => parts.derivations.push(derivation.clone()),
                Place::Term(term) | Place::Arg(Arg::Term(term)) => parts.terms.push(term.clone()),
                Place::Formula(formula) => parts.formulas.push(formula.clone()),
                Place::Var(var) => parts.vars.push(*var),
                Place::Label(label) => parts.labels.push(*label),
                _ => {}
            }
        });
        parts
    }

    fn var(&self, sort: Sort, random: &mut Rng) -> Option<Var> {
        random.choice(self.vars.iter().copied().filter(|var| var.sort == sort).collect::<Vec<_>>())
    }

    fn change(&self, place: Place, random: &mut Rng) {
        fn replace<T: Clone>(place: &mut T, options: &[T], random: &mut Rng) {
            place.clone_from(random.choice(options).unwrap_or(&place.clone()));
        }
        match place {
            Place::Premise(derivation) if random.bool() => replace(derivation, &self.derivations, random),
            Place::Premise(derivation) => {
                let mut premises = Vec::new();
                in_rule(&mut derivation.rule().clone(), &mut |place| {
                    if let Place::Premise(premise) = place {
                        premises.push(premise.clone());
                    }
                });
                replace(derivation, &premises, random);
            }
            Place::Term(term) | Place::Arg(Arg::Term(term)) => replace(term, &self.terms, random),
            Place::Formula(body) | Place::Arg(Arg::Predicate(Predicate { body, .. })) => {
                replace(body, &self.formulas, random)
            }
            Place::Size(size) | Place::Arg(Arg::Size(size)) => {
                *size = self.var(Sort::Size, random).filter(|_| random.u32(0..4) > 0).map_or(Size::Infinite, Size::var)
            }
            Place::Effect(effect) | Place::Arg(Arg::Effect(effect)) => {
                replace(effect, &[Effect::Total, Effect::Classical, Effect::Partial], random)
            }
            Place::Arg(Arg::Stack(_)) => {}
            Place::Var(var) => *var = self.var(var.sort, random).unwrap_or(*var),
            Place::Label(label) => replace(label, &self.labels, random),
            Place::Flag(flag) => *flag = !*flag,
            Place::Count(count) => *count = random.usize(0..4),
            Place::Arms(arms) => drop(random.choice(0..arms.len()).map(|index| arms.remove(index))),
            Place::Certificate(Certificate { steps }) => {
                let (Some(from), to) = (random.choice(0..steps.len()), random.usize(..=steps.len())) else { return };
                let step = steps.remove(from);
                if random.bool() {
                    steps.insert(to.min(steps.len()), step);
                }
            }
        }
    }

    /// Changes one place or two; or puts one term for another throughout, which keeps most premises in agreement.
    fn mutant(&self, proof: &Proof, random: &mut Rng) -> Proof {
        let (mut mutant, mut position) = (proof.clone(), 0);
        if random.u32(0..4) == 0 {
            let [old, new] = [(); 2].map(|()| &self.terms[random.usize(..self.terms.len())]);
            in_proof(&mut mutant, &mut |place| match place {
                Place::Term(term) | Place::Arg(Arg::Term(term)) => *term = replaced(term, old, new),
                Place::Formula(formula) => *formula = replaced_in(formula, old, new),
                _ => {}
            });
            return mutant;
        }
        let chosen = [random.usize(..self.places), random.usize(..4 * self.places)];
        in_proof(&mut mutant, &mut |place| {
            if chosen.contains(&position) {
                self.change(place, random);
            }
            position += 1;
        });
        mutant
    }
}

fn replaced(term: &Term, old: &Term, new: &Term) -> Term {
    if term == old { new.clone() } else { deep(|| Term::new(term.kind().map_children(|it, _| replaced(it, old, new)))) }
}

/// Only in the equations that the formula concludes.
fn replaced_in(formula: &Formula, old: &Term, new: &Term) -> Formula {
    match formula.kind() {
        FormulaKind::Forall(binder, body) => Formula::new(FormulaKind::Forall(*binder, replaced_in(body, old, new))),
        FormulaKind::Arrow(from, effect, to) => Formula::arrow(from.clone(), *effect, replaced_in(to, old, new)),
        FormulaKind::Restrict(inner, Equation { left, right, holds }) => {
            let equation = Equation { left: replaced(left, old, new), right: replaced(right, old, new), holds: *holds };
            Formula::restrict(inner.clone(), equation)
        }
        _ => formula.clone(),
    }
}

fn test(trial: &mut Trial, environment: &Environment, global: Global, mutants: u32) {
    let proof = proof_of(environment, global);
    let (parts, originals) = (Parts::of(proof), conclusions(environment, proof).expect("it was checked"));
    for _ in 0..mutants {
        trial.count("mutants");
        let Ok(judgements) = conclusions(environment, &parts.mutant(proof, &mut trial.random)) else {
            trial.count("refused");
            continue;
        };
        let is_same = |a: &Judgement, b: &Judgement| (&a.term, &a.formula, a.effect) == (&b.term, &b.formula, b.effect);
        let new: Vec<_> = judgements.iter().filter(|it| !originals.iter().any(|old| is_same(it, old))).collect();
        trial.count(if new.is_empty() { "prove the same" } else { "prove something else" });
        for judgement in new {
            let mut model = Model::new(environment, trial.random.u64(..));
            if let Some(reason) = model.refute(&judgement.term, &judgement.formula, judgement.effect, 6) {
                trial.fault("accepted, but wrong", format!("from {}: {judgement:?}\n{reason}", global.name));
            }
        }
    }
    environment.forget_work();
}

#[test]
fn mutated_derivations_prove_nothing_false() {
    let mut texts = None;
    Trial::run("derivations", SHORT_RUN.len() as u64, &["refused", "prove something else"], |trial| {
        let texts = texts.get_or_insert_with(|| sources(trial.is_long));
        let text = texts.get(trial.seed as usize % (texts.len() + 1)).cloned().unwrap_or_else(|| {
            (0..10).fold(SUPPORT.to_owned(), |text, _| text + "\n" + &program(&mut trial.random).text(|| true))
        });
        let workspace = loaded(&text);
        for accepted in workspace.declarations().filter(|it| it.source.text == text && !it.is_open) {
            if let Some(Entry::Value(global)) = accepted.entries.first().filter(|_| !trial.is_over()) {
                test(trial, workspace.environment(), *global, if trial.is_long { 100 } else { 6 });
            }
        }
    });
}
