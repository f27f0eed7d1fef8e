//! The commands of the course.

use super::command::Command;
use super::storage::path;
use super::{Attempt, Session};
use crate::checker::Word;
use crate::session::course::{Exercise, Lesson, Progress, Reading, Rules, Shortfall, Text, Verdict, code, wrapped};
use crate::trusted::machine::interrupt;
use crate::views::report::plural;
use crate::workspace::Passage;
use crate::workspace::host::Host;
use colored::Colorize;
use std::path::Path;

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command { name: "learn", argument: "[LESSON]", summary: "start or resume the course, a lesson or a lesson's file",
        example: ":learn 3", run: learn },
    Command { name: "lessons", argument: "", summary: "list the lessons, and what you have solved",
        example: ":lessons", run: lessons },
    Command { name: "exercise", argument: "[N]", summary: "list the lesson's exercises, or go to one",
        example: ":exercise 2", run: exercise },
    Command { name: "try", argument: "[TERM]", summary: "answer the exercise with this term, or open it as a goal",
        example: ":try if b then ✂ else ✂", run: try_body },
    Command { name: "hint", argument: "", summary: "get the exercise's next hint, or the first move for the goal", example: ":hint", run: hint },
    Command { name: "solution", argument: "", summary: "see a solution of the exercise",
        example: ":solution", run: solution },
    Command { name: "skip", argument: "", summary: "go on with the lesson, solved or not", example: ":skip", run: skip },
];

#[derive(Default)]
pub struct State {
    progress: Progress,
    /// Every lesson opened in this session, so that its names mean the same when the student comes back to it.
    readings: Vec<Reading>,
    current: Option<usize>,
    /// The statement of an exercise that has just been set.
    statement: Option<String>,
}

impl State {
    fn reading(&mut self) -> Result<&mut Reading, String> {
        let reading = self.current.map(|index| &mut self.readings[index]);
        reading.ok_or_else(|| "no lesson is open; `:learn` starts one".to_owned())
    }

    fn exercise(&mut self) -> Result<&Exercise, String> {
        self.reading()?.exercise().ok_or_else(|| "this page has no exercise; Enter goes on".to_owned())
    }

    fn is_waiting_for_answer(&self) -> bool {
        let Some(reading) = self.current.map(|index| &self.readings[index]) else { return false };
        reading.exercise().is_some_and(|it| !self.progress.is_solved(&reading.lesson.text.key, it.name.as_str()))
    }
}

impl Session {
    /// From now on progress outlasts the session.
    pub fn keep_progress(&mut self) {
        self.course.progress = Progress::kept(self.host());
    }

    /// A line for the history, so that the student can recall a statement and need not copy it.
    pub fn take_statement(&mut self) -> Option<String> {
        self.course.statement.take()
    }

    pub fn is_in_lesson(&self) -> bool {
        self.course.current.is_some()
    }

    /// What the proof in progress may not use: by the lesson's exercise, or else by the comments above it.
    pub(super) fn rules(&self) -> Rules {
        if let Some(exercise) = self.course.current.and_then(|index| self.course.readings[index].exercise()) {
            return exercise.rules.clone();
        }
        let (mut rules, document) = (Rules::default(), self.workspace.document());
        let Some((place, proof)) = self.focused().and_then(|id| document.find(id)) else { return rules };
        let is_beside = |it: &&Passage| proof.passage.file.as_ref().map_or(it.file.is_none(), |file| it.is_in(file));
        for passage in document.items().take(place + 1).map(|item| &item.passage).filter(is_beside) {
            [&passage.lead, passage.text()].into_iter().for_each(|text| rules.read(text));
        }
        rules
    }

    /// Keeps goals from suggesting a word that the rules forbid.
    pub(super) fn withhold_words(&mut self) {
        let (rules, all) = (self.rules(), self.suggests_no_word);
        self.workspace.forbid_words(Word::ALL.into_iter().filter(|word| all || rules.forbids(word.as_str())));
    }

    /// What Enter does in a lesson.
    pub(super) fn go_on(&mut self) -> Attempt {
        if self.course.is_waiting_for_answer() {
            self.tell("The exercise is not solved yet. `:hint` helps, `:learn` shows it again, and `:skip` goes on.");
            return Ok(());
        }
        skip(self, "")
    }

    /// Says so if the last entry has solved the exercise, or has taken its name and not solved it.
    pub(super) fn judge_answer(&mut self) {
        let Ok(reading) = self.course.reading() else { return };
        let Some(name) = reading.exercise().map(|exercise| exercise.name) else { return };
        let Some(verdict) = reading.judge(&mut self.workspace) else { return };
        let key = reading.lesson.text.key.clone();
        let latest = self.workspace.declarations().rfind(|it| it.entries.iter().any(|entry| entry.name() == name));
        let has_goals = latest.is_some_and(|accepted| !accepted.goals.is_empty());
        let reason = match verdict {
            Verdict::Solved => {
                self.course.progress.solve(&key, name.as_str());
                self.say(format!("{} Enter goes on.", "Solved.".green().bold()));
                return self.store_progress();
            }
            Verdict::Short(Shortfall::Unfinished) if has_goals => return,
            Verdict::Short(_) if interrupt::is_requested() => "its check was interrupted.".to_owned(),
            Verdict::Short(Shortfall::Unfinished) => "it rests on an unfinished proof.".to_owned(),
            Verdict::Short(Shortfall::Fails(requirement)) => format!("it fails `{requirement}`."),
            Verdict::Short(Shortfall::OtherStatement) => {
                "its type is not the one asked for, with the names as the lesson declared them. `:learn` shows the \
                 exercise again, and brings those back."
                    .to_owned()
            }
            Verdict::Forbidden(breach) => format!("{breach}."),
        };
        self.tell(&format!("This `{name}` does not solve the exercise: {reason}"));
    }

    fn tell(&mut self, text: &str) {
        self.say(wrapped("", text, self.style));
    }

    fn store_progress(&mut self) {
        self.course.progress.exchange().iter().for_each(|notice| self.tell(notice));
    }

    fn open_lesson(&mut self, text: Text) -> Attempt {
        let is_same = |it: &Reading| it.lesson.text.key == text.key && it.lesson.text.source.text == text.source.text;
        let bookmark = self.course.progress.bookmark(&text.key).map(str::to_owned);
        let index = match self.course.readings.iter().position(is_same) {
            Some(index) => index,
            None if self.workspace.has_prelude() || text.number.is_none() => {
                let name = text.source.name.clone();
                let lesson = Lesson::check(text, &mut self.workspace, self.style);
                if interrupt::is_requested() {
                    return Err("`:learn` was interrupted".into());
                }
                let lesson = lesson.map_err(|fault| format!("{name}:{}: {}", fault.line, fault.message))?;
                self.course.readings.push(Reading::new(lesson));
                self.course.readings.len() - 1
            }
            None => return Err("the course needs the prelude; start without `--no-prelude`".into()),
        };
        self.course.current = Some(index);
        let reading = &mut self.course.readings[index];
        reading.go_to(bookmark.as_deref());
        if reading.percent_read() > 0 {
            let title = reading.lesson.text.title();
            self.tell(&format!("Resuming {title}. `:learn again` starts it over."));
        }
        self.show_page()
    }

    fn show_page(&mut self) -> Attempt {
        let reading = self.course.reading()?;
        reading.take_up_answers(&mut self.workspace, self.style);
        let page = reading.turn_page(self.style);
        let (restored, prerequisite) = (reading.supply(&mut self.workspace), reading.prerequisite());
        // The student may have loaded an answer already. Anything else of that name is left in peace.
        let is_answered = matches!(reading.judge(&mut self.workspace), Some(Verdict::Solved));
        let answered = reading.exercise().filter(|_| is_answered).map(|exercise| exercise.name);
        let (key, bookmark, percent) = (reading.lesson.text.key.clone(), reading.bookmark(), reading.percent_read());
        let statement = reading.exercise().map(|exercise| exercise.with_body(""));
        answered.inspect(|name| self.course.progress.solve(&key, name.as_str()));
        let footer = match &statement {
            None => format!("[{percent}%] Enter goes on"),
            Some(_) if self.course.is_waiting_for_answer() => {
                "Up recalls it; :try [TERM], :hint, :solution, :skip".into()
            }
            Some(_) => "You have solved this one. Enter goes on".to_owned(),
        };
        self.settle();
        self.stepping.leave();
        self.course.statement = statement.map(|it| crate::views::report::spelt(&it, self.style));
        self.say(format!("\n{page}\n"));
        if !restored.is_empty() {
            let names: Vec<_> = restored.iter().map(|name| format!("`{name}`")).collect();
            self.tell(&format!("The lesson has taken back its own {}.", names.join(", ")));
        }
        if let Some(name) = prerequisite {
            self.tell(&format!("This builds on your `{name}`, so solve that first: `:exercise {name}`."));
        }
        self.course.progress.mark(&key, bookmark);
        self.store_progress();
        self.say(footer.dimmed().to_string());
        Ok(())
    }

    fn finish_lesson(&mut self) -> Attempt {
        let reading = self.course.reading()?;
        let (key, number) = (reading.lesson.text.key.clone(), reading.lesson.text.number);
        let (title, names) = (reading.lesson.text.title(), reading.lesson.text.exercise_names());
        let solved = names.iter().filter(|name| self.course.progress.is_solved(&key, name)).count();
        self.course.progress.finish(&key);
        self.course.current = None;
        self.store_progress();
        let next = match Text::course().find(|text| text.number == number.map(|number| number + 1)) {
            Some(next) => format!("`:learn` goes on to {}.", next.title()),
            None => "`:lessons` shows what is left.".to_owned(),
        };
        self.tell(&format!("That ends {title}, with {solved} of {} solved. {next}", plural(names.len(), "exercise")));
        Ok(())
    }
}

fn learn(session: &mut Session, wanted: &str) -> Attempt {
    session.store_progress();
    let host = session.host();
    match wanted {
        "again" => session.course.reading()?.go_to(None),
        "off" => {
            session.course.reading()?;
            session.course.current = None;
            session.tell("The lesson is closed. `:learn` resumes it.");
            return Ok(());
        }
        "" if session.is_in_lesson() => session.course.reading()?.turn_back(),
        "" => {
            return match next_lesson(&*host, &session.course.progress) {
                Some(text) => session.open_lesson(text),
                None => lessons(session, ""),
            };
        }
        _ => return session.open_lesson(Text::find(&*host, &path(&*host, wanted))?),
    }
    session.show_page()
}

/// The one that was left half read, or else the next that is not finished.
fn next_lesson(host: &dyn Host, progress: &Progress) -> Option<Text> {
    let last = progress.current().and_then(|key| Text::find(host, Path::new(key)).ok());
    let after = last.as_ref().and_then(|text| text.number);
    let unfinished = || Text::course().filter(|text| !progress.is_finished(&text.key));
    let half_read = last.filter(|text| progress.bookmark(&text.key).is_some());
    half_read.or_else(|| unfinished().find(|text| text.number > after)).or_else(|| unfinished().next())
}

fn lessons(session: &mut Session, _: &str) -> Attempt {
    session.store_progress();
    let progress = &session.course.progress;
    let own = progress
        .current()
        .and_then(|key| Text::find(&*session.host(), Path::new(key)).ok())
        .filter(|text| text.number.is_none());
    let line = |text: Text| {
        let names = text.exercise_names();
        let solved = names.iter().filter(|name| progress.is_solved(&text.key, name)).count();
        let state = match progress.bookmark(&text.key) {
            Some(_) => ", begun",
            None if progress.is_finished(&text.key) => ", read",
            None => "",
        };
        format!("  {:36} {solved} of {} solved{state}\n", text.title(), names.len())
    };
    let lines: String = Text::course().chain(own).map(line).collect();
    session.explain(&(lines + "`:learn N` opens a lesson, and `:learn off` closes it."));
    Ok(())
}

fn exercise(session: &mut Session, wanted: &str) -> Attempt {
    let reading = session.course.reading()?;
    let (key, names) = (reading.lesson.text.key.clone(), reading.lesson.text.exercise_names());
    if wanted.is_empty() {
        let state = |name| if session.course.progress.is_solved(&key, name) { "solved" } else { "to do" };
        let lines = names.iter().zip(1..).map(|(name, number)| format!("{number:3}. {name:24} {}\n", state(name)));
        session.say(lines.collect::<String>() + "`:exercise N` goes to one.");
        return Ok(());
    }
    let found = names.iter().zip(1..).find(|(name, number)| *name == wanted || wanted.parse() == Ok(*number));
    let (name, _) = found.ok_or_else(|| format!("this lesson has no exercise `{wanted}`; `:exercise` lists them"))?;
    reading.go_to(Some(name));
    session.show_page()
}

fn try_body(session: &mut Session, body: &str) -> Attempt {
    let declaration = session.course.exercise()?.with_body(if body.is_empty() { "?" } else { body });
    session.carry_out(&declaration);
    Ok(())
}

fn hint(session: &mut Session, _: &str) -> Attempt {
    if session.course.exercise().is_err() {
        return super::auto::hint(session);
    }
    let count = session.course.exercise()?.hints.len();
    match session.course.reading()?.next_hint() {
        Some((number, hint)) => session.say(wrapped(&format!("Hint {number} of {count}: "), &hint, session.style)),
        None if session.course.exercise()?.solution.is_none() => session.tell("This exercise has no hints."),
        None => session.tell("This exercise has no hints. `:solution` shows a solution."),
    }
    Ok(())
}

fn solution(session: &mut Session, _: &str) -> Attempt {
    let solution =
        session.course.exercise()?.solution.as_ref().ok_or("this copy of the lesson has no solution to it")?;
    let solution = code(solution, session.style);
    session.say(solution);
    if session.course.is_waiting_for_answer() {
        session.tell("Type it in to solve the exercise, or `:skip`.");
    }
    Ok(())
}

fn skip(session: &mut Session, _: &str) -> Attempt {
    if session.course.reading()?.is_at_end() { session.finish_lesson() } else { session.show_page() }
}
