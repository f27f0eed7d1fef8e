//! The fenced blocks of a Markdown text, and where they lie in it.

use crate::syntax::encoding::without_lone_returns;
use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd};
use std::ops::Range;

pub struct Block {
    /// The first word after the opening fence.
    pub language: String,
    /// The other words.
    pub options: Vec<String>,
    /// What is between the fences, with no margin, and with `\n` after every line.
    pub content: String,
    /// The line of the opening fence, from 1.
    pub line: usize,
    /// The whole lines of the block, its fences included.
    pub span: Range<usize>,
    /// The whole lines between the fences.
    pub inside: Range<usize>,
    /// What starts each line of a block in a list or a quotation.
    margin: String,
    line_break: &'static str,
}

pub fn blocks(original: &str) -> Vec<Block> {
    let text = &*without_lone_returns(original);
    let mut events = Parser::new(text).into_offset_iter();
    let (mut blocks, mut line, mut counted) = (Vec::new(), 1, 0);
    while let Some((event, range)) = events.next() {
        let Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) = event else { continue };
        let mut content = String::new();
        for (event, _) in events.by_ref().take_while(|(event, _)| *event != Event::End(TagEnd::CodeBlock)) {
            if let Event::Text(piece) = event {
                content.push_str(&piece);
            }
        }
        let content: String = content.lines().flat_map(|line| [line, "\n"]).collect();
        let start = text[..range.start].rfind('\n').map_or(0, |at| at + 1);
        let after_lines = |count| start + text[start..].split_inclusive('\n').take(count).map(str::len).sum::<usize>();
        let length = content.lines().count();
        let inside = after_lines(1)..after_lines(length + 1);
        line += text[counted..start].matches('\n').count();
        counted = start;
        let mut words = info.split([' ', '\t', ',']).filter(|word| !word.is_empty()).map(str::to_owned);
        blocks.push(Block {
            language: words.next().unwrap_or_default(),
            options: words.collect(),
            content,
            line,
            span: start..after_lines(length + 2),
            margin: text[start..range.start].replace(|c| c != '>' && c != '\t', " "),
            line_break: ["\r\n", "\r"].into_iter().find(|end| original[..inside.start].ends_with(end)).unwrap_or("\n"),
            inside,
        });
    }
    blocks
}

impl Block {
    /// The lines that would stand between its fences if this were its content.
    pub fn holding(&self, content: &str) -> String {
        let line = |line: &str| {
            let margin = if line.is_empty() { self.margin.trim_end() } else { &self.margin };
            format!("{margin}{line}{}", self.line_break)
        };
        content.lines().map(line).collect()
    }
}
