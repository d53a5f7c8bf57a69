"""The worst arrival order of buyers whose choice depends on which items are gone."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ..model.amounts import Number
from .programs import Constraint, Program, solve


class Reply(NamedTuple):
    """With the items `gone` sold and those `there` not, `buyer` takes `bundle`, worth `weight`."""

    buyer: int
    gone: frozenset[int]
    there: frozenset[int]
    bundle: frozenset[int]
    weight: Number


def worst_order(buyers: int, replies: Sequence[Reply]) -> list[int]:
    """By integer program: one variable picks each reply, and one is each buyer's arrival time."""
    own: dict[int, list[int]] = defaultdict(list)
    takers: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for index, reply in enumerate(replies):
        own[reply.buyer].append(index)
        for item in reply.bundle:
            takers[item][reply.buyer].append(index)
    constraints: list[Constraint] = []
    for indices in own.values():
        constraints += [(dict.fromkeys(indices, 1), 1), (dict.fromkeys(indices, -1), -1)]

    def earlier(first: int, second: int, both: list[int]) -> Constraint:
        """If two of the replies `both` are picked, buyer `first` comes before `second`."""
        times = {len(replies) + first: 1, len(replies) + second: -1}
        return {**times, **dict.fromkeys(both, 2)}, 4 - Fraction(1, buyers)

    for buyer, indices in own.items():
        for item in replies[indices[0]].gone | replies[indices[0]].there:
            gone = [index for index in indices if item in replies[index].gone]
            there = [index for index in indices if item in replies[index].there]
            others = {other: takes for other, takes in takers[item].items() if other != buyer}
            sold = {index: -1 for takes in others.values() for index in takes}
            constraints.append((dict.fromkeys(gone, 1) | sold, 0))
            for other, takes in others.items():
                constraints += [earlier(other, buyer, gone + takes)]
                constraints += [earlier(buyer, other, there + takes)]
    objective = [*(-reply.weight for reply in replies), *[0] * buyers]
    values = solve(Program(objective, constraints, len(replies)), {}, whole=True)[0]
    return sorted(range(buyers), key=lambda buyer: values[len(replies) + buyer])
