//! Reading back terms and stacks.

use super::occurrence::Part;
use super::{Printer, ident, node};
use crate::syntax::ast::{self, Associativity, Ident, PatternKind, TermKind as Tree};
use crate::syntax::quoting::CHARACTER;
use crate::syntax::relation::{self, Role};
use crate::trusted::calculus::*;

/// A term, and the associativity and level of its loosest operator if it is a chain.
type Operand = (ast::Term, Option<(Associativity, u8)>);

const CONS: (Associativity, u8) = (Associativity::Right, 5);

impl Printer<'_> {
    pub(super) fn term_tree(&mut self, term: &Term) -> ast::Term {
        self.operand(term).0
    }

    fn operand(&mut self, term: &Term) -> Operand {
        if !self.spend() {
            return (node(Tree::Var(self.ellipsis())), None);
        }
        self.scoped(|this| {
            let infix = if this.style.sugar { this.list(term).or_else(|| this.operation(term)) } else { None };
            infix.unwrap_or_else(|| (node(this.plain(term)), None))
        })
    }

    fn plain(&mut self, term: &Term) -> Tree {
        let sugar = self.style.sugar;
        match term.kind() {
            TermKind::Var(reference) if self.in_process && self.binder(*reference).sort == Sort::Term => {
                Tree::TermVar(self.reference(*reference))
            }
            TermKind::Var(reference) => Tree::Var(self.reference(*reference)),
            TermKind::Global(global) => Tree::Var(self.defined(global.name, self.notation.is_hidden(*global))),
            TermKind::Lam(..) => {
                let (parameters, body) = self.function(term);
                Tree::Fun(parameters, body)
            }
            TermKind::Nat(n) if sugar => Tree::Numeral(n.clone()),
            TermKind::Nat(n) if n.is_zero() => self.construction(Name::ZERO, &Term::empty_record()),
            TermKind::Nat(n) => self.construction(Name::SUCC, &Term::numeral(n - 1_u8)),
            TermKind::Con(name, payload) => self.construction(*name, payload),
            TermKind::Record(fields) if sugar && is_tuple(fields) => Tree::Tuple(self.components(fields)),
            TermKind::Record(fields) => {
                Tree::Record(fields.iter().map(|(label, field)| (ident(*label), self.term_tree(field))).collect())
            }
            TermKind::Scissors => Tree::Scissors,
            TermKind::Hole(_) => Tree::Hole(None),
            TermKind::Fix(group, index) => self.let_rec(group, &Term::bound((group.len() - 1 - index) as u32)),
            TermKind::App(..) => self.application(term),
            TermKind::Save(hint, body) => {
                Tree::Save(self.bind_one(hint.name, Sort::Stack, Part::Term(body)), self.term_tree(body))
            }
            TermKind::Restore(term, stack) => Tree::Restore(self.term_tree(term), self.stack_tree(stack)),
            TermKind::Proj(record, label) => Tree::Proj(self.term_tree(record), ident(*label)),
            TermKind::Case(scrutinee, branches, otherwise) => self.case_analysis(scrutinee, branches, otherwise),
            TermKind::Split(record, fields, body) => {
                let bound = self.term_tree(record);
                Tree::LetPattern(node(self.fields_pattern(fields, body)), bound, self.term_tree(body))
            }
            TermKind::Delta(left, right) => Tree::Delta(self.term_tree(left), self.term_tree(right)),
            TermKind::Unit(inner) => Tree::Unit(self.term_tree(inner)),
        }
    }

    fn components(&mut self, fields: &[(Name, Term)]) -> Vec<ast::Term> {
        fields.iter().map(|(_, field)| self.term_tree(field)).collect()
    }

    fn construction(&mut self, name: Name, payload: &Term) -> Tree {
        match payload.kind() {
            TermKind::Record(fields) if let Some(parts) = relation::written(fields) => {
                Tree::Con(name, parts.into_iter().map(|part| self.term_tree(part)).collect())
            }
            TermKind::Record(fields) if self.style.sugar && (fields.is_empty() || is_tuple(fields)) => {
                Tree::Con(name, self.components(fields))
            }
            _ => Tree::Con(name, vec![self.term_tree(payload)]),
        }
    }

    fn list(&mut self, mut term: &Term) -> Option<Operand> {
        fn payload(term: &Term, constructor: Name) -> Option<&[(Name, Term)]> {
            let TermKind::Con(name, payload) = term.kind() else { return None };
            let TermKind::Record(fields) = payload.kind() else { return None };
            (*name == constructor).then_some(fields)
        }
        let mut items = Vec::new();
        while let Some(fields @ [(_, head), (_, tail)]) = payload(term, Name::CONS)
            && is_tuple(fields)
        {
            items.push(self.operand(head));
            term = tail;
            if self.budget == 0 {
                break;
            }
        }
        if let Some([]) = payload(term, Name::NIL) {
            let items: Vec<_> = items.into_iter().map(|(item, _)| item).collect();
            let text = items.iter().map(character).collect::<Option<String>>().filter(|text| !text.is_empty());
            return Some((node(text.map_or(Tree::List(items), Tree::Text)), None));
        }
        (!items.is_empty()).then(|| {
            items.push(self.operand(term));
            chain(items, Name::new("::"), CONS)
        })
    }

    fn operation(&mut self, term: &Term) -> Option<Operand> {
        let TermKind::App(partial, right) = term.kind() else { return None };
        let TermKind::App(function, left) = partial.kind() else { return None };
        let TermKind::Global(global) = function.kind() else { return None };
        let (operator, associativity, level) = self.notation.operator(*global, self.style.ascii)?;
        // In a process, `*` could be read as `∗`.
        let is_unfit =
            (self.style.ascii && !operator.as_str().is_ascii()) || (self.in_process && operator.as_str() == "*");
        (!is_unfit).then(|| chain(vec![self.operand(left), self.operand(right)], operator, (associativity, level)))
    }

    fn application(&mut self, term: &Term) -> Tree {
        if let Some((name, bound, body)) = self.as_let(term) {
            return self.local_definition(term, name, bound, body);
        }
        let (mut head, mut arguments) = (term, Vec::new());
        while let TermKind::App(function, argument) = head.kind()
            && self.as_let(head).is_none()
        {
            arguments.push(argument);
            head = function;
        }
        Tree::App(self.term_tree(head), arguments.into_iter().rev().map(|argument| self.term_tree(argument)).collect())
    }

    fn as_let<'t>(&self, term: &'t Term) -> Option<(Name, &'t Term, &'t Term)> {
        let TermKind::App(function, bound) = term.kind() else { return None };
        let TermKind::Lam(hint, body) = function.kind() else { return None };
        (hint.is_let && self.style.sugar).then_some((hint.name, bound, body))
    }

    fn local_definition(&mut self, whole: &Term, name: Name, bound: &Term, body: &Term) -> Tree {
        if let TermKind::Fix(group, 0) = bound.kind()
            && let Some(body) = self.after_group(whole, group)
            && !(self.in_process && matches!(body.kind(), TermKind::Var(Ref::Bound(_))))
        {
            return self.let_rec(group, body);
        }
        if name == Name::ANONYMOUS && !Part::Term(body).may_use(0) {
            let step = self.term_tree(bound);
            self.skip_binder(Sort::Value);
            return Tree::Sequence(step, self.term_tree(body));
        }
        let (parameters, bound) = self.scoped(|this| this.function(bound));
        let name = self.bind_one(name, Sort::Value, Part::Term(body));
        let bindings = vec![ast::Binding { name, parameters, measure: Vec::new(), result: None, body: bound }];
        Tree::Let(ast::Bindings { partial: false, recursive: false, bindings }, self.term_tree(body))
    }

    /// What follows a `let` of each member of the group.
    fn after_group<'t>(&self, term: &'t Term, group: &Functions) -> Option<&'t Term> {
        (0..group.len()).try_fold(term, |term, index| {
            let (_, bound, body) = self.as_let(term)?;
            (*bound == Term::new(TermKind::Fix(group.clone(), index)).shift(index as u32)).then_some(body)
        })
    }

    fn let_rec(&mut self, group: &[(Hint, Term)], body: &Term) -> Tree {
        let binders: Vec<_> = group.iter().map(|(hint, _)| Binder { name: hint.name, sort: Sort::Value }).collect();
        let bodies: Vec<_> = group.iter().map(|(_, body)| body).chain([body]).map(Part::Term).collect();
        let bindings = self.bind(&binders, &bodies).into_iter().zip(group).map(|(name, (_, member))| {
            let (parameters, body) = self.scoped(|this| this.function(member));
            ast::Binding { name, parameters, measure: Vec::new(), result: None, body }
        });
        Tree::Let(ast::Bindings { partial: false, recursive: true, bindings: bindings.collect() }, self.term_tree(body))
    }

    /// The leading λs, and what is under them.
    fn function(&mut self, mut term: &Term) -> (Vec<ast::Parameter>, ast::Term) {
        let mut parameters = Vec::new();
        while let TermKind::Lam(hint, body) = term.kind()
            && (parameters.is_empty() || (self.style.sugar && self.spend()))
        {
            let name = self.bind_one(hint.name, Sort::Value, Part::Term(body));
            parameters.push(ast::Parameter::named(vec![name], None));
            term = body;
        }
        (parameters, self.term_tree(term))
    }

    fn case_analysis(&mut self, scrutinee: &Term, branches: &[Branch], otherwise: &Option<Term>) -> Tree {
        let scrutinee = self.term_tree(scrutinee);
        let constant = |name| branches.iter().find(|it| it.constructor == name && !Part::Term(&it.body).may_use(0));
        if let (Some(yes), Some(no)) = (constant(Name::TRUE), constant(Name::FALSE))
            && (self.style.sugar && branches.len() == 2 && otherwise.is_none())
        {
            self.skip_binder(Sort::Value);
            return Tree::If(scrutinee, self.term_tree(&yes.body), self.term_tree(&no.body));
        }
        let arm = |pattern, body| ast::Arm { patterns: vec![node(pattern)], guard: None, body };
        let read = |branch| {
            self.scoped(|this| {
                let (pattern, body) = this.branch_pattern(branch);
                arm(pattern, this.term_tree(body))
            })
        };
        let mut arms: Vec<_> = branches.iter().map(read).collect();
        arms.extend(otherwise.as_ref().map(|body| arm(PatternKind::Wildcard, self.term_tree(body))));
        Tree::Match(vec![scrutinee], arms)
    }

    /// Enters the binders of a branch, and gives its pattern and what remains of its body.
    fn branch_pattern<'t>(&mut self, branch: &'t Branch) -> (PatternKind, &'t Term) {
        let Branch { constructor, payload, body } = branch;
        if self.style.sugar
            && let TermKind::Split(record, fields, inner) = body.kind()
            && *record.kind() == TermKind::Var(Ref::Bound(0))
            && !Part::Term(inner).may_use(fields.len() as u32)
        {
            self.skip_binder(Sort::Value);
            let parts = match self.fields_pattern(fields, inner) {
                PatternKind::Record(parts) if relation::written(fields).is_some() => rule_pattern(parts),
                PatternKind::Tuple(parts) => parts,
                record => vec![node(record)],
            };
            return (PatternKind::Con(*constructor, parts), inner);
        }
        let name = self.bind_one(payload.name, Sort::Value, Part::Term(body));
        let is_bare = self.style.sugar && self.notation.is_constant(*constructor) && !Part::Term(body).may_use(0);
        let pattern = match *constructor {
            constructor if is_bare && constructor == Name::NIL => PatternKind::List(Vec::new()),
            constructor if is_bare => PatternKind::Con(constructor, Vec::new()),
            constructor => PatternKind::Con(constructor, vec![variable_pattern(name)]),
        };
        (pattern, body)
    }

    fn fields_pattern(&mut self, fields: &[(Name, Hint)], body: &Term) -> PatternKind {
        let binders: Vec<_> = fields.iter().map(|(_, hint)| Binder { name: hint.name, sort: Sort::Value }).collect();
        let patterns = self.bind(&binders, &[Part::Term(body)]).into_iter().map(variable_pattern);
        match self.style.sugar && is_tuple(fields) {
            true => PatternKind::Tuple(patterns.collect()),
            false => PatternKind::Record(fields.iter().map(|(label, _)| ident(*label)).zip(patterns).collect()),
        }
    }

    pub(super) fn stack_tree(&mut self, stack: &Stack) -> ast::Stack {
        node(deep(|| match stack.kind() {
            StackKind::Var(reference) => ast::StackKind::Var(self.reference(*reference)),
            _ if !self.spend() => ast::StackKind::Var(self.ellipsis()),
            StackKind::Push(value, rest) => ast::StackKind::Push(self.term_tree(value), self.stack_tree(rest)),
            StackKind::Frame(term, rest) => ast::StackKind::Frame(self.term_tree(term), self.stack_tree(rest)),
        }))
    }
}

fn character(term: &ast::Term) -> Option<char> {
    let Tree::Con(name, arguments) = &*term.kind else { return None };
    let Tree::Numeral(code) = &*arguments.first().filter(|_| arguments.len() == 1)?.kind else { return None };
    char::from_u32(code.try_into().ok()?).filter(|_| name.as_str() == CHARACTER)
}

/// The premises, after the variables that the branch uses: those in parentheses in their places, or else all by name.
fn rule_pattern(parts: Vec<(Ident, ast::Pattern)>) -> Vec<ast::Pattern> {
    let (premises, variables): (Vec<_>, Vec<_>) =
        parts.into_iter().partition(|it| Role::at(it.0.name) == Role::Premise);
    let used = || variables.iter().filter(|(_, pattern)| matches!(*pattern.kind, PatternKind::Var(_)));
    let is_in_parentheses = |part: &&(Ident, ast::Pattern)| Role::at(part.0.name).is_in_parentheses();
    let named = |(label, pattern): &(Ident, ast::Pattern)| Some((ident(Role::of(label.name)?.1), pattern.clone()));
    let first = match used().next() {
        None => Vec::new(),
        Some(_) if used().all(|it| is_in_parentheses(&it)) => {
            variables.iter().filter(is_in_parentheses).map(|(_, pattern)| pattern.clone()).collect()
        }
        Some(_) => vec![node(PatternKind::Record(used().filter_map(named).collect()))],
    };
    first.into_iter().chain(premises.into_iter().map(|(_, pattern)| pattern)).collect()
}

fn variable_pattern(name: Ident) -> ast::Pattern {
    node(if name.name == Name::ANONYMOUS { PatternKind::Wildcard } else { PatternKind::Var(name.name) })
}

/// The operands with the operator between them. A chain among them is spliced in where it needs no parentheses.
fn chain(operands: Vec<Operand>, operator: Name, fixity: (Associativity, u8)) -> Operand {
    let last = operands.len() - 1;
    let mut links = Vec::new();
    for (index, (mut term, inner)) in operands.into_iter().enumerate() {
        let leans_here = matches!((fixity.0, index), (Associativity::Left, 0))
            || (fixity.0 == Associativity::Right && index == last);
        let splices = inner.is_some_and(|inner| inner.1 > fixity.1 || (inner == fixity && leans_here));
        match std::mem::take(&mut *term.kind) {
            Tree::Chain(first, rest) if splices => links.extend([(ident(operator), first)].into_iter().chain(rest)),
            kind => links.push((ident(operator), node(kind))),
        }
    }
    let (_, first) = links.remove(0);
    (node(Tree::Chain(first, links)), Some(fixity))
}
