//! Random programs, as text, that are well typed by construction. They may use `support.snip`.

use fastrand::Rng;
use std::fmt;
use std::rc::Rc;

pub const SUPPORT: &str = include_str!("support.snip");

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Effect {
    Total,
    Classical,
    Partial,
}

#[derive(Clone, PartialEq)]
enum Type {
    Unit,
    Bool,
    Nat,
    Positive,
    Counter,
    /// `∀Y, Y → Y → Y`
    Chooser,
    /// A value of each type variable is always in scope.
    Var(usize),
    List(Rc<Type>),
    Stream(Rc<Type>),
    Pair(Rc<Type>, Rc<Type>),
    Either(Rc<Type>, Rc<Type>),
    Arrow(Rc<Type>, Effect, Rc<Type>),
}

impl fmt::Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(["→", "⇒", "↝"][*self as usize])
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Type::Unit => write!(f, "{{}}"),
            Type::Bool => write!(f, "bool"),
            Type::Nat => write!(f, "nat"),
            Type::Positive => write!(f, "positive"),
            Type::Counter => write!(f, "counter"),
            Type::Chooser => write!(f, "(∀Y, Y → Y → Y)"),
            Type::Var(number) => write!(f, "X{number}"),
            Type::List(item) => write!(f, "list({item})"),
            Type::Stream(item) => write!(f, "stream({item})"),
            Type::Pair(left, right) => write!(f, "({left} ∧ {right})"),
            Type::Either(left, right) => write!(f, "({left} ∨ {right})"),
            Type::Arrow(from, effect, to) => write!(f, "({from} {effect} {to})"),
        }
    }
}

impl Type {
    fn arrow(from: &Type, effect: Effect, to: &Type) -> Type {
        Type::Arrow(from.clone().into(), effect, to.clone().into())
    }

    fn list(item: &Type) -> Type {
        Type::List(item.clone().into())
    }

    fn is_within(&self, other: &Type) -> bool {
        use Type::*;
        match (self, other) {
            (Positive, Nat) => true,
            (List(a), List(b)) | (Stream(a), Stream(b)) => a.is_within(b),
            (Pair(a, b), Pair(c, d)) | (Either(a, b), Either(c, d)) => a.is_within(c) && b.is_within(d),
            (Arrow(a, e, b), Arrow(c, f, d)) => c.is_within(a) && e <= f && b.is_within(d),
            _ => self == other,
        }
    }
}

/// What is wanted: a term of this type, with at most this effect and this depth.
#[derive(Clone, Copy)]
struct Want<'a> {
    formula: &'a Type,
    effect: Effect,
    depth: u32,
}

impl Want<'_> {
    fn of(self, formula: &Type) -> Want<'_> {
        Want { formula, ..self }
    }

    fn doing(self, effect: Effect) -> Self {
        Want { effect, ..self }
    }
}

struct Writer<'a> {
    random: &'a mut Rng,
    values: Vec<(String, Type)>,
    stacks: Vec<(String, Type)>,
    names: usize,
}

/// The declaration of a function `main`. Annotations that can be left out stand between `«` and `»`.
pub struct Program(String);

impl Program {
    /// The text, with the annotations for which `keep` says so. It is sure to be accepted only with all of them.
    pub fn text(&self, mut keep: impl FnMut() -> bool) -> String {
        let parts = self.0.split(['«', '»']).enumerate();
        parts.filter(|(index, _)| index % 2 == 0 || keep()).map(|(_, part)| part).collect()
    }
}

pub fn program(random: &mut Rng) -> Program {
    let depth = random.u32(1..5);
    let mut writer = Writer { random, values: Vec::new(), stacks: Vec::new(), names: 0 };
    let (from, to) = (writer.formula(1), writer.formula(2));
    let effect = writer.effect(Effect::Partial);
    let formula = Type::arrow(&from, effect, &to);
    let body = writer.introduction(Want { formula: &formula, effect: Effect::Total, depth });
    Program(format!("let main« : {formula}» = {body}"))
}

impl Writer<'_> {
    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn effect(&mut self, most: Effect) -> Effect {
        let effect = [Effect::Total, Effect::Classical, Effect::Classical, Effect::Partial][self.random.usize(..4)];
        if effect <= most { effect } else { most }
    }

    fn formula(&mut self, depth: u32) -> Type {
        let part = |writer: &mut Self| Rc::new(writer.formula(depth - 1));
        let variables = self.values.iter().map(|(_, formula)| formula).filter(|it| matches!(it, Type::Var(_)));
        match (self.random.u32(0..if depth == 0 { 8 } else { 18 }), variables.cloned().next_back()) {
            (0 | 1, Some(variable)) => variable,
            (0..4, _) => Type::Nat,
            (4 | 5, _) => Type::Bool,
            (6, _) => Type::Positive,
            (7, _) => Type::Unit,
            (8, _) => Type::Counter,
            (9, _) => Type::Chooser,
            (10, _) => Type::Stream(part(self)),
            (11 | 12, _) => Type::List(part(self)),
            (13, _) => Type::Pair(part(self), part(self)),
            (14, _) => Type::Either(part(self), part(self)),
            _ => Type::Arrow(part(self), self.effect(Effect::Partial), part(self)),
        }
    }

    /// A term in whose scope these names have these types.
    fn under(&mut self, bound: &[(&String, &Type)], want: Want) -> String {
        let outer = self.values.len();
        self.values.extend(bound.iter().map(|(name, formula)| ((*name).clone(), (*formula).clone())));
        let term = self.term(want);
        self.values.truncate(outer);
        term
    }

    /// A term whose type need not be guessed.
    fn annotated(&mut self, want: Want) -> String {
        format!("({}« : {}»)", self.term(want), want.formula)
    }

    fn variable(&mut self, fits: impl Fn(&Type) -> bool) -> Option<(String, Type)> {
        let candidates: Vec<_> = self.values.iter().filter(|(_, formula)| fits(formula)).collect();
        self.random.choice(candidates).cloned()
    }

    /// Always an atom.
    fn term(&mut self, want: Want) -> String {
        let below = Want { depth: want.depth.saturating_sub(1), ..want };
        let choice = self.random.u32(0..if want.depth == 0 { 3 } else { 23 });
        let compound = match choice {
            0 | 1 => match self.variable(|formula| formula.is_within(want.formula)) {
                Some((name, _)) => return name,
                None => None,
            },
            2..5 => None,
            5..8 => self.call(below),
            8..11 => Some(self.elimination(below)),
            11..14 if want.effect > Effect::Total => Some(self.control(below)),
            11..14 => Some(self.binding(below)),
            14..18 => Some(self.polymorphism(below)),
            20..23 => Some(self.shorthand(below)),
            _ => Some(self.restriction(below)),
        };
        format!("({})", compound.unwrap_or_else(|| self.introduction(below)))
    }

    fn introduction(&mut self, want: Want) -> String {
        let (x, y) = (self.name("x"), self.name("y"));
        let is_leaf = want.depth == 0 || self.random.u32(0..3) == 0;
        match want.formula {
            Type::Unit => "{}".into(),
            Type::Bool => self.random.bool().to_string(),
            Type::Nat if is_leaf => self.random.u32(0..3).to_string(),
            Type::Nat if self.random.bool() => format!("add {} {}", self.term(want), self.term(want)),
            Type::Nat => format!("S[{}]", self.term(want)),
            Type::Positive => format!("let {x}« : nat» = {} in S[{x}]", self.term(want.of(&Type::Nat))),
            Type::Counter => {
                let (state, want) = (self.formula(0), want.doing(Effect::Total));
                let start = self.term(want.of(&state));
                let [next, read] = [&state, &Type::Nat].map(|to| self.under(&[(&x, &state)], want.of(to)));
                format!(
                    "«pack[C := {state}] »{{start = {start}; next = (fun {x} → {next}); read = (fun {x} → {read})}}"
                )
            }
            Type::Chooser => format!("fun {x} {y} → {}", if self.random.bool() { &x } else { &y }),
            Type::Var(_) => self.variable(|formula| formula == want.formula).expect("a value is in scope").0,
            Type::List(_) if is_leaf => "[]".into(),
            Type::List(item) => format!("{} :: {}", self.term(want.of(item)), self.term(want)),
            Type::Stream(item) => {
                let [first, next] =
                    [0, 1].map(|count| self.under(&[(&x, &**item)][..count], want.of(item).doing(Effect::Total)));
                let layer = format!("{{head = {x}; tail = {y} {next}}}");
                format!("let rec {y} ({x} : {item}) : {} = fun _ → {layer} in {y} {first}", want.formula)
            }
            Type::Pair(left, right) => format!("{}, {}", self.term(want.of(left)), self.term(want.of(right))),
            Type::Either(left, _) if self.random.bool() => format!("Left[{}]", self.term(want.of(left))),
            Type::Either(_, right) => format!("Right[{}]", self.term(want.of(right))),
            Type::Arrow(from, effect, to) => {
                format!("fun {x} → {}", self.under(&[(&x, from)], want.of(to).doing(*effect)))
            }
        }
    }

    fn call(&mut self, want: Want) -> Option<String> {
        let fits = |it: &Type| matches!(it, Type::Arrow(_, e, to) if *e <= want.effect && to.is_within(want.formula));
        if let Some((function, Type::Arrow(from, ..))) = self.variable(fits) {
            return Some(format!("{function} {}", self.term(want.of(&from))));
        }
        if self.random.bool() {
            return Some(self.binding(want));
        }
        let from = self.formula(1);
        let arrow = Type::arrow(&from, self.effect(want.effect), want.formula);
        Some(format!("{} {}", self.annotated(want.of(&arrow)), self.term(want.of(&from))))
    }

    fn binding(&mut self, want: Want) -> String {
        let (x, n, k, go) = (self.name("x"), self.name("n"), self.name("k"), self.name("go"));
        let formula = self.formula(1);
        let rest = self.under(&[(&x, &formula)], want);
        let is_partial = want.effect == Effect::Partial;
        let want = want.of(&formula);
        if self.random.u32(0..3) > 0 {
            return format!("let {x}« : {formula}» = {} in {rest}", self.term(want));
        }
        let (zero, start) = (self.term(want), self.term(want.of(&Type::Nat)));
        let step = self.under(&[(&x, &formula), (&k, &Type::Nat)], want);
        let argument = if is_partial { self.under(&[(&k, &Type::Nat)], want.of(&Type::Nat)) } else { k.clone() };
        let body = format!("match {n} with Z → {zero} | S[{k}] → (let {x} = {go} {argument} in {step})");
        let keyword = if is_partial { "let partial rec" } else { "let rec" };
        format!("{keyword} {go} ({n} : nat)« : {formula}» = {body} in let {x} = {go} {start} in {rest}")
    }

    fn elimination(&mut self, want: Want) -> String {
        let (x, y) = (self.name("x"), self.name("y"));
        let (subject, formula) = match self.variable(|_| true).filter(|_| self.random.bool()) {
            Some(variable) => variable,
            None => {
                let formula = self.formula(1);
                (self.annotated(want.of(&formula)), formula)
            }
        };
        let mut branch = |bound: &[(&String, &Type)]| self.under(bound, want);
        match &formula {
            Type::Bool => format!("if {subject} then {} else {}", branch(&[]), branch(&[])),
            Type::Nat => format!("match {subject} with 0 → {} | S[{x}] → {}", branch(&[]), branch(&[(&x, &Type::Nat)])),
            Type::Positive => format!("match {subject} with S[{x}] → {}", branch(&[(&x, &Type::Nat)])),
            Type::List(item) => {
                let cons = branch(&[(&x, item), (&y, &formula)]);
                format!("match {subject} with {x} :: {y} → {cons} | _ → {}", branch(&[]))
            }
            Type::Pair(left, right) => format!("let ({x}, {y}) = {subject} in {}", branch(&[(&x, left), (&y, right)])),
            Type::Either(left, right) => {
                let (left, right) = (branch(&[(&x, left)]), branch(&[(&y, right)]));
                format!("match {subject} with Left[{x}] → {left} | Right[{y}] → {right}")
            }
            Type::Stream(item) => format!("let {x}« : {item}» = nth 1 {subject} in {}", branch(&[(&x, item)])),
            Type::Counter => {
                let rest = branch(&[(&x, &Type::Nat)]);
                format!("let {y} = {subject} in let {x} = {y}.read ({y}.next {y}.start) in {rest}")
            }
            Type::Chooser => format!("{subject}«[Y := {}]» {} {}", want.formula, branch(&[]), branch(&[])),
            Type::Arrow(from, effect, to) if *effect <= want.effect => {
                let rest = branch(&[(&x, to)]);
                format!("let {x} = {subject} {} in {rest}", self.term(want.of(from)))
            }
            _ => format!("{subject}; {}", branch(&[])),
        }
    }

    fn control(&mut self, want: Want) -> String {
        let (k, x) = (self.name("k"), self.name("x"));
        match (self.random.u32(0..12), self.random.choice(&self.stacks).cloned()) {
            (0..6, Some((stack, awaited))) => format!("restore {stack} {}", self.term(want.of(&awaited))),
            (6, _) if want.effect == Effect::Partial && self.random.u32(0..4) == 0 => "spin {}".into(),
            (6 | 7, _) => {
                let guess = self.formula(0);
                let (left, proof) = (self.under(&[(&x, &guess)], want), self.term(want.of(&guess)));
                format!("match excluded_middle«[A := {guess}]» {{}} with Left[{x}] → {left} | Right[{k}] → {k} {proof}")
            }
            (8, _) => {
                let escape = Type::arrow(want.formula, Effect::Classical, &self.formula(0));
                let body = self.under(&[(&k, &escape)], want.doing(Effect::Classical));
                format!("callcc«[A := {}]» (fun {k} → {body})", want.formula)
            }
            _ => {
                self.stacks.push((k.clone(), want.formula.clone()));
                let body = self.term(want);
                self.stacks.pop();
                format!("save {k} → {body}")
            }
        }
    }

    fn polymorphism(&mut self, want: Want) -> String {
        let (x, f) = (self.name("x"), self.name("f"));
        let (other, effect) = (self.formula(0), self.effect(want.effect));
        let function =
            |writer: &mut Self, from: &Type, to: &Type| writer.annotated(want.of(&Type::arrow(from, effect, to)));
        match (self.random.u32(0..6), want.formula) {
            (0..3, Type::List(item)) => {
                format!("map {} {}", function(self, &other, item), self.annotated(want.of(&Type::list(&other))))
            }
            (0, _) => format!("id {}", self.annotated(want)),
            (1, _) => {
                let (outer, inner) = (function(self, &other, want.formula), function(self, &Type::Nat, &other));
                format!("compose {outer} {inner} {}", self.term(want.of(&Type::Nat)))
            }
            (2, _) => {
                let step = function(self, want.formula, &Type::arrow(&other, effect, want.formula));
                format!("fold {step} {} {}", self.annotated(want), self.annotated(want.of(&Type::list(&other))))
            }
            (3, _) => format!("let {f} {x} = {x} in {f} true; {f} {}", self.annotated(want)),
            _ => {
                let variable = Type::Var(self.names);
                let body = self.under(&[(&x, &variable)], want.of(&variable).doing(effect));
                let (first, second) = (self.annotated(want.of(&other)), self.annotated(want));
                let definition = format!("let {f}« : ∀{variable}, {variable} {effect} {variable}» = fun {x} → {body}");
                format!("{definition} in {f} {first}; {f} {second}")
            }
        }
    }

    /// The richer patterns, and the forms that the checker completes or erases.
    fn shorthand(&mut self, want: Want) -> String {
        let (n, x, y) = (self.name("n"), self.name("x"), self.name("y"));
        let (number, test) = (self.term(want.of(&Type::Nat)), self.annotated(want.of(&Type::Bool)));
        let choice = self.random.u32(0..7);
        let mut branch = |name| self.under(&[(name, &Type::Nat)], want);
        let rest = match choice {
            0 => format!("match {n} with 0 as {x} | S[S[{x}]] → {} | 1 → {}", branch(&x), branch(&n)),
            1 => format!("match {n} with S[{x}] when {test} → {} | {y} → {}", branch(&x), branch(&y)),
            2 => {
                let parameters = format!("(({x}, _) : nat ∧ bool) ({{{n}}} : {{{n} : nat}})");
                format!("(fun {parameters} → ({} : {})) ({n}, {test}) {{{n}}}", branch(&x), want.formula)
            }
            3 => format!("let {x} : {{m : nat | m ≡ {n}}} = add {n} 0 by add_zero {n} in {}", branch(&x)),
            4 => {
                let triple = format!("(({n}, {n}, add_zero _) : ∃a b:nat, add a 0 ≡ b)");
                format!("let ({x}, _, _) = {triple} in {}", branch(&x))
            }
            5 => format!("let {y} : S[{n}] ≢ 0 = ✂ in let {x} = predecessor _ {y} in {}", branch(&x)),
            _ => {
                let record = "{r | low : nat; high : nat; law : r.high ≡ S[r.low]}";
                let bound = format!("({{low = {n}; high = S[{n}]; law = ✂}} : {record})");
                format!("let {y} = {bound} in match {y}.high with S[{x}] → {}", branch(&x))
            }
        };
        format!("let {n}« : nat» = {number} in {rest}")
    }

    /// A term that is safe only because of an equation.
    fn restriction(&mut self, want: Want) -> String {
        let (x, y) = (self.name("x"), self.name("y"));
        let formula = [Type::Nat, Type::Bool, Type::list(want.formula)][self.random.usize(..3)].clone();
        let bound = self.term(want.of(&formula));
        let mut branch = || self.under(&[(&x, &formula)], want);
        let rest = match formula {
            Type::Nat => {
                let copy = format!("let {y} : {{m : nat | m ≡ {x}}} = (add_zero {x}; add {x} 0)");
                let (zero, other) = (branch(), branch());
                format!("{copy} in match {x}, {y} with Z, Z → {zero} | S[_], S[_] → {other}")
            }
            Type::Bool => {
                let (yes, no) = (branch(), branch());
                format!("if {x} then (if not {x} then ✂ else {yes}) else (match not {x} with True → {no})")
            }
            _ => format!("match {x} with [] → {} | _ :: _ → head {x} ✂", branch()),
        };
        format!("let {x}« : {formula}» = {bound} in {rest}")
    }
}
