//! The small values of a type, by size. Restrictions are ignored, so a value may still have to be checked.

use super::strings::{is_character, is_string, letter};
use crate::syntax::relation::is_relation;
use crate::trusted::calculus::*;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// How many values of one type and size are kept.
const MOST_VALUES: usize = 1500;
/// No function is built that is larger than this.
const LARGEST_FUNCTION: usize = 6;

/// The size of a value is how often it unfolds a recursive type. A type variable stands for the numbers.
#[derive(Default)]
pub struct Values {
    known: FxHashMap<(Formula, usize), Rc<[Term]>>,
    /// The parameters of the functions that are being built.
    parameters: Vec<(Var, Formula)>,
    /// Strings that count as the smallest after the empty one.
    pub strings: Vec<Term>,
    /// How many values have been built since the caller last took this.
    pub work: usize,
}

impl Values {
    pub fn of_size(&mut self, formula: &Formula, size: usize) -> Rc<[Term]> {
        let key = (formula.clone(), size);
        if let Some(values) = self.known.get(&key) {
            return values.clone();
        }
        let is_usable = |(_, declared): &&(Var, Formula)| size == 1 && declared == formula;
        let mut values: Vec<Term> = self.parameters.iter().filter(is_usable).map(|it| Term::var(it.0)).collect();
        values.extend(deep(|| self.build(formula, size)));
        if size == 2 && is_string(formula) {
            values.extend(self.strings.iter().cloned());
        } else if is_character(formula) && matches!(formula.kind(), FormulaKind::Variant(_)) {
            values = values.iter().map(letter).collect();
        }
        values.truncate(MOST_VALUES);
        self.work += 1 + values.len();
        self.known.entry(key).or_insert(values.into()).clone()
    }

    fn build(&mut self, formula: &Formula, size: usize) -> Vec<Term> {
        use FormulaKind::*;
        if let Some((_, from, _, to)) = formula.as_product() {
            return self.functions(&from, &to.instantiate_one(Term::scissors()), size);
        }
        match formula.kind() {
            Top if size == 0 => vec![Term::empty_record()],
            Pred(_, arguments) if arguments.is_empty() && size > 0 => vec![Term::nat(size as u64 - 1)],
            Top | Bottom | Pred(..) | Apply(..) | Forall(..) => Vec::new(),
            Exists(binder, inner) => self.build(&inner.open(binder.fresh()), size),
            Member(_, inner) | Restrict(inner, _) => self.of_size(inner, size).to_vec(),
            Arrow(from, _, to) => self.functions(from, to, size),
            Record(fields) => self.records(fields, size).into_iter().map(Term::record).collect(),
            Variant(cases) => {
                let build = |(name, payload): &(Name, Formula)| {
                    self.of_size(payload, size).iter().map(|it| Term::con(*name, it.clone())).collect::<Vec<_>>()
                };
                cases.iter().flat_map(build).take(MOST_VALUES).collect()
            }
            Named(name, _, args) => match size.checked_sub(usize::from(name.fixpoint() != Fixpoint::None)) {
                Some(size) => self.of_size(&name.unfold(Size::Infinite, args), size).to_vec(),
                None => Vec::new(),
            },
        }
    }

    fn records(&mut self, fields: &[(Name, Formula)], size: usize) -> Vec<Vec<(Name, Term)>> {
        let Some(((label, last), others)) = fields.split_last() else {
            return if size == 0 { vec![Vec::new()] } else { Vec::new() };
        };
        let mut records = Vec::new();
        for own in (if others.is_empty() { size } else { 0 }..=size).rev() {
            let values = self.of_size(last, own);
            if values.is_empty() || records.len() >= MOST_VALUES || self.work > 100 * MOST_VALUES {
                continue;
            }
            self.work += 1;
            let starts = deep(|| self.records(others, size - own));
            let extended = starts.iter().flat_map(|start| {
                values.iter().map(move |value| start.iter().cloned().chain([(*label, value.clone())]).collect())
            });
            records.extend(extended.take(MOST_VALUES - records.len()));
        }
        records
    }

    /// Those that build a value from their parameter, and those that test it for one constructor.
    fn functions(&mut self, from: &Formula, to: &Formula, size: usize) -> Vec<Term> {
        if size > LARGEST_FUNCTION || self.parameters.len() > LARGEST_FUNCTION {
            return Vec::new();
        }
        let parameter = Var::fresh(Name::new(["x", "y", "z"][self.parameters.len() % 3]), Sort::Value);
        let mut inner = Values { parameters: self.parameters.clone(), ..Values::default() };
        inner.parameters.push((parameter, from.clone()));
        let mut bodies = inner.of_size(to, size).to_vec();
        let smallest = (0..3).find_map(|size| self.of_size(from, size).first()?.as_con());
        if let (Some((constructor, _)), Some(size)) = (smallest, size.checked_sub(1)) {
            let outcomes = [(Name::FIRST, to.clone()), (Name::SECOND, to.clone())];
            for pair in self.records(&outcomes, size).into_iter().filter(|pair| pair[0].1 != pair[1].1) {
                let branch = Branch::new(constructor, Var::fresh(Name::ANONYMOUS, Sort::Value), &pair[0].1);
                bodies.push(Term::new(TermKind::Case(Term::var(parameter), vec![branch], Some(pair[1].1.clone()))));
            }
        }
        self.work += inner.work;
        bodies.iter().map(|body| Term::lam(parameter, body)).collect()
    }
}

/// Whether every value that [`Values`] builds for this type is in it.
pub fn is_plain(formula: &Formula) -> bool {
    use FormulaKind::*;
    let (mut pending, mut seen) = (vec![formula.clone()], Vec::new());
    while let Some(formula) = pending.pop() {
        if let Some((_, from, _, to)) = formula.as_product() {
            pending.extend([from, to.clone()]);
            continue;
        }
        match formula.kind() {
            Top | Bottom => {}
            Pred(_, arguments) if arguments.is_empty() => {}
            Pred(..) | Apply(..) | Forall(..) | Exists(..) | Member(..) | Restrict(..) => return false,
            Arrow(from, _, to) => pending.extend([from.clone(), to.clone()]),
            Record(items) | Variant(items) => pending.extend(items.iter().map(|item| item.1.clone())),
            Named(..) if seen.contains(&formula) => {}
            Named(name, ..) if is_relation(name) && name.arity() > 0 => return false,
            // A type that mentions itself at other terms has ever new instances.
            Named(name, ..)
                if name.arity() > 0 && seen.iter().any(|it| matches!(it.kind(), Named(other, ..) if other == name)) => {
            }
            Named(name, _, args) => {
                pending.push(name.unfold(Size::Infinite, args));
                seen.push(formula);
            }
        }
    }
    true
}
