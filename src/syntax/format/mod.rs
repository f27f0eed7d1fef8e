//! The formatter. It changes only the space between tokens, so no comment can be lost, and it keeps the author's line
//! breaks. It knows a few keywords and not the grammar, so each declaration is parsed again to see that it is the same.

mod indentation;
mod spacing;

use super::ast::Span;
use super::lexer::lex;
use super::token::{Kind, Token};
use super::{Style, SyntaxError, parse_file};
use indentation::Blocks;
use rustc_hash::FxHashMap;
use unicode_width::UnicodeWidthStr;

/// The arrows of a `match` and the reasons of a `calc` are aligned, unless that would take more spaces than this.
const MOST_PADDING: usize = 40;

/// The text in the standard layout, or its first syntax error.
pub fn formatted(text: &str) -> Result<String, SyntaxError> {
    let mut page = Page::new(text);
    let mut end = 0;
    for declaration in parse_file(text) {
        let declaration = declaration?;
        let Span { start, end: next } = declaration.span;
        let breaks = page.between(&text[end..start]);
        page.start_line(breaks.max(1), 0);
        let (old, meaning) = (&text[start..next], Style::default().declaration(&declaration));
        let new = Some(laid_out(old, page.newline)).filter(|new| reading(new).is_some_and(|it| it == meaning));
        page.text.push_str(new.as_deref().unwrap_or(old));
        end = next;
    }
    page.between(&text[end..]);
    page.start_line(1, 0);
    Ok(page.text)
}

fn reading(declaration: &str) -> Option<String> {
    let [parsed] = <[_; 1]>::try_from(parse_file(declaration)).ok()?;
    Some(Style::default().declaration(&parsed.ok()?))
}

/// A token or a comment, and the space before it.
struct Word<'a> {
    token: Option<Token>,
    text: &'a str,
    gap: &'a str,
}

impl Word<'_> {
    fn kind(&self) -> Option<Kind> {
        self.token.map(|token| token.kind)
    }
}

/// The words of a text, and the space after the last.
fn words(text: &str) -> (Vec<Word<'_>>, &str) {
    let lexed = lex(text);
    let mut spans: Vec<_> = lexed.tokens.iter().map(|token| (token.span, Some(*token))).collect();
    spans.extend(lexed.comments.iter().map(|span| (*span, None)));
    spans.sort_by_key(|(span, _)| span.start);
    let mut end = 0;
    let word = |(span, token): (Span, _)| {
        let gap = &text[std::mem::replace(&mut end, span.end)..span.start];
        Word { token, text: text[span.start..span.end].trim_end(), gap }
    };
    (spans.into_iter().map(word).collect(), &text[end..])
}

fn line_breaks(gap: &str) -> usize {
    gap.matches(['\n', '\r']).count() - gap.matches("\r\n").count()
}

struct Page {
    text: String,
    newline: &'static str,
}

impl Page {
    /// Lines end as the first of the original does.
    fn new(original: &str) -> Page {
        let is_dos = original.find('\n').is_some_and(|at| original[..at].ends_with('\r'));
        Page { text: String::new(), newline: if is_dos { "\r\n" } else { "\n" } }
    }

    /// One empty line is as good as several, and a text starts with none.
    fn start_line(&mut self, breaks: usize, indent: usize) {
        if !self.text.is_empty() {
            self.text.push_str(&self.newline.repeat(breaks.min(2)));
            self.text.push_str(&" ".repeat(indent));
        }
    }

    /// A comment keeps its distance from the code on its line, since it may be aligned with others.
    fn comment(&mut self, word: &Word, indent: usize) {
        match line_breaks(word.gap) {
            0 if !self.text.is_empty() => self.text.push_str(&" ".repeat(word.gap.chars().count().max(1))),
            breaks => self.start_line(breaks, indent),
        }
        self.text.push_str(word.text);
    }

    /// Writes the comments and `;;` between two declarations, and gives the number of line breaks after them.
    fn between(&mut self, text: &str) -> usize {
        let (words, rest) = words(text);
        for word in &words {
            match (word.token, line_breaks(word.gap)) {
                (Some(_), 0) if word.gap.is_empty() => self.text.push_str(word.text),
                _ => self.comment(word, 0),
            }
        }
        line_breaks(rest)
    }
}

/// For each `match` or `calc`, by the place of its keyword: the least and the greatest width of a pattern or a link.
type Widths = FxHashMap<usize, (usize, usize)>;

fn laid_out(declaration: &str, newline: &'static str) -> String {
    let (words, _) = words(declaration);
    let (_, widths) = pass(&words, newline, &Widths::default());
    pass(&words, newline, &widths).0
}

/// The first pass measures the patterns, and the second pads them.
fn pass(words: &[Word], newline: &'static str, padded: &Widths) -> (String, Widths) {
    let (mut page, mut blocks, mut widths) = (Page { text: String::new(), newline }, Blocks::new(), Widths::default());
    let (mut column, mut first_comment) = (0, 0);
    for (at, word) in words.iter().enumerate() {
        let Some(kind) = word.kind() else { continue };
        let (comments, written) = (&words[first_comment..at], page.text.len());
        let starts_line = words[first_comment..=at].iter().any(|it| line_breaks(it.gap) > 0);
        let indent = blocks.approach(kind, starts_line);
        comments.iter().for_each(|comment| page.comment(comment, indent));
        match line_breaks(word.gap) {
            0 if at == 0 => {}
            0 if comments.is_empty() && !spacing::is_spaced(&words[..at], &words[at..]) => {}
            0 => page.text.push(' '),
            breaks => page.start_line(breaks, indent),
        }
        let added = &page.text[written..];
        column = added.rsplit_once(['\n', '\r']).map_or_else(|| column + added.width(), |(_, line)| line.width());
        if let Some((owner, bar)) = blocks.aligned_in(kind).filter(|_| !starts_line) {
            let width = column.saturating_sub(bar);
            let (least, most) = widths.entry(owner).or_insert((width, width));
            (*least, *most) = (width.min(*least), width.max(*most));
            let goal = padded.get(&owner).filter(|(least, most)| most - least <= MOST_PADDING);
            let padding = goal.map_or(0, |(_, most)| most.saturating_sub(width));
            page.text.push_str(&" ".repeat(padding));
            column += padding;
        }
        blocks.pass(kind, at, column, starts_line);
        page.text.push_str(word.text);
        (column, first_comment) = (column + word.text.width(), at + 1);
    }
    (page.text, widths)
}
