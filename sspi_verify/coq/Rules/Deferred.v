(** The principle of deferred decisions.

    A process takes its steps one by one. Each step reads one coin, and may draw more of its own.
    The coins are flipped in advance, but we may act as if each were flipped when it first matters.
    So we follow the process together with the [odds] of the coins, given what it has seen. *)
From SSPI Require Export Basics.Coins.

Section Deferred.
  Context {Step State : Type}.
  Variables (n : nat) (owner : Step -> nat) (act : Step -> bool -> State -> lottery State).

  Fixpoint process (c : coins) (steps : list Step) (h : State) : lottery State :=
    match steps with
    | [] => surely h
    | s :: rest => next <- act s (c (owner s)) h;; process c rest next
    end.

  (** An invariant, of the steps that remain, the odds and the state. Each step keeps it: either it
      looks at its coin, whose odds become 0 or 1, or the coin makes no difference to it. *)
  Variable good : list Step -> (nat -> Q) -> State -> Prop.
  Definition is_invariant : Prop := forall s rest odds h, good (s :: rest) odds h ->
    (owner s < n)%nat /\ (forall e, 0 <= odds e <= 1) /\
    ((forall x, can_fall (odds (owner s)) x ->
      always (act s x h) (good rest (learn odds (owner s) x)))
     \/ (forall x, act s x h = act s true h) /\ always (act s true h) (good rest odds)).
  Hypothesis Invariant : is_invariant.

  Definition on_course (c : coins) (steps : list Step) (h : State) : Prop :=
    exists odds, can_give n odds c /\ good steps odds h.

  Lemma stays_on_course c s rest h :
    on_course c (s :: rest) h -> always (act s (c (owner s)) h) (on_course c rest).
  Proof.
    intros (odds & Gives & (Owner & _ & [Looks|[Same Blind]])%Invariant).
    - apply (always_mono _ _ _ (Looks _ (Gives _ Owner))). intros next Good. eexists.
      split; [|exact Good].
      intros e Below. unfold learn. destruct (Nat.eqb_spec e (owner s)) as [->|]; [|auto].
      destruct (c (owner s)); simpl; lra.
    - rewrite Same. apply (always_mono _ _ _ Blind). now exists odds.
  Qed.

  Lemma ends_on_course c steps :
    forall h, on_course c steps h -> always (process c steps h) (on_course c []).
  Proof.
    induction steps as [|s rest IH]; intros h Course; [now apply always_surely|].
    exact (always_bind _ _ _ _ (stays_on_course c s rest h Course) IH).
  Qed.

  (** A quantity that no step lowers in expectation is a submartingale. *)
  Theorem submartingale (bound : list Step -> State -> Q) :
    (forall s rest odds h, good (s :: rest) odds h ->
       bound (s :: rest) h <= E (coin (odds (owner s))) (fun x => E (act s x h) (bound rest))) ->
    forall steps odds h, (forall e, 0 <= odds e <= 1) -> good steps odds h ->
      bound steps h <= E (flips n odds) (fun c => E (process c steps h) (bound [])).
  Proof.
    intros Drift. induction steps as [|s rest IH]; intros odds h Range Good.
    { apply (le_E _ _ _ _ (always_flips n odds Range)). intros. simpl. now rewrite E_surely. }
    rewrite (Drift _ _ _ _ Good). cbn [process]. setoid_rewrite E_bind.
    destruct (Invariant _ _ _ _ Good) as (Owner & _ & [Looks|[Same Blind]]).
    - rewrite (E_flips_look n odds (owner s) (fun x c =>
        E (act s x h) (fun next => E (process c rest next) (bound []))) Owner).
      apply (E_le _ _ _ _ (always_coin _ (Range _))). intros x Falls. rewrite (E_swap (flips _ _)).
      apply (E_le _ _ _ _ (Looks x Falls)). intros next. apply IH.
      intros e. unfold learn. destruct (e =? owner s); [destruct x; simpl; lra|easy].
    - rewrite (E_certain _ _ (E (act s true h) (bound rest)) _ (always_coin _ (Range _)))
        by (intros x _; now rewrite Same).
      erewrite (E_ext (flips n odds)) by (intros c; rewrite Same; reflexivity).
      rewrite (E_swap (flips _ _)). apply (E_le _ _ _ _ Blind). intros next. now apply IH.
  Qed.
End Deferred.
