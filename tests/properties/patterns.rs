//! A compiled `match` picks the branch that reading its rows from the top would, as a tree and as tests in turn.

use super::Trial;
use super::corpus::{attempt, loaded};
use crate::checker::ErrorKind;
use fastrand::Rng;

const SUPPORT: &str = "import core\ntype t = A | B | C[t]";
/// The depth of the values that are tried. Patterns are less deep, so these values tell whether they cover.
const DEPTH: usize = 3;

/// So many `C`s around `A`, or around `B`.
#[derive(Clone, Copy)]
struct Value {
    depth: usize,
    is_a: bool,
}

enum Pattern {
    Any,
    Leaf { is_a: bool },
    Wrapped(Box<Pattern>),
    Or(Box<Pattern>, Box<Pattern>),
}

/// The first column is named `x`, which the branch returns and its guard compares with `A`.
struct Arm {
    rows: Vec<Vec<Pattern>>,
    is_guarded: bool,
}

impl Value {
    fn text(self) -> String {
        format!("{}{}{}", "C[".repeat(self.depth), if self.is_a { "A" } else { "B" }, "]".repeat(self.depth))
    }
}

impl Pattern {
    fn random(random: &mut Rng, depth: usize) -> Pattern {
        match random.u8(..if depth == 0 { 3 } else { 6 }) {
            0 => Pattern::Any,
            1 | 2 => Pattern::Leaf { is_a: random.bool() },
            3 => Pattern::Wrapped(Pattern::random(random, depth - 1).into()),
            _ => Pattern::Or(Pattern::random(random, depth - 1).into(), Pattern::random(random, depth - 1).into()),
        }
    }

    fn fits(&self, value: Value) -> bool {
        match self {
            Pattern::Any => true,
            Pattern::Leaf { is_a } => value.depth == 0 && value.is_a == *is_a,
            Pattern::Wrapped(inner) => value.depth > 0 && inner.fits(Value { depth: value.depth - 1, ..value }),
            Pattern::Or(first, second) => first.fits(value) || second.fits(value),
        }
    }

    fn text(&self) -> String {
        match self {
            Pattern::Any => "_".into(),
            Pattern::Leaf { is_a } => Value { depth: 0, is_a: *is_a }.text(),
            Pattern::Wrapped(inner) => format!("C[{}]", inner.text()),
            Pattern::Or(first, second) => format!("({} | {})", first.text(), second.text()),
        }
    }
}

impl Arm {
    /// About two columns of a row are tested.
    fn random(random: &mut Rng, columns: usize) -> Arm {
        let (count, is_guarded) = (random.usize(1..3), random.u8(..4) == 0);
        let mut cell = |_| if random.usize(..columns) < 2 { Pattern::random(random, DEPTH - 1) } else { Pattern::Any };
        Arm { rows: (0..count).map(|_| (0..columns).map(&mut cell).collect()).collect(), is_guarded }
    }

    fn takes(&self, values: &[Value]) -> bool {
        let fits = |row: &Vec<Pattern>| row.iter().zip(values).all(|(pattern, value)| pattern.fits(*value));
        self.rows.iter().any(fits) && (!self.is_guarded || Pattern::Leaf { is_a: true }.fits(values[0]))
    }

    fn text(&self, number: usize) -> String {
        let row = |row: &Vec<Pattern>| {
            let rest: String = row[1..].iter().map(|pattern| format!(", {}", pattern.text())).collect();
            format!("| ({} as x){rest} ", row[0].text())
        };
        let guard = if self.is_guarded { "when (match x with A → true | _ → false) " } else { "" };
        format!("{}{guard}→ ({number}, x)\n", self.rows.iter().map(row).collect::<String>())
    }
}

fn definition(arms: &[Arm], columns: usize) -> String {
    let names: Vec<String> = (0..columns).map(|column| format!("v{column}")).collect();
    let branches: String = arms.iter().enumerate().map(|(number, arm)| arm.text(number)).collect();
    format!("let f ({} : t) : nat × t = match {} with\n{branches}", names.join(" "), names.join(", "))
}

fn all_values() -> Vec<Value> {
    (0..=DEPTH).flat_map(|depth| [true, false].map(|is_a| Value { depth, is_a })).collect()
}

#[test]
fn the_first_row_that_fits_wins() {
    Trial::run("patterns", 24, &["narrow", "wide"], |trial| {
        let is_wide = trial.seed % 4 == 0;
        let (columns, count) = if is_wide { (24, 14) } else { (trial.random.usize(1..4), trial.random.usize(1..6)) };
        let mut arms: Vec<Arm> = (0..count).map(|_| Arm::random(&mut trial.random, columns)).collect();
        arms.push(Arm { rows: vec![(0..columns).map(|_| Pattern::Any).collect()], is_guarded: false });
        let (text, choices) = (definition(&arms, columns), all_values());
        let mut workspace = loaded(&format!("{SUPPORT}\n{text}"));
        for _ in 0..20 {
            let values: Vec<Value> = (0..columns).map(|_| choices[trial.random.usize(..choices.len())]).collect();
            let number = arms.iter().position(|arm| arm.takes(&values)).unwrap();
            let arguments: Vec<String> = values.iter().map(|value| value.text()).collect();
            let claim = format!("let claim : f {} ≡ ({number}, {}) = ✂", arguments.join(" "), arguments[0]);
            if let Err((_, message)) = attempt(&mut workspace, &claim) {
                return trial.fault("another branch was taken", format!("{text}{claim}\n{message}"));
            }
        }
        trial.count(if is_wide { "wide" } else { "narrow" });
    });
}

#[test]
fn rows_are_accepted_just_if_they_cover() {
    let mut workspace = loaded(SUPPORT);
    Trial::run("coverage", 60, &["covering", "not covering"], |trial| {
        let unguarded = |random: &mut Rng| Arm { is_guarded: false, ..Arm::random(random, 2) };
        let arms: Vec<Arm> = (0..trial.random.usize(1..7)).map(|_| unguarded(&mut trial.random)).collect();
        let is_taken = |a: Value, b: Value| arms.iter().any(|arm| arm.takes(&[a, b]));
        let covers = all_values().into_iter().all(|a| all_values().into_iter().all(|b| is_taken(a, b)));
        let text = definition(&arms, 2);
        match (covers, attempt(&mut workspace, &text)) {
            (true, Ok(_)) => trial.count("covering"),
            (false, Err((ErrorKind::Coverage, _))) => trial.count("not covering"),
            (_, outcome) => trial.fault("coverage is misjudged", format!("{text}{:?}", outcome.err())),
        }
    });
}
