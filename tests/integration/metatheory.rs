//! The kernel and the Coq proofs in `metatheory/` must speak of the same rules. `metatheory/check` checks the proofs.

use std::collections::BTreeSet;
use std::path::Path;

/// The rules that have no lemma. A hole has any type, which is false: what mentions one is unfinished, and no theorem.
const UNPROVED: [&str; 1] = ["Rule_Hole"];

const ENUMS: [(&str, &str); 3] = [
    ("Rule", "src/trusted/kernel/derivation.rs"),
    ("Step", "src/trusted/kernel/certificate.rs"),
    ("Contraction", "src/trusted/kernel/certificate.rs"),
];

fn read(path: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    text.split_once(start).and_then(|(_, rest)| rest.split_once(end)).unwrap_or_else(|| panic!("no `{start}`")).0
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|it: char| !it.is_alphanumeric() && it != '_').filter(|word| !word.is_empty())
}

/// `Rule_Axiom` for `Rule::Axiom`, and so on.
fn rules() -> BTreeSet<String> {
    let mut rules = BTreeSet::new();
    for (name, path) in ENUMS {
        let source = read(path);
        let lines = between(&source, &format!("pub enum {name} {{"), "\n}").lines();
        let variants =
            lines.filter_map(|line| line.strip_prefix("    ")).filter(|it| it.starts_with(char::is_uppercase));
        rules.extend(variants.flat_map(|line| words(line).next()).map(|variant| format!("{name}_{variant}")));
    }
    rules
}

fn proved_rules() -> BTreeSet<String> {
    let mut rules = rules();
    for rule in UNPROVED {
        assert!(rules.remove(rule), "{rule} is no rule");
    }
    rules
}

fn is_rule_name(word: &&str) -> bool {
    word.split_once('_').is_some_and(|(prefix, rest)| ENUMS.iter().any(|it| it.0 == prefix) && !rest.is_empty())
}

fn assert_names_every_rule(found: &BTreeSet<String>, place: &str) {
    let rules = proved_rules();
    let (missing, extra): (Vec<_>, Vec<_>) = (rules.difference(found).collect(), found.difference(&rules).collect());
    assert!(missing.is_empty() && extra.is_empty(), "{place} lacks {missing:?}, and has {extra:?} for no rule");
}

#[test]
fn every_rule_has_a_lemma_of_its_name() {
    let project = read("metatheory/_CoqProject");
    let files = project.lines().filter(|line| line.ends_with(".v"));
    let proofs: String = files.map(|file| read(&format!("metatheory/{file}"))).collect();
    let lemmas = proofs.lines().filter_map(|line| words(line.trim_start().strip_prefix("Lemma ")?).next());
    assert_names_every_rule(&lemmas.filter(is_rule_name).map(str::to_owned).collect(), "metatheory/");
}

#[test]
fn the_logic_page_points_to_every_lemma() {
    let page = read("docs/logic.md");
    assert_names_every_rule(&words(&page).filter(is_rule_name).map(str::to_owned).collect(), "docs/logic.md");
}

/// Both tables are in prefix notation, so they are compared without their brackets.
#[test]
fn the_evaluator_knows_arithmetic_by_the_equations_that_are_proved() {
    let (source, proof) = (read("src/trusted/machine/arithmetic.rs"), read("metatheory/Arithmetic.v"));
    let used: Vec<_> = words(between(&source, "; 4])] = &[", "\n];")).filter(|word| *word != "Operation").collect();
    let proved = words(between(&proof, "\n  [ (", " ].")).flat_map(|word| match word {
        "op" | "Val" | "truth" => vec![],
        "Sa" | "Sb" => vec!["S", &word[1..]],
        "if_then" => vec!["If"],
        "true" => vec!["True"],
        "false" => vec!["False"],
        "Equal" => vec!["Eq"],
        _ => vec![word],
    });
    assert_eq!(used, proved.collect::<Vec<_>>());
}
