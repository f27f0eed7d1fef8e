//! What is said when a rule is misused.

use super::Use;
use crate::checker::equiv::Effort;
use crate::checker::typing::Checker;
use crate::checker::{Error, ErrorKind, Message, Piece, message};
use crate::syntax::closest;
use crate::syntax::relation::{self, InferenceRule, Role};
use crate::trusted::calculus::*;
use crate::trusted::kernel::Rule;

fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}

/// `Rule[a, b, …, …]`, with the variables in parentheses.
pub fn in_full(rule: Name, labels: impl Iterator<Item = Name>) -> String {
    let parts = labels.filter_map(|label| match Role::of(label)? {
        (Role::Implicit, _) => None,
        (Role::Premise, _) => Some("…"),
        (_, name) => Some(name.as_str()),
    });
    format!("`{rule}[{}]`", parts.collect::<Vec<_>>().join(", "))
}

/// "`A`, `B` and `C`"
pub fn listed(cases: &[(Name, Formula)]) -> Message {
    let separator = |at: usize| if at + 1 == cases.len() { " and " } else { ", " };
    cases.iter().enumerate().flat_map(|(at, (name, _))| message![separator(at), *name]).skip(1).collect()
}

impl Checker<'_> {
    /// The rule as it was written, with the relation's own parameters.
    fn rule_as_written(&self, used: &Use) -> Option<InferenceRule> {
        let goal = self.head(used.goal);
        let FormulaKind::Named(name, ..) = goal.kind() else { return None };
        let parameters: Vec<Arg> = name.parameters().iter().map(|(binder, _)| binder.fresh().into()).collect();
        relation::rule(name, &parameters, used.rule).filter(|_| !self.mode.speculating)
    }

    pub(super) fn no_such_rule(&self, used: &Use, cases: &[(Name, Formula)]) -> Error {
        let error = self.error(ErrorKind::Type, used.span, message![used.span, " is built by no rule of ", used.goal]);
        error.note(match closest(used.rule, cases.iter().map(|it| it.0)) {
            Some(suggestion) => message!["did you mean ", suggestion, "?"],
            None => {
                [message![if cases.len() == 1 { "its rule is " } else { "its rules are " }], listed(cases)].concat()
            }
        })
    }

    pub(super) fn miscounted(&self, used: &Use, fields: &[(Name, Formula)], count: usize, given: &str) -> Error {
        let premises = fields.iter().filter(|(label, _)| Role::at(*label) == Role::Premise).count();
        let text = format!(" has {}, but {given} {}", counted(premises, "premise"), counted(count, "argument"));
        let mut error = Error::new(ErrorKind::Type, used.span, message!["the rule ", used.rule, text]);
        if let Some(rule) = self.rule_as_written(used) {
            let missing = rule.premises.get(count).cloned().map(Piece::Schema);
            error.notes.extend(missing.map(|it| message!["nothing stands for the premise ", it]));
            error.notes.push(message![used.rule, " is ", Piece::Schema(rule.statement())]);
        }
        if fields.iter().any(|(label, _)| Role::at(*label).is_in_parentheses()) {
            let in_full = in_full(used.rule, fields.iter().map(|it| it.0));
            error.notes.push(message![format!("with its variables, it is written {in_full}")]);
        }
        error
    }

    /// The error for an index that the rule cannot have, whatever its open variables are.
    pub(super) fn clash(&mut self, equations: &[Equation], used: &Use) -> Option<Error> {
        if self.mode.speculating {
            return None;
        }
        equations.iter().find_map(|equation| {
            let refute = |checker: &mut Self| {
                checker.scoped(|it| {
                    it.establish(&equation.negated(), used.span).map(|()| Rule::Top(Term::scissors()).into())
                })
            };
            let is_hopeless = !equation.info().has_unknowns() || self.speculate(refute).is_some();
            let error = is_hopeless.then(|| self.attempt(|it| it.establish(equation, used.span)).err()).flatten()?;
            Some(self.unfit_index(error, equation, used))
        })
    }

    /// The equation is as the goal alone left it. If it is hopeless so, what the premises made of it is beside the point.
    pub(super) fn unfit_index(&mut self, error: Error, equation: &Equation, used: &Use) -> Error {
        let Some(rule) = self.rule_as_written(used).filter(|_| error.kind == ErrorKind::Equation) else { return error };
        let named = |var: Var| (var, Arg::from(Var::fresh(var.name, Sort::Term)));
        let open: Vec<_> = equation.right.unknowns().into_iter().map(named).collect();
        let is_built_alike = self.data_form(&equation.left).and_then(|it| it.as_con()).zip(equation.right.as_con());
        let wanted = match is_built_alike {
            Some(((found, _), (wanted, _))) if found != wanted => equation.right.substitute(&open),
            _ => self.resolve(&equation.right).substitute(&open),
        };
        let goal = self.goal(used.goal, String::new(), used.span, Some(Effort::QUICK));
        let mut note = message!["the rule needs the index ", &equation.left];
        let reduced = self.normal_form(&equation.left);
        if self.shown_term(&reduced) != self.shown_term(&equation.left) {
            note.extend(message![", which reduces to ", &reduced, ","]);
        }
        note.extend(message![" to be ", &wanted]);
        let text = message![
            "the rule ",
            used.rule,
            " concludes ",
            Piece::Schema(rule.conclusion),
            ", which does not fit ",
            used.goal
        ];
        let error = self.error(ErrorKind::Equation, used.span, text).note(self.tidied(note));
        let is_open = self.resolve(&equation.left).info().has_unknowns();
        let advice = "nothing determines the term shown as `_`; write the variables of the rule that has this premise";
        Error { goal: Some(Box::new(goal)), ..if is_open { error.note(message![advice]) } else { error } }
    }
}
