(** Expectations, and what holds with probability 1. *)
From SSPI Require Export Basics.Sums.

Lemma E_cons {A} p (a : A) L f : E ((p, a) :: L) f == p * f a + E L f.
Proof. apply Qred_correct. Qed.
Global Arguments E : simpl never.

Section Expectation.
  Context {A : Type}.
  Implicit Types (L : lottery A) (f g : A -> Q) (P : A -> Prop).

  Lemma E_as_sum L f : E L f == sum (fun entry => fst entry * f (snd entry)) L.
  Proof. induction L as [|[p a] L IH]; [easy|]. now rewrite E_cons, IH. Qed.

  Lemma E_ext L f g : (forall a, f a == g a) -> E L f == E L g.
  Proof. intros Same. rewrite !E_as_sum. apply sum_ext. intros. now rewrite Same. Qed.

  Global Instance E_proper L : Proper (pointwise_relation A Qeq ==> Qeq) (E L).
  Proof. exact (E_ext L). Qed.

  Lemma E_add L f g : E L (fun a => f a + g a) == E L f + E L g.
  Proof. rewrite !E_as_sum, <- sum_add. apply sum_ext. intros. ring. Qed.
  Lemma E_sub L f g : E L (fun a => f a - g a) == E L f - E L g.
  Proof. rewrite !E_as_sum, <- sum_sub. apply sum_ext. intros. ring. Qed.
  Lemma E_scale L k f : E L (fun a => k * f a) == k * E L f.
  Proof. rewrite !E_as_sum, <- sum_scale. apply sum_ext. intros. ring. Qed.
  Lemma E_sum {B} L (f : A -> B -> Q) l :
    E L (fun a => sum (f a) l) == sum (fun b => E L (fun a => f a b)) l.
  Proof.
    induction l; simpl; [|now rewrite E_add, IHl]. rewrite E_as_sum. apply sum_zero. intros. ring.
  Qed.
  Lemma E_surely (a : A) f : E (surely a) f == f a.
  Proof. rewrite E_as_sum. simpl. ring. Qed.

  Definition is_lottery L : Prop := always L (fun _ => True).
  Definition possible L (a : A) : Prop := exists p, In (p, a) L /\ 0 < p.

  Lemma always_elim L P a : always L P -> possible L a -> P a.
  Proof. intros [_ Each] (p & Member & Positive). now apply (Each p a). Qed.
  Lemma always_intro L P P' : always L P -> (forall a, possible L a -> P a -> P' a) -> always L P'.
  Proof.
    intros [Total Each] Implies. split; [easy|]. intros p a Member. destruct (Each p a Member).
    split; [easy|]. intros Positive. apply Implies; [now exists p|auto].
  Qed.
  Lemma always_mono L P P' : always L P -> (forall a, P a -> P' a) -> always L P'.
  Proof. eauto using always_intro. Qed.
  Lemma always_and L P P' : always L P -> always L P' -> always L (fun a => P a /\ P' a).
  Proof.
    intros First Second. apply (always_intro L P _ First). split; [easy|].
    now apply (always_elim L).
  Qed.
  Lemma always_surely (a : A) P : P a -> always (surely a) P.
  Proof. split; [now rewrite E_surely|]. now intros p b [[= <- <-]|[]]. Qed.

  Lemma always_possible L P : always L P -> always L (fun a => possible L a /\ P a).
  Proof. intros Holds. now apply (always_intro L P). Qed.
  Lemma always_surely_inv (a : A) P : always (surely a) P -> P a.
  Proof. intros Holds. apply (always_elim _ _ _ Holds). exists 1. simpl. split; [auto|lra]. Qed.

  (** Expectations compare as the functions do, wherever an almost sure fact holds. *)
  Lemma E_le L P f g : always L P -> (forall a, P a -> f a <= g a) -> E L f <= E L g.
  Proof.
    intros [_ Each] Le. rewrite !E_as_sum. apply sum_le. intros [p a] [Nonneg Holds]%Each. simpl.
    destruct (Qlt_le_dec 0 p) as [Positive%Holds%Le|]; [nra|]. setoid_replace p with 0; lra.
  Qed.
  Lemma E_eq L P f g : always L P -> (forall a, P a -> f a == g a) -> E L f == E L g.
  Proof. intros Holds Same. apply Qle_antisym; apply (E_le L P); auto; intros a Pa%Same; lra. Qed.
  Lemma E_const L P k : always L P -> E L (fun _ => k) == k.
  Proof.
    intros [Total _]. rewrite (E_ext _ _ (fun _ => k * 1)), E_scale, Total by (intros; ring). ring.
  Qed.
  Lemma le_E L P x f : always L P -> (forall a, P a -> x <= f a) -> x <= E L f.
  Proof. intros Holds Le. rewrite <- (E_const L P x Holds). now apply (E_le L P). Qed.
  Lemma E_certain L P x f : always L P -> (forall a, P a -> f a == x) -> E L f == x.
  Proof. intros Holds Same. rewrite <- (E_const L P x Holds). now apply (E_eq L P). Qed.
End Expectation.

Lemma E_swap {A B} (L : lottery A) (M : lottery B) f :
  E L (fun a => E M (f a)) == E M (fun b => E L (fun a => f a b)).
Proof.
  erewrite E_ext by (intros; apply E_as_sum). rewrite E_sum, (E_as_sum M).
  apply sum_ext. intros. apply E_scale.
Qed.

Lemma E_bind {A B} (L : lottery A) (next : A -> lottery B) f :
  E (bind L next) f == E L (fun a => E (next a) f).
Proof.
  induction L as [|[p a] L IH]; [easy|]. rewrite E_cons, <- IH, !E_as_sum. simpl.
  rewrite sum_app, sum_map, <- sum_scale. apply Qplus_inj_r, sum_ext. intros [q b] _. simpl. ring.
Qed.

Lemma E_image {A B} (L : lottery A) (h : A -> B) f :
  E (a <- L;; surely (h a)) f == E L (fun a => f (h a)).
Proof. rewrite E_bind. apply E_ext. intros. apply E_surely. Qed.

Lemma in_bind {A B} (L : lottery A) (next : A -> lottery B) r b : In (r, b) (bind L next) <->
  exists p a q, In (p, a) L /\ In (q, b) (next a) /\ r = p * q.
Proof.
  unfold bind. rewrite in_flat_map. split.
  - intros ([p a] & First & ([q b'] & [= <- <-] & Second)%in_map_iff). eauto 6.
  - intros (p & a & q & First & Second & ->). exists (p, a). split; [easy|]. apply in_map_iff.
    now exists (q, b).
Qed.

Lemma always_bind {A B} (L : lottery A) (next : A -> lottery B) P P' :
  always L P -> (forall a, P a -> always (next a) P') -> always (bind L next) P'.
Proof.
  intros First Second. split.
  - rewrite E_bind. apply (E_certain L P); [easy|]. now intros a []%Second.
  - intros r b (p & a & q & Ha & Hb & ->)%in_bind. destruct (proj2 First p a Ha) as [Nonneg Holds].
    destruct (Qlt_le_dec 0 p) as [Positive|Zero];
      [|setoid_replace p with 0; [split; [|intros; exfalso]|]; lra].
    destruct (proj2 (Second a (Holds Positive)) q b Hb) as [Nonneg' Holds']. split; [nra|].
    intros. apply Holds'. nra.
Qed.

Lemma always_image {A B} (L : lottery A) (h : A -> B) P (P' : B -> Prop) :
  always L P -> (forall a, P a -> P' (h a)) -> always (a <- L;; surely (h a)) P'.
Proof. intros. eapply always_bind; eauto using always_surely. Qed.

Lemma always_image_inv {A B} (L : lottery A) (h : A -> B) (P' : B -> Prop) :
  always (a <- L;; surely (h a)) P' -> always L (fun a => P' (h a)).
Proof.
  intros [Total Each]. rewrite E_image in Total. split; [easy|]. intros p a Member.
  destruct (Each (p * 1) (h a)) as [Nonneg Holds]; [apply in_bind; exists p, a, 1; simpl; auto|].
  split; [lra|]. intros. apply Holds. lra.
Qed.

(** * Coins *)

Definition can_fall (p : Q) (x : bool) : Prop := if x then 0 < p else p < 1.

Lemma E_coin p f : E (coin p) f == p * f true + (1 - p) * f false.
Proof. rewrite E_as_sum. simpl. ring. Qed.

Lemma always_coin p : 0 <= p <= 1 -> always (coin p) (can_fall p).
Proof.
  intros Range. split; [rewrite E_coin; ring|]. intros q x [[= <- <-]|[[= <- <-]|[]]]; simpl; lra.
Qed.

(** * Uniform lotteries *)

Lemma E_uniform {A} (l : list A) f : E (uniform l) f == / count l * sum f l.
Proof. unfold uniform. rewrite E_as_sum, sum_map. cbn [fst snd]. now rewrite sum_scale. Qed.

Lemma count_positive {A} (l : list A) a : In a l -> 0 < count l.
Proof.
  intros Member. apply (Qlt_le_trans _ 1); [easy|]. now apply (term_le_sum (fun _ => 1) l a).
Qed.

Lemma always_uniform {A} (l : list A) a : In a l -> always (uniform l) (fun b => In b l).
Proof.
  intros Positive%count_positive. split; [rewrite E_uniform; fold (count l); field; lra|].
  intros p b (c & [= <- <-] & Member)%in_map_iff. split; [|easy].
  apply Qinv_le_0_compat, count_nonneg.
Qed.

(** A symmetry of the list does not change a uniform lottery. *)
Lemma E_uniform_symmetry {A} (l : list A) (mirror : A -> A) f : NoDup l ->
  (forall a, In a l -> In (mirror a) l /\ mirror (mirror a) = a) ->
  E (uniform l) (fun a => f (mirror a)) == E (uniform l) f.
Proof.
  intros Distinct Involution. rewrite !E_uniform, <- (sum_map mirror f).
  apply Qmult_comp; [easy|]. apply sum_permutation, NoDup_Permutation_bis.
  - apply NoDup_map_on; [easy|]. intros a b [_ Ha]%Involution [_ Hb]%Involution. congruence.
  - now rewrite map_length.
  - now intros b (a & <- & []%Involution)%in_map_iff.
Qed.

(** * Independent draws *)

Lemma E_independent {A} (L : lottery A) Ls f :
  E (independent (L :: Ls)) f == E L (fun a => E (independent Ls) (fun others => f (a :: others))).
Proof. simpl. rewrite E_bind. apply E_ext. intros. apply E_image. Qed.

Lemma always_independent {A} (Ls : list (lottery A)) P : (forall L, In L Ls -> always L P) ->
  always (independent Ls) (fun l => length l = length Ls /\ forall a, In a l -> P a).
Proof.
  induction Ls as [|L Ls IH]; simpl; intros Each; [now apply always_surely|].
  eapply always_bind; [auto|]. intros a Pa. eapply always_image; [auto|].
  intros others [Length Others]. simpl. split; [congruence|]. intros b [<-|]; auto.
Qed.
