(** * Consistency

    The rules hold in every model, so a derivation in the empty context gives its judgement in every model. *)

From Scissors Require Export Escape.

Section Consistency.
Context {observation : Observation}.

Definition valid e t (A : Model -> formula) := forall model : Model, has e t (A model).

(** No total or classical term has a type with no value. *)
Theorem consistency e t (A : formula) : (forall v, ~ A v) -> valid e t (fun _ => A) -> e = Partial.
Proof.
  intros none H. destruct (ultimately_avoids t) as [α fresh]. apply NNPP; intros ?.
  destruct (delimit α t A) as (v & _ & []%none); [auto | now intros v []%none |].
  intros model. apply (weaken e Classical), H. destruct e; unfold within; tauto.
Qed.

Corollary no_proof_of_bottom e t : valid e t (fun _ => bottom) -> e = Partial.
Proof. now apply consistency. Qed.

Corollary proved_equations_hold e t (equation : Prop) :
  valid e t (fun _ => asserts equation) -> e <> Partial -> equation.
Proof.
  intros H E. apply NNPP; intros ?. apply E, (consistency e t (asserts equation)); [now intros v [] | assumption].
Qed.

(** [≡] is not trivial, so there are false equations: [0 ≡ 1] is one. *)
Corollary no_proof_of_zero_is_one e t : valid e t (fun _ => asserts (numeral 0 ≡ numeral 1)) -> e = Partial.
Proof. apply consistency. now intros v [?%numeral_injective _]. Qed.

(** A total or classical term neither gets stuck nor loops. *)
Theorem termination e t A : valid e t A -> e <> Partial -> ends (t ∗ SVar 0).
Proof.
  intros H ?. apply (weaken (model := lenient convergence) e Classical t (A (lenient convergence)));
    [destruct e; unfold within; tauto | apply H |].
  intros v _. apply ends_value.
Qed.

(** The paper's safety theorem. If the values of the type hold no stack, the term is equivalent to one of them. *)
Theorem data_is_total t (A : formula) : (forall α v, A v -> avoids α v) -> valid Classical t (fun _ => A) -> total t A.
Proof. intros data H. destruct (ultimately_avoids t) as [α fresh]. apply (delimit α); auto. Qed.

End Consistency.
