//! The part that each name plays in one declaration, as far as that can be told without the others.

use super::ast::*;
use super::binders::Binders;
use super::lexer::lex;
use super::parser::SyntaxError;
use super::token::{Kind, Token};
use crate::trusted::calculus::Name;
use rustc_hash::FxHashMap;

/// Names in different spaces do not hide each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Space {
    Value,
    Type,
    Constructor,
    Field,
    Operator,
    Library,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It is declared here, for what follows.
    Declared,
    /// It is bound at this place of the declaration, which may be its own.
    Bound(Span),
    Free,
    /// It is free in an argument that reads both as a type and as a term.
    FreeInEither,
}

#[derive(Clone, Copy, Debug)]
pub struct Occurrence {
    pub name: Name,
    pub span: Span,
    pub space: Space,
    pub role: Role,
    /// Whether it also stands for a field, as in `{x; y}`.
    pub is_pun: bool,
}

/// In the order of the text. A declaration that does not parse has only its tokens to go by.
pub fn occurrences(text: &str, parsed: &Result<Declaration, SyntaxError>) -> Vec<Occurrence> {
    let (span, known) = match parsed {
        Ok(declaration) => (declaration.span, Known::of(&declaration.kind)),
        Err(error) => (error.skipped, Known::default()),
    };
    let mut undeclared = parsed.as_ref().err().and_then(|error| error.name);
    let (tokens, mut brackets, mut found) = (lex(&text[span.start..span.end]).tokens, Vec::new(), Vec::new());
    for (at, token) in tokens.iter().enumerate() {
        brackets.extend(token.kind.closer());
        brackets.pop_if(|closer| *closer == token.kind);
        if !token.kind.is_name() && token.kind != Kind::Operator || token.name == Name::ANONYMOUS {
            continue;
        }
        let place = Span { start: span.start + token.span.start, end: span.start + token.span.end };
        let [before, after] = [at.wrapping_sub(1), at + 1].map(|at| tokens.get(at).map(|it| it.kind));
        let starts_field =
            brackets.last() == Some(&Kind::CloseBrace) && matches!(before, Some(Kind::OpenBrace | Kind::Semicolon));
        let (space, role) = match known.roles.get(&place.start) {
            Some(known) => *known,
            None if undeclared.take_if(|name| *name == token.name).is_some() => {
                (declared_space(&tokens[0]), Role::Declared)
            }
            None if token.kind == Kind::Operator => (Space::Operator, Role::Free),
            None if token.kind == Kind::Upper && known.is_either(place) => (Space::Constructor, Role::FreeInEither),
            None if token.kind == Kind::Upper => (Space::Constructor, Role::Free),
            None if starts_field || before == Some(Kind::Dot) && parsed.is_ok() => (Space::Field, Role::Free),
            None => (Space::Value, if parsed.is_ok() { Role::Free } else { Role::FreeInEither }),
        };
        let is_pun = starts_field && space == Space::Value && matches!(after, Some(Kind::Semicolon | Kind::CloseBrace));
        found.push(Occurrence { name: token.name, span: place, space, role, is_pun });
    }
    found
}

fn declared_space(keyword: &Token) -> Space {
    match keyword.kind {
        Kind::Type | Kind::Cotype => Space::Type,
        Kind::Import => Space::Library,
        Kind::Infix => Space::Operator,
        _ => Space::Value,
    }
}

/// What the tree says of the names, by the places where they start.
#[derive(Default)]
struct Known {
    roles: FxHashMap<usize, (Space, Role)>,
    either: Vec<Span>,
}

impl Known {
    fn of(declaration: &DeclarationKind) -> Known {
        let (mut known, mut declared) = (Known::default(), Vec::new());
        match declaration {
            DeclarationKind::Let(group) => {
                known.learn(Binders::of(group), &[]);
                declared.extend(group.bindings.iter().map(|binding| (binding.name, Space::Value)));
            }
            DeclarationKind::Type { definitions, .. } => {
                let own: Vec<_> = definitions.iter().map(|definition| definition.name).collect();
                for definition in definitions {
                    known.learn(Binders::of_type(definition), &own);
                    declared.push((definition.name, Space::Type));
                    declared.extend(labels(definition));
                }
            }
            DeclarationKind::Infix { operator, .. } => declared.push((*operator, Space::Operator)),
            DeclarationKind::ImportLibrary(name) => known.note(*name, Space::Library, Role::Free),
            DeclarationKind::ImportFile(_) => {}
        }
        declared.into_iter().for_each(|(ident, space)| known.note(ident, space, Role::Declared));
        known
    }

    /// `own` has the types that are being declared.
    fn learn(&mut self, binders: Binders, own: &[Ident]) {
        self.either.extend(binders.either);
        let own = |ident: &Ident| own.iter().find(|it| it.name == ident.name).map(|it| Role::Bound(it.span));
        // Type variables need no binder, so all that share a name in one declaration count as one.
        for binder in binders.declared {
            match binder.name.is_capitalised() {
                true => self.note(binder, Space::Type, Role::Free),
                false => self.note(binder, Space::Value, Role::Bound(binder.span)),
            }
        }
        for ident in binders.types {
            self.note(ident, Space::Type, own(&ident).unwrap_or(Role::Free));
        }
        for (ident, binder) in binders.uses {
            match (binder, self.is_either(ident.span)) {
                (Some(binder), _) => self.note(ident, Space::Value, Role::Bound(binder)),
                (None, true) if let Some(role) = own(&ident) => self.note(ident, Space::Type, role),
                (None, true) => self.note(ident, Space::Value, Role::FreeInEither),
                (None, false) => self.note(ident, Space::Value, Role::Free),
            }
        }
    }

    fn note(&mut self, ident: Ident, space: Space, role: Role) {
        self.roles.insert(ident.span.start, (space, role));
    }

    fn is_either(&self, name: Span) -> bool {
        self.either.iter().any(|argument| argument.start <= name.start && name.end <= argument.end)
    }
}

/// The constructors or the fields that the type declares.
fn labels(definition: &TypeDefinition) -> Vec<(Ident, Space)> {
    let formula = match &definition.body {
        TypeBody::Formula(formula) => formula,
        TypeBody::Rules(rules) => return rules.iter().map(|rule| (rule.name, Space::Constructor)).collect(),
    };
    match &*formula.kind {
        FormulaKind::Variant(cases) => cases.iter().map(|(name, _)| (*name, Space::Constructor)).collect(),
        FormulaKind::Record(fields) | FormulaKind::Structure(_, fields) => {
            fields.iter().map(|(name, _)| (*name, Space::Field)).collect()
        }
        _ => Vec::new(),
    }
}
