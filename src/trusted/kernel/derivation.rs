//! Derivations. Each rule carries what the kernel cannot compute from its premises.
//!
//! There is one judgement, `Γ ⊢ t : A` with an effect. A total one says that `t` is equivalent to a value of `A`; of
//! a syntactic value it is the paper's `⊢val`. The paper's `↑` is implicit: a total premise serves for any effect.

use super::Certificate;
use crate::trusted::calculus::{
    Arg, Effect, Equation, Formula, Global, Name, Natural, Predicate, Size, Term, Var, deep_drop, memory,
};
use std::rc::Rc;

const BYTES_PER_RULE: usize = 96;
const BYTES_PER_STEP: usize = 64;

#[derive(Clone, Debug)]
pub struct Derivation(Rc<Rule>);

#[derive(Clone, Debug)]
pub enum Rule {
    /// `ax`: the context says that the term has the type.
    Axiom(Term, Formula),
    /// `⇒i`
    Lambda(Abstraction),
    /// `⇒e`
    Apply(Derivation, Derivation),
    /// `μ`
    Save { stack: Var, formula: Formula, body: Derivation },
    /// `∗`, which concludes any formula.
    Restore { stack: Var, formula: Formula, body: Derivation },
    /// `×i`
    Record(Vec<(Name, Derivation)>),
    /// `×e`
    Project(Derivation, Name),
    /// `+i`
    Construct { constructor: Name, variant: Formula, payload: Derivation },
    /// `+e`, of a total scrutinee.
    Case { scrutinee: Derivation, formula: Formula, branches: Vec<Arm>, otherwise: Otherwise },
    /// `∈i`: a total `t : A` has type `t ∈ A`.
    MemberIntro(Derivation),
    /// `↾i`
    RestrictIntro(Derivation, Equation),
    /// `∀i` and `∀I`, of a total premise.
    ForallIntro(Var, Derivation),
    /// `∀e` and `∀E`
    ForallElim(Derivation, Arg),
    /// `∃i` and `∃I`
    ExistsIntro { formula: Formula, witness: Arg, premise: Derivation },
    /// `∈e`, `↾e`, `∃e` and `∃E`: the body may assume what the type of the total premise says of its term.
    /// Additions: a record gives its fields and η, and `μ^s` with a witness gives a smaller size.
    Open { premise: Derivation, witness: Option<Var>, body: Derivation },
    /// `↓`, after rewriting by an equation that makes the term a value.
    Down(Derivation, Certificate),
    /// `≡` and `≢`: the body may assume what the certificate proves.
    Equation { equation: Equation, certificate: Certificate, body: Derivation },
    /// `✂ : ⊥`, in a contradictory context.
    Scissors(Certificate),
    /// `≡v,l` and `≡t,l`: replaces the term of a total premise by one that the context equates with it.
    RewriteTerm(Derivation, Term),
    /// `≡v,r` and `≡t,r`: from `motive(from)` to `motive(to)`.
    RewriteType { premise: Derivation, motive: Predicate, from: Term, to: Term },

    // The rest are additions to the paper.
    /// A definition has its type.
    Global(Global),
    /// A hole has any type, and leaves the definition unfinished.
    Hole(u32, Formula),
    /// Any value has type `⊤`.
    Top(Term),
    /// A total term has type `⊤`.
    Forget(Derivation),
    /// A total proof of `⊥` gives any term any type.
    Absurd { evidence: Derivation, term: Term, formula: Formula },
    /// Control that cannot escape: the premise is total if its result holds no stack, and it rests on none from outside.
    Delimit(Derivation),
    /// Totality: the body may assume that the term of the total premise is a value of its type.
    Know { premise: Derivation, body: Derivation },
    /// `let`, which teaches `x ≡ t` if `t` is total.
    Let { var: Var, bound: Derivation, body: Derivation },
    /// Names the value of a term that the body evaluates first, and puts the term back in place of the name.
    Name { var: Var, bound: Derivation, body: Derivation },
    /// `let {l = x; …} = t in u`, of a total `t`.
    Split { record: Derivation, fields: Vec<(Name, Var)>, body: Derivation },
    /// A type that holds `Z[]` and is closed under `S` holds every numeral. The step proves `S[var] : A`.
    Numeral { value: Natural, zero: Derivation, var: Var, step: Derivation },
    /// A function has an arrow type if its application to the variable has the result type. No η is involved.
    Function(Derivation, Abstraction),
    /// A case analysis that leaves no trace in the term, which is the same in each arm.
    Cases { scrutinee: Derivation, term: Term, formula: Formula, arms: Vec<Arm> },
    /// From the definition of a named type, with the family at size `inner`, to the type.
    Fold { formula: Formula, inner: Size, premise: Derivation },
    /// From a named type to its definition, with the family at size `inner`.
    Unfold { premise: Derivation, inner: Size },
    /// What is known to be a value has type `ν^s` if it has the type's definition at every smaller size.
    Cofold { value: Derivation, formula: Formula, smaller: Var, premise: Derivation },
    /// A named type is monotone in its size and its parameters: one inclusion for each direction that differs.
    Monotone { premise: Derivation, formula: Formula, inclusions: Vec<Inclusion> },
    /// Proves an inclusion for every `size` up to `at` by induction, and applies it at `at`.
    Induction { size: Var, inclusion: Box<Inclusion>, to: Formula, premise: Derivation, at: Size },
    /// The hypothesis of the `Induction` on `size`, at a smaller size.
    Inducted { size: Var, premise: Derivation, at: Size },
    /// `let rec`
    LetRec(Group, Derivation),
    /// A use of a recursive name inside its group. The tag names the use in a termination error.
    Recur { var: Var, sizes: Vec<Size>, tag: usize },
}

/// The premise under `var : domain`. If it is `dependent`, the arrow is a `Π` over `var`.
#[derive(Clone, Debug)]
pub struct Abstraction {
    pub var: Var,
    pub domain: Formula,
    pub dependent: bool,
    pub effect: Effect,
    pub body: Derivation,
}

/// The premise under the assumption that the scrutinee is `constructor[var]`.
#[derive(Clone, Debug)]
pub struct Arm {
    pub constructor: Name,
    pub var: Var,
    pub body: Derivation,
}

/// What covers the constructors that have no branch.
#[derive(Clone, Debug)]
pub enum Otherwise {
    /// The term has no default branch, and each arm is a total proof of `⊥`.
    Unreachable(Vec<Arm>),
    /// The default branch, typed with no assumption.
    Once(Derivation),
    /// The default branch, typed for each constructor.
    Each(Term, Vec<Arm>),
}

/// Proves `from ⊆ B` by a total derivation of `var : B` under `var : from`.
#[derive(Clone, Debug)]
pub struct Inclusion {
    /// For predicates, the fresh terms at which they are compared.
    pub at: Vec<Var>,
    pub var: Var,
    pub from: Formula,
    pub proof: Derivation,
}

/// Mutually recursive functions. A `partial` group need not terminate, and each member ends in `↝`.
#[derive(Clone, Debug)]
pub struct Group {
    pub partial: bool,
    pub members: Vec<Member>,
}

/// A function that has `formula` for all `sizes`. Outside the group, the first `inferred` of them are `∞`.
#[derive(Clone, Debug)]
pub struct Member {
    pub var: Var,
    pub sizes: Vec<Var>,
    pub inferred: usize,
    pub formula: Formula,
    pub body: Derivation,
}

impl Rule {
    /// About what it takes, without its premises and its syntax.
    fn bytes(&self) -> usize {
        match self {
            Rule::Down(_, certificate) | Rule::Equation { certificate, .. } | Rule::Scissors(certificate) => {
                BYTES_PER_RULE + BYTES_PER_STEP * certificate.steps.len()
            }
            _ => BYTES_PER_RULE,
        }
    }
}

impl Derivation {
    pub fn rule(&self) -> &Rule {
        &self.0
    }
}

impl From<Rule> for Derivation {
    fn from(rule: Rule) -> Derivation {
        memory::take(rule.bytes());
        Derivation(Rc::new(rule))
    }
}

impl Drop for Derivation {
    fn drop(&mut self) {
        if let Some(rule) = Rc::get_mut(&mut self.0) {
            memory::give_back(rule.bytes());
            let rule = std::mem::replace(rule, Rule::Record(Vec::new()));
            deep_drop(|| drop(rule));
        }
    }
}
