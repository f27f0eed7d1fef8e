//! Recursion by a measure, as a well-founded induction.
//!
//! Write `A(m)` for a function's type, restricted to the arguments whose measure is below `m`. The law `descend` proves
//! `f ∈ A(m)` for every `m`: `f` is its λ, and in the body, at arguments `x`, the hypothesis gives `f : A(measure x)`.
//! Then `f` has its whole type, since each measure is below some other.

use super::extracted;
use super::telescope::{Layer, Telescope};
use crate::checker::expr::{Definition, Expr, Kind};
use crate::checker::typing::context::Role;
use crate::checker::typing::definitions::lambdas;
use crate::checker::typing::effects::describe;
use crate::checker::typing::{Checker, Value};
use crate::checker::{Error, ErrorKind, Result, message};
use crate::syntax::ast::Span;
use crate::trusted::calculus::*;
use crate::trusted::kernel::{Abstraction, Certificate, Claim, Contraction, Derivation, Rule, Step};

/// The proof of a group's types.
pub struct Descent {
    /// Each name, and the recursive function for which it stands.
    functions: Vec<(Var, Term)>,
    /// The conclusion of the induction.
    theorem: Derivation,
    /// The type of each name, and its proof from the theorem.
    members: Vec<(Formula, Derivation)>,
}

struct Member<'x> {
    var: Var,
    function: Term,
    formula: Formula,
    /// Up to the last parameter that the measure mentions, which bears the restriction.
    telescope: Telescope<'x>,
    last: Parameter,
    measure: Vec<Expr<'x>>,
}

/// What the members of a group share.
struct Induction<'x> {
    members: Vec<Member<'x>>,
    functions: Vec<(Var, Term)>,
    falls: Term,
    /// `list(nat)`
    measures: Formula,
    /// The variable of the induction, and its hypothesis.
    bound: Var,
    hypothesis: Value,
}

/// The derivations that need the checker, each under a member's parameters.
struct Premises {
    measure: Value,
    /// A measure above that one, and the proof that the last parameter meets the restriction to it.
    ceiling: Value,
    fits: Derivation,
    body: Derivation,
}

fn list<'x>(items: &[Expr<'x>], span: Span) -> Expr<'x> {
    let built = |constructor, fields| Expr::new(Kind::Con(constructor, Expr::new(Kind::Record(fields), span)), span);
    let cons = |rest, item: &Expr<'x>| built(Name::CONS, vec![(Name::FIRST, item.clone()), (Name::SECOND, rest)]);
    items.iter().rfold(built(Name::NIL, Vec::new()), cons)
}

fn positions<T>(items: impl IntoIterator<Item = T>) -> Vec<(Name, T)> {
    items.into_iter().enumerate().map(|(at, item)| (Name::position(at), item)).collect()
}

fn axiom(var: Var, formula: &Formula) -> Derivation {
    Rule::Axiom(Term::var(var), formula.clone()).into()
}

fn lambda(Parameter { var, domain, effect, dependent }: Parameter, body: Derivation) -> Abstraction {
    Abstraction { var, domain, dependent, effect, body }
}

/// A total function of type `Πx:A, B`, at a total argument.
fn applied(function: Derivation, term: &Term, argument: Derivation) -> Derivation {
    Rule::Apply(Rule::ForallElim(function, term.clone().into()).into(), Rule::MemberIntro(argument).into()).into()
}

impl Descent {
    pub fn formulas(&self) -> impl Iterator<Item = &Formula> {
        self.members.iter().map(|(formula, _)| formula)
    }

    pub fn around(self, body: Derivation) -> Rule {
        let typed = self.members.into_iter().rfold(body, |body, (_, premise)| Rule::Know { premise, body }.into());
        let proved = Rule::Know { premise: self.theorem, body: typed };
        let name =
            |body: Rule, (var, function)| Rule::Let { var, bound: Rule::Top(function).into(), body: body.into() };
        self.functions.into_iter().rfold(proved, name)
    }

    pub fn claim(self) -> Claim {
        let typed = |((var, function), formula): (&(Var, Term), _)| {
            Rule::RewriteTerm(axiom(*var, formula), function.clone()).into()
        };
        let fields = positions(self.functions.iter().zip(self.formulas()).map(typed));
        let record = Term::record(positions(self.functions.iter().map(|(_, function)| function.clone())));
        let formula = Formula::record(positions(self.formulas().cloned()));
        let term = self.functions.iter().rfold(record.clone(), |body, (var, it)| Term::let_in(*var, it.clone(), &body));
        let proof = self.around(Rule::MemberIntro(Rule::Record(fields).into()).into()).into();
        Claim::Members(extracted(proof, term, &record, &formula))
    }
}

impl Induction<'_> {
    /// That the member's measure is below the bound, with this for its last parameter.
    fn is_below(&self, member: &Member, last: Var, bound: &Term) -> Equation {
        let measure = list(&member.measure, Span::default()).term.substitute(&[(member.last.var, last.into())]);
        let test = Term::apps(self.falls.clone(), [measure, bound.clone()]);
        Equation::equal(test, Term::con(Name::TRUE, Term::empty_record()))
    }

    fn subset(&self, member: &Member, bound: &Term) -> Formula {
        let witness = Var::fresh(member.last.var.name, Sort::Term);
        let restricted = Formula::restrict(member.last.domain.clone(), self.is_below(member, witness, bound));
        Formula::exists(witness, &Formula::member(Term::var(witness), restricted))
    }

    /// The member's parameters in `A(m)`, for the variable of the induction.
    fn restricted<'x>(&self, member: &Member<'x>) -> Telescope<'x> {
        let mut telescope = member.telescope.clone();
        for layer in &mut telescope.layers {
            let Layer::Parameter(parameter, _) = layer else { continue };
            if parameter.var == member.last.var {
                (parameter.domain, parameter.dependent) = (self.subset(member, &Term::var(self.bound)), true);
            } else {
                parameter.dependent |= member.measure.iter().any(|it| it.term.mentions(parameter.var));
                parameter.effect = Effect::Total;
            }
        }
        telescope
    }

    /// `A(bound)`
    fn below(&self, member: &Member, bound: &Term) -> Formula {
        self.restricted(member).formula().substitute(&[(self.bound, bound.clone().into())])
    }

    fn predicate(&self) -> Predicate {
        let about = |it: &Member| Formula::member(Term::var(it.var), self.restricted(it).formula());
        Predicate::new(&[self.bound], &Formula::record(positions(self.members.iter().map(about))))
    }

    /// `f : A(bound)` for one member, from a proof of the predicate at that bound.
    fn member_at(&self, index: usize, bound: &Term, proof: Derivation, term: Term) -> Derivation {
        let (member, label) = (&self.members[index], Name::position(index));
        let field = Rule::Project(proof, label).into();
        extracted(field, Term::proj(term, label), &Term::var(member.var), &self.below(member, bound))
    }

    /// `f ∈ A(m)`, from the hypothesis.
    fn step(&self, index: usize, Premises { measure, body, .. }: &Premises) -> Derivation {
        let (member, bound) = (&self.members[index], Term::var(self.bound));
        let (last, witness) = (member.last.var, Var::fresh(member.last.var.name, Sort::Term));
        let (assumed, is_below) = (self.is_below(member, witness, &bound), self.is_below(member, last, &bound));
        let evidence = Rule::RestrictIntro(Rule::Top(Term::scissors()).into(), is_below.clone()).into();
        let smaller = applied(self.hypothesis.derivation.clone(), &measure.term, measure.derivation.clone());
        let smaller = Derivation::from(Rule::Apply(smaller, evidence));
        let term = Term::apps(self.hypothesis.term.clone(), [measure.term.clone(), Term::scissors()]);
        let body = (0..self.members.len()).fold(body.clone(), |body, other| {
            Rule::Know { premise: self.member_at(other, &measure.term, smaller.clone(), term.clone()), body }.into()
        });
        let steps = vec![
            Step::Hypothesis(Term::var(last), Term::var(witness)),
            Step::Hypothesis(assumed.left.clone(), assumed.right.clone()),
            Step::Congruence(is_below.left.clone(), assumed.left.clone()),
        ];
        let body = Rule::Equation { equation: is_below, certificate: Certificate { steps }, body }.into();
        let restricted = Formula::restrict(member.last.domain.clone(), assumed);
        let named = Formula::member(Term::var(witness), restricted.clone());
        let openings = [(restricted, None), (named, None), (self.subset(member, &bound), Some(witness))];
        let open = |body, (formula, witness)| Rule::Open { premise: axiom(last, &formula), witness, body }.into();
        let abstracted = |body, layer| match layer {
            Layer::Quantifier(var) => Rule::ForallIntro(var, body).into(),
            Layer::Parameter(parameter, _) => Rule::Lambda(lambda(parameter, body)).into(),
        };
        let function =
            self.restricted(member).layers.into_iter().rfold(openings.into_iter().fold(body, open), abstracted);
        let named = Rule::RewriteTerm(function, Term::var(member.var)).into();
        let equation = Equation::equal(Term::var(member.var), member.function.clone());
        Rule::Equation { equation, certificate: self.unrolling(index), body: Rule::MemberIntro(named).into() }.into()
    }

    /// That a name is the λ which defines it.
    fn unrolling(&self, index: usize) -> Certificate {
        let named = self.functions.iter().map(|(var, function)| Step::Hypothesis(Term::var(*var), function.clone()));
        let function = &self.functions[index].1;
        let unrolled = function.unroll().map(|it| Step::Congruence(it, self.members[index].function.clone()));
        Certificate {
            steps: named.chain([Step::Reduce(function.clone(), vec![Contraction::Unfold])]).chain(unrolled).collect(),
        }
    }

    /// The member's whole type. Until all its parameters are there, `f : A([])` shows that it is a function.
    fn conclusion(&self, index: usize, theorem: &Value, floor: &Value, premises: &Premises) -> Derivation {
        let member = &self.members[index];
        let restricted = self.restricted(member).layers;
        let call = |bound: &Value, layers: usize| {
            let proof = applied(theorem.derivation.clone(), &bound.term, bound.derivation.clone());
            let function =
                self.member_at(index, &bound.term, proof, Term::app(theorem.term.clone(), bound.term.clone()));
            restricted[..layers].iter().fold(function, |function, layer| match layer {
                Layer::Quantifier(var) => Rule::ForallElim(function, (*var).into()).into(),
                Layer::Parameter(Parameter { var, domain, dependent, .. }, _) => {
                    let argument = if *var == member.last.var { premises.fits.clone() } else { axiom(*var, domain) };
                    if *dependent {
                        applied(function, &Term::var(*var), argument)
                    } else {
                        Rule::Apply(function, argument).into()
                    }
                }
            })
        };
        let layers = member.telescope.layers.iter().enumerate();
        layers.rfold(call(&premises.ceiling, restricted.len()), |body, (at, layer)| match layer {
            Layer::Quantifier(var) => Rule::ForallIntro(*var, body).into(),
            Layer::Parameter(parameter, _) => Rule::Function(call(floor, at), lambda(parameter.clone(), body)).into(),
        })
    }
}

impl Checker<'_> {
    /// Each measure may mention the variables of its function's first λs.
    pub(super) fn by_measures<'x>(
        &mut self,
        group: &[Definition<'x>],
        stated: &[Formula],
        top_level: bool,
        measures: &[Vec<Expr<'x>>],
    ) -> Result<Descent> {
        let longest = measures.iter().map(Vec::len).max().unwrap_or(0);
        self.at_best_arrows(true, top_level, |checker, arrows| {
            let mut members = Vec::new();
            for ((definition, stated), measure) in group.iter().zip(stated).zip(measures) {
                let formula = checker.refined(stated, arrows, lambdas(&definition.function.term));
                let mut measure = measure.clone();
                measure.resize(longest, Expr::new(Kind::Nat(Natural::ZERO), definition.name_span));
                members.push(checker.measured_member(definition, formula, measure)?);
            }
            if arrows.given.is_some_and(|effect| !members.iter().any(|member| member.formula.mentions(effect))) {
                return Ok(None);
            }
            let functions = group.iter().map(|it| it.var).zip(Definition::fix(group)).collect();
            checker.descent(members, functions, checker.own_effect(arrows), group[0].name_span).map(Some)
        })
    }

    fn measured_member<'x>(
        &self,
        definition: &Definition<'x>,
        formula: Formula,
        measure: Vec<Expr<'x>>,
    ) -> Result<Member<'x>> {
        let all = self.telescope(&definition.function, &formula, usize::MAX);
        let is_measured: Vec<bool> =
            all.parameters().map(|it| measure.iter().any(|part| part.term.mentions(it.var))).collect();
        let telescope =
            self.telescope(&definition.function, &formula, is_measured.iter().rposition(|it| *it).unwrap_or(0) + 1);
        let Some(last) = telescope.parameters().next_back().cloned() else {
            let text = message![definition.var.name, " has no parameter for a measure to speak of"];
            return Err(Error::new(ErrorKind::Termination, definition.name_span, text));
        };
        Ok(Member {
            var: definition.var,
            function: definition.function.term.clone(),
            formula,
            telescope,
            last,
            measure,
        })
    }

    fn descent(
        &mut self,
        members: Vec<Member>,
        functions: Vec<(Var, Term)>,
        effect: Option<Var>,
        span: Span,
    ) -> Result<Descent> {
        let interrupted = || Error::new(ErrorKind::Limit, span, message!["interrupted"]);
        let (falls, descend) =
            self.arithmetic().get("falls").zip(self.arithmetic().get("descend")).ok_or_else(interrupted)?;
        let FormulaKind::Arrow(measures, ..) = falls.formula.kind() else { return Err(interrupted()) };
        let (bound, assumed) = (Var::fresh(Name::new("m"), Sort::Value), Var::fresh(Name::new("below"), Sort::Value));
        let (falls, measures, hypothesis) =
            (Term::global(falls.global), measures.clone(), Value::axiom(Term::var(assumed), Formula::top()));
        let mut induction = Induction { members, functions, falls, measures, bound, hypothesis };
        let predicate = induction.predicate();
        let (hypothesis, formula) = parts_of_descend(&descend.formula, &predicate, bound).ok_or_else(interrupted)?;
        induction.hypothesis = Value::axiom(Term::var(assumed), hypothesis.clone());

        let mark = self.context.len();
        effect.iter().for_each(|effect| self.context.revive(*effect));
        for Member { var, formula, .. } in &induction.members {
            self.context.declare(*var, Role::Recursive { sizes: Vec::new(), formula: formula.clone(), effect: None });
        }
        let floor = self.measure(&[], &induction.measures, None);
        let check =
            |checker: &mut Self| induction.members.iter().map(|it| checker.under_parameters(&induction, it)).collect();
        let premises: Result<Vec<Premises>> = self.with_mode(|mode| mode.effect = mode.effect.or(effect), check);
        induction.members.iter().for_each(|member| drop(self.recursion.hypotheses.remove(&member.var)));
        self.leave(mark);
        let (floor, premises) = (floor?, premises?);

        let steps = Rule::Record(positions(premises.iter().enumerate().map(|(at, it)| induction.step(at, it)))).into();
        let parameter = |var, domain, dependent| Parameter { var, domain, effect: Effect::Total, dependent };
        let step = Rule::Lambda(lambda(parameter(assumed, hypothesis, false), steps)).into();
        let step = Rule::Lambda(lambda(parameter(bound, induction.measures.clone(), true), step)).into();
        let proof = Rule::Apply(Rule::ForallElim(descend.derivation.clone(), predicate.into()).into(), step).into();
        let names = Term::record(positions(induction.members.iter().map(|it| Term::var(it.var))));
        let term = Term::app(Term::global(descend.global), Term::lam(bound, &Term::lam(assumed, &names)));
        let general = |proof| effect.iter().fold(proof, |proof, it| Derivation::from(Rule::ForallIntro(*it, proof)));
        let theorem = Value::axiom(term, self.over_effect(effect, &formula));
        let theorem = effect
            .iter()
            .fold(theorem, |it, effect| it.then(formula.clone(), |it| Rule::ForallElim(it, (*effect).into())));
        let conclude = |(at, premises): (usize, _)| {
            let formula = self.over_effect(effect, &induction.members[at].formula);
            (formula, general(induction.conclusion(at, &theorem, &floor, premises)))
        };
        let members = premises.iter().enumerate().map(conclude).collect();
        Ok(Descent { functions: induction.functions, theorem: general(proof), members })
    }

    fn under_parameters(&mut self, induction: &Induction, member: &Member) -> Result<Premises> {
        let (mark, telescope, last) = (self.context.len(), &member.telescope, &member.last);
        self.enter(telescope);
        let measure = self.measure(&member.measure, &induction.measures, Some(telescope))?;
        let mut raised = member.measure.clone();
        raised[0] = Expr::new(Kind::Con(Name::SUCC, raised[0].clone()), raised[0].span);
        let ceiling = self.measure(&raised, &induction.measures, Some(telescope))?;
        let fits = self.scoped_total(|checker| {
            checker.open_parameters(telescope)?;
            let last = Value::axiom(Term::var(last.var), last.domain.clone());
            checker.include(last, &induction.subset(member, &ceiling.term), raised[0].span)
        })?;
        for other in &induction.members {
            self.recursion.hypotheses.insert(other.var, induction.below(other, &measure.term));
        }
        let body = self.scoped(|checker| {
            checker.open_parameters(telescope)?;
            let mut typed = checker.check(&telescope.body, &telescope.result)?;
            checker.delimit(&mut typed, &telescope.body, &telescope.result);
            Ok(typed)
        })?;
        let body = self.confine(body, last.effect)?.derivation;
        self.leave(mark);
        Ok(Premises { measure, ceiling, fits, body })
    }

    /// The parts of a measure as a list. The derivation needs only the types of the parameters.
    fn measure(&mut self, parts: &[Expr], numbers: &Formula, parameters: Option<&Telescope>) -> Result<Value> {
        let expr = list(parts, parts.first().map_or_else(Span::default, |first| first.span));
        let derivation = self.scoped_total(|checker| {
            parameters.into_iter().try_for_each(|it| checker.open_parameters(it))?;
            let mut typed = checker.check(&expr, numbers)?;
            if checker.is_total_or_delimited(&mut typed, &expr, numbers) {
                return Ok(typed.derivation);
            }
            let (effect, place) = checker.worst_effect(&typed);
            let text = message!["a measure must be total, but ", place, describe(effect)];
            Err(Error::new(ErrorKind::Termination, place, text))
        })?;
        Ok(Value { term: expr.term.clone(), formula: numbers.clone(), derivation })
    }
}

/// The law's hypothesis at the bound, and its conclusion, for this predicate.
fn parts_of_descend(law: &Formula, predicate: &Predicate, bound: Var) -> Option<(Formula, Formula)> {
    let FormulaKind::Forall(_, body) = law.kind() else { return None };
    let law = body.instantiate_one(predicate.clone());
    let FormulaKind::Arrow(step, _, conclusion) = law.kind() else { return None };
    let step = step.as_product()?.3.open(bound);
    let FormulaKind::Arrow(hypothesis, ..) = step.kind() else { return None };
    Some((hypothesis.clone(), conclusion.clone()))
}
