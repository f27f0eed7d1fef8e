//! Choosing names, and making sure that a name which a goal shows is one that the program binds.

use super::{HERE, Hole, spliced};
use crate::checker::{Hypothesis, is_statement};
use crate::syntax::ast::{self, FormulaKind as Tree, Ident};
use crate::syntax::words;
use crate::trusted::calculus::*;
use crate::workspace::Failure;
use rustc_hash::FxHashSet;
use std::collections::VecDeque;

/// Gives out the names that the user asked for, and then ones that hide nothing.
#[derive(Clone)]
pub struct Namer<'h, 'a> {
    hole: &'h Hole<'a>,
    taken: FxHashSet<Name>,
    pub asked: VecDeque<Name>,
}

impl<'h, 'a> Namer<'h, 'a> {
    pub fn new(hole: &'h Hole<'a>, asked: &str) -> Result<Self, Failure> {
        let mut taken: FxHashSet<_> = hole.shown().into_iter().map(|(_, name)| name).collect();
        let around = hole.site(|_, site| site.within.iter().map(|(_, it)| it.name).chain(site.bound.clone()).collect());
        taken.extend(around.iter().flat_map(|idents: &Vec<Ident>| idents).map(|ident| ident.name));
        let asked = asked.split([' ', '\t', '\n', ',']).filter(|word| !word.is_empty()).map(|word| {
            let is_name = words::is_variable(word) || words::is_variable(&word.to_lowercase());
            is_name.then(|| Name::new(word)).ok_or_else(|| format!("`{word}` cannot be the name of a variable"))
        });
        Ok(Namer { hole, taken, asked: asked.collect::<Result<_, _>>()? })
    }

    /// For a value of the type; `hint` is what a quantifier calls it.
    pub fn name(&mut self, hint: Option<Name>, formula: &Formula) -> Name {
        let hint = hint.filter(|hint| *hint != Name::ANONYMOUS && words::is_variable(hint.as_str()));
        match self.asked.pop_front().filter(|asked| *asked != Name::ANONYMOUS) {
            Some(name) => self.take(name),
            None => self.fresh(&hint.map_or_else(|| stems(formula), |hint| vec![hint.to_string()])),
        }
    }

    /// The first of these that is free, or else the first with a number.
    pub fn fresh(&mut self, stems: &[impl AsRef<str>]) -> Name {
        let numbered = (1..).map(|number| format!("{}{number}", stems[0].as_ref()));
        let mut candidates = stems.iter().map(|stem| stem.as_ref().to_owned()).chain(numbered).map(|it| Name::new(&it));
        let scope = self.hole.workspace.scope();
        let name = candidates.find(|name| !self.taken.contains(name) && scope.value(*name).is_none());
        self.take(name.unwrap_or(Name::ANONYMOUS))
    }

    fn take(&mut self, name: Name) -> Name {
        self.taken.insert(name);
        name
    }

    pub fn reserve(&mut self, name: Option<Name>) {
        self.taken.extend(name);
    }

    /// Each branch of a `match` may use the same names.
    pub fn branch<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.taken.clone();
        let result = work(self);
        self.taken = outer;
        result
    }

    pub fn finish(self) -> Result<(), Failure> {
        self.asked.front().map_or(Ok(()), |extra| Err(format!("there is nothing left to call `{extra}`").into()))
    }
}

/// What people call values of this type.
fn stems(formula: &Formula) -> Vec<String> {
    use FormulaKind::*;
    let listed = |names: &str| names.split(' ').map(str::to_owned).collect();
    match formula.kind() {
        _ if is_statement(formula) => listed("h"),
        Named(name, ..) => match name.name().as_str() {
            "nat" => listed("k j i p q"),
            "list" => listed("r s t"),
            "bool" => listed("b c d"),
            other => {
                let initial = other.chars().next().map(|it| it.to_lowercase().to_string());
                vec![initial.filter(|it| words::is_variable(it)).unwrap_or("x".to_owned())]
            }
        },
        Member(_, inner) | Restrict(inner, _) => deep(|| stems(inner)),
        Arrow(..) | Forall(..) => listed("f g"),
        Record(fields) if fields.is_empty() => listed("u"),
        Record(_) => listed("p q"),
        _ => listed("x y z"),
    }
}

impl<'a> Hole<'a> {
    /// The variables that the program binds, and the name under which each is shown.
    pub fn shown(&self) -> Vec<(Var, Name)> {
        let printer = &mut self.printer();
        let bound = self.goal.hypotheses.iter().filter(|it| !matches!(it, Hypothesis::Quantified(_)));
        bound.filter_map(Hypothesis::variable).map(|var| (var, printer.name(var))).collect()
    }

    /// If the hole is all that is left of a stated definition, the binders in its statement that still await a `fun`.
    pub(super) fn stated_ahead(&self) -> Vec<Ident> {
        let found = self.site(|_, site| {
            let (_, binding) = site.within.last()?;
            let mut body = &binding.body;
            while let ast::TermKind::Fun(_, inner) = &*body.kind {
                body = inner;
            }
            let (mut formula, mut arguments) =
                (binding.result.as_ref().filter(|_| body.span == site.span)?, Vec::new());
            loop {
                formula = match &*formula.kind {
                    Tree::Forall(_, None, rest) => rest,
                    Tree::Forall(names, Some(_), rest) | Tree::Dependent(names, _, _, rest) => {
                        arguments.extend(names.iter().copied().map(Some));
                        rest
                    }
                    Tree::Arrow(_, _, rest) => {
                        arguments.push(None);
                        rest
                    }
                    _ => break,
                };
            }
            let taken = binding.arguments().len() - binding.parameters.iter().map(|it| it.names.len()).sum::<usize>();
            Some(arguments.into_iter().skip(taken).flatten().filter(|it| it.name != Name::ANONYMOUS).collect())
        });
        found.flatten().unwrap_or_default()
    }

    /// A statement's binder stays in scope beside its parameter. If that is to have another name, the binder is renamed
    /// in `filled`, so that it does not hide the variable which the goal shows under its name.
    pub(super) fn uncovering(&self, parameters: &[&str], filled: String) -> String {
        let (shown, Ok(mut namer)) = (self.shown(), Namer::new(self, "")) else { return filled };
        words::mentioned(&filled).into_iter().for_each(|name| namer.reserve(Some(name)));
        let hides =
            |it: &Ident| !parameters.contains(&it.name.as_str()) && shown.iter().any(|(_, name)| *name == it.name);
        let mut renamings = Vec::new();
        for binder in self.stated_ahead().into_iter().take(parameters.len()).filter(hides) {
            let (name, uses) =
                (namer.fresh(&[binder.name]), self.site(|all, _| all.uses_of(binder).collect::<Vec<_>>()));
            renamings.extend(uses.into_iter().flatten().chain([binder.span]).map(|span| (span, name)));
        }
        renamings.sort_by_key(|(span, _)| span.start);
        renamings.into_iter().rfold(filled, |text, (span, name)| spliced(&text, span, name.as_str()))
    }

    /// The same hole, in a text that really binds the names which the goal shows and these words use.
    /// The goal makes up a name for a variable that is hidden by another, or that a `_` stands for.
    pub fn understanding(&self, text: &str) -> Hole<'a> {
        let (mentioned, mut hole) = (words::mentioned(text), self.clone());
        for (var, name) in self.shown() {
            if var.name != name && mentioned.contains(&name) {
                hole = hole.binding(name).unwrap_or(hole);
            }
        }
        hole
    }

    fn binding(&self, name: Name) -> Option<Hole<'a>> {
        let shown = self.shown();
        let position = shown.iter().position(|(_, shown)| *shown == name)?;
        let var = shown[position].0;
        let marked = self.enter(HERE).ok()?;
        let renamings = marked.site(|binders, site| {
            let rename = |binder: &Ident| {
                let mut spans: Vec<_> = binders.uses_of(*binder).chain([binder.span]).collect();
                spans.sort_by_key(|span| span.start);
                spans.iter().rfold(marked.text.clone(), |text, span| spliced(&text, *span, name.as_str()))
            };
            site.bound.iter().filter(|binder| binder.name == var.name).map(rename).collect::<Vec<_>>()
        })?;
        let mut renamed = renamings.into_iter().filter_map(|text| self.at_mark(text).ok());
        let is_right = |hole: &Hole| hole.shown().get(position).is_some_and(|(var, _)| var.name == name);
        renamed.find(is_right).or_else(|| self.matching_again(var))
    }

    /// A wildcard that stands for a whole constructor has no place for a name, so its subject is matched once more.
    fn matching_again(&self, var: Var) -> Option<Hole<'a>> {
        let printer = &mut self.printer();
        self.goal.hypotheses.iter().find_map(|hypothesis| {
            let Hypothesis::Equation(Equation { left, right, holds: true }) = hypothesis else { return None };
            right.as_con().filter(|_| right.mentions(var))?;
            self.enter(&format!("match {} with {} → {HERE}", printer.term(left), printer.term(right))).ok()
        })
    }
}
