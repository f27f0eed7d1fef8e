//! An exercise, and what it takes to solve it.

use crate::checker::{Entry, Scope};
use crate::session::transcript::markdown::Block;
use crate::syntax::ast::{self, Declaration, DeclarationKind, Span};
use crate::syntax::parse_file;
use crate::trusted::calculus::{Formula, Global, Name, Term, TermKind};
use crate::workspace::{Source, Workspace};
use rustc_hash::FxHashSet;
use std::rc::Rc;

pub struct Exercise {
    pub name: Name,
    pub hints: Vec<String>,
    pub solution: String,
    source: Rc<Source>,
    /// Its `let`, with a hole for a body, and then what must hold of an answer.
    declarations: Vec<Declaration>,
    hole: Span,
    /// The type that an answer must have as it stands, if the statement would follow from any other.
    exact: Option<Formula>,
}

/// Why a definition is no answer.
pub enum Shortfall {
    Unfinished,
    OtherStatement,
    /// The text of the first requirement that it does not meet.
    Fails(String),
}

impl Exercise {
    pub fn new(block: &Block) -> Result<Exercise, String> {
        let source = Source::new("<exercise>", &block.content);
        let declarations: Vec<_> =
            parse_file(&source.text).into_iter().collect::<Result<_, _>>().map_err(|error| error.message)?;
        let binding = match declarations.first().map(|first| &first.kind) {
            Some(DeclarationKind::Let(ast::Bindings { bindings, .. })) if bindings.len() == 1 => Some(&bindings[0]),
            _ => None,
        };
        let is_stated = |binding: &&ast::Binding| {
            binding.result.is_some()
                && binding.parameters.iter().all(|parameter| parameter.annotation.is_some())
                && matches!(*binding.body.kind, ast::TermKind::Hole(_))
        };
        let binding = binding.filter(is_stated).ok_or("an exercise starts `let name (x : type) : formula = ?`")?;
        let (name, hole) = (binding.name.name, binding.body.span);
        Ok(Exercise { name, hints: Vec::new(), solution: String::new(), source, declarations, hole, exact: None })
    }

    /// The `let`, with this for its hole.
    pub fn with_body(&self, body: &str) -> String {
        format!("{}{body}", &self.source.text[self.declarations[0].span.start..self.hole.start])
    }

    pub fn requirements(&self) -> impl Iterator<Item = &str> {
        self.declarations[1..].iter().map(|declaration| self.source.slice(declaration.span))
    }

    /// What `✂` alone proves, the checker would also conclude from `1 ≡ 1`. If that is all that the solution says, then
    /// an answer has to state the same.
    pub fn learn_from(&mut self, workspace: &Workspace, solution: Global) {
        let Some(definition) = workspace.environment().definition(solution) else { return };
        let mut body = &definition.term;
        while let TermKind::Lam(_, inner) = body.kind() {
            body = inner;
        }
        self.exact = (*body == Term::scissors()).then(|| definition.formula.clone());
    }

    /// Has the checker and the kernel check the answer against the statement. `scope` is the lesson's own, so no name
    /// that the student has declared can change what the statement means.
    pub fn judge(&self, workspace: &mut Workspace, mut scope: Scope, answer: Global) -> Result<(), Shortfall> {
        if answer.unfinished {
            return Err(Shortfall::Unfinished);
        }
        scope.add(Entry::Value(answer));
        let is_exact = self.exact.is_none() || self.exact.as_ref() == workspace.type_of(&Entry::Value(answer));
        if !is_exact || !workspace.is_proved_in(&scope, &self.source, &self.proof_by_answer()) {
            return Err(Shortfall::OtherStatement);
        }
        match self.declarations[1..].iter().find(|it| !workspace.is_proved_in(&scope, &self.source, it)) {
            Some(requirement) => Err(Shortfall::Fails(self.source.slice(requirement.span).to_owned())),
            None => Ok(()),
        }
    }

    /// `let name x y : formula = name x y`, where the second `name` is the answer.
    fn proof_by_answer(&self) -> Declaration {
        let mut declaration = self.declarations[0].clone();
        if let DeclarationKind::Let(ast::Bindings { recursive, bindings, .. }) = &mut declaration.kind {
            let variable = |name| ast::Term::new(ast::TermKind::Var(name), self.hole);
            let parameters = bindings[0].parameters.iter_mut().flat_map(|parameter| &mut parameter.names);
            let arguments = parameters.enumerate().map(|(index, parameter)| {
                if parameter.name == Name::ANONYMOUS {
                    parameter.name = Name::new(&format!("parameter {index}"));
                }
                variable(parameter.name)
            });
            let apply = |function, argument| ast::Term::new(ast::TermKind::App(function, vec![argument]), self.hole);
            (bindings[0].body, *recursive) = (arguments.fold(variable(self.name), apply), false);
        }
        declaration
    }
}

/// The first of the `wanted` definitions that `global` is, or uses through any chain of others.
pub fn first_used(workspace: &Workspace, global: Global, wanted: &FxHashSet<Global>) -> Option<Global> {
    let root = Term::global(global);
    let (mut pending, mut seen) = (vec![&root], FxHashSet::default());
    while let Some(term) = pending.pop() {
        match term.kind() {
            _ if !seen.insert(term) => {}
            TermKind::Global(global) if wanted.contains(global) => return Some(*global),
            TermKind::Global(global) => pending.extend(workspace.environment().definition(*global).map(|it| &it.term)),
            _ => pending.extend(term.children()),
        }
    }
    None
}
