(** * Control that cannot escape

    A classical term is total if no stack can leave it in its result, and none can enter it by a hypothesis.

    Take a stack variable [α] that occurs in nothing at hand, and cut each predicate variable down to the values that do
    not mention [α]. The hypotheses still hold, and now the values of the result type do not mention [α]. As in the
    paper's safety theorem, take for the pole the processes that give such a value to [α]. Then [t ∗ α ≡ v ∗ α], and
    any stack can be put for [α]. *)

From Scissors Require Export Fixpoints.

Section Escape.
Context {observation : Observation}.

(** ** Terms that do not mention a stack variable *)

Definition replace_stack α π := {| values := Var; stacks := update SVar α π |}.

(** Up to [≡]: what is put for [α] makes no difference. *)
Definition avoids α t := forall π, tsub (replace_stack α π) t ≡ t.

#[export] Instance avoids_proper α : Proper (equivalent ==> iff) (avoids α).
Proof. intros t u E. unfold avoids. now setoid_rewrite E. Qed.

Lemma ultimately_avoids t : ultimately (fun α => avoids α t).
Proof.
  apply (ultimately_then (proj1 (proj2 finitely_many_variables) t)); intros α H π.
  rewrite <- (tsub_identity t) at 2. apply H; split; [reflexivity |]. apply update_other; lia.
Qed.

Lemma avoids_app α t u : avoids α t -> avoids α u -> avoids α (App t u).
Proof. intros T U π. apply equiv_app; [apply T | apply U]. Qed.

Lemma avoids_con α c (v : value) : avoids α (Con c v) <-> avoids α v.
Proof.
  split; intros H π; [| apply equiv_con, H]. specialize (H π). now apply equiv_con_inv in H as (? & [= <-] & ?).
Qed.

Lemma avoids_rec α L (f : name -> value) : avoids α (Rec L f) <-> forall l, In l L -> avoids α (f l).
Proof.
  split; [intros H l I π | intros H π; apply equiv_rec; [easy | intros l I; now apply H]].
  specialize (H π). apply equiv_rec_inv in H as (? & ? & [= <- <-] & _ & H). now apply H.
Qed.

Lemma equiv_at_fresh_stack α t u : avoids α t -> avoids α u -> t ∗ SVar α ≡ u ∗ SVar α -> t ≡ u.
Proof.
  intros T U H. apply equiv_by_processes; intros σ π.
  set (τ := {| values := values σ; stacks := update (stacks σ) α π |}).
  (* Both [σ] and [τ] act on the terms as they do once another variable has been put for [α]. *)
  assert (same : forall s, avoids α s -> tsub σ s ≡ tsub τ s).
  { intros s A. rewrite <- (A (SVar (S α))), !tsub_tsub.
    replace (_ >> τ) with (replace_stack α (SVar (S α)) >> σ); [reflexivity |].
    apply substitution_ext; intros a; simpl; [reflexivity |]. unfold update.
    destruct (Nat.eq_dec a α); cbn [ssub stacks τ]; rewrite update_other; auto. }
  rewrite (same t T), (same u U). apply (equiv_substitute τ) in H; simpl in H. now rewrite update_same in H.
Qed.

(** ** The pole *)

Section Delimiting.
  Variables (α β : nat) (A : formula).

  (** The second part is there only so that the paper's [↓] holds. *)
  Definition delimited p :=
    (exists v : value, A v /\ p ≡ v ∗ SVar α) \/ (exists v w : value, v ≢ w /\ p ≡ Delta v w ∗ SVar β).

  #[program] Definition delimiting : Pole := {| pole := delimited; exit := SVar β |}.
  Next Obligation. intros p q E. unfold delimited. now setoid_rewrite E. Qed.
  Next Obligation.
    split; [intros H | right; eauto]. apply (ends_delta v w (SVar β)).
    destruct H as [(u & _ & ->) | (u & u' & ? & ->)]; [| apply ends_delta]; auto using ends_value.
  Qed.
End Delimiting.

(** A process that ends at [β] mentions [β]. *)
Lemma delta_mentions β (v w : value) : v ≢ w -> ~ avoids β (Delta v w ∗ SVar β).
Proof.
  intros ? A. assert (E : ends (Delta v w ∗ SVar β)) by (apply ends_delta; auto using ends_value).
  rewrite <- (A (Frame stuck (SVar 0))) in E; simpl in E. rewrite update_same in E.
  apply ends_delta in E as [_ E%reaches_process].
  rewrite (step_reaches _ _ _ _ _ _ (step_swap _ _ _ _)) in E. now apply reaches_stuck in E.
Qed.

Theorem delimit α t (A : formula) :
  avoids α t -> (forall v, A v -> avoids α v) -> (forall model : Model, has Classical t A) -> total t A.
Proof.
  intros T V H. destruct (ultimately_avoids (t ∗ SVar α)) as [β B].
  destruct (H (lenient (delimiting α β A)) (SVar α)) as [(v & ? & E) | (v & w & apart & E)].
  - left; eauto.
  - exists v; eauto using equiv_at_fresh_stack.
  - destruct (delta_mentions β v w apart). rewrite <- E; auto.
Qed.

(** ** Which types let no stack out, and which let none in

    Each relates a formula to the same formula with its predicate variables cut down. There is a lemma for each
    production of the kernel's two grammars. None of these formulas depends on the pole. *)

Section Grammar.
  Variable α : nat.

  #[program] Definition cut (X : formula) : formula := {| holds v := X v /\ avoids α v |}.
  Next Obligation. split; [eauto using holds_equiv | now rewrite <- H]. Qed.

  Definition outward (A A' : formula) := forall v, A' v -> A v /\ avoids α v.
  Definition inward (A A' : formula) := forall v, A v -> avoids α v -> A' v.

  Lemma outward_variable X : outward X (cut X).
  Proof. now red. Qed.

  Lemma outward_bottom : outward bottom bottom.
  Proof. easy. Qed.

  Lemma outward_fields L A A' : (forall l, In l L -> outward (A l) (A' l)) -> outward (fields L A) (fields L A').
  Proof.
    intros H v (M & f & -> & same & ?). split.
    - exists M, f; repeat (split; [easy |]). intros l I; apply (H l); auto.
    - apply avoids_rec; intros l I%same. apply (H l); auto.
  Qed.

  Lemma outward_variant L A A' : (forall c, In c L -> outward (A c) (A' c)) -> outward (variant L A) (variant L A').
  Proof. intros H v (c & w & -> & I & []%(H c I)). split; [now exists c, w | now apply avoids_con]. Qed.

  Lemma outward_member t A A' : outward A A' -> outward (member t A) (member t A').
  Proof. now intros H v [? []%H]. Qed.

  Lemma outward_restrict A A' Q : outward A A' -> outward (restrict A Q) (restrict A' Q).
  Proof. now intros H v [? []%H]. Qed.

  Lemma outward_some {X} (A A' : X -> formula) : (forall x, outward (A x) (A' x)) -> outward (some A) (some A').
  Proof. intros H v [x []%H]. split; [now exists x | assumption]. Qed.

  Lemma outward_all {X} (A A' : X -> formula) :
    inhabited X -> (forall x, outward (A x) (A' x)) -> outward (all A) (all A').
  Proof. intros [x] H v ?. split; [intros y; now apply (H y) | now apply (H x)]. Qed.

  (** Not so a greatest fixpoint, which at the least size holds every value. *)
  Lemma outward_mu F F' s :
    (forall X X', (forall i, outward (X i) (X' i)) -> forall i, outward (F X i) (F' X' i)) ->
    forall i, outward (mu F s i) (mu F' s i).
  Proof.
    intros body. induction s as [s IH] using (well_founded_ind smaller_well_founded).
    intros i v (r & R & []%(body _ _ (IH r R)))%mu_spec. split; [apply mu_spec |]; eauto.
  Qed.

  Lemma inward_variable X : inward X (cut X).
  Proof. now split. Qed.

  (** For [⊤], [⊥], and any formula with no free predicate variable and only total arrows. *)
  Lemma inward_same A : inward A A.
  Proof. now red. Qed.

  Lemma total_arrow_same M N A B : arrow (model := M) A Total B = arrow (model := N) A Total B.
  Proof. apply formula_ext; intros f F; exact F. Qed.

  Lemma inward_fields L A A' : (forall l, In l L -> inward (A l) (A' l)) -> inward (fields L A) (fields L A').
  Proof.
    intros H v (M & f & -> & same & ?) V. rewrite avoids_rec in V. exists M, f; repeat (split; [easy |]).
    intros l I. apply (H l), V, same; auto.
  Qed.

  Lemma inward_variant L A A' : (forall c, In c L -> inward (A c) (A' c)) -> inward (variant L A) (variant L A').
  Proof. intros H v (c & w & -> & I & ?) ?%avoids_con. exists c, w; repeat split; auto. now apply (H c). Qed.

  Lemma inward_member t A A' : inward A A' -> inward (member t A) (member t A').
  Proof. intros H v [] ?; split; auto. Qed.

  Lemma inward_restrict A A' Q : inward A A' -> inward (restrict A Q) (restrict A' Q).
  Proof. intros H v [] ?; split; auto. Qed.

  Lemma inward_some {X} (A A' : X -> formula) : (forall x, inward (A x) (A' x)) -> inward (some A) (some A').
  Proof. intros H v [x ?] ?. exists x; now apply H. Qed.

  Lemma inward_all {X} (A A' : X -> formula) : (forall x, inward (A x) (A' x)) -> inward (all A) (all A').
  Proof. intros H v ? ? x. now apply H. Qed.

  Lemma inward_total t A A' : inward A A' -> avoids α t -> total t A -> total t A'.
  Proof. intros H T (v & E & ?). rewrite E in T. exists v; auto. Qed.

  (** Only for [→]. It is the same at every pole. *)
  Lemma inward_arrow M N A A' B B' :
    outward A A' -> inward B B' -> inward (arrow (model := M) A Total B) (arrow (model := N) A' Total B').
  Proof.
    intros O I f [? H] ?. split; [assumption |]. intros v []%O. apply (inward_total _ B), H; auto using avoids_app.
  Qed.

  Lemma inward_fixpoints F F' s :
    (forall X X', (forall i, inward (X i) (X' i)) -> forall i, inward (F X i) (F' X' i)) ->
    (forall i, inward (mu F s i) (mu F' s i)) /\ (forall i, inward (nu F s i) (nu F' s i)).
  Proof.
    intros body. induction s as [s IH] using (well_founded_ind smaller_well_founded).
    split; intros i v; rewrite ?mu_spec, ?nu_spec.
    - intros (r & R & ?) ?. exists r; split; [assumption |]. now apply (body _ _ (proj1 (IH r R))).
    - intros ? ? r R. apply (body _ _ (proj2 (IH r R))); auto.
  Qed.
End Grammar.

(** ** The rule

    The outer facts that the premise uses are [subject j : B j], about finitely many terms. The premise is derived for
    any meaning of the predicate variables and in any model, and so for those that are cut down at [α]. *)
Lemma Rule_Delimit {J} e t A A' (subject : J -> term) subjects B B' :
  (forall α, outward α A (A' α)) ->
  (forall j, In (subject j) subjects /\ total (subject j) (B j) /\ forall α model, inward α (B j) (B' j α model)) ->
  (forall α (model : Model), (forall j, total (subject j) (B' j α model)) -> has e t (A' α)) -> within e Classical ->
  total t A.
Proof.
  intros out facts premise effect.
  assert (ultimately (fun α => forall u, In u (t :: subjects) -> avoids α u)) as [α fresh].
  { apply ultimately_all, ultimately_avoids. }
  specialize (fresh α (le_n α)).
  destruct (delimit α t (A' α)) as (v & ? & []%out); [intuition | apply out | | now exists v].
  intros model. apply (weaken _ _ _ _ effect), premise. intros j. destruct (facts j) as (? & ? & ?).
  apply (inward_total α _ (B j)); intuition.
Qed.

End Escape.
