(** * Substitution

    Parallel substitutions for both kinds of variable, and the equations between them. The tactic [simplify] rewrites
    with those equations; nothing else in this file is needed to read the others. *)

From Scissors Require Export Syntax.

Definition cons_at {A} (first : A) (rest : nat -> A) n := match n with 0 => first | S n => rest n end.

(** ** Renaming, which serves only to define substitution *)

Definition raise (r : nat -> nat) := cons_at 0 (fun n => S (r n)).

Fixpoint vren r q v :=
  match v with
  | Var x => Var (r x)
  | Lam b => Lam (tren (raise r) q b)
  | Con c v => Con c (vren r q v)
  | Rec L f => Rec L (fun l => vren r q (f l))
  end
with tren r q t :=
  match t with
  | Val v => Val (vren r q v)
  | App t u => App (tren r q t) (tren r q u)
  | Mu b => Mu (tren r (raise q) b)
  | Proc t π => Proc (tren r q t) (sren r q π)
  | Proj v l => Proj (vren r q v) l
  | Case v L b d => Case (vren r q v) L (fun c => tren (raise r) q (b c)) (tren r q d)
  | Unit v => Unit (vren r q v)
  | Delta v w => Delta (vren r q v) (vren r q w)
  end
with sren r q π :=
  match π with
  | SVar a => SVar (q a)
  | Push v π => Push (vren r q v) (sren r q π)
  | Frame t π => Frame (tren r q t) (sren r q π)
  end.

(** ** Substitution *)

Record substitution := { values : nat -> value; stacks : nat -> stack }.

Definition under_lam σ :=
  {| values := cons_at (Var 0) (fun x => vren S id (values σ x)); stacks a := sren S id (stacks σ a) |}.
Definition under_mu σ :=
  {| values x := vren id S (values σ x); stacks := cons_at (SVar 0) (fun a => sren id S (stacks σ a)) |}.

Fixpoint vsub σ v :=
  match v with
  | Var x => values σ x
  | Lam b => Lam (tsub (under_lam σ) b)
  | Con c v => Con c (vsub σ v)
  | Rec L f => Rec L (fun l => vsub σ (f l))
  end
with tsub σ t :=
  match t with
  | Val v => Val (vsub σ v)
  | App t u => App (tsub σ t) (tsub σ u)
  | Mu b => Mu (tsub (under_mu σ) b)
  | Proc t π => Proc (tsub σ t) (ssub σ π)
  | Proj v l => Proj (vsub σ v) l
  | Case v L b d => Case (vsub σ v) L (fun c => tsub (under_lam σ) (b c)) (tsub σ d)
  | Unit v => Unit (vsub σ v)
  | Delta v w => Delta (vsub σ v) (vsub σ w)
  end
with ssub σ π :=
  match π with
  | SVar a => stacks σ a
  | Push v π => Push (vsub σ v) (ssub σ π)
  | Frame t π => Frame (tsub σ t) (ssub σ π)
  end.

Definition renaming r q := {| values x := Var (r x); stacks a := SVar (q a) |}.
Definition identity := renaming id id.

(** Each makes room for a variable that the term does not mention. *)
Definition fresh_value := renaming S id.
Definition fresh_stack := renaming id S.

Definition with_value v σ := {| values := cons_at v (values σ); stacks := stacks σ |}.
Definition with_stack π σ := {| values := values σ; stacks := cons_at π (stacks σ) |}.
Definition compose σ τ := {| values x := vsub τ (values σ x); stacks a := ssub τ (stacks σ a) |}.

Infix ".:" := with_value (at level 55, right associativity).
Infix ".::" := with_stack (at level 55, right associativity).
Infix ">>" := compose (at level 50, left associativity).

(** [b[x := v]] and [b[α := π]], for the variable that is bound just outside [b]. *)
Notation "b .[ v ]" := (tsub (v .: identity) b) (at level 2, left associativity, format "b .[ v ]").
Notation "b .{ π }" := (tsub (π .:: identity) b) (at level 2, left associativity, format "b .{ π }").

(** A term and a value under a λ that they do not mention. *)
Notation "↑ t" := (tsub fresh_value t) (at level 3, format "↑ t").
Notation "⇡ v" := (vsub fresh_value v) (at level 3, format "⇡ v").

(** ** The equations *)

Lemma substitution_ext σ τ :
  (forall x, values σ x = values τ x) -> (forall a, stacks σ a = stacks τ a) -> σ = τ.
Proof. destruct σ, τ; simpl; intros; f_equal; now apply functional_extensionality. Qed.

Local Ltac pointwise := apply substitution_ext; intros [|n]; simpl.
Local Ltac by_syntax := apply syntax_ind; simpl; intros; f_equal; try (apply functional_extensionality; intro); auto.
Local Ltac by_hypothesis := match goal with H : _ |- _ => rewrite H; f_equal end.

Lemma renaming_is_substitution :
  (forall v r q, vren r q v = vsub (renaming r q) v) /\
  (forall t r q, tren r q t = tsub (renaming r q) t) /\
  (forall π r q, sren r q π = ssub (renaming r q) π).
Proof. by_syntax; by_hypothesis; now pointwise. Qed.

Lemma under_lam_spec σ : under_lam σ = Var 0 .: σ >> fresh_value.
Proof. pointwise; auto; apply renaming_is_substitution. Qed.

Lemma under_mu_spec σ : under_mu σ = SVar 0 .:: σ >> fresh_stack.
Proof. pointwise; auto; apply renaming_is_substitution. Qed.

Lemma substitute_identity :
  (forall v, vsub identity v = v) /\ (forall t, tsub identity t = t) /\ (forall π, ssub identity π = π).
Proof.
  assert (lam : under_lam identity = identity) by now pointwise.
  assert (mu : under_mu identity = identity) by now pointwise.
  by_syntax; now rewrite ?lam, ?mu.
Qed.

(** Two substitutions compose if that is kept under binders. This is used three times: for a renaming on the left, for
    one on the right, and then in general. *)
Lemma composes_if (P : substitution -> substitution -> Prop) :
  (forall σ τ, P σ τ -> P (under_lam σ) (under_lam τ) /\ under_lam σ >> under_lam τ = under_lam (σ >> τ)) ->
  (forall σ τ, P σ τ -> P (under_mu σ) (under_mu τ) /\ under_mu σ >> under_mu τ = under_mu (σ >> τ)) ->
  (forall v σ τ, P σ τ -> vsub τ (vsub σ v) = vsub (σ >> τ) v) /\
  (forall t σ τ, P σ τ -> tsub τ (tsub σ t) = tsub (σ >> τ) t) /\
  (forall π σ τ, P σ τ -> ssub τ (ssub σ π) = ssub (σ >> τ) π).
Proof.
  intros lam mu; by_syntax;
    match goal with H : P _ _ |- _ => destruct (lam _ _ H) as [? L], (mu _ _ H) as [? M] end;
    rewrite <- ?L, <- ?M; auto.
Qed.

Definition is_renaming σ := exists r q, σ = renaming r q.

Lemma is_renaming_under σ : is_renaming σ -> is_renaming (under_lam σ) /\ is_renaming (under_mu σ).
Proof. intros (r & q & ->); split; [exists (raise r), q | exists r, (raise q)]; now pointwise. Qed.

Lemma renaming_then :
  (forall v σ τ, is_renaming σ -> vsub τ (vsub σ v) = vsub (σ >> τ) v) /\
  (forall t σ τ, is_renaming σ -> tsub τ (tsub σ t) = tsub (σ >> τ) t) /\
  (forall π σ τ, is_renaming σ -> ssub τ (ssub σ π) = ssub (σ >> τ) π).
Proof.
  apply (composes_if (fun σ _ => is_renaming σ)); intros σ τ H; (split; [now apply is_renaming_under |]);
    destruct H as (r & q & ->); now pointwise.
Qed.

Local Hint Extern 0 (is_renaming _) => (do 2 eexists; reflexivity) : core.

Lemma then_renaming :
  (forall v σ τ, is_renaming τ -> vsub τ (vsub σ v) = vsub (σ >> τ) v) /\
  (forall t σ τ, is_renaming τ -> tsub τ (tsub σ t) = tsub (σ >> τ) t) /\
  (forall π σ τ, is_renaming τ -> ssub τ (ssub σ π) = ssub (σ >> τ) π).
Proof.
  destruct renaming_then as (V & _ & K).
  apply (composes_if (fun _ τ => is_renaming τ)); intros σ τ H; (split; [now apply is_renaming_under |]);
    destruct H as (r & q & ->); rewrite ?under_lam_spec, ?under_mu_spec; pointwise; now rewrite ?V, ?K by auto.
Qed.

Lemma substitute_twice :
  (forall v σ τ, True -> vsub τ (vsub σ v) = vsub (σ >> τ) v) /\
  (forall t σ τ, True -> tsub τ (tsub σ t) = tsub (σ >> τ) t) /\
  (forall π σ τ, True -> ssub τ (ssub σ π) = ssub (σ >> τ) π).
Proof.
  destruct renaming_then as (V & _ & K), then_renaming as (V' & _ & K').
  apply (composes_if (fun _ _ => True)); intros σ τ _; (split; [trivial |]);
    rewrite ?under_lam_spec, ?under_mu_spec; pointwise; trivial;
    first [rewrite V, V' by auto | rewrite K, K' by auto]; reflexivity.
Qed.

Lemma vsub_identity v : vsub identity v = v. Proof. apply substitute_identity. Qed.
Lemma tsub_identity t : tsub identity t = t. Proof. apply substitute_identity. Qed.
Lemma ssub_identity π : ssub identity π = π. Proof. apply substitute_identity. Qed.
Lemma vsub_vsub σ τ v : vsub τ (vsub σ v) = vsub (σ >> τ) v. Proof. now apply substitute_twice. Qed.
Lemma tsub_tsub σ τ t : tsub τ (tsub σ t) = tsub (σ >> τ) t. Proof. now apply substitute_twice. Qed.
Lemma ssub_ssub σ τ π : ssub τ (ssub σ π) = ssub (σ >> τ) π. Proof. now apply substitute_twice. Qed.

Lemma identity_then σ : identity >> σ = σ. Proof. now pointwise. Qed.
Lemma then_identity σ : σ >> identity = σ. Proof. pointwise; apply substitute_identity. Qed.
Lemma compose_assoc σ τ υ : σ >> τ >> υ = σ >> (τ >> υ). Proof. pointwise; now apply substitute_twice. Qed.
Lemma with_value_then v σ τ : (v .: σ) >> τ = vsub τ v .: σ >> τ. Proof. now pointwise. Qed.
Lemma with_stack_then π σ τ : (π .:: σ) >> τ = ssub τ π .:: σ >> τ. Proof. now pointwise. Qed.
Lemma fresh_value_then v σ : fresh_value >> (v .: σ) = σ. Proof. now pointwise. Qed.
Lemma fresh_stack_then π σ : fresh_stack >> (π .:: σ) = σ. Proof. now pointwise. Qed.
Lemma same_value : Var 0 .: fresh_value = identity. Proof. now pointwise. Qed.
Lemma same_stack : SVar 0 .:: fresh_stack = identity. Proof. now pointwise. Qed.

#[export] Hint Rewrite under_lam_spec under_mu_spec vsub_identity tsub_identity ssub_identity vsub_vsub tsub_tsub
  ssub_ssub identity_then then_identity compose_assoc with_value_then with_stack_then fresh_value_then fresh_stack_then
  same_value same_stack : substitution.

Ltac simplify := repeat progress (cbn [vsub tsub ssub]; autorewrite with substitution; simpl; unfold id).
Tactic Notation "simplify" "in" hyp(H) :=
  repeat progress (simpl in H; unfold id in H; autorewrite with substitution in H).

Lemma instantiate_value b v σ : tsub σ b.[v] = (tsub (under_lam σ) b).[vsub σ v].
Proof. now simplify. Qed.

Lemma instantiate_stack b π σ : tsub σ b.{π} = (tsub (under_mu σ) b).{ssub σ π}.
Proof. now simplify. Qed.
