(** The theorems of Caramanis et al., "Single-Sample Prophet Inequalities via Greedy-Ordered
    Selection" (SODA 2022), for structures of every size.

    Each claim is defined in Statements/. Controls.v shows that it is not vacuous, and
    `sspi-verify prove --coq` has Coq confirm that no theorem here rests on an axiom.

    Values are rational, and distributions have finite support. Nothing is said of running times.
    No theorem here needs Statements/Rules.v, which is for greedy-ordered rules of your own. *)
From SSPI Require Export Statements.Transversal Statements.Matroids Statements.Secretaries.
(** The proofs are loaded but not imported, so none of their names can change a statement here. *)
From SSPI Require Certificates.GreedyOnGraphs Certificates.GreedyOnMarkets Paper.Mechanism
  Paper.Algorithm6 Budgets.Factor Budgets.Secretary Paper.Graphic Paper.ColumnSparse Paper.Covers
  Paper.Reductions.

Theorem single_choice : single_choice_has_factor 2.
Proof. exact InEachPart.single_choice_factor. Qed.

(** The paper has 16. *)
Theorem theorem_2_1 : algorithm1_has_factor (252 # 23).
Proof. now apply GreedyRule.algorithm1_inherits, GreedyOnGraphs.rule_has_factor. Qed.

Theorem theorem_3_1 : algorithm3_has_factor 8.
Proof. now apply GreedyRule.algorithm3_inherits, GreedyOnMarkets.rule_has_factor. Qed.

(** The paper has 16. *)
Theorem theorem_3_2 : algorithm5_has_factor (252 # 23).
Proof. now apply Mechanism.algorithm5_inherits, GreedyOnGraphs.rule_has_factor. Qed.

Theorem theorem_3_2_truthful : forall G, mechanism_is_truthful G.
Proof. exact Mechanism.truthfulness. Qed.

Theorem theorem_3_3 : algorithm6_has_factor 8.
Proof. exact Algorithm6.algorithm6_factor. Qed.

(** The paper has 24. *)
Theorem theorem_4_1 : algorithm7_has_factor 15.
Proof. exact Factor.algorithm7_factor. Qed.

(** The factor is 2α. *)
Theorem theorem_5_1 : partitions_have_factor 2.
Proof. exact InEachPart.partition_factor. Qed.

Theorem graphic : graphic_has_factor 4.
Proof. exact Graphic.graphic_factor. Qed.

(** The factor is 2k. The matrix is over the rationals. *)
Theorem column_sparse : column_sparse_has_factor 2.
Proof. exact ColumnSparse.column_sparse_factor. Qed.

(** The cover by three independent sets is a hypothesis. *)
Theorem cographic_given_cover : three_layers_have_factor 6.
Proof. exact Covers.three_layers_factor. Qed.

(** The factor is 2γ. The even cover is a hypothesis. *)
Theorem low_density_given_cover : even_covers_have_factor 2.
Proof. exact Covers.even_covers_factor. Qed.

(** The factor is α. *)
Theorem theorem_6_1 : prophets_from_secretaries_have_factor 1.
Proof. exact Reductions.prophet_from_factor. Qed.

(** The factor is 2α. *)
Theorem theorem_6_2 : secretaries_from_prophets_have_factor 2.
Proof. exact Reductions.secretary_from_factor. Qed.

(** The paper has 48. *)
Theorem theorem_6_2_auctions : auction_secretary_has_factor 30.
Proof. now apply (Secretary.auction_secretary_inherits 15), theorem_4_1. Qed.
