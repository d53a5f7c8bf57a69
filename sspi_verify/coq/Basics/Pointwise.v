(** The pointwise model: its outcomes, and its symmetries. *)
From SSPI Require Export Basics.Coins Basics.Ranking.

Lemma choose_at c (a b : weights) e : length b = length a ->
  weight_at (choose c a b) e = if c e then a e else b e.
Proof. apply nth_choose. Qed.

Lemma weights_as_table (w : weights) : w = tabulate (length w) w.
Proof. symmetry. apply tabulate_nth. Qed.

Lemma weight_in (w : weights) e : (e < length w)%nat -> In (w e) w.
Proof. apply nth_In. Qed.

(** * Valid numbers *)

Global Instance valid_numbers_permutation : Proper (@Permutation number ==> iff) valid_numbers.
Proof. intros l l' Perm. unfold valid_numbers. now setoid_rewrite Perm. Qed.

Lemma numbers_nonneg (w : weights) e : valid_numbers w -> 0 <= value (w e).
Proof.
  intros [Nonneg _]. unfold weight_at.
  now destruct (nth_in_or_default e w {| value := 0; tag := 0 |}) as [?%Nonneg| ->].
Qed.

Lemma numbers_untied (w : weights) : valid_numbers w -> untied w (seq 0 (length w)).
Proof.
  intros [_ Tags]. rewrite (weights_as_table w) in Tags. unfold tabulate in Tags.
  now rewrite map_map in Tags.
Qed.

Section Valid.
  Context {n : nat} {a b : weights} (Valid : valid n a b).

  Lemma valid_sym : valid n b a.
  Proof. destruct Valid as (? & ? & ?). unfold valid. now rewrite Permutation_app_comm. Qed.

  Lemma valid_first : valid_numbers a.
  Proof.
    destruct Valid as (_ & _ & Nonneg & Tags). rewrite map_app, NoDup_app in Tags.
    split; [auto with datatypes|easy].
  Qed.

  Lemma valid_nonneg e : 0 <= value (a e).
  Proof. apply numbers_nonneg, valid_first. Qed.

  Lemma valid_untied : untied a (seq 0 n).
  Proof. rewrite <- (proj1 Valid). apply numbers_untied, valid_first. Qed.

  Lemma valid_injective e f : (e < n)%nat -> (f < n)%nat -> tag (a e) = tag (a f) -> e = f.
  Proof.
    intros He%in_range Hf%in_range. exact (NoDup_map_injective _ _ e f valid_untied He Hf).
  Qed.

  Lemma valid_apart e f : (e < n)%nat -> (f < n)%nat -> tag (a e) <> tag (b f).
  Proof.
    destruct Valid as (La & Lb & _ & Tags). rewrite map_app, NoDup_app in Tags. intros He Hf Same.
    apply (proj2 (proj2 Tags) (tag (a e))); [|rewrite Same]; apply in_map, weight_in; lia.
  Qed.

  Lemma valid_choose c : valid n (choose c a b) (choose c b a).
  Proof.
    destruct Valid as (La & Lb & Numbers). unfold valid.
    now rewrite !choose_length, choose_permutation by congruence.
  Qed.

  Lemma valid_choose_at c e : weight_at (choose c a b) e = if c e then a e else b e.
  Proof. apply choose_at. destruct Valid as (? & ? & _). congruence. Qed.

  Lemma E_pointwise f : E (pointwise a b) f == E (fair n) (fun c => f (choose c a b, choose c b a)).
  Proof. unfold pointwise. rewrite (proj1 Valid). apply E_image. Qed.

  Lemma always_pointwise : always (pointwise a b) (fun w => valid n (fst w) (snd w)).
  Proof. eapply always_image; [apply fair_is_lottery|]. intros c _. apply valid_choose. Qed.

  (** Swapping the sample and the reward of some elements changes no expectation. *)
  Lemma E_swapped keep (f : outcome -> Q) :
    E (pointwise a b) (fun w => f (swapped keep w)) == E (pointwise a b) f.
  Proof.
    rewrite !E_pointwise. symmetry. rewrite <- (E_turned n keep). apply E_ext. intros c.
    destruct Valid as (La & Lb & _). unfold swapped. cbn [fst snd].
    rewrite !(choose_twice _ _ keep c (turned n keep c)); [easy| |];
      intros e Below; rewrite turned_at by congruence; now destruct (keep e), (c e).
  Qed.
End Valid.

(** It does not matter which of an element's two numbers is called the first. *)
Lemma E_reordered n a b keep f : valid n a b ->
  E (pointwise (choose keep a b) (choose keep b a)) f == E (pointwise a b) f.
Proof.
  intros Valid. rewrite (E_pointwise Valid), (E_pointwise (valid_choose Valid keep)).
  symmetry. rewrite <- (E_turned n keep). apply E_ext. intros c. destruct Valid as (La & Lb & _).
  rewrite !(choose_twice _ _ c keep (turned n keep c)); [easy| |]; intros; apply turned_at;
    congruence.
Qed.

Lemma choose_none {A} (xs : list A) :
  forall ys, length ys = length xs -> choose (fun _ => false) xs ys = ys.
Proof. induction xs; intros [|y ys]; try easy. intros [= Length]. simpl. f_equal. auto. Qed.

(** Samples and rewards have the same law, so it is enough to bound the optimum of the samples. *)
Lemma within_factor_by_samples P A factor a b : valid (size P) a b ->
  (forall prophet : outcome -> list nat, (forall w, feasible P (prophet w)) ->
     E (pointwise a b) (fun w => worth P (fst w) (prophet w))
       <= factor * E (pointwise a b) (ALG P A)) ->
  within_factor P A factor (pointwise a b).
Proof.
  intros Valid Bound prophet Feasible.
  rewrite <- (E_swapped Valid (fun _ => false)),
    <- (Bound (fun w => prophet (swapped (fun _ => false) w))) by easy.
  apply (E_le _ _ _ _ (always_pointwise Valid)). intros w (? & ? & _). cbn [swapped snd].
  unfold weights in *. now rewrite choose_none by congruence.
Qed.

(** * Ranked pairs: each element has a larger number, [top], and a smaller one, [low] *)

Definition ranked (n : nat) (top low : weights) : Prop :=
  valid n top low /\ forall e, (e < n)%nat -> above (top e) (low e).

Definition is_larger (a b : weights) (e : nat) : bool := beats (a e) (b e).

Lemma ranked_choice n a b :
  valid n a b -> ranked n (choose (is_larger a b) a b) (choose (is_larger a b) b a).
Proof.
  intros Valid. split; [now apply valid_choose|]. intros e Below.
  rewrite (valid_choose_at Valid), (valid_choose_at (valid_sym Valid)).
  pose proof (valid_apart Valid e e Below Below). unfold is_larger.
  destruct (beats (a e) (b e)) eqn:?; ranking.
Qed.

Lemma within_factor_reordered P A c a b keep : valid (size P) a b ->
  within_factor P A c (pointwise (choose keep a b) (choose keep b a)) ->
    within_factor P A c (pointwise a b).
Proof. intros Valid Within prophet ?%Within. now rewrite <- !(E_reordered _ a b keep _ Valid). Qed.

Lemma within_factor_ranked P A c :
  (forall top low, ranked (size P) top low -> within_factor P A c (pointwise top low)) ->
  forall a b, valid (size P) a b -> within_factor P A c (pointwise a b).
Proof. eauto using within_factor_reordered, ranked_choice. Qed.

Section Ranked.
  Context {n : nat} {top low : weights} (Ranked : ranked n top low).

  (** An element is heads if its larger number is the reward, and otherwise tails. *)
  Definition heads (c : coins) (e : nat) : bool := negb (c e).
  Notation sample c := (weight_at (choose (coin_at c) top low)).
  Notation reward c := (weight_at (choose (coin_at c) low top)).

  Lemma sample_at c e : sample c e = if heads c e then low e else top e.
  Proof. rewrite (valid_choose_at (proj1 Ranked)). unfold heads. now destruct (c e). Qed.
  Lemma reward_at c e : reward c e = if heads c e then top e else low e.
  Proof.
    rewrite (valid_choose_at (valid_sym (proj1 Ranked))). unfold heads. now destruct (c e).
  Qed.

  Lemma top_sample c e : (e < n)%nat -> at_least (top e) (sample c e).
  Proof. intros ?%Ranked. rewrite sample_at. destruct heads; ranking. Qed.
  Lemma top_reward c e : (e < n)%nat -> at_least (top e) (reward c e).
  Proof. intros ?%Ranked. rewrite reward_at. destruct heads; ranking. Qed.
  Lemma reward_beats_sample c e : (e < n)%nat -> beats (reward c e) (sample c e) = heads c e.
  Proof. intros ?%Ranked. rewrite sample_at, reward_at. destruct heads; ranking. Qed.

  (** Coins that differ at [g] alone give the same samples, down to the larger number of [g]. *)
  Lemma same_samples_above c c' g x e :
    agree_except n g c c' -> at_least x (top g) -> (e < n)%nat ->
    above (sample c e) x \/ above (sample c' e) x -> sample c' e = sample c e.
  Proof.
    intros Agree High Below Larger. pose proof (top_sample c e Below).
    pose proof (top_sample c' e Below).
    destruct (Nat.eq_dec e g) as [->|Other]; [exfalso; destruct Larger; ranking|].
    rewrite !sample_at. unfold heads. now rewrite Agree.
  Qed.
End Ranked.
