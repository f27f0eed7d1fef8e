//! What the printer is told about the names in scope.

use super::Workspace;
use crate::checker::underived;
use crate::checker::{Goal, Hypothesis};
use crate::syntax::ast::Associativity;
use crate::syntax::relation::Role;
use crate::syntax::{Notation, Printer, Style};
use crate::trusted::calculus::{FormulaKind, Global, Name, TypeName, field};

impl Workspace {
    /// It gives variables the names under which the goal is shown.
    pub fn printer_for(&self, goal: &Goal, style: Style) -> Printer<'_> {
        let mut printer = Printer::new(self, style);
        name_variables(&mut printer, goal);
        printer
    }
}

/// Of two variables with one name, the later is the one that the name means, so it keeps it.
pub fn name_variables(printer: &mut Printer, goal: &Goal) {
    let variables = || goal.hypotheses.iter().filter_map(Hypothesis::variable);
    let named = variables().rev().filter(|var| var.name != Name::ANONYMOUS && Role::of(var.name).is_none());
    named.chain(variables()).for_each(|var| _ = printer.name(var));
}

impl Notation for Workspace {
    fn operator(&self, function: Global, ascii: bool) -> Option<(Name, Associativity, u8)> {
        self.scope().operator(function, ascii)
    }

    fn is_defined(&self, name: Name) -> bool {
        self.scope().is_defined(name)
    }

    fn is_hidden(&self, definition: Global) -> bool {
        self.scope().value(definition.name).is_some_and(|current| current != definition)
    }

    fn is_hidden_type(&self, name: &TypeName) -> bool {
        self.scope().type_named(name.name()).is_some_and(|current| current != name && *current != underived(name))
    }

    fn is_type(&self, name: Name) -> bool {
        self.scope().type_named(name).is_some()
    }

    fn is_constant(&self, constructor: Name) -> bool {
        self.scope().types_declaring(constructor).next().is_some_and(|name| {
            let FormulaKind::Variant(cases) = name.definition().kind() else { return false };
            field(cases, constructor).is_some_and(|payload| *payload.kind() == FormulaKind::Record(Vec::new()))
                || crate::syntax::relation::fields(name, constructor).is_some_and(<[_]>::is_empty)
        })
    }
}
