//! How rules are kept in a formula, and how they are read from it again.
//!
//! A rule is a constructor of `∃variables, {variables; premises} ↾ index ≡ term ↾ …`. A variable that the conclusion
//! has for a whole index is that index, and needs neither a quantifier nor an equation. The labels of the record, which
//! nobody can write, say what each field is, so a value prints without its type. A variable that a pattern leaves
//! out is named by its label too, and so hides nothing.

use crate::trusted::calculus::*;
use rustc_hash::FxHashMap;
use std::cell::RefCell;

const FEW_CONSTRUCTORS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A variable that has the name of an index.
    Implicit,
    /// A variable in parentheses.
    Explicit,
    /// One in parentheses that the rule does not mention, so that nothing can determine it.
    Data,
    Premise,
}

const MARKS: [(Role, char); 4] =
    [(Role::Implicit, '~'), (Role::Explicit, '&'), (Role::Data, '!'), (Role::Premise, '#')];

impl Role {
    /// The role of the field with this label, and its name.
    pub fn of(label: Name) -> Option<(Role, Name)> {
        MARKS.iter().find_map(|(role, mark)| Some((*role, Name::new(label.as_str().strip_prefix(*mark)?))))
    }

    pub fn at(label: Name) -> Role {
        Role::of(label).map_or(Role::Premise, |(role, _)| role)
    }

    fn label(self, name: Name) -> Name {
        let marks = MARKS.iter().filter(|(role, _)| *role == self).map(|(_, mark)| *mark);
        Name::new(&marks.chain(name.as_str().chars()).collect::<String>())
    }

    pub fn is_in_parentheses(self) -> bool {
        matches!(self, Role::Explicit | Role::Data)
    }
}

#[derive(Clone)]
pub struct Variable {
    pub var: Var,
    pub domain: Formula,
    pub role: Role,
}

/// A rule as on paper.
#[derive(Clone)]
pub struct InferenceRule {
    pub name: Name,
    pub variables: Vec<Variable>,
    pub premises: Vec<Formula>,
    pub conclusion: Formula,
}

/// The parts of a constructor's payload, at some terms for its quantifiers.
pub struct Payload {
    /// The variables, each at a type `term ∈ domain`, and then the premises.
    pub fields: Vec<(Name, Formula)>,
    /// An index on the left, and on the right what the conclusion has there.
    pub equations: Vec<Equation>,
}

/// The payload for a rule whose conclusion has each of these terms for that index.
pub fn encode(variables: &[Variable], premises: &[Formula], conclusion: &[(Var, Term)]) -> Formula {
    let (mut whole, mut equations) = (Vec::<(Var, Arg)>::new(), Vec::new());
    for (index, term) in conclusion {
        let is_new = |var: &Var| variables.iter().any(|it| it.var == *var) && whole.iter().all(|it| it.0 != *var);
        match term.as_var().filter(is_new) {
            Some(var) => whole.push((var, Arg::from(*index))),
            None => equations.push(Equation::equal(Term::var(*index), term.clone())),
        }
    }
    // A variable may hide another of the same name.
    let (mut fields, mut quantified) = (Vec::new(), Vec::new());
    for Variable { var, domain, role } in variables {
        let mut label = role.label(var.name);
        while field(&fields, label).is_some() {
            label = Name::new(&format!("{label}'"));
        }
        fields.push((label, Formula::member(Term::var(*var), domain.clone())));
        quantified.extend(whole.iter().all(|(other, _)| other != var).then(|| var.renamed(label)));
    }
    fields.extend(premises.iter().enumerate().map(|(at, it)| (Role::Premise.label(Name::position(at)), it.clone())));
    let body = equations.into_iter().fold(Formula::record(fields), Formula::restrict).substitute(&whole);
    quantified.into_iter().rfold(body, |body, var| Formula::exists(var, &body))
}

/// The fields of a rule's payload, still under its quantifiers.
pub fn fields_of(mut payload: &Formula) -> Option<&[(Name, Formula)]> {
    loop {
        match payload.kind() {
            FormulaKind::Exists(_, inner) | FormulaKind::Restrict(inner, _) => payload = inner,
            FormulaKind::Record(fields) if fields.iter().all(|(label, _)| Role::of(*label).is_some()) => {
                return Some(fields);
            }
            _ => return None,
        }
    }
}

/// The fields of the relation's rule of this name, still under their binders.
pub fn fields(name: &TypeName, rule: Name) -> Option<&[(Name, Formula)]> {
    let FormulaKind::Variant(cases) = name.definition().kind() else { return None };
    is_relation(name).then(|| fields_of(field(cases, rule)?))?
}

/// By the definition of a type.
type Answers<T> = RefCell<FxHashMap<Formula, T>>;

/// For a question that goes through all the constructors, and is asked at each use of one.
fn remembered<T: Copy>(answers: &Answers<T>, name: &TypeName, cases: usize, ask: impl FnOnce() -> T) -> T {
    match cases {
        ..FEW_CONSTRUCTORS => ask(),
        _ => *answers.borrow_mut().entry(name.definition().clone()).or_insert_with(ask),
    }
}

/// Whether the type was defined by rules.
pub fn is_relation(name: &TypeName) -> bool {
    let FormulaKind::Variant(cases) = name.definition().kind() else { return false };
    let survey = || {
        let payloads = || cases.iter().map(|(_, payload)| fields_of(payload));
        payloads().all(|fields| fields.is_some()).then(|| payloads().flatten().any(|fields| !fields.is_empty()))
    };
    thread_local!(static WIDE: Answers<Option<bool>> = RefCell::default());
    let has_fields = WIDE.with(|wide| remembered(wide, name, cases.len(), survey));
    has_fields.is_some_and(|has_fields| has_fields || name.domains().iter().any(Option::is_some))
}

/// Whether a rule has a field that matters for more than what it proves, as a vector's has.
pub fn holds_data(name: &TypeName) -> bool {
    fn is_data(formula: &Formula) -> bool {
        match formula.kind() {
            FormulaKind::Pred(_, terms) => terms.is_empty(),
            FormulaKind::Named(_, _, args) => !args.iter().any(|arg| matches!(arg, Arg::Term(_))),
            FormulaKind::Arrow(_, _, result) | FormulaKind::Forall(_, result) | FormulaKind::Member(_, result) => {
                deep(|| is_data(result))
            }
            _ => false,
        }
    }
    let FormulaKind::Variant(cases) = name.definition().kind() else { return true };
    let mut fields = cases.iter().filter_map(|(_, payload)| fields_of(payload)).flatten();
    let matters =
        |(label, formula): &(Name, Formula)| matches!(Role::at(*label), Role::Premise | Role::Data) && is_data(formula);
    thread_local!(static WIDE: Answers<bool> = RefCell::default());
    WIDE.with(|wide| remembered(wide, name, cases.len(), || fields.any(matters)))
}

/// The fields that a value of a rule is written with, if these are the fields of one.
pub fn written<T>(fields: &[(Name, T)]) -> Option<Vec<&T>> {
    let roles: Vec<Role> = fields.iter().map(|(label, _)| Some(Role::of(*label)?.0)).collect::<Option<_>>()?;
    let is_written = |role: &Role| *role == Role::Premise || (role.is_in_parentheses() && roles.contains(&Role::Data));
    (!fields.is_empty())
        .then(|| fields.iter().zip(&roles).filter(|(_, role)| is_written(role)).map(|((_, it), _)| it).collect())
}

impl InferenceRule {
    /// `premise → … → conclusion`
    pub fn statement(&self) -> Formula {
        self.premises.iter().rfold(self.conclusion.clone(), |to, from| Formula::arrow(from.clone(), Effect::Total, to))
    }
}

impl Payload {
    pub fn open(payload: &Formula, mut witness: impl FnMut(Binder) -> Var) -> Option<Payload> {
        fields_of(payload)?;
        let (mut payload, mut equations) = (payload.clone(), Vec::new());
        loop {
            payload = match payload.kind() {
                FormulaKind::Exists(binder, body) => body.open(witness(*binder)),
                FormulaKind::Restrict(inner, equation) => {
                    equations.insert(0, equation.clone());
                    inner.clone()
                }
                FormulaKind::Record(fields) => return Some(Payload { fields: fields.clone(), equations }),
                _ => return None,
            };
        }
    }
}

/// The rules of a relation at the parameters among `args`, each with fresh variables. Other types have none.
pub fn rules(name: &TypeName, args: &[Arg]) -> Vec<InferenceRule> {
    let FormulaKind::Variant(cases) = name.definition().kind() else { return Vec::new() };
    cases.iter().filter_map(|(constructor, _)| rule(name, args, *constructor)).collect()
}

pub fn rule(name: &TypeName, args: &[Arg], constructor: Name) -> Option<InferenceRule> {
    // Each term is a fresh variable, until the rule has shown whether it is an index.
    let mut given: Vec<(Var, Arg)> = Vec::new();
    let mut generic = |((binder, _), arg): (&(Binder, Variance), &Arg)| match arg {
        Arg::Term(_) => Arg::from(given.push_mut((binder.fresh(), arg.clone())).0),
        _ => arg.clone(),
    };
    let args: Vec<Arg> = name.parameters().iter().zip(args).map(&mut generic).collect();
    let definition = is_relation(name).then(|| name.unfold(Size::Infinite, &args))?;
    let FormulaKind::Variant(cases) = definition.kind() else { return None };
    let Payload { fields, equations } = Payload::open(field(cases, constructor)?, Binder::fresh)?;
    let (mut variables, mut premises, mut renaming) = (Vec::new(), Vec::new(), Vec::new());
    for (label, formula) in fields {
        match (Role::of(label)?, formula.kind()) {
            ((Role::Premise, _), _) => premises.push(formula),
            ((role, name), FormulaKind::Member(term, domain)) => {
                let var = Var::fresh(name, Sort::Term);
                renaming.push((term.as_var()?, Arg::from(var)));
                variables.push(Variable { var, domain: domain.clone(), role });
            }
            _ => return None,
        }
    }
    renaming.extend(given);
    let indices = equations.into_iter().map(|it| Some((it.left.as_var()?, Arg::from(it.right))));
    let conclusion =
        Formula::named(name.clone(), Size::Infinite, args).substitute(&indices.collect::<Option<Vec<_>>>()?);
    variables.iter_mut().for_each(|it| it.domain = it.domain.substitute(&renaming));
    let premises = premises.iter().map(|premise| premise.substitute(&renaming)).collect();
    Some(InferenceRule { name: constructor, variables, premises, conclusion: conclusion.substitute(&renaming) })
}
