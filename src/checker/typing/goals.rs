//! The context in the user's terms: their names, no generated variable that can be substituted away, and no
//! hypothesis that says nothing.

mod fields;
mod matched;

use super::Checker;
use super::Typed;
use super::context::{Entry, Origin, Role, Typing};
use super::signature::map_terms;
use super::statement::{assumes_nothing, is_proposition};
use crate::checker::equiv::{self, Effort};
use crate::checker::expr::is_undetermined;
use crate::checker::{Goal, Hypothesis, Message, Piece, WHY, is_statement};
use crate::syntax::ast::Span;
use crate::syntax::relation;
use crate::trusted::calculus::*;
use crate::trusted::kernel::Rule;
use fields::Selected;
use matched::{Matched, is_left_out, selects_from_rule};
use rustc_hash::{FxHashMap, FxHashSet};

/// Substituting is quadratic, and nobody reads a context with more generated variables than this.
const MOST_SUBSTITUTIONS: usize = 500;
/// A term that has grown by more nodes than this when its fuel ends shows only how far a loop got.
const MOST_GROWTH: u32 = 200;

/// What to show in place of variables.
struct Tidy {
    definitions: Vec<(Var, Arg)>,
    names: Vec<(Var, Arg)>,
    /// What to show in place of each equation that comes from the conclusion of a rule.
    taught: FxHashMap<Equation, Vec<Equation>>,
}

/// Whether a recursive type may have no value. Opening it teaches nothing, so having one is a hypothesis.
fn is_empty_data(formula: &Formula) -> bool {
    matches!(formula.kind(), FormulaKind::Named(name, ..) if name.fixpoint() != Fixpoint::None)
        && !assumes_nothing(formula)
}

fn is_generated(var: Var) -> bool {
    var.name == Name::ANONYMOUS
}

/// Drops what another hypothesis says already, and what only tells which proof a lemma or a witness is.
fn without_idle_equations(hypotheses: &mut Vec<Hypothesis>, goal: &Formula) {
    let typed =
        |it: &Hypothesis| if let Hypothesis::Value(var, formula) = it { Some((*var, formula.clone())) } else { None };
    let typed: FxHashMap<_, _> = hypotheses.iter().filter_map(typed).filter(|(var, _)| !is_generated(*var)).collect();
    let is_spoken_of = |var: Var| goal.mentions(var) || typed.values().any(|formula| formula.mentions(var));
    let is_proof = |term: &Term| {
        let root = if let TermKind::Proj(record, _) = term.kind() { record } else { term };
        root.as_var().is_some_and(|var| typed.get(&var).is_some_and(is_statement) && !is_spoken_of(var))
    };
    let taken_apart = |it: &Hypothesis| match it {
        Hypothesis::Equation(Equation { left, right, holds: true }) if matches!(right.kind(), TermKind::Record(_)) => {
            Some((left.as_var()?, Arg::from(right.clone())))
        }
        _ => None,
    };
    let patterns: Vec<_> = hypotheses.iter().filter_map(taken_apart).collect();
    let stated: FxHashSet<_> = typed.values().map(|formula| formula.substitute(&patterns).selected()).collect();
    hypotheses.retain(|hypothesis| match hypothesis {
        Hypothesis::Equation(equation) => {
            !is_proof(&equation.left) && !stated.contains(&Formula::equation(equation.substitute(&patterns).selected()))
        }
        _ => true,
    });
}

impl Checker<'_> {
    pub(super) fn equations(&self) -> impl DoubleEndedIterator<Item = (&Equation, Origin)> {
        self.context.entries.iter().filter_map(|entry| match entry {
            Entry::Equation(equation, origin) => Some((equation, *origin)),
            _ => None,
        })
    }

    /// A part that a wildcard left without a name is the one that a later `match` on the same term has named.
    fn rematched(&self) -> Vec<(Var, Arg)> {
        let (mut latest, mut pairs) = (FxHashMap::default(), Vec::new());
        for (equation, _) in self.equations().rev().filter(|(it, origin)| it.holds && *origin == Origin::Program) {
            let TermKind::Con(constructor, payload) = equation.left.kind() else { continue };
            let later = *latest.entry((*constructor, &equation.right)).or_insert(payload);
            let var = payload.as_var().filter(|var| is_generated(*var) && later != payload && later.as_var().is_some());
            pairs.extend(var.map(|var| (var, Arg::from(later.clone()))));
        }
        pairs
    }

    fn tidy(&self) -> Tidy {
        let mut definitions = self.rematched();
        // A witness is best replaced by a variable, and otherwise by a field. Other generated variables take any term.
        let rounds: [fn(Var, &Term, Origin) -> bool; 3] = [
            |var, term, origin| is_generated(var) && (origin == Origin::Program || term.is_value()),
            |var, term, _| {
                var.sort == Sort::Term && term.as_var().is_some_and(|it| it.sort == Sort::Value && !is_generated(it))
            },
            |var, term, _| {
                var.sort == Sort::Term
                    && matches!(term.kind(), TermKind::Proj(..))
                    && !term.free_vars().into_iter().any(is_generated)
            },
        ];
        for replaces in rounds {
            for (equation, origin) in self.equations().filter(|(equation, _)| equation.holds) {
                let Equation { left, right, .. } = self.resolve(equation).substitute(&definitions);
                let solved = |(side, other): (&Term, &Term)| {
                    let var = side.as_var().filter(|var| replaces(*var, other, origin) && !other.mentions(*var))?;
                    Some((var, Arg::from(other.clone())))
                };
                if let Some(pair) = [(&right, &left), (&left, &right)]
                    .into_iter()
                    .find_map(solved)
                    .filter(|_| definitions.len() < MOST_SUBSTITUTIONS)
                {
                    definitions.iter_mut().for_each(|(_, term)| *term = term.substitute(std::slice::from_ref(&pair)));
                    definitions.push(pair);
                }
            }
        }
        let taught = self.taught_by_rules(&mut definitions);
        let renamed =
            |entry: &Entry| if let Entry::Renamed(var) = entry { Some((*var, Arg::from(*var))) } else { None };
        let names: Vec<_> = self.context.entries.iter().rev().filter_map(renamed).collect();
        definitions.retain(|(var, _)| names.iter().all(|(named, _)| named != var));
        Tidy { definitions, names, taught }
    }

    fn taught_by_rules(&self, definitions: &mut Vec<(Var, Arg)>) -> FxHashMap<Equation, Vec<Equation>> {
        let (mut matched, mut taught) = (Matched::new(&self.context), FxHashMap::default());
        for (equation, origin) in self.equations().filter(|(it, origin)| it.holds && *origin != Origin::Eta) {
            let Equation { left, right, .. } = self.resolve(equation);
            let is_taught = origin == Origin::Type
                && (equation.free_vars().into_iter().any(is_left_out) || selects_from_rule(&left));
            if is_taught && definitions.len() < MOST_SUBSTITUTIONS && !taught.contains_key(equation) {
                taught.insert(equation.clone(), matched.learn(&left, &right, definitions));
            } else {
                // A later `match` on an index may name a variable that the rule's pattern left out.
                if origin == Origin::Program && left.as_con().is_some() && !taught.is_empty() {
                    matched.learn(&right, &left, definitions);
                }
                matched.note(&left.substitute(definitions), &right.substitute(definitions));
            }
        }
        taught
    }

    /// Whether the equation only says by which rule a proof was built, and nothing depends on that.
    fn is_about_a_proof(&self, Equation { left, right, .. }: &Equation, goal: &Formula) -> bool {
        let is_proof = |typing: &Typing| {
            matches!(typing.opened.kind(), FormulaKind::Named(name, ..) if relation::is_relation(name))
                && is_statement(&typing.opened)
        };
        let is_spoken_of = |var: Var| {
            let typings = self.context.entries.iter().flat_map(|entry| match entry {
                Entry::Typing(term) => self.context.typings(term),
                _ => &[],
            });
            goal.mentions(var) || typings.into_iter().any(|typing| typing.opened.mentions(var))
        };
        left.as_con().is_some()
            && self.context.typings(right).iter().any(is_proof)
            && !right.as_var().is_some_and(is_spoken_of)
    }

    /// With unknowns solved, and without the sizes that nobody wrote.
    fn presentable<S: Syntax>(&self, syntax: &S) -> S {
        let syntax = self.resolve(syntax);
        if syntax.info().size > super::LARGEST_TYPE {
            return syntax;
        }
        let hidden = |var: Var| match var.sort {
            Sort::Size if is_generated(var) || var.unknown_index().is_some() => Some((var, Size::Infinite.into())),
            Sort::Effect if var.unknown_index().is_some_and(|index| self.unknowns.table[index].bounds.written) => {
                Some((var, Effect::Classical.into()))
            }
            Sort::Effect => Some((var, self.unknowns.least_effect(Effect::var(var)).into())),
            _ => None,
        };
        syntax.substitute(&syntax.free_vars().into_iter().filter_map(hidden).collect::<Vec<_>>())
    }

    fn shown<S: Selected>(&self, syntax: &S, tidy: &Tidy) -> S {
        self.presentable(syntax).substitute(&tidy.definitions).substitute(&tidy.names).selected()
    }

    pub(super) fn shown_term(&self, term: &Term) -> Term {
        self.shown(term, &self.tidy())
    }

    pub(super) fn tidied(&self, message: Message) -> Message {
        if self.mode.speculating {
            return message;
        }
        let tidy = self.tidy();
        let show = |piece| match piece {
            Piece::Term(term) => Piece::Term(self.shown(&term, &tidy)),
            Piece::Formula(formula) => Piece::Formula(self.shown(&formula, &tidy)),
            other => other,
        };
        message.into_iter().map(show).collect()
    }

    /// What the enclosing matches have found the term to be, as a pattern.
    pub(super) fn pattern_of(&self, term: &Term) -> Term {
        fn pattern(checker: &Checker, term: &Term, wildcard: &Term) -> Term {
            // A `match` assumes `C[x] ≡ t`, and a record pattern or η assumes `t ≡ {…}`.
            let mut equations = checker.equations().rev().filter(|(_, origin)| *origin != Origin::Type);
            let shape = equations.find_map(|(Equation { left, right, .. }, _)| match (left.kind(), right.kind()) {
                (TermKind::Con(..), _) if right == term => Some(left),
                (_, TermKind::Record(_)) if left == term => Some(right),
                _ => None,
            });
            let parts = |shape: &Term| {
                Term::new(shape.kind().map_children(|part, _| deep(|| pattern(checker, part, wildcard))))
            };
            shape.map_or_else(|| wildcard.clone(), parts)
        }
        // An unknown prints as `_` wherever it stands.
        pattern(self, term, &Term::var(Var::unknown(0, Name::ANONYMOUS, Sort::Value)))
    }

    fn hypotheses(&self, tidy: &Tidy, goal: &Formula) -> Vec<Hypothesis> {
        let (mut found, mut stated) = (Vec::new(), Vec::new());
        for entry in &self.context.entries {
            match entry {
                Entry::Var(var) if tidy.definitions.iter().all(|(defined, _)| defined != var) => {
                    let hypothesis = self.about(*var, tidy);
                    if let Some(Hypothesis::Value(var, formula)) = &hypothesis
                        && let FormulaKind::Restrict(_, equation) = formula.kind()
                        && !is_generated(*var)
                    {
                        stated.push(equation.clone());
                    }
                    found.extend(hypothesis);
                }
                Entry::Equation(equation, Origin::Program) if self.is_about_a_proof(equation, goal) => {}
                Entry::Equation(equation, origin) if *origin != Origin::Eta => {
                    for equation in tidy.taught.get(equation).map_or(std::slice::from_ref(equation), Vec::as_slice) {
                        let Equation { left, right, holds } = self.shown(equation, tidy);
                        let is_flipped = *origin == Origin::Program && left.as_con().is_some();
                        let equation =
                            if is_flipped { Equation::equal(right, left) } else { Equation { left, right, holds } };
                        if (equation.left != equation.right || !holds) && !stated.contains(&equation) {
                            stated.push(equation.clone());
                            found.push(Hypothesis::Equation(equation));
                        }
                    }
                }
                // The premises of a rule that a wildcard stands for.
                Entry::Typing(term) if selects_from_rule(term) => {
                    let formula = self.context.typings(term).first().map(|it| self.shown(&it.declared, tidy));
                    let is_new =
                        |it: &Formula| !found.iter().any(|old| matches!(old, Hypothesis::Unnamed(old) if old == it));
                    let is_equation = |it: &Formula| matches!(it.kind(), FormulaKind::Restrict(..));
                    found.extend(
                        formula
                            .filter(|it| is_statement(it) && !is_equation(it) && is_new(it))
                            .map(Hypothesis::Unnamed),
                    );
                }
                _ => {}
            }
        }
        without_idle_equations(&mut found, goal);
        let mut used = goal.free_vars();
        used.extend(stated.iter().flat_map(Equation::free_vars));
        let is_informative = |formula: &Formula| match formula.kind() {
            FormulaKind::Top | FormulaKind::Restrict(..) => false,
            FormulaKind::Named(..) => is_statement(formula) || is_empty_data(formula),
            _ if relation::fields_of(formula).is_some() => false,
            FormulaKind::Pred(_, parts) => !parts.is_empty(),
            FormulaKind::Record(parts) => !parts.is_empty(),
            _ => true,
        };
        let keep = |hypothesis| match hypothesis {
            Hypothesis::Value(var, formula) if is_generated(var) && !used.contains(&var) => {
                is_informative(&formula).then_some(Hypothesis::Unnamed(formula))
            }
            other => Some(other),
        };
        found.sort_by_key(|hypothesis| matches!(hypothesis, Hypothesis::Equation(_)));
        found.into_iter().filter_map(keep).collect()
    }

    fn about(&self, var: Var, tidy: &Tidy) -> Option<Hypothesis> {
        let named = tidy.names.iter().find(|(named, _)| *named == var).map_or(var, |(named, _)| *named);
        match (self.context.role(var)?, self.context.typings(&Term::var(var)).first()) {
            (_, Some(typing)) => {
                let formula = self.shown(&typing.declared, tidy);
                Some(Hypothesis::Value(
                    named,
                    match formula.kind() {
                        FormulaKind::Member(member, inner) if member.as_var() == Some(var) => inner.clone(),
                        _ => formula,
                    },
                ))
            }
            (Role::Stack(formula), _) => Some(Hypothesis::Stack(var, self.shown(formula, tidy))),
            (Role::Recursive { formula, .. }, _) => Some(Hypothesis::Recursive(var, self.shown(formula, tidy))),
            _ => (!is_generated(var)).then_some(Hypothesis::Quantified(var)),
        }
    }

    /// With no effort, it is not evaluated.
    pub(super) fn goal(&mut self, formula: &Formula, name: String, span: Span, effort: Option<Effort>) -> Goal {
        let (tidy, formula) = (self.tidy(), self.resolve(formula));
        let mut terms = Vec::new();
        map_terms(&formula, &mut |term| {
            terms.extend((term.info().loose == 0).then(|| term.clone()));
            term.clone()
        });
        let (mut reduced, mut contradictory, mut blockers) =
            (formula.clone(), !self.context.absurd.is_empty(), Vec::new());
        let mut cut_short = effort.is_none();
        if let Some(effort) = effort {
            self.sync();
            let assumed =
                self.equations().filter(|(_, origin)| *origin == Origin::Type).map(|(it, _)| self.resolve(it));
            let assumed: Vec<_> = assumed.flat_map(|equation| [equation.left, equation.right]).collect();
            equiv::evaluate(self, &terms.iter().collect::<Vec<_>>(), effort, |graph, is_out_of_fuel| {
                contradictory |= graph.is_contradictory();
                cut_short = is_out_of_fuel;
                reduced = map_terms(&formula, &mut |term| {
                    let normal = if term.info().loose == 0 { graph.normal_form(term) } else { term.clone() };
                    let has_grown = normal.info().size.saturating_sub(term.info().size) > MOST_GROWTH;
                    let is_midway = has_grown || (term.info().is_closed() && !normal.is_value() && !effort.is_patient);
                    if cut_short && is_midway { term.clone() } else { normal }
                });
                blockers = terms.iter().flat_map(|term| graph.blockers(term)).collect();
                if blockers.is_empty() {
                    blockers = assumed.iter().flat_map(|term| graph.blockers(term)).collect();
                }
            });
        }
        let argument = if name == WHY { self.argument(&formula) } else { None };
        let (formula, reduced) = (self.shown(&formula, &tidy), self.shown(&reduced, &tidy));
        let mut blocked_on = Vec::new();
        let is_payload =
            |typing: &Typing| relation::fields_of(&typing.declared).is_some_and(|fields| !fields.is_empty());
        blockers.retain(|term| !selects_from_rule(term) && !self.context.typings(term).iter().any(is_payload));
        for blocker in blockers.iter().map(|term| self.shown(term, &tidy)) {
            blocked_on.extend((!blocked_on.contains(&blocker)).then_some(blocker));
        }
        let reduced = (reduced != formula && !contradictory).then_some(reduced);
        let hypotheses = self.hypotheses(&tidy, &formula);
        let has_stand_in = self.has_stand_in();
        Goal { name, span, hypotheses, formula, reduced, blocked_on, cut_short, contradictory, has_stand_in, argument }
    }

    /// Which proof of a proposition a variable holds makes no difference.
    fn has_stand_in(&self) -> bool {
        let mut in_scope =
            self.context.stand_ins.iter().filter_map(|var| self.context.typings(&Term::var(*var)).first());
        in_scope.any(|typing| !is_proposition(&self.resolve(&typing.declared)))
    }

    pub(super) fn hole(&mut self, id: u32, name: Option<Name>, formula: &Formula, span: Span) -> Typed {
        if !self.mode.inferring && !is_undetermined(id) {
            // What will fill the hole may use every `⇒` that its goal was written with.
            for unknown in self.resolve(formula).unknowns().into_iter().filter(|var| var.sort == Sort::Effect) {
                if unknown.unknown_index().is_some_and(|index| self.unknowns.table[index].bounds.written) {
                    self.effect_within(self.mode.effect.map_or(Effect::Classical, Effect::var), Effect::var(unknown));
                }
            }
            let name = name.map(|name| name.to_string()).unwrap_or_default();
            // Such a name is the prompt's, which has been asked what the goal evaluates to.
            let effort = if name.starts_with('\'') { Effort::QUICK } else { Effort::GLANCE };
            let mut goal = self.goal(formula, name, span, Some(effort));
            let prove = &mut |checker: &mut Self, _| checker.contradiction(Effort::QUICK);
            goal.contradictory = goal.contradictory || self.by_inversion(&Formula::bottom(), prove).is_some();
            self.goals.push(goal);
        }
        Rule::Hole(id, formula.clone()).into()
    }

    /// The goals in the order of their holes, with what has been inferred since each was met.
    pub(super) fn finished_goals(&mut self) -> Vec<Goal> {
        let mut goals = std::mem::take(&mut self.goals);
        goals.sort_by_key(|goal| goal.span.start);
        // A hole under a wildcard is met once for each case, and those that cannot arise need no attention.
        let mut kept: FxHashSet<_> = goals.iter().filter(|goal| !goal.contradictory).map(|goal| goal.span).collect();
        goals.retain(|goal| !goal.contradictory || kept.insert(goal.span));
        for (number, goal) in goals.iter_mut().enumerate() {
            if goal.name.is_empty() {
                goal.name = number.to_string();
            }
            for hypothesis in &mut goal.hypotheses {
                match hypothesis {
                    Hypothesis::Value(_, formula)
                    | Hypothesis::Stack(_, formula)
                    | Hypothesis::Recursive(_, formula)
                    | Hypothesis::Unnamed(formula) => *formula = self.presentable(formula),
                    Hypothesis::Equation(equation) => *equation = self.presentable(equation),
                    Hypothesis::Quantified(_) => {}
                }
            }
            for formula in [&mut goal.formula].into_iter().chain(&mut goal.reduced) {
                *formula = self.presentable(formula);
            }
        }
        goals
    }
}
