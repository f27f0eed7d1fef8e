//! `scissors lsp`

use super::Context;
use crate::frontends::lsp::serve;
use crate::workspace::Status;

#[derive(clap::Args)]
pub struct Arguments {
    /// Some clients pass this. The standard streams are the only transport
    #[arg(long, hide = true)]
    stdio: bool,
}

pub fn run(context: &mut Context, _: Arguments) {
    colored::control::set_override(false);
    if !serve(context.workspace.host().clone(), &|host| context.workspace.sibling(host), context.style) {
        context.note(Status::Refused);
    }
}
