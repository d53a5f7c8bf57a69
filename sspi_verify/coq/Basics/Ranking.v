(** The strict order of the numbers, sorting by it, and passes from the largest number down. *)
From Coq Require Export Sorted.
From SSPI Require Export Basics.Sums.

Notation above x y := (beats x y = true).
Notation at_least x y := (beats y x = false).

Lemma above_iff x y : above x y <-> value y < value x \/ value x == value y /\ (tag x < tag y)%nat.
Proof.
  unfold beats. destruct (Qcompare_spec (value x) (value y)); rewrite ?Nat.ltb_lt;
    intuition (try lra; try easy).
Qed.
Lemma at_least_iff x y :
  at_least x y <-> value y < value x \/ value x == value y /\ (tag x <= tag y)%nat.
Proof.
  unfold beats. destruct (Qcompare_spec (value y) (value x)); rewrite ?Nat.ltb_ge;
    intuition (try lra; try easy).
Qed.

(** Decide a goal that follows from the comparisons in the context, by the axioms of an order. *)
Ltac ranking :=
  try match goal with
      | |- beats ?x ?y = _ => destruct (beats x y) eqn:?; try reflexivity; exfalso
      end;
  repeat match goal with
         | H : above _ _ |- _ => apply above_iff in H as [?|[? ?]]
         | H : at_least _ _ |- _ => apply at_least_iff in H as [?|[? ?]]
         end;
  solve [lra | lia].

Lemma beats_irrefl x : beats x x = false.
Proof. ranking. Qed.

Section Sort.
  Context {A : Type} (key : A -> number).
  Implicit Types (l : list A) (p : A -> bool).

  (** Among the members that pass a test, one has the largest key. *)
  Lemma largest_passing p l : existsb p l = true ->
    exists a, In a l /\ p a = true /\ forall b, In b l -> p b = true -> at_least (key a) (key b).
  Proof.
    induction l as [|c l IH]; simpl; [easy|]. destruct (existsb p l) eqn:Rest.
    - intros _. destruct IH as (a & Member & Passes & Largest); [easy|].
      destruct (p c && beats (key c) (key a)) eqn:Wins.
      + apply andb_prop in Wins as [Pc Wins]. exists c. repeat split; auto.
        intros b [<-|Hb] Pb; [|specialize (Largest b Hb Pb)]; ranking.
      + exists a. repeat split; auto. intros b [<-|Hb] Pb; auto. now rewrite Pb in Wins.
    - rewrite orb_false_r. rewrite existsb_false in Rest. exists c. repeat split; auto.
      intros b [<-|Fails%Rest] Pb; [ranking|congruence].
  Qed.

  Definition sorted := StronglySorted (fun a b => above (key a) (key b)).
  Definition untied l := NoDup (map (fun a => tag (key a)) l).

  Lemma sorted_cons a l : sorted (a :: l) <-> sorted l /\ forall b, In b l -> above (key a) (key b).
  Proof.
    rewrite <- Forall_forall. split; [apply StronglySorted_inv|now intros []; constructor].
  Qed.

  Lemma insert_permutation a l : Permutation (insert key a l) (a :: l).
  Proof. induction l; simpl; auto. destruct beats; auto. rewrite IHl. constructor. Qed.
  Lemma sort_permutation l : Permutation (sort key l) l.
  Proof. induction l; simpl; auto. rewrite insert_permutation; auto. Qed.
  Lemma in_sort a l : In a (sort key l) <-> In a l.
  Proof. now rewrite sort_permutation. Qed.

  Lemma sort_sorted l : untied l -> sorted (sort key l).
  Proof.
    induction l as [|a l IH]; simpl; [constructor|]. intros [Fresh Sorted%IH]%NoDup_cons_iff.
    clear IH.
    rewrite <- (sort_permutation l) in Fresh.
    induction Sorted as [|b rest Sorted IH Below]; simpl in *; [repeat constructor|].
    destruct beats eqn:Compared; constructor.
    - now constructor.
    - constructor; [easy|]. eapply Forall_impl; [|exact Below]. simpl. intros. ranking.
    - apply IH. tauto.
    - rewrite insert_permutation. constructor; [|easy].
      assert (tag (key b) <> tag (key a)) by tauto. ranking.
  Qed.

  Lemma sorted_unique l : sorted l -> forall l', sorted l' -> (forall a, In a l <-> In a l') ->
    l = l'.
  Proof.
    induction 1 as [|a l Sorted IH Below]; intros l' [|b rest Sorted' Below'] Same; [easy| | |].
    - destruct (proj2 (Same b)); simpl; auto.
    - destruct (proj1 (Same a)); simpl; auto.
    - rewrite Forall_forall in Below, Below'. assert (a = b) as <-.
      { destruct (proj1 (Same a)) as [|?%Below']; simpl; auto.
        destruct (proj2 (Same b)) as [|?%Below]; simpl; auto. exfalso. ranking. }
      f_equal. apply IH; [easy|]. intros c. specialize (Same c). specialize (Below c).
      specialize (Below' c).
      simpl in Same. assert (a = c -> ~ above (key a) (key c)) by (intros -> ?; ranking). tauto.
  Qed.

  Lemma sorted_filter p l : sorted l -> sorted (filter p l).
  Proof.
    induction l as [|a l IH]; simpl; [easy|]. intros [Sorted Below]%sorted_cons.
    destruct (p a); auto. apply sorted_cons. split; auto. intros b []%filter_In. auto.
  Qed.

  Lemma sort_filter p l : untied l -> sort key (filter p l) = filter p (sort key l).
  Proof.
    intros Untied. apply sorted_unique.
    - now apply sort_sorted, NoDup_map_filter.
    - now apply sorted_filter, sort_sorted.
    - intros a. now rewrite in_sort, !filter_In, in_sort.
  Qed.

  (** In a sorted list, the members that beat a member are those before it. *)
  Lemma sorted_prefix front a back : sorted (front ++ a :: back) ->
    filter (fun b => beats (key b) (key a)) (front ++ a :: back) = front.
  Proof.
    induction front as [|b front IH]; cbn [app]; intros [Sorted Below]%sorted_cons.
    - apply filter_none. intros b [<-|?%Below]; ranking.
    - simpl. now rewrite Below, IH by auto using in_elt.
  Qed.

  Lemma sorted_snoc l a : sorted (l ++ [a]) -> sorted l /\ forall b, In b l ->
    above (key b) (key a).
  Proof.
    intros Sorted. rewrite <- (sorted_prefix l a [] Sorted). split; [now apply sorted_filter|].
    now intros b []%filter_In.
  Qed.

  Lemma smallest_member l a : untied l -> In a l -> exists b, In b l /\ forall c, In c l ->
    at_least (key c) (key b).
  Proof.
    intros Sorted%sort_sorted. setoid_rewrite <- (in_sort _ l).
    destruct (sort key l) as [|b rest _] using rev_ind; [easy|].
    apply sorted_snoc in Sorted as [_ Larger]. exists b. split; [apply in_elt|].
    intros c [?%Larger|[<-|[]]]%in_app_or; ranking.
  Qed.
End Sort.

Lemma sorted_map {A B} (f : A -> B) key key' l :
  sorted key l -> (forall a, In a l -> key' (f a) = key a) -> sorted key' (map f l).
Proof.
  induction l as [|a l IH]; simpl; [constructor|]. intros [Sorted Below]%sorted_cons Same.
  apply sorted_cons. split; auto. intros c (b & <- & Member)%in_map_iff. rewrite !Same; auto.
Qed.

(** * Greedy passes

    A pass goes through the elements from the largest sample down, and records what each gains.
    The part of the record that lies above a number depends only on the samples above it. *)

Section Pass.
  Context {A : Type} (who : A -> nat) (n : nat).
  Implicit Types (gain : list A -> nat -> list A) (sample : weights).

  Definition pass gain sample : list A := accumulate gain (sort sample (seq 0 n)).
  Definition part_above sample (x : number) : list A -> list A :=
    filter (fun a => beats (sample (who a)) x).
  Definition names_its_element gain : Prop := forall record e a, In a (gain record e) -> who a = e.

  Lemma pass_above gain sample x : names_its_element gain -> untied sample (seq 0 n) ->
    part_above sample x (pass gain sample) =
    accumulate gain (filter (fun e => beats (sample e) x) (sort sample (seq 0 n))).
  Proof.
    intros Named Sorted%sort_sorted. unfold pass, part_above.
    induction (sort sample (seq 0 n)) as [|e l IH] using rev_ind; [easy|].
    apply sorted_snoc in Sorted as [Sorted Larger].
    rewrite accumulate_snoc, !filter_app, IH by easy. simpl.
    destruct (beats (sample e) x) eqn:Compared.
    - rewrite (filter_all _ l), accumulate_snoc, filter_all; [easy|now intros a ->%Named|].
      intros f ?%Larger. ranking.
    - rewrite (filter_none _ (gain _ _)), !app_nil_r; [easy|]. now intros a ->%Named.
  Qed.

  (** What an element gains is decided by the part of the record above its sample. *)
  Lemma in_pass gain sample a : names_its_element gain -> untied sample (seq 0 n) ->
    In a (pass gain sample) <->
    (who a < n)%nat /\ In a (gain (part_above sample (sample (who a)) (pass gain sample)) (who a)).
  Proof.
    intros Named Untied. rewrite pass_above, <- in_range, <- (in_sort sample) by easy.
    unfold pass. rewrite in_accumulate. apply sort_sorted in Untied. split.
    - intros (front & e & back & Split & Gained). rewrite Split, (Named _ _ _ Gained) in *.
      rewrite sorted_prefix; auto using in_elt.
    - intros [(front & back & Split)%in_split Gained]. exists front, (who a), back.
      now rewrite Split, sorted_prefix in *.
  Qed.

  (** Two passes agree above [x] if they meet the same samples there, and treat them alike. *)
  Lemma pass_local gain gain' sample sample' x :
    names_its_element gain -> names_its_element gain' ->
    untied sample (seq 0 n) -> untied sample' (seq 0 n) ->
    (forall e, (e < n)%nat -> above (sample e) x \/ above (sample' e) x -> sample' e = sample e) ->
    (forall record e, sample' e = sample e ->
      (forall a, In a record -> sample' (who a) = sample (who a)) ->
       gain record e = gain' record e) ->
    part_above sample x (pass gain sample) = part_above sample' x (pass gain' sample').
  Proof.
    intros Named Named' Untied Untied' Same Alike. rewrite !pass_above by easy.
    set (l := filter _ (sort sample _)).
    assert (Members : forall e, In e l -> sample' e = sample e).
    { intros e [?%in_sort%in_range ?]%filter_In. auto. }
    replace (filter _ (sort sample' _)) with l.
    - apply accumulate_ext. intros earlier e Sub Member. apply Alike; [auto|].
      intros a (front & f & back & -> & ->%Named)%in_accumulate. auto using in_elt.
    - apply (sorted_unique sample'); [|now apply sorted_filter, sort_sorted|].
      + rewrite <- (map_id l).
        apply (sorted_map _ sample); [now apply sorted_filter, sort_sorted|easy].
      + intros e. unfold l. rewrite !filter_In, !in_sort, in_range.
        split; intros [Below Larger]; (split; [easy|]); [rewrite Same|rewrite <- Same]; auto.
  Qed.
End Pass.
