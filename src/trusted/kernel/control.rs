//! Control that cannot escape. A term with control is a value if its result can hold no stack, and nothing that it
//! takes from the context can restore one.

use super::judge::Judge;
use super::*;
use crate::trusted::calculus::*;
use rustc_hash::FxHashSet;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Grammar {
    /// Data over type variables. An arrow, `⊤`, an equation's witness, a `ν` or a hidden type could hold a stack.
    Result,
    /// Also what is only passed around, and total functions to which no stack can be given.
    Given,
    /// Anything with total arrows alone, and no type variable through which a stack could be handed back.
    Fixed,
}

/// Whether a value of the type can be seen to hold no stack but those that its type variables bring.
pub fn holds_no_stack(formula: &Formula) -> bool {
    fits(formula, Grammar::Result)
}

/// Whether delimited control may rest on a hypothesis of this type from outside it.
pub fn lets_nothing_escape(formula: &Formula) -> bool {
    fits(formula, Grammar::Given) || fits(formula, Grammar::Fixed)
}

fn fits(formula: &Formula, grammar: Grammar) -> bool {
    use FormulaKind::*;
    let (mut pending, mut seen) = (vec![(formula, grammar)], FxHashSet::default());
    while let Some((formula, grammar)) = pending.pop() {
        let (is_result, is_fixed) = (grammar == Grammar::Result, grammar == Grammar::Fixed);
        let domain = if is_fixed { grammar } else { Grammar::Result };
        match formula.kind() {
            Bottom | Pred(Ref::Bound(_), _) => {}
            Pred(..) if !is_fixed => {}
            Top if !is_result => {}
            Arrow(from, Effect::Total, to) if !is_result => pending.extend([(from, domain), (to, grammar)]),
            Forall(binder, inner) | Exists(binder, inner)
                if is_fixed || matches!(binder.sort, Sort::Term | Sort::Size) =>
            {
                pending.push((inner, grammar))
            }
            Member(_, inner) | Restrict(inner, _) => pending.push((inner, grammar)),
            Record(items) | Variant(items) => pending.extend(items.iter().map(|(_, item)| (item, grammar))),
            Named(name, _, args) if !is_result || name.fixpoint() != Fixpoint::Greatest => {
                if seen.insert((name.family().identity(), grammar)) {
                    pending.extend(name.family().members().iter().map(|(_, body)| (body, grammar)));
                }
                for ((_, variance), arg) in name.parameters().iter().zip(args) {
                    if let Arg::Predicate(predicate) = arg {
                        pending.push((&predicate.body, if variance.negative { domain } else { grammar }));
                    }
                }
            }
            _ => return false,
        }
    }
    true
}

impl Judge<'_> {
    pub fn delimit(&mut self, premise: &Derivation) -> Result<Judgement> {
        let inside = self.context.len();
        let outer = std::mem::replace(&mut self.context.delimiter, inside);
        let premise = self.check(premise)?;
        self.context.delimiter = outer;
        require(premise.effect.is_within(Effect::Classical), "a term that may loop proves nothing")?;
        require(holds_no_stack(&premise.formula), "the result could hold a stack")?;
        Ok(Judgement { effect: Effect::Total, ..premise })
    }
}
