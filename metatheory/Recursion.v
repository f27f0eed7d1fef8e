(** * The rules for named types, sizes and recursion *)

From Scissors Require Export Rules SizeChange.

Section Rules.
Context {observation : Observation} {model : Model}.

(** ** Named types *)

(** [F(inner)] is among the sets of which the type at size [outer] is the union or the intersection. *)
Definition is_stage inner outer := inner ≺ outer \/ outer = Infinite.

Lemma Rule_Fold e t k F s inner i :
  well_defined k F -> match k with Abbreviation => True | Least => is_stage inner s | Greatest => s ≼ inner end ->
  has e t (F (named k F inner) i) -> has e t (named k F s i).
Proof.
  intros [positive constant] allowed. apply has_included. destruct k; simpl.
  - now rewrite (constant eq_refl (F _) (fun _ => bottom)).
  - now apply mu_fold.
  - now apply nu_fold.
Qed.

Lemma Rule_Unfold e t k F s inner i :
  well_defined k F -> match k with Abbreviation => True | Least => s ≼ inner | Greatest => is_stage inner s end ->
  has e t (named k F s i) -> has e t (F (named k F inner) i).
Proof.
  intros [positive constant] allowed. apply has_included. destruct k; simpl.
  - now rewrite (constant eq_refl (F _) (fun _ => bottom)).
  - now apply mu_unfold.
  - now apply nu_unfold.
Qed.

Lemma Rule_Cofold t A F s i :
  has Total t A -> (forall r, r ≺ s -> has Total t (F (named Greatest F r) i)) -> has Total t (named Greatest F s i).
Proof.
  intros (v & E & _) H. exists v; split; [assumption |]. apply nu_spec; intros r R.
  apply total_value. rewrite <- E. now apply H.
Qed.

(** The kernel's [Inclusion]: a total derivation of [x : B] under [x : A]. *)
Definition inclusion (A B : formula) := forall v, A v -> has Total v B.

Lemma inclusion_included A B : inclusion A B <-> A ⊆ B.
Proof. unfold inclusion; simpl. now setoid_rewrite total_value. Qed.

(** [F] and [G] are one definition at two lists of parameters. The kernel asks for an inclusion between the parameters
    in each direction in which they occur, and by the lemmas on variance those give the one between the bodies. *)
Lemma Rule_Monotone e t k F G r s i :
  well_defined k F -> (forall X j, inclusion (F X j) (G X j)) ->
  match k with Abbreviation => True | Least => r ≼ s | Greatest => s ≼ r end ->
  has e t (named k F r i) -> has e t (named k G s i).
Proof.
  intros [positive _] H ordered.
  assert (wider : forall X, subfamily (F X) (G X)) by (intros X j; apply inclusion_included, H).
  apply has_included. destruct k; simpl; intros v ?.
  - now apply wider.
  - now apply (mu_variance F), (mu_grows F r).
  - now apply (nu_variance F), (nu_shrinks F s r).
Qed.

(** What the binder of an [Induction] says of its size. *)
Definition holds_below (A B : size -> formula) s := forall r, r ≺ s -> A r ⊆ B r.

Lemma Rule_Induction e t A B bound :
  (forall s, s ≼ bound -> holds_below A B s -> inclusion (A s) (B s)) -> has e t (A bound) -> has e t (B bound).
Proof.
  intros H. apply has_included. enough (forall s, s ≼ bound -> A s ⊆ B s) by (unfold at_most in *; auto).
  induction s as [s IH] using (well_founded_ind smaller_well_founded). intros S.
  apply inclusion_included, H; [assumption |]. intros r R. apply IH; [| right]; eauto using smaller_at_most.
Qed.

Lemma Rule_Inducted e t A B s r : holds_below A B s -> r ≺ s -> has e t (A r) -> has e t (B r).
Proof. intros H ?. now apply has_included, H. Qed.

(** ** Partial functions *)

(** The term is a λ for each arrow of the formula, up to one that is [↝], before which there are [k]. *)
Inductive promises_nothing : nat -> term -> formula -> Prop :=
| promise_all k t X (B : X -> formula) :
    inhabited X -> (forall x, promises_nothing k t (B x)) -> promises_nothing k t (all B)
| promise_partial b B C : promises_nothing 0 (Lam b) (arrow B Partial C)
| promise_arrow k b B e C : (forall v, promises_nothing k b.[v] C) -> promises_nothing (S k) (Lam b) (arrow B e C).

(** For such a term, a partial judgement is as good as a total one. *)
Lemma promises_nothing_total k t B : promises_nothing k t B -> has Partial t B -> total t B.
Proof.
  induction 1 as [k t X B ? _ IH | | k b B e C _ IH]; intros T.
  - apply Rule_ForallIntro; [assumption |]. intros x. now apply IH, Rule_ForallElim.
  - apply Rule_Lambda, simple; intros v ?. rewrite <- equiv_beta.
    apply (Rule_Apply _ _ _ _ _ _ T); [now apply value_has | now left].
  - apply Rule_Lambda, simple; intros v ?. apply total_has, IH. rewrite <- equiv_beta.
    apply (Rule_Apply _ _ _ _ _ _ T); [now apply value_has | red; auto].
Qed.

(** Takes [k + 1] arguments, and loops. *)
Fixpoint looping k : value := Lam (match k with 0 => loop | S k => looping k end).

Lemma looping_closed k : forall σ, vsub σ (looping k) = looping k.
Proof. induction k as [| k IH]; intros; simpl; now rewrite ?IH. Qed.

Lemma looping_total k t B : promises_nothing k t B -> total (looping k) B.
Proof.
  induction 1 as [| | k b B e C _ IH]; [now apply Rule_ForallIntro | |]; apply Rule_Lambda, simple; intros v _.
  - intros π _. apply loop_safe.
  - cbn [tsub]. fold looping. rewrite looping_closed. apply total_has, (IH v).
Qed.

(** ** Recursive groups *)

Section Group.
  (** Member [i] is the λ [group i], and has the type [A i s] for all sizes [s]. *)
  Variables (n : nat) (group : nat -> value) (A : nat -> (nat -> size) -> formula).

  (** What the body of a member may assume: each member at whatever sizes a recorded call allows. *)
  Definition may_use calls from :=
    forall j r, j < n -> used_by smaller calls (j, r) from -> total (recursive n group j) (A j r).

  (** The graph [g] is the one that the kernel records, from what the context knows of the sizes. *)
  Lemma Rule_Recur calls from j r g :
    may_use calls from -> j < n -> In g calls -> describes smaller g from (j, r) ->
    has Total (recursive n group j) (A j r).
  Proof. intros H ? ? ?. apply H; [| exists g]; auto. Qed.

  Inductive checked_group : Prop :=
  | terminating calls :
      accepted calls ->
      (forall i s, i < n -> may_use calls (i, s) -> has Total (unrolled n group i) (A i s)) -> checked_group
  | partial arity :
      (forall i s, i < n -> promises_nothing (arity i) (unrolled n group i) (A i s)) ->
      (forall fs, (forall j r, j < n -> A j r (fs j)) ->
        forall i s, i < n -> has Total (with_members n group fs i) (A i s)) -> checked_group.

  Hypothesis functions : forall i, i < n -> is_lam (group i).

  Theorem group_total : checked_group -> forall i s, i < n -> total (recursive n group i) (A i s).
  Proof.
    intros [calls founded%(size_change _ smaller_well_founded smaller_trans) body | arity shape body].
    - enough (H : forall x, fst x < n -> total (recursive n group (fst x)) (A (fst x) (snd x)))
        by (intros i s; apply (H (i, s))).
      induction x as [[i s] IH] using (well_founded_ind founded); simpl; intros I.
      rewrite recursive_unroll by auto. apply body; [assumption |]. intros j r ? U. now apply (IH _ U).
    - set (start i := looping (arity i)).
      assert (finite : forall k i s, i < n -> A i s (approximant n group start k i)).
      { induction k; intros i s I; apply total_value; [eapply looping_total, shape, I | now apply body]. }
      intros i s I. rewrite recursive_unroll by auto. apply (promises_nothing_total _ _ _ (shape i s I)).
      rewrite <- recursive_unroll by auto. intros π W. apply (limit_safe _ _ start); auto.
      intros j J; split; [auto |]. unfold start. destruct (arity j); now eexists.
  Qed.

  (** The body knows each member at all sizes, and so at [∞] and under [∀s]. *)
  Lemma Rule_LetRec e b B :
    checked_group ->
    (forall fs : nat -> value, (forall i s, i < n -> A i s (fs i) /\ fs i ≡ recursive n group i) ->
      has e (tsub (extend (map fs (seq 0 n)) identity) b) B) ->
    has e (lets (map (recursive n group) (seq 0 n)) b identity) B.
  Proof.
    intros G body. rewrite lets_values. apply body; intros i s I. split; [| reflexivity].
    now apply total_value, group_total.
  Qed.
End Group.

(** The kernel's [Claim::Members], by which a group with a measure is defined: the record of the members has a type. *)
Theorem members_total L (members : name -> value) A l :
  has Total (record L members) (fields L A) -> In l L -> total (members l) (A l).
Proof.
  intros T I. rewrite <- (proj_record (record L members) L members l) by auto using record_value.
  now apply (Rule_Project Total _ L).
Qed.

End Rules.
