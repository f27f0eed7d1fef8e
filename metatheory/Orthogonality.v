(** * Poles, and orthogonality

    The model is built over any pole with two properties. The paper's pole has them, and so have the one that shows
    that control cannot escape and the one that shows safety. *)

From Scissors Require Export Notation.

Section Orthogonality.
Context {observation : Observation}.

Class Pole := {
  pole : term -> Prop;
  (** So a pole is closed under [≻] backwards. *)
  pole_proper :> Proper (equivalent ==> iff) pole;
  (** On this stack the pole sees whether [δ] goes on. *)
  exit : stack;
  pole_delta : forall v w : value, pole (Delta v w ∗ exit) <-> v ≢ w
}.

(** ** The paper's pole *)

(** The process converges, where [δ] goes on exactly at values that are not equivalent. *)
Definition ends p := converges (fun v w => v ≢ w) p (SVar 0).

(** A run uses finitely many transitions of [δ], so it converges at some level. *)
Lemma ends_at_a_level p : ends p <-> exists i, converges (apart i) p (SVar 0).
Proof.
  split.
  - induction 1 as [? ? final | t π u ρ transition _ [i IH]]; [exists 0; inversion final; auto |].
    destruct transition; try (exists i; eapply reaches_later; [now constructor | assumption]).
    apply apart_iff_inequivalent in H as [j J]. exists (i + j).
    eapply reaches_later; [constructor | eapply converges_monotone; [intros ? ? | eassumption]].
    + apply (apart_monotone j); [lia | assumption].
    + apply apart_monotone; lia.
  - intros [i H]. revert H; apply converges_monotone. intros; apply apart_iff_inequivalent; eauto.
Qed.

#[export] Instance ends_proper : Proper (equivalent ==> iff) ends.
Proof.
  intros p q H. rewrite !ends_at_a_level. now setoid_rewrite (fun i => equiv_reaches _ i p q _ convergence_observed H).
Qed.

Lemma ends_value (v : value) a : ends (v ∗ SVar a).
Proof. red; eauto. Qed.

Lemma ends_delta (v w : value) π : ends (Delta v w ∗ π) <-> v ≢ w /\ ends (v ∗ π).
Proof.
  unfold ends; rewrite !reaches_process. split; [| intros []; eauto].
  inversion 1 as [? ? first | ? ? ? ? first]; inversion first; now subst.
Qed.

#[program] Definition convergence : Pole := {| pole := ends; exit := SVar 0 |}.
Next Obligation. rewrite ends_delta. intuition auto using ends_value. Qed.

(** The paper's pole is consistent: a closed term does not converge on a stack that ends in a stuck frame. *)
Theorem pole_consistent t : (forall σ, tsub σ t = t) -> exists π, ~ ends (t ∗ π).
Proof.
  intros closed. set (σ := {| values := Var; stacks a := Frame stuck (SVar a) |}). exists (ssub σ (SVar 0)).
  unfold ends; rewrite reaches_process, <- (closed σ). generalize (SVar 0); intros π H. clear closed.
  remember (tsub σ t) as t' eqn:T; remember (ssub σ π) as π' eqn:P. revert t π T P.
  induction H as [t' π' final | t' π' u' ρ' transition rest IH]; intros t π -> ->; [destruct π; inversion final |].
  apply (step_monotone _ always) in transition; [| easy].
  destruct (progress t π) as [(u & ρ & H%(step_substitute _ σ)) | [(v & a & -> & ->) | W]]; [| easy | |].
  - destruct (step_deterministic _ _ _ _ _ _ _ transition H); eauto.
  - inversion transition; subst. now apply reaches_stuck in rest.
  - apply (step_not_wrong _ _ _ _ _ transition).
    destruct t as [[] | | | | [] | [] | [] |]; try easy; now destruct π.
Qed.

(** ** Orthogonality *)

(** A formula means a set of values that is closed under [≡]. *)
Record formula := { holds :> value -> Prop; holds_equiv : forall v w : value, v ≡ w -> holds v -> holds w }.

Definition included (A B : formula) := forall v, A v -> B v.

(** [π ∈ ⟦A⟧⊥], for the set [good] of processes. *)
Definition awaits (good : term -> Prop) (A : formula) π := forall v, A v -> good (v ∗ π).

(** [t ∈ ⟦A⟧⊥⊥] *)
Definition realises (good : term -> Prop) t (A : formula) := forall π, awaits good A π -> good (t ∗ π).

Section Good.
  Context (good : term -> Prop) {closed : Proper (equivalent ==> iff) good}.

  #[export] Instance realises_proper : Proper (equivalent ==> eq ==> iff) (realises good).
  Proof. intros t u H A _ <-. unfold realises. now setoid_rewrite H. Qed.

  Lemma realises_included t A B : included A B -> realises good t A -> realises good t B.
  Proof. intros sub H π W. apply H; intros v ?; auto. Qed.

  Lemma realises_bind t b (A B : formula) :
    realises good t A -> (forall v, A v -> realises good b.[v] B) -> realises good (bind t b) B.
  Proof.
    intros H body π W. unfold bind; rewrite process_app. apply H; intros v ?. rewrite process_frame. now apply body.
  Qed.

  Lemma realises_restore t π A B : awaits good A π -> realises good t A -> realises good (t ∗ π) B.
  Proof. intros W H ρ _. rewrite process_restore; auto. Qed.
End Good.

(** The paper's central theorem: [⟦A⟧⊥⊥] holds no value outside [⟦A⟧]. The frame [[λx. δ(x, v)]] rejects [v] alone. *)
Theorem realises_value {P : Pole} (v : value) (A : formula) : realises pole v A <-> A v.
Proof.
  split; [| intros H π W; auto]. intros H. apply NNPP; intros outside.
  assert (test : forall w : value, pole (w ∗ Frame (Lam (Delta (Var 0) ⇡v)) exit) <-> w ≢ v).
  { intros w. rewrite process_frame; simplify. apply pole_delta. }
  apply (test v); [| reflexivity]. apply H; intros w W. apply test; intros E. eauto using holds_equiv.
Qed.

End Orthogonality.

Infix "⊆" := included (at level 70).
