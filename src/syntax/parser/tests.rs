use super::*;
use crate::syntax::Style;
use crate::syntax::ast::FormulaKind;
use crate::syntax::encoding::decode;

#[test]
fn the_suite_parses() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/suite");
    let mut refused = Vec::new();
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let text = std::fs::read_to_string(&path).unwrap();
        if path.extension().unwrap() == "snip" {
            refused.extend(parse_file(&text).into_iter().filter_map(Result::err));
            continue;
        }
        for line in text.lines() {
            let case: serde_json::Value = serde_json::from_str(line).unwrap();
            refused.extend(parse_process(case["process"].as_str().unwrap()).err());
        }
    }
    assert_eq!(refused.iter().map(|error| error.name).collect::<Vec<_>>(), [Some(Name::new("broken"))], "{refused:?}");
}

/// The name of each declaration, with `!` before those that are refused.
fn outcomes(text: &str) -> String {
    let outcome = |result: Result<Declaration, SyntaxError>| match result {
        Ok(declaration) => text[declaration.span.start..].split_whitespace().nth(1).unwrap().to_owned(),
        Err(error) => format!("!{}", error.name.map_or("", Name::as_str)),
    };
    parse_file(text).into_iter().map(outcome).collect::<Vec<_>>().join(" ")
}

fn term(text: &str) -> String {
    Style::default().term(&parse_term(text).unwrap())
}

fn formula(text: &str) -> String {
    Style::default().formula(&parse_formula(text).unwrap())
}

#[test]
fn an_error_costs_one_declaration() {
    for (text, expected) in [
        ("let a = (1\nlet b = 2", "!a b"),
        ("let a =\nlet b = 2\nlet c = 3", "!a b c"),
        ("let a = f x;\nlet b = 2", "!a b"),
        ("let a =\nlet b = 2 in\nb\nlet c = 3", "a c"),
        ("let a = 1 (* open\n  more\nlet b = 2 (* closed *)", "!a b"),
        ("let a = 1\n(* open\ntype b = B", "a ! b"),
        ("let a = 1 let b = 2;; let c = );; let d = 4", "a b !c d"),
        ("  let a = [\n  let b =\n    let c = 1\n  let d = 2", "!a !b d"),
        ("let a = 1\nTheorem b : True.\nProof. auto. Qed.\nlet c = 1", "a !b c"),
    ] {
        assert_eq!(outcomes(text), expected, "{text}");
    }
}

#[test]
fn only_the_end_of_the_input_is_incomplete() {
    let incomplete = |text| parse_file(text).remove(0).unwrap_err().incomplete;
    for text in ["let a =", "let a = (1,", "let a = 1 (* more", "let a : f x", "let a = let b = 1", "type t = A |"] {
        assert!(incomplete(text), "{text}");
    }
    for text in ["let a = )", "let a =\nlet b = 1", "let a = ;;"] {
        assert!(!incomplete(text), "{text}");
    }
}

#[test]
fn scissors_and_comparisons_are_told_apart() {
    assert_eq!(term("f 8< (18<20) (n<8) (8<n) (8<=n) 8<; 8<"), "f ✂ (18 < 20) (n < 8) (8 < n) (8 <= n) ✂; ✂");
}

#[test]
fn a_star_is_a_product_between_formulas() {
    assert_eq!(formula("nat * list(A * B) -> n * m == m * n"), "nat ∧ list(A ∧ B) → n * m ≡ m * n");
    assert_eq!(formula("(a == b) * c == d * (e == f) * ~g"), "a ≡ b ∧ c ≡ d ∧ e ≡ f ∧ ¬g");
    assert_eq!(formula("forall (a : A) (b : B), a == b \\/ exists c, top"), "∀a:A, ∀b:B, a ≡ b ∨ (∃c, top)");
}

#[test]
fn a_fixpoint_in_ascii_is_one_argument() {
    assert_eq!(formula("t(mu X, [C : X], mu x, y)"), "t(μX, [C : X], mu x, y)");
}

#[test]
fn arguments_keep_both_readings() {
    let parsed = parse_formula("P(nat, list(A), f x, A → B, S[n], n * m)").unwrap();
    let FormulaKind::Named { arguments, .. } = &*parsed.kind else { panic!("{parsed:?}") };
    let readings: Vec<_> = arguments.iter().map(|it| (it.term.is_some(), it.formula.is_some())).collect();
    assert_eq!(readings, [(true, true), (true, true), (true, false), (false, true), (true, false), (true, true)]);
}

#[test]
fn habits_from_other_languages_are_shown_our_spelling() {
    for (text, spelling) in [
        ("let p (n : nat) : add n 0 = n = 8<", "`≡`"),
        ("let p (n : nat) : n = n = 8<", "`≡`"),
        ("let p (h : n = 0) : A = 8<", "`≡`"),
        ("Theorem t : True.", "`let name"),
        ("data Nat = Z | S Nat", "`type nat"),
        ("type nat = Z | S of nat", "`S[nat]`"),
        ("type t = Leaf | Node of t * list(A) * t", "`Node[t, list(A), t]`"),
        ("let f = λx x", "`λx. t`"),
        ("let f = fun x => x", "`fun x → t`"),
        ("let f = \\x -> x", "`fun x → t`"),
        ("let f n = match n with Z -> 0 | S k -> k", "`S[k]`"),
        ("let f n = match n with Cons (x, r) -> x", "`Cons[x, r]`"),
        ("let f = function Z -> 0", "`fun x → match"),
        ("let f n = match n with Z -> 0 end", "no `end`"),
        ("let l = [1, 2]", "`;`"),
        ("let l : nat list = []", "`list(nat)`"),
        ("let p : leq n m = 8<", "≡ true`"),
    ] {
        let error = parse_file(text).remove(0).unwrap_err();
        let said = error.message + &error.hint.unwrap_or_default();
        assert!(said.contains(spelling), "{text}: {said}");
    }
}

#[test]
fn pasted_text_reads_like_typed_text() {
    assert_eq!(term("µk.\u{A0}cafe\u{301} − ✂\u{FE0F} (∗ note ∗) ﬁ"), "μk. café - ✂ fi");
    assert_eq!(formula("a ≡\u{338} b ∧ a \u{338}≡ b ∧ a =\u{338} b"), "a ≢ b ∧ a ≢ b ∧ a ≢ b");
    let text = "e\u{301} − )";
    let error = parse_term(text).unwrap_err();
    assert_eq!(&text[error.span.start..error.span.end], ")");
}

#[test]
fn files_are_written_back_as_they_were_read() {
    let text = "let a = ✂\r\n";
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let marked = format!("\u{FEFF}{text}");
    for bytes in [marked.clone().into_bytes(), utf16(&marked, u16::to_be_bytes), utf16(text, u16::to_le_bytes)] {
        let (decoded, encoding) = decode(&bytes).unwrap();
        assert_eq!((decoded.as_str(), encoding.encode(text)), (text, bytes));
    }
    assert!(decode(b"// caf\xE9\n").unwrap_err().to_string().contains("Latin-1"));
    assert!(decode(b"\xFF\xFE\0\0l\0\0\0").unwrap_err().to_string().contains("UTF-32"));
}

#[test]
fn a_doc_comment_is_directly_above() {
    let text = "// Title.\n\n// One,\n(* two. *)\nlet a = 1 // After.\nlet b = 2";
    let docs: Vec<_> = parse_file(text).into_iter().map(|declaration| declaration.unwrap().doc).collect();
    assert_eq!(docs, [Some("One,\ntwo.".into()), None]);
}

#[test]
fn long_input_is_read_and_deep_input_is_a_limit() {
    for (before, link, after) in
        [("[", "1; ", "]"), ("", "f x; ", "✂"), ("", "let x = 1 in ", "x"), ("", "1 :: ", "[]")]
    {
        assert!(parse_term(&format!("{before}{}{after}", link.repeat(100_000))).is_ok(), "{link}");
    }
    let nest = |open: &str, core: &str, close: &str, depth| open.repeat(depth) + core + &close.repeat(depth);
    assert!(parse_formula(&nest("(", "a ≡ b", ")", 5000)).is_ok());
    assert!(parse_formula(&(nest("(", "a", ")", 5000) + " ≡ b")).is_ok());
    assert!(parse_formula(&nest("list(", "A", ")", 5000)).is_ok());
    assert!(parse_formula(&nest("P(Q((x : ", "A", ")))", 100)).is_err_and(|error| error.is_limit));
    assert!(parse_term(&nest("S[", "Z", "]", 30_000)).unwrap_err().is_limit);
}

#[test]
fn damaged_text_is_refused_at_a_place_within_it() {
    let text: Vec<char> = include_str!("../../../tests/suite/paper.snip").chars().collect();
    let noise: Vec<char> = "()[]{}*∗\"\n\r;|.:8<µ\u{338}\u{301}\u{FE0F}ﬁ$?".chars().collect();
    let mut random = fastrand::Rng::with_seed(0);
    for _ in 0..2000 {
        let start = random.usize(..text.len() - 200);
        let mut piece = text[start..start + random.usize(1..200)].to_vec();
        (0..random.usize(..6))
            .for_each(|_| piece.insert(random.usize(..piece.len()), noise[random.usize(..noise.len())]));
        let piece: String = piece.into_iter().collect();
        let errors = parse_file(&piece).into_iter().filter_map(Result::err);
        for error in errors.chain(parse_process(&piece).err()).chain(parse_formula(&piece).err()) {
            assert!(piece.get(error.span.start..error.span.end).is_some(), "{piece}");
        }
    }
}
