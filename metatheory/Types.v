(** * The kernel's formulas, and its positivity check

    The rules are about sets of values, and ask of some that they be monotone or respect [≡]. The kernel checks only
    syntax. Here is that syntax with its meaning, and a proof that the kernel's [Variance] gives what the rules ask. *)

From Scissors Require Export Fixpoints Programs.

(** A member of the family that is being defined, or any other predicate or type operator. *)
Inductive variable := Own (member : nat) | Named (x : name).

(** Terms, sizes and effects are bound by position. *)
Inductive binder := OverTerms | OverSizes | OverEffects | OverTypes (x : name).

Inductive size_expression := SizeInfinite | SizeVariable (n : nat).
Inductive effect_expression := EffectConstant (e : effect) | EffectVariable (n : nat).

Inductive type :=
| TTop
| TBottom
(** A variable at [count] types, which is none for a predicate, and at some terms. *)
| TApply (X : variable) (count : nat) (types : nat -> type) (es : list expression)
| TArrow (from : type) (e : effect_expression) (to : type)
| TForall (b : binder) (A : type)
| TExists (b : binder) (A : type)
| TRecord (L : list name) (A : name -> type)
| TVariant (L : list name) (A : name -> type)
| TMember (e : expression) (A : type)
| TRestrict (A : type) (left right : expression) (equal : bool)
(** A member of a family at some terms. The [bodies] are closed, but for the parameters. The argument for the parameter
    [x] is under a binder for each term that it takes, and [binds x] gives the positions of the types that it takes. *)
| TNamed (k : kind) (bodies : nat -> type) (s : size_expression) (member : nat) (es : list expression)
    (size_arguments : nat -> size_expression) (effect_arguments : nat -> effect_expression)
    (binds : name -> name -> option nat) (arguments : name -> type).

Definition unbound b X := match b with OverTypes x => X <> Named x | _ => True end.
Definition unbound_in (binds : name -> option nat) X := match X with Named x => binds x = None | Own _ => True end.

(** The kernel's [Variance]: the variable occurs positively if [p], and otherwise negatively. *)
Fixpoint occurs X (p : bool) A :=
  match A with
  | TTop | TBottom => False
  | TApply Y count types _ => (X = Y /\ p = true) \/ exists i q, i < count /\ occurs X q (types i)
  | TArrow from _ to => occurs X (negb p) from \/ occurs X p to
  | TForall b A | TExists b A => unbound b X /\ occurs X p A
  | TRecord _ A | TVariant _ A => exists l, occurs X p (A l)
  | TMember _ A | TRestrict A _ _ _ => occurs X p A
  | TNamed _ bodies _ _ _ _ _ binds arguments =>
      exists x q n, occurs (Named x) q (bodies n) /\ unbound_in (binds x) X /\ occurs X (Bool.eqb p q) (arguments x)
  end.

(** The check that makes a family: no member occurs negatively, and none at all in an abbreviation. *)
Definition positive k (bodies : nat -> type) :=
  forall m p n, occurs (Own m) p (bodies n) -> p = true /\ k <> Abbreviation.

Fixpoint checked A :=
  match A with
  | TTop | TBottom => True
  | TApply _ _ A _ | TRecord _ A | TVariant _ A => forall i, checked (A i)
  | TArrow from _ to => checked from /\ checked to
  | TForall _ A | TExists _ A | TMember _ A | TRestrict A _ _ _ => checked A
  | TNamed k bodies _ _ _ _ _ _ arguments =>
      positive k bodies /\ (forall n, checked (bodies n)) /\ forall x, checked (arguments x)
  end.

Section Types.
Context {observation : Observation}.

(** ** Meaning *)

Definition predicate := (nat -> formula) -> list term -> formula.

Record valuation :=
  { env : environment; sizes : nat -> size; effects : nat -> effect; predicates : variable -> predicate }.

Definition size_of ρ s := match s with SizeInfinite => Infinite | SizeVariable n => sizes ρ n end.
Definition effect_of ρ e := match e with EffectConstant e => e | EffectVariable n => effects ρ n end.

Definition range b : Type :=
  match b with OverTerms => term | OverSizes => size | OverEffects => effect | OverTypes _ => predicate end.

Lemma range_inhabited b : inhabited (range b).
Proof. constructor; destruct b; [exact stuck | exact Infinite | exact Total | exact (fun _ _ => top)]. Qed.

Definition assign b : range b -> valuation -> valuation :=
  match b with
  | OverTerms => fun t ρ => Build_valuation (with_term t (env ρ)) (sizes ρ) (effects ρ) (predicates ρ)
  | OverSizes => fun s ρ => Build_valuation (env ρ) (cons_at s (sizes ρ)) (effects ρ) (predicates ρ)
  | OverEffects => fun e ρ => Build_valuation (env ρ) (sizes ρ) (cons_at e (effects ρ)) (predicates ρ)
  | OverTypes x => fun P ρ => Build_valuation (env ρ) (sizes ρ) (effects ρ)
      (fun X => match X with Named y => if Nat.eq_dec y x then P else predicates ρ X | _ => predicates ρ X end)
  end.

(** Where an argument of a named type is read, once it is given types and terms. *)
Definition in_argument (binds : name -> option nat) (As : nat -> formula) ts ρ :=
  Build_valuation (with_terms ts (env ρ)) (sizes ρ) (effects ρ) (fun X =>
    match X with Named x => match binds x with Some i => fun _ _ => As i | None => predicates ρ X end
    | _ => predicates ρ X end).

(** Where the body of a family is read. *)
Definition in_body ss es (parameters : name -> predicate) (own : family) ts :=
  Build_valuation (with_terms ts {| terms _ := empty; continuations := SVar |}) ss es
    (fun X => match X with Own m => fun _ us => own (m, us) | Named x => parameters x end).

(** A predicate at some terms. It is [P ts] if [P] respects [≡], so it is as if variables ranged over those that do. *)
Definition at_terms (P : list term -> formula) ts := some (fun us => restrict (P us) (Forall2 equivalent ts us)).

Definition meanings es ρ := map (fun e => meaning e (env ρ)) es.

Fixpoint means (model : Model) A ρ : formula :=
  match A with
  | TTop => top
  | TBottom => bottom
  | TApply X count types es =>
      at_terms (predicates ρ X (fun i => if lt_dec i count then means model (types i) ρ else top)) (meanings es ρ)
  | TArrow from e to => arrow (means model from ρ) (effect_of ρ e) (means model to ρ)
  | TForall b A => all (fun x => means model A (assign b x ρ))
  | TExists b A => some (fun x => means model A (assign b x ρ))
  | TRecord L A => fields L (fun l => means model (A l) ρ)
  | TVariant L A => variant L (fun c => means model (A c) ρ)
  | TMember e A => member (meaning e (env ρ)) (means model A ρ)
  | TRestrict A t u equal =>
      restrict (means model A ρ) (meaning t (env ρ) ≡ meaning u (env ρ) <-> equal = true)
  | TNamed k bodies s m es ss effs binds arguments =>
      let parameters x As ts := means model (arguments x) (in_argument (binds x) As ts ρ) in
      let F own (i : index) := means model (bodies (fst i))
        (in_body (fun n => size_of ρ (ss n)) (fun n => effect_of ρ (effs n)) parameters own (snd i)) in
      at_terms (fun ts => named k F (size_of ρ s) (m, ts)) (meanings es ρ)
  end.

(** The operator that a family defines, at these arguments. *)
Definition operator_of model (bodies : nat -> type) ss es parameters : operator :=
  fun own i => means model (bodies (fst i)) (in_body ss es parameters own (snd i)).

(** ** Variance *)

Definition ordered (p : bool) (P Q : predicate) := forall As ts, if p then P As ts ⊆ Q As ts else Q As ts ⊆ P As ts.

(** Equivalent terms, and the same stacks, sizes and effects. *)
Definition similar_valuations ρ ρ' :=
  (forall k, alike k (env ρ) (env ρ')) /\ sizes ρ = sizes ρ' /\ effects ρ = effects ρ'.

Definition varies A ρ ρ' :=
  similar_valuations ρ ρ' /\ forall X p, occurs X p A -> ordered p (predicates ρ X) (predicates ρ' X).

Lemma ordered_refl p P : ordered p P P.
Proof. now destruct p. Qed.

Lemma ordered_flip p P Q : ordered (negb p) P Q -> ordered p Q P.
Proof. now destruct p. Qed.

Lemma similar_valuations_sym ρ ρ' : similar_valuations ρ ρ' -> similar_valuations ρ' ρ.
Proof. intros (E & ? & ?); split; [| now split]. intros k; split; intros; symmetry; now apply (E k). Qed.

Lemma similar_meaning ρ ρ' e : similar_valuations ρ ρ' -> meaning e (env ρ) ≡ meaning e (env ρ').
Proof. intros [? _]. apply (meaning_alike e 0); auto. Qed.

Lemma similar_in_argument binds As ts ρ ρ' :
  similar_valuations ρ ρ' -> similar_valuations (in_argument binds As ts ρ) (in_argument binds As ts ρ').
Proof.
  intros [E ?]; split; [| assumption]. intros k; simpl. generalize (E k); generalize (env ρ) (env ρ').
  induction ts; simpl; auto using alike_with_term.
Qed.

Lemma at_terms_variance P Q es ρ ρ' :
  similar_valuations ρ ρ' -> (forall ts, P ts ⊆ Q ts) -> at_terms P (meanings es ρ) ⊆ at_terms Q (meanings es ρ').
Proof.
  intros same H. apply some_variance; intros us. apply restrict_variance; [apply H |]. revert us.
  induction es as [| e es IH]; inversion 1; constructor; [now rewrite <- (similar_meaning _ _ _ same) | auto].
Qed.

Lemma varies_assign b x A ρ ρ' :
  similar_valuations ρ ρ' ->
  (forall X p, unbound b X /\ occurs X p A -> ordered p (predicates ρ X) (predicates ρ' X)) ->
  varies A (assign b x ρ) (assign b x ρ').
Proof.
  intros (E & S & F) H; split; destruct b; simpl in *; auto;
    try (split; simpl; [auto using alike_with_term | now rewrite S, F]).
  intros [m | y] p ?; [| destruct Nat.eq_dec; [apply ordered_refl |]]; apply H; split; congruence.
Qed.

Lemma named_variance k (F G : operator) s :
  (forall X Y, subfamily X Y -> subfamily (F X) (G Y)) -> subfamily (named k F s) (named k G s).
Proof.
  intros H. destruct k; simpl; [now apply H | ..]; induction s as [s IH] using (well_founded_ind smaller_well_founded).
  - intros i v (r & R & ?%(H _ _ (IH r R)))%mu_spec. apply mu_spec; eauto.
  - intros i v. rewrite !nu_spec. intros ? r R. apply (H _ _ (IH r R)); auto.
Qed.

Lemma varies_in_body k bodies ss es P Q X Y n ts :
  positive k bodies -> (forall x p, occurs (Named x) p (bodies n) -> ordered p (P x) (Q x)) ->
  (k <> Abbreviation -> subfamily X Y) -> varies (bodies n) (in_body ss es P X ts) (in_body ss es Q Y ts).
Proof.
  intros K H own; split; [now split |]. intros [m | x] p found; [| now apply H].
  apply K in found as [-> ?]. intros As us; now apply own.
Qed.

Theorem variance model A : checked A -> forall ρ ρ', varies A ρ ρ' -> means model A ρ ⊆ means model A ρ'.
Proof.
  induction A as [| | X count types IH es | from IHfrom e to IHto | b A IH | b A IH | L A IH | L A IH | e A IH
    | A IH t u equal | k bodies IHbodies s m es ss effs binds arguments IH];
    simpl; intros C ρ ρ' [same H]; simpl in H; pose proof (similar_valuations_sym _ _ same) as emas; try easy.
  - apply at_terms_variance; [assumption |]; intros ts.
    match goal with |- _ _ _ ?As _ ⊆ _ _ _ ?Bs _ => replace As with Bs; [apply (H X true); auto |] end.
    extensionality i; destruct lt_dec; trivial.
    apply formula_ext; apply IH; trivial; split; trivial; intros Y p ?; [apply ordered_flip |]; eauto 6.
  - replace (effect_of ρ' e) with (effect_of ρ e) by (destruct e; simpl; [| destruct same as (_ & _ & ->)]; trivial).
    apply arrow_variance; [apply IHfrom | apply IHto]; try apply C; split; auto.
    intros X p ?. apply ordered_flip, H. rewrite Bool.negb_involutive; auto.
  - apply all_variance; auto using varies_assign.
  - apply some_variance; auto using varies_assign.
  - apply fields_variance; intros l. apply IH; [| split]; eauto.
  - apply variant_variance; intros c. apply IH; [| split]; eauto.
  - apply member_variance; [now apply similar_meaning | now apply IH].
  - apply restrict_variance; [now apply IH | now rewrite !(similar_meaning _ _ _ same)].
  - apply at_terms_variance; [assumption |]; intros ts. destruct C as (K & B & C).
    replace (size_of ρ') with (size_of ρ) by (unfold size_of; now destruct same as (_ & -> & _)).
    replace (effect_of ρ') with (effect_of ρ) by (unfold effect_of; now destruct same as (_ & _ & ->)).
    apply named_variance; intros X Y ? [n us]. apply IHbodies, (varies_in_body k); auto. intros x q found As ws.
    destruct q; (apply IH; [apply C | split; [now apply similar_in_argument |]]); intros [m' | y] p ?; simpl;
      try destruct (binds x y) eqn:?; try apply ordered_refl.
    1, 2: apply H; exists x, true, n; now destruct p.
    all: apply ordered_flip, H; exists x, false, n; now destruct p.
Qed.

(** ** What the rules ask *)

(** For [RewriteType] and a dependent arrow. *)
Corollary every_formula_respects model A ρ : checked A -> respects (fun t => means model A (assign OverTerms t ρ)).
Proof.
  intros C t u E. apply variance; [assumption |]. split; [| intros; apply ordered_refl].
  split; [intros k; now apply alike_with_term | easy].
Qed.

Section Family.
  Variables (model : Model) (k : kind) (bodies : nat -> type) (ss : nat -> size) (es : nat -> effect).
  Hypotheses (accepted : positive k bodies) (parts : forall n, checked (bodies n)).

  (** For [Fold] and [Unfold]. *)
  Corollary positivity P : well_defined k (operator_of model bodies ss es P).
  Proof.
    split; [intros X Y ? i | intros -> X Y; extensionality i; apply formula_ext];
      eapply variance, varies_in_body; eauto using ordered_refl; easy.
  Qed.

  (** For [Monotone]: an inclusion for each direction in which a parameter occurs. *)
  Corollary parameters_vary P Q X :
    (forall x p n, occurs (Named x) p (bodies n) -> ordered p (P x) (Q x)) ->
    subfamily (operator_of model bodies ss es P X) (operator_of model bodies ss es Q X).
  Proof. intros H i. eapply variance, varies_in_body; eauto. now intros _ j v. Qed.
End Family.

End Types.
