//! Mutants of real definitions and theorems: none that is false or that loops is accepted.

use super::Trial;
use super::corpus::{SHORT_RUN, attempt, formula, sources};
use super::mutation::mutate;
use crate::assistant::counterexamples::{self, Effort, Tested};
use crate::checker::Entry;
use crate::syntax::ast::{Bindings, DeclarationKind};
use crate::syntax::{Style, parse_file};
use crate::workspace::{Source, Workspace};

fn bindings(text: &str) -> Option<Bindings> {
    let DeclarationKind::Let(bindings) = parse_file(text).into_iter().next()?.ok()?.kind else { return None };
    Some(bindings)
}

/// Asks the finder about the statement alone, with a hole for its proof. That is the same statement only if none of it
/// is inferred, and what follows a `↝` is not claimed.
fn has_counterexample(workspace: &mut Workspace, text: &str) -> bool {
    let is_claim = written_type(text).is_some_and(|written| !written.contains('↝'));
    let Some(first) = bindings(text).filter(|_| is_claim).map(|mut it| it.bindings.remove(0)) else { return false };
    let Ok(open) = attempt(workspace, &format!("{}?", &text[..first.body.span.start])) else { return false };
    open.goals
        .iter()
        .any(|goal| matches!(counterexamples::test(workspace.environment(), goal, Effort::Quick), Tested::False(_)))
}

/// The type that the annotations of the first binding spell out, if they are complete. The checker improves on it
/// before the kernel sees it, and this is what the improved one must imply.
fn written_type(text: &str) -> Option<String> {
    let Bindings { partial, bindings, .. } = bindings(text)?;
    let (first, style) = (&bindings[0], Style::default().in_full());
    let (mut written, mut arrow) = (style.formula(first.result.as_ref()?), if partial { "↝" } else { "⇒" });
    for parameter in first.parameters.iter().rev() {
        for name in parameter.names.iter().rev() {
            let domain = style.formula(parameter.annotation.as_ref()?);
            written = format!("({} : {domain}) {} ({written})", name.name, std::mem::replace(&mut arrow, "⇒"));
        }
    }
    Some(format!("∀A B C, {written}"))
}

fn test_declaration(trial: &mut Trial, workspace: &mut Workspace, text: &str) {
    let Some(Bindings { recursive, bindings, .. }) = bindings(text) else { return };
    let body = bindings[0].body.span.start;
    for region in [bindings[0].name.span.end..body, body..text.len()] {
        let mut mutant = mutate(text, region.clone(), workspace.scope(), &mut trial.random);
        if trial.random.u32(0..4) == 0 {
            mutant = mutate(&mutant, region.start..mutant.len(), workspace.scope(), &mut trial.random);
        }
        if mutant == text {
            continue;
        }
        let is_false = has_counterexample(workspace, &mutant);
        let proved = trial.test_mutant(workspace, &mutant).filter(|accepted| !accepted.is_open);
        match (is_false, proved.as_ref().and_then(|accepted| accepted.entries.first())) {
            (true, Some(_)) => trial.fault("accepted, with a counterexample", mutant),
            (true, None) => trial.count("mutants with a counterexample, refused"),
            (false, Some(Entry::Value(name))) => {
                if recursive {
                    trial.count("recursive mutants accepted");
                }
                if let Some(written) = written_type(&mutant).and_then(|text| formula(workspace, &text)) {
                    trial.count("mutants run against their written type");
                    trial.test_definition(workspace, *name, &written, &mutant);
                }
            }
            (false, _) => {}
        }
    }
}

#[test]
fn no_false_mutant_is_accepted() {
    let mut texts = None;
    let expected = [
        "mutants with a counterexample, refused",
        "recursive mutants accepted",
        "mutants run against their written type",
    ];
    Trial::run("theorems", SHORT_RUN.len() as u64, &expected, |trial| {
        let texts = texts.get_or_insert_with(|| sources(trial.is_long));
        let text = &texts[trial.seed as usize % texts.len()];
        let mut workspace = Workspace::default();
        for declaration in parse_file(text).into_iter().flatten() {
            if trial.is_over() {
                return;
            }
            let original = &text[declaration.span.start..declaration.span.end];
            // A short run leaves most declarations alone.
            for _ in 0..if trial.is_long { 4 } else { u32::from(trial.random.bool()) } {
                test_declaration(trial, &mut workspace, original);
            }
            workspace.load(&Source::new("original", original), |_, _| {});
        }
    });
}
