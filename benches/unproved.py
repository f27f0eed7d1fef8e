"""Goals that are not proved, for `benches/run goals`. Each is what it needs declared, and a statement."""

LOOPS = """let partial rec spin (n : nat) : nat = spin n
let partial rec climb (n : nat) : nat = climb S[n]
let partial rec grow (l : list(nat)) : nat = S[grow (0 :: l)]
let partial rec seek (l : list(nat)) : nat = match l with [] → 0 | x :: _ → seek (S[x] :: l)
let partial rec fork (n : nat) : nat = fork S[n] + fork S[S[n]]
"""

COSTLY = """let rec ack (m n : nat) : nat = match m, n with Z, _ → S[n] | S[p], Z → ack p 1 | S[p], S[q] → ack p (ack m q)
let rec fib (n : nat) : nat = match n with 0 → 0 | 1 → 1 | S[S[k] as j] → fib j + fib k
type shape = Tip | Fork[shape, shape]
let rec perfect (n : nat) : shape = match n with Z → Tip | S[k] → Fork[perfect k, perfect k]
let rec tips (s : shape) : nat = match s with Tip → 1 | Fork[a, b] → tips a + tips b
let rec tower (n : nat) : nat = match n with Z → 2 | S[k] → let t = tower k in t * t
"""

RELATIONS = """type le(n m : nat) = | Same : le(n, n) | Step : le(n, m) → le(n, S[m])
type path(a b : nat) = | Edge : path(a, S[a]) | Back : path(b, a) → path(a, b) | Join (c : nat) : path(a, c) → path(c, b) → path(a, b)
"""

SIX = "(a b c d e f : nat)"

GOALS = {
    "false": ("", "(a b : nat) : a + b ≡ a * b"),
    "needs induction": ("", "(a b c : nat) : a * (b + c) ≡ a * b + a * c"),
    "lists": ("", "(k l : list(nat)) : rev (append k l) ≡ append (rev l) (rev k)"),
    "functions": ("import list\n", "(f g : nat → nat) (l : list(nat)) : map f (map g l) ≡ map (fun x → f (g x)) l"),
    "lengths": ("", "(l : list(nat)) : length (rev (rev (append l l))) ≡ length l + length l"),
    "strings": ("import string\n", '(s t : string) : string_eq (append s "abc") (append t "abc") ≡ string_eq s t'),
    "rare premises": ("", f"{SIX} (_ : a * a + b * b ≡ c * c + 1000) (_ : d * e ≡ f + 977) : a ≡ f"),
    "a polynomial": ("", f"{SIX} : {'(a + b + c + d + e + f) * ' * 6}0 * a ≡ 0"),
    "subtractions": ("import nat\n", f"{SIX} : (a - b) + (b - c) + (c - d) + (d - e) + (e - f) + (f - a) ≡ (b - a) + (c - b) + (d - c) + (e - d) + (f - e) + (a - f)"),
    "divisions": ("import division\n", f"{SIX} (_ : a % 97 + b % 89 ≡ c / 83) : (a + b + c) % 101 ≡ (d + e + f) % 103"),
    "booleans": ("", "(a b c d e f g h i j k l : bool) : (a && b || c && d || e && f || g && h || i && j || k && l) ≡ (l && k || j && i || h && g || f && e || d && c || b && a)"),
    "quantified premises": ("", "(f g : nat → nat) (_ : ∀x y:nat, f (x + y) ≡ g (f x + f y)) (_ : ∀x:nat, g (g x) ≡ f S[x]) (a b : nat) : f (g a) ≡ g (f b)"),
    "a relation": (RELATIONS, "(a b c : nat) (_ : le(a, b)) (_ : le(b, c)) : le(a, c)"),
    "a branching relation": (RELATIONS, "(a b c : nat) (_ : path(a, b)) (_ : path(b, c)) (_ : path(c, 9)) : path(a, 20)"),
    "a loop's derivations": ("import imp\n", '(s t : store) (_ : exec(While[AtMost[Num[1], Ref["x"]], Set["x", Minus[Ref["x"], Num[1]]]], s, t)) : t "x" ≡ 0'),
    "binary sums": ("import binary\n", "(a b : bin) : nat_of_bin (bin_add a b) ≡ nat_of_bin (bin_add b a)"),
    "large numerals": ("", "(n : nat) : 1000000 + n ≡ n + 1000000"),
    "a large product": ("", "(n : nat) : 100000 * n ≡ n * 100000"),
    "costly in a variable": (COSTLY, "(m n : nat) : ack (m + 3) n ≡ S[ack (m + 3) n - 1]"),
    "costly to unfold": (COSTLY, "(n : nat) : fib (40 + n) ≡ fib (n + 40)"),
    "large to unfold": (COSTLY, "(n : nat) : tips (perfect (30 + n)) ≡ tips (perfect (n + 30))"),
    "large numbers in tests": (COSTLY, "(n : nat) : tower (n + 14) * 1 ≡ tower (n + 14)"),
    "a long evaluation": ("", "(n : nat) : 20000 + n ≡ n + 20000"),
    "a loop": (LOOPS, "(n : nat) : spin n ≡ 0"),
    "diverges": (LOOPS, "(n : nat) : climb n ≡ 0"),
    "diverges and grows": (LOOPS, "(l : list(nat)) : grow l ≡ 0"),
    "diverges and forks": (LOOPS, "(n : nat) : fork n ≡ 0"),
    "diverges after a test": (LOOPS, "(n : nat) : seek [n] ≡ 0"),
    "diverges in a premise": (LOOPS, "(n : nat) (_ : climb n ≡ 1) : n ≡ 0"),
    "closed, a loop": (LOOPS, ": spin 0 ≡ 0"),
    "closed, diverges": (LOOPS, ": climb 0 ≡ 0"),
    "closed, grows": (LOOPS, ": grow [] ≡ 0"),
    "closed, costly": (COSTLY, ": ack 4 2 ≡ 0"),
    "closed, in a premise": (LOOPS, "(n : nat) (_ : climb 0 ≡ n) : n ≡ 0"),
}
