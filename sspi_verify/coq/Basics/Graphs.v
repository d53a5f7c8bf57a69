(** Matchings, and sums over the vertices of a graph. *)
From SSPI Require Export Statements.Matchings Basics.Sums.

Lemma market_loopless buyers G : is_market buyers G -> loopless G.
Proof. intros Market e ?%Market. lia. Qed.

Section Graph.
  Variable G : graph.
  Notation touches := (touches G).
  Notation matched := (matched G).
  Notation ends_free := (ends_free G).
  Notation is_matching := (is_matching G).

  Lemma in_edges e : In e (edges G) <-> (e < edge_count G)%nat.
  Proof. apply in_range. Qed.
  Lemma in_edges_of b e : In e (edges_of G b) <-> In e (edges G) /\ buyer G e = b.
  Proof. unfold edges_of. now rewrite filter_In, Nat.eqb_eq. Qed.

  Lemma touches_iff x e : touches x e = true <-> u G e = x \/ v G e = x.
  Proof. unfold Matchings.touches. now rewrite orb_true_iff, !Nat.eqb_eq. Qed.
  Lemma touches_u e : touches (u G e) e = true.
  Proof. apply touches_iff. auto. Qed.
  Lemma touches_v e : touches (v G e) e = true.
  Proof. apply touches_iff. auto. Qed.
  Lemma in_ends x e : In x (ends G e) <-> touches x e = true.
  Proof. rewrite touches_iff. simpl. tauto. Qed.

  Lemma matched_iff M x : matched M x = true <-> exists e, In e M /\ touches x e = true.
  Proof. apply existsb_exists. Qed.
  Lemma matched_by M x e : In e M -> touches x e = true -> matched M x = true.
  Proof. intros. apply matched_iff. eauto. Qed.

  Lemma ends_free_iff M e : ends_free M e = true <-> forall x, touches x e = true ->
    matched M x = false.
  Proof.
    unfold Matchings.ends_free. rewrite andb_true_iff, !negb_true_iff. setoid_rewrite touches_iff.
    split; [now intros [] x [<-|<-]|auto].
  Qed.

  Definition meets (M : list nat) (e : nat) : Prop :=
    exists x f, touches x e = true /\ In f M /\ touches x f = true.

  Lemma not_free_iff M e : ends_free M e = false <-> meets M e.
  Proof.
    unfold Matchings.ends_free, meets. rewrite andb_false_iff, !negb_false_iff, !matched_iff. split.
    - intros [(f & ? & ?)|(f & ? & ?)]; eauto 6 using touches_u, touches_v.
    - intros (x & f & [<-|<-]%touches_iff & ? & ?); eauto.
  Qed.
  Lemma meets_member M e : In e M -> meets M e.
  Proof. exists (u G e), e. auto using touches_u. Qed.
  Lemma meets_incl M N e : incl M N -> meets M e -> meets N e.
  Proof. intros Sub (x & f & ? & ?%Sub & ?). now exists x, f. Qed.

  (** * Matchings *)

  Lemma matching_nil : is_matching [].
  Proof. split; [easy|constructor]. Qed.

  Lemma matching_unique M x e f : is_matching M -> In e M -> In f M ->
    touches x e = true -> touches x f = true -> e = f.
  Proof. intros [_ [_ Disjoint]%NoDup_flat_map_inv] He Hf Te%in_ends Tf%in_ends. eauto. Qed.

  Lemma matching_distinct M : is_matching M -> NoDup M.
  Proof.
    intros [_ Ends]. induction M as [|e M IH]; constructor; cbn [flat_map] in Ends;
      apply NoDup_app in Ends as (_ & Rest & Apart); [|auto].
    intros Member. apply (Apart (u G e)); [now left|]. apply in_flat_map. exists e. simpl. auto.
  Qed.

  Lemma matching_subset M N : is_matching M -> NoDup N -> incl N M -> is_matching N.
  Proof.
    intros [Edges [Each Disjoint]%NoDup_flat_map_inv] Distinct Sub.
    split; [eauto using incl_tran|]. apply NoDup_flat_map; eauto.
  Qed.

  Lemma matching_filter p M : is_matching M -> is_matching (filter p M).
  Proof.
    intros. apply (matching_subset M); auto using NoDup_filter, matching_distinct, incl_filter.
  Qed.

  Hypothesis Loopless : loopless G.

  Lemma matching_snoc M e : is_matching M -> In e (edges G) -> ends_free M e = true ->
    is_matching (M ++ [e]).
  Proof.
    intros [Edges Ends] Edge Free. split; [now apply incl_app, incl_cons|].
    rewrite flat_map_app, NoDup_app. cbn [flat_map]. rewrite app_nil_r. repeat split; [easy| |].
    - apply Loopless in Edge. repeat constructor; simpl; intuition.
    - intros x (f & Member & Tf%in_ends)%in_flat_map Te%in_ends.
      now rewrite (proj2 (not_free_iff M e)) in Free by now exists x, f.
  Qed.

  (** First come, first served gives a maximal matching of the edges that come. *)
  Lemma first_come_matching l : incl l (edges G) -> is_matching (first_come ends_free l).
  Proof. intros Edges. apply first_come_invariant; auto using matching_nil, matching_snoc. Qed.

  Lemma first_come_maximal l e : In e l -> meets (first_come ends_free l) e.
  Proof.
    intros [Taken|(taken & Sub & Meets%not_free_iff)]%(first_come_cases ends_free);
      eauto using meets_member, meets_incl.
  Qed.

  Lemma first_come_takes_matching M : is_matching M -> first_come ends_free M = M.
  Proof.
    induction M as [|e M IH] using rev_ind; intros Matching; [easy|].
    destruct (proj1 (NoDup_snoc _ _) (matching_distinct _ Matching)) as [Distinct Fresh].
    rewrite first_come_snoc, IH by (apply (matching_subset _ _ Matching); auto with datatypes).
    destruct (ends_free M e) eqn:Free; [easy|].
    apply not_free_iff in Free as (x & f & Te & Member & Tf).
    rewrite (matching_unique _ x e f Matching) in Fresh; auto with datatypes. easy.
  Qed.

  (** * Vertex covers *)

  (** A matching has no more edges than a vertex cover has vertices. *)
  Lemma matching_le_cover M spots : is_matching M ->
    (forall e, In e M -> exists x, In x spots /\ touches x e = true) -> count M <= count spots.
  Proof.
    intros Matching Covers. set (spot e := if member spots (u G e) then u G e else v G e).
    assert (End : forall e, touches (spot e) e = true).
    { intros e. unfold spot. destruct member; auto using touches_u, touches_v. }
    apply (sum_charge spot (fun x => x)); [|easy|].
    - apply NoDup_map_on; [now apply matching_distinct|]. intros e f He Hf Same.
      apply (matching_unique M (spot e)); auto. now rewrite Same.
    - intros e (x & Spot & Touches%touches_iff)%Covers. exists (spot e). split; [|easy].
      unfold spot. destruct (memberP spots (u G e)); intuition congruence.
  Qed.

  Definition vertices : list nat := nodup Nat.eq_dec (flat_map (ends G) (edges G)).

  Lemma in_vertices x e : In e (edges G) -> touches x e = true -> In x vertices.
  Proof. intros Edge Touches%in_ends. apply nodup_In, in_flat_map. eauto. Qed.

  Lemma sum_at_ends e g : In e (edges G) ->
    sum (fun x => when (touches x e) (g x)) vertices == g (u G e) + g (v G e).
  Proof.
    intros Edge. rewrite <- !(sum_at g vertices), <- sum_add;
      eauto using in_vertices, touches_u, touches_v, NoDup_nodup; try apply NoDup_nodup.
    apply sum_ext. intros x _. apply Loopless in Edge. unfold Matchings.touches.
    destruct (Nat.eqb_spec (u G e) x), (Nat.eqb_spec (v G e) x); simpl; (lra || congruence).
  Qed.

  Lemma sum_over_matching M g : is_matching M ->
    sum (fun x => when (matched M x) (g x)) vertices == sum (fun e => g (u G e) + g (v G e)) M.
  Proof.
    intros Matching. symmetry.
    erewrite sum_ext by (intros e ?%Matching; symmetry; now apply sum_at_ends).
    rewrite sum_exchange. apply sum_ext. intros x _. destruct (matched M x) eqn:Matched.
    - apply matched_iff in Matched as (e & Member & Touches).
      rewrite (sum_single _ _ e), Touches; auto using matching_distinct; [easy|].
      intros f Hf Other. destruct (touches x f) eqn:?; [|easy]. destruct Other.
      now apply (matching_unique M x).
    - apply sum_zero. intros e Member. now rewrite (proj1 (existsb_false _ _) Matched).
  Qed.
End Graph.
