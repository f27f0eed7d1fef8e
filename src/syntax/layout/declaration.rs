//! The layout of declarations and bindings.

use super::term::Follow;
use super::{Doc, Layout};
use crate::syntax::ast::*;
use crate::trusted::calculus::Name;
use pretty::DocAllocator;

impl<'a> Layout<'a> {
    pub fn declaration(self, declaration: &DeclarationKind) -> Doc<'a> {
        match declaration {
            DeclarationKind::Type { coinductive, definitions } => {
                let definitions = definitions.iter().map(|definition| self.type_definition(definition));
                self.text(if *coinductive { "cotype " } else { "type " }).append(self.together(definitions))
            }
            DeclarationKind::Let(bindings) => self.bindings(bindings),
            DeclarationKind::ImportLibrary(name) => self.text("import ").append(self.name(name)),
            DeclarationKind::ImportFile(path) => self.text(format!("import \"{path}\"")),
            DeclarationKind::Infix { associativity, level, operator, function } => {
                let side = match associativity {
                    Associativity::Left => "left ",
                    Associativity::Right => "right ",
                    Associativity::None => "",
                };
                self.text(format!("infix {side}{level} {} = {}", operator.name, function.name))
            }
        }
    }

    fn together(self, definitions: impl Iterator<Item = Doc<'a>>) -> Doc<'a> {
        self.arena.intersperse(definitions, self.line().append("and "))
    }

    /// `name` or `name(a, b)`
    pub fn applied(self, name: &Ident, parameters: &[Ident]) -> Doc<'a> {
        self.name(name).append((!parameters.is_empty()).then(|| self.names(parameters, ", ").parens()))
    }

    pub fn type_head(self, definition: &TypeDefinition) -> Doc<'a> {
        let parameter = |Parameter { names, annotation, .. }: &Parameter| {
            self.names(names, " ").append(annotation.as_ref().map(|it| self.text(" : ").append(self.formula(it))))
        };
        let parameters = (!definition.parameters.is_empty())
            .then(|| self.parenthesised(self.filled(definition.parameters.iter().map(parameter), ",")));
        self.name(&definition.name).append(parameters)
    }

    fn type_definition(self, definition: &TypeDefinition) -> Doc<'a> {
        let body = match &definition.body {
            TypeBody::Formula(body) => self.type_formula(body, &definition.parameters),
            TypeBody::Rules(rules) => self.alternatives(rules.iter().map(|rule| self.rule(rule))),
        };
        self.hang(self.type_head(definition).append(" ="), body)
    }

    fn alternatives(self, cases: impl Iterator<Item = Doc<'a>>) -> Doc<'a> {
        self.text("| ").flat_alt(self.arena.nil()).append(self.arena.intersperse(cases, self.line().append("| ")))
    }

    fn rule(self, Rule { name, variables, statement }: &Rule) -> Doc<'a> {
        let head = self.filled([self.name(name)].into_iter().chain(variables.iter().map(|it| self.parameter(it))), "");
        self.hang(head.append(" :"), self.formula(statement)).nest(2)
    }

    fn type_formula(self, body: &Formula, parameters: &[Parameter]) -> Doc<'a> {
        match &*body.kind {
            FormulaKind::Variant(cases) if !cases.is_empty() => {
                self.alternatives(cases.iter().map(|(name, payload)| self.name(name).append(self.payload(payload))))
            }
            // Alone, a capitalised name would be a constructor.
            FormulaKind::Named { name, size: None, arguments }
                if arguments.is_empty()
                    && name.name.is_capitalised()
                    && parameters.iter().flat_map(|it| &it.names).all(|parameter| parameter.name != name.name) =>
            {
                self.name(name).parens()
            }
            _ => self.formula(body),
        }
    }

    fn payload(self, payload: &Formula) -> Doc<'a> {
        match &*payload.kind {
            FormulaKind::Record(fields) if fields.is_empty() => self.arena.nil(),
            FormulaKind::Product(parts) => self.stacked(parts.iter().map(|part| self.formula(part)), ",").brackets(),
            _ => self.formula(payload).align().brackets(),
        }
    }

    pub fn bindings(self, bindings: &Bindings) -> Doc<'a> {
        let definitions = bindings.bindings.iter().map(|binding| {
            let parameters = binding.parameters.iter().map(|parameter| self.parameter(parameter));
            let measure = (!binding.measure.is_empty()).then(|| {
                let parts = binding.measure.iter().map(|part| self.term(part, Follow::Nothing));
                self.text("{measure ").append(self.filled(parts, ",").nest(2)).append("}")
            });
            let mut head =
                self.filled([self.name(&binding.name)].into_iter().chain(parameters).chain(measure), "").nest(4);
            if let Some(result) = &binding.result {
                head = self.hang(head.append(" :"), self.formula(result).append(" =")).nest(2);
            } else {
                head = head.append(" =");
            }
            self.hang(head, self.term(&binding.body, Follow::Nothing))
        });
        self.text("let ")
            .append(bindings.partial.then_some("partial "))
            .append(bindings.recursive.then_some("rec "))
            .append(self.together(definitions))
    }

    pub fn parameter(self, parameter: &Parameter) -> Doc<'a> {
        let is_anonymous = matches!(parameter.names[..], [only] if only.name == Name::ANONYMOUS);
        match &parameter.annotation {
            annotation if let Some(pattern) = &parameter.pattern => {
                let is_atom = matches!(*pattern.kind, PatternKind::Tuple(_) | PatternKind::Record(_));
                let pattern = self.pattern(pattern, super::pattern::Level::Choice);
                match annotation {
                    Some(annotation) => self.parenthesised(self.hang(pattern.append(" :"), self.formula(annotation))),
                    None if is_atom => pattern,
                    None => self.parenthesised(pattern),
                }
            }
            None => self.names(&parameter.names, " "),
            Some(unit) if is_anonymous && matches!(&*unit.kind, FormulaKind::Record(fields) if fields.is_empty()) => {
                self.text("{}")
            }
            Some(annotation) => self.typed_names(&parameter.names, annotation),
        }
    }
}
