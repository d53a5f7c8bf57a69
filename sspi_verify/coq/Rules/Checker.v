(** The checker: the inequalities of docs/proofs.md, as a test that Coq can run on a certificate.

    A position is listed if the certificate gives it a potential. Every move from a listed position
    must lead to listed ones, so the games never leave them. *)
From SSPI Require Export Rules.Positions.

(** Unlike [implb], this does not evaluate the conclusion in vain. *)
Notation "premise ==> conclusion" :=
  (if premise then conclusion else true) (at level 55, right associativity).
Infix "<=?" := Qle_bool (at level 70) : Q_scope.

Lemma all {A} {test : A -> bool} {l} : forallb test l = true -> forall a, In a l -> test a = true.
Proof. apply forallb_forall. Qed.

(** * Expected potentials

    Fractions with one denominator add quickly, so [tidy] gives a lottery's probabilities one. It
    also drops the outcomes that have probability 0. *)

Definition quick_add (x y : Q) : Q :=
  if (Qden x =? Qden y)%positive then Qnum x + Qnum y # Qden x else x + y.
Lemma quick_add_correct x y : quick_add x y == x + y.
Proof.
  destruct x, y. unfold quick_add. simpl. destruct (Pos.eqb_spec Qden Qden0) as [<-|]; [|easy].
  symmetry. apply Qinv_plus_distr.
Qed.

Definition over_denominator (d : positive) (p : Q) : Q :=
  let scaled := Qnum p * Zpos d / Zpos (Qden p) # d in if Qeq_bool scaled p then scaled else p.
Lemma over_denominator_correct d p : over_denominator d p == p.
Proof. unfold over_denominator. now destruct Qeq_bool eqn:Same; [apply Qeq_bool_iff|]. Qed.

Definition tidy {A} (L : lottery A) : lottery A :=
  let d := Z.to_pos (fold_right (fun entry => Z.lcm (Zpos (Qden (Qred (fst entry))))) 1%Z L) in
  map (fun entry => (over_denominator d (fst entry), snd entry))
      (filter (fun entry => negb (Qeq_bool (fst entry) 0)) L).

Lemma E_tidy {A} (L : lottery A) f : E (tidy L) f == E L f.
Proof.
  unfold tidy. rewrite !E_as_sum, sum_map, sum_filter. apply sum_ext. intros [p a] _. cbn [fst snd].
  destruct (Qeq_bool p 0) eqn:Zero; cbn [negb when]; [apply Qeq_bool_iff in Zero; nra|].
  now rewrite over_denominator_correct.
Qed.

Lemma possible_tidy {A} (L : lottery A) a : possible L a -> In a (map snd (tidy L)).
Proof.
  intros (p & Member & Positive). unfold tidy. rewrite map_map.
  apply (in_map snd _ (p, a)), filter_In.
  split; [easy|]. apply negb_true_iff, not_true_iff_false. rewrite Qeq_bool_iff. simpl. lra.
Qed.

Definition or_zero (x : option Q) : Q := match x with Some q => q | None => 0 end.

Fixpoint mean (L : lottery turn) (next : turn -> option Q) : option Q :=
  match L with
  | [] => Some 0
  | (p, t) :: rest =>
      match next t, mean rest next with
      | Some x, Some others =>
        Some (match rest with [] => p * x | _ => quick_add (p * x) others end)
      | _, _ => None
      end
  end.

(** [x] is at most the expectation of [next], which is defined for every turn. *)
Definition reaches (x : Q) (L : lottery turn) (next : turn -> option Q) : bool :=
  match mean L next with Some y => x <=? y | None => false end.

Lemma mean_correct L next : forall y, mean L next = Some y ->
  y == E L (fun t => or_zero (next t)) /\ forall t, In t (map snd L) -> next t <> None.
Proof.
  induction L as [|[p t] rest IH]; cbn [mean map snd]; [now intros y [= <-]|].
  destruct (next t) as [x|] eqn:Next, (mean rest next) as [others|]; try easy. intros y [= <-].
  destruct (IH others eq_refl) as [Others Defined]. split; [|intros t' [<-|]; [congruence|auto]].
  rewrite E_cons, Next. destruct rest; [rewrite E_as_sum; simpl; ring|].
  now rewrite quick_add_correct, Others.
Qed.

Definition reached (x : Q) (L : lottery turn) (next : turn -> option Q) : Prop :=
  x <= E L (fun t => or_zero (next t)) /\ forall t, possible L t -> next t <> None.

Lemma reaches_correct x L next : reaches x (tidy L) next = true -> reached x L next.
Proof.
  unfold reaches. destruct mean as [y|] eqn:Mean; [intros Le%Qle_bool_iff|easy].
  apply mean_correct in Mean as [Mean Defined]. split; [now rewrite <- E_tidy, <- Mean|].
  auto using possible_tidy.
Qed.

(** * The inequalities *)

(** The sum of [g] over [d] heavy edges in a row, by the numbers of edges before and after each. *)
Fixpoint along (g : nat -> nat -> Q) (d : nat) : Q :=
  match d with O => 0 | S earlier => g earlier O + along (fun b a => g b (S a)) earlier end.

Definition roles (p : position) : list role :=
  if is_touched p then [Blocked] else [Picked; Covered; Exposed].
(** An edge of P is picked at both ends, and a maximal P leaves no edge exposed at both. *)
Definition roles_agree (r r' : role) : bool :=
  match r, r' with
  | Picked, Picked => true
  | Picked, _ | _, Picked | Exposed, Exposed => false
  | _, _ => true
  end.

(** A move that the adversary may offer, at a pair of states. *)
Record choice := { move_of : move; state_u : state; state_v : state; outcomes : lottery turn }.

Section Checker.
  Variables (R : rule) (C : certificate).

  Definition vertex_cap : nat := S (depth_before C + depth_after C).
  Definition of_vertex (p : position) : option Q := lookup (vertex_potentials C) p p.
  Definition of_edge : position -> position -> option Q := lookup (edge_potentials C).
  Definition at_most (x : Q) (y : option Q) : bool :=
    match y with Some y => x <=? y | None => false end.
  Definition is_state (s : state) : bool := existsb (same_state s) (all_states C).

  Definition choice_at (m : move) (a b : state) : choice :=
    Build_choice m a b (tidy (turns R (idle C) m a b)).
  Definition all_choices : list choice :=
    flat_map (fun m => map (fun '(a, b) => choice_at m a b)
                           (filter (fun '(a, b) => adjacent (side a) (side b))
                             (list_prod (all_states C) (all_states C))))
             (moves R).

  (** ** Step 1, and the fees *)

  (** A move may take a vertex from [s] to [s']. *)
  Definition may_become (s s' : state) : bool :=
    is_state s' && kind_beq (side s') (side s)
    && (has_seconds R ==> (cover_weight C s <=? cover_weight C s'))
    && forallb (fun r => (idle C s r ==> idle C s' r) && (idle C r s ==> idle C r s'))
      (all_states C).

  Definition check_choice '(Build_choice m a b L) : bool :=
    (when (is_marked m) (unit C) <=? fee C m a b + fee C m b a) &&
    forallb (fun t =>
      may_become a (new_u t) && may_become b (new_v t) &&
      (has_seconds R && samples t
        ==> (unit C <=? cover_weight C (new_u t) + cover_weight C (new_v t))))
      (map snd L).

  (** ** Step 3: the game of a vertex *)

  Definition lies_at (c : contact) (a b : state) (p : position) : bool :=
    if is_apart c then true else negb (is_touched p) && same_state (current p) (at_end c a b).
  Definition vertex_may (m : move) (a b : state) (p : position) : bool :=
    match m with
    | Toss => true
    | Second => may_get_second p || idle C a b
    | Marked => may_get_mark p
    end.
  Definition fee_at (c : contact) (m : move) (a b : state) (p : position) : Q :=
    if is_early p then at_end c (fee C m a b) (fee C m b a) else 0.
  Definition vertex_moved (m : move) := moved (has_seconds R) vertex_cap (is_marked m).

  Definition vertex_moves (p : position) (x : Q) '(Build_choice m a b L) : bool :=
    forallb (fun c => lies_at c a b p ==> vertex_may m a b p ==>
                      reaches (x + fee_at c m a b p) L (fun t => of_vertex (vertex_moved m c t p)))
            [AtU; AtV].

  Definition share_at (s : state) (r : role) (b a : nat) : Q :=
    share C s (Nat.min b (depth_before C)) (Nat.min a (depth_after C)) r.
  (** The payoff of a vertex whose [d] heavy edges all have the role [r] at it. *)
  Definition payoff (s : state) (r : role) (d : nat) : Q :=
    - cover_weight C s - along (share_at s r) d.
  (** What it gains if the edge with these counts is picked, and not covered. *)
  Definition bonus (s : state) (b a : nat) : Q :=
    half C + share_at s Covered b a - share_at s Picked b a.

  Definition vertex_ends (p : position) (x : Q) : bool :=
    let s := early_state p in let d := after p in
    ((d =? vertex_cap) ==>
       forallb (fun r => share C s (depth_before C) (depth_after C) r <=? 0)
               [Covered; Exposed; Blocked]) &&
    if is_touched p then x <=? payoff s Blocked d
    else (x <=? payoff s Exposed d) &&
         forallb (fun b => x <=? payoff s Covered d + bonus s b (d - 1 - b)) (seq 0 d).

  Definition check_vertex (choices : list choice) '((p, _, x) : position * position * Q) : bool :=
    forallb (vertex_moves p x) choices &&
    if is_early p then at_most x (of_vertex (crossed p)) else vertex_ends p x.

  (** ** Step 4: the game of an edge *)

  Definition end_moved := moved (has_seconds R) (depth_after C) false.
  Definition contacts : list (contact * contact) :=
    [(AtU, Apart); (AtV, Apart); (Apart, AtU); (Apart, AtV); (AtU, AtV); (AtV, AtU)].
  (** A second at both ends may be that of the edge itself, so it is always allowed. *)
  Definition edge_may (m : move) (a b : state) (c c' : contact) (p q : position) : bool :=
    match m with
    | Toss => true
    | Second => (is_apart c' ==> may_get_second p) && (is_apart c ==> may_get_second q)
      || idle C a b
    | Marked => false  (* here it counts as a toss *)
    end.

  Definition edge_moves (p q : position) (x : Q) '(Build_choice m a b L) : bool :=
    forallb (fun '(c, c') => edge_may m a b c c' p q ==> lies_at c a b p ==> lies_at c' a b q ==>
                             reaches x L (fun t => of_edge (end_moved c t p) (end_moved c' t q)))
            contacts.

  Definition share_of (p : position) (r : role) : Q :=
    share C (early_state p) (before p) (after p) r.
  Definition edge_ends (p q : position) (x : Q) : bool :=
    forallb (fun '(r, r') => roles_agree r r' ==> (x <=? share_of p r + share_of q r'))
            (list_prod (roles p) (roles q)).

  Definition check_edge (choices : list choice) '((p, q, x) : position * position * Q) : bool :=
    forallb (edge_moves p q x) choices &&
    if is_early p then at_most x (of_edge (crossed p) (crossed q)) else edge_ends p q x.

  (** The position of a vertex [p] as an end of an edge that has just left it in the state [s]. *)
  Definition as_end (p : position) (s : state) : position :=
    Build_position s (Nat.min (after p) (depth_before C)) 0 (Early (may_get_second p) false).

  Definition check_starts '(Build_choice _ a b L) : bool :=
    let early_in s := filter (fun p => is_early p && same_state (early_state p) s)
                             (map (fun entry => fst (fst entry)) (entries (vertex_potentials C))) in
    forallb (fun t => joins t ==>
      forallb (fun '(p, q) => at_most 0 (of_edge (as_end p (new_u t)) (as_end q (new_v t))))
              (list_prod (early_in a) (early_in b)))
      (map snd L).

  (** ** The whole test *)

  Definition is_probability (p : Q) : bool := (0 <=? p) && (p <=? 1).
  Definition check_rule : bool :=
    match observe R with Some p => is_probability p | None => true end &&
    forallb (fun r => is_probability (admission r) && Qeq_bool (E (changes r) (fun _ => 1)) 1
                      && forallb (fun entry => 0 <=? fst entry) (changes r)) (table R).

  (** [kinds] lists the kinds that vertices have at first. *)
  Definition check (kinds : list kind) : bool :=
    let choices := all_choices in
    check_rule && negb (unit C <=? 0) && (0 <=? half C)
    && forallb (fun s => 0 <=? cover_weight C s) (all_states C)
    && forallb (fun k => is_state (k, O) && at_most 0 (of_vertex (first_position (k, O)))) kinds
    && forallb (fun o => check_choice o && check_starts o) choices
    && forallb (check_vertex choices) (entries (vertex_potentials C))
    && forallb (check_edge choices) (entries (edge_potentials C)).
End Checker.
