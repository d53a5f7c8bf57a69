"""Estimates from seeded random runs, for instances past the exact sizes."""

from __future__ import annotations

import math
import random
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction

from ..model.amounts import Number, primitive
from ..model.coins import RandomJudge, side_at, uniform
from ..model.errors import InputError, TooLargeError
from ..model.instance import Distribution, Instance, Law
from ..model.policy import Policy, Taken
from ..model.run import Ending, Order, Run, skips_orders
from ..model.structures import Market, subsets
from ..optimum.exact import Optimum
from ..optimum.ordering import Reply, worst_order
from ..optimum.packing import worst_packing
from .concrete import point_of
from .layout import Layout
from .measures import amount, faced, numbers_of
from .progress import tracked

_Z = Fraction(196, 100)  # 95% of a normal distribution lies within this many deviations
_MOST_ARRIVALS = {False: 6, True: 12}  # to enumerate; by whether the policy is memoryless
_MOST_CONTESTED = 12


def sampled(
    instance: Instance, policy: Policy, adversary: str, optimum: Optimum, count: int, seed: int
) -> list[list[Number]]:
    """`numbers_of` for each of `count` random runs."""
    structure, laws = instance.structure, instance.effective_laws()
    arrivals = len(structure.arrivals)
    if adversary == "fixed":
        raise InputError("the worst fixed order cannot be estimated; try another --adversary")
    most = _MOST_ARRIVALS[skips_orders(policy, structure)]
    by_program = policy._analysis and not policy._watched and (policy._scan or arrivals > most)
    if adversary == "almighty" and not by_program and arrivals > most:
        raise TooLargeError(
            f"{arrivals} arrivals, past the limit of {most} at which all orders of policy "
            f"'{policy.name}' can be tried; use --adversary random or given"
        )
    layout, rng, rows = Layout(structure, policy.observe is not None), random.Random(seed), []
    draws = [_draws(law, rng) for law in laws]
    for _ in tracked(range(count), "random runs", count):
        point = point_of(instance, [(*next(each), Fraction(1)) for each in draws], layout.single)
        run = layout.run(policy, RandomJudge(rng).knowing(point[: layout.slots]), point, optimum)
        if adversary == "almighty" and not by_program:
            rows.append(numbers_of(run, faced(run)))
            continue
        order = tuple(range(arrivals))
        if adversary != "given":
            order = _worst(run) if adversary == "almighty" else tuple(rng.sample(order, arrivals))
        rows.append(numbers_of(run, [Ending(order, run.play(order))]))
    return rows


def _draws(law: Law, rng: random.Random) -> Iterator[tuple[Number, Number]]:
    if isinstance(law, Distribution):
        values, odds = [v for v, _ in law.masses], primitive([mass for _, mass in law.masses])
        while True:
            yield values[side_at(uniform(rng), odds)], values[side_at(uniform(rng), odds)]
    draws = law.draws()
    while True:
        yield rng.choice(draws)[:2]


def _worst(run: Run) -> Order:
    """The almighty adversary's order against one of the paper's policies."""
    feasible, arrivals = run.sets.feasible, run.structure.arrivals
    if run._policy._scan is None:
        return tuple(worst_order(len(arrivals), list(_replies(run))))
    elements = list(feasible)
    packing = worst_packing(list(feasible.ends.values()), list(map(amount, feasible.values())))
    first = {elements[index] for index in packing}
    return tuple(sorted(range(len(arrivals)), key=lambda a: first.isdisjoint(arrivals[a])))


def _replies(run: Run) -> Iterator[Reply]:
    """What each buyer takes, for each set of her items that others could have taken."""
    market: Market = run.structure
    wanted = Counter(item for _, item in run.sets.feasible.ends.values())
    for buyer, offer in run._offers.items():
        items = (market.ends[edge][1] for edge in offer if edge in run.sets.feasible)
        contested = [item for item in items if wanted[item] > 1]
        if len(contested) > _MOST_CONTESTED:
            raise TooLargeError(
                f"buyer '{market.vertices[buyer]}' contests more than {_MOST_CONTESTED} items, "
                "the limit for the almighty adversary; use --adversary random or given"
            )
        for gone in map(frozenset, subsets(contested)):
            taken = Taken(market)
            taken._occupied |= gone
            edges = [take.element for take in run._first_execution.decide(buyer, offer, taken)]
            bundle = frozenset(market.ends[edge][1] for edge in edges)
            weight = sum(amount(offer[edge]) for edge in edges)
            yield Reply(buyer, gone, frozenset(contested) - gone, bundle, weight)


def interval(centre: Fraction, deviations: Sequence[Number]) -> tuple[Fraction, Fraction]:
    """A 95% interval by the normal approximation, from each run's deviation from `centre`."""
    count = len(deviations)
    variance = Fraction(sum(d * d for d in deviations), count * (count - 1))
    root = math.isqrt(variance.numerator * variance.denominator * 10**24)
    margin = _Z * Fraction(root, variance.denominator * 10**12)
    return max(Fraction(0), centre - margin), centre + margin
