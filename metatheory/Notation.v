(** * The notation of programs

    The kernel lets any term stand under a constructor, in a record, a projection and a case analysis, and has record
    patterns, numerals and recursive functions. Each is defined here in the paper's calculus, so the paper's theorems
    need no extension. *)

From Scissors Require Export Shapes.

Section Notation.
Context {observation : Observation}.

(** [let x = t in b] *)
Definition bind t b := App (Lam b) t.

(** The term is equivalent to a value. *)
Definition valuable t := exists v : value, t ≡ v.

#[export] Instance bind_proper : Proper (equivalent ==> equivalent ==> equivalent) bind.
Proof. intros t u T b c B. apply equiv_app; auto using equiv_lam. Qed.

Lemma bind_value t (v : value) b : t ≡ v -> bind t b ≡ b.[v].
Proof. intros ->. apply equiv_beta. Qed.

Lemma bind_ext t b c : (forall v, b.[v] ≡ c.[v]) -> bind t b ≡ bind t c.
Proof. intros H. apply bind_proper; auto using equiv_bodies. Qed.

(** ** Constructors, projections and case analyses *)

Definition con c t := bind t (Con c (Var 0)).
Definition proj t l := bind t (Proj (Var 0) l).
Definition case t L (b : name -> term) d := bind t (Case (Var 0) L (fun c => tsub (under_lam fresh_value) (b c)) ↑d).

Lemma con_value c t (v : value) : t ≡ v -> con c t ≡ Con c v.
Proof. apply bind_value. Qed.

Lemma proj_value t l (v : value) : t ≡ v -> proj t l ≡ Proj v l.
Proof. apply bind_value. Qed.

Lemma proj_record t L f l : t ≡ Rec L f -> In l L -> proj t l ≡ f l.
Proof. intros H ?. rewrite (proj_value _ _ _ H). now apply equiv_project. Qed.

Lemma case_instantiate L b d v : (Case (Var 0) L (fun c => tsub (under_lam fresh_value) (b c)) ↑d).[v] = Case v L b d.
Proof. simpl; f_equal; [extensionality c |]; now simplify. Qed.

Lemma case_value t L b d (v : value) : t ≡ v -> case t L b d ≡ Case v L b d.
Proof. intros H. unfold case. now rewrite (bind_value _ _ _ H), case_instantiate. Qed.

Lemma case_substitute σ t L b d :
  tsub σ (case t L b d) = case (tsub σ t) L (fun c => tsub (under_lam σ) (b c)) (tsub σ d).
Proof. unfold case, bind; simpl; do 4 f_equal; [extensionality c |]; now simplify. Qed.

Lemma case_congruent t u L b c d e :
  t ≡ u -> (forall l, In l L -> b l ≡ c l) -> d ≡ e -> case t L b d ≡ case u L c e.
Proof. intros. apply bind_proper, equiv_cases; auto; intros; apply equiv_substitute; auto. Qed.

(** ** Numerals *)

Definition Z : name := 0.
Definition Succ : name := 1.
Fixpoint numeral n := match n with 0 => Con Z empty | S n => Con Succ (numeral n) end.

Lemma numeral_injective n m : numeral n ≡ numeral m -> n = m.
Proof.
  revert m; induction n; intros [| m] H; trivial; apply equiv_con_inv in H as (? & [=] & ?); subst; auto.
Qed.

(** ** Records, whose fields are evaluated last to first *)

Definition update {A} (f : name -> A) l x k := if Nat.eq_dec k l then x else f k.

Lemma update_same {A} (f : name -> A) l x : update f l x l = x.
Proof. unfold update; now destruct Nat.eq_dec. Qed.

Lemma update_other {A} (f : name -> A) l x k : k <> l -> update f l x k = f k.
Proof. unfold update; now destruct Nat.eq_dec. Qed.

(** Evaluates the fields [todo] of [ts]; [vs] has the values of the others. *)
Fixpoint gather todo (ts : name -> term) L (vs : name -> value) : term :=
  match todo with
  | [] => Rec L vs
  | l :: todo => bind (ts l) (gather todo (fun k => ↑(ts k)) L (update (fun k => ⇡(vs k)) l (Var 0)))
  end.

Definition record L ts := gather (rev L) ts L (fun _ => empty).

Lemma gather_substitute todo L : forall σ ts vs,
  tsub σ (gather todo ts L vs) = gather todo (fun l => tsub σ (ts l)) L (fun l => vsub σ (vs l)).
Proof.
  induction todo as [| l todo IH]; intros; simpl; [reflexivity |]. rewrite IH; unfold bind.
  do 4 f_equal; extensionality k; unfold update; try destruct Nat.eq_dec; now simplify.
Qed.

Lemma gather_next todo ts L vs l v :
  (gather todo (fun k => ↑(ts k)) L (update (fun k => ⇡(vs k)) l (Var 0))).[v] = gather todo ts L (update vs l v).
Proof. rewrite gather_substitute. f_equal; extensionality k; unfold update; try destruct Nat.eq_dec; now simplify. Qed.

Lemma gather_value todo ts L vs l (v : value) :
  ts l ≡ v -> gather (l :: todo) ts L vs ≡ gather todo ts L (update vs l v).
Proof. intros H; simpl. now rewrite (bind_value _ _ _ H), gather_next. Qed.

Lemma gather_congruent todo L ts us :
  (forall l, In l todo -> ts l ≡ us l) -> forall vs, gather todo ts L vs ≡ gather todo us L vs.
Proof.
  induction todo as [| l todo IH]; simpl; intros H vs; [reflexivity |].
  rewrite (H l) by auto. apply bind_ext; intros v. rewrite !gather_next; auto.
Qed.

Lemma record_substitute σ L ts : tsub σ (record L ts) = record L (fun l => tsub σ (ts l)).
Proof. apply gather_substitute. Qed.

Lemma record_congruent L ts us : (forall l, In l L -> ts l ≡ us l) -> record L ts ≡ record L us.
Proof. intros H. apply gather_congruent; intros l ?%in_rev; auto. Qed.

Lemma record_value L ts (f : name -> value) : (forall l, In l L -> ts l ≡ f l) -> record L ts ≡ Rec L f.
Proof.
  intros H. enough (G : forall todo vs, incl todo L -> (forall l, In l L -> In l todo \/ vs l = f l) ->
    gather todo ts L vs ≡ Rec L f) by (apply G; intros l; rewrite <- in_rev; auto).
  induction todo as [| l todo IH]; intros vs sub done.
  - apply equiv_rec; [easy |]. now intros l [[] | ->]%done.
  - apply incl_cons_inv in sub as [I sub]. rewrite (gather_value _ _ _ _ _ _ (H l I)). apply IH; [assumption |].
    intros k K; unfold update; destruct Nat.eq_dec as [-> |]; [auto |].
    destruct (done k K) as [[|] |]; auto; congruence.
Qed.

(** The kernel's machine evaluates only the fields of which [pending] holds, as the others are values already. *)
Lemma record_of_pending (pending : name -> bool) L ts (ws : name -> value) :
  (forall l, In l L -> pending l = false -> ts l ≡ ws l) -> record L ts ≡ gather (filter pending (rev L)) ts L ws.
Proof.
  enough (G : forall todo (vs ws : name -> value),
    (forall l, In l todo -> pending l = false -> ts l ≡ ws l) -> (forall l, In l L -> In l todo \/ vs l = ws l) ->
    gather todo ts L vs ≡ gather (filter pending todo) ts L ws) by (intros; apply G; intros l; rewrite <- in_rev; auto).
  clear ws. induction todo as [| l todo IH]; intros vs ws ready done.
  { apply equiv_rec; [easy |]. now intros l [[] | ->]%done. }
  cbn [filter]; destruct (pending l) eqn:P.
  - apply bind_ext; intros v. fold gather. rewrite !gather_next.
    apply IH; intros k K; unfold update; destruct Nat.eq_dec; auto using in_cons; try congruence.
    destruct (done k K) as [[|] |]; auto; congruence.
  - rewrite (gather_value _ _ _ _ _ (ws l)) by auto using in_eq. apply IH; intros k K; [auto using in_cons |].
    unfold update; destruct Nat.eq_dec as [-> |]; [auto |]. destruct (done k K) as [[|] |]; auto; congruence.
Qed.

(** ** Several binders at once *)

(** The last of [vs] is for the innermost binder. *)
Fixpoint extend (vs : list value) σ := match vs with [] => σ | v :: vs => extend vs (v .: σ) end.
Fixpoint under_lams n σ := match n with 0 => σ | S n => under_lams n (under_lam σ) end.

Lemma extend_then vs τ : forall σ, extend vs σ >> τ = extend (map (vsub τ) vs) (σ >> τ).
Proof. induction vs as [| v vs IH]; intros; simpl; [reflexivity |]. now rewrite IH, with_value_then. Qed.

Lemma under_lams_extend vs : forall σ τ, under_lams (length vs) σ >> extend vs τ = extend vs (σ >> τ).
Proof. induction vs as [| v vs IH]; intros; simpl; [reflexivity |]. rewrite IH; now simplify. Qed.

(** [let x = v in … b], for each of [vs], which do not mention each other. *)
Fixpoint lets (vs : list value) b σ :=
  match vs with [] => b | v :: vs => bind (vsub σ v) (lets vs b (σ >> fresh_value)) end.

Lemma lets_values vs b : lets vs b identity ≡ tsub (extend vs identity) b.
Proof.
  enough (H : forall σ τ, σ >> τ = identity -> tsub τ (lets vs b σ) ≡ tsub (extend vs τ) b).
  { now rewrite <- (H identity), tsub_identity. }
  induction vs as [| v vs IH]; intros σ τ inverse; simpl; [reflexivity |].
  rewrite equiv_beta; simplify. rewrite inverse, vsub_identity. apply IH. now simplify.
Qed.

(** ** Record patterns: [let {l = x; …} = t in b], where [b] has a binder for each label *)

Fixpoint projections (r : value) ls b σ :=
  match ls with [] => tsub σ b | l :: ls => bind (Proj r l) (projections ⇡r ls b (under_lam σ)) end.

Definition unpack t ls b := bind t (projections (Var 0) ls b fresh_value).

Lemma projections_substitute ls b : forall r σ τ, tsub τ (projections r ls b σ) = projections (vsub τ r) ls b (σ >> τ).
Proof.
  induction ls as [| l ls IH]; intros; simpl; [apply tsub_tsub |]. rewrite IH; unfold bind. now simplify.
Qed.

Lemma projections_under ls b : forall r σ τ,
  projections r ls (tsub (under_lams (length ls) σ) b) τ = projections r ls b (σ >> τ).
Proof. induction ls as [| l ls IH]; intros; simpl; [apply tsub_tsub |]. rewrite IH. now simplify. Qed.

Lemma unpack_substitute σ t ls b : tsub σ (unpack t ls b) = unpack (tsub σ t) ls (tsub (under_lams (length ls) σ) b).
Proof. unfold unpack, bind; simpl. rewrite projections_substitute, projections_under. now simplify. Qed.

Lemma unpack_congruent t u ls b c : t ≡ u -> b ≡ c -> unpack t ls b ≡ unpack u ls c.
Proof.
  intros T B. apply bind_proper; [assumption |]. generalize (Var 0) fresh_value.
  induction ls; intros; simpl; [now rewrite B | now apply bind_proper].
Qed.

Lemma unpack_record t L f ls b : t ≡ Rec L f -> incl ls L -> unpack t ls b ≡ tsub (extend (map f ls) identity) b.
Proof.
  intros T. unfold unpack. rewrite (bind_value _ _ _ T), projections_substitute; simplify. generalize identity.
  induction ls as [| l ls IH]; intros σ sub; [reflexivity |]. apply incl_cons_inv in sub as [I sub].
  cbn [projections]. rewrite (bind_value _ _ _ (equiv_project _ _ _ I)), projections_substitute, vsub_vsub.
  autorewrite with substitution. now apply IH.
Qed.

(** ** Recursive functions

    A group of [n] λs, each under one binder for each member. It is encoded by self-application: [table] is a record
    with a field for each member, which takes the table again. *)

Definition entry (self : value) i : value := Lam (App (App (Proj ⇡self i) ⇡self) (Var 0)).
Definition entries n self := map (entry self) (seq 0 n).

Definition table n (group : nat -> value) : value :=
  Rec (seq 0 n) (fun i => Lam (vsub (extend (entries n (Var 0)) fresh_value) (group i))).

Definition recursive n group i := entry (table n group) i.

(** The λ of a member, with [fs] in place of the members' names. *)
Definition with_members n (group fs : nat -> value) i := vsub (extend (map fs (seq 0 n)) identity) (group i).
Definition unrolled n group := with_members n group (recursive n group).

(** The members unrolled [k] times, with [start] at the bottom. *)
Definition approximant n group start k := Nat.iter k (with_members n group) start.

Lemma entry_substitute σ self i : vsub σ (entry self i) = entry (vsub σ self) i.
Proof. unfold entry. now simplify. Qed.

Lemma entries_substitute σ n self : map (vsub σ) (entries n self) = entries n (vsub σ self).
Proof. unfold entries; rewrite map_map. apply map_ext; intro; apply entry_substitute. Qed.

Lemma entries_length n self : length (entries n self) = n.
Proof. unfold entries; now rewrite map_length, seq_length. Qed.

Lemma recursive_reduces n group i : i < n ->
  exists b, recursive n group i = Lam b /\ forall v π, reduces b.[v] π (unrolled n group i) (Push v π).
Proof.
  intros I. eexists; split; [reflexivity |]. intros v π.
  unfold unrolled, with_members. change (map (recursive n group) (seq 0 n)) with (entries n (table n group)).
  remember (table n group) as self eqn:S. simplify. do 4 (eapply reduces_step; [now constructor |]).
  rewrite S at 1. eapply reduces_step; [apply step_project, in_seq; lia |]. eapply reduces_step; [constructor |].
  cbn [tsub]. rewrite vsub_vsub, extend_then, entries_substitute. now simplify.
Qed.

Theorem recursive_unroll n group i : i < n -> is_lam (group i) -> recursive n group i ≡ unrolled n group i.
Proof.
  intros (b & -> & run)%(recursive_reduces _ group) [c C].
  apply extensionality; [now eexists | unfold unrolled, with_members; rewrite C; now eexists |]. intros v.
  rewrite equiv_beta. apply equiv_on_stacks; intros π. rewrite (equiv_reduces _ _ _ _ (run v π)).
  symmetry; apply equiv_reduces; eauto.
Qed.

Lemma recursive_substitute σ n group i :
  vsub σ (recursive n group i) = recursive n (fun j => vsub (under_lams n σ) (group j)) i.
Proof.
  unfold recursive; rewrite entry_substitute; unfold table; simpl. do 2 f_equal; extensionality j; do 2 f_equal.
  rewrite !vsub_vsub, extend_then, entries_substitute. rewrite <- (entries_length n (Var 0)) at 2.
  rewrite under_lams_extend. now simplify.
Qed.

Lemma recursive_congruent n (group group' : nat -> value) i :
  (forall j, group j ≡ group' j) -> recursive n group i ≡ recursive n group' i.
Proof.
  intros H. assert (T : table n group ≡ table n group').
  { apply equiv_rec; [easy |]; intros j _. apply equiv_lam, (equiv_substitute _ _ _ (H j)). }
  apply (equiv_substitute fresh_value) in T. apply equiv_lam, equiv_app, reflexivity.
  apply equiv_app; [apply equiv_proj |]; apply T.
Qed.

End Notation.
