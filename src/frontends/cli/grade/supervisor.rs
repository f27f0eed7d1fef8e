//! Submissions are graded in other processes, a few in each, since checking the handout takes longer than one of them.
//!
//! If such a process ends early, each submission that is left gets one of its own, so nothing that one does can cost
//! another a mark. If that ends in the middle of a step, it is started again without that step.

use super::Arguments;
use super::worker::{Omission, Report};
use crate::session::course::grading::{Grade, Mark, Step};
use crate::views::report::json;
use crate::workspace::Workspace;
use std::io;
use std::path::{Path, PathBuf};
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

    /// The marks of each, in order.
    pub fn grade(&self, submissions: &[PathBuf]) -> io::Result<Vec<Vec<Mark>>> {
        let reports = if submissions.len() > 1 { self.reports(submissions, &[])? } else { Vec::new() };
        let marks = |report| if let Report::Marks(marks) = report { Some(marks) } else { None };
        let mut all: Vec<_> = reports.into_iter().filter_map(marks).collect();
        for submission in submissions.iter().skip(all.len()) {
            all.push(self.grade_alone(submission)?);
        }
        Ok(all)
    }

    fn reports(&self, submissions: &[PathBuf], omissions: &[Omission]) -> io::Result<Vec<Report>> {
        let mut worker = Command::new(std::env::current_exe()?);
        worker.arg("grade").args(&self.flags).arg(format!("--worker={}", json::line(&omissions)));
        let output = worker.arg("--").arg(self.handout).args(submissions).stderr(Stdio::null()).output()?;
        Ok(output.stdout.split(|byte| *byte == b'\n').map_while(|line| serde_json::from_slice(line).ok()).collect())
    }

    fn grade_alone(&self, submission: &Path) -> io::Result<Vec<Mark>> {
        let mut omissions: Vec<Omission> = Vec::new();
        loop {
            let (mut step, mut reason) = (None::<Step>, "stopped the checker".to_owned());
            for report in self.reports(&[submission.to_owned()], &omissions)? {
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
