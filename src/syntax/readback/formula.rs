//! Reading back formulas.

use super::occurrence::{Part, is_refined};
use super::{Printer, ident, node, prepend};
use crate::syntax::ast::{self, FormulaKind as Tree, Ident};
use crate::trusted::calculus::*;

impl Printer<'_> {
    pub(super) fn signature_tree(&mut self, mut formula: &Formula) -> ast::Formula {
        while let FormulaKind::Forall(binder, body) = formula.kind() {
            let mut letters = binder.name.as_str().chars();
            let is_implicit = letters.next().is_some_and(char::is_uppercase)
                && letters.all(|c| c.is_ascii_digit())
                && binder.sort == Sort::Predicate(0)
                && !self.notation.is_defined(binder.name)
                && !(self.notation.is_constant(binder.name) && has_operator(body))
                && Part::Formula(body).may_use(0);
            match () {
                () if is_unwritten(*binder) => self.skip_binder(binder.sort),
                () if is_implicit => _ = self.bind_one(binder.name, binder.sort, Part::Formula(body)),
                () => break,
            }
            formula = body;
        }
        self.formula_tree(formula)
    }

    pub(super) fn formula_tree(&mut self, formula: &Formula) -> ast::Formula {
        node(if self.spend() { self.scoped(|this| this.formula_kind(formula)) } else { named(self.ellipsis()) })
    }

    fn formula_kind(&mut self, formula: &Formula) -> Tree {
        use FormulaKind::*;
        let sugar = self.style.sugar;
        match formula.kind() {
            Top => self.constant("top", Tree::Top),
            Bottom => self.constant("bot", Tree::Bottom),
            Pred(head, terms) => {
                self.applied_variable(*head, &terms.iter().cloned().map(Arg::Term).collect::<Vec<_>>())
            }
            Apply(head, args) => self.applied_variable(*head, args),
            Arrow(from, effect, to) => self.function_type(from, *effect, to),
            Forall(binder, body) | Exists(binder, body) if is_unwritten(*binder) => {
                self.skip_binder(binder.sort);
                deep(|| self.formula_kind(body))
            }
            Forall(binder, body) => {
                if let Arrow(from, effect, to) = body.kind()
                    && let Some(domain) = domain(from).filter(|_| sugar)
                {
                    return self.dependent(*binder, body, domain, *effect, to);
                }
                self.quantified(true, *binder, body)
            }
            Exists(binder, body) => {
                let sugared = if sugar { self.dependent_pair(*binder, body) } else { None };
                sugared.unwrap_or_else(|| self.quantified(false, *binder, body))
            }
            Record(fields) if sugar && let Some((left, right)) = equivalence(fields) => {
                Tree::Iff(self.formula_tree(left), self.formula_tree(right))
            }
            Record(fields) if sugar && is_tuple(fields) => {
                Tree::Product(fields.iter().map(|(_, field)| self.formula_tree(field)).collect())
            }
            Record(fields) => Tree::Record(self.labelled(fields)),
            Variant(cases) => match (&cases[..], field(cases, Name::LEFT), field(cases, Name::RIGHT)) {
                ([_, _], Some(left), Some(right)) if sugar => {
                    Tree::Or(self.formula_tree(left), self.formula_tree(right))
                }
                _ => Tree::Variant(self.labelled(cases)),
            },
            Member(term, inner) => Tree::Member(self.term_tree(term), self.formula_tree(inner)),
            Restrict(inner, equation) if *inner.kind() == Top => Tree::Equation(self.equation_tree(equation)),
            Restrict(inner, equation) => Tree::Restrict(self.formula_tree(inner), self.equation_tree(equation)),
            Named(name, _, args) if name.is_anonymous() => self.fixpoint(name, args),
            Named(name, size, args) if is_refined(name, args) => deep(|| self.formula_kind(&name.unfold(*size, args))),
            Named(name, size, args) => self.applied_name(name, *size, args),
        }
    }

    /// In ASCII `⊤` and `⊥` are words, which a declaration can take.
    fn constant(&self, word: &str, symbol: Tree) -> Tree {
        let name = Name::new(word);
        if self.style.ascii && self.notation.is_type(name) { named(self.defined(name, true)) } else { symbol }
    }

    fn labelled(&mut self, items: &[(Name, Formula)]) -> Vec<(Ident, ast::Formula)> {
        items.iter().map(|(label, item)| (ident(*label), self.formula_tree(item))).collect()
    }

    /// A huge left side leaves some of the budget to the right.
    fn equation_tree(&mut self, equation: &Equation) -> ast::Equation {
        let reserved = (equation.right.info().size as usize).min(self.budget / 2);
        self.budget -= reserved;
        let left = self.term_tree(&equation.left);
        self.budget += reserved;
        ast::Equation { left, right: self.term_tree(&equation.right), holds: equation.holds }
    }

    fn function_type(&mut self, from: &Formula, effect: Effect, to: &Formula) -> Tree {
        match (self.formula_tree(from), arrow(effect), to.kind()) {
            (from, ast::Arrow::Classical, FormulaKind::Bottom) if self.style.sugar => Tree::Not(from),
            (from, arrow, _) => Tree::Arrow(from, arrow, self.formula_tree(to)),
        }
    }

    fn quantified(&mut self, universal: bool, binder: Binder, body: &Formula) -> Tree {
        let name = self.bind_one(binder.name, binder.sort, Part::Formula(body));
        let mut body = self.formula_tree(body);
        let merged = match (&mut *body.kind, universal) {
            (Tree::Forall(names, None, _), true) | (Tree::Exists(names, None, _), false) => prepend(name, names),
            _ => false,
        };
        match (merged, universal) {
            (true, _) => std::mem::take(&mut body.kind),
            (false, true) => Tree::Forall(vec![name], None, body),
            (false, false) => Tree::Exists(vec![name], None, body),
        }
    }

    /// `∀x, x ∈ A → B`, whose `body` has the parts `from` and `to`.
    fn dependent(&mut self, binder: Binder, body: &Formula, from: &Formula, effect: Effect, to: &Formula) -> Tree {
        if !Part::Formula(to).may_use(0) {
            self.skip_binder(binder.sort);
            return self.function_type(from, effect, to);
        }
        let same_domain = match to.kind() {
            FormulaKind::Forall(_, next) => matches!(next.kind(), FormulaKind::Arrow(member, next_effect, _)
                if arrow(*next_effect) == arrow(effect) && domain(member).is_some_and(|next| *next == from.shift(1))),
            _ => false,
        };
        let name = self.bind_one(binder.name, binder.sort, Part::Formula(body));
        let (from, mut to) = (self.formula_tree(from), self.formula_tree(to));
        let merged = match &mut *to.kind {
            Tree::Dependent(names, ..) | Tree::Forall(names, Some(_), _) => same_domain && prepend(name, names),
            _ => false,
        };
        match arrow(effect) {
            _ if merged => std::mem::take(&mut to.kind),
            ast::Arrow::Classical => Tree::Forall(vec![name], Some(from), to),
            arrow => Tree::Dependent(vec![name], from, arrow, to),
        }
    }

    /// `∃x:A, B` or `{x : A | t ≡ u}`, if the body has one of those shapes.
    fn dependent_pair(&mut self, binder: Binder, body: &Formula) -> Option<Tree> {
        let bind = |this: &mut Self| this.bind_one(binder.name, binder.sort, Part::Formula(body));
        match body.kind() {
            FormulaKind::Record(fields) if fields.len() == 2 && is_tuple(fields) => {
                let domain = domain(&fields[0].1)?;
                Some(Tree::Exists(vec![bind(self)], Some(self.formula_tree(domain)), self.formula_tree(&fields[1].1)))
            }
            FormulaKind::Member(term, inner) if *term.kind() == TermKind::Var(Ref::Bound(0)) => {
                if let FormulaKind::Record(fields) = inner.kind()
                    && !fields.is_empty()
                {
                    return Some(Tree::Structure(bind(self), self.labelled(fields)));
                }
                let FormulaKind::Restrict(domain, equation) = inner.kind() else { return None };
                (!Part::Formula(domain).may_use(0))
                    .then(|| Tree::Subset(bind(self), self.formula_tree(domain), self.equation_tree(equation)))
            }
            _ => None,
        }
    }

    fn fixpoint(&mut self, name: &TypeName, args: &[Arg]) -> Tree {
        let args: Vec<Arg> = args.iter().map(|arg| arg.shift(1)).collect();
        let body = name.body(&args, [Formula::new(FormulaKind::Pred(Ref::Bound(0), Vec::new()))]);
        // Among arguments, `mu t, …` would be read as a call and another argument.
        let wanted = if self.style.ascii && !name.name().is_capitalised() { Name::new("X") } else { name.name() };
        let variable = self.bind_one(wanted, Sort::Predicate(0), Part::Formula(&body));
        let fixpoint = if name.fixpoint() == Fixpoint::Greatest { Tree::Greatest } else { Tree::Least };
        fixpoint(variable, self.formula_tree(&body))
    }
}

/// The sides of `(A ⇒ B) ∧ (B ⇒ A)`.
fn equivalence(fields: &[(Name, Formula)]) -> Option<(&Formula, &Formula)> {
    let [(_, there), (_, back)] = fields else { return None };
    let (FormulaKind::Arrow(a, first, b), FormulaKind::Arrow(c, second, d)) = (there.kind(), back.kind()) else {
        return None;
    };
    let are_classical = [first, second].into_iter().all(|effect| arrow(*effect) == ast::Arrow::Classical);
    (is_tuple(fields) && are_classical && (a, b) == (d, c)).then_some((a, b))
}

/// Whether the checker, and not the user, wrote this quantifier.
fn is_unwritten(binder: Binder) -> bool {
    binder.sort == Sort::Effect || (binder.sort == Sort::Size && binder.name == Name::ANONYMOUS)
}

/// The `A` of `x ∈ A`, where `x` is the innermost bound variable and `A` does not mention it.
fn domain(membership: &Formula) -> Option<&Formula> {
    let FormulaKind::Member(term, domain) = membership.kind() else { return None };
    (*term.kind() == TermKind::Var(Ref::Bound(0)) && !Part::Formula(domain).may_use(0)).then_some(domain)
}

fn arrow(effect: Effect) -> ast::Arrow {
    match effect {
        Effect::Total => ast::Arrow::Total,
        Effect::Classical | Effect::Var(_) => ast::Arrow::Classical,
        Effect::Partial => ast::Arrow::Partial,
    }
}

/// Whether an operator is quantified in front. It would take a constructor's name, as its argument, for the constructor.
fn has_operator(mut formula: &Formula) -> bool {
    while let FormulaKind::Forall(binder, body) = formula.kind() {
        if let Sort::Operator { .. } = binder.sort {
            return true;
        }
        formula = body;
    }
    false
}

pub(super) fn named(name: Name) -> Tree {
    Tree::Named { name: ident(name), size: None, arguments: Vec::new() }
}
