"""Which theorem of the Coq library, in `coq/Theorems.v`, proves which statement of the paper.

Coq checks that each named theorem says what is written here. That this is the statement which the
claim makes is for a reader to check, and `docs/coq.md` says how.
"""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from sspi_verify.model.online.policy import Policy
from sspi_verify.paper.section2.algorithms import ALGORITHM_1
from sspi_verify.paper.section3.transversal import ALGORITHM_6
from sspi_verify.paper.section3.truthful import ALGORITHM_5
from sspi_verify.paper.section3.vertex_arrival import ALGORITHM_3
from sspi_verify.paper.section4.algorithms import ALGORITHM_7
from sspi_verify.paper.section5.algorithms import BY_PARTITION, SINGLE_CHOICE
from sspi_verify.paper.section6.claims import AUCTION_SECRETARY


class LibraryTheorem(NamedTuple):
    """A theorem of the Coq library: a claim of `coq/Statements/`, with its factor."""

    name: str
    claim: str
    factor: Fraction | int | None
    scope: str
    times: str = ""
    """The parameter, such as γ, by which `factor` is multiplied to give the competitive ratio."""
    hypothesis: str = ""
    """What the theorem takes as given: a known fact of matroid theory that Coq has not checked."""
    from_rule: str = ""
    """The lemma by which any factor of the paper's greedy-ordered rule gives the claim."""


_MARKETS = "all markets, of every size"
_AUCTIONS = "all markets and budgets, of every size"
_REDUCIBLE = "that keeps α against an adversary who sees its coins, if elements arrive one by one"
# fmt: off
THEOREMS_BY_POLICY: dict[Policy, LibraryTheorem] = {
    SINGLE_CHOICE: LibraryTheorem(
        "single_choice", "single_choice_has_factor", 2, "any number of elements"),
    ALGORITHM_1: LibraryTheorem(
        "theorem_2_1", "algorithm1_has_factor", Fraction(252, 23), "all multigraphs, of every size",
        from_rule="algorithm1_inherits"),
    ALGORITHM_3: LibraryTheorem(
        "theorem_3_1", "algorithm3_has_factor", 8, _MARKETS, from_rule="algorithm3_inherits"),
    ALGORITHM_5: LibraryTheorem(
        "theorem_3_2", "algorithm5_has_factor", Fraction(252, 23), _MARKETS),
    ALGORITHM_6: LibraryTheorem(
        "theorem_3_3", "algorithm6_has_factor", 8, "all transversal matroids, of every size"),
    ALGORITHM_7: LibraryTheorem(
        "theorem_4_1", "algorithm7_has_factor", 15, _AUCTIONS),
    AUCTION_SECRETARY: LibraryTheorem(
        "theorem_6_2_auctions", "auction_secretary_has_factor", 30, _AUCTIONS),
    BY_PARTITION["graphic"]: LibraryTheorem(
        "graphic", "graphic_has_factor", 4, "all graphic matroids, of every size"),
    BY_PARTITION["cographic"]: LibraryTheorem(
        "cographic_given_cover", "three_layers_have_factor", 6,
        "all co-graphic matroids, of every size",
        hypothesis="a cover by three independent sets, up to parallel elements"),
}
"""The theorems that give a policy a constant competitive ratio."""

THEOREMS_BY_CLAIM = {
    "theorem-3.2/truthful": LibraryTheorem(
        "theorem_3_2_truthful", "forall G, mechanism_is_truthful G", None, _MARKETS),
    "theorem-5.1": LibraryTheorem(
        "theorem_5_1", "partitions_have_factor", 2,
        "any α-partition, of every size (each row of Table 1 is a claim of its own)", times="α"),
    "theorem-5.1/low-density": LibraryTheorem(
        "low_density_given_cover", "even_covers_have_factor", 2, "all matroids, of every size",
        times="γ", hypothesis="a cover by independent sets with each element in 1/γ of them"),
    "theorem-5.1/column-sparse": LibraryTheorem(
        "column_sparse", "column_sparse_has_factor", 2, "all rational matrices, of every size",
        times="k"),
    "theorem-6.1": LibraryTheorem(
        "theorem_6_1", "prophets_from_secretaries_have_factor", 1,
        f"any secretary policy {_REDUCIBLE}", times="α"),
    "theorem-6.2": LibraryTheorem(
        "theorem_6_2", "secretaries_from_prophets_have_factor", 2,
        f"any prophet policy {_REDUCIBLE}", times="α"),
}
"""The other theorems, by the id of the catalogue's claim. Each has the claimed factor."""
# fmt: on
