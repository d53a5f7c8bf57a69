"""The claims of Section 4: budget-additive combinatorial auctions."""

from __future__ import annotations

from fractions import Fraction

from sspi_verify.model.statements.citations import added_to, stated, step_of
from sspi_verify.model.statements.claims import Bound, Claim, Invariant
from sspi_verify.model.statements.probabilities import probability
from sspi_verify.model.statements.quantities import ALG, OPT
from sspi_verify.paper.notation import (
    ADMITTED,
    HALF,
    SAMPLE_OPT,
    each_buyer,
    each_edge,
    larger_values_only,
)
from sspi_verify.paper.section4.algorithms import ALGORITHM_7
from sspi_verify.paper.section4.fifteen import KEPT, SAFE_KEPT, SHARES
from sspi_verify.paper.section4.proofs import (
    ADMITTED_IN_PROSE,
    E_PLUS,
    E_PLUS_OF_B,
    G_S,
    G_S_OF_B,
    G_S_OR_HALF_BUDGET,
    IN_E_PLUS,
    IN_X_PLUS,
    SAFE_AT_ITEM,
    SAFE_IN_E_PLUS,
    X_DISPLAYED,
    X_DISPLAYED_OF_B,
    X_OF_SENTENCE,
    X_PLUS_DISPLAYED,
    X_PLUS_OF_SENTENCE,
    each_assignment,
    greedy_fits,
    greedy_on,
    if_x_fits,
    larger_value_is_admitted,
    loser_is_half_full,
    never_overspends,
    overflow_is_half_full,
    realised_on,
    safe_e_plus_is_collected_or_outbid,
    same_as_algorithm_8,
)
from sspi_verify.paper.section4.sets import x_formula, x_sentence

# fmt: off
SECTION_4: tuple[Claim, ...] = (
    Invariant(
        "claim-4.1", ALGORITHM_7, same_as_algorithm_8,
        says="Algorithms 7 and 8 build the same E', G_S and M", cites=stated("Claim 4.1")),

    Bound(
        "lemma-4.1", ALGORITHM_7, 3, SAMPLE_OPT, G_S, every_run=True, one_weight=True, size=4,
        says="Greedy is a 3-approximation", cites=stated("Lemma 4.1")),
    Bound(
        "lemma-4.1/same-items", ALGORITHM_7, 1, realised_on(1), greedy_on(1),
        each=each_assignment, every_run=True, one_weight=True, size=4,
        says="Greedy covers the items that it gives to the same buyer", cites=step_of("Lemma 4.1")),
    Bound(
        "lemma-4.1/outbid-items", ALGORITHM_7, 1, realised_on(2), greedy_on(2),
        each=each_assignment, every_run=True, one_weight=True, size=4,
        says="Greedy covers the items that it gives to a buyer who values them more",
        cites=step_of("Lemma 4.1")),
    Invariant(
        "lemma-4.1/half-full", ALGORITHM_7, loser_is_half_full,
        each=each_assignment, one_weight=True,
        says="A buyer with an item of I_3 has half of her budget filled in G_S",
        cites=step_of("Lemma 4.1")),
    Bound(
        "lemma-4.1/lost-items", ALGORITHM_7, 2, realised_on(3), G_S,
        each=each_assignment, every_run=True, one_weight=True, size=4,
        says="Greedy covers half of the other items", cites=step_of("Lemma 4.1")),

    Bound(
        "section-4/feasible-weight", ALGORITHM_7, 2, G_S, ADMITTED, erratum=2,
        says="E', as Algorithms 7 and 8 build it, has half the weight of G_S",
        cites=stated("Section 4, after Lemma 4.1")),
    Bound(
        "section-4/feasible-weight-prose", ALGORITHM_7, 2, G_S, ADMITTED_IN_PROSE,
        says="E', as the prose describes it, has half the weight of G_S",
        cites=stated("Section 4, after Lemma 4.1")),

    Bound(
        "lemma-4.2", ALGORITHM_7, 4, G_S, E_PLUS,
        says="E+ has a quarter of the weight of G_S", cites=stated("Lemma 4.2")),
    Bound(
        "lemma-4.2/x-covers-greedy", ALGORITHM_7, 1, G_S, X_DISPLAYED, every_run=True, erratum=2,
        says="X, as displayed, outweighs G_S", cites=step_of("Lemma 4.2")),
    Bound(
        "lemma-4.2/x-covers-greedy-sentence", ALGORITHM_7, 1, G_S, X_OF_SENTENCE, every_run=True,
        says="X, as the sentence after the display has it, outweighs G_S",
        cites=step_of("Lemma 4.2")),
    Bound(
        "lemma-4.2/x-covers-greedy-each-buyer", ALGORITHM_7, 1, G_S_OF_B, X_DISPLAYED_OF_B,
        each=each_buyer, every_run=True, erratum=2,
        says="X(b), as displayed, outweighs G_S(b)", cites=step_of("Lemma 4.2")),
    Invariant(
        "lemma-4.2/larger-value-feasible", ALGORITHM_7, larger_value_is_admitted, erratum=2,
        says="If G_S holds an edge at its smaller value, E' holds it at its larger value",
        cites=step_of("Lemma 4.2")),
    Bound(
        "lemma-4.2/conditional", ALGORITHM_7, 1, *if_x_fits(x_formula), each=each_buyer, erratum=2,
        says="Where X(b), as displayed, fits the budget, it outweighs G_S(b)",
        cites=step_of("Lemma 4.2")),
    Bound(
        "lemma-4.2/conditional-sentence", ALGORITHM_7, 1, *if_x_fits(x_sentence), each=each_buyer,
        says="Where X(b), as in the sentence, fits the budget, it outweighs G_S(b)",
        cites=step_of("Lemma 4.2")),
    Invariant(
        "lemma-4.2/half-full", ALGORITHM_7, overflow_is_half_full, each=each_buyer,
        says="If X(b) exceeds the budget, X+(b) fills half of it, under either reading",
        cites=step_of("Lemma 4.2")),
    Invariant(
        "lemma-4.2/greedy-fits", ALGORITHM_7, greedy_fits, each=each_buyer, one_weight=True,
        says="G_S(b) fits the budget", cites=step_of("Lemma 4.2")),
    Bound(
        "lemma-4.2/step-i", ALGORITHM_7, 2, G_S_OF_B, X_PLUS_DISPLAYED, each=each_buyer,
        says="Step (i), with X as displayed", cites=step_of("Lemma 4.2")),
    Bound(
        "lemma-4.2/step-ii", ALGORITHM_7, 2, X_PLUS_DISPLAYED, E_PLUS_OF_B, each=each_buyer,
        says="Step (ii), with X as displayed", cites=step_of("Lemma 4.2")),
    Bound(
        "lemma-4.2/step-ii-each-edge", ALGORITHM_7, 2, IN_X_PLUS, IN_E_PLUS, each=each_edge,
        says="An edge is in E+ at least half as often as in X+", cites=step_of("Lemma 4.2")),
    Bound(
        "lemma-4.2/step-i-sentence", ALGORITHM_7, 2, G_S_OF_B, X_PLUS_OF_SENTENCE, each=each_buyer,
        says="Step (i), with X as in the sentence", cites=step_of("Lemma 4.2")),
    Bound(
        "lemma-4.2/step-ii-sentence", ALGORITHM_7, 2, X_PLUS_OF_SENTENCE, E_PLUS_OF_B,
        each=each_buyer, says="Step (ii), with X as in the sentence", cites=step_of("Lemma 4.2")),
    Bound(
        "lemma-4.2/repair-covers", ALGORITHM_7, 1, G_S_OR_HALF_BUDGET, X_DISPLAYED_OF_B,
        each=each_buyer, every_run=True,
        says="The repair: X(b), as displayed, outweighs G_S(b) or fills half the budget",
        cites=added_to("Lemma 4.2")),
    Bound(
        "lemma-4.2/repair-step-i", ALGORITHM_7, 2, G_S_OF_B, X_PLUS_DISPLAYED,
        each=each_buyer, every_run=True,
        says="The repair gives step (i) run by run", cites=added_to("Lemma 4.2")),

    probability(
        "lemma-4.3", ALGORITHM_7, of=SAFE_AT_ITEM, given=IN_E_PLUS, at_least=HALF, each=each_edge,
        says="An edge of E+ is safe with probability at least 1/2", cites=stated("Lemma 4.3")),

    Bound(
        "lemma-4.4", ALGORITHM_7, 2, E_PLUS, SAFE_IN_E_PLUS,
        says="Safe edges keep half of the weight of E+", cites=stated("Lemma 4.4")),
    Invariant(
        "lemma-4.4/larger-value", ALGORITHM_7, larger_values_only,
        says="An edge of E' carries the larger of its two values", cites=step_of("Lemma 4.4")),

    Bound(
        "lemma-4.5", ALGORITHM_7, 1, SAFE_IN_E_PLUS, ALG,
        says="The assignment collects the safe weight", cites=stated("Lemma 4.5")),
    Bound(
        "lemma-4.5/every-run", ALGORITHM_7, 1, SAFE_IN_E_PLUS, ALG, every_run=True,
        says="Lemma 4.5, run by run", cites=step_of("Lemma 4.5")),
    Invariant(
        "lemma-4.5/outbid", ALGORITHM_7, safe_e_plus_is_collected_or_outbid,
        says="A safe edge of E+ is collected, or loses its item to a heavier, unsafe edge",
        cites=step_of("Lemma 4.5")),
    Invariant(
        "lemma-4.5/within-budget", ALGORITHM_7, never_overspends,
        says="No collected reward is cut short by a budget", cites=step_of("Lemma 4.5")),

    Bound(
        "theorem-4.1", ALGORITHM_7, 24,
        chain=("theorem-4.1/greedy", "lemma-4.2", "lemma-4.4", "lemma-4.5"),
        says="Algorithm 7", cites=stated("Theorem 4.1")),
    Bound(
        "theorem-4.1/greedy", ALGORITHM_7, 3, OPT, G_S,
        says="Greedy on the samples against OPT", cites=step_of("Theorem 4.1")),

    Bound(
        "theorem-4.1/fifteen", ALGORITHM_7, 15,
        chain=("theorem-4.1/shares", "theorem-4.1/kept", "theorem-4.1/safe", "theorem-4.1/sold"),
        says="Algorithm 7, by a new argument", cites=added_to("Theorem 4.1")),
    Bound(
        "theorem-4.1/shares", ALGORITHM_7, 1, OPT, SHARES,
        says="The buyers' shares bound the optimum", cites=added_to("Theorem 4.1")),
    Bound(
        "theorem-4.1/kept", ALGORITHM_7, Fraction(15, 2), SHARES, KEPT,
        says="The kept edges pay for the shares", cites=added_to("Theorem 4.1")),
    Bound(
        "theorem-4.1/safe", ALGORITHM_7, 2, KEPT, SAFE_KEPT,
        says="Half of the kept weight is safe", cites=added_to("Theorem 4.1")),
    Bound(
        "theorem-4.1/sold", ALGORITHM_7, 1, SAFE_KEPT, ALG, every_run=True,
        says="The assignment collects the safe kept weight", cites=added_to("Theorem 4.1")),
)
# fmt: on
