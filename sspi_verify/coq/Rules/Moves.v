(** The moves of the scan: what one value does at the two ends of its edge.

    The scan goes through all values from the largest down. This folder follows docs/proofs.md, and
    uses its words. Read it in the order Moves, Positions, Checker, Games, Payoffs, Deferred,
    Scan, Simulation, Drift, Soundness. *)
From SSPI Require Export Statements.Rules Basics.Lotteries.

(** A vertex has a state of the rule, and a kind. A buyer's kind says whether she has asked for an
    edge, and under a rule that observes, what is known of her coin. *)
Inductive kind := Vertex | Item | Buyer | Asked | Observed | Unobserved.
Scheme Equality for kind.
Definition state : Type := kind * nat.
Definition same_state (a b : state) : bool := kind_beq (fst a) (fst b) && (snd a =? snd b).

Lemma same_state_iff a b : same_state a b = true <-> a = b.
Proof.
  destruct a as [k i], b as [l j]. unfold same_state. simpl. rewrite andb_true_iff, Nat.eqb_eq.
  split; [now intros [->%internal_kind_dec_bl ->]|]. intros [= -> ->].
  auto using internal_kind_dec_lb.
Qed.

(** The side of a state is [Vertex], [Item] or [Buyer]. No move changes it. *)
Definition side (a : state) : kind :=
  match fst a with Vertex => Vertex | Item => Item | _ => Buyer end.
Definition adjacent (side_u side_v : kind) : bool :=
  match side_u, side_v with Vertex, Vertex | Buyer, Item => true | _, _ => false end.

(** A toss is a value that a coin makes the sample or the reward. A second is the smaller value of
    an edge whose toss gave the reward. Under a rule that observes there are no seconds, and the
    tosses of an optimal matching are marked. *)
Inductive move := Toss | Second | Marked.

(** A refused reward is [Idle] if its sample will change no state, and otherwise [Skipped]. *)
Inductive event := Sampled | Joined | Skipped | Idle.
Record turn := { happens : event; new_u : state; new_v : state }.

Definition is_marked (m : move) : bool := match m with Marked => true | _ => false end.
Definition joins (t : turn) : bool := match happens t with Joined => true | _ => false end.
Definition samples (t : turn) : bool := match happens t with Sampled => true | _ => false end.
Definition leaves_second (t : turn) : bool :=
  match happens t with Joined | Skipped => true | _ => false end.

Definition has_seconds (R : rule) : bool := match observe R with None => true | Some _ => false end.
Definition moves (R : rule) : list move := [Toss; if has_seconds R then Second else Marked].

Definition is_rule (R : rule) : Prop :=
  (forall p, observe R = Some p -> 0 <= p <= 1) /\
  forall a b, 0 <= admission (row_at R a b) <= 1 /\ is_lottery (changes (row_at R a b)).

Section Moves.
  (** [idle] marks pairs of states at which a second needs no warning. The checker vets it. *)
  Variables (R : rule) (idle : state -> state -> bool).
  Implicit Types a b : state.

  Definition row_of a b : row := row_at R (snd a) (snd b).

  (** At a passive pair nothing happens, whether the value is a sample or a reward. So the scan of
      a rule that observes need not look at the coin there. *)
  Definition is_passive a b : bool :=
    negb (has_seconds R) && Qeq_bool (admission (row_of a b)) 0 &&
    forallb (fun '(_, (i, j)) => (i =? snd a) && (j =? snd b)) (changes (row_of a b)).

  (** Once the scan has looked at the coin that observes a buyer, her kind tells how it fell. *)
  Definition kind_after (role : kind) a : kind :=
    match fst a with
    | Buyer => if has_seconds R then Buyer else role
    | other => other
    end.

  Definition as_sample a b : lottery turn :=
    new <- changes (row_of a b);;
    surely {| happens := Sampled;
              new_u := (kind_after Observed a, fst new); new_v := (fst b, snd new) |}.

  Definition refusal a b : turn :=
    {| happens := if has_seconds R && negb (idle a b) then Skipped else Idle;
       new_u := (kind_after Unobserved a, snd a); new_v := b |}.
  Definition joining a b : turn :=
    {| happens := Joined; new_u := (match fst a with Vertex => Vertex | _ => Asked end, snd a);
      new_v := b |}.

  (** A buyer who has asked is admitted no further edge. *)
  Definition joining_odds a b : Q := match fst a with Asked => 0 | _ => admission (row_of a b) end.
  Definition as_reward a b : lottery turn :=
    admitted <- coin (joining_odds a b);;
      surely (if admitted : bool then joining a b else refusal a b).

  (** The probability that a toss is a sample, given the kind of the end u. *)
  Definition sample_odds (k : kind) : Q :=
    match observe R, k with
    | None, _ => 1 # 2
    | Some _, Observed => 1
    | Some _, (Unobserved | Asked) => 0
    | Some p, _ => p
    end.

  Definition effect (is_sample : bool) a b : lottery turn :=
    if is_passive a b then surely {| happens := Idle; new_u := a; new_v := b |}
    else if is_sample then as_sample a b else as_reward a b.
  Definition turns (m : move) a b : lottery turn :=
    match m with
    | Second => effect true a b
    | _ => is_sample <- coin (sample_odds (fst a));; effect is_sample a b
    end.

  Hypothesis Rule : is_rule R.

  Lemma sample_odds_range k : 0 <= sample_odds k <= 1.
  Proof.
    unfold sample_odds.
    destruct (observe R) as [p|] eqn:Observes; [apply Rule in Observes; destruct k|]; lra.
  Qed.

  Lemma joining_odds_range a b : 0 <= joining_odds a b <= 1.
  Proof. unfold joining_odds. destruct (fst a); (lra || apply (proj2 Rule)). Qed.

  (** The turns that [effect] can give. *)
  Inductive can_end : bool -> state -> state -> turn -> Prop :=
  | ends_passive x a b :
    is_passive a b = true -> can_end x a b {| happens := Idle; new_u := a; new_v := b |}
  | ends_sampled a b (new : nat * nat) : is_passive a b = false ->
      can_end true a b {| happens := Sampled;
                          new_u := (kind_after Observed a, fst new); new_v := (fst b, snd new) |}
  | ends_joined a b :
    is_passive a b = false -> 0 < joining_odds a b -> can_end false a b (joining a b)
  | ends_refused a b : is_passive a b = false -> can_end false a b (refusal a b).

  Lemma always_effect is_sample a b : always (effect is_sample a b) (can_end is_sample a b).
  Proof.
    unfold effect. destruct is_passive eqn:Passive; [now apply always_surely; constructor|].
    destruct is_sample; eapply always_image.
    - apply (proj2 Rule).
    - now constructor.
    - apply always_coin, joining_odds_range.
    - now intros [|]; constructor.
  Qed.

  Lemma turns_is_lottery m a b : is_lottery (turns m a b).
  Proof.
    assert (Each : forall x, is_lottery (effect x a b))
      by (intros; now apply (always_mono _ _ _ (always_effect x a b))).
    destruct m; try apply (Each true);
      (eapply always_bind; [apply always_coin, sample_odds_range|intros; apply Each]).
  Qed.

  Lemma possible_toss m x a b t : m <> Second -> can_fall (sample_odds (fst a)) x ->
    possible (effect x a b) t -> possible (turns m a b) t.
  Proof.
    intros Tosses Falls (q & Member & Positive).
    set (p := if x then sample_odds (fst a) else 1 - sample_odds (fst a)). exists (p * q). split.
    - destruct m; try easy; apply in_bind; exists p, x, q; destruct x; simpl; auto.
    - destruct x; simpl in Falls; unfold p; nra.
  Qed.
End Moves.
