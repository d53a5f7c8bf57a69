(** A matroid with p layers that cover it q times has a p/q-partition.
    This gives the co-graphic and low-density rows of Table 1, from their covers. *)
From SSPI Require Export Paper.Spots.

Section Matroid.
  Context {n : nat} {independent : list nat -> Prop} (Matroid : is_matroid n independent).

  Lemma independent_distinct set : independent set -> NoDup set.
  Proof. now intros []%Matroid. Qed.

  Lemma independent_permutation set set' :
    Permutation set set' -> independent set -> independent set'.
  Proof.
    intros Perm Independent.
    apply (subsets_independent _ _ Matroid set); [easy| |intros e; now rewrite Perm].
    rewrite <- Perm. now apply independent_distinct.
  Qed.

  Definition alike (e f : nat) : Prop := e = f \/ parallel independent e f.

  Lemma alike_sym e f : alike e f -> alike f e.
  Proof.
    intros [->|(He & Hf & Dependent)]; [now left|right]. repeat split; try easy.
    now intros ?%(independent_permutation _ _ (perm_swap e f [])).
  Qed.

  (** An element of an independent set can give way to a parallel one. *)
  Lemma replace_one e f rest : alike e f -> independent (e :: rest) -> independent (f :: rest).
  Proof.
    intros [->|(_ & Single & Dependent)] Independent; [easy|].
    assert (Grown : forall k, (k <= length rest)%nat -> exists more, length more = k /\
      incl more (e :: rest) /\ independent (f :: more)).
    { induction k as [|k IH]; intros Short; [now exists []|].
      destruct IH as (more & Length & Sub & Small); [lia|].
      destruct (exchange _ _ Matroid _ _ Small Independent) as (g & Member & Larger); [simpl; lia|].
      exists (g :: more). split; [simpl; lia|]. split; [now apply incl_cons|].
      exact (independent_permutation _ _ (perm_swap _ _ _) Larger). }
    destruct (Grown _ (le_n _)) as (more & Length & Sub & Full).
    pose proof (independent_distinct _ Full) as [Fresh Distinct]%NoDup_cons_iff.
    apply (independent_permutation (f :: more)), Full. constructor.
    apply NoDup_Permutation_bis; [easy|lia|].
    intros g Member. destruct (Sub g Member) as [<-|]; [|easy]. destruct Dependent.
    apply (subsets_independent _ _ Matroid _ _ Full); [|intros x [<-|[<-|[]]]; simpl; auto].
    repeat constructor; simpl; [intros [->|[]]|]; easy.
  Qed.

  Lemma replace_all (from to : nat -> nat) set : (forall e, In e set -> alike (from e) (to e)) ->
    independent (map from set) -> independent (map to set).
  Proof.
    intros Alike. rewrite <- (app_nil_r (map from _)), <- (app_nil_r (map to _)).
    generalize (@nil nat) as rest.
    induction set as [|e set IH]; intros rest; [easy|].
    intros Independent%(replace_one _ _ _ (Alike e (or_introl eq_refl))).
    apply (independent_permutation _ _ (Permutation_middle _ _ _)), IH in Independent;
      auto with datatypes.
    exact (independent_permutation _ _ (Permutation_sym (Permutation_middle _ _ _)) Independent).
  Qed.

  Variables (C : cover) (p q : positive).
  Hypotheses (Cover : is_cover n independent C (Pos.to_nat q)) (Layers :
    length (layers C) = Pos.to_nat p).
  Notation representative := (representative C).

  Lemma represents_alike set e : incl set (seq 0 n) -> In e set -> alike e (representative e).
  Proof.
    intros Elements [Same|]%Elements%in_range%(represents _ _ _ _ Cover); [now left|now right].
  Qed.

  Lemma picks_from_layer layer set : In layer (layers C) ->
    one_per_part n
      (fun e => if holds layer (representative e) then Some (representative e) else None) set ->
    independent set.
  Proof.
    intros Layer%Cover (Elements & Inside & Apart). rewrite <- (map_id set).
    apply (replace_all representative); [eauto using alike_sym, represents_alike|].
    apply (subsets_independent _ _ Matroid layer _ Layer).
    - apply (NoDup_map_inv (fun x => if holds layer x then Some x else None)). now rewrite map_map.
    - intros x (e & <- & Member)%in_map_iff.
      apply (reflect_iff _ _ (memberP _ _)), not_false_iff_true.
      intros Missing. apply Inside, in_map_iff. exists e. change holds with member.
      now rewrite Missing.
  Qed.

  Theorem cover_factor : partition_has_factor n independent (random_layer C) (2 * (Zpos p # q)).
  Proof.
    assert (Draws : always (uniform (layers C)) (fun layer => In layer (layers C))).
    { destruct (layers C) as [|layer ?]; [simpl in Layers; lia|]. apply (always_uniform _ layer).
      now left. }
    apply (factor_by_spots _ _ (fun e => [representative e])); [easy| |].
    - apply (always_image _ _ _ _ Draws). eauto using picks_from_layer.
    - intros set Independent.
      destruct (independent_is_set _ _ Matroid _ Independent) as [Distinct Elements].
      split; [easy|]. split.
      + intros subset Apart Sub. rewrite <- (map_length representative subset).
        apply NoDup_incl_length.
        * apply independent_distinct, (replace_all (fun e => e)); [eauto using represents_alike|].
          rewrite map_id. now apply (subsets_independent _ _ Matroid set).
        * intros x (e & <- & Member)%in_map_iff. apply in_all_spots. exists e. simpl. auto.
      + intros e x Member [<-|[]]. unfold random_layer, in_part. rewrite E_image, E_uniform.
        rewrite (sum_ext _ (fun layer => when (holds layer (representative e)) 1)), <- sum_filter
          by (intros; destruct holds; now rewrite ?Nat.eqb_refl).
        assert (Often : inject_Z (Zpos q)
          <= count (filter (fun layer => holds layer (representative e)) (layers C))).
        { rewrite count_length, <- Zle_Qle, <- positive_nat_Z. apply inj_le, Cover.
          apply (subsets_independent _ _ Matroid set);
            [easy|now repeat constructor|now intros f [<-|[]]]. }
        rewrite (count_length (layers C)), Layers, positive_nat_Z, (Qmake_Qdiv (Zpos p)).
        unfold count in Often.
        set (held := sum _ _) in *. transitivity (held / inject_Z (Zpos q)).
        * apply Qle_shift_div_l; [easy|lra].
        * apply Qle_lteq. right. now field.
  Qed.
End Matroid.

Theorem even_covers_factor : even_covers_have_factor 2.
Proof. intros n independent C p q Matroid. exact (cover_factor Matroid C p q). Qed.

Theorem three_layers_factor : three_layers_have_factor 6.
Proof. intros n independent C Matroid. exact (cover_factor Matroid C 3 1). Qed.
