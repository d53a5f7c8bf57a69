(** Each factor in Theorems.v gives a false claim if it is lowered enough. So the hypotheses can be
    met, and the theorem says something. The instances are small, and not the worst known. *)
From SSPI Require Import Statements.Transversal Statements.Matroids Statements.Secretaries.
From SSPI Require Import Basics.Examples Paper.InEachPart.

(** Refute [Competitive] on the instance with these values, where the prophet takes [set].
    It remains to show that [set] is feasible. *)
Ltac refute Competitive pairs set :=
  refine (refuted _ _ pairs set _ _ _ Competitive); [|by_computing].
Ltac is_a_set := split; [now apply all_different_correct|now apply incl_by_test].

Definition one_element : list (Q * Q) := [(1001, 1000)].
Lemma sole_choice n : at_most_one (S n) [O].
Proof. split; [intros e [<-|[]]; now left|easy]. Qed.

Theorem single_choice_control : ~ single_choice_has_factor (199 # 100).
Proof. intros Factor. refute (Factor 1%nat) one_element [O]. apply sole_choice. Qed.

Theorem theorem_2_1_control : ~ algorithm1_has_factor (398 # 100).
Proof.
  intros Factor. refute (Factor path (market_loopless 2 path path_is_market)) path_values path_ends.
  apply path_ends_match.
Qed.

Theorem theorem_3_1_control : ~ algorithm3_has_factor (398 # 100).
Proof.
  intros Factor. refute (Factor _ _ path_is_market) path_values path_ends. apply path_ends_match.
Qed.

Theorem theorem_3_2_control : ~ algorithm5_has_factor (398 # 100).
Proof.
  intros Factor. refute (Factor _ _ path_is_market) path_values path_ends. apply path_ends_match.
Qed.

(** Truthfulness has no factor. Its hypotheses can be met by a lie that really loses. *)
Theorem lying_can_lose :
  let G := graph_of [(0, 1)]%nat in
  let sample := tagged [1] [0%nat] in
  let truth := tagged [2] [1%nat] in
  let lie := tagged [0] [1%nat] in
  (forall e, 0 <= value (truth e)) /\
  (forall e, In e (edges G) -> buyer G e <> O -> lie e = truth e) /\
  gain G sample truth O (mechanism G sample lie [O])
    < gain G sample truth O (mechanism G sample truth [O]).
Proof. split; [now intros [|[|e]]|]. split; [now intros e [<-|[]]|by_computing]. Qed.

Theorem theorem_3_3_control : ~ algorithm6_has_factor (398 # 100).
Proof.
  intros Factor.
  pose (likes b := nth b [[0; 1]; [0]]%nat []).
  refute (Factor 2%nat likes) [(1003, 1002); (1001, 1000)] [0; 1]%nat.
  split; [is_a_set|]. exists (fun b => 1 - b)%nat.
  split; [intros b [<-|[<-|[]]]; simpl; auto|now apply all_different_correct].
Qed.

(** Each budget has room for one item. *)
Theorem theorem_4_1_control : ~ algorithm7_has_factor (398 # 100).
Proof.
  intros Factor.
  refute (Factor _ _ (fun _ => 1005) path_is_market ltac:(easy)) path_values path_ends.
  split; [now apply incl_by_test|now apply all_different_correct].
Qed.

Theorem theorem_5_1_control : ~ partitions_have_factor (199 # 100).
Proof.
  intros Factor. refute (Factor 1%nat _ 1 _ ltac:(easy) (one_part_is_partition 1)) one_element [O].
  apply sole_choice.
Qed.

Theorem graphic_control : ~ graphic_has_factor (298 # 100).
Proof.
  intros Factor. refute (Factor path) path_values [0; 1; 2]%nat. split; [is_a_set|].
  intros subset Nonempty Distinct Sub.
  (* A subset has one to three edges, and in each case one of the four vertices is a leaf. *)
  pose proof (NoDup_incl_length Distinct Sub) as Short. apply incl_Forall_in_iff in Sub.
  destruct subset as [|e [|f [|g [|]]]]; [easy|..|simpl in Short; lia];
    repeat (apply Forall_cons_iff in Sub as [[<-|[<-|[<-|[]]]] Sub]);
    first [now exists 0%nat|now exists 1%nat|now exists 2%nat|now exists 3%nat
      |rewrite !NoDup_cons_iff in Distinct; simpl in Distinct; tauto].
Qed.

Theorem column_sparse_control : ~ column_sparse_has_factor (199 # 100).
Proof.
  intros Factor.
  (* Both columns of this invertible matrix fall into one part, so 2k = 4 is tight. *)
  pose (M := {| rows := 2; columns := 2; entry := fun row e => if row =? e then 2 else 1 |}).
  assert (Sparse : is_sparse 2 M) by (intros [|[|e]] _; now vm_compute).
  refute (Factor 2%nat M Sparse) [(1003, 1002); (1001, 1000)] [0; 1]%nat.
  split; [is_a_set|]. intros x Solves.
  pose proof (Solves 0%nat ltac:(simpl; lia)) as First.
  pose proof (Solves 1%nat ltac:(simpl; lia)) as Second. simpl in First, Second.
  intros e [<-|[<-|[]]]; lra.
Qed.

(** * Three parallel elements: the co-graphic matroid of a triangle, which has the density 3 *)

Lemma rank_one_is_matroid n : is_matroid n (at_most_one n).
Proof.
  split.
  - intros set [Elements Short]. split; [|easy].
    destruct set as [|e [|]]; [..|simpl in Short; lia]; now repeat constructor.
  - intros set subset [Elements Short] Distinct Sub. split; [eauto using incl_tran|].
    now rewrite (NoDup_incl_length Distinct Sub).
  - intros [|] [|e [|]] _ Large; try (destruct Large; simpl in *; lia). exists e. simpl. auto.
Qed.

Definition one_heavy : list (Q * Q) := [(1001, 1000); (0, 0); (0, 0)].
Definition singletons : cover := {| representative := fun e => e; layers := [[0]; [1]; [2]]%nat |}.
Lemma singletons_cover : is_cover 3 (at_most_one 3) singletons 1.
Proof.
  split; [now left| |].
  - intros layer [<-|[<-|[<-|[]]]]; (split; [now apply incl_by_test|easy]).
  - intros e [Elements _]. now destruct (Elements e (or_introl eq_refl)) as [<-|[<-|[<-|[]]]].
Qed.

Theorem cographic_given_cover_control : ~ three_layers_have_factor (599 # 100).
Proof.
  intros Factor.
  refute (Factor _ _ _ (rank_one_is_matroid 3) singletons_cover eq_refl) one_heavy [O].
  apply sole_choice.
Qed.

Theorem low_density_given_cover_control : ~ even_covers_have_factor (199 # 100).
Proof.
  intros Factor.
  refute (Factor _ _ _ 3%positive 1%positive (rank_one_is_matroid 3) singletons_cover eq_refl)
    one_heavy [O].
  apply sole_choice.
Qed.

(** * One element, and a decision that takes it, which has the factor 1 *)

Definition take_it : decision := fun _ _ _ _ => true.

Lemma weight_of_sole (w : weights) set :
  valid_numbers w -> at_most_one 1 set -> weight w set <= weight w [O].
Proof.
  intros Valid Single.
  apply sum_incl; [now apply (rank_one_is_matroid 1)|auto using numbers_nonneg|].
  intros e Member. split; [now apply Single|easy].
Qed.

Lemma takes_the_sole (taken : run) : taken [O] = [O] -> forall order, In order (orders 1) ->
  at_most_one 1 (taken order).
Proof. intros Takes order [<-|[]]. rewrite Takes. apply sole_choice. Qed.

Theorem theorem_6_1_control : ~ prophets_from_secretaries_have_factor (99 # 100).
Proof.
  intros Factor.
  pose (S := surely {| observes := fun _ => false; after_seeing := fun _ => take_it |}).
  enough (Succeeds : forall w : weights,
    length w = 1%nat -> valid_numbers w -> secretary_succeeds 1 (at_most_one 1) S 1 w).
  { refute (Factor _ _ _ _ Succeeds) one_element [O]. apply sole_choice. }
  intros w _ Valid. split; [now apply always_surely, takes_the_sole|].
  cbn [worth selection]. intros set ->%(weight_of_sole w set Valid). unfold collected, S.
  rewrite Qmult_1_l, E_image, E_surely.
  apply le_worst_order. now intros order [<-|[]].
Qed.

Theorem theorem_6_2_control : ~ secretaries_from_prophets_have_factor (199 # 100).
Proof.
  intros Factor. pose (A := surely (fun _ : weights => take_it)).
  assert (Competitive : competitive (selection 1 (at_most_one 1)) (online A) 1).
  { apply competitive_if_pointwise; [intros; now apply always_surely, takes_the_sole|].
    intros a b Valid prophet Picks. rewrite Qmult_1_l.
    apply (E_le _ _ _ _ (always_pointwise Valid)). intros w Outcome.
    apply (Qle_trans _ _ _ (weight_of_sole _ _ (valid_first (valid_sym Outcome)) (Picks w))).
    unfold ALG, collected, online, A. rewrite E_image, E_surely. apply le_worst_order.
    now intros order [<-|[]]. }
  assert (Closed : downward_closed 1 (at_most_one 1)).
  { intros set Single.
    split; [now apply (rank_one_is_matroid 1)|intros subset; now apply (rank_one_is_matroid 1)]. }
  destruct (Factor _ _ A 1 ltac:(easy) Closed Competitive (tagged [1] [0%nat]) (tagged [0] [1%nat]))
    as [_ Share];
    [now apply is_valid_correct|now intros [|[|e]]|].
  now apply (Share [O] (sole_choice 0)).
Qed.

Theorem theorem_6_2_auctions_control : ~ auction_secretary_has_factor (398 # 100).
Proof.
  intros Factor.
  pose (w := fst (numbered path_values)). pose (zeros := tagged [0; 0; 0] [3; 4; 5]%nat).
  destruct (Factor _ _ (fun _ => 1005) path_is_market ltac:(easy) w zeros) as [_ Share];
    [now apply is_valid_correct|now intros [|[|[|[|e]]]]|].
  apply (Share path_ends); [|now vm_compute].
  split; [now apply incl_by_test|now apply all_different_correct].
Qed.
