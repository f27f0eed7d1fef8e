//! The first move of a proof, as the command that makes it.

use super::Filled;
use super::draft::{by_arith, by_shred};
use super::polish::as_sequence;
use crate::syntax::{Printer, Style};
use crate::trusted::calculus::*;
use crate::workspace::Workspace;

impl Filled {
    pub fn first_move(&self, workspace: &Workspace, style: Style) -> String {
        let mut printer = Printer::new(workspace, style.one_line());
        let hole = || Term::new(TermKind::Hole(0));
        if let Some((call, _)) = as_sequence(&self.proof) {
            if let TermKind::Delta(left, right) = call.kind() {
                let claim = Formula::equation(Equation::equal(left.clone(), right.clone()));
                return format!(":have {}", printer.formula(&claim));
            }
            let new = self.found.iter().find(|it| call.spine().0.as_var() == Some(it.var));
            return match new {
                Some(lemma) => format!(":prove {} : {}", lemma.var.name, printer.formula(&lemma.statement())),
                None => format!(":use {}", printer.term(call)),
            };
        }
        match self.proof.kind() {
            TermKind::Scissors => printer.term(&self.proof),
            _ if self.proof == by_arith() => "arith".to_owned(),
            _ if self.proof == by_shred() => "shred".to_owned(),
            TermKind::Lam(..) => ":intro".to_owned(),
            TermKind::Save(stack, _) => format!(":save-stack {}", stack.name),
            TermKind::Case(subject, ..) if self.is_recursive && subject.as_var().is_some() => {
                format!(":induct {}", printer.term(subject))
            }
            TermKind::Case(subject, ..) | TermKind::Split(subject, ..) => format!(":case {}", printer.term(subject)),
            TermKind::App(function, bound) if matches!(function.kind(), TermKind::Lam(..)) => {
                format!(":use {}", printer.term(bound))
            }
            TermKind::App(..) => {
                let (function, arguments) = self.proof.spine();
                format!(":fill {}", printer.term(&Term::apps(function.clone(), arguments.iter().map(|_| hole()))))
            }
            TermKind::Record(parts)
                if self.gives_witness
                    && let [(_, witness), _] = &parts[..] =>
            {
                format!(":fill ({}, ?)", printer.term(witness))
            }
            kind => {
                let outline = kind.map_children(|part, _| if part.as_var().is_some() { part.clone() } else { hole() });
                format!(":fill {}", printer.term(&Term::new(outline)))
            }
        }
    }
}
