//! The tactics and commands that people bring from Rocq, Lean and GHCi, and what to type here.

/// What to say to someone who has put a colon before this word, which names no command.
pub fn after_colon(word: &str) -> Option<&'static str> {
    match word {
        "import" => Some("a declaration has no colon: `import list`, or `import \"file.snip\"`"),
        "let" | "def" | "define" => Some("a declaration has no colon: `let name = term`"),
        "eval" | "compute" => Some("a term needs no command, and `:reduce term` takes an open one"),
        "✂" | "8<" => Some("`✂` (or `8<`) needs no colon: alone, it closes a goal that follows by evaluation"),
        _ => counterpart(word),
    }
}

/// What to say to someone who has typed this word, with or without a colon.
pub fn counterpart(word: &str) -> Option<&'static str> {
    Some(match word.trim_end_matches(['.', ';']) {
        "intro" | "intros" => "`:intro` names the goal's variables and premises",
        "induct" | "induction" | "elim" => "`:induct n` starts an induction",
        "destruct" | "cases" | "inversion" => "`:case n` splits on a term",
        "use" | "apply" | "rewrite" | "rw" | "specialize" => {
            "`:use lemma` adds what a lemma says, and `✂` then rewrites with it"
        }
        "exact" | "refine" | "give" => "`:fill term` puts a term in the hole",
        "split" | "constructor" | "exists" => "`:fill (?, ?)` proves a pair, and `:fill (3, ?)` gives a witness",
        "left" | "right" => "`:fill Left[?]` or `:fill Right[?]` chooses a side",
        "have" | "assert" => "`:have h : formula` states a step",
        "reflexivity" | "rfl" | "refl" | "trivial" | "congruence" | "discriminate" | "contradiction" | "assumption" => {
            "`✂` (or `8<`) closes a goal that follows by evaluation from the hypotheses"
        }
        "lia" | "nia" | "omega" | "linarith" | "ring" => "`arith` closes a goal that follows by arithmetic",
        "tauto" | "btauto" | "grind" => "`shred` closes a goal that follows by case splits and arithmetic",
        "simpl" | "simp" | "cbn" | "unfold" => "a goal is always shown as it reduces; `:reduce term` reduces any term",
        "Proof" | "Qed" | "qed" | "Defined" => {
            "a proof starts with `:prove name : formula`, and ends with its last goal"
        }
        "admit" | "Admitted" | "sorry" => "a goal can stay as a hole: `:goal N` goes to another, and `:save` keeps it",
        "Abort" | "Undo" | "undo" => "`:undo` takes back a move, and `:abort` gives up the proof",
        "check" | "Check" => "`:type term` shows a type",
        "browse" | "Search" | "find" => "`:search words` finds definitions and lemmas",
        "exit" | "quit" => "`:quit` or Ctrl-D leaves",
        "help" => "`:help` lists the commands",
        "env" | "ls" | "defs" => "`:search words` finds definitions, and `:save FILE` writes out your own",
        "clear" | "reset" | "restart" => "`:undo N` takes back entries, and `:forget` drops assumptions",
        "history" => "Up and Ctrl-R recall entries, and `:record FILE` writes them out",
        _ => return None,
    })
}
