//! From the surface tree to text that parses back, laid out to a width.

mod declaration;
mod formula;
mod pattern;
mod term;
#[cfg(test)]
mod tests;

use super::ast::{Declaration, Formula, Ident, Span, Spanned, Stack, Term, TypeDefinition};
use pretty::{Arena, DocAllocator, DocBuilder};

/// How things are printed.
#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub ascii: bool,
    pub width: usize,
    /// Without sugar, terms and formulas read back as the bare calculus.
    pub sugar: bool,
    /// How many nodes of one term or formula are read back. The rest is `…`.
    pub budget: usize,
}

/// Unicode on one line, with a budget that suits a message.
impl Default for Style {
    fn default() -> Style {
        Style { ascii: false, width: usize::MAX, sugar: true, budget: 600 }
    }
}

impl Style {
    pub fn one_line(self) -> Style {
        Style { width: usize::MAX, ..self }
    }

    /// For a result, which is cut short only if it would fill the memory.
    pub fn in_full(self) -> Style {
        Style { budget: 5_000_000, ..self }
    }

    pub fn pick<T>(self, unicode: T, ascii: T) -> T {
        if self.ascii { ascii } else { unicode }
    }

    pub fn term(self, term: &Term) -> String {
        self.render(|layout| layout.term(term, term::Follow::Nothing))
    }

    pub fn formula(self, formula: &Formula) -> String {
        self.render(|layout| layout.formula(formula))
    }

    pub fn declaration(self, declaration: &Declaration) -> String {
        self.render(|layout| layout.declaration(&declaration.kind))
    }

    /// A declaration as a person lays it out: a line for each branch, and `fun`, `save` and `restore` in words.
    pub fn program(self, declaration: &Declaration) -> String {
        self.render(|layout| Layout { is_program: true, ..layout }.declaration(&declaration.kind))
    }

    /// A term that is laid out in the same way.
    pub fn program_term(self, term: &Term) -> String {
        self.render(|layout| Layout { is_program: true, ..layout }.term(term, term::Follow::Nothing))
    }

    /// A term in parentheses, unless it needs none after a function.
    pub fn argument(self, term: &Term) -> String {
        self.render(|layout| layout.term_at(term, term::Level::Atom))
    }

    pub fn stack(self, stack: &Stack) -> String {
        self.render(|layout| layout.stack(stack))
    }

    pub fn process(self, term: &Term, stack: &Stack) -> String {
        self.render(|layout| layout.process(term, stack))
    }

    pub fn type_header(self, coinductive: bool, definition: &TypeDefinition) -> String {
        self.render(|layout| {
            layout.text(if coinductive { "cotype " } else { "type " }).append(layout.type_head(definition))
        })
    }

    /// `name : formula`, as in a signature or a hypothesis. The name is any text.
    pub fn judgement(self, name: &str, formula: &Formula) -> String {
        self.render(|layout| layout.hang(layout.text(format!("{name} :")), layout.formula(formula)))
    }

    fn render(self, build: impl for<'a> FnOnce(Layout<'a>) -> Doc<'a>) -> String {
        let arena = Arena::new();
        build(Layout { arena: &arena, style: self, is_program: false }).pretty(self.width).to_string()
    }
}

type Doc<'a> = DocBuilder<'a, Arena<'a>>;

#[derive(Clone, Copy)]
struct Layout<'a> {
    arena: &'a Arena<'a>,
    style: Style,
    is_program: bool,
}

impl<'a> Layout<'a> {
    fn text(self, text: impl Into<std::borrow::Cow<'a, str>>) -> Doc<'a> {
        self.arena.text(text)
    }

    fn symbol(self, unicode: &'static str, ascii: &'static str) -> Doc<'a> {
        self.text(self.style.pick(unicode, ascii))
    }

    fn is_in_words(self) -> bool {
        self.is_program || self.style.ascii
    }

    /// `λx.` or `fun x →`, and likewise for `μ`.
    fn binder(self, symbol: &'static str, word: &'static str, bound: Doc<'a>) -> Doc<'a> {
        match self.is_in_words() {
            true => self.text(word).append(bound).append(self.symbol(" →", " ->")),
            false => self.text(symbol).append(bound).append("."),
        }
    }

    fn name(self, ident: &Ident) -> Doc<'a> {
        self.text(ident.name.as_str())
    }

    fn names(self, names: &[Ident], separator: &'static str) -> Doc<'a> {
        self.arena.intersperse(names.iter().map(|name| self.name(name)), separator)
    }

    fn line(self) -> Doc<'a> {
        self.arena.line()
    }

    /// The body follows the head, or is indented below it.
    fn hang(self, head: Doc<'a>, body: Doc<'a>) -> Doc<'a> {
        head.append(self.line().append(body).nest(2).group())
    }

    /// Items on one line, or else one a line.
    fn stacked(self, items: impl IntoIterator<Item = Doc<'a>>, separator: &'static str) -> Doc<'a> {
        self.arena.intersperse(items, self.text(separator).append(self.line())).align().group()
    }

    /// As many items a line as fit.
    fn filled(self, items: impl IntoIterator<Item = Doc<'a>>, separator: &'static str) -> Doc<'a> {
        let mut items = items.into_iter();
        let first = items.next().unwrap_or_else(|| self.arena.nil());
        items.fold(first, |all, item| all.append(separator).append(self.line().append(item).group()))
    }

    fn parenthesised(self, inside: Doc<'a>) -> Doc<'a> {
        inside.align().parens()
    }

    /// `{l = …; …}` or `{l : …; …}`
    fn record<K: Default>(
        self,
        fields: &[(Ident, Spanned<K>)],
        sign: &'static str,
        show: impl Fn(&Spanned<K>) -> Doc<'a>,
    ) -> Doc<'a> {
        self.fields(fields, sign, show).braces()
    }

    fn fields<K: Default>(
        self,
        fields: &[(Ident, Spanned<K>)],
        sign: &'static str,
        show: impl Fn(&Spanned<K>) -> Doc<'a>,
    ) -> Doc<'a> {
        let field =
            |(label, field): &(Ident, Spanned<K>)| match label.span == field.span && label.span != Span::default() {
                true => self.name(label),
                false => self.hang(self.name(label).append(sign), show(field)),
            };
        self.stacked(fields.iter().map(field), ";")
    }
}
