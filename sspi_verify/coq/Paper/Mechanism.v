(** Theorem 3.2: Algorithm 5 has every factor of Algorithm 1, and is truthful.

    Algorithm 5 ends with a maximal matching of the edges that meet their prices. Algorithm 1 ends
    with that same matching if its edges arrive first, and its adversary may choose that order. *)
From SSPI Require Export Paper.GreedyRule.

Section OneBuyer.
  Variables (G : graph) (sample bid : weights).
  Notation utility := (utility G sample bid).
  Notation offer := (offer G sample bid).
  Notation mechanism := (mechanism G sample bid).

  Definition purchase (sales : list nat) (b : nat) : list nat :=
    match offer sales b with
    | [] => []
    | e :: others => [fold_right (better G sample bid) e others]
    end.

  Lemma mechanism_snoc order b :
    mechanism (order ++ [b]) = mechanism order ++ purchase (mechanism order) b.
  Proof. apply accumulate_snoc. Qed.

  Lemma in_offer sales b e : In e (offer sales b) <->
    In e (edges G) /\ buyer G e = b /\ is_priced G sample bid e = true /\
    matched G sales (item G e) = false.
  Proof.
    unfold Matchings.offer, is_priced. rewrite filter_In, in_edges_of, andb_true_iff, negb_true_iff.
    tauto.
  Qed.

  Lemma favourite first others : let best := fold_right (better G sample bid) first others in
    In best (first :: others) /\ forall e, In e (first :: others) -> utility e <= utility best.
  Proof.
    induction others as [|f others [Member Best]]; simpl in *;
      [split; [auto|now intros e [<-|[]]]|].
    set (old := fold_right _ first others) in *.
    assert (Better : let new := better G sample bid f old in
      (new = f \/ new = old) /\ utility f <= utility new /\ utility old <= utility new).
    { unfold better.
      destruct (Qcompare_spec (utility f) (utility old)); [destruct beats|..]; simpl; split; auto;
        lra. }
    destruct Better as (Either & New & Old). split; [destruct Either as [-> | ->]; tauto|].
    intros e [?|[<-|?]]; [rewrite Best by auto|..|rewrite Best by auto]; easy.
  Qed.

  (** A buyer leaves with nothing if she is offered nothing, and otherwise with a best offer. *)
  Lemma purchase_cases sales b : offer sales b = [] /\ purchase sales b = [] \/
    exists best, purchase sales b = [best] /\ In best (offer sales b) /\
      forall e, In e (offer sales b) -> utility e <= utility best.
  Proof.
    unfold purchase. destruct (offer sales b); [now left|right]. eexists.
    split; [reflexivity|apply favourite].
  Qed.

  Lemma sale_facts order e : In e (mechanism order) ->
    In e (edges G) /\ is_priced G sample bid e = true /\ In (buyer G e) order.
  Proof.
    induction order as [|b order IH] using rev_ind; [easy|]. rewrite mechanism_snoc, !in_app_iff.
    destruct (purchase_cases (mechanism order) b) as [[_ ->]|(best & -> & Best%in_offer & _)];
      simpl;
      [tauto|intros [|[<-|[]]]; intuition].
  Qed.

  (** Once a buyer has been served, each edge of hers that meets its prices also meets a sale. *)
  Lemma sales_are_maximal order e : In e (edges G) -> is_priced G sample bid e = true ->
    In (buyer G e) order ->
    meets G (mechanism order) e.
  Proof.
    intros Edge Priced. induction order as [|b order IH] using rev_ind; [easy|].
    rewrite mechanism_snoc.
    intros [Earlier%IH|[->|[]]]%in_app_or; [eauto using meets_incl, incl_appl, incl_refl|].
    destruct (purchase_cases (mechanism order) (buyer G e))
      as [[Nothing ->]|(best & -> & (_ & Hers & _)%in_offer & _)].
    - rewrite app_nil_r. apply not_free_iff. unfold ends_free.
      destruct (matched G (mechanism order) (item G e)) eqn:Sold; [apply andb_false_r|].
      assert (Offered : In e (offer (mechanism order) (buyer G e))) by now apply in_offer.
      now rewrite Nothing in Offered.
    - exists (buyer G e), best. rewrite <- Hers at 2. auto using touches_u, in_elt.
  Qed.

  Lemma sales_are_a_matching buyers order :
    is_market buyers G -> NoDup order -> is_matching G (mechanism order).
  Proof.
    intros Market. induction order as [|b order IH] using rev_ind; [intros; apply matching_nil|].
    intros [Matching%IH New]%NoDup_snoc. rewrite mechanism_snoc.
    destruct (purchase_cases (mechanism order) b)
      as [[_ ->]|(best & -> & (Edge & <- & _ & Unsold)%in_offer & _)];
      [now rewrite app_nil_r|].
    apply matching_snoc; eauto using market_loopless. unfold ends_free. rewrite Unsold, andb_true_r.
    apply negb_true_iff, not_true_iff_false.
    intros (f & (Hf%Market & _ & Arrived)%sale_facts & [Same|Same]%touches_iff)%matched_iff.
    - congruence.
    - apply Market in Edge. lia.
  Qed.
End OneBuyer.

(** * The factor *)

Lemma maximal_first G M later : is_matching G M -> (forall e, In e later -> meets G M e) ->
  first_come (ends_free G) (M ++ later) = M.
Proof.
  intros Matching. induction later as [|e later IH] using rev_ind; intros Meets.
  - rewrite app_nil_r. now apply first_come_takes_matching.
  - rewrite app_assoc, first_come_snoc, IH, (proj2 (not_free_iff _ _ _)); auto with datatypes.
Qed.

Theorem algorithm5_inherits c :
  0 <= c -> has_factor_on_graphs greedy_rule c -> algorithm5_has_factor c.
Proof.
  intros Nonneg Factor buyers G Market. pose proof (market_loopless _ _ Market) as Loopless.
  apply (competitive_if_no_worse _ _ _ _ c Nonneg (Factor G Loopless)); try easy.
  intros sample reward Valid.
  assert (Matching :
    forall order, In order (orders buyers) -> is_matching G (mechanism G sample reward order)).
  { eauto using sales_are_a_matching, order_distinct. }
  split; [now apply always_surely|].
  rewrite (greedy_rule_gain G sample reward Loopless Valid OnGraph). unfold ALG, algorithm5.
  rewrite collected_surely.
  apply le_worst_order. intros order Order. cbn [fst snd]. specialize (Matching order Order).
  set (M := mechanism G sample reward order) in *.
  set (others := filter (fun e => negb (member M e)) (edges G)).
  assert (Perm : Permutation (M ++ others) (edges G)).
  { rewrite <- (filter_split (member M) (edges G)). apply Permutation_app_tail, NoDup_Permutation.
    - now apply (matching_distinct G).
    - apply NoDup_filter, seq_NoDup.
    - intros e. rewrite filter_In, <- (reflect_iff _ _ (memberP M e)).
      pose proof (proj1 Matching e). tauto. }
  unfold Soundness.gain. rewrite (worst_order_le _ _ (M ++ others)) by now apply in_orders.
  rewrite algorithm1_serves, filter_app, (filter_all _ M), maximal_first; try easy.
  - intros e [[Edge _]%filter_In Priced]%filter_In. apply sales_are_maximal; try easy.
    now apply (order_members _ _ _ Order), Market.
  - now intros e (_ & ? & _)%sale_facts.
  - intros e. now rewrite Perm.
Qed.

(** * Truthfulness *)

(** However a tie falls, an edge that meets its prices leaves at least 0, and any other at most
    0. *)
Lemma utility_sign G (sample bid : weights) e : 0 <= value (bid e) ->
  if is_priced G sample bid e then 0 <= utility G sample bid e else utility G sample bid e <= 0.
Proof.
  intros Nonneg. unfold is_priced, meets_prices, utility, charge.
  assert (Clears : forall p, if clears (bid e) p then amount p <= value (bid e) else value (bid e)
    <= amount p).
  { intros [x|]; simpl; [|easy]. destruct beats eqn:?; ranking. }
  generalize (price G sample (u G e)) (price G sample (v G e)). intros p q. pose proof (Clears p).
  pose proof (Clears q).
  destruct (Q.max_spec (amount p) (amount q)) as [[? ?]|[? ?]], (clears _ p), (clears _ q); simpl;
    lra.
Qed.

Lemma purchase_reads_own_bids G sample (bid bid' : weights) sales b :
  (forall e, In e (edges G) -> buyer G e = b -> bid e = bid' e) ->
  purchase G sample bid sales b = purchase G sample bid' sales b.
Proof.
  intros Same. unfold purchase.
  replace (offer G sample bid' sales b) with (offer G sample bid sales b).
  2: { apply filter_ext_in. intros e []%in_edges_of. now rewrite Same. }
  assert (Hers : forall e, In e (offer G sample bid sales b) -> bid e = bid' e)
    by (intros e ?%in_offer; intuition).
  destruct offer as [|first others]; [easy|]. f_equal.
  induction others as [|f others IH]; simpl; [easy|].
  rewrite <- IH by (intros e [|]; apply Hers; simpl; auto).
  destruct (favourite G sample bid first others) as [Best _]. set (best := fold_right _ _ _) in *.
  unfold better, utility. rewrite (Hers f), (Hers best); simpl in *; tauto.
Qed.

Section Truthful.
  Variables (G : graph) (sample truth : weights) (b : nat).
  Hypothesis Nonneg : forall e, 0 <= value (truth e).
  Notation gain := (Matchings.gain G sample truth b).

  Lemma gain_app sales more : gain (sales ++ more) == gain sales + gain more.
  Proof. unfold Matchings.gain. now rewrite filter_app, sum_app. Qed.

  Lemma others_leave_gain bid sales other :
    other <> b -> gain (purchase G sample bid sales other) == 0.
  Proof.
    intros Other%Nat.eqb_neq.
    destruct (purchase_cases G sample bid sales other)
      as [[_ ->]|(e & -> & (_ & <- & _)%in_offer & _)]; [easy|].
    unfold Matchings.gain. simpl. now rewrite Other.
  Qed.

  (** At her own turn, whatever has been sold, the truth loses nothing and no lie gains more. *)
  Lemma truth_is_best lie sales :
    0 <= gain (purchase G sample truth sales b) /\
    gain (purchase G sample lie sales b) <= gain (purchase G sample truth sales b).
  Proof.
    pose proof (fun e => utility_sign G sample truth e (Nonneg e)) as Sign.
    assert (Single : forall e, buyer G e = b -> gain [e] == utility G sample truth e).
    { intros e Hers. unfold Matchings.gain. simpl. rewrite Hers, Nat.eqb_refl. simpl. lra. }
    assert (0 <= gain (purchase G sample truth sales b) /\
            forall e, In e (offer G sample truth sales b) ->
              utility G sample truth e <= gain (purchase G sample truth sales b))
      as [Earned Best].
    { destruct (purchase_cases G sample truth sales b)
        as [[-> ->]|(e & -> & (_ & Hers & Priced & _)%in_offer & Best)]; [easy|].
      specialize (Sign e). rewrite Priced in Sign.
      split; [|intros f Offered]; rewrite Single; auto. }
    split; [easy|].
    destruct (purchase_cases G sample lie sales b)
      as [[_ ->]|(e & -> & (Edge & Hers & _ & Unsold)%in_offer & _)]; [easy|].
    rewrite Single by easy. specialize (Sign e).
    destruct is_priced eqn:Priced; [now apply Best, in_offer|lra].
  Qed.
End Truthful.

(** Until a buyer's turn the two runs are the same, and after it her gain stays. *)
Theorem truthfulness G : mechanism_is_truthful G.
Proof.
  intros sample truth lie order b Distinct Nonneg Others.
  assert (Before :
    forall early, ~ In b early -> mechanism G sample lie early = mechanism G sample truth early).
  { intros early Absent. apply accumulate_ext. intros earlier other _ Member.
    apply purchase_reads_own_bids. intros e Edge <-. apply Others; congruence. }
  induction order as [|last order IH] using rev_ind; [easy|].
  apply NoDup_snoc in Distinct as [Earlier%IH New].
  rewrite !mechanism_snoc, !gain_app.
  destruct (Nat.eq_dec last b) as [->|Other]; [|rewrite !others_leave_gain by easy; lra].
  rewrite (Before order New).
  pose proof (truth_is_best G sample truth b Nonneg lie (mechanism G sample truth order)). lra.
Qed.
