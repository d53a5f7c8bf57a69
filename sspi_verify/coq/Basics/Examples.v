(** Refuting a factor on one instance, by computing. This shows that a claim is not vacuous. *)
From SSPI Require Export Statements.Rules Basics.Graphs Basics.Pointwise.

Fixpoint all_different (l : list nat) : bool :=
  match l with [] => true | a :: rest => negb (member rest a) && all_different rest end.

Lemma all_different_correct l : all_different l = true -> NoDup l.
Proof. induction l as [|a l IH]; simpl; constructor; destruct (memberP l a); auto; easy. Qed.

Definition is_valid (n : nat) (first second : weights) : bool :=
  (length first =? n) && (length second =? n)
    && forallb (fun x => Qle_bool 0 (value x)) (first ++ second)
  && all_different (map tag (first ++ second)).

Lemma is_valid_correct n first second : is_valid n first second = true -> valid n first second.
Proof.
  unfold is_valid. rewrite !andb_true_iff, !Nat.eqb_eq, forallb_forall. setoid_rewrite Qle_bool_iff.
  intros [[[? ?] ?] ?%all_different_correct]. now repeat split.
Qed.

(** The outcome with these pairs of values, tagged in turn. *)
Definition numbered (pairs : list (Q * Q)) : outcome :=
  let n := length pairs in (tagged (map fst pairs) (seq 0 n), tagged (map snd pairs) (seq n n)).

(** The expected worth of a fixed set, over that of the policy, on a pointwise instance. *)
Definition ratio_on (P : problem) (A : policy) (pairs : list (Q * Q)) (set : list nat) : Q :=
  let '(first, second) := numbered pairs in
  let gain := E (pointwise first second) (ALG P A) in
  if is_valid (size P) first second && negb (Qle_bool gain 0)
  then Qred (E (pointwise first second) (fun w => worth P (snd w) set) / gain) else 0.

Lemma refuted P A pairs set c : feasible P set -> 0 <= c < ratio_on P A pairs set ->
  ~ competitive P A c.
Proof.
  unfold ratio_on. destruct (numbered pairs) as [first second]. intros Feasible Range Competitive.
  destruct (_ && _) eqn:Tests; [|lra].
  apply andb_prop in Tests as [Valid%is_valid_correct Gains%negb_true_iff%not_true_iff_false].
  rewrite Qle_bool_iff in Gains. rewrite Qred_correct in Range.
  apply (Qlt_not_le _ _ (proj2 Range)), Qle_shift_div_r; [lra|].
  exact (pointwise_factor _ _ _ Competitive _ _ Valid (fun _ => set) (fun _ => Feasible)).
Qed.

(** Decide a comparison, or two, between closed rational terms. *)
Ltac by_computing := vm_compute; repeat split; (reflexivity || discriminate).

Definition graph_of (l : list (nat * nat)) : graph :=
  {| edge_count := length l;
     u := fun e => fst (nth e l (O, O));
     v := fun e => snd (nth e l (O, O)) |}.

Lemma market_by_test buyers G :
  forallb (fun e => (u G e <? buyers) && (buyers <=? v G e)%nat) (edges G) = true ->
    is_market buyers G.
Proof. rewrite forallb_forall. now intros Test e [?%Nat.ltb_lt ?%Nat.leb_le]%Test%andb_prop. Qed.

Lemma incl_by_test (l l' : list nat) : forallb (member l') l = true -> incl l l'.
Proof. rewrite forallb_forall. intros Test e Member%Test. now destruct (memberP l' e). Qed.

(** * A path of three edges

    Its middle edge is slightly the best, and the prophet takes the other two. *)

Definition path : graph := graph_of [(0, 2); (0, 3); (1, 2)]%nat.
Definition path_values : list (Q * Q) := [(1005, 1004); (1003, 1002); (1001, 1000)].
Definition path_ends : list nat := [1; 2]%nat.

Lemma path_is_market : is_market 2 path.
Proof. now apply market_by_test. Qed.
Lemma path_ends_match : is_matching path path_ends.
Proof. split; [now apply incl_by_test|now apply all_different_correct]. Qed.

Definition path_ratio_on_graphs (R : rule) : Q :=
  ratio_on (edge_arrivals path) (rule_policy R path 3 (fun e => e)) path_values path_ends.
Definition path_ratio_on_markets (R : rule) : Q :=
  ratio_on (vertex_arrivals path 2) (rule_policy R path 2 (buyer path)) path_values path_ends.

Lemma refuted_on_graphs R c : 1 <= c < path_ratio_on_graphs R -> ~ has_factor_on_graphs R c.
Proof.
  intros Range Factor.
  refine (refuted _ _ path_values path_ends c _ _
    (Factor path (market_loopless _ _ path_is_market)));
    [exact path_ends_match|split; [lra|apply Range]].
Qed.
Lemma refuted_on_markets R c : 1 <= c < path_ratio_on_markets R -> ~ has_factor_on_markets R c.
Proof.
  intros Range Factor.
  refine (refuted _ _ path_values path_ends c _ _ (Factor 2%nat path path_is_market));
    [exact path_ends_match|split; [lra|apply Range]].
Qed.

(** The ratio [r], rounded down to a hundredth that lies below it. *)
Definition just_below (r : Q) : Q := Qred ((100 * Qnum r - 1) / Zpos (Qden r) # 100).
