//! Which names a piece of syntax mentions.

use crate::trusted::calculus::*;

/// Above this many nodes a piece is not searched, and may mention anything. Sharing can make it astronomically large.
const SEARCH_LIMIT: u32 = 4096;

#[derive(Clone, Copy)]
pub enum Part<'a> {
    Term(&'a Term),
    Stack(&'a Stack),
    Formula(&'a Formula),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Occurrence {
    /// An index is counted from just outside the part.
    Var(Ref),
    Defined(Name),
}

impl Part<'_> {
    fn info(self) -> Info {
        match self {
            Part::Term(term) => term.info(),
            Part::Stack(stack) => stack.info(),
            Part::Formula(formula) => formula.info(),
        }
    }

    /// Visits every occurrence, and says so, unless the part is too large.
    pub fn search(self, mut visit: impl FnMut(Occurrence)) -> bool {
        let searched = self.info().size <= SEARCH_LIMIT;
        if searched {
            Search(&mut visit).part(self, 0);
        }
        searched
    }

    pub fn may_use(self, index: u32) -> bool {
        let mut found = false;
        self.info().loose > index && (!self.search(|it| found |= it == Occurrence::Var(Ref::Bound(index))) || found)
    }
}

/// Whether an abbreviation may have been given other arrows or sizes than its name stands for.
pub fn is_refined(name: &TypeName, args: &[Arg]) -> bool {
    args[name.written_parameters()..].iter().any(|arg| match arg {
        Arg::Effect(effect) => matches!(effect, Effect::Total | Effect::Partial),
        Arg::Size(Size::Var(Ref::Free(size))) => size.name != Name::ANONYMOUS && size.unknown_index().is_none(),
        _ => matches!(arg, Arg::Size(Size::Var(_))),
    })
}

struct Search<'a>(&'a mut dyn FnMut(Occurrence));

impl Search<'_> {
    fn reference(&mut self, reference: Ref, depth: u32) {
        match reference {
            Ref::Bound(index) if index < depth => {}
            Ref::Bound(index) => self.0(Occurrence::Var(Ref::Bound(index - depth))),
            free => self.0(Occurrence::Var(free)),
        }
    }

    fn part(&mut self, part: Part, depth: u32) {
        part.info().descend(|| match part {
            Part::Term(term) => {
                term.kind().each_child(|child, binders| self.part(Part::Term(child), depth + binders));
                match term.kind() {
                    TermKind::Var(reference) => self.reference(*reference, depth),
                    TermKind::Global(global) => self.0(Occurrence::Defined(global.name)),
                    TermKind::Con(name, _) => self.0(Occurrence::Defined(*name)),
                    TermKind::Restore(_, stack) => self.part(Part::Stack(stack), depth),
                    _ => {}
                }
            }
            Part::Stack(stack) => match stack.kind() {
                StackKind::Var(reference) => self.reference(*reference, depth),
                StackKind::Push(top, rest) | StackKind::Frame(top, rest) => {
                    self.part(Part::Term(top), depth);
                    self.part(Part::Stack(rest), depth);
                }
            },
            Part::Formula(formula) => self.formula(formula, depth),
        })
    }

    fn formula(&mut self, formula: &Formula, depth: u32) {
        use FormulaKind::*;
        match formula.kind() {
            Top | Bottom => {}
            Pred(head, terms) => {
                self.reference(*head, depth);
                terms.iter().for_each(|term| self.part(Part::Term(term), depth));
            }
            Apply(head, args) => {
                self.reference(*head, depth);
                self.arguments(args, depth);
            }
            Arrow(from, _, to) => [from, to].into_iter().for_each(|side| self.part(Part::Formula(side), depth)),
            Forall(_, body) | Exists(_, body) => self.part(Part::Formula(body), depth + 1),
            Record(items) | Variant(items) => items.iter().for_each(|(_, item)| self.part(Part::Formula(item), depth)),
            Member(term, inner) => {
                self.part(Part::Term(term), depth);
                self.part(Part::Formula(inner), depth);
            }
            Restrict(inner, equation) => {
                self.part(Part::Formula(inner), depth);
                [&equation.left, &equation.right].into_iter().for_each(|side| self.part(Part::Term(side), depth));
            }
            Named(name, size, args) => {
                if !name.is_anonymous() {
                    self.0(Occurrence::Defined(name.name()));
                }
                // Its definition may be printed in its place. All the variables there are its own.
                if name.is_anonymous() || is_refined(name, args) {
                    self.part(Part::Formula(name.definition()), name.definition().info().loose);
                }
                if let Size::Var(reference) = size {
                    self.reference(*reference, depth);
                }
                self.arguments(args, depth);
            }
        }
    }

    fn arguments(&mut self, args: &[Arg], depth: u32) {
        for arg in args {
            match arg {
                Arg::Term(term) => self.part(Part::Term(term), depth),
                Arg::Predicate(predicate) => self.part(Part::Formula(&predicate.body), depth + predicate.arity),
                Arg::Size(Size::Var(reference)) => self.reference(*reference, depth),
                Arg::Stack(_) | Arg::Size(_) | Arg::Effect(_) => {}
            }
        }
    }
}
