(** One argument shows that each of the four partitions keeps its share of the optimum.

    Each element has some spots, which are labels of parts: its ends, its nonzero rows, or its
    representative. A feasible set has at least as many spots as elements, and an element falls into
    the part of each of its spots with probability at least 1/α. *)
From SSPI Require Export Statements.Matroids Paper.InEachPart Basics.Thresholds.

Definition all_spots (spots : nat -> list nat) (set : list nat) : list nat :=
  nodup Nat.eq_dec (flat_map spots set).

Lemma in_all_spots spots set x : In x (all_spots spots set) <->
  exists e, In e set /\ In x (spots e).
Proof. unfold all_spots. now rewrite nodup_In, in_flat_map. Qed.

Section Spots.
  Variables (n : nat) (L : lottery parts) (spots : nat -> list nat) (alpha : Q).
  Hypothesis Nonneg : 0 <= alpha.

  Definition has_heavy (w : weights) (threshold : Q) (part : parts) (label : nat) : Q :=
    when (existsb (fun e => is_heavy threshold (w e)) (members n part label)) 1.

  Lemma heavy_parts_le_best (w : weights) steps part :
    rises steps -> (forall e, (e < n)%nat -> measures steps (w e)) ->
    over steps (fun threshold => sum (has_heavy w threshold part) (labels n part))
      <= best_pick n part w.
  Proof.
    intros Rises Measures.
    rewrite <- (over_sum steps (fun label threshold => has_heavy w threshold part label)).
    apply sum_le. intros label (some & Member)%in_labels.
    destruct (largest_passing w (fun _ => true) (members n part label)) as (e & Own & _ & Largest);
      [apply existsb_exists; eauto|].
    rewrite <- (le_largest w _ e Own). apply in_members in Own as [Below _].
    rewrite (Measures e Below : _ == _). apply over_le; [easy|]. intros threshold.
    unfold has_heavy. destruct existsb eqn:Heavy; [|now apply when_nonneg].
    apply existsb_exists in Heavy as (f & Smaller%Largest & Heavy%Qle_bool_iff); [|easy].
    unfold is_heavy. now rewrite (proj2 (Qle_bool_iff _ _)) by ranking.
  Qed.

  Theorem spots_keep_share (w : weights) set : is_lottery L -> length w = n -> valid_numbers w ->
    is_set n set ->
    (forall subset, NoDup subset -> incl subset set ->
      (length subset <= length (all_spots spots subset))%nat) ->
    (forall e x, In e set -> In x (spots e) ->
      1 <= alpha * E L (fun part => when (in_part part x e) 1)) ->
    weight w set <= alpha * E L (fun part => best_pick n part w).
  Proof.
    intros Lottery Length (steps & Rises & All)%staircase_exists [Distinct Elements] Enough Likely.
    assert (Measures : forall e, (e < n)%nat -> measures steps (w e))
      by (intros; apply All, weight_in; congruence).
    rewrite (weight_by_steps steps) by (intros e ?%Elements%in_range; auto).
    eapply Qle_trans;
      [|apply scale_le,
      (E_le _ _ _ _ Lottery (fun part _ => heavy_parts_le_best w steps part Rises Measures)); easy].
    rewrite E_over, <- over_scale. apply over_le; [easy|]. intros threshold.
    set (heavy := filter (fun e => is_heavy threshold (w e)) set). unfold heavy_count.
    rewrite <- sum_filter. fold heavy (count heavy).
    rewrite (count_le _ _ (Enough heavy (NoDup_filter _ Distinct) (incl_filter _ _))).
    transitivity (alpha * E L (fun part =>
      sum (has_heavy w threshold part) (all_spots spots heavy))).
    - rewrite E_sum, <- sum_scale. apply sum_le.
      intros x (e & [Member Heavy]%filter_In & Spot)%in_all_spots.
      rewrite (Likely e x Member Spot). apply scale_le, (E_le _ _ _ _ Lottery); [easy|].
      intros part _. unfold has_heavy.
      destruct in_part eqn:Inside; [|now apply when_nonneg].
      rewrite (proj2 (existsb_exists _ _)); [easy|].
      exists e. split; [apply filter_In|]; auto.
    - apply scale_le, (E_le _ _ _ _ Lottery); [easy|]. intros part _. unfold has_heavy at 1.
      rewrite <- sum_filter.
      apply sum_incl; [apply NoDup_filter, NoDup_nodup|intros; now apply when_nonneg|].
      intros x [_ Heavy]%filter_In. unfold has_heavy. rewrite Heavy.
      apply existsb_exists in Heavy as (e & Own & _).
      split; [apply in_labels; eauto|easy].
  Qed.

  Theorem factor_by_spots (family : list nat -> Prop) :
    always L (fun part => forall set, one_per_part n part set -> family set) ->
    (forall set, family set -> is_set n set /\
       (forall subset, NoDup subset -> incl subset set ->
         (length subset <= length (all_spots spots subset))%nat) /\
       forall e x, In e set -> In x (spots e) ->
         1 <= alpha * E L (fun part => when (in_part part x e) 1)) ->
    partition_has_factor n family L (2 * alpha).
  Proof.
    intros Picks Sets. apply partition_factor; [easy|].
    split; try (apply (always_image _ _ _ _ Picks); simpl; tauto || auto).
    intros w set Length Valid (Elements & Enough & Likely)%Sets. unfold unwatched. rewrite E_image.
    apply spots_keep_share; try easy. now apply (always_mono _ _ _ Picks).
  Qed.
End Spots.

Lemma one_per_part_set n part set : one_per_part n part set -> is_set n set.
Proof. intros (Elements & _ & Distinct%NoDup_map_inv). now split. Qed.
