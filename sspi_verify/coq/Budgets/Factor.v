(** Theorem 4.1: Algorithm 7 has the factor 15. This file caps the numbers, and joins the steps. *)
From SSPI Require Export Budgets.Shares Budgets.Sales.

Section Capping.
  Variables (buyers : nat) (G : graph) (budget : nat -> Q).
  Hypotheses (Market : is_market buyers G) (Budgets : forall b, 0 <= budget b).
  Notation n := (edge_count G).
  Notation cap := (cap G budget).

  Lemma cap_at (w : weights) e : (e < n)%nat ->
    cap w e = {| value := Qmin (value (w e)) (budget (buyer G e)); tag := tag (w e) |}.
  Proof. intros Below. unfold weight_at at 1, Budgets.cap. now rewrite nth_tabulate. Qed.

  Lemma cap_choose c a b : valid n a b -> cap (choose c a b) = choose c (cap a) (cap b).
  Proof.
    intros Valid. assert (Length : forall w, length (cap w) = n) by (intros; apply tabulate_length).
    rewrite (weights_as_table (choose c (cap a) _)), choose_length, Length by congruence.
    apply tabulate_ext. intros e Below.
    rewrite (valid_choose_at Valid), choose_at, !cap_at by congruence. now destruct (c e).
  Qed.

  Lemma cap_valid a b : valid n a b -> valid n (cap a) (cap b).
  Proof.
    intros Valid. assert (Tags : forall w : weights, length w = n -> map tag (cap w) = map tag w).
    { intros w Length. rewrite (weights_as_table w) at 2. rewrite Length.
      unfold Budgets.cap, tabulate. now rewrite !map_map. }
    repeat split; try apply tabulate_length.
    - intros x [(e & <- & _)%in_map_iff|(e & <- & _)%in_map_iff]%in_app_or; apply Q.min_glb;
        try easy;
        [apply (valid_nonneg Valid)|apply (valid_nonneg (valid_sym Valid))].
    - destruct Valid as (La & Lb & _ & Distinct). now rewrite map_app, !Tags, <- map_app.
  Qed.

  (** Capping single numbers changes no buyer's welfare. *)
  Lemma capping_is_free (w : weights) M : (forall e, 0 <= value (w e)) -> incl M (edges G) ->
    welfare buyers G budget (cap w) M == welfare buyers G budget w M.
  Proof.
    intros Nonneg Edges. apply sum_ext. intros b _. pose proof (Budgets b).
    assert (Members : forall e, In e (bundle G b M) -> (e < n)%nat /\ buyer G e = b)
      by now intros e [?%Edges%in_edges ?]%in_bundle.
    enough (0 <= weight (cap w) (bundle G b M) <= weight w (bundle G b M) /\
            (weight w (bundle G b M) <= weight (cap w) (bundle G b M) \/
             budget b <= weight (cap w) (bundle G b M))).
    { destruct (Q.min_spec (weight (cap w) (bundle G b M)) (budget b)),
        (Q.min_spec (weight w (bundle G b M)) (budget b)); lra. }
    unfold weight. induction (bundle G b M) as [|e rest IH]; cbn [sum]; [lra|].
    destruct (Members e) as [Below Hers]; [now left|].
    specialize (IH (fun f Member => Members f (or_intror Member))).
    rewrite cap_at, Hers by easy. cbn [value]. specialize (Nonneg e).
    destruct (Q.min_spec (value (w e)) (budget b)); lra.
  Qed.

  (** The algorithm keeps within the budgets, so its welfare is its capped weight. *)
  Lemma welfare_of_sales sample (reward : weights) order : (forall e, 0 <= value (reward e)) ->
    let sales := sell G budget sample (cap reward) order in
    welfare buyers G budget reward sales == weight (cap reward) sales.
  Proof.
    intros Nonneg sales.
    pose proof (proj1 (sales_are_an_assignment G budget sample (cap reward) order)) as Edges.
    rewrite <- capping_is_free by easy. unfold weight. rewrite <- (sum_by_buyer G buyers) by easy.
    apply sum_ext. intros b _. now apply Q.min_l, sales_within_budget.
  Qed.

  Lemma auction_pointwise a b : valid n a b -> ranked n (cap a) (cap b) ->
    within_factor (auction buyers G budget) (algorithm7 G budget) 15 (pointwise a b).
  Proof.
    intros Valid Ranked.
    assert (Capped : forall e, In e (edges G) -> value (cap a e) <= budget (buyer G e)).
    { intros e Below%in_edges. rewrite cap_at by easy. apply Q.le_min_r. }
    set (I := Build_capped_market G budget (cap a) (cap b) Budgets Ranked Capped).
    apply within_factor_by_samples; [easy|]. intros prophet Picks. rewrite !(E_pointwise Valid).
    assert (Step1 :
      E (fair n) (fun c =>
        welfare buyers G budget (choose c a b) (prophet (choose c a b, choose c b a)))
      <= E (fair n) (fun c => sum (share G budget (sample_in I c)) (seq 0 buyers))).
    { apply E_fair_le. intros c.
      rewrite <- capping_is_free, cap_choose;
        [|easy|apply (valid_nonneg (valid_choose Valid c))|apply Picks].
      apply welfare_le_shares;
        [apply (samples_untied I)|easy|apply (valid_nonneg (outcome_valid I c))|apply Picks]. }
    pose proof (shares_le_kept I buyers Market) as Step2.
    pose proof (kept_le_safe Ranked _ _ _ _ (items_are_selling I)) as Step3.
    assert (Step4 : E (fair n) (safe_total n (cap a) (live I) (counted I) (fun _ => item G))
                    <= E (fair n) (fun c => ALG (auction buyers G budget) (algorithm7 G budget)
                      (choose c a b, choose c b a))).
    { apply E_fair_le. intros c. unfold ALG, algorithm7. rewrite collected_surely.
      apply le_worst_order. intros order Order.
      cbn [worth auction fst snd].
      rewrite welfare_of_sales by apply (valid_nonneg (valid_sym (valid_choose Valid c))).
      rewrite !cap_choose by auto using valid_sym. now apply (safe_le_sales I c buyers). }
    cbn [worth auction fst market budget_of larger I] in *. lra.
  Qed.
End Capping.

Theorem algorithm7_factor : algorithm7_has_factor 15.
Proof.
  intros buyers G budget Market Budgets. apply competitive_if_pointwise.
  - intros sample reward _. apply always_surely. intros order _. apply sales_are_an_assignment.
  - intros a b Valid.
    apply (within_factor_reordered _ _ _ a b (is_larger (cap G budget a) (cap G budget b)) Valid).
    apply auction_pointwise; auto using valid_choose. rewrite !cap_choose by auto using valid_sym.
    now apply ranked_choice, cap_valid.
Qed.
