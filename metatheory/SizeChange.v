(** * The size-change principle

    If the test of Lee, Jones and Ben-Amram accepts the calls of a group, then "this member at these sizes uses that one
    at those" is well founded. *)

From Scissors Require Export Axioms.

(** ** As much of Ramsey's theorem as is needed *)

Definition unbounded (S : nat -> Prop) := forall n, exists x, n < x /\ S x.

Section Ramsey.
  Context {C : Type} (colour : nat -> nat -> C).

  (** Every infinite part of [S] has a point that is joined by [c] to infinitely many later ones. *)
  Definition dense c (S : nat -> Prop) :=
    forall T : nat -> Prop, (forall x, T x -> S x) -> unbounded T ->
    exists x, T x /\ unbounded (fun y => T y /\ x < y /\ colour x y = c).

  Lemma some_colour_is_dense cs : forall S : nat -> Prop,
    unbounded S -> (forall x, S x -> exists n, forall y, n < y -> S y -> In (colour x y) cs) ->
    exists c T, unbounded T /\ dense c T.
  Proof.
    induction cs as [| c cs IH]; intros S U coloured.
    { destruct (U 0) as (x & _ & X), (coloured x X) as [n N], (U n) as (y & ? & ?). now destruct (N y). }
    apply NNPP; intros none. apply none; exists c, S; split; [assumption |]. intros T sub V.
    apply NNPP; intros sparse. apply none, (IH T V). intros x X.
    destruct (coloured x (sub x X)) as [n N].
    assert (~ unbounded (fun y => T y /\ x < y /\ colour x y = c)) as [m M]%not_all_ex_not by eauto.
    exists (n + m + x); intros y ? Y. destruct (N y); auto; [lia |]. destruct M; exists y; repeat split; auto; lia.
  Qed.
End Ramsey.

(** ** The test *)

(** For each size of the callee: the size of the caller that bounds it, if any, and whether strictly. *)
Record graph := { caller : nat; callee : nat; bound : nat -> option (nat * bool) }.

Definition followed_by g h := {|
  caller := caller g;
  callee := callee h;
  bound c :=
    match bound h c with
    | Some (b, second) => match bound g b with Some (a, first) => Some (a, orb first second) | None => None end
    | None => None
    end
|}.

Definition lowers g a := bound g a = Some (a, true).
Definition may_loop g := caller g = callee g /\ (forall a, ~ lowers g a) /\ followed_by g g = g.

(** The search has ended with the list [paths]. *)
Definition passes calls := exists paths,
  incl calls paths /\
  (forall p c, In p paths -> In c calls -> caller c = callee p -> In (followed_by p c) paths) /\
  (forall p, In p paths -> ~ may_loop p).

(** For some members, and for all that lead to them: one size each, which no call among them raises. *)
Definition is_thread calls (thread : nat -> option nat) :=
  forall g b, In g calls -> thread (callee g) = Some b ->
  exists a strict, thread (caller g) = Some a /\ bound g b = Some (a, strict).

Definition descends (thread : nat -> option nat) g :=
  exists a b, thread (callee g) = Some b /\ bound g b = Some (a, true).

(** The kernel first sets aside the calls by a member that nothing calls, and those that lower a thread. *)
Inductive accepted calls : Prop :=
| by_search : passes calls -> accepted calls
| drop_uncalled kept :
    (forall g, In g calls -> In g kept \/ forall h, In h calls -> callee h <> caller g) -> accepted kept ->
    accepted calls
| drop_descending thread kept :
    is_thread calls thread -> (forall g, In g calls -> In g kept \/ descends thread g) -> accepted kept ->
    accepted calls.

Lemma followed_by_assoc g h k : followed_by (followed_by g h) k = followed_by g (followed_by h k).
Proof.
  unfold followed_by; simpl; f_equal; extensionality d.
  destruct (bound k d) as [[c third] |]; trivial. destruct (bound h c) as [[b second] |]; trivial.
  destruct (bound g b) as [[a ?] |]; trivial. now rewrite Bool.orb_assoc.
Qed.

Section Principle.
  Context {size : Type} (smaller : size -> size -> Prop).
  Hypothesis founded : well_founded smaller.
  Hypothesis transitive : forall r s t, smaller r s -> smaller s t -> smaller r t.

  (** A member, and a value for each of its sizes. *)
  Definition instance : Type := nat * (nat -> size).

  Definition describes g (from to : instance) :=
    caller g = fst from /\ callee g = fst to /\
    forall a b strict, bound g b = Some (a, strict) ->
      smaller (snd to b) (snd from a) \/ (strict = false /\ snd to b = snd from a).

  Lemma describes_strict g from to a b :
    describes g from to -> bound g b = Some (a, true) -> smaller (snd to b) (snd from a).
  Proof. intros (_ & _ & H) [| [[=] _]]%H; assumption. Qed.

  Definition used_by calls to from := exists g, In g calls /\ describes g from to.

  Lemma describes_trans g h x y z : describes g x y -> describes h y z -> describes (followed_by g h) x z.
  Proof.
    intros (? & _ & G) (_ & ? & K); repeat split; trivial; intros a c strict; simpl.
    destruct (bound h c) as [[b ?] |] eqn:second; [| easy]. destruct (bound g b) as [[? ?] |] eqn:first; [| easy].
    intros [= -> <-]. destruct (K _ _ _ second) as [| [-> ->]], (G _ _ _ first) as [| [-> <-]]; eauto.
  Qed.

  Section Chain.
    Variables (calls : list graph) (state : nat -> instance) (call : nat -> graph).
    Hypothesis chain : forall x, In (call x) calls /\ describes (call x) (state x) (state (S x)).

    (** The graph of the [d + 1] calls from [x] on. *)
    Fixpoint path x d := match d with 0 => call x | S d => followed_by (path x d) (call (S (d + x))) end.
    Definition between x y := path x (y - S x).

    Lemma path_describes x d : describes (path x d) (state x) (state (S (d + x))).
    Proof. induction d; [| eapply describes_trans; [eassumption |]]; apply chain. Qed.

    Lemma between_describes x y : x < y -> describes (between x y) (state x) (state y).
    Proof. intros. replace y with (S (y - S x + x)) at 2 by lia. apply path_describes. Qed.

    Lemma between_trans x y z : x < y -> y < z -> followed_by (between x y) (between y z) = between x z.
    Proof.
      intros. unfold between. replace (z - S x) with (S (z - S y + (y - S x))) by lia.
      induction (z - S y) as [| e IH]; simpl in *; [| rewrite <- followed_by_assoc, IH]; do 2 f_equal; lia.
    Qed.

    Lemma no_infinite_chain : ~ passes calls.
    Proof.
      intros (paths & start & closed & no_loop).
      assert (found : forall x d, In (path x d) paths).
      { induction d; [apply start, chain |]. simpl; apply closed; [assumption | apply chain |].
        destruct (path_describes x d) as (_ & -> & _). apply chain. }
      destruct (some_colour_is_dense between paths (fun _ => True)) as (g & T & U & D).
      { intros n; exists (S n); auto. } { exists 0; intros; apply found. }
      destruct (D T) as (x & _ & X); trivial.
      (* Three points that [g] joins in pairs show that it is an idempotent loop, so it lowers some size. *)
      assert (exists a, lowers g a) as [a lowered].
      { destruct (fun sub => D _ sub X) as (y & (_ & XY & Exy) & Y); [tauto |].
        destruct (Y 0) as (z & _ & (_ & XZ & Exz) & YZ & Eyz).
        apply not_all_not_ex; intros ?. apply (no_loop g); [rewrite <- Exy; apply found |]. repeat split; trivial.
        - rewrite <- Eyz at 1; rewrite <- Exy. destruct (between_describes x y XY) as (_ & -> & _).
          now apply between_describes.
        - generalize (between_trans x y z XY YZ); congruence. }
      (* That size then descends for ever. *)
      assert (sub : forall y, T y -> T y) by trivial. revert X sub. generalize T at 1 2.
      remember (snd (state x) a) as s eqn:E; revert x E. induction s as [s IH] using (well_founded_ind founded).
      intros x -> T' X sub. destruct (fun sub => D _ sub X) as (y & (_ & XY & <-) & Y); [intuition |].
      apply (IH (snd (state y) a)) with (2 := eq_refl) (3 := Y); [| intuition].
      now apply (describes_strict (between x y)); [apply between_describes |].
    Qed.
  End Chain.

  Lemma passes_well_founded calls : passes calls -> well_founded (used_by calls).
  Proof.
    intros P start. apply NNPP; intros bad.
    set (Bad := {x | ~ Acc (used_by calls) x}).
    destruct (functional_choice (fun (x : Bad) (next : graph * Bad) =>
      In (fst next) calls /\ describes (fst next) (proj1_sig x) (proj1_sig (snd next)))) as [next N].
    - intros [x X]. apply NNPP; intros none. apply X; constructor; intros y (g & ?).
      apply NNPP; intros Y. apply none. now exists (g, exist _ y Y).
    - set (state n := Nat.iter n (fun x => snd (next x)) (exist _ start bad)).
      apply (no_infinite_chain calls (fun n => proj1_sig (state n)) (fun n => fst (next (state n))));
        [intro; apply N | exact P].
  Qed.

  Theorem size_change calls : accepted calls -> well_founded (used_by calls).
  Proof.
    induction 1 as [calls ? | calls kept dropped _ IH | calls thread kept threaded dropped _ IH].
    - now apply passes_well_founded.
    - (* After one call, a chain is among the members that are called. *)
      assert (called : forall x : instance, (exists h, In h calls /\ callee h = fst x) -> Acc (used_by calls) x).
      { induction x as [x next] using (well_founded_ind IH). intros (h & H & E). constructor; intros y (g & G & D).
        pose proof D as (? & ? & _). destruct (dropped g G) as [| uncalled]; [| destruct (uncalled h H); congruence].
        apply next; exists g; auto. }
      intros x; constructor; intros y (g & ? & _ & ? & _); eauto.
    - (* A chain that leaves the thread does not come back. *)
      assert (outside : forall x : instance, thread (fst x) = None -> Acc (used_by calls) x).
      { induction x as [x next] using (well_founded_ind IH). intros X. constructor; intros y (g & G & D).
        pose proof D as (C & E & _). assert (Y : thread (callee g) = None).
        { destruct (thread (callee g)) eqn:Y; trivial. destruct (threaded g _ G Y) as (? & ? & ? & _); congruence. }
        destruct (dropped g G) as [| (? & ? & ? & _)]; [apply next; [now exists g |] |]; congruence. }
      intros x. destruct (thread (fst x)) as [a |] eqn:X; [| auto].
      remember (snd x a) as s eqn:S; revert x a X S. induction s as [s lower] using (well_founded_ind founded).
      induction x as [x next] using (well_founded_ind IH). intros a X ->. constructor; intros y (g & G & D).
      destruct (thread (fst y)) as [b |] eqn:Y; [| auto]. pose proof D as (C & E & bounds).
      destruct (threaded g b G) as (a' & strict & A & B); [congruence |]. assert (a' = a) as -> by congruence.
      destruct (bounds _ _ _ B) as [| [-> ?]]; [eauto |].
      destruct (dropped g G) as [| (? & ? & ? & ?)]; [| congruence]. apply (next y) with b; [now exists g | auto ..].
  Qed.
End Principle.
