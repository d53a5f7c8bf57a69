(** Theorem 3.3: Algorithm 6 has the factor 8.

    The greedy matching on the samples has half of their optimum. Each of its buyers is live, and a
    quarter of the live buyers' weight is safe. *)
From SSPI Require Export Statements.Transversal Basics.Play Paper.Safety.

Section Greedy.
  Variables (n : nat) (likes : nat -> list nat) (sample : weights).
  Hypothesis Untied : untied sample (seq 0 n).
  Notation greedy := (greedy_assignment n likes sample).

  Definition sale_to (M : list (nat * nat)) (b : nat) : list (nat * nat) :=
    map (pair b) (firstn 1 (free_items likes M b)).
  Lemma sale_names_buyer : names_its_element fst sale_to.
  Proof. now intros M b sale (i & <- & _)%in_map_iff. Qed.

  (** The items of [b] that no sample above [x] has taken. *)
  Definition free_at (x : number) (b : nat) : list nat :=
    free_items likes (part_above fst sample x greedy) b.

  Lemma in_free_at x b i : In i (free_at x b) <->
    In i (likes b) /\ forall other, In (other, i) greedy -> at_least x (sample other).
  Proof.
    unfold free_at, free_items, part_above.
    rewrite filter_In, negb_true_iff, existsb_filter, existsb_false.
    apply and_iff_compat_l. split.
    - intros None other Sale%None. simpl in Sale. now rewrite Nat.eqb_refl, andb_true_r in Sale.
    - intros Later [other j] Sale. simpl.
      destruct (Nat.eqb_spec j i) as [->|]; [now rewrite Later|apply andb_false_r].
  Qed.

  Lemma free_earlier x y b i : at_least x y -> In i (free_at y b) -> In i (free_at x b).
  Proof.
    rewrite !in_free_at. intros High [Likes Later]. split; [easy|]. intros other ?%Later. ranking.
  Qed.

  Lemma in_greedy b i :
    In (b, i) greedy <-> (b < n)%nat /\ hd_error (free_at (sample b) b) = Some i.
  Proof.
    rewrite (in_pass fst n sale_to sample (b, i) sale_names_buyer Untied), <- in_firstn_1.
    unfold sale_to at 1.
    rewrite in_map_iff. apply and_iff_compat_l. split; [now intros (j & [= ->] & Free)|eauto].
  Qed.

  Lemma one_buyer_each : NoDup (map snd greedy).
  Proof.
    unfold greedy_assignment. apply accumulate_invariant; [constructor|]. intros M b _ Distinct.
    destruct (free_items likes M b) as [|i others] eqn:Free; simpl; [now rewrite app_nil_r|].
    rewrite map_app. apply NoDup_snoc. split; [easy|]. intros (sale & Same & Member)%in_map_iff.
    assert (Unsold : In i (free_items likes M b)) by (rewrite Free; now left).
    apply filter_In in Unsold as [_ Unsold%negb_true_iff]. rewrite existsb_false in Unsold.
    now apply Unsold, Nat.eqb_neq in Member.
  Qed.

  Lemma one_item_each : NoDup (map fst greedy).
  Proof.
    apply NoDup_map_on; [apply (NoDup_map_inv _ _ one_buyer_each)|].
    intros [b i] [b' j] [_ Hi]%in_greedy [_ Hj]%in_greedy. simpl. congruence.
  Qed.

  (** A buyer of a feasible set is matched herself, or her item went to a larger sample. *)
  Lemma greedy_has_half set : (forall b, 0 <= value (sample b)) -> can_be_matched n likes set ->
    weight sample set <= 2 * weight sample (map fst greedy).
  Proof.
    intros Nonneg ([Distinct Buyers] & item_of & Likes & Apart). unfold weight.
    rewrite (sum_split (member (map fst greedy)) _ set).
    enough (sum (fun b => value (sample b)) (filter (member (map fst greedy)) set)
      <= sum (fun b => value (sample b)) (map fst greedy)
            /\ sum (fun b => value (sample b))
              (filter (fun b => negb (member (map fst greedy) b)) set)
               <= sum (fun b => value (sample b)) (map fst greedy)) by lra.
    split.
    - apply sum_incl; auto using NoDup_filter. intros b [_ Matched]%filter_In.
      now destruct (memberP (map fst greedy) b).
    - rewrite sum_map. apply (sum_charge item_of snd); auto using NoDup_map_filter.
      intros b [Member Unmatched]%filter_In.
      destruct (memberP (map fst greedy) b) as [|Absent]; [easy|].
      destruct (existsb (fun sale => snd sale =? item_of b)
        (part_above fst sample (sample b) greedy)) eqn:Sold.
      + apply existsb_exists in Sold as (sale & [Sale Larger]%filter_In & Same%Nat.eqb_eq).
        exists sale. do 2 (split; [easy|]). ranking.
      + assert (Free : In (item_of b) (free_at (sample b) b))
          by (apply filter_In; rewrite Sold; auto).
        destruct (free_at (sample b) b) as [|i others] eqn:First; [easy|]. destruct Absent.
        apply (in_map fst _ (b, i)), in_greedy. rewrite First, <- in_range. auto.
  Qed.

  Lemma price_cleared side x reward :
    NoDup (map side greedy) -> (forall b, (b < n)%nat -> tag (sample b) <> tag reward) ->
    clears reward (price_of n likes side sample x)
      = negb (existsb (fun sale => side sale =? x) (part_above fst sample reward greedy)).
  Proof.
    intros Distinct Apart. apply (clears_iff (fun sale => sample (fst sale))).
    - intros s s' Hs Hs' ?%Nat.eqb_eq ?%Nat.eqb_eq.
      apply (NoDup_map_injective side greedy); congruence.
    - intros [b i] [Below _]%in_greedy. auto.
  Qed.

  (** A reward wants the first free item, unless the buyer's own sample is larger. *)
  Lemma wanted_iff b reward :
    (b < n)%nat -> (forall b, (b < n)%nat -> tag (sample b) <> tag reward) ->
    wanted n likes sample b reward
    = if beats (sample b) reward then None else hd_error (free_at reward b).
  Proof.
    intros Below Apart. unfold wanted. erewrite find_ext.
    2: { intros i. rewrite !price_cleared by auto using one_buyer_each, one_item_each.
         reflexivity. }
    rewrite find_filter.
    destruct (existsb (fun sale => fst sale =? b) _) eqn:Matched; cbn [negb andb].
    - apply existsb_exists in Matched as (sale & [_ Larger]%filter_In & <-%Nat.eqb_eq).
      now rewrite Larger, filter_none.
    - change (filter _ (likes b)) with (free_at reward b).
      destruct (beats (sample b) reward) eqn:Larger; [|easy].
      destruct (free_at reward b) as [|i others] eqn:Free; [easy|]. exfalso.
      assert (Earlier : In i (free_at (sample b) b))
        by (apply (free_earlier _ reward); [ranking|rewrite Free; now left]).
      destruct (free_at (sample b) b) as [|j rest] eqn:First; [easy|].
      rewrite existsb_false in Matched.
      apply (Nat.eqb_neq b b); [|easy]. apply (Matched (b, j)), filter_In.
      now rewrite in_greedy, First.
  Qed.
End Greedy.

Section Online.
  Variables (n : nat) (likes : nat -> list nat) (sample reward : weights).
  Notation wanted b := (wanted n likes sample b%nat (reward b%nat)).
  Definition item_of (b : nat) : nat := match wanted b with Some i => i | None => O end.
  Definition can_buy (served : list nat) (b : nat) : bool :=
    match wanted b with
    | Some i => negb
      (existsb (fun other => match wanted other with Some j => j =? i | None => false end) served)
    | None => false
    end.

  Lemma served_wants order b :
    In b (first_come can_buy order) -> In b order /\ wanted b = Some (item_of b).
  Proof.
    intros (Member & served & Buys)%first_come_taken. unfold can_buy, item_of in *.
    now destruct (wanted b).
  Qed.

  Lemma wanted_is_sold order b i : In b order -> wanted b = Some i ->
    exists other, In other (first_come can_buy order) /\ item_of other = i.
  Proof.
    intros [Served|(served & Sub & Sold)]%(first_come_cases can_buy) Wants; unfold item_of;
      [exists b; now rewrite Wants|].
    unfold can_buy in Sold. rewrite Wants in Sold.
    apply negb_false_iff, existsb_exists in Sold as (other & Member%Sub & Same).
    exists other. destruct (wanted other); [now apply Nat.eqb_eq in Same|easy].
  Qed.

  Lemma sold_iff_served order i :
    is_sold n likes sample (shown reward order) i
    = existsb (fun b => match wanted b with Some j => j =? i | None => false end)
              (first_come can_buy order).
  Proof.
    apply eq_true_iff_eq. unfold is_sold. rewrite !existsb_exists. split.
    - intros (? & (b & <- & Arrived)%in_map_iff & Wants).
      destruct (wanted b) as [j|] eqn:Wanted; [apply Nat.eqb_eq in Wants as ->|easy].
      destruct (wanted_is_sold order b i Arrived Wanted) as (other & Served & <-).
      exists other. now rewrite (proj2 (served_wants _ _ Served)), Nat.eqb_refl.
    - intros (b & Arrived%first_come_incl & Wants). exists (b, reward b).
      split; [now apply in_map_iff; exists b|easy].
  Qed.

  Definition the_run : run :=
    play (fun earlier _ b x =>
      match Transversal.wanted n likes sample b x with
      | Some i => negb (is_sold n likes sample earlier i)
      | None => false
      end) reward.

  Lemma algorithm6_run : online (algorithm6 n likes) sample reward = surely the_run.
  Proof. reflexivity. Qed.

  Lemma run_is_first_come order : the_run order = first_come can_buy order.
  Proof.
    unfold the_run. induction order as [|b order IH] using rev_ind; [easy|].
    rewrite play_snoc, first_come_snoc, IH. set (served := first_come can_buy order).
    unfold can_buy. destruct (wanted b); [now rewrite sold_iff_served|easy].
  Qed.

  Lemma served_can_be_matched order :
    In order (orders n) -> can_be_matched n likes (first_come can_buy order).
  Proof.
    intros Order. assert (NoDup (map item_of (first_come can_buy order))) as Apart.
    { apply (first_come_invariant can_buy (fun served =>
        (forall b, In b served -> wanted b <> None) /\ NoDup (map item_of served)));
        [split; [easy|constructor]|].
      intros served b _ [Wanting Distinct] Buys. unfold can_buy in Buys.
      destruct (wanted b) as [i|] eqn:Wants; [|easy].
      split; [intros other [|[<-|[]]]%in_app_or; [auto|congruence]|]. rewrite map_app.
      apply NoDup_snoc. split; [easy|].
      intros (other & Same & Member)%in_map_iff. rewrite negb_true_iff, existsb_false in Buys.
      specialize (Buys other Member). specialize (Wanting other Member). unfold item_of in Same.
      rewrite Wants in Same.
      destruct (wanted other); [now apply Nat.eqb_neq in Buys|easy]. }
    split; [split; [apply (NoDup_map_inv _ _ Apart)|]|exists item_of; split; [|easy]].
    - now intros b ?%first_come_incl%(order_members _ _ _ Order)%in_range.
    - now intros b [_ []%find_some]%served_wants.
  Qed.
End Online.

Section Factor.
  Variables (n : nat) (likes : nat -> list nat) (top low : weights).
  Hypothesis Ranked : ranked n top low.
  Notation sample c := (choose (coin_at c) top low).
  Notation reward c := (choose (coin_at c) low top).
  Let Outcome (c : coins) := valid_choose (proj1 Ranked) c.
  Let Untied (c : coins) := valid_untied (Outcome c).

  Definition choices (c : coins) (b : nat) : list nat := free_at n likes (sample c) (top b) b.
  Definition has_choice (c : coins) (b : nat) : bool := if choices c b then false else true.
  Definition first_choice (c : coins) (b : nat) : nat := hd O (choices c b).

  Lemma choices_predictable : predictable n top (fun _ => true) choices.
  Proof.
    intros g c c' b _ _ _ Agree High. unfold choices, free_at. f_equal. symmetry.
    apply (pass_local fst n (sale_to likes) (sale_to likes)); auto using sale_names_buyer;
      try apply Untied.
    intros e. now apply (same_samples_above Ranked c c' g).
  Qed.

  Lemma buyers_are_selling : selling n top (fun _ => true) has_choice has_choice first_choice.
  Proof.
    split; try easy; unfold has_choice, first_choice;
      try (intros g c c' b ? ? ? ? ?; now rewrite (choices_predictable g c c' b)).
    intros c f h Hf Hh. destruct (choices c f) as [|i others] eqn:First; [easy|].
    destruct (choices c h) as [|j rest] eqn:Second; [easy|].
    simpl. intros _ Tails _ ->.
    assert (Sample : weight_at (sample c) f = top f) by now rewrite (sample_at Ranked), Tails.
    assert (Free : In i (choices c h)) by (rewrite Second; now left). rewrite <- Sample.
    unfold choices in Free. rewrite in_free_at in Free. destruct Free as [_ Later].
    apply Later, in_greedy; [apply Untied|]. rewrite Sample. fold (choices c f). now rewrite First.
  Qed.

  Lemma greedy_is_live (c : coins) :
    weight (sample c) (map fst (greedy_assignment n likes (sample c)))
      <= counted_total n top has_choice c.
  Proof.
    apply sum_incl; [apply one_item_each, Untied|intros; apply when_nonneg, (top_nonneg Ranked)|].
    intros b ([b' i] & <- & [Below First]%in_greedy)%in_map_iff; [|apply Untied]. cbn [fst].
    split; [now apply in_range|].
    pose proof (top_sample Ranked c b' Below) as High. apply in_firstn_1 in First.
    assert (Free : In i (choices c b'))
      by (apply (free_earlier _ _ _ _ _ _ _ High); destruct free_at; simpl in *; tauto).
    unfold has_choice. destruct (choices c b'); [easy|]. simpl. ranking.
  Qed.

  Lemma wanted_by_coins (c : coins) b : (b < n)%nat ->
    wanted n likes (sample c) b (weight_at (reward c) b)
    = if has_choice c b && heads c b then Some (first_choice c b) else None.
  Proof.
    intros Below.
    rewrite wanted_iff; [|apply Untied|easy|intros; now apply (valid_apart (Outcome c))].
    pose proof (proj2 Ranked b Below) as Larger. rewrite (sample_at Ranked), (reward_at Ranked).
    destruct heads.
    - replace (beats (low b) (top b)) with false by (symmetry; ranking). fold (choices c b).
      unfold has_choice, first_choice. now destruct choices.
    - now rewrite Larger, andb_false_r.
  Qed.

  Lemma safe_is_served (c : coins) :
    safe_total n top has_choice has_choice first_choice c
      <= ALG (transversal n likes) (online (algorithm6 n likes)) (sample c, reward c).
  Proof.
    unfold ALG. rewrite algorithm6_run, collected_surely. apply le_worst_order. intros order Order.
    rewrite run_is_first_come.
    assert (Served : forall b, In b (first_come (can_buy n likes (sample c) (reward c)) order) ->
              ((b < n)%nat /\ has_choice c b = true /\ heads c b = true) /\
                item_of n likes (sample c) (reward c) b = first_choice c b).
    { intros b [Below%(order_members _ _ _ Order) Wants]%served_wants.
      rewrite wanted_by_coins in Wants by easy.
      destruct has_choice, heads; try easy. now injection Wants. }
    apply (safe_is_collected Ranked _ _ _ _ buyers_are_selling); [now intros b []%Served|].
    intros b Below Live Heads.
    destruct (wanted_is_sold n likes (sample c) (reward c) order b (first_choice c b))
      as (other & Sale & Same).
    - now apply (order_members _ _ _ Order).
    - now rewrite wanted_by_coins, Live, Heads.
    - exists other. split; [easy|]. now rewrite <- (proj2 (Served other Sale)).
  Qed.

  Lemma transversal_pointwise :
    within_factor (transversal n likes) (online (algorithm6 n likes)) 8 (pointwise top low).
  Proof.
    apply within_factor_by_samples; [apply Ranked|]. intros prophet Picks.
    rewrite !(E_pointwise (proj1 Ranked)).
    transitivity (2 * E (fair n) (counted_total n top has_choice)).
    - rewrite <- E_scale. apply E_fair_le. intros c. pose proof (greedy_is_live c).
      pose proof (greedy_has_half n likes _ (Untied c) _ (valid_nonneg (Outcome c))
        (Picks (sample c, reward c))). simpl. lra.
    - pose proof (half_is_kept _ _ _ _ buyers_are_selling).
      pose proof (kept_le_safe Ranked _ _ _ _ buyers_are_selling).
      pose proof (E_fair_le n _ _ safe_is_served). lra.
  Qed.
End Factor.

Theorem algorithm6_factor : algorithm6_has_factor 8.
Proof.
  intros n likes. apply competitive_if_pointwise.
  - intros sample reward _. rewrite algorithm6_run. apply always_surely. intros order.
    rewrite run_is_first_come. apply served_can_be_matched.
  - apply within_factor_ranked, transversal_pointwise.
Qed.
