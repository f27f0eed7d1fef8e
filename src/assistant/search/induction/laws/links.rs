//! Lemmas that link two questions about one value: `lower_bound y l` and `x ≤ y` give `lower_bound x l`, and
//! `mem x l ≡ false` gives `count x l ≡ 0`. Testing finds how the numbers must compare.

use crate::assistant::search::induction::generalise::is_plausible;
use crate::assistant::search::support::Word;
use crate::assistant::search::theory::{Args, Head, Id, Literal, Statement, Theory, numbers, types};

/// A call that takes a number and a value of a recursive type, in either order.
#[derive(Clone, Copy)]
pub struct Question {
    pub head: Head,
    number_at: usize,
    pub subject: Id,
}

impl Question {
    pub fn of(theory: &mut Theory, term: Id) -> Option<Question> {
        let (head, [first, second]) = (theory.head(term), <[Id; 2]>::try_from(&theory.args(term)[..]).ok()?);
        let [ours, theirs, result] = [first, second, term].map(|it| theory.type_of(it));
        let (number_at, subject, subject_type) = match (numbers::is_number(&ours), numbers::is_number(&theirs)) {
            (true, false) => (0, second, theirs),
            (false, true) => (1, first, ours),
            _ => return None,
        };
        let is_fit = matches!(head, Head::Call(_)) && !theory.is_hidden(term) && types::is_recursive(&subject_type);
        (is_fit && (numbers::is_number(&result) || numbers::is_truth(&result))).then_some(Question {
            head,
            number_at,
            subject,
        })
    }

    fn asked(self, theory: &mut Theory, number: Id, subject: Id) -> Id {
        let mut args = Args::from_slice(&[subject]);
        args.insert(self.number_at, number);
        theory.make(self.head, args)
    }
}

/// What the answer to the `first` question, if that is a test, says of the `second`.
pub fn between(theory: &mut Theory, first: Question, second: Question) -> Option<Vec<Statement>> {
    let (number_type, subject_type) = (theory.support.number.clone()?, theory.type_of(first.subject));
    let [n, m, subject] = [&number_type, &number_type, &subject_type].map(|it| theory.fresh(it));
    let test = first.asked(theory, n, subject);
    numbers::is_truth(&theory.type_of(test)).then_some(())?;
    let [yes, no] = [true, false].map(|it| theory.truth(it));
    let mut found = Vec::new();
    for (holds, lesser, greater) in [(yes, m, n), (yes, n, m), (no, m, n), (no, n, m)] {
        let premises = vec![Literal::equal(test, yes), Literal::equal(theory.word(Word::Leq, lesser, greater)?, holds)];
        let other = second.asked(theory, m, subject);
        if found.is_empty() {
            found.extend(answered(theory, premises, other));
        }
    }
    let same = second.asked(theory, n, subject);
    for holds in [yes, no].into_iter().filter(|_| same != test) {
        found.extend(answered(theory, vec![Literal::equal(test, holds)], same));
    }
    Some(found)
}

/// That under the premises a test is always true or always false, or a number always or never 0.
fn answered(theory: &mut Theory, premises: Vec<Literal>, question: Id) -> Option<Statement> {
    let [zero, one] = [0, 1].map(|it| theory.numeral(it));
    let answers = match numbers::is_truth(&theory.type_of(question)) {
        true => [true, false].map(|holds| Literal::equal(question, theory.truth(holds))),
        false => [Literal::equal(question, zero), theory.at_most(one, question)?],
    };
    let mut statements = answers.into_iter().map(|it| Statement { premises: premises.clone(), conclusion: Some(it) });
    statements.find(|statement| is_plausible(theory, statement)).map(|statement| theory.canonical(&statement))
}
