(** * [≡] is a congruence

    The paper shows that equivalent terms can be exchanged where they mention no bound variable. This is the same under
    binders, and for stacks, by Howe's method: [similar] is built to be a congruence that holds [≡], and is shown to be
    no larger. The proof goes by induction on the level, since [δ] must not tell similar values apart. *)

From Scissors Require Export Equivalence.

Definition same_names (L M : list name) := forall l, In l L <-> In l M.

Lemma same_names_refl L : same_names L L. Proof. easy. Qed.
Lemma same_names_sym L M : same_names L M -> same_names M L. Proof. intros H l; now symmetry. Qed.
#[export] Hint Resolve same_names_refl : core.

Section Congruence.
Context {observation : Observation}.

Section Howe.
  Variable n : nat.
  Notation "t ≃ u" := (equiv_below n t u) (at level 70).
  Notation "π ≈ ρ" := (stack_equiv_below n π ρ) (at level 70).

  (** The left side has parts that are similar to those of something that is equivalent to the right side. *)
  Inductive similar_value : value -> value -> Prop :=
  | similar_var x (r : value) : Var x ≃ r -> similar_value (Var x) r
  | similar_lam b b' (r : value) : similar b b' -> Lam b' ≃ r -> similar_value (Lam b) r
  | similar_con c v v' (r : value) : similar_value v v' -> Con c v' ≃ r -> similar_value (Con c v) r
  | similar_rec L L' f f' (r : value) :
      same_names L L' -> (forall l, In l L -> similar_value (f l) (f' l)) -> Rec L' f' ≃ r -> similar_value (Rec L f) r
  with similar : term -> term -> Prop :=
  | similar_val v v' r : similar_value v v' -> v' ≃ r -> similar v r
  | similar_app t t' u u' r : similar t t' -> similar u u' -> App t' u' ≃ r -> similar (App t u) r
  | similar_mu b b' r : similar b b' -> Mu b' ≃ r -> similar (Mu b) r
  | similar_proc t t' π π' r : similar t t' -> similar_stack π π' -> Proc t' π' ≃ r -> similar (Proc t π) r
  | similar_proj v v' l r : similar_value v v' -> Proj v' l ≃ r -> similar (Proj v l) r
  | similar_case v v' L b b' d d' r :
      similar_value v v' -> (forall c, In c L -> similar (b c) (b' c)) -> similar d d' -> Case v' L b' d' ≃ r ->
      similar (Case v L b d) r
  | similar_unit v v' r : similar_value v v' -> Unit v' ≃ r -> similar (Unit v) r
  | similar_delta v v' w w' r : similar_value v v' -> similar_value w w' -> Delta v' w' ≃ r -> similar (Delta v w) r
  with similar_stack : stack -> stack -> Prop :=
  | similar_svar a r : SVar a ≈ r -> similar_stack (SVar a) r
  | similar_push v v' π π' r : similar_value v v' -> similar_stack π π' -> Push v' π' ≈ r -> similar_stack (Push v π) r
  | similar_frame t t' π π' r : similar t t' -> similar_stack π π' -> Frame t' π' ≈ r -> similar_stack (Frame t π) r.

  Scheme similar_value_mind := Minimality for similar_value Sort Prop
  with similar_mind := Minimality for similar Sort Prop
  with similar_stack_mind := Minimality for similar_stack Sort Prop.
  Combined Scheme similarity_ind from similar_value_mind, similar_mind, similar_stack_mind.

  Lemma similar_refl :
    (forall v, similar_value v v) /\ (forall t, similar t t) /\ (forall π, similar_stack π π).
  Proof. apply syntax_ind; intros; econstructor; try reflexivity; auto. Qed.

  Lemma similar_value_then v (w r : value) : similar_value v w -> w ≃ r -> similar_value v r.
  Proof. destruct 1; intros; econstructor; try (etransitivity; eassumption); eassumption. Qed.

  Lemma similar_then t u r : similar t u -> u ≃ r -> similar t r.
  Proof. destruct 1; intros; econstructor; try (etransitivity; eassumption); eassumption. Qed.

  Lemma similar_stack_then π ρ r : similar_stack π ρ -> ρ ≈ r -> similar_stack π r.
  Proof. destruct 1; intros; econstructor; try (etransitivity; eassumption); eassumption. Qed.

  Lemma equiv_similar_value (v w : value) : v ≃ w -> similar_value v w.
  Proof. apply similar_value_then, similar_refl. Qed.

  Lemma equiv_similar t u : t ≃ u -> similar t u.
  Proof. apply similar_then, similar_refl. Qed.

  Lemma equiv_similar_stack π ρ : π ≈ ρ -> similar_stack π ρ.
  Proof. apply similar_stack_then, similar_refl. Qed.

  (** ** Similarity is kept by similar substitutions *)

  Definition similar_substitution σ τ :=
    (forall x, similar_value (values σ x) (values τ x)) /\ (forall a, similar_stack (stacks σ a) (stacks τ a)).

  Lemma substitutive_if (P : substitution -> substitution -> Prop) :
    (forall σ τ, P σ τ -> similar_substitution σ τ) ->
    (forall σ τ, P σ τ -> P (under_lam σ) (under_lam τ)) ->
    (forall σ τ, P σ τ -> P (under_mu σ) (under_mu τ)) ->
    (forall v w, similar_value v w -> forall σ τ, P σ τ -> similar_value (vsub σ v) (vsub τ w)) /\
    (forall t u, similar t u -> forall σ τ, P σ τ -> similar (tsub σ t) (tsub τ u)) /\
    (forall π ρ, similar_stack π ρ -> forall σ τ, P σ τ -> similar_stack (ssub σ π) (ssub τ ρ)).
  Proof.
    intros pointwise lam mu; apply similarity_ind; intros;
      match goal with
      | H : _ ≃ _ |- _ => apply (equiv_below_substitute _ τ) in H; simpl in H
      | H : _ ≈ _ |- _ => apply (stack_equiv_below_substitute _ τ) in H; simpl in H
      end; simpl; try solve [econstructor; try eassumption; simpl; auto].
    - eapply similar_value_then; [now apply (pointwise σ τ) | assumption].
    - eapply similar_stack_then; [now apply (pointwise σ τ) | assumption].
  Qed.

  Lemma similar_substitution_refl σ : similar_substitution σ σ.
  Proof. split; intro; apply similar_refl. Qed.

  Lemma similar_substitute t u σ τ : similar t u -> similar_substitution σ τ -> similar (tsub σ t) (tsub τ u).
  Proof.
    destruct (substitutive_if eq) as (V & _ & K); try (intros ? ? <-; auto using similar_substitution_refl).
    intros; apply (substitutive_if similar_substitution); auto; intros σ' τ' [? ?];
      rewrite ?under_lam_spec, ?under_mu_spec; split; intros [| x]; simpl; auto; apply similar_refl.
  Qed.

  Lemma similar_instantiate b b' v v' : similar b b' -> similar_value v v' -> similar b.[v] b'.[v'].
  Proof. intros; apply similar_substitute; auto. split; intros [| x]; simpl; auto; apply similar_refl. Qed.

  Lemma similar_instantiate_stack b b' π π' : similar b b' -> similar_stack π π' -> similar b.{π} b'.{π'}.
  Proof. intros; apply similar_substitute; auto. split; intros [| x]; simpl; auto; apply similar_refl. Qed.

  (** ** Similar processes converge together *)

  Section Simulation.
    Variables (i : nat) (o : outcome).
    Hypothesis seen : observed o.
    Hypothesis level : i < n.
    Hypothesis lower_levels : forall v w, similar_value v w -> equiv_below i v w.
    Notation "t ⇓ π" := (reaches o (apart i) t π) (at level 70).

    Lemma exchange_term t u π : t ≃ u -> t ⇓ π -> u ⇓ π.
    Proof. intros H; apply (agree_reaches _ _ _ _ _ seen (H i level)). Qed.

    Lemma exchange_stack (v : value) π ρ : π ≈ ρ -> v ⇓ π -> v ⇓ ρ.
    Proof. intros H; apply (stacks_agree_reaches _ _ _ _ _ seen (H i level)). Qed.

    (** The paper's theorem for values: the stack [[λx. b]π] does the substitution. *)
    Lemma exchange_value b (v w : value) π : v ≃ w -> b.[v] ⇓ π -> b.[w] ⇓ π.
    Proof. rewrite <- !reaches_frame. apply exchange_term. Qed.

    Lemma exchange_scrutinee (v w : value) L b d π : v ≃ w -> Case v L b d ⇓ π -> Case w L b d ⇓ π.
    Proof.
      intros H. generalize (exchange_value (Case (Var 0) L (fun c => tsub (under_lam fresh_value) (b c)) ↑d) v w π H).
      assert (same : forall v, (fun c => tsub (under_lam (v .: identity)) (tsub (under_lam fresh_value) (b c))) = b).
      { intro; extensionality c. now simplify. }
      simpl; rewrite !same. now simplify.
    Qed.

    Ltac invert H := inversion_clear H.
    Ltac exchange := eapply exchange_term; [eassumption |].
    Local Hint Extern 0 (_ ≃ _) => reflexivity : core.
    Local Hint Extern 0 (_ ≈ _) => reflexivity : core.

    Lemma similar_apart v v' w w' : similar_value v v' -> similar_value w w' -> apart i v w -> apart i v' w'.
    Proof. intros V%lower_levels W%lower_levels. rewrite !apart_spec. now rewrite V, W. Qed.

    Lemma similar_wrong t π u ρ : o = GoesWrong -> wrong t π -> similar t u -> similar_stack π ρ -> u ⇓ ρ.
    Proof.
      intros E W T K. assert (now : forall t π, wrong t π -> t ⇓ π) by (intros; rewrite E; auto).
      destruct T as [v v' ? V | | | | v v' l ? V | v v' ? ? ? ? ? ? V | v v' ? V |]; try easy; exchange.
      - destruct V, K; try easy; exchange; (eapply exchange_stack; [eassumption |]); now apply now.
      - destruct V as [| | | L L' ? ? ? same]; (eapply (exchange_value (Proj (Var 0) l)); [eassumption |]);
          apply now; simpl; trivial. now rewrite <- (same l).
      - destruct V; try easy; (eapply exchange_scrutinee; [eassumption |]); now apply now.
      - destruct V as [| | | L L' ? ? ? same]; (eapply (exchange_value (Unit (Var 0))); [eassumption |]);
          apply now; simpl; trivial. destruct L as [| l L], L'; trivial. now apply (same l); left.
    Qed.

    Lemma simulation t π : t ⇓ π -> forall u ρ, similar t u -> similar_stack π ρ -> u ⇓ ρ.
    Proof.
      induction 1 as [t π now | t π t' π' transition _ IH]; intros r ρ T K.
      { remember o as o' eqn:E in now; destruct now; [| eauto using similar_wrong |]; invert T; exchange.
        - invert K. eapply exchange_stack; [eassumption |]. rewrite <- E; auto.
        - rewrite <- E; eauto using similar_apart. }
      destruct transition; invert T; exchange;
        try match goal with V : similar_value (_ _) _ |- _ => invert V end.
      - eauto using similar_frame.
      - invert K. eapply exchange_stack; eauto using similar_push.
      - invert K. exchange. eapply exchange_stack; eauto using similar_instantiate.
      - eauto using similar_instantiate_stack.
      - eauto.
      - eapply (exchange_value (Proj (Var 0) l)); [eassumption |]; simpl.
        eapply reaches_later; [apply step_project; firstorder |]. eauto using similar_val.
      - eapply exchange_scrutinee; [eassumption |].
        eapply reaches_later; [now apply step_case | auto using similar_instantiate].
      - eapply exchange_scrutinee; eauto.
      - eapply (exchange_value (Unit (Var 0))); [eassumption |]; simpl.
        assert (same : same_names [] L') by assumption.
        destruct L' as [| l L']; [| destruct (proj2 (same l)); now left].
        eapply reaches_later; [constructor |]. apply IH; [apply similar_refl | assumption].
      - eapply reaches_later; [constructor | eauto using similar_val].
        destruct o; simpl in *; eauto using similar_apart.
    Qed.
  End Simulation.

  (** If similarity is sound in one direction, it is in both: equivalent parts are similar either way round. *)
  Lemma similar_equiv_if :
    (forall t u, similar t u -> similar u t -> t ≃ u) ->
    (forall π ρ, similar_stack π ρ -> similar_stack ρ π -> π ≈ ρ) ->
    (forall v w, similar_value v w -> v ≃ w) /\ (forall t u, similar t u -> t ≃ u) /\
    (forall π ρ, similar_stack π ρ -> π ≈ ρ).
  Proof.
    intros terms stacks.
    assert (values : forall v w, similar_value v w -> similar_value w v -> v ≃ w).
    { intros; apply terms; econstructor; eauto; reflexivity. }
    apply similarity_ind; intros; (etransitivity; [| eassumption]); try easy;
      first [apply values | apply terms | apply stacks]; econstructor; try reflexivity; auto using same_names_sym;
      intros; first [apply equiv_similar_value | apply equiv_similar | apply equiv_similar_stack];
      auto; symmetry; auto.
    now apply H1, H.
  Qed.
End Howe.

Lemma similar_weaken n :
  (forall v w, similar_value (S n) v w -> similar_value n v w) /\
  (forall t u, similar (S n) t u -> similar n t u) /\
  (forall π ρ, similar_stack (S n) π ρ -> similar_stack n π ρ).
Proof. apply similarity_ind; intros; econstructor; eauto; intros i ?; auto. Qed.

Theorem similar_equiv n :
  (forall v w, similar_value n v w -> equiv_below n v w) /\ (forall t u, similar n t u -> equiv_below n t u) /\
  (forall π ρ, similar_stack n π ρ -> stack_equiv_below n π ρ).
Proof.
  induction n as [| n (V & T & K)]; [repeat split; lia |].
  destruct (similar_weaken n) as (V' & T' & K').
  assert (top := fun o seen => simulation (S n) n o seen (le_n _) (fun v w H => V v w (V' v w H))).
  apply similar_equiv_if.
  - intros t u ? ? i ?. destruct (Nat.eq_dec i n) as [-> |]; [| apply T; auto; lia].
    intros o seen σ π; split; intros C; apply (top o seen _ _ C);
      try apply similar_refl; auto using similar_substitute, similar_substitution_refl.
  - intros π ρ ? ? i ?. destruct (Nat.eq_dec i n) as [-> |]; [| apply K; auto; lia].
    intros o seen σ v; split; intros C; apply (top o seen _ _ C); try apply similar_refl;
      apply (substitutive_if (S n) eq); auto; intros ? ? <-; auto using similar_substitution_refl.
Qed.

(** ** The theorem, for each way to build a term *)

Ltac by_similarity :=
  intros level; eapply (proj1 (proj2 (similar_equiv (S level)))); [| constructor].
Ltac parts :=
  intros; first [apply equiv_similar_value | apply equiv_similar | apply equiv_similar_stack]; intros ? _;
  match goal with H : _ |- _ => now apply H end.
Ltac congruent_term := by_similarity; econstructor; try reflexivity; try assumption; parts.
Ltac congruent_value :=
  by_similarity; econstructor; [| reflexivity]; econstructor; try reflexivity; try assumption; parts.

Theorem equiv_lam b b' : b ≡ b' -> Lam b ≡ Lam b'.
Proof. intro; congruent_value. Qed.

Theorem equiv_con c (v w : value) : v ≡ w -> Con c v ≡ Con c w.
Proof. intro; congruent_value. Qed.

Theorem equiv_rec L M (f g : name -> value) : same_names L M -> (forall l, In l L -> f l ≡ g l) -> Rec L f ≡ Rec M g.
Proof. do 2 intro; congruent_value. Qed.

#[export] Instance equiv_app : Proper (equivalent ==> equivalent ==> equivalent) App.
Proof. do 6 intro; congruent_term. Qed.

#[export] Instance equiv_mu : Proper (equivalent ==> equivalent) Mu.
Proof. do 3 intro; congruent_term. Qed.

#[export] Instance equiv_proc : Proper (equivalent ==> stack_equiv ==> equivalent) Proc.
Proof. do 6 intro; congruent_term. Qed.

Theorem equiv_proj (v w : value) l : v ≡ w -> Proj v l ≡ Proj w l.
Proof. intro; congruent_term. Qed.

Theorem equiv_cases (v w : value) L b b' d d' :
  v ≡ w -> (forall c, In c L -> b c ≡ b' c) -> d ≡ d' -> Case v L b d ≡ Case w L b' d'.
Proof. do 3 intro; congruent_term. Qed.

Theorem equiv_unit (v w : value) : v ≡ w -> Unit v ≡ Unit w.
Proof. intro; congruent_term. Qed.

Theorem equiv_delta (v v' w w' : value) : v ≡ v' -> w ≡ w' -> Delta v w ≡ Delta v' w'.
Proof. do 2 intro; congruent_term. Qed.

Theorem equiv_push (v w : value) π ρ : v ≡ w -> stack_equiv π ρ -> stack_equiv (Push v π) (Push w ρ).
Proof.
  intros ? ? i. apply (proj2 (proj2 (similar_equiv (S i)))); [| constructor]. econstructor; try reflexivity; parts.
Qed.

Theorem equiv_frame t u π ρ : t ≡ u -> stack_equiv π ρ -> stack_equiv (Frame t π) (Frame u ρ).
Proof.
  intros ? ? i. apply (proj2 (proj2 (similar_equiv (S i)))); [| constructor]. econstructor; try reflexivity; parts.
Qed.

Theorem equiv_instantiate b (v w : value) : v ≡ w -> b.[v] ≡ b.[w].
Proof. intros H. now rewrite <- !equiv_beta, H. Qed.

(** Stacks that treat every value alike cannot be told apart, even by a term that captures them. *)
Theorem equiv_instantiate_stack b π ρ : stack_equiv π ρ -> b.{π} ≡ b.{ρ}.
Proof. intro; by_similarity. apply similar_instantiate_stack; [apply similar_refl | parts]. Qed.

End Congruence.
