(** The single choice, α-partitions and Theorem 5.1 of Caramanis et al. (SODA 2022, Section 5). *)
From SSPI Require Export Statements.Online.

(** The label of each element's part. An element with no label is in no part, and is never taken. *)
Definition parts := nat -> option nat.

(** One outcome of a partition's coins: the elements that it observes, and the parts that it draws
    once it has seen their weights. *)
Record partitioning := { watched : list nat; draw : list number -> parts }.
Definition parts_on (how : partitioning) (w : weights) : parts := draw how (map w (watched how)).

Section Partitions.
  Variable n : nat.

  Definition in_part (part : parts) (label e : nat) : bool :=
    match part e with Some own => own =? label | None => false end.
  Definition members (part : parts) (label : nat) : list nat :=
    filter (in_part part label) (seq 0 n).
  Definition labels (part : parts) : list nat :=
    nodup Nat.eq_dec
      (flat_map (fun e => match part e with Some l => [l] | None => [] end) (seq 0 n)).

  (** The independent sets of the partition matroid, and the largest weight that one has. *)
  Definition one_per_part (part : parts) (set : list nat) : Prop :=
    incl set (seq 0 n) /\ ~ In None (map part set) /\ NoDup (map part set).
  Definition largest (w : weights) (set : list nat) : Q :=
    fold_right Qmax 0 (map (fun e => value (w e)) set).
  Definition best_pick (part : parts) (w : weights) : Q :=
    sum (fun label => largest w (members part label)) (labels part).

  (** Definition 5.1. The family need not be a matroid, as Remark 5.1 says. *)
  Record is_partition (family : list nat -> Prop) (alpha : Q) (L : lottery partitioning) : Prop := {
    watched_in_no_part : always L (fun how =>
      forall seen e, In e (watched how) -> draw how seen e = None);
    picks_are_feasible : always L (fun how =>
      forall seen set, one_per_part (draw how seen) set -> family set);
    keeps_its_share : forall (w : weights) set, length w = n -> valid_numbers w -> family set ->
      weight w set <= alpha * E L (fun how => best_pick (parts_on how w) w) }.

  (** In each part, take the first reward that beats all of the part's samples. *)
  Definition first_above (part : parts) (sample : weights) : decision := fun _ taken e reward =>
    match part e with
    | Some label => forallb (fun f => beats reward (sample f)) (members part label)
                    && negb (existsb (in_part part label) taken)
    | None => false
    end.

  (** The policy of Theorem 5.1 draws the parts on the samples. *)
  Definition partition_policy (L : lottery partitioning) : single_sample :=
    how <- L;; surely (fun sample => first_above (parts_on how sample) sample).

  (** The single choice has one part. *)
  Definition at_most_one (set : list nat) : Prop := incl set (seq 0 n) /\ (length set <= 1)%nat.
  Definition largest_sample : single_sample := surely (first_above (fun _ => Some O)).
End Partitions.

(** * The claims *)

Definition single_choice_has_factor (c : Q) : Prop :=
  forall n, competitive (selection n (at_most_one n)) (online (largest_sample n)) c.

(** Every α-partition gives the factor c α. *)
Definition partitions_have_factor (c : Q) : Prop :=
  forall n family alpha L, 0 <= alpha -> is_partition n family alpha L ->
    competitive (selection n family) (online (partition_policy n L)) (c * alpha).
