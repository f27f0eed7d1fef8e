//! What people bring from OCaml, Haskell and Rocq, and how it is spelt here.

use super::input::{Input, Parsed};
use crate::syntax::token::{Kind, Token};

pub const UNIT: &str = "there is no `()`: the empty record, and its type, are written `{}`";
const EQUATION: &str = "an equation is written with `≡` (or `==`); `=` only defines";
const FUNCTION: &str = "a function is written `fun x → t` (or `fun x -> t`), or `λx. t`";
const MATCH: &str = "a case analysis is written `match n with Z → a | S[k] → b`";

/// Our spelling of the declaration that this word starts in another language.
pub fn foreign_declaration(word: &Token) -> Option<&'static str> {
    Some(match word.name.as_str() {
        "Theorem" | "Lemma" | "Corollary" | "Example" | "theorem" | "lemma" => {
            "a theorem is a definition whose type is its statement: `let name (n : nat) : 0 + n ≡ n = ✂`; \
             at the prompt, `:prove name : ∀n:nat, 0 + n ≡ n` starts one"
        }
        "Definition" | "def" | "val" => "a definition is written `let name (x : A) : B = …`",
        "Fixpoint" => "a recursive definition is written `let rec name (x : A) : B = …`",
        "Inductive" | "inductive" | "data" | "datatype" | "newtype" => {
            "a type is written `type nat = Z | S[nat]`, and a relation \
             `type even(n : nat) = Zero : even(0) | Two : even(n) → even(S[S[n]])`"
        }
        "CoInductive" | "codata" => "a coinductive type is written `cotype stream = {} → {head : nat; tail : stream}`",
        "Require" | "Import" | "open" => "a library is loaded with `import name`, and a file with `import \"path\"`",
        "infixl" | "infixr" => "an operator is declared with `infix left 6 + = add`",
        _ => return None,
    })
}

/// What was probably meant, when `what` was expected at `place` in the text that begins at `start`.
pub fn hint(start: Input, place: Input, what: &str) -> Option<String> {
    use Kind::*;
    let found = place.peek();
    let read = &start.context.tokens[start.at..place.at];
    let has_word = |word: &str| read.iter().any(|token| token.is(word));
    let binder = read.iter().rev().find(|token| token.kind.starts_open_term() || token.kind == Bar);
    let binder = binder.map(|token| token.kind);
    if let Some(spelling) = foreign_declaration(start.peek()) {
        return Some(spelling.into());
    }
    let hint = match (found.kind, what) {
        (Bar | And, "a term") if place.at == 0 => {
            "a complete first line is submitted at once; to go on, break it after `=` or `with`"
        }
        (TotalArrow | Bar, _) if has_word("function") => "there is no `function`: write `fun x → match x with …`",
        (TotalArrow | Bar, _) if has_word("case") && has_word("of") => MATCH,
        (Dot, _) | (End, "the label of a field") if has_word("mu") => "`μk. t` is written `save k -> t` in ASCII",
        (_, "`.`" | "`→`") if matches!(binder, Some(Save | Mu)) => "write `save k → t`, or `μk. t`",
        (_, "`.`" | "`→`") if matches!(binder, Some(Fun | Lambda)) => FUNCTION,
        (If, "`→`") => "a guard is written `pattern when condition → …`",
        (Operator, _) if found.is("@") && binder == Some(Match) => "a pattern is named as in `x :: r as l`",
        (Iff, _) if what != "a term" && read.iter().any(|token| token.kind == Iff) => {
            "`↔` does not chain: write `(A ↔ B) ∧ (B ↔ C)`"
        }
        (Colon, "`→`") => "the head and tail of a list are written `x :: r`",
        (ClassicalArrow | Equals, "`→`") | (_, "`with`") => MATCH,
        (Operator, _) if found.is("\\") => FUNCTION,
        (Operator, _) if found.is("--") => "a comment is written `// to the end of the line`, or `(* so *)`",
        (Operator, "a term") if found.is("-") => "numerals are natural numbers, and there is no negative one",
        (Operator, "`=`") if found.is("::") => "a type is given after a single colon: `let name : A = …`",
        (Operator, "`≡` or `≢`") if found.is("<>") || found.is("/=") => "an inequation is written `≢` (or `!=`)",
        (Assign, "`=`") => "a definition is written with `=`",
        (Equals, "`:=`") => "an instance is written `[X := nat]`",
        (Equals, "`:` and the type of the field") => "a record type is written `{l : A}`, and a record `{l = t}`",
        (Equals, "`)`") if place.skip_while(|kind| kind != CloseParen).kind() == End => return None,
        (Equals, _) if what.starts_with('`') || what.contains("end of") || what == "nothing more" => EQUATION,
        (Equiv | NotEquiv, _) if !what.contains("operator") => {
            "`≡` and `==` make a formula, and a term is needed here; `eq n m` compares two numbers"
        }
        (Comma, "`;` or `]`" | "`;` or `}`") => "the items of a list or a record are separated by `;`",
        (Semicolon, "`,` or `]`") => "the arguments of a constructor are separated by `,`",
        (Dot, "`,` after the quantified names") => "a quantifier is written `∀n:nat, …`",
        (_, "`else`") => "every `if` has an `else`",
        (Partial, "a name to define") => "write `let partial rec`, in that order",
        (OpenParen, "a name to define") if place.next().kind() == Operator => {
            "define a named function, then its operator: `infix left 6 + = add`"
        }
        (OpenParen | OpenBrace, "a name to define") => "only a local `let … in` takes a pattern",
        (Stray, _) if place.text(found.span) == "'" => {
            "a type variable is a capital letter, as in `list(A)`; a string is written between `\"`"
        }
        (Lower, "a constructor of the variant type") | (CloseBracket, "`:` and the type of its argument") => {
            "the type of lists is written `list(A)`"
        }
        (Comma, "`)`") => "the type of pairs is written `A ∧ B` (or `A * B`)",
        (Fun | Lambda | If | Match | Save | Mu | Restore | Show | Calc, _) if place.at > start.at => {
            return (!what.contains("name")).then(|| "as an argument, this term needs parentheses around it".into());
        }
        _ => return None,
    };
    Some(hint.into())
}

/// Refuses `S k` and `S of nat`.
pub fn unbracketed_payload<'a, T>(constructor: Input<'a>, first: Input<'a>) -> Parsed<'a, T> {
    let mut arguments = Vec::new();
    let mut rest = first;
    while rest.kind().starts_atom() && (rest.at == first.at || rest.peek().indent.is_none()) {
        let applied = rest.kind().is_name() && rest.next().kind().closer().is_some() && !rest.next().peek().spaced;
        let end = if applied { rest.next().over() } else { rest.over() };
        let is_wrapped = matches!(rest.kind(), Kind::OpenParen | Kind::OpenBracket) && end.at > rest.at + 2;
        let span = if is_wrapped { Input { at: end.at - 1, ..end }.since(rest.next()) } else { end.since(rest) };
        arguments.push(rest.text(span));
        rest = if end.peek().is_times() { end.next() } else { end };
    }
    let (name, arguments) = (constructor.peek().name, arguments.join(", "));
    constructor.refuse(format!("a constructor's arguments go in brackets that touch it: `{name}[{arguments}]`"))
}

/// Refuses the term that starts here, where a formula is needed.
pub fn term_for_formula<T>(input: Input) -> Parsed<T> {
    let end = input.skip_while(Kind::continues_chain);
    let after_right = end.next().skip_while(Kind::continues_chain).kind();
    let in_brackets = input.skip_while(|kind| !matches!(kind, Kind::CloseParen | Kind::CloseBrace)).kind() != Kind::End;
    let formula_goes_on = matches!(after_right, Kind::Equals | Kind::TotalArrow | Kind::ClassicalArrow | Kind::Wedge);
    // Outside a declaration, as after `:test`, there is nothing that `=` could define.
    let may_define = input.context.tokens[..input.at].iter().any(|token| token.kind == Kind::Let);
    if end.kind() == Kind::Equals
        && (formula_goes_on || in_brackets || !may_define || input.previous().kind == Kind::Show)
    {
        return end.refuse(EQUATION);
    }
    // At the prompt, the rest of an equation may be on the next line.
    if end.kind() == Kind::End {
        return end.expected(match input.context.tokens[input.at..end.at].iter().any(|it| it.kind == Kind::Operator) {
            true => "`≡` or `≢` after this term (a boolean `b` is stated as `b ≡ true`)",
            false => "`≡` or `≢` after this term (a type's arguments go in parentheses, as in `list(nat)`)",
        });
    }
    let (first, second) = (input.peek(), input.next().peek());
    if end.at == input.at + 2 && first.kind.is_name() && second.kind.is_name() {
        let (function, argument) =
            if second.is("list") || second.is("option") { (second, first) } else { (first, second) };
        let (function, argument) = (function.name, argument.name);
        return input.refuse(format!(
            "expected a type or a formula: a type takes its argument as `{function}({argument})`, \
             and a boolean is stated as `{function} {argument} ≡ true`"
        ));
    }
    input.refuse("this is a term, and a type or a formula is needed; a boolean `b` is stated as `b ≡ true`")
}

/// Refuses an `end` after the last branch of a `match`, unless that name has occurred before.
pub fn closing_end(rest: Input) -> Parsed<()> {
    let last = Input { at: rest.at - 1, ..rest };
    if last.peek().is("end") && !rest.context.tokens[..last.at].iter().rev().any(|token| token.is("end")) {
        return last.refuse("a `match` has no `end`: it reaches as far as it can, so put an inner one in parentheses");
    }
    Ok((rest, ()))
}
