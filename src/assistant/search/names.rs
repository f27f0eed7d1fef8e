//! Names for the variables and the lemmas of a proof.

use crate::checker::Hypothesis;
use crate::syntax::words;
use crate::trusted::calculus::*;
use rustc_hash::FxHashSet;

#[derive(Clone)]
pub struct Names {
    /// The definitions in scope, which no variable should hide.
    defined: FxHashSet<Name>,
    /// What no lemma may be called: every word of the text around it.
    reserved: FxHashSet<Name>,
}

pub fn in_use(context: &[Hypothesis]) -> Vec<Name> {
    context.iter().filter_map(Hypothesis::variable).map(|var| var.name).collect()
}

/// Whether the variable has a name, which the `later` hypotheses have left to it.
pub fn is_nameable(var: Var, later: &[Hypothesis]) -> bool {
    var.name != Name::ANONYMOUS
        && later.iter().filter_map(Hypothesis::variable).all(|other| other.name != var.name || other == var)
}

/// The letters that people use for a value of this type, which a pattern may have taken from a `whole`.
fn letters(formula: &Formula, whole: Option<&Formula>) -> String {
    use FormulaKind::*;
    let declares =
        |name: &TypeName, it| matches!(name.definition().kind(), Variant(cases) if field(cases, it).is_some());
    let letters = match formula.kind() {
        Named(name, ..) if declares(name, Name::SUCC) && whole.is_some_and(|whole| whole != formula) => "xyzw",
        Named(name, ..) if declares(name, Name::SUCC) => ["nmpq", "kjih"][usize::from(whole.is_some())],
        Named(name, ..) if declares(name, Name::CONS) => ["lmrs", "rstu"][usize::from(whole.is_some())],
        Named(name, ..) if declares(name, Name::TRUE) => "bcd",
        Named(name, ..) => {
            return name.name().as_str().chars().take(1).filter(|c| c.is_lowercase()).chain("uvw".chars()).collect();
        }
        Arrow(..) | Forall(..) => "fgh",
        Restrict(..) | Variant(_) | Exists(..) | Bottom => "heq",
        Record(_) => "pq",
        Pred(..) | Apply(..) | Top | Member(..) => "xyzw",
    };
    letters.to_owned()
}

impl Names {
    pub fn new(defined: impl Iterator<Item = Name>, text: &str) -> Names {
        Names { defined: defined.collect(), reserved: words::mentioned(text) }
    }

    pub fn avoid(&mut self, defined: impl Iterator<Item = Name>) {
        self.defined.extend(defined);
    }

    pub fn variable(&self, formula: &Formula, whole: Option<&Formula>, taken: &[Name]) -> Var {
        self.spelled(&letters(formula, whole), Sort::Value, taken)
    }

    /// The first of the letters that is free, or else the first with a number.
    pub fn spelled(&self, letters: &str, sort: Sort, taken: &[Name]) -> Var {
        let numbered = (1..).flat_map(|number| letters.chars().take(1).map(move |it| format!("{it}{number}")));
        let mut names = letters.chars().map(String::from).chain(numbered).map(|name| Name::new(&name));
        let name = names.find(|name| !taken.contains(name) && !self.defined.contains(name));
        Var::fresh(name.unwrap_or(Name::ANONYMOUS), sort)
    }

    /// The first of the titles that is free, or else the last with primes.
    pub fn lemma(&mut self, titles: &[impl AsRef<str>]) -> Name {
        let titles: Vec<&str> = titles.iter().map(AsRef::as_ref).filter(|it| words::is_variable(it)).collect();
        let primed = (0..).map(|count| format!("{}{}", titles.last().unwrap_or(&"fact"), "'".repeat(count)));
        let mut names = titles.iter().map(|it| Name::new(it)).chain(primed.map(|it| Name::new(&it)));
        names.find(|it| !self.defined.contains(it) && self.reserved.insert(*it)).unwrap_or(Name::ANONYMOUS)
    }
}
