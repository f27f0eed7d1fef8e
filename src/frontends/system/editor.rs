//! The user's text editor.

use crate::trusted::machine::interrupt;
use std::path::Path;
use std::process::Command;

/// The variable may hold arguments too, as `code --wait` does, so the shell reads it.
pub fn run(file: &Path) -> Result<(), String> {
    let chosen =
        ["VISUAL", "EDITOR"].into_iter().find_map(|name| std::env::var(name).ok().filter(|it| !it.trim().is_empty()));
    let editor = chosen.ok_or("set EDITOR to your editor, as in `export EDITOR=nano`, or use `:save` and `:reload`")?;
    let mut command = Command::new(if cfg!(windows) { "cmd" } else { "/bin/sh" });
    match cfg!(windows) {
        true => command.args(["/C", &editor]),
        false => command.args(["-c", &format!("{editor} \"$1\""), "sh"]),
    };
    // So that a name which starts with a dash is taken for no option.
    let status = command.arg(Path::new(".").join(file)).status();
    // Ctrl-C inside the editor was meant for the editor.
    interrupt::clear();
    match status {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(format!("`{editor}` failed ({status})")),
        Err(error) => Err(format!("cannot run `{editor}`: {error}")),
    }
}
