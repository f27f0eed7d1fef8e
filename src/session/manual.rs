//! The pages of `:help` that are about the language, and not about commands.

use super::Session;
use crate::session::course::wrapped;
use crate::workspace::{libraries, library_summary};

pub const PAGES: [&str; 2] = ["syntax", "library"];

/// Each heading has its examples, and what they show. Together they make a program, which a test checks.
const SYNTAX: &[(&str, &[(&str, &str)])] = &[
    (
        "Types",
        &[
            ("type tree(A) = Leaf | Node[tree(A), A, tree(A)]", "constructors, with arguments in brackets"),
            ("type point = {x : nat; y : nat}", "a record; `nat ∧ bool` is a pair"),
            ("type positive = {n : nat | n ≢ 0}", "the values for which an equation holds"),
            ("cotype stream = {} → nat ∧ stream", "a coinductive type"),
            ("type even(n : nat) = Zero : even(0) | Two : even(n) → even(S[S[n]])", "a relation, by rules"),
        ],
    ),
    (
        "Programs",
        &[
            ("let twice f x = f (f x)", "annotations are optional"),
            ("let pairs = map (fun n → (n, {x = n; y = 0})) [1; 2]", "a function, a pair, a record and a list"),
            ("let rec sum l = match l with [] → 0 | n :: r → n + sum r", "recursion, which must end"),
            ("let partial rec up n = if n =? 9 then n else up S[n]", "recursion that need not"),
            ("let escape {} = save k → 1 + restore k 2", "control"),
        ],
    ),
    (
        "Proofs",
        &[
            ("let two : 1 + 1 ≡ 2 = ✂", "`✂` reasons with equations"),
            ("let rec zero (n : nat) : n + 0 ≡ n = match n with Z → ✂ | S[k] → zero k; ✂", "induction is recursion"),
            ("let one (n : nat) : n * 1 + 0 ≡ n * 1 = calc n * 1 + 0 ≡ n * 1 by zero (n * 1)", "a chain of steps"),
            ("let some : ∃n:nat, n + n ≡ 4 = (2, ✂)", "a witness and its proof"),
            ("let either : ∀b:bool, b ≡ true ∨ b ≡ false = fun b → if b then Left[✂] else ?", "`?` leaves a goal"),
        ],
    ),
];

const ARROWS: &str = "A call through `→` is total, through `⇒` it may use control, and through `↝` it may loop.";

impl Session {
    /// Shows the page of this name, if there is one.
    pub(super) fn show_manual(&mut self, name: &str) -> bool {
        match name {
            "syntax" | "language" => self.show_syntax(),
            "library" | "libraries" | "import" => self.show_libraries(),
            _ => return false,
        }
        true
    }

    fn show_syntax(&mut self) {
        for (heading, examples) in SYNTAX {
            self.explain(heading);
            examples.iter().for_each(|(example, remark)| self.explain(&format!("  // {remark}\n  {example}")));
        }
        self.explain(&wrapped("", ARROWS, self.style));
    }

    fn show_libraries(&mut self) {
        let use_them =
            "`import NAME` brings a library, `:info NAME` lists what is in it, and `:search` looks in them all.";
        self.say(wrapped("", use_them, self.style));
        let width = libraries().map(str::len).max().unwrap_or_default();
        for name in libraries() {
            self.explain(&wrapped(&format!("  {name:width$}  "), &library_summary(name), self.style));
        }
    }
}
