//! The language server. One thread does all the work, in steps that a new message or an alarm can interrupt. A step
//! that is interrupted changes nothing, and is done again later.

mod alarm;
mod capabilities;
mod convert;
mod documents;
mod navigation;
mod notifications;
mod requests;
mod transport;

use crate::syntax::Style;
use crate::trusted::machine::interrupt;
use crate::workspace::Workspace;
use crate::workspace::host::{Host, Overlay};
use alarm::Alarm;
use capabilities::Client;
use documents::Document;
use lsp_server::{ErrorCode, Message, Request, RequestId, Response};
use lsp_types::Uri;
use lsp_types::request::{CodeActionRequest, Request as _};
use requests::{Answer, refusal};
use std::path::Path;
use std::rc::Rc;
use std::sync::mpsc::TryRecvError;
use std::time::{Duration, Instant};

/// If one declaration takes longer than this, what was found above it is published without waiting for it.
const PATIENCE_OF_DIAGNOSTICS: Duration = Duration::from_millis(100);
/// If it takes longer than this, requests about it and about what follows are answered with what is known.
const PATIENCE_OF_REQUESTS: Duration = Duration::from_millis(500);
/// A request that needs the checker for longer than this gets what has been found by then.
const LONGEST_REQUEST: Duration = Duration::from_secs(2);
/// Each move is tried on the checker, and which are offered should not depend on how busy the machine is.
const LONGEST_FOR_ACTIONS: Duration = Duration::from_secs(60);

/// Makes a workspace with the options of the command line, for one document.
pub type NewWorkspace<'a> = &'a dyn Fn(Rc<dyn Host>) -> Workspace;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Uninitialised,
    Running,
    ShutDown,
}

struct Server<'a> {
    phase: Phase,
    client: Client,
    style: Style,
    new_workspace: NewWorkspace<'a>,
    system: Rc<dyn Host>,
    /// The system, behind the texts of the open documents.
    files: Rc<dyn Host>,
    /// The one that was edited last comes last.
    documents: Vec<Document>,
    /// Oldest first.
    waiting: Vec<Job>,
    alarm: Alarm,
    requests_sent: i32,
}

/// A request that needs the checker.
struct Job {
    request: Request,
    uri: Uri,
    /// The declarations up to this place should be checked first.
    offset: usize,
    /// Whether it may take as long as it needs.
    is_unhurried: bool,
}

/// Serves on the standard streams until the client leaves. Says whether it shut the server down first.
pub fn serve(system: Rc<dyn Host>, new_workspace: NewWorkspace, style: Style) -> bool {
    let mut server = Server {
        phase: Phase::Uninitialised,
        client: Client::default(),
        style,
        new_workspace,
        files: Rc::new(Overlay::new(system.clone(), Path::new("."))),
        system,
        documents: Vec::new(),
        waiting: Vec::new(),
        alarm: Alarm::new(),
        requests_sent: 0,
    };
    let inbox = transport::listen();
    loop {
        interrupt::clear();
        let received = match inbox.try_recv() {
            Err(TryRecvError::Empty) if server.work() => continue,
            Err(_) => inbox.recv().ok(),
            Ok(received) => Some(received),
        };
        match received {
            None => break,
            Some(Ok(Message::Notification(notification))) if notification.method == "exit" => break,
            Some(Ok(Message::Notification(notification))) => server.take_notification(notification),
            Some(Ok(Message::Request(request))) => server.take_request(request),
            Some(Ok(Message::Response(_))) => {}
            Some(Err(malformed)) => transport::send(&malformed),
        }
    }
    server.phase == Phase::ShutDown
}

fn respond(id: RequestId, answer: Answer) {
    transport::send(&match answer {
        Ok(result) => Response::new_ok(id, result),
        Err((code, message)) => Response::new_err(id, code as i32, message),
    });
}

impl Server<'_> {
    fn take_request(&mut self, request: Request) {
        let answer = match (self.phase, request.method.as_str()) {
            (Phase::Uninitialised, "initialize") => self.initialise(&request),
            (Phase::Uninitialised, _) => refusal(ErrorCode::ServerNotInitialized, "`initialize` must come first"),
            (Phase::Running, "initialize") => refusal(ErrorCode::InvalidRequest, "the server is initialised already"),
            (Phase::Running, "shutdown") => self.shut_down(),
            (Phase::Running, _) => {
                self.take_in_edits();
                match self.job(&request) {
                    Some(job) => return self.waiting.push(job),
                    None => self.answer(&request),
                }
            }
            (Phase::ShutDown, _) => refusal(ErrorCode::InvalidRequest, "the server has been shut down"),
        };
        respond(request.id, answer);
    }

    /// What was asked before is answered first, unless it is slow.
    fn shut_down(&mut self) -> Answer {
        self.drop_jobs(|job| job.is_unhurried, ErrorCode::RequestCanceled, "the server is shutting down");
        self.phase = Phase::ShutDown;
        interrupt::clear();
        while self.work() {
            interrupt::clear();
        }
        self.documents.clear();
        Ok(serde_json::Value::Null)
    }

    fn drop_jobs(&mut self, is_dropped: impl Fn(&Job) -> bool, code: ErrorCode, reason: &str) {
        for job in self.waiting.extract_if(.., |job| is_dropped(job)) {
            respond(job.request.id, refusal(code, reason));
        }
    }

    /// Does one step, if there is any to do. The newest request goes first, since an older one may be a slow one.
    fn work(&mut self) -> bool {
        self.take_in_edits();
        let is_ready = |job: &Job| {
            self.place_of(&job.uri).is_none_or(|at| {
                let document = &self.documents[at];
                (document.is_stalled && !job.is_unhurried) || document.is_done_to(job.offset)
            })
        };
        let has_work = |it: &Document| it.has_work() && !(it.is_stalled && self.phase == Phase::ShutDown);
        let hurried = self.waiting.iter().rposition(|job| !job.is_unhurried && is_ready(job));
        let awaited = self.waiting.iter().filter(|job| !is_ready(job)).max_by_key(|job| !job.is_unhurried);
        let awaited = awaited.and_then(|job| Some((self.place_of(&job.uri)?, !job.is_unhurried)));
        match (hurried, awaited, self.waiting.len().checked_sub(1), self.documents.iter().rposition(has_work)) {
            (Some(job), ..) | (None, None, Some(job), _) => self.run(job),
            (None, Some((document, is_hurried)), ..) => self.check(document, is_hurried),
            (None, None, None, Some(document)) => self.check(document, self.phase == Phase::ShutDown),
            (None, None, None, None) => return false,
        }
        true
    }

    fn run(&mut self, place: usize) {
        let job = self.waiting.remove(place);
        let limit = if job.request.method == CodeActionRequest::METHOD { LONGEST_FOR_ACTIONS } else { LONGEST_REQUEST };
        self.alarm.set((!job.is_unhurried).then_some(limit));
        let answer = self.answer(&job.request);
        if !self.alarm.stop() && interrupt::is_requested() {
            return self.waiting.insert(place, job);
        }
        self.deliver(job.request, answer);
    }

    fn check(&mut self, place: usize, is_hurried: bool) {
        let document = &mut self.documents[place];
        let patience = match () {
            () if document.buffer.is_at_library() => None,
            () if document.has_news => Some(PATIENCE_OF_DIAGNOSTICS),
            () => is_hurried.then_some(PATIENCE_OF_REQUESTS),
        };
        self.alarm.set(patience);
        let has_advanced = document.buffer.advance();
        let has_rung = self.alarm.stop();
        document.has_news |= has_advanced;
        document.is_stalled =
            !has_advanced && (document.is_stalled || has_rung && patience == Some(PATIENCE_OF_REQUESTS));
        if document.buffer.is_checked() || has_rung || (has_advanced && Instant::now() >= document.publish_at) {
            document.publish(self.client.unit);
        }
    }
}
