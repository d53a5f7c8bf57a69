"""Blueprints: graphs with two values on each edge, as arrays, from which instances are made."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sspi_verify.families.embeddings import Embedding, neighbours_of_buyers
from sspi_verify.model.problems.instances import Distribution, Instance, Law, Pair, Single

Numbers: TypeAlias = NDArray[np.int64]
_MARGIN = 10**4
"""A heavy value is so many times all light values together, if `_LARGEST_UNIT` allows."""
_LARGEST_UNIT = 10**14
"""With this, the sum of all heavy values still fits 64 bits."""


class Blueprint(NamedTuple):
    """A graph with its values, in no particular setting.

    A light value is a small whole number, and a heavy one is `unit` plus such a number.
    """

    ends: Numbers
    values: Numbers
    """For each edge, its larger and its smaller value."""
    unit: int
    chances: Numbers
    """For each edge, the probability in percent that an independent draw is its larger value."""
    budgets: Numbers
    """For each vertex, its budget if it is a buyer who has one."""

    def lightest_first(self) -> Blueprint:
        """A copy of this blueprint, with its edges listed by their larger values, ascending."""
        order = np.argsort(self.values[:, 0], kind="stable")
        return self._replace(
            ends=self.ends[order], values=self.values[order], chances=self.chances[order]
        )


def blueprint_from_levels(
    ends: Numbers, levels: Numbers, heavy_levels: int, chances: Numbers, rooms: Numbers
) -> Blueprint:
    """Make a blueprint from the ranking of its values. Level 0 is the largest, and equals tie.

    A vertex's room is the number of heavy values that fill its budget. A single one just fits it,
    and two or more just exceed it.
    """
    count = int(levels.max()) + 1
    unit = min(10 ** len(str(_MARGIN * count * len(ends))), _LARGEST_UNIT)
    values = unit * (levels < heavy_levels) + count - levels
    return Blueprint(ends, values, unit, chances, unit * rooms + count * (rooms == 1))


def instance_from(
    blueprint: Blueprint, embedding: Embedding, is_independent: bool, is_single: bool = False
) -> Instance:
    """The instance that a blueprint gives in one setting.

    Its values are pointwise, or drawn from distributions if `is_independent`. With `is_single` each
    element has just its larger value, as in the secretary model.
    """
    edges = [(u, v) for u, v in blueprint.ends.tolist()]
    rows = list(zip(blueprint.values.tolist(), blueprint.chances.tolist(), strict=True))
    buyers = list(neighbours_of_buyers(edges))
    if embedding.buyers_are_elements:  # each gets the values of her heaviest edge
        heaviest = {buyer: row for row, (buyer, _) in sorted(zip(rows, edges, strict=True))}
        rows = [heaviest[buyer] for buyer in buyers]

    def law(larger: int, smaller: int, chance: Fraction) -> Law:
        if is_single:
            return Single(larger)
        if not is_independent:
            return Pair(larger, smaller)
        masses = ((larger, chance), (smaller, 1 - chance))
        return Distribution(((larger, Fraction(1)),) if larger == smaller else masses)

    laws = tuple(law(larger, smaller, Fraction(chance, 100)) for (larger, smaller), chance in rows)
    budgets = tuple(blueprint.budgets[buyers].tolist()) if embedding.has_budgets else None
    return Instance(embedding.structure(edges), laws, budgets)
