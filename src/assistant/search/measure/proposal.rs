//! The measures that are guessed for a function, as text.

use super::guess::{self, Component, Gauge, Reading};
use super::weights;
use crate::assistant::search::budget::Budget;
use crate::assistant::search::draft::Lemma;
use crate::assistant::search::fill::Request;
use crate::assistant::search::names::Names;
use crate::assistant::search::support::{Support, Word};
use crate::assistant::search::theory::Theory;
use crate::syntax::{self, Printer};
use crate::trusted::calculus::*;
use crate::workspace::Workspace;

const GUESSING_WORK: u64 = 3_000_000;

/// A measure, and the functions that it needs.
pub struct Proposal {
    pub components: Vec<String>,
    pub functions: Vec<String>,
}

pub struct Proposer<'p> {
    pub workspace: &'p Workspace,
    pub support: &'p Support,
    pub names: &'p Names,
    pub request: Request<'p>,
    pub parameters: &'p [Name],
}

impl Proposer<'_> {
    pub fn proposals(&self, global: Global, most: usize) -> Option<Vec<Proposal>> {
        let budget = Budget::new(GUESSING_WORK, self.workspace.host().clone(), self.request.deadline);
        let mut theory = Theory::new(self.workspace, self.support, budget);
        let function = theory.callable(global)?;
        let (types, _) = theory.parameters(function)?;
        let measures = guess::measures(&mut theory, function, &types, most);
        Some(measures.iter().filter_map(|measure| self.proposal(measure)).collect())
    }

    fn proposal(&self, measure: &[Component]) -> Option<Proposal> {
        let (mut names, add) = (self.names.clone(), self.support.function(Word::Add)?);
        let number = self.support.number.clone()?;
        let mut writer = weights::Writer { names: &mut names, add, number, functions: Vec::new() };
        let vars: Vec<Var> = self.parameters.iter().map(|name| Var::fresh(*name, Sort::Value)).collect();
        let (style, mut components, mut written) = (self.request.style.in_full(), Vec::new(), Vec::new());
        let mut read = |gauge: &Gauge| {
            let parameter = Term::var(*vars.get(gauge.parameter).filter(|it| it.name != Name::ANONYMOUS)?);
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
        for Component { added, constant, taken } in measure {
            let added = added.iter().map(&mut read).collect::<Option<Vec<_>>>()?.into_iter();
            let sum = added.reduce(|a, b| Term::apps(Term::global(add), [a, b]))?;
            let mut term = (0..*constant).fold(sum, |it, _| Term::con(Name::SUCC, it));
            if let Some(gauge) = taken {
                term = Term::apps(Term::global(self.support.function(Word::Sub)?), [term, read(gauge)?]);
            }
            components.push(Printer::new(self.workspace, style.one_line()).term(&term));
        }
        let text = |function: &Lemma| function.text(self.workspace, style, self.names);
        let written = syntax::parse_file(&written.concat()).into_iter().flatten().map(|it| style.program(&it));
        Some(Proposal { components, functions: writer.functions.iter().map(text).chain(written).collect() })
    }
}
