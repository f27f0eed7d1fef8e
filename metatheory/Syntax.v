(** * Values, terms and stacks

    The paper's calculus, with de Bruijn indices: one series for λ-variables, and one for stack variables. It has no
    term variable, since formulas are embedded shallowly and Coq's own variables do that job. *)

From Scissors Require Export Axioms.

(** A label or a constructor. *)
Definition name := nat.

(** As in the paper, a record [{l = f l}] and the branches of a case analysis are families over a finite set [I]. What
    a family gives outside [I] is never looked at. The last term of [Case] is the branch for every other constructor. *)
Inductive value :=
| Var (x : nat)
| Lam (body : term)
| Con (c : name) (v : value)
| Rec (I : list name) (f : name -> value)
with term :=
| Val (v : value)
| App (t u : term)
| Mu (body : term)
| Proc (t : term) (π : stack)
| Proj (v : value) (l : name)
| Case (v : value) (I : list name) (branch : name -> term) (default : term)
| Unit (v : value)
| Delta (v w : value)
with stack :=
| SVar (a : nat)
| Push (v : value) (π : stack)
| Frame (t : term) (π : stack).

Coercion Val : value >-> term.
Infix "∗" := Proc (at level 60).

Scheme value_mind := Induction for value Sort Prop
with term_mind := Induction for term Sort Prop
with stack_mind := Induction for stack Sort Prop.
Combined Scheme syntax_ind from value_mind, term_mind, stack_mind.

(** [{}] *)
Definition empty : value := Rec [] (fun _ => Lam (Var 0)).

(** A term that is stuck on every stack. It stands for a missing default branch. *)
Definition stuck : term := Proj empty 0.

(** [✂] *)
Definition scissors : value := Lam stuck.

Definition is_lam v := exists b, v = Lam b.
