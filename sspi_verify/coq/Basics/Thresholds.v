(** The zero-one principle: a bound on weights follows from the same bound on counts, at each
    threshold. *)
From SSPI Require Export Basics.Lotteries Basics.Ranking.

Definition is_heavy (threshold : Q) (x : number) : bool := Qle_bool threshold (value x).
Definition heavy_count (threshold : Q) (w : weights) (set : list nat) : Q :=
  sum (fun e => when (is_heavy threshold (w e)) 1) set.

Lemma heavy_above threshold x y :
  above x y -> is_heavy threshold y = true -> is_heavy threshold x = true.
Proof. unfold is_heavy. rewrite !Qle_bool_iff. intros. ranking. Qed.

(** A staircase is a list of steps, each with a height and a threshold. It measures a number if the
    value is the total height of the steps at which the number is heavy. *)
Definition staircase := list (Q * Q).
Definition over (steps : staircase) (f : Q -> Q) : Q :=
  sum (fun step => fst step * f (snd step)) steps.
Definition measures (steps : staircase) (x : number) : Prop :=
  value x == over steps (fun threshold => when (is_heavy threshold x) 1).
Definition rises (steps : staircase) : Prop := forall step, In step steps -> 0 <= fst step.

(** Going up through sorted numbers, each adds a step from the value before it to its own. *)
Fixpoint steps_of (l : list number) : staircase :=
  match l with
  | [] => []
  | x :: rest =>
    (value x - match rest with y :: _ => value y | [] => 0 end, value x) :: steps_of rest
  end.

Lemma steps_below l y : (forall x, In x l -> above y x) ->
  over (steps_of l) (fun threshold => when (is_heavy threshold y) 1)
  == match l with x :: _ => value x | [] => 0 end.
Proof.
  unfold over. induction l as [|x rest IH]; intros Below; [easy|]. cbn [steps_of sum fst snd].
  rewrite IH by auto with datatypes. specialize (Below x (or_introl eq_refl)).
  unfold is_heavy. rewrite (proj2 (Qle_bool_iff _ _)) by ranking. simpl. lra.
Qed.

Lemma staircase_exists l : valid_numbers l ->
  exists steps, rises steps /\ forall x, In x l -> measures steps x.
Proof.
  intros [Nonneg Sorted%(sort_sorted (fun x => x))]. exists (steps_of (sort (fun x => x) l)).
  setoid_rewrite <- (in_sort (fun x => x) _ l).
  setoid_rewrite <- (in_sort (fun x => x) _ l) in Nonneg.
  induction (sort _ l) as [|x rest IH]; [easy|]. apply sorted_cons in Sorted as [Sorted Below].
  destruct IH as [Rises Measures]; auto with datatypes. split.
  - intros step [<-|]; [simpl|auto]. specialize (Nonneg x (or_introl eq_refl)).
    destruct rest as [|next rest]; [lra|]. specialize (Below next (or_introl eq_refl)). ranking.
  - unfold measures, over in *. cbn [steps_of sum fst snd]. intros y [<-|Member].
    + pose proof (steps_below rest x Below) as All. unfold over in All. rewrite All.
      unfold is_heavy.
      rewrite (proj2 (Qle_bool_iff _ _)) by lra. simpl. lra.
    + rewrite <- Measures by easy. destruct is_heavy eqn:Heavy; simpl; [|lra].
      (* The new step counts for a smaller number only if its height is 0. *)
      apply Qle_bool_iff in Heavy. destruct rest as [|next rest]; [easy|].
      specialize (Below next (or_introl eq_refl)). apply sorted_cons in Sorted as [_ Lower].
      destruct Member as [<-|?%Lower]; ranking.
Qed.

Lemma over_le steps f g : rises steps -> (forall t, f t <= g t) -> over steps f <= over steps g.
Proof. intros Rises Le. apply sum_le. intros. apply scale_le; auto. Qed.

Lemma over_scale steps k f : over steps (fun t => k * f t) == k * over steps f.
Proof. unfold over. rewrite <- sum_scale. apply sum_ext. intros. ring. Qed.

Lemma over_add steps f g : over steps (fun t => f t + g t) == over steps f + over steps g.
Proof. unfold over. rewrite <- sum_add. apply sum_ext. intros. ring. Qed.

Lemma over_sum {A} steps (f : A -> Q -> Q) l :
  sum (fun a => over steps (f a)) l == over steps (fun t => sum (fun a => f a t) l).
Proof. unfold over. rewrite sum_exchange. apply sum_ext. intros. apply sum_scale. Qed.

Lemma E_over {A} (L : lottery A) steps f :
  E L (fun a => over steps (f a)) == over steps (fun t => E L (fun a => f a t)).
Proof. unfold over. rewrite E_sum. apply sum_ext. intros. apply E_scale. Qed.

Lemma weight_by_steps steps (w : weights) set : (forall e, In e set -> measures steps (w e)) ->
  weight w set == over steps (fun t => heavy_count t w set).
Proof. intros Measures. unfold weight, heavy_count. rewrite <- over_sum. now apply sum_ext. Qed.
