(** Steps 3 and 4: no move of a real scan lowers the expected total potential of all games.

    The total is over the games of all vertices and of all heavy edges. The fees of a move's two
    ends add up to at least 0, so they drop out, except that a marked toss raises the total. *)
From SSPI Require Export Rules.Logs.

(** The graph has no loops, and its vertices start in kinds that the checker has tested. *)
Record playable (kinds : list kind) (G : graph) (first_kind : nat -> kind) : Prop := {
  no_loops : loopless G;
  first_kinds_tested : forall x, In (first_kind x) kinds;
  ends_adjacent : forall e, In e (edges G) ->
    adjacent (side (first_kind (u G e), O)) (side (first_kind (v G e), O)) = true }.

Section Games.
  Context {R : rule} {C : certificate} {kinds : list kind} (Accepted : check R C kinds = true).
  Context {G : graph} {first_kind : nat -> kind} (Playable : playable kinds G first_kind).
  Notation state_in := (state_in G first_kind).
  Notation vertex_position := (vertex_position R C G first_kind).
  Notation end_position := (end_position R C G first_kind).
  Let Loopless := no_loops _ _ _ Playable.

  Definition vertex_potential (h : scan_log) (x : nat) : option Q :=
    of_vertex C (vertex_position h x).
  Definition game_potential (h : scan_log) (g : game) : option Q :=
    of_edge C (end_position h g (u G (edge (own g)))) (end_position h g (v G (edge (own g)))).
  Definition potential (h : scan_log) : Q :=
    sum (fun x => or_zero (vertex_potential h x)) (vertices G)
    + sum (fun g => or_zero (game_potential h g)) (games (early h)).

  Definition among_states (l : log) : Prop :=
    forall x, In (state_in l x) (all_states C) /\ side (state_in l x) = side (first_kind x, O).

  (** The scan has stayed within what the checker has seen, and its samples are covered. *)
  Record tracked (h : scan_log) : Prop := {
    states_in_range : among_states (whole h);
    early_in_range : among_states (early h);
    early_edges : forall en, In en (early h) -> In (edge en) (edges G);
    vertices_listed : forall x, vertex_potential h x <> None;
    games_listed : forall g, In g (games (early h)) -> game_potential h g <> None;
    samples_covered : has_seconds R = true -> forall en, In en (early h) ->
      samples (result en) = true ->
      unit C <= cover_weight C (state_in (early h) (u G (edge en)))
                + cover_weight C (state_in (early h) (v G (edge en))) }.

  Definition empty_log : scan_log := {| early := []; late := None |}.

  Lemma at_the_start : tracked empty_log /\ 0 <= potential empty_log.
  Proof.
    pose proof (fun x => first_positions Accepted _ (first_kinds_tested _ _ _ Playable x)) as First.
    assert (Vertex : forall x, at_most 0 (vertex_potential empty_log x) = true).
    { intros x. unfold vertex_potential, Logs.vertex_position, position_in. simpl.
      rewrite andb_false_r. apply First. }
    setoid_rewrite at_most_iff in Vertex. split.
    - split; try easy; try (intros x; split; [apply First|easy]). apply Vertex.
    - unfold potential. simpl. rewrite Qplus_0_r. apply sum_nonneg. intros. apply Vertex.
  Qed.

  Lemma game_edge h g : tracked h -> In g (games (early h)) -> In (edge (own g)) (edges G).
  Proof. intros Tracked [Split _]%game_splits. apply Tracked. rewrite Split. apply in_elt. Qed.

  (** * The threshold *)

  Lemma at_the_threshold h :
    tracked h -> tracked (past_threshold h) /\ potential h <= potential (past_threshold h).
  Proof.
    intros Tracked. destruct h as [l [l'|]]; [easy|].
    pose proof (fun x =>
      proj1 (at_most_iff _ _) (vertex_stop Accepted _ (vertices_listed _ Tracked x))) as Vertex.
    pose proof (fun g Member =>
      proj1 (at_most_iff _ _) (edge_stop Accepted _ _ (games_listed _ Tracked g Member))) as Edge.
    split.
    - destruct Tracked. split; try easy; [apply Vertex|apply Edge].
    - apply Qplus_le_compat; apply sum_le; intros; [apply Vertex|now apply Edge].
  Qed.

  (** * Moves *)

  (** The games expect a second of [e]: its toss has set the flags, or its ends are idle. *)
  Definition awaits (l : log) (e : nat) : Prop :=
    (exists en, In en l /\ edge en = e /\ leaves_second (result en) = true)
    \/ idle C (state_in l (u G e)) (state_in l (v G e)) = true.

  Definition allowed (h : scan_log) (m : move) (e : nat) : Prop :=
    In e (edges G) /\ In m (moves R) /\
    match m with
    | Toss => True
    | Second => late h = None -> awaits (early h) e
    | Marked => late h = None /\ forall x, touches G x e = true -> was_marked G (early h) x = false
    end.

  Lemma seconds_exist : In Second (moves R) -> has_seconds R = true.
  Proof. unfold moves. destruct has_seconds; simpl; intuition discriminate. Qed.

  Lemma flag_set l en x :
    In en l -> leaves_second (result en) = true -> touches G x (edge en) = true ->
    second_may_come G l x = true.
  Proof.
    intros Member Leaves Touches. apply existsb_exists. exists en. now rewrite Leaves, Touches.
  Qed.

  Lemma late_gets_seconds cap marks h l l' x :
    late h <> None -> may_get_second (position_in R C G first_kind cap marks h l l' x) = true.
  Proof. unfold may_get_second. simpl. destruct (late h); [now destruct matched|easy]. Qed.

  Section OneMove.
    Variables (h : scan_log) (m : move) (e : nat).
    Hypotheses (Tracked : tracked h) (Allowed : allowed h m e).
    Let a := state_in (whole h) (u G e).
    Let b := state_in (whole h) (v G e).
    Let L := turns R (idle C) m a b.
    Let next (t : turn) := extended h (Build_entry e m t).
    Let Lottery : is_lottery L := turns_is_lottery R (idle C) (accepted_rule Accepted) m a b.

    Lemma move_offered m' : In m' (moves R) -> offered R C m' a b.
    Proof.
      destruct (states_in_range _ Tracked (u G e)) as [Ha Sa], (states_in_range _ Tracked (v G e))
        as [Hb Sb].
      repeat split; try easy. unfold a, b. rewrite Sa, Sb. apply Playable, Allowed.
    Qed.
    Lemma own_move_offered : offered R C m a b.
    Proof. apply move_offered, Allowed. Qed.

    Lemma standing_still x : x <> None -> reached (or_zero x) L (fun _ => x).
    Proof. split; [now rewrite (E_const _ _ _ Lottery)|easy]. Qed.

    Lemma reached_ext x y f g : reached x L f -> y == x -> (forall t, g t = f t) -> reached y L g.
    Proof.
      unfold reached. intros [Le Defined] -> Same. split; [|intros t; rewrite Same; auto].
      rewrite Le. apply (E_le _ _ _ _ Lottery). intros t _. now rewrite Same.
    Qed.

    Definition fee_paid (x : nat) : Q :=
      let p := vertex_position h x in
      if is_apart (contact_of G e x p) then 0 else fee_at C (contact_of G e x p) m a b p.

    Lemma vertex_allowed x : is_apart (contact_of G e x (vertex_position h x)) = false ->
      vertex_may C m a b (vertex_position h x) = true.
    Proof.
      pose proof Allowed as (_ & Move & Rules). unfold vertex_may, a, b, whole.
      destruct m; [easy| |].
      - destruct (late h) eqn:Phase;
          [unfold Logs.vertex_position; now rewrite late_gets_seconds by congruence|].
        rewrite early_contact, negb_false_iff by (unfold is_touched; simpl; now rewrite Phase).
        intros Touches.
        destruct (Rules eq_refl) as [(en & Member & <- & Leaves)| ->]; [|apply orb_true_r].
        unfold may_get_second. simpl. now rewrite Phase, app_nil_r, seconds_exist, (flag_set _ en).
      - destruct Rules as [Phase Unmarked].
        rewrite early_contact, negb_false_iff by (unfold is_touched; simpl; now rewrite Phase).
        intros Touches.
        unfold may_get_mark. simpl. now rewrite Phase, Unmarked.
    Qed.

    Lemma vertex_step x :
      reached (or_zero (vertex_potential h x) + fee_paid x) L (fun t =>
      vertex_potential (next t) x).
    Proof.
      set (p := vertex_position h x).
      assert (Moved : forall t, vertex_potential (next t) x
        = of_vertex C (vertex_moved R C m (contact_of G e x p) t p)).
      { intros t. unfold vertex_potential. f_equal.
        apply (position_extended R C G first_kind _ true h _ _ x (Build_entry e m t)). }
      unfold fee_paid. fold p. destruct (is_apart (contact_of G e x p)) eqn:Contact.
      - apply (reached_ext _ _ _ _ (standing_still _ (vertices_listed _ Tracked x))); [ring|].
        intros t. rewrite Moved. unfold vertex_moved, moved. now rewrite Contact.
      - eapply reached_ext; [|reflexivity|exact Moved].
        apply (vertex_move Accepted);
          [apply Tracked|apply own_move_offered|easy|apply position_lies_at
          |now apply vertex_allowed].
    Qed.

    Lemma fees_paid : when (is_marked m) (unit C) <= sum fee_paid (vertices G).
    Proof.
      pose proof Allowed as (Edge & _ & Rules). destruct (late h) eqn:Phase.
      - rewrite sum_zero; [destruct m; easy|]. intros x _. unfold fee_paid, fee_at, is_early. simpl.
        rewrite Phase.
        now destruct (is_apart _), (matched G (joined l) x).
      - rewrite (sum_ext _ (fun x =>
          when (touches G x e) (if u G e =? x then fee C m a b else fee C m b a))).
        + rewrite sum_at_ends, Nat.eqb_refl, (proj2 (Nat.eqb_neq _ _) (Loopless e Edge)) by easy.
          apply (fees_add_up Accepted), own_move_offered.
        + intros x _. unfold fee_paid, fee_at, contact_of, is_early, is_touched, touches. simpl.
          rewrite Phase.
          now destruct (u G e =? x), (v G e =? x).
    Qed.

    (** In the game of an edge, a marked toss is a toss like any other. *)
    Let plain := match m with Marked => Toss | other => other end.

    Lemma edge_allowed g : In g (games (early h)) ->
      let x := u G (edge (own g)) in let y := v G (edge (own g)) in
      let c := contact_of G e x (end_position h g x) in let c' :=
        contact_of G e y (end_position h g y) in
      In (c, c') contacts ->
      edge_may C plain a b c c' (end_position h g x) (end_position h g y) = true.
    Proof.
      intros [Split _]%game_splits x y c c' Contact. pose proof Allowed as (_ & Move & Rules).
      unfold edge_may, plain, a, b, whole. destruct m; try easy. destruct (late h) eqn:Phase.
      { unfold Logs.end_position. rewrite !late_gets_seconds by congruence.
        now destruct (is_apart c), (is_apart c'). }
      destruct (Rules eq_refl) as [(en & Member & Edge & Leaves)| ->]; [|apply orb_true_r].
      assert (Some : is_apart c && is_apart c' = false)
        by now destruct c, c'; [simpl in Contact; intuition discriminate|..].
      revert Some. unfold c, c'.
      rewrite !early_contact by (unfold is_touched; simpl; now rewrite Phase).
      unfold may_get_second. cbn [Logs.end_position position_in stage_of].
      rewrite Phase, seconds_exist, <- Edge by easy.
      (* The second is that of the game's own edge, or of another edge that has set the flags. *)
      rewrite Split in Member.
      apply in_elt_inv in Member as [->|Member]; [unfold x, y; now rewrite touches_u, touches_v|].
      destruct (touches G x (edge en)) eqn:Tx, (touches G y (edge en)) eqn:Ty; try easy; simpl;
        now rewrite (flag_set _ en).
    Qed.

    Lemma game_step g : In g (games (early h)) ->
      reached (or_zero (game_potential h g)) L (fun t =>
        game_potential (next t) (continued (if_early h (Build_entry e m t)) g)).
    Proof.
      intros Member. pose proof (edge_allowed g Member) as May.
      pose proof (Loopless _ (game_edge h g Tracked Member)) as Ends.
      pose proof (games_listed _ Tracked g Member) as Listed. unfold game_potential in *.
      cbn [continued own].
      set (x := u G (edge (own g))) in *. set (y := v G (edge (own g))) in *. cbv zeta in May.
      set (p := end_position h g x) in *. set (q := end_position h g y) in *.
      apply (reached_ext (or_zero (of_edge C p q)) _
               (fun t => of_edge C (end_moved R C (contact_of G e x p) t p)
                 (end_moved R C (contact_of G e y q) t q))); [|easy|].
      2: { intros t.
           f_equal; apply
             (position_extended R C G first_kind _ false h _ _ _ (Build_entry e m t)). }
      assert (Cases : (contact_of G e x p, contact_of G e y q) = (Apart, Apart)
                      \/ In (contact_of G e x p, contact_of G e y q) contacts).
      { unfold contact_of.
        destruct (is_touched p), (is_touched q), (Nat.eqb_spec (u G e) x), (Nat.eqb_spec (u G e) y),
          (Nat.eqb_spec (v G e) x), (Nat.eqb_spec (v G e) y); simpl; auto 8; congruence. }
      destruct Cases as [[= -> ->]|Contact]; [now apply standing_still|].
      replace L with (turns R (idle C) plain a b) by (unfold L, plain; now case m).
      apply (edge_move Accepted); auto; try apply position_lies_at.
      apply move_offered. unfold plain. pose proof (proj1 (proj2 Allowed)) as Move. revert Move.
      case m; simpl; auto.
    Qed.

    Lemma new_game t : possible L t -> late h = None -> joins t = true ->
      at_most 0 (game_potential (next t) (Build_game [] (Build_entry e m t) (early h))) = true.
    Proof.
      intros Possible Phase Joins. generalize own_move_offered Possible. unfold L, a, b, whole.
      rewrite Phase. intros Offer Turn.
      assert (Early : forall x, is_early (vertex_position h x) = true)
        by (intros; unfold is_early; simpl; now rewrite Phase).
      rewrite <- (edge_start Accepted _ _ m t (vertices_listed _ Tracked (u G e))
        (vertices_listed _ Tracked (v G e))); auto.
      unfold game_potential, Logs.end_position, Logs.vertex_position, position_in, as_end,
        may_get_second, next, extended, if_early.
      rewrite Phase. cbn -[Nat.min vertex_cap of_edge at_most degree second_may_come].
      rewrite !Nat.eqb_refl, (proj2 (Nat.eqb_neq _ _) (Loopless e (proj1 Allowed))), !app_nil_r.
      change (degree G [] _) with O. unfold vertex_cap. do 3 f_equal; lia.
    Qed.

    Lemma games_next t : games (early (next t)) =
      (if late h then [] else if joins t then [Build_game [] (Build_entry e m t) (early h)] else [])
      ++ map (continued (if_early h (Build_entry e m t))) (games (early h)).
    Proof.
      unfold next, extended, if_early. destruct (late h); [|easy]. simpl.
      rewrite <- (map_id (games _)) at 1.
      apply map_ext. now intros [].
    Qed.

    Theorem potential_rises :
      potential h + when (is_marked m) (unit C) <= E L (fun t => potential (next t)).
    Proof.
      assert (Vertices :
        sum (fun x => or_zero (vertex_potential h x)) (vertices G) + sum fee_paid (vertices G)
                         <= E L (fun t =>
                           sum (fun x => or_zero (vertex_potential (next t) x)) (vertices G))).
      { rewrite E_sum, <- sum_add. apply sum_le. intros x _. apply vertex_step. }
      assert (Edges : sum (fun g => or_zero (game_potential h g)) (games (early h))
                      <= E L (fun t => sum (fun g => or_zero (game_potential (next t) g))
                        (games (early (next t))))).
      { rewrite (sum_le _ _ _ (fun g Member => proj1 (game_step g Member))), <- E_sum.
        apply (E_le L (possible L)); [now apply (always_intro _ _ _ Lottery)|]. intros t Possible.
        rewrite games_next, sum_app, sum_map. pose proof (new_game t Possible) as New.
        rewrite at_most_iff in New.
        destruct (late h); [|destruct (joins t); [destruct New; try easy|]]; cbn [sum]; lra. }
      pose proof fees_paid. unfold potential. rewrite E_add. lra.
    Qed.

    Lemma states_become t x :
      possible L t -> becomes R C (state_in (whole h) x) (state_in (whole (next t)) x).
    Proof.
      intros (Hu & Hv & _)%(turn_facts Accepted _ _ _ _ own_move_offered). unfold next.
      rewrite whole_extended. simpl.
      destruct (Nat.eqb_spec (u G e) x) as [<-|]; [easy|].
      destruct (Nat.eqb_spec (v G e) x) as [<-|]; [easy|].
      apply becomes_refl, Tracked.
    Qed.

    Lemma early_is_whole t : late h = None -> early h = whole h /\ early (next t) = whole (next t).
    Proof. unfold whole, next, extended, if_early. now intros ->. Qed.
    Lemma early_is_over t : late h <> None -> early (next t) = early h.
    Proof. unfold next, extended, if_early. now destruct (late h). Qed.

    Theorem stays_tracked t : possible L t -> tracked (next t).
    Proof.
      intros Possible. pose proof (fun x => states_become t x Possible) as Becomes.
      assert (Range : among_states (whole (next t))).
      { intros x. rewrite (stays_on_side _ _ (Becomes x)). split; [apply Becomes|apply Tracked]. }
      assert (Phases : late h = None \/ late h <> None)
        by (destruct (late h); [now right|now left]).
      split; [easy| | | | |].
      - destruct Phases as [[_ ->]%(early_is_whole t)| ->%(early_is_over t)]; [easy|apply Tracked].
      - simpl. unfold if_early.
        destruct (late h); [|intros en [<-|]; [apply Allowed|]]; now apply Tracked.
      - intros x. now apply vertex_step.
      - intros g. rewrite games_next.
        intros [New|(old & <- & Member)%in_map_iff]%in_app_or; [|now apply game_step].
        destruct (late h) eqn:Phase, (joins t) eqn:Joins; try easy. destruct New as [<-|[]].
        now apply (at_most_iff 0), new_game.
      - intros Seconds. pose proof (samples_covered _ Tracked Seconds) as Old.
        destruct Phases as [[Before After]%(early_is_whole t)| ->%(early_is_over t)]; [|easy].
        rewrite After. rewrite Before in Old. intros en Member Samples.
        unfold next in Member. rewrite whole_extended in Member. destruct Member as [<-|Member].
        + unfold next. rewrite whole_extended. simpl.
          rewrite !Nat.eqb_refl, (proj2 (Nat.eqb_neq _ _) (Loopless e (proj1 Allowed))).
          now apply (turn_facts Accepted _ _ _ _ own_move_offered Possible).
        + rewrite (Old en Member Samples). apply Qplus_le_compat; now apply Becomes.
    Qed.

    Lemma still_awaits t f : possible L t -> late h = None -> awaits (early h) f ->
      awaits (early (next t)) f.
    Proof.
      intros Possible [-> ->]%(early_is_whole t) [(en & Member & Flags)|Idle]; [left|right].
      - exists en. unfold next. rewrite whole_extended. simpl. auto.
      - pose proof (states_become t (u G f) Possible) as Hu.
        pose proof (states_become t (v G f) Possible) as Hv.
        apply (stays_idle _ _ Hv); [apply Hu|]. apply (stays_idle _ _ Hu); [apply Tracked|easy].
    Qed.
  End OneMove.
End Games.
Arguments potential : clear implicits.
Arguments tracked : clear implicits.
Arguments awaits : clear implicits.
Arguments allowed : clear implicits.
