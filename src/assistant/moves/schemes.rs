//! Induction that follows a function's own recursion: its tests become the cases, and its calls the hypotheses.

use super::cases::{BRANCH, shifted};
use super::namer::Namer;
use super::{Hole, Moved, atom, definition, spliced};
use crate::checker::{Entry, Goal};
use crate::syntax::ast::{Binding, Ident, Span, Term, TermKind};
use crate::syntax::binders::Binders;
use crate::syntax::parse_term;
use crate::trusted::calculus::{Name, Var, deep};
use crate::workspace::Failure;

/// A function's text, being turned into that of a proof.
struct Scheme<'s, 'h, 'a> {
    text: &'s str,
    function: &'s Binding,
    binders: &'s Binders<'s>,
    /// What stands for the variable at each of these places.
    renamed: Vec<(Span, Name)>,
    /// The lemma and its arguments. Each that the function is given comes with its position there.
    lemma: Vec<(Name, Option<usize>)>,
    namer: Namer<'h, 'a>,
}

fn contains(outer: Span, inner: Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

/// A parameter of the definition, and which argument of a call gives it, if any.
type Passed = (Name, Option<usize>);

impl Scheme<'_, '_, '_> {
    fn quoted(&self, span: Span) -> String {
        let inside = self.renamed.iter().filter(|(place, _)| contains(span, *place));
        let rename = |text: String, (place, name): &(Span, Name)| {
            spliced(&text, Span { start: place.start - span.start, end: place.end - span.start }, name.as_str())
        };
        inside.rfold(self.text[span.start..span.end].to_owned(), rename)
    }

    /// A step for each recursive call in the term that needs no variable from inside it, innermost first.
    fn hypotheses(&mut self, within: Span) -> String {
        let is_own = |head: &Term| self.binders.uses_of(self.function.name).any(|it| it == head.span);
        let is_outside = |call: Span| {
            let mut uses = self.binders.uses.iter().filter(|(it, _)| contains(call, it.span));
            uses.all(|(_, binder)| binder.is_none_or(|it| !contains(within, it) || contains(call, it)))
        };
        let terms = || self.binders.terms.iter().filter(|term| contains(within, term.span));
        let mut calls: Vec<(Span, String)> = Vec::new();
        for term in terms() {
            let TermKind::App(head, arguments) = &*term.kind else { continue };
            if !is_own(head) || !is_outside(term.span) {
                continue;
            }
            let word = |(name, position): &(Name, Option<usize>)| match position {
                Some(at) => Some(atom(&self.quoted(arguments.get(*at)?.span))),
                None => Some(name.to_string()),
            };
            let reasons = terms().filter_map(|it| match &*it.kind {
                TermKind::By(inner, proof) if contains(inner.span, term.span) && is_outside(proof.span) => Some(proof),
                _ => None,
            });
            let words = self.lemma.iter().map_while(word).collect::<Vec<_>>().join(" ");
            let call = reasons.fold(words, |call, proof| format!("({call} by {})", self.quoted(proof.span)));
            if calls.iter().all(|(_, other)| *other != call) {
                calls.push((term.span, call));
            }
        }
        calls.sort_by_key(|(span, _)| span.end);
        calls.iter().map(|(_, call)| format!("let {} = {call} in ", self.namer.fresh(&["ih"]))).collect()
    }

    fn proof(&mut self, term: &Term) -> String {
        let before = |inner: &Term| Span { start: term.span.start, end: inner.span.start };
        deep(|| match &*term.kind {
            TermKind::Match(subjects, arms) => {
                let subjects = subjects[0].span.to(subjects[subjects.len() - 1].span);
                let mut text = format!("{}(match {} with", self.hypotheses(subjects), self.quoted(subjects));
                for arm in arms {
                    let last = arm.guard.as_ref().map_or(arm.patterns[arm.patterns.len() - 1].span, |it| it.span);
                    text += &format!("\n| {} → {}", self.quoted(arm.patterns[0].span.to(last)), self.branch(&arm.body));
                }
                text + ")"
            }
            TermKind::If(test, yes, no) => {
                let (steps, test) = (self.hypotheses(test.span), self.quoted(test.span));
                format!("{steps}if {test}\nthen ({})\nelse ({})", self.branch(yes), self.branch(no))
            }
            TermKind::Let(_, rest) | TermKind::LetPattern(_, _, rest) | TermKind::Sequence(_, rest) => {
                let step = self.quoted(before(rest));
                let step = step.trim_start_matches('(').trim_end_matches(['(', ' ', '\n']);
                format!("{}{step} {}", self.hypotheses(before(rest)), self.proof(rest))
            }
            _ => self.hypotheses(term.span) + BRANCH,
        })
    }

    /// The names that a branch takes are free again in the next.
    fn branch(&mut self, body: &Term) -> String {
        let namer = self.namer.clone();
        let proof = self.proof(body);
        self.namer = namer;
        proof
    }
}

/// The function's name and its arguments, if the text is a call on variables.
pub fn call_on_variables(text: &str) -> Option<(Name, Vec<Name>)> {
    let name = |term: &Term| if let TermKind::Var(name) = *term.kind { Some(name) } else { None };
    let term = parse_term(text).ok()?;
    let TermKind::App(head, arguments) = &*term.kind else { return None };
    Some((name(head)?, arguments.iter().map(name).collect::<Option<_>>()?))
}

impl Hole<'_> {
    /// The text of the declaration that defines the name.
    pub(super) fn source_of(&self, function: Name) -> Option<&str> {
        let global = self.workspace.scope().value(function)?;
        let defines = |entry: &Entry| matches!(entry, Entry::Value(it) if *it == global);
        let is_hidden = self.variables().any(|(var, _)| var.name == function);
        self.workspace.declarations().rfind(|it| !is_hidden && it.entries.iter().any(defines)).map(|it| it.text())
    }

    pub(super) fn induct_on_call(&self, source: &str, name: Name, arguments: &[Name]) -> Moved {
        let group = definition(source).filter(|group| group.recursive);
        let group = group.ok_or_else(|| format!("`{name}` is not recursive; `:case` examines any term"))?;
        let [function] = &group.bindings[..] else {
            return Err(
                format!("`{name}` is defined with others, so each of them needs a lemma; use `let rec … and`").into()
            );
        };
        if group.partial {
            return Err(format!("`{name}` need not terminate, so its recursion is no induction").into());
        }
        let parameters = function.arguments();
        if parameters.len() != arguments.len()
            || (1..arguments.len()).any(|at| arguments[..at].contains(&arguments[at]))
        {
            return Err(
                format!("give `{name}` a different variable for each of its {} parameters", parameters.len()).into()
            );
        }
        let (hole, lemma) = self.recursion_over(arguments)?;
        let (binders, mut namer) = (Binders::of(&group), Namer::new(&hole, "")?);
        let mut renamed = Vec::new();
        for binder in binders.declared.iter().filter(|it| it.name != Name::ANONYMOUS) {
            let is_taken = hole.variables().any(|(var, _)| var.name == binder.name) || lemma[0].0 == binder.name;
            let name = match parameters.iter().position(|it| it.span == binder.span) {
                Some(at) => arguments[at],
                None if is_taken => namer.fresh(&[format!("{}'", binder.name)]),
                None => binder.name,
            };
            namer.reserve(Some(name));
            renamed.extend(binders.uses_of(*binder).chain([binder.span]).map(|span| (span, name)));
        }
        renamed.sort_by_key(|(span, _)| span.start);
        renamed.dedup_by_key(|(span, _)| span.start);
        let mut body = &function.body;
        while let TermKind::Fun(_, inner) = &*body.kind {
            body = inner;
        }
        let mut scheme = Scheme { text: source, function, binders: &binders, renamed, lemma, namer };
        let proof = scheme.proof(body);
        let measure: Vec<String> = function.measure.iter().map(|part| scheme.quoted(part.span)).collect();
        hole.closing_impossible(hole.with_measure(&measure).filled(&proof))
    }

    /// The hole in a recursive definition, and that definition's name and arguments, as far as a call can give them.
    fn recursion_over(&self, arguments: &[Name]) -> Result<(Self, Vec<Passed>), Failure> {
        let variable = |name: &Name| self.variables().rfind(|(var, _)| var.name == *name).map(|(var, _)| var);
        let vars: Vec<Var> = arguments.iter().filter_map(variable).collect();
        let found: Option<Vec<_>> = vars.iter().map(|var| self.recursion_on(*var)).collect();
        let Some((text, recursion)) = found.filter(|_| vars.len() == arguments.len()).and_then(|mut all| all.pop())
        else {
            return Err("the arguments of the call must be parameters of the statement that is being proved"
                .to_owned()
                .into());
        };
        let position = |name: Name| arguments.iter().position(|it| *it == name);
        let is_usable =
            |name: &&Name| position(**name).is_some() || vars.iter().all(|var| self.is_independent(**name, *var));
        let usable = recursion.arguments.iter().take_while(is_usable).map(|name| (*name, position(*name)));
        let lemma = [(recursion.function, None)].into_iter().chain(usable).collect();
        let goal = Goal { span: shifted(self.goal.span, &self.text, &text), ..self.goal.clone() };
        Ok((Hole { goal, text, ..self.clone() }, lemma))
    }

    /// Gives the definition around the hole this measure, unless it has one.
    fn with_measure(&self, measure: &[String]) -> Self {
        let after_parameters = self.site(|_, site| {
            let (_, binding) = site.within.last().filter(|(_, it)| it.measure.is_empty() && !measure.is_empty())?;
            let last: Ident = *binding.parameters.last()?.names.last()?;
            let head = &self.text[last.span.end..binding.result.as_ref()?.span.start];
            Some(last.span.end + head[..head.rfind(':')?].trim_end().len())
        });
        let Some(start) = after_parameters.flatten() else { return self.clone() };
        let text = spliced(&self.text, Span { start, end: start }, &format!(" {{measure {}}}", measure.join(", ")));
        Hole {
            goal: Goal { span: shifted(self.goal.span, &self.text, &text), ..self.goal.clone() },
            text,
            ..self.clone()
        }
    }
}
