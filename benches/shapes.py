"""Programs that grow in one dimension, for `benches/run scaling`."""

from collections.abc import Callable
from typing import NamedTuple

import workloads

PROVED, REFUSED, OPEN = 0, 1, 3


class Shape(NamedTuple):
    program: Callable[[int], str]
    # It is measured at this size, and at ten times this.
    size: int = 400
    status: int = PROVED


def each(count: int, text: str, separator: str = "") -> str:
    """`text` with each number below `count` for `@`, and its successor for `#`."""
    return separator.join(text.replace("@", str(i)).replace("#", str(i + 1)) for i in range(count))


def stepping(count: int, proof: str) -> str:
    return f"let p (f : nat → nat) (h : (n : nat) → f n ≡ f S[n]) : f 0 ≡ f {count} = {proof}"


def variant(n: int) -> str:
    return f"type t = {each(n, 'C@', ' | ')}\n"


def record(n: int) -> str:
    return f"type r = {{{each(n, 'f@ : nat', '; ')}}}\n"


def relation(n: int) -> str:
    return "type r(a b : nat) =\n" + each(n, "  | R@ : r(@, #)\n")


def items(n: int, item: str) -> str:
    return f"[{each(n, item, '; ')}]"


def equality(n: int) -> str:
    return f"""{variant(n)}
let same (a b : t) : bool = match a, b with {each(n, "| C@, C@ → true ")} | _, _ → false
let sound (a b : t) (_ : same a b ≡ true) : a ≡ b = match a, b with {each(n, "| C@, C@ → ✂ ")}"""


def update(n: int) -> str:
    return f"{record(n + 1)}let bump (x : r) : r = {{f0 = S[x.f0]; {each(n, 'f# = x.f#', '; ')}}}\n"


def mutual_functions(n: int) -> str:
    body = "f{} (n : nat) : nat = match n with Z → 0 | S[k] → f{} k + f{} k"
    return "let rec " + "\nand ".join(body.format(i, (i + 1) % n, (7 * i + 3) % n) for i in range(n))


def rows(n: int) -> str:
    row = [", ".join("true" if i == j // 2 else "_" for j in range(2 * n)) + f" → {i}" for i in range(n + 1)]
    return f"let f ({each(2 * n, 'a@ ')}: bool) : nat = match {each(2 * n, 'a@', ', ')} with " + " | ".join(row)


def commuted_sum(n: int) -> str:
    terms = [f"x{i}" for i in range(n)]
    return f"let p ({' '.join(terms)} : nat) : {' + '.join(terms)} ≡ {' + '.join(reversed(terms))} = arith"


def ring_of_types(n: int) -> str:
    return "type " + each(n, "t@ = A@ | B@[t#]\nand ") + f"t{n} = Back[t0]\n"


def ring_of_functions(n: int) -> str:
    steps = each(n, "f@ (x : t@) : nat = match x with A@ → 0 | B@[y] → f# y\nand ")
    return f"{ring_of_types(n)}let rec {steps}f{n} (x : t{n}) : nat = match x with Back[y] → f0 y"


def operators(n: int) -> str:
    return f"type t = L[nat] | {each(n, 'C@[t, t]', ' | ')}\n"


def evaluation(n: int) -> str:
    rules = each(n, "  | E@ (a b : t) (x y : nat) : ev(a, x) → ev(b, y) → ev(C@[a, b], x + y)\n")
    return f"{operators(n)}type ev(e : t, v : nat) =\n  | EL : ev(L[v], v)\n{rules}"


def determinism(n: int) -> str:
    cases = each(n, "| E@[g, k], E@[l, m] → p _ _ _ g l; p _ _ _ k m; ✂ ")
    return f"{evaluation(n)}let rec p (e : t) (v w : nat) (h : ev(e, v)) (i : ev(e, w)) : v ≡ w = match h, i with EL, EL → ✂ {cases}"


def peephole(n: int) -> str:
    return f"""{operators(n)}let opt (a : t) : t = match a with {each(n, "| C@[L[0], y] → y ")} | _ → a
let rec value (a : t) : nat = match a with L[x] → x {each(n, "| C@[x, y] → value x + value y ")}
let p (a : t) : value (opt a) ≡ value a = match a with {each(n, "| C@[L[0], _] → ✂ ")} | _ → ✂"""


def assignments(n: int) -> str:
    command = each(n, 'Seq[Set["x", Num[@]], ') + "Skip" + "]" * n
    return f"import imp\nlet c : com = {command}\nlet p : ∃t:store, exec(c, zero_store, t) = (_, {'ESeq[ESet, ' * n}ESkip{']' * n})"


def exchanges(n: int) -> str:
    return f"""type s = {{a : nat; b : nat}}
let rec swap (k : nat) (x : s) : s = match k with Z → x | S[j] → swap j {{a = x.b; b = x.a}}
let p (x : s) : (swap {2 * n} x).a ≡ x.a = ✂"""


def mutual_exchanges(n: int) -> str:
    body = "f{} (a b : nat) : nat = match a with Z → b | S[k] → f{} b k + f{} k b"
    return "let rec " + "\nand ".join(body.format(i, (i + 1) % n, (7 * i + 3) % n) for i in range(n))


def derivation_over_a_list(n: int) -> str:
    return f"""type all(l : list(nat)) = | Done : all([]) | More (x : nat) (r : list(nat)) : all(r) → all(x :: r)
let p : all({items(n, "@")}) = {"More[" * n}Done{"]" * n}"""


def mutual_measures(n: int) -> str:
    body = "f{} (a b : nat) {{measure b - a}} : nat = if a < b then f{} S[a] b else 0"
    return "let rec " + "\nand ".join(body.format(i, (i + 1) % n) for i in range(n))


FILES = {
    "lemmas": Shape(lambda n: workloads.lemmas(n)[0]),
    "definitions in a chain": Shape(lambda n: "let f0 (x : nat) = x\n" + each(n, "let f# (x : nat) = f@ x\n") + f"let p (x : nat) : f{n} x ≡ x = ✂", 1000),
    "constants in a chain": Shape(lambda n: "let c0 = 0\n" + each(n, "let c# = c@ + 1\nlet p@ : c# ≡ # = ✂\n"), 200),
    "one name redeclared": Shape(lambda n: "let x = 0\n" + "let x = S[x]\n" * n, 2000),
    "types": Shape(lambda n: each(n, "type t@ = A@ | B@[t@]\nlet x@ = B@[A@]\n"), 1000),
    "types with one constructor": Shape(lambda n: each(n, "type t@ = A | B@[t@]\nlet x@ = B@[A]\n"), 1000),
    "types in a chain": Shape(lambda n: "type t0 = nat\n" + each(n, "type t# = A@ | B@[t@]\nlet x@ : t# = A@\n"), 1000),
    "operators": Shape(lambda n: each(n, "let f@ (a b : nat) = a\ninfix left 6 +++ = f@\nlet x@ = 1 +++ 2\n"), 1000),
    "imports": Shape(lambda n: each(n, "import nat\nimport list\nlet x@ = 0\n"), 1000),
    "comments": Shape(lambda n: "// a line\n" * n + "(* " * n + "*) " * n + "let x = 0", 10_000),
    "mutual functions": Shape(mutual_functions, 400),
    "mutual exchanges": Shape(mutual_exchanges, 100),
    "constants of a wide type": Shape(lambda n: variant(n) + each(n, "let x@ : t = C@\n"), 1000),
    "mutual measures": Shape(mutual_measures, 10),
    "lemmas in a chain": Shape(lambda n: "let f0 (x : nat) = x\nlet p0 (x : nat) : f0 x ≡ x = ✂\n" + each(n, "let f# (x : nat) = f@ x\nlet p# (x : nat) : f# x ≡ x = p@ x; ✂\n"), 100),
    "mutual types": Shape(lambda n: ring_of_types(n) + "let x : t0 = B0[A1]", 100),
    "mutual types and functions": Shape(ring_of_functions, 50),
}

DATA = {
    "list of numerals": Shape(lambda n: f"let l : list(nat) = {items(n, '@')}\nlet p : length l ≡ {n} = ✂", 20_000),
    "list with no type": Shape(lambda n: f"let l = {items(n, '@')}", 10_000),
    "list of pairs": Shape(lambda n: f"let l : list(nat ∧ bool) = {items(n, '(@, true)')}", 5000),
    "list of calls": Shape(lambda n: f"let l (x : nat) : list(nat) = {items(n, 'x + @')}", 2000),
    "list in an equation": Shape(lambda n: f"let p (x : nat) : length {items(n, 'x')} ≡ {n} = ✂", 1000),
    "string": Shape(lambda n: f'import string\nlet s : string = "{"abcdefghij" * (n // 10)}"', 10_000),
    "tuple": Shape(lambda n: f"let t = ({each(n, '@', ', ')})\nlet u = let ({each(n, 'x@', ', ')}) = t in x0", 1000),
    "record": Shape(lambda n: update(n) + f"let keeps (x : r) : (bump x).f{n} ≡ x.f{n} = ✂", 800),
    "record, updated thrice": Shape(lambda n: update(n) + f"let keeps (x : r) : (bump (bump (bump x))).f{n} ≡ x.f{n} = ✂", 800),
    "lemmas on a record": Shape(lambda n: update(n) + each(n, "let keeps@ (x : r) : (bump x).f# ≡ x.f# = ✂\n"), 30),
    "record pattern": Shape(lambda n: f"{record(n)}let f (x : r) : r = let {{{each(n, 'f@', '; ')}}} = x in {{{each(n, 'f@', '; ')}}}", 800),
    "nested constructors": Shape(lambda n: f"type t = L | N[t, nat]\nlet x : t = {'N[' * n}L{', 0]' * n}", 1000),
    "nested pairs": Shape(lambda n: f"let x = {'(0, ' * n}0{')' * n}", 400),
    "nested types": Shape(lambda n: f"let f (x : {'list(' * n}nat{')' * n}) : nat = length x", 400),
}

MATCHES = {
    "constructors": Shape(lambda n: f"{variant(n)}let f (x : t) : nat = match x with {each(n, '| C@ → @ ')}", 800),
    "constructors as results": Shape(lambda n: f"{variant(n + 1)}let f (x : t) : t = match x with {each(n, '| C@ → C# ')} | _ → C0", 800),
    "proof by cases": Shape(lambda n: f"{variant(n)}let f (x : t) : t = match x with {each(n, '| C@ → C@ ')}\nlet p (x : t) : f x ≡ x = match x with {each(n, '| C@ → ✂ ')}"),
    "induction on many cases": Shape(lambda n: f"type t = L | {each(n, 'C@[t]', ' | ')}\nlet rec f (x : t) : t = match x with L → L {each(n, '| C@[y] → C@[f y] ')}\nlet rec p (x : t) : f x ≡ x = match x with L → ✂ {each(n, '| C@[y] → p y; ✂ ')}", 200),
    "sound equality": Shape(equality, 50),
    "rows": Shape(rows, 3),
    "or-patterns": Shape(lambda n: f"{variant(n + 1)}let f (x : t) : bool = match x with {each(n, '| C@ ')} → true | _ → false"),
    "numeral patterns": Shape(lambda n: f"let f (x : nat) : nat = match x with {each(n, '| @ → # ')} | _ → 0", 200),
    "string patterns": Shape(lambda n: "import string\nlet f (x : string) : nat = match x with " + each(n, '| "key@" → @ ') + "| _ → 0", 200),
    "guards": Shape(lambda n: f"let f (x : nat) : nat = match x with {each(n, '| y when y =? @ → # ')} | _ → 0", 200),
    "list pattern": Shape(lambda n: f"let f (l : list(nat)) : nat = match l with {items(n, 'x@')} → x0 | _ → 0", 100),
    "nested matches": Shape(lambda n: f"let f (x0 : nat) : nat = {each(n, 'match x@ with Z → @ | S[x#] → ')} x{n}"),
    "rules": Shape(lambda n: relation(n) + "let p (a b : nat) (h : r(a, b)) : b ≡ S[a] = match h with " + each(n, "| R@ → ✂ "), 200),
    "inversion": Shape(lambda n: relation(n) + "let p (b : nat) (h : r(7, b)) : b ≡ 8 = ✂", 200),
}

PROGRAMS = {
    "lets": Shape(lambda n: f"let f (x0 : nat) : nat = {each(n, 'let x# = x@ + 1 in ')} x{n}", 1000),
    "lets of a parameter": Shape(lambda n: f"let f (y : nat) : nat = {each(n, 'let x@ = y + @ in ')} y", 1000),
    "lets, all used last": Shape(lambda n: f"let f (y : nat) : list(nat) = {each(n, 'let x@ = y + @ in ')} {items(n, 'x@')}"),
    "lets in an equation": Shape(lambda n: f"let f (x0 : nat) : nat = {each(n, 'let x# = S[x@] in ')} x{n}\nlet p (x : nat) : f x ≡ {n} + x = ✂"),
    "lets that double": Shape(lambda n: f"let f (x0 : nat) : nat = {each(n, 'let x# = x@ + x@ in ')} x{n}\nlet p (x : nat) : f x ≡ f (0 + x) = ✂", 100),
    "tests in conditions": Shape(lambda n: f"let f (x : bool) : bool = {'if ' * n}x{' then false else true' * n}", 100),
    "one name shadowed": Shape(lambda n: f"let f (x : nat) : nat = {'let x = x + 1 in ' * n} x", 1000),
    "local functions": Shape(lambda n: f"let f (g0 : nat → nat) : nat = {each(n, 'let g# x = g@ x in ')} g{n} 0"),
    "else if": Shape(lambda n: f"let f (x : nat) : nat = {each(n, 'if x =? @ then # else ')} 0", 1000),
    "sum": Shape(lambda n: f"let f (x : nat) : nat = x{' + x' * n}", 1000),
    "conjunction of tests": Shape(lambda n: f"let f (x : bool) : bool = x{' && x' * n}", 1000),
    "nested calls": Shape(lambda n: f"let f (g : nat → nat) : nat = {'g (' * n}0{')' * n}", 1000),
    "nested polymorphic calls": Shape(lambda n: f"let f (l : list(nat)) : list(nat) = {'rev (' * n}l{')' * n}"),
    "parentheses": Shape(lambda n: f"let p : {'(' * n}0{')' * n} ≡ 0 = {'(' * n}✂{')' * n}", 1000),
    "arguments": Shape(lambda n: f"let f ({each(n, 'x@ ')}: nat) : nat = x0\nlet y = f {each(n, '@ ')}"),
    "parameters, all used": Shape(lambda n: f"let f ({each(n, 'x@ ')}: nat) : list(nat) = {items(n, 'x@')}"),
    "recursive parameters": Shape(lambda n: f"let rec f (n {each(n, 'x@ ')}: nat) : nat = match n with Z → 0 | S[k] → f k {each(n, 'x@ ')}", 50),
    "recursive calls": Shape(lambda n: f"let rec f (n : nat) : nat = match n with Z → 0 | S[k] → f k{' + f k' * n}"),
}

PROOFS = {
    "determinism": Shape(determinism, 10),
    "peephole rules": Shape(peephole, 4),
    "assignments": Shape(assignments, 10),
    "steps on an open state": Shape(exchanges, 500),
    "derivation over a list": Shape(derivation_over_a_list, 100),
    "lemma calls": Shape(lambda n: stepping(n, each(n, "h @; ") + "✂")),
    "shows": Shape(lambda n: stepping(n, each(n, "show f 0 ≡ f # by h @; ") + "✂")),
    "calc": Shape(lambda n: stepping(n, "calc f 0" + each(n, " ≡ f # by h @"))),
    "premises": Shape(lambda n: f"let p (x0 : nat){each(n, ' (x# : nat) (_ : x@ ≡ x#)')} : x0 ≡ x{n} = ✂"),
    "premises last": Shape(lambda n: f"let p (x0{each(n, ' x#')} : nat){each(n, ' (_ : x@ ≡ x#)')} : x0 ≡ x{n} = ✂"),
    "dependent arguments": Shape(lambda n: f"let p ({each(n, 'x@ ')}: nat) {each(n, '(_ : x@ ≡ 0) ')}: x0 ≡ 0 = ✂\nlet q = p {'0 ' * n}{'✂ ' * n}", 100),
    "inequations": Shape(lambda n: f"let p (x : nat) {each(n, '(_ : x ≢ @) ')}: x ≢ 0 = ✂"),
    "conjuncts": Shape(lambda n: f"let p (x : nat) : {each(n, '@ + 0 ≡ @', ' ∧ ')} = ({each(n, '✂', ', ')})"),
    "witnesses": Shape(lambda n: f"let p : ∃{each(n, 'x@ ')}: nat, x0 ≡ 0 = ({each(n, '@, ')}✂)", 100),
    "quantifiers": Shape(lambda n: f"let p : ∀{each(n, 'x@ ')}, x0 ≡ x0 = ✂"),
    "arith premises": Shape(lambda n: f"let p (x0{each(n, ' x#')} : nat){each(n, ' (_ : x@ ≤ x# ≡ true)')} : x0 ≤ x{n} ≡ true = arith", 20),
    "arith, idle premises": Shape(lambda n: f"let p (y x0{each(n, ' x#')} : nat){each(n, ' (_ : x@ ≤ x# ≡ true)')} : y ≤ y + 1 ≡ true = arith", 100),
    "arith terms": Shape(commuted_sum, 20),
    "arith steps": Shape(lambda n: f"let p (x : nat) : ⊤ = {each(n, 'show x + @ ≤ x + # ≡ true by arith; ')}✂", 30),
}

MISTAKES = {
    "unknown names": Shape(lambda n: each(n, "let a@ : nat = b@\nlet c@ : nat = 0\n"), 1000, REFUSED),
    "unknown types": Shape(lambda n: each(n, "let a@ : u@ = 0\ntype t@ = nat\n"), 1000, REFUSED),
    "unknown constructors": Shape(lambda n: each(n, "type t@ = A@\nlet a@ : t@ = B@\n"), 1000, REFUSED),
    "type errors": Shape(lambda n: each(n, "let a@ : nat = true\nlet c@ : nat = 0\n"), 1000, REFUSED),
    "parse errors": Shape(lambda n: each(n, "let a@ : nat = (0 +\nlet c@ : nat = )\n"), 1000, REFUSED),
    "errors on one line": Shape(lambda n: each(n, "let a@ : nat = true;; "), 400, REFUSED),
    "false lemmas": Shape(lambda n: each(n, "let p@ (a b : nat) : a + @ ≡ b = ✂\n"), 200, REFUSED),
    "open lemmas": Shape(lambda n: each(n, "let p@ (a b : nat) : a + b ≡ b + a = ?\n"), 100, OPEN),
    "open lemmas on lists": Shape(lambda n: each(n, "let p@ (l : list(nat)) : rev (rev l) ≡ l = ?\n"), 100, OPEN),
    "a goal after lets": Shape(lambda n: f"let p (x0 : nat) : x0 ≡ 0 = {each(n, 'let x# = x@ + 1 in ')} ?", 400, OPEN),
    "a hole after each step": Shape(lambda n: stepping(n, each(n, "show f @ ≡ f # by ?; ") + "✂"), 20, OPEN),
    "lemmas on an open one": Shape(lambda n: "let p0 : 0 ≡ 0 = ?\n" + each(n, "let p# : 0 ≡ 0 = p@\n"), 1000, OPEN),
    "holes in a list": Shape(lambda n: f"let l : list(nat) = {items(n, '?')}", 400, OPEN),
    "holes in a match": Shape(lambda n: f"{variant(n)}let p (x : t) : x ≡ x = match x with {each(n, '| C@ → ? ')}", 200, OPEN),
    "holes for rules": Shape(lambda n: f"{evaluation(n)}let rec p (e : t) (v : nat) (h : ev(e, v)) : v ≡ v + 0 * v = match h with EL → ? {each(n, '| E@[g, k] → ? ')}", 10, OPEN),
    "missing branches": Shape(lambda n: f"{variant(n)}let f (x : t) : nat = match x with C0 → 0", 1000, REFUSED),
    "a mistake after lets": Shape(lambda n: f"let f (x0 : nat) : nat = {each(n, 'let x# = x@ + 1 in ')} true", 1000, REFUSED),
    "a failure after lemmas": Shape(lambda n: stepping(n + 1, each(n, "h @; ") + "✂"), 400, REFUSED),
    "a mistake in a list": Shape(lambda n: f"let l : list(nat) = [{each(n, '@; ')}true]", 10_000, REFUSED),
}

SCALING = FILES | DATA | MATCHES | PROGRAMS | PROOFS | MISTAKES
