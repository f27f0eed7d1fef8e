//! The stepper, `:derive` and `:export`.

use crate::support::{Folder, answers, run};

/// The number and the rule of each state that is shown.
fn headings(input: &str) -> Vec<String> {
    let out = answers(input);
    let headings = out.lines().filter(|line| line.starts_with(|c: char| c.is_ascii_digit()));
    headings.map(|line| line.split(' ').take(2).collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn each_command_goes_where_it_should() {
    for (process, commands, last) in [
        ("(λx. x) {}", "\n\n:back\n", "1 push"),
        ("(λx. x) {}", ":next 40", "3 beta"),
        ("(λx. x) {}", ":run\n:back 99", "0 start"),
        ("(λx. x) {}", ":next\n:done\n\n\n", "1 push"),
        ("2 + 1", ":until case\n:until case", "17 case"),
        ("2 + 1", ":break +\n:run\n:run", "13 swap"),
        ("2 + 1", ":break add\n:break add\n:run", "30 beta"),
        ("2 + 1", ":goto 9\n:over", "28 beta"),
        ("2 + 1", ":goto 13\n:over", "28 beta"),
        ("2 + 1", ":goto 5\n:trace\n:next", "6 beta"),
        ("μk. (λx. x) (A ∗ k)", ":next 2\n:over", "3 restore"),
        ("(λx. x x) (λx. x x)", ":run", "3 beta"),
        ("(λx. x x) (λx. x x)", ":until case", "3 beta"),
        ("(λx. x x) (λx. x x)", ":goto 5000\n:back", "4999 push"),
        ("x.l", ":subst x := {l = A}\n:goto 0\n:run", "2 project"),
        ("C[$a]", ":run\n:subst $a := (λx. x) {}\n:run", "7 beta"),
        ("f y", ":run\n:subst f := λz. y z\n:subst y := λz. z\n:run", "8 beta"),
    ] {
        let headings = headings(&format!(":step {process}\n{commands}"));
        assert_eq!(headings.last().unwrap(), last, "{process}: {commands}");
    }
}

#[test]
fn a_mistake_is_explained_and_loses_nothing() {
    for (command, complaint) in [
        (":next many", "expected a number"),
        (":goto -1", "expected a number"),
        (":until gamma", "the rules are push, swap"),
        (":subst y := A", "free variables are x, α"),
        (":subst x := x x", "is not one"),
        (":subst x A", "`:subst x := VALUE`"),
        (":set colour", "`:set raw on`"),
        (":step (", "error"),
        (":derive ad", "did you mean `add`"),
        (":derive add node 9999", "there is no node 9999"),
        (":derive add depth", "`depth N`"),
        (":export slides.pdf", ".tex or .html"),
        (":export missing/a.tex", "cannot write `missing/a.tex`"),
    ] {
        let out = answers(&format!(":step x {{}}\n:next\n{command}\n:next"));
        assert!(out.contains(complaint) && out.contains("\n2 swap"), "{command}: {out}");
    }
    assert!(answers(":run").contains("start with `:step PROCESS`"));
    assert!(answers(":export a.tex").contains("nothing to export"));
}

#[test]
fn a_json_state_gives_the_rest_of_the_trace() {
    for spelling in [&[][..], &["--ascii"], &["--raw"]] {
        let trace = |process: &str| run(&[&["step", "--json", process], spelling].concat()).records();
        let whole = trace("length (μk. [1 * 1] ++ ([2] ∗ k))");
        for (index, record) in whole.iter().enumerate().take(whole.len() - 1).step_by(3) {
            let rules = |records: &[serde_json::Value]| records.iter().map(|it| it["rule"].clone()).collect::<Vec<_>>();
            let rest = trace(record["state"].as_str().unwrap());
            assert_eq!((rules(&rest), rest.last()), (rules(&whole[index + 1..]), whole.last()), "{record}");
        }
    }
}

#[test]
fn a_state_that_doubles_does_not_hang() {
    let doubling = "let rec twice x = twice (x, x) in twice y";
    let out = answers(&format!(":step {doubling}\n:goto 400\n:subst y := A\n:trace 3"));
    assert!(out.contains("\n400 ") && out.contains("too large"), "{out}");
}

#[test]
fn a_derivation_says_how_the_value_restriction_is_met() {
    let lemma = "let same (n : nat) : n ≡ n = ✂\n";
    for (declaration, reason) in [
        ("let p (m : nat) : m + m ≡ m + m = same (m + m)", "total arrows alone"),
        ("let p (f : {} ⇒ nat) (h : f {} ≡ 0) : f {} ≡ f {} = same (f {})", "the equations make it"),
    ] {
        for options in ["all", "depth 1"] {
            let out = answers(&format!("{lemma}{declaration}\n:derive p {options}"));
            assert!(out.split_whitespace().collect::<Vec<_>>().join(" ").contains(reason), "{out}");
        }
    }
}

#[test]
fn every_derivation_of_the_paper_is_shown_in_ascii() {
    let source = include_str!("../suite/paper.snip");
    let folder = Folder::with(&[("paper.snip", source)]);
    let records = folder.run(&["check", "--json", "paper.snip"]).records();
    let defined = records.iter().filter(|it| it["status"] == "ok" && it["type"].is_string());
    let names = defined.map(|it| it["name"].as_str().unwrap()).filter(|name| source.contains(&format!("let {name}")));
    let commands: Vec<String> = names.map(|name| format!(":derive {name} all\n")).collect();
    let out = folder.pipe(&["--ascii", "paper.snip"], &commands.concat()).out;
    let trees = out.rsplit_once(" refused\n").unwrap().1;
    assert_eq!(trees.matches("marks an addition").count(), commands.len());
    assert!(commands.len() > 50 && trees.is_ascii(), "{trees}");
}

#[test]
fn names_and_comments_stay_text_in_an_export() {
    let folder = Folder::new();
    let comment = r"</script><b> \input{x} 100% & $";
    let input = format!(
        "// {comment}\nlet a_b (é : nat) : nat = é\n:derive a_b\n:export d.tex\n:export d.html\n\
         :step (λa_b. a_b) (* {comment} *) {{}}\n:export t.tex\n:export t.html"
    );
    assert_eq!(folder.pipe(&[], &input).out.matches("Wrote").count(), 4);
    let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    for page in [read("d.html"), read("t.html")] {
        assert!(page.contains(r"\u003c/script>\u003cb>") && page.matches("</script>").count() == 1);
        assert!(!page.contains("src=") && !page.contains("href="));
    }
    for document in [read("d.tex"), read("t.tex")] {
        assert!(document.is_ascii() && document.contains(r"\symbol{92}}input"));
        assert!([r"\input", "a_b", "100%"].iter().all(|markup| !document.contains(markup)));
    }
    assert!(read("d.tex").contains(r"\UnaryInfC") && read("t.tex").contains(r"3 & \textbf{beta}"));
}

#[test]
fn an_export_replaces_only_an_export() {
    let folder = Folder::with(&[("thesis.tex", "mine")]);
    let out = folder.pipe(&[], ":step {}\n:export thesis.tex\n:export a.tex\n:step 1 + 1\n:export a.tex").out;
    assert!(out.contains("thesis.tex exists") && out.contains("states 0 to 19 to a.tex"), "{out}");
    assert_eq!(std::fs::read_to_string(folder.path().join("thesis.tex")).unwrap(), "mine");
}

#[test]
fn a_rule_is_given_its_variables() {
    let text = "type even(n : nat) = Zero : even(0) | Two : even(n) → even(S[S[n]])\n\
                let below (n : nat) (h : even(S[S[n]])) : even(n) = match h with Two[g] → g";
    let run = Folder::with(&[("a.snip", text)]).run(&["step", "--json", "--load", "a.snip", "below 2 Two[Two[Zero]]"]);
    let records = run.records();
    let last = records.last().unwrap();
    assert_eq!((last["end"].as_str(), last["state"].as_str()), (Some("final"), Some("Two[Zero] ∗ α")));
}
