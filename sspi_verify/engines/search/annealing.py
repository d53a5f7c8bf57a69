"""Simulated annealing: a random walk that accepts ever fewer steps for the worse."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

from sspi_verify.engines.effort import Allowance

_Candidate = TypeVar("_Candidate")


class Cooling(NamedTuple):
    """An annealing schedule: a geometric fall in temperature from `hot` to `cold` in `steps`."""

    hot: float
    cold: float
    steps: int


def annealed(
    start: _Candidate,
    step: Callable[[_Candidate, float], _Candidate],
    merit: Callable[[_Candidate], Any],
    cooling: Cooling,
    allowance: Allowance,
    is_enough: Callable[[_Candidate], bool],
) -> _Candidate:
    """Run simulated annealing from `start`, and return the candidate of the greatest `merit`.

    `step(candidate, temperature)` gives the next candidate, and `start` itself counts as one step.
    The walk ends early once the best candidate `is_enough`, and cools faster if `allowance` has too
    few steps left.
    """
    allowance.spend()
    current = best = start
    length = int(min(cooling.steps, allowance.steps_left))
    for taken in range(length):
        if is_enough(best) or allowance.has_used():
            break
        allowance.spend()
        current = step(current, cooling.hot * (cooling.cold / cooling.hot) ** (taken / length))
        best = max(best, current, key=merit)
    return best


def walk_lengths(shortest: int) -> Iterator[int]:
    """The steps of one walk after another: `shortest` times 1, 1, 2, 1, 1, 2, 4, 1, 1, 2, ...

    This is Luby's schedule of restarts. It shares the steps about evenly among all lengths, as it
    is not known which length a claim needs.
    """
    for count in itertools.count(1):
        yield from (shortest << power for power in range((count & -count).bit_length()))


def best_of_walks(
    first: _Candidate,
    walk: Callable[[], _Candidate],
    ratio: Callable[[_Candidate], float],
    allowance: Allowance,
) -> _Candidate:
    """The candidate of the greatest `ratio`, among `first` and the ends of further walks.

    It calls `walk` again and again, until `allowance` is used up or a ratio is infinite.
    """
    best = first
    while not (ratio(best) == math.inf or allowance.has_used()):
        best = max(best, walk(), key=ratio)
    return best


def metropolis_step(
    neighbour: Callable[[_Candidate], _Candidate],
    ratio: Callable[[_Candidate], float],
    rng: random.Random,
) -> Callable[[_Candidate, float], _Candidate]:
    """Make a step function for `annealed`, which accepts a `neighbour` by the Metropolis rule.

    The rule is applied to the logarithm of a candidate's `ratio`, which is to be maximised.
    """

    def step(current: _Candidate, temperature: float) -> _Candidate:
        other = neighbour(current)
        return other if ratio(other) >= ratio(current) * rng.random() ** temperature else current

    return step
