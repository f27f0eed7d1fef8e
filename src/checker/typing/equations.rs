//! Asking the decision procedure, and answering its questions about totality.

use super::context::{Entry, Origin, Owed};
use super::indices::Matching;
use super::rules::listed;
use super::subtyping::arrow_parts;
use super::{Checker, Value};
use crate::checker::equiv::{self, Claim, Effort, Graph, Host, Unproved};
use crate::checker::expr::{Expr, Kind};
use crate::checker::{Error, ErrorKind, Hypothesis, Message, Result, message};
use crate::syntax::ast::Span;
use crate::syntax::relation::is_relation;
use crate::trusted::calculus::*;
use crate::trusted::kernel::{Certificate, Derivation, Rule, Step};

/// Typing a term may need an equation, whose proof may need a term typed, and so on this many times.
const DEEPEST_TOTALITY: u8 = 2;
const LARGEST_TOTAL_TERM: u32 = 10_000;

pub fn any_term(var: Var) -> Message {
    message![
        var.name,
        format!(" stands for any term, value or not; `∀{}:A` would range over the values of a type", var.name)
    ]
}

fn by_absurdity(evidence: Derivation) -> Certificate {
    Certificate { steps: vec![Step::Total(evidence)] }
}

impl<'a> Host<'a> for Checker<'a> {
    fn graph(&mut self) -> &mut Graph<'a> {
        &mut self.graph
    }

    fn totality(&mut self, term: &Term) -> Option<(Derivation, Formula)> {
        self.total(term, Formula::top())
    }

    fn function(&mut self, term: &Term) -> Option<Derivation> {
        Some(self.total(term, Formula::arrow(Formula::bottom(), Effect::Partial, Formula::top()))?.0)
    }
}

impl Checker<'_> {
    fn total(&mut self, term: &Term, mut shape: Formula) -> Option<(Derivation, Formula)> {
        let is_huge = term.info().size > LARGEST_TOTAL_TERM;
        self.met_a_huge_term |= is_huge;
        if self.mode.totality_depth >= DEEPEST_TOTALITY || is_huge {
            return None;
        }
        let prove = |checker: &mut Self| checker.scoped_total(|checker| checker.total_at_shape(term, &mut shape));
        let derivation = self.with_mode(|mode| mode.totality_depth += 1, |checker| checker.speculate(prove))?;
        Some((derivation, shape))
    }

    /// Types the term at the shape, or at a record of `⊤`s for `⊤`: types that mention nothing which typing it brings
    /// into scope.
    fn total_at_shape(&mut self, term: &Term, shape: &mut Formula) -> Result<Derivation> {
        let span = Span::default();
        let not_total = || Error::new(ErrorKind::Effect, span, Vec::new());
        let value = match self.lookup(term) {
            Some(value) => value,
            None => {
                let expr = Expr::from_term(term, span).ok_or_else(not_total)?;
                let (mut typed, formula) = self.infer(&expr)?;
                if !self.is_total_or_delimited(&mut typed, &expr, &formula) {
                    return Err(not_total());
                }
                Value { term: term.clone(), formula, derivation: typed.derivation }
            }
        };
        let value = self.open_head(&value);
        if let (FormulaKind::Record(fields), FormulaKind::Top) = (self.reveal(&value.formula).kind(), shape.kind()) {
            *shape = Formula::record(fields.iter().map(|(label, _)| (*label, Formula::top())).collect());
        }
        self.include(value, shape, span)
    }

    /// Gives the graph the hypotheses that it has not seen. Most programs never ask it anything.
    pub(super) fn sync(&mut self) {
        for at in self.context.synced..self.context.len() {
            let mark = self.graph.mark();
            match &self.context.entries[at] {
                Entry::Equation(equation, _) => self.graph.assume(&self.unknowns.resolve(equation)),
                Entry::Typing(term) if !term.is_value() => {
                    let Some(value) = self.context.first_typing(term) else { continue };
                    self.graph.know_value(term, value.derivation, &Formula::top());
                }
                _ => continue,
            }
            self.context.marks.push((at, mark));
        }
        self.context.synced = self.context.len();
    }

    pub(super) fn prove(&mut self, claim: Claim, effort: Effort) -> std::result::Result<Certificate, Unproved> {
        if self.mode.inferring {
            return Ok(Certificate::default());
        }
        self.sync();
        equiv::prove(self, claim, if self.mode.totality_depth > 0 { Effort::QUICK } else { effort })
    }

    /// A total derivation of `⊥`. With more than a quick effort, it may invert hypotheses.
    pub(super) fn absurdity(&mut self, effort: Effort) -> std::result::Result<Derivation, Unproved> {
        if let Some(evidence) = self.context.absurd.last() {
            return Ok(evidence.clone());
        }
        self.prove(Claim::Absurd, effort).map(|certificate| Rule::Scissors(certificate).into()).or_else(|why| {
            if why == Unproved::Saturated && effort.exposures > 0 && self.learn_from_calls(&[]) {
                return self.absurdity(effort);
            }
            let (goal, may_invert) = (Formula::bottom(), why == Unproved::Saturated && effort.exposures > 0);
            let prove = &mut |checker: &mut Self, effort| checker.vacuously(&goal, effort);
            may_invert.then(|| self.by_inversion(&goal, prove)).flatten().ok_or(why)
        })
    }

    /// Makes the equation available to the rest of the scope.
    pub(super) fn establish(&mut self, equation: &Equation, span: Span) -> Result<()> {
        let equation = self.instantiated(equation);
        if let Some(outcome) = self.establish_descent(&equation, span) {
            return outcome;
        }
        if let Some(word) = self.mode.word.filter(|_| !self.mode.inferring) {
            return self.establish_by(word, &equation, span);
        }
        self.met_a_huge_term &= self.mode.totality_depth > 0;
        let owed = self.certificate(&equation, Effort::FULL, span).map(|it| Owed::Equation(equation.clone(), it));
        if matches!(owed, Err(Unproved::Saturated)) && self.learn_from_calls(&[&equation.left, &equation.right]) {
            return self.establish(&equation, span);
        }
        let inverted = |checker: &mut Self| {
            let prove = &mut |checker: &mut Self, effort| {
                let certificate = checker.certificate(&equation, effort, span).ok()?;
                let body = Rule::RestrictIntro(Rule::Top(Term::scissors()).into(), equation.clone()).into();
                Some(Rule::Equation { equation: equation.clone(), certificate, body }.into())
            };
            Some(Owed::Open(checker.by_inversion(&Formula::equation(equation.clone()), prove)?, None))
        };
        match owed.or_else(|why| (why == Unproved::Saturated).then(|| inverted(self)).flatten().ok_or(why)) {
            Ok(owed) => self.context.owe(owed),
            Err(why) => return Err(self.unproved(&Formula::equation(equation), why, span)),
        }
        Ok(())
    }

    fn certificate(
        &mut self,
        equation: &Equation,
        effort: Effort,
        span: Span,
    ) -> std::result::Result<Certificate, Unproved> {
        match self.context.absurd.last() {
            Some(evidence) => Ok(by_absurdity(evidence.clone())),
            None if equation.holds => self.prove(Claim::Equal(&equation.left, &equation.right), effort),
            None => {
                let mark = self.context.len();
                self.context.assume(equation.negated(), Origin::Program);
                let outcome = self.prove(Claim::Absurd, effort).or_else(|why| self.refutation(span).ok_or(why));
                self.leave(mark);
                outcome
            }
        }
    }

    /// A contradiction from a total function in the context that refutes an equation which holds.
    fn refutation(&mut self, span: Span) -> Option<Certificate> {
        let typed = self.context.entries.iter().rev().filter_map(|entry| match entry {
            Entry::Typing(term) => self.context.first_typing(term),
            _ => None,
        });
        typed.collect::<Vec<_>>().into_iter().find_map(|function| {
            let function = self.revealed(function);
            let FormulaKind::Arrow(from, effect, to) = function.formula.kind() else { return None };
            let is_equation = matches!(self.reveal(from).kind(), FormulaKind::Restrict(_, it) if it.holds);
            if !is_equation
                || self.head(to) != Formula::bottom()
                || self.unknowns.least_effect(*effect) != Effect::Total
            {
                return None;
            }
            let prove =
                |checker: &mut Self| checker.scoped(|checker| checker.check(&Expr::new(Kind::Scissors, span), from));
            let argument = self.speculate(prove)?.derivation;
            self.effect_within(*effect, Effect::Total)
                .then(|| by_absurdity(Rule::Apply(function.derivation, argument).into()))
        })
    }

    /// The equation with its unknown terms guessed from a hypothesis, or else from its two sides.
    fn instantiated(&mut self, equation: &Equation) -> Equation {
        let equation = self.resolve(equation);
        if !equation.info().has_unknowns() {
            return equation;
        }
        if equation.holds {
            self.match_up_to_equations(&equation.left, &equation.right, Matching::Forced);
        }
        let hypotheses = self.context.entries.iter().rev().filter_map(|entry| match entry {
            Entry::Equation(hypothesis, Origin::Type) if hypothesis.holds == equation.holds => Some(hypothesis.clone()),
            _ => None,
        });
        if !hypotheses.collect::<Vec<_>>().iter().any(|hypothesis| self.match_equation(&equation, hypothesis))
            && equation.holds
        {
            self.match_up_to_equations(&equation.left, &equation.right, Matching::Likely);
            self.match_terms(&equation.left, &equation.right);
        }
        self.resolve(&equation)
    }

    pub(super) fn unproved(&mut self, goal: &Formula, why: Unproved, span: Span) -> Error {
        if self.mode.speculating {
            return Error::new(ErrorKind::Equation, span, Vec::new());
        }
        let is_equation = matches!(goal.kind(), FormulaKind::Restrict(..));
        let mut error = match (why, is_equation) {
            (Unproved::OutOfFuel, _) => self
                .error(ErrorKind::Limit, span, message!["evaluation was cut short before ", goal, " was proved"])
                .note(message![
                    "a term here loops, or takes very long; `--fuel` and `--memory` raise the limits on closed terms"
                ]),
            (_, true) => self.error(ErrorKind::Equation, span, message!["cannot prove ", goal]),
            (_, false) => self.error(ErrorKind::Equation, span, message!["`✂` cannot prove ", goal]).note(message![
                "`✂` proves equations, or anything if the hypotheses are contradictory, and these are not known to be"
            ]),
        };
        if self.met_a_huge_term {
            let text = format!("evaluation stopped at a term of over {LARGEST_TOTAL_TERM} nodes; a lemma may avoid it");
            error = error.note(message![text]);
        }
        let (untypable, introduction) = (self.untypable_side(goal, span), self.introduction(goal));
        // Evaluating again would take as long again.
        let goal = self.goal(goal, String::new(), span, (why == Unproved::Saturated).then_some(Effort::QUICK));
        if let Some(side) = untypable {
            error =
                error.note(message![&side, " is not well typed. An equation allows that, but is it what you meant?"]);
        } else if let FormulaKind::Named(name, ..) = goal.formula.kind()
            && let (true, FormulaKind::Variant(rules)) = (is_relation(name), name.definition().kind())
        {
            error = error.note([message![name.name(), " is proved by a rule: it has "], listed(rules)].concat());
        } else if let Some(introduction) = introduction {
            error = error.note(message![introduction]);
        } else if let Some(blocker) = goal.blocked_on.first() {
            error = error.note(message!["evaluation cannot go on without knowing ", blocker]);
        }
        let is_any_term = |it: &Hypothesis| {
            if let Hypothesis::Quantified(var) = it {
                Some(*var).filter(|var| var.sort == Sort::Term && goal.formula.mentions(*var))
            } else {
                None
            }
        };
        if let Some(var) = goal.hypotheses.iter().find_map(is_any_term) {
            error = error.note(any_term(var));
        }
        if self.has_open_omission() {
            error =
                error.note(message!["nothing has determined a `_` of the proof so far; write the term in its place"]);
        } else if self.resolve(&goal.formula).info().has_unknowns() {
            error = error.note(message![
                "nothing determines the terms shown as `_`; give them as in `lemma[a := t]` or `pack[a := t]`"
            ]);
        }
        error.goal = Some(Box::new(goal));
        error
    }

    /// How a goal of this form is proved, if `✂` can then do the rest.
    fn introduction(&mut self, goal: &Formula) -> Option<&'static str> {
        let goal = self.reveal(goal);
        match goal.kind() {
            _ if arrow_parts(&goal).is_some() => Some("this goal is proved by a function, as in `fun x → ✂`"),
            FormulaKind::Forall(_, inner) => deep(|| self.introduction(inner)),
            FormulaKind::Record(fields) if is_tuple(fields) => {
                Some("a conjunction is proved by a tuple of proofs, as in `(✂, ✂)`")
            }
            FormulaKind::Exists(_, inner) if matches!(inner.kind(), FormulaKind::Record(it) if is_tuple(it)) => {
                Some("this goal is proved by a witness and a proof, as in `(x, ✂)`")
            }
            FormulaKind::Variant(sides) if field(sides, Name::LEFT).is_some() => {
                Some("a disjunction is proved by choosing a side, as in `Left[✂]` or `Right[✂]`")
            }
            _ => None,
        }
    }

    /// A side of the equation that misuses a defined function.
    fn untypable_side(&mut self, goal: &Formula, span: Span) -> Option<Term> {
        let FormulaKind::Restrict(_, Equation { left, right, .. }) = goal.kind() else { return None };
        let has_type =
            |checker: &Self, var: Var| checker.lookup(&Term::var(var)).is_some_and(|it| it.formula != Formula::top());
        [left, right].into_iter().find_map(|side| {
            let is_call =
                matches!(side.spine().0.kind(), TermKind::Global(_)) && side.info().size <= LARGEST_TOTAL_TERM;
            let expr = Expr::from_term(side, span)
                .filter(|_| is_call && side.free_vars().into_iter().all(|var| has_type(self, var)))?;
            let infer =
                |checker: &mut Self| checker.attempt(|checker| checker.inferring(|checker| checker.infer(&expr)));
            let error = self.with_mode(|mode| mode.speculating = true, infer).err()?;
            (error.kind == ErrorKind::Type).then(|| self.shown_term(side))
        })
    }

    /// From `motive(from)` to `motive(to)`.
    pub(super) fn rewrite(
        &mut self,
        premise: Derivation,
        motive: Predicate,
        from: &Term,
        to: &Term,
        span: Span,
    ) -> Result<Derivation> {
        if self.match_closely(from, to) {
            return Ok(premise);
        }
        self.establish(&Equation::equal(from.clone(), to.clone()), span)?;
        Ok(Rule::RewriteType { premise, motive, from: from.clone(), to: to.clone() }.into())
    }

    /// Tries `use_it` on the term at the type of each other term that the equations make it equivalent to.
    pub(super) fn retype<T>(
        &mut self,
        term: &Term,
        span: Span,
        mut use_it: impl FnMut(&mut Self, Value) -> Result<T>,
    ) -> Option<T> {
        if self.mode.inferring || self.mode.retyping || self.context.assumed == 0 {
            return None;
        }
        self.sync();
        let typed = self.context.entries.iter().rev().filter_map(|entry| match entry {
            Entry::Typing(other) if other != term => Some(other.clone()),
            _ => None,
        });
        let mut others: Vec<Term> = typed.collect();
        others.dedup();
        equiv::evaluate(self, &[term], Effort::QUICK, |graph, _| {
            others.retain(|other| graph.are_equal(term, other));
            others.extend(Some(graph.normal_form(term)).filter(|normal| normal != term));
        });
        let mut with = |checker: &mut Self, other: &Term| {
            let expr = Expr::from_term(other, span).ok_or_else(|| Error::new(ErrorKind::Type, span, Vec::new()))?;
            let (typed, formula) = checker.infer(&expr)?;
            let other = checker.require_value(typed, &expr, &formula, "")?;
            checker.establish(&Equation::equal(term.clone(), other.term), span)?;
            let derivation = Rule::RewriteTerm(other.derivation, term.clone()).into();
            use_it(checker, Value { term: term.clone(), formula, derivation })
        };
        self.with_mode(
            |mode| mode.retyping = true,
            |checker| others.iter().find_map(|other| checker.speculate(|checker| with(checker, other))),
        )
    }
}
