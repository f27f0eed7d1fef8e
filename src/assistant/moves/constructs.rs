//! The moves that put one construct in a hole.

use super::namer::Namer;
use super::{HERE, Hole, Moved, atom, definition, term};
use crate::checker::{Hypothesis, Word};
use crate::syntax::relation::is_relation;
use crate::syntax::{parse_file, parse_formula, words};
use crate::trusted::calculus::*;
use crate::trusted::kernel;
use crate::workspace::{Failure, Refusal, Source};

/// What the abbreviation stands for, if the formula is one.
pub fn unabbreviated(formula: &Formula) -> Option<Formula> {
    let FormulaKind::Named(name, size, args) = formula.kind() else { return None };
    (name.fixpoint() != Fixpoint::Least && !is_relation(name)).then(|| name.unfold(*size, args))
}

/// A type whose definition starts with itself has no shape, however often it is unfolded.
pub const MOST_UNFOLDINGS: usize = 64;

impl<'a> Hole<'a> {
    pub fn fill(&self, text: &str) -> Moved {
        Ok(self.understanding(text).filled(term(text)?))
    }

    /// The word, after the arguments that the goal takes.
    pub fn close_with(&self, word: Word) -> Moved {
        let inside = self.under_arguments().unwrap_or_else(|_| self.clone());
        Ok(inside.filled(word.as_str()))
    }

    /// Names the arguments that the goal takes: as many as there are names, or all.
    pub fn intro(&self, names: &str) -> Moved {
        let mut namer = Namer::new(self, names)?;
        let parameters = self.parameters(&mut namer, |_| true);
        if parameters.is_empty() {
            let goal = self.printer().formula(&self.goal.formula);
            return Err(format!("there is nothing to introduce: `{goal}` takes no argument").into());
        }
        namer.finish()?;
        Ok(self.uncovering(&parameters, self.filled(&format!("fun {} → ?", parameters.join(" ")))))
    }

    /// Names for the goal's arguments, while `wanted` says so of each one's quantifier.
    fn parameters(&self, namer: &mut Namer, wanted: impl Fn(Option<Name>) -> bool) -> Vec<&'static str> {
        let (mut formula, mut parameters, mut unfoldings) = (self.goal.formula.clone(), Vec::new(), 0);
        let (takes_all, stated) = (namer.asked.is_empty(), self.stated_ahead());
        while takes_all || !namer.asked.is_empty() {
            let (hint, domain, rest) = match (formula.as_product(), formula.kind()) {
                (Some((binder, domain, _, rest)), _) => (Some(binder.name), domain, rest.open(binder.fresh())),
                (_, FormulaKind::Arrow(domain, _, rest)) => (None, domain.clone(), rest.clone()),
                // The checker introduces this one by itself, under its own name.
                (_, FormulaKind::Forall(binder, body)) => {
                    let is_meant = |asked: &mut Name| {
                        *asked == binder.name || (asked.is_capitalised() && matches!(binder.sort, Sort::Predicate(_)))
                    };
                    if namer.asked.front_mut().is_some_and(is_meant) {
                        namer.asked.pop_front();
                    }
                    formula = body.open(binder.fresh());
                    continue;
                }
                _ => match unabbreviated(&formula) {
                    Some(inner) if (!takes_all || parameters.is_empty()) && unfoldings < MOST_UNFOLDINGS => {
                        (formula, unfoldings) = (inner, unfoldings + 1);
                        continue;
                    }
                    _ => break,
                },
            };
            if !wanted(hint) {
                break;
            }
            // A name that the statement binds hides any other here, whatever the parameter is called.
            let own = hint.filter(|hint| namer.asked.is_empty() && stated.iter().any(|it| it.name == *hint));
            parameters.push(own.unwrap_or_else(|| namer.name(hint, &domain)).as_str());
            namer.reserve(own);
            formula = rest;
        }
        parameters
    }

    /// The hole under the goal's quantifiers, if the text mentions one of them that has not been introduced.
    pub(super) fn introducing(&self, text: &str) -> Result<Hole<'a>, Failure> {
        let (hole, mentioned) = (self.understanding(text), words::mentioned(text));
        for wanted in [|hint: Option<Name>| hint.is_some(), |_| true] {
            let parameters = hole.parameters(&mut Namer::new(&hole, "")?, wanted);
            if parameters.iter().any(|name| mentioned.contains(&Name::new(name))) {
                return hole.enter(&format!("fun {} → {HERE}", parameters.join(" ")));
            }
        }
        Ok(hole)
    }

    /// The hole under the goal's quantifiers over values, if it starts with one.
    pub fn under_quantifiers(&self) -> Option<Hole<'a>> {
        let parameters = self.parameters(&mut Namer::new(self, "").ok()?, |hint| hint.is_some());
        parameters.first().and_then(|_| self.enter(&format!("fun {} → {HERE}", parameters.join(" "))).ok())
    }

    /// The hole under all the arguments that the goal takes.
    pub(super) fn under_arguments(&self) -> Result<Hole<'a>, Failure> {
        match &self.parameters(&mut Namer::new(self, "")?, |_| true)[..] {
            [] => Err("the goal has a quantifier in front; `:fill` it with a term".into()),
            parameters => self.enter(&format!("fun {} → {HERE}", parameters.join(" "))),
        }
    }

    /// `name : formula`, perhaps with parameters or with `= proof`; or a formula alone.
    pub fn have(&self, text: &str) -> Moved {
        let (hole, text) = (self.understanding(text), words::up_to_last_token(text));
        let binding = match parse_formula(text) {
            Ok(_) => format!("{} : {text} = ?", Namer::new(&hole, "")?.fresh(&["h"])),
            Err(_) => binding(text)?,
        };
        Ok(hole.filled(&format!("let {binding} in ?")))
    }

    pub fn save_stack(&self, name: &str) -> Moved {
        let mut namer = Namer::new(self, name)?;
        let name = namer.asked.pop_front().unwrap_or_else(|| namer.fresh(&["k"]));
        namer.finish()?;
        if let Some(defined) = self.whole_body_of().filter(|_| !kernel::is_data(&self.goal.formula)) {
            // The checker would object only at the `restore`, when the proof is nearly done.
            let way_out = match self.intro("") {
                Ok(_) => "`:intro` first".to_owned(),
                Err(_) => format!("`:abort`, and state it with a parameter, as in `:prove {defined} {{}} : …`"),
            };
            return Err(format!(
                "`{defined}` must be a value, so a stack can be saved only under a parameter; {way_out}"
            )
            .into());
        }
        Ok(self.filled(&format!("save {name} → ?")))
    }

    /// The name of the definition, if it has no parameter and the hole is all of its body.
    fn whole_body_of(&self) -> Option<Name> {
        let mut bindings = definition(&self.text)?.bindings.into_iter();
        bindings.find(|it| it.parameters.is_empty() && it.body.span == self.goal.span).map(|it| it.name.name)
    }

    /// A stack, or else the latest one; and perhaps the term to give it.
    pub fn restore(&self, text: &str) -> Moved {
        let hole = self.understanding(text);
        let stack = |it: &Hypothesis| if let Hypothesis::Stack(var, _) = it { Some(var.name.as_str()) } else { None };
        let stacks: Vec<_> = hole.goal.hypotheses.iter().filter_map(stack).collect();
        let latest = stacks.last().ok_or("no stack has been saved here; `:save-stack k` saves one")?;
        let (name, value) = text.split_once(char::is_whitespace).unwrap_or((text, "?"));
        if !name.is_empty() && !stacks.contains(&name) {
            return Err(format!("`{name}` is not a saved stack; did you mean `:restore {latest}`?").into());
        }
        Ok(hole.filled(&format!("restore {} {}", if name.is_empty() { latest } else { name }, atom(term(value)?))))
    }
}

/// What follows `let` in a definition that is stated by this text, with a hole unless the text has a proof.
pub fn binding(text: &str) -> Result<String, Failure> {
    let text = words::up_to_last_token(text);
    let candidates = [format!("{text} = ?"), text.to_owned()];
    let is_stated = |binding: &&String| {
        definition(&format!("let {binding}")).is_some_and(|it| it.bindings[0].result.is_some() || *binding == text)
    };
    if let Some(binding) = candidates.iter().find(is_stated) {
        return Ok(binding.clone());
    }
    let source = Source::typed(&format!("let {}", candidates[0]));
    match parse_file(&source.text).into_iter().find_map(Result::err) {
        Some(error) if parse_formula(text).is_err() && !text.ends_with(':') => {
            Err(Refusal::syntax(&source, error).pointing_into(text).into())
        }
        _ => Err("a statement has a name and a formula, as in `add_zero : ∀n:nat, n + 0 ≡ n`".into()),
    }
}
