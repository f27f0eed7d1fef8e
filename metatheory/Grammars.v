(** * The kernel's test for control that cannot escape

    [fits] is the function of that name in [src/trusted/kernel/control.rs]. What it accepts is what [Rule_Delimit] asks.
    *)

From Scissors Require Export Escape Types.

Inductive grammar := Result | Given | Fixed.

Definition domain g := match g with Fixed => Fixed | _ => Result end.

Fixpoint fits g A :=
  match A with
  | TBottom => True
  | TTop => g <> Result
  | TApply _ count _ _ => count = 0
  | TArrow from e to => g <> Result /\ e = EffectConstant Total /\ fits (domain g) from /\ fits g to
  | TForall b A | TExists b A => (g = Fixed \/ b = OverTerms \/ b = OverSizes) /\ fits g A
  | TRecord _ A | TVariant _ A => forall l, fits g (A l)
  | TMember _ A | TRestrict A _ _ _ => fits g A
  | TNamed k bodies _ _ _ _ _ binds arguments =>
      (g = Result -> k <> Greatest) /\ (forall n, fits g (bodies n)) /\
      forall x, let negative := exists n, occurs (Named x) false (bodies n) in
        (negative -> fits (domain g) (arguments x)) /\ (~ negative -> fits g (arguments x)) /\
        (* By their sorts: the bodies apply no operator, so a parameter that occurs in them takes no type. *)
        (forall p n, occurs (Named x) p (bodies n) -> forall y, binds x y = None)
  end.

Definition holds_no_stack A := fits Result A.
Definition lets_nothing_escape A := fits Given A \/ (fits Fixed A /\ forall X p, ~ occurs X p A).

Lemma result_is_given A : fits Result A -> fits Given A.
Proof.
  induction A as [| | | | | | | | | | k bodies IHbodies s m es ss effs binds arguments IH]; simpl;
    try solve [intuition (auto; congruence)].
  intros (_ & ? & F). split; [easy |]. split; [auto |]. intros x. destruct (F x) as (? & ? & ?); auto.
Qed.

Section Grammars.
Context {observation : Observation}.
Variables (α : nat) (outer inner : Model).

Lemma fixed_in_every_model A : fits Fixed A -> means outer A = means inner A.
Proof.
  induction A as [| | X count types IH es | from IHfrom e to IHto | b A IH | b A IH | L A IH | L A IH | e A IH
    | A IH t u equal | k bodies IHbodies s m es ss effs binds arguments IH];
    simpl; intros F; extensionality ρ; trivial; try now rewrite IH.
  - now subst.
  - destruct F as (_ & -> & ? & ?). rewrite IHfrom, IHto by assumption. apply total_arrow_same.
  - f_equal; extensionality l; now rewrite IH.
  - f_equal; extensionality c; now rewrite IH.
  - destruct F as (_ & B & F). f_equal; extensionality ts. f_equal. extensionality own; extensionality i.
    rewrite IHbodies by apply B. do 2 f_equal. extensionality x. rewrite IH; [reflexivity |].
    destruct (F x); tauto.
Qed.

(** How a formula of the grammar compares with itself once the variables are cut down. *)
Definition compares g := match g with Result => outward α | _ => inward α end.

Definition cut_down g A ρ ρ' :=
  env ρ = env ρ' /\ sizes ρ = sizes ρ' /\ effects ρ = effects ρ' /\
  forall X p As ts, occurs X p A -> g = Given \/ p = true ->
    compares (if p then g else Result) (predicates ρ X As ts) (predicates ρ' X As ts).

Ltac cutting := do 3 (split; [reflexivity |]); simpl in *; eauto.

Lemma compares_all g {X} (A B : X -> formula) :
  inhabited X -> (forall x, compares g (A x) (B x)) -> compares g (all A) (all B).
Proof. destruct g; simpl; auto using outward_all, inward_all. Qed.

Lemma compares_some g {X} (A B : X -> formula) : (forall x, compares g (A x) (B x)) -> compares g (some A) (some B).
Proof. destruct g; simpl; auto using outward_some, inward_some. Qed.

Lemma compares_fields g L A B : (forall l, compares g (A l) (B l)) -> compares g (fields L A) (fields L B).
Proof. destruct g; simpl; auto using outward_fields, inward_fields. Qed.

Lemma compares_variant g L A B : (forall l, compares g (A l) (B l)) -> compares g (variant L A) (variant L B).
Proof. destruct g; simpl; auto using outward_variant, inward_variant. Qed.

Lemma compares_member g t A B : compares g A B -> compares g (member t A) (member t B).
Proof. destruct g; simpl; auto using outward_member, inward_member. Qed.

Lemma compares_restrict g A B Q : compares g A B -> compares g (restrict A Q) (restrict B Q).
Proof. destruct g; simpl; auto using outward_restrict, inward_restrict. Qed.

Lemma compares_at_terms g P Q ts : (forall us, compares g (P us) (Q us)) -> compares g (at_terms P ts) (at_terms Q ts).
Proof. unfold at_terms; auto using compares_some, compares_restrict. Qed.

Lemma compares_named g k F G s i : (g = Result -> k <> Greatest) ->
  (forall X Y, (forall j, compares g (X j) (Y j)) -> forall j, compares g (F X j) (G Y j)) ->
  compares g (named k F s i) (named k G s i).
Proof.
  intros K H. destruct k; [apply H; now destruct g | ..]; destruct g; try (now apply inward_fixpoints);
    [now apply outward_mu | now destruct K].
Qed.

Theorem grammars A : checked A -> forall g ρ ρ',
  g <> Fixed -> fits g A -> cut_down g A ρ ρ' -> compares g (means outer A ρ) (means inner A ρ').
Proof.
  induction A as [| | X count types IH es | from IHfrom e to IHto | b A IH | b A IH | L A IH | L A IH | e A IH
    | A IH t u equal | k bodies IHbodies s m es ss effs binds arguments IH];
    simpl; intros C g [E S T P] [E' S' T' P'] G F (? & ? & ? & H); simpl in *; subst E' S' T'.
  - now destruct g.
  - now destruct g.
  - subst count. apply compares_at_terms; intros us. apply (H X true); auto.
  - destruct F as (? & -> & ? & ?), g; try easy. apply inward_arrow.
    + apply (IHfrom (proj1 C) Result); try easy. cutting. intros X p As ts ? [[=] | ->].
      apply (H X false); auto.
    + apply (IHto (proj2 C) Given); try easy. cutting.
  - destruct F as [sort F]. apply compares_all; [apply range_inhabited |]; intros x. apply IH; trivial.
    destruct sort as [| [-> | ->]]; [easy | ..]; cutting.
  - destruct F as [sort F]. apply compares_some; intros x. apply IH; trivial.
    destruct sort as [| [-> | ->]]; [easy | ..]; cutting.
  - apply compares_fields; intros l. apply IH; trivial; cutting.
  - apply compares_variant; intros c. apply IH; trivial; cutting.
  - apply compares_member, IH; trivial; cutting.
  - apply compares_restrict, IH; trivial; cutting.
  - destruct C as (K & B & C), F as (? & FB & F). apply compares_at_terms; intros ts.
    apply compares_named; [assumption |]. intros X Y own [n us]. apply IHbodies; trivial. cutting.
    intros [m' | x] q As ws found seen; simpl; [apply K in found as [-> _]; apply own |].
    apply IH; [apply C | now destruct q | |].
    + destruct (F x) as (negative & other & _). destruct q; [| destruct g; try easy; eauto].
      destruct (classic (exists n, occurs (Named x) false (bodies n))); [| auto].
      destruct g; [| apply result_is_given | easy]; auto.
    + cutting. intros Z p Bs zs inside seen'; simpl.
      assert (free : forall y, binds x y = None) by (eapply F; eauto).
      replace (match Z with Own _ => P Z | _ => _ end) with (P Z) by (destruct Z; now rewrite ?free).
      replace (match Z with Own _ => P' Z | _ => _ end) with (P' Z) by (destruct Z; now rewrite ?free).
      assert (unbound_in (binds x) Z) by (destruct Z; simpl; auto).
      destruct q; [apply H; [exists x, true, n; now destruct p | assumption] |].
      destruct seen' as [[=] | ->]. apply (H Z false); [now exists x, false, n | now destruct seen as [| [=]]; left].
Qed.

(** ** What [Rule_Delimit] asks *)

Definition cut_valuation ρ :=
  Build_valuation (env ρ) (sizes ρ) (effects ρ) (fun X As ts => cut α (predicates ρ X As ts)).

Lemma cut_valuation_cuts g A ρ : cut_down g A ρ (cut_valuation ρ).
Proof. cutting. intros X p As ts _ _. destruct p, g; first [apply outward_variable | apply inward_variable]. Qed.

Corollary result_outward A ρ :
  checked A -> holds_no_stack A -> outward α (means outer A ρ) (means inner A (cut_valuation ρ)).
Proof. intros C F. now apply (grammars A C Result), cut_valuation_cuts. Qed.

Corollary hypothesis_inward A ρ :
  checked A -> lets_nothing_escape A -> inward α (means outer A ρ) (means inner A (cut_valuation ρ)).
Proof.
  intros C [F | [F closed]]; [now apply (grammars A C Given), cut_valuation_cuts |].
  rewrite (fixed_in_every_model A F). intros v V _. revert v V. apply variance; [assumption |].
  split; [easy | now intros X p []%closed].
Qed.

End Grammars.
