(** * Sizes

    An ordinal is a well-founded tree that branches over all pairs of an index and a value. That is wide enough for
    every fixpoint to be reached before [∞], and needs no counting argument. *)

From Coq Require Import Relations Wellfounded.
From Scissors Require Export Syntax.

(** Which of the types that are defined together, and at which terms. *)
Definition index : Type := nat * list term.

Inductive ordinal := Zero | Above (f : index * value -> ordinal).
Inductive size := Finite (o : ordinal) | Infinite.

Inductive child : size -> size -> Prop :=
| child_above f x : child (Finite (f x)) (Finite (Above f))
| child_infinite o : child (Finite o) Infinite.

Definition smaller := clos_trans _ child.
Definition at_most r s := r = s \/ smaller r s.

Infix "≺" := smaller (at level 70).
Infix "≼" := at_most (at level 70).

Theorem smaller_well_founded : well_founded smaller.
Proof.
  apply wf_clos_trans.
  assert (finite : forall o, Acc child (Finite o)) by (induction o; constructor; inversion 1; auto).
  intros [o |]; [| constructor; inversion 1]; auto.
Qed.

Lemma smaller_trans r s t : r ≺ s -> s ≺ t -> r ≺ t.
Proof. apply t_trans. Qed.

Lemma smaller_at_most r s t : r ≺ s -> s ≼ t -> r ≺ t.
Proof. intros ? [<- |]; eauto using smaller_trans. Qed.

Lemma at_most_smaller r s t : r ≼ s -> s ≺ t -> r ≺ t.
Proof. intros [<- |]; eauto using smaller_trans. Qed.

Lemma at_most_trans r s t : r ≼ s -> s ≼ t -> r ≼ t.
Proof. intros [<- |]; [trivial | right; eauto using smaller_at_most]. Qed.

Lemma at_most_infinite s : s ≼ Infinite.
Proof. destruct s; [right; do 2 constructor | now left]. Qed.

(** What holds below [∞] for each index and value holds below one finite size for all of them. *)
Lemma bounded (P : index -> value -> size -> Prop) :
  exists s, s ≺ Infinite /\ forall i v, (exists r, r ≺ Infinite /\ P i v r) -> exists r, r ≺ s /\ P i v r.
Proof.
  destruct (functional_choice (fun x o =>
    (exists r, r ≺ Infinite /\ P (fst x) (snd x) r) -> P (fst x) (snd x) (Finite o)))
    as [f F].
  - intros [i v]; simpl. destruct (classic (exists r, r ≺ Infinite /\ P i v r)) as [([o |] & R & ?) |].
    + now exists o.
    + exfalso; revert R. generalize Infinite; intros s; induction s using (well_founded_ind smaller_well_founded);
        eauto.
    + now exists Zero.
  - exists (Finite (Above f)); split; [do 2 constructor |].
    intros i v ?. exists (Finite (f (i, v))); split; [do 2 constructor | now apply (F (i, v))].
Qed.
