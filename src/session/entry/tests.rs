use super::Entries;

const ADD: &str = "let rec add n m = match n with\n  | Z[]   → m\n  | S[nn] → S[add nn m]";

fn typed(text: &str) -> Vec<String> {
    let mut entries = Entries::default();
    text.split('\n').flat_map(|line| entries.push(line)).collect()
}

#[test]
fn a_complete_first_line_is_submitted() {
    assert_eq!(typed("let a = 1\n1 + 1\nlet x = 1 in x\n:help\nlet b = )").len(), 5);
    assert_eq!(typed("// About a.\nlet a = 1"), ["// About a.\nlet a = 1"]);
}

#[test]
fn a_longer_entry_waits_for_its_end() {
    assert!(typed(ADD).is_empty());
    for end in ["", "let a =", "type t =", "add 1 ("] {
        assert_eq!(typed(&format!("{ADD}\n{end}")), [ADD]);
    }
    assert_eq!(typed(&format!("{ADD}\n:type add")), [ADD, ":type add"]);
    assert_eq!(typed(&format!("{ADD}\n// About a.\nlet a = 1")), [ADD, "// About a.\nlet a = 1"]);
    assert_eq!(typed(&format!("{ADD};;")), [format!("{ADD};;")]);
}

#[test]
fn a_let_in_column_zero_is_local_only_where_a_term_is_needed() {
    assert_eq!(typed("let a =\nlet b = 1 in\nb\n"), ["let a =\nlet b = 1 in\nb"]);
    assert_eq!(typed("let a = (1\nlet b = 1"), ["let a = (1", "let b = 1"]);
}

#[test]
fn pasted_lines_are_read_together() {
    let entries =
        ["type t = A\n  | B", "let rec f x = g x\nand g x = x", "(* a\n\nlet b *)\nlet c =\n  1 +\n\n  2", ADD];
    assert_eq!(Entries::default().push(&entries.join("\n")), entries);
}
