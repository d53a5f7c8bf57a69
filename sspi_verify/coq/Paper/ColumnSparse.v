(** A matrix with at most k nonzero entries in a column has a k-partition, and so the factor 2k. *)
From SSPI Require Export Paper.Spots.

(** Gaussian elimination: with more unknowns than equations, some solution is not 0. *)
Lemma nonzero_solution equations : forall (a : nat -> nat -> Q) unknowns,
  NoDup unknowns -> (length equations < length unknowns)%nat ->
  exists x : nat ->
    Q, (forall row, In row equations -> sum (fun e => x e * a row e) unknowns == 0) /\
                       exists e, In e unknowns /\ ~ x e == 0.
Proof.
  induction equations as [|row rest IH]; intros a unknowns Distinct More.
  { exists (fun _ => 1). split; [easy|]. destruct unknowns as [|e ?]; [easy|]. exists e.
    split; [now left|easy]. }
  simpl in More.
  destruct (find (fun e => negb (Qeq_bool (a row e) 0)) unknowns) as [pivot|] eqn:Found.
  2: { destruct (IH a unknowns) as (x & Solves & Nonzero); [easy|lia|]. exists x. split; [|easy].
       intros r [<-|]; [|auto]. apply sum_zero.
       intros e ->%(find_none _ _ Found)%negb_false_iff%Qeq_bool_iff. ring. }
  apply find_some in Found as [Member Pivot%negb_true_iff%Qeq_bool_neq].
  pose proof (remove_permutation _ _ Distinct Member) as Perm.
  set (others := remove _ pivot unknowns) in *.
  rewrite <- Perm in Distinct, More. apply NoDup_cons_iff in Distinct as [Fresh Distinct].
  destruct (IH (fun r e => a r e - a r pivot / a row pivot * a row e) others)
    as (y & Solves & e & Other & Nonzero);
    [easy|simpl in More; lia|].
  set (x e := if e =? pivot then - sum (fun f => y f * a row f) others / a row pivot else y e).
  assert (Same : forall f, In f others -> x f = y f)
    by (intros f ?; unfold x; now destruct (Nat.eqb_spec f pivot) as [->|]).
  exists x. split; [|exists e; rewrite <- Perm, Same; simpl; auto].
  intros r Equation. rewrite <- (sum_permutation _ _ _ Perm). cbn [sum].
  rewrite (sum_ext _ (fun f => y f * a r f)) by (intros; now rewrite Same). unfold x.
  rewrite Nat.eqb_refl.
  destruct Equation as [<-|Solved%Solves]; [now field|].
  rewrite (sum_ext _ (fun f => y f * a r f - a r pivot / a row pivot * (y f * a row f))), sum_sub,
    sum_scale in Solved by (intros; ring).
  rewrite <- Solved at 1. now field.
Qed.

(** * The first of some rows, in a random order *)

Definition transposed (x y z : nat) : nat := if z =? x then y else if z =? y then x else z.

Lemma transposed_twice x y z : transposed x y (transposed x y z) = z.
Proof.
  unfold transposed.
  repeat match goal with |- context [?a =? ?b] => is_var a; destruct (Nat.eqb_spec a b) end;
    congruence.
Qed.

Definition is_first (test : nat -> bool) (x : nat) (order : list nat) : Q :=
  when match find test order with Some first => first =? x | None => false end 1.

Lemma firsts_alike m test x y : (x < m)%nat -> (y < m)%nat -> test x = true -> test y = true ->
  E (uniform (orders m)) (is_first test y) == E (uniform (orders m)) (is_first test x).
Proof.
  intros Hx Hy Tx Ty.
  rewrite <- (E_uniform_symmetry _ (map (transposed x y)) _ (orders_distinct m)).
  - apply E_ext. intros order. unfold is_first. induction order as [|z order IH]; [easy|]. simpl.
    replace (test (transposed x y z)) with (test z); [destruct (test z); [|easy]|];
      unfold transposed;
      repeat match goal with |- context [?a =? ?b] => is_var a; destruct (Nat.eqb_spec a b) end;
        (easy || congruence).
  - intros order Order. split; [|now rewrite map_map, (map_ext _ _ (transposed_twice x y)), map_id].
    apply in_orders, NoDup_Permutation_bis.
    + apply NoDup_map_on; [eauto using order_distinct|].
      intros a b _ _ Same%(f_equal (transposed x y)).
      now rewrite !transposed_twice in Same.
    + apply in_orders in Order. now rewrite map_length, Order.
    + intros z (a & <- & Below%(order_members _ _ _ Order))%in_map_iff. apply in_range.
      unfold transposed.
      now destruct (a =? x), (a =? y).
Qed.

Lemma first_is_uniform m test x : In x (filter test (seq 0 m)) ->
  count (filter test (seq 0 m)) * E (uniform (orders m)) (is_first test x) == 1.
Proof.
  intros [Hx%in_range Tx]%filter_In. rewrite Qmult_comm, <- sum_const.
  rewrite (sum_ext _ (fun y => E (uniform (orders m)) (is_first test y)))
    by (intros y [Hy%in_range Ty]%filter_In; now apply firsts_alike).
  rewrite <- (E_sum _ (fun order y => is_first test y order)).
  apply (E_certain _ _ _ _ (always_uniform _ _ (natural_order m))). intros order Order.
  unfold is_first.
  destruct (find test order) as [first|] eqn:Found.
  - apply find_some in Found as [Below%(order_members _ _ _ Order)%in_range Passes].
    apply (sum_at (fun _ => 1)); [apply NoDup_filter, seq_NoDup|now apply filter_In].
  - now rewrite (find_none _ _ Found x) in Tx by now apply (order_members _ _ _ Order).
Qed.

Section Matrix.
  Variable M : matrix.
  Definition support (e : nat) : list nat := filter (is_nonzero M e) (seq 0 (rows M)).

  Lemma zero_entry e row : is_nonzero M e row = false -> entry M row e == 0.
  Proof. now intros ?%negb_false_iff%Qeq_bool_iff. Qed.

  Lemma independent_has_rows set : linearly_independent M set ->
    forall subset, NoDup subset -> incl subset set ->
      (length subset <= length (all_spots support subset))%nat.
  Proof.
    intros [[Distinct _] Independent] subset Apart Sub. apply Nat.nlt_ge.
    intros (x & Solves & e & Member & Nonzero)%(nonzero_solution _ (entry M) subset Apart).
    apply Nonzero.
    specialize (Independent (fun f => when (member subset f) (x f))). cbv beta in Independent.
    rewrite <- (fun Zero => Independent Zero e (Sub e Member)); [now destruct (memberP subset e)|].
    intros row Row%in_range.
    transitivity (sum (fun f => x f * entry M row f) subset).
    - rewrite (sum_permutation _ subset (filter (member subset) set)), sum_filter.
      + apply sum_ext. intros f _. destruct member; simpl; ring.
      + apply NoDup_Permutation; auto using NoDup_filter. intros f.
        rewrite filter_In, <- (reflect_iff _ _ (memberP subset f)). specialize (Sub f). tauto.
    - destruct (memberP (all_spots support subset) row) as [|Unused]; [auto|]. apply sum_zero.
      intros f Hf.
      rewrite zero_entry; [ring|]. apply not_true_iff_false. intros ?. apply Unused, in_all_spots.
      exists f. split; [easy|now apply filter_In].
  Qed.

  (** Columns with different first rows are in echelon form. *)
  Lemma echelon (x : nat -> Q) order : forall set, let first e := find (is_nonzero M e) order in
    ~ In None (map first set) -> NoDup (map first set) ->
    (forall row, In row order -> sum (fun e => x e * entry M row e) set == 0) ->
      forall e, In e set -> x e == 0.
  Proof.
    induction order as [|row order IH]; intros set first Inside Apart Solves.
    { intros e Member. destruct Inside. now apply (in_map first _ e). }
    assert (Top : forall e, In e set -> is_nonzero M e row = true -> x e == 0).
    { intros e Member Nonzero. pose proof (Solves row (or_introl eq_refl)) as Equation.
      rewrite (sum_single _ _ e (NoDup_map_inv _ _ Apart) Member) in Equation.
      - apply negb_true_iff, Qeq_bool_neq in Nonzero. now apply Qmult_integral in Equation as [].
      - intros f Hf Other. rewrite zero_entry; [ring|]. apply not_true_iff_false. intros Also.
        apply Other.
        apply (NoDup_map_injective first set); try easy. unfold first. simpl.
        now rewrite Nonzero, Also. }
    set (rest := filter (fun e => negb (is_nonzero M e row)) set).
    assert (Same : map (fun e => find (is_nonzero M e) order) rest = map first rest).
    { apply map_ext_in. intros e [_ Zero%negb_true_iff]%filter_In. unfold first. simpl.
      now rewrite Zero. }
    intros e Member. destruct (is_nonzero M e row) eqn:Nonzero; [auto|].
    apply (IH rest); rewrite ?Same.
    - intros Outside. apply Inside. revert Outside. apply incl_map, incl_filter.
    - now apply NoDup_map_filter.
    - intros r Later. rewrite <- (Solves r (or_intror Later)). unfold rest. rewrite sum_filter.
      apply sum_ext. intros f Hf.
      destruct (is_nonzero M f row) eqn:?; simpl; [rewrite Top by easy|]; ring.
    - apply filter_In. now rewrite Nonzero.
  Qed.
End Matrix.

Theorem column_sparse_factor : column_sparse_has_factor 2.
Proof.
  intros k M Sparse. pose proof (always_uniform _ _ (natural_order (rows M))) as Shuffles.
  apply (factor_by_spots _ _ (support M)); [rewrite <- (Zle_Qle 0); lia| |].
  - apply (always_image _ _ _ _ Shuffles). intros order Order set Picks.
    split; [now apply one_per_part_set in Picks|].
    intros x Solves. apply (echelon M x order); try apply Picks.
    intros row ?%(order_members _ _ _ Order). auto.
  - intros set Independent. split; [apply Independent|]. split; [now apply independent_has_rows|].
    intros e row Below%Independent%in_range Nonzero. unfold first_rows. rewrite E_image.
    rewrite <- (first_is_uniform _ _ _ Nonzero) at 1. apply Qmult_le_compat_r.
    + rewrite count_length, <- Zle_Qle. apply Sparse in Below. lia.
    + apply (le_E _ _ _ _ Shuffles). intros. now apply when_nonneg.
Qed.
