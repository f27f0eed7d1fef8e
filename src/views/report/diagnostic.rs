//! Errors that quote the source.

use super::Reporter;
use super::goal::Printed;
use crate::checker::{Message, Piece};
use crate::syntax::ast::Span;
use crate::syntax::encoding::without_lone_returns;
use crate::syntax::{Notation, Printer, Style};
use crate::trusted::calculus::Name;
use crate::workspace::{Position, Refusal, Source, catalogue};
use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use colored::Colorize;

/// How many characters of the source a sentence quotes.
const LONGEST_QUOTATION: usize = 120;
const CONTEXT_BYTES: usize = 1_000;

/// An error in words, with one name for each variable throughout.
pub struct Worded {
    pub message: String,
    pub notes: Vec<String>,
    pub goal: Option<Printed>,
}

/// An error that has no place in any source.
pub fn complaint(message: &str) -> String {
    format!("{}: {message}", "error".bright_red().bold())
}

impl Reporter<'_> {
    pub fn refusal(self, refusal: &Refusal) -> String {
        let Worded { message, notes, goal } = self.worded(refusal);
        let mut lines = vec![self.quotation(&refusal.source, refusal.error.span, &message)];
        lines.extend(goal.map(|goal| goal.sequent(self.style)));
        lines.extend(notes.iter().map(|note| format!("  {}: {note}", "note".bold())));
        lines.extend(refusal.cause.iter().map(|cause| self.refusal(cause)));
        lines.join("\n")
    }

    /// The error's own sentence, with no quotation and no note.
    pub fn headline(self, refusal: &Refusal) -> String {
        self.worded(refusal).message
    }

    pub(super) fn worded(self, refusal: &Refusal) -> Worded {
        let mut printer = self.printer();
        let goal = refusal.error.goal.as_ref().map(|goal| Printed::failed(self, &mut printer, goal));
        printer.style = self.style.one_line();
        let mut word = |message| sentence(&mut printer, &refusal.source, message);
        let (message, notes) = (word(&refusal.error.message), refusal.error.notes.iter().map(word));
        let notes = refusal
            .unknown_name()
            .and_then(|name| self.whereabouts(name))
            .map_or_else(|| notes.collect(), |it| vec![it]);
        Worded { message, notes, goal }
    }

    /// Where a name that is not in scope can be had.
    fn whereabouts(self, name: Name) -> Option<String> {
        if Notation::is_defined(self.workspace, name) {
            return None;
        }
        let library = catalogue().iter().find(|listing| listing.name == name)?.library;
        Some(format!("the library {library} has it: `import {library}`"))
    }

    fn quotation(self, source: &Source, span: Span, message: &str) -> String {
        let lines = clipped(source, source.lines_around(span), span);
        let within = |offset: usize| offset.clamp(lines.start, lines.end) - lines.start;
        let text = without_lone_returns(source.slice(lines));
        let snippet = Snippet::source(&text)
            .line_start(source.line(lines.start))
            .path(&source.name)
            .annotation(AnnotationKind::Primary.span(within(span.start)..within(span.end)));
        let is_coloured = colored::control::SHOULD_COLORIZE.should_colorize();
        let renderer = if is_coloured { Renderer::styled() } else { Renderer::plain() };
        let rendered = renderer
            .term_width(self.style.width.clamp(40, 200))
            .render(&[Level::ERROR.primary_title(message).element(snippet)]);
        // The renderer gives a column even to an accent or to an invisible character.
        let Position { line, column } = source.position(span.start);
        let counted = text.get(..within(span.start)).map_or(column, |before| before.chars().count() + 1);
        rendered.replacen(&format!(":{line}:{counted}\n"), &format!(":{line}:{column}\n"), 1)
    }
}

/// The renderer shows only what is near the span, but reads all of a line, however long.
fn clipped(source: &Source, lines: Span, span: Span) -> Span {
    let start = source.text.floor_char_boundary(span.start.saturating_sub(CONTEXT_BYTES));
    let end = source.text.ceil_char_boundary(span.end.saturating_add(CONTEXT_BYTES));
    Span { start: lines.start.max(start), end: lines.end.min(end) }
}

fn sentence(printer: &mut Printer, source: &Source, message: &Message) -> String {
    let word = |piece: &Piece| match piece {
        Piece::Text(text) => spelt(text, printer.style),
        Piece::Name(name) => format!("`{name}`"),
        Piece::Term(term) => format!("`{}`", printer.term(term)),
        Piece::Schema(formula) => format!("`{}`", printer.apart(|printer| printer.formula(formula))),
        Piece::Formula(formula) => format!("`{}`", printer.formula(formula)),
        Piece::Source(span) => {
            let mut text = source.quoted(*span);
            if let Some((end, _)) = text.char_indices().nth(LONGEST_QUOTATION) {
                text.replace_range(end.., printer.style.pick("…", "..."));
            }
            format!("`{text}`")
        }
    };
    message.iter().map(word).collect()
}

/// Fixed words, whose symbols are written in Unicode, in the spelling of the style.
pub fn spelt(text: &str, style: Style) -> String {
    const SPELLINGS: [(char, &str); 18] = [
        ('⊢', "|-"),
        ('✂', "8<"),
        ('≡', "=="),
        ('≢', "!="),
        ('⊤', "top"),
        ('⊥', "bot"),
        ('¬', "~"),
        ('→', "->"),
        ('⇒', "=>"),
        ('↝', "~>"),
        ('∧', "/\\"),
        ('∨', "\\/"),
        ('∀', "forall "),
        ('∃', "exists "),
        ('∈', "isin"),
        ('↾', "where"),
        ('∗', "*"),
        ('…', "..."),
    ];
    let spellings = SPELLINGS.iter().filter(|_| style.ascii);
    spellings.fold(text.to_owned(), |text, (symbol, ascii)| text.replace(*symbol, ascii))
}
