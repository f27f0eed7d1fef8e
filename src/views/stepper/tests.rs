use super::*;
use crate::properties::terms::Generator;
use crate::syntax::{Printer, Style};
use crate::trusted::calculus::{Name, Process, Sort, Stack, Syntax, Var};
use crate::trusted::machine::{End, expand};
use crate::workspace::{Source, Workspace};

fn start(workspace: &Workspace, text: &str) -> History {
    let process = workspace.process(&Source::new("test", text));
    History::new(workspace, &process.unwrap_or_else(|_| panic!("{text} is refused")))
}

/// The next few rules, and the end if they reach it.
fn rules(workspace: &Workspace, mut history: History, most: usize) -> Vec<&'static str> {
    let mut names = Vec::new();
    loop {
        names.push(history.next_rule().map_or_else(End::name, |rule| rule.name()));
        if names.len() == most || !history.forward(workspace) {
            return names;
        }
    }
}

fn random_process(seed: u64, free: &[(&str, Sort)]) -> Process {
    let mut generator = Generator::new(seed);
    let bottom = Var::fresh(Name::new("α"), Sort::Stack);
    generator.scope = free.iter().map(|(name, sort)| Var::fresh(Name::new(name), *sort)).collect();
    Process { term: generator.term(2 + seed as u32 % 3), stack: Stack::var(bottom) }
}

#[test]
fn a_printed_state_parses_back_and_gives_the_rest_of_the_trace() {
    let workspace = Workspace::default();
    for seed in 0..1000 {
        let process = random_process(seed, &[("x", Sort::Value), ("a", Sort::Term), ("k", Sort::Stack)]);
        let style = Style { ascii: seed % 2 == 0, sugar: seed % 5 > 0, ..Style::default().in_full() };
        let expected = rules(&workspace, History::new(&workspace, &process), 20);
        let mut history = History::new(&workspace, &process);
        for rest in (0..expected.len()).map(|taken| &expected[taken..]) {
            let text = Printer::new(workspace.scope(), style).process(&history.state().process);
            assert_eq!(rules(&workspace, start(&workspace, &text), rest.len()), rest, "seed {seed}: {text}");
            history.forward(&workspace);
        }
    }
}

#[test]
fn the_stepper_ends_where_the_evaluator_does() {
    let (workspace, mut values) = (Workspace::default(), 0);
    for seed in 0..1000 {
        let process = random_process(seed, &[]);
        let mut history = History::new(&workspace, &process);
        history.travel(&workspace, Goal::Number(500), &[]);
        let Err(end) = history.next_rule() else { continue };
        let found = workspace.environment().evaluate(&process.term).ok().map(|value| expand(&value));
        let expected = (*end == End::Final).then(|| history.state().process.term.clone());
        let [found, expected] = [found, expected].map(|value| value.map(|value| value.close(&value.free_vars())));
        assert_eq!(found, expected, "seed {seed}");
        values += u32::from(found.is_some());
    }
    assert!(values > 500);
}

#[test]
fn going_back_finds_the_states_that_going_forward_did() {
    let workspace = Workspace::default();
    let mut history = start(&workspace, "let rec up n = S[up S[n]] in up 0");
    let mut states = vec![history.state().process.clone()];
    while states.len() < 3000 && history.forward(&workspace) {
        states.push(history.state().process.clone());
    }
    for number in [2998, 2048, 2047, 0, 1025, 1024, 2999, 1] {
        assert!(history.travel(&workspace, Goal::Number(number), &[]) == Halt::Arrived);
        assert!(history.state().process == states[number as usize], "state {number}");
    }
}

#[test]
fn a_loop_is_found_however_late_it_starts() {
    let workspace = Workspace::default();
    let text = "let rec down n = match n with Z → (λx. x x) (λx. x x) | S[k] → down k in down 1000";
    let mut history = start(&workspace, text);
    assert!(history.travel(&workspace, Goal::End, &[]) == Halt::Ended);
    let repetition = history.repetition().unwrap();
    assert!(repetition.first > 4000 && repetition.again == repetition.first + 3);
}

#[test]
fn every_random_state_can_be_shown_at_any_width() {
    let workspace = Workspace::default();
    for seed in 0..100 {
        let mut history = History::new(&workspace, &random_process(seed, &[("x", Sort::Value)]));
        let style = Style { ascii: seed % 2 == 0, width: 1 + seed as usize, ..Style::default() };
        let mut viewer = Viewer::default();
        while history.state().number < 15 && history.forward(&workspace) {
            let text = viewer.view(&history, workspace.scope(), style).text(style);
            assert!(text.contains('~') && !text.contains(marks::PLACE), "seed {seed}: {text}");
            assert!(text.is_ascii() || !style.ascii, "seed {seed}: {text}");
        }
    }
}
