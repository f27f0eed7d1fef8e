//! The user's text editor.

use super::signals::deaf_to_ctrl_c;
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
        false => command.args(["-c", &format!("trap : INT; {editor} \"$1\""), "sh"]),
    };
    // So that a name which starts with a dash is taken for no option.
    let status = deaf_to_ctrl_c(|| command.arg(Path::new(".").join(file)).status());
    match status {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(format!("`{editor}` failed ({status})")),
        Err(error) => Err(format!("cannot run `{editor}`: {error}")),
    }
}
