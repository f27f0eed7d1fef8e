(** * Safety, with [↝]

    No term that has a type, with any effect, ever goes wrong. A partial term is read by orthogonality to the processes
    that do not go wrong, and [≡] tells going wrong from looping.

    The pole holds the safe processes but for those that are equivalent to a failed test [δ(v, v) ∗ α]. A stack that is
    saved by a partial term need only be safe, and yet a classical term may restore it. So it is disguised: it first
    passes a [δ], after which no process is equivalent to a failed test. Safety does not notice that [δ]. *)

From Scissors Require Export Continuity Consistency.

#[local] Existing Instance every_outcome.

Definition never_fails p := ~ fails p (SVar 0).

#[local] Instance never_fails_proper : Proper (equivalent ==> iff) never_fails.
Proof. intros p q E. apply not_iff_compat. now apply (equiv_reaches GoesWrong 0). Qed.

Lemma never_fails_process t π : never_fails (t ∗ π) <-> ~ fails t π.
Proof. apply not_iff_compat, reaches_process. Qed.

Definition failed_test p := exists v : value, p ≡ Delta v v ∗ SVar 0.

#[program] Definition safety_pole : Pole := {| pole p := never_fails p /\ ~ failed_test p; exit := SVar 0 |}.
Next Obligation. intros p q E. unfold failed_test. now setoid_rewrite E. Qed.
Next Obligation.
  split; [intros [_ H] E; apply H; exists w; now rewrite (equiv_delta v w w w) |]. intros apart; split.
  - apply never_fails_process. rewrite fails_step by now constructor. apply final_does_not_fail.
  - intros [u E]. assert (H : ends (Delta v w ∗ SVar 0)) by (apply ends_delta; auto using ends_value).
    rewrite E in H. apply ends_delta in H as [[] _]; reflexivity.
Qed.

(** ** The disguise *)

Definition throw π : value := Lam (Var 0 ∗ ssub fresh_value π).
Definition directly (f : value) : value := Lam (App ⇡f (Var 0)).
Definition after_delta (f : value) : value := Lam (bind (Delta (numeral 0) (numeral 1)) ↑(App ⇡f (Var 0))).

Lemma after_delta_fails f v π : fails (after_delta f) (Push v π) <-> fails f (Push v π).
Proof.
  unfold after_delta. rewrite fails_step by constructor. unfold bind; simplify.
  do 4 (rewrite fails_step by now constructor). simplify. now do 2 (rewrite fails_step by constructor).
Qed.

Lemma disguised_in_pole π (v : value) :
  never_fails (v ∗ π) -> @pole _ safety_pole (v ∗ Frame (after_delta (throw π)) (SVar 0)).
Proof.
  rewrite never_fails_process. intros H; split.
  - apply never_fails_process. rewrite fails_step, after_delta_fails, fails_step by constructor.
    simplify. now rewrite reaches_process.
  - intros [u E]. destruct (proj2 (apart_iff_inequivalent (numeral 0) (numeral 1))) as [i ?];
      [now intros ?%numeral_injective |].
    assert (T : reaches PassesDelta (apart i) (Delta u u ∗ SVar 0) (SVar 0)).
    { rewrite <- (equiv_reaches (observation := every_outcome) PassesDelta _ _ _ _ I E), reaches_process.
      apply reaches_frame, reaches_app. auto. }
    assert (~ apart i u u) by (rewrite apart_spec; intros []; reflexivity).
    apply reaches_process in T. inversion T as [? ? first | ? ? ? ? first]; now inversion first.
Qed.

Lemma disguise_unnoticed π p : never_fails p.{Frame (after_delta (throw π)) (SVar 0)} -> never_fails p.{π}.
Proof.
  set (f := throw π). rewrite (equiv_instantiate_stack p π (Frame (directly f) (SVar 0))).
  - intros H F; apply H.
    destruct (replacement (directly f .: identity) (fun _ => after_delta f .: identity))
      with (t := tsub (Frame (Var 0) (SVar 0) .:: fresh_value) p) (π := SVar 0) as [n N]; trivial.
    + intros [| x]; [right | left; now exists x]. eexists _, ⇡f. split; [reflexivity |]. split; [now eexists |].
      generalize f; intros g. split; [intros; simplify; eauto |]. exists 0; intros n _ v ρ G.
      apply after_delta_fails. now simplify in G.
    + now simplify.
    + specialize (N n (le_n n)). now simplify in N.
  - intros i o _ σ v. symmetry; apply reduces_reaches. unfold directly, f, throw; cbn [ssub tsub vsub].
    do 2 (eapply reduces_step; [constructor |]). simplify. do 3 (eapply reduces_step; [constructor |]). simplify. eauto.
Qed.

Lemma loop_never_fails π : ~ fails loop π.
Proof.
  intros [k F]%fails_spec. induction k as [k IH] using lt_wf_ind.
  do 3 (eapply fails_in_step in F as (? & ? & F); [| constructor]). revert F; apply IH; lia.
Qed.

#[program] Definition safety_model : Model := {| model_pole := safety_pole; safe := never_fails |}.
Next Obligation. eexists; split; [apply disguised_in_pole | apply disguise_unnoticed]. Qed.
Next Obligation. apply never_fails_process, loop_never_fails. Qed.
Next Obligation.
  apply never_fails_process; intros [k F]%(unfolding_fails _ _ start); trivial. revert F. now apply never_fails_process.
Qed.

(** ** The theorem *)

Theorem safety e t A u ρ : valid e t A -> reduces t (SVar 0) u ρ -> ~ wrong u ρ.
Proof.
  intros H run W. assert (T := weaken (model := safety_model) e Partial _ _ (or_intror (or_intror eq_refl)) (H _)).
  apply (T (SVar 0)).
  - intros v _. apply never_fails_process, final_does_not_fail.
  - apply reaches_process, (reduces_reaches _ _ _ _ _ _ run). auto.
Qed.
