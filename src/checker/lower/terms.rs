//! Lowering terms.

use super::{Local, Locals, Lower, distinct, scope_error, unless_interrupted};
use crate::checker::expr::{Annotation, Definition, Expr, Instances, Kind, OMITTED_IN_FORMULA, Parameter, Written};
use crate::checker::{Error, ErrorKind, Result, Word, message};
use crate::syntax::ast::{self, FormulaKind as F, Ident, Span, TermKind as T};
use crate::trusted::calculus::*;

/// What the rest of a signature says of the λs in a body: the name, if any, that it gives to each argument.
type ArgumentNames<'n> = &'n [Option<Name>];

pub(super) fn tuple<'a>(mut items: Vec<Expr<'a>>, span: Span) -> Expr<'a> {
    match items.pop() {
        Some(only) if items.is_empty() => only,
        last => {
            let fields = items.into_iter().chain(last).enumerate().map(|(at, item)| (Name::position(at), item));
            Expr::new(Kind::Record(fields.collect()), span)
        }
    }
}

pub(super) fn construct<'a>(constructor: Name, arguments: Vec<Expr<'a>>, span: Span) -> Expr<'a> {
    let payload = tuple(arguments, span);
    let expr = Expr::new(Kind::Con(constructor, payload), span);
    if let TermKind::Nat(n) = expr.term.kind() { Expr::new(Kind::Nat(n.clone()), span) } else { expr }
}

pub(super) fn list<'a>(items: Vec<Expr<'a>>, span: Span) -> Result<Expr<'a>> {
    let cons = |rest, item| unless_interrupted(span).map(|()| construct(Name::CONS, vec![item, rest], span));
    items.into_iter().try_rfold(construct(Name::NIL, Vec::new(), span), cons)
}

fn sequence<'a>(first: Expr<'a>, second: Expr<'a>, span: Span) -> Expr<'a> {
    Expr::new(Kind::Let(Var::fresh(Name::ANONYMOUS, Sort::Value), first, second), span)
}

fn annotated<'a>(expr: Expr<'a>, written: Written<'a>, locals: &Locals, span: Span) -> Expr<'a> {
    Expr::new(Kind::Annotated(expr, Annotation { written, locals: locals.clone() }), span)
}

/// Makes the reason of a `calc` link end in `✂`, so that all that it teaches is in scope for the link.
fn concluded<'a>(reason: &Expr<'a>, span: Span) -> Expr<'a> {
    match &reason.kind {
        Kind::Let(var, bound, rest) => Expr::new(Kind::Let(*var, bound.clone(), deep(|| concluded(rest, span))), span),
        _ if reason.is_inferable() => sequence(reason.clone(), Expr::new(Kind::Scissors, span), span),
        _ => reason.clone(),
    }
}

/// Puts in scope the names that the formula's leading quantifiers bind, and lists those that stand for arguments.
fn enter_goal(mut formula: &ast::Formula, mut locals: Locals) -> (Locals, Vec<Option<Name>>) {
    let mut arguments = Vec::new();
    loop {
        let (names, rest): (&[Ident], _) = match &*formula.kind {
            F::Forall(names, None, rest) => (names, rest),
            F::Forall(names, Some(_), rest) | F::Dependent(names, _, _, rest) => {
                arguments.extend(names.iter().map(|ident| Some(ident.name)));
                (names, rest)
            }
            F::Arrow(from, _, rest) => {
                let member = if let F::Member(member, _) = &*from.kind { Some(&*member.kind) } else { None };
                let in_goal = |name: &Name| matches!(locals.0.get(name), Some(Local::InGoal));
                arguments.push(if let Some(T::Var(name)) = member { Some(*name).filter(in_goal) } else { None });
                (&[], rest)
            }
            _ => return (locals, arguments),
        };
        locals = names.iter().fold(locals, |locals, ident| locals.set(ident.name, Local::InGoal));
        formula = rest;
    }
}

impl Lower<'_> {
    pub fn term(&mut self, term: &ast::Term, locals: &Locals) -> Result<Term> {
        let around = std::mem::replace(&mut self.is_untyped, true);
        let expr = self.expr(term, locals);
        self.is_untyped = around;
        Ok(expr?.term.clone())
    }

    pub fn expr<'a>(&mut self, term: &'a ast::Term, locals: &Locals) -> Result<Expr<'a>> {
        self.spend(term.span)?;
        let expr = deep(|| self.expr_here(term, locals))?;
        unless_interrupted(term.span).map(|()| expr)
    }

    fn exprs<'a>(&mut self, terms: &'a [ast::Term], locals: &Locals) -> Result<Vec<Expr<'a>>> {
        terms.iter().map(|term| self.expr(term, locals)).collect()
    }

    fn expr_here<'a>(&mut self, term: &'a ast::Term, locals: &Locals) -> Result<Expr<'a>> {
        let span = term.span;
        let kind = match &*term.kind {
            T::Var(name) if *name == Name::ANONYMOUS && self.free.is_none() && self.is_untyped => {
                Kind::Var(Var::fresh(Name::new(OMITTED_IN_FORMULA), Sort::Value))
            }
            T::Var(name) if *name == Name::ANONYMOUS && self.free.is_none() => {
                Kind::Omitted(Var::fresh(Name::ANONYMOUS, Sort::Value))
            }
            T::Var(name) => self.variable(Ident { name: *name, span }, locals)?,
            T::Con(constructor, arguments) => {
                self.use_constructor(Ident { name: *constructor, span }, locals)?;
                return Ok(construct(*constructor, self.exprs(arguments, locals)?, span));
            }
            T::Numeral(n) => Kind::Nat(n.clone()),
            T::Tuple(items) => return Ok(tuple(self.exprs(items, locals)?, span)),
            T::List(items) => return list(self.exprs(items, locals)?, span),
            T::Text(text) => return super::strings::string(text, span),
            T::Record(fields) => {
                distinct(fields.iter().map(|field| &field.0), "field")?;
                let lowered = fields.iter().map(|(label, field)| Ok((label.name, self.expr(field, locals)?)));
                Kind::Record(lowered.collect::<Result<_>>()?)
            }
            T::Scissors => Kind::Scissors,
            T::Hole(name) => Kind::Hole(span.start as u32, *name),
            T::Fun(..) => return self.function(term, locals, &[]),
            T::Save(stack, body) => {
                let var = Var::fresh(stack.name, Sort::Stack);
                Kind::Save(var, self.expr(body, &locals.with(var))?)
            }
            T::Restore(body, stack) => {
                let body = self.expr(body, locals)?;
                self.restore(body, stack, locals)?
            }
            T::Let(bindings, body) => return self.let_in(bindings, body, locals, span),
            T::LetPattern(pattern, bound, body) => {
                return self.matching(
                    std::slice::from_ref(bound),
                    &[(std::slice::from_ref(pattern), None, body)],
                    locals,
                    span,
                );
            }
            T::Match(scrutinees, arms) => {
                let arms: Vec<_> = arms.iter().map(|arm| (&arm.patterns[..], arm.guard.as_ref(), &arm.body)).collect();
                return self.matching(scrutinees, &arms, locals, span);
            }
            T::If(condition, yes, no) => return self.conditional([condition, yes, no], locals, span),
            T::By(inner, proof) => Kind::By(self.expr(inner, locals)?, self.expr(proof, locals)?),
            T::Sequence(first, second) => {
                return Ok(sequence(self.expr(first, locals)?, self.expr(second, locals)?, span));
            }
            T::Show(formula, None) => {
                return Ok(annotated(Expr::new(Kind::Scissors, span), Written::Formula(formula), locals, span));
            }
            T::Show(formula, Some(inner)) | T::Annotated(inner, formula) => {
                return Ok(annotated(
                    self.against(inner, Some(formula), locals)?,
                    Written::Formula(formula),
                    locals,
                    span,
                ));
            }
            T::Calc(first, links) => return self.calc(first, links, locals, span),
            T::Chain(first, rest) => return self.chain(first, rest, locals, span),
            T::App(function, arguments) => {
                self.refuse_applied_constructor(function, span)?;
                let mut call = self.expr(function, locals)?;
                for argument in arguments {
                    call = Expr::new(Kind::App(call, self.expr(argument, locals)?), function.span.to(argument.span));
                }
                return Ok(call);
            }
            T::Proj(record, label) => {
                let record = self.expr(record, locals)?;
                self.selections.entry(record.term.clone()).or_default().push(label.name);
                Kind::Proj(record, label.name)
            }
            T::Instantiate(inner, written) => {
                Kind::Instantiate(self.expr(inner, locals)?, Instances { written, locals: locals.clone() })
            }
            T::Pack(written, inner) => {
                Kind::Pack(Instances { written, locals: locals.clone() }, self.expr(inner, locals)?)
            }
            T::TermVar(_) | T::Delta(..) | T::Unit(_) => Kind::Untyped(self.model_term(term, locals)?),
        };
        Ok(Expr::new(kind, span))
    }

    pub(super) fn variable<'a>(&mut self, ident: Ident, locals: &Locals) -> Result<Kind<'a>> {
        if let Some(var) = self.local(ident.name, Sort::Term, locals) {
            let is_term = matches!(var.sort, Sort::Value | Sort::Term);
            return if is_term { Ok(Kind::Var(var)) } else { Err(Self::wrong_sort(ident, var, Sort::Term)) };
        }
        if let Some(Local::InGoal) = locals.0.get(&ident.name) {
            let text = message![ident.name, " is bound by a ∀ of the goal, and no argument has been taken for it here"];
            let note =
                message!["such a name can stand in an annotation, a `show` or an instance, but is not computed with"];
            return Err(scope_error(ident.span, text).note(note));
        }
        if let Some(Local::Part(field)) = locals.0.get(&ident.name) {
            let text = message![ident.name, " is not a plain field of its argument, so a signature cannot mention it"];
            let field = field.as_ref().and_then(|(record, label)| Some((Expr::from_term(record, ident.span)?, *label)));
            return field.map(|(record, label)| Kind::Proj(record, label)).ok_or_else(|| scope_error(ident.span, text));
        }
        if let Some(converse) = self.converse(ident) {
            return Ok(converse);
        }
        let operator = || self.scope.operator_named(ident.name).map(|operator| operator.function);
        match self.scope.value(ident.name).or_else(operator) {
            Some(global) => Ok(Kind::Global(global)),
            None => self
                .free_var(ident.name, Sort::Value)
                .map(Kind::Var)
                .or_else(|| Word::named(ident.name.as_str()).map(Kind::Word))
                .ok_or_else(|| self.unknown_name(ident, false, locals)),
        }
    }

    fn refuse_applied_constructor(&self, function: &ast::Term, span: Span) -> Result<()> {
        match &*function.kind {
            T::Con(name, arguments) if arguments.is_empty() && self.free.is_none() => {
                let text = message!["the constructor ", *name, " is applied like a function"];
                let note = format!("its arguments go in brackets that touch it: `{name}[x]` or `{name}[x, y]`");
                Err(Error::new(ErrorKind::Type, span, text).note(message![note]))
            }
            _ => Ok(()),
        }
    }

    /// A term that has to prove the formula, and so may use the names that it binds.
    fn against<'a>(
        &mut self,
        term: &'a ast::Term,
        formula: Option<&ast::Formula>,
        locals: &Locals,
    ) -> Result<Expr<'a>> {
        let Some(formula) = formula else { return self.expr(term, locals) };
        let (locals, arguments) = enter_goal(formula, locals.clone());
        self.function(term, &locals, &arguments)
    }

    fn parameters<'a>(
        written: &'a [ast::Parameter],
        locals: &mut Locals,
        mut names: ArgumentNames,
    ) -> Vec<Parameter<'a>> {
        let mut parameters = Vec::new();
        for ast::Parameter { names: idents, annotation: stated, pattern } in written {
            let annotation =
                stated.as_ref().map(|it| Annotation { written: Written::Formula(it), locals: locals.clone() });
            for ident in idents {
                let in_goal = names.split_off_first().copied().flatten();
                let in_goal = in_goal.filter(|name| matches!(locals.0.get(name), Some(Local::InGoal)));
                // The statement's name is what goals and counterexamples call a `_`.
                let name = in_goal.filter(|_| ident.name == Name::ANONYMOUS && pattern.is_none()).unwrap_or(ident.name);
                let var = Var::fresh(name, Sort::Value);
                if let Some(name) = in_goal {
                    *locals = locals.set(name, Local::Var(var));
                }
                *locals = locals.with(var);
                if let Some(pattern) = pattern {
                    locals.add_parts(pattern, &Term::var(var), stated.as_ref());
                }
                parameters.push(Parameter { var, annotation: annotation.clone() });
            }
        }
        parameters
    }

    fn function<'a>(&mut self, term: &'a ast::Term, locals: &Locals, names: ArgumentNames) -> Result<Expr<'a>> {
        let T::Fun(written, body) = &*term.kind else { return self.expr(term, locals) };
        let mut locals = locals.clone();
        let parameters = Self::parameters(written, &mut locals, names);
        let rest = names.get(parameters.len()..).unwrap_or_default();
        let inner = |lower: &mut Lower, body, locals: &Locals| deep(|| lower.function(body, locals, rest));
        let body = self.after_parameters((written, &parameters), body, &locals, &inner)?;
        Ok(parameters.into_iter().rfold(body, |body, parameter| Expr::new(Kind::Lam(parameter, body), term.span)))
    }

    /// The definitions of one `let`, and the scope after it.
    pub fn bindings<'a>(
        &mut self,
        bindings: &'a ast::Bindings,
        locals: &Locals,
    ) -> Result<(Vec<Definition<'a>>, Locals)> {
        distinct(bindings.bindings.iter().map(|binding| &binding.name), "name")?;
        let vars: Vec<Var> =
            bindings.bindings.iter().map(|binding| Var::fresh(binding.name.name, Sort::Value)).collect();
        let after = vars.iter().fold(locals.clone(), |locals, var| locals.with(*var));
        let mut definitions = Vec::new();
        for (binding, var) in bindings.bindings.iter().zip(&vars) {
            let mut inside = locals.clone();
            let parameters = Self::parameters(&binding.parameters, &mut inside, &[]);
            let result =
                binding.result.as_ref().map(|it| Annotation { written: Written::Formula(it), locals: inside.clone() });
            if let Some(first) = binding.measure.first().filter(|_| !bindings.recursive) {
                let text = message![var.name, " is not recursive, so it takes no measure"];
                return Err(Error::new(ErrorKind::Termination, first.span, text).note(message!["write `let rec`"]));
            }
            let measure = binding.measure.iter().map(|part| self.expr(part, &inside)).collect::<Result<_>>()?;
            // A signature cannot mention the names that it describes, so only the body sees them.
            if bindings.recursive {
                inside = parameters.iter().fold(after.clone(), |locals, parameter| locals.with(parameter.var));
            }
            let inner = |lower: &mut Lower, body, locals: &Locals| lower.against(body, binding.result.as_ref(), locals);
            let body = self.after_parameters((&binding.parameters, &parameters), &binding.body, &inside, &inner);
            let body = body.map_err(|error| match !bindings.recursive && error.unknown_name() == Some(var.name) {
                true => Error { notes: vec![message!["a recursive definition starts with `let rec`"]], ..error },
                false => error,
            })?;
            let lambda = |body, it: &Parameter| {
                Expr::new(
                    Kind::Lam(Parameter { var: it.var, annotation: None }, body),
                    binding.name.span.to(binding.body.span),
                )
            };
            let function = parameters.iter().rfold(body.clone(), lambda);
            if bindings.recursive && !matches!(function.term.kind(), TermKind::Lam(..)) {
                let text = message![var.name, " is recursive, so it must be a function"];
                let note = message!["give it a parameter, or start its body with `fun`"];
                return Err(Error::new(ErrorKind::Termination, binding.name.span, text).note(note));
            }
            let (name_span, partial) = (binding.name.span, bindings.partial);
            definitions.push(Definition { var: *var, name_span, partial, parameters, measure, result, body, function });
        }
        Ok((definitions, after))
    }

    fn let_in<'a>(
        &mut self,
        bindings: &'a ast::Bindings,
        body: &'a ast::Term,
        locals: &Locals,
        span: Span,
    ) -> Result<Expr<'a>> {
        let (definitions, locals) = self.bindings(bindings, locals)?;
        let body = self.expr(body, &locals)?;
        if bindings.recursive {
            // In a process, `let rec f … in f` is the function itself, which has no other spelling.
            let member = definitions.iter().position(|definition| body.term.as_var() == Some(definition.var));
            if let Some(member) = member.filter(|_| self.free.is_some()) {
                return Ok(Expr::new(Kind::Fix(definitions, member), span));
            }
            return Ok(Expr::new(Kind::LetRec(definitions, body), span));
        }
        Ok(definitions.into_iter().rfold(body, |body, definition| {
            let function = &definition.function;
            let is_general = matches!(function.kind, Kind::Lam(..))
                || (function.term.is_value()
                    && function.term.info().is_closed()
                    && matches!(function.kind, Kind::Con(..) | Kind::Record(_)));
            let kind = match is_general || definition.result.is_some() {
                true => Kind::Define(Box::new(definition), body),
                false => Kind::Let(definition.var, definition.function, body),
            };
            Expr::new(kind, span)
        }))
    }

    fn calc<'a>(
        &mut self,
        first: &'a ast::Term,
        links: &'a [ast::Link],
        locals: &Locals,
        span: Span,
    ) -> Result<Expr<'a>> {
        let (mut from, mut proofs) = (first, Vec::new());
        for link in links {
            let span = link.to.span.to(link.reason.as_ref().unwrap_or(&link.to).span);
            let proof = match &link.reason {
                Some(reason) => concluded(&self.expr(reason, locals)?, span),
                None => Expr::new(Kind::Scissors, span),
            };
            proofs.push(annotated(proof, Written::Equation(from, &link.to), locals, span));
            from = &link.to;
        }
        let chain =
            proofs.into_iter().rfold(Expr::new(Kind::Scissors, span), |rest, proof| sequence(proof, rest, span));
        Ok(annotated(chain, Written::Equation(first, from), locals, span))
    }
}
