(** Budget-additive auctions: Algorithm 7 of Caramanis et al. (SODA 2022, Section 4). *)
From SSPI Require Export Statements.Matchings.

Section Auction.
  Variables (buyers : nat) (G : graph) (budget : nat -> Q).

  Definition bundle (b : nat) (M : list nat) : list nat := filter (fun e => buyer G e =? b) M.
  Definition has_item (i : nat) (M : list nat) : bool := existsb (fun e => item G e =? i) M.
  Definition has_buyer (b : nat) (M : list nat) : bool := existsb (fun e => buyer G e =? b) M.

  (** An assignment gives each item away at most once. No buyer counts for more than her budget. *)
  Definition is_assignment (M : list nat) : Prop := incl M (edges G) /\ NoDup (map (item G) M).
  Definition welfare (reward : weights) (M : list nat) : Q :=
    sum (fun b => Qmin (weight reward (bundle b M)) (budget b)) (seq 0 buyers).
  Definition auction : problem :=
    {| size := edge_count G; arrivals := buyers; feasible := is_assignment; worth := welfare |}.

  (** The number [x] fits the budget of [e]'s buyer, on top of her edges in [M]. *)
  Definition fits (w : weights) (M : list nat) (e : nat) (x : number) : bool :=
    Qle_bool (weight w (bundle (buyer G e) M) + value x) (budget (buyer G e)).

  (** * The offline phase

      From the largest sample down, an edge is open if its item is unassigned and its buyer is not
      blocked. An open edge joins the greedy solution G_S if it fits, and otherwise blocks its
      buyer. The pass is recorded as a list of the open edges, each with whether it fitted. *)

  Definition assigned (pass : list (nat * bool)) : list nat := map fst (filter snd pass).
  Definition blocking (pass : list (nat * bool)) : list nat :=
    map fst (filter (fun step => negb (snd step)) pass).
  Definition is_open (pass : list (nat * bool)) (e : nat) : bool :=
    negb (has_item (item G e) (assigned pass)) && negb (has_buyer (buyer G e) (blocking pass)).
  Definition greedy_pass (sample : weights) : list (nat * bool) :=
    accumulate
      (fun pass e => if is_open pass e then [(e, fits sample (assigned pass) e (sample e))] else [])
      (sort sample (edges G)).

  (** The test for E': no larger sample has taken the item (the reward beats τ_i) or blocked the
      buyer, and the reward fits on top of her larger samples in G_S, whose sum is C_S(b, r). *)
  Definition admits (sample : weights) (e : nat) (reward : number) : bool :=
    let larger := filter (fun step => beats (sample (fst step)) reward) (greedy_pass sample) in
    is_open larger e && fits sample (assigned larger) e reward.

  (** * The online phase

      From her largest reward down, each buyer in turn gets each admitted, unsold item that fits.
      This reads only her own rewards. *)

  Definition sell (sample reward : weights) : run := fun order =>
    first_come
      (fun sales e => admits sample e (reward e) && negb (has_item (item G e) sales)
                      && fits reward sales e (reward e))
      (flat_map (fun b => sort reward (edges_of G b)) order).

  (** Algorithm 7 first caps each number at its buyer's budget. *)
  Definition cap (w : weights) : weights :=
    tabulate (edge_count G)
             (fun e => {| value := Qmin (value (w e)) (budget (buyer G e)); tag := tag (w e) |}).
  Definition algorithm7 : policy := fun sample reward => surely (sell (cap sample) (cap reward)).
End Auction.

Definition algorithm7_has_factor (c : Q) : Prop :=
  forall buyers G budget, is_market buyers G -> (forall b, 0 <= budget b) ->
    competitive (auction buyers G budget) (algorithm7 G budget) c.
