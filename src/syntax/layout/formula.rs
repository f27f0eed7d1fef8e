//! The layout of formulas.

use super::term::{self, Follow};
use super::{Doc, Layout};
use crate::syntax::ast::*;
use crate::trusted::calculus::deep;
use pretty::DocAllocator;

/// How tightly a formula holds together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Arrow,
    Iff,
    Sum,
    Product,
    Equation,
    Restriction,
    Negation,
    Atomic,
}

fn level(formula: &Formula) -> Level {
    use FormulaKind::*;
    match &*formula.kind {
        Forall(..) | Exists(..) | Least(..) | Greatest(..) | Arrow(..) | Dependent(..) | Lambda(..) => Level::Arrow,
        Iff(..) => Level::Iff,
        Or(..) => Level::Sum,
        Product(_) => Level::Product,
        Equation(_) | Member(..) => Level::Equation,
        Restrict(..) => Level::Restriction,
        Not(_) => Level::Negation,
        Top | Bottom | Named { .. } | Record(_) | Variant(_) | Subset(..) | Structure(..) => Level::Atomic,
    }
}

impl<'a> Layout<'a> {
    /// Quantifiers and premises fill the lines, and then comes the conclusion.
    pub fn formula(self, mut formula: &Formula) -> Doc<'a> {
        use FormulaKind::*;
        let mut parts = Vec::new();
        loop {
            let (part, rest) = match &*formula.kind {
                Forall(names, domain, body) => (self.quantifier(self.symbol("∀", "forall "), names, domain), body),
                Exists(names, domain, body) => (self.quantifier(self.symbol("∃", "exists "), names, domain), body),
                Least(name, body) => (self.quantifier(self.symbol("μ", "mu "), &[*name], &None), body),
                Greatest(name, body) => (self.quantifier(self.symbol("ν", "nu "), &[*name], &None), body),
                Arrow(from, arrow, to) => (self.formula_at(from, Level::Sum).append(self.arrow(*arrow)), to),
                Dependent(names, from, arrow, to) => (self.typed_names(names, from).append(self.arrow(*arrow)), to),
                Lambda(names, body) => {
                    (self.text("fun ").append(self.names(names, " ")).append(self.symbol(" →", " ->")), body)
                }
                _ => break,
            };
            parts.push(part);
            formula = rest;
        }
        parts.push(self.formula_at(formula, Level::Iff));
        self.filled(parts, "")
    }

    pub fn typed_names(self, names: &[Ident], formula: &Formula) -> Doc<'a> {
        self.parenthesised(self.hang(self.names(names, " ").append(" :"), deep(|| self.formula(formula))))
    }

    fn arrow(self, arrow: Arrow) -> Doc<'a> {
        match arrow {
            Arrow::Total => self.symbol(" →", " ->"),
            Arrow::Classical => self.symbol(" ⇒", " =>"),
            Arrow::Partial => self.symbol(" ↝", " ~>"),
        }
    }

    fn quantifier(self, symbol: Doc<'a>, names: &[Ident], domain: &Option<Formula>) -> Doc<'a> {
        let domain = domain.as_ref().map(|domain| self.text(":").append(self.formula_at(domain, Level::Atomic)));
        symbol.append(self.names(names, " ")).append(domain).append(",")
    }

    fn formula_at(self, formula: &Formula, least: Level) -> Doc<'a> {
        use FormulaKind::*;
        deep(|| match &*formula.kind {
            _ if level(formula) < least => self.parenthesised(self.formula(formula)),
            Forall(..) | Exists(..) | Least(..) | Greatest(..) | Arrow(..) | Dependent(..) | Lambda(..) => {
                self.formula(formula)
            }
            Top => self.symbol("⊤", "top"),
            Bottom => self.symbol("⊥", "bot"),
            Named { name, size, arguments } => {
                let size = size.as_ref().map(|size| self.text("^").append(self.name(size)));
                let arguments = (!arguments.is_empty())
                    .then(|| self.stacked(arguments.iter().map(|argument| self.argument(argument)), ",").parens());
                self.name(name).append(size).append(arguments)
            }
            Or(left, right) => {
                let sides = [self.formula_at(left, Level::Product), self.formula_at(right, Level::Sum)];
                self.filled(sides, self.style.pick(" ∨", " \\/"))
            }
            Iff(left, right) => {
                self.filled([left, right].map(|side| self.formula_at(side, Level::Sum)), self.style.pick(" ↔", " <->"))
            }
            Structure(name, fields) => {
                let fields = self.fields(fields, " :", |field| self.formula(field));
                self.name(name).append(" | ").append(fields).braces()
            }
            Product(components) => {
                let components = components.iter().map(|component| self.formula_at(component, Level::Equation));
                self.stacked(components, self.style.pick(" ∧", " /\\"))
            }
            Not(inner) => self.symbol("¬", "~").append(self.formula_at(inner, Level::Negation)),
            Restrict(inner, equation) => {
                let equation = self.symbol("↾ ", "where ").append(self.equation(equation));
                self.hang(self.formula_at(inner, Level::Restriction), equation)
            }
            Equation(equation) => self.equation(equation),
            Member(term, inner) => {
                let inner = self.symbol("∈ ", "isin ").append(self.formula_at(inner, Level::Negation));
                self.hang(self.term_at(term, term::Level::Chain), inner)
            }
            Record(fields) => self.record(fields, " :", |field| self.formula(field)),
            Variant(cases) => {
                let cases =
                    cases.iter().map(|(name, payload)| self.hang(self.name(name).append(" :"), self.formula(payload)));
                self.arena.intersperse(cases, self.line().append("| ")).align().group().brackets()
            }
            Subset(name, domain, equation) => {
                let head = self.name(name).append(" : ").append(self.formula(domain)).append(" |");
                self.hang(head, self.equation(equation)).align().braces()
            }
        })
    }

    fn equation(self, equation: &Equation) -> Doc<'a> {
        let sign = if equation.holds { self.symbol("≡ ", "== ") } else { self.symbol("≢ ", "!= ") };
        let side = |term| self.term_at(term, term::Level::Chain);
        self.hang(side(&equation.left), sign.append(side(&equation.right)))
    }

    pub fn argument(self, argument: &Argument) -> Doc<'a> {
        match (&argument.formula, &argument.term) {
            (Some(formula), _) => self.formula(formula),
            (None, Some(term)) => self.term(term, Follow::Item),
            (None, None) => self.text("_"),
        }
    }
}
