//! Fitting a number or a test to others, from their values on samples.

use crate::assistant::search::induction::generalise::is_plausible;
use crate::assistant::search::support::Word;
use crate::assistant::search::theory::{Head, Id, Literal, Statement, Theory, numbers};
use crate::trusted::calculus::Name;

/// On how many samples a law is fitted.
const FINGERPRINT: usize = 60;
/// A test that is seldom true would fit any conjunction.
const FEWEST_TRUE: usize = 5;

/// The whole in terms of some of the parts. After a conjunction comes the half of it that is easier to prove.
pub fn fitted(theory: &mut Theory, whole: Id, parts: &[Id]) -> Vec<Statement> {
    let result = theory.type_of(whole);
    let columns = theory.columns(&theory.variables_of([whole]));
    let row = |sample: usize| -> Option<Vec<i64>> {
        let value = |term: &Id| theory.value(*term, &columns, sample).and_then(|value| theory.as_number(value));
        parts.iter().chain([&whole]).map(value).collect()
    };
    let rows: Vec<Vec<i64>> = (0..FINGERPRINT).filter_map(row).collect();
    let subsets = (0..1_usize << parts.len()).map(|bits| (0..parts.len()).filter(|it| bits >> it & 1 == 1).collect());
    let mut subsets: Vec<Vec<usize>> = subsets.collect();
    subsets.sort_by_key(Vec::len);
    // For each choice of parts: those, and in each row the sum of their values and the value of the whole.
    let fits = subsets.iter().map(|subset| {
        let pair = |row: &Vec<i64>| (subset.iter().map(|at| row[*at]).sum(), row[parts.len()]);
        Fit { whole, parts: subset.iter().map(|at| parts[*at]).collect(), rows: rows.iter().map(pair).collect() }
    });
    let fits: Vec<Fit> = fits.collect();
    theory.budget.spend(fits.len() * 8);
    let mut of_kind =
        |kind: Kind| fits.iter().find_map(|fit| kind(fit, theory).filter(|law| is_plausible(theory, law)));
    if numbers::is_number(&result) {
        return [Fit::sum, Fit::difference, Fit::bound].into_iter().find_map(of_kind).into_iter().collect();
    }
    match of_kind(Fit::always).or_else(|| of_kind(Fit::conjunction)) {
        Some(law) => [law].into_iter().chain(of_kind(Fit::invariant)).collect(),
        None => [Fit::disjunction, Fit::invariant].into_iter().find_map(of_kind).into_iter().collect(),
    }
}

type Kind = fn(&Fit, &mut Theory) -> Option<Statement>;

struct Fit {
    whole: Id,
    parts: Vec<Id>,
    rows: Vec<(i64, i64)>,
}

impl Fit {
    fn total(&self, theory: &mut Theory, constant: i64) -> Option<Id> {
        self.parts.first()?;
        let terms: Vec<_> = self.parts.iter().map(|part| (1, *part)).collect();
        theory.sum(&terms, u64::try_from(constant).ok().filter(|it| *it <= 3)?)
    }

    fn sum(&self, theory: &mut Theory) -> Option<Statement> {
        let constant = self.rows.first().map(|(sum, whole)| whole - sum)?;
        self.rows.iter().all(|(sum, whole)| whole - sum == constant).then_some(())?;
        Some(Literal::equal(self.whole, self.total(theory, constant)?).into())
    }

    fn difference(&self, theory: &mut Theory) -> Option<Statement> {
        let [first, second] = self.parts[..] else { return None };
        self.rows.iter().all(|(sum, whole)| whole <= sum).then_some(())?;
        let is_single = |part: Id| theory.subterms([part]).iter().any(|it| theory.head(*it) == Head::Con(Name::NIL));
        let (more, less) =
            if is_single(first) { (second, first) } else { (first, is_single(second).then_some(second)?) };
        Some(Literal::equal(self.whole, theory.word(Word::Sub, more, less)?).into())
    }

    fn always(&self, theory: &mut Theory) -> Option<Statement> {
        let fits = self.parts.is_empty() && self.rows.iter().all(|(_, whole)| *whole == 1);
        fits.then(|| Literal::equal(self.whole, theory.truth(true)).into())
    }

    fn bound(&self, theory: &mut Theory) -> Option<Statement> {
        let excess = self.rows.iter().map(|(sum, whole)| whole - sum).max().filter(|it| *it <= 0)?;
        let total = self.total(theory, excess)?;
        theory.at_most(self.whole, total).map(Statement::from)
    }

    fn conjunction(&self, theory: &mut Theory) -> Option<Statement> {
        self.rows.iter().all(|(sum, whole)| (*sum == self.parts.len() as i64) == (*whole == 1)).then_some(())?;
        (self.rows.iter().filter(|(_, whole)| *whole == 1).count() >= FEWEST_TRUE).then_some(())?;
        Some(Literal::equal(self.whole, theory.joined(Word::And, &self.parts)?).into())
    }

    fn disjunction(&self, theory: &mut Theory) -> Option<Statement> {
        self.rows.iter().all(|(sum, whole)| (*sum > 0) == (*whole == 1)).then_some(())?;
        Some(Literal::equal(self.whole, theory.joined(Word::Or, &self.parts)?).into())
    }

    fn invariant(&self, theory: &mut Theory) -> Option<Statement> {
        self.rows.iter().all(|(sum, whole)| *sum < self.parts.len() as i64 || *whole == 1).then_some(())?;
        self.rows.iter().any(|(_, whole)| *whole == 0).then_some(())?;
        (self.rows.iter().filter(|(sum, _)| *sum == self.parts.len() as i64).count() >= FEWEST_TRUE).then_some(())?;
        let yes = theory.truth(true);
        let premises = self.parts.iter().map(|part| Literal::equal(*part, yes)).collect();
        Some(Statement { premises, conclusion: Some(Literal::equal(self.whole, yes)) })
    }
}
