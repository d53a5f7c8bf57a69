(** Order-oblivious secretaries, and Theorems 6.1 and 6.2 of Caramanis et al. (SODA 2022).

    A secretary has no samples. She observes the weights of some elements, which she must reject.
    The other elements then arrive in the order that the almighty adversary picks. *)
From SSPI Require Export Statements.Online.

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

(** On the weights [w] she takes feasible sets, and in expectation 1/c of any feasible set's
    weight. *)
Definition secretary_succeeds (n : nat) family (S : secretary) (c : Q) (w : weights) : Prop :=
  let runs := p <- S;; surely (follow p w w) in
  all_feasible (selection n family) runs /\
  forall set, family set -> weight w set <= c * collected (selection n family) w runs.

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

(** An α-competitive policy gives a secretary with the factor c α. The [zeros] are numbers of value
    0. Their tags may rank them in any way, but differ from the tags of the weights. With the tags
    n, ..., 2n - 1, they make one secretary for all weights that are ranked by the tags below n. *)
Definition secretaries_from_prophets_have_factor (c : Q) : Prop :=
  forall n family A alpha, 0 <= alpha ->
    downward_closed n family -> competitive (selection n family) (online A) alpha ->
    forall w zeros : weights, valid n w zeros -> (forall e, value (zeros e) == 0) ->
      secretary_succeeds n family (secretary_from n zeros A) (c * alpha) w.
