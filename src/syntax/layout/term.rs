//! The layout of terms, patterns and stacks.

use super::{Doc, Layout, pattern};
use crate::syntax::ast::*;
use crate::syntax::lexer::is_operator;
use crate::syntax::quoting::quoted;
use crate::trusted::calculus::{Name, deep};
use pretty::DocAllocator;

/// What comes after a term, and must not be taken for a part of it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Follow {
    Nothing,
    Arm,
    /// The `;` of a record or a list, and perhaps an arm before that.
    Item,
}

/// How tightly a term holds together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// It reaches as far right as it can.
    Open,
    Step,
    Process,
    Chain,
    Application,
    Atom,
    Primary,
}

impl<'a> Layout<'a> {
    fn level(self, term: &Term) -> Level {
        use TermKind::*;
        match &*term.kind {
            Fun(..) | Save(..) | Let(..) | LetPattern(..) | Match(..) | If(..) | Sequence(..) => Level::Open,
            Show(..) | Calc(..) | By(..) => Level::Step,
            Restore(..) => Level::Process,
            Chain(..) => Level::Chain,
            App(..) | Pack(..) => Level::Application,
            Proj(..) | Instantiate(..) => Level::Atom,
            _ => Level::Primary,
        }
    }

    pub fn term_at(self, term: &Term, level: Level) -> Doc<'a> {
        let doc = self.term(term, Follow::Nothing);
        if self.level(term) < level { self.parenthesised(doc) } else { doc }
    }

    pub fn term(self, term: &Term, follow: Follow) -> Doc<'a> {
        deep(|| match (&*term.kind, follow) {
            (TermKind::Match(..), Follow::Arm | Follow::Item) | (TermKind::Sequence(..), Follow::Item) => {
                self.term_at(term, Level::Primary)
            }
            _ => self.bare_term(term, follow),
        })
    }

    fn bare_term(self, term: &Term, follow: Follow) -> Doc<'a> {
        use TermKind::*;
        let free = |term: &Term| self.term(term, Follow::Nothing);
        let item = |term: &Term| self.term(term, Follow::Item);
        match &*term.kind {
            Var(name) if !is_operator(name.as_str()) => self.text(name.as_str()),
            Var(name) if name.as_str().contains('*') => self.text(format!("( {name} )")),
            Var(name) => self.text(name.as_str()).parens(),
            TermVar(name) => self.text(format!("${name}")),
            Con(name, payload) => self.constructor(*name, payload, free),
            Numeral(value) => self.arena.as_string(value),
            Text(text) => self.text(quoted(text, self.style.ascii)),
            Record(fields) => self.record(fields, " =", item),
            Tuple(items) => self.stacked(items.iter().map(free), ",").parens(),
            List(items) => self.filled(items.iter().map(item), ";").align().brackets(),
            Scissors => self.symbol("✂", "8<"),
            Hole(name) => self.text("?").append(name.map(Name::as_str)),
            Fun(parameters, body) => {
                let (mut parameters, mut body) = (parameters.iter().collect::<Vec<_>>(), body);
                while let Fun(more, inner) = &*body.kind
                    && self.is_program
                    && more.iter().chain(parameters.iter().copied()).all(|it| it.pattern.is_none())
                    && more
                        .iter()
                        .flat_map(|it| &it.names)
                        .all(|new| parameters.iter().flat_map(|it| &it.names).all(|it| it.name != new.name))
                {
                    parameters.extend(more);
                    body = inner;
                }
                let parameters = self.filled(parameters.into_iter().map(|parameter| self.parameter(parameter)), "");
                let head = self.binder("λ", "fun ", parameters.nest(4));
                self.hang(head, self.term(body, follow))
            }
            Save(name, body) => {
                let head = self.binder("μ", "save ", self.name(name));
                self.hang(head, self.term(body, follow))
            }
            Restore(term, stack) => match &*stack.kind {
                StackKind::Var(name) if self.is_in_words() => {
                    self.hang(self.text(format!("restore {name}")), self.term_at(term, Level::Atom))
                }
                _ => self.process(term, stack),
            },
            Let(..) | LetPattern(..) | Sequence(..) => self.block(term, follow),
            Match(scrutinees, arms) => self.case_analysis(scrutinees, arms, follow),
            If(..) => self.conditional(term, follow),
            Show(goal, proof) => self.justified(self.text("show ").append(self.formula(goal).align()), proof.as_ref()),
            By(term, proof) => self.justified(self.term_at(term, Level::Process), Some(proof)),
            Calc(first, links) => {
                let links = links.iter().map(|link| {
                    let to = self.symbol("≡ ", "== ").append(self.term_at(&link.to, Level::Chain).align());
                    self.line().append(self.justified(to, link.reason.as_ref()))
                });
                let first = self.text("calc ").append(self.term_at(first, Level::Chain).align());
                first.append(self.arena.concat(links).nest(self.style.pick(3, 2))).align().group()
            }
            Chain(first, links) => {
                let operand = |term| self.term_at(term, Level::Application);
                let links = links.iter().map(|(operator, term)| self.name(operator).append(" ").append(operand(term)));
                self.filled([operand(first)].into_iter().chain(links), "").nest(2)
            }
            App(function, arguments) => {
                let atoms = [function].into_iter().chain(arguments).map(|term| self.term_at(term, Level::Atom));
                self.filled(atoms, "").nest(2)
            }
            Proj(record, label) => self.term_at(record, Level::Atom).append(".").append(self.name(label)),
            Annotated(term, formula) => self.parenthesised(self.hang(free(term).append(" :"), self.formula(formula))),
            Instantiate(term, instances) => {
                let is_constructor = matches!(*term.kind, Con(..));
                let term = if is_constructor { free(term).parens() } else { self.term_at(term, Level::Atom) };
                term.append(self.instances(instances))
            }
            Pack(instances, term) => {
                self.hang(self.text("pack").append(self.instances(instances)), self.term_at(term, Level::Atom))
            }
            Delta(left, right) => {
                self.symbol("δ", "delta").append(self.stacked([free(left), free(right)], ",").parens())
            }
            Unit(inner) => self.text("unit").append(self.parenthesised(free(inner))),
        }
    }

    pub fn constructor<T>(self, name: Name, payload: &[T], show: impl Fn(&T) -> Doc<'a>) -> Doc<'a> {
        match payload {
            [] if name == Name::TRUE => self.text("true"),
            [] if name == Name::FALSE => self.text("false"),
            [] => self.text(name.as_str()),
            [only] => self.text(name.as_str()).append(show(only).brackets()),
            _ => self.text(name.as_str()).append(self.stacked(payload.iter().map(show), ",").brackets()),
        }
    }

    fn justified(self, step: Doc<'a>, reason: Option<&Term>) -> Doc<'a> {
        match reason {
            Some(reason) => self.hang(step, self.text("by ").append(self.term_at(reason, Level::Chain))),
            None => step,
        }
    }

    /// A run of `let` and `;`: on one line, or else one a line.
    fn block(self, mut term: &Term, follow: Follow) -> Doc<'a> {
        let mut lines = Vec::new();
        loop {
            let (line, rest) = match &*term.kind {
                TermKind::Let(bindings, rest) => (self.bindings(bindings).append(" in"), rest),
                TermKind::LetPattern(pattern, bound, rest) => {
                    let head = self.text("let ").append(self.pattern(pattern, pattern::Level::Cell)).append(" =");
                    (self.hang(head, self.term(bound, Follow::Nothing)).append(" in"), rest)
                }
                TermKind::Sequence(step, rest) if follow != Follow::Item => {
                    (self.term_at(step, Level::Step).append(";"), rest)
                }
                _ => break,
            };
            lines.push(line);
            term = rest;
        }
        lines.push(self.term(term, follow));
        self.stacked(lines, "")
    }

    fn conditional(self, mut term: &Term, follow: Follow) -> Doc<'a> {
        let mut lines = Vec::new();
        while let TermKind::If(test, yes, no) = &*term.kind {
            let keyword = self.text(if lines.is_empty() { "if " } else { "else if " });
            let head = keyword.append(self.term_at(test, Level::Step).align()).append(" then");
            lines.push(self.hang(head, self.term_at(yes, Level::Step)));
            term = no;
        }
        lines.push(self.hang(self.text("else"), self.term(term, follow)));
        self.stacked(lines, "")
    }

    fn case_analysis(self, scrutinees: &[Term], arms: &[Arm], follow: Follow) -> Doc<'a> {
        let scrutinees = self.stacked(scrutinees.iter().map(|term| self.term_at(term, Level::Process)), ",");
        let mut doc = self.text("match ").append(scrutinees).append(" with");
        for (index, arm) in arms.iter().enumerate() {
            let bar = if index == 0 { self.text("| ").flat_alt(self.arena.nil()) } else { self.text("| ") };
            let guard = arm.guard.as_ref().map(|guard| self.text(" when ").append(self.term_at(guard, Level::Chain)));
            let patterns = self.row(&arm.patterns).append(guard);
            let body = self.term(&arm.body, if index + 1 < arms.len() { Follow::Arm } else { follow });
            let line = if self.is_program { self.arena.hardline() } else { self.line() };
            doc = doc.append(line).append(bar).append(self.hang(patterns.append(self.symbol(" →", " ->")), body));
        }
        doc.align().group()
    }

    fn instances(self, instances: &[Instance]) -> Doc<'a> {
        let instances = instances.iter().map(|instance| {
            let head = self.applied(&instance.name, &instance.parameters).append(" :=");
            self.hang(head, self.argument(&instance.value))
        });
        self.stacked(instances, ";").brackets()
    }

    pub fn process(self, term: &Term, stack: &Stack) -> Doc<'a> {
        let term = self.term_at(term, self.style.pick(Level::Chain, Level::Application));
        self.hang(term, self.symbol("∗ ", "* ").append(self.stack(stack).align()))
    }

    pub fn stack(self, mut stack: &Stack) -> Doc<'a> {
        let mut doc = self.arena.nil();
        loop {
            let (layer, rest) = match &*stack.kind {
                StackKind::Var(name) => return doc.append(name.as_str()),
                StackKind::Push(value, rest) => (self.term_at(value, Level::Primary).append("."), rest),
                StackKind::Frame(term, rest) => (self.term(term, Follow::Nothing).align().brackets(), rest),
            };
            doc = doc.append(layer).append(self.arena.softline_());
            stack = rest;
        }
    }
}
