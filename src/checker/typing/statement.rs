//! A statement alone fixes the types of the parameters that it mentions. A proof that chose them could choose an empty
//! one, or assume what it has to prove.

use super::context::abbreviated;
use super::inference::Stated;
use super::signature::{as_term, each_subformula, each_term, map_parts};
use super::unknowns::flexible;
use super::{Checker, Value};
use crate::checker::expr::{Definition, Expr};
use crate::checker::{Error, ErrorKind, Result, message};
use crate::syntax::ast::Span;
use crate::trusted::calculus::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// How much of a statement is read, with its named types unfolded.
const MOST_NODES: usize = 4_000;

/// What a statement shows of the types of its terms.
#[derive(Default)]
struct Uses {
    /// Each term, with the type of its place.
    terms: Vec<(Term, Formula)>,
    /// The type of each argument of a predicate or a named type, which is the same in all its uses.
    places: FxHashMap<(Name, usize), Formula>,
    unfolded: Vec<TypeName>,
    nodes: usize,
}

impl Checker<'_> {
    /// Annotates the parameters that the other annotations mention. What these leave open stays unknown.
    pub(super) fn fix_by_statement(&mut self, definition: &Definition, stated: &mut Stated) {
        if stated.parameters.iter().all(Option::is_some) {
            return;
        }
        let written: Vec<Formula> = stated.parts().flatten().cloned().collect();
        let mentioned: FxHashSet<Var> = written.iter().flat_map(Formula::free_vars).collect();
        let parameters = || definition.parameters.iter().map(|parameter| parameter.var);
        if !parameters().zip(&stated.parameters).any(|(var, domain)| domain.is_none() && mentioned.contains(&var)) {
            return;
        }
        let (mark, mut uses) = (self.context.len(), Uses::default());
        for (var, domain) in parameters().zip(&mut stated.parameters) {
            if domain.is_some() || mentioned.contains(&var) {
                let formula = domain.get_or_insert_with(|| self.unknown_type()).clone();
                self.bind(var, &formula);
            }
        }
        written.iter().for_each(|formula| self.collect_uses(formula, &mut uses));
        self.find_records(&uses, definition);
        let exprs =
            uses.terms.iter().filter_map(|(term, place)| Some((Expr::from_term(term, Span::default())?, place)));
        let exprs: Vec<_> = exprs.collect();
        // What a function asks of its arguments counts for more than what a term is compared with.
        exprs.iter().for_each(|(expr, _)| drop(self.speculate(|checker| checker.infer(expr))));
        exprs.iter().for_each(|(expr, place)| drop(self.speculate(|checker| checker.check(expr, place))));
        self.leave(mark);
        stated.parameters.iter_mut().flatten().for_each(|domain| *domain = self.resolve(domain));
    }

    /// Gives a record type to each parameter whose fields the statement selects, unless a call gives it its type.
    /// It has the fields that the body takes too, each at whatever type the statement leaves it.
    fn find_records(&mut self, uses: &Uses, definition: &Definition) {
        let parts = subterms(uses.terms.iter().map(|(term, _)| term));
        let selection = |term: &Term| match term.kind() {
            TermKind::Proj(record, label) => Some((record.as_var()?, vec![*label])),
            TermKind::Split(record, fields, _) => Some((record.as_var()?, fields.iter().map(|it| it.0).collect())),
            _ => None,
        };
        let records: Vec<Var> = parts.iter().filter_map(|term| Some(selection(term)?.0)).collect();
        if records.is_empty() {
            return;
        }
        let is_call = |term: &&&Term| {
            let (_, arguments) = term.spine();
            term.info().loose == 0 && !arguments.is_empty() && arguments.iter().all(|it| it.as_var().is_some())
        };
        for call in parts.iter().filter(is_call).filter_map(|term| Expr::from_term(term, Span::default())) {
            self.speculate(|checker| checker.infer(&call));
        }
        let selections: Vec<_> =
            parts.into_iter().chain(subterms([&definition.body.term])).filter_map(selection).collect();
        for var in records {
            let Some(Value { formula, .. }) = self.lookup(&Term::var(var)) else { continue };
            let Some(index) = flexible(&self.head(&formula)).map(|(index, _)| index) else { continue };
            let mut labels: Vec<Name> =
                selections.iter().filter(|it| it.0 == var).flat_map(|it| it.1.clone()).collect();
            labels.extend(labels.contains(&Name::FIRST).then_some(Name::SECOND));
            labels.extend(labels.contains(&Name::SECOND).then_some(Name::FIRST));
            labels.sort();
            labels.dedup();
            let record = self.suggested(&labels);
            let record =
                record.unwrap_or_else(|| Formula::record(labels.iter().map(|it| (*it, self.unknown_type())).collect()));
            self.solve(index, record);
        }
    }

    fn collect_uses(&mut self, formula: &Formula, uses: &mut Uses) {
        use FormulaKind::*;
        uses.nodes += 1;
        if uses.nodes > MOST_NODES {
            return;
        }
        match formula.kind() {
            Forall(binder, body) | Exists(binder, body) => {
                let var = if binder.sort == Sort::Term { Var::fresh(binder.name, Sort::Value) } else { binder.fresh() };
                let domain = self.unknown_type();
                self.bind_unopened(var, &domain);
                return deep(|| self.collect_uses(&body.open(var), uses));
            }
            Member(term, inner) => uses.terms.push((term.clone(), self.carrier(inner))),
            Restrict(_, Equation { left, right, .. }) => {
                let place = self.unknown_type();
                // A constructor that no type declares would suggest a type with nothing else in it.
                let is_alone = |side: &&Term| side.as_con().is_some_and(|(name, _)| !self.scope.is_constructor(name));
                let sides = [left, right].into_iter().filter(|side| !is_alone(side));
                uses.terms.extend(sides.map(|side| (side.clone(), place.clone())));
            }
            Pred(Ref::Free(head), terms) => self.collect_arguments(head.name, terms.iter().map(Some), uses),
            Apply(Ref::Free(head), args) => self.collect_arguments(head.name, args.iter().map(as_term), uses),
            Named(name, _, args) if args.iter().any(|arg| !arg.info().is_closed()) => {
                if name.fixpoint() != Fixpoint::None {
                    self.collect_arguments(name.name(), args.iter().map(as_term), uses);
                    if uses.unfolded.contains(name) {
                        return;
                    }
                }
                uses.unfolded.push(name.clone());
                deep(|| self.collect_uses(&name.unfold(Size::Infinite, args), uses));
                uses.unfolded.pop();
                return;
            }
            _ => {}
        }
        map_parts(formula, Variance::POSITIVE, &mut |part, _| {
            if part.info().loose == 0 {
                self.collect_uses(part, uses);
            }
            part.clone()
        });
    }

    fn collect_arguments<'t>(&mut self, head: Name, terms: impl Iterator<Item = Option<&'t Term>>, uses: &mut Uses) {
        for (at, term) in terms.enumerate() {
            let place = uses.places.entry((head, at)).or_insert_with(|| self.unknown_type());
            uses.terms.extend(term.map(|term| (term.clone(), place.clone())));
        }
    }

    /// The type without its restrictions: `t ∈ A` says what kind of value `t` is, and claims the rest.
    fn carrier(&mut self, formula: &Formula) -> Formula {
        let mut formula = formula.clone();
        loop {
            formula = match self.reveal(&formula).kind() {
                FormulaKind::Member(_, inner) | FormulaKind::Restrict(inner, _) => inner.clone(),
                FormulaKind::Exists(binder, body) => body.open(binder.fresh()),
                _ if assumes_nothing(&formula) => return formula,
                _ => return self.unknown_type(),
            };
        }
    }

    /// Refuses a parameter to which the proof of a proposition has given a type that may be empty.
    pub(super) fn refuse_hidden_hypotheses(
        &mut self,
        definition: &Definition,
        written: &Stated,
        inferred: &Stated,
    ) -> Result<()> {
        let Some(result) = written.result.as_ref().filter(|result| is_proposition(result)) else { return Ok(()) };
        let domains = written.parameters.iter().zip(&inferred.parameters);
        for (parameter, (written, inferred)) in definition.parameters.iter().zip(domains) {
            let Some(domain) = inferred.as_ref().filter(|_| written.is_none()).map(|it| self.resolve(it)) else {
                continue;
            };
            // A function that ends in `⊥` by calling a continuation is a program.
            let is_continuation = *result == Formula::bottom() && matches!(domain.kind(), FormulaKind::Arrow(..));
            if !is_continuation && !assumes_nothing(&domain) {
                let name = parameter.var.name;
                let text = message![
                    "the proof assumes that ",
                    name,
                    " has type ",
                    &domain,
                    ", and the statement does not say so"
                ];
                let note = message![format!("a hypothesis is written with its type: `({name} : …)`")];
                return Err(self.error(ErrorKind::Type, definition.name_span, text).note(note));
            }
        }
        Ok(())
    }
}

/// Says why the parameters have the types that an error of type complains of.
pub fn with_open_types(error: Error, open: &[Name]) -> Error {
    let Some(name) = open.first().filter(|_| matches!(error.kind, ErrorKind::Type | ErrorKind::Coverage)) else {
        return error;
    };
    let advice = format!(", and the proof may not; if that matters here, write `({name} : …)`");
    error.note(message!["the statement does not fix the whole type of ", *name, advice])
}

/// The terms and their parts, the outermost first.
fn subterms<'t>(terms: impl IntoIterator<Item = &'t Term>) -> Vec<&'t Term> {
    let (mut found, mut next): (Vec<&Term>, _) = (terms.into_iter().collect(), 0);
    while let Some(term) = found.get(next).copied().filter(|_| next < MOST_NODES) {
        found.extend(term.children());
        next += 1;
    }
    found
}

/// Whether the type is that of a function which may loop, and whose result matters only for what it proves.
pub fn partial_proposition(formula: &Formula) -> bool {
    let mut formula = formula.clone();
    for _ in 0..MOST_NODES {
        formula = match formula.kind() {
            FormulaKind::Arrow(_, Effect::Partial, result) => return is_proposition(result),
            FormulaKind::Arrow(_, _, inner) | FormulaKind::Forall(_, inner) => inner.clone(),
            _ if let Some(definition) = abbreviated(&formula) => definition,
            _ => break,
        };
    }
    false
}

/// The constructors without an argument in the formula's terms, unless one of its own variant types has them.
pub fn constants_in(formula: &Formula) -> Vec<Name> {
    if formula.info().size as usize > MOST_NODES {
        return Vec::new();
    }
    let (mut pending, mut constants) = (Vec::new(), Vec::new());
    each_term(formula, |term| pending.push(term));
    pending.reverse();
    for _ in 0..MOST_NODES {
        let Some(term) = pending.pop() else { break };
        match term.kind() {
            TermKind::Con(name, payload) if *payload == Term::empty_record() => constants.push(*name),
            kind => kind.each_child(|child, _| pending.push(child)),
        }
    }
    each_subformula(formula, &mut |part| {
        if let FormulaKind::Variant(cases) = part.kind() {
            constants.retain(|name| field(cases, *name).is_none());
        }
    });
    constants
}

/// Whether a value of the type matters for what it proves, also where a name hides that.
pub fn is_proposition(formula: &Formula) -> bool {
    use FormulaKind::*;
    let (mut pending, mut fuel) = (vec![formula.clone()], MOST_NODES);
    while let Some(formula) = pending.pop().filter(|_| fuel > 0) {
        fuel -= 1;
        match formula.kind() {
            Bottom => return true,
            Variant(cases) if cases.is_empty() => return true,
            Restrict(inner, _) if *inner == Formula::top() => return true,
            Pred(_, terms) if !terms.is_empty() => return true,
            Forall(_, body) if matches!(body.kind(), Pred(Ref::Bound(0), _)) => return true,
            Forall(binder, body) | Exists(binder, body) => pending.push(body.open(binder.fresh())),
            Restrict(inner, _) | Arrow(_, _, inner) => pending.push(inner.clone()),
            Record(parts) | Variant(parts) => pending.extend(parts.iter().map(|part| part.1.clone())),
            Named(name, _, args)
                if name.fixpoint() != Fixpoint::None && args.iter().any(|it| as_term(it).is_some()) =>
            {
                return true;
            }
            _ => pending.extend(abbreviated(&formula)),
        }
    }
    false
}

/// Whether the type plainly has a value, if its type variables have.
pub fn assumes_nothing(formula: &Formula) -> bool {
    fn has_value(formula: &Formula, inside: &mut Vec<Formula>, fuel: &mut usize) -> bool {
        use FormulaKind::*;
        *fuel = fuel.saturating_sub(1);
        *fuel > 0
            && deep(|| match formula.kind() {
                Top | Apply(..) | Arrow(_, Effect::Partial, _) => true,
                Bottom | Restrict(..) | Member(..) => false,
                Pred(head, terms) => terms.is_empty() && matches!(head, Ref::Free(_)),
                Arrow(_, _, inner) | Forall(_, inner) => has_value(inner, inside, fuel),
                Exists(binder, body) => has_value(&body.open(binder.fresh()), inside, fuel),
                Record(parts) => parts.iter().all(|(_, part)| has_value(part, inside, fuel)),
                Variant(parts) => parts.iter().any(|(_, part)| has_value(part, inside, fuel)),
                Named(name, ..) if inside.contains(formula) => name.fixpoint() == Fixpoint::Greatest,
                Named(name, size, args) => {
                    inside.push(formula.clone());
                    let found = has_value(&name.unfold(*size, args), inside, fuel);
                    inside.pop();
                    found
                }
            })
    }
    has_value(formula, &mut Vec::new(), &mut { MOST_NODES })
}
