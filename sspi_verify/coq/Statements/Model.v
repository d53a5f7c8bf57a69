(** The model: values, chance, the almighty adversary, and what it is to be c-competitive.

    The files of this folder hold definitions only. With Theorems.v they are all that a reader has
    to audit. Every other statement builds on this one. *)
From Coq Require Export List Bool Arith QArith Qminmax Permutation.
Export ListNotations.

(** * Lists *)

Fixpoint sum {A} (f : A -> Q) (l : list A) : Q :=
  match l with [] => 0 | a :: rest => f a + sum f rest end.

Definition tabulate {A} (n : nat) (f : nat -> A) : list A := map f (seq 0 n).

(** Go through [order], and add what each element gains, given all that was gained before it. *)
Definition accumulate {A} (gain : list A -> nat -> list A) (order : list nat) : list A :=
  fold_left (fun so_far e => so_far ++ gain so_far e) order [].

(** Go through [order], and take each element that fits with those taken before it. *)
Definition first_come (fits : list nat -> nat -> bool) : list nat -> list nat :=
  accumulate (fun taken e => if fits taken e then [e] else []).

(** [orders n] lists the n! orders of 0, ..., n - 1. *)
Fixpoint arrangements (k : nat) (l : list nat) : list (list nat) :=
  match k with
  | O => [[]]
  | S k => flat_map (fun a => map (cons a) (arrangements k (remove Nat.eq_dec a l))) l
  end.
Definition orders (n : nat) : list (list nat) := arrangements n (seq 0 n).

(** * Chance *)

(** A lottery is a finite distribution: a list of outcomes, each after its probability. *)
Definition lottery (A : Type) := list (Q * A).

(** The expectation of [f]. [Qred] only puts a fraction in lowest terms. *)
Fixpoint E {A} (L : lottery A) (f : A -> Q) : Q :=
  match L with [] => 0 | (p, a) :: rest => Qred (p * f a + E rest f) end.

(** The probabilities of [L] are nonnegative and add up to 1, and [P] has probability 1. *)
Definition always {A} (L : lottery A) (P : A -> Prop) : Prop :=
  E L (fun _ => 1) == 1 /\ forall p a, In (p, a) L -> 0 <= p /\ (0 < p -> P a).

Definition surely {A} (a : A) : lottery A := [(1, a)].
Definition coin (p : Q) : lottery bool := [(p, true); (1 - p, false)].
Definition uniform {A} (l : list A) : lottery A := map (pair (/ sum (fun _ => 1) l)) l.

(** [a <- L;; next] draws [a] from [L], and then goes on with [next]. *)
Definition bind {A B} (L : lottery A) (next : A -> lottery B) : lottery B :=
  flat_map (fun '(p, a) => map (fun '(q, b) => (p * q, b)) (next a)) L.
Notation "a <- L ;; next" := (bind L (fun a => next))
  (at level 61, L at next level, right associativity).

Fixpoint independent {A} (Ls : list (lottery A)) : lottery (list A) :=
  match Ls with
  | [] => surely []
  | L :: rest => a <- L;; others <- independent rest;; surely (a :: others)
  end.

(** Independent coins 0, ..., n - 1. We write [c e] for coin [e]. *)
Definition coins := list bool.
Definition coin_at (c : coins) (e : nat) : bool := nth e c false.
Coercion coin_at : coins >-> Funclass.
Definition flips (n : nat) (odds : nat -> Q) : lottery coins :=
  independent (tabulate n (fun e => coin (odds e))).
Definition fair (n : nat) : lottery coins := flips n (fun _ => 1 # 2).

(** * Values *)

(** A drawn number. Tags are all different and break ties: the lower tag wins. *)
Record number := { value : Q; tag : nat }.
Definition beats (x y : number) : bool :=
  match value x ?= value y with Gt => true | Lt => false | Eq => tag x <? tag y end.

(** The elements are 0, ..., n - 1. We write [w e] for the number that [w] gives element [e]. *)
Definition weights := list number.
Definition weight_at (w : weights) (e : nat) : number := nth e w {| value := 0; tag := 0 |}.
Coercion weight_at : weights >-> Funclass.
Definition weight (w : weights) (set : list nat) : Q := sum (fun e => value (w e)) set.

(** Insertion sort, from the largest key down. *)
Fixpoint insert {A} (key : A -> number) (a : A) (l : list A) : list A :=
  match l with
  | [] => [a]
  | b :: rest => if beats (key a) (key b) then a :: l else b :: insert key a rest
  end.
Definition sort {A} (key : A -> number) (l : list A) : list A := fold_right (insert key) [] l.

(** * The two models of samples and rewards *)

(** The samples, and the rewards. *)
Definition outcome : Type := weights * weights.

Definition valid_numbers (l : list number) : Prop :=
  (forall x, In x l -> 0 <= value x) /\ NoDup (map tag l).
Definition valid (n : nat) (first second : weights) : Prop :=
  length first = n /\ length second = n /\ valid_numbers (first ++ second).

(** Entry [e] is that of [xs] if [c e] is true, and otherwise that of [ys]. *)
Fixpoint choose {A} (c : nat -> bool) (xs ys : list A) : list A :=
  match xs, ys with
  | x :: xs, y :: ys => (if c O then x else y) :: choose (fun e => c (S e)) xs ys
  | _, _ => []
  end.

(** Definition 6.1: each element has two numbers, and a fair coin says which is the sample. *)
Definition pointwise (first second : weights) : lottery outcome :=
  c <- fair (length first);; surely (choose c first second, choose c second first).

(** The paper's model, for finite distributions: two independent draws for each element. The tags
    are shuffled, so ties are broken at random. *)
Definition tagged (values : list Q) (tags : list nat) : weights :=
  map (fun '(x, t) => {| value := x; tag := t |}) (combine values tags).
Definition distributional (distributions : list (lottery Q)) : lottery outcome :=
  let n := length distributions in
  samples <- independent distributions;;
  rewards <- independent distributions;;
  tags <- uniform (orders (n + n));;
  surely (tagged samples (firstn n tags), tagged rewards (skipn n tags)).

(** * Competitive policies *)

Record problem := {
  size : nat;                         (* the number of elements *)
  arrivals : nat;                     (* the number of elements, or buyers, that arrive *)
  feasible : list nat -> Prop;
  worth : weights -> list nat -> Q }. (* of a feasible set, under given rewards *)

Definition is_set (n : nat) (set : list nat) : Prop := NoDup set /\ incl set (seq 0 n).

(** A [run] gives the set that is taken in each order of arrival. A policy's coins draw a run.
    This type does not force a policy to be online: that is read off each policy's definition. *)
Definition run := list nat -> list nat.
Definition policy := weights -> weights -> lottery run.

(** The almighty adversary sees all samples, rewards and coins, and then picks the worst order. *)
Definition worst_order (n : nat) (gain : list nat -> Q) : Q :=
  fold_right Qmin (gain (seq 0 n)) (map gain (orders n)).
Definition collected (P : problem) (reward : weights) (runs : lottery run) : Q :=
  E runs (fun taken => worst_order (arrivals P) (fun order => worth P reward (taken order))).
Definition ALG (P : problem) (A : policy) (w : outcome) : Q :=
  collected P (snd w) (A (fst w) (snd w)).

Definition all_feasible (P : problem) (runs : lottery run) : Prop :=
  always runs (fun taken => forall order, In order (orders (arrivals P)) ->
    feasible P (taken order)).

(** E[OPT] <= c E[ALG]. The prophet sees the whole outcome, and picks any feasible set. *)
Definition within_factor (P : problem) (A : policy) (c : Q) (model : lottery outcome) : Prop :=
  forall prophet : outcome -> list nat, (forall w, feasible P (prophet w)) ->
    E model (fun w => worth P (snd w) (prophet w)) <= c * E model (ALG P A).

Record competitive (P : problem) (A : policy) (c : Q) : Prop := {
  takes_feasible_sets : forall sample reward,
    valid (size P) sample reward -> all_feasible P (A sample reward);
  pointwise_factor : forall first second,
    valid (size P) first second -> within_factor P A c (pointwise first second);
  distributional_factor : forall distributions,
    length distributions = size P -> (forall D, In D distributions -> always D (Qle 0)) ->
    within_factor P A c (distributional distributions) }.
