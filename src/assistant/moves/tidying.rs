//! Making a proof read as if a person had written it. Each change is kept only if the proof is still accepted.

use super::{Hole, definition, parsed, spliced};
use crate::syntax::ast::*;
use crate::syntax::binders::Binders;
use crate::syntax::{Style, words};
use crate::trusted::calculus::Name;

/// A proof's text does not depend on the window in which it was made.
const WIDTH: usize = 80;

/// A text with comments stays as it is, since laying it out would lose them.
pub fn laid_out(text: &str, style: Style) -> String {
    match parsed(text).filter(|_| !words::has_comments(text)) {
        Some(declaration) => Style { width: WIDTH, ..style }.program(&declaration),
        None => text.to_owned(),
    }
}

/// For the text that closes the last goal of the hole's definition.
pub fn polished(hole: &Hole, mut text: String) -> String {
    // Each change leaves fewer candidates, so those that have failed can be counted off.
    let mut failed = 0;
    while let Some(ways) = simplifications(&text).into_iter().nth(failed) {
        match ways.into_iter().find(|way| hole.check(way).is_ok()) {
            Some(simpler) => text = simpler,
            None => failed += 1,
        }
    }
    with_parameters(&text, hole.style).filter(|it| hole.check(it).is_ok()).unwrap_or(text)
}

/// For each thing that may be needless, the texts that do without it, best first.
fn simplifications(text: &str) -> Vec<Vec<String>> {
    let Some(top) = definition(text) else { return Vec::new() };
    let binders = Binders::of(&top);
    let is_unused = |binding: &Binding| binders.uses_of(binding.name).next().is_none();
    let hypotheses = binders.lets.iter().filter_map(|(start, group)| {
        let [binding @ Binding { name, result: None, body, .. }] = &group.bindings[..] else { return None };
        let is_hypothesis = name.name.as_str().starts_with("ih") && matches!(*body.kind, TermKind::App(..));
        let span = Span { start: *start, end: words::next_in(text, body.span.end)?.end };
        let rest = Span { end: text.len() - text[span.end..].trim_start().len(), ..span };
        let as_step = format!("{};", &text[body.span.start..body.span.end]);
        (is_hypothesis && is_unused(binding)).then(|| vec![spliced(text, rest, ""), spliced(text, span, &as_step)])
    });
    let groups = binders.lets.iter().map(|(_, group)| *group).chain([&top]);
    let recursions = groups.filter(|group| group.recursive).filter_map(|group| {
        let [Binding { name, body, .. }] = &group.bindings[..] else { return None };
        let keyword = Span { start: text[..name.span.start].rfind("rec")?, end: name.span.start };
        binders.uses_of(*name).all(|span| span.start >= body.span.end).then(|| vec![spliced(text, keyword, "")])
    });
    hypotheses.chain(recursions).collect()
}

/// `let p : ∀n:nat, A = fun n → t` as `let p (n : nat) : A = t`.
fn with_parameters(text: &str, style: Style) -> Option<String> {
    let mut declaration = parsed(text).filter(|_| !words::has_comments(text))?;
    let DeclarationKind::Let(Bindings { bindings, partial: false, .. }) = &mut declaration.kind else { return None };
    let [binding] = &mut bindings[..] else { return None };
    let (before, mut names) = (binding.parameters.len(), Vec::new());
    while let TermKind::Fun(parameters, body) = &*binding.body.kind
        && parameters.iter().all(|parameter| parameter.annotation.is_none() && parameter.pattern.is_none())
    {
        names.extend(parameters.iter().flat_map(|parameter| parameter.names.clone()));
        binding.body = body.clone();
    }
    let mut rest = &names[..];
    while let Some(result) = &binding.result {
        let are_next =
            |bound: &[Ident]| rest.len() >= bound.len() && bound.iter().zip(rest).all(|(a, b)| a.name == b.name);
        let (count, domain, inner) = match &*result.kind {
            FormulaKind::Forall(bound, Some(domain), inner)
            | FormulaKind::Dependent(bound, domain, Arrow::Total, inner)
                if are_next(bound) =>
            {
                (bound.len(), domain, inner)
            }
            FormulaKind::Arrow(domain, Arrow::Total | Arrow::Classical, inner)
                if binding.parameters.len() > before
                    && rest.first().is_some_and(|it| is_new(it.name, inner, style)) =>
            {
                (1, domain, inner)
            }
            _ => break,
        };
        binding.parameters.push(Parameter::named(rest[..count].to_vec(), Some(domain.clone())));
        (binding.result, rest) = (Some(inner.clone()), &rest[count..]);
    }
    if !rest.is_empty() {
        let parameters = rest.iter().map(|name| Parameter::named(vec![*name], None)).collect();
        binding.body = Term::new(TermKind::Fun(parameters, binding.body.clone()), Span::default());
    }
    (binding.parameters.len() > before).then(|| style.program(&declaration))
}

/// Whether a parameter of this name would leave the rest of the statement meaning what it did.
fn is_new(name: Name, statement: &Formula, style: Style) -> bool {
    !words::mentioned(&style.formula(statement)).contains(&name)
}
