//! The libraries inside the binary, and the page that describes them.

use crate::support::Folder;
use std::collections::BTreeMap;
use std::fs;

const PAGE: &str = include_str!("../../docs/library.md");

/// The text of each file of `prelude/`, by its name.
fn libraries() -> BTreeMap<String, String> {
    let files = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/prelude")).unwrap().map(|it| it.unwrap().path());
    files.map(|path| (path.file_stem().unwrap().to_str().unwrap().into(), fs::read_to_string(path).unwrap())).collect()
}

fn import_all() -> String {
    libraries().keys().map(|name| format!("import {name}\n")).collect()
}

/// The name or the operator that a line declares.
fn declared(line: &str) -> Option<&str> {
    let (keyword, rest) = line.split_once(' ')?;
    let mut words = rest.split([' ', '(']);
    match keyword {
        "let" | "type" | "cotype" => words.find(|word| !["partial", "rec"].contains(word)),
        "infix" => words.nth_back(2),
        _ => None,
    }
}

/// Status 0 also says that no hole is left.
fn assert_proved(options: &[&str], text: &str) {
    let run = Folder::with(&[("a.snip", text)]).run(&[&["check", "a.snip"], options].concat());
    assert_eq!(run.code, 0, "{text}\n{}{}", run.out, run.err);
}

#[test]
fn each_library_imports_alone() {
    libraries().keys().for_each(|name| assert_proved(&["--no-prelude"], &format!("import {name}")));
}

#[test]
fn all_import_together_after_nat_is_redeclared() {
    let before = "type nat = Other\nlet add = Other\n";
    let after = "let mine : nat = add\nlet theirs : gcd 4 6 + 0 ≡ 2 = add_zero (gcd 4 6)";
    assert_proved(&[], &format!("{before}{}{after}", import_all()));
}

#[test]
fn theorems_come_only_by_import() {
    let folder = Folder::with(&[("a", "let p = add_comm\nimport nat\nlet p = add_comm")]);
    assert_eq!(folder.run(&["check", "--json", "a"]).verdicts(), ["scope", "ok", "ok"]);
}

#[test]
fn every_item_has_a_doc_comment_and_a_name_of_its_own() {
    let libraries = libraries();
    let mut homes = BTreeMap::new();
    for (library, text) in &libraries {
        for (above, line) in text.lines().zip(text.lines().skip(1)) {
            let Some(name) = declared(line) else { continue };
            assert!(above.starts_with("// "), "`{name}` of {library} has no doc comment");
            assert_eq!(homes.insert(name, library), None, "`{name}` is declared again in {library}");
        }
    }
    assert_eq!((homes["mc91"].as_str(), homes["%"].as_str()), ("mccarthy", "division"));
}

#[test]
fn programs_give_the_expected_values() {
    let cases = [
        ("(gcd 84 36, gcd 17 5, gcd 0 9)", "(12, 1, 9)"),
        ("(17 / 5, 17 % 5, 17 / 0, 17 % 0)", "(3, 2, 0, 17)"),
        ("(filter is_prime [0; 1; 2; 9; 13; 91; 97], (prime_above 4).1)", "([2; 13; 97], 5)"),
        ("(fast_pow 3 40, sqrt 1000000000000000, sqrt 0)", "(12157665459056928801, 31622776, 0)"),
        ("merge_sort leq [5; 1; 4; 1; 3; 9; 2]", "[1; 1; 2; 3; 4; 5; 9]"),
        ("insertion_sort (opposite leq) [2; 7; 1; 8]", "[8; 7; 2; 1]"),
        ("tree_elements (search_tree_of_list leq [3; 1; 3; 2])", "[1; 2; 3]"),
        ("map mc91 [0; 87; 100; 101; 102; 150]", "[91; 91; 91; 91; 92; 140]"),
        ("(int_add Pos[2] Neg[4], int_sub Neg[0] Neg[3])", "(Neg[2], Pos[3])"),
        ("nat_of_bin (bin_add (bin_of_nat 45) (bin_of_nat 78))", "123"),
        ("vec_zip (vec_append [1] [2]) [true; false]", "[(1, true); (2, false)]"),
        ("option_map fst (queue_pop (queue_push 2 (queue_push 1 queue_empty)))", "Some[1]"),
        ("(attempt (fun raise → 1 + raise true), all_some [Some[1]; None])", "(Error[true], None)"),
        ("rb_elements (fold_right (rb_insert leq) [5; 2; 7; 2; 1; 9] Empty)", "[1; 2; 5; 7; 9]"),
        ("tree_height (rb_shape (fold_right (rb_insert leq) (stream_take 31 (stream_from 0)) Empty))", "5"),
        (
            r#"map (regex_accepts Star[Concat[Symbol[char_eq Char[97]], Symbol[fun _ → true]]]) [""; "abac"; "aba"; "ba"]"#,
            "[true; true; false; false]",
        ),
        (r#"finite_map_keys (finite_map_remove string_equality [("x", 1); ("é", 2); ("x", 3)] "x")"#, r#"["é"]"#),
        ("monad_traverse list_monad (fun n → [n; S[n]]) [0; 5]", "[[0; 5]; [0; 6]; [1; 5]; [1; 6]]"),
        ("monoid_pow (product_monoid mul_monoid append_monoid) (2, [7]) 3", "(8, [7; 7; 7])"),
        ("stream_take 4 (stream_iterate double 1)", "[1; 2; 4; 8]"),
        ("constant_prefix (stream_repeat true) 3", "(true, [0; 1; 2])"),
        ("constant_prefix (stream_map (fun n → n < 2) (stream_from 0)) 3", "(false, [2; 3; 4])"),
        ("constant_prefix (stream_iterate not true) 3", "(true, [0; 2; 4])"),
    ];
    let folder = Folder::with(&[("all.snip", &import_all())]);
    let (terms, values): (Vec<_>, Vec<_>) = cases.into_iter().unzip();
    let run = folder.run(&["eval", "--load", "all.snip", &format!("({})", terms.join(", "))]);
    assert_eq!(run.out.trim_end(), format!("({})", values.join(", ")), "{}", run.err);
}

#[test]
fn the_page_lists_every_library() {
    for name in libraries().keys() {
        assert!(PAGE.contains(&format!("| [`{name}`](../prelude/{name}.snip) |")), "{name} is not on the page");
    }
}
