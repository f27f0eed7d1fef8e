//! The students' copy of a lesson.

use super::lesson::{Content, Lesson, example_declarations};
use crate::session::transcript::markdown::blocks;
use crate::syntax::encoding::without_lone_returns;
use crate::syntax::{parse_file, words};
use pulldown_cmark::{Event, Parser, Tag};
use std::ops::Range;

/// The text without its solutions, and without its HTML comments, where a teacher may keep others.
pub fn without_solutions(text: &str) -> String {
    let solutions = blocks(text).into_iter().filter(|block| block.language == "solution").map(|block| block.span);
    let mut removed: Vec<_> = solutions.chain(html_comments(&without_lone_returns(text))).collect();
    removed.sort_by_key(|range| range.start);
    let (mut copy, mut copied) = (String::new(), 0);
    for range in removed {
        copy += &text[copied..range.start.max(copied)];
        copied = copied.max(range.end);
    }
    copy + &text[copied..]
}

fn html_comments(text: &str) -> Vec<Range<usize>> {
    let is_html = |event: &Event| matches!(event, Event::Start(Tag::HtmlBlock) | Event::InlineHtml(_));
    let pieces = Parser::new(text).into_offset_iter().filter(|(event, _)| is_html(event));
    let starts = pieces.flat_map(|(_, it)| text[it.clone()].match_indices("<!--").map(move |(at, _)| it.start + at));
    starts.map(|start| start..text[start..].find("-->").map_or(text.len(), |at| start + at + "-->".len())).collect()
}

impl Lesson {
    /// The exercises whose solutions the text shows all the same, in an example or in a hint.
    pub fn given_away_in(&self, text: &str) -> Vec<&str> {
        let squeezed = |text: &str| text.replace("\n...", "").split_whitespace().collect::<String>();
        let text = squeezed(text);
        let shown =
            self.exercises().filter(|(_, it)| it.solution.as_ref().is_some_and(|it| text.contains(&squeezed(it))));
        shown.map(|(_, exercise)| exercise.name.as_str()).collect()
    }

    /// As a file to fill in with an editor: its prose as comments, what its examples declare, and its exercises.
    pub fn as_program(&self) -> String {
        let comment = |first: &str, text: &str| {
            let later = format!("//{}", " ".repeat(first.chars().count() + 1));
            let options =
                textwrap::Options::new(100).break_words(false).word_splitter(textwrap::WordSplitter::NoHyphenation);
            let first = format!("// {first}");
            textwrap::fill(text.trim(), options.initial_indent(&first).subsequent_indent(&later))
                .replace(super::prose::GLUE, " ")
        };
        let mut paragraphs = Vec::new();
        for (place, part) in self.parts.iter().enumerate() {
            let lines: Vec<String> = match &part.content {
                Content::Heading(heading) => vec![comment("# ", heading)],
                Content::Prose(items) => items.iter().map(|(marker, words)| comment(marker, words)).collect(),
                Content::Code(code) => {
                    let declared = self.declared_by(place);
                    let is_kept = |text: &&str| declared.iter().any(|accepted| words::are_same(accepted.text(), text));
                    let texts = example_declarations(code, &self.text.source);
                    let each = texts
                        .iter()
                        .flat_map(|it| parse_file(&it.text).into_iter().flatten().map(|own| it.slice(own.span)));
                    each.filter(is_kept).map(str::to_owned).collect()
                }
                Content::Exercise(exercise) => {
                    let tests = exercise.requirements().map(|test| comment("It must pass: ", test));
                    tests.chain([exercise.opening()]).collect()
                }
            };
            paragraphs.extend((!lines.is_empty()).then(|| lines.join("\n") + "\n"));
        }
        paragraphs.join("\n")
    }
}
