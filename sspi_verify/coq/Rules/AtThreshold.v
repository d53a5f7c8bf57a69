(** The bound at one threshold, where the values above it weigh 1 and the others 0. *)
From SSPI Require Export Rules.Simulation Rules.Payoffs Rules.Serving Basics.Pointwise.

Section AtThreshold.
  Context {S : scene} (WellSet : well_set S).
  Notation R := (rule_in S).
  Notation C := (certificate_in S).
  Notation lay := (layout_in S).
  Notation G := (graph_in S).
  Notation arrival := (arrival_of lay G).
  Notation first_kind := (first_kind_in lay).
  Hypothesis Valid : valid (edge_count G) (top S) (low S).
  Notation Accepted := (accepted S WellSet).
  Notation Playable := (suits_playable _ _ (suited S WellSet)).
  Notation Rule := (accepted_rule Accepted).
  Notation Loopless := (no_loops _ _ _ Playable).

  (** * The steps, and the outcome that the coins give *)

  Definition all_steps : list step :=
    sort (number_of S) (list_prod (edges G) (if has_seconds R then [false; true] else [false])).

  Lemma in_all_steps s : In s all_steps <-> is_step S s.
  Proof.
    destruct s as [e second]. unfold all_steps, is_step. unfold step. rewrite in_sort, in_prod_iff.
    destruct has_seconds, second; simpl; intuition discriminate.
  Qed.

  Lemma all_steps_distinct :
    NoDup (list_prod (edges G) (if has_seconds R then [false; true] else [false])).
  Proof.
    generalize (seq_NoDup (edge_count G) 0). fold (edges G).
    induction 1 as [|e l Fresh _ IH]; [constructor|].
    simpl. apply NoDup_app. split; [|split; [easy|]].
    - destruct has_seconds; repeat constructor; simpl; intuition discriminate.
    - now intros s (second & <- & _)%in_map_iff []%in_prod_iff.
  Qed.

  Lemma all_steps_sorted : sorted (number_of S) all_steps.
  Proof.
    apply sort_sorted, NoDup_map_on; [apply all_steps_distinct|].
    intros [e x] [f y] [He%in_edges _]%in_prod_iff [Hf%in_edges _]%in_prod_iff. unfold number_of.
    simpl.
    pose proof (valid_apart Valid e f He Hf). pose proof (valid_apart (valid_sym Valid) e f He Hf).
    destruct x, y; try easy;
      [intros ->%(valid_injective (valid_sym Valid))|intros ->%(valid_injective Valid)]; easy.
  Qed.

  Definition first_odds : Q := sample_odds R Vertex.
  Definition toss_coins : lottery coins := flips (coin_count S) (fun _ => first_odds).
  Definition tails (c : coins) (e : nat) : bool := c (coin_of S e).
  Definition samples_of (c : coins) : weights := choose (tails c) (top S) (low S).
  Definition rewards_of (c : coins) : weights := choose (tails c) (low S) (top S).
  Definition admitted_by (c : coins) : lottery (list nat) :=
    admitted_among R G (samples_of c) (rewards_of c) (fun e => has_seconds R || tails c e) (fun e =>
      negb (tails c e)).

  Lemma good_at_start : good S all_steps (fun _ => first_odds) empty_log.
  Proof.
    split; try easy;
      [apply all_steps_sorted|apply in_all_steps|intros; apply sample_odds_range, Rule
                     |apply (at_the_start Accepted Playable)| | |constructor].
    - intros e [Edge _]%in_all_steps.
      destruct (suits_first_kinds _ _ e (suited S WellSet) Edge) as [Kind _].
      split; [easy|..]; unfold state_at; simpl; rewrite Kind; now destruct lay.
    - intros e [Edge _]%in_all_steps. left. now apply in_all_steps.
  Qed.

  Lemma numbers_as_used c is_sample s : is_used_as (S := S) c is_sample s = true ->
    (if is_sample then samples_of c else rewards_of c) (fst s) = number_of S s.
  Proof.
    unfold is_used_as, use, number_of, owner, samples_of, rewards_of. fold (tails c (fst s)).
    destruct is_sample;
      [rewrite (valid_choose_at Valid)|rewrite (valid_choose_at (valid_sym Valid))];
      now destruct (snd s), (tails c (fst s)).
  Qed.

  Lemma in_used_as c is_sample e : In e (used_as (S := S) c is_sample all_steps) <->
    In e (edges G) /\ (if is_sample then has_seconds R || tails c e else negb (tails c e)) = true.
  Proof.
    unfold used_as. rewrite in_map_iff. setoid_rewrite filter_In. setoid_rewrite in_all_steps.
    unfold is_used_as, is_step, use, owner, tails. split.
    - intros ([f second] & <- & [Edge Seconds] & Used). split; [easy|]. simpl in *.
      destruct second, is_sample, (c (coin_of S f)); try easy; auto using orb_true_r.
      now rewrite Seconds.
    - intros [Edge Used]. exists (e, is_sample && negb (c (coin_of S e))). simpl.
      now destruct is_sample, (c (coin_of S e)), (has_seconds R).
  Qed.

  Lemma used_in_order c is_sample :
    sort (if is_sample : bool then samples_of c else rewards_of c)
         (filter (fun e => if is_sample then has_seconds R || tails c e else negb (tails c e))
                 (edges G))
    = used_as (S := S) c is_sample all_steps.
  Proof.
    apply (sorted_unique (if is_sample then samples_of c else rewards_of c)).
    - apply sort_sorted, NoDup_map_filter. pose proof (valid_choose Valid (tails c)) as Outcome.
      destruct is_sample; [apply (valid_untied Outcome)|apply (valid_untied (valid_sym Outcome))].
    - apply (sorted_map _ (number_of S)); [apply sorted_filter, all_steps_sorted|].
      intros s [_ Number%numbers_as_used]%filter_In. now destruct is_sample.
    - intros e. now rewrite in_sort, filter_In, in_used_as.
  Qed.

  (** * The end of the scan *)

  Notation scan_by c := (process (owner S) (act S) c all_steps empty_log).

  Definition heavy_gain (chosen : list nat) : Q :=
    worst_order (arrival_count lay G) (fun order =>
      heavy_count (threshold S) (top S) (serve G arrival chosen order)).

  Lemma scan_gain c : on_course (coin_count S) (good S) c all_steps empty_log ->
    E (admitted_by c) heavy_gain == E (scan_by c) (fun last => heavy_gain (chosen_in last)).
  Proof.
    intros Course.
    rewrite <- (simulation WellSet c _ _ (numbers_as_used c) heavy_gain) with (now := fun _ => O);
      try easy.
    - unfold admitted_by, admitted_among, in_two_phases. now rewrite E_bind, <- !used_in_order.
    - intros chosen e more Repeated. apply worst_order_ext. intros order _.
      now rewrite only_first_counts.
  Qed.

  Lemma final_bound odds h : good S [] odds h ->
    potential R C G first_kind h + cover_total C G first_kind (early h)
      <= 2 * half C * heavy_gain (chosen_in h).
  Proof.
    intros Good. pose proof (half_nonneg Accepted). apply le_scaled_worst_order; [lra|].
    intros order Order.
    destruct (at_the_threshold Accepted h (is_tracked _ _ _ _ Good)) as [Tracked ->].
    pose proof (served_once _ _ _ _ Good) as Once. pose proof (joined_edges _ _ _ _ Good) as Edges.
    set (light := match late h with Some l => l | None => [] end).
    assert (Split : joined (whole h) = joined light ++ joined (early h)).
    { now rewrite <- whole_past_threshold, <- joined_app. }
    assert (Chosen : forall e, In e (chosen_in h) <-> In e (joined (whole h)))
      by (intros; symmetry; apply in_rev).
    change (past_threshold h) with {| early := early h; late := Some light |}.
    rewrite (last_potential Accepted Playable (early h) light Tracked) with (taken :=
      serve G arrival (chosen_in h) order).
    - apply scale_le; [lra|]. unfold count. rewrite sum_filter. apply sum_le. intros e _.
      destruct (memberP (joined (early h)) e) as [(en & <- & [Member Joins]%filter_In)%in_map_iff|];
        [|now apply when_nonneg].
      now rewrite (proj2 (early_entries _ _ _ _ Good en Member)).
    - apply NoDup_map_inv in Once. rewrite Split in Once. now apply NoDup_app in Once.
    - apply serve_matching; [apply Loopless|]. now intros e ?%Chosen%Edges.
    - rewrite <- Split. now intros e ?%serve_incl%Chosen.
    - intros e Heavy.
      assert (Joined : In e (joined (whole h))) by (rewrite Split; auto with datatypes).
      apply serve_maximal; [|now apply Chosen|].
      + unfold chosen_in. now rewrite <- Permutation_rev.
      + apply (order_members _ _ _ Order), arrival_in_range; [apply WellSet|auto].
  Qed.

  (** Each sample above the threshold gets its entry in the log of phase 1. *)
  Definition is_logged (h : scan_log) (e : nat) : Prop :=
    exists en, In en (early h) /\ edge en = e /\ samples (result en) = true.

  Lemma heavy_samples_logged c steps :
    has_seconds R = true -> forall h, on_course (coin_count S) (good S) c steps h ->
    always (process (owner S) (act S) c steps h) (fun last => incl (early h) (early last) /\
      forall s, In s steps -> heavy_step S s = true -> is_used_as (S := S) c true s = true ->
        is_logged last (fst s)).
  Proof.
    intros Seconds. induction steps as [|s rest IH]; intros h Course; [now apply always_surely|].
    pose proof (stays_on_course _ _ _ _ (scan_invariant WellSet) _ _ _ _ Course) as Stays.
    assert (Step : always (act S s (c (owner S s)) h) (fun next => incl (early h) (early next) /\
                     (heavy_step S s = true -> is_used_as (S := S) c true s = true ->
                       is_logged next (fst s)))).
    { unfold act, is_used_as, is_logged. destruct use as [is_sample|]; [|now apply always_surely].
      eapply always_image; [apply (always_effect R (idle C) Rule)|]. intros t Turn.
      rewrite early_after. split.
      - unfold if_early. destruct heavy_step, (late h); auto with datatypes.
      - intros Heavy ->%eqb_prop. destruct Course as (odds & _ & Good), s as [e second].
        unfold if_early. rewrite Heavy, (proj2 (heavy_is_early _ _ _ _ _ Good Heavy)). eexists.
        split; [now left|].
        inversion Turn as [? ? ? Passive%passive_observes| | |]; [congruence|easy]. }
    apply (always_bind _ _ _ _ (always_and _ _ _ Stays Step)).
    intros next (Later%IH & Grows & Logged).
    apply (always_mono _ _ _ Later). intros last [Grows' Rest]. split; [eauto using incl_tran|].
    intros other [<-|] Heavy Used; [|auto]. destruct (Logged Heavy Used) as (en & ?%Grows' & ?).
    now exists en.
  Qed.

  Lemma samples_le_cover c M : on_course (coin_count S) (good S) c all_steps empty_log ->
    is_matching G M -> (has_seconds R = false -> M = []) ->
    unit C * heavy_count (threshold S) (samples_of c) M
      <= E (scan_by c) (fun last => cover_total C G first_kind (early last)).
  Proof.
    intros Course Matching Empty.
    pose proof (ends_on_course _ _ _ _ (scan_invariant WellSet) _ _ _ Course) as Ends.
    eapply le_E; [apply always_possible, Ends|]. intros last [Possible (odds & _ & Good)].
    destruct (at_the_threshold Accepted last (is_tracked _ _ _ _ Good)) as [Tracked _].
    unfold heavy_count. rewrite <- sum_filter.
    apply (matching_le_cover_total Accepted Playable _ _ Tracked); [now apply matching_filter|].
    intros e [Member Heavy]%filter_In.
    destruct (has_seconds R) eqn:Seconds; [|now rewrite Empty in Member].
    split; [easy|].
    destruct (always_elim _ _ _ (heavy_samples_logged c all_steps Seconds _ Course) Possible)
      as [_ Logged].
    assert (Used : In e (used_as (S := S) c true all_steps))
      by (apply in_used_as; rewrite Seconds; split; [now apply Matching|easy]).
    apply in_map_iff in Used as (s & <- & [Step Used]%filter_In). apply Logged; [easy| |easy].
    unfold heavy_step. now rewrite <- (numbers_as_used c true).
  Qed.

  Lemma marks_counted :
    unit C * count (marked_edges S)
      <= sum (fun s => when (is_marked (move_at S s)) (unit C)) all_steps.
  Proof.
    pose proof (unit_positive Accepted). rewrite <- sum_const.
    apply (sum_charge (fun e => e) fst);
      [rewrite map_id; apply (matching_distinct G), WellSet|intros; apply when_nonneg; lra|].
    intros e Mark. exists (e, false). split; [apply in_all_steps; split; [now apply WellSet|easy]|].
    split; [easy|].
    unfold move_at. simpl. now destruct (memberP (marked_edges S) e).
  Qed.

  (** The marked edges bound OPT under a rule that observes, and a matching of the samples does
      under any other. *)
  Theorem bound_at_threshold (prophet : coins -> list nat) :
    (forall c, is_matching G (prophet c) /\ (has_seconds R = false -> prophet c = [])) ->
    unit C * (count (marked_edges S)
      + E toss_coins (fun c => heavy_count (threshold S) (samples_of c) (prophet c)))
    <= 2 * half C * E toss_coins (fun c => E (admitted_by c) heavy_gain).
  Proof.
    intros Prophet.
    rewrite Qmult_plus_distr_r, marks_counted, (expected_potential WellSet _ _ good_at_start).
    fold toss_coins. rewrite <- !E_scale, <- E_add.
    apply (E_le _ _ _ _ (always_flips _ _ (odds_range _ _ _ _ good_at_start))). intros c Gives.
    assert (Course : on_course (coin_count S) (good S) c all_steps empty_log)
      by (eexists; eauto using good_at_start).
    rewrite samples_le_cover, scan_gain, <- E_add, <- E_scale by (easy || apply Prophet).
    apply (E_le _ _ _ _ (ends_on_course _ _ _ _ (scan_invariant WellSet) _ _ _ Course)).
    intros last (odds & _ & Good). now apply (final_bound odds).
  Qed.
End AtThreshold.
