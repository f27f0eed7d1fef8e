//! Each submission is graded in a process of its own, so nothing that it does can reach another.
//!
//! If that process ends in the middle of a step, it is started again without that step.

use super::Arguments;
use super::worker::{Omission, Report};
use crate::session::course::grading::{Grade, Mark, Step};
use crate::views::report::json;
use crate::workspace::Workspace;
use std::io;
use std::path::Path;
use std::process::{Command, Stdio};

pub struct Supervisor<'a> {
    handout: &'a Path,
    flags: Vec<String>,
    exercises: usize,
}

impl<'a> Supervisor<'a> {
    pub fn new(workspace: &Workspace, arguments: &'a Arguments, exercises: usize) -> Supervisor<'a> {
        let limits = workspace.environment().limits;
        let mut flags = vec![
            format!("--timeout={}", arguments.timeout.as_secs_f64()),
            format!("--fuel={}", limits.steps),
            format!("--memory={}", limits.memory >> 20),
        ];
        flags.extend((!workspace.has_prelude()).then(|| "--no-prelude".to_owned()));
        Supervisor { handout: &arguments.handout, flags, exercises }
    }

    pub fn grade(&self, submission: &Path) -> io::Result<Vec<Mark>> {
        let mut omissions: Vec<Omission> = Vec::new();
        loop {
            let mut worker = Command::new(std::env::current_exe()?);
            worker.arg("grade").args(&self.flags).arg(format!("--worker={}", json::line(&omissions)));
            let output = worker.arg("--").args([self.handout, submission]).stderr(Stdio::null()).output()?;
            let (mut step, mut reason) = (None::<Step>, "stopped the checker".to_owned());
            for report in output.stdout.split(|byte| *byte == b'\n').filter_map(|it| serde_json::from_slice(it).ok()) {
                match report {
                    Report::Starts(next) => step = Some(next),
                    Report::Exceeds(limit) => reason = limit,
                    Report::Marks(marks) => return Ok(marks),
                }
            }
            match step.filter(|step| omissions.iter().all(|omission| omission.step != *step)) {
                Some(step) => omissions.push(Omission { step, reason }),
                None => return Ok(vec![Grade::Refused.because(format!("reading the file {reason}")); self.exercises]),
            }
        }
    }
}
