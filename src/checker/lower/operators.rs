//! Grouping a chain of operators by their declared levels.

use super::terms::construct;
use super::{Locals, Lower, scope_error};
use crate::checker::expr::{Expr, Kind, Parameter};
use crate::checker::{Error, ErrorKind, Operator, Result, message};
use crate::syntax::ast::{self, Associativity, Ident, Span};
use crate::trusted::calculus::{Global, Name, Sort, Var};

#[derive(Clone, Copy)]
struct Pending {
    ident: Ident,
    associativity: Associativity,
    level: u8,
    /// `::` has none.
    function: Option<Global>,
    /// Whether the function takes the right operand first, as for `>`.
    is_converse: bool,
}

/// An operand, and its place with any parentheses.
type Operand<'a> = (Expr<'a>, Span);

impl Pending {
    fn apply<'a>(self, (left, start): Operand<'a>, (right, end): Operand<'a>) -> Operand<'a> {
        let span = start.to(end);
        let Some(function) = self.function else { return (construct(Name::CONS, vec![left, right], span), span) };
        let (left, right) = if self.is_converse { (right, left) } else { (left, right) };
        let partial = Kind::App(Expr::new(Kind::Global(function), self.ident.span), left);
        (Expr::new(Kind::App(Expr::new(partial, start.to(self.ident.span)), right), span), span)
    }

    /// Whether this takes the operand that stands between it and `next`.
    fn binds_before(self, next: Pending) -> Result<bool> {
        match (self.associativity, next.associativity) {
            _ if self.level != next.level => Ok(self.level > next.level),
            (Associativity::Left, Associativity::Left) => Ok(true),
            (Associativity::Right, Associativity::Right) => Ok(false),
            _ => {
                let text = message![self.ident.name, " and ", next.ident.name, " do not group: add parentheses"];
                Err(Error::new(ErrorKind::Parse, next.ident.span, text))
            }
        }
    }
}

impl Lower<'_> {
    /// `<` for `>`, and `≤` for `≥`, unless those are declared themselves.
    fn converse_of(&self, symbol: Name) -> Option<Operator> {
        let spellings: &[&str] = match symbol.as_str() {
            ">" => &["<"],
            "≥" => &["≤", "<="],
            ">=" => &["<=", "≤"],
            _ => return None,
        };
        let converse = spellings.iter().find_map(|spelling| self.scope.operator_named(Name::new(spelling)));
        converse.filter(|_| self.scope.operator_named(symbol).is_none())
    }

    /// `(>)` is `fun a b → b < a`.
    pub(super) fn converse<'a>(&self, ident: Ident) -> Option<Kind<'a>> {
        let (operator, span) = (self.converse_of(ident.name).and_then(|_| self.pending(ident).ok())?, ident.span);
        let [a, b] =
            ["a", "b"].map(|name| Parameter { var: Var::fresh(Name::new(name), Sort::Value), annotation: None });
        let [left, right] = [a.var, b.var].map(|var| (Expr::new(Kind::Var(var), span), span));
        Some(Kind::Lam(a, Expr::new(Kind::Lam(b, operator.apply(left, right).0), span)))
    }

    fn pending(&self, ident: Ident) -> Result<Pending> {
        if ident.name.as_str() == "::" {
            return Ok(Pending {
                ident,
                associativity: Associativity::Right,
                level: 5,
                function: None,
                is_converse: false,
            });
        }
        let converse = self.converse_of(ident.name);
        let Some(operator) = self.scope.operator_named(ident.name).or(converse) else {
            let note = format!("an operator is declared as in `infix left 6 {} = name`", ident.name);
            return Err(scope_error(ident.span, message!["unknown operator ", ident.name]).note(message![note]));
        };
        Ok(Pending {
            ident,
            associativity: operator.associativity,
            level: operator.level,
            function: Some(operator.function),
            is_converse: converse.is_some(),
        })
    }

    pub(super) fn chain<'a>(
        &mut self,
        first: &'a ast::Term,
        rest: &'a [(Ident, ast::Term)],
        locals: &Locals,
        span: Span,
    ) -> Result<Expr<'a>> {
        if let Some(((operator, last), before)) = rest.split_last()
            && let ("*", ast::TermKind::Var(name)) = (operator.name.as_str(), &*last.kind)
            && let Some(stack) = match self.local(*name, Sort::Term, locals) {
                Some(var) => Some(var).filter(|var| var.sort == Sort::Stack),
                None => self.scope.value(*name).map_or_else(|| self.free_var(*name, Sort::Stack), |_| None),
            }
        {
            let body = crate::trusted::calculus::deep(|| self.chain(first, before, locals, span))?;
            return Ok(Expr::new(Kind::Restore(body, stack), span));
        }
        let (mut stack, mut operand): (Vec<(Operand, Pending)>, _) =
            (Vec::new(), (self.expr(first, locals)?, first.span));
        for (ident, next) in rest {
            let operator = self.pending(*ident)?;
            while let Some((left, previous)) = stack.pop() {
                if !previous.binds_before(operator)? {
                    stack.push((left, previous));
                    break;
                }
                operand = previous.apply(left, operand);
            }
            stack.push((operand, operator));
            operand = (self.expr(next, locals)?, next.span);
        }
        Ok(stack.into_iter().rfold(operand, |right, (left, operator)| operator.apply(left, right)).0)
    }
}
