(** Theorem 5.1, and the single choice, which is its case of one part.

    In each part, the largest sample is at most the last live number. That number is either a
    sample, or a reward that is sure to be safe. *)
From SSPI Require Export Statements.Partitions Paper.Safety.

Lemma in_part_iff part label e : in_part part label e = true <-> part e = Some label.
Proof. unfold in_part. destruct (part e); [rewrite Nat.eqb_eq|]; intuition congruence. Qed.

Lemma in_members n part label e : In e (members n part label) <->
  (e < n)%nat /\ part e = Some label.
Proof. unfold members. now rewrite filter_In, in_range, in_part_iff. Qed.

Lemma in_labels n part label : In label (labels n part) <-> exists e, In e (members n part label).
Proof.
  unfold labels. rewrite nodup_In, in_flat_map. setoid_rewrite in_members. setoid_rewrite in_range.
  split; intros (e & Below & Label); exists e; destruct (part e); simpl in *; intuition congruence.
Qed.

Lemma largest_le (w : weights) set x : 0 <= x -> (forall e, In e set -> value (w e) <= x) ->
  largest w set <= x.
Proof. intros Nonneg. unfold largest. induction set; simpl; auto using Q.max_lub. Qed.
Lemma le_largest (w : weights) set e : In e set -> value (w e) <= largest w set.
Proof.
  unfold largest. induction set as [|f set IH]; simpl; [easy|].
  intros [->|?%IH]; apply Q.max_le_iff; [now left|now right].
Qed.
Lemma largest_nonneg w set : 0 <= largest w set.
Proof. unfold largest. induction set; simpl; [easy|]. apply Q.max_le_iff. now right. Qed.

Section Run.
  Variables (n : nat) (part : parts) (sample reward : weights).
  Notation taken := (play (first_above n part sample) reward).

  Definition beats_samples (label e : nat) : bool :=
    forallb (fun f => beats (reward e) (sample f)) (members n part label).

  Lemma taken_beats_samples order e :
    In e (taken order) -> exists label, part e = Some label /\ beats_samples label e = true.
  Proof.
    rewrite play_first_come by easy. intros (_ & before & Takes)%first_come_taken.
    unfold first_above in Takes.
    destruct (part e) as [label|]; [|easy]. exists label. now apply andb_prop in Takes.
  Qed.

  Lemma part_is_filled order label e :
    In e order -> part e = Some label -> beats_samples label e = true ->
    exists f, In f (taken order) /\ part f = Some label.
  Proof.
    rewrite play_first_come by easy. intros Member Label Beats.
    edestruct first_come_cases as [Taken|(before & Sub & Refused)];
      [exact Member|exists e; split; [exact Taken|easy]|].
    unfold first_above in Refused at 1. unfold beats_samples in Beats.
    rewrite Label, Beats in Refused.
    apply negb_false_iff, existsb_exists in Refused as (f & ?%Sub & ?%in_part_iff). now exists f.
  Qed.

  Lemma taken_one_per_part order : In order (orders n) -> one_per_part n part (taken order).
  Proof.
    intros Order. split; [now intros e ?%play_incl%(order_members _ _ _ Order)%in_range|]. split.
    - intros (e & Outside & (label & Inside & _)%taken_beats_samples)%in_map_iff. congruence.
    - rewrite play_first_come by easy. apply first_come_invariant; [constructor|].
      intros before e _ Distinct Takes.
      rewrite map_app. apply NoDup_snoc. split; [easy|]. intros (f & Same & Member)%in_map_iff.
      unfold first_above in Takes. destruct (part e) as [label|]; [|easy].
      apply andb_prop in Takes as [_ Empty%negb_true_iff].
      apply in_part_iff in Same. now rewrite (proj1 (existsb_false _ _) Empty) in Same.
  Qed.
End Run.

Section OnePartitioning.
  Variables (n : nat) (how : partitioning) (top low : weights).
  Hypothesis Ranked : ranked n top low.
  Hypothesis Unwatched : forall seen e, In e (watched how) -> draw how seen e = None.
  Notation sample c := (weight_at (choose (coin_at c) top low)).
  Notation part c := (parts_on how (choose (coin_at c) top low)).

  Definition is_unwatched (e : nat) : bool := negb (member (watched how) e).
  Definition label_of (c : coins) (e : nat) : nat :=
    match part c e with Some label => label | None => O end.
  Definition in_time (c : coins) (e : nat) : bool :=
    match part c e with
    | Some label => forallb (fun f => negb (beats (sample c f) (top e))) (members n (part c) label)
    | None => false
    end.

  Lemma in_time_iff (c : coins) e : in_time c e = true <->
    part c e = Some (label_of c e) /\ forall f, In f (members n (part c) (label_of c e)) ->
      at_least (top e) (sample c f).
  Proof.
    unfold in_time, label_of. destruct (part c e); [|easy]. rewrite forallb_forall.
    setoid_rewrite negb_true_iff. tauto.
  Qed.

  Lemma same_parts g (c c' : coins) :
    is_unwatched g = true -> agree_except n g c c' -> part c' = part c.
  Proof.
    intros Plays Agree. unfold parts_on. f_equal. apply map_ext_in. intros e Watched.
    destruct (le_lt_dec n e) as [Beyond|Below].
    - destruct (valid_choose (proj1 Ranked) c), (valid_choose (proj1 Ranked) c'). unfold weight_at.
      now rewrite !nth_overflow by lia.
    - rewrite !(sample_at Ranked). unfold heads. rewrite Agree; try easy. intros ->.
      unfold is_unwatched in Plays. now destruct (memberP (watched how) g).
  Qed.

  Lemma parts_are_selling : selling n top is_unwatched in_time in_time label_of.
  Proof.
    assert (Predictable : predictable n top is_unwatched in_time).
    { intros g c c' e _ _ Plays Agree High. unfold in_time. rewrite (same_parts g c c') by easy.
      destruct (part c e); [|easy]. apply forallb_ext_in. intros f [Below _]%in_members. f_equal.
      pose proof (same_samples_above Ranked c c' g _ f Agree High Below) as Same.
      destruct (beats (sample c f) (top e)) eqn:Old; [now rewrite Same by auto|].
      destruct (beats (sample c' f) (top e)) eqn:New; [|easy]. rewrite Same in New by auto.
      congruence. }
    split; try easy.
    - intros g c c' e _ _ Plays Agree _. unfold label_of. now rewrite (same_parts g c c').
    - intros c e [Label _]%in_time_iff. unfold is_unwatched.
      destruct (memberP (watched how) e); [|easy].
      unfold parts_on in Label. now rewrite Unwatched in Label.
    - intros c f h Hf _ [Label _]%in_time_iff Tails [_ InTime]%in_time_iff Same.
      specialize (InTime f).
      rewrite (sample_at Ranked), Tails, Same in InTime. now apply InTime, in_members.
  Qed.

  Lemma best_pick_le_last (c : coins) : best_pick n (part c) (choose c top low)
    <= counted_total n top in_time c - kept_total n top in_time c
      + last_total n top in_time in_time label_of c.
  Proof.
    transitivity (sum (fun e =>
      when (in_time c e && is_last n top in_time label_of c e) (value (top e))) (seq 0 n)).
    2: { unfold counted_total, kept_total, last_total, kept. rewrite <- sum_sub, <- sum_add.
         apply sum_le. intros e _.
         pose proof (top_nonneg Ranked e). destruct in_time, is_last, heads; simpl; lra. }
    apply (sum_charge (fun label => label) (label_of c));
      [rewrite map_id; apply NoDup_nodup|intros; apply when_nonneg, (top_nonneg Ranked)|].
    intros label (some & Member)%in_labels. set (own := members n (part c) label) in *.
    assert (Label : forall e, In e own -> label_of c e = label)
      by (intros e [_ Same]%in_members; unfold label_of; now rewrite Same).
    (* The part's largest number is in time. Take the smallest that is. *)
    destruct (largest_passing top (fun _ => true) own) as (first & First & _ & Largest);
      [apply existsb_exists; eauto|].
    destruct (smallest_member top (filter (in_time c) own) first)
      as (last & [Last Live]%filter_In & Smallest).
    { do 2 apply NoDup_map_filter. apply (valid_untied (proj1 Ranked)). }
    { apply filter_In. split; [easy|]. apply in_time_iff. rewrite Label by easy.
      split; [now apply in_members in First|].
      intros f Hf. specialize (Largest f Hf eq_refl).
      apply in_members in Hf as [Below%(top_sample Ranked c) _]. ranking. }
    exists last. split; [now apply in_members in Last as [?%in_range _]|]. split; [auto|].
    unfold is_last. rewrite Live, (proj2 (existsb_false _ _)).
    - apply largest_le; [apply (top_nonneg Ranked)|]. apply in_time_iff in Live as [_ InTime].
      rewrite Label in InTime by easy.
      intros f ?%InTime. simpl. ranking.
    - intros f Below%in_range. apply not_true_iff_false. intros (Lower & Also & Same)%follows_iff.
      rewrite Smallest in Lower; [easy|]. apply filter_In. split; [|easy]. apply in_members.
      apply in_time_iff in Also as [-> _]. now rewrite Same, Label.
  Qed.

  Lemma admitted_in_time (c : coins) label e : (e < n)%nat -> part c e = Some label ->
    beats_samples n (part c) (choose c top low) (choose c low top) label e = true <->
      in_time c e = true /\ heads c e = true.
  Proof.
    intros Below Label. unfold beats_samples. rewrite in_time_iff, forallb_forall. unfold label_of.
    rewrite Label. split.
    - intros Beats.
      assert (Heads : heads c e = true)
        by (rewrite <- (reward_beats_sample Ranked) by easy; now apply Beats, in_members).
      repeat split; try easy. intros f Larger%Beats. rewrite (reward_at Ranked), Heads in Larger.
      ranking.
    - intros [[_ InTime] Heads] f Member. specialize (InTime f Member).
      apply in_members in Member as [Hf _].
      pose proof (valid_apart (valid_choose (proj1 Ranked) c) f e Hf Below) as Apart.
      rewrite (reward_at Ranked), Heads in *. ranking.
  Qed.

  Definition worst_gain (c : coins) : Q := worst_order n (fun order =>
    weight (choose c low top)
      (play (first_above n (part c) (choose c top low)) (choose c low top) order)).

  Lemma safe_is_taken (c : coins) : safe_total n top in_time in_time label_of c <= worst_gain c.
  Proof.
    apply le_worst_order. intros order Order.
    apply (safe_is_collected Ranked _ _ _ _ parts_are_selling).
    - intros f Taken.
      assert (Below : (f < n)%nat) by now apply play_incl, (order_members _ _ _ Order) in Taken.
      apply taken_beats_samples in Taken as (label & Label & Beats).
      now apply admitted_in_time in Beats.
    - intros e Below Live Heads. destruct (proj1 (in_time_iff c e) Live) as [Label _].
      edestruct part_is_filled as (f & Taken & Same);
        [apply (order_members _ _ _ Order), Below|exact Label|now apply (admitted_in_time c)|].
      exists f. split; [exact Taken|]. unfold label_of at 1. now rewrite Same.
  Qed.

  (** The policy collects half of the best pick from the samples. *)
  Lemma half_of_best_pick :
    E (fair n) (fun c => best_pick n (part c) (choose c top low)) <= 2 * E (fair n) worst_gain.
  Proof.
    rewrite (E_fair_le n _ _ best_pick_le_last), E_add, E_sub.
    pose proof (E_fair_le n _ _ safe_is_taken).
    pose proof (half_is_kept _ _ _ _ parts_are_selling).
    pose proof (half_is_safe Ranked _ _ _ _ parts_are_selling).
    lra.
  Qed.
End OnePartitioning.

Theorem partition_factor : partitions_have_factor 2.
Proof.
  intros n family alpha L Nonneg [Unwatched Feasible Keeps]. apply competitive_if_pointwise.
  - intros sample reward _.
    eapply always_image; [apply (always_image _ _ _ _ Feasible)|];
      [|intros prepare Holds; exact Holds].
    intros how Picks order Order. apply (Picks (map sample (watched how))).
    now apply taken_one_per_part.
  - apply within_factor_ranked. intros top low Ranked. pose proof (proj1 Ranked) as Valid.
    apply within_factor_by_samples; [easy|]. intros prophet Picks. rewrite !(E_pointwise Valid).
    transitivity (alpha * E L (fun how =>
      E (fair n) (fun c => best_pick n (parts_on how (choose c top low)) (choose c top low)))).
    { rewrite E_swap, <- E_scale. apply E_fair_le. intros c.
      pose proof (valid_choose Valid c) as Outcome.
      apply Keeps; [apply Outcome|apply (valid_first Outcome)|apply Picks]. }
    rewrite (E_ext _ (fun c => ALG _ _ _) (fun c => E L (fun how => worst_gain n how top low c))).
    2: { intros c. unfold ALG, collected, online, partition_policy. now rewrite !E_image. }
    rewrite (Qmult_comm 2), <- Qmult_assoc, (E_swap (fair _)), <- (E_scale L 2).
    apply scale_le, (E_le _ _ _ _ Unwatched); [easy|]. intros how Hidden.
    now apply half_of_best_pick.
Qed.

Definition one_part : lottery partitioning := surely {| watched := []; draw := fun _ _ => Some O |}.

Lemma one_part_is_partition n : is_partition n (at_most_one n) 1 one_part.
Proof.
  split; try apply always_surely; try easy.
  - intros seen set (Elements & _ & Distinct). split; [easy|].
    destruct set as [|e [|f set]]; simpl; try lia.
    apply NoDup_cons_iff in Distinct as [[] _]. now left.
  - intros w set _ _ [Elements Single]. unfold one_part. rewrite E_surely, Qmult_1_l.
    destruct set as [|e [|f set]]; [| |simpl in Single; lia].
    + apply sum_nonneg. auto using largest_nonneg.
    + assert (Member : In e (members n (fun _ => Some O) O))
        by (apply in_members; rewrite <- in_range; auto with datatypes).
      unfold weight, best_pick. cbn [sum]. rewrite Qplus_0_r, (le_largest w _ e Member).
      apply (term_le_sum (fun label => largest w (members n (fun _ => Some O) label)));
        [auto using largest_nonneg|].
      apply in_labels. eauto.
Qed.

Theorem single_choice_factor : single_choice_has_factor 2.
Proof.
  intros n. now apply (partition_factor n (at_most_one n) 1 one_part), one_part_is_partition.
Qed.
