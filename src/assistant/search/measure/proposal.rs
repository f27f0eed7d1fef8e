//! The measures that are guessed for a function, as text.

use super::guess::{self, Component, Gauge, Measure, Reading};
use super::weights;
use crate::assistant::search::budget::Budget;
use crate::assistant::search::draft::{self, Lemma};
use crate::assistant::search::fill::Request;
use crate::assistant::search::names::Names;
use crate::assistant::search::support::{Support, Word};
use crate::assistant::search::theory::Theory;
use crate::syntax::{self, Printer};
use crate::trusted::calculus::*;
use crate::workspace::Workspace;

const GUESSING_WORK: u64 = 3_000_000;

/// The components of a measure for each member of a group, and the functions that they need.
pub struct Proposal {
    pub measures: Vec<Vec<String>>,
    pub functions: Vec<String>,
}

pub struct Proposer<'p> {
    pub workspace: &'p Workspace,
    pub support: &'p Support,
    pub names: &'p Names,
    pub request: Request<'p>,
    /// Of each member.
    pub parameters: &'p [Vec<Name>],
}

impl Proposer<'_> {
    pub fn proposals(&self, group: &[Global], most: usize) -> Option<Vec<Proposal>> {
        let budget = Budget::new(GUESSING_WORK, self.workspace.host().clone(), self.request.deadline);
        let mut theory = Theory::new(self.workspace, self.support, budget);
        let group: Vec<u32> = group.iter().map(|it| theory.callable(*it)).collect::<Option<_>>()?;
        let measures = guess::measures(&mut theory, &group, most);
        Some(measures.iter().filter_map(|measure| self.proposal(measure)).collect())
    }

    fn proposal(&self, measures: &[Measure]) -> Option<Proposal> {
        let (mut names, add) = (self.names.clone(), self.support.function(Word::Add)?);
        let number = self.support.number.clone()?;
        let mut writer = weights::Writer { names: &mut names, add, number, functions: Vec::new() };
        let (style, mut texts, mut written) = (self.request.style.in_full(), Vec::new(), Vec::new());
        let mut read = |gauge: &Gauge, parameters: &[Name]| {
            let name = parameters.get(gauge.parameter).filter(|it| **it != Name::ANONYMOUS)?;
            let parameter = Term::var(Var::fresh(*name, Sort::Value));
            Some(match &gauge.reading {
                Reading::Itself => parameter,
                Reading::Inversions(list) => {
                    let [below, count] = ["count_below", "inversions"].map(|title| writer.names.lemma(&[title]));
                    let (list, at_most) =
                        (Printer::new(self.workspace, style).formula(list), self.support.function(Word::Leq)?.name);
                    let (number, add) = (Printer::new(self.workspace, style).formula(&writer.number), add.name);
                    written.push(format!(
                        "let rec {below} (x : {number}) (l : {list}) : {number} = match l with [] → 0 \
                         | y :: r → if {at_most} x y then {below} x r else S[{below} x r]
                         let rec {count} (l : {list}) : {number} = match l with [] → 0 | x :: r → {add} ({below} x r) ({count} r)"
                    ));
                    Term::app(Term::var(Var::fresh(count, Sort::Value)), parameter)
                }
                Reading::Function(global) => Term::app(Term::global(*global), parameter),
                Reading::Weighed(scale, weights) => {
                    Term::app(Term::var(scale.define(weights, 0, &mut writer)), parameter)
                }
            })
        };
        for (measure, parameters) in measures.iter().zip(self.parameters) {
            let text = |Component { added, constant, taken }: &Component| {
                let added = added.iter().map(|it| read(it, parameters)).collect::<Option<Vec<_>>>()?.into_iter();
                let Some(sum) = added.reduce(|a, b| Term::apps(Term::global(add), [a, b])) else {
                    return Some(constant.to_string());
                };
                let mut term = (0..*constant).fold(sum, |it, _| Term::con(Name::SUCC, it));
                if let Some(gauge) = taken {
                    term =
                        Term::apps(Term::global(self.support.function(Word::Sub)?), [term, read(gauge, parameters)?]);
                }
                Some(Printer::new(self.workspace, style.one_line()).term(&term))
            };
            texts.push(measure.iter().map(text).collect::<Option<_>>()?);
        }
        let text = |function: &Lemma| draft::text(std::slice::from_ref(function), self.workspace, style, self.names);
        let written = syntax::parse_file(&written.concat()).into_iter().flatten().map(|it| style.program(&it));
        Some(Proposal { measures: texts, functions: writer.functions.iter().map(text).chain(written).collect() })
    }
}
