(** * Certificates

    One lemma for each constructor of the kernel's [Step] and [Contraction], under its name. Replaying a certificate
    keeps three invariants: terms in one class are equivalent, a class that is marked holds a [valuable] term, and
    [absurd] means [False]. A certificate's fresh variables stand for all values and all stacks. *)

From Coq Require Import Wellfounded.
From Scissors Require Export Rules Programs.

Section Certificates.
Context {observation : Observation}.

(** ** Shapes *)

Inductive shape :=
  Function (body : term) | Constructed (c : name) (t : term) | Packed (L : list name) (ts : name -> term).

Definition term_of s : term :=
  match s with Function b => Lam b | Constructed c t => con c t | Packed L ts => record L ts end.

Definition component s t :=
  match s with Function _ => False | Constructed _ u => t = u | Packed L ts => exists l, In l L /\ t = ts l end.

Definition built s := forall t, component s t -> valuable t.

(** Numerals are shapes too, and a recursive function is a λ by its definition. *)
Lemma numeral_shape n :
  numeral n ≡ term_of (match n with 0 => Constructed Z empty | S n => Constructed Succ (numeral n) end).
Proof. symmetry; destruct n; now apply con_value. Qed.

Lemma built_spec s : built s ->
  match s with
  | Function b => term_of s ≡ Lam b
  | Constructed c t => exists v, term_of s ≡ Con c v /\ t ≡ v
  | Packed L ts => exists f, term_of s ≡ Rec L f /\ forall l, In l L -> ts l ≡ f l
  end.
Proof.
  destruct s as [b | c t | L ts]; intros B; [reflexivity | |].
  - destruct (B t eq_refl) as [v E]. exists v; simpl; auto using con_value.
  - destruct (functional_choice (fun l (v : value) => In l L -> ts l ≡ v)) as [f F];
      [| exists f; simpl; auto using record_value].
    intros l. destruct (classic (In l L)); [| now exists empty]. destruct (B (ts l)) as [v ?]; simpl; eauto.
Qed.

(** ** Steps *)

Lemma Step_Hypothesis t u : t ≡ u -> t ≡ u.
Proof. trivial. Qed.

Lemma Step_Apart t u : t ≢ u -> t ≡ u -> False.
Proof. trivial. Qed.

(** The two terms are one expression, with equivalent terms for its variables. *)
Lemma Step_Congruence e ρ ρ' :
  (forall x, terms ρ x ≡ terms ρ' x) -> continuations ρ = continuations ρ' -> meaning e ρ ≡ meaning e ρ'.
Proof. apply meaning_congruent. Qed.

(** Each term of the list is a contraction of the one before. *)
Fixpoint contracts t us last := match us with [] => t = last | u :: us => t ≡ u /\ contracts u us last end.

Lemma Step_Reduce t us last : contracts t us last -> t ≡ last.
Proof. revert t; induction us as [| u us IH]; intros t; [now intros -> | intros [-> ?]; auto]. Qed.

Lemma Step_Total {model : Model} t A : has Total t A ->
  valuable t /\
  (A = bottom -> False) /\
  (forall L B, A = fields L B -> (forall l, In l L -> valuable (proj t l)) /\ t ≡ record L (proj t)) /\
  (function_type A -> t ≡ Lam (App ↑t (Var 0))).
Proof.
  intros T. pose proof T as (v & E & V). split; [now exists v |]. split; [now intros -> |]. split.
  - intros L B ->. destruct (record_eta _ _ _ T) as [parts ?]. split; [| assumption].
    intros l (w & ? & _)%parts. now exists w.
  - intros F. destruct (function_is_lam _ _ F V) as [b ->]. symmetry; eauto using eta.
Qed.

Lemma Step_Built s : built s -> valuable (term_of s).
Proof. intros B%built_spec. destruct s; [| destruct B as (? & ? & _) ..]; eexists; eassumption. Qed.

Lemma Step_Compare s s' : built s -> built s' -> term_of s ≡ term_of s' ->
  match s, s' with
  | Function _, Function _ => True
  | Constructed c t, Constructed d u => c = d /\ t ≡ u
  | Packed L ts, Packed M us => same_names L M /\ forall l, In l L -> ts l ≡ us l
  | _, _ => False
  end.
Proof.
  intros B%built_spec C%built_spec.
  destruct s, s'; try destruct B as (v & B & V); try destruct C as (w & C & W); trivial; rewrite B, C; intros E;
    first [apply equiv_lam_inv in E as [? [=]]; now eexists | apply equiv_con_inv in E as (? & [=] & E)
          | apply equiv_rec_inv in E as (? & ? & [=] & same & E)]; subst; split; trivial.
  - now rewrite V, W.
  - intros l I. rewrite (V l I), (W l) by now apply same. auto.
Qed.

(** The kernel links each shape to the next, and the last to the first. *)
Lemma Step_Cycle shapes :
  shapes <> [] ->
  (forall s, In s shapes -> built s /\ exists t next, component s t /\ In next shapes /\ t ≡ term_of next) -> False.
Proof.
  intros some linked. enough (forall s, ~ In s shapes) by (destruct shapes as [| s]; [easy | apply (H s); now left]).
  induction s as [s IH] using (well_founded_ind (wf_inverse_image _ _ _ term_of inside_well_founded)).
  intros (B%built_spec & t & next & part & N & E)%linked. apply (IH next); [| assumption].
  destruct s; simpl in part; [easy | subst | destruct part as (l & I & ->)]; destruct B as (v & B & V).
  - apply (inside_con _ _ _ _ B). now rewrite <- E.
  - apply (inside_rec _ _ _ _ l B I). rewrite <- E; auto.
Qed.

(** No hypothesis speaks of a fresh variable, so a class holds under every assignment [a] of values, or of stacks, to
    them. If the variables [xs] are distinct and the terms do not mention them, then what holds of the terms opened with
    [xs] holds of them opened with anything. That is the premise of [Step_Under]. *)
Lemma Step_Fresh {X} xs (same : (name -> X) -> list X -> Prop) :
  NoDup xs -> (forall a x v vs, In x xs -> same (update a x v) vs -> same a vs) ->
  (forall a, same a (map a xs)) -> forall a vs, length vs = length xs -> same a vs.
Proof.
  intros distinct unmentioned opened a vs.
  enough (G : forall a, length vs = length xs -> exists b, map b xs = vs /\ forall ws, same b ws -> same a ws).
  { intros (b & <- & ?)%(G a); auto. }
  clear opened a; revert vs. induction distinct as [| x xs new _ IH]; intros [| v vs] a [=]; [now exists a |].
  destruct IH with (vs := vs) (a := a) as (b & <- & back); eauto using in_cons.
  exists (update b x v); split; [| eauto using in_eq]. simpl; rewrite update_same; f_equal.
  apply map_ext_in; intros y ?. apply update_other; congruence.
Qed.

(** The same head, and children that are equivalent once fresh variables are put for the bound ones. *)
Inductive alike_under : term -> term -> Prop :=
| under_function b c : (forall v, b.[v] ≡ c.[v]) -> alike_under (Lam b) (Lam c)
| under_save b c : (forall π, b.{π} ≡ c.{π}) -> alike_under (Mu b) (Mu c)
| under_case t u L b c d e :
    t ≡ u -> (forall l v, In l L -> (b l).[v] ≡ (c l).[v]) -> d ≡ e -> alike_under (case t L b d) (case u L c e)
| under_split t u ls b c :
    t ≡ u -> (forall vs, length vs = length ls -> tsub (extend vs identity) b ≡ tsub (extend vs identity) c) ->
    alike_under (unpack t ls b) (unpack u ls c).

Lemma Step_Under t u : alike_under t u -> t ≡ u.
Proof.
  destruct 1 as [| | | t u ls b c T H]; auto using equiv_under_lam, equiv_under_mu, case_congruent, equiv_bodies.
  rewrite (unpack_congruent t u ls b b T) by reflexivity. symmetry in T.
  apply (strict_split (fun t => t) (frame_strict _ frame_hole)). intros; symmetry; auto.
Qed.

(** ** Runs

    The kernel's machine and its evaluator take the paper's transitions, and now and then put an equivalent term for a
    part of the state: the definition of a name, the λ of a recursive function, the result of an operation on numerals,
    or the value with which a constant first returned. That value is kept only if it holds no stack, so [Step_Evaluate]
    itself shows it to be equivalent to the constant, on whichever stack it is then used. *)

Inductive runs : term -> stack -> term -> stack -> Prop :=
| runs_done t π : runs t π t π
| runs_step t π u ρ t' π' : step never t π u ρ -> runs u ρ t' π' -> runs t π t' π'
| runs_exchange t π u ρ t' π' : t ≡ u -> stack_equiv π ρ -> runs u ρ t' π' -> runs t π t' π'.

Lemma runs_equiv t π u ρ : runs t π u ρ -> t ∗ π ≡ u ∗ ρ.
Proof. induction 1 as [| ? ? ? ? ? ? ? _ <- | ? ? ? ? ? ? -> -> _ <-]; eauto using equiv_reduces. Qed.

(** The stack variable [0] is fresh for both terms. *)
Lemma Contraction_Return t u : runs (tsub fresh_stack t) (SVar 0) (tsub fresh_stack u) (SVar 0) -> t ≡ u.
Proof.
  intros H%runs_equiv. apply equiv_by_processes; intros σ π. apply (equiv_substitute (π .:: σ)) in H. now simplify in H.
Qed.

Lemma Step_Evaluate t (v : value) : runs (tsub fresh_stack t) (SVar 0) (vsub fresh_stack v) (SVar 0) -> t ≡ v.
Proof. apply (Contraction_Return t v). Qed.

(** ** Contractions *)

(** The arguments need not be values as they are written. *)
Lemma Contraction_Beta f body arguments ρ :
  f ≡ meaning (Nat.iter (length arguments) ELam body) ρ -> Forall valuable arguments ->
  fold_left App arguments f ≡ meaning body (with_terms arguments ρ).
Proof.
  intros F V; revert f ρ F. induction V as [| u us [v U] _ IH]; intros f ρ F; [assumption |]. apply IH.
  rewrite F, (meaning_with_term _ _ _ _ U); simpl. rewrite <- meaning_instantiate. now apply bind_value.
Qed.

(** What the expression becomes when its scrutinee [e] is the shape. *)
Inductive selects ρ e : shape -> expression -> term -> Prop :=
| select_field L ts l : In l L -> selects ρ e (Packed L ts) (EProj e l) (ts l)
| select_fields L ts ls b :
    incl ls L -> selects ρ e (Packed L ts) (ESplit e ls b) (meaning b (with_terms (map ts ls) ρ))
| select_branch c t L b d : In c L -> selects ρ e (Constructed c t) (ECase e L b d) (meaning (b c) (with_term t ρ))
| select_default c t L b d : ~ In c L -> selects ρ e (Constructed c t) (ECase e L b d) (meaning d ρ).

Lemma Contraction_Select ρ e s whole result :
  built s -> meaning e ρ ≡ term_of s -> selects ρ e s whole result -> meaning whole ρ ≡ result.
Proof.
  intros B%built_spec E S. destruct S as [| L ts ls b sub | |]; destruct B as (v & B & V); rewrite B in E;
    cbn [meaning].
  - rewrite V by assumption. now apply (proj_record _ L).
  - rewrite (unpack_record _ _ _ _ _ E sub), <- (map_length v ls), meaning_instantiate_all. apply meaning_with_terms.
    induction ls; constructor; apply incl_cons_inv in sub as []; [symmetry |]; auto.
  - rewrite (case_value _ _ _ _ _ E), equiv_case, meaning_instantiate by assumption. now apply meaning_with_term.
  - now rewrite (case_value _ _ _ _ _ E), equiv_default.
Qed.

(** A defined name is equivalent to its definition by [Rule_Global]. This is the case of a recursive function. *)
Lemma Contraction_Unfold n bodies i ρ : i < n ->
  meaning (EFix n bodies i) ρ ≡
    meaning (ELam (bodies i)) (with_terms (map (fun j => meaning (EFix n bodies j) ρ) (seq 0 n)) ρ).
Proof.
  intros I. set (group j := Lam (meaning (bodies j) (in_lam (in_lams n ρ)))).
  transitivity (unrolled n group i); [apply recursive_unroll; [assumption | now eexists] |].
  generalize (meaning_instantiate_all (ELam (bodies i)) (map (recursive n group) (seq 0 n)) ρ).
  rewrite map_length, seq_length, map_map. intros E. apply (eq_subrelation _ _ _ E).
Qed.

(** [b] is the body [E[x]]. *)
Lemma Contraction_Inline E t b : frame E -> (forall v, b.[v] ≡ E v) -> App (Lam b) t ≡ E t.
Proof. intros ?%frame_strict. now apply strict_inline. Qed.

(** The frame moves into the body of a [let], the branches of a case analysis or the body of a record pattern. *)
Inductive floats (E : term -> term) : term -> term -> Prop :=
| float_let t b b' : (forall v, b'.[v] ≡ E b.[v]) -> floats E (bind t b) (bind t b')
| float_case t L b b' d d' :
    (forall c v, In c L -> (b' c).[v] ≡ E (b c).[v]) -> d' = E d \/ (d = stuck /\ d' = stuck) ->
    floats E (case t L b d) (case t L b' d')
| float_split t ls b b' :
    (forall vs, length vs = length ls -> tsub (extend vs identity) b' ≡ E (tsub (extend vs identity) b)) ->
    floats E (unpack t ls b) (unpack t ls b')
| float_restore t π : floats E (t ∗ π) (t ∗ π).

Lemma Contraction_Float E t u : frame E -> floats E t u -> E t ≡ u.
Proof.
  intros S%frame_strict [| s L b b' d d' H D | |]; auto using strict_bind, strict_split, strict_restore.
  rewrite (strict_case E S _ _ _ _ _ H). apply case_congruent; auto.
  destruct D as [-> | [-> ->]]; auto using strict_stuck.
Qed.

Lemma Contraction_SortFields L M ts : built (Packed L ts) -> same_names L M -> record L ts ≡ record M ts.
Proof.
  intros (f & -> & F)%built_spec same. rewrite (record_value M ts f) by (intros l ?%same; auto). now apply equiv_rec.
Qed.

End Certificates.
