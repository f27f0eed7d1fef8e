//! Type definitions. Building one is the positivity check, so every fixpoint that exists is of a monotone operator.

use super::info::Selection;
use super::{Arg, Binder, Formula, FormulaKind, Name, Ref, Size, Syntax, Var};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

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

/// Types that are defined together, with the same parameters and one size.
pub struct Family {
    /// Equal for families that differ only in names, since types are structural.
    identity: usize,
    fixpoint: Fixpoint,
    parameters: Vec<(Binder, Variance)>,
    /// Each body is under the parameters, and then one type variable for each member.
    members: Vec<(Name, Formula)>,
    anonymous: bool,
}

/// The member of the family that occurs negatively.
#[derive(Clone, Copy, Debug)]
pub struct NotPositive(pub Name);

#[derive(Clone)]
pub struct TypeName {
    family: Rc<Family>,
    index: usize,
}

type Structure = (Fixpoint, Vec<Binder>, Vec<Formula>);

impl Family {
    /// Defines each member's variable as its formula. An `anonymous` family was written with `μ` or `ν`.
    pub fn define(
        fixpoint: Fixpoint,
        parameters: &[Var],
        members: &[(Var, Formula)],
        anonymous: bool,
    ) -> Result<Vec<TypeName>, NotPositive> {
        let variance = |var: Var| {
            let mut found = Variance::default();
            members.iter().for_each(|(_, body)| found.collect(var, body, Variance::POSITIVE));
            found
        };
        if let Some((var, _)) = members.iter().find(|(var, _)| variance(*var).negative) {
            return Err(NotPositive(var.name));
        }
        let recursive = members.iter().any(|(var, _)| members.iter().any(|(_, body)| body.mentions(*var)));
        let fixpoint = match fixpoint {
            _ if !recursive => Fixpoint::None,
            Fixpoint::None => Fixpoint::Least,
            stated => stated,
        };
        let bound: Vec<Var> = parameters.iter().copied().chain(members.iter().map(|(var, _)| *var)).collect();
        let bodies: Vec<Formula> = members.iter().map(|(_, body)| body.close(&bound)).collect();
        let family = Rc::new(Family {
            identity: identity((fixpoint, parameters.iter().map(|var| var.binder()).collect(), bodies.clone())),
            fixpoint,
            parameters: parameters.iter().map(|var| (var.binder(), variance(*var))).collect(),
            members: members.iter().map(|(var, _)| var.name).zip(bodies).collect(),
            anonymous,
        });
        Ok((0..members.len()).map(|index| TypeName { family: family.clone(), index }).collect())
    }

    pub fn identity(&self) -> usize {
        self.identity
    }

    pub fn members(&self) -> &[(Name, Formula)] {
        &self.members
    }

    pub fn is_unfinished(&self) -> bool {
        self.members.iter().any(|(_, body)| body.info().unfinished)
    }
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
        super::deep(|| drop(members));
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
        &self.family.parameters
    }

    /// The body, still under the parameters and the members.
    pub fn definition(&self) -> &Formula {
        &self.family.members[self.index].1
    }

    /// Whether the checker made this from an abbreviation, by adding parameters for its sizes or its effect.
    pub fn is_derived(&self) -> bool {
        self.parameters().last().is_some_and(|(binder, _)| binder.name == Name::ANONYMOUS)
    }

    pub fn is_anonymous(&self) -> bool {
        self.family.anonymous
    }

    /// The definition at these arguments, with the family's own members at size `inner`.
    pub fn unfold(&self, inner: Size, args: &[Arg]) -> Formula {
        let member = |index| Formula::named(TypeName { family: self.family.clone(), index }, inner, args.to_vec());
        self.body(args, (0..self.family.members.len()).map(member))
    }

    /// The definition at these arguments, with `members` in place of the family's own.
    pub fn body(&self, args: &[Arg], members: impl IntoIterator<Item = Formula>) -> Formula {
        let all: Vec<Arg> = args.iter().cloned().chain(members.into_iter().map(Arg::from)).collect();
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
