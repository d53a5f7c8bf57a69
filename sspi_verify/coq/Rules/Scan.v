(** The scan of a graph or a market, as a process that writes a log, and its invariant. *)
From SSPI Require Export Rules.Games Rules.Deferred Basics.Thresholds.

(** * Graphs and markets *)

Inductive layout := OnGraph | InMarket (buyers : nat).
Definition kinds_of (lay : layout) : list kind := if lay then [Vertex] else [Buyer; Item].
Definition first_kind_in (lay : layout) (x : nat) : kind :=
  match lay with OnGraph => Vertex | InMarket buyers => if x <? buyers then Buyer else Item end.
Definition suits (lay : layout) (G : graph) : Prop :=
  match lay with OnGraph => loopless G | InMarket buyers => is_market buyers G end.
Definition arrival_count (lay : layout) (G : graph) : nat :=
  match lay with OnGraph => edge_count G | InMarket buyers => buyers end.
Definition arrival_of (lay : layout) (G : graph) : nat -> nat :=
  if lay then fun e => e else buyer G.

Lemma suits_first_kinds lay G e : suits lay G -> In e (edges G) ->
  first_kind_in lay (u G e) = (if lay then Vertex else Buyer) /\
  first_kind_in lay (v G e) = (if lay then Vertex else Item).
Proof.
  destruct lay as [|buyers]; [easy|]. intros Market [Hu Hv]%Market. simpl.
  now rewrite (proj2 (Nat.ltb_lt _ _) Hu), (proj2 (Nat.ltb_ge _ _) Hv).
Qed.

Lemma suits_playable lay G : suits lay G -> playable (kinds_of lay) G (first_kind_in lay).
Proof.
  intros Suits. split.
  - destruct lay; [easy|]. now apply (market_loopless buyers).
  - intros x. destruct lay; simpl; [|destruct Nat.ltb]; auto.
  - intros e [-> ->]%(suits_first_kinds lay G e Suits). now destruct lay.
Qed.

Lemma arrival_in_range lay G e :
  suits lay G -> In e (edges G) -> (arrival_of lay G e < arrival_count lay G)%nat.
Proof. destruct lay; intros Suits Edge; [now apply in_edges|now apply Suits]. Qed.

(** * The process *)

(** A step of the scan is an edge, and whether this is its second value and not its toss. *)
Definition step : Type := nat * bool.

(** What a scan is about. The toss of [e] is the number [top e], and its second is [low e]. *)
Record scene := {
  rule_in : rule; certificate_in : certificate; layout_in : layout; graph_in : graph;
  top : weights; low : weights; threshold : Q; marked_edges : list nat }.

Section Scan.
  Variable S : scene.
  Notation R := (rule_in S).
  Notation C := (certificate_in S).
  Notation lay := (layout_in S).
  Notation G := (graph_in S).
  Notation arrival := (arrival_of lay G).
  Notation first_kind := (first_kind_in lay).

  Record well_set : Prop := {
    accepted : check R C (kinds_of lay) = true;
    suited : suits lay G;
    tosses_first : has_seconds R = true -> forall e, In e (edges G) -> above (top S e) (low S e);
    marks_match : is_matching G (marked_edges S);
    marks_heavy : forall e, In e (marked_edges S) ->
      has_seconds R = false /\ is_heavy (threshold S) (top S e) = true }.

  Definition number_of (s : step) : number := if snd s then low S (fst s) else top S (fst s).
  Definition move_at (s : step) : move :=
    if snd s then Second else if member (marked_edges S) (fst s) then Marked else Toss.
  Definition is_step (s : step) : Prop :=
    In (fst s) (edges G) /\ (snd s = true -> has_seconds R = true).
  Definition heavy_step (s : step) : bool := is_heavy (threshold S) (number_of s).

  (** The coin that makes the toss of [e] a sample: the edge's own, or that of its arrival. *)
  Definition coin_of (e : nat) : nat := if has_seconds R then e else arrival e.
  Definition coin_count : nat := if has_seconds R then edge_count G else arrival_count lay G.
  Definition owner (s : step) : nat := coin_of (fst s).

  (** Whether a step is a sample, if that coin shows [x]. A second that is the reward is no move. *)
  Definition use (s : step) (x : bool) : option bool :=
    if snd s then (if x then None else Some true) else Some x.

  Definition state_at (h : scan_log) : nat -> state := state_in G first_kind (whole h).
  Definition ready (s : step) (h : scan_log) : scan_log :=
    if heavy_step s then h else past_threshold h.
  Definition after_turn (s : step) (h : scan_log) (t : turn) : scan_log :=
    extended (ready s h) (Build_entry (fst s) (move_at s) t).
  Definition effect_at (s : step) (is_sample : bool) (h : scan_log) : lottery turn :=
    effect R (idle C) is_sample (state_at h (u G (fst s))) (state_at h (v G (fst s))).

  Definition act (s : step) (x : bool) (h : scan_log) : lottery scan_log :=
    match use s x with
    | None => surely h
    | Some is_sample => t <- effect_at s is_sample h;; surely (after_turn s h t)
    end.

  Lemma whole_ready s h : whole (ready s h) = whole h.
  Proof. unfold ready. destruct heavy_step; auto using whole_past_threshold. Qed.
  Lemma whole_after s h t : whole (after_turn s h t) = Build_entry (fst s) (move_at s) t :: whole h.
  Proof. unfold after_turn. now rewrite whole_extended, whole_ready. Qed.
  Lemma early_after s h t : early (after_turn s h t) =
    if heavy_step s then if_early h (Build_entry (fst s) (move_at s) t) (early h) else early h.
  Proof. unfold after_turn, ready. now destruct heavy_step. Qed.
  Lemma early_in_whole h : incl (early h) (whole h).
  Proof. unfold whole. destruct (late h); auto with datatypes. Qed.

  (** * The invariant *)

  Definition served (h : scan_log) : list nat := map arrival (joined (whole h)).

  (** What holds of an edge whose toss is still to come. *)
  Record untossed (odds : nat -> Q) (h : scan_log) (e : nat) : Prop := {
    not_in_log : forall en, In en (whole h) -> edge en <> e;
    odds_as_expected : odds (coin_of e) == sample_odds R (fst (state_at h (u G e)));
    asked_iff_served : fst (state_at h (u G e)) = Asked <-> In (arrival e) (served h) }.

  (** The second of [e] surely is the reward, or the games are prepared for it. *)
  Definition expected (odds : nat -> Q) (h : scan_log) (e : nat) : Prop :=
    odds e == 1 \/ (late h = None -> awaits C G first_kind (early h) e).

  Record good (steps : list step) (odds : nat -> Q) (h : scan_log) : Prop := {
    steps_sorted : sorted number_of steps;
    steps_real : forall s, In s steps -> is_step s;
    odds_range : forall e, 0 <= odds e <= 1;
    is_tracked : tracked R C G first_kind h;
    late_means_light : late h <> None -> forall s, In s steps -> heavy_step s = false;
    tosses_ahead : forall e, In (e, false) steps -> untossed odds h e;
    seconds_ahead : forall e, In (e, true) steps -> In (e, false) steps \/ expected odds h e;
    early_entries : forall en, In en (early h) ->
      (is_marked (how en) = true -> In (edge en) (marked_edges S)) /\
      (joins (result en) = true -> is_heavy (threshold S) (top S (edge en)) = true);
    served_once : NoDup (served h);
    joined_edges : incl (joined (whole h)) (edges G) }.
End Scan.
