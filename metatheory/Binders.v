(** * Reasoning under a binder

    Bodies that are equivalent for every value give equivalent λs. A term has finitely many variables, so one of those
    values is a fresh variable, and congruence does the rest. *)

From Scissors Require Export Congruence.

Section Binders.
Context {observation : Observation}.

Definition same_below n σ τ := forall x, x < n -> values σ x = values τ x /\ stacks σ x = stacks τ x.

(** For all large [n]. *)
Definition ultimately (P : nat -> Prop) := exists least, forall n, least <= n -> P n.

Lemma ultimately_and {P Q} : ultimately P -> ultimately Q -> ultimately (fun n => P n /\ Q n).
Proof. intros [a A] [b B]; exists (a + b); split; [apply A | apply B]; lia. Qed.

Lemma ultimately_all {X} {P : X -> nat -> Prop} L :
  (forall l, ultimately (P l)) -> ultimately (fun n => forall l, In l L -> P l n).
Proof.
  intros H; induction L as [| l L IH]; [now exists 0 |].
  destruct (ultimately_and (H l) IH) as [a A]; exists a; intros n [? ?]%A k [<- | ?]; auto.
Qed.

Lemma ultimately_then {P Q : nat -> Prop} : ultimately P -> (forall n, P n -> Q n) -> ultimately Q.
Proof. intros [a A] H; exists a; auto. Qed.

Lemma same_below_under n σ τ :
  same_below n σ τ -> same_below n (under_lam σ) (under_lam τ) /\ same_below n (under_mu σ) (under_mu τ).
Proof.
  intros H; split; intros x X; destruct (H x X) as [V K]; simpl; rewrite ?V, ?K; split; trivial;
    (destruct x as [| x]; [trivial |]); simpl; f_equal; apply H; lia.
Qed.

Lemma finitely_many_variables :
  (forall v, ultimately (fun n => forall σ τ, same_below n σ τ -> vsub σ v ≡ vsub τ v)) /\
  (forall t, ultimately (fun n => forall σ τ, same_below n σ τ -> tsub σ t ≡ tsub τ t)) /\
  (forall π, ultimately (fun n => forall σ τ, same_below n σ τ -> stack_equiv (ssub σ π) (ssub τ π))).
Proof.
  apply syntax_ind; intros;
    try match goal with L : list name, H : forall _, ultimately _ |- _ => apply (ultimately_all L) in H end;
    repeat match goal with A : ultimately _, B : ultimately _ |- _ => apply (ultimately_and A) in B; clear A end;
    try (eapply ultimately_then; [eassumption |]; simpl; intros n parts σ τ same;
         destruct (same_below_under _ _ _ same); decompose [and] parts || idtac).
  - exists (S x); intros n N σ τ H; simpl. now destruct (H x N) as [-> _].
  - auto using equiv_lam.
  - auto using equiv_con.
  - apply equiv_rec; auto.
  - auto.
  - apply equiv_app; auto.
  - apply equiv_mu; auto.
  - apply equiv_proc; auto.
  - auto using equiv_proj.
  - apply equiv_cases; auto.
  - auto using equiv_unit.
  - auto using equiv_delta.
  - exists (S a); intros n N σ τ H; simpl. now destruct (H a N) as [_ ->].
  - auto using equiv_push.
  - auto using equiv_frame.
Qed.

(** Takes the variable [n] to [0], and every other up by one. *)
Definition to_front n x := if Nat.eq_dec x n then 0 else S x.

Lemma equiv_bodies_if (close : nat -> substitution) b b' :
  (forall n, same_below n (close n) identity) -> (forall n, tsub (close n) b ≡ tsub (close n) b') -> b ≡ b'.
Proof.
  intros same H. destruct finitely_many_variables as (_ & finite & _).
  destruct (ultimately_and (finite b) (finite b')) as [n N], (N n (le_n n)) as [B B'].
  rewrite <- (tsub_identity b), <- (tsub_identity b'), <- (B _ _ (same n)), <- (B' _ _ (same n)). apply H.
Qed.

Ltac restored n :=
  intros n [| x] ?; simpl; unfold to_front, id;
  match goal with |- context [Nat.eq_dec ?a ?b] => destruct (Nat.eq_dec a b) end; auto; lia.

Theorem equiv_bodies b b' : (forall v, b.[v] ≡ b'.[v]) -> b ≡ b'.
Proof.
  intros H. apply (equiv_bodies_if (fun n => (Var n .: identity) >> renaming (to_front n) id)); [restored n |].
  intros n. now rewrite <- !tsub_tsub, H.
Qed.

Theorem equiv_under_lam b b' : (forall v, b.[v] ≡ b'.[v]) -> Lam b ≡ Lam b'.
Proof. auto using equiv_lam, equiv_bodies. Qed.

Theorem equiv_stack_bodies b b' : (forall π, b.{π} ≡ b'.{π}) -> b ≡ b'.
Proof.
  intros H. apply (equiv_bodies_if (fun n => (SVar n .:: identity) >> renaming id (to_front n))); [restored n |].
  intros n. now rewrite <- !tsub_tsub, H.
Qed.

Theorem equiv_under_mu b b' : (forall π, b.{π} ≡ b'.{π}) -> Mu b ≡ Mu b'.
Proof. intros. now apply equiv_mu, equiv_stack_bodies. Qed.

Theorem equiv_on_stacks t u : (forall π, t ∗ π ≡ u ∗ π) -> t ≡ u.
Proof.
  intros H. assert (B : tsub fresh_stack t ∗ SVar 0 ≡ tsub fresh_stack u ∗ SVar 0).
  { apply equiv_stack_bodies; intros π. simplify. apply H. }
  apply equiv_by_processes; intros σ π. apply (equiv_substitute (π .:: σ)) in B. now simplify in B.
Qed.

(** Functions that agree on every value are equivalent. *)
Theorem extensionality (f g : value) : is_lam f -> is_lam g -> (forall v : value, App f v ≡ App g v) -> f ≡ g.
Proof. intros [b ->] [b' ->] H. apply equiv_under_lam; intros v. now rewrite <- !equiv_beta. Qed.

Theorem eta t b : t ≡ Lam b -> Lam (App ↑t (Var 0)) ≡ t.
Proof. intros H. rewrite H at 2. apply equiv_under_lam; intros v; simplify. now rewrite H, equiv_beta. Qed.

End Binders.
