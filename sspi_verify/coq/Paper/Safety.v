(** Half of the admitted weight is safe. The single choice and Algorithms 6 and 7 share this step.

    Go through the elements by their larger numbers. An element is live if, as a reward, that number
    would be admitted for some slot, such as an item, and as a sample it would close that slot. The
    adversary may give a slot to its smallest admitted reward, so only that one is safe. But the
    next live element of a slot is a sample half of the time. *)
From SSPI Require Export Basics.Play.

Section Safety.
  Context {n : nat} {top low : weights} (Ranked : ranked n top low).
  Notation elements := (seq 0 n).

  (** Only the [playing] elements can be live. Something is predictable if, at each element, it
      does not depend on that element's coin, or on the coin of a smaller playing element. *)
  Variable playing : nat -> bool.
  Definition predictable {A} (f : coins -> nat -> A) : Prop := forall g c c' e,
    (g < n)%nat -> (e < n)%nat -> playing g = true -> agree_except n g c c' ->
      at_least (top e) (top g) -> f c' e = f c e.

  (** The proof may count only some of the live elements. *)
  Variables (live counted : coins -> nat -> bool) (slot : coins -> nat -> nat).
  Record selling : Prop := {
    live_predictable : predictable live;
    counted_predictable : predictable counted;
    slot_predictable : predictable slot;
    live_plays : forall c e, live c e = true -> playing e = true;
    counted_is_live : forall c e, (e < n)%nat -> counted c e = true -> live c e = true;
    tails_closes : forall c f h, (f < n)%nat -> (h < n)%nat -> live c f = true ->
      heads c f = false ->
      live c h = true -> slot c h = slot c f -> at_least (top h) (top f) }.

  Definition follows (c : coins) (e f : nat) : bool :=
    beats (top e) (top f) && live c f && (slot c f =? slot c e).
  Definition is_next (c : coins) (e f : nat) : bool :=
    follows c e f && negb (existsb (fun h => beats (top h) (top f) && follows c e h) elements).
  Definition is_last (c : coins) (e : nat) : bool := negb (existsb (follows c e) elements).
  Definition is_safe (c : coins) (e : nat) : bool :=
    negb (existsb (fun f => follows c e f && heads c f) elements).

  (** The reward of a counted element that is admitted, and 0 for any other. *)
  Definition kept (c : coins) (e : nat) : Q := when (counted c e && heads c e) (value (top e)).
  Definition counted_total (c : coins) : Q :=
    sum (fun e => when (counted c e) (value (top e))) elements.
  Definition kept_total (c : coins) : Q := sum (kept c) elements.
  Definition last_total (c : coins) : Q := sum (fun e => when (is_last c e) (kept c e)) elements.
  Definition safe_total (c : coins) : Q := sum (fun e => when (is_safe c e) (kept c e)) elements.

  Lemma top_nonneg e : 0 <= value (top e).
  Proof. apply (valid_nonneg (proj1 Ranked)). Qed.
  Lemma kept_nonneg c e : 0 <= kept c e.
  Proof. apply when_nonneg, top_nonneg. Qed.
  Lemma top_injective e f : (e < n)%nat -> (f < n)%nat -> at_least (top e) (top f) ->
    at_least (top f) (top e) -> e = f.
  Proof. intros He Hf ? ?. apply (valid_injective (proj1 Ranked)); try easy. ranking. Qed.

  Lemma follows_iff c e f :
    follows c e f = true <-> above (top e) (top f) /\ live c f = true /\ slot c f = slot c e.
  Proof. clear. unfold follows. rewrite !andb_true_iff, Nat.eqb_eq. tauto. Qed.

  Hypothesis Selling : selling.

  Lemma idle_not_live c e : playing e = false -> live c e = false.
  Proof. intros Idle. apply not_true_iff_false. now intros ?%Selling; try congruence. Qed.

  (** A counted element is heads half of the time. *)
  Theorem half_is_kept : E (fair n) counted_total == 2 * E (fair n) kept_total.
  Proof.
    enough (E (fair n) (fun c => 2 * kept_total c - counted_total c) == 0) as Zero
      by (rewrite E_sub, E_scale in Zero; lra).
    rewrite <- (fair_bets n (fun c e => when (counted c e) (value (top e)))).
    - apply E_ext. intros c. unfold kept_total, counted_total. rewrite <- sum_scale, <- sum_sub.
      apply sum_ext. intros e _. unfold kept, heads. destruct (counted c e), (c e); simpl; lra.
    - intros g c c' Below Agree. destruct (playing g) eqn:Plays.
      + now rewrite (counted_predictable Selling g c c' g) by auto using beats_irrefl.
      + assert (Never : forall c, counted c g = false); [|now rewrite !Never].
        intros any. apply not_true_iff_false.
        intros ?%(counted_is_live Selling)%(live_plays Selling); congruence.
  Qed.

  (** If the next live element is tails, it closes the slot, and [e] is safe. *)
  Lemma safe_or_unlucky c e :
    1 + when (is_last c e) 1 <= 2 * when (is_safe c e) 1
      + sum (fun f => when (is_next c e f) (sign (heads c f))) elements.
  Proof.
    unfold is_last. destruct (existsb (follows c e) elements) eqn:Followed.
    2: { rewrite existsb_false in Followed. unfold is_safe, is_next.
         rewrite (proj2 (existsb_false _ _)), sum_zero; [easy|..]; now intros f ->%Followed. }
    apply (largest_passing top) in Followed as (f & Member & Follows & Largest).
    rewrite (sum_single _ _ f (seq_NoDup _ _) Member).
    - unfold is_next. rewrite Follows, (proj2 (existsb_false _ _)).
      2: { intros h Hh. destruct (follows c e h) eqn:?; [now rewrite Largest|apply andb_false_r]. }
      destruct (heads c f) eqn:Coin; [now destruct is_safe|]. unfold is_safe.
      rewrite (proj2 (existsb_false _ _)); [easy|].
      intros h Hh. destruct (follows c e h) eqn:Also; [|easy]. pose proof (Largest h Hh Also).
      apply follows_iff in Follows as (_ & ? & ?), Also as (_ & ? & ?). rewrite in_range in *.
      rewrite (top_injective h f); try easy. apply (tails_closes Selling c); congruence.
    - intros h Hh Other. destruct (is_next c e h) eqn:Next; [|easy]. destruct Other.
      apply andb_prop in Next as [Also First%negb_true_iff]. rewrite existsb_false in First.
      specialize (First f Member).
      rewrite Follows, andb_true_r in First. apply top_injective; auto; now apply in_range.
  Qed.

  (** The kept weight whose safety the coin of [f] decides. It does not depend on that coin. *)
  Definition stake (c : coins) (f : nat) : Q :=
    sum (fun e => when (is_next c e f) (kept c e)) elements.

  Lemma stake_is_blind f c c' : (f < n)%nat -> agree_except n f c c' -> stake c' f == stake c f.
  Proof.
    intros Below Agree. apply sum_ext. intros e He%in_range. unfold is_next.
    destruct (playing f) eqn:Plays.
    2: { unfold follows at 1 3. now rewrite !idle_not_live, !andb_false_r. }
    destruct (beats (top e) (top f)) eqn:Larger; [|unfold follows at 1 3; now rewrite Larger].
    assert (High : at_least (top e) (top f)) by ranking.
    assert (Same : forall h, (h < n)%nat -> at_least (top h) (top f) ->
      follows c' e h = follows c e h).
    { intros h Hh Also. unfold follows.
      now rewrite (live_predictable Selling f c c' h), !(slot_predictable Selling f c c'). }
    unfold kept, heads.
    rewrite Same, (counted_predictable Selling f c c' e), (Agree e)
      by (auto using beats_irrefl; intros ->; ranking).
    erewrite existsb_ext_in; [reflexivity|]. intros h Hh%in_range. cbv beta.
    destruct (beats (top h) (top f)) eqn:?; [|easy]. now rewrite Same by (easy || ranking).
  Qed.

  Theorem half_is_safe : E (fair n) kept_total + E (fair n) last_total <= 2 * E (fair n) safe_total.
  Proof.
    rewrite <- (Qplus_0_r (2 * _)), <- (fair_bets n stake stake_is_blind), <- E_scale, <- !E_add.
    apply E_fair_le. intros c. unfold kept_total, last_total, safe_total, stake.
    erewrite (sum_ext (fun f => sign _ * _)) by (intros; symmetry; apply sum_scale).
    rewrite sum_exchange, <- sum_scale, <- !sum_add. apply sum_le. intros e _.
    rewrite (sum_ext _ (fun f => kept c e * when (is_next c e f) (sign (heads c f)))), sum_scale
      by (intros; unfold heads; destruct is_next; simpl; lra).
    pose proof (safe_or_unlucky c e). pose proof (kept_nonneg c e).
    destruct is_last, is_safe; simpl in *; nra.
  Qed.

  Corollary kept_le_safe : E (fair n) kept_total <= 2 * E (fair n) safe_total.
  Proof.
    pose proof half_is_safe. enough (0 <= E (fair n) last_total) by lra.
    apply (le_E _ _ _ _ (fair_is_lottery n)). intros c _. apply sum_nonneg. intros.
    apply when_nonneg, kept_nonneg.
  Qed.

  (** A run that sells the slot of each kept element, and only to admitted ones, gets the safe
      weight. *)
  Theorem safe_is_collected c sales :
    (forall f, In f sales -> (f < n)%nat /\ live c f = true /\ heads c f = true) ->
    (forall e, (e < n)%nat -> counted c e = true -> heads c e = true ->
      exists f, In f sales /\ slot c f = slot c e) ->
    safe_total c <= weight (choose c low top) sales.
  Proof.
    intros Admits Sold. set (safe_kept e := is_safe c e && (counted c e && heads c e)).
    assert (Least : forall e f, safe_kept e = true -> (f < n)%nat -> live c f = true ->
      heads c f = true ->
                      slot c f = slot c e -> at_least (top f) (top e)).
    { intros e f [None%negb_true_iff _]%andb_prop Hf%in_range Live Heads Same.
      rewrite existsb_false in None.
      specialize (None f Hf). unfold follows in None.
      now rewrite Live, Heads, Same, Nat.eqb_refl, !andb_true_r in None. }
    assert (Kept : forall e, safe_kept e = true -> counted c e = true /\ heads c e = true)
      by now intros e [_ ?%andb_prop]%andb_prop.
    transitivity (sum (fun e => value (top e)) (filter safe_kept elements)).
    { rewrite sum_filter. apply sum_le. intros e _. unfold safe_kept, kept. now destruct is_safe. }
    apply (sum_charge (slot c) (slot c)).
    - apply NoDup_map_on; [apply NoDup_filter, seq_NoDup|].
      intros e f [He%in_range Se]%filter_In [Hf%in_range Sf]%filter_In Same.
      destruct (Kept e Se), (Kept f Sf). apply top_injective; auto using (counted_is_live Selling).
    - intros f _. apply (valid_nonneg (valid_sym (valid_choose (proj1 Ranked) c))).
    - intros e [He%in_range Safe]%filter_In.
      destruct (Kept e Safe), (Sold e) as (f & Sale & Same); try easy.
      destruct (Admits f Sale) as (Hf & Live & Heads). exists f. do 2 (split; [easy|]).
      rewrite (reward_at Ranked), Heads. specialize (Least e f Safe Hf Live Heads Same). ranking.
  Qed.
End Safety.
Arguments predictable : clear implicits.
Arguments predictable n top playing {A} f.
Arguments selling : clear implicits.
Arguments follows : clear implicits.
Arguments is_last : clear implicits.
Arguments kept : clear implicits.
Arguments counted_total : clear implicits.
Arguments kept_total : clear implicits.
Arguments last_total : clear implicits.
Arguments safe_total : clear implicits.
