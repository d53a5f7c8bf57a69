"""Simulated annealing for the competitive ratio of an ordinal policy: a walk over rankings.

By the zero-one principle the worst values in a ranking are 1 down to some *threshold*, and 0 below
it. One pass over the coins gives the ratio at every threshold, with no linear program.

The worst threshold of most rankings is the first, where one value carries all the weight. A walk
that followed the worst ratio would see only that plateau. So each walk climbs at one threshold.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

from sspi_verify.engines.effort import Allowance
from sspi_verify.engines.orders.cones import flips
from sspi_verify.engines.search.annealing import (
    Cooling,
    annealed,
    best_of_walks,
    metropolis_step,
    walk_lengths,
)
from sspi_verify.engines.search.arrival_orders import faced_in, reordered
from sspi_verify.engines.tracing.layout import Layout
from sspi_verify.engines.tracing.symbolic import tree_of
from sspi_verify.model.exploring.explorer import Explorer
from sspi_verify.model.exploring.trees import branches
from sspi_verify.model.online.plays import ArrivalOrder
from sspi_verify.model.problems.structures import Structure
from sspi_verify.model.statements.claims import Bound
from sspi_verify.model.values.amounts import Row
from sspi_verify.model.values.oracle import Oracle
from sspi_verify.optimum.exact import exact_optimum

_STEPS_PER_ELEMENT = 8
_HEAVY = 10**4
_HOT, _COLD = 0.02, 0.002


class NotOrdinalError(Exception):
    """Raised when the policy does more with its values than compare them."""


class Ranked(NamedTuple):
    """A state of the search: a structure, a ranking of its values, and what they score."""

    structure: Structure
    ranking: tuple[int, ...]
    """The slots of the values, from the largest down."""
    order: ArrivalOrder
    """The arrival order that the fixed adversary picks. It is empty for other adversaries."""
    scores: tuple[float, ...]
    """E[OPT]/E[ALG] over the claimed factor, if the first 1, 2, 3, ... values weigh 1."""

    @property
    def score(self) -> float:
        return max(self.scores)

    @property
    def point(self) -> Row:
        """Values in this ranking, close to its worst threshold, as a point."""
        return _point_of(self.ranking, heavy=self.scores.index(self.score) + 1)


def _point_of(ranking: tuple[int, ...], heavy: int = 0) -> Row:
    places = map(ranking.index, range(len(ranking)))
    return (*(_HEAVY * (place < heavy) + len(ranking) - place for place in places), 1)


def scored_ranking(
    claim: Bound, structure: Structure, ranking: tuple[int, ...], order: ArrivalOrder
) -> Ranked:
    """Play the policy on each outcome of the coins, and find the ratio at each threshold."""
    layout, size, point = Layout.of(claim, structure), structure.size, _point_of(ranking)
    order, adversary = faced_in(order, claim.adversary, structure)
    opt, alg = [0.0] * len(ranking), [0.0] * len(ranking)

    def taken_sets(values: Row, oracle: Oracle) -> set[frozenset[int]] | list[frozenset[int]]:
        run = layout.run(claim.policy, oracle, values, adversary=adversary)
        sets = [frozenset(ending.taken) for ending in run.faced]
        return sets if adversary.averages else set(sets)

    for flip in flips(size, layout.single):
        values = (*(point[slot] for slot in flip), 1)
        explorer = Explorer([int(value) for value in values[:-1]])
        leaves = list(branches(tree_of(explorer, claim.policy, partial(taken_sets, values))))
        if explorer.saw_arithmetic:
            raise NotOrdinalError
        element_of = {slot: element for element, slot in enumerate(flip[-size:])}
        heavy, best, collected = set[int](), 0.0, 0.0
        for place, slot in enumerate(ranking):
            if slot in element_of:
                heavy.add(element_of[slot])
                weights = tuple(int(element in heavy) for element in structure.elements)
                best, collected = float(exact_optimum(structure, weights, ())), 0.0
                for leaf in leaves:
                    counts = [len(taken & heavy) for taken in leaf.result]
                    count = sum(counts) / len(counts) if adversary.averages else min(counts)
                    collected += float(leaf.probability) * count
            opt[place], alg[place] = opt[place] + best, alg[place] + collected
    factor = float(claim.factor_on(structure) or 1)
    ratios = (a / b if b else math.inf if a else 0.0 for a, b in zip(opt, alg, strict=True))
    return Ranked(structure, ranking, order, tuple(ratio / factor for ratio in ratios))


def search_thresholds(
    claim: Bound,
    start: Callable[[], Structure],
    change: Callable[[Structure], Structure],
    allowance: Allowance,
    rng: random.Random,
    first: Row = (),
) -> Ranked:
    """Search for the structure and ranking with the worst ratio, in short walks.

    The first walk ranks the values as `first` does, if that is given. `start` draws a structure to
    begin with, and `change` gives a neighbour of a structure.
    """
    scored = cache(partial(scored_ranking, claim))

    def neighbour(here: Ranked) -> Ranked:
        structure = change(here.structure) if rng.random() < 0.3 else here.structure
        ranking = list(here.ranking)
        if structure == here.structure or rng.random() < 0.3:
            ranking.insert(rng.randrange(len(ranking)), ranking.pop(rng.randrange(len(ranking))))
        return scored(structure, tuple(ranking), reordered(here.order, rng))

    def score(here: Ranked) -> float:
        return here.score

    lengths = walk_lengths(_STEPS_PER_ELEMENT)

    def walk_from(given: Row) -> Ranked:
        structure = start()
        slots = range(Layout.of(claim, structure).slot_count)
        ranking = sorted(slots, key=lambda slot: -given[slot] if given else rng.random())
        threshold = rng.randrange(len(slots))
        step = metropolis_step(neighbour, lambda here: here.scores[threshold], rng)
        cooling = Cooling(_HOT, _COLD, next(lengths) * structure.size)
        here = scored(structure, tuple(ranking), ())
        return annealed(here, step, score, cooling, allowance, lambda best: best.score == math.inf)

    return best_of_walks(walk_from(first), lambda: walk_from(()), score, allowance)
