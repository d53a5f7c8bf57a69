(** Graphic matroids have a 2-partition, and so the factor 4. *)
From SSPI Require Export Paper.Spots Basics.Graphs.

Section Graphic.
  Variable G : graph.
  Notation degree subset x := (count_occ Nat.eq_dec (flat_map (ends G) subset) x).

  Lemma degree_split front e back x :
    degree (front ++ e :: back) x
      = (count_occ Nat.eq_dec (ends G e) x + degree (front ++ back) x)%nat.
  Proof. rewrite !flat_map_app. cbn [flat_map]. rewrite !count_occ_app. lia. Qed.

  Lemma degree_zero subset x : degree subset x = O <-> forall e, In e subset -> ~ In x (ends G e).
  Proof. rewrite <- count_occ_not_In, in_flat_map. firstorder. Qed.

  (** Plucking leaves shows that a forest has at least as many vertices as edges. *)
  Lemma forest_has_vertices set : is_forest G set ->
    forall subset, NoDup subset -> incl subset set ->
      (length subset <= length (all_spots (ends G) subset))%nat.
  Proof.
    intros [_ Leaves] subset. remember (length subset) as k eqn:Length. revert subset Length.
    induction k as [|k IH]; intros subset Length Distinct Sub; [lia|].
    destruct (Leaves subset) as (leaf & Degree); [now intros ->|easy..|].
    assert (In leaf (flat_map (ends G) subset))
      as (e & (front & back & ->)%in_split & End)%in_flat_map
      by (apply (count_occ_In Nat.eq_dec); lia).
    rewrite degree_split in Degree. pose proof (proj1 (count_occ_In Nat.eq_dec _ _) End).
    assert (Alone : degree (front ++ back) leaf = O) by lia. rewrite degree_zero in Alone.
    assert (Rest : incl (front ++ back) (front ++ e :: back)) by auto with datatypes.
    transitivity (length (leaf :: all_spots (ends G) (front ++ back))).
    - apply le_n_S, IH;
        [rewrite app_length in *; simpl in *; lia
        |now apply NoDup_remove_1 in Distinct
        |eauto using incl_tran].
    - apply NoDup_incl_length;
        [constructor; [now intros (f & ?%Alone & ?)%in_all_spots|apply NoDup_nodup]|].
      intros x [<-|(f & ?%Rest & ?)%in_all_spots]; apply in_all_spots; eauto using in_elt.
  Qed.

  Lemma forest_has_no_loop set e : is_forest G set -> In e set -> u G e <> v G e.
  Proof.
    intros [_ Leaves] Member Loop.
    destruct (Leaves [e]) as (leaf & Degree); [easy|now repeat constructor|now intros f [<-|[]]|].
    simpl in Degree. rewrite Loop in Degree. now destruct Nat.eq_dec.
  Qed.

  Definition tail_of (up : bool) (e : nat) : nat :=
    (if up then Nat.min else Nat.max) (u G e) (v G e).
  Definition comes_first (up : bool) (x y : nat) : Prop :=
    if up then (x <= y)%nat else (y <= x)%nat.

  Lemma first_tail up subset : subset <> [] ->
    exists e, In e subset /\ forall f, In f subset -> comes_first up (tail_of up e) (tail_of up f).
  Proof.
    generalize (tail_of up) as tail. intros tail.
    induction subset as [|g [|h rest] IH]; intros Nonempty; [easy| |].
    - exists g. split; [now left|]. intros f [<-|[]]. now destruct up; simpl.
    - destruct IH as (e & Member & First); [easy|].
      assert (comes_first up (tail e) (tail g) \/ comes_first up (tail g) (tail e)) as [Old|New]
        by (destruct up; simpl; lia).
      + exists e. split; [now right|]. intros f [<-|]; auto.
      + exists g. split; [now left|]. intros f [<-|?%First]; destruct up; simpl in *; lia.
  Qed.

  (** Among edges with different tails, the tail that comes first is a leaf. *)
  Lemma outgoing_edges_are_a_forest up set :
    one_per_part (edge_count G)
      (fun e => if u G e =? v G e then None else Some (tail_of up e)) set ->
    is_forest G set.
  Proof.
    intros Picks. split; [now apply one_per_part_set in Picks|].
    destruct Picks as (_ & Inside & Apart).
    assert (NoLoop : forall e, In e set -> (u G e =? v G e) = false).
    { intros e Member. apply not_true_iff_false. intros Loop. apply Inside, in_map_iff. exists e.
      now rewrite Loop. }
    intros subset (e & Member & First)%(first_tail up) Distinct Sub. exists (tail_of up e).
    destruct (in_split _ _ Member) as (front & back & ->).
    rewrite degree_split, (proj2 (degree_zero _ _)).
    - apply Sub, NoLoop, Nat.eqb_neq in Member. unfold tail_of. simpl.
      destruct up; repeat destruct Nat.eq_dec; lia.
    - intros f Other End.
      assert (Hf : In f (front ++ e :: back)) by (rewrite in_app_iff in *; simpl; tauto).
      apply NoDup_remove_2 in Distinct. rewrite (NoDup_map_injective _ _ f e Apart) in Other; auto.
      rewrite !NoLoop by auto. f_equal. apply First in Hf. unfold tail_of in *.
      destruct up; simpl in *; lia.
  Qed.
End Graphic.

Theorem graphic_factor : graphic_has_factor 4.
Proof.
  intros G. apply (factor_by_spots _ _ (ends G) 2); [easy| |].
  - eapply always_image; [apply always_coin; lra|]. intros up _. apply outgoing_edges_are_a_forest.
  - intros set Forest. split; [apply Forest|]. split; [now apply forest_has_vertices|].
    intros e x NoLoop%(forest_has_no_loop G set e Forest)%Nat.eqb_neq End.
    unfold outgoing_edges, in_part. rewrite E_image, E_coin, NoLoop.
    destruct (Nat.eqb_spec (Nat.min (u G e) (v G e)) x), (Nat.eqb_spec (Nat.max (u G e) (v G e)) x);
      try easy.
    simpl in End. lia.
Qed.
