(** * Contexts that evaluate their hole first

    For such an [E], [E[t]] is [let x = t in E[x]], whatever [t] does. The two give [t] stacks that treat every value
    alike, and by congruence nothing is learnt by capturing them. *)

From Scissors Require Export Notation.

Section Frames.
Context {observation : Observation}.

(** One frame, as the kernel's [plug] finds it. What stands left of the hole is evaluated later, so it is any term. *)
Inductive frame : (term -> term) -> Prop :=
| frame_hole : frame (fun t => t)
| frame_argument f : frame (fun t => App f t)
| frame_function u : valuable u -> frame (fun t => App t u)
| frame_con c : frame (con c)
| frame_proj l : frame (fun t => proj t l)
| frame_case L b d : frame (fun t => case t L b d)
| frame_split ls b : frame (fun t => unpack t ls b)
| frame_record before l after ts :
    NoDup (before ++ l :: after) -> (forall k, In k after -> valuable (ts k)) ->
    frame (fun t => record (before ++ l :: after) (update ts l t)).

Definition strict (E : term -> term) := exists b, forall t, E t ≡ bind t b.

Lemma process_bind t b π ρ : (forall σ (v : value), (tsub (under_lam σ) b).[v] ∗ ssub σ π ≡ v ∗ ssub σ ρ) ->
  bind t b ∗ π ≡ t ∗ ρ.
Proof.
  intros H. unfold bind; rewrite process_app. apply equiv_proc; [reflexivity |]. intros i o ? σ v; simpl.
  rewrite reaches_frame, <- (reaches_process _ _ _ (ssub σ π) π), <- (reaches_process _ _ v (ssub σ ρ) π).
  now apply equiv_reaches, H.
Qed.

Lemma bind_return t : bind t (Var 0) ≡ t.
Proof. apply equiv_by_processes; intros. now apply process_bind. Qed.

Lemma bind_argument f t : bind t (App ↑f (Var 0)) ≡ App f t.
Proof.
  apply equiv_by_processes; intros. cbn [tsub]; rewrite process_app. apply process_bind; intros; simplify.
  apply process_app.
Qed.

Lemma bind_function t (u : value) : bind t (App (Var 0) ⇡u) ≡ App t u.
Proof.
  apply equiv_by_processes; intros. transitivity (tsub σ t ∗ Push (vsub σ u) π).
  - apply process_bind; intros; simplify. apply equiv_reduces; eauto.
  - symmetry; apply equiv_reduces; simpl; eauto.
Qed.

Lemma gather_values todo ts L : (forall l, In l todo -> valuable (ts l)) -> forall vs, exists ws, forall rest us,
  (forall l, In l todo -> us l = ts l) -> gather (todo ++ rest) us L vs ≡ gather rest us L ws.
Proof.
  induction todo as [| l todo IH]; intros V vs; [now exists vs |]. destruct (V l) as [v E]; [now left |].
  destruct IH with (vs := update vs l v) as [ws W]; [intuition |]. exists ws; intros rest us same.
  rewrite <- app_comm_cons, (gather_value _ _ _ _ _ v); [apply W | rewrite same]; intuition.
Qed.

Theorem frame_strict E : frame E -> strict E.
Proof.
  destruct 1 as [| f | u [v V] | | | | | before l after ts distinct%NoDup_remove_2 values];
    try (eexists; intros; unfold con, proj, case, unpack; reflexivity).
  - eexists; intros; symmetry; apply bind_return.
  - eexists; intros; symmetry; apply bind_argument.
  - eexists; intros; rewrite V; symmetry; apply bind_function.
  - set (L := before ++ l :: after).
    assert (other : forall t k, In k (rev before) \/ In k (rev after) -> update ts l t k = ts k).
    { intros t k K. apply update_other; intros ->. rewrite <- !in_rev in K. now apply distinct, in_or_app. }
    destruct (gather_values (rev after) ts L) with (vs := fun _ : name => empty) as [ws W]; [intros k ?%in_rev; auto |].
    exists (gather (rev before) (fun k => ↑(ts k)) L (update (fun k => ⇡(ws k)) l (Var 0))); intros t.
    unfold record, L at 1. rewrite rev_app_distr; cbn [rev]. rewrite <- app_assoc, W by auto; simpl.
    rewrite update_same. apply bind_proper, gather_congruent; [reflexivity |]. intros; now rewrite other by auto.
Qed.

Section Strict.
  Variable E : term -> term.
  Hypothesis first : strict E.

  Lemma strict_congruent t u : t ≡ u -> E t ≡ E u.
  Proof. destruct first as [b B]. rewrite !B. now intros ->. Qed.

  Theorem strict_inline t b : (forall v, b.[v] ≡ E v) -> bind t b ≡ E t.
  Proof. destruct first as [c C]. intros H. rewrite C. apply bind_ext; intros v. rewrite H, C. apply equiv_beta. Qed.

  (** The frame moves past whatever the term in its hole does first. *)
  Theorem strict_bind t b b' : (forall v, b'.[v] ≡ E b.[v]) -> E (bind t b) ≡ bind t b'.
  Proof.
    destruct first as [c C]. intros H. rewrite C. transitivity (bind t (App ↑(Lam c) b)).
    - apply equiv_by_processes; intros. unfold bind at 1 2; cbn [tsub vsub]. rewrite !process_app.
      symmetry; apply process_bind; intros; cbn [ssub tsub vsub]. rewrite process_frame, process_app. now simplify.
    - apply bind_ext; intros v. rewrite H, C. unfold bind. now simplify.
  Qed.

  Theorem strict_restore t π : E (t ∗ π) ≡ t ∗ π.
  Proof.
    destruct first as [c C]. rewrite C. apply equiv_by_processes; intros; simpl.
    now rewrite process_app, !process_restore.
  Qed.

  Lemma strict_stuck : E stuck ≡ stuck.
  Proof.
    destruct first as [c C]. rewrite C. intros i o _ σ π; simpl.
    now rewrite reaches_app, !reaches_when_wrong.
  Qed.

  Theorem strict_case t L b b' d :
    (forall c v, In c L -> (b' c).[v] ≡ E (b c).[v]) -> E (case t L b d) ≡ case t L b' (E d).
  Proof.
    intros H. apply strict_bind; intros v. rewrite !case_instantiate. destruct first as [f F].
    transitivity (Case v L (fun c => App ↑(Lam f) (b c)) (bind d f)).
    - apply equiv_cases; auto. intros c I. apply equiv_bodies; intros w. rewrite H, F by assumption. unfold bind.
      now simplify.
    - rewrite F. intros i o _ σ π; cbn [bind tsub]. rewrite reaches_app, !reaches_case.
      destruct (vsub σ v); try reflexivity. destruct in_dec; cbn [tsub]; rewrite reaches_app; now simplify.
  Qed.

  Theorem strict_split t ls b b' :
    (forall vs, length vs = length ls -> tsub (extend vs identity) b' ≡ E (tsub (extend vs identity) b)) ->
    E (unpack t ls b) ≡ unpack t ls b'.
  Proof.
    intros H. apply strict_bind; intros r. rewrite !projections_substitute; simplify. revert H. generalize identity.
    induction ls as [| l ls IH]; intros σ H; [now apply (H []) |]. symmetry; apply strict_bind; intros v.
    rewrite !projections_substitute; simplify. apply IH; intros vs ?. apply (H (v :: vs)); simpl; auto.
  Qed.
End Strict.

End Frames.
