(** Finite sums of rationals. *)
From SSPI Require Export Basics.Lists.

Definition when (condition : bool) (q : Q) : Q := if condition then q else 0.
Definition count {A} (l : list A) : Q := sum (fun _ => 1) l.

Lemma when_nonneg condition q : 0 <= q -> 0 <= when condition q.
Proof. destruct condition; simpl; lra. Qed.

Section Sums.
  Context {A : Type}.
  Implicit Types (f g : A -> Q) (l : list A) (p : A -> bool).

  Lemma sum_le f g l : (forall a, In a l -> f a <= g a) -> sum f l <= sum g l.
  Proof. induction l; simpl; intros Each; [lra|]. apply Qplus_le_compat; auto. Qed.
  Lemma sum_ext f g l : (forall a, In a l -> f a == g a) -> sum f l == sum g l.
  Proof. intros Same. apply Qle_antisym; apply sum_le; intros a Member%Same; lra. Qed.
  Lemma sum_add f g l : sum (fun a => f a + g a) l == sum f l + sum g l.
  Proof. induction l; simpl; lra. Qed.
  Lemma sum_sub f g l : sum (fun a => f a - g a) l == sum f l - sum g l.
  Proof. induction l; simpl; lra. Qed.
  Lemma sum_scale k f l : sum (fun a => k * f a) l == k * sum f l.
  Proof. induction l; simpl; lra. Qed.
  Lemma sum_const k l : sum (fun _ => k) l == k * count l.
  Proof. unfold count. induction l; simpl; lra. Qed.
  Lemma sum_zero f l : (forall a, In a l -> f a == 0) -> sum f l == 0.
  Proof. intros ->%sum_ext. rewrite sum_const. lra. Qed.
  Lemma sum_nonneg f l : (forall a, In a l -> 0 <= f a) -> 0 <= sum f l.
  Proof. intros Le%sum_le. now rewrite sum_zero in Le at 1. Qed.
  Lemma sum_app f l l' : sum f (l ++ l') == sum f l + sum f l'.
  Proof. induction l; simpl; lra. Qed.
  Lemma sum_map {B} (h : B -> A) f (l : list B) : sum f (map h l) = sum (fun b => f (h b)) l.
  Proof. induction l; simpl; congruence. Qed.
  Lemma sum_filter p f l : sum f (filter p l) == sum (fun a => when (p a) (f a)) l.
  Proof. induction l; simpl; [lra|]. destruct (p a); simpl; lra. Qed.
  Lemma sum_permutation f l l' : Permutation l l' -> sum f l == sum f l'.
  Proof. induction 1; simpl; lra. Qed.
  Lemma sum_split p f l : sum f l == sum f (filter p l) + sum f (filter (fun a => negb (p a)) l).
  Proof. rewrite <- sum_app. symmetry. apply sum_permutation, filter_split. Qed.

  Lemma count_length l : count l == inject_Z (Z.of_nat (length l)).
  Proof.
    unfold count. induction l as [|a l IH]; [easy|]. cbn [sum length].
    now rewrite IH, Nat2Z.inj_succ, <- Z.add_1_l, inject_Z_plus.
  Qed.
  Lemma count_nonneg l : 0 <= count l.
  Proof. now apply sum_nonneg. Qed.

  (** Charging: each term on the left is paid for by a term on the right with the same key. *)
  Lemma sum_charge {B K} (key : A -> K) (key' : B -> K) f (g : B -> Q) l : forall l' : list B,
    NoDup (map key l) -> (forall b, In b l' -> 0 <= g b) ->
    (forall a, In a l -> exists b, In b l' /\ key' b = key a /\ f a <= g b) ->
    sum f l <= sum g l'.
  Proof.
    induction l as [|a l IH]; simpl; intros l' Keys Nonneg Paid.
    { clear Paid. induction l' as [|b l' IH]; simpl in *; [lra|].
      specialize (IH (fun b Member => Nonneg b (or_intror Member))).
      specialize (Nonneg b (or_introl eq_refl)). lra. }
    apply NoDup_cons_iff in Keys as [Fresh Keys].
    destruct (Paid a) as (b & (front & back & ->)%in_split & Same & Le); auto.
    assert (Apart : sum g (front ++ b :: back) == g b + sum g (front ++ back)).
    { clear. induction front; simpl; lra. }
    enough (sum f l <= sum g (front ++ back)) by lra. apply IH; [easy| |].
    - intros c Member. apply Nonneg. rewrite in_app_iff in *. simpl. tauto.
    - intros c Member. destruct (Paid c) as (d & [->|Other]%in_elt_inv & Key & Pays); eauto.
      destruct Fresh. rewrite <- Same, Key. now apply in_map.
  Qed.

  Lemma sum_incl f g l l' : NoDup l -> (forall b, In b l' -> 0 <= g b) ->
    (forall a, In a l -> In a l' /\ f a <= g a) -> sum f l <= sum g l'.
  Proof.
    intros Distinct Nonneg Each.
    apply (sum_charge (fun a => a) (fun a => a)); [now rewrite map_id|easy|].
    intros a []%Each. eauto.
  Qed.

  Lemma term_le_sum f l a : (forall b, In b l -> 0 <= f b) -> In a l -> f a <= sum f l.
  Proof.
    intros Nonneg Member. enough (Le : sum f [a] <= sum f l) by (simpl in Le; lra).
    apply sum_incl; auto; [now repeat constructor|]. intros b [<-|[]]. split; [easy|lra].
  Qed.

  Lemma sum_single f l a : NoDup l -> In a l ->
    (forall b, In b l -> b <> a -> f b == 0) -> sum f l == f a.
  Proof.
    intros Distinct (front & back & ->)%in_split Zero. apply NoDup_remove_2 in Distinct.
    rewrite sum_app. simpl. rewrite !sum_zero; [lra| |];
      intros b Member; apply Zero; auto with datatypes; intros ->; auto with datatypes.
  Qed.
End Sums.

Lemma count_le {A B} (l : list A) (l' : list B) :
  (length l <= length l')%nat -> count l <= count l'.
Proof. rewrite !count_length, <- Zle_Qle. lia. Qed.

Lemma sum_exchange {A B} (f : A -> B -> Q) l l' :
  sum (fun a => sum (f a) l') l == sum (fun b => sum (fun a => f a b) l) l'.
Proof. induction l; simpl; [now rewrite sum_zero|]. now rewrite sum_add, IHl. Qed.

Lemma sum_at (f : nat -> Q) keys k : NoDup keys -> In k keys ->
  sum (fun j => when (k =? j) (f j)) keys == f k.
Proof.
  intros Distinct Member. rewrite (sum_single _ _ k), Nat.eqb_refl; try easy.
  intros j _ Other. now destruct (Nat.eqb_spec k j) as [<-|].
Qed.

(** A sum can be taken group by group. *)
Lemma sum_by_key {A} (key : A -> nat) f keys l :
  NoDup keys -> (forall a, In a l -> In (key a) keys) ->
  sum (fun k => sum f (filter (fun a => key a =? k) l)) keys == sum f l.
Proof.
  intros Distinct Known. erewrite sum_ext by (intros; apply sum_filter). rewrite sum_exchange.
  apply sum_ext. intros a Member. apply (sum_at (fun _ => f a)); auto.
Qed.

Lemma scale_le k x y : 0 <= k -> x <= y -> k * x <= k * y.
Proof. nra. Qed.
