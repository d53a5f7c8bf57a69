(** A compact way to write a certificate down. Nothing here is trusted: the checker tests the
    result. *)
From SSPI Require Export Rules.Soundness.

Definition find_amount {K} (test : K -> bool) (l : list (K * Z)) : Q :=
  match find (fun entry => test (fst entry)) l with Some (_, x) => inject_Z x | None => 0 end.

Scheme Equality for move.
Scheme Equality for role.

(** Each row of [edge_rows] has a position and its partners, by their places in [end_positions]. It
    stands for each of those pairs in the given order, and if [mirrored] in the other order too. *)
Definition certificate_of (depth : nat * nat) (unit half : Z) (states : list state) (idle_pairs :
  list (state * state))
    (weights : list (state * Z)) (fees : list (move * state * state * Z)) (shares :
      list (state * nat * nat * role * Z))
    (vertex_rows : list (position * Z)) (mirrored : bool) (end_positions : list position)
    (edge_rows : list (Z * list (Z * Z))) : certificate :=
  let position_at i := nth (Z.to_nat i) end_positions (first_position (Vertex, O)) in
  let store_pair p q x T :=
    store p q (inject_Z x) (if mirrored then store q p (inject_Z x) T else T) in
  {| depth_before := fst depth;
     depth_after := snd depth;
     unit := inject_Z unit;
     half := inject_Z half;
     all_states := states;
     idle := fun a b => existsb (fun '(a', b') => same_state a a' && same_state b b') idle_pairs;
     cover_weight := fun s => find_amount (same_state s) weights;
     fee := fun m a b =>
       find_amount (fun '(m', a', b') => move_beq m m' && same_state a a' && same_state b b') fees;
     share := fun s b a r =>
       find_amount (fun '(s', b', a', r') => if role_beq r r' then (b =? b') && (a =? a')
         && same_state s s' else false) shares;
     vertex_potentials :=
       fold_right (fun '(p, x) => store p p (inject_Z x)) no_potentials vertex_rows;
     edge_potentials :=
       fold_right (fun '(i, row) T =>
         fold_right (fun '(j, x) => store_pair (position_at i) (position_at j) x) T row)
                  no_potentials edge_rows |}.

(** Short names, for long tables. *)
Definition in_state (k : kind) (number : nat) : state := (k, number).
Notation pos := Build_position (only parsing).
