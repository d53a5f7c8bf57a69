(** Order-oblivious secretaries, and Theorems 6.1 and 6.2 of Caramanis et al. (SODA 2022).

    A secretary has no samples. She observes the weights of some elements, which she must reject.
    The other elements then arrive in the order that the almighty adversary picks. He sees all
    coins, and so the two theorems are about policies that keep their factor even then. *)
From SSPI Require Export Statements.Budgets.

(** One outcome of a secretary's coins: the elements that she observes, and the decision function
    that she makes from what she has seen. That is the weight of each element, if it is observed. *)
Record plan := { observes : nat -> bool; after_seeing : list (option number) -> decision }.
Definition secretary := lottery plan.

Definition seen_by (p : plan) (w : weights) : list (option number) :=
  tabulate (length w) (fun e => if observes p e then Some (w e) else None).

(** The plan sees the observed entries of [shown], and then meets the other entries of [w]. *)
Definition follow (p : plan) (shown w : weights) : run :=
  fun order =>
    play (after_seeing p (seen_by p shown)) w (filter (fun e => negb (observes p e)) order).

(** On the weights [w] some runs take feasible sets, and in expectation 1/c of any feasible set's
    worth. *)
Definition secures (P : problem) (runs : lottery run) (c : Q) (w : weights) : Prop :=
  all_feasible P runs /\ forall set, feasible P set -> worth P w set <= c * collected P w runs.
Definition secretary_succeeds (n : nat) family (S : secretary) (c : Q) (w : weights) : Prop :=
  secures (selection n family) (p <- S;; surely (follow p w w)) c w.

(** * Theorem 6.1: show the secretary the samples of the elements that she observes *)

Definition prophet_from (S : secretary) : policy :=
  fun sample reward => p <- S;; surely (follow p sample reward).

(** An α-competitive secretary gives the factor c α. *)
Definition prophets_from_secretaries_have_factor (c : Q) : Prop :=
  forall n family S alpha,
    (forall w : weights, length w = n -> valid_numbers w ->
      secretary_succeeds n family S alpha w) ->
    competitive (selection n family) (prophet_from S) (c * alpha).

(** * Theorem 6.2: observe a random half, and give the policy zeros as the other samples *)

Definition padded (zeros : weights) (seen : list (option number)) : weights :=
  tabulate (length seen) (fun e => match nth e seen None with Some x => x | None => zeros e end).

Definition secretary_from (n : nat) (zeros : weights) (A : single_sample) : secretary :=
  observed <- fair n;; prepare <- A;;
  surely {| observes := observed; after_seeing := fun seen => prepare (padded zeros seen) |}.

Definition downward_closed (n : nat) (family : list nat -> Prop) : Prop :=
  forall set, family set ->
    is_set n set /\ forall subset, NoDup subset -> incl subset set -> family subset.

(** An α-competitive policy gives a secretary with the factor c α.

    The [zeros] are any numbers of value 0 whose tags differ from those of the weights. They need
    not depend on the weights: if those have the tags below n, give the zeros n, ..., 2n - 1. *)
Definition secretaries_from_prophets_have_factor (c : Q) : Prop :=
  forall n family A alpha, 0 <= alpha ->
    downward_closed n family -> competitive (selection n family) (online A) alpha ->
    forall w zeros : weights, valid n w zeros -> (forall e, value (zeros e) == 0) ->
      secretary_succeeds n family (secretary_from n zeros A) (c * alpha) w.

(** * The corollary for budget-additive auctions

    The secretary observes each edge by a fair coin. She runs Algorithm 7 with the observed weights
    as its samples, the other weights as its rewards, and zeros for the rest. She makes the same
    sales, except those of observed edges. *)

Definition auction_secretary (G : graph) (budget : nat -> Q) (zeros w : weights) : lottery run :=
  observed <- fair (edge_count G);;
  sales <- algorithm7 G budget (choose observed w zeros) (choose observed zeros w);;
  surely (fun order => filter (fun e => negb (observed e)) (sales order)).

Definition auction_secretary_has_factor (c : Q) : Prop :=
  forall buyers G budget, is_market buyers G -> (forall b, 0 <= budget b) ->
    forall w zeros : weights, valid (edge_count G) w zeros -> (forall e, value (zeros e) == 0) ->
      secures (auction buyers G budget) (auction_secretary G budget zeros w) c w.
