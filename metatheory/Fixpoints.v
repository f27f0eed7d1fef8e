(** * Indexed fixpoints

    A definition is an operator on families of formulas, at given type parameters. The index says which of the types
    that are defined together is meant, and at which terms, so a type may mention itself at other terms. *)

From Scissors Require Export Formulas Sizes.

Section Fixpoints.
Context {observation : Observation}.

Definition family := index -> formula.
Definition operator := family -> family.

Definition subfamily (X Y : family) := forall i, X i ⊆ Y i.
Local Infix "⊑" := subfamily (at level 70).

Definition monotone (F : operator) := forall X Y, X ⊑ Y -> F X ⊑ F Y.

(** [μ^s] is the union of [F(μ^r)] over [r < s], and [ν^s] is the intersection of [F(ν^r)]. *)
Definition stages (quantifier : forall X : Type, (X -> formula) -> formula) (F : operator) : size -> family :=
  Fix smaller_well_founded (fun _ => family)
    (fun s stage i => quantifier {r | r ≺ s} (fun r => F (stage (proj1_sig r) (proj2_sig r)) i)).

Definition mu := stages (@some _).
Definition nu := stages (@all _).

Lemma stages_spec Q F s : stages Q F s = fun i => Q {r | r ≺ s} (fun r => F (stages Q F (proj1_sig r)) i).
Proof.
  unfold stages at 1. rewrite Fix_eq; [reflexivity |].
  intros ? f g H. extensionality i; f_equal; extensionality r. now rewrite H.
Qed.

Lemma mu_spec F s i v : mu F s i v <-> exists r, r ≺ s /\ F (mu F r) i v.
Proof.
  unfold mu at 1; rewrite stages_spec.
  split; [intros [[r R] H]; now exists r | intros (r & R & H); now exists (exist _ r R)].
Qed.

Lemma nu_spec F s i v : nu F s i v <-> forall r, r ≺ s -> F (nu F r) i v.
Proof.
  unfold nu at 1; rewrite stages_spec. split; [intros H r R; apply (H (exist _ r R)) | intros H [r R]; now apply H].
Qed.

Lemma mu_grows F r s : r ≼ s -> mu F r ⊑ mu F s.
Proof. intros ? i v (q & ? & ?)%mu_spec. apply mu_spec; eauto using smaller_at_most. Qed.

Lemma nu_shrinks F r s : r ≼ s -> nu F s ⊑ nu F r.
Proof. intros ? i v. rewrite !nu_spec; eauto using smaller_at_most. Qed.

Section Monotone.
  Variable F : operator.
  Hypothesis positive : monotone F.

  Lemma mu_unfold r s : s ≼ r -> mu F s ⊑ F (mu F r).
  Proof.
    intros ? i v (q & ? & H')%mu_spec. revert H'; apply positive, mu_grows; right; eauto using smaller_at_most.
  Qed.

  Lemma nu_fold r s : s ≼ r -> F (nu F r) ⊑ nu F s.
  Proof.
    intros ? i v H'. apply nu_spec; intros q ?.
    revert H'; apply positive, nu_shrinks; right; eauto using smaller_at_most.
  Qed.

  (** At [∞] both are fixpoints. *)
  Theorem mu_fold r s : r ≺ s \/ s = Infinite -> F (mu F r) ⊑ mu F s.
  Proof.
    intros [| ->] i v H'; apply mu_spec; [eauto |].
    destruct (bounded (fun i v r => F (mu F r) i v)) as (s & S & bound). exists s; split; [assumption |].
    revert H'; apply positive. intros j w W%(mu_grows _ _ _ (at_most_infinite r))%mu_spec. now apply mu_spec, bound.
  Qed.

  Theorem nu_unfold r s : r ≺ s \/ s = Infinite -> nu F s ⊑ F (nu F r).
  Proof.
    intros [| ->] i v; rewrite nu_spec; [auto |].
    destruct (bounded (fun i v r => ~ F (nu F r) i v)) as (s & S & bound). intros H. generalize (H s S).
    apply positive. intros j w W. apply (nu_shrinks _ _ _ (at_most_infinite r)). rewrite nu_spec in *.
    intros q Q. apply NNPP; intros ?. destruct (bound j w) as (p & ? & []); eauto.
  Qed.

  (** Both follow the variance of their parameters. *)
  Variable G : operator.
  Hypothesis wider : forall X, F X ⊑ G X.

  Lemma mu_variance s : mu F s ⊑ mu G s.
  Proof.
    induction s as [s IH] using (well_founded_ind smaller_well_founded). intros i v (r & R & H)%mu_spec.
    apply mu_spec; exists r; split; [assumption |]. now apply wider, (positive _ _ (IH r R)).
  Qed.

  Lemma nu_variance s : nu F s ⊑ nu G s.
  Proof.
    induction s as [s IH] using (well_founded_ind smaller_well_founded). intros i v. rewrite !nu_spec.
    intros H r R. now apply wider, (positive _ _ (IH r R)), H.
  Qed.
End Monotone.

(** Both respect [≡] in their indices, as every formula must. *)
Definition respectful (X : family) := forall n ts us, Forall2 equivalent ts us -> X (n, ts) ⊆ X (n, us).

Theorem fixpoints_respectful F s :
  (forall X, respectful X -> respectful (F X)) -> respectful (mu F s) /\ respectful (nu F s).
Proof.
  intros keeps. induction s as [s IH] using (well_founded_ind smaller_well_founded).
  split; intros n ts us E v; rewrite ?mu_spec, ?nu_spec.
  - intros (r & R & H). exists r; split; [assumption |]. now apply (keeps _ (proj1 (IH r R)) n ts).
  - intros H r R. now apply (keeps _ (proj2 (IH r R)) n ts), H.
Qed.

(** ** Named types *)

Inductive kind := Abbreviation | Least | Greatest.

(** What the positivity check gives. *)
Definition well_defined k (F : operator) := monotone F /\ (k = Abbreviation -> forall X Y, F X = F Y).

Definition named k (F : operator) s : family :=
  match k with Abbreviation => F (fun _ => bottom) | Least => mu F s | Greatest => nu F s end.

End Fixpoints.
