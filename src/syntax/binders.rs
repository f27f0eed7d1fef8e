//! What binds each variable of a definition, and what surrounds each hole. This is all that editing its text needs.

use super::ast::*;
use crate::trusted::calculus::{Name, deep};

#[derive(Default)]
pub struct Binders<'a> {
    /// Each occurrence of a variable, and its binder unless it is free.
    pub uses: Vec<(Ident, Option<Span>)>,
    pub holes: Vec<Site<'a>>,
    /// Each local `let` of names, and where it starts.
    pub lets: Vec<(usize, &'a Bindings)>,
    /// Each binder, each name of a type or a predicate, and each term.
    pub declared: Vec<Ident>,
    pub types: Vec<Ident>,
    pub terms: Vec<&'a Term>,
    /// The arguments that read both as a term and as a formula. They are visited as terms.
    pub either: Vec<Span>,
    bound: Vec<Ident>,
    within: Vec<(&'a Bindings, &'a Binding)>,
}

pub struct Site<'a> {
    pub span: Span,
    /// Outermost first, with those that are hidden or called `_`.
    pub bound: Vec<Ident>,
    /// The definitions in whose bodies it lies, each with its group, outermost first.
    pub within: Vec<(&'a Bindings, &'a Binding)>,
}

impl Binding {
    /// Its parameters, and those of the `fun`s with which its body starts.
    pub fn arguments(&self) -> Vec<Ident> {
        let (mut parameters, mut body) = (self.parameters.iter().collect::<Vec<_>>(), &self.body);
        while let TermKind::Fun(more, inner) = &*body.kind {
            parameters.extend(more);
            body = inner;
        }
        parameters.into_iter().flat_map(|parameter| parameter.names.clone()).collect()
    }
}

impl<'a> Binders<'a> {
    pub fn of(bindings: &'a Bindings) -> Self {
        let mut binders = Binders::default();
        binders.bindings(bindings);
        binders
    }

    pub fn of_type(definition: &'a TypeDefinition) -> Self {
        let mut binders = Binders::default();
        binders.scoped(|this| {
            this.parameters(&definition.parameters);
            match &definition.body {
                TypeBody::Formula(formula) => this.formula(formula),
                TypeBody::Rules(rules) => rules.iter().for_each(|rule| {
                    this.scoped(|this| {
                        this.parameters(&rule.variables);
                        this.formula(&rule.statement);
                    })
                }),
            }
        });
        binders
    }

    pub fn uses_of(&self, binder: Ident) -> impl Iterator<Item = Span> {
        self.uses.iter().filter(move |(_, bound)| *bound == Some(binder.span)).map(|(occurrence, _)| occurrence.span)
    }

    fn scoped(&mut self, visit: impl FnOnce(&mut Self)) {
        let depth = self.bound.len();
        deep(|| visit(self));
        self.declared.extend(self.bound.drain(depth..));
    }

    fn occurrence(&mut self, name: Name, span: Span) {
        let binder = self.bound.iter().rev().find(|binder| binder.name == name);
        self.uses.push((Ident { name, span }, binder.map(|binder| binder.span)));
    }

    /// Leaves the names bound.
    fn bindings(&mut self, group: &'a Bindings) {
        let names = || group.bindings.iter().map(|binding| binding.name);
        self.bound.extend(names().filter(|_| group.recursive));
        for binding in &group.bindings {
            self.within.push((group, binding));
            self.scoped(|this| {
                this.parameters(&binding.parameters);
                binding.measure.iter().for_each(|part| this.term(part));
                binding.result.iter().for_each(|result| this.formula(result));
                this.term(&binding.body);
            });
            self.within.pop();
        }
        self.bound.extend(names().filter(|_| !group.recursive));
    }

    fn parameters(&mut self, parameters: &'a [Parameter]) {
        for Parameter { names, annotation, pattern } in parameters {
            annotation.iter().for_each(|annotation| self.formula(annotation));
            match pattern {
                Some(pattern) => self.pattern(pattern),
                None => self.bound.extend(names),
            }
        }
    }

    fn pattern(&mut self, pattern: &Pattern) {
        use PatternKind::*;
        deep(|| match &*pattern.kind {
            Wildcard => self.bound.push(Ident { name: Name::ANONYMOUS, span: pattern.span }),
            Var(name) => self.bound.push(Ident { name: *name, span: pattern.span }),
            Con(_, parts) | Tuple(parts) | List(parts) => parts.iter().for_each(|part| self.pattern(part)),
            Record(fields) => fields.iter().for_each(|(_, field)| self.pattern(field)),
            Numeral(_) | Text(_) => {}
            As(inner, name) => {
                self.pattern(inner);
                self.bound.push(*name);
            }
            Or(alternatives) => {
                // The first alternative binds the names, and the others use them.
                self.pattern(&alternatives[0]);
                for Ident { name, span } in alternatives[1..].iter().flat_map(Pattern::variables) {
                    self.occurrence(name, span);
                }
            }
        })
    }

    fn terms(&mut self, terms: impl IntoIterator<Item = &'a Term>) {
        terms.into_iter().for_each(|term| self.term(term));
    }

    fn term(&mut self, term: &'a Term) {
        use TermKind::*;
        self.terms.push(term);
        self.scoped(|this| match &*term.kind {
            Var(name) => this.occurrence(*name, term.span),
            TermVar(_) | Numeral(_) | Text(_) | Scissors => {}
            Hole(_) => {
                this.holes.push(Site { span: term.span, bound: this.bound.clone(), within: this.within.clone() })
            }
            Con(_, parts) | Tuple(parts) | List(parts) => this.terms(parts),
            Record(fields) => this.terms(fields.iter().map(|(_, field)| field)),
            Fun(parameters, body) => {
                this.parameters(parameters);
                this.term(body);
            }
            Save(stack, body) => {
                this.bound.push(*stack);
                this.term(body);
            }
            Restore(inner, stack) => {
                if let StackKind::Var(name) = &*stack.kind {
                    this.occurrence(*name, stack.span);
                }
                this.term(inner);
            }
            Let(bindings, body) => {
                this.lets.push((term.span.start, bindings));
                this.bindings(bindings);
                this.term(body);
            }
            LetPattern(pattern, bound, body) => {
                this.term(bound);
                this.pattern(pattern);
                this.term(body);
            }
            Match(scrutinees, arms) => {
                this.terms(scrutinees);
                for Arm { patterns, guard, body } in arms {
                    this.scoped(|this| {
                        patterns.iter().for_each(|pattern| this.pattern(pattern));
                        this.terms(guard.iter().chain([body]));
                    });
                }
            }
            If(test, yes, no) => this.terms([test, yes, no]),
            Sequence(first, second) | By(first, second) | Delta(first, second) => this.terms([first, second]),
            Show(formula, proof) => {
                this.formula(formula);
                this.terms(proof);
            }
            Calc(first, links) => this
                .terms([first].into_iter().chain(links.iter().flat_map(|it| [&it.to].into_iter().chain(&it.reason)))),
            Chain(first, links) => this.terms([first].into_iter().chain(links.iter().map(|(_, operand)| operand))),
            App(function, arguments) => this.terms([function].into_iter().chain(arguments)),
            Proj(inner, _) | Unit(inner) => this.term(inner),
            Annotated(inner, formula) => {
                this.term(inner);
                this.formula(formula);
            }
            Instantiate(inner, instances) | Pack(instances, inner) => {
                this.term(inner);
                for Instance { parameters, value, .. } in instances {
                    this.scoped(|this| {
                        this.bound.extend(parameters);
                        this.argument(value);
                    });
                }
            }
        })
    }

    fn argument(&mut self, argument: &'a Argument) {
        self.either.extend(argument.term.as_ref().and(argument.formula.as_ref()).map(|_| argument.span));
        match (&argument.term, &argument.formula) {
            (Some(term), _) => self.term(term),
            (None, formula) => formula.iter().for_each(|formula| self.formula(formula)),
        }
    }

    fn under(&mut self, names: &[Ident], domain: Option<&'a Formula>, body: &'a Formula) {
        domain.into_iter().for_each(|domain| self.formula(domain));
        self.bound.extend(names);
        self.formula(body);
    }

    fn formula(&mut self, formula: &'a Formula) {
        use FormulaKind::*;
        self.scoped(|this| match &*formula.kind {
            Top | Bottom => {}
            Named { name, arguments, .. } => {
                this.types.push(*name);
                arguments.iter().for_each(|argument| this.argument(argument));
            }
            Forall(names, domain, body) | Exists(names, domain, body) => this.under(names, domain.as_ref(), body),
            Dependent(names, domain, _, body) => this.under(names, Some(domain), body),
            Lambda(names, body) => this.under(names, None, body),
            Structure(name, fields) => {
                this.bound.push(*name);
                fields.iter().for_each(|(_, field)| this.formula(field));
            }
            Least(name, inner) | Greatest(name, inner) => this.under(&[*name], None, inner),
            Not(inner) => this.formula(inner),
            Arrow(left, _, right) | Or(left, right) | Iff(left, right) => this.under(&[], Some(left), right),
            Product(parts) => parts.iter().for_each(|part| this.formula(part)),
            Record(items) | Variant(items) => items.iter().for_each(|(_, item)| this.formula(item)),
            Equation(equation) => this.terms([&equation.left, &equation.right]),
            Restrict(inner, equation) => {
                this.formula(inner);
                this.terms([&equation.left, &equation.right]);
            }
            Member(term, inner) => {
                this.term(term);
                this.formula(inner);
            }
            Subset(name, domain, equation) => {
                this.formula(domain);
                this.bound.push(*name);
                this.terms([&equation.left, &equation.right]);
            }
        })
    }
}
