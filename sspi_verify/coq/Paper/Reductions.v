(** Theorems 6.1 and 6.2: the reductions between secretaries and single-sample policies. *)
From SSPI Require Export Statements.Secretaries Basics.Play.

Lemma follow_unobserved p shown w order e : In e (follow p shown w order) -> observes p e = false.
Proof. now intros [_ ?%negb_true_iff]%play_incl%filter_In. Qed.

(** * Theorem 6.1 *)

(** The policy acts as the secretary does on these weights: the samples of the observed elements,
    and the rewards of the others. *)
Lemma follow_effective n p sample reward order : valid n sample reward ->
  let effective := choose (observes p) sample reward in
  follow p sample reward order = follow p effective effective order /\
  weight reward (follow p sample reward order) == weight effective (follow p sample reward order).
Proof.
  intros Valid effective. pose proof (valid_choose_at Valid (observes p)) as At.
  fold effective in At. split.
  - unfold follow. replace (seen_by p effective) with (seen_by p sample).
    + apply play_ext. intros e [_ Hidden%negb_true_iff]%filter_In. now rewrite At, Hidden.
    + unfold seen_by.
      rewrite (proj1 (valid_choose Valid (observes p)) : length effective = n), (proj1 Valid).
      apply tabulate_ext. intros e _. rewrite At. now destruct observes.
  - apply sum_ext. intros e Hidden%follow_unobserved. now rewrite At, Hidden.
Qed.

Theorem prophet_from_factor : prophets_from_secretaries_have_factor 1.
Proof.
  intros n family S alpha Succeeds.
  assert (OnSamples :
    forall sample reward, valid n sample reward -> secretary_succeeds n family S alpha sample).
  { intros sample reward Valid. apply Succeeds; [apply Valid|apply (valid_first Valid)]. }
  apply competitive_if_pointwise.
  - intros sample reward Valid.
    destruct (OnSamples _ _ Valid) as [Plans%always_image_inv%always_possible _].
    apply (always_image _ _ _ _ Plans). intros p [Possible _] order Order.
    rewrite (proj1 (follow_effective n p _ _ order Valid)).
    destruct (OnSamples _ _ (valid_choose Valid (observes p))) as [Feasible%always_image_inv _].
    now apply (always_elim _ _ p Feasible).
  - intros a b Valid. apply within_factor_by_samples; [easy|]. intros prophet Picks.
    set (gain p (w : outcome) :=
      worst_order n (fun order => weight (fst w) (follow p (fst w) (fst w) order))).
    assert (Same : E (pointwise a b) (ALG (selection n family) (prophet_from S))
      == E (pointwise a b) (fun w => E S (fun p => gain p w))).
    { rewrite (E_swap _ S).
      erewrite (E_ext S) by (intros p; symmetry; apply (E_swapped Valid (observes p) (gain p))).
      rewrite (E_swap S). apply (E_eq _ _ _ _ (always_pointwise Valid)). intros w Outcome.
      unfold ALG, collected, prophet_from. rewrite E_image. apply E_ext. intros p.
      apply worst_order_ext. intros order _.
      destruct (follow_effective n p _ _ order Outcome) as [Run Weight]. cbn [worth selection].
      now rewrite Weight, Run. }
    rewrite Same, Qmult_1_l, <- E_scale. apply (E_le _ _ _ _ (always_pointwise Valid)).
    intros w [_ Share]%OnSamples.
    specialize (Share _ (Picks w)). unfold collected in Share. now rewrite E_image in Share.
Qed.

(** * Theorem 6.2

    The policy meets the pointwise instance in which each element has its weight and a zero. The
    observed elements are those whose reward is the zero, and they may as well arrive last. *)

Section Padding.
  Variables (n : nat) (w zeros : weights) (c : coins) (prepare : weights -> decision).
  Hypothesis Valid : valid n w zeros.
  Let p := {| observes := c; after_seeing := fun seen => prepare (padded zeros seen) |}.
  Notation policy_run := (play (prepare (choose c w zeros)) (choose c zeros w)).

  Definition observed_last (order : list nat) : list nat :=
    filter (fun e => negb (c e)) order ++ filter c order.

  Lemma observed_last_is_order order : In order (orders n) -> In (observed_last order) (orders n).
  Proof.
    rewrite !in_orders. unfold observed_last. now rewrite Permutation_app_comm, filter_split.
  Qed.

  Lemma padded_samples : padded zeros (seen_by p w) = choose c w zeros.
  Proof.
    rewrite (weights_as_table (choose c w zeros)), (proj1 (valid_choose Valid c)).
    unfold padded, seen_by.
    rewrite tabulate_length, (proj1 Valid). apply tabulate_ext. intros e Below.
    rewrite nth_tabulate, (valid_choose_at Valid) by easy. simpl. now destruct (c e).
  Qed.

  Lemma secretary_mimics order :
    exists more, policy_run (observed_last order) = follow p w w order ++ more /\
      forall e, In e more -> c e = true.
  Proof.
    edestruct play_app as (more & Same & Sub). exists more. unfold observed_last. rewrite Same.
    split; [|now intros e []%Sub%filter_In].
    unfold follow. cbn [after_seeing observes p]. rewrite padded_samples. f_equal. apply play_ext.
    intros e [_ Hidden%negb_true_iff]%filter_In.
    now rewrite (valid_choose_at (valid_sym Valid)), Hidden.
  Qed.

  Lemma secretary_collects : (forall e, value (zeros e) == 0) ->
    worst_order n (fun order => weight (choose c zeros w) (policy_run order))
      <= worst_order n (fun order => weight w (follow p w w order)).
  Proof.
    intros Zero. apply le_worst_order. intros order Order%observed_last_is_order.
    rewrite (worst_order_le _ _ _ Order).
    destruct (secretary_mimics order) as (more & -> & Observed). unfold weight.
    rewrite sum_app, (sum_zero _ more), Qplus_0_r.
    - apply sum_le. intros e Hidden%follow_unobserved. simpl in Hidden.
      now rewrite (valid_choose_at (valid_sym Valid)), Hidden.
    - intros e Seen%Observed. now rewrite (valid_choose_at (valid_sym Valid)), Seen.
  Qed.
End Padding.

Lemma half_survives n w zeros set : valid n w zeros -> (forall e, value (zeros e) == 0) ->
  incl set (seq 0 n) ->
  weight w set == 2 * E (fair n) (fun c => weight (choose c zeros w) set).
Proof.
  intros Valid Zero Elements. unfold weight. rewrite E_sum, <- sum_scale. apply sum_ext.
  intros e Below%Elements%in_range.
  rewrite <- E_scale, (E_ext _ _ (fun c : coins => value (w e) + sign (negb (c e)) * value (w e))).
  - now rewrite E_add, (fair_bet n e (fun _ => value (w e))), (E_const _ _ _ (fair_is_lottery n)),
      Qplus_0_r.
  - intros c. rewrite (valid_choose_at (valid_sym Valid)). specialize (Zero e).
    destruct (c e); simpl; lra.
Qed.

Theorem secretary_from_factor : secretaries_from_prophets_have_factor 2.
Proof.
  intros n family A alpha Nonneg Closed [Feasible Pointwise _] w zeros Valid Zero.
  assert (Runs := fun c : coins => always_image_inv _ _ _ (Feasible _ _ (valid_choose Valid c))).
  split.
  - eapply always_image; [|intros p Holds; exact Holds].
    apply (always_bind _ _ _ _ (fair_is_lottery n)). intros c _.
    apply (always_image _ _ _ _ (Runs c)).
    intros prepare Takes order Order%(observed_last_is_order n c)%Takes.
    destruct (secretary_mimics n w zeros c prepare Valid order) as (more & Same & _).
    rewrite Same in Order.
    destruct (Closed _ Order) as [[[Distinct _]%NoDup_app _] Subsets].
    apply Subsets; auto with datatypes.
  - intros set Member. cbn [worth selection].
    rewrite (half_survives n w zeros set Valid Zero) by now apply Closed.
    specialize (Pointwise w zeros Valid (fun _ => set) (fun _ => Member)).
    rewrite !(E_pointwise Valid) in Pointwise.
    rewrite <- Qmult_assoc. apply scale_le; [easy|]. etransitivity; [exact Pointwise|].
    apply scale_le; [easy|].
    unfold collected, secretary_from. rewrite E_image, E_bind. apply E_fair_le. intros c.
    unfold ALG, collected, online. rewrite !E_image. apply (E_le _ _ _ _ (Runs c)).
    intros prepare _. now apply secretary_collects.
Qed.
