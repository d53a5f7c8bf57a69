(** Online policies for elements that arrive one at a time, and the prices that they post. *)
From SSPI Require Export Statements.Model.

(** Elements 0, ..., n - 1 arrive one at a time, and a set is worth the sum of its rewards. *)
Definition selection (n : nat) (family : list nat -> Prop) : problem :=
  {| size := n; arrivals := n; feasible := family; worth := weight |}.

(** A decision function sees the earlier arrivals with their rewards, the elements taken so far,
    and the new element with its reward. It says whether to take that element, for good. *)
Definition decision := list (nat * number) -> list nat -> nat -> number -> bool.

(** A run keeps the first two of those. *)
Definition past : Type := list (nat * number) * list nat.
Definition arrive (decide : decision) (reward : weights) (so_far : past) (e : nat) : past :=
  let '(earlier, taken) := so_far in
  (earlier ++ [(e, reward e)], if decide earlier taken e (reward e) then taken ++ [e] else taken).
Definition play (decide : decision) (reward : weights) : run :=
  fun order => snd (fold_left (arrive decide reward) order ([], [])).

(** A single-sample policy flips its coins, and makes a decision function from the samples. *)
Definition single_sample := lottery (weights -> decision).
Definition online (A : single_sample) : policy :=
  fun sample reward => prepare <- A;; surely (play (prepare sample) reward).

(** A price is a sample, or there is none. The paper writes 0 for that, and every reward clears
    it. *)
Definition clears (reward : number) (price : option number) : bool :=
  match price with Some sample => beats reward sample | None => true end.
