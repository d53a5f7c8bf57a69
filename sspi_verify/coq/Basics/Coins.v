(** Independent coins: looking at one of them, and the symmetries of fair ones. *)
From SSPI Require Export Basics.Lotteries.

Lemma E_flips_S n odds f : E (flips (S n) odds) f ==
  E (coin (odds O)) (fun x => E (flips n (fun e => odds (S e))) (fun c => f (x :: c))).
Proof. unfold flips. rewrite tabulate_S. apply E_independent. Qed.

Definition can_give (n : nat) (odds : nat -> Q) (c : coins) : Prop :=
  forall e, (e < n)%nat -> can_fall (odds e) (c e).

Lemma always_flips n :
  forall odds, (forall e, 0 <= odds e <= 1) -> always (flips n odds) (can_give n odds).
Proof.
  induction n as [|n IH]; intros odds Range; [now apply always_surely|].
  unfold flips. rewrite tabulate_S. eapply always_bind; [apply always_coin, Range|]. intros x Falls.
  eapply always_image; [apply (IH (fun e => odds (S e))); auto|].
  intros c Gives [|e] Below; [easy|]. apply Gives. lia.
Qed.

Lemma fair_is_lottery n : is_lottery (fair n).
Proof. eapply always_mono; [apply always_flips|]; intros; (easy || lra). Qed.

Lemma E_fair_le n f g : (forall c, f c <= g c) -> E (fair n) f <= E (fair n) g.
Proof. intros Le. apply (E_le _ _ _ _ (fair_is_lottery n)). auto. Qed.

(** The odds once coin [i] is known to show [x]. *)
Definition learn (odds : nat -> Q) (i : nat) (x : bool) (e : nat) : Q :=
  if e =? i then when x 1 else odds e.

(** Deferred decisions: we may flip any one coin first, and then the others. *)
Lemma E_flips_look n : forall odds i (f : bool -> coins -> Q), (i < n)%nat ->
  E (flips n odds) (fun c => f (c i) c)
    == E (coin (odds i)) (fun x => E (flips n (learn odds i x)) (f x)).
Proof.
  induction n as [|n IH]; intros odds [|i] f Below; try lia; setoid_rewrite E_flips_S.
  - rewrite !E_coin. unfold learn, coin_at. simpl. ring.
  - etransitivity; [|apply (E_swap (coin (odds O)))]. apply E_ext. intros y.
    apply (IH (fun e => odds (S e)) i (fun x c => f x (y :: c))). lia.
Qed.

(** The coins [c], with those turned over that [keep] does not keep. *)
Definition turned (n : nat) (keep : nat -> bool) (c : coins) : coins :=
  tabulate n (fun e => Bool.eqb (keep e) (c e)).

Lemma turned_at n keep c e : (e < n)%nat -> turned n keep c e = Bool.eqb (keep e) (c e).
Proof. intros. unfold turned, coin_at at 1. now rewrite nth_tabulate. Qed.

Lemma E_turned n : forall keep f, E (fair n) (fun c => f (turned n keep c)) == E (fair n) f.
Proof.
  induction n as [|n IH]; intros keep f; [easy|]. unfold fair. rewrite !E_flips_S, !E_coin.
  fold (fair n).
  assert (Rest : forall x, E (fair n) (fun c => f (turned (S n) keep (x :: c)))
                           == E (fair n) (fun c => f (Bool.eqb (keep O) x :: c))).
  { intros x. rewrite <- (IH (fun e => keep (S e)) (fun c => f (_ :: c))).
    apply E_ext. intros c. unfold turned. now rewrite tabulate_S. }
  rewrite !Rest. destruct (keep O); simpl; ring.
Qed.

(** A bet on a fair coin is worth nothing, if the stake does not depend on that coin. *)
Definition sign (x : bool) : Q := if x then 1 else -1.
Definition agree_except (n g : nat) (c c' : coins) : Prop :=
  forall e, (e < n)%nat -> e <> g -> c' e = c e.

Lemma fair_bet n g (stake : coins -> Q) : (g < n)%nat ->
  (forall c c', agree_except n g c c' -> stake c' == stake c) ->
  E (fair n) (fun c => sign (negb (c g)) * stake c) == 0.
Proof.
  intros Below Blind. set (bet (c : coins) := sign (negb (c g)) * stake c).
  enough (E (fair n) bet == -1 * E (fair n) bet) by lra.
  rewrite <- (E_turned n (fun e => negb (e =? g))) at 1. rewrite <- E_scale. apply E_ext. intros c.
  unfold bet. rewrite (Blind c), turned_at, Nat.eqb_refl; [destruct (c g); simpl; ring|easy|].
  intros e Range Other%Nat.eqb_neq. rewrite turned_at, Other by easy. now destruct (c e).
Qed.

Lemma fair_bets n (stake : coins -> nat -> Q) :
  (forall g c c', (g < n)%nat -> agree_except n g c c' -> stake c' g == stake c g) ->
  E (fair n) (fun c => sum (fun g => sign (negb (c g)) * stake c g) (seq 0 n)) == 0.
Proof.
  intros Blind. rewrite E_sum. apply sum_zero. intros g Below%in_range.
  apply (fair_bet n g (fun c => stake c g)); auto.
Qed.

(** * Choosing between two lists *)

Section Choose.
  Context {A : Type}.
  Implicit Types (xs ys : list A) (c : nat -> bool).

  Lemma choose_length xs :
    forall ys c, length ys = length xs -> length (choose c xs ys) = length xs.
  Proof. induction xs; intros [|y ys] c; simpl; auto. Qed.

  Lemma nth_choose default xs : forall ys c e, length ys = length xs ->
    nth e (choose c xs ys) default = if c e then nth e xs default else nth e ys default.
  Proof.
    induction xs as [|x xs IH]; intros [|y ys] c e; try easy; [now destruct (c e), e|].
    intros [= Length]. destruct e; [easy|]. simpl. now rewrite IH.
  Qed.

  Lemma choose_permutation xs : forall ys c, length ys = length xs ->
    Permutation (choose c xs ys ++ choose c ys xs) (xs ++ ys).
  Proof.
    induction xs as [|x xs IH]; intros [|y ys] c; try easy. intros [= Length]. simpl.
    rewrite <- !Permutation_middle, IH by easy. destruct (c O); constructor; auto.
  Qed.

  (** Swap the entries of a pair of lists, except where [keep] is true. *)
  Definition swapped (keep : nat -> bool) (w : list A * list A) : list A * list A :=
    (choose keep (fst w) (snd w), choose keep (snd w) (fst w)).

  Lemma choose_twice xs :
    forall ys c keep both, (forall e, (e < length xs)%nat -> both e = Bool.eqb (keep e) (c e)) ->
    choose c (choose keep xs ys) (choose keep ys xs) = choose both xs ys.
  Proof.
    induction xs as [|x xs IH]; intros [|y ys] c keep both Same; try easy. simpl in *. f_equal.
    - rewrite Same by lia. now destruct (c O), (keep O).
    - apply IH. auto with arith.
  Qed.

  Lemma choose_all xs : forall ys, length ys = length xs -> choose (fun _ => true) xs ys = xs.
  Proof. induction xs; intros [|y ys]; try easy. intros [= Length]. simpl. f_equal. auto. Qed.

  Lemma choose_back xs ys c :
    length ys = length xs -> choose c (choose c xs ys) (choose c ys xs) = xs.
  Proof.
    intros.
    rewrite (choose_twice xs ys c c (fun _ => true)), choose_all; auto using eq_sym, eqb_reflx.
  Qed.

  (** Two independent draws of the same lotteries may exchange any of their entries. *)
  Lemma E_exchange_draws (Ls : list (lottery A)) : forall c f,
    E (independent Ls) (fun xs =>
      E (independent Ls) (fun ys => f (choose c xs ys) (choose c ys xs)))
    == E (independent Ls) (fun xs => E (independent Ls) (f xs)).
  Proof.
    induction Ls as [|L Ls IH]; intros c f; [easy|].
    set (rest x y :=
      E (independent Ls) (fun xs => E (independent Ls) (fun ys => f (x :: xs) (y :: ys)))).
    transitivity (E L (fun x => E L (fun y => if c O then rest x y else rest y x))).
    - rewrite E_independent. apply E_ext. intros x. setoid_rewrite E_independent. rewrite E_swap.
      apply E_ext. intros y. simpl.
      destruct (c O); apply (IH (fun e => c (S e)) (fun xs ys => f (_ :: xs) (_ :: ys))).
    - transitivity (E L (fun x => E L (rest x))); [destruct (c O); [easy|apply E_swap]|].
      rewrite E_independent. apply E_ext. intros x. setoid_rewrite E_independent. apply E_swap.
  Qed.
End Choose.
