(** * The judgement [t : A], with an effect

    A classical term is orthogonal to the stacks that await its type, and so is a partial term, but for a second, larger
    set of processes: those that are [safe]. Two sets are needed. The pole must see [δ], or [↓] fails. But [δ] tells a
    recursive function from all of its finite unfoldings, so [safe] must not see it, or [partial rec] fails. *)

From Scissors Require Export Orthogonality.

Inductive effect := Total | Classical | Partial.

Definition within e f := e = f \/ e = Total \/ f = Partial.

Definition join e f :=
  match e, f with Total, g | g, Total => g | Classical, Classical => Classical | _, _ => Partial end.

Lemma join_within e f : within e (join e f) /\ within f (join e f).
Proof. unfold within; destruct e, f; simpl; auto. Qed.

Definition loop := let self := Lam (App (Var 0) (Var 0)) in App self self.

Section Judgement.
Context {observation : Observation}.

Class Model := {
  model_pole :> Pole;
  safe : term -> Prop;
  safe_proper :> Proper (equivalent ==> iff) safe;
  pole_safe : forall p, pole p -> safe p;
  (** Each stack can be dressed so that the pole asks of it only to be safe, and safety does not notice. *)
  disguise : forall π, exists ρ,
    (forall v : value, safe (v ∗ π) -> pole (v ∗ ρ)) /\ (forall p, safe p.{ρ} -> safe p.{π});
  loop_safe : forall π, safe (loop ∗ π);
  (** A recursive function is safe where all of its finite unfoldings are. *)
  limit_safe : forall n group start i π, i < n -> (forall j, j < n -> is_lam (group j) /\ is_lam (start j)) ->
    (forall k, safe (approximant n group start k i ∗ π)) -> safe (recursive n group i ∗ π)
}.

(** The reading for consistency: every process is safe, so a partial judgement says nothing. *)
#[program] Definition lenient (P : Pole) : Model := {| model_pole := P; safe _ := True |}.
Next Obligation. easy. Qed.
Next Obligation.
  exists (Frame (Lam ↑(Delta (numeral 0) (numeral 1) ∗ exit)) (SVar 0)); split; [intros v _ | trivial].
  rewrite process_frame, tsub_tsub, fresh_value_then, tsub_identity, process_restore.
  now apply pole_delta; intros ?%numeral_injective.
Qed.

Definition total t (A : formula) := exists v : value, t ≡ v /\ A v.

#[export] Instance total_proper : Proper (equivalent ==> eq ==> iff) total.
Proof. intros t u H A _ <-. unfold total. now setoid_rewrite H. Qed.

Lemma total_value (v : value) (A : formula) : total v A <-> A v.
Proof. split; [intros (w & E & ?); eapply holds_equiv; [symmetry |]; eassumption | now exists v]. Qed.

Context {model : Model}.

Definition has e t A :=
  match e with Total => total t A | Classical => realises pole t A | Partial => realises safe t A end.

#[export] Instance has_proper e : Proper (equivalent ==> eq ==> iff) (has e).
Proof. intros t u H A _ <-. destruct e; simpl; now rewrite H. Qed.

Lemma total_has e t A : total t A -> has e t A.
Proof. intros (v & -> & ?). destruct e; [now apply total_value | intros π W; auto ..]. Qed.

Lemma value_has e (v : value) (A : formula) : A v -> has e v A.
Proof. intros; now apply total_has, total_value. Qed.

(** To be safe with the stacks that safely await a type, it is enough to be so with those that await it in the pole. *)
Lemma safe_by_disguise p A π : awaits safe A π -> (forall ρ, awaits pole A ρ -> safe p.{ρ}) -> safe p.{π}.
Proof. intros W H. destruct (disguise π) as (ρ & accepted & unnoticed). apply unnoticed, H; intros v ?; auto. Qed.

(** The paper's [↑]. Thanks to it, a rule is stated with one effect for all of its premises. *)
Theorem weaken e f t A : within e f -> has e t A -> has f t A.
Proof.
  intros [-> | [-> | ->]]; auto using total_has. destruct e; auto using total_has. intros H π W.
  generalize (safe_by_disguise (tsub fresh_stack t ∗ SVar 0) A π W). simplify.
  intros G; apply G; intros ρ ?. simplify. now apply pole_safe, H.
Qed.

Lemma has_included e t A B : A ⊆ B -> has e t A -> has e t B.
Proof. destruct e; simpl; [intros ? (v & ? & ?); exists v; auto | apply realises_included ..]. Qed.

Lemma has_bind e t b (A B : formula) : has e t A -> (forall v, A v -> has e b.[v] B) -> has e (bind t b) B.
Proof.
  destruct e; simpl; [| apply realises_bind, _ ..]. intros (v & E & ?) body. rewrite (bind_value _ _ _ E); auto.
Qed.

End Judgement.
