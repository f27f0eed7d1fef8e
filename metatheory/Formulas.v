(** * Formulas

    Each connective is an operation on sets of values, and comes with the proof that it keeps them closed under [≡]. *)

From Scissors Require Export Judgement.

Local Obligation Tactic := simpl; intros.

Section Formulas.
Context {observation : Observation}.

Program Definition top : formula := {| holds _ := True |}.
Next Obligation. trivial. Qed.

Program Definition bottom : formula := {| holds _ := False |}.
Next Obligation. trivial. Qed.

(** [A → B], [A ⇒ B] and [A ↝ B] *)
Program Definition arrow {model : Model} (A : formula) e B : formula :=
  {| holds f := is_lam f /\ forall v, A v -> has e (App f v) B |}.
Next Obligation. destruct H0; split; [eauto using equiv_lam_inv | intros; rewrite <- H; auto]. Qed.

(** A quantifier ranges over terms, predicates, sizes or effects, and the definition is the same for each sort. *)
Program Definition all {X} (A : X -> formula) : formula := {| holds v := forall x, A x v |}.
Next Obligation. eauto using holds_equiv. Qed.

Program Definition some {X} (A : X -> formula) : formula := {| holds v := exists x, A x v |}.
Next Obligation. destruct H0; eauto using holds_equiv. Qed.

(** A record has exactly the fields of its type. *)
Program Definition fields L (A : name -> formula) : formula :=
  {| holds v := exists M f, v = Rec M f /\ same_names L M /\ forall l, In l L -> A l (f l) |}.
Next Obligation.
  destruct H0 as (M & f & -> & same & typed), (equiv_rec_inv _ _ _ H) as (N & g & -> & same' & E).
  exists N, g; split; [reflexivity |]; split; intros l; [now rewrite (same l) |].
  intros I. apply (holds_equiv _ (f l)); [apply E, same |]; auto.
Qed.

Program Definition variant L (A : name -> formula) : formula :=
  {| holds v := exists c w, v = Con c w /\ In c L /\ A c w |}.
Next Obligation.
  destruct H0 as (c & u & -> & ? & ?), (equiv_con_inv _ _ _ H) as (u' & -> & ?). eauto 6 using holds_equiv.
Qed.

(** [t ∈ A] *)
Program Definition member t (A : formula) : formula := {| holds v := t ≡ v /\ A v |}.
Next Obligation. destruct H0; split; [now rewrite <- H | eauto using holds_equiv]. Qed.

(** [A ↾ P], where the kernel's [P] is an equation or an inequation. *)
Program Definition restrict (A : formula) (P : Prop) : formula := {| holds v := P /\ A v |}.
Next Obligation. destruct H0; eauto using holds_equiv. Qed.

(** [t ≡ u] and [t ≢ u] as formulas. *)
Definition asserts := restrict top.

(** [Πx:A, B] *)
Definition product {model : Model} A e (B : term -> formula) := all (fun a => arrow (member a A) e (B a)).

(** The arrow is the paper's. *)
Lemma arrow_spec {model : Model} (A : formula) e B b : arrow A e B (Lam b) <-> forall v, A v -> has e b.[v] B.
Proof. simpl. setoid_rewrite equiv_beta. split; [tauto | split; [now exists b | assumption]]. Qed.

(** ** Variance

    Each connective keeps inclusion, but for the domain of an arrow, which reverses it. By induction on a formula, a
    variable that occurs only positively gives a monotone operator, and every formula respects [≡] in its terms. *)

Definition respects (A : term -> formula) := forall t u, t ≡ u -> A t ⊆ A u.

(** An argument of a type operator counts as both positive and negative, so the operator may be any function. *)
Lemma formula_ext A B : A ⊆ B -> B ⊆ A -> A = B.
Proof.
  destruct A as [A ?], B as [B ?]; intros AB BA.
  assert (A = B) as -> by (extensionality v; apply propositional_extensionality; split; [apply AB | apply BA]).
  f_equal; apply proof_irrelevance.
Qed.

Lemma arrow_variance {model : Model} A A' e B B' : A' ⊆ A -> B ⊆ B' -> arrow A e B ⊆ arrow A' e B'.
Proof. intros ? ? f []; split; eauto using has_included. Qed.

Lemma all_variance {X} (A B : X -> formula) : (forall x, A x ⊆ B x) -> all A ⊆ all B.
Proof. intros H v ? x; now apply H. Qed.

Lemma some_variance {X} (A B : X -> formula) : (forall x, A x ⊆ B x) -> some A ⊆ some B.
Proof. intros H v [x ?]; exists x; now apply H. Qed.

Lemma fields_variance L A B : (forall l, A l ⊆ B l) -> fields L A ⊆ fields L B.
Proof. intros H v (M & f & ? & ? & ?); exists M, f; unfold included in H; auto. Qed.

Lemma variant_variance L A B : (forall c, A c ⊆ B c) -> variant L A ⊆ variant L B.
Proof. intros H v (c & w & ? & ? & ?); exists c, w; unfold included in H; auto. Qed.

Lemma member_variance t u A B : t ≡ u -> A ⊆ B -> member t A ⊆ member u B.
Proof. intros E ? v []; split; [rewrite <- E |]; auto. Qed.

Lemma restrict_variance A B (P Q : Prop) : A ⊆ B -> (P -> Q) -> restrict A P ⊆ restrict B Q.
Proof. intros ? ? v []; split; auto. Qed.

End Formulas.
