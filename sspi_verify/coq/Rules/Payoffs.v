(** Steps 1 and 2, and the end of the games: the last potential is at most c ALG - OPT(S). *)
From SSPI Require Export Rules.Games.

(** * Step 2: a maximal matching P of the untouched heavy edges, no larger than the policy's *)

Section LowerMatching.
  Variable G : graph.
  Hypothesis Loopless : loopless G.

  Lemma extend_matching start candidates : is_matching G start -> incl candidates (edges G) ->
    exists P, is_matching G P /\ incl start P /\ incl P (candidates ++ start) /\
              forall e, In e candidates -> meets G P e.
  Proof.
    intros Start. induction candidates as [|e rest IH]; [now exists start|].
    intros [Edge (P & Matching & Keeps & Within & Maximal)%IH]%incl_cons_inv.
    destruct (ends_free G P e) eqn:Free.
    - exists (P ++ [e]). split; [now apply matching_snoc|]. split; [now apply incl_appl|]. split.
      + intros f [?%Within|[<-|[]]]%in_app_or; simpl; auto.
      + intros f [<-|?%Maximal]; [apply meets_member, in_elt|].
        apply (meets_incl G P); auto with datatypes.
    - exists P. do 2 (split; [easy|]). split; [now apply incl_tl|]. intros f [<-|]; auto.
      now apply not_free_iff.
  Qed.

  Lemma lower_matching heavy light taken : incl heavy (edges G) ->
    is_matching G taken -> incl taken (light ++ heavy) ->
      (forall e, In e heavy -> meets G taken e) ->
    exists P, is_matching G P /\ (forall e, In e P -> In e heavy /\ ends_free G light e = true) /\
              (forall e, In e heavy -> ends_free G light e = true -> meets G P e) /\
              count P <= count (filter (member heavy) taken).
  Proof.
    intros Edges Taken Admits Maximal. set (M := filter (member heavy) taken).
    assert (InM : forall e, In e M <-> In e taken /\ In e heavy).
    { intros e. unfold M. now rewrite filter_In, <- (reflect_iff _ _ (memberP heavy e)). }
    destruct (extend_matching (filter (ends_free G light) M) (filter (ends_free G light) heavy))
      as (P & Matching & Keeps & Within & Meets);
        [now do 2 apply matching_filter|now intros e [?%Edges _]%filter_In|].
    assert (Untouched : forall e, In e P -> In e heavy /\ ends_free G light e = true).
    { intros e [?%filter_In|[?%InM ?]%filter_In]%Within%in_app_or; tauto. }
    exists P. do 2 (split; [easy|]). split; [intros; now apply Meets, filter_In|].
    (* One end of each edge of M, untouched if it has such an end, makes a vertex cover of P. *)
    set (spot f := if matched G light (u G f) then v G f else u G f).
    rewrite (matching_le_cover G P (map spot M) Matching); [unfold count; now rewrite sum_map|].
    intros e Member. destruct (Untouched e Member) as [(x & f & Te & Hf & Tf)%Maximal Free].
    rewrite ends_free_iff in Free. pose proof (Free x Te) as Clear.
    assert (Hm : In f M).
    { apply InM. split; [easy|]. apply Admits, in_app_or in Hf as [Light|]; [|easy].
      now rewrite (matched_by G light x f) in Clear. }
    exists (spot f). split; [now apply in_map|]. unfold spot.
    apply touches_iff in Tf as Ends. destruct Ends as [<-|<-]; [now rewrite Clear|].
    destruct (matched G light (u G f)) eqn:Other; [easy|].
    rewrite (matching_unique G P (v G f) e f); auto using touches_u.
    apply Keeps, filter_In. unfold ends_free. now rewrite Other, Clear.
  Qed.
End LowerMatching.

(** * Sums along the heavy edges at a vertex *)

Lemma along_ext d : forall g g', (forall b a, g b a == g' b a) -> along g d == along g' d.
Proof. induction d; simpl; intros g g' Same; [easy|]. apply Qplus_comp; auto. Qed.

(** Past the caps, one more edge adds the term of the middle view. *)
Lemma along_repeat cap_before cap_after : forall g d,
  (forall b a, g b a = g (Nat.min b cap_before) (Nat.min a cap_after)) ->
    (cap_before + cap_after <= d)%nat ->
  along g (S d) == along g d + g cap_before cap_after.
Proof.
  induction cap_after as [|cap_after IH]; intros g d Capped Long.
  - cbn [along]. rewrite (along_ext d _ g), (Capped d O), (Nat.min_r d); [simpl; lra|lia|].
    intros b a. now rewrite (Capped b (S a)), (Capped b a), !Nat.min_0_r.
  - destruct d; [lia|].
    change (along g (S (S d))) with (g (S d) O + along (fun b a => g b (S a)) (S d)).
    rewrite IH; [|intros; apply Capped|lia]. cbn [along].
    rewrite (Capped (S d) O), (Capped d O), (Nat.min_r d), (Nat.min_r (S d)) by lia. lra.
Qed.

Lemma sum_games_along G x l : forall g,
  sum (fun game => when (touches G x (edge (own game)))
    (g (degree G (earlier game) x) (degree G (later game) x))) (games l)
  == along g (degree G l x).
Proof.
  induction l as [|en l IH]; intros g; [easy|]. cbn [games]. rewrite sum_app, sum_map, degree_cons.
  cbn [continued own earlier later].
  erewrite (sum_ext _ _ (games l)) by (intros; rewrite degree_cons; reflexivity).
  destruct (joins (result en)); cbn [sum own earlier later andb];
    [destruct (touches G x (edge en))|]; cbn [along when];
    rewrite <- IH; change (degree G [] x) with O; lra.
Qed.

Section Payoffs.
  Context {R : rule} {C : certificate} {kinds : list kind} (Accepted : check R C kinds = true).
  Context {G : graph} {first_kind : nat -> kind} (Playable : playable kinds G first_kind).
  Variables heavy_log light_log : log.
  Let h := {| early := heavy_log; late := Some light_log |}.
  Let heavy := joined heavy_log.
  Let light := joined light_log.
  Hypotheses (Tracked : tracked R C G first_kind h) (Distinct : NoDup heavy).
  Let Loopless := no_loops _ _ _ Playable.
  Notation at_threshold := (state_in G first_kind heavy_log).

  Definition cover_total : Q := sum (fun x => cover_weight C (at_threshold x)) (vertices G).

  (** * Step 1: the cover weights bound each matching of the heavy samples *)

  Lemma matching_le_cover_total M : is_matching G M ->
    (forall e, In e M -> has_seconds R = true /\ exists en, In en heavy_log /\ edge en = e /\
      samples (result en) = true) ->
    unit C * count M <= cover_total.
  Proof.
    intros Matching Sampled.
    transitivity (sum (fun x => when (matched G M x) (cover_weight C (at_threshold x)))
      (vertices G)).
    - rewrite sum_over_matching, <- sum_const by easy. apply sum_le.
      intros e (Seconds & en & Member & <- & Samples)%Sampled.
      now apply (samples_covered _ Tracked).
    - apply sum_le. intros x _.
      pose proof (cover_weight_nonneg Accepted _ (proj1 (early_in_range _ Tracked x))).
      destruct matched; simpl in *; lra.
  Qed.

  (** * The payoffs, for a matching P as in step 2 *)

  Section Roles.
    Variable P : list nat.
    Hypothesis Matching : is_matching G P.
    Hypothesis Untouched : forall e, In e P -> In e heavy /\ ends_free G light e = true.
    Hypothesis Maximal : forall e, In e heavy -> ends_free G light e = true -> meets G P e.

    Definition role_of (x e : nat) : role :=
      if matched G light x then Blocked else if member P e then Picked
        else if matched G P x then Covered else Exposed.
    Definition share_in_role (x : nat) (r : role) (g : game) : Q :=
      share_at C (at_threshold x) r (degree G (earlier g) x) (degree G (later g) x).
    Definition handed (x : nat) (g : game) : Q := share_in_role x (role_of x (edge (own g))) g.
    Definition handed_out (x : nat) : Q :=
      sum (fun g => when (touches G x (edge (own g))) (handed x g)) (games heavy_log).

    Lemma game_is_heavy g : In g (games heavy_log) -> In (edge (own g)) heavy.
    Proof. unfold heavy. rewrite <- games_edges. apply (in_map (fun g => edge (own g))). Qed.

    Lemma edge_payoff g : In g (games heavy_log) ->
      or_zero (@game_potential R C G first_kind h g) <= handed (u G (edge (own g))) g
        + handed (v G (edge (own g))) g.
    Proof.
      intros Member. pose proof (edge_stop Accepted _ _ (games_listed _ Tracked g Member)) as Ends.
      set (e := edge (own g)) in *.
      replace (is_early _) with false in Ends by (unfold is_early; simpl; now destruct matched).
      assert (Roles : forall x, In (role_of x e) (roles (end_position R C G first_kind h g x))).
      { intros x. unfold role_of, roles, is_touched. simpl. fold light.
        destruct (matched G light x), (member P e), (matched G P x); simpl; auto. }
      pose proof (all Ends _ (in_prod _ _ _ _ (Roles (u G e)) (Roles (v G e)))) as End.
      cbv beta iota in End.
      replace (roles_agree _ _) with true in End; [now apply Qle_bool_iff|].
      pose proof (Maximal e (game_is_heavy g Member)) as Meets. rewrite <- not_free_iff in Meets.
      specialize (Untouched e). unfold role_of, ends_free in *.
      destruct (memberP P e), (matched G light (u G e)), (matched G light (v G e)),
        (matched G P (u G e)), (matched G P (v G e));
        simpl in *; intuition discriminate.
    Qed.

    Section OneVertex.
      Variable x : nat.
      Let s := at_threshold x.
      Let d := Nat.min (degree G heavy_log x) (vertex_cap C).
      Let value := or_zero (@vertex_potential R C G first_kind h x).

      Lemma vertex_end_tested : vertex_ends C (vertex_position R C G first_kind h x) value = true.
      Proof.
        pose proof (vertex_stop Accepted _ (vertices_listed _ Tracked x)) as Ends.
        now replace (is_early _) with false in Ends
          by (unfold is_early; simpl; now destruct matched).
      Qed.

      (** The heavy edges beyond the cap can only raise the payoff. *)
      Lemma capped_payoff r : r <> Picked -> payoff C s r d <= payoff C s r (degree G heavy_log x).
      Proof.
        intros Role. destruct (andb_prop _ _ vertex_end_tested) as [Repeats _].
        cbn [vertex_position position_in after early_state early h] in Repeats. fold s in Repeats.
        unfold d.
        destruct (le_lt_dec (vertex_cap C) (degree G heavy_log x)) as [Long|];
          [|now rewrite Nat.min_l by lia].
        rewrite Nat.min_r, ?Nat.eqb_refl in * by easy.
        assert (Middle : share C s (depth_before C) (depth_after C) r <= 0).
        { apply Qle_bool_iff, (all Repeats). destruct r; simpl; tauto. }
        induction Long as [|k Long IH]; [easy|]. unfold payoff, vertex_cap in *.
        rewrite (along_repeat (depth_before C) (depth_after C) _ k);
          [|intros; unfold share_at; f_equal; lia|lia].
        unfold share_at at 3. rewrite !Nat.min_id. lra.
      Qed.

      Lemma payoff_in_one_role r :
        r <> Picked -> (forall e, touches G x e = true -> role_of x e = r) ->
        payoff C s r d <= - cover_weight C s - handed_out x.
      Proof.
        intros Role Same. rewrite capped_payoff by easy. unfold payoff. rewrite <- sum_games_along.
        apply Qle_lteq. right. apply Qminus_comp; [easy|]. apply sum_ext. intros g _. unfold handed.
        destruct touches eqn:Touches; [now rewrite Same|easy].
      Qed.

      (** If P has an edge at [x], all the others there are covered. *)
      Lemma handed_out_if_picked g :
        In g (games heavy_log) -> In (edge (own g)) P -> touches G x (edge (own g)) = true ->
        matched G light x = false ->
        handed_out x == along (share_at C s Covered) (degree G heavy_log x)
          + (share_in_role x Picked g - share_in_role x Covered g).
      Proof.
        intros Member InP Touches Clear. pose proof Distinct as Keys. unfold heavy in Keys.
        rewrite <- games_edges in Keys.
        enough (handed_out x - along (share_at C s Covered) (degree G heavy_log x)
                == share_in_role x Picked g - share_in_role x Covered g) by lra.
        unfold handed_out, handed, role_of.
        rewrite <- sum_games_along, <- sum_sub, Clear, (matched_by G P x _ InP Touches).
        rewrite (sum_single _ _ g (NoDup_map_inv _ _ Keys) Member).
        - rewrite Touches. now destruct (memberP P (edge (own g))).
        - intros other Game Differs. destruct (touches G x (edge (own other))) eqn:Also; [|easy].
          destruct (memberP P (edge (own other))); [|unfold share_in_role; simpl; fold s; lra].
          destruct Differs. apply (NoDup_map_injective _ _ _ _ Keys); auto.
          now apply (matching_unique G P x).
      Qed.

      Lemma vertex_payoff :
        value <= when (matched G P x) (half C) - cover_weight C s - handed_out x.
      Proof.
        pose proof (when_nonneg (matched G P x) _ (half_nonneg Accepted)) as Income.
        destruct (andb_prop _ _ vertex_end_tested) as [_ Ends]. unfold is_touched in Ends.
        cbn [vertex_position position_in after early_state stage_of early late h] in Ends.
        fold s d light in Ends.
        destruct (matched G light x) eqn:Clear.
        { apply Qle_bool_iff in Ends. rewrite (payoff_in_one_role Blocked) in Ends; [lra|easy|].
          intros. unfold role_of. now rewrite Clear. }
        apply andb_prop in Ends as [Unmatched%Qle_bool_iff Matched].
        destruct (matched G P x) eqn:InP.
        2: { rewrite (payoff_in_one_role Exposed) in Unmatched; [lra|easy|].
             intros e Touches. unfold role_of. rewrite Clear, InP. destruct (memberP P e); [|easy].
             now rewrite (matched_by G P x e) in InP. }
        apply matched_iff in InP as (e & Chosen & Touches).
        destruct (Untouched e Chosen) as [Heavy _].
        unfold heavy in Heavy. rewrite <- games_edges in Heavy.
        apply in_map_iff in Heavy as (g & <- & Member).
        rewrite (handed_out_if_picked g) by easy.
        destruct (game_splits _ _ Member) as [Split Joins].
        assert (Degree :
          degree G heavy_log x = (degree G (later g) x + S (degree G (earlier g) x))%nat).
        { rewrite Split at 1. now rewrite degree_app, degree_cons, Joins, Touches. }
        (* Among the edges that the game counts, one has the view of the picked edge. *)
        assert (exists b, b < d /\
          Nat.min b (depth_before C) = Nat.min (degree G (earlier g) x) (depth_before C)
                  /\ Nat.min (d - 1 - b) (depth_after C)
                    = Nat.min (degree G (later g) x) (depth_after C))%nat
          as (b & Counted%in_range & Before & After).
        { exists (Nat.min (degree G (earlier g) x)
            (d - 1 - Nat.min (degree G (later g) x) (depth_after C))).
          unfold d, vertex_cap. rewrite Degree. clear. lia. }
        apply (all Matched), Qle_bool_iff in Counted. rewrite capped_payoff in Counted by easy.
        unfold bonus, payoff, share_in_role in *. unfold share_at at 2 3 in Counted.
        rewrite Before, After in Counted.
        unfold share_at at 2 3. fold s. simpl. lra.
      Qed.
    End OneVertex.

    (** The shares cancel in the total. *)
    Lemma total_payoff : potential R C G first_kind h <= 2 * half C * count P - cover_total.
    Proof.
      assert (Shares : sum handed_out (vertices G)
                       == sum (fun g => handed (u G (edge (own g))) g
                         + handed (v G (edge (own g))) g) (games heavy_log)).
      { unfold handed_out. rewrite sum_exchange. apply sum_ext.
        intros g Edge%(game_edge h g Tracked).
        now rewrite sum_at_ends. }
      unfold potential, cover_total. change (early h) with heavy_log.
      rewrite (sum_le _ _ _ (fun x _ => vertex_payoff x)), (sum_le _ _ _ edge_payoff).
      rewrite !sum_sub, sum_over_matching, sum_const, Shares by easy. lra.
    Qed.
  End Roles.

  Theorem last_potential taken : is_matching G taken -> incl taken (light ++ heavy) ->
    (forall e, In e heavy -> meets G taken e) ->
    potential R C G first_kind h + cover_total <= 2 * half C * count (filter (member heavy) taken).
  Proof.
    intros Taken Admits Maximal.
    destruct (lower_matching G Loopless heavy light taken)
      as (P & Matching & Untouched & Meets & Smaller); try easy.
    { intros e (en & <- & [Member _]%filter_In)%in_map_iff. now apply (early_edges _ Tracked). }
    pose proof (total_payoff P Matching Untouched Meets). pose proof (half_nonneg Accepted). nra.
  Qed.
End Payoffs.
Arguments cover_total : clear implicits.
