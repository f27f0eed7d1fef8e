//! The process that grades submissions. It reports each step before it takes it, and ends itself at a limit.

use super::{Arguments, Context};
use crate::session::course::grading::{Grade, Handout, Mark, Step, grade};
use crate::views::report::json;
use crate::workspace::Source;
use crate::workspace::host::{Host, Kind};
use serde::{Deserialize, Serialize};
use std::io::Write;
use std::path::Path;
use std::rc::Rc;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

/// How often the limits are looked at.
const TICK: Duration = Duration::from_millis(10);
/// In bytes, what checking may take besides twice the memory of an evaluation.
const SPARE_MEMORY: usize = 128 << 20;
/// A submission's declarations may take the time of this many, those that were stopped included.
const SHARES: u32 = 6;

#[derive(Serialize, Deserialize)]
pub enum Report {
    Starts(Step),
    /// A clause, such as "takes more than 5 s".
    Exceeds(String),
    Marks(Vec<Mark>),
}

/// A step at which an earlier process ended.
#[derive(Serialize, Deserialize)]
pub struct Omission {
    pub step: Step,
    pub reason: String,
}

/// The processor time at which the current step started.
static STARTED: Mutex<Duration> = Mutex::new(Duration::ZERO);

pub fn run(context: &mut Context, handout: &Handout, arguments: &Arguments, omissions: &str) -> Result<(), String> {
    let omissions: Vec<Omission> = serde_json::from_str(omissions).map_err(|error| error.to_string())?;
    let timeout = arguments.timeout;
    let memory = context.workspace.environment().limits.memory.saturating_mul(2).saturating_add(SPARE_MEMORY);
    begin(None);
    std::thread::Builder::new().spawn(move || enforce(timeout, memory)).map_err(|error| error.to_string())?;
    arguments.submissions.iter().for_each(|path| mark(context, handout, path, timeout, &omissions));
    Ok(())
}

fn mark(context: &mut Context, handout: &Handout, path: &Path, timeout: Duration, omissions: &[Omission]) {
    begin(None);
    let (start, mut stopped) = (usage().0, Duration::ZERO);
    let mut watch = |step| {
        if let Some(omission) = omissions.iter().find(|omission| omission.step == step) {
            stopped = stopped.saturating_add(timeout);
            return Err(omission.reason.clone());
        }
        let spent = usage().0.saturating_sub(start).saturating_add(stopped);
        if matches!(step, Step::Declaration(_)) && spent >= timeout.saturating_mul(SHARES) {
            begin(None);
            return Err("was not tried, as those above it had taken the submission's time".to_owned());
        }
        begin(Some(step));
        Ok(())
    };
    let marks = match read(&**context.workspace.host(), path) {
        Ok(source) => grade(&mut context.workspace, handout, &source, &mut watch),
        Err(mark) => handout.exercises().map(|_| mark.clone()).collect(),
    };
    report(&Report::Marks(marks));
}

fn read(host: &dyn Host, path: &Path) -> Result<Rc<Source>, Mark> {
    // A student could hand in a link to the solutions, or to another's work.
    if path.is_symlink() {
        return Err(Grade::Refused.because("the submission is a link, and only a file of its own is read".to_owned()));
    }
    let grade = if host.kind(path) == Some(Kind::File) { Grade::Refused } else { Grade::Missing };
    Source::read_stored(host, path).map_err(|reason| grade.because(reason))
}

fn begin(step: Option<Step>) {
    let mut started = STARTED.lock().unwrap_or_else(PoisonError::into_inner);
    *started = usage().0;
    step.inspect(|step| report(&Report::Starts(*step)));
}

/// With nobody left to read it, there is no reason to go on.
fn report(report: &Report) {
    if writeln!(std::io::stdout(), "{}", json::line(report)).is_err() {
        std::process::exit(2);
    }
}

/// Time is the processor's, so that a busy machine gives the same marks.
fn enforce(timeout: Duration, memory: usize) {
    loop {
        std::thread::sleep(TICK);
        // It is held to the end, so that no later step is reported and blamed.
        let started = STARTED.lock().unwrap_or_else(PoisonError::into_inner);
        let reason = match usage() {
            (time, _) if time.saturating_sub(*started) > timeout => {
                format!("takes more than {} s", timeout.as_secs_f64())
            }
            (_, peak) if peak > memory => format!("needs more than {} MiB", memory >> 20),
            _ => continue,
        };
        report(&Report::Exceeds(reason));
        std::process::exit(1);
    }
}

/// The processor time so far, and the most bytes that have been resident.
#[expect(unsafe_code, reason = "the allocator measures these on every system, and has no safe way to ask")]
fn usage() -> (Duration, usize) {
    let (mut user, mut system, mut peak, unwanted) = (0, 0, 0, std::ptr::null_mut());
    // SAFETY: it writes a number through each pointer that is not null.
    unsafe {
        libmimalloc_sys::mi_process_info(
            unwanted,
            &mut user,
            &mut system,
            unwanted,
            &mut peak,
            unwanted,
            unwanted,
            unwanted,
        );
    }
    (Duration::from_millis((user + system) as u64), peak)
}
