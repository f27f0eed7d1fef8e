//! What a program leaves out, such as the variables of a rule.
//!
//! A pass that meets an omission only notes how to fill it, and its derivation is thrown away. The completed program is
//! then checked afresh, so the kernel sees whole terms, also under binders.

use super::Checker;
use super::definitions::Checked;
use super::refutations::Expansion;
use crate::checker::expr::{CaseBranch, Expr, Kind, undetermined};
use crate::checker::{Error, ErrorKind, Message, Result, message};
use crate::syntax::ast::Span;
use crate::trusted::calculus::*;
use rustc_hash::FxHashMap;

/// Filling one omission seldom shows another.
const MOST_PASSES: usize = 4;

#[derive(Default)]
pub struct Completions {
    /// Whether a premise around here is having its first try, and will have another if this fails.
    pub is_first_try: bool,
    /// A node that is checked for several cases has several. The first that makes a program wins.
    pub noted: Vec<(Place, Completion)>,
    /// Terms that the context has equated with a witness or a variable of `∀`, which no program can mention.
    pub aliases: Vec<(Var, Term)>,
    /// How each flat tuple nests. These outlast a failure, whose cause may be an equation about the tuple as written.
    pub nestings: FxHashMap<usize, Vec<usize>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Place {
    Node(usize),
    /// The branch that binds this payload.
    Branch(Var),
}

pub enum Completion {
    /// The node stands for an inferred term.
    Term(Inferred),
    /// The node is taken apart, and its inequations become functions.
    Expanded(Expansion),
    /// The node is this constructor of a record.
    Payload(Name, Vec<(Name, Part)>),
    /// The branch takes its payload apart, as [`CaseBranch::taking_apart`] does.
    Fields(Var, Vec<(Name, Var)>),
}

pub enum Part {
    /// The constructor's argument at this position.
    Argument(usize),
    /// This field of its first argument, a record that gives variables by name.
    Named(Name),
    /// All its arguments, as one tuple.
    Tuple,
    Inferred(Inferred),
}

/// A term whose unknowns may be solved until the pass ends.
pub struct Inferred {
    pub term: Term,
    /// What the user would call it.
    pub what: Message,
    /// How to write it out.
    pub advice: Message,
}

impl Completion {
    fn is_vacuous(&self) -> bool {
        let is_any = |part: &Part| matches!(part, Part::Inferred(it) if it.term == Term::scissors());
        matches!(self, Completion::Payload(_, parts) if parts.iter().any(|(_, part)| is_any(part)))
    }
}

/// Rebuilds a program with the completions of one pass.
pub struct Completer<'c, 'a> {
    checker: &'c Checker<'a>,
    noted: FxHashMap<Place, Vec<&'c Completion>>,
    /// The program's variables at the current place.
    bound: Vec<Var>,
}

impl<'a> Checker<'a> {
    pub(super) fn complete(&mut self, place: Place, completion: Completion) {
        if !self.mode.inferring {
            self.completions.noted.push((place, completion));
        }
    }

    /// Nothing checks a branch that no value reaches, and so nothing would infer a `_` in it.
    pub(super) fn complete_unreachable(&mut self, branch: &Expr) {
        let mut pending = vec![branch.clone()];
        while let Some(expr) = pending.pop() {
            if let Kind::Omitted(_) = expr.kind {
                let inferred = Inferred { term: Term::scissors(), what: Vec::new(), advice: Vec::new() };
                self.complete(Place::Node(expr.address()), Completion::Term(inferred));
            }
            _ = expr.kind.map_children(&mut |child, _| Ok(pending.push_mut(child.clone()).clone()));
        }
    }

    /// An expression that has just been checked, completed with the variables in scope. Earlier notes may be about
    /// nodes that are gone, and whose addresses it has taken.
    pub(super) fn completion_of<'x>(&self, expr: &Expr<'x>, since: usize, bound: &[Var]) -> Result<Expr<'x>> {
        Completer::new(self, since).expr(expr, bound)
    }

    /// The whole term for a node that is not in the program, and whose own parts are all inferred.
    pub(super) fn take_completion(&mut self, expr: &Expr) -> Inferred {
        let term = match self.completions.noted.pop_if(|(place, _)| *place == Place::Node(expr.address())) {
            Some((_, Completion::Payload(constructor, parts))) => {
                let inferred =
                    |(label, part)| if let Part::Inferred(it) = part { Some((label, it.term)) } else { None };
                Term::con(constructor, Term::record(parts.into_iter().filter_map(inferred).collect()))
            }
            _ => expr.term.clone(),
        };
        let advice = message!["write it with its constructors, and give them their variables"];
        Inferred { term, what: message!["a variable of a rule in ", expr.span], advice }
    }

    /// Checks the program, and each completion of it, until nothing is left out.
    pub(super) fn completed<P, T>(
        &mut self,
        program: &P,
        rebuild: impl Fn(&mut Completer, &P) -> Result<P>,
        check: impl Fn(&mut Self, &P) -> Result<T>,
        conclude: impl FnOnce(&mut Self, T) -> Result<Checked>,
    ) -> Result<Checked> {
        let mut completed = None;
        for _ in 0..MOST_PASSES {
            let current = completed.as_ref().unwrap_or(program);
            match check(self, current) {
                Ok(_) if !self.completions.noted.is_empty() => {}
                _ if !self.completions.nestings.is_empty() => self.completions.noted.clear(),
                checked => return conclude(self, checked?),
            }
            completed = Some(rebuild(&mut Completer::new(self, 0), current)?);
            self.restart();
        }
        let text = message!["a term in a formula here leaves something out, and that cannot be inferred there"];
        Err(Error::new(ErrorKind::Type, Span::default(), text).note(message!["name the term with a `let` of its own"]))
    }
}

impl<'c, 'a> Completer<'c, 'a> {
    fn new(checker: &'c Checker<'a>, since: usize) -> Self {
        let mut noted = FxHashMap::<_, Vec<&Completion>>::default();
        for (place, completion) in &checker.completions.noted[since..] {
            noted.entry(*place).or_default().push(completion);
        }
        // A case that cannot arise is content with any term, and the others are not.
        noted.values_mut().for_each(|all| all.sort_by_key(|it| it.is_vacuous()));
        Completer { checker, noted, bound: Vec::new() }
    }

    /// The expression, completed, under more of the program's binders.
    pub fn expr<'x>(&mut self, expr: &Expr<'x>, binders: &[Var]) -> Result<Expr<'x>> {
        let outer = self.bound.len();
        self.bound.extend(binders);
        let completed = deep(|| self.node(expr));
        self.bound.truncate(outer);
        completed
    }

    fn node<'x>(&mut self, expr: &Expr<'x>) -> Result<Expr<'x>> {
        let mut failure = None;
        for completion in self.noted.get(&Place::Node(expr.address())).cloned().unwrap_or_default() {
            match self.filled(expr, completion) {
                Ok(filled) => return Ok(filled),
                Err(error) => failure = failure.or(Some(error)),
            }
        }
        if let Some(error) = failure {
            return Err(error);
        }
        let rebuilt = self.parts(expr)?;
        Ok(rebuilt.nested(self.checker.completions.nestings.get(&expr.address()).map_or(&[], Vec::as_slice)))
    }

    fn parts<'x>(&mut self, expr: &Expr<'x>) -> Result<Expr<'x>> {
        let split = match &expr.kind {
            Kind::Case(case) => {
                let branches = case.branches.iter().map(|branch| self.branch(branch)).collect();
                Some(Kind::Case(case.with_branches(branches)))
            }
            _ => None,
        };
        let kind =
            split.as_ref().unwrap_or(&expr.kind).map_children(&mut |child, binders| self.expr(child, binders))?;
        Ok(Expr::new(kind, expr.span))
    }

    fn branch<'x>(&self, branch: &CaseBranch<'x>) -> CaseBranch<'x> {
        match self.noted.get(&Place::Branch(branch.payload)).and_then(|all| all.first()) {
            Some(Completion::Fields(payload, fields)) => branch.taking_apart(*payload, fields.clone()),
            _ => branch.clone(),
        }
    }

    fn filled<'x>(&mut self, expr: &Expr<'x>, completion: &Completion) -> Result<Expr<'x>> {
        let (constructor, parts) = match completion {
            Completion::Term(inferred) => return self.inferred(inferred, expr.span),
            Completion::Expanded(expansion) => return Ok(expansion.of(self.parts(expr)?)),
            Completion::Payload(constructor, parts) => (*constructor, parts),
            Completion::Fields(..) => return Ok(expr.clone()),
        };
        let (arguments, mut fields) = (expr.arguments(), Vec::new());
        // A premise that is at fault explains more than a variable that it leaves open.
        for (label, part) in parts.iter().rev() {
            let field = match (part, &expr.kind) {
                (Part::Argument(at), _) => self.expr(&arguments[*at], &[])?,
                (Part::Named(name), _) => match &arguments[0].kind {
                    Kind::Record(named) if let Some(given) = field(named, *name) => self.expr(given, &[])?,
                    _ => expr.clone(),
                },
                (Part::Tuple, Kind::Con(_, payload)) => self.expr(payload, &[])?,
                (Part::Tuple, _) => expr.clone(),
                (Part::Inferred(inferred), _) => self.inferred(inferred, expr.span)?,
            };
            fields.insert(0, (*label, field));
        }
        Ok(Expr::new(Kind::Con(constructor, Expr::new(Kind::Record(fields), expr.span)), expr.span))
    }

    fn inferred<'x>(&self, Inferred { term, what, advice }: &Inferred, span: Span) -> Result<Expr<'x>> {
        let mut term = self.checker.resolve(term);
        // Whatever fills a hole may yet determine it.
        if !self.checker.goals.is_empty() {
            let hole = |var: Var| Some((var, undetermined(var.unknown_index()?).into()));
            term = term.substitute(&term.unknowns().into_iter().filter_map(hole).collect::<Vec<_>>());
        }
        let refusal = |text: &[Message]| Error::new(ErrorKind::Type, span, text.concat()).note(advice.clone());
        if term.info().has_unknowns() {
            return Err(refusal(&[message!["nothing here determines "], what.clone()]));
        }
        let mut pairs = Vec::new();
        for var in term.free_vars().into_iter().filter(|var| !self.bound.contains(var)) {
            let Some(alias) = self.alias(var, &mut Vec::new()) else {
                let why = message![" would be ", &term, ", but no value here stands for ", var.name];
                return Err(refusal(&[what.clone(), why]));
            };
            pairs.push((var, alias.into()));
        }
        let unfit = || refusal(&[what.clone(), message![" would be ", &term, ", which is not known to be a value"]]);
        Expr::from_term(&term.substitute(&pairs), span).ok_or_else(unfit)
    }

    /// The smallest term of the program that is known to be the variable.
    fn alias(&self, var: Var, seen: &mut Vec<Var>) -> Option<Term> {
        seen.push(var);
        let aliases = || {
            self.checker
                .completions
                .aliases
                .iter()
                .filter(|(of, _)| *of == var)
                .map(|(_, term)| self.checker.resolve(term))
        };
        let direct = aliases().filter(|term| term.free_vars().iter().all(|var| self.bound.contains(var)));
        direct.min_by_key(|term| term.info().size).or_else(|| {
            aliases().filter_map(|term| term.as_var()).find_map(|other| match seen.contains(&other) {
                true => None,
                false => deep(|| self.alias(other, seen)),
            })
        })
    }
}
