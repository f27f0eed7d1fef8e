//! What a terminal shows of one entry: the prompt, what was typed, and the answer.

use std::fmt;

const CONTINUATION: &str = "...";
/// No prompt is longer, so a line of output that happens to hold a `>` is seldom taken for one.
const LONGEST_PROMPT: usize = 40;

#[derive(Clone)]
pub struct Exchange {
    pub prompt: String,
    /// Its lines, without their prompts.
    pub input: String,
    pub output: String,
    /// How many empty lines set it off from the next.
    pub gap: usize,
}

/// The prompt at the start of a line, and the rest. A prompt ends in `>>>`, or in a `>` that touches a word.
fn split_prompt(line: &str) -> Option<(&str, &str)> {
    let (tag, _) = line.split_once('>')?;
    let rest = line[tag.len()..].trim_start_matches('>');
    let prompt = &line[..line.len() - rest.len()];
    let is_marked = prompt.ends_with(">>>") || tag.ends_with(|c: char| c.is_alphanumeric() || "])".contains(c));
    let is_prompt = is_marked && prompt.chars().count() <= LONGEST_PROMPT && !tag.starts_with(char::is_whitespace);
    Some((prompt, after_space(rest)?)).filter(|_| is_prompt && !tag.contains(['<', '|', '│', '`']))
}

fn after_space(rest: &str) -> Option<&str> {
    if rest.is_empty() { Some(rest) } else { rest.strip_prefix(' ') }
}

/// The lines before the first prompt, and the exchanges.
pub fn parse(content: &str) -> (String, Vec<Exchange>) {
    let (mut lead, mut exchanges) = (String::new(), Vec::<Exchange>::new());
    for line in content.lines() {
        if let Some((prompt, input)) = split_prompt(line) {
            exchanges.push(Exchange::new(prompt, input));
            continue;
        }
        let Some(last) = exchanges.last_mut() else {
            lead.extend([line, "\n"]);
            continue;
        };
        match line.strip_prefix(CONTINUATION).and_then(after_space) {
            Some(more) if last.output.is_empty() && last.gap == 0 => last.input.extend(["\n", more]),
            _ => last.add_output(line),
        }
    }
    (lead, exchanges)
}

impl Exchange {
    pub fn new(prompt: &str, input: &str) -> Exchange {
        Exchange { prompt: prompt.trim_end().to_owned(), input: input.to_owned(), output: String::new(), gap: 0 }
    }

    /// Adds one or more lines, without colour and without the spaces at their ends, which editors remove.
    pub fn add_output(&mut self, text: &str) {
        for line in anstream::adapter::strip_str(text).to_string().split('\n').map(str::trim_end) {
            if line.is_empty() {
                self.gap += 1;
            } else {
                self.output.extend(["\n".repeat(std::mem::take(&mut self.gap)).as_str(), line, "\n"]);
            }
        }
    }
}

impl fmt::Display for Exchange {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (index, line) in self.input.split('\n').enumerate() {
            let prompt = if index == 0 { &self.prompt } else { CONTINUATION };
            writeln!(f, "{prompt}{}{line}", if line.is_empty() { "" } else { " " })?;
        }
        write!(f, "{}{}", self.output, "\n".repeat(self.gap))
    }
}
