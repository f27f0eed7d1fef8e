(** * The stratified equivalence

    [δ(v, w)] goes on when [v ≢ w], and [≡] is defined by running the machine. The circle is broken by levels: at
    level [i], [δ] goes on when a lower level tells [v] from [w]. *)

From Scissors Require Export Machine.

(** The outcomes on which equivalent terms must agree. Everything is proved for any choice of them. *)
Class Observation := { observed : outcome -> Prop; convergence_observed : observed Converges }.

(** The paper's, for which a term that is stuck is equivalent to one that loops. *)
Definition convergence_only : Observation := {| observed := eq Converges; convergence_observed := eq_refl |}.

Definition every_outcome : Observation := {| observed _ := True; convergence_observed := I |}.

Section Definitions.
Context {observation : Observation}.

Definition agree (D : oracle) t u :=
  forall o, observed o -> forall σ π, reaches o D (tsub σ t) π <-> reaches o D (tsub σ u) π.

(** Some level below [i] tells the values apart. [step (apart i)] is the paper's [↠ᵢ]. *)
Fixpoint apart (i : nat) : oracle :=
  match i with 0 => never | S i => fun v w => apart i v w \/ ~ agree (apart i) v w end.

Definition equivalent t u := forall i, agree (apart i) t u.

(** Agreement at each level below [n]. The paper's [≡ᵢ] is [equiv_below (S i)]. *)
Definition equiv_below n t u := forall i, i < n -> agree (apart i) t u.

(** Two stacks that treat every value alike. *)
Definition stacks_agree D π ρ :=
  forall o, observed o -> forall σ (v : value), reaches o D v (ssub σ π) <-> reaches o D v (ssub σ ρ).
Definition stack_equiv_below n π ρ := forall i, i < n -> stacks_agree (apart i) π ρ.
Definition stack_equiv π ρ := forall i, stacks_agree (apart i) π ρ.

End Definitions.

Infix "≡" := equivalent (at level 70).
Notation "t ≢ u" := (~ t ≡ u) (at level 70).

#[export] Hint Extern 0 (_ ≡ _) => reflexivity : core.
#[export] Hint Resolve convergence_observed : core.

Section Properties.
Context {observation : Observation}.

Ltac equivalence :=
  split; [intros ?; repeat intro; reflexivity | intros ? ? H; repeat intro; symmetry; now apply H |];
  intros ? ? ? H G; repeat intro; etransitivity; [apply H | apply G]; assumption.

#[export] Instance equiv_equivalence : Equivalence equivalent. Proof. equivalence. Qed.
#[export] Instance equiv_below_equivalence n : Equivalence (equiv_below n). Proof. equivalence. Qed.
#[export] Instance stack_equiv_equivalence : Equivalence stack_equiv. Proof. equivalence. Qed.
#[export] Instance stack_equiv_below_equivalence n : Equivalence (stack_equiv_below n). Proof. equivalence. Qed.

Lemma apart_spec n v w : apart n v w <-> ~ equiv_below n v w.
Proof.
  induction n as [| n IH]; simpl.
  - split; [easy |]. intros []; intros i; lia.
  - assert (equiv_below (S n) v w <-> equiv_below n v w /\ agree (apart n) v w); [| tauto].
    split; [intros H; split; [intros i ? |]; apply H; lia |].
    intros [H ?] i ?; destruct (Nat.eq_dec i n) as [-> |]; [assumption | apply H; lia].
Qed.

Lemma apart_monotone i j v w : i <= j -> apart i v w -> apart j v w.
Proof. induction 1; simpl; auto. Qed.

Lemma apart_iff_inequivalent (v w : value) : (exists i, apart i v w) <-> v ≢ w.
Proof.
  split.
  - intros [i H] E. apply apart_spec in H. apply H; intros j _; apply E.
  - intros H. apply not_all_ex_not in H as [i H]. exists (S i); now right.
Qed.

Lemma equiv_below_substitute n σ t u : equiv_below n t u -> equiv_below n (tsub σ t) (tsub σ u).
Proof. intros H i ? o ? τ π. rewrite !tsub_tsub. now apply H. Qed.

Lemma stack_equiv_below_substitute n σ π ρ : stack_equiv_below n π ρ -> stack_equiv_below n (ssub σ π) (ssub σ ρ).
Proof. intros H i ? o ? τ v. rewrite !ssub_ssub. now apply H. Qed.

#[export] Instance equiv_substitute σ : Proper (equivalent ==> equivalent) (tsub σ).
Proof. intros t u H i o ? τ π. rewrite !tsub_tsub. now apply H. Qed.

Lemma agree_reaches o D t u π : observed o -> agree D t u -> (reaches o D t π <-> reaches o D u π).
Proof. intros O H. specialize (H o O identity π). now rewrite !tsub_identity in H. Qed.

Lemma stacks_agree_reaches o D (v : value) π ρ :
  observed o -> stacks_agree D π ρ -> (reaches o D v π <-> reaches o D v ρ).
Proof. intros O H. specialize (H o O identity v). now rewrite !ssub_identity in H. Qed.

Lemma equiv_reaches o i t u π : observed o -> t ≡ u -> (reaches o (apart i) t π <-> reaches o (apart i) u π).
Proof. intros ? H. now apply agree_reaches, H. Qed.

(** The first lemma of the paper's section 3, in the form that is used. *)
Lemma equiv_by_reduction t u : (forall σ π, reduces (tsub σ t) π (tsub σ u) π) -> t ≡ u.
Proof. intros H i o _ σ π. apply reduces_reaches, H. Qed.

Lemma equiv_beta b (v : value) : App (Lam b) v ≡ b.[v].
Proof. apply equiv_by_reduction; intros. rewrite instantiate_value; simpl; eauto. Qed.

Lemma equiv_project L f l : In l L -> Proj (Rec L f) l ≡ f l.
Proof.
  intros; apply equiv_by_reduction; intros.
  eapply reduces_step; [now apply (step_project _ _ (fun l => vsub σ (f l))) | constructor].
Qed.

Lemma equiv_case c v L b d : In c L -> Case (Con c v) L b d ≡ (b c).[v].
Proof.
  intros; apply equiv_by_reduction; intros. rewrite instantiate_value.
  eapply reduces_step; [now apply (step_case _ _ _ _ (fun c => tsub (under_lam σ) (b c))) | constructor].
Qed.

Lemma equiv_default c v L b d : ~ In c L -> Case (Con c v) L b d ≡ d.
Proof. intros; apply equiv_by_reduction; simpl; eauto. Qed.

(** ** Processes, which are terms that ignore their stack *)

Lemma equiv_reduces t π u ρ : reduces t π u ρ -> t ∗ π ≡ u ∗ ρ.
Proof. intros H i o _ σ π'; simpl. rewrite !reaches_process. now apply reduces_reaches, reduces_substitute. Qed.

Lemma equiv_by_processes t u : (forall σ π, tsub σ t ∗ π ≡ tsub σ u ∗ π) -> t ≡ u.
Proof.
  intros H i o ? σ π. rewrite <- (reaches_process _ _ (tsub σ t) π π), <- (reaches_process _ _ (tsub σ u) π π).
  now apply equiv_reaches, H.
Qed.

Lemma process_app t u π : App t u ∗ π ≡ u ∗ Frame t π.
Proof. apply equiv_reduces; eauto. Qed.

Lemma process_frame (v : value) b π : v ∗ Frame (Lam b) π ≡ b.[v] ∗ π.
Proof. apply equiv_reduces; eauto. Qed.

Lemma process_save b π : Mu b ∗ π ≡ b.{π} ∗ π.
Proof. apply equiv_reduces; eauto. Qed.

Lemma process_restore t π ρ : (t ∗ π) ∗ ρ ≡ t ∗ π.
Proof. apply equiv_reduces; eauto. Qed.

End Properties.
