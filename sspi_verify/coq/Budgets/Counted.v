(** Theorem 4.1: the edges that the proof counts.

    An edge is offered if G_S has not taken its item when its larger number comes. A buyer's counted
    edges are the longest prefix of her offered edges whose larger numbers fit her budget. A counted
    edge is live, and whether an edge is counted depends on the larger edges' coins alone. *)
From SSPI Require Export Budgets.Greedy.

(** Two numbers for each edge, already capped at the budgets. *)
Record capped_market := {
  market : graph;
  budget_of : nat -> Q;
  larger : weights;
  smaller : weights;
  budget_nonneg : forall b, 0 <= budget_of b;
  is_ranked : ranked (edge_count market) larger smaller;
  is_capped : forall e, In e (edges market) -> value (larger e) <= budget_of (buyer market e) }.

Section Counted.
  Variable I : capped_market.
  Notation G := (market I).
  Notation budget := (budget_of I).
  Notation top := (larger I).
  Notation Ranked := (is_ranked I).
  Notation n := (edge_count G).

  Definition sample_in (c : coins) : weights := choose c top (smaller I).
  Definition reward_in (c : coins) : weights := choose c (smaller I) top.

  Definition offered (c : coins) (e : nat) : bool :=
    negb (has_item G (item G e) (taken_at G budget (sample_in c) (top e))).
  (** The sum of the larger numbers of [b]'s offered edges, above [x]. *)
  Definition offered_above (c : coins) (b : nat) (x : number) : list nat :=
    filter (fun f => beats (top f) x && offered c f) (edges_of G b).
  Definition load (c : coins) (b : nat) (x : number) : Q := weight top (offered_above c b x).
  Definition counted (c : coins) (e : nat) : bool :=
    offered c e && Qle_bool (load c (buyer G e) (top e) + value (top e)) (budget (buyer G e)).
  (** As a reward the larger number of [e] would enter E', and as a sample it would enter G_S. *)
  Definition live (c : coins) (e : nat) : bool :=
    open_at G budget (sample_in c) (top e) e && fits_at G budget (sample_in c) (top e) e.

  Lemma counted_iff c e : counted c e = true <->
    offered c e = true /\ load c (buyer G e) (top e) + value (top e) <= budget (buyer G e).
  Proof. unfold counted. now rewrite andb_true_iff, Qle_bool_iff. Qed.
  Lemma in_offered_above c b x f : In f (offered_above c b x) <->
    In f (edges G) /\ buyer G f = b /\ above (top f) x /\ offered c f = true.
  Proof. unfold offered_above. rewrite filter_In, in_edges_of, andb_true_iff. tauto. Qed.

  Lemma outcome_valid c : valid n (sample_in c) (reward_in c).
  Proof. apply valid_choose, Ranked. Qed.
  Lemma samples_untied c : untied (sample_in c) (edges G).
  Proof. apply (valid_untied (outcome_valid c)). Qed.
  Lemma top_over_sample c e : In e (edges G) -> at_least (top e) (sample_in c e).
  Proof. intros ?%in_edges. now apply (top_sample Ranked). Qed.
  Lemma top_over_reward c e : In e (edges G) -> at_least (top e) (reward_in c e).
  Proof. intros ?%in_edges. now apply (top_reward Ranked). Qed.
  Lemma tails_sample c e : heads c e = false -> sample_in c e = top e.
  Proof. unfold sample_in. now rewrite (sample_at Ranked); intros ->. Qed.
  Lemma heads_reward c e : heads c e = true -> reward_in c e = top e.
  Proof. unfold reward_in. now rewrite (reward_at Ranked); intros ->. Qed.

  Section OneOutcome.
    Variable c : coins.
    Notation sample := (sample_in c).
    Notation taken := (taken G budget sample).
    Notation in_taken := (in_taken G budget sample (samples_untied c)).
    Notation in_blockers := (in_blockers G budget sample (samples_untied c)).

    Lemma open_offered e x : at_least (top e) x -> open_at G budget sample x e = true ->
      offered c e = true.
    Proof.
      intros High [Unsold _]%(open_earlier _ _ _ _ _ _ High)%open_at_iff. unfold offered.
      now rewrite Unsold.
    Qed.

    Lemma live_offered e : live c e = true -> offered c e = true.
    Proof. intros [Open _]%andb_prop. exact (open_offered _ _ (beats_irrefl _) Open). Qed.

    Lemma taken_offered e : In e taken -> In e (edges G) /\ offered c e = true.
    Proof. intros (Edge & Open & _)%in_taken. eauto using open_offered, top_over_sample. Qed.

    Lemma live_tails e : In e (edges G) -> heads c e = false -> live c e = true -> In e taken.
    Proof. intros Edge Tails Live%andb_prop. now rewrite in_taken, tails_sample. Qed.

    (** Only the larger number of an edge can be admitted, as its sample would close it. *)
    Lemma admitted_iff e :
      In e (edges G) -> admits G budget sample e (reward_in c e) = live c e && heads c e.
    Proof.
      intros Edge. destruct (heads c e) eqn:Coin; [now rewrite heads_reward, andb_true_r|].
      rewrite andb_false_r. apply not_true_iff_false. intros [Open _]%andb_prop.
      assert (Larger : above (sample e) (reward_in c e)).
      { rewrite tails_sample by easy. unfold reward_in. rewrite (reward_at Ranked), Coin.
        now apply Ranked, in_edges. }
      assert (Then : open_at G budget sample (sample e) e = true)
        by (apply (open_earlier _ _ _ _ _ (reward_in c e)); [ranking|easy]).
      apply open_at_iff in Open as [Item Buyer]. rewrite unsold_at in Item.
      destruct (fits_at G budget sample (sample e) e) eqn:Fits;
        [rewrite Item in Larger; [easy|now apply in_taken|easy]
        |rewrite Buyer in Larger; [easy|now apply in_blockers|easy]].
    Qed.

    (** Offered edges of [b] above [x] weigh no more than her load, by their samples or rewards. *)
    Lemma weight_le_load (w : weights) M b x :
      (forall e, In e (edges G) -> at_least (top e) (w e)) -> NoDup M ->
      (forall e, In e M ->
         In e (edges G) /\ buyer G e = b /\ above (w e) x /\ offered c e = true) ->
      weight w M <= load c b x.
    Proof.
      intros Lower Distinct Members. apply sum_incl; [easy|intros; apply (top_nonneg Ranked)|].
      intros e (Edge & Hers & Larger & Offered)%Members. specialize (Lower e Edge).
      rewrite in_offered_above.
      repeat split; try easy; ranking.
    Qed.

    (** A sample that blocks a buyer shows offered edges of hers, none smaller, that overflow her
        budget. *)
    Lemma blocking_overflows g : In g (blockers G budget sample) -> exists M,
      NoDup M /\ budget (buyer G g) < weight sample M /\
      forall e, In e M -> In e (edges G) /\ buyer G e = buyer G g /\
        at_least (sample e) (sample g) /\ offered c e = true.
    Proof.
      intros (Edge & Open & Misfit%not_true_iff_false)%in_blockers. unfold fits_at in Misfit.
      rewrite fits_true in Misfit.
      exists (g :: bundle G (buyer G g) (taken_at G budget sample (sample g))). split; [|split].
      - constructor; [|apply NoDup_filter, taken_at_distinct].
        intros [[_ ?]%in_taken_at _]%in_bundle. ranking.
      - unfold weight in *. cbn [sum]. lra.
      - intros e [<-|[[[]%taken_offered ?]%in_taken_at ?]%in_bundle]; repeat split; try easy;
          try ranking.
        eauto using open_offered, top_over_sample.
    Qed.

    (** Up to her last counted edge, a buyer is not blocked and everything fits. *)
    Lemma counted_live e : counted c e = true -> live c e = true.
    Proof.
      intros [Offered%negb_true_iff Room]%counted_iff. pose proof (top_nonneg Ranked e).
      apply andb_true_intro. split; [apply open_at_iff; split; [easy|]|apply fits_true].
      - intros g (M & Distinct & Over & Members)%blocking_overflows Same. apply not_true_iff_false.
        intros Larger.
        rewrite Same in *. enough (weight sample M <= load c (buyer G e) (top e)) by lra.
        apply weight_le_load; auto using top_over_sample. intros f (? & ? & ? & ?)%Members.
        repeat split; try easy. ranking.
      - rewrite <- Room.
        apply Qplus_le_l, weight_le_load;
          [apply top_over_sample|apply NoDup_filter, taken_at_distinct|].
        now intros f [[[]%taken_offered ?]%in_taken_at ?]%in_bundle.
    Qed.
  End OneOutcome.

  (** * Turning over the coin of [g] changes nothing down to its larger number *)

  Section Turning.
    Variables (g : nat) (c c' : coins).
    Hypothesis Agree : agree_except n g c c'.

    Lemma same_fits (w w' : weights) M e x :
      (forall f, In f M -> w' f = w f) -> fits G budget w' M e x = fits G budget w M e x.
    Proof.
      intros Same. unfold fits, weight. rewrite (sum_ext _ (fun f => value (w f))); [easy|].
      now intros f [->%Same _]%in_bundle.
    Qed.

    Lemma same_pass x :
      at_least x (top g) -> pass_at G budget (sample_in c') x = pass_at G budget (sample_in c) x.
    Proof.
      intros High. symmetry.
      apply (pass_local fst n (greedy_gain G budget _) (greedy_gain G budget _));
        try apply gain_names_edge; try apply samples_untied.
      - intros e. now apply (same_samples_above Ranked c c' g).
      - intros record e Own Others. unfold greedy_gain.
        rewrite Own, (same_fits (sample_in c) (sample_in c')); [easy|].
        intros f Member%in_assigned. apply (Others _ Member).
    Qed.

    Lemma same_offered e : at_least (top e) (top g) -> offered c' e = offered c e.
    Proof. intros High. unfold offered, taken_at. now rewrite same_pass. Qed.

    Lemma same_counted e : at_least (top e) (top g) -> counted c' e = counted c e.
    Proof.
      intros High. unfold counted, load, offered_above. rewrite same_offered by easy.
      erewrite filter_ext; [reflexivity|].
      intros f. cbv beta. destruct (beats (top f) (top e)) eqn:?; [|easy].
      now rewrite same_offered by ranking.
    Qed.

    Lemma same_live e : at_least (top e) (top g) -> live c' e = live c e.
    Proof.
      intros High. unfold live, open_at, fits_at, taken_at. rewrite same_pass by easy. f_equal.
      apply same_fits.
      intros f [[Edge%in_edges _]%taken_offered Larger]%in_taken_at.
      apply (same_samples_above Ranked c c' g (top e)); auto.
    Qed.
  End Turning.

  Lemma items_are_selling : selling n top (fun _ => true) live counted (fun _ => item G).
  Proof.
    split; try easy;
      [intros g c c' e _ _ _ Agree; now apply same_live
      |intros g c c' e _ _ _ Agree; now apply same_counted
      |auto using counted_live|].
    intros c f h Edge%in_edges _ Live Tails [[Unsold _]%open_at_iff _]%andb_prop Same.
    rewrite unsold_at in Unsold.
    rewrite <- (tails_sample c f Tails). auto using live_tails.
  Qed.
End Counted.
