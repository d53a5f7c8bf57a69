(** A factor in the pointwise model is a factor for all finite distributions.

    Two independent draws, with shuffled tags, keep their law if a fair coin then says which is the
    sample. So the distributional model is a mixture of pointwise ones. *)
From SSPI Require Export Basics.Pointwise.

Lemma tagged_choose xs : forall ys ss ts c, length ss = length xs -> length ys = length xs ->
  length ts = length xs ->
  tagged (choose c xs ys) (choose c ss ts) = choose c (tagged xs ss) (tagged ys ts).
Proof.
  induction xs as [|x xs IH]; intros [|y ys] [|s ss] [|t ts] c; try easy.
  intros [= Ls] [= Ly] [= Lt]. unfold tagged in *. simpl. rewrite IH by easy. now destruct (c O).
Qed.

Lemma tagged_parts xs : forall ts, length ts = length xs ->
  map value (tagged xs ts) = xs /\ map tag (tagged xs ts) = ts.
Proof.
  induction xs as [|x xs IH]; intros [|t ts]; try easy.
  intros [= [Values Tags]%IH]. unfold tagged in *. simpl. now rewrite Values, Tags.
Qed.

Section Mixture.
  Variable distributions : list (lottery Q).
  Hypothesis Nonneg : forall D, In D distributions -> always D (Qle 0).
  Let n := length distributions.
  Let Draws := always_independent distributions _ Nonneg.
  Let Shuffles := always_uniform _ _ (natural_order (n + n)).

  Lemma halves_length tags :
    In tags (orders (n + n)) -> length (firstn n tags) = n /\ length (skipn n tags) = n.
  Proof.
    intros Length%in_orders%Permutation_length. rewrite seq_length in Length.
    rewrite firstn_length, skipn_length. lia.
  Qed.

  Lemma always_distributional :
    always (distributional distributions) (fun w => valid n (fst w) (snd w)).
  Proof.
    eapply always_bind; [exact Draws|]. intros xs [Lx Hx]. eapply always_bind; [exact Draws|].
    intros ys [Ly Hy].
    eapply always_image; [exact Shuffles|]. intros tags Order. fold n in Lx, Ly |- *. cbn [fst snd].
    destruct (halves_length tags Order) as [Ls Lt].
    destruct (tagged_parts xs (firstn n tags)) as [Vx Tx]; [congruence|].
    destruct (tagged_parts ys (skipn n tags)) as [Vy Ty]; [congruence|]. repeat split.
    - now rewrite <- (map_length value), Vx.
    - now rewrite <- (map_length value), Vy.
    - intros x Member%(in_map value). rewrite map_app, Vx, Vy in Member.
      apply in_app_or in Member as []; auto.
    - rewrite map_app, Tx, Ty, firstn_skipn. eapply order_distinct, Order.
  Qed.

  Definition swap_tags (keep : nat -> bool) (tags : list nat) : list nat :=
    choose keep (firstn n tags) (skipn n tags) ++ choose keep (skipn n tags) (firstn n tags).

  Lemma swap_tags_halves keep tags : In tags (orders (n + n)) ->
    firstn n (swap_tags keep tags) = choose keep (firstn n tags) (skipn n tags) /\
    skipn n (swap_tags keep tags) = choose keep (skipn n tags) (firstn n tags).
  Proof.
    intros [Ls Lt]%halves_length. unfold swap_tags. set (front := choose keep _ _).
    assert (Length : length front = n) by (unfold front; rewrite choose_length; congruence).
    rewrite firstn_app, skipn_app, Length, Nat.sub_diag, firstn_all2, (skipn_all2 front) by lia.
    simpl. now rewrite app_nil_r.
  Qed.

  Lemma swap_tags_symmetry keep tags : In tags (orders (n + n)) ->
    In (swap_tags keep tags) (orders (n + n)) /\ swap_tags keep (swap_tags keep tags) = tags.
  Proof.
    intros Order.
    destruct (halves_length tags Order), (swap_tags_halves keep tags Order) as [Front Back]. split.
    - apply in_orders. unfold swap_tags. rewrite choose_permutation, firstn_skipn by congruence.
      now apply in_orders.
    - unfold swap_tags at 1. now rewrite Front, Back, !choose_back, firstn_skipn by congruence.
  Qed.

  Lemma E_distributional f : E (distributional distributions) f ==
    E (independent distributions) (fun xs => E (independent distributions) (fun ys =>
      E (uniform (orders (n + n))) (fun tags =>
        f (tagged xs (firstn n tags), tagged ys (skipn n tags))))).
  Proof. unfold distributional. do 2 (rewrite E_bind; apply E_ext; intro). apply E_image. Qed.

  Lemma distributional_symmetry keep (f : outcome -> Q) :
    E (distributional distributions) (fun w => f (swapped keep w))
      == E (distributional distributions) f.
  Proof.
    rewrite !E_distributional. symmetry. rewrite <- (E_exchange_draws distributions keep).
    apply (E_eq _ _ _ _ Draws). intros xs [Lx _]. apply (E_eq _ _ _ _ Draws). intros ys [Ly _].
    rewrite <- (E_uniform_symmetry _ _ _ (orders_distinct _) (swap_tags_symmetry keep)).
    apply (E_eq _ _ _ _ Shuffles). intros tags Order.
    destruct (halves_length tags Order), (swap_tags_halves keep tags Order) as [-> ->].
    fold n in Lx, Ly. now rewrite !tagged_choose by congruence.
  Qed.

  Lemma distributional_is_mixture f :
    E (distributional distributions) f
      == E (distributional distributions) (fun w => E (pointwise (fst w) (snd w)) f).
  Proof.
    rewrite (E_eq _ _ (fun w => E (pointwise _ _) f) (fun w =>
      E (fair n) (fun c => f (swapped c w))) always_distributional)
      by (intros w Valid; apply (E_pointwise Valid)).
    rewrite E_swap. symmetry. apply (E_certain _ _ _ _ (fair_is_lottery n)).
    intros c _. apply distributional_symmetry.
  Qed.
End Mixture.

Theorem competitive_if_pointwise P A c :
  (forall sample reward, valid (size P) sample reward -> all_feasible P (A sample reward)) ->
  (forall first second, valid (size P) first second ->
    within_factor P A c (pointwise first second)) ->
  competitive P A c.
Proof.
  intros Feasible Pointwise. split; [easy..|]. intros distributions Length Nonneg prophet Picks.
  rewrite !(distributional_is_mixture distributions Nonneg (ALG P A)), distributional_is_mixture,
    <- E_scale by easy.
  apply (E_le _ _ _ _ (always_distributional distributions Nonneg)). rewrite Length. intros w Valid.
  now apply Pointwise.
Qed.

(** A policy inherits the factor of one that collects no more, for the same feasible sets. *)
Lemma competitive_if_no_worse P P' A A' c : 0 <= c -> competitive P A c ->
  size P' = size P -> feasible P' = feasible P -> worth P' = worth P ->
  (forall sample reward, valid (size P) sample reward ->
     all_feasible P' (A' sample reward) /\
     ALG P A (sample, reward) <= ALG P' A' (sample, reward)) ->
  competitive P' A' c.
Proof.
  intros Nonneg [_ Pointwise _] Size Family Worth Better.
  apply competitive_if_pointwise; rewrite Size; [now intros s r []%Better|].
  intros a b Valid prophet. rewrite Family, Worth. intros Picks.
  rewrite (Pointwise a b Valid prophet Picks).
  apply scale_le, (E_le _ _ _ _ (always_pointwise Valid)); [easy|]. now intros [s r] []%Better.
Qed.

(** The gain of a policy without coins. *)
Lemma collected_surely P reward taken :
  collected P reward (surely taken)
    == worst_order (arrivals P) (fun order => worth P reward (taken order)).
Proof. unfold collected. now rewrite E_surely. Qed.
