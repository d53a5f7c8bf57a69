(** The matroids in Table 1 of Caramanis et al. (SODA 2022), each with an α-partition.

    The paper gives the factors, and cites Korula and Pál (2009) and Soto (2013) for the rest. *)
From SSPI Require Export Statements.Partitions Statements.Matchings.

(** None of these partitions observes an element. *)
Definition unwatched (L : lottery parts) : lottery partitioning :=
  part <- L;; surely {| watched := []; draw := fun _ => part |}.
Definition partition_has_factor (n : nat) (family : list nat -> Prop) (L : lottery parts) (c : Q) :=
  competitive (selection n family) (online (partition_policy n (unwatched L))) c.

(** * Graphic matroids *)

(** A set of edges is a forest if each nonempty subset has a leaf. A loop adds 2 to a degree. *)
Definition is_forest (G : graph) (set : list nat) : Prop :=
  is_set (edge_count G) set /\
  forall subset, subset <> [] -> NoDup subset -> incl subset set ->
    exists leaf, count_occ Nat.eq_dec (flat_map (ends G) subset) leaf = 1%nat.

(** One coin directs all edges up, or all down. Each vertex's outgoing edges are a part. *)
Definition outgoing_edges (G : graph) : lottery parts :=
  up <- coin (1 # 2);;
  surely (fun e => if u G e =? v G e then None
                   else Some ((if up : bool then Nat.min else Nat.max) (u G e) (v G e))).

Definition graphic_has_factor (c : Q) : Prop :=
  forall G, partition_has_factor (edge_count G) (is_forest G) (outgoing_edges G) c.

(** * Column-sparse linear matroids, over the rationals *)

Record matrix := { rows : nat; columns : nat; entry : nat -> nat -> Q (* by row and column *) }.
Definition is_nonzero (M : matrix) (column row : nat) : bool :=
  negb (Qeq_bool (entry M row column) 0).
Definition is_sparse (k : nat) (M : matrix) : Prop :=
  forall e, (e < columns M -> length (filter (is_nonzero M e) (seq 0 (rows M))) <= k)%nat.

Definition linearly_independent (M : matrix) (set : list nat) : Prop :=
  is_set (columns M) set /\
  forall coefficient : nat -> Q,
    (forall row, (row < rows M)%nat -> sum (fun e => coefficient e * entry M row e) set == 0) ->
    forall e, In e set -> coefficient e == 0.

(** The rows are shuffled. The columns with the same first nonzero row are a part. *)
Definition first_rows (M : matrix) : lottery parts :=
  order <- uniform (orders (rows M));; surely (fun e => find (is_nonzero M e) order).

(** The factor is c k. *)
Definition column_sparse_has_factor (c : Q) : Prop :=
  forall k M, is_sparse k M ->
    partition_has_factor (columns M) (linearly_independent M) (first_rows M)
                         (c * inject_Z (Z.of_nat k)).

(** * Matroids with a given cover

    The last two rows rest on Edmonds' theorem on covering a matroid by independent sets, and on a
    simple co-graphic matroid having a density of at most 3. Neither is proved here: the cover is a
    hypothesis, and "co-graphic" and "density" are not defined. [family] says which sets are
    independent. *)

Record is_matroid (n : nat) (family : list nat -> Prop) : Prop := {
  independent_is_set : forall set, family set -> is_set n set;
  subsets_independent : forall set subset,
    family set -> NoDup subset -> incl subset set -> family subset;
  exchange : forall small large,
    family small -> family large -> (length small < length large)%nat ->
    exists e, In e large /\ family (e :: small) }.

Definition parallel (family : list nat -> Prop) (e f : nat) : Prop :=
  family [e] /\ family [f] /\ ~ family [e; f].

(** Each element is represented by itself or by a parallel one. The [layers] are independent sets,
    and at least [times] of them hold the representative of each element that is not a loop. *)
Record cover := { representative : nat -> nat; layers : list (list nat) }.
Definition holds (layer : list nat) (e : nat) : bool := existsb (Nat.eqb e) layer.
Record is_cover (n : nat) (family : list nat -> Prop) (C : cover) (times : nat) : Prop := {
  represents : forall e, (e < n)%nat ->
    representative C e = e \/ parallel family e (representative C e);
  layers_independent : forall layer, In layer (layers C) -> family layer;
  covers : forall e, family [e] ->
    (times <= length (filter (fun layer => holds layer (representative C e)) (layers C)))%nat }.

(** One layer is drawn. The elements that one of its members represents are a part. *)
Definition random_layer (C : cover) : lottery parts :=
  layer <- uniform (layers C);;
  surely (fun e => if holds layer (representative C e) then Some (representative C e) else None).

(** With one element kept from each parallel class, a co-graphic matroid is covered by three
    independent sets. The claim is about every matroid that has such a cover. *)
Definition three_layers_have_factor (c : Q) : Prop :=
  forall n family C,
    is_matroid n family -> is_cover n family C 1 -> length (layers C) = 3%nat ->
    partition_has_factor n family (random_layer C) c.

(** A matroid of density γ = p/q has p independent sets that hold each element q times, loops
    aside. The claim is that every matroid with such a cover has the factor c γ. *)
Definition even_covers_have_factor (c : Q) : Prop :=
  forall n family C (p q : positive),
    is_matroid n family -> is_cover n family C (Pos.to_nat q) ->
    length (layers C) = Pos.to_nat p ->
    partition_has_factor n family (random_layer C) (c * (Zpos p # q)).
