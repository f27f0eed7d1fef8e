//! For each side condition, a derivation that breaks only it is refused with that reason, and its sound twin is not.

pub mod build;
mod certificates;
mod control;
mod definitions;
mod fixpoints;
mod logic;
mod programs;
mod scoping;

use super::judge::Judge;
use super::*;
use crate::trusted::calculus::Global;

/// What the proof proves, whatever that is.
pub fn conclusions(environment: &Environment, proof: &Proof) -> Result<Vec<Judgement>> {
    Judge::new(environment, &proof.instances).claim(&proof.claim)
}

pub fn conclusion(environment: &Environment, derivation: Derivation) -> Result<Judgement> {
    Judge::new(environment, &[]).check(&derivation)
}

pub fn proof_of(environment: &Environment, global: Global) -> &Proof {
    environment.definition(global).and_then(|it| it.proof.as_deref()).expect("it is defined")
}

const NOT_TOTAL: &str = "a premise is not total";
const WRONG_TYPE: &str = "a premise has the wrong type";
const WRONG_TERM: &str = "a premise is about the wrong term";
const NOT_ASSUMED: &str = "the context does not have the hypothesis";
const NOT_IN_SCOPE: &str = "a variable is not in scope";
const ESCAPES: &str = "a variable escapes in the type";
const REPEATED: &str = "a label is repeated";

/// The two derivations that `make` builds differ only in its argument.
#[track_caller]
fn twins<T, D: Into<Derivation>>(reason: &str, sound: T, unsound: T, make: impl Fn(T) -> D) {
    outcomes(reason, sound, unsound, |it| conclusion(&Environment::default(), make(it).into()));
}

#[track_caller]
fn outcomes<T, R: std::fmt::Debug>(reason: &str, sound: T, unsound: T, check: impl Fn(T) -> Result<R>) {
    if let Err(error) = check(sound) {
        panic!("the sound twin is refused: {error:?}");
    }
    match check(unsound) {
        Err(Error::Refused(given)) => assert_eq!(given, reason),
        Err(Error::Termination(_)) => assert_eq!("termination", reason),
        Err(Error::Evaluation(_)) => assert_eq!("evaluation", reason),
        other => panic!("the unsound twin gives {other:?}"),
    }
}
