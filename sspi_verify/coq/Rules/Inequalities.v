(** What an accepted certificate guarantees, as the games use it. *)
From SSPI Require Export Rules.Checker.

Lemma is_probability_iff p : is_probability p = true <-> 0 <= p <= 1.
Proof. unfold is_probability. now rewrite andb_true_iff, !Qle_bool_iff. Qed.

Lemma check_rule_correct R : check_rule R = true -> is_rule R.
Proof.
  intros [Observes Rows]%andb_prop. split.
  - intros p Some. rewrite Some in Observes. now apply is_probability_iff.
  - intros a b. unfold row_at.
    destruct find as [r|] eqn:Found; [|split; [simpl; lra|now apply always_surely]].
    apply find_some in Found
      as [[[?%is_probability_iff ?%Qeq_bool_iff]%andb_prop Odds]%(all Rows)%andb_prop _].
    repeat split; try easy. now apply Qle_bool_iff, (all Odds (p, a0)).
Qed.

Lemma at_most_iff x y : at_most x y = true <-> y <> None /\ x <= or_zero y.
Proof. destruct y; simpl; rewrite ?Qle_bool_iff; intuition congruence. Qed.

Lemma is_state_iff C s : is_state C s = true <-> In s (all_states C).
Proof.
  unfold is_state. rewrite existsb_exists. setoid_rewrite same_state_iff. firstorder congruence.
Qed.

Section Accepted.
  Context {R : rule} {C : certificate} {kinds : list kind} (Accepted : check R C kinds = true).
  Notation turns := (turns R (idle C)).

  Definition offered (m : move) (a b : state) : Prop :=
    In m (moves R) /\ In a (all_states C) /\ In b (all_states C) /\
    adjacent (side a) (side b) = true.

  Lemma offered_choice m a b : offered m a b -> In (choice_at R C m a b) (all_choices R C).
  Proof.
    intros (Move & Ha & Hb & Adjacent). apply in_flat_map. exists m. split; [easy|].
    apply in_map_iff. exists (a, b). split; [easy|]. apply filter_In. auto using in_prod.
  Qed.

  Ltac parts_of_check :=
    pose proof Accepted as Parts; unfold check in Parts; rewrite !andb_true_iff in Parts;
    destruct Parts as [[[[[[[Rule Unit] Half] Weights] Firsts] Choices] Vertices] Edges].

  Lemma accepted_rule : is_rule R.
  Proof. parts_of_check. now apply check_rule_correct. Qed.
  Lemma unit_positive : 0 < unit C.
  Proof.
    parts_of_check. apply negb_true_iff, not_true_iff_false in Unit. rewrite Qle_bool_iff in Unit.
    lra.
  Qed.
  Lemma half_nonneg : 0 <= half C.
  Proof. parts_of_check. now apply Qle_bool_iff. Qed.
  Lemma cover_weight_nonneg s : In s (all_states C) -> 0 <= cover_weight C s.
  Proof. parts_of_check. now intros ?%(all Weights)%Qle_bool_iff. Qed.
  Lemma first_positions k : In k kinds ->
    In (k, O) (all_states C) /\ at_most 0 (of_vertex C (first_position (k, O))) = true.
  Proof. parts_of_check. now intros [?%is_state_iff ?]%(all Firsts)%andb_prop. Qed.

  (** * Moves *)

  Lemma fees_add_up m a b :
    offered m a b -> when (is_marked m) (unit C) <= fee C m a b + fee C m b a.
  Proof.
    parts_of_check.
    now intros [[?%Qle_bool_iff _]%andb_prop _]%offered_choice%(all Choices)%andb_prop.
  Qed.

  Record becomes (s s' : state) : Prop := {
    stays_listed : In s' (all_states C);
    stays_on_side : side s' = side s;
    weight_rises : has_seconds R = true -> cover_weight C s <= cover_weight C s';
    stays_idle : forall r, In r (all_states C) ->
      (idle C s r = true -> idle C s' r = true) /\ (idle C r s = true -> idle C r s' = true) }.

  Lemma becomes_refl s : In s (all_states C) -> becomes s s.
  Proof. now split. Qed.

  Lemma may_become_correct s s' : may_become R C s s' = true -> becomes s s'.
  Proof.
    unfold may_become. rewrite !andb_true_iff. intros [[[Listed Side] Rises] Idle]. split.
    - now apply is_state_iff.
    - now apply internal_kind_dec_bl.
    - intros Seconds. rewrite Seconds in Rises. now apply Qle_bool_iff.
    - intros r [Left Right]%(all Idle)%andb_prop. split; intros Was; now rewrite Was in *.
  Qed.

  Lemma turn_facts m a b t : offered m a b -> possible (turns m a b) t ->
    becomes a (new_u t) /\ becomes b (new_v t) /\
    (has_seconds R = true -> samples t = true ->
      unit C <= cover_weight C (new_u t) + cover_weight C (new_v t)).
  Proof.
    parts_of_check.
    intros [[_ Turns]%andb_prop _]%offered_choice%(all Choices)%andb_prop
      Turn%possible_tidy%(all Turns).
    rewrite !andb_true_iff in Turn.
    destruct Turn as [[?%may_become_correct ?%may_become_correct] Covers].
    do 2 (split; [easy|]). intros Seconds Samples. rewrite Seconds, Samples in Covers.
    now apply Qle_bool_iff.
  Qed.

  (** * The game of a vertex *)

  Lemma vertex_checked p : of_vertex C p <> None ->
    check_vertex R C (all_choices R C) (p, p, or_zero (of_vertex C p)) = true.
  Proof.
    parts_of_check. destruct (of_vertex C p) eqn:Found; [intros _|easy].
    now apply (all Vertices), lookup_entry.
  Qed.

  Lemma vertex_move p m a b c : of_vertex C p <> None -> offered m a b -> is_apart c = false ->
    lies_at c a b p = true -> vertex_may C m a b p = true ->
    reached (or_zero (of_vertex C p) + fee_at C c m a b p) (turns m a b) (fun t =>
      of_vertex C (vertex_moved R C m c t p)).
  Proof.
    intros [Moves _]%vertex_checked%andb_prop Offered%offered_choice%(all Moves) Contact Lies May.
    assert (Member : In c [AtU; AtV]) by (destruct c; simpl; (easy || auto)).
    apply (all Offered) in Member. rewrite Lies, May in Member. now apply reaches_correct.
  Qed.

  Lemma vertex_stop p : of_vertex C p <> None ->
    (if is_early p then at_most (or_zero (of_vertex C p)) (of_vertex C (crossed p))
     else vertex_ends C p (or_zero (of_vertex C p))) = true.
  Proof. now intros [_ ?]%vertex_checked%andb_prop. Qed.

  (** * The game of an edge *)

  Lemma edge_checked p q : of_edge C p q <> None ->
    check_edge R C (all_choices R C) (p, q, or_zero (of_edge C p q)) = true.
  Proof.
    parts_of_check. destruct (of_edge C p q) eqn:Found; [intros _|easy].
    now apply (all Edges), lookup_entry.
  Qed.

  Lemma edge_move p q m a b c c' : of_edge C p q <> None -> offered m a b -> In (c, c') contacts ->
    lies_at c a b p = true -> lies_at c' a b q = true -> edge_may C m a b c c' p q = true ->
    reached (or_zero (of_edge C p q)) (turns m a b) (fun t =>
      of_edge C (end_moved R C c t p) (end_moved R C c' t q)).
  Proof.
    intros [Moves _]%edge_checked%andb_prop Offered%offered_choice%(all Moves) Member%(all Offered)
      Lies Lies' May.
    rewrite Lies, Lies', May in Member. now apply reaches_correct.
  Qed.

  Lemma edge_stop p q : of_edge C p q <> None ->
    (if is_early p then at_most (or_zero (of_edge C p q)) (of_edge C (crossed p) (crossed q))
     else edge_ends C p q (or_zero (of_edge C p q))) = true.
  Proof. now intros [_ ?]%edge_checked%andb_prop. Qed.

  Lemma edge_start p q m t : of_vertex C p <> None -> of_vertex C q <> None -> is_early p = true ->
    is_early q = true ->
    offered m (early_state p) (early_state q) ->
      possible (turns m (early_state p) (early_state q)) t -> joins t = true ->
    at_most 0 (of_edge C (as_end C p (new_u t)) (as_end C q (new_v t))) = true.
  Proof.
    parts_of_check.
    intros Hp Hq Ep Eq
      [_ Starts]%offered_choice%(all Choices)%andb_prop Turn%possible_tidy%(all Starts) Joins.
    rewrite Joins in Turn. apply (all Turn (p, q)).
    assert (Listed : forall r, of_vertex C r <> None ->
      In r (map (fun entry => fst (fst entry)) (entries (vertex_potentials C)))).
    { intros r. destruct (of_vertex C r) as [x|] eqn:Found; [intros _|easy]. apply in_map_iff.
      exists (r, r, x). auto using lookup_entry. }
    apply in_prod; apply filter_In; rewrite andb_true_iff, same_state_iff; auto.
  Qed.
End Accepted.
Arguments offered : clear implicits.
Arguments becomes : clear implicits.
