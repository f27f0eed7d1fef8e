//! Seeded random terms with control, for property tests. They are untyped, but mostly use values as they were made.

use crate::trusted::calculus::{Branch, Global, Name, Sort, Stack, StackKind, Term, TermKind, Var};

pub struct Generator {
    pub random: fastrand::Rng,
    /// The variables that terms may mention, of any sort. With none, terms are closed.
    pub scope: Vec<Var>,
    pub globals: Vec<Global>,
    /// Whether terms may capture and restore stacks.
    pub control: bool,
}

#[derive(Clone, Copy)]
enum Shape {
    Function,
    Variant,
    Record,
    Any,
}

impl Generator {
    pub fn new(seed: u64) -> Generator {
        Generator { random: fastrand::Rng::with_seed(seed), scope: Vec::new(), globals: Vec::new(), control: true }
    }

    pub fn term(&mut self, depth: u32) -> Term {
        self.shaped(Shape::Any, depth)
    }

    /// A syntactic value.
    pub fn value(&mut self, depth: u32) -> Term {
        self.introduction(Shape::Any, depth, &mut Generator::value)
    }

    pub fn function(&mut self, depth: u32) -> Term {
        self.lambda(Shape::Any, depth)
    }

    /// A few frames on top of `bottom`.
    pub fn stack(&mut self, bottom: Var, depth: u32) -> Stack {
        (0..self.random.u32(0..3)).fold(Stack::var(bottom), |rest, _| {
            Stack::new(match self.random.u32(0..4) {
                0 => StackKind::Push(self.value(depth), rest),
                _ => StackKind::Frame(self.shaped(Shape::Function, depth), rest),
            })
        })
    }

    fn name(&mut self, names: &[&str]) -> Name {
        Name::new(names[self.random.usize(..names.len())])
    }

    fn variable(&mut self, wanted: impl Fn(Sort) -> bool) -> Option<Var> {
        let candidates: Vec<Var> = self.scope.iter().copied().filter(|var| wanted(var.sort)).collect();
        self.random.choice(candidates)
    }

    fn binding<T>(&mut self, count: usize, sort: Sort, make: impl FnOnce(&mut Self, &[Var]) -> T) -> T {
        let names: &[&str] = if sort == Sort::Stack { &["k", "j"] } else { &["x", "y", "f"] };
        let vars: Vec<Var> = (0..count).map(|_| Var::fresh(self.name(names), sort)).collect();
        self.scope.extend(&vars);
        let made = make(self, &vars);
        self.scope.truncate(self.scope.len() - count);
        made
    }

    fn lambda(&mut self, result: Shape, depth: u32) -> Term {
        self.binding(1, Sort::Value, |this, vars| Term::lam(vars[0], &this.shaped(result, depth)))
    }

    fn introduction(&mut self, shape: Shape, depth: u32, part: &mut dyn FnMut(&mut Self, u32) -> Term) -> Term {
        let below = depth.saturating_sub(1);
        match (shape, self.random.u32(0..12)) {
            (Shape::Any | Shape::Function, 0..3) if !self.globals.is_empty() => {
                Term::global(self.globals[self.random.usize(..self.globals.len())])
            }
            (Shape::Any, 0) => Term::scissors(),
            (Shape::Any | Shape::Variant, 0..3) => Term::nat(self.random.u64(0..4)),
            (Shape::Any | Shape::Variant, _) if depth == 0 => Term::con(self.name(&["A", "B"]), Term::empty_record()),
            (Shape::Function, 3..6) if depth > 0 => {
                let count = self.random.usize(1..3);
                self.binding(count, Sort::Value, |this, vars| {
                    let bodies: Vec<Term> = vars.iter().map(|_| this.function(below)).collect();
                    Term::fix(vars, &bodies).swap_remove(this.random.usize(..count))
                })
            }
            (Shape::Function, _) | (Shape::Any, 3..6) => self.function(below),
            (Shape::Variant, _) | (Shape::Any, 6..10) => Term::con(self.name(&["A", "B", "S", "Z"]), part(self, below)),
            _ => {
                let labels: &[&str] = [&["1", "2"][..], &["1", "2"], &["2", "l", "1"]][self.random.usize(..3)];
                Term::record(labels.iter().map(|label| (Name::new(label), part(self, below))).collect())
            }
        }
    }

    fn shaped(&mut self, shape: Shape, depth: u32) -> Term {
        let below = depth.saturating_sub(1);
        let choice = if depth == 0 { self.random.u32(0..4) } else { self.random.u32(0..20) };
        let variable = self.variable(|sort| matches!(sort, Sort::Value | Sort::Term));
        let stack = self.variable(|sort| sort == Sort::Stack).filter(|_| self.control);
        match (choice, shape, variable, stack) {
            (0, _, Some(var), _) | (1 | 2, Shape::Any, Some(var), _) => Term::var(var),
            (5 | 6, ..) => Term::app(self.shaped(Shape::Function, below), self.term(below)),
            (7, ..) => {
                let function =
                    self.binding(1, Sort::Value, |this, vars| Term::lam(vars[0], &this.lambda(shape, below)));
                Term::apps(function, [self.term(below), self.term(below)])
            }
            (8, _, Some(var), _) => {
                let arguments: Vec<Term> = (0..self.random.u32(1..3)).map(|_| self.term(below)).collect();
                Term::apps(Term::var(var), arguments)
            }
            (8..11, ..) => {
                let wanted = if self.random.bool() { Shape::Function } else { Shape::Any };
                let bound = self.shaped(wanted, below);
                self.binding(1, Sort::Value, |this, vars| Term::let_in(vars[0], bound, &this.shaped(shape, below)))
            }
            (11 | 12, ..) => self.case(shape, below),
            (13, ..) => Term::proj(self.shaped(Shape::Record, below), self.name(&["1", "2"])),
            (14, ..) => {
                let record = self.shaped(Shape::Record, below);
                self.binding(2, Sort::Value, |this, vars| {
                    let fields = [(this.name(&["1", "1", "2"]), vars[0]), (Name::SECOND, vars[1])];
                    Term::split(record, &fields, &this.shaped(shape, below))
                })
            }
            (15 | 16, ..) if self.control => {
                self.binding(1, Sort::Stack, |this, vars| Term::save(vars[0], &this.shaped(shape, below)))
            }
            (17 | 18, _, _, Some(var)) => {
                let stack = if self.random.u32(0..4) == 0 { self.stack(var, below) } else { Stack::var(var) };
                Term::restore(self.term(below), stack)
            }
            _ => self.introduction(shape, depth, &mut Generator::term),
        }
    }

    fn case(&mut self, shape: Shape, depth: u32) -> Term {
        let scrutinee = self.shaped(Shape::Variant, depth);
        let mut branches = Vec::new();
        for name in ["A", "Z", "S", "B"] {
            if self.random.u32(0..4) > 0 {
                self.binding(1, Sort::Value, |this, vars| {
                    branches.push(Branch::new(Name::new(name), vars[0], &this.shaped(shape, depth)));
                });
            }
        }
        let otherwise = (branches.is_empty() || self.random.bool()).then(|| self.shaped(shape, depth));
        Term::new(TermKind::Case(scrutinee, branches, otherwise))
    }
}
