//! A Markdown text as the sequence of things that a terminal can show.

use crate::session::transcript::markdown::{Block, blocks};
use crate::syntax::encoding::without_lone_returns;
use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

/// It stands for a space in inline code, where a line must not break.
pub const GLUE: char = '\u{A0}';

pub enum Element {
    Heading(String),
    /// A paragraph, or the items of a list with their markers.
    Prose(Vec<(String, String)>),
    /// Lines that are shown as they are.
    Verbatim(String),
    Fenced(Block),
}

pub fn elements(text: &str) -> Vec<Element> {
    let text = &*without_lone_returns(text);
    let mut fenced = blocks(text).into_iter().peekable();
    let mut events = Parser::new_ext(text, Options::ENABLE_TABLES).into_offset_iter();
    let mut elements = Vec::new();
    while let Some((event, range)) = events.next() {
        let Event::Start(tag) = event else { continue };
        let mut depth = 1;
        let inner = events.by_ref().map(|(event, _)| event).take_while(|event| {
            depth += i32::from(matches!(event, Event::Start(_))) - i32::from(matches!(event, Event::End(_)));
            depth > 0
        });
        let items = items(inner, if let Tag::List(first) = tag { first } else { None });
        let blocks: Vec<_> = std::iter::from_fn(|| fenced.next_if(|block| block.span.start < range.end)).collect();
        match tag {
            Tag::Heading { .. } => elements.push(Element::Heading(items.into_iter().map(|item| item.1).collect())),
            Tag::HtmlBlock => {}
            Tag::CodeBlock(_) if !blocks.is_empty() => {}
            Tag::CodeBlock(_) | Tag::Table(_) => elements.push(Element::Verbatim(text[range].replace("\r\n", "\n"))),
            _ if items.is_empty() => {}
            _ => elements.push(Element::Prose(items)),
        }
        elements.extend(blocks.into_iter().map(Element::Fenced));
    }
    elements
}

/// The words, without their markup but for the backquotes. `number` is that of the first item, if they have numbers.
fn items<'a>(events: impl Iterator<Item = Event<'a>>, number: Option<u64>) -> Vec<(String, String)> {
    let (mut items, mut item, mut is_code) = (Vec::new(), (String::new(), String::new()), false);
    let mut lists = vec![number];
    for event in events {
        match event {
            Event::Start(Tag::List(first)) => lists.push(first),
            Event::End(TagEnd::List(_)) => _ = lists.pop(),
            Event::Start(Tag::Item) => {
                let number = lists.last_mut().and_then(Option::as_mut).map(|next| std::mem::replace(next, *next + 1));
                let marker = number.map_or("- ".to_owned(), |number| format!("{number}. "));
                items.push(std::mem::replace(&mut item, ("  ".repeat(lists.len() - 1) + &marker, String::new())));
            }
            Event::Start(Tag::CodeBlock(_)) => is_code = true,
            Event::End(TagEnd::CodeBlock) => is_code = false,
            Event::Text(words) if !is_code => item.1.push_str(&words),
            Event::Code(code) => item.1.extend(["`", &code.replace(' ', &GLUE.to_string()), "`"]),
            Event::SoftBreak | Event::HardBreak | Event::End(TagEnd::Paragraph) => item.1.push(' '),
            _ => {}
        }
    }
    items.push(item);
    items.retain(|(_, words)| !words.trim().is_empty());
    items
}
