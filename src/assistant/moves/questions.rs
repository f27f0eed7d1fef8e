//! Questions about terms under a goal's hypotheses. Each is put to the checker as a step that is then thrown away.

use super::{HERE, Hole};
use crate::checker::{Goal, WHY};
use crate::syntax::ast::FormulaKind as Tree;
use crate::syntax::{Style, parse_formula, words};
use crate::trusted::calculus::{FormulaKind, Name};
use crate::workspace::{Failure, Refusal, Source, Workspace};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Proved,
    Refuted,
    Unknown,
}

#[derive(Clone)]
pub struct Answer {
    pub verdict: Verdict,
    /// Whichever of the question and its negation was proved, with its argument; or else the question.
    pub goal: Goal,
}

impl<'a> Hole<'a> {
    /// A goal that belongs to no declaration, with these parameters as its context.
    pub fn apart(
        workspace: &'a Workspace,
        style: Style,
        parameters: &str,
        statement: &str,
    ) -> Result<Hole<'a>, Failure> {
        Hole::marked(workspace, style, None, 0, format!("let context'asked {parameters} : {statement} = {HERE}"))
    }

    pub fn is_contradictory(&self) -> bool {
        self.accepts("(✂ : ⊥); ?")
    }

    /// Whether the text uses a name that the goal binds, or would once its quantifiers were introduced.
    pub fn is_spoken_of(&self, text: &str) -> bool {
        let (mentioned, hole) = (words::mentioned(text), self.introducing(text));
        let is_mentioned = |(_, name): &(_, Name)| mentioned.contains(name);
        hole.is_ok_and(|hole| hole.shown().iter().any(is_mentioned))
    }

    /// The formula as a goal under the same hypotheses.
    pub fn stating(&self, formula: &str) -> Result<Hole<'a>, Failure> {
        self.introducing(formula)?.enter(&format!("({HERE} : {formula}); ?"))
    }

    /// A verdict is given only if the kernel confirms it.
    pub fn decide(&self, text: &str) -> Result<Answer, Failure> {
        let mut question = parse_formula(text).map_err(|error| Refusal::syntax(&Source::typed(text), error))?;
        let Tree::Equation(equation) = &mut *question.kind else {
            return Err("ask about an equation or an inequation, as in `:equiv 0 + n ≡ n`".into());
        };
        equation.holds = !equation.holds;
        let (text, negation) = (words::up_to_last_token(text), self.style.one_line().formula(&question));
        let (hole, goal) = (self.introducing(text)?, self.stating(text)?.goal);
        for (claim, verdict) in [(text, Verdict::Proved), (&negation, Verdict::Refuted)] {
            if hole.accepts(&format!("(✂ : {claim}); ?")) {
                let goals = hole.check(&hole.filled(&format!("(?{WHY} : {claim}); ?")))?;
                return Ok(Answer { verdict, goal: goals.into_iter().find(|goal| goal.name == WHY).unwrap_or(goal) });
            }
        }
        Ok(Answer { verdict: Verdict::Unknown, goal })
    }

    pub fn decide_goal(&self) -> Result<Answer, Failure> {
        let hole = self.under_quantifiers().unwrap_or_else(|| self.clone());
        match hole.goal.formula.kind() {
            FormulaKind::Restrict(_, equation) => hole.decide(&hole.printer().equation(equation)),
            _ => Err("the goal is no equation; ask about one with `:equiv t ≡ u`".into()),
        }
    }

    /// The term as far as it evaluates, and why it goes no further if it is no value.
    pub fn reduce(&self, term: &str) -> Result<(String, Option<String>), Failure> {
        let hole = self.stating(&format!("({0}) ≡ ({0})", super::term(term)?))?;
        match hole.goal.reduced.as_ref().unwrap_or(&hole.goal.formula).kind() {
            FormulaKind::Restrict(_, equation) if !hole.goal.contradictory => {
                let obstacle = match hole.goal.cut_short {
                    true => Some("cut short: it loops, or takes very long".to_owned()),
                    false => hole.blocker().map(|blocker| format!("waits on {blocker}")),
                };
                Ok((self.workspace.printer_for(&hole.goal, self.style).term(&equation.left), obstacle))
            }
            _ => Err("the hypotheses are contradictory, so this is equivalent to every term".into()),
        }
    }

    /// `term : type`
    pub fn typing(&self, term: &str) -> Result<String, Failure> {
        let typed = self.introducing(term)?.type_of(super::term(term)?);
        let (inside, formula) = typed.map_err(|failure| failure.pointing_into(term))?;
        Ok(self.style.judgement(term, &inside.printer().read_formula(&formula)))
    }
}
