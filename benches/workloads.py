"""The programs that benches/run times. Those against peers come as Scissors, Coq and Agda."""

import math

DEFINITIONS = (
    """let rec plus (a b : nat) : nat = match a with Z → b | S[p] → S[plus p b]
let rec times (a b : nat) : nat = match a with Z → 0 | S[p] → plus b (times p b)
let rec factorial (a : nat) : nat = match a with Z → 1 | S[p] → times a (factorial p)
let rec is_even (a : nat) : bool = match a with 0 → true | 1 → false | S[S[p]] → is_even p
type shape = Tip | Fork[shape, shape]
let rec perfect (depth : nat) : shape = match depth with Z → Tip | S[d] → let s = perfect d in Fork[s, s]
let rec visit (s : shape) : bool = match s with Tip → true | Fork[a, b] → if visit a then visit b else false
""",
    """Fixpoint plus (a b : nat) := match a with 0 => b | S p => S (plus p b) end.
Fixpoint times (a b : nat) := match a with 0 => 0 | S p => plus b (times p b) end.
Fixpoint factorial (a : nat) := match a with 0 => 1 | S p => times a (factorial p) end.
Fixpoint is_even (a : nat) := match a with 0 => true | 1 => false | S (S p) => is_even p end.
Inductive shape := Tip | Fork (a b : shape).
Fixpoint perfect (depth : nat) := match depth with 0 => Tip | S d => let s := perfect d in Fork s s end.
Fixpoint visit (s : shape) := match s with Tip => true | Fork a b => if visit a then visit b else false end.
""",
    """open import Agda.Builtin.Bool
open import Agda.Builtin.Equality
data Unary : Set where Z : Unary ; S : Unary → Unary
data Shape : Set where Tip : Shape ; Fork : Shape → Shape → Shape
plus times : Unary → Unary → Unary
plus Z b = b ; plus (S p) b = S (plus p b)
times Z b = Z ; times (S p) b = plus b (times p b)
factorial : Unary → Unary
factorial Z = S Z ; factorial (S p) = times (S p) (factorial p)
is-even : Unary → Bool
is-even Z = true ; is-even (S Z) = false ; is-even (S (S p)) = is-even p
double : Shape → Shape
double s = Fork s s
perfect : Unary → Shape
perfect Z = Tip ; perfect (S d) = double (perfect d)
and : Bool → Bool → Bool
and true b = b ; and false b = false
visit : Shape → Bool
visit Tip = true ; visit (Fork a b) = and (visit a) (visit b)
""",
)

# Four proofs by induction; `@` stands for the number of the copy.
LAWS = (
    """let rec zero@ (a : nat) : plus a 0 ≡ a = match a with Z → ✂ | S[p] → zero@ p; ✂
let rec succ@ (a b : nat) : plus a S[b] ≡ S[plus a b] = match a with Z → ✂ | S[p] → succ@ p b; ✂
let rec comm@ (a b : nat) : plus a b ≡ plus b a = match a with Z → zero@ b; ✂ | S[p] → comm@ p b; succ@ b p; ✂
let rec assoc@ (a b c : nat) : plus (plus a b) c ≡ plus a (plus b c) = match a with Z → ✂ | S[p] → assoc@ p b c; ✂
""",
    """Lemma zero@ a : plus a 0 = a. induction a; simpl; congruence. Qed.
Lemma succ@ a b : plus a (S b) = S (plus a b). induction a; simpl; congruence. Qed.
Lemma comm@ a b : plus a b = plus b a. induction a; simpl; [rewrite zero@ | rewrite succ@]; congruence. Qed.
Lemma assoc@ a b c : plus (plus a b) c = plus a (plus b c). induction a; simpl; congruence. Qed.
""",
    """zero@ : ∀ a → plus a Z ≡ a
zero@ Z = refl ; zero@ (S p) rewrite zero@ p = refl
succ@ : ∀ a b → plus a (S b) ≡ S (plus a b)
succ@ Z b = refl ; succ@ (S p) b rewrite succ@ p b = refl
comm@ : ∀ a b → plus a b ≡ plus b a
comm@ Z b rewrite zero@ b = refl
comm@ (S p) b rewrite comm@ p b | succ@ b p = refl
assoc@ : ∀ a b c → plus (plus a b) c ≡ plus a (plus b c)
assoc@ Z b c = refl ; assoc@ (S p) b c rewrite assoc@ p b c = refl
""",
)


def lemmas(count: int) -> tuple[str, ...]:
    copies = range(count // 4)
    return tuple(base + "".join(laws.replace("@", str(i)) for i in copies) for base, laws in zip(DEFINITIONS, LAWS))


def computation(test: str, build: str, size: int) -> tuple[str, ...]:
    """Coq runs it on its bytecode machine, once, when it checks the `Qed`."""
    unary = "(S " * size + "Z" + ")" * size
    claims = (
        f"let claim : {test} ({build} {size}) ≡ true = ✂\n",
        f"Lemma claim : {test} ({build} {size}) = true. vm_cast_no_check (eq_refl true). Qed.\n",
        f"claim : {test.replace('_', '-')} ({build} {unary}) ≡ true\nclaim = refl\n",
    )
    return tuple(base + claim for base, claim in zip(DEFINITIONS, claims))


def after_definitions(*texts: str) -> tuple[str, ...]:
    """A peer with no text of its own is not run."""
    return tuple(base + text for base, text in zip(DEFINITIONS, texts))


CLOSURES = after_definitions(
    """let rec doubled (a : nat) (f : bool → bool) : bool → bool =
  match a with Z → f | S[p] → let half = doubled p f in fun b → half (half b)
let claim : doubled 24 (fun b → if b then false else true) true ≡ true = ✂
""",
    """Fixpoint doubled a (f : bool -> bool) :=
  match a with 0 => f | S p => let half := doubled p f in fun b => half (half b) end.
Lemma claim : doubled 24 (fun b => if b then false else true) true = true. vm_cast_no_check (eq_refl true). Qed.
""",
)

REVERSAL = after_definitions(
    """let rec below (a : nat) : list(nat) = match a with Z → [] | S[p] → p :: below p
let claim : is_even (length (rev (below 5000))) ≡ true = ✂
""",
    """Require Import List.
Fixpoint below a := match a with 0 => nil | S p => p :: below p end.
Lemma claim : is_even (length (rev (below 5000))) = true. vm_cast_no_check (eq_refl true). Qed.
""",
)

REMAINDER = math.factorial(1000) % 1000003
DIGITS = after_definitions(
    f"import division\nlet claim : factorial 1000 % 1000003 ≡ {REMAINDER} = ✂\n",
    f"""Require Import NArith.
Fixpoint binary a := match a with 0 => 1%N | S p => (N.of_nat a * binary p)%N end.
Lemma claim : (binary 1000 mod 1000003 = {REMAINDER})%N. vm_cast_no_check (eq_refl {REMAINDER}%N). Qed.
""",
    f"""open import Agda.Builtin.Nat
native : Nat → Nat
native zero = 1 ; native (suc p) = suc p * native p
claim : mod-helper 0 1000002 (native 1000) 1000002 ≡ {REMAINDER}
claim = refl
""",
)


def inequalities(count: int) -> tuple[str, ...]:
    ours, coq = "", "Require Import Lia.\n"
    for i in range(count):
        first, second, goal = f"{i % 7 + 2} * w + x <= y + {i}", "y + z <= x + 3", f"{i % 7 + 2} * w + z < {i + 4}"
        ours += f"let bound{i} (w x y z : nat) (_ : {first} ≡ true) (_ : {second} ≡ true) : {goal} ≡ true = arith\n"
        coq += f"Lemma bound{i} w x y z : {first} -> {second} -> {goal}. lia. Qed.\n"
    return after_definitions(ours, coq)


AGAINST_PEERS = {
    "start": lemmas(4),
    "lemmas200": lemmas(200),
    "lemmas2000": lemmas(2000),
    "fact7": computation("is_even", "factorial", 7),
    "fact10": computation("is_even", "factorial", 10),
    "tree24": computation("visit", "perfect", 24),
    "closures24": CLOSURES,
    "reverse5000": REVERSAL,
    "bignum": DIGITS,
    "linear200": inequalities(200),
}


LARGE_ENTRIES = [
    "let rec down n = match n with Z → [] | S[k] → k :: down k",
    "length (down 5000000)",
    "down 500000",
    "let p : length (down 1000000) ≡ 1000000 = ✂",
]
