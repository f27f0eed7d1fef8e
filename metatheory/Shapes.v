(** * Equivalent values are built alike

    The inequivalences of the paper's section 3: a stack can tell a constructor, a record and a λ from each other, and
    can take out a component. *)

From Scissors Require Export Binders.

Section Shapes.
Context {observation : Observation}.

(** If [b] converges on [v], it has a transition on any equivalent [w]. *)
Lemma passes_test b (v w : value) : v ≡ w -> converges never b.[v] (SVar 0) -> converges never b.[w] (SVar 0).
Proof. intros H. apply (equiv_reaches _ 0 _ _ _ convergence_observed (equiv_instantiate b _ _ (symmetry H))). Qed.

Ltac transition H := inversion H as [? ? first | ? ? ? ? first rest]; inversion first; subst.

Theorem equiv_con_inv c v (w : value) : Con c v ≡ w -> exists v', w = Con c v' /\ v ≡ v'.
Proof.
  intros H. set (payload := Case (Var 0) [c] (fun _ => Var 0) stuck).
  assert (C : converges never payload.[w] (SVar 0)).
  { apply (passes_test _ _ _ H); simpl. eapply reaches_later; [apply step_case; now left | simpl; auto]. }
  simpl in C; transition C; [| now apply reaches_stuck in rest].
  assert (c0 = c) as -> by (simpl in *; intuition). eexists; split; [reflexivity |].
  apply (equiv_instantiate payload) in H; simpl in H. now rewrite !equiv_case in H by now left.
Qed.

Lemma equiv_rec_field L f l (w : value) : Rec L f ≡ w -> In l L -> exists M g, w = Rec M g /\ In l M.
Proof.
  intros H ?. assert (C : converges never (Proj (Var 0) l).[w] (SVar 0)) by (apply (passes_test _ _ _ H); simpl; eauto).
  simpl in C; transition C; eauto.
Qed.

Theorem equiv_rec_inv L f (w : value) :
  Rec L f ≡ w -> exists M g, w = Rec M g /\ same_names L M /\ forall l, In l L -> f l ≡ g l.
Proof.
  intros H. assert (exists M g, w = Rec M g) as (M & g & ->).
  { destruct L as [| l L]; [| destruct (equiv_rec_field _ _ l _ H) as (M & g & -> & _); simpl; eauto].
    assert (C : converges never (Unit (Var 0)).[w] (SVar 0)) by (apply (passes_test _ _ _ H); simpl; eauto).
    simpl in C; transition C; eauto. }
  assert (same : same_names L M).
  { split; intros I; [apply (equiv_rec_field _ _ _ _ H) in I | apply (equiv_rec_field _ _ _ _ (symmetry H)) in I];
      destruct I as (? & ? & [= -> ->] & ?); assumption. }
  exists M, g; split; [reflexivity | split; [assumption |]]. intros l I.
  apply (equiv_proj _ _ l) in H. now rewrite !equiv_project in H by firstorder.
Qed.

Theorem equiv_lam_inv (v w : value) : v ≡ w -> is_lam v -> is_lam w.
Proof.
  intros H [b ->]; symmetry in H. destruct w as [x | b' | c w | L f].
  - apply (equiv_substitute {| values _ := empty; stacks := SVar |}) in H; simpl in H.
    now apply equiv_rec_inv in H as (? & ? & ? & _).
  - now exists b'.
  - now apply equiv_con_inv in H as (? & ? & _).
  - now apply equiv_rec_inv in H as (? & ? & ? & _).
Qed.

(** [t] is equivalent to a component of a value that is equivalent to [u]. *)
Inductive inside (t u : term) : Prop :=
| inside_con c (v : value) : u ≡ Con c v -> t ≡ v -> inside t u
| inside_rec L (f : name -> value) l : u ≡ Rec L f -> In l L -> t ≡ f l -> inside t u.

(** Above its λs a value is a finite tree, and equivalent values have the same tree. *)
Theorem inside_well_founded : well_founded inside.
Proof.
  assert (of_value : forall (v : value) u, u ≡ v -> Acc inside u).
  { induction v as [x | b | c v IH | L f IH]; intros u U; constructor; intros t [c' w E T | M g l E I T];
      rewrite U in E; symmetry in E;
      first [apply equiv_con_inv in E as (? & [=] & E) | apply equiv_rec_inv in E as (? & ? & [=] & _ & E)]; subst.
    - apply IH. now rewrite T.
    - apply (IH l). rewrite T; auto. }
  intros u; constructor; intros t []; eauto.
Qed.

End Shapes.
