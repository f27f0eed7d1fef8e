//! The functions on numerals that are computed in their digits. They are known by their equations, never by name.

use super::Definitions;
use crate::trusted::calculus::*;
use dashu_int::ops::BitTest;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    Pow,
    Min,
    Max,
    Leq,
    Eq,
}

/// What `f` gives for `0 0`, `0 S[b]`, `S[a] 0` and `S[a] S[b]`. By induction, a function that reduces as in one row
/// is that row's operation on all numerals.
const EQUATIONS: &[(Operation, [&str; 4])] = &[
    (Operation::Add, ["Z", "S[b]", "S[f(a, Z)]", "S[f(a, S[b])]"]),
    (Operation::Add, ["Z", "S[f(Z, b)]", "S[a]", "S[f(S[a], b)]"]),
    (Operation::Sub, ["Z", "Z", "S[a]", "f(a, b)"]),
    (Operation::Mul, ["Z", "Z", "Add(Z, f(a, Z))", "Add(S[b], f(a, S[b]))"]),
    (Operation::Mul, ["Z", "Z", "Add(f(a, Z), Z)", "Add(f(a, S[b]), S[b])"]),
    (Operation::Div, ["Z", "Z", "Z", "If(Leq(b, a), S[f(Sub(a, b), S[b])], Z)"]),
    (Operation::Mod, ["Z", "Z", "S[a]", "If(Leq(b, a), f(Sub(a, b), S[b]), S[a])"]),
    (Operation::Pow, ["S[Z]", "Mul(Z, f(Z, b))", "S[Z]", "Mul(S[a], f(S[a], b))"]),
    (Operation::Min, ["Z", "Z", "Z", "S[f(a, b)]"]),
    (Operation::Max, ["Z", "S[b]", "S[a]", "S[f(a, b)]"]),
    (Operation::Leq, ["True", "True", "False", "f(a, b)"]),
    (Operation::Eq, ["True", "False", "False", "f(a, b)"]),
];

/// No definition that fits a row needs more.
const LARGEST_BODY: u32 = 100;
const MOST_STEPS: usize = 600;

pub enum Answer {
    Number(Natural),
    Truth(bool),
}

impl Operation {
    /// The operation that this name computes on numerals.
    pub fn of(definitions: &impl Definitions, global: Global) -> Option<Operation> {
        Recogniser { definitions, steps_left: MOST_STEPS }.operation(global)
    }

    /// Gives nothing if the result is sure to have more than `most_bits`.
    pub fn apply(self, n: Natural, m: Natural, most_bits: usize) -> Option<Answer> {
        Some(Answer::Number(match self {
            Operation::Add => n + m,
            Operation::Sub if n <= m => Natural::ZERO,
            Operation::Sub => n - m,
            Operation::Mul if n.is_zero() || m.is_zero() => Natural::ZERO,
            Operation::Mul if n.bit_len() + m.bit_len() - 1 > most_bits => return None,
            Operation::Mul => n * m,
            Operation::Div if m.is_zero() => m,
            Operation::Div => n / m,
            Operation::Mod if m.is_zero() => n,
            Operation::Mod => n % m,
            Operation::Pow if m.is_zero() => Natural::ONE,
            Operation::Pow if n <= Natural::ONE => n,
            Operation::Pow => n.pow(usize::try_from(m).ok().filter(|m| m.saturating_mul(n.bit_len() - 1) < most_bits)?),
            Operation::Min => n.min(m),
            Operation::Max => n.max(m),
            Operation::Leq => return Some(Answer::Truth(n <= m)),
            Operation::Eq => return Some(Answer::Truth(n == m)),
        }))
    }
}

struct Recogniser<'a, D> {
    definitions: &'a D,
    steps_left: usize,
}

impl<D: Definitions> Recogniser<'_, D> {
    fn operation(&mut self, global: Global) -> Option<Operation> {
        let function = self.definitions.body(global).filter(|body| body.info().size <= LARGEST_BODY)?;
        let TermKind::Lam(_, inner) = function.kind() else { return None };
        let TermKind::Lam(_, body) = inner.kind() else { return None };
        let shapes = |name| [Term::nat(0), Term::con(Name::SUCC, Term::var(Var::fresh(Name::new(name), Sort::Value)))];
        let (mut rows, mut case) = (EQUATIONS.to_vec(), 0);
        for n in shapes("a") {
            for m in shapes("b") {
                let result = self.spell(global, &body.instantiate(&[n.clone().into(), m.into()]))?;
                rows.retain(|(_, results)| results[case] == result);
                rows.first()?;
                case += 1;
            }
        }
        Some(rows.first()?.0)
    }

    /// What a part of the body of `f` reduces to, as the table writes it. No call is ever dropped on the way, and
    /// anything but numerals, truth values, tests and calls of operations gives nothing.
    fn spell(&mut self, f: Global, term: &Term) -> Option<String> {
        self.steps_left = self.steps_left.checked_sub(1)?;
        deep(|| self.spell_head(f, term))
    }

    fn spell_head(&mut self, f: Global, term: &Term) -> Option<String> {
        if let Some(reduct) = reduct(term) {
            return if reduct.info().size <= 4 * LARGEST_BODY { self.spell(f, &reduct) } else { None };
        }
        match (term.kind(), term.as_con()) {
            (_, Some((name, payload))) if name == Name::SUCC => Some(format!("S[{}]", self.spell(f, &payload)?)),
            (_, Some((name, payload))) if [Name::ZERO, Name::TRUE, Name::FALSE].contains(&name) => {
                (payload == Term::empty_record()).then(|| name.as_str().to_owned())
            }
            (TermKind::Var(Ref::Free(var)), _) => Some(var.name.as_str().to_owned()),
            (TermKind::Case(test, branches, otherwise), _) => {
                let branch = |name| select(&Term::con(name, Term::empty_record()), branches, otherwise);
                let (yes, no) = (branch(Name::TRUE)?, branch(Name::FALSE)?);
                Some(format!("If({}, {}, {})", self.spell(f, test)?, self.spell(f, &yes)?, self.spell(f, &no)?))
            }
            _ => {
                let (head, arguments) = term.spine();
                let (&TermKind::Global(callee), [n, m]) = (head.kind(), &arguments[..]) else { return None };
                let name = if callee == f { "f".to_owned() } else { format!("{:?}", self.operation(callee)?) };
                Some(format!("{name}({}, {})", self.spell(f, n)?, self.spell(f, m)?))
            }
        }
    }
}

/// One step at the head of the term, on values.
fn reduct(term: &Term) -> Option<Term> {
    match term.kind() {
        TermKind::App(function, argument) if argument.is_value() => match function.kind() {
            TermKind::Lam(_, body) => Some(body.instantiate_one(argument.clone())),
            _ => Some(Term::app(reduct(function)?, argument.clone())),
        },
        TermKind::Case(scrutinee, branches, otherwise) if scrutinee.is_value() => {
            select(scrutinee, branches, otherwise)
        }
        _ => None,
    }
}

fn select(value: &Term, branches: &[Branch], otherwise: &Option<Term>) -> Option<Term> {
    let (constructor, payload) = value.as_con()?;
    let branch = branches.iter().find(|branch| branch.constructor == constructor);
    branch.map(|branch| branch.body.instantiate_one(payload)).or_else(|| otherwise.clone())
}
