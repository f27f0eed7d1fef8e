//! Lemmas that say how a number or a test distributes over a function: `length (l ++ m) ≡ length l + length m`,
//! `length (filter p l) ≤ length l`, or that merging two heaps keeps an invariant. Testing fits the other side.

use super::generalise::is_plausible;
use crate::assistant::search::support::Word;
use crate::assistant::search::theory::{Args, Head, Id, Literal, Statement, Theory, numbers, types};
use crate::trusted::calculus::*;

/// On how many samples a law is fitted.
const FINGERPRINT: usize = 40;
/// How many functions may lie between the outermost and the one that the law is about, and how many terms explain it.
const DEEPEST: usize = 3;
const MOST_PARTS: usize = 5;

/// A call with one argument left open.
#[derive(Clone)]
struct Frame {
    head: Head,
    args: Args,
    hole: usize,
}

fn plugged(theory: &mut Theory, frames: &[Frame], term: Id) -> Id {
    frames.iter().rfold(term, |inner, frame| {
        let mut args = frame.args.clone();
        args[frame.hole] = inner;
        theory.make(frame.head, args)
    })
}

/// The laws that would speak of this term.
pub fn about(theory: &mut Theory, term: Id) -> Vec<Statement> {
    let simple_type = theory.type_of(term);
    let mut found = Vec::new();
    if (numbers::is_number(&simple_type) && theory.support.has_arith) || numbers::is_truth(&simple_type) {
        descend(theory, term, &mut Vec::new(), &mut found);
    }
    found.iter().map(|law| theory.canonical(law)).collect()
}

fn descend(theory: &mut Theory, term: Id, frames: &mut Vec<Frame>, found: &mut Vec<Statement>) {
    let (head, args) = (theory.head(term), theory.args(term));
    let is_call = matches!(head, Head::Call(_)) && !theory.is_hidden(term) && !theory.is_arithmetic(head);
    if !is_call || frames.len() > DEEPEST {
        return;
    }
    // Only a function is kept as it is, since a law may well depend on what it does.
    let mut general = Args::new();
    for arg in &args {
        let simple_type = theory.type_of(*arg);
        match theory.head(*arg) {
            Head::Partial(_) => general.push(*arg),
            _ if types::is_known(&simple_type) => general.push(theory.fresh(&simple_type)),
            _ => return,
        }
    }
    if !frames.is_empty() {
        let call = theory.make(head, general.clone());
        found.extend(fitted(theory, frames, call));
    }
    for (hole, arg) in args.iter().enumerate() {
        frames.push(Frame { head, args: general.clone(), hole });
        descend(theory, *arg, frames, found);
        frames.pop();
    }
}

/// The most frames, from the outermost, that take a value of this type.
fn taking<'f>(theory: &mut Theory, frames: &'f [Frame], simple_type: &Formula) -> Option<&'f [Frame]> {
    let last = frames.iter().rposition(|frame| theory.type_of(frame.args[frame.hole]) == *simple_type)?;
    Some(&frames[..=last])
}

/// What the frames make of each item of a list, put together.
fn over_items(theory: &mut Theory, frames: &[Frame], list: Id, word: Word) -> Option<Id> {
    let list_type = theory.type_of(list);
    let FormulaKind::Record(fields) = field(&theory.cases(&list_type), Name::CONS)?.kind().clone() else { return None };
    let (var, item_type) = (Var::fresh(Name::new("item"), Sort::Value), &fields.first()?.1);
    let (outer, item) = (taking(theory, frames, item_type)?, theory.variable(var, item_type.clone()));
    let body = plugged(theory, outer, item);
    let function = theory.import(&Term::lam(var, &theory.export(body, &|_, var| var)));
    theory.word(word, function, list)
}

/// What the frames make of the call, in terms of what they, or the outer ones, make of its arguments.
fn fitted(theory: &mut Theory, frames: &[Frame], call: Id) -> Option<Statement> {
    let whole = plugged(theory, frames, call);
    let (result, mut parts) = (theory.type_of(whole), Vec::new());
    for arg in theory.args(call) {
        let simple_type = theory.type_of(arg);
        parts.extend(match taking(theory, frames, &simple_type) {
            Some(outer) => Some(plugged(theory, outer, arg)),
            None if simple_type == result => Some(arg),
            None => over_items(theory, frames, arg, if numbers::is_number(&result) { Word::Total } else { Word::All }),
        });
    }
    (1..=MOST_PARTS).contains(&parts.len()).then_some(())?;
    let columns = theory.columns(&theory.variables_of([whole]));
    let row = |sample: usize| -> Option<Vec<i64>> {
        let value = |term: &Id| theory.value(*term, &columns, sample).and_then(|value| theory.as_number(value));
        parts.iter().chain([&whole]).map(value).collect()
    };
    let rows: Vec<Vec<i64>> = (0..FINGERPRINT).filter_map(row).collect();
    let subsets = (1..1_usize << parts.len()).map(|bits| (0..parts.len()).filter(|it| bits >> it & 1 == 1).collect());
    let mut subsets: Vec<Vec<usize>> = subsets.collect();
    subsets.sort_by_key(Vec::len);
    // For each choice of parts: those, and in each row the sum of their values and the value of the whole.
    let fits = subsets.iter().map(|subset| {
        let pair = |row: &Vec<i64>| (subset.iter().map(|at| row[*at]).sum(), row[parts.len()]);
        Fit { whole, parts: subset.iter().map(|at| parts[*at]).collect(), rows: rows.iter().map(pair).collect() }
    });
    let fits: Vec<Fit> = fits.collect();
    let kinds: &[Kind] = match numbers::is_number(&result) {
        true => &[Fit::sum, Fit::bound],
        false => &[Fit::conjunction, Fit::disjunction, Fit::invariant],
    };
    let of_kind = |kind: &Kind| fits.iter().find_map(|fit| kind(fit, theory).filter(|law| is_plausible(theory, law)));
    kinds.iter().find_map(of_kind)
}

type Kind = fn(&Fit, &mut Theory) -> Option<Statement>;

struct Fit {
    whole: Id,
    parts: Vec<Id>,
    rows: Vec<(i64, i64)>,
}

impl Fit {
    fn total(&self, theory: &mut Theory, constant: i64) -> Option<Id> {
        let terms: Vec<_> = self.parts.iter().map(|part| (1, *part)).collect();
        theory.sum(&terms, u64::try_from(constant).ok().filter(|it| *it <= 3)?)
    }

    fn sum(&self, theory: &mut Theory) -> Option<Statement> {
        let constant = self.rows.first().map(|(sum, whole)| whole - sum)?;
        self.rows.iter().all(|(sum, whole)| whole - sum == constant).then_some(())?;
        Some(Literal::equal(self.whole, self.total(theory, constant)?).into())
    }

    fn bound(&self, theory: &mut Theory) -> Option<Statement> {
        let excess = self.rows.iter().map(|(sum, whole)| whole - sum).max().filter(|it| *it <= 0)?;
        let total = self.total(theory, excess)?;
        theory.at_most(self.whole, total).map(Statement::from)
    }

    fn conjunction(&self, theory: &mut Theory) -> Option<Statement> {
        self.rows.iter().all(|(sum, whole)| (*sum == self.parts.len() as i64) == (*whole == 1)).then_some(())?;
        Some(Literal::equal(self.whole, theory.joined(Word::And, &self.parts)?).into())
    }

    fn disjunction(&self, theory: &mut Theory) -> Option<Statement> {
        self.rows.iter().all(|(sum, whole)| (*sum > 0) == (*whole == 1)).then_some(())?;
        Some(Literal::equal(self.whole, theory.joined(Word::Or, &self.parts)?).into())
    }

    fn invariant(&self, theory: &mut Theory) -> Option<Statement> {
        self.rows.iter().all(|(sum, whole)| *sum < self.parts.len() as i64 || *whole == 1).then_some(())?;
        self.rows.iter().any(|(_, whole)| *whole == 0).then_some(())?;
        let yes = theory.truth(true);
        let premises = self.parts.iter().map(|part| Literal::equal(*part, yes)).collect();
        Some(Statement { premises, conclusion: Some(Literal::equal(self.whole, yes)) })
    }
}
