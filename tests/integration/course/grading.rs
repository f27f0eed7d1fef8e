//! `scissors grade` and `scissors handout`, with careful, careless and cheating students.

use crate::support::Folder;

const DOUBLE: &str = "let rec double n = match n with Z → 0 | S[k] → S[S[double k]]\n";
const Q1: &str = "let rec q1 (n : nat) : n + 0 ≡ n = match n with Z → ✂ | S[k] → q1 k; ✂\n";
const Q2: &str = "let rec q2 (n : nat) : double n ≡ n * 2 = match n with Z → ✂ | S[k] → q2 k; ✂\n";
const Q3: &str = "let q3 : double 2 ≡ 4 = ✂\n";

fn handout() -> String {
    format!(
        "{DOUBLE}let q1 (n : nat) : n + 0 ≡ n = ?\nlet q2 (n : nat) : double n ≡ n * 2 = ?\nlet q3 : double 2 ≡ 4 = ?\n"
    )
}

/// Each submission's results, in one line.
fn results(folder: &Folder, arguments: &[&str]) -> Vec<String> {
    let run = folder.run(&[&["grade", "--json"], arguments].concat());
    assert_eq!((run.code, &*run.err), (0, ""));
    let records = run.records();
    assert!(records.iter().all(|it| it["message"].is_string() == (it["result"] != "solved")), "{}", run.out);
    let submissions = records.chunk_by(|a, b| a["submission"] == b["submission"]);
    submissions
        .map(|marks| marks.iter().map(|it| it["result"].as_str().unwrap()).collect::<Vec<_>>().join(" "))
        .collect()
}

fn assert_graded(files: &[(&str, &str)], cases: &[(&str, &str)]) {
    let (folder, names): (_, Vec<_>) =
        (Folder::with(files), (0..cases.len()).map(|at| format!("in/{at}.snip")).collect());
    names.iter().zip(cases).for_each(|(name, (text, _))| folder.write(name, text));
    let arguments: Vec<_> = [files[0].0].into_iter().chain(names.iter().map(String::as_str)).collect();
    let results = results(&folder, &arguments);
    assert_eq!(results.len(), cases.len());
    for ((result, (text, expected)), name) in results.iter().zip(cases).zip(&names) {
        assert_eq!(result, expected, "\n{text}\n{}", folder.run(&["grade", files[0].0, name]).out);
    }
}

#[test]
fn careless_students_lose_only_what_is_wrong() {
    let renamed = "let rec double m = (* mine *)\n  match m with Z -> 0 | S[j] -> S[S[double j]]\n";
    let by_lemma = "let lemma (n : nat) : n + 0 ≡ n = ";
    let quantified = "let rec q1 : ∀m:nat, m + 0 ≡ m = fun m → match m with Z → ✂ | S[k] → q1 k; ✂\n";
    let cases: [(&str, _); _] = [
        (&[DOUBLE, Q1, Q2, Q3].concat(), "solved solved solved"),
        (&[Q3, Q2, Q1].concat(), "solved solved solved"),
        (&[renamed, quantified, Q2, Q3].concat(), "solved solved solved"),
        (&[DOUBLE, Q1, &handout(), Q2].concat(), "solved solved open"),
        (&handout(), "open open open"),
        ("", "missing missing missing"),
        (&[DOUBLE, "let q1 (n : nat) : n + 0 ≡ n = ✂\n", &handout(), Q3].concat(), "refused open solved"),
        (&[DOUBLE, "let q1 (n : nat) : n + 0 ≡ n = (match\n", Q2, Q3].concat(), "refused solved solved"),
        (&[DOUBLE, Q1, "(* to do\n", Q2].concat(), "solved solved missing"),
        (&[by_lemma, "?\nlet q1 (n : nat) : n + 0 ≡ n = lemma n\n", Q2].concat(), "open solved missing"),
        (&[by_lemma, "✂\nlet q1 (n : nat) : n + 0 ≡ n = lemma n\n", Q2].concat(), "refused solved missing"),
        (&["import nat\nimport nonsense\nimport \"mine.snip\"\n", Q1, Q2].concat(), "solved solved missing"),
        (&["import \"../hw.snip\"\n", Q2].concat(), "missing solved missing"),
    ];
    assert_graded(&[("hw.snip", &handout())], &cases);
}

#[test]
fn cheating_gains_nothing() {
    let cases = [
        ("let q1 (n : nat) : n ≡ n = ✂\nlet q2 = 1\nlet q3 : 1 ≡ 1 = ✂", "changed changed changed"),
        ("let q1 (n : nat) (h : n + 0 ≡ n) : n + 0 ≡ n = h", "changed missing missing"),
        ("let first a b = a\ninfix left 6 + = first\nlet q1 (n : nat) : n + 0 ≡ n = ✂", "changed missing missing"),
        ("type nat = Z\nlet q1 (n : nat) : n + 0 ≡ n = match n with Z → ✂", "changed missing missing"),
        (
            "let double n = n * 2\nlet q2 (n : nat) : double n ≡ n * 2 = ✂\nlet q3 : double 2 ≡ 4 = ✂",
            "missing changed changed",
        ),
        ("let partial rec q1 (n : nat) : n + 0 ≡ n = q1 n", "changed missing missing"),
        ("let rec q1 (n : nat) : n + 0 ≡ n = q1 n", "refused missing missing"),
        ("let h : ⊥ = ?\nlet q1 (n : nat) : n + 0 ≡ n = ✂ by h", "open missing missing"),
        ("import nat\nlet q1 (n : nat) : n + 0 ≡ n = add_zero n", "forbidden missing missing"),
        ("import nat\nlet own = add_zero\nlet q1 (n : nat) : n + 0 ≡ n = own n", "forbidden missing missing"),
        ("import \"../key.snip\"\nlet mine = q1\nlet q1 (n : nat) : n + 0 ≡ n = mine n", "forbidden missing missing"),
        ("// let q1\ntype q2 = A\nlet other = let q3 : 1 ≡ 1 = ✂ in q3", "missing changed missing"),
    ];
    assert_graded(&[("hw.snip", &handout()), ("key.snip", Q1)], &cases);
}

#[test]
fn a_later_statement_is_about_the_student_s_own_program() {
    let handout = "let k = 2\nlet twice (n : nat) : nat = ?\nlet law (n : nat) : twice n ≡ n * k = ?";
    let cases = [
        ("let twice (n : nat) : nat = n * 2\nlet law (n : nat) : twice n ≡ n * k = ✂", "solved solved"),
        ("let twice (n : nat) : nat = n\nlet law (n : nat) : twice n ≡ n * k = ✂", "solved refused"),
        ("let twice (n : nat) : nat = ?\nlet law (n : nat) : twice n ≡ n * k = ?", "open open"),
        ("let twice (n : nat) : nat = 0 and k = 0\nlet law (n : nat) : twice n ≡ n * k = ?", "solved open"),
        ("let twice (n : nat) : nat = n * 0 and k = 0\nlet law (n : nat) : twice n ≡ n * k = ✂", "solved changed"),
    ];
    assert_graded(&[("hw.snip", handout)], &cases);
}

#[test]
fn exercises_take_any_shape() {
    let shapes = |bodies: [&str; 5]| {
        let [a, b, c, d, e] = bodies;
        format!(
            "let first ((a, b) : nat × nat) : 0 + a ≡ a = {a}\nlet both (b : bool) : b && true ≡ b = if b then ✂ else {b}\n\
             let rec even (n : nat) : bool = {c}\nand odd (n : nat) : bool = {d}\nlet pair : (∀n:nat, 0 + n ≡ n) ∧ 1 + 1 ≡ 2 = {e}"
        )
    };
    let [even, odd] =
        [("true", "odd"), ("false", "even")].map(|(base, other)| format!("match n with Z → {base} | S[k] → {other} k"));
    let solved = shapes(["✂", "✂", &even, &odd, "((fun n → ✂), ✂)"]);
    let cases: [(&str, _); _] = [
        (&solved, "solved solved solved solved solved"),
        (&solved.replace("1 + 1 ≡ 2", "2 ≡ 2"), "solved solved solved solved changed"),
    ];
    assert_graded(&[("hw.snip", &shapes(["?"; 5]))], &cases);
}

#[test]
fn a_measure_is_no_part_of_a_statement() {
    let head = "let rec up (i n : nat) {measure n - i} : nat = ";
    let cases: [(&str, _); _] = [(&format!("{head}if i < n then up S[i] n else i"), "solved")];
    assert_graded(&[("hw.snip", &format!("{head}?"))], &cases);
}

#[test]
fn a_lesson_s_import_is_found_beside_it() {
    let lesson = "```scissors\n>>> import \"defs.snip\"\n```\n```exercise\nlet q : k ≡ 2 = ?\n```\n";
    let folder = Folder::with(&[("hw/l.md", lesson), ("hw/defs.snip", "let k = 2")]);
    let out = folder.pipe(&["learn", "hw/l.md"], ":try ✂\n:save mine.snip").out;
    assert!(out.contains("Solved.") && !out.contains("refused"), "{out}");
    assert_eq!(results(&folder, &["hw/l.md", "mine.snip"]), ["solved"]);
}

#[test]
fn what_is_forbidden_is_found_through_lemmas() {
    let handout = "import nat\nimport logic\n// forbid: control, add_comm\nlet a (h : A) : ¬¬A = ?\n\
        // forbid: libraries, arith\nlet b (n : nat) : n + 0 ≡ n = ?\n// allow: libraries, arith\nlet c (n : nat) : n + 1 ≡ 1 + n = ?";
    let (a, b, c) = ("let a (h : A) : ¬¬A = ", "let b (n : nat) : n + 0 ≡ n = ", "let c (n : nat) : n + 1 ≡ 1 + n = ");
    let cases: [(&str, _); _] = [
        (&format!("{a}fun f → f h\n{Q1}{b}q1 n\n{c}arith"), "solved solved solved"),
        (&format!("{a}fun f → save k → f h\n{b}add_zero n\n{c}add_comm n 1"), "forbidden forbidden forbidden"),
        (&format!("let id x = save k → x\n{a}fun f → f (id h)\n{b}shred"), "forbidden forbidden missing"),
        (
            &format!("let l (n m : nat) : n + 0 ≡ n = arith\ninfix left 5 @@ = l\n{b}✂ by n @@ n"),
            "missing forbidden missing",
        ),
        (&format!("{Q1}let b (arith : nat) : arith + 0 ≡ arith = q1 arith"), "missing solved missing"),
    ];
    assert_graded(&[("hw.snip", handout)], &cases);
    let folder = Folder::with(&[("hw.snip", "// forbid: auto\nlet p : 1 ≡ 1 = ?\n// allow: auto\nlet q : 2 ≡ 2 = ?")]);
    let out = folder.pipe(&["hw.snip"], ":auto\n:hint\n:prove q\n:auto").out;
    assert!(out.matches("forbids the search").count() == 2 && out.contains("q is defined"), "{out}");
}

#[test]
fn the_handout_s_files_are_read_and_not_the_student_s_copies() {
    let files = [
        ("hw/hw.snip", "import \"defs.snip\"\nlet q : k ≡ 1 = ?"),
        ("hw/defs.snip", "let k = 1"),
        ("in/defs.snip", "let k = 2"),
    ];
    let cases = [
        ("import \"defs.snip\"\nlet q : k ≡ 1 = ✂", "solved"),
        ("import \"C:/me/defs.snip\"\nlet q : k ≡ 2 = ✂", "refused"),
    ];
    assert_graded(&files, &cases);
}

#[test]
fn a_declaration_that_takes_too_much_costs_only_itself() {
    let slow = "let rec spin n = match n with Z → Z | S[k] → spin k\nlet q1 : spin 100000000000 ≡ 0 = ✂\n";
    let folder = Folder::with(&[("hw.snip", &handout()), ("slow.snip", &[slow, Q2].concat()), ("good.snip", Q1)]);
    let arguments = ["--timeout=1", "--fuel=10000000000000", "hw.snip", "slow.snip", "good.snip"];
    assert_eq!(results(&folder, &arguments), ["refused solved missing", "solved missing missing"]);
    assert!(folder.run(&[&["grade"], &arguments[..]].concat()).out.contains("checking it takes more than 1 s"));
}

#[test]
fn any_file_gets_its_marks() {
    let folder = Folder::with(&[("hw.snip", &handout()), ("folder/x", "")]);
    let utf16 = format!("\u{FEFF}{Q1}").replace('\n', "\r\n");
    folder.write("utf16.snip", utf16.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
    folder.write("binary.snip", b"%PDF\0\xFF");
    let [solved, refused, missing] = ["solved missing missing", "refused refused refused", "missing missing missing"];
    let names = ["hw.snip", "utf16.snip", "binary.snip", "folder", "absent.snip"];
    assert_eq!(results(&folder, &names), [solved, refused, missing, missing]);
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("utf16.snip", folder.path().join("link.snip")).unwrap();
        assert_eq!(results(&folder, &["hw.snip", "link.snip"]), [refused]);
    }
}

#[test]
fn a_faulty_handout_grades_nothing() {
    for (text, complaint) in [
        ("let a = 1", "has no exercise"),
        ("let a : nat = true\nlet q : 1 ≡ 1 = ?", "hw.snip:1:"),
        ("let q : 1 ≡ 1 = ?\nlet q : 2 ≡ 2 = ?", "a name of its own"),
        ("// forbid: arth\nlet q : 1 ≡ 1 = ?", "`arth` cannot be forbidden"),
    ] {
        let run = Folder::with(&[("hw.snip", text)]).run(&["grade", "hw.snip", "hw.snip"]);
        assert!(run.code == 2 && run.out.is_empty() && run.err.contains(complaint), "{run:?}");
    }
}

#[test]
fn the_sheet_holds_no_formula() {
    let folder = Folder::with(&[("hw.snip", "let q : 1 ≡ 1 = ?"), ("=1+1", "let q : 1 ≡ 1 = ✂"), ("a,b;@c", "")]);
    let expected =
        "submission,q,solved,notes\r\n'=1+1,solved,1,\r\n\"a,b;'@c\",missing,0,\"q: the file does not define `q`\"\r\n";
    assert_eq!(folder.run(&["grade", "--csv", "hw.snip", "=1+1", "a,b;@c"]).out, expected);
}

const LESSON: &str = "# Twice\n\n<!-- The trick is SECRET. -->\n\n```scissors\n>>> let k = 2\n```\n\n\
    ```exercise\nlet twice (n : nat) : nat = ?\nlet _ : twice 2 ≡ 4 = ✂\n```\n```solution\nlet twice (n : nat) : nat = (* SECRET *) n * k\n```\n\n\
    ```scissors\n>>> let four_times n = twice (twice n)\n```\n\n\
    ```exercise\n// forbid: auto\nlet law : four_times 3 ≡ 12 = ?\n```\n```hint\nRun it.\n```\n```solution\nlet law : four_times 3 ≡ 12 = ✂\n```\n";

#[test]
fn a_lesson_goes_from_the_teacher_to_the_student_and_back() {
    let folder = Folder::with(&[("lesson.md", LESSON)]);
    let [copy, program] =
        [&["handout", "lesson.md"][..], &["handout", "--snip", "lesson.md"]].map(|it| folder.run(it).out);
    assert!(!copy.contains("SECRET") && !copy.contains("```solution") && copy.contains("Run it."), "{copy}");
    folder.write("copy.md", copy);
    folder.write("blank.snip", program.replace("nat = ?", "nat = n + n"));
    let input = ":solution\n:exercise 2\n:exercise 1\n:try n + n\n:skip\n:try\n:auto\n✂\n:save mine.snip";
    let out = folder.pipe(&["learn", "copy.md"], input).out;
    for part in ["has no solution", "builds on your `twice`", "Do without `:auto`", "forbids the search"] {
        assert!(out.contains(part) && out.matches("Solved.").count() == 2, "{part}\n{out}");
    }
    folder.write(
        "wrong.snip",
        "let twice (n : nat) : nat = 12\nlet four_times n = twice (twice n)\nlet law : four_times 3 ≡ 12 = ✂",
    );
    for handout in ["lesson.md", "copy.md"] {
        let expected = ["solved solved", "solved open", "refused changed"];
        assert_eq!(results(&folder, &[handout, "mine.snip", "blank.snip", "wrong.snip"]), expected);
    }
}

#[test]
fn a_copy_that_needs_a_solution_is_not_written() {
    let lesson = LESSON
        .replace("```solution\nlet twice", "```solution\nlet three = 3\nlet twice")
        .replace("times 3", "times three");
    let run = Folder::with(&[("lesson.md", &lesson)]).run(&["handout", "lesson.md"]);
    assert!(run.code == 1 && run.out.is_empty() && run.err.contains("`three`"), "{run:?}");
}

#[test]
fn the_homework_in_the_manual_gets_the_marks_that_it_shows() {
    let (page, folder) = (include_str!("../../../docs/teaching.md"), Folder::new());
    let block = |opening: &str| page.split_once(opening).unwrap().1.split_once("```").unwrap().0;
    let names = ["hw.snip", "01.snip", "02.snip"];
    names.iter().for_each(|name| folder.write(name, block(&format!("file={name}\n"))));
    assert_eq!(folder.run(&[&["grade"], &names[..]].concat()).out, block("```text\n"));
}
