"""What an adversary leaves to a policy that serves a fixed set first come, first served.

The accepted set is a maximal packing, and any maximal packing results if it arrives first.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from functools import cache

from ..model.amounts import Number
from ..model.structures import maximal_sets_among
from .programs import Constraint, Program, packing_constraints, solve

_MOST_LISTED = 24


def bits(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def clashes(uses: Sequence[Sequence[Hashable]]) -> list[int]:
    """For each candidate, itself and those that share a resource with it, as bits."""
    users: dict[Hashable, int] = {}
    for index, resources in enumerate(uses):
        for resource in resources:
            users[resource] = users.get(resource, 0) | 1 << index
    masks = [1 << index for index in range(len(uses))]
    for index, resources in enumerate(uses):
        for resource in resources:
            masks[index] |= users[resource]
    return masks


def maximal_packings(uses: Sequence[Sequence[Hashable]]) -> Iterator[tuple[int, ...]]:
    clash = clashes(uses)
    return maximal_sets_among(
        range(len(uses)), lambda chosen: not any(clash[chosen[-1]] >> c & 1 for c in chosen[:-1])
    )


class Served:
    """The weight collected from any subset (as bits) of some weighted candidates."""

    def __init__(self, uses: Sequence[Sequence[Hashable]], weights: Sequence[Number]) -> None:
        self.clash = clashes(uses)
        self.weights = weights
        self.worst = cache(self._worst)
        self.average = cache(self._average)

    def _worst(self, left: int) -> Number:
        if not left:
            return 0
        # A maximal packing holds any given candidate or one that clashes with it.
        options = min((self.clash[c] & left for c in bits(left)), key=int.bit_count)
        return min(self.weights[c] + self.worst(left & ~self.clash[c]) for c in bits(options))

    def _average(self, left: int) -> Number:
        gains = [self.weights[c] + self.average(left & ~self.clash[c]) for c in bits(left)]
        return Fraction(sum(gains), len(gains)) if gains else 0


def worst_packing(uses: Sequence[Sequence[Hashable]], weights: Sequence[Number]) -> list[int]:
    """The lightest maximal packing: by enumeration, or for many candidates by integer program."""
    served = Served(uses, weights)
    left = (1 << len(uses)) - 1
    hint = None
    if len(uses) > _MOST_LISTED:
        maximal: list[Constraint] = [(dict.fromkeys(bits(m), -1), -1) for m in set(served.clash)]
        program = Program([-w for w in weights], packing_constraints(uses) + maximal, len(uses))
        hint = solve(program, {}, whole=True)[0]

    def cost(c: int) -> Number | float:
        return -hint[c] if hint else weights[c] + served.worst(left & ~served.clash[c])

    chosen = []
    while left:
        chosen.append(min(bits(left), key=cost))
        left &= ~served.clash[chosen[-1]]
    return chosen
