"""Random runs of any policy on a large instance, by playing the policy itself in a few orders.

The almighty adversary can pick any order once the values and coins are drawn. So the least that a
policy collects in a few orders is at least its ALG, whatever the policy remembers.
"""

from __future__ import annotations

import random
from collections.abc import Iterator

from sspi_verify.engines.instance.estimate import random_runs
from sspi_verify.engines.instance.measures import concrete_amount
from sspi_verify.engines.instance.worst_order import almighty_order
from sspi_verify.model.online.adversaries import ALMIGHTY
from sspi_verify.model.online.plays import ArrivalOrder
from sspi_verify.model.online.run import Run
from sspi_verify.model.problems.instances import Instance
from sspi_verify.model.problems.structures import Market, Structure
from sspi_verify.model.statements.claims import Claim
from sspi_verify.model.values.amounts import Number, Row
from sspi_verify.optimum.certify import worth
from sspi_verify.optimum.exact import exact_optimum, is_hard

_LOCAL_MOVES = 2
_NEGLIGIBLE = 1000
"""No further order is tried once ALG is below OPT by this factor."""


def played_runs(
    claim: Claim, instance: Instance, rng: random.Random
) -> Iterator[tuple[Number, Number]]:
    """Yield OPT and ALG in one random run after another. OPT may be too low, and ALG too high."""
    traits, adversary = claim.policy.traits, claim.adversary
    listed = tuple(range(len(instance.structure.arrivals)))
    has_shortcut = traits.scan and traits.analysis and traits.is_vouched_for
    for run in random_runs(instance, claim.policy, adversary, _good_weight, rng):
        opt = concrete_amount(run.opt)
        if adversary != ALMIGHTY:  # the worst fixed order is at least as bad as the listed one
            yield opt, _played(run, adversary.drawn_order(listed, rng) or listed)[0]
        elif has_shortcut:
            yield opt, _played(run, almighty_order(run))[0]
        else:
            yield opt, _least_in_few_orders(run, opt / _NEGLIGIBLE, rng)


def _played(run: Run[Structure], order: ArrivalOrder) -> tuple[Number, set[int]]:
    """What the policy collects in a whole run in `order`, and the arrivals that it takes from."""
    taken = run.plays.play_afresh(order)
    served = {a for a in order if any(e in taken for e in run.structure.arrivals[a])}
    return concrete_amount(run.worth(taken)), served


def _least_in_few_orders(run: Run[Structure], enough: float | Number, rng: random.Random) -> Number:
    """The least that the policy collects in a few arrival orders.

    Those are the lightest arrivals first, the heaviest first, and the listed order. Then the worst
    of them is changed: some arrivals that were served only in another order move to its front.
    """
    sizes = [max(concrete_amount(run.rewards[e]) for e in own) for own in run.structure.arrivals]
    listed = run.plays.listed_order
    rising = tuple(sorted(listed, key=sizes.__getitem__))
    played: dict[ArrivalOrder, tuple[Number, set[int]]] = {}

    def worst_order() -> ArrivalOrder:
        return min(reversed(played), key=lambda order: played[order][0])

    def orders() -> Iterator[ArrivalOrder]:
        yield from (rising, rising[::-1], listed)
        for _ in range(_LOCAL_MOVES):
            worst = worst_order()
            others = sorted(set().union(*(each for _, each in played.values())) - played[worst][1])
            front = rng.sample(others, (len(others) + 1) // 2)
            yield tuple(dict.fromkeys((*front, *worst)))

    for order in orders():
        if order not in played:
            played[order] = _played(run, order)
        if played[order][0] <= enough:
            break
    return played[worst_order()][0]


def _good_weight(structure: Structure, weights: Row, budgets: Row) -> Number:
    """OPT; or where that is NP-hard, the weight of the better of two greedy assignments.

    One goes from the largest weight down. The other prefers the edges with few rivals, among those
    that weigh at least half of the largest.
    """
    if not is_hard(structure):
        return exact_optimum(structure, weights, budgets)
    assert isinstance(structure, Market)
    market, top = structure, max(weights)

    def greedy(order: list[int]) -> Number:
        left, owners = list(budgets), {}
        for edge in order:
            buyer, item = market.ends[edge]
            if item not in owners and 2 * left[buyer] > min(weights[edge], budgets[buyer]):
                owners[item], left[buyer] = edge, left[buyer] - weights[edge]
        return worth(market, owners.values(), weights, budgets)

    def rivals(edge: int) -> tuple[bool, int]:
        return 2 * weights[edge] < top, min(len(market.incident[end]) for end in market.ends[edge])

    downwards = sorted(market.elements, key=weights.__getitem__, reverse=True)
    return max(greedy(downwards), greedy(sorted(downwards, key=rivals)))
