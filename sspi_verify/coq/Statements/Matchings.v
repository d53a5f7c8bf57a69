(** Matchings: Algorithms 1, 3 and 5 of Caramanis et al. (SODA 2022, Sections 2 and 3). *)
From SSPI Require Export Statements.Online.

(** Edge [e] joins the vertices [u e] and [v e]. Parallel edges are allowed. *)
Record graph := { edge_count : nat; u : nat -> nat; v : nat -> nat }.
Definition edges (G : graph) : list nat := seq 0 (edge_count G).
Definition loopless (G : graph) : Prop := forall e, In e (edges G) -> u G e <> v G e.

(** In a market the vertices below [buyers] are buyers and the others are items. *)
Definition is_market (buyers : nat) (G : graph) : Prop :=
  forall e, In e (edges G) -> (u G e < buyers <= v G e)%nat.
Notation buyer := u (only parsing).
Notation item := v (only parsing).

Section Graph.
  Variable G : graph.

  Definition ends (e : nat) : list nat := [u G e; v G e].
  Definition is_matching (M : list nat) : Prop := incl M (edges G) /\ NoDup (flat_map ends M).

  Definition edge_arrivals : problem := selection (edge_count G) is_matching.
  Definition vertex_arrivals (buyers : nat) : problem :=
    {| size := edge_count G; arrivals := buyers; feasible := is_matching; worth := weight |}.

  Definition touches (x e : nat) : bool := (u G e =? x) || (v G e =? x).
  Definition matched (M : list nat) (x : nat) : bool := existsb (touches x) M.
  Definition ends_free (M : list nat) (e : nat) : bool :=
    negb (matched M (u G e)) && negb (matched M (v G e)).
  Definition edges_of (b : nat) : list nat := filter (fun e => buyer G e =? b) (edges G).

  (** * The offline phase: the greedy matching M_S on the samples sets the prices *)

  Definition greedy_matching (sample : weights) : list nat :=
    first_come ends_free (sort sample (edges G)).
  Definition price (sample : weights) (x : nat) : option number :=
    option_map sample (find (touches x) (greedy_matching sample)).
  Definition meets_prices (sample : weights) (e : nat) (reward : number) : bool :=
    clears reward (price sample (u G e)) && clears reward (price sample (v G e)).

  (** * Algorithm 1: take an edge that meets its prices, if its ends are free *)

  Definition algorithm1 : single_sample :=
    surely (fun sample _ taken e reward => meets_prices sample e reward && ends_free taken e).

  (** * Algorithm 3: a buyer asks for her best edge that meets its prices, and gets it if unsold

      Here and in Algorithm 5, a buyer's turn reads only her own rewards. *)

  Definition best_edge (sample reward : weights) (b : nat) : list nat :=
    firstn 1 (sort reward (filter (fun e => meets_prices sample e (reward e)) (edges_of b))).
  Definition algorithm3 : policy := fun sample reward =>
    surely (accumulate (fun sales b => filter (ends_free sales) (best_edge sample reward b))).

  (** * Algorithm 5: a buyer gets the offered item that leaves her the most *)

  Definition amount (p : option number) : Q := match p with Some x => value x | None => 0 end.
  Definition charge (sample : weights) (e : nat) : Q :=
    Qmax (amount (price sample (buyer G e))) (amount (price sample (item G e))).
  Definition utility (sample bid : weights) (e : nat) : Q := value (bid e) - charge sample e.

  (** The paper's F(b). *)
  Definition offer (sample bid : weights) (sales : list nat) (b : nat) : list nat :=
    filter (fun e => meets_prices sample e (bid e) && negb (matched sales (item G e))) (edges_of b).
  (** Equal utilities go to the larger bid. *)
  Definition better (sample bid : weights) (e f : nat) : nat :=
    match (utility sample bid e ?= utility sample bid f)%Q with
    | Gt => e
    | Lt => f
    | Eq => if beats (bid e) (bid f) then e else f
    end.
  Definition mechanism (sample bid : weights) : run :=
    accumulate (fun sales b =>
      match offer sample bid sales b with
      | [] => []
      | e :: others => [fold_right (better sample bid) e others]
      end).
  (** Algorithm 5 is the mechanism when all buyers bid their rewards. *)
  Definition algorithm5 : policy := fun sample reward => surely (mechanism sample reward).

  (** Whatever the samples, the order and the others' bids, a buyer who bids her rewards gains at
      least 0, and at least as much as by any lie. *)
  Definition gain (sample reward : weights) (b : nat) (sales : list nat) : Q :=
    sum (utility sample reward) (filter (fun e => buyer G e =? b) sales).
  Definition mechanism_is_truthful : Prop :=
    forall (sample truth lie : weights) (order : list nat) (b : nat),
      NoDup order -> (forall e, 0 <= value (truth e)) ->
      (forall e, In e (edges G) -> buyer G e <> b -> lie e = truth e) ->
      0 <= gain sample truth b (mechanism sample truth order) /\
      gain sample truth b (mechanism sample lie order)
        <= gain sample truth b (mechanism sample truth order).
End Graph.

(** * The claims, for a factor c *)

Definition algorithm1_has_factor (c : Q) : Prop :=
  forall G, loopless G -> competitive (edge_arrivals G) (online (algorithm1 G)) c.
Definition algorithm3_has_factor (c : Q) : Prop :=
  forall buyers G, is_market buyers G -> competitive (vertex_arrivals G buyers) (algorithm3 G) c.
Definition algorithm5_has_factor (c : Q) : Prop :=
  forall buyers G, is_market buyers G -> competitive (vertex_arrivals G buyers) (algorithm5 G) c.
