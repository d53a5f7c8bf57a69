(** Algorithms 1 and 3 are the greedy-ordered rule that matches samples greedily, and admits a
    reward whose ends are both free. So each factor of that rule is a factor of theirs. *)
From SSPI Require Export Rules.Soundness Basics.Play.

(** The state 0 is free, and 1 is matched. *)
Definition greedy_rule : rule :=
  {| table := [ {| at_states := (0, 0)%nat; admission := 1; changes := [(1, (1, 1)%nat)] |} ];
    observe := None |}.

Lemma thin_certain (test : nat -> bool) odds l : (forall e, In e l -> odds e = when (test e) 1) ->
  always (thin odds l) (fun chosen => chosen = filter test l).
Proof.
  induction l as [|e l IH]; intros Odds; [now apply always_surely|]. cbn [thin filter].
  rewrite Odds by now left.
  eapply always_bind; [apply always_coin; destruct (test e); simpl; lra|]. intros kept Falls.
  eapply always_image; [auto with datatypes|]. intros others ->. now destruct kept, (test e).
Qed.

Section Prices.
  Variables (G : graph) (sample reward : weights).
  Hypotheses (Loopless : loopless G) (Valid : valid (edge_count G) sample reward).
  Notation greedy := (first_come (ends_free G)).
  Notation matched_above x := (filter (fun e => beats (sample e) x) (greedy_matching G sample)).

  Lemma greedy_is_matching : is_matching G (greedy_matching G sample).
  Proof. apply first_come_matching; [easy|]. now intros e ?%in_sort. Qed.

  Lemma greedy_above x :
    matched_above x = greedy (filter (fun e => beats (sample e) x) (sort sample (edges G))).
  Proof.
    apply (pass_above (fun e => e)); [|apply (valid_untied Valid)].
    intros taken e f. destruct ends_free; simpl; intuition.
  Qed.

  Lemma meets_prices_iff e :
    In e (edges G) -> meets_prices G sample e (reward e) = ends_free G (matched_above (reward e)) e.
  Proof.
    intros Edge. unfold meets_prices, price. rewrite !(clears_iff sample); [easy|..];
      try (intros f g; apply matching_unique, greedy_is_matching);
      intros f Member%greedy_is_matching; apply (valid_apart Valid); now apply in_edges.
  Qed.

  (** A larger sample of the edge itself would have left an end matched. *)
  Lemma priced_beats_sample e : In e (edges G) -> meets_prices G sample e (reward e) = true ->
    above (reward e) (sample e).
  Proof.
    intros Edge. rewrite meets_prices_iff, greedy_above by easy. intros Free.
    destruct (beats (sample e) (reward e)) eqn:Larger.
    - rewrite (proj2 (not_free_iff _ _ _)) in Free; [easy|]. apply first_come_maximal, filter_In.
      now rewrite in_sort.
    - apply in_edges in Edge. pose proof (valid_apart Valid e e Edge Edge). ranking.
  Qed.

  Definition states_of (M : list nat) (now : states) : Prop :=
    forall x, now x = Nat.b2n (matched G M x).

  Lemma greedy_row M now e : states_of M now ->
    admission (row_at greedy_rule (now (u G e)) (now (v G e))) = when (ends_free G M e) 1 /\
    changes (row_at greedy_rule (now (u G e)) (now (v G e)))
    = surely (if ends_free G M e then (1, 1)%nat else (now (u G e), now (v G e))).
  Proof.
    intros Now. rewrite !Now. unfold ends_free.
    now destruct (matched G M (u G e)), (matched G M (v G e)).
  Qed.

  Lemma greedy_scan l : forall front now, sorted sample l -> states_of (greedy front) now ->
    always (scan greedy_rule G sample now l) (fun h => forall x,
      states_of (greedy (front ++ filter (fun e => beats (sample e) x) l)) (states_above now h x)).
  Proof.
    induction l as [|e l IH]; intros front now Sorted Now;
      [apply always_surely; intros; simpl; now rewrite app_nil_r|].
    apply sorted_cons in Sorted as [Sorted Below]. cbn [scan].
    rewrite (proj2 (greedy_row _ now e Now)).
    eapply always_bind; [apply always_surely, eq_refl|]. intros new <-.
    eapply always_image; [apply (IH (front ++ [e])); [easy|]|].
    - intros x. rewrite first_come_snoc. destruct ends_free; cbn [fst snd].
      + unfold matched. rewrite existsb_app. fold (matched G (greedy front) x). simpl.
        unfold touches. rewrite Now.
        now destruct (u G e =? x), (v G e =? x), (matched G (greedy front) x).
      + destruct (Nat.eqb_spec (u G e) x) as [<-|]; [easy|].
        now destruct (Nat.eqb_spec (v G e) x) as [<-|].
    - intros later Later x. simpl. destruct (beats (sample e) x) eqn:Larger.
      + specialize (Later x). now rewrite <- app_assoc in Later.
      + rewrite filter_none, app_nil_r; [easy|]. intros f ?%Below. ranking.
  Qed.

  (** The paper's E': the edges that meet their prices, here from the largest reward down. *)
  Definition is_priced (e : nat) : bool := meets_prices G sample e (reward e).
  Definition priced : list nat := sort reward (filter is_priced (edges G)).

  Lemma greedy_admits count arrival :
    always (admitted greedy_rule G count arrival sample reward) (fun chosen => chosen = priced).
  Proof.
    unfold admitted, admitted_among. cbn [observe greedy_rule].
    rewrite (filter_all (fun _ => true)) by easy.
    eapply always_bind; [apply (greedy_scan _ []); [apply sort_sorted, (valid_untied Valid)|easy]|].
    intros h States.
    eapply always_mono; [apply (thin_certain is_priced)|].
    - intros e [Edge _]%in_sort%filter_In. unfold admission_odds, is_priced.
      now rewrite (proj1 (greedy_row _ _ e (States (reward e)))), meets_prices_iff, greedy_above.
    - intros chosen ->.
      rewrite <- sort_filter, filter_filter
        by apply NoDup_map_filter, (valid_untied (valid_sym Valid)).
      unfold priced. f_equal. apply filter_ext_in. intros e Edge.
      destruct (is_priced e) eqn:Priced; [|apply andb_false_r].
      now rewrite priced_beats_sample.
  Qed.

  Lemma greedy_rule_gain lay : ALG (problem_of lay G) (policy_of greedy_rule lay G) (sample, reward)
    == gain lay G reward priced.
  Proof.
    rewrite ALG_as_gain. apply (E_certain _ _ _ _ (greedy_admits _ _)). now intros chosen ->.
  Qed.

  Lemma in_priced e : In e priced <-> In e (edges G) /\ is_priced e = true.
  Proof. unfold priced. now rewrite in_sort, filter_In. Qed.

  Lemma algorithm1_serves order : incl order (edges G) ->
    serve G (fun e => e) priced order = greedy (filter is_priced order).
  Proof.
    intros Edges. rewrite serve_first_come. f_equal. induction order as [|e order IH]; [easy|].
    apply incl_cons_inv in Edges as [Edge Edges]. cbn [flat_map filter]. rewrite IH by easy.
    destruct (is_priced e) eqn:Priced.
    - rewrite (sole_request (fun e => e)); [easy| |now apply in_priced].
      rewrite map_id. unfold priced. rewrite sort_permutation. apply NoDup_filter, seq_NoDup.
    - unfold request. rewrite (filter_none _ priced); [easy|]. intros f [_ Also]%in_priced.
      apply Nat.eqb_neq. congruence.
  Qed.

  Lemma algorithm3_serves order :
    accumulate (fun sales b => filter (ends_free G sales) (best_edge G sample reward b)) order
      = serve G (buyer G) priced order.
  Proof.
    apply accumulate_ext. intros earlier b _ _. f_equal.
    unfold best_edge, request, priced, edges_of.
    rewrite <- sort_filter, !filter_filter
      by apply NoDup_map_filter, (valid_untied (valid_sym Valid)).
    do 2 f_equal. apply filter_ext. intros e. apply andb_comm.
  Qed.
End Prices.

Theorem algorithm1_inherits c :
  0 <= c -> has_factor_on_graphs greedy_rule c -> algorithm1_has_factor c.
Proof.
  intros Nonneg Factor G Loopless.
  apply (competitive_if_no_worse _ _ _ _ c Nonneg (Factor G Loopless)); try easy.
  intros sample reward Valid.
  set (taken := play (fun _ taken e x => meets_prices G sample e x && ends_free G taken e) reward).
  change (online (algorithm1 G) sample reward) with (surely taken).
  assert (Same : forall order, In order (orders (edge_count G)) ->
    taken order = serve G (fun e => e) (priced G sample reward) order).
  { intros order Order%in_orders. unfold taken.
    rewrite play_first_come, algorithm1_serves; [apply first_come_filter| |easy].
    intros e. now rewrite Order. }
  split.
  - apply always_surely. intros order ->%Same. apply serve_matching; [easy|].
    now intros e []%in_priced.
  - rewrite (greedy_rule_gain G sample reward Loopless Valid OnGraph).
    change (ALG _ _ _) with (collected (edge_arrivals G) reward (surely taken)).
    rewrite collected_surely.
    apply Qle_lteq. right. apply worst_order_ext. now intros order ->%Same.
Qed.

Theorem algorithm3_inherits c :
  0 <= c -> has_factor_on_markets greedy_rule c -> algorithm3_has_factor c.
Proof.
  intros Nonneg Factor buyers G Market. pose proof (market_loopless _ _ Market) as Loopless.
  apply (competitive_if_no_worse _ _ _ _ c Nonneg (Factor buyers G Market)); try easy.
  intros sample reward Valid. split.
  - apply always_surely. intros order _. rewrite algorithm3_serves by easy.
    apply serve_matching; [easy|]. now intros e []%in_priced.
  - rewrite (greedy_rule_gain G sample reward Loopless Valid (InMarket buyers)).
    unfold ALG, algorithm3. rewrite collected_surely.
    apply Qle_lteq. right. apply worst_order_ext. intros order _. cbn [fst snd].
    now rewrite algorithm3_serves.
Qed.
