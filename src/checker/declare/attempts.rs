//! Checking a declaration again, with more ways to show that its recursion ends.

use super::{refusal, worded};
use crate::checker::typing::{Checked, Checker, Termination};
use crate::checker::{Error, Result};
use crate::syntax::ast::Span;
use crate::trusted::kernel;

/// Why a declaration was not accepted.
pub struct Failure {
    pub error: Error,
    /// What the checker proposed, if it was the kernel that refused it.
    pub checked: Option<Box<Checked>>,
}

/// The failure is that of the first attempt, which speaks of the program as it was written.
pub fn with_any_termination<'a, T>(
    checker: impl Fn() -> Checker<'a>,
    check: impl Fn(&mut Checker<'a>) -> Result<Checked>,
    submit: impl Fn(&Checked) -> std::result::Result<T, kernel::Error>,
    span: Span,
) -> std::result::Result<(Checked, T), Failure> {
    let attempt = |termination| {
        let mut checker = checker().trying(termination);
        let outcome = check(&mut checker).map(|checked| (submit(&checked), checked));
        let (is_worth_more, failure) = match outcome {
            Ok((Ok(accepted), checked)) => return Ok((checked, accepted)),
            Ok((Err(error), checked)) => (
                matches!(error, kernel::Error::Termination(_) | kernel::Error::TooManyCalls),
                Failure { error: refusal(error, checker.calls(), span), checked: Some(Box::new(checked)) },
            ),
            Err(error) => (checker.is_oversized(), Failure { error: worded(error, span), checked: None }),
        };
        Err((is_worth_more, failure, Box::new(checker)))
    };
    attempt(Termination::Structural).or_else(|(is_worth_more, first, _)| {
        if !is_worth_more {
            return Err(first);
        }
        attempt(Termination::SizesOfResults).or_else(|_| attempt(Termination::DefaultMeasures)).map_err(
            |(_, _, mut last)| {
                let error = if first.checked.is_some() { last.advised(first.error) } else { first.error };
                Failure { error: worded(error, span), ..first }
            },
        )
    })
}
