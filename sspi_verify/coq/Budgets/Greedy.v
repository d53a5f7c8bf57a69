(** Theorem 4.1, step 1: the greedy pass over the samples bounds their optimum.

    Read this folder in the order Greedy, Counted, Shares, Sales, Factor. docs/arguments.md has
    the argument in words. *)
From SSPI Require Export Statements.Budgets Basics.Graphs Paper.Safety.

Section Bundles.
  Variable G : graph.

  Lemma in_bundle e b M : In e (bundle G b M) <-> In e M /\ buyer G e = b.
  Proof. unfold bundle. now rewrite filter_In, Nat.eqb_eq. Qed.
  Lemma has_item_true i M : has_item G i M = true <-> exists e, In e M /\ item G e = i.
  Proof. unfold has_item. rewrite existsb_exists. now setoid_rewrite Nat.eqb_eq. Qed.
  Lemma has_buyer_true b M : has_buyer G b M = true <-> exists e, In e M /\ buyer G e = b.
  Proof. unfold has_buyer. rewrite existsb_exists. now setoid_rewrite Nat.eqb_eq. Qed.
  Lemma has_item_false i M : has_item G i M = false <-> forall e, In e M -> item G e <> i.
  Proof. unfold has_item. rewrite existsb_false. now setoid_rewrite Nat.eqb_neq. Qed.
  Lemma has_buyer_false b M : has_buyer G b M = false <-> forall e, In e M -> buyer G e <> b.
  Proof. unfold has_buyer. rewrite existsb_false. now setoid_rewrite Nat.eqb_neq. Qed.

  Lemma sum_by_buyer buyers f M : is_market buyers G -> incl M (edges G) ->
    sum (fun b => sum f (bundle G b M)) (seq 0 buyers) == sum f M.
  Proof.
    intros Market Edges. apply sum_by_key; [apply seq_NoDup|].
    now intros e [?%in_range _]%Edges%Market.
  Qed.

  Lemma unsold_snoc M e : NoDup (map (item G) M) -> has_item G (item G e) M = false ->
    NoDup (map (item G) (M ++ [e])).
  Proof.
    rewrite has_item_false, map_app. intros Distinct Unsold. apply NoDup_snoc. split; [easy|].
    now intros (f & Same & Other%Unsold)%in_map_iff.
  Qed.

  Variable budget : nat -> Q.

  Lemma fits_true w M e x : fits G budget w M e x = true <->
    weight w (bundle G (buyer G e) M) + value x <= budget (buyer G e).
  Proof. apply Qle_bool_iff. Qed.

  Lemma within_budget_snoc (w : weights) M e b :
    weight w (bundle G b M) <= budget b -> fits G budget w M e (w e) = true ->
    weight w (bundle G b (M ++ [e])) <= budget b.
  Proof.
    rewrite fits_true. unfold bundle, weight. rewrite filter_app, sum_app. simpl.
    destruct (Nat.eqb_spec (buyer G e) b) as [->|]; simpl; lra.
  Qed.
End Bundles.

Section Greedy.
  Variables (G : graph) (budget : nat -> Q) (sample : weights).
  Notation n := (edge_count G).

  Definition greedy_gain (record : list (nat * bool)) (e : nat) : list (nat * bool) :=
    if is_open G record e then [(e, fits G budget sample (assigned record) e (sample e))] else [].
  Lemma gain_names_edge : names_its_element fst greedy_gain.
  Proof. intros record e step. unfold greedy_gain. destruct is_open; [now intros [<-|[]]|easy]. Qed.

  (** The greedy solution G_S, and the edges whose samples blocked their buyers. *)
  Definition taken : list nat := assigned (greedy_pass G budget sample).
  Definition blockers : list nat := blocking (greedy_pass G budget sample).

  (** The pass, as it stands when the number [x] comes. *)
  Definition pass_at (x : number) : list (nat * bool) :=
    part_above fst sample x (greedy_pass G budget sample).
  Definition taken_at (x : number) : list nat := assigned (pass_at x).
  Definition open_at (x : number) (e : nat) : bool := is_open G (pass_at x) e.
  Definition fits_at (x : number) (e : nat) : bool := fits G budget sample (taken_at x) e x.

  Lemma in_assigned e record : In e (assigned record) <-> In (e, true) record.
  Proof.
    unfold assigned. rewrite in_map_iff. setoid_rewrite filter_In.
    split; [now intros ([f []] & <- & ? & ?)|now exists (e, true)].
  Qed.
  Lemma in_blocking e record : In e (blocking record) <-> In (e, false) record.
  Proof.
    unfold blocking. rewrite in_map_iff. setoid_rewrite filter_In.
    split; [now intros ([f []] & <- & ? & ?)|now exists (e, false)].
  Qed.
  Lemma in_taken_at e x : In e (taken_at x) <-> In e taken /\ above (sample e) x.
  Proof. unfold taken_at, taken. rewrite !in_assigned. apply filter_In. Qed.

  Lemma unsold_at x e : has_item G (item G e) (taken_at x) = false <->
    forall f, In f taken -> item G f = item G e -> at_least x (sample f).
  Proof.
    rewrite has_item_false. setoid_rewrite in_taken_at. setoid_rewrite <- not_true_iff_false.
    firstorder.
  Qed.

  Lemma open_at_iff x e : open_at x e = true <->
    has_item G (item G e) (taken_at x) = false /\ forall f, In f blockers ->
      buyer G f = buyer G e -> at_least x (sample f).
  Proof.
    unfold open_at, is_open, blockers. rewrite andb_true_iff, !negb_true_iff, has_buyer_false.
    apply and_iff_compat_l.
    setoid_rewrite in_blocking. setoid_rewrite filter_In. setoid_rewrite <- not_true_iff_false.
    firstorder.
  Qed.

  Lemma open_earlier e x y : at_least x y -> open_at y e = true -> open_at x e = true.
  Proof.
    rewrite !open_at_iff, !unsold_at. intros High [Item Buyer].
    split; intros f Member Same; [specialize (Item f Member Same)|specialize (Buyer f Member Same)];
      ranking.
  Qed.

  Lemma assigned_snoc record e x :
    assigned (record ++ [(e, x)]) = if x then assigned record ++ [e] else assigned record.
  Proof. unfold assigned. rewrite filter_app, map_app. destruct x; simpl; auto using app_nil_r. Qed.

  Lemma greedy_invariant (P : list nat -> Prop) : P [] ->
    (forall M e, P M -> has_item G (item G e) M = false ->
       fits G budget sample M e (sample e) = true -> P (M ++ [e])) ->
    P taken.
  Proof.
    intros Start Step. unfold taken, greedy_pass. apply accumulate_invariant; [easy|].
    intros record e _ Holds.
    destruct is_open eqn:Open; [|now rewrite app_nil_r].
    apply andb_prop in Open as [Unsold%negb_true_iff _].
    rewrite assigned_snoc. destruct fits eqn:Fits; auto.
  Qed.

  Lemma greedy_assignment : NoDup (map (item G) taken).
  Proof. apply greedy_invariant; [constructor|auto using unsold_snoc]. Qed.
  Lemma greedy_within_budget b : 0 <= budget b -> weight sample (bundle G b taken) <= budget b.
  Proof. intros Nonneg. apply greedy_invariant; auto using within_budget_snoc. Qed.
  Lemma taken_distinct : NoDup taken.
  Proof. apply (NoDup_map_inv _ _ greedy_assignment). Qed.
  Lemma taken_at_distinct x : NoDup (taken_at x).
  Proof.
    unfold taken_at, assigned, pass_at, part_above. rewrite filter_filter.
    rewrite (filter_ext _ _ (fun step => andb_comm _ (snd step))), <- filter_filter.
    apply NoDup_map_filter, taken_distinct.
  Qed.

  Hypothesis Untied : untied sample (edges G).

  (** What became of an edge is decided by the pass above its sample. *)
  Lemma in_greedy_pass e x : In (e, x) (greedy_pass G budget sample) <->
    In e (edges G) /\ open_at (sample e) e = true /\ fits_at (sample e) e = x.
  Proof.
    rewrite (in_pass fst n greedy_gain sample (e, x) gain_names_edge Untied), in_edges.
    apply and_iff_compat_l.
    change (In (e, x) (if open_at (sample e) e then [(e, fits_at (sample e) e)] else [])
            <-> open_at (sample e) e = true /\ fits_at (sample e) e = x).
    destruct open_at; simpl; intuition congruence.
  Qed.
  Lemma in_taken e :
    In e taken <-> In e (edges G) /\ open_at (sample e) e = true /\ fits_at (sample e) e = true.
  Proof. unfold taken. now rewrite in_assigned, in_greedy_pass. Qed.
  Lemma in_blockers e :
    In e blockers <-> In e (edges G) /\ open_at (sample e) e = true /\ fits_at (sample e) e = false.
  Proof. unfold blockers. now rewrite in_blocking, in_greedy_pass. Qed.

  (** A buyer's share of the bound: her weight in G_S, and her budget too if she was blocked. *)
  Definition share (b : nat) : Q :=
    weight sample (bundle G b taken) + when (has_buyer G b blockers) (budget b).

  (** A blocked buyer gets at most her budget. An edge of any other weighs at most its item's
      price. *)
  Theorem welfare_le_shares buyers P : is_market buyers G -> (forall e, 0 <= value (sample e)) ->
    is_assignment G P ->
    welfare buyers G budget sample P <= sum share (seq 0 buyers).
  Proof.
    intros Market Nonneg [Edges Assignment].
    set (unblocked := filter (fun e => negb (has_buyer G (buyer G e) blockers)) P).
    assert (Priced : weight sample unblocked <= weight sample taken).
    { apply (sum_charge (item G) (item G)); [now apply NoDup_map_filter|easy|].
      intros e [Edge%Edges Unblocked%negb_true_iff]%filter_In. rewrite has_buyer_false in Unblocked.
      destruct (has_item G (item G e) (taken_at (sample e))) eqn:Sold.
      - apply has_item_true in Sold as (f & [Taken Larger]%in_taken_at & Same). exists f.
        do 2 (split; [easy|]). ranking.
      - assert (Open : open_at (sample e) e = true)
          by (apply open_at_iff; split; [easy|]; now intros f ?%Unblocked).
        destruct (fits_at (sample e) e) eqn:Fits; [exists e; now rewrite in_taken|].
        destruct (Unblocked e); now rewrite ?in_blockers. }
    unfold weight in Priced.
    rewrite <- (sum_by_buyer G buyers _ unblocked), <- (sum_by_buyer G buyers _ taken) in Priced;
      [|easy|now intros e []%in_taken|easy|now intros e [?%Edges _]%filter_In].
    unfold share. rewrite sum_add. unfold weight. rewrite <- Priced, <- sum_add. apply sum_le.
    intros b _.
    destruct (has_buyer G b blockers) eqn:Blocked; simpl.
    - rewrite Q.le_min_r.
      pose proof (sum_nonneg (fun e => value (sample e)) (bundle G b unblocked) (fun e _ =>
        Nonneg e)). lra.
    - rewrite Q.le_min_l, Qplus_0_r. unfold weight, bundle, unblocked. rewrite !sum_filter.
      apply sum_le. intros e _.
      destruct (Nat.eqb_spec (buyer G e) b) as [->|]; [rewrite Blocked|destruct negb]; simpl; lra.
  Qed.
End Greedy.
