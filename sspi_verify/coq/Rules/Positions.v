(** The positions of the games, and certificates, which give each position a potential.

    Phase 1 of the scan has the values above a threshold, and phase 2 the others. An edge is heavy
    if it is admitted in phase 1. A vertex is touched if an edge at it is admitted in phase 2. One
    game follows a vertex, and another follows the two ends of a heavy edge. *)
From Coq Require Import FMapPositive.
From SSPI Require Export Rules.Moves.

Inductive stage :=
| Early (second_pending marked : bool)   (* phase 1 *)
| Late (now : state)                     (* phase 2 *)
| Touched.

(** What a game remembers of a vertex. The counts are of the heavy edges at it, before and after the
    game's own edge, up to a cap. A vertex's game counts all of them as after. *)
Record position := { early_state : state; before : nat; after : nat; stage_of : stage }.

Definition first_position (s : state) : position := Build_position s 0 0 (Early false false).
Definition is_early (p : position) : bool :=
  match stage_of p with Early _ _ => true | _ => false end.
Definition is_touched (p : position) : bool :=
  match stage_of p with Touched => true | _ => false end.
Definition current (p : position) : state :=
  match stage_of p with Late now => now | _ => early_state p end.
Definition may_get_second (p : position) : bool :=
  match stage_of p with Early pending _ => pending | _ => true end.
Definition may_get_mark (p : position) : bool :=
  match stage_of p with Early _ marked => negb marked | _ => false end.

Definition in_stage (p : position) (s : stage) : position :=
  Build_position (early_state p) (before p) (after p) s.
Definition crossed (p : position) : position := in_stage p (Late (early_state p)).

(** How a vertex lies on the edge of a move. A touched vertex counts as apart from every edge. *)
Inductive contact := Apart | AtU | AtV.
Definition at_end {A} (c : contact) (of_u of_v : A) : A := match c with AtV => of_v | _ => of_u end.
Definition is_apart (c : contact) : bool := match c with Apart => true | _ => false end.

Definition moved (seconds : bool) (cap : nat) (marks : bool) (c : contact) (t : turn) (p :
  position) : position :=
  if is_apart c then p else
  let s := at_end c (new_u t) (new_v t) in
  match stage_of p with
  | Early pending marked =>
      Build_position s (before p) (if joins t then Nat.min (S (after p)) cap else after p)
                     (Early (seconds && leaves_second t || pending) (marks || marked))
  | _ => in_stage p (if joins t then Touched else Late s)
  end.

(** The role of an end of a heavy edge, given a matching P of heavy edges. *)
Inductive role := Picked | Covered | Exposed | Blocked.  (* [Blocked]: the end is touched *)

(** * Tables of potentials

    A table stores each entry under a code, together with its key. A lookup compares the keys, so
    nothing needs to be proved about the codes. *)

Definition same_stage (s s' : stage) : bool :=
  match s, s' with
  | Early pending marked, Early pending' marked' => Bool.eqb pending pending'
    && Bool.eqb marked marked'
  | Late now, Late now' => same_state now now'
  | Touched, Touched => true
  | _, _ => false
  end.
Definition same_position (p q : position) : bool :=
  same_state (early_state p) (early_state q) && (before p =? before q) && (after p =? after q)
  && same_stage (stage_of p) (stage_of q).

Lemma same_position_eq p q : same_position p q = true -> p = q.
Proof.
  destruct p as [s b a st], q as [s' b' a' st']. unfold same_position. simpl.
  rewrite !andb_true_iff, !Nat.eqb_eq, same_state_iff. intros [[[-> ->] ->] Same]. f_equal.
  destruct st, st'; try easy; simpl in Same.
  - now apply andb_prop in Same as [->%eqb_prop ->%eqb_prop].
  - now apply same_state_iff in Same as ->.
Qed.

Fixpoint nat_code (n : nat) (rest : positive) : positive :=
  match n with O => xI rest | S n => xO (nat_code n rest) end.
Definition state_code (s : state) (rest : positive) : positive :=
  nat_code match fst s with
           | Vertex => 0 | Item => 1 | Buyer => 2 | Asked => 3 | Observed => 4 | Unobserved => 5
           end
           (nat_code (snd s) rest).
Definition position_code (p : position) (rest : positive) : positive :=
  state_code (early_state p) (nat_code (before p) (nat_code (after p)
    match stage_of p with
    | Early pending marked => xO ((if pending then xI else xO) ((if marked then xI else xO) rest))
    | Late now => xI (xO (state_code now rest))
    | Touched => xI (xI rest)
    end)).

Definition potentials := PositiveMap.t (position * position * Q).
Definition store (p q : position) (x : Q) : potentials -> potentials :=
  PositiveMap.add (position_code p (position_code q xH)) (p, q, x).
Definition no_potentials : potentials := PositiveMap.empty _.
Definition lookup (T : potentials) (p q : position) : option Q :=
  match PositiveMap.find (position_code p (position_code q xH)) T with
  | Some (p', q', x) => if same_position p p' && same_position q q' then Some x else None
  | None => None
  end.
Definition entries (T : potentials) : list (position * position * Q) :=
  map snd (PositiveMap.elements T).

Lemma lookup_entry T p q x : lookup T p q = Some x -> In (p, q, x) (entries T).
Proof.
  unfold lookup. destruct PositiveMap.find as [[[p' q'] y]|] eqn:Found; [|easy].
  destruct (_ && _) eqn:Same; [intros [= ->]|easy].
  apply andb_prop in Same as [<-%same_position_eq <-%same_position_eq].
  exact (in_map snd _ _ (PositiveMap.elements_correct _ _ Found)).
Qed.

(** All amounts are multiplied by [unit], so that they can be whole numbers. The factor is
    2 [half] / [unit]. A vertex's position [p] is stored as the pair (p, p). *)
Record certificate := {
  depth_before : nat;
  depth_after : nat;
  unit : Q;
  half : Q;
  all_states : list state;
  idle : state -> state -> bool;
  cover_weight : state -> Q;
  fee : move -> state -> state -> Q;               (* by the states of the near and the far end *)
  share : state -> nat -> nat -> role -> Q;        (* by the counts before and after *)
  vertex_potentials : potentials;
  edge_potentials : potentials }.
