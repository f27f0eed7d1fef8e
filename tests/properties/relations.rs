//! Random relations between two numbers, against their least fixpoint as computed here.

use super::Trial;
use super::corpus::{attempt, loaded};
use crate::assistant::counterexamples::{self, Effort, Tested};
use crate::checker::{Entry, ErrorKind};
use crate::syntax::{Printer, Style};
use crate::trusted::calculus::Name;
use crate::workspace::{Source, Workspace};
use fastrand::Rng;
use std::collections::BTreeMap;

/// A premise is about numbers that the conclusion holds, so the fixpoint below this bound is exact.
const BOUND: usize = 6;
const NAMES: [&str; 3] = ["n", "m", "k"];

type Point = [usize; 2];
/// A derivation for each pair in the relation, written with its premises alone, and the rules that it may end with.
type Model = BTreeMap<Point, (String, Vec<usize>)>;

/// So many successors of a variable, or of zero.
#[derive(Clone, Copy)]
struct Index {
    variable: Option<usize>,
    plus: usize,
}

enum Premise {
    Holds([Index; 2]),
    AtMost([Index; 2]),
}

struct Rule {
    premises: Vec<Premise>,
    conclusion: [Index; 2],
}

impl Index {
    fn text(self) -> String {
        (0..self.plus).fold(self.variable.map_or("0", |at| NAMES[at]).to_owned(), |inner, _| format!("S[{inner}]"))
    }

    fn at(self, values: [usize; 3]) -> usize {
        self.plus + self.variable.map_or(0, |at| values[at])
    }
}

impl Rule {
    fn random(random: &mut Rng) -> Rule {
        let conclusion = [(); 2].map(|()| Index {
            variable: random.choice([None, Some(0), Some(1), Some(2)]).flatten(),
            plus: random.usize(0..3),
        });
        let mut premise = |_| {
            let indices = [(); 2].map(|()| {
                let whole = conclusion[random.usize(..2)];
                Index { plus: random.usize(..=whole.plus), ..whole }
            });
            if random.usize(..4) == 0 { Premise::AtMost(indices) } else { Premise::Holds(indices) }
        };
        let premises = (0..3).map(&mut premise).collect::<Vec<_>>();
        Rule { premises: premises.into_iter().take(random.usize(..3)).collect(), conclusion }
    }

    fn text(&self, number: usize) -> String {
        let holds = |[a, b]: [Index; 2]| format!("r({}, {})", a.text(), b.text());
        let premise = |premise: &Premise| match premise {
            Premise::Holds(indices) => holds(*indices) + " → ",
            Premise::AtMost([a, b]) => format!("{} ≤ {} ≡ true → ", a.text(), b.text()),
        };
        let variable = if self.conclusion.iter().any(|it| it.variable == Some(2)) { " (k : nat)" } else { "" };
        let premises: String = self.premises.iter().map(premise).collect();
        format!("\n  | R{number}{variable} : {premises}{}", holds(self.conclusion))
    }

    /// A branch that ends in `last`, after an induction hypothesis for each premise if `calls`.
    fn branch(&self, number: usize, calls: bool, last: &str) -> String {
        let names: Vec<String> = (0..self.premises.len()).map(|at| format!("h{at}")).collect();
        let recursive = names.iter().zip(&self.premises).filter(|(_, it)| calls && matches!(it, Premise::Holds(_)));
        let steps: String = recursive.map(|(name, _)| format!("p _ _ {name}; ")).collect();
        format!("\n  | R{number}[{}] → {steps}{last}", names.join(", "))
    }
}

fn least_fixpoint(rules: &[Rule]) -> Model {
    let (mut model, mut has_grown) = (Model::new(), true);
    while std::mem::take(&mut has_grown) {
        for (number, rule) in rules.iter().enumerate() {
            for code in 0..BOUND.pow(3) {
                let values = [code % BOUND, code / BOUND % BOUND, code / BOUND / BOUND];
                let proof = |premise: &Premise| match premise {
                    Premise::Holds(indices) => model.get(&indices.map(|it| it.at(values))).map(|it| it.0.clone()),
                    Premise::AtMost([a, b]) => (a.at(values) <= b.at(values)).then(|| "✂".to_owned()),
                };
                let point = rule.conclusion.map(|it| it.at(values));
                let proofs: Option<Vec<String>> = rule.premises.iter().map(proof).collect();
                let Some(proofs) = proofs.filter(|_| point.iter().all(|it| *it < BOUND)) else { continue };
                let (_, last) = model.entry(point).or_insert((format!("R{number}[{}]", proofs.join(", ")), Vec::new()));
                if !last.contains(&number) {
                    last.push(number);
                    has_grown = true;
                }
            }
        }
    }
    model
}

struct Case<'c> {
    trial: &'c mut Trial,
    workspace: &'c mut Workspace,
    definition: String,
}

impl Case<'_> {
    /// What is accepted must be true. The kernel must never be the one to object.
    fn claim(&mut self, text: &str, is_true: bool, event: &'static str) -> bool {
        let outcome = attempt(self.workspace, text);
        match &outcome {
            Ok(_) if is_true => self.trial.count(event),
            Ok(_) => self.trial.fault("a false claim is accepted", format!("{}\n{text}", self.definition)),
            Err((ErrorKind::Kernel | ErrorKind::Parse | ErrorKind::Scope, message)) => {
                self.trial.fault("refused for no good reason", format!("{}\n{text}\n{message}", self.definition))
            }
            Err(_) => self.trial.count(if is_true { "true claims refused" } else { "false claims refused" }),
        }
        outcome.is_ok()
    }

    fn at_point(&mut self, rules: &[Rule], model: &Model, point @ [a, b]: Point) {
        let (holds, statement) = (model.contains_key(&point), format!("r({a}, {b})"));
        if let Some((proof, _)) = model.get(&point).or_else(|| model.values().next_back()) {
            let text = format!("let p : {statement} = {proof}");
            if !self.claim(&text, holds, "derivations") && holds {
                self.trial.fault("a derivation is refused", format!("{}\n{text}", self.definition));
            }
        }
        self.claim(&format!("let p (h : {statement}) : ⊥ = ✂"), !holds, "refutations by inversion");
        let dropped = self.trial.random.usize(..rules.len());
        let kept = rules.iter().enumerate().filter(|(number, _)| *number != dropped);
        let branches: String = kept.map(|(number, rule)| rule.branch(number, false, "0")).collect();
        let is_needless = model.get(&point).is_none_or(|(_, last)| !last.contains(&dropped));
        self.claim(
            &format!("let p (h : {statement}) : nat = match h with{branches}"),
            is_needless,
            "branches left out",
        );
        let open = attempt(self.workspace, &format!("let p : {statement} = ?")).expect("a hole has any type");
        match (counterexamples::test(self.workspace.environment(), &open.goals[0], Effort::Quick), holds) {
            (Tested::False(_), true) | (Tested::Passed(_), false) => {
                self.trial.fault("testing misjudges", format!("{}\n{statement}", self.definition))
            }
            (Tested::Untested, _) => {}
            _ => self.trial.count("judgements decided by testing"),
        }
    }

    fn by_induction(&mut self, rules: &[Rule], model: &Model) {
        let (left, right, slack) =
            (self.trial.random.usize(..2), self.trial.random.usize(..2), self.trial.random.usize(..3));
        let is_true = model.keys().all(|point| point[left] <= point[right] + slack);
        let branches: String =
            rules.iter().enumerate().map(|(number, rule)| rule.branch(number, true, "arith")).collect();
        let claim = format!("{} ≤ {} + {slack} ≡ true", NAMES[left], NAMES[right]);
        self.claim(
            &format!("let rec p (n m : nat) (h : r(n, m)) : {claim} = match h with{branches}"),
            is_true,
            "inductions",
        );
    }

    fn prints_back(&mut self) {
        let name = self.workspace.scope().type_named(Name::new("r")).expect("it is defined").clone();
        let style = Style::default();
        let printed = style.declaration(&Printer::new(self.workspace, style).read_types(std::slice::from_ref(&name)));
        let again = attempt(self.workspace, &printed);
        if !again.is_ok_and(|it| matches!(&it.entries[..], [Entry::Type(other)] if *other == name)) {
            self.trial.fault("the rules print as others", format!("{}\n{printed}", self.definition));
        }
    }
}

#[test]
fn what_is_proved_of_a_relation_holds_in_its_fixpoint() {
    let mut workspace = loaded("import core");
    let expected = [
        "derivations",
        "refutations by inversion",
        "branches left out",
        "inductions",
        "false claims refused",
        "judgements decided by testing",
    ];
    Trial::run("relations", 30, &expected, |trial| {
        let rules: Vec<Rule> = (0..trial.random.usize(2..5)).map(|_| Rule::random(&mut trial.random)).collect();
        let written: String = rules.iter().enumerate().map(|(number, rule)| rule.text(number)).collect();
        let (definition, model, mark) =
            (format!("type r(n m : nat) ={written}"), least_fixpoint(&rules), workspace.mark());
        workspace.load(&Source::new("rules", &definition), |_, _| {});
        let inside = trial.random.choice(model.keys().copied().collect::<Vec<_>>());
        let points: Vec<Point> = (0..2).map(|_| [(); 2].map(|()| trial.random.usize(..BOUND))).chain(inside).collect();
        let mut case = Case { trial, workspace: &mut workspace, definition };
        case.prints_back();
        points.into_iter().for_each(|point| case.at_point(&rules, &model, point));
        case.by_induction(&rules, &model);
        workspace.rewind(mark);
    });
}
