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
    pub measure: Option<Term>,
    pub conclusion: Formula,
    pub body: Term,
    /// Those that have the same number are defined together.
    pub group: Option<usize>,
}

fn ident(name: Name) -> Ident {
    Ident { name, span: Span::default() }
}

/// The calculus has no word for `arith`, so a draft borrows `unit(✂)`, which no program can hold.
pub fn by_arith() -> Term {
    Term::new(TermKind::Unit(Term::scissors()))
}

pub fn by_shred() -> Term {
    Term::new(TermKind::Unit(by_arith()))
}

/// Likewise `δ(t, u)` is `show t ≡ u by arith`.
pub fn shown_by_arith([left, right]: [Term; 2]) -> Term {
    Term::new(TermKind::Delta(left, right))
}

/// Whether the draft says `arith` or `shred`.
pub fn decides(proof: &Term) -> bool {
    matches!(proof.kind(), TermKind::Unit(_)) || proof.children().into_iter().any(|it| deep(|| decides(it)))
}

/// With `shred` for each `arith`.
pub fn shredding(proof: &Term) -> Term {
    match proof.kind() {
        TermKind::Unit(_) => by_shred(),
        kind => Term::new(kind.map_children(|child, _| deep(|| shredding(child)))),
    }
}

/// A draft as the user would write it.
pub fn tree(printer: &mut Printer, proof: &Term) -> ast::Term {
    fn all<'t>(terms: impl IntoIterator<Item = &'t mut ast::Term>) {
        terms.into_iter().for_each(|term| deep(|| spell(term)));
    }
    fn spell(term: &mut ast::Term) {
        use ast::TermKind::*;
        let word = |text: &str| ast::Term::new(Var(Name::new(text)), Span::default());
        match &mut *term.kind {
            Unit(inner) => *term = word(if matches!(*inner.kind, Scissors) { "arith" } else { "shred" }),
            Delta(left, right) => {
                let equation = ast::Equation { left: left.clone(), right: right.clone(), holds: true };
                let formula = ast::Formula::new(ast::FormulaKind::Equation(equation), Span::default());
                *term.kind = Show(formula, Some(word("arith")));
            }
            Fun(_, inner) | Save(_, inner) | Restore(inner, _) => deep(|| spell(inner)),
            Let(bindings, rest) => all(bindings.bindings.iter_mut().map(|it| &mut it.body).chain([rest])),
            Sequence(first, rest) | LetPattern(_, first, rest) => all([first, rest]),
            If(_, yes, no) => all([yes, no]),
            Match(subjects, arms) => all(subjects.iter_mut().chain(arms.iter_mut().map(|it| &mut it.body))),
            App(_, parts) | Con(_, parts) | Tuple(parts) => all(parts),
            Record(fields) => all(fields.iter_mut().map(|it| &mut it.1)),
            _ => {}
        }
    }
    let mut tree = printer.read_term(&tidied(proof));
    spell(&mut tree);
    tree
}

/// With `_` for each variable that is bound and not used.
fn tidied(term: &Term) -> Term {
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

    pub fn is_joined_to(&self, other: &Lemma) -> bool {
        self.group.is_some() && self.group == other.group
    }

    fn binding(&self, workspace: &Workspace, style: Style, names: &Names) -> ast::Binding {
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
        let measure = self.measure.iter().filter(|_| self.body.mentions(self.var));
        ast::Binding {
            name: ident(self.var.name),
            parameters: parameters.collect(),
            measure: measure.map(|it| printer.read_term(it)).collect(),
            result: Some(printer.read_formula(&self.conclusion)),
            body: tree(&mut printer, &self.body),
        }
    }
}

/// One declaration of all these.
pub fn text(group: &[Lemma], workspace: &Workspace, style: Style, names: &Names) -> String {
    let recursive = group.iter().any(|lemma| group.iter().any(|it| lemma.body.mentions(it.var)));
    let bindings = group.iter().map(|lemma| lemma.binding(workspace, style, names)).collect();
    let kind = ast::DeclarationKind::Let(ast::Bindings { partial: false, recursive, bindings });
    style.program(&ast::Declaration { kind, span: Span::default(), doc: None })
}
