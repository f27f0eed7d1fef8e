//! The words that may follow `scissors` or `snip` on an opening fence.

use super::markdown::Block;
use crate::syntax::Style;
use crate::workspace::Status;
use std::path::Path;

/// The width at which answers are laid out, unless the block names another.
pub const WIDTH: usize = 80;

const OF_EXCHANGES: &[&str] = &["fresh", "no-prelude", "banner", "ascii", "width=N"];
const OF_PROGRAMS: &[&str] = &["continued", "no-prelude", "open", "refused", "file=NAME"];

pub struct Options {
    /// Whether it forgets what the blocks above it did.
    pub is_fresh: bool,
    pub has_prelude: bool,
    pub has_banner: bool,
    pub style: Style,
    /// What `check` should say of a program.
    pub status: Status,
    /// The name under which later blocks find a program.
    pub file: Option<String>,
}

impl Options {
    pub fn of(block: &Block) -> Result<Options, String> {
        let is_program = block.language == "snip";
        let known = if is_program { OF_PROGRAMS } else { OF_EXCHANGES };
        let mut options = Options {
            is_fresh: is_program,
            has_prelude: true,
            has_banner: false,
            style: Style { width: WIDTH, ..Style::default() },
            status: Status::Proved,
            file: None,
        };
        for word in &block.options {
            match word.split_once('=') {
                None if known.contains(&word.as_str()) => options.set(word),
                Some(("width", width)) if !is_program => {
                    let width = width.parse().ok().filter(|width| (20..=10_000).contains(width));
                    options.style.width = width.ok_or(format!("`{word}` must give a number from 20 to 10000"))?;
                }
                Some(("file", name)) if is_program => {
                    if Path::new(name).file_name().is_none_or(|last| last != name) {
                        return Err(format!("`{word}` must give a file's name, with no folder"));
                    }
                    options.file = Some(name.to_owned());
                }
                _ => return Err(format!("a `{}` block takes {}, and not `{word}`", block.language, known.join(", "))),
            }
        }
        Ok(options)
    }

    fn set(&mut self, word: &str) {
        match word {
            "fresh" => self.is_fresh = true,
            "continued" => self.is_fresh = false,
            "no-prelude" => (self.is_fresh, self.has_prelude) = (true, false),
            "banner" => (self.is_fresh, self.has_banner) = (true, true),
            "ascii" => self.style.ascii = true,
            "open" => self.status = Status::Open,
            "refused" => self.status = Status::Refused,
            _ => {}
        }
    }
}
