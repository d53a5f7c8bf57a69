(** Runs of a decision function, and posted prices. *)
From SSPI Require Export Statements.Online Basics.Distributions.

(** What a decision function has seen, once the elements of [order] have arrived. *)
Definition shown (reward : weights) (order : list nat) : list (nat * number) :=
  map (fun e => (e, reward e)) order.

Lemma earlier_are_shown decide reward order :
  fst (fold_left (arrive decide reward) order ([], [])) = shown reward order.
Proof.
  induction order as [|e order IH] using rev_ind; [easy|]. unfold shown in *.
  rewrite fold_left_app, map_app, <- IH. now destruct (fold_left _ order _).
Qed.

Lemma play_snoc decide reward order e :
  let taken := play decide reward order in
  play decide reward (order ++ [e])
  = if decide (shown reward order) taken e (reward e) then taken ++ [e] else taken.
Proof.
  unfold play. rewrite fold_left_app, <- (earlier_are_shown decide).
  now destruct (fold_left _ order _).
Qed.

(** Later arrivals can only add to what has been taken. *)
Lemma play_app decide reward order later :
  exists more, play decide reward (order ++ later) = play decide reward order ++ more /\
    incl more later.
Proof.
  induction later as [|e later (more & Same & Sub)] using rev_ind;
    [exists []; now rewrite !app_nil_r|].
  rewrite app_assoc, play_snoc, Same.
  destruct decide; [exists (more ++ [e]); rewrite app_assoc|exists more]; auto with datatypes.
Qed.

Lemma play_incl decide reward order : incl (play decide reward order) order.
Proof.
  destruct (play_app decide reward [] order) as (more & Same & Sub). simpl in Same.
  now rewrite Same.
Qed.

Lemma play_ext decide (reward reward' : weights) order :
  (forall e, In e order -> reward e = reward' e) ->
  play decide reward order = play decide reward' order.
Proof.
  intros Same. unfold play. f_equal. induction order as [|e order IH] using rev_ind; [easy|].
  rewrite !fold_left_app, IH by auto with datatypes.
  simpl. destruct (fold_left (arrive decide reward') order _). simpl.
  now rewrite (Same e) by apply in_elt.
Qed.

(** A decision that ignores the earlier arrivals is first come, first served. *)
Lemma play_first_come (decide : decision) reward order :
  (forall earlier, decide earlier = decide []) ->
  play decide reward order = first_come (fun taken e => decide [] taken e (reward e)) order.
Proof.
  intros Forgets. induction order as [|e order IH] using rev_ind; [easy|].
  now rewrite play_snoc, first_come_snoc, Forgets, IH.
Qed.

(** A reward clears a price exactly if no larger sample has set it. *)
Lemma clears_iff {A} (sample_of : A -> number) (sets : A -> bool) record reward :
  (forall a b, In a record -> In b record -> sets a = true -> sets b = true -> a = b) ->
  (forall a, In a record -> tag (sample_of a) <> tag reward) ->
  clears reward (option_map sample_of (find sets record))
  = negb (existsb sets (filter (fun a => beats (sample_of a) reward) record)).
Proof.
  intros Unique Apart. rewrite existsb_filter. destruct (find sets record) as [a|] eqn:Found; simpl.
  - apply find_some in Found as [Member Sets]. specialize (Apart a Member).
    destruct existsb eqn:Larger; simpl.
    + apply existsb_exists in Larger as (b & Hb & [Larger Also]%andb_prop).
      rewrite (Unique b a) in Larger by easy. ranking.
    + rewrite existsb_false in Larger. specialize (Larger a Member).
      rewrite Sets, andb_true_r in Larger. ranking.
  - rewrite (proj2 (existsb_false _ _)); [easy|]. intros a ->%(find_none _ _ Found).
    apply andb_false_r.
Qed.
