//! A function's first λs, in step with the arrows and quantifiers of its type.

use crate::checker::Result;
use crate::checker::expr::{self, Expr, Kind};
use crate::checker::typing::subtyping::arrow_parts;
use crate::checker::typing::{Checker, Value};
use crate::trusted::calculus::*;

#[derive(Clone)]
pub enum Layer {
    Quantifier(Var),
    /// With the name that a dependent arrow gives it.
    Parameter(Parameter, Option<Name>),
}

#[derive(Clone)]
pub struct Telescope<'x> {
    pub layers: Vec<Layer>,
    pub result: Formula,
    pub body: Expr<'x>,
    written: Vec<expr::Parameter<'x>>,
}

impl Telescope<'_> {
    pub fn parameters(&self) -> impl DoubleEndedIterator<Item = &Parameter> {
        self.layers.iter().filter_map(|layer| if let Layer::Parameter(it, _) = layer { Some(it) } else { None })
    }

    pub fn formula(&self) -> Formula {
        self.layers.iter().rfold(self.result.clone(), |rest, layer| match layer {
            Layer::Quantifier(var) => Formula::forall(*var, &rest),
            Layer::Parameter(parameter, _) => Formula::function(std::slice::from_ref(parameter), &rest),
        })
    }
}

impl Checker<'_> {
    /// Takes up to `most` parameters.
    pub(super) fn telescope<'x>(&self, function: &Expr<'x>, formula: &Formula, most: usize) -> Telescope<'x> {
        let mut it =
            Telescope { layers: Vec::new(), result: formula.clone(), body: function.clone(), written: Vec::new() };
        while it.written.len() < most {
            let (function, formula) = (it.body.clone(), self.head(&it.result));
            let Kind::Lam(written, body) = &function.kind else { break };
            if let Some((name, domain, effect, result)) = arrow_parts(&formula) {
                let parameter = Parameter { var: written.var, domain, effect, dependent: name.is_some() };
                it.result = if parameter.dependent { result.open(written.var) } else { result.clone() };
                it.layers.push(Layer::Parameter(parameter, name));
                it.written.push(written.clone());
                it.body = body.clone();
            } else if let FormulaKind::Forall(binder, rest) = formula.kind() {
                let var = binder.fresh();
                it.layers.push(Layer::Quantifier(var));
                it.result = rest.open(var);
            } else {
                break;
            }
        }
        it
    }

    /// Brings the variables into scope, without what their types teach.
    pub(super) fn enter(&mut self, telescope: &Telescope) {
        for layer in &telescope.layers {
            match layer {
                Layer::Quantifier(var) => self.context.quantify(*var),
                Layer::Parameter(Parameter { var, domain, .. }, name) => {
                    self.bind_unopened(*var, domain);
                    name.iter().for_each(|name| self.context.name(var.renamed(*name)));
                }
            }
        }
    }

    /// Assumes what the parameters' types teach, and checks the annotations that their λs have.
    pub(super) fn open_parameters(&mut self, telescope: &Telescope) -> Result<()> {
        for (parameter, written) in telescope.parameters().zip(&telescope.written) {
            let value = Value::axiom(Term::var(parameter.var), parameter.domain.clone());
            self.open(&value);
            if let Some(annotation) = &written.annotation {
                let stated = self.annotation(annotation)?;
                let parameter = Expr::new(Kind::Var(parameter.var), annotation.span());
                self.subsume(value.derivation.into(), &value.formula, &parameter, &stated)?;
            }
        }
        Ok(())
    }
}
