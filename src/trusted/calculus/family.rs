//! Type definitions. Building one is the positivity check, so every fixpoint that exists is of a monotone operator.

use super::info::Selection;
use super::{Arg, Binder, Formula, FormulaKind, Info, Name, Predicate, Ref, Size, Sort, Syntax, Term, Var};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

const LARGE_DEFINITION: u32 = 100;
const RECENT_UNFOLDINGS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fixpoint {
    /// An abbreviation: no member mentions the family.
    None,
    Least,
    Greatest,
}

/// Where a parameter occurs: under an even number of arrows' domains, an odd number, both or neither.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Variance {
    pub positive: bool,
    pub negative: bool,
}

/// Types that are defined together, with one size.
pub struct Family {
    /// Equal for families that differ only in names, since types are structural.
    identity: usize,
    fixpoint: Fixpoint,
    /// Whether the members are predicates of their term parameters, and so may occur at other terms.
    indexed: bool,
    /// Those of each member. All but the indices are common to the family.
    parameters: Vec<Vec<(Binder, Variance)>>,
    /// Each body is under its parameters, and then one predicate variable for each member.
    members: Vec<(Name, Formula)>,
    /// Each member's [`Clause::domains`], under its parameters.
    domains: Vec<Vec<Option<Formula>>>,
    anonymous: bool,
    unfinished: bool,
}

/// The definition of one member. Its variable is a type, or else a predicate of all the terms among its parameters.
pub struct Clause {
    pub var: Var,
    pub parameters: Vec<Var>,
    pub body: Formula,
    /// If it was written as rules, the type that each parameter was given. It takes no part in the meaning.
    pub domains: Vec<Option<Formula>>,
}

/// The member of the family that occurs negatively, or does not keep the family's parameters.
#[derive(Clone, Copy, Debug)]
pub struct NotPositive(pub Name);

#[derive(Clone)]
pub struct TypeName {
    family: Rc<Family>,
    index: usize,
}

/// A type at a size and arguments, and its definition there.
type Unfolding = (TypeName, Size, Vec<Arg>, Formula);

type Structure = (Fixpoint, bool, Vec<Vec<Binder>>, Vec<Formula>);

impl Family {
    /// Defines each member's variable as its formula. An `anonymous` family was written with `μ` or `ν`.
    pub fn define(
        fixpoint: Fixpoint,
        parameters: &[Var],
        members: &[(Var, Formula)],
        anonymous: bool,
    ) -> Result<Vec<TypeName>, NotPositive> {
        let clause = |(var, body): &(Var, Formula)| Clause {
            var: *var,
            parameters: parameters.to_vec(),
            body: body.clone(),
            domains: Vec::new(),
        };
        Family::of_clauses(fixpoint, &members.iter().map(clause).collect::<Vec<_>>(), anonymous)
    }

    pub fn of_clauses(fixpoint: Fixpoint, clauses: &[Clause], anonymous: bool) -> Result<Vec<TypeName>, NotPositive> {
        let variance = |var: Var| {
            let mut found = Variance::default();
            clauses.iter().for_each(|clause| found.collect(var, &clause.body, Variance::POSITIVE));
            found
        };
        let indexed = clauses.iter().any(|clause| clause.var.sort != Sort::Predicate(0));
        let kept = |clause: &Clause| -> Vec<Var> {
            clause.parameters.iter().copied().filter(|var| !is_index(indexed, var.sort)).collect()
        };
        let is_sound = |clause: &&Clause| {
            let arity = clause.parameters.len() - kept(clause).len();
            clause.var.sort == Sort::Predicate(arity as u32)
                && kept(clause) == kept(&clauses[0])
                && !variance(clause.var).negative
        };
        if let Some(clause) = clauses.iter().find(|clause| !is_sound(clause)) {
            return Err(NotPositive(clause.var.name));
        }
        let recursive = clauses.iter().any(|it| clauses.iter().any(|clause| clause.body.mentions(it.var)));
        let fixpoint = match fixpoint {
            _ if !recursive => Fixpoint::None,
            Fixpoint::None => Fixpoint::Least,
            stated => stated,
        };
        let (mut parameters, mut members, mut domains) = (Vec::new(), Vec::new(), Vec::new());
        for clause in clauses {
            let bound: Vec<Var> = clause.parameters.iter().copied().chain(clauses.iter().map(|it| it.var)).collect();
            parameters.push(clause.parameters.iter().map(|var| (var.binder(), variance(*var))).collect::<Vec<_>>());
            members.push((clause.var.name, clause.body.close(&bound)));
            domains.push(clause.domains.iter().map(|it| Some(it.as_ref()?.close(&clause.parameters))).collect());
        }
        let binders = parameters.iter().map(|all| all.iter().map(|(binder, _)| *binder).collect()).collect();
        let identity = identity((fixpoint, indexed, binders, members.iter().map(|(_, body)| body.clone()).collect()));
        let unfinished = members.iter().any(|(_, body)| body.info().unfinished);
        let family =
            Rc::new(Family { identity, fixpoint, indexed, parameters, members, domains, anonymous, unfinished });
        Ok((0..clauses.len()).map(|index| TypeName { family: family.clone(), index }).collect())
    }

    pub fn identity(&self) -> usize {
        self.identity
    }

    pub fn members(&self) -> &[(Name, Formula)] {
        &self.members
    }

    pub fn is_unfinished(&self) -> bool {
        self.unfinished
    }
}

fn is_index(indexed: bool, sort: Sort) -> bool {
    indexed && sort == Sort::Term
}

fn identity(structure: Structure) -> usize {
    thread_local!(static SEEN: RefCell<FxHashMap<Structure, usize>> = RefCell::default());
    SEEN.with_borrow_mut(|seen| {
        let next = seen.len();
        *seen.entry(structure).or_insert(next)
    })
}

/// A long chain of definitions is as deep as a long formula.
impl Drop for Family {
    fn drop(&mut self) {
        let members = std::mem::take(&mut self.members);
        super::deep_drop(|| drop(members));
    }
}

impl Variance {
    pub const POSITIVE: Variance = Variance { positive: true, negative: false };
    pub const NEGATIVE: Variance = Variance { positive: false, negative: true };
    /// That of an argument of an unknown operator, which may do anything with it.
    pub const BOTH: Variance = Variance { positive: true, negative: true };

    /// The variance of a place that is `inner` within one that is `self`.
    pub fn then(self, inner: Variance) -> Variance {
        Variance {
            positive: (self.positive && inner.positive) || (self.negative && inner.negative),
            negative: (self.positive && inner.negative) || (self.negative && inner.positive),
        }
    }

    fn note(&mut self, occurs: bool, place: Variance) {
        self.positive |= occurs && place.positive;
        self.negative |= occurs && place.negative;
    }

    fn collect(&mut self, var: Var, formula: &Formula, place: Variance) {
        use FormulaKind::*;
        if !formula.info().may_mention(Selection::of([var])) {
            return;
        }
        formula.info().descend(|| match formula.kind() {
            Top | Bottom => {}
            Pred(head, _) => self.note(*head == Ref::Free(var), place),
            Apply(head, args) => {
                self.note(*head == Ref::Free(var), place);
                self.note(args.iter().any(|arg| arg.mentions(var)), place.then(Variance::BOTH));
            }
            Arrow(from, _, to) => {
                self.collect(var, from, place.then(Variance::NEGATIVE));
                self.collect(var, to, place);
            }
            Forall(_, inner) | Exists(_, inner) | Member(_, inner) | Restrict(inner, _) => {
                self.collect(var, inner, place)
            }
            Record(items) | Variant(items) => items.iter().for_each(|(_, item)| self.collect(var, item, place)),
            Named(name, _, args) => {
                for ((_, variance), arg) in name.parameters().iter().zip(args) {
                    if let Arg::Predicate(predicate) = arg {
                        self.collect(var, &predicate.body, place.then(*variance));
                    }
                }
            }
        })
    }
}

impl TypeName {
    pub fn family(&self) -> &Family {
        &self.family
    }

    pub fn name(&self) -> Name {
        self.family.members[self.index].0
    }

    pub fn fixpoint(&self) -> Fixpoint {
        self.family.fixpoint
    }

    /// The variance of a parameter that is no predicate says nothing.
    pub fn parameters(&self) -> &[(Binder, Variance)] {
        &self.family.parameters[self.index]
    }

    /// The type that each parameter was given, under the parameters. It is empty unless the type was written as rules.
    pub fn domains(&self) -> &[Option<Formula>] {
        &self.family.domains[self.index]
    }

    /// The types that were defined together with this one, itself included.
    pub fn siblings(&self) -> impl Iterator<Item = TypeName> {
        (0..self.family.members.len()).map(|index| TypeName { family: self.family.clone(), index })
    }

    /// How many terms the type's variable takes, inside the family.
    pub fn arity(&self) -> u32 {
        self.parameters().iter().filter(|(binder, _)| is_index(self.family.indexed, binder.sort)).count() as u32
    }

    /// The body, still under the parameters and the members.
    pub fn definition(&self) -> &Formula {
        &self.family.members[self.index].1
    }

    /// How many parameters come before those that the checker adds to an abbreviation, for its sizes and its effect.
    pub fn written_parameters(&self) -> usize {
        let is_added = |it: &Binder| it.name == Name::ANONYMOUS && matches!(it.sort, Sort::Size | Sort::Effect);
        self.parameters().iter().rposition(|(binder, _)| !is_added(binder)).map_or(0, |last| last + 1)
    }

    pub fn is_anonymous(&self) -> bool {
        self.family.anonymous
    }

    /// The definition at these arguments, with the family's own members at size `inner`.
    pub fn unfold(&self, inner: Size, args: &[Arg]) -> Formula {
        match self.definition().info() {
            Info { loose: 0, .. } => return self.definition().clone(),
            Info { size: ..LARGE_DEFINITION, .. } => return self.unfold_afresh(inner, args),
            _ => {}
        }
        // Each use of a constructor unfolds its type, which would copy all the other constructors each time.
        thread_local!(static RECENT: RefCell<Vec<Unfolding>> = const { RefCell::new(Vec::new()) });
        let is_this = |(name, size, given, _): &Unfolding| {
            Rc::ptr_eq(&name.family, &self.family) && (name.index, *size, &given[..]) == (self.index, inner, args)
        };
        RECENT.with_borrow_mut(|recent| {
            let afresh = || (self.clone(), inner, args.to_vec(), self.unfold_afresh(inner, args));
            let unfolding = recent.iter().position(is_this).map_or_else(afresh, |at| recent.remove(at));
            recent.truncate(RECENT_UNFOLDINGS);
            recent.insert_mut(0, unfolding).3.clone()
        })
    }

    fn unfold_afresh(&self, inner: Size, args: &[Arg]) -> Formula {
        let is_index = |binder: &Binder| is_index(self.family.indexed, binder.sort);
        let member = |name: TypeName| {
            let arity = name.arity();
            let mut indices = (0..arity).rev().map(|index| Arg::from(Term::bound(index)));
            let kept = self.parameters().iter().zip(args).filter(|((binder, _), _)| !is_index(binder));
            let mut kept = kept.map(|(_, arg)| arg.shift(arity));
            let next = |(binder, _): &(Binder, Variance)| if is_index(binder) { indices.next() } else { kept.next() };
            let args = name.parameters().iter().filter_map(next).collect();
            Predicate { arity, body: Formula::named(name, inner, args) }
        };
        self.body(args, self.siblings().map(member))
    }

    /// The definition at these arguments, with `members` in place of the family's own.
    pub fn body(&self, args: &[Arg], members: impl IntoIterator<Item = impl Into<Arg>>) -> Formula {
        let all: Vec<Arg> = args.iter().cloned().chain(members.into_iter().map(Into::into)).collect();
        self.definition().instantiate(&all)
    }
}

impl PartialEq for TypeName {
    fn eq(&self, other: &TypeName) -> bool {
        (self.family.identity, self.index) == (other.family.identity, other.index)
    }
}

impl Eq for TypeName {}

impl Hash for TypeName {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.family.identity, self.index).hash(state);
    }
}

impl fmt::Debug for TypeName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.name().fmt(f)
    }
}
