//! Case analysis and induction.

use super::constructs::{MOST_UNFOLDINGS, unabbreviated};
use super::namer::Namer;
use super::rules::rules_of;
use super::schemes::call_on_variables;
use super::{HERE, Hole, Moved, atom, made_recursive, spliced, term};
use crate::checker::Goal;
use crate::syntax::ast::{Ident, Span};
use crate::trusted::calculus::*;
use crate::workspace::Failure;

/// Marks the holes that a split has made, until it is known which of them are impossible.
pub const BRANCH: &str = "?'branch";

struct Case {
    pattern: String,
    /// The variables of the pattern that have the type of the whole.
    parts: Vec<Name>,
}

/// The definition around a hole, seen from one of its parameters.
pub struct Recursion {
    pub function: Name,
    /// One that another name hides has none.
    pub arguments: Vec<Name>,
    pub position: usize,
}

enum Split {
    Cases(Vec<Case>),
    /// The pattern of a record.
    Fields(String),
}

/// The type without what only restricts it, and the name of its witness if it is `∃x:A, B`.
pub fn bare(formula: &Formula) -> (Formula, Option<Name>) {
    let (mut formula, mut witness) = (formula.clone(), None);
    for _ in 0..MOST_UNFOLDINGS {
        formula = match formula.kind() {
            FormulaKind::Member(_, inner) | FormulaKind::Restrict(inner, _) => inner.clone(),
            FormulaKind::Exists(binder, body) => {
                witness = Some(binder.name).filter(|_| binder.sort == Sort::Term);
                body.open(binder.fresh())
            }
            FormulaKind::Forall(binder, body) if binder.sort != Sort::Term => body.open(binder.fresh()),
            _ if let Some(inner) = unabbreviated(&formula) => inner,
            _ => break,
        };
    }
    (formula, witness)
}

fn split(formula: &Formula, namer: &mut Namer) -> Option<Split> {
    let (whole, _) = bare(formula);
    let (shape, witness) = match whole.kind() {
        FormulaKind::Named(name, size, args) => bare(&name.unfold(*size, args)),
        _ => bare(formula),
    };
    match shape.kind() {
        FormulaKind::Variant(constructors) => {
            let case = |(name, payload): &(Name, Formula)| namer.branch(|namer| case(*name, payload, &whole, namer));
            Some(Split::Cases(constructors.iter().map(case).collect()))
        }
        FormulaKind::Bottom => Some(Split::Cases(Vec::new())),
        FormulaKind::Record(fields) if is_tuple(fields) => {
            let hints = [witness].into_iter().chain(std::iter::repeat(None));
            let names: Vec<_> = fields.iter().zip(hints).map(|((_, it), hint)| namer.name(hint, it).as_str()).collect();
            Some(Split::Fields(format!("({})", names.join(", "))))
        }
        FormulaKind::Record(fields) if !fields.is_empty() => {
            let field = |(label, it): &(Name, Formula)| format!("{label} = {}", namer.name(Some(*label), it));
            Some(Split::Fields(format!("{{{}}}", fields.iter().map(field).collect::<Vec<_>>().join("; "))))
        }
        _ => None,
    }
}

fn case(constructor: Name, payload: &Formula, whole: &Formula, namer: &mut Namer) -> Case {
    let components = match payload.kind() {
        FormulaKind::Record(fields) if fields.is_empty() || is_tuple(fields) => fields.iter().map(|it| &it.1).collect(),
        _ => vec![payload],
    };
    let is_like_whole = |part: &Formula| match (bare(part).0.kind(), whole.kind()) {
        (FormulaKind::Named(part, ..), FormulaKind::Named(whole, ..)) => part == whole,
        _ => false,
    };
    let mut name = |(index, part): (usize, &&Formula)| match constructor == Name::CONS && index == 0 {
        true if namer.asked.is_empty() => namer.fresh(&["x", "y", "z"]),
        _ => namer.name(None, part),
    };
    let names: Vec<Name> = components.iter().enumerate().map(&mut name).collect();
    let parts = names.iter().zip(components).filter(|(_, part)| is_like_whole(part)).map(|(name, _)| *name).collect();
    let pattern = match &names[..] {
        [] if constructor == Name::NIL => "[]".to_owned(),
        [] => constructor.to_string(),
        [head, tail] if constructor == Name::CONS => format!("{head} :: {tail}"),
        _ => format!("{constructor}[{}]", names.iter().map(|name| name.as_str()).collect::<Vec<_>>().join(", ")),
    };
    Case { pattern, parts }
}

/// `term as names`
fn subject_and_names(text: &str) -> (&str, &str) {
    let text = text.strip_suffix(" as").unwrap_or(text);
    text.rsplit_once(" as ").map_or((text, ""), |(subject, names)| (subject.trim(), names))
}

/// A `match` in which each hole comes after the steps that `steps` gives for its case.
fn matching(subject: &str, cases: &[Case], mut steps: impl FnMut(&Case) -> String) -> String {
    let arms: String = cases.iter().map(|case| format!("\n| {} → {}{BRANCH}", case.pattern, steps(case))).collect();
    format!("match {} with{arms}", atom(subject))
}

impl Hole<'_> {
    /// The term that [`Hole::case`] examines if it is given none.
    pub fn blocker(&self) -> Option<String> {
        self.goal.blocked_on.first().map(|term| self.printer().term(term))
    }

    pub fn case(&self, text: &str) -> Moved {
        let nothing = || "the goal waits on no term; say which to examine, as in `:case n`".to_owned();
        let text = if text.is_empty() { self.blocker().ok_or_else(nothing)? } else { text.to_owned() };
        let (subject, names) = subject_and_names(&text);
        let hole = self.introducing(term(subject)?)?;
        let (_, formula) = hole.type_of(subject)?;
        if rules_of(&formula).is_some() {
            return hole.invert(subject, names, &formula);
        }
        hole.closing_impossible(hole.filled(&match hole.split(subject, names)? {
            Split::Cases(cases) => matching(subject, &cases, |_| String::new()),
            Split::Fields(pattern) => format!("let {pattern} = {subject} in {BRANCH}"),
        }))
    }

    fn split(&self, subject: &str, names: &str) -> Result<Split, Failure> {
        let (inside, formula) = self.type_of(subject)?;
        let mut namer = Namer::new(self, names)?;
        let Some(split) = split(&formula, &mut namer) else {
            let formula = inside.printer().formula(&formula);
            return Err(format!("`{subject}` has type `{formula}`, which has no constructors or fields").into());
        };
        namer.finish().map(|()| split)
    }

    pub fn induct(&self, text: &str) -> Moved {
        let (subject, names) = subject_and_names(text);
        let hole = self.introducing(term(subject)?)?;
        if let Some((function, arguments)) = call_on_variables(subject)
            && let Some(source) = hole.source_of(function)
        {
            return hole.induct_on_call(source, function, &arguments);
        }
        let is_data = |word: &str| {
            hole.variables().any(|(var, it)| var.name.as_str() == word && matches!(it.kind(), FormulaKind::Named(..)))
        };
        if let Some((first, _)) = subject.split_once(' ').filter(|_| subject.split_whitespace().all(is_data)) {
            return Err(format!("induction is on one variable: `:induct {first}`, and then `:case` for another").into());
        }
        let Some((var, formula)) = hole.variables().rfind(|(var, _)| var.name.as_str() == subject) else {
            hole.type_of(subject)?;
            return Err(format!(
                "induction is on a variable of the goal, or on a call of variables; `:case {subject}` examines any term"
            )
            .into());
        };
        let (formula, is_derivation) = (formula.clone(), rules_of(formula).is_some());
        let is_inductive = matches!(bare(&formula).0.kind(), FormulaKind::Named(..));
        let cases = match is_derivation {
            true => Vec::new(),
            false if let (true, Split::Cases(cases)) = (is_inductive, hole.split(subject, names)?) => cases,
            false => return Err(format!("the type of `{subject}` is not recursive; use `:case {subject}`").into()),
        };
        let Some((text, recursion)) = hole.recursion_on(var) else { return hole.with_local_lemma(var)?.induct(text) };
        let hole = Hole { goal: Goal { span: shifted(hole.goal.span, &hole.text, &text), ..hole.goal }, text, ..hole };
        if is_derivation {
            return hole.induct_on_derivation(var, names, &formula, &recursion);
        }
        let call = |part: Name| {
            let usable = recursion.arguments.iter().take_while(|it| hole.is_independent(**it, var));
            let words = usable.enumerate().map(|(at, word)| if at == recursion.position { part } else { *word });
            [recursion.function].into_iter().chain(words).map(Name::as_str).collect::<Vec<_>>().join(" ")
        };
        let mut namer = Namer::new(&hole, "")?;
        let hypotheses = |case: &Case| {
            let name = |namer: &mut Namer, part| match case.parts.len() {
                1 => namer.fresh(&["ih"]),
                _ => namer.fresh(&[format!("ih_{part}")]),
            };
            let calls = |namer: &mut Namer| {
                let step = |part: &Name| format!("let {} = {} in ", name(namer, *part), call(*part));
                case.parts.iter().map(step).collect()
            };
            namer.branch(calls)
        };
        // An earlier argument may be tied to this one by its type. Then the user has to make the calls.
        hole.closing_impossible(hole.filled(&matching(subject, &cases, hypotheses)))
            .or_else(|_| hole.closing_impossible(hole.filled(&matching(subject, &cases, |_| String::new()))))
    }

    /// Whether the argument can be passed on as it is to a call on a part of the variable.
    pub(super) fn is_independent(&self, argument: Name, var: Var) -> bool {
        let formula = self.variables().rfind(|(other, _)| other.name == argument).map(|(_, formula)| formula);
        argument != Name::ANONYMOUS && formula.is_some_and(|formula| !formula.mentions(var))
    }

    /// If the variable is a parameter of a definition around the hole: the text in which that is recursive.
    pub(super) fn recursion_on(&self, var: Var) -> Option<(String, Recursion)> {
        let is_derivation = self.variables().any(|(other, formula)| other == var && rules_of(formula).is_some());
        self.site(|binders, site| {
            let visible = |name: Name| site.bound.iter().rfind(|it| it.name == name).map(|it| it.span);
            let (group, binding) = site.within.last()?;
            let (name, arguments) = (binding.name, binding.arguments());
            let position = arguments.iter().position(|it| Some(it.span) == visible(var.name))?;
            let is_inside = |span: Span| binding.body.span.start <= span.start && span.end <= binding.body.span.end;
            let means_another = |(it, binder): &(Ident, Option<Span>)| {
                it.name == name.name && is_inside(it.span) && *binder != Some(name.span)
            };
            let named = |it: &Ident| if visible(it.name) == Some(it.span) { it.name } else { Name::ANONYMOUS };
            let arguments: Vec<Name> = arguments.iter().map(named).collect();
            let is_reached = is_derivation || arguments[..=position].iter().all(|it| self.is_independent(*it, var));
            let is_callable = is_reached && binding.result.is_some() && !group.partial;
            (is_callable && !binders.uses.iter().any(means_another))
                .then(|| (made_recursive(&self.text, group), Recursion { function: name.name, arguments, position }))
        })?
    }

    /// States the goal as a local lemma about the variable, and goes to its proof. A derivation takes along the
    /// variables among its indices, and the hypotheses about those.
    fn with_local_lemma(&self, var: Var) -> Result<Self, Failure> {
        let mut printer = self.printer();
        let stated =
            self.variables().find(|(other, _)| *other == var).map(|(_, it)| it).filter(|it| rules_of(it).is_some());
        let is_index = |other: Var| other.sort == Sort::Value && stated.is_some_and(|it| it.mentions(other));
        let is_taken = |(other, formula): &(Var, &Formula)| {
            *other == var
                || is_index(*other)
                || (other.name != Name::ANONYMOUS && formula.free_vars().into_iter().any(is_index))
        };
        let mut taken: Vec<_> = self.variables().filter(is_taken).collect();
        taken.sort_by_key(|(other, _)| (!is_index(*other), *other != var));
        let (mut parameters, mut arguments) = (String::new(), String::new());
        for (other, formula) in taken {
            let formula = if other == var { bare(formula).0 } else { formula.clone() };
            parameters += &format!(" ({} : {})", printer.name(other), printer.formula(&formula));
            arguments += &format!(" {}", printer.name(other));
        }
        // The goal as written may speak of the variable only by way of an equation, which the lemma would not have.
        let goal = self.goal.reduced.as_ref().filter(|it| it.mentions(var)).unwrap_or(&self.goal.formula);
        let (name, goal, var) = (Namer::new(self, "")?.fresh(&["lemma"]), printer.formula(goal), var.name);
        let hole = self.understanding(&format!("{goal}{arguments}"));
        let inside = hole.enter(&format!("let {name}{parameters} : {goal} = {HERE} in {name}{arguments}"))?;
        let callable =
            inside.variables().rfind(|(other, _)| other.name == var).and_then(|it| inside.recursion_on(it.0));
        callable.map(|_| inside).ok_or_else(|| format!("cannot do induction on `{var}` here; state a lemma").into())
    }

    /// Puts `✂` in each marked hole whose hypotheses are contradictory, and `?` in the others.
    pub(super) fn closing_impossible(&self, text: String) -> Moved {
        let goals = self.check(&text)?;
        let close = |text: String, (start, _)| {
            let span = Span { start, end: start + BRANCH.len() };
            let mut here = goals.iter().filter(|goal| goal.span.start < span.end && start < goal.span.end);
            spliced(&text, span, if here.all(|goal| goal.contradictory) { self.scissors() } else { "?" })
        };
        Ok(text.rmatch_indices(BRANCH).fold(text.clone(), close))
    }
}

/// Where a span is once the text has grown before it.
pub fn shifted(span: Span, old: &str, new: &str) -> Span {
    Span { start: span.start + new.len() - old.len(), end: span.end + new.len() - old.len() }
}
