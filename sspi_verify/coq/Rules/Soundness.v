(** A certificate that the checker accepts proves its factor, for graphs or markets of every
    size. *)
From SSPI Require Export Rules.AtThreshold Basics.Distributions.

Definition problem_of (lay : layout) (G : graph) : problem :=
  {| size := edge_count G; arrivals := arrival_count lay G;
     feasible := is_matching G; worth := weight |}.
Definition policy_of (R : rule) (lay : layout) (G : graph) : policy :=
  rule_policy R G (arrival_count lay G) (arrival_of lay G).

Section Soundness.
  Variables (R : rule) (C : certificate) (lay : layout) (G : graph).
  Hypotheses (Accepted : check R C (kinds_of lay) = true) (Suits : suits lay G).
  Notation arrival := (arrival_of lay G).
  Notation ALG := (ALG (problem_of lay G) (policy_of R lay G)).
  Let Rule := accepted_rule Accepted.

  Definition gain (w : weights) (chosen : list nat) : Q :=
    worst_order (arrival_count lay G) (fun order => weight w (serve G arrival chosen order)).

  Lemma ALG_as_gain w :
    ALG w == E (admitted R G (arrival_count lay G) arrival (fst w) (snd w)) (gain (snd w)).
  Proof. unfold Model.ALG, collected, policy_of, rule_policy. now rewrite E_image. Qed.

  (** * From thresholds to weights *)

  Section Weights.
    Variables (top low : weights).
    Hypothesis Valid : valid (edge_count G) top low.
    Hypothesis TossesFirst : has_seconds R = true -> forall e, In e (edges G) ->
      above (top e) (low e).
    Definition scene_at (threshold : Q) (M : list nat) : scene :=
      Build_scene R C lay G top low threshold (filter (fun e => is_heavy threshold (top e)) M).
    (** The coins and the outcomes do not depend on the threshold or on the marks. *)
    Notation S := (scene_at 0 []).

    Lemma gain_by_steps steps c :
      rises steps -> (forall e, In e (edges G) -> measures steps (top e)) ->
      over steps (fun threshold =>
        E (admitted_by (S := S) c) (heavy_gain (S := scene_at threshold [])))
      <= E (admitted_by (S := S) c) (gain (rewards_of (S := S) c)).
    Proof.
      intros Rises Measures.
      rewrite <- (E_over _ steps (fun chosen threshold => heavy_gain (S :=
        scene_at threshold []) chosen)).
      apply (E_le _ _ _ _ (always_admitted_among Rule _ _ _ _ _)). intros chosen Eligible.
      apply le_worst_order. intros order Order.
      transitivity (weight top (serve G arrival chosen order)).
      - rewrite (weight_by_steps steps) by (intros e [? _]%serve_incl%Eligible%filter_In; auto).
        apply over_le; [easy|]. intros threshold.
        exact (worst_order_le _ (fun order =>
          heavy_count threshold top (serve G arrival chosen order)) _ Order).
      - apply sum_le. intros e [_ Heads%negb_true_iff]%serve_incl%Eligible%filter_In.
        unfold rewards_of. now rewrite (valid_choose_at (valid_sym Valid)), Heads.
    Qed.

    Lemma bound_on_weights M (prophet : coins -> list nat) :
      is_matching G M -> (has_seconds R = true -> M = []) ->
      (forall c, is_matching G (prophet c) /\ (has_seconds R = false -> prophet c = [])) ->
      unit C * (weight top M
        + E (toss_coins (S := S)) (fun c => weight (samples_of (S := S) c) (prophet c)))
      <= 2 * half C * E (toss_coins (S := S)) (fun c =>
        E (admitted_by (S := S) c) (gain (rewards_of (S := S) c))).
    Proof.
      intros Matching Empty Prophet.
      destruct (staircase_exists _ (proj2 (proj2 Valid))) as (steps & Rises & Measures).
      assert (Both : forall e, In e (edges G) -> measures steps (top e) /\ measures steps (low e)).
      { intros e Edge%in_edges. destruct Valid as (? & ? & _).
        split; apply Measures, in_or_app; [left|right]; apply weight_in; congruence. }
      assert (Coins : is_lottery (toss_coins (S := S))).
      { eapply always_mono; [apply always_flips; intros; now apply sample_odds_range|easy]. }
      pose proof (E_le _ _ _ _ Coins (fun c _ =>
        gain_by_steps steps c Rises (fun e Edge => proj1 (Both e Edge)))) as Gains.
      pose proof (half_nonneg Accepted). eapply Qle_trans; [|apply scale_le, Gains; lra].
      rewrite (weight_by_steps steps top) by (intros e ?%Matching; now apply Both).
      rewrite (E_ext _ _ (fun c =>
        over steps (fun t => heavy_count t (samples_of (S := S) c) (prophet c)))).
      2: { intros c. apply weight_by_steps. intros e []%Prophet%Both. unfold samples_of.
           rewrite (valid_choose_at Valid). now destruct tails. }
      rewrite !E_over, <- over_add, <- !over_scale. apply over_le; [easy|]. intros threshold.
      unfold heavy_count at 1. rewrite <- sum_filter.
      apply (bound_at_threshold (S := scene_at threshold M)); [|easy..].
      split; try easy; [now apply matching_filter|]. intros e [Member Heavy]%filter_In.
      split; [|easy]. simpl.
      destruct (has_seconds R); [now rewrite Empty in Member|easy].
    Qed.
  End Weights.

  Variable factor : Q.
  Hypothesis Factor : factor * unit C == 2 * half C.

  Lemma divide_by_unit x y : unit C * x <= 2 * half C * y -> x <= factor * y.
  Proof. pose proof (unit_positive Accepted). rewrite <- Factor. nra. Qed.

  (** * Rules that do not observe: the toss of an edge is its larger number *)

  Lemma plain_rule top low : observe R = None -> ranked (edge_count G) top low ->
    within_factor (problem_of lay G) (policy_of R lay G) factor (pointwise top low).
  Proof.
    intros Plain Ranked. pose proof (proj1 Ranked) as Valid.
    assert (Seconds : has_seconds R = true) by (unfold has_seconds; now rewrite Plain).
    apply within_factor_by_samples; [easy|]. intros prophet Picks. apply divide_by_unit.
    unshelve epose proof
      (bound_on_weights top low Valid _ [] (fun c => prophet (choose c top low, choose c low top))
                            (matching_nil G) (fun _ => eq_refl) _) as Bound.
    { intros _ e Edge%in_edges. now apply Ranked. } { intros c. split; [apply Picks|congruence]. }
    unfold toss_coins, admitted_by, samples_of, rewards_of, tails, first_odds, coin_count, coin_of,
      sample_odds in Bound.
    cbn [scene_at rule_in graph_in Scan.top Scan.low] in Bound. rewrite Seconds, Plain in Bound.
    change (weight top []) with 0 in Bound. rewrite Qplus_0_l in Bound.
    rewrite !(E_pointwise Valid).
    etransitivity; [exact Bound|]. apply Qle_lteq. right. apply Qmult_comp; [easy|]. apply E_ext.
    intros c.
    rewrite ALG_as_gain. unfold admitted, admitted_among. rewrite Plain. cbn [fst snd].
    now rewrite (filter_ext_in _ _ (edges G) (fun e Edge =>
      reward_beats_sample Ranked c e (proj1 (in_edges G e) Edge))).
  Qed.

  (** * Rules that observe: the toss of an edge is the one number of it that the rule reads *)

  Lemma observing_rule p first second : observe R = Some p -> valid (edge_count G) first second ->
    within_factor (problem_of lay G) (policy_of R lay G) factor (pointwise first second).
  Proof.
    intros Observes Valid.
    assert (Seconds : has_seconds R = false) by (unfold has_seconds; now rewrite Observes).
    apply within_factor_by_samples; [easy|]. intros prophet Picks. apply divide_by_unit.
    set (gain_with (c : coins) (w : outcome) :=
           E (admitted_among R G (fst w) (snd w) (fun e => c (arrival e)) (fun e =>
             negb (c (arrival e)))) (gain (snd w))).
    (* Whoever is observed, the numbers that the rule reads have the law of the samples. *)
    assert (Effective : E (pointwise first second) ALG == E (pointwise first second) (fun w =>
              E (flips (arrival_count lay G) (fun _ => p)) (fun c =>
                gain_with c (swapped (fun e => c (arrival e)) w)))).
    { rewrite E_swap.
      erewrite (E_ext (flips _ _)) by (intros c; apply (E_swapped Valid _ (gain_with c))).
      rewrite E_swap. apply E_ext. intros w. rewrite ALG_as_gain. unfold admitted.
      now rewrite Observes, E_bind. }
    rewrite Effective, <- !E_scale. apply (E_le _ _ _ _ (always_pointwise Valid)). intros w Outcome.
    unshelve epose proof (bound_on_weights (fst w) (snd w) Outcome _ (prophet w) (fun _ => [])
      (Picks w) _ _) as Bound;
      [congruence..|split; [apply matching_nil|easy]|].
    unfold toss_coins, admitted_by, samples_of, rewards_of, tails, first_odds, coin_count, coin_of,
      sample_odds in Bound.
    cbn [scene_at rule_in graph_in layout_in Scan.top Scan.low] in Bound.
    rewrite Seconds, Observes in Bound.
    rewrite (E_const _ _ 0 (always_flips _ _ (fun _ => proj1 Rule p Observes))), Qplus_0_r in Bound.
    exact Bound.
  Qed.

  Lemma always_admitted sample reward :
    always (admitted R G (arrival_count lay G) arrival sample reward) (fun chosen =>
      incl chosen (edges G)).
  Proof.
    assert (Among : forall scanned eligible,
              always (admitted_among R G sample reward scanned eligible) (fun chosen =>
                incl chosen (edges G))).
    { intros. apply (always_mono _ _ _ (always_admitted_among Rule _ _ _ _ _)).
      eauto using incl_tran, incl_filter. }
    unfold admitted. destruct (observe R) as [p|] eqn:Observes; [|easy].
    eapply always_bind; [apply always_flips; intros; now apply (proj1 Rule)|easy].
  Qed.

  Theorem rule_is_competitive : competitive (problem_of lay G) (policy_of R lay G) factor.
  Proof.
    apply competitive_if_pointwise.
    - intros sample reward _. apply (always_image _ _ _ _ (always_admitted sample reward)).
      intros chosen Edges order _. apply serve_matching; [|easy].
      apply (suits_playable lay G Suits).
    - destruct (observe R) as [p|] eqn:Observes; [eauto using observing_rule|].
      apply within_factor_ranked. auto using plain_rule.
  Qed.
End Soundness.

(** * The checker's verdict *)

Definition certifies (kinds : list kind) (R : rule) (C : certificate) (factor : Q) : bool :=
  Qeq_bool (factor * unit C) (2 * half C) && check R C kinds.

Theorem certified_on_graphs R C factor :
  certifies [Vertex] R C factor = true -> has_factor_on_graphs R factor.
Proof.
  intros [Factor%Qeq_bool_iff Accepted]%andb_prop G Loopless.
  now apply (rule_is_competitive R C OnGraph).
Qed.

Theorem certified_on_markets R C factor :
  certifies [Buyer; Item] R C factor = true -> has_factor_on_markets R factor.
Proof.
  intros [Factor%Qeq_bool_iff Accepted]%andb_prop buyers G Market.
  now apply (rule_is_competitive R C (InMarket buyers)).
Qed.
