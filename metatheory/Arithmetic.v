(** * The operations that the evaluator computes in digits

    The evaluator knows a function on numerals by four equations, which are a row of the table in
    [src/trusted/machine/arithmetic.rs]. Here is that table, with a proof that each row determines its operation. *)

From Scissors Require Export Notation.

Section Arithmetic.
Context {observation : Observation}.

Inductive operation := Add | Sub | Mul | Div | Mod | Pow | Min | Max | Leq | Equal.

Definition yes : name := 2.
Definition no : name := 3.
Definition truth (b : bool) := Con (if b then yes else no) empty.

Definition result op n m :=
  match op with
  | Add => numeral (n + m) | Sub => numeral (n - m) | Mul => numeral (n * m) | Div => numeral (n / m)
  | Mod => numeral (n mod m) | Pow => numeral (n ^ m) | Min => numeral (min n m) | Max => numeral (max n m)
  | Leq => truth (n <=? m) | Equal => truth (n =? m)
  end.

Definition call f t u := App (App f t) u.
Definition computes f op := forall n m, call f (numeral n) (numeral m) ≡ result op n m.

Definition if_then test t u := case test [yes] (fun _ => ↑t) u.

(** What [f] gives for [0 0], [0 S[b]], [S[a] 0] and [S[a] S[b]]. [known] has the functions that it calls. *)
Definition table_of_equations (known : operation -> term) f (a b : nat) : list (operation * list term) :=
  let Z : term := numeral 0 in let Sa : term := numeral (S a) in let Sb : term := numeral (S b) in
  let a : term := numeral a in let b : term := numeral b in
  let S := con Succ in let f := call f in let op o := call (known o) in
  [ (Add, [Z; Sb; S (f a Z); S (f a Sb)]);
    (Add, [Z; S (f Z b); Sa; S (f Sa b)]);
    (Sub, [Z; Z; Sa; f a b]);
    (Mul, [Z; Z; op Add Z (f a Z); op Add Sb (f a Sb)]);
    (Mul, [Z; Z; op Add (f a Z) Z; op Add (f a Sb) Sb]);
    (Div, [Z; Z; Z; if_then (op Leq b a) (S (f (op Sub a b) Sb)) Z]);
    (Mod, [Z; Z; Sa; if_then (op Leq b a) (f (op Sub a b) Sb) Sa]);
    (Pow, [S Z; op Mul Z (f Z b); S Z; op Mul Sa (f Sa b)]);
    (Min, [Z; Z; Z; S (f a b)]);
    (Max, [Z; Sb; Sa; S (f a b)]);
    (Leq, [Val (truth true); Val (truth true); Val (truth false); f a b]);
    (Equal, [Val (truth true); Val (truth false); Val (truth false); f a b]) ].

Definition calls op := match op with Mul => [Add] | Div | Mod => [Leq; Sub] | Pow => [Mul] | _ => [] end.

Definition fits known f row op := forall a b, exists results,
  nth_error (table_of_equations known f a b) row = Some (op, results) /\
  Forall2 (fun '(n, m) t => call f (numeral n) (numeral m) ≡ t) [(0, 0); (0, S b); (S a, 0); (S a, S b)] results.

Lemma if_truth test b t u : test ≡ truth b -> if_then test t u ≡ if b then t else u.
Proof.
  intros H. unfold if_then. rewrite (case_value _ _ _ _ _ H). destruct b; unfold truth.
  - rewrite equiv_case by now left. now simplify.
  - apply equiv_default. now intros [|].
Qed.

Lemma same_numeral n m : n = m -> numeral n ≡ numeral m.
Proof. now intros ->. Qed.

Lemma successor t n m : t ≡ numeral n -> S n = m -> con Succ t ≡ numeral m.
Proof. intros ? <-. now apply con_value. Qed.

Lemma call_numerals f t u n m r :
  t ≡ numeral n -> u ≡ numeral m -> call f (numeral n) (numeral m) ≡ r -> call f t u ≡ r.
Proof. unfold call. now intros -> ->. Qed.

Lemma divide_step a b :
  S a / S b = (if b <=? a then S ((a - b) / S b) else 0) /\ S a mod S b = (if b <=? a then (a - b) mod S b else S a).
Proof.
  destruct (Nat.leb_spec b a); [| split; [apply Nat.div_small | apply Nat.mod_small]; lia].
  replace (S a) with (a - b + 1 * S b) by lia. rewrite Nat.div_add, Nat.mod_add by easy. lia.
Qed.

(** A term of the table is computed from the inside, by the hypothesis of the induction and the other operations. *)
Ltac calculate :=
  lazymatch goal with
  | |- con _ _ ≡ _ => eapply successor; [calculate | reflexivity]
  | |- call _ _ _ ≡ _ => eapply call_numerals; [calculate | calculate | match goal with
      | others : forall _, In _ _ -> _ |- call (_ ?op) _ _ ≡ _ => apply (others op); simpl; tauto
      | smaller : forall _ _, _ < _ -> _ |- _ => apply smaller; lia
      end]
  | |- _ => reflexivity
  end.

Opaque numeral.

Theorem operation_correct known f row op :
  (forall other, In other (calls op) -> computes (known other) other) -> fits known f row op -> computes f op.
Proof.
  intros others fit n m. remember (n + m) as size eqn:E; revert n m E. induction size as [size IH] using lt_wf_ind.
  intros n m ->.
  assert (smaller : forall a b, a + b < n + m -> call f (numeral a) (numeral b) ≡ result op a b) by eauto.
  clear IH. destruct (fit (pred n) (pred m)) as (results & found & equations).
  do 12 (destruct row as [| row]; [injection found as <- <-; shelve |]); [now destruct row]. Unshelve.
  all: repeat match goal with H : Forall2 _ (_ :: _) _ |- _ => inversion_clear H end.
  all: destruct n as [| a], m as [| b]; cbn [pred] in *; (etransitivity; [eassumption |]); try reflexivity.
  all: try (erewrite if_truth by calculate; unfold result; destruct (divide_step a b) as [D M];
    rewrite ?D, ?M; destruct (b <=? a)).
  all: etransitivity; [calculate |]; unfold result; try reflexivity.
  all: apply same_numeral; simpl; lia.
Qed.

End Arithmetic.
