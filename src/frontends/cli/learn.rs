//! `scissors learn`

use super::{Context, prompt};
use crate::session::Session;

#[derive(clap::Args)]
pub struct Arguments {
    /// List the lessons and what you have solved, and leave
    #[arg(long, conflicts_with = "lesson")]
    list: bool,
    /// A lesson's number or name, or a lesson's file. Without one, the course goes on where you left it
    #[arg(value_name = "LESSON")]
    lesson: Option<String>,
}

pub fn run(context: &mut Context, arguments: Arguments) {
    if arguments.list {
        let mut session = Session::new(std::mem::take(&mut context.workspace), context.style);
        session.keep_progress();
        session.submit(":lessons");
        return session.take_answers().iter().for_each(|answer| context.console.say(answer));
    }
    let lesson = arguments.lesson.map(|lesson| format!(" \"{lesson}\"")).unwrap_or_default();
    prompt::run(context, &[], Some(&format!(":learn{lesson}")));
}
