(** A greedy-ordered rule and its certificate, as sspi-verify translated them.
    To audit it, read [the_rule], the theorems at the end, and Statements/Rules.v. *)
From SSPI Require Import Statements.Rules.
From SSPI Require Rules.Tables Basics.Examples.

Definition the_rule : rule := {|
  observe := None;
  table := [
    {| at_states := (0, 0)%nat; admission := (1 # 1);
       changes := [((1 # 1), (1, 1)%nat)] |}] |}.

(** Only this module sees the proofs' names, so none of them can change what the theorems say. *)
Module Evidence.
Import Rules.Tables Basics.Examples.
Section Numbers.
Local Open Scope Z_scope.
Let a0 := in_state Asked 0.
Let a1 := in_state Asked 1.
Let b0 := in_state Buyer 0.
Let b1 := in_state Buyer 1.
Let i0 := in_state Item 0.
Let i1 := in_state Item 1.
Let row_0 := (0, [(1, 0); (2, 0); (3, -8); (4, 0); (5, -8); (6, 8); (7, 8); (8, -8); (9, 8); (10,
    -8)]).
Let row_11 := (11, [(12, 4); (13, 12); (14, -4); (15, -8); (16, -4); (17, -12); (18, 0); (19, 12);
    (20, -12); (21, -8); (22, -4); (23, -12); (24, 12); (25, -8); (26, 12); (27, -4)]).
Let row_28 := (28, [(12, 4); (13, 12); (14, -4); (15, -8); (16, -4); (17, -4); (18, 0); (19, 12);
    (20, -4); (21, -8); (22, -4); (23, -4); (24, 12); (25, -8); (26, 12); (27, -4)]).
Let row_29 := (29, [(1, 0); (2, 0); (3, -8); (4, 0); (5, -8); (6, 8); (7, 8); (8, -8); (9, 8); (10,
    -8)]).
Let row_30 := (30, [(1, 0); (2, 0); (3, -8); (4, 0); (5, -8); (6, 8); (7, 8); (8, -8); (9, 8); (10,
    -8)]).
Let row_31 := (31, [(12, 0); (13, 8); (14, -8); (15, -8); (16, -8); (17, -8); (18, 0); (19, 8); (20,
    -8); (21, -8); (22, -8); (23, -8); (24, 8); (25, -8); (26, 8); (27, -8)]).
Let row_32 := (32, [(1, 0); (2, 0); (3, -8); (4, 0); (5, -8); (6, 8); (7, 8); (8, -8); (9, 8); (10,
    -8)]).
Definition the_certificate : certificate := certificate_of
  (1, 1)%nat 2 8
  [a0; a1; b0; b1; i0; i1]
  [(b0, i1); (b1, i0); (b1, i1); (a0, i1); (a1, i0); (a1, i1)]
  [(a0, 0); (a1, 2); (b0, 0); (b1, 2); (i0, 0); (i1, 2)]
  [(Second, a0, i0, 2); (Second, b0, i0, 2); (Second, i0, a0, -2); (Second, i0, b0, -2); (Toss, a0,
    i0, 1); (Toss, b0, i0, 1); (Toss, i0, a0, -1); (Toss, i0, b0, -1)]
  [(a0, 0%nat, 0%nat, Covered, 12); (a0, 0%nat, 0%nat, Exposed, -4); (a0, 0%nat, 0%nat, Picked, 4);
    (a1, 0%nat, 0%nat, Covered, 8); (a1, 0%nat, 0%nat, Exposed, -8); (i0, 0%nat, 0%nat, Covered,
    16); (i0, 0%nat, 0%nat, Picked, 8); (i0, 0%nat, 1%nat, Picked, -8); (i0, 1%nat, 0%nat, Covered,
    16); (i0, 1%nat, 0%nat, Picked, 8); (i0, 1%nat, 1%nat, Picked, -8); (i1, 0%nat, 0%nat, Covered,
    16); (i1, 0%nat, 0%nat, Picked, 8); (i1, 0%nat, 1%nat, Exposed, -16); (i1, 0%nat, 1%nat, Picked,
    -8); (i1, 1%nat, 0%nat, Covered, 16); (i1, 1%nat, 0%nat, Exposed, 16); (i1, 1%nat, 0%nat,
    Picked, 8); (i1, 1%nat, 1%nat, Picked, -8)]
  [(pos a0 0 1 (Early true false), 4); (pos a0 0 1 (Late a0), 4); (pos a0 0 1 (Late a1), 4); (pos a1
    0 1 (Early true false), 6); (pos a1 0 1 (Late a1), 6); (pos b0 0 0 (Late b0), 0); (pos b0 0 0
    (Late b1), 0); (pos b0 0 0 Touched, 0); (pos b0 0 0 (Early false false), 0); (pos b1 0 0 (Late
    b1), -2); (pos b1 0 0 (Early false false), -2); (pos i0 0 0 (Early true false), 0); (pos i0 0 0
    (Late i0), 0); (pos i0 0 0 (Late i1), 0); (pos i0 0 0 Touched, 0); (pos i0 0 0 (Early false
    false), 0); (pos i0 0 1 (Early true false), 0); (pos i0 0 1 (Late i0), 0); (pos i0 0 1 (Late
    i1), 0); (pos i0 0 1 Touched, 0); (pos i0 0 2 (Early true false), 0); (pos i0 0 2 (Late i0), 0);
    (pos i0 0 2 (Late i1), 0); (pos i0 0 2 Touched, 0); (pos i0 0 3 (Early true false), 0); (pos i0
    0 3 (Late i0), 0); (pos i0 0 3 (Late i1), 0); (pos i0 0 3 Touched, 0); (pos i1 0 0 (Early true
    false), -2); (pos i1 0 0 (Late i1), -2); (pos i1 0 0 (Early false false), -2); (pos i1 0 1
    (Early true false), -2); (pos i1 0 1 (Late i1), -2); (pos i1 0 2 (Early true false), -2); (pos
    i1 0 2 (Late i1), -2); (pos i1 0 3 (Early true false), -2); (pos i1 0 3 (Late i1), -2)]
  false
  [pos a0 0 0 (Early true false); pos i0 0 0 (Early true false); pos i0 0 0 (Early false false); pos
    i0 0 1 (Early true false); pos i0 1 0 (Early true false); pos i0 1 1 (Early true false); pos i1
    0 0 (Early true false); pos i1 0 0 (Early false false); pos i1 0 1 (Early true false); pos i1 1
    0 (Early true false); pos i1 1 1 (Early true false); pos a0 0 0 (Late a0); pos i0 0 0 (Late i0);
    pos i0 0 0 (Late i1); pos i0 0 0 Touched; pos i0 0 1 (Late i0); pos i0 0 1 (Late i1); pos i0 0 1
    Touched; pos i0 1 0 (Late i0); pos i0 1 0 (Late i1); pos i0 1 0 Touched; pos i0 1 1 (Late i0);
    pos i0 1 1 (Late i1); pos i0 1 1 Touched; pos i1 0 0 (Late i1); pos i1 0 1 (Late i1); pos i1 1 0
    (Late i1); pos i1 1 1 (Late i1); pos a0 0 0 (Late a1); pos a0 0 0 (Early false false); pos a1 0
    0 (Early true false); pos a1 0 0 (Late a1); pos a1 0 0 (Early false false)]
  [row_0; row_11; row_28; row_29; row_30; row_31; row_32].
End Numbers.

Lemma accepted : has_factor_on_markets the_rule (8 # 1).
Proof. apply (certified_on_markets _ the_certificate). vm_cast_no_check (eq_refl true). Qed.

Definition too_small : Q := Eval vm_compute in just_below (path_ratio_on_markets the_rule).
Lemma refuted_by_path : ~ has_factor_on_markets the_rule too_small.
Proof. apply refuted_on_markets. by_computing. Qed.
End Evidence.

Theorem rule_has_factor : has_factor_on_markets the_rule (8 # 1).
Proof. exact Evidence.accepted. Qed.

(** The claim is not vacuous: a path of three edges refutes it with a factor of at least 1. *)
Theorem rule_control : ~ has_factor_on_markets the_rule Evidence.too_small.
Proof. exact Evidence.refuted_by_path. Qed.
