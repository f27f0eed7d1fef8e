(** * The model is not empty

    Derivations that are made of the rules alone, and then rules that would be false without their side conditions. *)

From Scissors Require Export Recursion Consistency.

Section Examples.
Context {observation : Observation}.

Theorem identity_is_typed : valid Total (Lam (Var 0)) (fun _ => all (fun X : formula => arrow X Total X)).
Proof.
  intros model. apply Rule_ForallIntro; [exact (inhabits top) | intros X].
  apply Rule_Lambda, simple; intros x ?. now apply Rule_Axiom, total_value.
Qed.

(** [fun f → save k → f (fun x → restore k x)] *)
Definition callcc : value := Lam (Mu (App (Var 0) (Lam (Var 0 ∗ SVar 0)))).

Theorem peirce_is_typed : valid Total callcc (fun _ =>
  all (fun X : formula => all (fun Y : formula => arrow (arrow (arrow X Classical Y) Classical X) Classical X))).
Proof.
  intros model. do 2 (apply Rule_ForallIntro; [exact (inhabits top) | intros ?]). rename x into X, x0 into Y.
  apply Rule_Lambda, simple; intros f F. apply (Rule_Save Classical); intros k K. simplify.
  apply (Rule_Apply Classical Classical _ _ (arrow X Classical Y)); [now apply value_has | | now left].
  apply total_has, Rule_Lambda, simple; intros x ?. simplify.
  apply (Rule_Restore Total _ _ X); [assumption | now apply total_value].
Qed.

(** [fun x → save k → S[restore k x]] has the total type [∀X, X → X]. *)
Theorem early_exit_is_total :
  valid Total (Lam (Mu (con Succ (Var 0 ∗ SVar 0)))) (fun _ => all (fun X : formula => arrow X Total X)).
Proof.
  intros model. apply Rule_ForallIntro; [exact (inhabits top) | intros X]. apply Rule_Lambda, simple; intros x ?.
  apply (Rule_Delimit Classical _ X (fun α => cut α X) (fun _ : unit => x) [Val x] (fun _ => X) (fun _ α _ => cut α X)).
  - intros; apply outward_variable.
  - intros _. split; [now left |]. split; [now apply total_value | intros; apply inward_variable].
  - intros α inside known. apply (Rule_Save Classical); intros k K. simplify.
    apply (Rule_Name Classical (con Succ) (x ∗ k) bottom); [constructor | | easy].
    apply (Rule_Restore Total _ _ (cut α X)); [assumption | apply (known tt)].
  - now left.
Qed.

(** [type chain = Link[{} ↝ chain]] and [let partial rec endless (u : {}) : chain = Link[endless]]. The type is a least
    fixpoint, and yet holds this value, in the model for safety too. *)
Definition Link : name := 4.
Definition chain_body (model : Model) : operator := fun X i => variant [Link] (fun _ => arrow top Partial (X i)).
Definition chain (model : Model) := named Least (chain_body model) Infinite (0, []).
Definition endless := recursive 1 (fun _ => Lam (Con Link (Var 1))) 0.

Theorem endless_is_typed : valid Total endless (fun model => arrow top Partial (chain model)).
Proof.
  intros model. apply (group_total 1 _ (fun _ _ => arrow top Partial (chain model)));
    [now eexists | | exact (fun _ => Infinite) | auto].
  apply (partial _ _ _ (fun _ => 0)); [constructor | intros fs recur i s I]. apply Rule_Lambda, simple; intros u _.
  simplify.
  apply (Rule_Fold Partial _ Least _ _ Infinite); [split; [| easy] | now right |].
  - intros X Y H j. apply variant_variance; intros _. now apply arrow_variance.
  - rewrite <- (con_value Link (fs 0)) by reflexivity. apply Rule_Construct; [now left |].
    apply value_has, (recur 0 s); auto.
Qed.

(** ** Side conditions that are needed *)

(** [Down] refuses a partial premise, and so does every rule that learns a fact. *)
Theorem down_needs_a_classical_premise :
  exists (model : Model) t, has Partial t bottom /\ valuable t /\ ~ total t bottom.
Proof. exists (lenient convergence), empty. split; [easy | split; [now exists empty | now intros (? & _ & [])]]. Qed.

(** [Cofold] has a premise of its own to show a value. At the least size its other premise holds of any term. *)
Theorem cofold_needs_a_value : (forall r, ~ r ≺ Finite Zero) /\ ~ valuable stuck.
Proof.
  split; [intros r H%Operators_Properties.clos_trans_tn1; inversion H as [? C | ? ? C]; inversion C |].
  intros [v E]. assert (H := ends_value v 0). rewrite <- E in H. now apply reaches_process, reaches_stuck in H.
Qed.

End Examples.
