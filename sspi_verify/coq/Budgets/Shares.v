(** Theorem 4.1, step 2: on average the shares are at most 15/2 times the kept weight.

    The kept edges are the counted ones whose larger number is the reward. *)
From SSPI Require Export Budgets.Counted.

Section Shares.
  Variable I : capped_market.
  Notation G := (market I).
  Notation budget := (budget_of I).
  Notation top := (larger I).
  Notation Ranked := (is_ranked I).
  Notation n := (edge_count G).
  Notation offered := (offered I).
  Notation counted := (counted I).
  Notation live := (live I).

  Definition overflows (c : coins) (e : nat) : bool := offered c e && negb (counted c e).
  (** A pivot is its buyer's first edge to overflow, and as a sample it would block her. *)
  Definition is_pivot (c : coins) (e : nat) : bool :=
    offered c e && negb (live c e)
      && negb (existsb (fun f => beats (top f) (top e) && overflows c f) (edges_of G (buyer G e))).
  (** A fair bet of a quarter of the budget on the pivot's coin. *)
  Definition bet (c : coins) (e : nat) : Q :=
    sign (heads c e) * when (is_pivot c e) ((1 # 4) * budget (buyer G e)).

  Definition counted_weight (c : coins) : list nat -> Q :=
    sum (fun e => when (counted c e) (value (top e))).
  Definition credit (c : coins) (M : list nat) : Q :=
    (7 # 2) * counted_weight c M + (1 # 2) * sum (kept top counted c) M + sum (bet c) M.

  Section OneBuyer.
    Variables (c : coins) (b : nat).
    Notation sample := (sample_in I c).
    Notation taken := (taken G budget sample).
    Notation hers := (edges_of G b).
    Notation spent := (weight sample (bundle G b taken)).
    Notation penalty := (when (has_buyer G b (blockers G budget sample)) (budget b)).

    Lemma hers_distinct : NoDup hers.
    Proof. apply NoDup_filter, seq_NoDup. Qed.

    Lemma pivot_overflows e : is_pivot c e = true -> overflows c e = true.
    Proof.
      intros [[Offered Dead]%andb_prop _]%andb_prop. unfold overflows. rewrite Offered.
      destruct (counted c e) eqn:Counted; [|easy]. now rewrite counted_live in Dead.
    Qed.

    (** If nothing overflows, the counted edges cover all that G_S gives her, or fails to give
        her. *)
    Lemma share_without_overflow :
      existsb (overflows c) hers = false -> share G budget sample b <= credit c hers.
    Proof.
      rewrite existsb_false. intros None.
      assert (Covered : forall M, NoDup M ->
        (forall e, In e M -> In e (edges G) /\ buyer G e = b /\ offered c e = true) ->
                          weight sample M <= counted_weight c hers).
      { intros M Distinct Members.
        apply sum_incl; [easy|intros; apply when_nonneg, (top_nonneg Ranked)|].
        intros e (Edge & Hers & Offered)%Members. assert (Own : In e hers) by now apply in_edges_of.
        specialize (None e Own). unfold overflows in None. rewrite Offered in None.
        apply negb_false_iff in None as ->.
        split; [easy|]. pose proof (top_over_sample I c e Edge). simpl. ranking. }
      assert (spent <= counted_weight c hers).
      { apply Covered; [apply NoDup_filter, taken_distinct|].
        now intros e [[]%taken_offered ?]%in_bundle. }
      assert (0 <= counted_weight c hers) by now apply (Covered []); [constructor|].
      assert (penalty <= counted_weight c hers).
      { destruct has_buyer eqn:Blocked; simpl; [|easy].
        apply has_buyer_true in Blocked
          as (g & (M & Distinct & Over & Members)%blocking_overflows & Hers).
        rewrite Hers in *. rewrite <- (Covered M); [lra|easy|].
        now intros e (? & ? & ? & ?)%Members. }
      assert (sum (bet c) hers == 0).
      { apply sum_zero. intros e Own. unfold bet. destruct is_pivot eqn:Pivot; [|simpl; lra].
        apply pivot_overflows in Pivot. now rewrite None in Pivot. }
      pose proof (sum_nonneg _ hers (fun e _ => kept_nonneg Ranked counted c e)).
      unfold share, credit. lra.
    Qed.

    (** From here on, [first] is her first edge to overflow. *)
    Variable first : nat.
    Hypotheses (Edge : In first (edges G)) (Hers : buyer G first = b)
      (Overflows : overflows c first = true).
    Hypothesis First : forall f, In f hers -> overflows c f = true -> at_least (top first) (top f).
    Notation earlier := (offered_above I c b (top first)).

    Lemma earlier_counted f :
      In f earlier -> In f hers /\ above (top f) (top first) /\ counted c f = true.
    Proof.
      intros (Hf & Own & Larger & Offered)%in_offered_above.
      assert (In f hers) by now apply in_edges_of.
      do 2 (split; [easy|]). destruct (counted c f) eqn:Counted; [easy|].
      rewrite First in Larger; try easy.
      unfold overflows. now rewrite Offered, Counted.
    Qed.

    Lemma earlier_zero_or_large test :
      weight top (filter test earlier) == 0 \/
      value (top first) <= weight top (filter test earlier).
    Proof.
      pose proof (incl_filter test earlier) as Sub.
      destruct (filter test earlier) as [|f M]; [now left|right].
      destruct (earlier_counted f) as (_ & Larger & _); auto with datatypes.
      transitivity (value (top f)); [ranking|].
      apply (term_le_sum (fun e => value (top e))); [|now left].
      intros. apply (top_nonneg Ranked).
    Qed.

    Lemma only_first_bets :
      sum (bet c) hers == sign (heads c first) * when (negb (live c first)) ((1 # 4) * budget b).
    Proof.
      rewrite (sum_single _ _ first); [|apply hers_distinct|now apply in_edges_of|].
      - unfold bet, is_pivot. destruct (andb_prop _ _ Overflows) as [-> _].
        rewrite Hers, (proj2 (existsb_false _ _)), andb_true_r; [easy|]. intros f Own.
        destruct (overflows c f) eqn:?; [now rewrite First|apply andb_false_r].
      - intros e Own Other. unfold bet. destruct is_pivot eqn:Pivot; [|simpl; lra]. destruct Other.
        pose proof (First e Own (pivot_overflows e Pivot)). apply in_edges_of in Own as [He Same].
        apply andb_prop in Pivot as [_ None%negb_true_iff]. rewrite Same, existsb_false in None.
        specialize (None first). rewrite Overflows, andb_true_r, in_edges_of in None.
        apply (top_injective Ranked); auto; now apply in_edges.
    Qed.

    (** If the pivot is a sample, it blocks her, and she has only what came earlier. *)
    Lemma pivot_blocks :
      live c first = false -> heads c first = false -> spent <= load I c b (top first).
    Proof.
      intros Dead Tails.
      apply weight_le_load; [apply top_over_sample|apply NoDup_filter, taken_distinct|].
      intros f [Taken Own]%in_bundle. destruct (taken_offered I c f Taken) as [Hf Offered].
      repeat split; try easy.
      apply not_false_iff_true. intros Lower.
      apply (in_taken _ _ _ (samples_untied I c)) in Taken as (_ & Open & Fits).
      assert (Then : open_at G budget sample (top first) first = true).
      { apply (open_earlier _ _ _ _ _ _ Lower), open_at_iff in Open as [_ Unblocked].
        apply andb_prop in Overflows as [Unsold%negb_true_iff _]. apply open_at_iff. split; [easy|].
        now rewrite Hers, <- Own. }
      unfold Counted.live in Dead. rewrite Then in Dead.
      rewrite <- (tails_sample I c first Tails) in *.
      apply open_at_iff in Open as [_ Unblocked].
      assert (Higher : at_least (sample f) (sample first)).
      { apply Unblocked; [now apply (in_blockers _ _ _ (samples_untied I c))|congruence]. }
      assert (f = first) as ->
        by (apply (valid_injective (outcome_valid I c)); try (now apply in_edges); ranking).
      now rewrite Fits in Dead.
    Qed.

    Lemma share_with_overflow : share G budget sample b <= credit c hers.
    Proof.
      pose proof (earlier_zero_or_large (heads c)) as HeadsPart.
      pose proof (earlier_zero_or_large (fun f => negb (heads c f))) as TailsPart.
      set (H := weight top (filter (heads c) earlier)) in *.
      set (T := weight top (filter (fun f => negb (heads c f)) earlier)) in *.
      assert (Parts : load I c b (top first) == H + T) by apply sum_split.
      assert (Over : ~ load I c b (top first) + value (top first) <= budget b).
      { destruct (andb_prop _ _ Overflows) as [Offered Out%negb_true_iff%not_true_iff_false].
        rewrite counted_iff, Hers in Out. tauto. }
      assert (Distinct : NoDup earlier) by apply NoDup_filter, hers_distinct.
      assert (load I c b (top first) <= counted_weight c hers).
      { apply sum_incl; [easy|intros; apply when_nonneg, (top_nonneg Ranked)|].
        now intros e (? & _ & ->)%earlier_counted. }
      assert (H <= sum (kept top counted c) hers).
      { apply sum_incl; [now apply NoDup_filter|intros; apply (kept_nonneg Ranked)|].
        intros e [(? & _ & Counted)%earlier_counted Heads]%filter_In. unfold kept.
        now rewrite Counted, Heads. }
      assert (T <= weight sample (bundle G b (taken_at G budget sample (top first)))).
      { apply sum_incl; [now apply NoDup_filter|intros; apply (valid_nonneg (outcome_valid I c))|].
        intros e [([]%in_edges_of & Larger & ?)%earlier_counted Tails%negb_true_iff]%filter_In.
        rewrite in_bundle, in_taken_at, (tails_sample I c e Tails). repeat split; try easy.
        auto using live_tails, counted_live. }
      pose proof (is_capped I first Edge) as Capped. rewrite Hers in Capped.
      pose proof (top_nonneg Ranked first).
      assert (spent <= budget b) by apply greedy_within_budget, budget_nonneg.
      assert (penalty <= budget b) by (destruct has_buyer; simpl; lra).
      unfold share, credit. rewrite only_first_bets. unfold sign.
      destruct (live c first) eqn:Live; cbn [negb when].
      - apply andb_prop in Live as [_ Fits%fits_true]. rewrite Hers in Fits.
        destruct (heads c first); lra.
      - destruct (heads c first) eqn:Coin; [|pose proof (pivot_blocks Live Coin)]; lra.
    Qed.
  End OneBuyer.

  (** In every outcome, each buyer's share is at most her credit. *)
  Lemma share_le_credit c b : share G budget (sample_in I c) b <= credit c (edges_of G b).
  Proof.
    destruct (existsb (overflows c) (edges_of G b)) eqn:Any; [|now apply share_without_overflow].
    apply (largest_passing top) in Any as (first & [Edge Hers]%in_edges_of & Overflows & First).
    now apply (share_with_overflow c b first).
  Qed.

  Lemma bets_are_fair : E (fair n) (fun c => sum (bet c) (edges G)) == 0.
  Proof.
    apply (fair_bets n (fun c e => when (is_pivot c e) ((1 # 4) * budget (buyer G e)))).
    intros g c c' _ Agree.
    unfold is_pivot.
    rewrite (same_offered I g c c'), (same_live I g c c') by auto using beats_irrefl.
    erewrite existsb_ext_in; [reflexivity|]. intros f _. cbv beta.
    destruct (beats (top f) (top g)) eqn:?; [|easy].
    unfold overflows.
    now rewrite (same_offered I g c c'), (same_counted I g c c') by (easy || ranking).
  Qed.

  (** Half of the counted weight is kept, and the bets cancel. *)
  Theorem shares_le_kept buyers : is_market buyers G ->
    E (fair n) (fun c => sum (share G budget (sample_in I c)) (seq 0 buyers))
      <= (15 # 2) * E (fair n) (kept_total n top counted).
  Proof.
    intros Market. transitivity (E (fair n) (fun c => credit c (edges G))).
    - apply E_fair_le. intros c. rewrite (sum_le _ _ _ (fun b _ => share_le_credit c b)).
      unfold credit, counted_weight.
      now rewrite !sum_add, !sum_scale, !(sum_by_buyer G buyers _ (edges G)).
    - unfold credit. rewrite !E_add, !E_scale, bets_are_fair.
      change (E _ (fun c => counted_weight c _)) with (E (fair n) (counted_total n top counted)).
      change (E _ (fun c => sum (kept _ _ c) _)) with (E (fair n) (kept_total n top counted)).
      rewrite (half_is_kept _ _ _ _ (items_are_selling I)). lra.
  Qed.
End Shares.
