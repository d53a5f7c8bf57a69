(** Facts about lists that the standard library lacks, and about [accumulate] and [orders]. *)
From Coq Require Export Lia Lqa Morphisms.
From SSPI Require Export Statements.Model.

(** These let [rewrite] use an inequality between rationals. *)
Global Instance Qle_preorder : PreOrder Qle.
Proof. split; [exact Qle_refl|exact Qle_trans]. Qed.
Global Instance Qplus_monotone : Proper (Qle ==> Qle ==> Qle) Qplus.
Proof. intros a b ? c d ?. lra. Qed.

Lemma NoDup_app {A} (l l' : list A) :
  NoDup (l ++ l') <-> NoDup l /\ NoDup l' /\ forall a, In a l -> ~ In a l'.
Proof.
  induction l as [|a l IH]; simpl; [intuition constructor|].
  rewrite !NoDup_cons_iff, IH, in_app_iff. firstorder congruence.
Qed.

Section Lists.
  Context {A : Type}.
  Implicit Types (l : list A) (p q : A -> bool).

  Lemma existsb_false p l : existsb p l = false <-> forall a, In a l -> p a = false.
  Proof. induction l; simpl; [easy|]. rewrite orb_false_iff, IHl. firstorder congruence. Qed.

  Lemma existsb_ext_in p q l : (forall a, In a l -> p a = q a) -> existsb p l = existsb q l.
  Proof. induction l; simpl; intros Same; [easy|]. now rewrite Same, IHl by auto. Qed.

  Lemma forallb_ext_in p q l : (forall a, In a l -> p a = q a) -> forallb p l = forallb q l.
  Proof. induction l; simpl; intros Same; [easy|]. now rewrite Same, IHl by auto. Qed.

  Lemma existsb_filter p q l : existsb p (filter q l) = existsb (fun a => q a && p a) l.
  Proof. induction l; simpl; [easy|]. destruct (q a); simpl; now rewrite IHl. Qed.

  Lemma filter_all p l : (forall a, In a l -> p a = true) -> filter p l = l.
  Proof. induction l; simpl; intros All; [easy|]. now rewrite All, IHl by auto. Qed.

  Lemma filter_none p l : (forall a, In a l -> p a = false) -> filter p l = [].
  Proof. induction l; simpl; intros None; [easy|]. now rewrite None, IHl by auto. Qed.

  Lemma filter_filter p q l : filter p (filter q l) = filter (fun a => q a && p a) l.
  Proof. induction l; simpl; [easy|]. destruct (q a); simpl; now rewrite IHl. Qed.

  Lemma filter_map {B} (f : B -> A) p (l : list B) :
    filter p (map f l) = map f (filter (fun b => p (f b)) l).
  Proof. induction l; simpl; [easy|]. destruct (p (f a)); simpl; now rewrite IHl. Qed.

  Lemma filter_split p l : Permutation (filter p l ++ filter (fun a => negb (p a)) l) l.
  Proof.
    induction l; simpl; [easy|]. destruct (p a); simpl; [|rewrite <- Permutation_middle]; auto.
  Qed.

  Lemma find_filter p l : find p l = hd_error (filter p l).
  Proof. induction l; simpl; [easy|]. now destruct (p a). Qed.

  Lemma find_ext p q l : (forall a, p a = q a) -> find p l = find q l.
  Proof. intros Same. now rewrite !find_filter, (filter_ext _ _ Same). Qed.

  Lemma in_firstn_1 a l : In a (firstn 1 l) <-> hd_error l = Some a.
  Proof. destruct l; simpl; intuition congruence. Qed.

  Lemma NoDup_snoc l a : NoDup (l ++ [a]) <-> NoDup l /\ ~ In a l.
  Proof. rewrite <- Permutation_cons_append, NoDup_cons_iff. tauto. Qed.

  Lemma NoDup_map_on {K} (key : A -> K) l : NoDup l ->
    (forall a b, In a l -> In b l -> key a = key b -> a = b) -> NoDup (map key l).
  Proof.
    induction 1 as [|a l Fresh _ IH]; simpl; intros Injective; constructor; auto.
    intros (b & Same & Member)%in_map_iff. rewrite (Injective a b) in Fresh; auto.
  Qed.

  Lemma NoDup_map_injective {K} (key : A -> K) l a b :
    NoDup (map key l) -> In a l -> In b l -> key a = key b -> a = b.
  Proof.
    induction l as [|c l IH]; simpl; [easy|].
    intros [Fresh Distinct]%NoDup_cons_iff [->|Ha] [->|Hb] Same; auto;
      destruct Fresh; [rewrite Same|rewrite <- Same]; now apply in_map.
  Qed.

  Lemma NoDup_map_incl {K} (key : A -> K) l l' :
    NoDup (map key l') -> NoDup l -> incl l l' -> NoDup (map key l).
  Proof. intros Keys Distinct Sub. apply NoDup_map_on; eauto using NoDup_map_injective. Qed.

  Lemma NoDup_map_filter {K} (key : A -> K) p l : NoDup (map key l) -> NoDup (map key (filter p l)).
  Proof.
    intros Keys. apply (NoDup_map_incl key _ l Keys), incl_filter.
    now apply NoDup_filter, (NoDup_map_inv key).
  Qed.

  Lemma NoDup_flat_map {B} (f : A -> list B) l : NoDup l -> (forall a, In a l -> NoDup (f a)) ->
    (forall a a' b, In a l -> In a' l -> In b (f a) -> In b (f a') -> a = a') ->
      NoDup (flat_map f l).
  Proof.
    induction 1 as [|a l Fresh _ IH]; simpl; intros Each Disjoint; [constructor|].
    apply NoDup_app. split; [auto|]. split; [apply IH; eauto 6|].
    intros b Here (a' & Member & There)%in_flat_map. rewrite (Disjoint a a' b) in Fresh; auto.
  Qed.

  Lemma NoDup_flat_map_inv {B} (f : A -> list B) l : NoDup (flat_map f l) ->
    (forall a, In a l -> NoDup (f a)) /\
    forall a a' b, In a l -> In a' l -> In b (f a) -> In b (f a') -> a = a'.
  Proof.
    induction l as [|c l IH]; simpl; [easy|]. intros (Head & [Each Disjoint]%IH & Apart)%NoDup_app.
    split; [intros a [<-|]; auto|].
    intros a a' b [<-|Ha] [<-|Ha'] Here There; eauto; destruct (Apart b); auto; apply in_flat_map;
      eauto.
  Qed.

  (** * Tables *)

  Lemma tabulate_length n (f : nat -> A) : length (tabulate n f) = n.
  Proof. unfold tabulate. now rewrite map_length, seq_length. Qed.

  Lemma tabulate_S n (f : nat -> A) : tabulate (S n) f = f O :: tabulate n (fun e => f (S e)).
  Proof. unfold tabulate. simpl. now rewrite <- seq_shift, map_map. Qed.

  Lemma nth_tabulate n (f : nat -> A) e default : (e < n)%nat -> nth e (tabulate n f) default = f e.
  Proof.
    intros Below. rewrite (nth_indep _ _ (f O)) by now rewrite tabulate_length.
    unfold tabulate. now rewrite map_nth, seq_nth.
  Qed.

  Lemma tabulate_nth l default : tabulate (length l) (fun e => nth e l default) = l.
  Proof. induction l; [easy|]. cbn [length]. rewrite tabulate_S. simpl. now f_equal. Qed.

  Lemma tabulate_ext n (f g : nat -> A) :
    (forall e, (e < n)%nat -> f e = g e) -> tabulate n f = tabulate n g.
  Proof. intros Same. apply map_ext_in. intros e Below%in_seq. apply Same. lia. Qed.

  (** * Accumulating *)

  Implicit Types (gain : list A -> nat -> list A) (order : list nat).

  Lemma accumulate_snoc gain order e :
    accumulate gain (order ++ [e]) = accumulate gain order ++ gain (accumulate gain order) e.
  Proof. unfold accumulate. now rewrite fold_left_app. Qed.

  Lemma accumulate_grows gain order later :
    incl (accumulate gain order) (accumulate gain (order ++ later)).
  Proof.
    induction later as [|e later IH] using rev_ind; [now rewrite app_nil_r|].
    rewrite app_assoc, accumulate_snoc. now apply incl_appl.
  Qed.

  (** Something is accumulated exactly if an element gains it at its turn. *)
  Lemma in_accumulate gain order a : In a (accumulate gain order) <->
    exists earlier e later, order = earlier ++ e :: later /\
      In a (gain (accumulate gain earlier) e).
  Proof.
    split.
    - induction order as [|f order IH] using rev_ind; [easy|]. rewrite accumulate_snoc.
      intros [(earlier & e & later & -> & Gained)%IH|Gained]%in_app_or; [|now exists order, f, []].
      exists earlier, e, (later ++ [f]). now rewrite <- app_assoc.
    - intros (earlier & e & later & -> & Gained). change (e :: later) with ([e] ++ later).
      rewrite app_assoc. apply accumulate_grows. rewrite accumulate_snoc. auto with datatypes.
  Qed.

  Lemma accumulate_invariant (P : list A -> Prop) gain order :
    P [] -> (forall so_far e, In e order -> P so_far -> P (so_far ++ gain so_far e)) ->
      P (accumulate gain order).
  Proof.
    intros Start. induction order as [|e order IH] using rev_ind; intros Step; [easy|].
    rewrite accumulate_snoc. auto 6 with datatypes.
  Qed.

  Lemma accumulate_ext gain gain' order :
    (forall earlier e, incl earlier order -> In e order ->
       gain (accumulate gain earlier) e = gain' (accumulate gain earlier) e) ->
    accumulate gain order = accumulate gain' order.
  Proof.
    induction order as [|e order IH] using rev_ind; intros Same; [easy|].
    rewrite !accumulate_snoc, <- IH, Same; auto with datatypes.
  Qed.
End Lists.

Lemma in_range e n : In e (seq 0 n) <-> (e < n)%nat.
Proof. rewrite in_seq. lia. Qed.

Definition member (l : list nat) (e : nat) : bool := existsb (Nat.eqb e) l.
Lemma memberP l e : reflect (In e l) (member l e).
Proof.
  apply iff_reflect. unfold member. rewrite existsb_exists. setoid_rewrite Nat.eqb_eq.
  firstorder congruence.
Qed.

(** * First come, first served *)

Section FirstCome.
  Variable fits : list nat -> nat -> bool.

  Lemma first_come_snoc order e : first_come fits (order ++ [e]) =
    if fits (first_come fits order) e then first_come fits order ++ [e] else first_come fits order.
  Proof. unfold first_come. rewrite accumulate_snoc. destruct fits; auto using app_nil_r. Qed.

  Lemma first_come_grows order later :
    incl (first_come fits order) (first_come fits (order ++ later)).
  Proof. apply accumulate_grows. Qed.

  Lemma first_come_taken order e : In e (first_come fits order) ->
    In e order /\ exists taken, fits taken e = true.
  Proof.
    intros (earlier & f & later & -> & Taken)%in_accumulate.
    destruct fits eqn:Fits in Taken; [destruct Taken as [<-|[]]|easy]. eauto using in_elt.
  Qed.

  Lemma first_come_incl order : incl (first_come fits order) order.
  Proof. now intros e []%first_come_taken. Qed.

  (** What each taken element preserves holds at the end. *)
  Lemma first_come_invariant (P : list nat -> Prop) order : P [] ->
    (forall taken e, In e order -> P taken -> fits taken e = true -> P (taken ++ [e])) ->
    P (first_come fits order).
  Proof.
    intros Start Step. unfold first_come. apply accumulate_invariant; [easy|].
    intros taken e Member Holds.
    destruct fits eqn:Fits; [auto|now rewrite app_nil_r].
  Qed.

  (** Each element is taken, or did not fit with some of those that are taken. *)
  Lemma first_come_cases order e : In e order ->
    In e (first_come fits order) \/
    exists taken, incl taken (first_come fits order) /\ fits taken e = false.
  Proof.
    intros (earlier & later & ->)%in_split. destruct (fits (first_come fits earlier) e) eqn:Fits.
    - left. apply in_accumulate. exists earlier, e, later. fold (first_come fits). rewrite Fits.
      simpl. auto.
    - right. eauto using first_come_grows.
  Qed.

  (** Serving arrivals that ask for at most one element each is first come, first served. *)
  Lemma serving_requests (wishes : nat -> list nat) order :
    accumulate (fun taken a => filter (fits taken) (firstn 1 (wishes a))) order
    = first_come fits (flat_map (fun a => firstn 1 (wishes a)) order).
  Proof.
    induction order as [|a order IH] using rev_ind; [easy|].
    rewrite accumulate_snoc, IH, flat_map_app.
    cbn [flat_map]. destruct (wishes a); cbn [firstn filter app]; [now rewrite !app_nil_r|].
    rewrite first_come_snoc. destruct fits; auto using app_nil_r.
  Qed.

  Lemma first_come_filter (test : nat -> bool) order :
    first_come (fun taken e => test e && fits taken e) order = first_come fits (filter test order).
  Proof.
    induction order as [|e order IH] using rev_ind; [easy|]. unfold first_come at 1.
    rewrite accumulate_snoc, filter_app. fold (first_come (fun taken e => test e && fits taken e)).
    rewrite IH. simpl.
    destruct (test e); simpl; [rewrite first_come_snoc; destruct fits|]; now rewrite ?app_nil_r.
  Qed.
End FirstCome.

(** * Orders *)

Lemma remove_permutation a l : NoDup l -> In a l -> Permutation (a :: remove Nat.eq_dec a l) l.
Proof.
  intros Distinct (front & back & ->)%in_split. apply NoDup_remove_2 in Distinct.
  rewrite remove_app, remove_cons, <- remove_app, notin_remove by easy. apply Permutation_middle.
Qed.

Lemma remove_facts a l k : NoDup l -> In a l -> length l = S k ->
  NoDup (remove Nat.eq_dec a l) /\ length (remove Nat.eq_dec a l) = k.
Proof.
  intros Distinct Member. rewrite <- (remove_permutation a l Distinct Member) at 1.
  rewrite <- (remove_permutation a l Distinct Member) in Distinct.
  apply NoDup_cons_iff in Distinct. simpl. intuition.
Qed.

Lemma in_arrangements k : forall l order, NoDup l -> length l = k ->
  In order (arrangements k l) <-> Permutation order l.
Proof.
  induction k as [|k IH]; intros l order Distinct Length; simpl.
  - destruct l; [|easy]. split; [now intros [<-|[]]|].
    now intros ->%Permutation_sym%Permutation_nil; left.
  - rewrite in_flat_map. split.
    + intros (a & Member & (rest & <- & Rest)%in_map_iff).
      apply IH in Rest; try now apply (remove_facts a l k). rewrite Rest.
      now apply remove_permutation.
    + intros Perm. destruct order as [|a rest]; [now rewrite <- Perm in Length|].
      assert (Member : In a l) by (rewrite <- Perm; now left).
      exists a. split; [easy|]. apply in_map, IH; try now apply (remove_facts a l k).
      apply (Permutation_cons_inv (a := a)). now rewrite remove_permutation.
Qed.

(** [orders n] has just the permutations of 0, ..., n - 1, and each of them once. *)
Lemma in_orders n order : In order (orders n) <-> Permutation order (seq 0 n).
Proof. apply in_arrangements; auto using seq_NoDup, seq_length. Qed.

Lemma orders_distinct n : NoDup (orders n).
Proof.
  unfold orders. generalize (seq_NoDup n 0) (seq_length n 0). generalize (seq 0 n) as l.
  induction n as [|k IH]; intros l Distinct Length; simpl; [repeat constructor; easy|].
  apply NoDup_flat_map; [easy| |].
  - intros a Member. apply NoDup_map_on; [|congruence]. apply IH; now apply (remove_facts a l k).
  - intros a a' order _ _ (? & <- & _)%in_map_iff (? & ? & _)%in_map_iff. congruence.
Qed.

Lemma natural_order n : In (seq 0 n) (orders n).
Proof. now apply in_orders. Qed.

Lemma order_members n order e : In order (orders n) -> In e order <-> (e < n)%nat.
Proof. intros Perm%in_orders. now rewrite Perm, in_range. Qed.

Lemma order_distinct n order : In order (orders n) -> NoDup order.
Proof. intros ->%in_orders. apply seq_NoDup. Qed.

(** [worst_order] is the least gain of any order. *)
Lemma worst_order_le n gain order : In order (orders n) -> worst_order n gain <= gain order.
Proof.
  unfold worst_order. induction (orders n) as [|other rest IH]; simpl; [easy|].
  intros [->|Later%IH]; [apply Q.le_min_l|]. now rewrite Q.le_min_r.
Qed.

Lemma le_worst_order n gain x :
  (forall order, In order (orders n) -> x <= gain order) -> x <= worst_order n gain.
Proof.
  intros Each. pose proof (Each _ (natural_order n)). unfold worst_order.
  induction (orders n); simpl in *; auto using Q.min_glb.
Qed.

Lemma worst_order_ext n gain gain' :
  (forall order, In order (orders n) -> gain order == gain' order) ->
  worst_order n gain == worst_order n gain'.
Proof.
  intros Same. apply Qle_antisym; apply le_worst_order; intros order Member;
    [rewrite <- Same|rewrite Same]; auto using worst_order_le.
Qed.

Lemma le_scaled_worst_order n gain c x : 0 <= c ->
  (forall order, In order (orders n) -> x <= c * gain order) -> x <= c * worst_order n gain.
Proof.
  intros Nonneg Each. pose proof (Each _ (natural_order n)). unfold worst_order.
  induction (orders n) as [|order rest IH]; simpl in *; [easy|].
  apply (Q.min_case _ _ (fun y => x <= c * y)); auto. now intros y z ->.
Qed.
