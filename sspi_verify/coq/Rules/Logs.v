(** The log of a scan, and the positions that it gives to the vertices and the heavy edges. *)
From SSPI Require Export Rules.Inequalities Basics.Graphs.

(** A log lists the moves so far, the latest first. *)
Record entry := { edge : nat; how : move; result : turn }.
Definition log := list entry.

Definition joined (l : log) : list nat := map edge (filter (fun en => joins (result en)) l).

Lemma joined_cons en l :
  joined (en :: l) = if joins (result en) then edge en :: joined l else joined l.
Proof. unfold joined. simpl. now destruct joins. Qed.
Lemma joined_app l l' : joined (l ++ l') = joined l ++ joined l'.
Proof. unfold joined. now rewrite filter_app, map_app. Qed.

(** The game of a heavy edge: the entry that admitted it, with the entries after and before that. *)
Record game := { later : log; own : entry; earlier : log }.
Definition continued (f : log -> log) (g : game) : game :=
  Build_game (f (later g)) (own g) (earlier g).
Fixpoint games (l : log) : list game :=
  match l with
  | [] => []
  | en :: rest => (if joins (result en) then [Build_game [] en rest] else [])
                  ++ map (continued (cons en)) (games rest)
  end.

Lemma game_splits l :
  forall g, In g (games l) -> l = later g ++ own g :: earlier g /\ joins (result (own g)) = true.
Proof.
  induction l as [|en l IH]; simpl; [easy|].
  intros g [New|(old & <- & [Split Joins]%IH)%in_map_iff]%in_app_or.
  - destruct (joins (result en)) eqn:?; [now destruct New as [<-|[]]|easy].
  - simpl. now rewrite <- Split.
Qed.

Lemma games_edges l : map (fun g => edge (own g)) (games l) = joined l.
Proof.
  induction l as [|en l IH]; [easy|]. rewrite joined_cons. simpl. rewrite map_app, map_map. simpl.
  rewrite IH. now destruct joins.
Qed.

(** The two phases have a log each. That of phase 2 is [None] until the threshold is crossed. *)
Record scan_log := { early : log; late : option log }.
Definition whole (h : scan_log) : log :=
  match late h with Some l => l ++ early h | None => early h end.
Definition if_early (h : scan_log) (en : entry) (l : log) : log := if late h then l else en :: l.
Definition extended (h : scan_log) (en : entry) : scan_log :=
  {| early := if_early h en (early h); late := option_map (cons en) (late h) |}.
Definition past_threshold (h : scan_log) : scan_log :=
  {| early := early h; late := Some match late h with Some l => l | None => [] end |}.

Lemma whole_extended h en : whole (extended h en) = en :: whole h.
Proof. now destruct h as [l [l'|]]. Qed.
Lemma whole_past_threshold h : whole (past_threshold h) = whole h.
Proof. now destruct h as [l [l'|]]. Qed.

Section Positions.
  Variables (R : rule) (C : certificate) (G : graph) (first_kind : nat -> kind).

  Fixpoint state_in (l : log) (x : nat) : state :=
    match l with
    | [] => (first_kind x, O)
    | en :: rest => if u G (edge en) =? x then new_u (result en)
                    else if v G (edge en) =? x then new_v (result en) else state_in rest x
    end.

  Definition degree (l : log) (x : nat) : nat := length (filter (touches G x) (joined l)).
  Definition has_had (test : entry -> bool) (l : log) (x : nat) : bool :=
    existsb (fun en => test en && touches G x (edge en)) l.
  Definition second_may_come : log -> nat -> bool := has_had (fun en => leaves_second (result en)).
  Definition was_marked : log -> nat -> bool := has_had (fun en => is_marked (how en)).

  Lemma degree_cons en l x :
    degree (en :: l) x
    = if joins (result en) && touches G x (edge en) then S (degree l x) else degree l x.
  Proof.
    unfold degree. rewrite joined_cons. destruct joins; simpl; [now destruct touches|easy].
  Qed.
  Lemma degree_app l l' x : degree (l ++ l') x = (degree l x + degree l' x)%nat.
  Proof. unfold degree. now rewrite joined_app, filter_app, app_length. Qed.

  (** The position of [x] in a game that counts the heavy edges in [after_own] and in
      [before_own]. *)
  Definition position_in (cap : nat) (marks : bool) (h : scan_log) (after_own before_own : log) (x :
    nat) := {|
    early_state := state_in (early h) x;
    before := Nat.min (degree before_own x) (depth_before C);
    after := Nat.min (degree after_own x) cap;
    stage_of := match late h with
                | None => Early (has_seconds R && second_may_come (after_own ++ before_own) x)
                                (marks && was_marked after_own x)
                | Some l => if matched G (joined l) x then Touched else Late (state_in (whole h) x)
                end |}.

  Definition vertex_position (h : scan_log) : nat -> position :=
    position_in (vertex_cap C) true h (early h) [].
  Definition end_position (h : scan_log) (g : game) : nat -> position :=
    position_in (depth_after C) false h (later g) (earlier g).

  Definition contact_of (e x : nat) (p : position) : contact :=
    if is_touched p then Apart else if u G e =? x then AtU else if v G e =? x then AtV else Apart.

  (** A new entry moves each position just as the checker expects. *)
  Lemma position_extended cap marks h after_own before_own x en :
    let p := position_in cap marks h after_own before_own x in
    position_in cap marks (extended h en) (if_early h en after_own) before_own x
    = moved (has_seconds R) cap (marks && is_marked (how en)) (contact_of (edge en) x p)
      (result en) p.
  Proof.
    destruct h as [l [l'|]];
      unfold position_in, contact_of, moved, is_touched, in_stage, if_early, whole;
      cbn [extended if_early early late option_map stage_of early_state before after app state_in].
    - rewrite joined_cons.
      destruct (joins (result en)); cbn [matched existsb]; fold (matched G (joined l') x);
        unfold touches;
          now destruct (matched G (joined l') x), (u G (edge en) =? x), (v G (edge en) =? x).
    - rewrite degree_cons. unfold second_may_come, was_marked, has_had. cbn [existsb].
      change (touches G x (edge en)) with ((u G (edge en) =? x) || (v G (edge en) =? x)).
      destruct (u G (edge en) =? x), (v G (edge en) =? x); cbn [orb is_apart at_end];
        rewrite ?andb_true_r, ?andb_false_r; cbn [orb]; rewrite ?andb_orb_distrib_r;
          try reflexivity;
        f_equal; destruct (joins (result en)); lia.
  Qed.

  Lemma position_crossed cap marks l after_own before_own x :
    position_in cap marks {| early := l; late := Some [] |} after_own before_own x
    = crossed (position_in cap marks {| early := l; late := None |} after_own before_own x).
  Proof. reflexivity. Qed.

  Lemma position_lies_at cap marks h after_own before_own x e :
    let p := position_in cap marks h after_own before_own x in
    lies_at (contact_of e x p) (state_in (whole h) (u G e)) (state_in (whole h) (v G e)) p = true.
  Proof.
    intros p. unfold contact_of, lies_at. destruct (is_touched p) eqn:Untouched; [easy|].
    assert (Current : current p = state_in (whole h) x).
    { revert Untouched. unfold p, position_in, is_touched, current, whole. simpl.
      destruct (late h); [now destruct matched|easy]. }
    destruct (Nat.eqb_spec (u G e) x) as [->|], (Nat.eqb_spec (v G e) x) as [->|]; try easy;
      now apply same_state_iff.
  Qed.

  Lemma early_contact e x p :
    is_touched p = false -> is_apart (contact_of e x p) = negb (touches G x e).
  Proof. unfold contact_of, touches. intros ->. now destruct (u G e =? x), (v G e =? x). Qed.
End Positions.
