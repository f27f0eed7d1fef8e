//! The stack that tells two values apart, as in the proofs of section 3 of the paper.

use crate::syntax::Printer;
use crate::trusted::calculus::{Name, Sort, Term, TermKind, Var, deep, field};

/// Past this, two numerals are told apart by name, and not constructor by constructor.
const LARGEST_SPELT: u64 = 3;

struct Separation {
    /// A pattern in which `y` is the part that differs.
    path: Term,
    /// What to do with that part, `x`.
    test: String,
    /// Whether it is the left value that passes the test.
    is_left: bool,
}

/// Some sentences, if the two are values that differ where both are known.
pub fn separation(printer: &mut Printer, left: &Term, right: &Term) -> Option<String> {
    let part = Var::fresh(Name::new("y"), Sort::Value);
    let Separation { path, test, is_left } =
        separate(left, right, part).filter(|_| left.is_value() && right.is_value())?;
    let extraction = match path.as_var() {
        Some(_) => String::new(),
        None => format!("[λx. match x with {} → {}]", printer.term(&path), printer.name(part)),
    };
    let [passes, fails] = if is_left { [left, right] } else { [right, left] }
        .map(|term| printer.style.argument(&printer.read_term(term)));
    let omega = if test.contains('Ω') { "\n  where Ω is any term that loops" } else { "" };
    let stack = format!("{extraction}[λx. {test}]α{omega}");
    let text =
        format!("This stack tells them apart: {passes} ∗ π gives a value, and {fails} ∗ π does not.\n  π = {stack}");
    let in_ascii = [("λx.", "fun x ->"), ("α", "alpha"), ("π", "pi"), ("Ω", "omega")];
    Some(in_ascii.iter().filter(|_| printer.style.ascii).fold(text, |text, (symbol, word)| text.replace(symbol, word)))
}

fn separate(left: &Term, right: &Term, part: Var) -> Option<Separation> {
    use TermKind::{Con, Fix, Lam, Nat, Record};
    let here = |test: String, is_left| Some(Separation { path: Term::var(part), test, is_left });
    let is_shape = |term: &Term| matches!(term.kind(), Con(..) | Nat(_) | Record(_) | Lam(..) | Fix(..));
    if left == right || !is_shape(left) || !is_shape(right) {
        return None;
    }
    match (left.kind(), right.kind(), left.as_con(), right.as_con()) {
        (Nat(a), Nat(b), ..) if *a.min(b) > LARGEST_SPELT.into() => {
            here(format!("match x with {a} → x | {b} → Ω"), true)
        }
        (.., Some((c, v)), Some((d, w))) if c == d => {
            deep(|| separate(&v, &w, part)).map(|inner| Separation { path: Term::con(c, inner.path), ..inner })
        }
        (.., Some((c, _)), Some((d, _))) => here(format!("match x with {c}[y] → y | {d}[y] → Ω"), true),
        (.., Some((c, _)), None) => here(format!("match x with {c}[y] → y"), true),
        (.., None, Some((d, _))) => here(format!("match x with {d}[y] → y"), false),
        (Record(these), Record(those), ..) => {
            let lacking =
                |these: &[(Name, Term)], those| these.iter().map(|it| it.0).find(|it| field(those, *it).is_none());
            match (lacking(these, those), lacking(those, these)) {
                (Some(label), _) => here(format!("x.{label}"), true),
                (_, Some(label)) => here(format!("x.{label}"), false),
                _ => these.iter().find_map(|(label, this)| {
                    let inner = deep(|| separate(this, field(those, *label)?, part))?;
                    let wildcard = || Term::var(Var::unknown(0, Name::ANONYMOUS, Sort::Value));
                    let fields =
                        these.iter().map(|it| (it.0, if it.0 == *label { inner.path.clone() } else { wildcard() }));
                    Some(Separation { path: Term::record(fields.collect()), ..inner })
                }),
            }
        }
        (Record(fields), ..) | (_, Record(fields), ..) => {
            let test = fields.first().map_or("unit(x)".to_owned(), |(label, _)| format!("x.{label}"));
            here(test, matches!(left.kind(), Record(_)))
        }
        _ => None,
    }
}
