(** The online phase of a rule ends with a maximal matching of the edges that are asked for. *)
From SSPI Require Export Statements.Rules Basics.Graphs.

Section Serving.
  Variables (G : graph) (arrival : nat -> nat).
  Hypothesis Loopless : loopless G.

  Lemma serve_first_come chosen order :
    serve G arrival chosen order
      = first_come (ends_free G) (flat_map (request arrival chosen) order).
  Proof.
    apply (serving_requests (ends_free G) (fun a => filter (fun e => arrival e =? a) chosen)).
  Qed.

  Lemma request_chosen chosen a e : In e (request arrival chosen a) -> In e chosen /\ arrival e = a.
  Proof.
    unfold request. rewrite in_firstn_1, <- find_filter, <- Nat.eqb_eq.
    apply (find_some (fun e => arrival e =? a)).
  Qed.

  Lemma serve_incl chosen order : incl (serve G arrival chosen order) chosen.
  Proof.
    rewrite serve_first_come. now intros e (a & _ & []%request_chosen)%first_come_incl%in_flat_map.
  Qed.

  Lemma serve_matching chosen order :
    incl chosen (edges G) -> is_matching G (serve G arrival chosen order).
  Proof.
    intros Edges. rewrite serve_first_come. apply first_come_matching; [easy|].
    now intros e (a & _ & [?%Edges _]%request_chosen)%in_flat_map.
  Qed.

  Lemma sole_request chosen e :
    NoDup (map arrival chosen) -> In e chosen -> request arrival chosen (arrival e) = [e].
  Proof.
    intros Distinct Member. unfold request. destruct filter as [|f others] eqn:Own.
    - assert (Found : In e []); [|easy]. rewrite <- Own. apply filter_In. auto using Nat.eqb_refl.
    - assert (Found : In f (f :: others)) by now left.
      rewrite <- Own, filter_In, Nat.eqb_eq in Found.
      now rewrite (NoDup_map_injective arrival chosen f e).
  Qed.

  Lemma serve_maximal chosen order e :
    NoDup (map arrival chosen) -> In e chosen -> In (arrival e) order ->
    meets G (serve G arrival chosen order) e.
  Proof.
    intros Distinct Member Arrives. rewrite serve_first_come. apply first_come_maximal, in_flat_map.
    exists (arrival e). rewrite sole_request; simpl; auto.
  Qed.

  Lemma only_first_counts chosen e more order : In (arrival e) (map arrival chosen) ->
    serve G arrival (chosen ++ e :: more) order = serve G arrival (chosen ++ more) order.
  Proof.
    intros (f & Same & Member)%in_map_iff. rewrite !serve_first_come. f_equal. apply flat_map_ext.
    intros a.
    unfold request. rewrite !filter_app. cbn [filter]. destruct (arrival e =? a) eqn:Own; [|easy].
    assert (Found : In f (filter (fun e => arrival e =? a) chosen))
      by (apply filter_In; now rewrite Same).
    now destruct (filter _ chosen).
  Qed.
End Serving.
