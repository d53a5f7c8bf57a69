(** Each step of the scan keeps the invariant, and is a move that the games allow.
    So the total potential is a submartingale. *)
From SSPI Require Export Rules.Scan.

Lemma passive_observes R a b : is_passive R a b = true -> has_seconds R = false.
Proof. unfold is_passive. now destruct has_seconds. Qed.

(** * What a turn does to the kinds *)

Section Kinds.
  Context {R : rule} {idle : state -> state -> bool} {x : bool} {a b : state} {t : turn}.
  Hypothesis Turn : can_end R idle x a b t.

  Lemma far_kind_stays : fst (new_v t) = fst b.
  Proof. now destruct Turn. Qed.

  Lemma vertex_kind_stays : fst a = Vertex -> fst (new_u t) = Vertex.
  Proof. destruct Turn; simpl; unfold kind_after; now intros ->. Qed.

  Lemma joins_only_unasked : joins t = true -> x = false /\ fst a <> Asked.
  Proof.
    destruct Turn as [| |a b _ Odds|]; try easy; unfold joins; simpl; [|now destruct (_ && _)].
    split; [easy|]. intros Kind. unfold joining_odds in Odds. now rewrite Kind in Odds.
  Qed.

  Lemma asked_after : side a = Buyer -> fst (new_u t) = Asked <-> joins t = true \/ fst a = Asked.
  Proof.
    unfold side. destruct Turn; unfold joins; simpl; unfold kind_after;
      destruct (fst a), (has_seconds R), (idle a b); simpl; intuition discriminate.
  Qed.

  Lemma odds_after :
    side a = Buyer -> has_seconds R = false -> can_fall (sample_odds R (fst a)) x ->
    sample_odds R (fst (new_u t)) == if is_passive R a b then sample_odds R (fst a) else when x 1.
  Proof.
    intros Side Observes. destruct Turn as [x a b ->|a b new ->|a b -> _|a b ->]; [easy|..];
      simpl; unfold kind_after; rewrite ?Observes; unfold side, has_seconds, sample_odds in *;
      destruct (observe R), (fst a); try easy.
  Qed.

  (** A reward leaves a second pending, or else leaves an idle pair as it was. *)
  Lemma reward_warns : has_seconds R = true -> x = false ->
    leaves_second t = true \/ idle a b = true /\ new_u t = a /\ new_v t = b.
  Proof.
    intros Seconds. destruct Turn as [x a b ?%passive_observes| | |a b _]; [congruence|easy|auto|].
    unfold leaves_second, refusal, kind_after. simpl. rewrite Seconds.
    destruct (idle a b); [right|now left].
    now destruct a as [[] ?].
  Qed.
End Kinds.

Section Drift.
  Context {S : scene} (WellSet : well_set S).
  Notation R := (rule_in S).
  Notation C := (certificate_in S).
  Notation lay := (layout_in S).
  Notation G := (graph_in S).
  Notation arrival := (arrival_of lay G).
  Notation first_kind := (first_kind_in lay).
  Notation potential := (potential R C G first_kind).
  Notation Accepted := (accepted S WellSet).
  Notation Playable := (suits_playable _ _ (suited S WellSet)).
  Notation Rule := (accepted_rule Accepted).

  Lemma plain_odds k : has_seconds R = true -> sample_odds R k = 1 # 2.
  Proof. unfold has_seconds, sample_odds. now destruct (observe R). Qed.

  Section OneStep.
    Variables (e : nat) (second : bool) (rest : list step) (odds : nat -> Q) (h : scan_log).
    Notation s := (e, second).
    Hypothesis Good : good S (s :: rest) odds h.
    Notation a := (state_at S h (u G e)).
    Notation b := (state_at S h (v G e)).

    Lemma this_step : In e (edges G) /\ (second = true -> has_seconds R = true).
    Proof. apply (steps_real _ _ _ _ Good s). now left. Qed.

    Lemma later_steps other : In other rest -> above (number_of S s) (number_of S other).
    Proof. apply (sorted_cons (number_of S)), Good. Qed.

    Lemma toss_is_over : ~ In (e, false) rest.
    Proof.
      intros Later%later_steps. destruct this_step as [Edge Seconds]. unfold number_of in Later.
      simpl in Later.
      destruct second; [pose proof (tosses_first S WellSet (Seconds eq_refl) e Edge)|]; ranking.
    Qed.

    Lemma ready_tracked :
      tracked R C G first_kind (ready S s h) /\ potential h <= potential (ready S s h).
    Proof.
      unfold ready. destruct heavy_step; [split; [apply Good|easy]|].
      apply (at_the_threshold Accepted), Good.
    Qed.

    Lemma ready_early : late (ready S s h) = None <-> heavy_step S s = true.
    Proof.
      unfold ready. destruct heavy_step eqn:Heavy; [|easy]. destruct (late h) eqn:Phase; [|easy].
      rewrite (late_means_light _ _ _ _ Good) in Heavy; [easy|congruence|now left].
    Qed.

    Lemma heavy_is_early : heavy_step S s = true -> ready S s h = h /\ late h = None.
    Proof.
      intros Heavy. pose proof (proj2 ready_early Heavy) as Early. unfold ready in *.
      now rewrite Heavy in *.
    Qed.

    Lemma step_allowed :
      (second = true -> ~ odds e == 1) -> allowed R C G first_kind (ready S s h) (move_at S s) e.
    Proof.
      intros Uncertain. destruct this_step as [Edge Seconds]. split; [easy|].
      pose proof toss_is_over as Over. pose proof ready_early as Early.
      pose proof heavy_is_early as Heavy.
      unfold move_at, moves. cbn [fst snd]. destruct second.
      - rewrite Seconds by easy. split; [simpl; auto|]. intros [-> Phase]%Early%Heavy.
        destruct (seconds_ahead _ _ _ _ Good e) as [[|]|[|]]; auto with datatypes; try easy.
        now destruct Uncertain.
      - destruct (memberP (marked_edges S) e) as [Mark|]; [|simpl; auto].
        destruct (marks_heavy S WellSet e Mark) as [-> [-> Phase]%Heavy]. split; [simpl; auto|].
        split; [easy|].
        (* The marked edges are a matching, and this one has not been tossed before. *)
        intros x Touches. apply not_true_iff_false.
        intros (en & Member & [Marks Also]%andb_prop)%existsb_exists.
        apply (not_in_log _ _ _ _ (tosses_ahead _ _ _ _ Good e (or_introl eq_refl)) en
          (early_in_whole _ _ Member)).
        apply (matching_unique G _ x _ _ (marks_match S WellSet)); auto. now apply Good.
    Qed.

    Lemma toss_odds : second = false -> odds (coin_of S e) == sample_odds R (fst a).
    Proof. intros Toss. apply (tosses_ahead _ _ _ _ Good). rewrite Toss. now left. Qed.

    Lemma second_coin : second = true -> coin_of S e = e.
    Proof. unfold coin_of. now intros ->%this_step. Qed.

    (** ** The expected potential *)

    Lemma step_drift : potential h + when (is_marked (move_at S s)) (unit C)
                       <= E (coin (odds (coin_of S e))) (fun x => E (act S s x h) potential).
    Proof.
      destruct ready_tracked as [Tracked Ready].
      pose proof (fun Uncertain =>
        potential_rises Accepted Playable _ _ _ Tracked (step_allowed Uncertain)) as Rises.
      rewrite whole_ready in Rises. pose proof toss_odds as Odds. pose proof second_coin as Coin.
      rewrite E_coin. unfold act, use, effect_at, after_turn, state_at in *. cbn [fst snd].
      destruct second.
      - rewrite Coin, E_surely, E_image by easy. cbn [move_at snd is_marked when turns] in *.
        pose proof (odds_range _ _ _ _ Good e).
        destruct (Qeq_dec (odds e) 1) as [->|Uncertain]; [lra|].
        specialize (Rises (fun _ => Uncertain)). nra.
      - rewrite Odds, !E_image, Ready, Rises by easy. unfold move_at. cbn [fst snd].
        destruct member; cbn [turns]; now rewrite E_bind, E_coin.
    Qed.

    (** ** The invariant *)

    Definition odds_next (x : bool) : nat -> Q :=
      if is_passive R a b then odds else learn odds (coin_of S e) x.

    Lemma odds_next_range x f : 0 <= odds_next x f <= 1.
    Proof.
      unfold odds_next, learn.
      destruct is_passive; [|destruct (f =? coin_of S e), x]; simpl; (lra || apply Good).
    Qed.
    Lemma odds_next_other x f : f <> coin_of S e -> odds_next x f = odds f.
    Proof.
      intros Other%Nat.eqb_neq. unfold odds_next, learn. destruct is_passive; now rewrite ?Other.
    Qed.

    Lemma rest_sorted : sorted (number_of S) rest.
    Proof. eapply (sorted_cons (number_of S)), Good. Qed.

    Lemma other_second f : In (f, true) rest -> has_seconds R = true /\ (f = e -> second = false).
    Proof.
      intros Member. split; [apply (steps_real _ _ _ _ Good (f, true)); simpl; auto|].
      intros ->. apply later_steps in Member. destruct second; [ranking|easy].
    Qed.

    (** A second that is the reward changes nothing. *)
    Lemma good_without_move : second = true -> good S rest (odds_next true) h.
    Proof.
      intros Second. pose proof (proj2 this_step Second) as Seconds.
      assert (Coin : forall f, coin_of S f = f) by (intros; unfold coin_of; now rewrite Seconds).
      split; try apply Good; auto using rest_sorted, odds_next_range.
      - intros. apply Good. now right.
      - intros. apply Good; simpl; auto.
      - intros f Member. destruct (tosses_ahead _ _ _ _ Good f) as [? ? ?]; [now right|].
        split; try easy.
        rewrite odds_next_other; [easy|]. rewrite !Coin. intros ->. now apply toss_is_over.
      - intros f Member. destruct (other_second f Member) as [_ Other].
        unfold expected. rewrite odds_next_other by (rewrite Coin; intros ?%Other; congruence).
        destruct (seconds_ahead _ _ _ _ Good f) as [[|]|]; simpl; auto. congruence.
    Qed.

    Section AfterTurn.
      Variables (x is_sample : bool) (t : turn).
      Hypotheses (Falls : can_fall (odds (coin_of S e)) x) (Use : use s x = Some is_sample).
      Hypotheses (Possible : possible (effect_at S s is_sample h) t) (Turn :
        can_end R (idle C) is_sample a b t).
      Notation next := (after_turn S s h t).

      Lemma use_cases :
        second = false /\ is_sample = x \/ second = true /\ x = false /\ is_sample = true.
      Proof. revert Use. unfold use. simpl. case second, x; intuition congruence. Qed.

      Lemma turn_is_legal :
        allowed R C G first_kind (ready S s h) (move_at S s) e /\
        possible (turns R (idle C) (move_at S s)
          (state_in G first_kind (whole (ready S s h)) (u G e))
                                                 (state_in G first_kind (whole (ready S s h))
                                                   (v G e))) t.
      Proof.
        rewrite whole_ready. pose proof Falls as Fell. pose proof Possible as Came.
        destruct use_cases as [[Toss Sample]|(Second & Reward & Sample)]; rewrite Sample in Came.
        - split; [apply step_allowed; congruence|]. apply (possible_toss _ _ _ x); [| |easy].
          + unfold move_at. rewrite Toss. simpl. now destruct member.
          + pose proof (toss_odds Toss). unfold state_at in *. revert Fell. case x; simpl; lra.
        - rewrite Reward, second_coin in Fell by easy.
          split; [apply step_allowed; simpl in Fell; lra|].
          unfold move_at. now rewrite Second at 1.
      Qed.

      Lemma kind_next y :
        fst (state_at S next y) = if u G e =? y then fst (new_u t) else fst (state_at S h y).
      Proof.
        unfold state_at at 1. rewrite whole_after. simpl. destruct (u G e =? y); [easy|].
        destruct (Nat.eqb_spec (v G e) y) as [<-|]; [apply (far_kind_stays Turn)|easy].
      Qed.

      Lemma served_next : served S next = if joins t then arrival e :: served S h else served S h.
      Proof. unfold served. rewrite whole_after, joined_cons. simpl. now destruct joins. Qed.

      Lemma side_of_u : side a = if lay then Vertex else Buyer.
      Proof.
        unfold state_at. rewrite (proj2 (states_in_range _ (is_tracked _ _ _ _ Good) _)).
        rewrite (proj1 (suits_first_kinds _ _ _ (suited S WellSet) (proj1 this_step))).
        now destruct lay.
      Qed.

      Lemma still_untossed f : In (f, false) rest -> untossed S (odds_next x) next f.
      Proof.
        intros Member. destruct (tosses_ahead _ _ _ _ Good f) as [Fresh Odds Served]; [now right|].
        assert (Other : f <> e) by (intros ->; now apply toss_is_over).
        assert (NotLogged : forall en, In en (whole next) -> edge en <> f).
        { rewrite whole_after. intros en [<-|]; simpl; auto. }
        pose proof side_of_u as Side. destruct (Nat.eq_dec (arrival f) (arrival e)) as [Same|Apart].
        - (* Another edge of the same buyer: her kind tells what has become of her coin. *)
          assert (u G f = u G e /\ side a = Buyer) as [Ends IsBuyer] by now destruct lay.
          rewrite Ends in *. split; [easy| |]; rewrite kind_next, Ends, Nat.eqb_refl.
          + destruct (has_seconds R) eqn:Seconds.
            * rewrite odds_next_other, Odds, !plain_odds; try easy. unfold coin_of.
              now rewrite Seconds.
            * assert (Coin : coin_of S f = coin_of S e) by (unfold coin_of; now rewrite Seconds).
              destruct use_cases as [[Toss Sample]|[?%this_step _]]; [|congruence].
              rewrite Coin in *.
              rewrite (odds_after Turn IsBuyer Seconds), Sample.
              -- unfold odds_next, learn. destruct is_passive; now rewrite ?Nat.eqb_refl.
              -- rewrite Sample. generalize Falls. case x; simpl; lra.
          + rewrite (asked_after Turn IsBuyer), served_next, Served, Same.
            destruct joins; simpl; intuition discriminate.
        - assert (Kind : fst (state_at S next (u G f)) = fst (state_at S h (u G f))).
          { rewrite kind_next.
            destruct (Nat.eqb_spec (u G e) (u G f)) as [Ends|]; [rewrite <- Ends|easy].
            assert (Plain : fst a = Vertex); [|now rewrite (vertex_kind_stays Turn)].
            unfold side in Side. destruct lay; [now destruct (fst a)|simpl in Apart; congruence]. }
          split; [easy| |]; rewrite Kind.
          + rewrite odds_next_other; [easy|]. unfold coin_of. now destruct has_seconds.
          + rewrite served_next, Served. destruct joins; simpl; intuition congruence.
      Qed.

      Lemma still_expected f :
        In (f, true) rest -> In (f, false) rest \/ expected S (odds_next x) next f.
      Proof.
        intros Member. destruct (other_second f Member) as [Seconds Toss].
        assert (Coin : coin_of S e = e) by (unfold coin_of; now rewrite Seconds).
        assert (Early : late next = None -> heavy_step S s = true).
        { rewrite <- ready_early. simpl. now destruct (late (ready S s h)). }
        destruct (Nat.eq_dec f e) as [->|Other].
        - (* This was the toss of f. *)
          right. destruct use_cases as [[_ Sample]|[? _]]; [|rewrite Toss in *; easy].
          destruct (bool_dec x true) as [Tails|Heads%not_true_is_false].
          { left. unfold odds_next, learn.
            destruct is_passive eqn:Passive; [apply passive_observes in Passive; congruence|].
            now rewrite Coin, Nat.eqb_refl, Tails. }
          right. intros Heavy%Early. destruct (heavy_is_early Heavy) as [_ Phase].
          rewrite early_after, Heavy. unfold if_early. rewrite Phase.
          destruct (reward_warns Turn) as [Warns|(Idle & Hu & Hv)]; try congruence;
            [left; eexists; simpl; eauto|right].
          simpl.
          now rewrite !Nat.eqb_refl,
            (proj2 (Nat.eqb_neq _ _) (no_loops _ _ _ Playable e (proj1 this_step))), Hu, Hv.
        - unfold expected. rewrite odds_next_other by congruence.
          destruct (seconds_ahead _ _ _ _ Good f) as [[|]|[|Awaits]]; auto with datatypes;
            [congruence|].
          do 2 right. intros [Ready Phase]%Early%heavy_is_early.
          destruct turn_is_legal as [Allowed Legal].
          apply (still_awaits Accepted Playable _ _ _ (proj1 ready_tracked) Allowed t f Legal);
            rewrite Ready; auto.
      Qed.

      Lemma good_after_turn : good S rest (odds_next x) next.
      Proof.
        destruct turn_is_legal as [Allowed Legal].
        assert (Joins : joins t = true -> second = false /\ ~ In (arrival e) (served S h)).
        { intros [Reward Unasked]%(joins_only_unasked Turn).
          destruct use_cases as [[Toss _]|]; [|intuition congruence].
          split; [easy|]. rewrite <- asked_iff_served; [easy|]. apply Good. rewrite Toss.
          now left. }
        split; auto using rest_sorted, odds_next_range, still_untossed, still_expected.
        - intros. apply Good. now right.
        - exact (stays_tracked Accepted Playable _ _ _ (proj1 ready_tracked) Allowed t Legal).
        - intros Late other Lower%later_steps. apply not_true_iff_false.
          intros Heavy%(heavy_above _ _ _ Lower)%ready_early.
          apply Late. simpl. now rewrite Heavy.
        - intros en. rewrite early_after. destruct heavy_step eqn:Heavy; [|apply Good].
          unfold if_early. destruct (late h); [|intros [<-|]]; try now apply Good.
          unfold heavy_step, number_of, move_at in *. simpl in *. split.
          + case second; [easy|]. now destruct (memberP (marked_edges S) e).
          + intros [Toss _]%Joins. now rewrite Toss in Heavy.
        - rewrite served_next. destruct joins; [constructor; [now apply Joins|]|]; apply Good.
        - rewrite whole_after, joined_cons.
          destruct joins; [apply incl_cons; [apply this_step|]|]; apply Good.
      Qed.
    End AfterTurn.

    Lemma good_after x :
      can_fall (odds (coin_of S e)) x -> always (act S s x h) (good S rest (odds_next x)).
    Proof.
      intros Falls. unfold act. destruct (use s x) as [is_sample|] eqn:Use.
      - eapply always_image; [apply always_possible, (always_effect R (idle C) Rule)|].
        intros t [Possible Turn]. now apply (good_after_turn x is_sample).
      - assert (second = true /\ x = true) as [Second ->]
          by (revert Use; unfold use; simpl; now case second, x).
        now apply always_surely, good_without_move.
    Qed.
  End OneStep.

  Theorem scan_invariant : is_invariant (coin_count S) (owner S) (act S) (good S).
  Proof.
    intros [e second] rest odds h Good. destruct (this_step _ _ _ _ _ Good) as [Edge Seconds].
    split; [|split; [apply Good|]].
    { unfold owner, coin_of, coin_count. destruct has_seconds; [now apply in_edges|].
      apply arrival_in_range; [apply WellSet|easy]. }
    pose proof (good_after _ _ _ _ _ Good) as After. unfold odds_next in After.
    destruct is_passive eqn:Passive; [right|now left].
    assert (Same : forall x, act S (e, second) x h = act S (e, second) true h).
    { intros x. unfold act, use, effect_at, effect. cbn [fst snd]. rewrite Passive.
      destruct second; [|easy]. apply passive_observes in Passive. now rewrite Seconds in Passive. }
    split; [easy|]. destruct (Qlt_le_dec 0 (odds (coin_of S e))); [now apply After|].
    rewrite <- (Same false). apply After. simpl. lra.
  Qed.

  (** The final potential is, in expectation, at least one unit for each marked toss. *)
  Theorem expected_potential steps odds : good S steps odds empty_log ->
    sum (fun s => when (is_marked (move_at S s)) (unit C)) steps
    <= E (flips (coin_count S) odds) (fun c =>
      E (process (owner S) (act S) c steps empty_log) potential).
  Proof.
    intros Good. set (marks := sum (fun s => when (is_marked (move_at S s)) (unit C))).
    transitivity (potential empty_log + marks steps);
      [pose proof (proj2 (at_the_start Accepted Playable)); lra|].
    rewrite (submartingale _ _ _ _ scan_invariant (fun steps h => potential h + marks steps) )
      with (odds := odds);
      [apply Qle_lteq; right; do 2 (apply E_ext; intro); apply Qplus_0_r| |apply Good|easy].
    clear steps odds Good. intros [e second] rest odds h Good. cbn [marks sum]. fold marks.
    rewrite Qplus_assoc, (step_drift _ _ _ _ _ Good).
    pose proof (always_coin _ (odds_range _ _ _ _ Good (coin_of S e))) as Coin.
    rewrite <- (E_const _ _ (marks rest) Coin) at 1. rewrite <- E_add. apply (E_le _ _ _ _ Coin).
    intros x After%(good_after _ _ _ _ _ Good). now rewrite E_add, (E_const _ _ _ After).
  Qed.
End Drift.
