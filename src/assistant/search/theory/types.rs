//! Simple types: formulas without sizes, effects, quantifiers or restrictions. `⊥` is a type that is not known.

use super::{Head, Id, Theory};
use crate::trusted::calculus::*;
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub type Cases = Rc<[(Name, Formula)]>;
/// What type variables stand for.
pub type Instances = Vec<(Var, Formula)>;

#[derive(Default)]
pub struct Tables {
    of_term: FxHashMap<Id, Formula>,
    cases: FxHashMap<Formula, Cases>,
    /// For each constructor, the first type that was met with it, at parameters of its own.
    declaring: FxHashMap<Name, Formula>,
}

fn parts(simple_type: &Formula) -> Vec<&Formula> {
    match simple_type.kind() {
        FormulaKind::Arrow(from, _, to) => vec![from, to],
        FormulaKind::Record(items) | FormulaKind::Variant(items) => items.iter().map(|item| &item.1).collect(),
        FormulaKind::Named(_, _, args) => {
            args.iter().filter_map(|arg| if let Arg::Predicate(it) = arg { Some(&it.body) } else { None }).collect()
        }
        _ => Vec::new(),
    }
}

pub fn is_known(simple_type: &Formula) -> bool {
    *simple_type.kind() != FormulaKind::Bottom && parts(simple_type).into_iter().all(|it| deep(|| is_known(it)))
}

pub fn is_recursive(simple_type: &Formula) -> bool {
    matches!(simple_type.kind(), FormulaKind::Named(name, ..) if name.fixpoint() != Fixpoint::None)
}

/// Whether the actual type can be an instance of the pattern.
pub fn fits(pattern: &Formula, actual: &Formula, instances: &mut Instances) -> bool {
    use FormulaKind::*;
    let is_alike = match (pattern.kind(), actual.kind()) {
        (Bottom, _) | (_, Bottom) => return true,
        (Pred(Ref::Free(var), _), _) => {
            match instances.iter_mut().find(|instance| instance.0 == *var) {
                None => instances.push((*var, actual.clone())),
                Some((_, earlier)) if !is_known(earlier) => *earlier = actual.clone(),
                Some((_, earlier)) => return earlier == actual || !is_known(actual),
            }
            return true;
        }
        (Named(ours, ..), Named(theirs, ..)) => ours == theirs,
        (Record(ours), Record(theirs)) => ours.iter().map(|it| it.0).eq(theirs.iter().map(|it| it.0)),
        (Arrow(..), Arrow(..)) | (Top, Top) | (Variant(_), Variant(_)) => true,
        _ => false,
    };
    is_alike && parts(pattern).into_iter().zip(parts(actual)).all(|(a, b)| deep(|| fits(a, b, instances)))
}

/// A variable that has no instance becomes unknown.
pub fn instantiated(pattern: &Formula, instances: &Instances) -> Formula {
    let instance = |var: Var| {
        let found = instances.iter().find(|instance| instance.0 == var);
        (var, found.map_or_else(Formula::bottom, |instance| instance.1.clone()).into())
    };
    pattern.substitute(&pattern.free_vars().into_iter().map(instance).collect::<Vec<_>>())
}

/// The type of what a function gives for arguments of these types.
pub fn result(mut signature: &Formula, arguments: &[Formula]) -> Option<Formula> {
    let mut instances = Instances::new();
    for argument in arguments {
        let FormulaKind::Arrow(from, _, to) = signature.kind() else { return None };
        fits(from, argument, &mut instances).then_some(())?;
        signature = to;
    }
    Some(instantiated(signature, &instances))
}

impl Theory<'_> {
    pub fn simple(&mut self, formula: &Formula) -> Formula {
        use FormulaKind::*;
        let mut items = |items: &[(Name, Formula)]| -> Vec<_> {
            items.iter().map(|(name, item)| (*name, deep(|| self.simple(item)))).collect()
        };
        match formula.kind() {
            Top | Bottom => formula.clone(),
            Apply(..) => Formula::top(),
            Pred(_, arguments) => Some(formula.clone()).filter(|_| arguments.is_empty()).unwrap_or_else(Formula::top),
            Record(fields) => {
                let mut fields = items(fields);
                fields.sort_by_key(|field| field.0);
                Formula::record(fields)
            }
            Variant(cases) => Formula::variant(items(cases)),
            Arrow(from, _, to) => deep(|| Formula::arrow(self.simple(from), Effect::Total, self.simple(to))),
            Forall(binder, body) | Exists(binder, body) => deep(|| self.simple(&body.open(binder.fresh()))),
            Member(_, inner) | Restrict(inner, _) => deep(|| self.simple(inner)),
            Named(name, size, args) if !is_recursive(formula) && !matches!(name.definition().kind(), Variant(_)) => {
                deep(|| self.simple(&name.unfold(*size, args)))
            }
            Named(name, _, args) => {
                self.register(name);
                let simple = |arg: &Arg| match arg {
                    Arg::Predicate(it) if it.arity == 0 => deep(|| self.simple(&it.body)).into(),
                    other => other.clone(),
                };
                Formula::named(name.clone(), Size::Infinite, args.iter().map(simple).collect())
            }
        }
    }

    /// The types that a definition takes, and the one that it then gives.
    pub fn parameters(&self, function: u32) -> Option<(Vec<Formula>, Formula)> {
        let (mut rest, mut taken) = (self.function(function).signature.as_ref()?, Vec::new());
        while taken.len() < self.function(function).arity {
            let FormulaKind::Arrow(from, _, to) = rest.kind() else { return None };
            taken.push(from.clone());
            rest = to;
        }
        Some((taken, rest.clone()))
    }

    fn register(&mut self, name: &TypeName) {
        let FormulaKind::Variant(cases) = name.definition().kind() else { return };
        for (constructor, _) in cases {
            self.types.declaring.entry(*constructor).or_insert_with(|| {
                let parameters = name.parameters().iter().map(|(binder, _)| binder.fresh().into());
                Formula::named(name.clone(), Size::Infinite, parameters.collect())
            });
        }
    }

    /// The constructors of a type, with the types of their payloads.
    pub fn cases(&mut self, simple_type: &Formula) -> Cases {
        if let Some(cases) = self.types.cases.get(simple_type) {
            return cases.clone();
        }
        let unfolded = match simple_type.kind() {
            FormulaKind::Named(name, size, args) => self.simple(&name.unfold(*size, args)),
            _ => simple_type.clone(),
        };
        let cases: Cases = if let FormulaKind::Variant(cases) = unfolded.kind() { cases[..].into() } else { [].into() };
        self.types.cases.insert(simple_type.clone(), cases.clone());
        cases
    }

    pub fn type_of(&mut self, term: Id) -> Formula {
        if let Some(known) = self.types.of_term.get(&term) {
            return known.clone();
        }
        let arguments: Vec<Formula> = self.args(term).into_iter().map(|arg| deep(|| self.type_of(arg))).collect();
        self.budget.spend(8);
        let found = self.infer(self.head(term), arguments).or_else(|| {
            let arguments = self.args(term).into_iter().map(|arg| self.loose_type_of(arg)).collect();
            self.infer(self.head(term), arguments)
        });
        let found = found.unwrap_or_else(Formula::bottom);
        self.types.of_term.insert(term, found.clone());
        found
    }

    /// Two types may have a constant of the same name, so here the place decides which one it is of.
    fn loose_type_of(&mut self, term: Id) -> Formula {
        match self.head(term) {
            Head::Con(_) if self.size(term) == 1 => Formula::bottom(),
            Head::Record(record) => {
                let fields: Vec<Formula> = self.args(term).into_iter().map(|it| self.loose_type_of(it)).collect();
                Formula::record(self.labels(record).iter().copied().zip(fields).collect())
            }
            _ => self.type_of(term),
        }
    }

    /// The type of each argument of a call, by the function's signature where the argument does not tell.
    pub fn argument_types(&mut self, call: Id) -> Option<Vec<Formula>> {
        let Head::Call(function) = self.head(call) else { return None };
        let (parameters, mut instances) = (self.parameters(function).map(|it| it.0), Instances::new());
        let own: Vec<Formula> = self.args(call).into_iter().map(|arg| self.type_of(arg)).collect();
        let Some(parameters) = parameters else { return Some(own) };
        parameters.iter().zip(&own).for_each(|(parameter, own)| _ = fits(parameter, own, &mut instances));
        Some(parameters.iter().map(|parameter| instantiated(parameter, &instances)).collect())
    }

    /// Whether the term can stand for a variable of this type.
    pub fn has_type(&mut self, term: Id, pattern: &Formula, instances: &mut Instances) -> bool {
        let Head::Con(name) = self.head(term) else { return fits(pattern, &self.type_of(term), instances) };
        fits(pattern, &self.type_of(term), instances)
            || (self.size(term) == 1 && field(&self.cases(pattern), name).is_some())
    }

    fn infer(&mut self, head: Head, arguments: Vec<Formula>) -> Option<Formula> {
        match head {
            Head::Var(index) => Some(self.variable_at(index).1.clone()),
            Head::Record(record) => Some(Formula::record(self.labels(record).iter().copied().zip(arguments).collect())),
            Head::Call(function) if let Some(label) = self.function(function).label => match arguments[0].kind() {
                FormulaKind::Record(fields) => field(fields, label).cloned(),
                _ => None,
            },
            Head::Call(function) | Head::Partial(function) => {
                result(self.function(function).signature.as_ref()?, &arguments)
            }
            Head::Apply => parts(&arguments[0]).last().copied().cloned(),
            Head::Random(..) => None,
            Head::Con(constructor) => {
                if !self.types.declaring.contains_key(&constructor) {
                    self.register(self.workspace.scope().types_declaring(constructor).next()?);
                }
                let declaring = self.types.declaring.get(&constructor)?.clone();
                let payload = field(&self.cases(&declaring), constructor)?.clone();
                result(&Formula::arrow(payload, Effect::Total, declaring), &arguments)
            }
        }
    }

    /// The patterns, with new variables, that cover a type. There is none for a type that cannot be examined.
    pub fn patterns(&mut self, simple_type: &Formula) -> Vec<Id> {
        if let FormulaKind::Record(_) = simple_type.kind() {
            return vec![self.payload(simple_type)];
        }
        let cases = self.cases(simple_type);
        let pattern = |(constructor, payload): &(Name, Formula)| {
            let payload = self.payload(payload);
            self.construct(*constructor, payload)
        };
        cases.iter().map(pattern).collect()
    }

    fn payload(&mut self, simple_type: &Formula) -> Id {
        let FormulaKind::Record(fields) = simple_type.kind() else { return self.fresh(simple_type) };
        let fields = fields.iter().map(|(label, inner)| (*label, self.fresh(inner))).collect();
        self.record(fields)
    }
}
