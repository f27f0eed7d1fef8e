//! Using a lemma, a hypothesis or a recursive call, at the arguments that the goal suggests.

use super::matching::{Fit, Input, Instance, Statement, equations};
use super::namer::Namer;
use super::{Hole, Moved, term};
use crate::checker::{Hypothesis, is_statement};
use crate::syntax::ast::{self, TermKind as Tree};
use crate::syntax::parse_term;
use crate::syntax::relation::Role;
use crate::trusted::calculus::*;
use crate::workspace::Failure;

/// How many instances are put to the checker.
const MOST_CANDIDATES: usize = 12;

/// A lemma with its arguments. A premise is `None` until it is known whether `✂` proves it.
#[derive(Clone)]
struct Call {
    head: String,
    arguments: Vec<Option<String>>,
}

impl Call {
    fn text(&self) -> String {
        let arguments = self.arguments.iter().map(|argument| argument.as_deref().unwrap_or("?"));
        [self.head.as_str()].into_iter().chain(arguments).collect::<Vec<_>>().join(" ")
    }
}

fn mentions_left_out(term: &Term) -> bool {
    term.info().unfinished || term.free_vars().iter().any(|var| Role::of(var.name).is_some())
}

impl<'a> Hole<'a> {
    pub fn use_lemma(&self, text: &str) -> Moved {
        let text = term(text)?;
        if let Ok(Tree::Con(constructor, arguments)) = parse_term(text).as_ref().map(|it| &*it.kind) {
            return if arguments.is_empty() { self.use_constructor(*constructor) } else { self.fill(text) };
        }
        let hole = self.introducing(text)?;
        let (inside, formula) = hole.lemma_type(text)?;
        let readings = Statement::readings(&formula);
        if readings.iter().any(|it| !equations(&it.conclusion).is_empty())
            && let Some(under) = hole.under_quantifiers()
        {
            return under.use_lemma(text);
        }
        let mut refusal = None;
        // An equation is added to what is known, and `✂` draws the conclusion. Anything else may be the goal itself.
        for statement in readings.iter().filter(|it| !matches!(it.conclusion.kind(), FormulaKind::Restrict(..))) {
            let is_absurd = statement.conclusion == Formula::bottom();
            let Some(instance) = statement.concluding(&inside.goal).or_else(|| is_absurd.then(Instance::default))
            else {
                continue;
            };
            match hole.calling(inside.call(text, statement, &instance), str::to_owned) {
                Ok(moved) => return Ok(moved),
                Err(failure) => refusal = refusal.or(Some(failure)),
            }
        }
        let Some(statement) = readings.last() else { return hole.fill(text) };
        let name = Namer::new(&hole, "")?.name(None, &statement.conclusion);
        let step = |call: &str| match statement.conclusion.kind() {
            FormulaKind::Restrict(inner, _) if *inner == Formula::top() => format!("{call}; ?"),
            _ => format!("let {name} = {call} in ?"),
        };
        if !statement.inputs.is_empty() && !is_statement(&statement.conclusion) {
            let (stated, goal) = (&statement.conclusion, &inside.goal.formula);
            let [stated, goal] = [stated, goal].map(|it| inside.printer().formula(it));
            let advice = format!("`:have {name} = {text} …` names a result of it");
            return Err(
                refusal.unwrap_or(format!("`{text}` gives `{stated}`, and the goal is `{goal}`; {advice}").into())
            );
        }
        hole.calling(hole.chosen(&inside, text, statement, &step)?, step)
    }

    /// The hypotheses and the definitions that say something of the goal, best first, each with a call to try.
    pub fn fitting(&self, definitions: &[(Global, &Formula)]) -> Vec<(Name, Formula, String)> {
        let is_usable = |global: &Global| {
            let scope = || self.workspace.scope_at(self.id, &[global.name].into_iter().collect());
            !global.unfinished || scope().value(global.name) == Some(*global)
        };
        let local = self.variables().filter(|(var, it)| var.name != Name::ANONYMOUS && equations(it).is_empty());
        let defined = definitions.iter().filter(|(global, _)| is_usable(global)).map(|(global, it)| (global.name, *it));
        let fit = |(name, formula): (Name, &Formula)| {
            let statement =
                Statement::readings(formula).pop().filter(|it| is_statement(&it.conclusion) && !it.fits_anything())?;
            let whole = statement.concluding(&self.goal).filter(|it| statement.missing(it).is_empty());
            let calls = whole.map(|it| (Fit::Whole, it)).into_iter();
            let calls = calls.chain(statement.instances(&self.goal)).filter(|(fit, _)| *fit < Fit::Hypothesis);
            let mut calls =
                calls.take(MOST_CANDIDATES).map(|(fit, it)| (fit, self.call(name.as_str(), &statement, &it).text()));
            let is_recursive =
                self.goal.hypotheses.iter().any(|it| matches!(it, Hypothesis::Recursive(var, _) if var.name == name));
            let (fit, call) = calls.find(|(_, call)| !is_recursive || self.accepts(&format!("{call}; ?")))?;
            Some((fit, (name, formula.clone(), call)))
        };
        let mut found: Vec<_> = local.map(|(var, it)| (var.name, it)).chain(defined).filter_map(fit).collect();
        found.sort_by_key(|(fit, _)| *fit);
        found.into_iter().map(|(_, found)| found).collect()
    }

    /// A defined name is taken at the type that it was given.
    fn lemma_type(&self, text: &str) -> Result<(Hole<'a>, Formula), Failure> {
        let (workspace, name) = (self.workspace, Name::new(text));
        let is_local = self.shown().iter().any(|(_, shown)| *shown == name);
        let is_own = self.site(|_, site| site.within.iter().any(|(_, it)| it.name.name == name)).unwrap_or(false);
        let global = workspace.scope_at(self.id, &[name].into_iter().collect()).value(name);
        match global.filter(|_| !is_local && !is_own).and_then(|global| workspace.environment().definition(global)) {
            Some(definition) => Ok((self.clone(), definition.formula.clone())),
            None => self.type_of(text),
        }
    }

    fn call(&self, head: &str, statement: &Statement, instance: &Instance) -> Call {
        let printer = &mut self.printer();
        let given = |var: Var| Some(format!("{} := {}", var.name, printer.term(instance.term(var)?)));
        let implicit: Vec<_> = statement.implicit().filter_map(given).collect();
        let head = match parse_term(head).map(|it| matches!(*it.kind, Tree::Var(_) | Tree::App(..))) {
            _ if !implicit.is_empty() => format!("({head})[{}]", implicit.join("; ")),
            Ok(true) => head.to_owned(),
            _ => format!("({head})"),
        };
        let argument = |input: &Input| match input {
            // No name stands for a rule's variable that its pattern leaves out.
            Input::Argument(var) if instance.term(*var).is_some_and(mentions_left_out) => Some("_".to_owned()),
            Input::Argument(var) if instance.term(*var).is_none() && statement.is_index(*var) => Some("_".to_owned()),
            Input::Argument(var) => {
                let term = instance.term(*var).map(|term| printer.read_term(term));
                Some(term.map_or("?".to_owned(), |term: ast::Term| printer.style.argument(&term)))
            }
            Input::Premise(formula) if !equations(formula).is_empty() => None,
            Input::Premise(formula) => Some(self.proof_of(&formula.substitute(&instance.0)).unwrap_or("?").to_owned()),
        };
        Call { head, arguments: statement.inputs.iter().map(argument).collect() }
    }

    /// A hypothesis that states just this.
    fn proof_of(&self, formula: &Formula) -> Option<&'static str> {
        let is_proof = |(var, stated): &(Var, &Formula)| *stated == formula && var.name != Name::ANONYMOUS;
        self.variables().rfind(is_proof).filter(|_| is_statement(formula)).map(|(var, _)| var.name.as_str())
    }

    /// The text with the call, in which `✂` proves the premises that it can.
    fn calling(&self, mut call: Call, step: impl Fn(&str) -> String) -> Moved {
        let hole = self.understanding(&call.text());
        hole.check(&hole.filled(&step(&call.text())))?;
        for index in 0..call.arguments.len() {
            let mut bolder = call.clone();
            if bolder.arguments[index].replace(self.scissors().to_owned()).is_none()
                && hole.accepts(&step(&bolder.text()))
            {
                call = bolder;
            }
        }
        Ok(hole.filled(&step(&call.text())))
    }

    /// The one instance that finishes the goal, or else the only one that fits it best.
    fn chosen(
        &self,
        inside: &Hole,
        head: &str,
        statement: &Statement,
        step: &dyn Fn(&str) -> String,
    ) -> Result<Call, Failure> {
        let missing = statement.missing(&Instance::default());
        if missing.is_empty() && statement.implicit().next().is_none() {
            return Ok(inside.call(head, statement, &Instance::default()));
        }
        let (mut refusal, mut usable) = (None, Vec::<(Fit, Call)>::new());
        for (fit, instance) in statement.instances(&inside.goal).into_iter().take(MOST_CANDIDATES) {
            let call = inside.call(head, statement, &instance);
            let (hole, step) = (self.understanding(&call.text()), step(&call.text()));
            match hole.check(&hole.filled(&step)) {
                Ok(_)
                    if hole.accepts(
                        &step.rsplit_once('?').map(|(before, _)| before.to_owned() + "✂").unwrap_or_default(),
                    ) =>
                {
                    return Ok(call);
                }
                Ok(_) => usable.push((fit, call)),
                Err(error) => refusal = refusal.or(Some(error)),
            }
        }
        let best: Vec<_> = usable.iter().take_while(|(fit, _)| *fit == usable[0].0).map(|(_, call)| call).collect();
        match (&best[..], refusal) {
            ([only], _) => Ok(Call::clone(only)),
            ([], Some(refusal)) => Err(refusal.into()),
            ([], None) => {
                let mut printer = inside.printer();
                let stated = printer.formula(&statement.conclusion);
                let names: String = missing.iter().map(|var| format!(" {}", printer.name(*var))).collect();
                let advice = format!("give its arguments, as in `:use {head}{names}`");
                Err(format!("`{head}` states `{stated}`, which says nothing new of any term in the goal; {advice}")
                    .into())
            }
            _ => {
                let ways: String = best.iter().map(|call| format!("\n  :use {}", call.text())).collect();
                Err(format!("`{head}` fits the goal in more than one way; choose:{ways}").into())
            }
        }
    }
}
