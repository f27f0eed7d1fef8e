//! Reading back formulas.

use super::occurrence::Part;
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
            Top => Tree::Top,
            Bottom => Tree::Bottom,
            Pred(head, terms) => {
                let name = ident(self.reference(*head));
                let arguments = terms.iter().filter_map(|term| self.argument(&Arg::Term(term.clone()))).collect();
                Tree::Named { name, size: None, arguments }
            }
            Apply(head, args) => {
                let name = ident(self.reference(*head));
                Tree::Named { name, size: None, arguments: args.iter().filter_map(|arg| self.argument(arg)).collect() }
            }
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
            Named(name, size, args) => {
                let size = match size {
                    Size::Var(size) => Some(self.reference(*size)).filter(|name| *name != Name::ANONYMOUS),
                    Size::Infinite => None,
                };
                let name = ident(self.defined(name.name(), self.notation.is_hidden_type(name)));
                let arguments = args.iter().filter_map(|arg| self.argument(arg)).collect();
                Tree::Named { name, size: size.map(ident), arguments }
            }
        }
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

    fn argument(&mut self, arg: &Arg) -> Option<ast::Argument> {
        let (term, formula) = match arg {
            Arg::Term(term) => (Some(self.term_tree(term)), None),
            Arg::Predicate(predicate) => (None, Some(self.scoped(|this| this.predicate(predicate)))),
            Arg::Stack(_) | Arg::Size(_) | Arg::Effect(_) => return None,
        };
        Some(ast::Argument { term, formula, span: ast::Span::default() })
    }

    /// `fun x y → A`, or a name with its first arguments if that says the same.
    fn predicate(&mut self, Predicate { arity, body }: &Predicate) -> ast::Formula {
        let binder = |name: char| Binder { name: Name::new(&name.to_string()), sort: Sort::Term };
        let binders: Vec<_> = ('x'..='z').chain('a'..='w').cycle().take(*arity as usize).map(binder).collect();
        let mut names = self.bind(&binders, &[Part::Formula(body)]);
        let mut tree = self.formula_tree(body);
        if let Tree::Named { arguments, .. } = &mut *tree.kind
            && ends_in_parameters(body, *arity)
        {
            arguments.truncate(arguments.len().saturating_sub(names.len()));
            names.clear();
        }
        if names.is_empty() { tree } else { node(Tree::Lambda(names, tree)) }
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
        let variable = self.bind_one(name.name(), Sort::Predicate(0), Part::Formula(&body));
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

/// Whether the innermost bound variables are the last arguments of the formula, in order, and occur nowhere else.
fn ends_in_parameters(formula: &Formula, count: u32) -> bool {
    let (mut args, is_shown): (Vec<Arg>, _) = match formula.kind() {
        FormulaKind::Pred(_, terms) => (terms.iter().cloned().map(Arg::Term).collect(), true),
        FormulaKind::Named(name, _, args) => (args.clone(), !name.is_anonymous()),
        _ => return false,
    };
    args.retain(|arg| matches!(arg, Arg::Term(_) | Arg::Predicate(_)));
    let uses = |arg: &Arg, index| match arg {
        Arg::Term(term) => Part::Term(term).may_use(index),
        Arg::Predicate(it) => Part::Formula(&it.body).may_use(index + it.arity),
        _ => false,
    };
    is_shown
        && (0..count).all(|index| args.pop() == Some(Term::bound(index).into()))
        && !args.iter().any(|arg| (0..count).any(|index| uses(arg, index)))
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

fn named(name: Name) -> Tree {
    Tree::Named { name: ident(name), size: None, arguments: Vec::new() }
}
