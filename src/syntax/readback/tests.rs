use super::*;

struct Arithmetic;

fn global(name: &str) -> Term {
    Term::global(Global { index: 0, name: Name::new(name), unfinished: false })
}

impl Notation for Arithmetic {
    fn operator(&self, function: Global, _: bool) -> Option<(Name, Associativity, u8)> {
        match function.name.as_str() {
            "add" => Some((Name::new("+"), Associativity::Left, 6)),
            "mul" => Some((Name::new("*"), Associativity::Left, 7)),
            _ => None,
        }
    }

    fn is_defined(&self, name: Name) -> bool {
        ["add", "mul"].contains(&name.as_str())
    }
}

fn printer() -> Printer<'static> {
    Printer::new(&Arithmetic, Style::default())
}

fn var(name: &str, sort: Sort) -> Var {
    Var::fresh(Name::new(name), sort)
}

fn pair(first: Term, second: Term) -> Term {
    Term::record(vec![(Name::FIRST, first), (Name::SECOND, second)])
}

fn list(items: impl DoubleEndedIterator<Item = Term>) -> Term {
    items.rfold(Term::con(Name::NIL, Term::empty_record()), |tail, head| Term::con(Name::CONS, pair(head, tail)))
}

#[test]
fn operators_get_only_the_parentheses_that_they_need() {
    let add = |a, b| Term::apps(global("add"), [a, b]);
    let mul = |a, b| Term::apps(global("mul"), [a, b]);
    let n = Term::nat;
    assert_eq!(printer().term(&add(add(n(1), mul(n(2), n(3))), add(n(4), n(5)))), "1 + 2 * 3 + (4 + 5)");
    let tail = Term::var(var("r", Sort::Value));
    assert_eq!(printer().term(&Term::con(Name::CONS, pair(mul(add(n(1), n(2)), n(3)), tail))), "(1 + 2) * 3 :: r");
}

#[test]
fn sugar_can_be_left_out() {
    let term = list([Term::nat(1)].into_iter());
    assert_eq!(printer().term(&term), "[1]");
    let mut raw = Printer::new(&Arithmetic, Style { sugar: false, ..Style::default() });
    assert_eq!(raw.term(&term), "Cons[{1 = S[Z[{}]]; 2 = Nil[{}]}]");
}

#[test]
fn binders_capture_nothing() {
    let (free, bound, inner) = (var("x", Sort::Value), var("x", Sort::Value), var("x", Sort::Value));
    let mut printer = printer();
    assert_eq!(printer.term(&Term::lam(bound, &pair(Term::var(bound), Term::var(free)))), "λx1. (x1, x)");
    assert_eq!(printer.term(&Term::lam(bound, &Term::lam(inner, &Term::var(inner)))), "λx x. x");
    assert_eq!(printer.term(&Term::lam(bound, &Term::lam(inner, &Term::var(bound)))), "λx x1. x");
    assert_eq!(printer.term(&Term::lam(var("add", Sort::Value), &global("add"))), "λadd1. add");
    assert_eq!(printer.term(&pair(Term::var(bound), Term::var(free))), "(x1, x)");
}

#[test]
fn patterns_and_local_functions_come_back() {
    let [go, l, p, x, r] = ["go", "l", "_", "x", "r"].map(|name| var(name, Sort::Value));
    let call = Term::let_in(var("_", Sort::Value), Term::app(Term::var(go), Term::var(r)), &Term::var(x));
    let split = Term::split(Term::var(p), &[(Name::FIRST, x), (Name::SECOND, r)], &call);
    let branches = vec![Branch::new(Name::NIL, p, &Term::nat(0)), Branch::new(Name::CONS, p, &split)];
    let body = Term::lam(l, &Term::new(TermKind::Case(Term::var(l), branches, None)));
    let term = Term::let_in(go, Term::fix(&[go], &[body]).remove(0), &Term::var(go));
    assert_eq!(printer().term(&term), "let rec go l = match l with [] → 0 | x :: r → go r; x in go");
}

#[test]
fn products_are_dependent_only_where_they_need_to_be() {
    let (a, e) = (var("A", Sort::Predicate(0)), var("e", Sort::Effect));
    let [n, m, h] = ["n", "m", "h"].map(|name| var(name, Sort::Value));
    let equal = Formula::equation(Equation::equal(Term::var(n), Term::var(m)));
    let mut formula = Formula::product(h, equal, Effect::var(e), Formula::bottom());
    for var in [m, n] {
        formula = Formula::product(var, Formula::var(a), Effect::Total, formula);
    }
    let formula = Formula::forall(e, &Formula::forall(a, &formula));
    assert_eq!(printer().formula(&formula), "∀A, (n m : A) → ¬(n ≡ m)");
    assert_eq!(Style::default().formula(&printer().read_signature(&formula)), "(n m : A) → ¬(n ≡ m)");
}

#[test]
fn a_process_marks_its_term_variables() {
    let stack = Stack::new(StackKind::Frame(global("add"), Stack::var(var("α", Sort::Stack))));
    let process = Process { term: Term::var(var("a", Sort::Term)), stack };
    assert_eq!(printer().process(&process), "$a ∗ [add]α");
    let mut ascii = Printer::new(&Arithmetic, Style { ascii: true, ..Style::default() });
    assert_eq!(ascii.process(&process), "$a * [add]alpha");
}

#[test]
fn huge_terms_are_cut_short_and_long_results_are_not() {
    let doubled = (0..60).fold(Term::bound(0), |term, _| pair(term.clone(), term));
    let text = printer().term(&Term::new(TermKind::Lam(Name::new("x").into(), doubled)));
    assert!(text.len() < 10_000 && text.contains('…'), "{text}");
    let long = list((0..100_000).map(Term::nat));
    assert!(Printer::new(&Arithmetic, Style::default().in_full()).term(&long).ends_with("; 99998; 99999]"));
}
