"""Local search for a bad pointwise instance: which method serves a claim, and how far it goes."""

from __future__ import annotations

import random
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from sspi_verify.engines.effort import Allowance
from sspi_verify.engines.instance.memory_probe import memory_seen
from sspi_verify.engines.search.cell_search import (
    ScoredCell,
    cell_at,
    finding_of_cell,
    search_cells,
    shrunk,
)
from sspi_verify.engines.search.ranking_search import search_rankings, without_needless_edges
from sspi_verify.engines.search.threshold_search import NotOrdinalError, search_thresholds
from sspi_verify.engines.tracing import smt
from sspi_verify.families.mutations import complete_host
from sspi_verify.model import limits
from sspi_verify.model.errors import PolicyError
from sspi_verify.model.online.adversaries import ALMIGHTY, GivenOrder, WorstFixedOrder
from sspi_verify.model.problems.structures import Graph, Structure
from sspi_verify.model.statements.claims import Bound, Claim, family_excluding
from sspi_verify.model.statements.findings import Finding
from sspi_verify.model.values.amounts import Row
from sspi_verify.settings import setting_named

_STRUCTURES_PROBED = 4


def is_compiled(claim: Bound, among: tuple[Structure, ...]) -> bool:
    """Whether the compiled annealer can search for `claim`.

    It serves the competitive ratio of a small greedy-ordered rule on matchings, against the
    almighty adversary.
    """
    rule = claim.policy.traits.rule_table
    # The annealer cannot flip a rule's own coins. Its table lists every combination of the states
    # of the vertices, so the rule must have few states.
    is_small = rule is not None and rule.coin_outcomes == 1 and len(rule.entries) <= 4
    return (
        claim.is_competitive_ratio
        and claim.adversary == ALMIGHTY
        and (len(among) == 1 or not (among or claim.family))
        and is_small
        and (kind := setting_named(claim.setting).edges) is not None
        and kind.is_matching
    )


def memory_in_search(claim: Bound, among: tuple[Structure, ...]) -> str | None:
    """Describe any memory that the policy's rule shows on structures such as a search would try."""
    mutations = setting_named(claim.setting).mutations
    if claim.policy.memoryless:
        return None
    if among:
        return memory_seen(claim.policy, max(among, key=lambda structure: structure.size))
    if mutations is None:
        return "is not seen to be without memory"
    rng = random.Random(0)
    drawn = (
        mutations.draw(limits.SEARCH_SIZE_WITH_MEMORY + 1, rng) for _ in range(_STRUCTURES_PROBED)
    )
    inside = (s for s in drawn if not family_excluding(claim, s))
    return next(filter(None, (memory_seen(claim.policy, s) for s in inside)), None)


def largest_search(claim: Bound, among: tuple[Structure, ...], has_memory: bool) -> int:
    """The most elements that a search for `claim` may have."""
    if is_compiled(claim, among):
        return limits.COMPILED_SEARCH_SIZE
    in_one_order = isinstance(claim.adversary, GivenOrder | WorstFixedOrder)
    if has_memory and not (in_one_order and claim.is_competitive_ratio):
        return limits.SEARCH_SIZE_WITH_MEMORY
    return limits.SEARCH_SIZE_IN_RANDOM_ORDER if claim.adversary.averages else limits.SEARCH_SIZE


def _worst_cell(
    claim: Bound,
    start: Callable[[], Structure],
    change: Callable[[Structure], Structure],
    allowance: Allowance,
    rng: random.Random,
    first: Row = (),
) -> ScoredCell:
    """Search among rankings while the policy is seen to be ordinal, and otherwise among cells."""
    has_arithmetic = claim.policy.traits.does_arithmetic or setting_named(claim.setting).has_budgets
    if claim.is_competitive_ratio and not has_arithmetic:
        with suppress(NotOrdinalError):
            best = search_thresholds(claim, start, change, allowance, rng, first)
            return cell_at(claim, best.structure, best.point, best.order)
    return search_cells(claim, start, change, allowance, rng, first)


@dataclass(frozen=True)
class PointwiseSearch:
    """A search for a structure and two values for each of its elements."""

    size: int
    parallel: bool = False
    among: tuple[Structure, ...] = ()
    """The structures to choose from. Without any, the search builds its own."""
    start: Row = ()
    """Values and budgets to start from, on the one structure of `among`, or else on `first`."""
    has_memory: bool = False
    """Whether the rule was seen to have memory. If not, the search assumes that it has none.

    That lets the arrival orders share the policy's decisions.
    """
    first: Structure | None = None
    """The structure of the first walk, if the search builds its own."""

    def find(
        self, claim: Claim, allowance: Allowance, rng: random.Random
    ) -> tuple[Structure, Finding]:
        """Search until `allowance` is used up, and return the worst structure and values found."""
        assert isinstance(claim, Bound)
        smt.start_afresh()
        searched = partial(self._searched, claim, allowance, rng)
        if claim.policy.memoryless or self.has_memory:
            return searched(no_memory=claim.policy.memoryless)
        try:
            return searched(no_memory=True)
        except PolicyError:  # it may have memory after all, and then the fault is not its own
            return searched(no_memory=False)

    def _searched(
        self, claim: Bound, allowance: Allowance, rng: random.Random, no_memory: bool
    ) -> tuple[Structure, Finding]:
        # This only proposes an instance. Its ratio is computed afresh, with the policy watched.
        traits = replace(claim.policy.traits, no_hidden_chance=True, no_memory=no_memory)
        claim = replace(claim, policy=replace(claim.policy, traits=traits))
        setting = setting_named(claim.setting)
        scan = claim.policy.traits.scan
        if scan and is_compiled(claim, self.among):
            from sspi_verify.engines.search.scan_search import search_scan

            assert setting.edges is not None
            graph = self.among[0] if self.among else complete_host(setting.edges, self.size)
            assert isinstance(graph, Graph)
            return search_scan(scan, graph, self.size, self.parallel, allowance, rng, self.start)
        if self.among:
            another = partial(self._another_of_the_same_size, rng)
            walk = (partial(rng.choice, self.among), another, allowance, rng, self.start)
            if claim.observing_rule:
                return search_rankings(claim, *walk).with_finding()
            return finding_of_cell(_worst_cell(claim, *walk))

        mutations = setting.mutations
        assert mutations is not None

        unused = [self.first] if self.first else []

        def start() -> Structure:
            if unused:
                return unused.pop()
            while family_excluding(claim, structure := mutations.draw(self.size, rng)):
                pass
            return structure

        def change(structure: Structure) -> Structure:
            other = mutations.change(structure, rng, self.parallel)
            return structure if family_excluding(claim, other) else other

        if claim.observing_rule:
            ranked = search_rankings(claim, start, change, allowance, rng, self.start)
            return without_needless_edges(claim, ranked, mutations).with_finding()
        found = _worst_cell(claim, start, change, allowance, rng, self.start)
        return finding_of_cell(shrunk(claim, found, mutations))

    def _another_of_the_same_size(self, rng: random.Random, structure: Structure) -> Structure:
        return rng.choice([other for other in self.among if other.size == structure.size])
