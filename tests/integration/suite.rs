//! The acceptance cases in `tests/suite`, and further ones in the same format in `tests/checker`.
//!
//! Each declaration starts in column 0 and must be accepted, unless the line above it says `(* open *)` or
//! `(* refuse *)`. After a colon come the kinds of error that fit; with none, all fit but parse, scope and kernel.
//! A file has no prelude, unless its first line starts with `// With the prelude`.

use crate::support::run;
use serde_json::Value;

fn read(name: &str) -> (String, String) {
    let path = format!("{}/tests/{name}", env!("CARGO_MANIFEST_DIR"));
    (std::fs::read_to_string(&path).unwrap(), path)
}

fn fits(mark: &str, record: &Value) -> bool {
    let (word, kinds) = mark.split_once(':').unwrap_or((mark, ""));
    match (word.trim(), record["status"].as_str().unwrap(), record["kind"].as_str()) {
        ("refuse", "refused", Some(kind)) if kinds.is_empty() => !["parse", "scope", "kernel"].contains(&kind),
        ("refuse", "refused", Some(kind)) => kinds.split_whitespace().any(|fitting| fitting == kind),
        (expected, status, _) => expected == status,
    }
}

fn declarations(name: &str) {
    let (text, path) = read(name);
    let prelude = (!text.starts_with("// With the prelude")).then_some("--no-prelude");
    let arguments: Vec<_> = ["check", "--json", "--fuel", "1000000", &path].into_iter().chain(prelude).collect();
    let records = run(&arguments).records();
    let (mut mark, mut failures) = ("ok", Vec::new());
    for (line, number) in text.lines().zip(1..) {
        if line.starts_with("(* refuse") || line.starts_with("(* open") {
            mark = line.trim_matches(['(', '*', ')', ' ']);
        } else if ["let ", "type ", "cotype ", "infix ", "import "].iter().any(|keyword| line.starts_with(keyword)) {
            let record = records.iter().find(|record| record["line"] == number);
            if !record.is_some_and(|record| fits(mark, record)) {
                failures.push(format!("{name}:{number}: expected {mark}, got {}", record.unwrap_or(&Value::Null)));
            }
            mark = "ok";
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

macro_rules! files {
    ($($name:ident),*) => {$(
        #[test]
        fn $name() {
            declarations(concat!("suite/", stringify!($name), ".snip"));
        }
    )*};
}

files!(
    paper, arith, lists, classical, programs, refusals, sizes, paradoxes, statements, surface, relations, arithmetic,
    linear, recursion, natural
);

#[test]
fn checker() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/checker")).unwrap() {
        declarations(&format!("checker/{}", entry.unwrap().file_name().to_str().unwrap()));
    }
}

#[test]
fn steps() {
    for line in read("suite/steps.jsonl").0.lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let (limit, process) = (case["limit"].to_string(), case["process"].as_str().unwrap());
        let records = run(&["step", "--json", "--no-prelude", "--limit", &limit, process]).records();
        let rules: Vec<_> = records.iter().filter_map(|record| record["rule"].as_str()).collect();
        assert_eq!(case["rules"], rules.join(" "), "{process}");
        assert_eq!(case["end"], records.last().unwrap()["end"], "{process}");
    }
}
