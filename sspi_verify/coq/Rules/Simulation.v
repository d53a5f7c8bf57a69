(** The scan simulates the online rule: its admitted edges have the same law.

    The online rule first scans all samples, and then flips a coin for each reward. The scan mixes
    the two, and flips no coin for a buyer who has asked already. *)
From SSPI Require Export Rules.Drift.

Lemma thin_ext odds odds' l : (forall e, In e l -> odds e = odds' e) -> thin odds l = thin odds' l.
Proof. induction l; simpl; intros Same; [easy|]. now rewrite Same, IHl by auto. Qed.

Lemma E_thin odds e l f : E (thin odds (e :: l)) f ==
  odds e * E (thin odds l) (fun others => f (e :: others)) + (1 - odds e) * E (thin odds l) f.
Proof. cbn [thin]. now rewrite E_bind, E_coin, !E_image. Qed.

Section Admission.
  Context {R : rule} (Rule : is_rule R) (G : graph) (sample reward : weights).

  Lemma always_scan l : forall now, always (scan R G sample now l)
    (fun h => forall x, (forall e, In e l -> at_least x (sample e)) -> states_above now h x = now).
  Proof.
    induction l as [|e l IH]; intros now; [now apply always_surely|].
    eapply always_bind; [apply (proj2 Rule)|]. intros new _. eapply always_image; [apply IH|].
    intros later _ x High. simpl. now rewrite High by now left.
  Qed.

  Lemma always_thin now h l :
    always (thin (admission_odds R G reward now h) l) (fun chosen => incl chosen l).
  Proof.
    induction l as [|e l IH]; [now apply always_surely|].
    eapply always_bind; [apply always_coin, (proj2 Rule)|]. intros kept _.
    apply (always_image _ _ _ _ IH). destruct kept; auto with datatypes.
  Qed.

  Lemma always_admitted_among scanned eligible :
    always (admitted_among R G sample reward scanned eligible) (fun chosen =>
      incl chosen (filter eligible (edges G))).
  Proof.
    eapply always_bind; [apply always_scan|]. intros h _.
    apply (always_mono _ _ _ (always_thin _ _ _)).
    now intros chosen Sub e ?%Sub%in_sort.
  Qed.
End Admission.

Section Simulation.
  Context {S : scene} (WellSet : well_set S).
  Notation R := (rule_in S).
  Notation G := (graph_in S).
  Notation arrival := (arrival_of (layout_in S) G).
  Notation Rule := (accepted_rule (accepted S WellSet)).

  Variables (c : coins) (sample reward : weights).
  Notation on_course := (on_course (coin_count S) (good S) c).

  (** The edges whose steps are samples, or are rewards. *)
  Definition is_used_as (is_sample : bool) (s : step) : bool :=
    match use s (c (owner S s)) with Some x => Bool.eqb x is_sample | None => false end.
  Definition used_as (is_sample : bool) (steps : list step) : list nat :=
    map fst (filter (is_used_as is_sample) steps).

  Hypothesis Numbers : forall is_sample s, is_used_as is_sample s = true ->
    (if is_sample then sample else reward) (fst s) = number_of S s.

  (** A payoff of the admitted edges that looks only at each arrival's first. *)
  Variable payoff : list nat -> Q.
  Hypothesis FirstCounts : forall chosen e more,
    In (arrival e) (map arrival chosen) -> payoff (chosen ++ e :: more) == payoff (chosen ++ more).

  Definition in_two_phases (now : states) (chosen : list nat) (steps : list step) : Q :=
    E (scan R G sample now (used_as true steps)) (fun h =>
      E (thin (admission_odds R G reward now h) (used_as false steps)) (fun more =>
        payoff (chosen ++ more))).

  Lemma later_numbers is_sample s rest e :
    sorted (number_of S) (s :: rest) -> In e (used_as is_sample rest) ->
    above (number_of S s) ((if is_sample then sample else reward) e).
  Proof. intros [_ Below]%sorted_cons (other & <- & [? ->%Numbers]%filter_In)%in_map_iff. auto. Qed.

  Lemma sample_comes_first now chosen s rest :
    sorted (number_of S) (s :: rest) -> use s (c (owner S s)) = Some true ->
    in_two_phases now chosen (s :: rest) ==
    E (changes (row_at R (now (u G (fst s))) (now (v G (fst s))))) (fun new =>
      in_two_phases
        (fun x => if u G (fst s) =? x then fst new else if v G (fst s) =? x then snd new else now x)
        chosen rest).
  Proof.
    intros Sorted Use. pose proof (Numbers true s) as Number.
    unfold in_two_phases, used_as at 1 2. cbn [filter]. unfold is_used_as at 1 4.
    unfold is_used_as in Number.
    rewrite Use in *. cbn [Bool.eqb map scan]. rewrite E_bind. apply E_ext. intros new.
    rewrite E_image. apply E_ext. intros h. erewrite thin_ext; [reflexivity|].
    intros e Lower%(later_numbers false s rest e Sorted). unfold admission_odds. simpl.
    now rewrite Number, Lower.
  Qed.

  Lemma reward_comes_first now chosen s rest :
    sorted (number_of S) (s :: rest) -> use s (c (owner S s)) = Some false ->
    let odds := admission (row_at R (now (u G (fst s))) (now (v G (fst s)))) in
    in_two_phases now chosen (s :: rest) ==
    odds * in_two_phases now (chosen ++ [fst s]) rest + (1 - odds) * in_two_phases now chosen rest.
  Proof.
    intros Sorted Use odds. pose proof (Numbers false s) as Number.
    unfold in_two_phases, used_as at 1 2. cbn [filter]. unfold is_used_as at 1 4.
    unfold is_used_as in Number.
    rewrite Use in *. cbn [Bool.eqb map]. rewrite <- !E_scale, <- E_add.
    apply (E_eq _ _ _ _ (always_scan Rule G sample _ now)). intros h Unchanged.
    rewrite E_thin. unfold admission_odds at 1 3. rewrite Unchanged.
    - fold odds. apply Qplus_inj_r, Qmult_comp; [easy|]. apply E_ext. intros more.
      now rewrite <- app_assoc.
    - intros e Lower%(later_numbers true s rest e Sorted). rewrite Number by easy. ranking.
  Qed.

  Lemma passive_row a b : is_passive R a b = true ->
    admission (row_of R a b) == 0 /\
      always (changes (row_of R a b)) (fun new => new = (snd a, snd b)).
  Proof.
    intros [[_ Never%Qeq_bool_iff]%andb_prop Still]%andb_prop. split; [easy|].
    eapply always_intro; [apply (proj2 Rule)|].
    now intros [i j] (p & [->%Nat.eqb_eq ->%Nat.eqb_eq]%(all Still)%andb_prop & _).
  Qed.

  Definition chosen_in (h : scan_log) : list nat := rev (joined (whole h)).

  Theorem simulation steps :
    forall h now, on_course steps h -> (forall x, now x = snd (state_at S h x)) ->
    in_two_phases now (chosen_in h) steps
    == E (process (owner S) (act S) c steps h) (fun last => payoff (chosen_in last)).
  Proof.
    induction steps as [|s rest IH]; intros h now Course Now.
    { unfold in_two_phases. simpl. rewrite (E_surely h), (E_surely (A := history)), E_surely.
      now rewrite app_nil_r. }
    pose proof (stays_on_course _ _ _ _ (scan_invariant WellSet) _ _ _ _ Course) as Stays.
    destruct Course as (odds & _ & Good). pose proof (steps_sorted _ _ _ _ Good) as Sorted.
    cbn [process]. rewrite E_bind. unfold act at 1. unfold act in Stays.
    destruct (use s _) as [is_sample|] eqn:Use.
    2: { rewrite (E_surely h). etransitivity; [|exact (IH h now (always_surely_inv _ _ Stays) Now)].
         unfold in_two_phases, used_as. cbn [filter]. unfold is_used_as at 1 4. now rewrite Use. }
    rewrite E_image. apply always_image_inv in Stays.
    set (a := state_at S h (u G (fst s))) in *. set (b := state_at S h (v G (fst s))) in *.
    (* After any turn, the induction hypothesis applies to the states that the turn leaves. *)
    assert (Next : forall t next, on_course rest (after_turn S s h t) ->
      (forall x, next x = if u G (fst s) =? x then snd (new_u t)
                          else if v G (fst s) =? x then snd (new_v t) else now x) ->
      in_two_phases next (if joins t then chosen_in h ++ [fst s] else chosen_in h) rest
      == E (process (owner S) (act S) c rest (after_turn S s h t)) (fun last =>
        payoff (chosen_in last))).
    { intros t next Course Same. rewrite <- (IH _ next Course).
      - unfold chosen_in. rewrite whole_after, joined_cons. simpl. now destruct joins.
      - intros x. unfold state_at. rewrite Same, Now, whole_after. simpl.
        now destruct (u G (fst s) =? x), (v G (fst s) =? x). }
    assert (Still : forall x,
      now x = if u G (fst s) =? x then snd a else if v G (fst s) =? x then snd b else now x).
    { intros x. destruct (Nat.eqb_spec (u G (fst s)) x) as [<-|]; [apply Now|].
      destruct (Nat.eqb_spec (v G (fst s)) x) as [<-|]; [apply Now|easy]. }
    unfold effect_at, effect in *. fold a b in Stays |- *.
    destruct is_sample; [rewrite sample_comes_first by easy|rewrite reward_comes_first by easy];
      rewrite (Now (u G _)), (Now (v G _)); fold a b (row_of R a b);
        destruct (is_passive R a b) eqn:Passive.
    - rewrite E_surely. apply (E_certain _ _ _ _ (proj2 (passive_row a b Passive))). intros new ->.
      now apply (Next _ _ (always_surely_inv _ _ Stays)).
    - unfold as_sample in *. rewrite E_image. apply (E_eq _ _ _ _ (always_image_inv _ _ _ Stays)).
      intros new Course. now apply (Next _ _ Course).
    - rewrite E_surely, <- (Next _ now (always_surely_inv _ _ Stays) Still),
        (proj1 (passive_row a b Passive)).
      simpl. ring.
    - unfold as_reward in *. rewrite E_image.
      rewrite <- (E_eq _ _ (fun x :
        bool => in_two_phases now (if x then chosen_in h ++ [fst s] else chosen_in h) rest) _
                       (always_image_inv _ _ _ Stays)).
      2: { intros x Course. rewrite <- (Next _ now Course) by now destruct x.
           destruct x; [easy|]. unfold joins. simpl. now destruct (_ && _). }
      rewrite E_coin. unfold joining_odds. destruct (fst a) eqn:Kind; try easy.
      (* A buyer who has asked gains nothing from a further admitted edge. *)
      enough (in_two_phases now (chosen_in h ++ [fst s]) rest
        == in_two_phases now (chosen_in h) rest) as -> by ring.
      apply E_ext. intros samples. apply E_ext. intros more. rewrite <- app_assoc.
      apply FirstCounts.
      unfold chosen_in. rewrite map_rev, <- in_rev. apply (tosses_ahead _ _ _ _ Good); [left|easy].
      destruct s as [e [|]]; [|easy]. unfold use in Use. simpl in Use. now destruct (c _).
  Qed.
End Simulation.
