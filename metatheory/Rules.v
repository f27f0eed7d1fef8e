(** * The rules for programs and for logic

    One lemma for each constructor of the kernel's [Rule], under its name. They hold in every model.

    The kernel's context is Coq's: a variable is a Coq variable, a fact [t : A] is the hypothesis [total t A], and a
    stack [α : ¬A] is a [π] with [awaits pole A π]. So a variable that must not escape is simply out of scope. By
    [weaken], one effect [e] serves for all the premises of a rule and for its conclusion. *)

From Scissors Require Export Frames Fixpoints.

Section Rules.
Context {observation : Observation} {model : Model}.

(** ** Hypotheses *)

Lemma Rule_Axiom t A : total t A -> has Total t A.
Proof. trivial. Qed.

Lemma Rule_Know e t A u B : has Total t A -> (total t A -> has e u B) -> has e u B.
Proof. auto. Qed.

(** A name stands for a value that is equivalent to its definition [t]. *)
Lemma Rule_Global t A : has Total t A -> exists g : value, g ≡ t /\ has Total g A.
Proof. intros (v & E & ?). exists v; split; [now symmetry | now apply total_value]. Qed.

(** ** Functions *)

(** The premise of an abstraction gives its arrow. If it is dependent, the result is a formula in the variable. *)
Inductive abstraction (call : value -> term) : formula -> Prop :=
| simple (A : formula) e B : (forall v, A v -> has e (call v) B) -> abstraction call (arrow A e B)
| dependent (A : formula) e B :
    respects B -> (forall v, A v -> has e (call v) (B v)) -> abstraction call (product A e B).

Lemma abstraction_holds call (f : value) F :
  is_lam f -> (forall v : value, App f v ≡ call v) -> abstraction call F -> F f.
Proof.
  intros ? E [A e B body | A e B R body]; split; trivial.
  - intros; rewrite E; auto.
  - intros v [same ?]. rewrite E. apply (has_included _ _ (B v)); [now apply R | auto].
Qed.

Lemma Rule_Lambda b F : abstraction (fun v => b.[v]) F -> has Total (Lam b) F.
Proof. intros H. apply total_value. revert H; apply abstraction_holds; [now exists b | apply equiv_beta]. Qed.

(** An arrow under any number of [∀]. *)
Inductive function_type : formula -> Prop :=
| function_arrow A e B : function_type (arrow A e B)
| function_all X (F : X -> formula) x : function_type (F x) -> function_type (all F).

Lemma function_is_lam F v : function_type F -> F v -> is_lam v.
Proof. induction 1; simpl; intuition. Qed.

Lemma Rule_Function f F G : has Total f F -> function_type F -> abstraction (fun v => App f v) G -> has Total f G.
Proof.
  intros (g & E & ?) ? body. exists g; split; [assumption |].
  revert body; apply abstraction_holds; [eauto using function_is_lam | intros; now rewrite E].
Qed.

Lemma Rule_Name e E t (A : formula) B : frame E -> has e t A -> (forall v, A v -> has e (E v) B) -> has e (E t) B.
Proof.
  intros [b H]%frame_strict T body. rewrite H. apply (has_bind _ _ _ _ _ T); intros v ?.
  rewrite <- (bind_value v v b), <- H; auto.
Qed.

Lemma Rule_Apply e effect f u A B : has e f (arrow A effect B) -> has e u A -> within effect e -> has e (App f u) B.
Proof.
  intros F U ?. apply (Rule_Name _ _ _ _ _ (frame_argument f) U); intros v ?.
  apply (Rule_Name _ (fun f => App f v) f (arrow A effect B)); [constructor; now exists v | assumption |].
  intros g []; eauto using weaken.
Qed.

Lemma Rule_Let e e' t b (A : formula) B :
  has e t A -> (forall v, A v -> (e = Total -> v ≡ t) -> has e' b.[v] B) -> has (join e e') (bind t b) B.
Proof.
  intros T body. destruct (join_within e e'), (classic (e = Total)) as [-> | ?].
  - destruct T as (v & E & ?). rewrite (bind_value _ _ _ E). apply body; now try symmetry.
  - apply (has_bind _ _ _ A); [now apply (weaken e) | intros; now apply (weaken e'), body].
Qed.

(** ** Control *)

Lemma Rule_Save e b A : (forall π, awaits pole A π -> has e b.{π} A) -> has (join e Classical) (Mu b) A.
Proof.
  intros premise. assert (body := fun π W => weaken _ _ _ _ (proj1 (join_within e Classical)) (premise π W)).
  destruct e; intros π W; rewrite process_save; try now apply body.
  generalize (safe_by_disguise (b ∗ ssub fresh_stack π) A π W). simplify.
  intros G; apply G; intros ρ ?. simplify. now apply body.
Qed.

Lemma Rule_Restore e t π A B : awaits pole A π -> has e t A -> has (join e Classical) (t ∗ π) B.
Proof.
  intros W H%(weaken _ _ _ _ (proj1 (join_within e Classical))). revert H.
  destruct e; apply (realises_restore _); trivial. intros v ?; now apply pole_safe, W.
Qed.

(** ** Records *)

Lemma Rule_Record e L ts A : (forall l, In l L -> has e (ts l) (A l)) -> has e (record L ts) (fields L A).
Proof.
  intros typed. enough (G : forall todo vs, incl todo L -> (forall l, In l L -> In l todo \/ A l (vs l)) ->
    has e (gather todo ts L vs) (fields L A)) by (apply G; intros l; rewrite <- in_rev; auto).
  induction todo as [| l todo IH]; intros vs sub done.
  - apply value_has. exists L, vs; repeat split; auto. now intros l [[] |]%done.
  - apply incl_cons_inv in sub as [I sub]. apply (has_bind _ _ _ _ _ (typed l I)); intros v ?.
    fold gather; rewrite gather_next. apply IH; [assumption |].
    intros k K; unfold update; destruct Nat.eq_dec as [-> |]; [auto |].
    destruct (done k K) as [[|] |]; auto; congruence.
Qed.

Lemma Rule_Project e t L A l : has e t (fields L A) -> In l L -> has e (proj t l) (A l).
Proof.
  intros T I. apply (has_bind _ _ _ _ _ T); intros v (M & f & -> & same & ?); simpl.
  rewrite equiv_project by now apply same. auto using value_has.
Qed.

(** A total term of a record type is the record of its fields. *)
Lemma record_eta t L A : total t (fields L A) ->
  (forall l, In l L -> total (proj t l) (A l)) /\ t ≡ record L (proj t).
Proof.
  intros T. split; [intros; now apply (Rule_Project Total t L) |]. destruct T as (v & E & M & f & -> & same & _).
  rewrite (record_value _ _ f), E by (intros l ?%same; now apply (proj_record _ M)).
  apply equiv_rec; auto using same_names_sym.
Qed.

(** The variable for the label [l] is [xs l]. *)
Lemma Rule_Split e t L (A : name -> formula) ls b B :
  has Total t (fields L A) -> NoDup ls -> incl ls L ->
  (forall xs : name -> value,
    (forall l, In l ls -> A l (xs l) /\ xs l ≡ proj t l) -> (length L = length ls -> t ≡ record ls xs) ->
    has e (tsub (extend (map xs ls) identity) b) B) ->
  has e (unpack t ls b) B.
Proof.
  intros (v & E & M & f & -> & same & typed) distinct sub body.
  rewrite (unpack_record _ _ _ _ _ E) by now intros l ?%sub%same. apply body.
  - intros l I%sub. split; [auto |]. symmetry; now apply (proj_record _ M), same.
  - intros every. rewrite E, (record_value _ _ f) by reflexivity. apply equiv_rec; [| reflexivity].
    intros l; rewrite <- (same l). split; [apply NoDup_length_incl; auto; lia | apply sub].
Qed.

(** ** Variants *)

Lemma Rule_Construct e c t L A : In c L -> has e t (A c) -> has e (con c t) (variant L A).
Proof. intros ? T. apply (has_bind _ _ _ _ _ T); intros v ?. apply (value_has _ (Con c v)). now exists c, v. Qed.

Lemma Rule_Numeral n (A : formula) :
  has Total (numeral 0) A -> (forall v, A v -> has Total (Con Succ v) A) -> has Total (numeral n) A.
Proof. intros ? step. induction n; [assumption | now apply step, total_value]. Qed.

(** The premise [J] for each of the constructors [cs]. One that the type lacks has a payload of type [⊥]. *)
Definition arms t L (A : name -> formula) cs (J : name -> value -> Prop) :=
  forall c v, In c cs -> restrict (A c) (In c L) v -> Con c v ≡ t -> J c v.

Inductive otherwise e t L A cs d B : Prop :=
| unreachable rest :
    incl L (cs ++ rest) -> arms t L A rest (fun _ _ => exists u, has Total u bottom) -> otherwise e t L A cs d B
| once : has e d B -> otherwise e t L A cs d B
| each rest : incl L (cs ++ rest) -> arms t L A rest (fun _ _ => has e d B) -> otherwise e t L A cs d B.

Lemma Rule_Case e t L A cs b d B :
  has Total t (variant L A) -> arms t L A cs (fun c v => has e (b c).[v] B) -> otherwise e t L A cs d B ->
  has e (case t cs b d) B.
Proof.
  intros (v & E & c & w & -> & I & ?) branches default. rewrite (case_value _ _ _ _ _ E). symmetry in E.
  destruct (classic (In c cs)); [rewrite equiv_case by assumption; now apply branches |].
  rewrite equiv_default by assumption.
  destruct default as [rest covered arm | | rest covered arm]; trivial; destruct (in_app_or _ _ _ (covered c I));
    try easy.
  - now destruct (arm c w) as (? & ? & _ & []).
  - now apply (arm c w).
Qed.

Lemma Rule_Cases e t L A cs u B :
  has Total t (variant L A) -> incl L cs -> arms t L A cs (fun _ _ => has e u B) -> has e u B.
Proof. intros (v & E & c & w & -> & ? & ?) ? arm. apply (arm c w); now auto. Qed.

(** ** [⊤] and [⊥] *)

Lemma Rule_Top (v : value) : has Total v top.
Proof. now apply total_value. Qed.

Lemma Rule_Forget t A : has Total t A -> has Total t top.
Proof. now apply has_included. Qed.

Lemma Rule_Absurd u t A : has Total u bottom -> has Total t A.
Proof. now intros (? & _ & []). Qed.

(** The premise is what a certificate that reaches a contradiction shows. *)
Lemma Rule_Scissors : False -> has Total scissors bottom.
Proof. easy. Qed.

(** ** Membership, restriction and quantifiers *)

Lemma Rule_MemberIntro t A : has Total t A -> has Total t (member t A).
Proof. intros (v & ? & ?). now exists v. Qed.

Lemma Rule_RestrictIntro e t A (equation : Prop) : equation -> has e t A -> has e t (restrict A equation).
Proof. intros ?. now apply has_included. Qed.

(** Each instance gives its own value, but they are all equivalent. *)
Lemma Rule_ForallIntro {X} t (A : X -> formula) : inhabited X -> (forall x, has Total t (A x)) -> has Total t (all A).
Proof.
  intros [x] H. destruct (H x) as (v & E & _). exists v; split; [assumption |]. intros y.
  apply total_value. rewrite <- E. apply H.
Qed.

Lemma Rule_ForallElim {X} e t (A : X -> formula) x : has e t (all A) -> has e t (A x).
Proof. apply has_included. now intros v ?. Qed.

Lemma Rule_ExistsIntro {X} e t (A : X -> formula) x : has e t (A x) -> has e t (some A).
Proof. apply has_included. intros v ?; now exists x. Qed.

(** What the type of a total term says of it. *)
Inductive opens t : formula -> Prop -> Prop :=
| open_member u A : opens t (member u A) (t ≡ u /\ total t A)
| open_restrict A equation : opens t (restrict A equation) (equation /\ total t A)
| open_record L A : opens t (fields L A) ((forall l, In l L -> total (proj t l) (A l)) /\ t ≡ record L (proj t))
| open_exists X (A : X -> formula) : opens t (some A) (exists x, total t (A x))
| open_least F s i : opens t (named Least F s i) (exists r, r ≺ s /\ total t (F (named Least F r) i)).

Lemma Rule_Open e t A facts u B : has Total t A -> opens t A facts -> (facts -> has e u B) -> has e u B.
Proof.
  intros T O body; apply body. destruct O; try (now apply record_eta); destruct T as (v & E & V).
  - destruct V as [-> ?]. split; [| exists v]; auto.
  - destruct V. split; [| exists v]; auto.
  - destruct V as [x ?]. now exists x, v.
  - apply mu_spec in V as (r & ? & ?). exists r; split; [| exists v]; auto.
Qed.

(** ** Equations *)

Lemma Rule_Down e t A : has e t A -> within e Classical -> valuable t -> has Total t A.
Proof. intros T W [v E]. apply (weaken _ _ _ _ W) in T. rewrite E in *. now apply total_value, realises_value. Qed.

(** A certificate shows [t ≡ u]; or for [t ≢ u] it assumes [t ≡ u] and reaches a contradiction. *)
Lemma Rule_Equation e t u (holds : bool) s A :
  (if holds then t ≡ u else t ≡ u -> False) -> ((if holds then t ≡ u else t ≢ u) -> has e s A) -> has e s A.
Proof. auto. Qed.

Lemma Rule_RewriteTerm t u A : has Total t A -> u ≡ t \/ t ≡ u -> has Total u A.
Proof. now intros ? [-> | <-]. Qed.

Lemma Rule_RewriteType e t motive from to :
  respects motive -> from ≡ to -> has e t (motive from) -> has e t (motive to).
Proof. intros R ?. now apply has_included, R. Qed.

(** The kernel's [Hole] is no theorem: a hole is a value, and it is given any type. That is why whatever mentions one is
    marked unfinished. *)
Lemma hole_is_no_rule (hole : value) : ~ total hole bottom.
Proof. now intros (? & _ & []). Qed.

End Rules.
