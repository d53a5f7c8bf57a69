(** Theorem 6.2 for auctions: a factor of Algorithm 7 gives the secretary twice that factor. *)
From SSPI Require Export Statements.Secretaries Basics.Graphs Basics.Distributions.

Section Secretary.
  Variables (buyers : nat) (G : graph) (budget : nat -> Q) (w zeros : weights).
  Hypotheses (Budgets : forall b, 0 <= budget b) (Valid : valid (edge_count G) w zeros).
  Hypothesis Zero : forall e, value (zeros e) == 0.
  Notation n := (edge_count G).
  Notation welfare := (welfare buyers G budget).
  Notation unobserved c := (filter (fun e => negb (coin_at c e))).

  (** Each weight is on one side of the coins, and a budget caps each side no more than both. *)
  Lemma welfare_splits (c : coins) M :
    welfare w M <= welfare (choose c w zeros) M + welfare (choose c zeros w) M.
  Proof.
    unfold Budgets.welfare. rewrite <- sum_add. apply sum_le. intros b _.
    set (seen := weight (choose c w zeros) _). set (unseen := weight (choose c zeros w) _).
    assert (Parts : weight w (bundle G b M) == seen + unseen).
    { unfold seen, unseen, weight. rewrite <- sum_add. apply sum_ext. intros e _.
      rewrite (valid_choose_at Valid), (valid_choose_at (valid_sym Valid)).
      specialize (Zero e). destruct (c e); lra. }
    assert (0 <= seen) by (apply sum_nonneg; intros; apply (valid_nonneg (valid_choose Valid c))).
    assert (0 <= unseen)
      by (apply sum_nonneg; intros; apply (valid_nonneg (valid_sym (valid_choose Valid c)))).
    specialize (Budgets b). rewrite Parts.
    destruct (Q.min_spec (seen + unseen) (budget b)), (Q.min_spec seen (budget b)),
      (Q.min_spec unseen (budget b)); lra.
  Qed.

  Lemma half_of_welfare_survives M :
    welfare w M <= 2 * E (pointwise w zeros) (fun drawn => welfare (snd drawn) M).
  Proof.
    assert (Symmetry : E (pointwise w zeros) (fun drawn => welfare (fst drawn) M)
                       == E (pointwise w zeros) (fun drawn => welfare (snd drawn) M)).
    { rewrite <- (E_swapped Valid (fun _ => false)).
      apply (E_eq _ _ _ _ (always_pointwise Valid)). intros drawn (? & ? & _).
      cbn [swapped fst]. unfold weights in *. now rewrite choose_none by congruence. }
    enough (welfare w M <= E (pointwise w zeros)
                             (fun drawn => welfare (fst drawn) M + welfare (snd drawn) M))
      as Both by (rewrite E_add in Both; lra).
    rewrite (E_pointwise Valid). apply (le_E _ _ _ _ (fair_is_lottery n)). intros c _.
    apply welfare_splits.
  Qed.

  (** To Algorithm 7 an observed edge is worth 0, so the secretary loses nothing by dropping it. *)
  Lemma dropping_is_free (c : coins) M :
    welfare (choose c zeros w) M == welfare w (unobserved c M).
  Proof.
    apply sum_ext. intros b _. apply Q.min_compat; [|easy]. unfold weight, bundle.
    rewrite !sum_filter. apply sum_ext. intros e _.
    rewrite (valid_choose_at (valid_sym Valid)). specialize (Zero e).
    destruct (c e), (buyer G e =? b); simpl; lra.
  Qed.

  Lemma secretary_secures alpha : 0 <= alpha ->
    competitive (auction buyers G budget) (algorithm7 G budget) alpha ->
    secures (auction buyers G budget) (auction_secretary G budget zeros w) (2 * alpha) w.
  Proof.
    intros Nonneg [Feasible Pointwise _]. split.
    - apply (always_bind _ _ _ _ (fair_is_lottery n)). intros c _.
      apply (always_image _ _ _ _ (Feasible _ _ (valid_choose Valid c))).
      intros sales Assigns order [Edges Items]%Assigns.
      split; [now intros e [?%Edges _]%filter_In|now apply NoDup_map_filter].
    - intros M Assignment. cbn [worth auction].
      rewrite half_of_welfare_survives, <- Qmult_assoc. apply scale_le; [easy|].
      etransitivity; [exact (Pointwise w zeros Valid (fun _ => M) (fun _ => Assignment))|].
      apply scale_le; [easy|]. unfold collected, auction_secretary.
      rewrite (E_pointwise Valid), E_bind. apply E_fair_le. intros c.
      rewrite E_image. apply Qle_lteq. right. apply E_ext. intros sales.
      apply worst_order_ext. intros order _. apply dropping_is_free.
  Qed.
End Secretary.

Theorem auction_secretary_inherits alpha :
  0 <= alpha -> algorithm7_has_factor alpha -> auction_secretary_has_factor (2 * alpha).
Proof.
  intros Nonneg Factor buyers G budget Market Budgets w zeros Valid Zero.
  auto using secretary_secures.
Qed.
