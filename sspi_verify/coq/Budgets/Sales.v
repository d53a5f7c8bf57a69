(** Theorem 4.1, step 4: in every order, the online phase collects the safe weight.

    Step 3, that half of the kept weight is safe, is [kept_le_safe]. *)
From SSPI Require Export Budgets.Counted.

Section AnyNumbers.
  Variables (G : graph) (budget : nat -> Q) (sample reward : weights).

  Definition can_sell (sales : list nat) (e : nat) : bool :=
    admits G budget sample e (reward e) && negb (has_item G (item G e) sales)
      && fits G budget reward sales e (reward e).
  Definition queue (order : list nat) : list nat :=
    flat_map (fun b => sort reward (edges_of G b)) order.

  Lemma in_queue order e : In e (queue order) -> In e (edges G) /\ In (buyer G e) order.
  Proof. now intros (b & Arrives & [Edge <-]%in_sort%in_edges_of)%in_flat_map. Qed.

  Lemma sale_admitted l e :
    In e (first_come can_sell l) -> In e l /\ admits G budget sample e (reward e) = true.
  Proof. now intros (Member & sales & [[Admits _]%andb_prop _]%andb_prop)%first_come_taken. Qed.

  Lemma items_sold_once l : NoDup (map (item G) (first_come can_sell l)).
  Proof.
    apply first_come_invariant; [constructor|].
    intros sales e _ Distinct [[_ Unsold%negb_true_iff]%andb_prop _]%andb_prop.
    now apply unsold_snoc.
  Qed.

  Lemma sales_are_an_assignment order : is_assignment G (sell G budget sample reward order).
  Proof. split; [now intros e []%first_come_incl%in_queue|apply items_sold_once]. Qed.

  Lemma sales_within_budget order b :
    0 <= budget b -> weight reward (bundle G b (sell G budget sample reward order)) <= budget b.
  Proof.
    intros Nonneg. unfold sell. apply first_come_invariant; [easy|].
    intros sales e _ Within [_ Fits]%andb_prop. now apply within_budget_snoc.
  Qed.

  (** When the turn of [e] comes, its buyer has seen only larger rewards. *)
  Lemma queue_split order e : untied reward (edges G) -> NoDup order -> In e (edges G) ->
    In (buyer G e) order ->
    exists front back, queue order = (front ++ [e]) ++ back /\
      forall f, In f front ->
        In f (edges G) /\ (buyer G f = buyer G e -> above (reward f) (reward e)).
  Proof.
    intros Untied Distinct Edge (before & after & ->)%in_split.
    assert (In e (sort reward (edges_of G (buyer G e)))) as (larger & smaller & Own)%in_split
      by now apply in_sort, in_edges_of.
    exists (queue before ++ larger), (smaller ++ queue after). split.
    - unfold queue. rewrite flat_map_app. simpl. now rewrite Own, <- !app_assoc.
    - intros f [[Hf Earlier]%in_queue|Larger]%in_app_or.
      + split; [easy|]. intros Same. rewrite Same in Earlier.
        destruct (NoDup_remove_2 _ _ _ Distinct). auto with datatypes.
      + rewrite <- (sorted_prefix reward larger e smaller), <- Own in Larger
          by (rewrite <- Own; now apply sort_sorted, NoDup_map_filter).
        now apply filter_In in Larger as [[]%in_sort%in_edges_of ?].
  Qed.
End AnyNumbers.

Section Safe.
  Variables (I : capped_market) (c : coins) (buyers : nat) (order : list nat).
  Notation G := (market I).
  Notation budget := (budget_of I).
  Notation sample := (sample_in I c).
  Notation reward := (reward_in I c).
  Notation can_sell := (can_sell G budget sample reward).
  Hypotheses (Market : is_market buyers G) (Order : In order (orders buyers)).

  (** A kept edge fits its buyer's budget at its turn, so its item is sold, to her or to someone
      earlier. *)
  Lemma kept_item_is_sold e : In e (edges G) -> counted I c e = true -> heads c e = true ->
    exists f, In f (sell G budget sample reward order) /\ item G f = item G e.
  Proof.
    intros Edge Counted Heads.
    change (sell _ _ _ _ _) with (first_come can_sell (queue G reward order)).
    destruct (queue_split G reward order e) as (front & back & -> & Earlier);
      [apply (valid_untied (valid_sym (outcome_valid I c)))|eauto using order_distinct|easy
      |now apply (order_members _ _ _ Order), Market|].
    enough (has_item G (item G e) (first_come can_sell (front ++ [e])) = true)
      as (f & Sale%(first_come_grows _ _ back) & Same)%has_item_true by eauto.
    rewrite first_come_snoc. unfold Sales.can_sell at 1.
    rewrite admitted_iff, counted_live, Heads by easy.
    destruct (has_item G (item G e) (first_come can_sell front)) eqn:Sold; [easy|].
    replace (fits _ _ _ _ _ _) with true;
      [apply has_item_true; exists e; split; [apply in_elt|easy]|].
    symmetry. apply fits_true. apply counted_iff in Counted as [_ Room].
    rewrite <- Room, <- (heads_reward I c e Heads).
    apply Qplus_le_l, weight_le_load;
      [apply top_over_reward|eapply NoDup_filter, NoDup_map_inv, items_sold_once|].
    intros f [[[Hf Larger]%Earlier Admits]%sale_admitted Same]%in_bundle.
    rewrite admitted_iff in Admits by easy.
    apply andb_prop in Admits as [?%live_offered _]. auto.
  Qed.

  Theorem safe_le_sales :
    safe_total (edge_count G) (larger I) (live I) (counted I) (fun _ => item G) c
      <= weight reward (sell G budget sample reward order).
  Proof.
    apply (safe_is_collected (is_ranked I) _ _ _ _ (items_are_selling I)).
    - change (sell _ _ _ _ _) with (first_come can_sell (queue G reward order)).
      intros f [Queued Admits]%sale_admitted. apply in_queue in Queued as [Edge _].
      rewrite admitted_iff in Admits by easy.
      split; [now apply in_edges|now apply andb_prop].
    - intros e ?%in_edges. now apply kept_item_is_sold.
  Qed.
End Safe.
