//! An exercise, and what it takes to solve it.

use super::rules::Rules;
use crate::checker::{Entry, Scope};
use crate::session::transcript::markdown::Block;
use crate::syntax::ast::{self, Binding, Declaration, DeclarationKind};
use crate::syntax::{parse_file, parse_term};
use crate::trusted::calculus::*;
use crate::workspace::{Outcome, Source, Workspace};
use std::rc::Rc;

pub struct Exercise {
    pub name: Name,
    pub hints: Vec<String>,
    /// The students' copy of a lesson has none.
    pub solution: Option<String>,
    pub rules: Rules,
    source: Rc<Source>,
    /// The `let` with holes, which may define other names too.
    draft: Declaration,
    binding: Binding,
    /// What must hold of an answer.
    requirements: Vec<Declaration>,
}

/// Why a definition is no answer.
pub enum Shortfall {
    Unfinished,
    OtherStatement,
    /// The text of the first requirement that it does not meet.
    Fails(String),
}

impl Exercise {
    /// The one in a block of a lesson.
    pub fn new(block: &Block, rules: &Rules) -> Result<Exercise, String> {
        let source = Source::new("<exercise>", &block.content);
        let declarations: Vec<_> =
            parse_file(&source.text).into_iter().collect::<Result<_, _>>().map_err(|error| error.message)?;
        let is_stated = |Exercise { binding, .. }: &Exercise| {
            binding.result.is_some()
                && binding.parameters.iter().all(|parameter| parameter.annotation.is_some())
                && matches!(*binding.body.kind, ast::TermKind::Hole(_))
        };
        let all = declarations.first().map(|first| Exercise::all_in(&source, first, rules)).unwrap_or_default();
        let only = <[_; 1]>::try_from(all).ok().map(|[only]| only).filter(is_stated);
        let exercise = only.ok_or("an exercise starts `let name (x : type) : formula = ?`")?;
        Ok(Exercise { requirements: declarations[1..].to_vec(), ..exercise })
    }

    /// One for each name that the declaration defines.
    pub fn all_in(source: &Rc<Source>, draft: &Declaration, rules: &Rules) -> Vec<Exercise> {
        let DeclarationKind::Let(group) = &draft.kind else { return Vec::new() };
        let exercise = |binding: &Binding| Exercise {
            name: binding.name.name,
            hints: Vec::new(),
            solution: None,
            rules: rules.clone(),
            source: source.clone(),
            draft: draft.clone(),
            binding: binding.clone(),
            requirements: Vec::new(),
        };
        group.bindings.iter().map(exercise).collect()
    }

    /// The `let`, with this for its body.
    pub fn with_body(&self, body: &str) -> String {
        format!("{}{body}", &self.source.text[self.draft.span.start..self.binding.body.span.start])
    }

    /// The `let` as it is set.
    pub fn draft(&self) -> &str {
        self.source.slice(self.draft.span)
    }

    /// The same, with all the comments that come before it in its block.
    pub fn opening(&self) -> String {
        self.source.text[..self.draft.span.end].to_owned()
    }

    pub fn requirements(&self) -> impl Iterator<Item = &str> {
        self.requirements.iter().map(|declaration| self.source.slice(declaration.span))
    }

    /// Declares it with its holes, so that what comes later can mention it.
    pub fn declare_unsolved(&self, workspace: &mut Workspace) -> Outcome {
        workspace.declare(&self.source, Ok(self.draft.clone()))
    }

    /// Has the checker and the kernel check the answer against the statement. `scope` is the teacher's own, so no name
    /// that the student has declared can change what the statement means.
    pub fn judge(&self, workspace: &mut Workspace, mut scope: Scope, answer: Global) -> Result<(), Shortfall> {
        if answer.unfinished {
            return Err(Shortfall::Unfinished);
        }
        scope.add(Entry::Value(answer));
        let proved = workspace.declare_in(&scope, &self.source, &self.proof_by_answer());
        let type_of = |entry: &Entry| workspace.type_of(entry).cloned();
        let (asked, given) = (proved.and_then(|it| type_of(it.first()?)), type_of(&Entry::Value(answer)));
        let (asked, given) = asked.zip(given).ok_or(Shortfall::OtherStatement)?;
        // What `✂` alone proves, the checker also concludes from `1 ≡ 1`. Then the answer has to say the same.
        if !has_same_equations(&asked, &given)
            && self
                .proof_by_scissors(&asked)
                .is_some_and(|it| workspace.declare_in(&scope, &self.source, &it).is_some())
        {
            return Err(Shortfall::OtherStatement);
        }
        match self.requirements.iter().find(|it| workspace.declare_in(&scope, &self.source, it).is_none()) {
            Some(requirement) => Err(Shortfall::Fails(self.source.quoted(requirement.span))),
            None => Ok(()),
        }
    }

    /// `let name x y : formula = name x y`, where the second `name` is the answer.
    fn proof_by_answer(&self) -> Declaration {
        let (mut binding, span) = (self.binding.clone(), self.binding.body.span);
        let variable = |name| ast::Term::new(ast::TermKind::Var(name), span);
        let (mut arguments, mut spares) = (Vec::new(), (0..).map(|number| Name::new(&format!("parameter {number}"))));
        for ast::Parameter { names, pattern, .. } in &mut binding.parameters {
            for parameter in names.iter_mut().filter(|_| pattern.is_none()) {
                if parameter.name == Name::ANONYMOUS {
                    parameter.name = spares.next().unwrap_or(parameter.name);
                }
                arguments.push(variable(parameter.name));
            }
            arguments.extend(pattern.as_mut().map(|pattern| matched(pattern, &mut spares)));
        }
        let apply = |function, argument| ast::Term::new(ast::TermKind::App(function, vec![argument]), span);
        self.alone(Binding { body: arguments.into_iter().fold(variable(self.name), apply), ..binding })
    }

    /// A proof with no content, in the shape of the statement.
    fn proof_by_scissors(&self, statement: &Formula) -> Option<Declaration> {
        let parameters = self.binding.parameters.iter().map(|parameter| parameter.names.len()).sum();
        let body = parse_term(&empty_proof(statement, parameters)).ok()?;
        Some(self.alone(Binding { body, ..self.binding.clone() }))
    }

    /// As the draft, but of this one definition, and not recursive, so with no measure.
    fn alone(&self, binding: Binding) -> Declaration {
        let mut declaration = self.draft.clone();
        if let DeclarationKind::Let(group) = &mut declaration.kind {
            (group.bindings, group.recursive) = (vec![Binding { measure: Default::default(), ..binding }], false);
        }
        declaration
    }
}

/// The term that a pattern has matched. Its parts that have no name are given one of the spares.
fn matched(pattern: &mut ast::Pattern, spares: &mut impl Iterator<Item = Name>) -> ast::Term {
    use ast::{PatternKind, TermKind};
    let kind = deep(|| match &mut *pattern.kind {
        PatternKind::Var(name) => TermKind::Var(*name),
        PatternKind::Tuple(parts) => TermKind::Tuple(parts.iter_mut().map(|part| matched(part, spares)).collect()),
        PatternKind::Record(fields) => {
            TermKind::Record(fields.iter_mut().map(|(label, field)| (*label, matched(field, spares))).collect())
        }
        other => {
            let name = spares.next().unwrap_or(Name::ANONYMOUS);
            *other = match std::mem::take(other) {
                PatternKind::Wildcard => PatternKind::Var(name),
                inner => {
                    PatternKind::As(ast::Pattern::new(inner, pattern.span), ast::Ident { name, span: pattern.span })
                }
            };
            TermKind::Var(name)
        }
    });
    ast::Term::new(kind, pattern.span)
}

/// The text of a term that has only `✂` in it, for what is left of the formula after so many parameters.
fn empty_proof(formula: &Formula, parameters: usize) -> String {
    use FormulaKind::*;
    deep(|| match formula.kind() {
        Forall(binder, inner) => empty_proof(&inner.open(binder.fresh()), parameters),
        Arrow(_, _, result) if parameters > 0 => empty_proof(result, parameters - 1),
        Arrow(_, _, result) => format!("(fun _ → {})", empty_proof(result, 0)),
        Record(parts) if is_tuple(parts) => {
            format!("({})", parts.iter().map(|(_, part)| empty_proof(part, 0)).collect::<Vec<_>>().join(", "))
        }
        Named(name, size, args) if name.fixpoint() == Fixpoint::None => {
            empty_proof(&name.unfold(*size, args), parameters)
        }
        _ => "✂".to_owned(),
    })
}

/// Whether the two state the same equations in the same order, whatever they call their variables.
fn has_same_equations(one: &Formula, other: &Formula) -> bool {
    let mut variables = Vec::new();
    let [one, other] = [one, other].map(|formula| {
        let (mut equations, mut pending) = (Vec::new(), vec![(formula.clone(), 0)]);
        while let Some((formula, depth)) = pending.pop() {
            match formula.kind() {
                FormulaKind::Forall(binder, inner) | FormulaKind::Exists(binder, inner) => {
                    let is_term = matches!(binder.sort, Sort::Value | Sort::Term);
                    variables.resize_with(variables.len().max(depth + 1), || Var::fresh(Name::ANONYMOUS, Sort::Value));
                    let variable = if is_term { variables[depth] } else { binder.fresh() };
                    pending.push((inner.open(variable), depth + usize::from(is_term)));
                }
                FormulaKind::Restrict(inner, equation) => {
                    equations.push(equation.clone());
                    pending.push((inner.clone(), depth));
                }
                FormulaKind::Arrow(from, _, to) => pending.extend([(from.clone(), depth), (to.clone(), depth)]),
                FormulaKind::Member(_, inner) => pending.push((inner.clone(), depth)),
                FormulaKind::Record(parts) | FormulaKind::Variant(parts) => {
                    pending.extend(parts.iter().map(|(_, part)| (part.clone(), depth)));
                }
                FormulaKind::Named(name, size, args) if name.fixpoint() == Fixpoint::None => {
                    pending.push((name.unfold(*size, args), depth));
                }
                _ => {}
            }
        }
        equations
    });
    one == other
}
