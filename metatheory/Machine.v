(** * The machine

    The paper's seven transitions, the test [unit] for [{}], and [δ]. A process [t ∗ π] is a term and a stack. *)

From Scissors Require Export Substitution.

(** Says on which pairs of values [δ] goes on. *)
Definition oracle := value -> value -> Prop.
Definition never : oracle := fun _ _ => False.
Definition always : oracle := fun _ _ => True.

(** [step never] is the paper's [≻]. *)
Inductive step (D : oracle) : term -> stack -> term -> stack -> Prop :=
| step_push t u π : step D (App t u) π u (Frame t π)
| step_swap (v : value) t π : step D v (Frame t π) t (Push v π)
| step_beta b v π : step D (Lam b) (Push v π) b.[v] π
| step_save b π : step D (Mu b) π b.{π} π
| step_restore t ρ π : step D (t ∗ ρ) π t ρ
| step_project L f l π : In l L -> step D (Proj (Rec L f) l) π (f l) π
| step_case c v L b d π : In c L -> step D (Case (Con c v) L b d) π (b c).[v] π
| step_default c v L b d π : ~ In c L -> step D (Case (Con c v) L b d) π d π
| step_unit f π : step D (Unit (Rec [] f)) π empty π
| step_delta v w π : D v w -> step D (Delta v w) π v π.

(** [≻*] *)
Inductive reduces : term -> stack -> term -> stack -> Prop :=
| reduces_done t π : reduces t π t π
| reduces_step t π u ρ t' π' : step never t π u ρ -> reduces u ρ t' π' -> reduces t π t' π'.

(** A value is used as what it is not. *)
Definition wrong t π :=
  match t, π with
  | Val (Lam _), _ | Case (Con _ _) _ _ _, _ | Unit (Rec [] _), _ => False
  | Proj (Rec L _) l, _ => ~ In l L
  | Val _, Push _ _ | Proj _ _, _ | Case _ _ _ _, _ | Unit _, _ => True
  | _, _ => False
  end.

(** What can be seen of a run. The paper looks only at whether it converges; safety needs the other two. *)
Inductive outcome := Converges | GoesWrong | PassesDelta.

Inductive shows (D : oracle) : outcome -> term -> stack -> Prop :=
| shows_final (v : value) a : shows D Converges v (SVar a)
| shows_wrong t π : wrong t π -> shows D GoesWrong t π
| shows_delta v w π : D v w -> shows D PassesDelta (Delta v w) π.

(** A [δ] does not hide what would go wrong after it. *)
Definition oracle_for o D := match o with GoesWrong => always | _ => D end.

Inductive reaches o D : term -> stack -> Prop :=
| reaches_now t π : shows D o t π -> reaches o D t π
| reaches_later t π u ρ : step (oracle_for o D) t π u ρ -> reaches o D u ρ -> reaches o D t π.

Notation converges := (reaches Converges).

#[export] Hint Constructors step reduces shows reaches : core.

Lemma step_deterministic D t π u ρ u' ρ' : step D t π u ρ -> step D t π u' ρ' -> u = u' /\ ρ = ρ'.
Proof. destruct 1; inversion 1; subst; tauto. Qed.

Lemma step_monotone (D E : oracle) t π u ρ : (forall v w, D v w -> E v w) -> step D t π u ρ -> step E t π u ρ.
Proof. destruct 2; auto. Qed.

Lemma step_not_wrong D t π u ρ : step D t π u ρ -> ~ wrong t π.
Proof. destruct 1; simpl; auto. now destruct v. Qed.

(** A process goes on, is final, or is wrong. *)
Lemma progress t π : (exists u ρ, step always t π u ρ) \/ (exists (v : value) a, t = v /\ π = SVar a) \/ wrong t π.
Proof.
  destruct t as [v | | | | [| | | L f] l | [| | c v |] L b d | [| | | [|] f] |]; simpl; eauto.
  - destruct v, π; eauto 6.
  - destruct (classic (In l L)); eauto.
  - destruct (classic (In c L)); eauto.
  - left; do 2 eexists; now constructor.
Qed.

Lemma converges_monotone (D E : oracle) t π : (forall v w, D v w -> E v w) -> converges D t π -> converges E t π.
Proof. induction 2 as [? ? now |]; [inversion now |]; eauto using step_monotone. Qed.

Lemma step_reaches o D t π u ρ : step never t π u ρ -> (reaches o D t π <-> reaches o D u ρ).
Proof.
  intros H. assert (G : step (oracle_for o D) t π u ρ) by now apply (step_monotone never). split; [| eauto].
  destruct 1 as [t π [| ? ? W |] | t π u' ρ' G']; [inversion H | now apply step_not_wrong in H | now inversion H |].
  now destruct (step_deterministic _ _ _ _ _ _ _ G G') as [-> ->].
Qed.

Lemma reduces_reaches o D t π u ρ : reduces t π u ρ -> (reaches o D t π <-> reaches o D u ρ).
Proof. induction 1 as [| ? ? ? ? ? ? H _ <-]; [reflexivity | now apply step_reaches]. Qed.

(** [≻] is kept by substitution. A transition of [δ] is not, in general: a substitution can make values equivalent. *)
Lemma step_substitute (D : oracle) σ t π u ρ : (forall v w, D v w -> D (vsub σ v) (vsub σ w)) ->
  step D t π u ρ -> step D (tsub σ t) (ssub σ π) (tsub σ u) (ssub σ ρ).
Proof.
  destruct 2; rewrite ?instantiate_value, ?instantiate_stack; simpl; auto.
  - now apply (step_project _ _ (fun l => vsub σ (f l))).
  - now apply (step_case _ _ _ _ (fun c => tsub (under_lam σ) (b c))).
Qed.

Lemma reduces_substitute σ t π u ρ : reduces t π u ρ -> reduces (tsub σ t) (ssub σ π) (tsub σ u) (ssub σ ρ).
Proof. induction 1; eauto using step_substitute. Qed.

Lemma reaches_when_wrong o D t π : wrong t π -> (reaches o D t π <-> o = GoesWrong).
Proof.
  intros W; split; [| intros ->; auto]. destruct 1 as [t π [v | |] | ? ? ? ? H]; [now destruct v | easy .. |].
  now apply step_not_wrong in H.
Qed.

Lemma reaches_stuck o D π : reaches o D stuck π <-> o = GoesWrong.
Proof. now apply reaches_when_wrong. Qed.

(** A value that faces [[λx. b]π] is given to [b]. *)
Lemma reaches_frame o D (v : value) b π : reaches o D v (Frame (Lam b) π) <-> reaches o D b.[v] π.
Proof. apply reduces_reaches; eauto. Qed.

Lemma reaches_app o D t u π : reaches o D (App t u) π <-> reaches o D u (Frame t π).
Proof. now apply step_reaches. Qed.

Lemma reaches_process o D t π ρ : reaches o D (t ∗ π) ρ <-> reaches o D t π.
Proof. now apply step_reaches. Qed.

Lemma reaches_case o D v L b d π : reaches o D (Case v L b d) π <->
  match v with Con c w => reaches o D (if in_dec Nat.eq_dec c L then (b c).[w] else d) π | _ => o = GoesWrong end.
Proof. destruct v; try now apply reaches_when_wrong. destruct in_dec; apply step_reaches; auto. Qed.
