//! A proof and its lemmas as programs, and as the text that the checker is given.

use super::names::Names;
use crate::syntax::ast::{self, Ident, Span};
use crate::syntax::{Printer, Style};
use crate::trusted::calculus::*;
use crate::workspace::Workspace;

#[derive(Clone)]
pub struct Lemma {
    /// What its own body and other proofs call it by.
    pub var: Var,
    pub parameters: Vec<(Var, Formula)>,
    pub conclusion: Formula,
    pub body: Term,
}

fn ident(name: Name) -> Ident {
    Ident { name, span: Span::default() }
}

/// With `_` for each variable that is bound and not used.
pub fn tidied(term: &Term) -> Term {
    let hint = |hint: Hint, body: &Term, index: usize, count: usize| {
        let vars: Vec<Var> = (0..count).map(|_| Var::fresh(hint.name, Sort::Value)).collect();
        let opened = body.instantiate(&vars.iter().copied().map(Arg::from).collect::<Vec<_>>());
        if opened.mentions(vars[index]) { hint } else { Hint { name: Name::ANONYMOUS, ..hint } }
    };
    let mut kind = term.kind().map_children(|child, _| deep(|| tidied(child)));
    match &mut kind {
        TermKind::Lam(name, body) => *name = hint(*name, body, 0, 1),
        TermKind::Case(_, branches, _) => {
            branches.iter_mut().for_each(|it| it.payload = hint(it.payload, &it.body, 0, 1))
        }
        TermKind::Split(_, fields, body) => {
            let count = fields.len();
            fields.iter_mut().enumerate().for_each(|(at, field)| field.1 = hint(field.1, body, at, count));
        }
        _ => {}
    }
    Term::new(kind)
}

impl Lemma {
    pub fn statement(&self) -> Formula {
        self.parameters.iter().rfold(self.conclusion.clone(), |rest, (var, domain)| match rest.mentions(*var) {
            true => Formula::product(*var, domain.clone(), Effect::Total, rest),
            false => Formula::arrow(domain.clone(), Effect::Total, rest),
        })
    }

    pub fn text(&self, workspace: &Workspace, style: Style, names: &Names) -> String {
        // A one-letter capital needs no quantifier.
        let mut renaming: Vec<(Var, Arg)> = Vec::new();
        let mut taken = Vec::new();
        for var in self.parameters.iter().flat_map(|(_, formula)| formula.free_vars()) {
            if var.sort == Sort::Predicate(0) && renaming.iter().all(|pair| pair.0 != var) {
                let letter = names.spelled("ABCDEFG", var.sort, &taken);
                taken.push(letter.name);
                renaming.push((var, letter.into()));
            }
        }
        let mut printer = Printer::new(workspace, style);
        let parameters = self.parameters.chunk_by(|a, b| a.1 == b.1).map(|group| ast::Parameter {
            pattern: None,
            names: group.iter().map(|(var, _)| ident(printer.name(*var))).collect(),
            annotation: Some(printer.read_formula(&group[0].1.substitute(&renaming))),
        });
        let binding = ast::Binding {
            name: ident(self.var.name),
            parameters: parameters.collect(),
            result: Some(printer.read_formula(&self.conclusion)),
            body: printer.read_term(&tidied(&self.body)),
        };
        let bindings =
            ast::Bindings { partial: false, recursive: self.body.mentions(self.var), bindings: vec![binding] };
        style.program(&ast::Declaration { kind: ast::DeclarationKind::Let(bindings), span: Span::default(), doc: None })
    }
}
