(** * What goes wrong does so after finitely many calls

    So it also goes wrong when some of its functions are replaced by others that behave as they do for long enough. This
    is true only because going wrong does not depend on [δ]. *)

From Coq Require Import Cantor.
From Scissors Require Export Notation.

Notation fails := (reaches GoesWrong never).

Inductive fails_in : nat -> term -> stack -> Prop :=
| fails_now t π : wrong t π -> fails_in 0 t π
| fails_later k t π u ρ : step always t π u ρ -> fails_in k u ρ -> fails_in (S k) t π.

Lemma fails_spec t π : fails t π <-> exists k, fails_in k t π.
Proof.
  split; [| intros [k H]; induction H; eauto].
  induction 1 as [? ? now | ? ? ? ? ? _ []]; [inversion now |]; eauto using fails_in.
Qed.

Lemma fails_in_step k t π u ρ : step always t π u ρ -> fails_in k t π -> exists j, j < k /\ fails_in j u ρ.
Proof.
  intros H F. destruct F as [| k t π u' ρ' G]; [now apply step_not_wrong in H |].
  destruct (step_deterministic _ _ _ _ _ _ _ H G) as [-> ->]; eauto.
Qed.

Lemma fails_in_reduces t π u ρ : reduces t π u ρ -> forall k, fails_in k t π -> exists j, j <= k /\ fails_in j u ρ.
Proof.
  induction 1 as [| t π u ρ ? ? H _ IH]; [eauto |]. intros k F.
  apply (fails_in_step _ _ _ u ρ) in F as (j & ? & (i & ? & ?)%IH); [| now apply (step_monotone never)].
  exists i; split; [lia | assumption].
Qed.

Lemma fails_step t π u ρ : step always t π u ρ -> (fails t π <-> fails u ρ).
Proof. split; [| eauto]. rewrite !fails_spec. intros [k (j & _ & ?)%(fails_in_step _ _ _ _ _ H)]; eauto. Qed.

Lemma final_does_not_fail (v : value) a : ~ fails v (SVar a).
Proof. inversion 1 as [? ? first | ? ? ? ? first]; inversion first; now destruct v. Qed.

Section Replacement.
  (** A process is written with variables where the functions stand. [σ] fills them in, and each [τ n] replaces them. *)
  Variables (σ : substitution) (τ : nat -> substitution).

  Definition left_alone x := exists y, values σ x = Var y /\ forall n, values (τ n) x = Var y.

  (** A call of the function leads to one of [next], and so in the end does a call of its replacement. *)
  Definition replaced x := exists b next,
    values σ x = Lam b /\ (forall n, is_lam (values (τ n) x)) /\
    (forall v π, reduces b.[v] π (tsub σ next) (Push v π)) /\
    ultimately (fun n => forall v π, fails (tsub (τ n) next) (Push v π) -> fails (values (τ n) x) (Push v π)).

  Hypothesis functions : forall x, left_alone x \/ replaced x.
  Hypothesis same_stacks : forall a, stacks σ a = SVar a.

  Lemma wrong_replaced t π : wrong t π ->
    (forall n, wrong (tsub (τ n) t) (ssub (τ n) π)) \/ exists x v ρ, t = Var x /\ π = Push v ρ /\ replaced x.
  Proof.
    assert (image : forall n x, (exists y, values (τ n) x = Var y) \/ is_lam (values (τ n) x)).
    { intros n x. destruct (functions x) as [(y & _ & ?) | (b & next & _ & ? & _)]; eauto. }
    destruct t as [[x | | |] | | | | [x | | |] | [x | | |] | [x | | |] |]; simpl; auto; try (now destruct π; auto);
      try (left; intros n; now destruct (image n x) as [[? ->] | [? ->]]).
    destruct π; try easy. destruct (functions x) as [(y & _ & same) | ?]; [left; intros; now rewrite same | eauto 7].
  Qed.

  Theorem replacement t π : fails (tsub σ t) (ssub σ π) -> ultimately (fun n => fails (tsub (τ n) t) (ssub (τ n) π)).
  Proof.
    intros [k F]%fails_spec. revert t π F. induction k as [k IH] using lt_wf_ind. intros t π F.
    destruct (progress t π) as [(u & ρ & H) | [(v & a & -> & ->) | [W | (x & v & ρ & -> & -> & R)]%wrong_replaced]].
    - assert (G := fun υ => step_substitute always υ _ _ _ _ (fun _ _ _ => I) H).
      destruct (fails_in_step _ _ _ _ _ (G σ) F) as (j & J & F'). apply (ultimately_then (IH j J _ _ F')); eauto.
    - simpl in F; rewrite same_stacks in F. destruct (final_does_not_fail (vsub σ v) a). apply fails_spec; eauto.
    - exists 0; auto.
    - destruct R as (b & next & B & _ & run & follows). simpl in F; rewrite B in F.
      destruct (fails_in_step _ _ _ _ _ (step_beta _ _ _ _) F) as (j & ? & G).
      destruct (fails_in_reduces _ _ _ _ (run _ _) _ G) as (i & ? & later).
      apply (IH i ltac:(lia) next (Push v ρ)) in later. apply (ultimately_then (ultimately_and later follows)).
      simpl; intuition.
  Qed.
End Replacement.

(** ** A recursive function and its finite unfoldings *)

Section Unfoldings.
  Variables (n : nat) (group start : nat -> value).
  Hypothesis lams : forall j, j < n -> is_lam (group j) /\ is_lam (start j).

  (** The variables are shared out: [(0, y)] is the variable [y], and [(d + 1, j)] is member [j] after [d] calls. *)
  Definition embed := renaming (fun y => to_nat (0, y)) id.
  Definition member_at d j := Var (to_nat (S d, j)).
  Definition placing (f : nat -> nat -> value) := {|
    values x := match of_nat x with (0, y) => Var y | (S d, j) => if j <? n then f d j else Var 0 end;
    stacks := SVar
  |}.

  Lemma embed_placing f : embed >> placing f = identity.
  Proof. apply substitution_ext; intros x; cbn -[to_nat of_nat]; now rewrite ?cancel_of_to. Qed.

  Lemma member_placing f d j : j < n -> vsub (placing f) (member_at d j) = f d j.
  Proof. intros J%Nat.ltb_lt. cbn -[to_nat of_nat Nat.ltb]. now rewrite cancel_of_to, J. Qed.

  Definition next_call d j := vsub (extend (map (member_at (S d)) (seq 0 n)) embed) (group j).

  Lemma next_placing f d j : vsub (placing f) (next_call d j) = with_members n group (f (S d)) j.
  Proof.
    unfold next_call, with_members. rewrite vsub_vsub, extend_then, embed_placing, map_map. do 2 f_equal.
    apply map_ext_in; intros i ?%in_seq. apply member_placing; lia.
  Qed.

  Lemma approximant_is_lam k j : j < n -> is_lam (approximant n group start k j).
  Proof.
    intros [[b B] ?]%lams. destruct k; simpl; [assumption |]. unfold with_members at 1. rewrite B. now eexists.
  Qed.

  Theorem unfolding_fails i π :
    i < n -> fails (recursive n group i) π -> exists k, fails (approximant n group start k i) π.
  Proof.
    intros I F. set (whole (_ : nat) := recursive n group). set (cut k d := approximant n group start (k - d)).
    destruct (replacement (placing whole) (fun k => placing (cut k)))
      with (t := Val (member_at 0 i)) (π := ssub embed π)
      as [k K]; trivial.
    - intros x. unfold left_alone, replaced; cbn [values placing].
      destruct (of_nat x) as [[| d] j]; [| destruct (Nat.ltb_spec j n) as [J |]]; eauto. right.
      destruct (recursive_reduces n group j J) as (b & B & run). exists b, (next_call d j); cbn [tsub].
      split; [exact B |]. split; [intros; now apply approximant_is_lam |]. rewrite next_placing. split; [exact run |].
      exists (S d); intros k K v ρ. rewrite next_placing. unfold cut. now replace (k - d) with (S (k - S d)) by lia.
    - cbn [tsub]. now rewrite member_placing, ssub_ssub, embed_placing, ssub_identity.
    - exists (k - 0). specialize (K k (le_n k)). cbn [tsub] in K.
      now rewrite member_placing, ssub_ssub, embed_placing, ssub_identity in K.
  Qed.
End Unfoldings.
