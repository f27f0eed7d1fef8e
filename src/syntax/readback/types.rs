//! Reading back the definitions of types, and rules.

use super::{Printer, ident, node};
use crate::syntax::ast::{self, TypeBody};
use crate::syntax::relation::{self, InferenceRule};
use crate::trusted::calculus::*;

impl Printer<'_> {
    /// The declaration of types that were defined together.
    pub fn read_types(&mut self, names: &[TypeName]) -> ast::Declaration {
        let coinductive = names.iter().any(|name| name.fixpoint() == Fixpoint::Greatest);
        let definitions = names.iter().map(|name| self.apart(|this| this.type_definition(name))).collect();
        let kind = ast::DeclarationKind::Type { coinductive, definitions };
        ast::Declaration { kind, span: ast::Span::default(), doc: None }
    }

    /// `type name(x : A)`, without the definition.
    pub fn header(&mut self, name: &TypeName) -> String {
        let definition = self.apart(|this| this.type_definition(name));
        self.style.type_header(name.fixpoint() == Fixpoint::Greatest, &definition)
    }

    /// `work` names free variables as if none had a name yet, and the names that it gives are then forgotten.
    pub fn apart<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (std::mem::take(&mut self.free), std::mem::take(&mut self.free_names));
        let result = work(self);
        (self.free, self.free_names) = outer;
        result
    }

    fn type_definition(&mut self, name: &TypeName) -> ast::TypeDefinition {
        let vars: Vec<Var> = name.parameters().iter().map(|(binder, _)| binder.fresh()).collect();
        let args: Vec<Arg> = vars.iter().map(|var| Arg::from(*var)).collect();
        let domain = |at: usize| Some(name.domains().get(at)?.as_ref()?.instantiate(&args));
        let parameters = self.grouped(vars.iter().enumerate().map(|(at, var)| (*var, domain(at))));
        let body = match relation::is_relation(name) {
            true => TypeBody::Rules(relation::rules(name, &args).iter().map(|rule| self.read_rule(rule)).collect()),
            false => TypeBody::Formula(self.read_formula(&name.unfold(Size::Infinite, &args))),
        };
        ast::TypeDefinition { name: ident(name.name()), parameters, body }
    }

    pub fn read_rule(&mut self, rule: &InferenceRule) -> ast::Rule {
        self.apart(|this| {
            let explicit = rule.variables.iter().filter(|it| it.role.is_in_parentheses());
            let variables = this.grouped(explicit.map(|it| (it.var, Some(it.domain.clone()))));
            let conclusion = this.read_formula(&rule.conclusion);
            let statement = rule.premises.iter().rfold(conclusion, |rest, premise| {
                node(ast::FormulaKind::Arrow(this.read_formula(premise), ast::Arrow::Total, rest))
            });
            ast::Rule { name: ident(rule.name), variables, statement }
        })
    }

    /// Neighbours of one type share it.
    fn grouped(&mut self, vars: impl Iterator<Item = (Var, Option<Formula>)>) -> Vec<ast::Parameter> {
        let vars: Vec<_> = vars.collect();
        let group = |group: &[(Var, Option<Formula>)]| {
            let names = group.iter().map(|(var, _)| ident(self.name(*var))).collect();
            ast::Parameter::named(names, group[0].1.as_ref().map(|domain| self.read_formula(domain)))
        };
        vars.chunk_by(|(_, a), (_, b)| a.is_some() && a == b).map(group).collect()
    }
}
