//! Rules in the terms of a formula. Nothing else types those terms, but a constructor that lacked its variables there
//! would be another value than in a program. The same goes for a flat tuple, and a `_` is inferred with them.

use crate::checker::expr::{Expr, Kind, OMITTED_IN_FORMULA};
use crate::checker::typing::Checker;
use crate::checker::typing::context::{Entry, Role};
use crate::checker::typing::shorthands::may_be_flat;
use crate::checker::typing::signature::each_term;
use crate::checker::{Error, ErrorKind, Result, message};
use crate::syntax::ast::Span;
use crate::syntax::relation;
use crate::trusted::calculus::*;

/// The place of a formula, and the variables that it may mention.
struct Site {
    span: Span,
    vars: Vec<Var>,
}

/// The constructors that the term builds or matches without the fields of a rule.
fn bare_constructors(term: &Term, found: &mut Vec<Name>) {
    let is_whole = |payload: &Term| match payload.kind() {
        TermKind::Record(fields) => relation::written(fields).is_some(),
        TermKind::Split(_, fields, _) => relation::written(fields).is_some(),
        _ => false,
    };
    match term.kind() {
        TermKind::Con(constructor, payload) if !is_whole(payload) => found.push(*constructor),
        TermKind::Nat(_) => found.extend([Name::ZERO, Name::SUCC]),
        TermKind::Case(_, branches, _) => {
            found.extend(branches.iter().filter(|it| !is_whole(&it.body)).map(|it| it.constructor))
        }
        _ => {}
    }
    term.kind().each_child(|child, _| child.info().descend(|| bare_constructors(child, found)));
}

impl Checker<'_> {
    /// The formula with each rule in it given its variables. `bound` are further variables that are in scope.
    pub fn with_whole_rules(
        &mut self,
        formula: &Formula,
        bound: &[(Var, Option<Formula>)],
        span: Span,
    ) -> Result<Formula> {
        let mut leaves_out = false;
        each_term(formula, |term| leaves_out |= self.leaves_out(term));
        if !leaves_out {
            return Ok(formula.clone());
        }
        let outer =
            self.context.entries.iter().filter_map(|it| if let Entry::Var(var) = it { Some(*var) } else { None });
        let mut site = Site { span, vars: outer.chain(bound.iter().map(|(var, _)| *var)).collect() };
        let work = |checker: &mut Self| {
            for (var, domain) in bound {
                match domain {
                    Some(domain) => drop(checker.bind(*var, domain)),
                    None => checker.context.declare(*var, Role::Quantified),
                }
            }
            checker.whole_formula(formula, &mut site)
        };
        let result = self.with_mode(|mode| (mode.inferring, mode.recursive) = (false, false), |it| it.aside(work));
        result.or_else(|error| if self.mode.inferring { Ok(formula.clone()) } else { Err(error) })
    }

    /// Likewise for what stands for a variable.
    pub fn with_whole_rules_in(&mut self, arg: Arg, span: Span) -> Result<Arg> {
        // Any head will do, since only the argument is looked at.
        let holder =
            Formula::new(FormulaKind::Apply(Ref::Free(Var::fresh(Name::ANONYMOUS, Sort::Term)), vec![arg.clone()]));
        Ok(match self.with_whole_rules(&holder, &[], span)?.kind() {
            FormulaKind::Apply(_, args) => args[0].clone(),
            _ => arg,
        })
    }

    fn leaves_out(&self, term: &Term) -> bool {
        term.free_vars().into_iter().any(is_omitted) || may_be_flat(term) || !self.rules_in(term).is_empty()
    }

    /// The constructors in the term that some relation declares with variables or premises.
    fn rules_in(&self, term: &Term) -> Vec<Name> {
        let mut found = Vec::new();
        bare_constructors(term, &mut found);
        found.retain(|it| self.scope.types_declaring(*it).any(|name| has_fields(name, *it)));
        found
    }

    fn whole_formula(&mut self, formula: &Formula, site: &mut Site) -> Result<Formula> {
        use FormulaKind::*;
        let (mark, vars) = (self.context.len(), site.vars.len());
        let whole = deep(|| {
            Ok(Formula::new(match formula.kind() {
                Top | Bottom => return Ok(formula.clone()),
                Forall(binder, body) => Forall(*binder, self.whole_under(&[binder.fresh()], body, site)?),
                Exists(binder, body) => Exists(*binder, self.whole_under(&[binder.fresh()], body, site)?),
                Arrow(from, effect, to) => Arrow(self.assumed(from, site)?, *effect, self.whole_formula(to, site)?),
                Record(fields) => Record(
                    fields.iter().map(|(label, it)| Ok((*label, self.assumed(it, site)?))).collect::<Result<_>>()?,
                ),
                Variant(cases) => {
                    let case = |(label, it): &(Name, Formula)| Ok((*label, self.whole_formula(it, site)?));
                    Variant(cases.iter().map(case).collect::<Result<_>>()?)
                }
                Member(term, inner) => {
                    let inner = self.whole_formula(inner, site)?;
                    Member(self.whole_term(term, Some(&inner), site)?, inner)
                }
                Restrict(inner, equation) => Restrict(self.assumed(inner, site)?, self.whole_equation(equation, site)?),
                Pred(head, terms) => {
                    Pred(*head, terms.iter().map(|it| self.whole_term(it, None, site)).collect::<Result<_>>()?)
                }
                Apply(head, args) => Apply(*head, self.whole_args(args, &[], site)?),
                Named(name, size, args) => Named(name.clone(), *size, self.whole_args(args, name.domains(), site)?),
            }))
        });
        site.vars.truncate(vars);
        self.leave(mark);
        whole
    }

    fn whole_under(&mut self, vars: &[Var], body: &Formula, site: &mut Site) -> Result<Formula> {
        vars.iter().for_each(|var| self.context.declare(*var, Role::Quantified));
        site.vars.extend(vars);
        let args: Vec<Arg> = vars.iter().copied().map(Arg::from).collect();
        Ok(self.whole_formula(&body.instantiate(&args), site)?.close(vars))
    }

    /// What follows may use the types that this gives to quantified variables.
    fn assumed(&mut self, formula: &Formula, site: &mut Site) -> Result<Formula> {
        let whole = self.whole_formula(formula, site)?;
        self.bind(Var::fresh(Name::ANONYMOUS, Sort::Value), &whole);
        Ok(whole)
    }

    fn whole_args(&mut self, args: &[Arg], domains: &[Option<Formula>], site: &mut Site) -> Result<Vec<Arg>> {
        let mut whole = args.to_vec();
        for at in 0..args.len() {
            whole[at] = match &args[at] {
                Arg::Term(term) => {
                    let domain = domains.get(at).and_then(Option::as_ref).map(|domain| domain.instantiate(&whole));
                    self.whole_term(term, domain.as_ref(), site)?.into()
                }
                Arg::Predicate(Predicate { arity, body }) if body.info().loose == 0 || *arity > 0 => {
                    // An operator's parameter may be a type, for which a term's variable cannot stand.
                    let vars: Vec<Var> = (0..*arity).map(|_| Var::fresh(Name::ANONYMOUS, Sort::Term)).collect();
                    let opened = body.instantiate(&vars.iter().copied().map(Arg::from).collect::<Vec<_>>());
                    match opened.close(&vars) == *body {
                        true => Predicate { arity: *arity, body: self.whole_under(&vars, body, site)? }.into(),
                        false => continue,
                    }
                }
                _ => continue,
            };
        }
        Ok(whole)
    }

    /// A side that is no constructor says of which type the other is.
    fn whole_equation(&mut self, equation: &Equation, site: &Site) -> Result<Equation> {
        let Equation { left, right, holds } = equation;
        let mut side = |term: &Term, other: &Term| {
            let guide = Expr::from_term(other, site.span).filter(|it| it.is_inferable() && self.leaves_out(term));
            let formula = guide.and_then(|guide| self.speculate(|checker| checker.infer(&guide)));
            self.whole_term(term, formula.as_ref().map(|(_, formula)| formula), site)
        };
        Ok(Equation { left: side(left, right)?, right: side(right, left)?, holds: *holds })
    }

    fn whole_term(&mut self, term: &Term, expected: Option<&Formula>, site: &Site) -> Result<Term> {
        if !self.leaves_out(term) {
            return Ok(term.clone());
        }
        let (rules, omitted) = (self.rules_in(term), term.free_vars().into_iter().any(is_omitted));
        let mut complete = |expected: Option<&Formula>| {
            let text = message!["a term here leaves something out, and has no type from which to infer it"];
            let expr = Expr::from_term(term, site.span).ok_or(Error::new(ErrorKind::Type, site.span, text))?;
            let expr = with_omissions(&expr)?;
            self.aside(|checker| {
                let since = checker.completions.noted.len();
                match expected {
                    Some(expected) => drop(checker.check(&expr, expected)?),
                    None => drop(checker.infer(&expr)?),
                }
                Ok(checker.completion_of(&expr, since, &site.vars)?.term.clone())
            })
        };
        let whole = complete(expected).or_else(|error| expected.and_then(|_| complete(None).ok()).ok_or(error));
        // If it cannot be typed, a constructor that some type of data has too is that one.
        let is_data = |it: &Name| self.scope.types_declaring(*it).any(|name| !has_fields(name, *it));
        whole.or_else(|error| if !omitted && rules.iter().all(is_data) { Ok(term.clone()) } else { Err(error) })
    }
}

fn has_fields(name: &TypeName, constructor: Name) -> bool {
    relation::fields(name, constructor).is_some_and(|fields| !fields.is_empty())
}

fn is_omitted(var: Var) -> bool {
    var.name.as_str() == OMITTED_IN_FORMULA
}

fn with_omissions<'x>(expr: &Expr<'x>) -> Result<Expr<'x>> {
    let kind = match expr.kind {
        Kind::Var(var) if is_omitted(var) => Kind::Omitted(var),
        _ => expr.kind.map_children(&mut |child, _| deep(|| with_omissions(child)))?,
    };
    Ok(Expr::new(kind, expr.span))
}
