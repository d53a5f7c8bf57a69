(** Transversal matroids: Algorithm 6 of Caramanis et al. (SODA 2022, Section 3.3). *)
From SSPI Require Export Statements.Online.

Section Transversal.
  (** The elements are [n] buyers. [likes b] lists the items of buyer [b], in the order in which
      she tries them. The paper has one order for all buyers, which is a special case. *)
  Variables (n : nat) (likes : nat -> list nat).

  (** A set of buyers is feasible if each can have an item of her own that she likes. *)
  Definition can_be_matched (set : list nat) : Prop :=
    is_set n set /\
    exists item_of, (forall b, In b set -> In (item_of b) (likes b)) /\ NoDup (map item_of set).
  Definition transversal : problem := selection n can_be_matched.

  (** The greedy matching M_S, as pairs of a buyer and an item. From the largest sample down, each
      buyer gets her first free item. *)
  Definition free_items (M : list (nat * nat)) (b : nat) : list nat :=
    filter (fun i => negb (existsb (fun sale => snd sale =? i) M)) (likes b).
  Definition greedy_assignment (sample : weights) : list (nat * nat) :=
    accumulate (fun M b => map (pair b) (firstn 1 (free_items M b))) (sort sample (seq 0 n)).

  (** The price of buyer [x] if [side] is [fst], and of item [x] if it is [snd]. *)
  Definition price_of (side : nat * nat -> nat) (sample : weights) (x : nat) : option number :=
    option_map (fun sale => sample (fst sale))
               (find (fun sale => side sale =? x) (greedy_assignment sample)).
  Notation buyer_price := (price_of fst).
  Notation item_price := (price_of snd).

  (** The paper's i*: the first item for which a reward meets the buyer's price and the item's. *)
  Definition wanted (sample : weights) (b : nat) (reward : number) : option nat :=
    find (fun i => clears reward (buyer_price sample b) && clears reward (item_price sample i))
         (likes b).

  (** An item is sold as soon as a buyer has wanted it. *)
  Definition is_sold (sample : weights) (earlier : list (nat * number)) (i : nat) : bool :=
    existsb (fun '(b, reward) =>
      match wanted sample b reward with Some j => j =? i | None => false end) earlier.

  (** Algorithm 6: a buyer gets the item that she wants, if it is not sold. *)
  Definition algorithm6 : single_sample :=
    surely (fun sample earlier _ b reward =>
      match wanted sample b reward with
      | Some i => negb (is_sold sample earlier i)
      | None => false
      end).
End Transversal.

Definition algorithm6_has_factor (c : Q) : Prop :=
  forall n likes, competitive (transversal n likes) (online (algorithm6 n likes)) c.
