//! The course: its solutions, what does not count as one, its pages, and the file of progress.

mod grading;

use crate::support::Folder;
use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::Stdio;

const LESSON: &str = "\
# Sums

```scissors
>>> type number = nat
>>> let plus (n m : nat) : nat = n + m
>>> :record stolen.md
```

```exercise
let rec add_zero (n : number) : plus n 0 ≡ n = ?
```
```hint
Match.
```
```hint
Recurse.
```
```solution
let rec add_zero (n : number) : plus n 0 ≡ n = match n with Z → ✂ | S[k] → add_zero k; ✂
```

## Doubling

```exercise
let twice (n : nat) : nat = ?
let _ : twice 3 ≡ 6 = ✂
```
```solution
let twice (n : nat) : nat = n + n
```

```exercise
let twice_one : twice 1 ≡ 2 = ?
```
```solution
let twice_one : twice 1 ≡ 2 = ✂
```
";

const STATEMENT: &str = "add_zero (n : number) : plus n 0 ≡ n";
const PROOF: &str = ":try match n with Z → ✂ | S[j] → add_zero j; ✂\n";

fn classroom() -> Folder {
    Folder::with(&[("my lesson.md", LESSON)])
}

fn study(folder: &Folder, input: &str) -> String {
    // Where the lines of a message break is no concern here.
    folder.pipe(&["learn", "my lesson.md"], input).out.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn progress_file(folder: &Folder) -> PathBuf {
    let data = if cfg!(target_os = "macos") { "Library/Application Support" } else { ".local/share" };
    folder.path().join(data).join("scissors/progress.json")
}

fn solutions() -> Vec<Vec<String>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("transcripts/lessons");
    let mut files: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    files.sort_by_key(|file| {
        file.file_name().unwrap().to_str().unwrap().split('-').next().unwrap().parse::<u32>().unwrap()
    });
    let of = |text: String| -> Vec<_> {
        text.split("```solution\n").skip(1).map(|rest| rest.split("```").next().unwrap().to_owned()).collect()
    };
    files.iter().map(|file| of(fs::read_to_string(file).unwrap())).collect()
}

#[test]
fn every_solution_solves_its_exercise() {
    let (folder, lessons) = (Folder::new(), solutions());
    assert!(lessons.iter().flatten().count() >= 30);
    for (solutions, number) in lessons.iter().zip(1..) {
        let answer = |(solution, number)| format!(":exercise {number}\n{solution};;\n");
        let input: String = solutions.iter().zip(1..).map(answer).collect();
        let run = folder.pipe(&["learn", &number.to_string()], &input);
        assert_eq!(run.out.matches("Solved.").count(), solutions.len(), "{}", run.out);
    }
    let list = folder.run(&["learn", "--list"]).out;
    for (line, solutions) in list.lines().zip(&lessons) {
        assert!(line.contains(&format!("{0} of {0} solved", solutions.len())), "{list}");
    }
}

#[test]
fn the_hints_on_goals_lead_to_solutions() {
    let moves = [
        ":induct n|8<|8<",
        ":induct l|8<|:case p x|8<|8<",
        ":induct n|8<|:use add_assoc p (k * p) (m * p)|8<",
        ":induct m as b|:case n|8<|8<|:case n as a|:use add_sub a b 8<|8<",
        ":induct l|8<|:have snoc : forall m:list(A), rev (m ++ [x]) == x :: rev m|:intro m|:induct m|8<|8<|\
         :use snoc (rev r)|8<",
    ];
    for (moves, number) in moves.iter().zip(1..) {
        let input = format!(":exercise {number}\n:try\n{}\n", moves.replace('|', "\n"));
        let out = Folder::new().pipe(&["learn", "goals"], &input).out;
        assert!(out.contains("Solved.") && !out.contains("error"), "{out}");
    }
}

#[test]
fn no_page_floods_a_screen() {
    for number in 1..=solutions().len() {
        let out = Folder::new().pipe(&["learn", &number.to_string()], &":skip\n".repeat(60)).out;
        let (pages, _) = out.split_once("That ends").expect("the lesson ends");
        let is_footer = |line: &&str| line.ends_with("Enter goes on") || line.ends_with(":skip");
        let lines: Vec<_> = pages.lines().collect();
        lines.split_inclusive(is_footer).for_each(|page| assert!(page.len() < 24, "{}", page.join("\n")));
    }
}

#[test]
fn a_part_that_is_longer_than_a_page_is_shown_over_several() {
    let folder = Folder::with(&[("my lesson.md", &format!("```text\n{}```\n", "row\n".repeat(50)))]);
    assert_eq!(study(&folder, "").matches("row").count(), 20);
    assert_eq!(study(&folder, "\n\n").matches("row").count(), 50);
}

#[test]
fn honest_answers_count() {
    let induction = "match n with Z → ✂ | S[k] → lemma k; ✂";
    let answers = [
        PROOF.to_owned(),
        format!("let rec lemma (n : nat) : n + 0 ≡ n = {induction}\nlet add_zero = lemma\n"),
        "let rec add_zero : ∀m:nat, m ≡ m + 0 = fun m → match m with Z → ✂ | S[k] → add_zero k; ✂\n".to_owned(),
        format!(":skip\n:exercise 1\nlet rec {STATEMENT} = match n with Z → ✂ | S[k] → add_zero k; ✂\n"),
        ":exercise 3\nlet twice_one : twice 1 == 2 = show 1 ≡ 1; 8<\n".to_owned(),
        ":try\n:induct n\n8<\n8<\n".to_owned(),
        ":skip\n:exercise 1\n:prove add_zero : ∀m:nat, m + 0 ≡ m\n:intro m\n:induct m\n8<\n8<\n".to_owned(),
        "let lemma (n : nat) : n + 0 ≡ n = ?\n:try lemma n\n:prove lemma\n:induct n\n8<\n8<\n".to_owned(),
        format!("let plus n m = n\n:learn\n{PROOF}"),
    ];
    for answer in answers {
        let out = study(&classroom(), &answer);
        assert!(out.contains("Solved."), "{answer}\n{out}");
    }
}

#[test]
fn cheats_do_not_count() {
    let (other, borrowed) = ("not the one asked for", "ready-made `add_zero`");
    let cheats = [
        (format!("let plus (n m : nat) : nat = n\nlet {STATEMENT} = ✂"), other),
        (format!("type number = [Z : {{}}]\nlet {STATEMENT} = match n with Z → ✂"), other),
        ("let add_zero : plus 0 0 ≡ 0 = ✂".to_owned(), other),
        ("let add_zero (n : nat) (_ : n ≡ 0) : plus n 0 ≡ n = ✂".to_owned(), other),
        ("let add_zero (n : nat) : n ≡ n = ✂".to_owned(), other),
        (format!("let partial rec {STATEMENT} = add_zero n"), other),
        (format!("let rec {STATEMENT} = add_zero n"), "may not end"),
        (format!("let {STATEMENT} = ?"), "⊢ plus n 0 ≡ n"),
        (format!("let lemma (n : nat) : ⊥ = ?\nlet {STATEMENT} = lemma n"), "rests on an unfinished proof"),
        (format!(":solution\nlet {STATEMENT} = add_zero n"), "unknown name"),
        ("import nat".to_owned(), borrowed),
        (format!("import nat\nlet lemma = add_zero\nlet {STATEMENT} = lemma n"), borrowed),
        (format!(":skip\n:exercise 1\nlet {STATEMENT} = add_zero n"), borrowed),
        (format!(":skip\n:exercise 1\n:reload\nlet {STATEMENT} = add_zero n"), borrowed),
        (":exercise 3\nlet twice_one : 1 ≡ 1 = ✂".to_owned(), other),
        (":skip\n:try n".to_owned(), "it fails `let _ : twice 3 ≡ 6 = ✂`"),
    ];
    for (cheat, reason) in cheats {
        let out = study(&classroom(), &format!("{cheat}\n:lessons\n"));
        assert!(out.contains(reason) && out.contains("Sums 0 of 3 solved"), "{cheat}\n{out}");
    }
}

#[test]
fn names_declared_before_the_lesson_do_not_change_its_statements() {
    let input = format!("let add n m = n\ninfix left 6 + = add\n:learn my lesson.md\nlet {STATEMENT} = ✂\n");
    let out = classroom().pipe(&[], &input).out;
    assert!(out.contains("cannot prove") && !out.contains("Solved."), "{out}");
}

#[test]
fn hints_are_graded_and_a_lesson_runs_no_command() {
    let folder = classroom();
    let out = study(&folder, ":hint\n:hint\n:solution\n\n");
    assert!(out.contains("Hint 1 of 2: Match. Hint 2 of 2: Recurse. let rec add_zero"), "{out}");
    assert!(out.contains("not solved yet"), "{out}");
    assert!(!folder.path().join("stolen.md").exists());
}

#[test]
fn a_later_run_resumes_with_what_the_lesson_had_declared() {
    let folder = classroom();
    study(&folder, &format!("{PROOF}:skip\n:skip\n"));
    let out = folder.pipe(&["learn"], ":try ✂\n:skip\n").out;
    assert!(out.starts_with("Resuming Sums") && out.contains("with 2 of 3 exercises solved"), "{out}");
}

#[test]
fn a_saved_lesson_holds_the_student_s_proof_and_passes() {
    let folder = Folder::new();
    let input = ":exercise 1\n:try match n with Z → ✂ | S[j] → add_succ j m; ✂\n:exercise 6\n:save mine.snip\n";
    folder.pipe(&["learn", "induction"], input);
    let saved = fs::read_to_string(folder.path().join("mine.snip")).unwrap();
    assert!(saved.contains("add_succ j m") && !saved.contains("add_succ k m"), "{saved}");
    assert_eq!(folder.run(&["check", "mine.snip"]).code, 0);
}

#[test]
fn a_faulty_lesson_is_refused_with_its_line() {
    let faults = [
        ("= n + n", "= n", ":24: the solution of `twice` fails"),
        ("let twice (n : nat) : nat = n + n", "let twice = 6", "does not prove the statement"),
        ("let twice_one : twice 1 ≡ 2 = ✂", "let twice_one : twice 1 ≡ 2 = ?", "does not pass"),
        ("let twice_one : twice 1 ≡ 2 = ?", "let twice_one = ?", "an exercise starts"),
        ("let twice_one : twice 1 ≡ 2 = ?", "let plus : 1 ≡ 1 = ?", "already declared"),
        ("```solution\nlet twice_one", "```text\nlet twice_one", "needs one `solution`"),
    ];
    for (old, new, message) in faults {
        let folder = Folder::with(&[("l.md", &LESSON.replace(old, new))]);
        let run = folder.run(&["learn", "l.md"]);
        assert!(run.code == 2 && run.err.contains(message), "{run:?}");
        assert!(folder.run(&["transcript", "l.md"]).out.contains(message));
    }
    assert!(Folder::new().run(&["learn", "99"]).err.contains("there is no lesson `99`"));
}

#[test]
fn damaged_progress_is_put_aside() {
    let folder = classroom();
    let file = progress_file(&folder);
    for (damage, aside) in [("{\"version\": 1, \"less", "damaged-1"), ("", "damaged-2")] {
        folder.write(file.to_str().unwrap(), damage);
        assert!(study(&folder, PROOF).contains("was damaged"));
        assert_eq!(fs::read_to_string(file.with_extension(aside)).unwrap(), damage);
        assert!(study(&folder, ":lessons\n").contains("1 of 3 solved"));
    }
}

#[test]
fn newer_progress_is_left_alone() {
    let (folder, newer) = (classroom(), "{\"version\": 2, \"badges\": []}");
    folder.write(progress_file(&folder).to_str().unwrap(), newer);
    assert_eq!(study(&folder, PROOF).matches("A newer Scissors").count(), 1);
    assert!(study(&folder, ":lessons\n").contains("1 of 3 solved"));
    assert_eq!(fs::read_to_string(progress_file(&folder)).unwrap(), newer);
}

#[test]
fn a_folder_that_cannot_be_written_is_reported_once() {
    let folder = classroom();
    // A file in the way stops even a user who may write anywhere.
    folder.write(progress_file(&folder).parent().unwrap().to_str().unwrap(), "");
    let out = study(&folder, &format!("{PROOF}:skip\n:lessons\n"));
    assert!(out.matches("cannot be stored").count() == 1 && out.contains("1 of 3 solved"), "{out}");
}

#[test]
fn two_sessions_keep_each_other_s_progress() {
    let folder = classroom();
    let mut command = folder.command(&["learn", "my lesson.md"]);
    let mut first = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(first.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.any(|line| line.contains(":skip")));
    study(&folder, ":exercise 2\n:try 2 * n\n");
    first.stdin.take().unwrap().write_all(PROOF.as_bytes()).unwrap();
    assert!(lines.any(|line| line.contains("Solved.")));
    first.wait().unwrap();
    assert!(study(&folder, ":lessons\n").contains("2 of 3 solved"));
}

#[test]
fn a_transcript_neither_reads_nor_writes_progress() {
    let folder = classroom();
    study(&folder, PROOF);
    let before = fs::read(progress_file(&folder)).unwrap();
    folder.write("t.md", "```scissors banner\n>>> :learn\n>>>\n```\n");
    let run = folder.run(&["transcript", "--update", "t.md"]);
    assert!(run.code == 0 && run.out.contains(":learn.") && run.out.contains("+1. Programs"), "{run:?}");
    assert_eq!(fs::read(progress_file(&folder)).unwrap(), before);
}
