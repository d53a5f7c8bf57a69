"""One outcome of the coins, as quantities and claims see it."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from .coins import Coins
from .errors import InputError
from .online import Execution, not_repeatable
from .policy import Policy, Take, Taken
from .structures import Structure
from .values import Judge, Value, Weight, least, total
from .weighted import Sets

Order: TypeAlias = tuple[int, ...]
Adversary: TypeAlias = str | Order
"""The word almighty or random, or one order of the arrivals."""
MOST_ARRIVALS_PLAYED = 5


def skips_orders(policy: Policy, structure: Structure) -> bool:
    """Whether runs rely on `memoryless`. No verdict on a user's policy does: sweeps are smaller."""
    small = len(structure.arrivals) <= MOST_ARRIVALS_PLAYED
    return policy.memoryless and not (policy._watched and small)


class Ending(NamedTuple):
    """An arrival order, and what the policy collects under it."""

    order: Order
    taken: Taken


class Step(NamedTuple):
    """One decision of the policy: with `before` accepted, `arrival` comes and it takes `after`."""

    before: frozenset[int]
    arrival: int
    after: frozenset[int]


@dataclass(frozen=True, eq=False)
class Run:
    """The samples and rewards after the coins have fallen, with the policy run on them.

    Where each element has one weight, `samples` and `rewards` are both those weights.
    """

    structure: Any
    samples: Sequence[Value]
    rewards: Sequence[Value]
    _policy: Policy
    _judge: Judge
    _prophet: Callable[[Structure, Sequence[Weight]], Weight]
    _adversary: Adversary = "almighty"
    _bids: Sequence[Value] = ()

    @cached_property
    def alg(self) -> Weight:
        """The weight that the policy collects against the adversary."""
        weights = [self.worth(ending.taken) for ending in self._faced]
        return total(weights) * Fraction(1, len(weights)) if self._averaged else least(weights)

    @cached_property
    def opt(self) -> Weight:
        """The prophet's weight."""
        return self.optimum(self.rewards)

    def optimum(self, weights: Sequence[Weight]) -> Weight:
        """The best feasible weight under any `weights`, such as the samples."""
        return self._prophet(self.structure, weights)

    def worth(self, taken: Taken) -> Weight:
        """The weight of an accepted set, with each buyer's share capped at her budget."""
        budgets = getattr(self.structure, "budgets", ())
        if not budgets:
            return total(taken.values())
        spent = (total(taken[e] for e in edges if e in taken) for edges in self.structure.arrivals)
        return total(min(weight, cap) for weight, cap in zip(spent, budgets, strict=True))

    @cached_property
    def sets(self) -> Sets:
        """The sets of the paper's analysis, for the paper's policies."""
        if self._policy._analysis is None:
            raise InputError(f"policy '{self._policy.name}' has no analysis sets")
        return self._policy._analysis(self.structure, self.samples, self.rewards, self.coins())

    @property
    def observed(self) -> frozenset[int]:
        """The elements that a secretary policy observes."""
        return self._first_execution.observed

    def coins(self) -> Coins:
        """The policy's offline coins from the start: the same flips land the same way."""
        return Coins(self._judge)

    def rerun(
        self, samples: Sequence[Value], rewards: Sequence[Value], policy: Policy | None = None
    ) -> Run:
        """The same coins and tie-breaking, with other values or another policy."""
        return replace(self, samples=samples, rewards=rewards, _policy=policy or self._policy)

    def misreport(self, buyer: int) -> Run:
        """The same run with `buyer` bidding any other values. For claims with `misreports`."""
        own = self.structure.arrivals[buyer]
        bids = [self._bids[e] if e in own else self.rewards[e] for e in self.structure.elements]
        return self.rerun(self.samples, bids)

    def play(self, order: Sequence[int]) -> Taken:
        """What the policy collects when the arrivals come in `order`."""
        return self._play(order, set())

    @property
    def endings(self) -> Sequence[Ending]:
        """All that the policy can end up with, prices included, each with one such order."""
        return self._explored[0]

    @property
    def steps(self) -> frozenset[Step]:
        """Every decision that the policy makes under some arrival order."""
        return self._explored[1]

    @property
    def orders(self) -> Iterator[Order]:
        return itertools.permutations(self._offers)

    @property
    def _memoryless(self) -> bool:
        return skips_orders(self._policy, self.structure)

    @property
    def _averaged(self) -> bool:
        return self._adversary == "random"

    @cached_property
    def _faced(self) -> Sequence[Ending]:
        if self._adversary == "almighty":
            return self.endings
        orders = self.orders if isinstance(self._adversary, str) else [self._adversary]
        return [Ending(order, self.play(order)) for order in orders]

    @cached_property
    def _first_execution(self) -> Execution:
        return Execution(self._policy, self.structure, self.samples, self._judge)

    @cached_property
    def _offers(self) -> dict[int, dict[int, Value]]:
        offers = (
            {e: self.rewards[e] for e in group if e not in self.observed}
            for group in self.structure.arrivals
        )
        return {arrival: offer for arrival, offer in enumerate(offers) if offer}

    @cached_property
    def _remembered(self) -> dict[Hashable, Taken]:
        return {}

    def _advance(self, execution: Execution, taken: Taken, arrival: int) -> Taken:
        key = (taken._key(), arrival)
        if self._memoryless and key in self._remembered:
            return self._remembered[key]
        offer = self._offers[arrival]
        takes: tuple[Take, ...] = execution.decide(arrival, offer, taken)
        if takes:
            taken = taken._copy()
            execution.record(takes, offer, taken)
        self._remembered[key] = taken
        return taken

    def _play(self, order: Sequence[int], steps: set[Step]) -> Taken:
        execution = self._first_execution
        if not self._memoryless:
            execution = Execution(self._policy, self.structure, self.samples, self._judge)
        taken = Taken(self.structure)
        for arrival in order:
            if arrival in self._offers:
                before, taken = taken, self._advance(execution, taken, arrival)
                steps.add(Step(frozenset(before), arrival, frozenset(taken) - frozenset(before)))
        return taken

    @cached_property
    def _explored(self) -> tuple[list[Ending], frozenset[Step]]:
        endings: dict[Hashable, Ending] = {}
        steps: set[Step] = set()
        if self._memoryless:
            self._search(Taken(self.structure), (), frozenset(), set(), endings, steps)
        else:
            for order in self.orders:
                taken = self._play(order, steps)
                endings.setdefault(taken._key(), Ending(order, taken))
            order, taken = next(iter(endings.values()))
            if self.play(order).keys() != taken.keys():
                raise not_repeatable(self._policy)
        return list(endings.values()), frozenset(steps)

    def _search(
        self,
        taken: Taken,
        order: Order,
        served: frozenset[int],
        visited: set[Hashable],
        endings: dict[Hashable, Ending],
        steps: set[Step],
    ) -> None:
        """Branch on acceptances only.

        A rejection leaves a memoryless policy as it was. So a set is an ending exactly if some
        sequence of acceptances builds it and every other arrival is rejected somewhere along
        that sequence. `order` holds the `served` arrivals and those rejected so far.
        """
        chosen = frozenset(taken)
        accepting = {}
        for arrival in self._offers.keys() - served:
            after = self._advance(self._first_execution, taken, arrival)
            steps.add(Step(chosen, arrival, frozenset(after) - chosen))
            if len(after) > len(taken):
                accepting[arrival] = after
            elif arrival not in order:
                order += (arrival,)
        if (state := (taken._key(), frozenset(order))) in visited:
            return
        visited.add(state)
        if len(order) == len(self._offers):
            endings.setdefault(state[0], Ending(order, taken))
        for arrival, after in accepting.items():
            later = (*(other for other in order if other != arrival), arrival)
            self._search(after, later, served | {arrival}, visited, endings, steps)
