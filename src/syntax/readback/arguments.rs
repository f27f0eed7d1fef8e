//! Reading back what is given to a named type, a predicate or an operator.

use super::formula::named;
use super::occurrence::{Part, is_refined};
use super::{Printer, ident, node};
use crate::syntax::ast::{self, FormulaKind as Tree};
use crate::trusted::calculus::*;

impl Printer<'_> {
    pub(super) fn applied_name(&mut self, name: &TypeName, size: Size, args: &[Arg]) -> Tree {
        let size = Some(self.size(size)).filter(|name| *name != Name::ANONYMOUS).map(ident);
        let written = name.parameters().iter().zip(args).take(name.written_parameters());
        let arguments = written.map(|((binder, _), arg)| self.argument(arg, binder.sort)).collect();
        Tree::Named { name: ident(self.defined(name.name(), self.notation.is_hidden_type(name))), size, arguments }
    }

    pub(super) fn applied_variable(&mut self, head: Ref, args: &[Arg]) -> Tree {
        let name = ident(self.reference(head));
        let mut arguments: Vec<_> = args.iter().map(|arg| self.argument(arg, Sort::Predicate(0))).collect();
        // Here a bare capital that no type declares as a constructor would be read as a type.
        for term in arguments.iter_mut().filter_map(|argument| argument.term.as_mut()) {
            if let ast::TermKind::Con(constructor, payload) = &mut *term.kind
                && payload.is_empty()
                && !self.notation.is_constant(*constructor)
            {
                payload.push(node(ast::TermKind::Record(Vec::new())));
            }
        }
        Tree::Named { name, size: None, arguments }
    }

    /// `_` is a size that has no bound, or one that the user never sees.
    fn size(&mut self, size: Size) -> Name {
        if let Size::Var(reference) = size { self.reference(reference) } else { Name::ANONYMOUS }
    }

    fn argument(&mut self, arg: &Arg, sort: Sort) -> ast::Argument {
        let (term, formula) = match arg {
            Arg::Term(term) => (Some(self.term_tree(term)), None),
            Arg::Predicate(predicate) => {
                (None, Some(self.scoped(|this| this.predicate(&predicate.body, &sort.arguments().unwrap_or_default()))))
            }
            Arg::Size(size) => (None, Some(node(named(self.size(*size))))),
            Arg::Stack(_) | Arg::Effect(_) => (None, Some(node(named(Name::ANONYMOUS)))),
        };
        ast::Argument { term, formula, span: ast::Span::default() }
    }

    /// `fun x y → A`, or a name with its first arguments if that says the same.
    fn predicate(&mut self, body: &Formula, sorts: &[Sort]) -> ast::Formula {
        let binder = |(letter, sort): (char, &Sort)| {
            let letter = if *sort == Sort::Term { letter } else { letter.to_ascii_uppercase() };
            Binder { name: Name::new(&letter.to_string()), sort: *sort }
        };
        let binders: Vec<_> = ('x'..='z').chain('a'..='w').cycle().zip(sorts).map(binder).collect();
        let mut names = self.bind(&binders, &[Part::Formula(body)]);
        let mut tree = self.formula_tree(body);
        if let Tree::Named { arguments, .. } = &mut *tree.kind
            && ends_in_parameters(body, sorts)
        {
            arguments.truncate(arguments.len().saturating_sub(names.len()));
            names.clear();
        }
        if names.is_empty() { tree } else { node(Tree::Lambda(names, tree)) }
    }
}

/// Whether the formula is a name whose last arguments, and no others, are the innermost bound variables.
fn ends_in_parameters(formula: &Formula, sorts: &[Sort]) -> bool {
    let count = sorts.len() as u32;
    let mut args: Vec<Arg> = match formula.kind() {
        FormulaKind::Pred(Ref::Bound(index), _) if *index < count => return false,
        FormulaKind::Pred(_, terms) => terms.iter().cloned().map(Arg::Term).collect(),
        FormulaKind::Apply(_, args) => args.clone(),
        FormulaKind::Named(name, _, args) if !name.is_anonymous() && !is_refined(name, args) => {
            args[..name.written_parameters()].to_vec()
        }
        _ => return false,
    };
    let parameter = |index, sort: &Sort| match sort {
        Sort::Term => Arg::from(Term::bound(index)),
        _ => Formula::new(FormulaKind::Pred(Ref::Bound(index), Vec::new())).into(),
    };
    let uses = |arg: &Arg, index| match arg {
        Arg::Term(term) => Part::Term(term).may_use(index),
        Arg::Predicate(it) => Part::Formula(&it.body).may_use(index + it.arity),
        _ => false,
    };
    (0..count).zip(sorts.iter().rev()).all(|(index, sort)| args.pop() == Some(parameter(index, sort)))
        && !args.iter().any(|arg| (0..count).any(|index| uses(arg, index)))
}
