(** Greedy-ordered rules: policies for matchings that are given by a table.

    Each vertex has a state, at first 0. The samples are scanned from the largest down, and each may
    change the states of its edge's ends. A reward may be admitted, according to the states that its
    ends have after all larger samples. Those edges are served first come, first served. *)
From SSPI Require Export Statements.Matchings.

(** What a value does if the ends u and v of its edge are in the two states [at_states]. *)
Record row := {
  at_states : nat * nat;
  admission : Q;                    (* the probability that a reward is admitted *)
  changes : lottery (nat * nat) }.  (* the states after a sample *)

(** A rule with [observe = Some p] observes each arrival with probability p. *)
Record rule := { table : list row; observe : option Q }.

(** At a pair of states that has no row, nothing happens. *)
Definition row_at (R : rule) (a b : nat) : row :=
  match find (fun r => (fst (at_states r) =? a) && (snd (at_states r) =? b)) (table R) with
  | Some r => r
  | None => {| at_states := (a, b); admission := 0; changes := surely (a, b) |}
  end.

(** The state of each vertex; and each scanned sample, with the states right after it. *)
Definition states := nat -> nat.
Definition history := list (number * states).

(** The states after all samples that beat [x], in a history that starts from [now]. *)
Fixpoint states_above (now : states) (h : history) (x : number) : states :=
  match h with
  | (sample, next) :: rest => if beats sample x then states_above next rest x else now
  | [] => now
  end.

(** A random part of a list, which has each [e] with probability [odds e], independently. *)
Fixpoint thin (odds : nat -> Q) (l : list nat) : lottery (list nat) :=
  match l with
  | [] => surely []
  | e :: rest => kept <- coin (odds e);; others <- thin odds rest;;
                 surely (if kept : bool then e :: others else others)
  end.

Section Policy.
  (** Edge [e] arrives as part of [arrival e], one of [arrival_count]: itself, or its buyer. *)
  Variables (R : rule) (G : graph) (arrival_count : nat) (arrival : nat -> nat).
  Variables (sample reward : weights).

  (** The offline phase. *)
  Fixpoint scan (now : states) (l : list nat) : lottery history :=
    match l with
    | [] => surely []
    | e :: rest =>
        new <- changes (row_at R (now (u G e)) (now (v G e)));;
        let next x := if u G e =? x then fst new else if v G e =? x then snd new else now x in
        later <- scan next rest;;
        surely ((sample e, next) :: later)
    end.

  Definition admission_odds (start : states) (h : history) (e : nat) : Q :=
    let now := states_above start h (reward e) in admission (row_at R (now (u G e)) (now (v G e))).

  (** The admitted edges, from the largest reward down. Whether an edge is admitted depends on the
      samples, its own reward and its own coin, so it can be decided when the edge arrives. *)
  Definition admitted_among (scanned eligible : nat -> bool) : lottery (list nat) :=
    h <- scan (fun _ => O) (sort sample (filter scanned (edges G)));;
    thin (admission_odds (fun _ => O) h) (sort reward (filter eligible (edges G))).

  (** A rule that does not observe scans all samples, and a reward must beat its own sample.
      Otherwise only observed arrivals are scanned, and only the others can be admitted. *)
  Definition admitted : lottery (list nat) :=
    match observe R with
    | None => admitted_among (fun _ => true) (fun e => beats (reward e) (sample e))
    | Some p => observed <- flips arrival_count (fun _ => p);;
                admitted_among (fun e => observed (arrival e)) (fun e =>
                  negb (observed (arrival e)))
    end.

  (** The online phase. An arrival asks for its largest admitted edge, and gets it if it is free. *)
  Definition request (chosen : list nat) (a : nat) : list nat :=
    firstn 1 (filter (fun e => arrival e =? a) chosen).
  Definition serve (chosen : list nat) : run :=
    accumulate (fun taken a => filter (ends_free G taken) (request chosen a)).

  Definition rule_policy : lottery run := chosen <- admitted;; surely (serve chosen).
End Policy.

(** * The claims, for a factor c *)

Definition has_factor_on_graphs (R : rule) (c : Q) : Prop :=
  forall G, loopless G ->
    competitive (edge_arrivals G) (rule_policy R G (edge_count G) (fun e => e)) c.
Definition has_factor_on_markets (R : rule) (c : Q) : Prop :=
  forall buyers G, is_market buyers G ->
    competitive (vertex_arrivals G buyers) (rule_policy R G buyers (buyer G)) c.
