"""Matroids, each defined by its exact rank function."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from .amounts import Number
from .errors import InputError
from .structures import Graph, Structure, numbered


@dataclass(frozen=True)
class Matroid(Structure):
    """A structure in which all maximal feasible subsets of a set have the same size."""

    def rank(self, chosen: Collection[int]) -> int:
        raise NotImplementedError

    def feasible(self, chosen: Collection[int]) -> bool:
        return self.rank(chosen) == len(chosen)

    @cached_property
    def occupies(self) -> None:
        return None

    @cached_property
    def non_loops(self) -> tuple[int, ...]:
        return tuple(e for e in self.elements if self.rank((e,)))


def _forest_size(edges: Iterable[tuple[int, int]]) -> int:
    parent: dict[int, int] = {}

    def root(vertex: int) -> int:
        while vertex in parent:
            parent[vertex] = parent.get(parent[vertex], parent[vertex])
            vertex = parent[vertex]
        return vertex

    for u, v in edges:
        u, v = root(u), root(v)
        if u != v:
            parent[u] = v
    return len(parent)


@dataclass(frozen=True)
class Graphic(Matroid, Graph):
    """The forests of a graph. The order of `vertices` is the one its partition uses."""

    def rank(self, chosen: Collection[int]) -> int:
        return _forest_size(self.ends[edge] for edge in chosen)

    def remarks(self) -> list[str]:
        return [f"vertex order: {', '.join(self.vertices)}"]


@dataclass(frozen=True)
class Cographic(Matroid, Graph):
    """The edge sets whose removal disconnects nothing."""

    @cached_property
    def _spanning_size(self) -> int:
        return _forest_size(self.ends)

    def rank(self, chosen: Collection[int]) -> int:
        removed = set(chosen)
        rest = _forest_size(ends for e, ends in enumerate(self.ends) if e not in removed)
        return len(removed) + rest - self._spanning_size


@dataclass(frozen=True)
class Matrix(Matroid):
    """The linearly independent sets of columns, over the rationals."""

    columns: tuple[tuple[Number, ...], ...]

    @cached_property
    def support(self) -> tuple[tuple[int, ...], ...]:
        """The non-zero rows of each column."""
        return tuple(tuple(r for r, x in enumerate(column) if x) for column in self.columns)

    def describe(self, element: int) -> str:
        return f"{self.names[element]} = ({', '.join(map(str, self.columns[element]))})"

    @property
    def sparsity(self) -> int:
        """The paper's k: the most non-zero entries in a column."""
        return max(1, *map(len, self.support))

    def rank(self, chosen: Collection[int]) -> int:
        pivots: dict[int, dict[int, Number]] = {}
        for element in chosen:
            column = {row: self.columns[element][row] for row in self.support[element]}
            while column and (lead := min(column)) in pivots:
                factor = Fraction(column[lead]) / pivots[lead][lead]
                for row, entry in pivots[lead].items():
                    column[row] = column.get(row, 0) - factor * entry
                column = {row: entry for row, entry in column.items() if entry}
            if column:
                pivots[min(column)] = column
        return len(pivots)


@dataclass(frozen=True)
class Bases(Matroid):
    """A matroid given by the list of its bases."""

    bases: tuple[frozenset[int], ...]

    def rank(self, chosen: Collection[int]) -> int:
        return max(len(basis.intersection(chosen)) for basis in self.bases)

    def remarks(self) -> list[str]:
        return [f"bases: {self.spelled(self.bases)}"]


@dataclass(frozen=True)
class Laminar(Matroid):
    """Capacities on nested or disjoint groups: uniform and partition matroids are special cases."""

    capacities: tuple[tuple[frozenset[int], int], ...]

    def rank(self, chosen: Collection[int]) -> int:
        kept = set(chosen)
        for group, capacity in sorted(self.capacities, key=lambda pair: len(pair[0])):
            kept.difference_update(sorted(kept & group)[capacity:])
        return len(kept)

    def remarks(self) -> list[str]:
        return [f"at most {most} of {self.spelled([group])}" for group, most in self.capacities]


@dataclass(frozen=True)
class Transversal(Matroid):
    """The sets of buyers that can be matched to items. `items` is in tie-breaking order."""

    items: tuple[str, ...]
    likes: tuple[tuple[int, ...], ...]
    """For each buyer, the positions of her items, in increasing order."""

    def rank(self, chosen: Collection[int]) -> int:
        owner: dict[int, int] = {}
        for buyer in chosen:
            reached: dict[int, int | None] = dict.fromkeys(self.likes[buyer])
            queue = list(reached)
            for item in queue:
                if item not in owner:
                    while (previous := reached[item]) is not None:
                        owner[item], item = owner[previous], previous
                    owner[item] = buyer
                    break
                fresh = [other for other in self.likes[owner[item]] if other not in reached]
                reached.update(dict.fromkeys(fresh, item))
                queue += fresh
        return len(owner)

    def describe(self, element: int) -> str:
        liked = ", ".join(self.items[item] for item in self.likes[element])
        return f"{self.names[element]} (likes {liked or 'nothing'})"


def failed_exchange(
    bases: Collection[frozenset[int]],
) -> tuple[frozenset[int], frozenset[int], int] | None:
    """Bases A, B and an element of A that no element of B can replace; None for a matroid."""
    known = set(bases)
    ground = frozenset().union(*bases)
    for first in bases:
        for element in sorted(first):
            rest = first - {element}
            replacements = {other for other in ground - rest if rest | {other} in known}
            for second in bases:
                if replacements.isdisjoint(second):
                    return first, second, element
    return None


def from_bases(names: tuple[str, ...], bases: Iterable[Iterable[int]]) -> Bases:
    """The matroid with these bases, or an error that names the exchange that fails."""
    listed = tuple(dict.fromkeys(map(frozenset, bases)))
    if not listed:
        raise InputError("bases: a matroid has at least one basis")
    if failure := failed_exchange(listed):
        first, second = ("{" + ", ".join(names[e] for e in sorted(b)) + "}" for b in failure[:2])
        raise InputError(
            f"bases: not a matroid: no element of {second} can replace "
            f"'{names[failure[2]]}' in {first} to give a basis"
        )
    return Bases("low-density", names, listed)


def laminar_matroid(
    elements: int | Sequence[str], capacities: Mapping[tuple[int, ...], int]
) -> Laminar:
    """At most `capacities[group]` elements from each group; groups are nested or disjoint.

    `elements` is their number or their names. One group of everything is a uniform matroid,
    and disjoint groups are a partition matroid.

    >>> laminar_matroid(4, {(0, 1): 1, (0, 1, 2, 3): 2}).rank([0, 1])
    1
    """
    names = numbered(elements) if isinstance(elements, int) else tuple(elements)
    groups = tuple((frozenset(group), capacity) for group, capacity in capacities.items())
    matroid = Laminar("low-density", names, groups)
    for group, capacity in groups:
        if capacity < 0 or not all(0 <= element < len(names) for element in group):
            raise InputError(f"group {sorted(group)}: an unknown element, or a negative capacity")
    for (first, _), (second, _) in itertools.combinations(groups, 2):
        if first & second and not (first <= second or second <= first):
            raise InputError(f"capacities: the groups {matroid.spelled([first, second])} cross")
    return matroid
