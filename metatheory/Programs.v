(** * The kernel's terms

    [expression] is the kernel's [TermKind], and [meaning] expands it into the calculus. An environment gives a term
    for each λ-variable, term variable and defined name, and a stack for each stack variable. So this file has the
    paper's extensionality theorem for term variables: every expression respects [≡] in each of its variables. *)

From Scissors Require Export Notation.

Section Programs.
Context {observation : Observation}.

Inductive expression :=
| EVar (x : nat)
| ELam (body : expression)
| ECon (c : name) (e : expression)
| ENat (n : nat)
| ERecord (L : list name) (fields : name -> expression)
| EScissors
| EFix (n : nat) (bodies : nat -> expression) (i : nat)  (** Each is the body of a member's λ. *)
| EApp (f e : expression)
| ESave (body : expression)
| ERestore (e : expression) (a : nat)
| EProj (e : expression) (l : name)
| ECase (e : expression) (L : list name) (branches : name -> expression) (default : expression)
| EStuck  (** The default of a case analysis that has none. *)
| ESplit (e : expression) (ls : list name) (body : expression).

Record environment := { terms : nat -> term; continuations : nat -> stack }.

Definition with_term t ρ := {| terms := cons_at t (terms ρ); continuations := continuations ρ |}.
Definition with_continuation π ρ := {| terms := terms ρ; continuations := cons_at π (continuations ρ) |}.
Definition apply σ ρ := {| terms x := tsub σ (terms ρ x); continuations a := ssub σ (continuations ρ a) |}.
Fixpoint with_terms ts ρ := match ts with [] => ρ | t :: ts => with_terms ts (with_term t ρ) end.

Definition in_lam ρ := with_term (Var 0) (apply fresh_value ρ).
Definition in_mu ρ := with_continuation (SVar 0) (apply fresh_stack ρ).
Fixpoint in_lams n ρ := match n with 0 => ρ | S n => in_lams n (in_lam ρ) end.

Fixpoint meaning e ρ : term :=
  match e with
  | EVar x => terms ρ x
  | ELam b => Lam (meaning b (in_lam ρ))
  | ECon c e => con c (meaning e ρ)
  | ENat n => numeral n
  | ERecord L f => record L (fun l => meaning (f l) ρ)
  | EScissors => scissors
  | EFix n b i => recursive n (fun j => Lam (meaning (b j) (in_lam (in_lams n ρ)))) i
  | EApp f e => App (meaning f ρ) (meaning e ρ)
  | ESave b => Mu (meaning b (in_mu ρ))
  | ERestore e a => Proc (meaning e ρ) (continuations ρ a)
  | EProj e l => proj (meaning e ρ) l
  | ECase e L b d => case (meaning e ρ) L (fun c => meaning (b c) (in_lam ρ)) (meaning d ρ)
  | EStuck => stuck
  | ESplit e ls b => unpack (meaning e ρ) ls (meaning b (in_lams (length ls) ρ))
  end.

(** ** Substitution *)

Ltac pointwise :=
  unfold in_lam, in_mu, with_term, with_continuation, apply; simpl; f_equal; apply functional_extensionality;
  intros [|]; now simplify.

Lemma apply_in_lam σ ρ : apply (under_lam σ) (in_lam ρ) = in_lam (apply σ ρ).
Proof. pointwise. Qed.

Lemma apply_in_mu σ ρ : apply (under_mu σ) (in_mu ρ) = in_mu (apply σ ρ).
Proof. pointwise. Qed.

Lemma apply_in_lams n : forall σ ρ, apply (under_lams n σ) (in_lams n ρ) = in_lams n (apply σ ρ).
Proof. induction n as [| n IH]; intros; simpl; now rewrite ?IH, ?apply_in_lam. Qed.

Lemma apply_identity ρ : apply identity ρ = ρ.
Proof. destruct ρ; pointwise. Qed.

Lemma numeral_substitute σ n : vsub σ (numeral n) = numeral n.
Proof. induction n; simpl; now f_equal. Qed.

Theorem meaning_substitute e : forall σ ρ, tsub σ (meaning e ρ) = meaning e (apply σ ρ).
Proof.
  induction e; intros; cbn [meaning];
    rewrite ?record_substitute, ?case_substitute, ?unpack_substitute; cbn [tsub];
    rewrite ?recursive_substitute, ?numeral_substitute;
    rewrite <- ?apply_in_lams, <- ?apply_in_lam, <- ?apply_in_mu, <- ?IHe, <- ?IHe1, <- ?IHe2; trivial.
  - f_equal; extensionality l; auto.
  - do 2 f_equal; extensionality j; simpl; now rewrite H.
  - f_equal; extensionality c; auto.
Qed.

Lemma meaning_instantiate_all e vs ρ :
  tsub (extend vs identity) (meaning e (in_lams (length vs) ρ)) = meaning e (with_terms (map Val vs) ρ).
Proof.
  rewrite meaning_substitute; f_equal. rewrite <- (apply_identity ρ) at 2. generalize identity; revert ρ.
  induction vs as [| v vs IH]; intros; simpl; [reflexivity |]. rewrite IH; f_equal. pointwise.
Qed.

Lemma meaning_instantiate e v ρ : (meaning e (in_lam ρ)).[v] = meaning e (with_term v ρ).
Proof. apply (meaning_instantiate_all e [v]). Qed.

Lemma meaning_instantiate_stack e π ρ : (meaning e (in_mu ρ)).{π} = meaning e (with_continuation π ρ).
Proof. rewrite meaning_substitute; f_equal. pointwise. Qed.

(** ** Extensionality *)

(** The expression's free stack variables are below [k]. *)
Fixpoint stacks_below k e :=
  match e with
  | EVar _ | ENat _ | EScissors | EStuck => True
  | ELam e | ECon _ e | EProj e _ => stacks_below k e
  | ERecord _ f | EFix _ f _ => forall l, stacks_below k (f l)
  | EApp f e | ESplit f _ e => stacks_below k f /\ stacks_below k e
  | ESave b => stacks_below (S k) b
  | ERestore e a => stacks_below k e /\ a < k
  | ECase e _ b d => stacks_below k e /\ (forall c, stacks_below k (b c)) /\ stacks_below k d
  end.

(** Equivalent terms, and the same first [k] stacks. *)
Definition alike k ρ ρ' :=
  (forall x, terms ρ x ≡ terms ρ' x) /\ forall a, a < k -> continuations ρ a = continuations ρ' a.

Lemma alike_with_term k t u ρ ρ' : t ≡ u -> alike k ρ ρ' -> alike k (with_term t ρ) (with_term u ρ').
Proof. intros ? []; split; [intros [|] |]; simpl; auto. Qed.

Lemma alike_apply k σ ρ ρ' : alike k ρ ρ' -> alike k (apply σ ρ) (apply σ ρ').
Proof. intros [T K]; split; intros; simpl; now rewrite ?T, ?K. Qed.

Lemma alike_in_lam k ρ ρ' : alike k ρ ρ' -> alike k (in_lam ρ) (in_lam ρ').
Proof. intros; now apply alike_with_term, alike_apply. Qed.

Lemma alike_in_lams k n : forall ρ ρ', alike k ρ ρ' -> alike k (in_lams n ρ) (in_lams n ρ').
Proof. induction n; simpl; auto using alike_in_lam. Qed.

Lemma alike_in_mu k ρ ρ' : alike k ρ ρ' -> alike (S k) (in_mu ρ) (in_mu ρ').
Proof. intros [T K]%(alike_apply _ fresh_stack); split; [exact T |]. intros [| a] ?; [reflexivity | apply K; lia]. Qed.

Lemma meaning_alike e : forall k ρ ρ',
  stacks_below k e \/ (forall k, alike k ρ ρ') -> alike k ρ ρ' -> meaning e ρ ≡ meaning e ρ'.
Proof.
  assert (mu : forall ρ ρ', (forall k, alike k ρ ρ') -> forall k, alike k (in_mu ρ) (in_mu ρ')).
  { intros ρ ρ' H k. destruct (alike_in_mu _ _ _ (H k)); split; auto. }
  induction e; simpl; intros k ρ ρ' scope same; trivial.
  - apply same.
  - apply equiv_lam, (IHe k); intuition auto using alike_in_lam.
  - apply bind_proper; eauto.
  - apply record_congruent; intros; apply (H _ k); intuition.
  - apply recursive_congruent; intros; apply equiv_lam, (H _ k); intuition auto using alike_in_lam, alike_in_lams.
  - apply equiv_app; [apply (IHe1 k) | apply (IHe2 k)]; intuition.
  - apply equiv_mu, (IHe (S k)); intuition auto using alike_in_mu.
  - replace (continuations ρ' a) with (continuations ρ a).
    + apply equiv_proc; [apply (IHe k) |]; intuition.
    + destruct scope as [[] | all]; [now apply same | apply (all (S a)); lia].
  - apply bind_proper; eauto.
  - apply case_congruent; [apply (IHe1 k) | intros; apply (H _ k) | apply (IHe2 k)]; intuition auto using alike_in_lam.
  - apply unpack_congruent; [apply (IHe1 k) | apply (IHe2 k)]; intuition auto using alike_in_lams.
Qed.

Theorem meaning_congruent e ρ ρ' :
  (forall x, terms ρ x ≡ terms ρ' x) -> continuations ρ = continuations ρ' -> meaning e ρ ≡ meaning e ρ'.
Proof.
  intros T K. assert (forall k, alike k ρ ρ') by (split; [assumption | now rewrite K]). apply (meaning_alike e 0); auto.
Qed.

Corollary meaning_with_terms e ts us :
  Forall2 equivalent ts us -> forall ρ, meaning e (with_terms ts ρ) ≡ meaning e (with_terms us ρ).
Proof.
  intros H ρ. enough (G : forall k ρ ρ', alike k ρ ρ' -> alike k (with_terms ts ρ) (with_terms us ρ')).
  { apply (meaning_alike e 0); [right; intro |]; now apply G. }
  induction H; simpl; auto using alike_with_term.
Qed.

Corollary meaning_with_term e t u ρ : t ≡ u -> meaning e (with_term t ρ) ≡ meaning e (with_term u ρ).
Proof. intros. apply (meaning_with_terms e [t] [u]); auto. Qed.

End Programs.
