use super::Style;
use crate::syntax::ast::*;
use crate::syntax::{parse_file, parse_formula, parse_process, parse_term};
use crate::trusted::calculus::Name;
use std::fmt::Debug;

fn styles() -> impl Iterator<Item = Style> {
    [false, true]
        .into_iter()
        .flat_map(|ascii| [1, 40, usize::MAX].map(|width| Style { ascii, width, ..Style::default() }))
}

/// A tree without its places. `top` and `bot` are names, which mean `⊤` and `⊥` unless they are bound.
fn shape(tree: &impl Debug) -> String {
    let text = format!("{tree:?}");
    let text: String = text
        .split("Span {")
        .map(|piece| piece.split_once('}').filter(|it| it.0.contains(" end: ")).map_or(piece, |it| it.1))
        .collect();
    let named = |word| format!("Named {{ name: Ident {{ name: {word}, span:  }}, size: None, arguments: [] }}");
    text.replace(&named("top"), "Top").replace(&named("bot"), "Bottom")
}

/// Without the term that an argument also reads as: `top` and `bot` can be variables, which `⊤` and `⊥` cannot.
fn as_formulas(shape: &str) -> String {
    let Some((before, rest)) = shape.split_once("Argument { term: Some(") else { return shape.to_owned() };
    let mut depth = 1;
    let closes = |c: char| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth == 0
    };
    let (term, after) = rest.split_at(rest.find(closes).unwrap() + 1);
    let term = if after.starts_with(", formula: Some") { "None" } else { term };
    format!("{before}Argument {{ term: {term}{}", as_formulas(after))
}

#[test]
fn the_suite_parses_back() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/suite");
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.extension().unwrap() == "snip") {
        for declaration in parse_file(&std::fs::read_to_string(path).unwrap()).into_iter().flatten() {
            for text in styles().map(|style| style.declaration(&declaration)) {
                let [Ok(again)] = &parse_file(&text)[..] else { panic!("{text}\n{:?}", parse_file(&text)) };
                assert_eq!(as_formulas(&shape(&again.kind)), as_formulas(&shape(&declaration.kind)), "{text}");
            }
        }
    }
}

#[test]
fn a_proof_is_laid_out_as_a_person_would() {
    let text = "\
let rec mul_comm (n m : nat) : mul n m ≡ mul m n =
  match n with
  | Z → mul_zero m; ✂
  | S[k] →
    show mul k m ≡ mul m k by mul_comm k m;
    calc add m (mul k m)
       ≡ add m (mul m k)
       ≡ mul m S[k] by mul_succ m k";
    let declaration = parse_file(&text.replace('\n', " ")).remove(0).unwrap();
    assert_eq!(Style { width: 60, ..Style::default() }.declaration(&declaration), text);
}

#[test]
fn random_trees_parse_back() {
    for seed in 0..200 {
        let mut random = Random { rng: fastrand::Rng::with_seed(seed), in_process: false };
        let (term, formula) = (random.term(4), random.formula(4));
        random.in_process = true;
        let process = random.term(3);
        for style in styles() {
            let text = style.term(&term);
            assert_eq!(parse_term(&text).map(|it| shape(&it)).map_err(|it| it.message), Ok(shape(&term)), "{text}");
            let text = style.formula(&formula);
            assert_eq!(
                parse_formula(&text).map(|it| shape(&it)).map_err(|it| it.message),
                Ok(shape(&formula)),
                "{text}"
            );
            let text = style.term(&process);
            assert_eq!(
                parse_process(&text).map(|it| shape(&it)).map_err(|it| it.message),
                Ok(shape(&process)),
                "{text}"
            );
        }
    }
}

struct Random {
    rng: fastrand::Rng,
    in_process: bool,
}

fn node<K: Default>(kind: K) -> Spanned<K> {
    Spanned::new(kind, Span::default())
}

impl Random {
    fn one_of(&mut self, names: &[&str]) -> Ident {
        Ident { name: Name::new(names[self.rng.usize(..names.len())]), span: Span::default() }
    }

    fn lower(&mut self) -> Ident {
        self.one_of(&["x", "f'", "left", "unit", "é", "k2"])
    }

    fn upper(&mut self) -> Ident {
        self.one_of(&["A", "S", "True", "Node"])
    }

    fn several<T>(&mut self, least: usize, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..least + self.rng.usize(..3)).map(|_| item(self)).collect()
    }

    fn maybe<T>(&mut self, item: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.rng.bool().then(|| item(self))
    }

    fn parameter(&mut self, depth: u32) -> Parameter {
        let annotation = self.maybe(|it| it.formula(depth));
        match self.maybe(|it| node(PatternKind::Tuple(it.several(2, |it| it.pattern(1))))) {
            None => Parameter::named(vec![self.lower()], annotation),
            pattern => Parameter { names: vec![self.one_of(&["_"])], annotation, pattern },
        }
    }

    fn instances(&mut self, depth: u32) -> Vec<Instance> {
        self.several(1, |it| {
            let formula = it.maybe(|it| it.formula(depth));
            let (name, term) = if formula.is_some() { (it.upper(), None) } else { (it.lower(), Some(it.term(depth))) };
            Instance { name, parameters: Vec::new(), value: Argument { term, formula, span: Span::default() } }
        })
    }

    fn stack(&mut self, depth: u32) -> Stack {
        node(match self.rng.u8(..3) {
            0 if self.in_process => StackKind::Push(self.term(depth), self.stack(depth)),
            1 if self.in_process => StackKind::Frame(self.term(depth), self.stack(0)),
            _ => StackKind::Var(self.lower().name),
        })
    }

    fn term(&mut self, depth: u32) -> Term {
        use TermKind::*;
        let below = depth.saturating_sub(1);
        let term = |it: &mut Self| it.term(below);
        node(match self.rng.u8(..if depth == 0 { 4 } else { 27 }) {
            0 => Var(self.one_of(&["x", "y", "+", "*"]).name),
            1 => Numeral(self.rng.u64(7..10).into()),
            2 => Scissors,
            3 => Hole(self.maybe(|it| it.lower().name)),
            4 => Con(self.upper().name, self.several(0, term)),
            5 => Record(self.several(0, |it| (it.lower(), term(it)))),
            6 => Tuple(self.several(2, term)),
            7 => List(self.several(0, term)),
            8 => Fun(self.several(1, |it| it.parameter(below)), term(self)),
            9 => Save(self.lower(), term(self)),
            10 => Restore(term(self), self.stack(below)),
            11 => {
                let bindings = self.several(1, |it| Binding {
                    name: it.lower(),
                    parameters: it.several(0, |it| it.parameter(0)),
                    measure: it.several(0, term),
                    result: it.maybe(|it| it.formula(below)),
                    body: term(it),
                });
                Let(Bindings { partial: self.rng.bool(), recursive: self.rng.bool(), bindings }, term(self))
            }
            12 => LetPattern(node(PatternKind::Tuple(self.several(2, |it| it.pattern(1)))), term(self), term(self)),
            13 => {
                let arms = self.several(0, |it| Arm {
                    patterns: it.several(1, |it| it.pattern(2)),
                    guard: it.maybe(term),
                    body: term(it),
                });
                Match(self.several(1, term), arms)
            }
            14 => If(term(self), term(self), term(self)),
            15 => Sequence(term(self), term(self)),
            16 => Show(self.formula(below), self.maybe(term)),
            17 => Calc(term(self), self.several(1, |it| Link { to: term(it), reason: it.maybe(term) })),
            18 => {
                let operators = ["+", "::", "<", "≤", "=?", "^", if self.in_process { "%" } else { "*" }];
                Chain(term(self), self.several(1, |it| (it.one_of(&operators), term(it))))
            }
            19 => Proj(term(self), self.one_of(&["l", "1"])),
            20 => Annotated(term(self), self.formula(below)),
            21 => Instantiate(term(self), self.instances(below)),
            22 => Pack(self.instances(below), term(self)),
            23 if self.in_process => Delta(node(Unit(term(self))), node(TermVar(self.lower().name))),
            24 => By(term(self), term(self)),
            25 => Text(self.one_of(&["", "a\"\\\n", "“é’ (*"]).name.to_string()),
            _ => App(term(self), self.several(1, term)),
        })
    }

    fn pattern(&mut self, depth: u32) -> Pattern {
        use PatternKind::*;
        let pattern = |it: &mut Self| it.pattern(depth - 1);
        node(match self.rng.u8(..if depth == 0 { 3 } else { 11 }) {
            0 => Wildcard,
            1 => Var(self.lower().name),
            2 => Numeral(8),
            3 => Con(self.upper().name, self.several(0, pattern)),
            4 => Con(Name::CONS, vec![pattern(self), pattern(self)]),
            5 => Record(self.several(0, |it| (it.lower(), pattern(it)))),
            6 => Tuple(self.several(2, pattern)),
            7 => Or(self.several(2, pattern)),
            8 => As(pattern(self), self.lower()),
            9 => Text("a|b".into()),
            _ => List(self.several(0, pattern)),
        })
    }

    fn equation(&mut self, depth: u32) -> Equation {
        Equation { left: self.term(depth), right: self.term(depth), holds: self.rng.bool() }
    }

    fn formula(&mut self, depth: u32) -> Formula {
        use FormulaKind::*;
        let below = depth.saturating_sub(1);
        let formula = |it: &mut Self| it.formula(below);
        let arrow = [super::super::ast::Arrow::Total, super::super::ast::Arrow::Partial][self.rng.usize(..2)];
        node(match self.rng.u8(..if depth == 0 { 3 } else { 21 }) {
            0 => Top,
            1 => Bottom,
            2 => Named { name: self.one_of(&["nat", "A"]), size: self.maybe(Self::lower), arguments: Vec::new() },
            3 => Forall(self.several(1, Self::lower), self.maybe(formula), formula(self)),
            4 => Exists(self.several(1, Self::upper), self.maybe(formula), formula(self)),
            5 => Least(self.upper(), formula(self)),
            6 => Greatest(self.upper(), formula(self)),
            7 => Arrow(formula(self), arrow, formula(self)),
            8 => Dependent(self.several(1, Self::lower), formula(self), arrow, formula(self)),
            9 => Or(formula(self), formula(self)),
            10 => Product(self.several(2, formula)),
            11 => Not(formula(self)),
            12 => Restrict(formula(self), self.equation(below)),
            13 => Equation(self.equation(below)),
            14 => Member(self.term(below), formula(self)),
            15 => Record(self.several(0, |it| (it.lower(), formula(it)))),
            16 => Variant(self.several(0, |it| (it.upper(), formula(it)))),
            17 => Subset(self.lower(), formula(self), self.equation(below)),
            18 => Iff(formula(self), formula(self)),
            19 => Structure(self.lower(), self.several(1, |it| (it.lower(), formula(it)))),
            _ => {
                // Each of these has only one reading.
                let span = Span::default();
                let term = Some(node(TermKind::Tuple(vec![self.term(below), self.term(below)])));
                let negation = node(Not(formula(self)));
                let formula = Some(if self.rng.bool() { negation } else { node(Lambda(vec![self.lower()], negation)) });
                let arguments = vec![Argument { term, formula: None, span }, Argument { term: None, formula, span }];
                Named { name: self.upper(), size: None, arguments }
            }
        })
    }
}
