//! Proving by moves. A proof is the text of a definition with holes, and a move is a function from a hole to new text.
//!
//! Nothing here changes the workspace, and nothing is trusted: whoever keeps the text has it checked like any other.

mod cases;
mod constructs;
mod lemma;
mod matching;
mod namer;
mod questions;
mod rules;
mod schemes;
mod tidying;

pub use constructs::binding;
pub use questions::{Answer, Verdict};
pub use tidying::{laid_out, polished};

use crate::checker::{Goal, Hypothesis, Rehearsal};
use crate::syntax::ast::{Bindings, Declaration, DeclarationKind, Span};
use crate::syntax::binders::{Binders, Site};
use crate::syntax::{Printer, Style, parse_file, parse_term, words};
use crate::trusted::calculus::{Formula, Name, Var};
use crate::workspace::{Failure, Id, Item, Refusal, Source, Workspace};

/// What messages call the text of a proof.
pub const PROOF: &str = "<proof>";
/// Marks, in a term for [`Hole::enter`], the hole at which the work goes on.
const HERE: &str = "?'here";
/// Names a term whose type is wanted.
const SUBJECT: &str = "it'asked";

/// The text of the definition after a move.
pub type Moved = Result<String, Failure>;

/// One goal of a definition, and the text around it.
#[derive(Clone)]
pub struct Hole<'a> {
    pub workspace: &'a Workspace,
    pub style: Style,
    /// The declaration that the text is to replace.
    id: Option<Id>,
    pub text: String,
    /// Its span is that of the hole in `text`.
    pub goal: Goal,
    /// A hole under a wildcard has a goal for each case, and this is which.
    case: usize,
}

impl<'a> Hole<'a> {
    /// The goal of the item that has this index.
    pub fn new(workspace: &'a Workspace, style: Style, item: &Item, index: usize) -> Option<Hole<'a>> {
        let (mut goal, offset) = (item.goals().get(index)?.clone(), item.outcome.span.start);
        let case = item.goals()[..index].iter().filter(|other| other.span == goal.span).count();
        goal.span = Span { start: goal.span.start - offset, end: goal.span.end - offset };
        Some(Hole { workspace, style, id: Some(item.passage.id), text: item.passage.text().to_owned(), goal, case })
    }

    /// A goal of a definition that would come after all that is in scope. Its hole has `case` goals before it.
    pub fn within(workspace: &'a Workspace, style: Style, text: &str, goal: &Goal, case: usize) -> Hole<'a> {
        Hole { workspace, style, id: None, text: text.to_owned(), goal: goal.clone(), case }
    }

    /// The text with a term in the hole, and with `rec` if the term calls the definition.
    pub fn filled(&self, term: &str) -> String {
        let text = self.with(term);
        let Some(group) = definition(&text).filter(|group| !group.recursive) else { return text };
        let calls = |group: &Bindings| {
            let is_member = |name| group.bindings.iter().any(|binding| binding.name.name == name);
            Binders::of(group).uses.iter().any(|(name, binder)| binder.is_none() && is_member(name.name))
        };
        // If it did so before, it means an earlier definition of its name.
        match calls(&group) && !definition(&self.text).is_some_and(|old| calls(&old)) {
            true => made_recursive(&text, &group),
            false => text,
        }
    }

    /// With parentheses only if the text would be read otherwise without them.
    fn with(&self, term: &str) -> String {
        let line = self.text[..self.goal.span.start].rsplit('\n').next().unwrap_or_default();
        let term = term.replace('\n', &format!("\n{}", " ".repeat(line.chars().count() + 1)));
        let [bare, wrapped] =
            [term.clone(), format!("({term})")].map(|term| spliced(&self.text, self.goal.span, &term));
        let reading = |text: &str| parsed(text).map(|declaration| Style::default().declaration(&declaration));
        if reading(&bare).is_some_and(|bare| Some(bare) == reading(&wrapped)) { bare } else { wrapped }
    }

    /// The goals of a text that would be accepted in place of this one.
    pub fn check(&self, text: &str) -> Result<Vec<Goal>, Refusal> {
        let source = Source::new(PROOF, text);
        let Rehearsal { goals, objection } = self.workspace.rehearse(self.id, &source)?;
        objection.map_or(Ok(goals), |error| Err(Refusal::new(&source, error)))
    }

    pub fn accepts(&self, term: &str) -> bool {
        self.check(&self.filled(term)).is_ok()
    }

    /// Fills the hole with a term that holds [`HERE`], and goes there.
    fn enter(&self, term: &str) -> Result<Hole<'a>, Failure> {
        self.at_mark(self.filled(term))
    }

    fn at_mark(&self, text: String) -> Result<Hole<'a>, Failure> {
        Hole::marked(self.workspace, self.style, self.id, self.case, text)
    }

    fn marked(
        workspace: &'a Workspace,
        style: Style,
        id: Option<Id>,
        case: usize,
        text: String,
    ) -> Result<Hole<'a>, Failure> {
        let goals = workspace.rehearse(id, &Source::new(PROOF, &text))?.goals;
        let marked = goals.into_iter().filter(|goal| goal.name == HERE[1..]).take(case + 1);
        let goal = marked.last().ok_or("the checker never comes to that place")?;
        Ok(Hole { workspace, style, id, text, goal, case })
    }

    /// The type of a term here. Its variables are those of the hole that comes with it, which is only for looking at.
    pub fn type_of(&self, term: &str) -> Result<(Hole<'a>, Formula), Failure> {
        let known = self.variables().rev().find(|(var, _)| var.name.as_str() == term);
        if let Some((_, formula)) = known {
            return Ok((self.clone(), formula.clone()));
        }
        let inside = self.enter(&format!("let {SUBJECT} = {term} in {HERE}"))?;
        let formula = inside.variables().find(|(var, _)| var.name == Name::new(SUBJECT)).map(|(_, it)| it.clone());
        Ok((inside, formula.ok_or_else(|| format!("`{term}` has no type here"))?))
    }

    /// Those that stand for values, with their types.
    fn variables(&self) -> impl DoubleEndedIterator<Item = (Var, &Formula)> {
        self.goal.hypotheses.iter().filter_map(|hypothesis| match hypothesis {
            Hypothesis::Value(var, formula) | Hypothesis::Recursive(var, formula) => Some((*var, formula)),
            _ => None,
        })
    }

    /// It gives variables the names under which the goal is shown.
    pub fn printer(&self) -> Printer<'a> {
        self.workspace.printer_for(&self.goal, self.style.one_line().in_full())
    }

    /// Lets `look` see what surrounds the hole.
    fn site<T>(&self, look: impl FnOnce(&Binders, &Site) -> T) -> Option<T> {
        let group = definition(&self.text)?;
        let binders = Binders::of(&group);
        let Span { start, end } = self.goal.span;
        let site = binders.holes.iter().find(|site| site.span.start < end && start < site.span.end)?;
        Some(look(&binders, site))
    }

    fn scissors(&self) -> &'static str {
        self.style.pick("✂", "8<")
    }
}

/// What the user gave as a term, if it is one, ready to be put inside another.
pub fn term(text: &str) -> Result<&str, Refusal> {
    parse_term(text).map_err(|error| Refusal::syntax(&Source::typed(text), error))?;
    Ok(words::up_to_last_token(text))
}

/// A term in parentheses, unless it is a name or a hole.
fn atom(term: &str) -> String {
    if term == "?" || words::is_variable(term) { term.to_owned() } else { format!("({term})") }
}

fn parsed(text: &str) -> Option<Declaration> {
    let [declaration] = <[_; 1]>::try_from(parse_file(text)).ok()?;
    declaration.ok()
}

pub fn definition(text: &str) -> Option<Bindings> {
    if let DeclarationKind::Let(bindings) = parsed(text)?.kind { Some(bindings) } else { None }
}

fn spliced(text: &str, span: Span, new: &str) -> String {
    [&text[..span.start], new, &text[span.end..]].concat()
}

fn made_recursive(text: &str, group: &Bindings) -> String {
    let start = group.bindings[0].name.span.start;
    spliced(text, Span { start, end: start }, if group.recursive { "" } else { "rec " })
}
