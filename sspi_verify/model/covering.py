"""Covering a matroid by independent sets (Edmonds' matroid partition), and its density."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

from .matroids import Matroid


class UncoverableError(ValueError):
    """The elements do not fit. `dense` is a subset with too little rank for its size."""

    def __init__(self, dense: set[int]) -> None:
        super().__init__(f"elements {sorted(dense)} do not fit")
        self.dense = dense


def cover(matroid: Matroid, elements: Sequence[int], count: int) -> list[set[int]]:
    """`count` independent sets that hold each element as often as it occurs in `elements`."""
    sets: list[set[int]] = [set() for _ in range(count)]
    for element in elements:
        _insert(matroid, sets, element)
    return sets


def _insert(matroid: Matroid, sets: list[set[int]], new: int) -> None:
    # Breadth-first search for a chain of swaps; a shortest chain keeps every set independent.
    # A node is an element with the set that holds it, -1 for the new one.
    displaced_by: dict[tuple[int, int], tuple[int, int] | None] = {(new, -1): None}
    queue = [(new, -1)]
    expanded = set()
    smallest_first = sorted(range(len(sets)), key=lambda index: len(sets[index]))
    for node in queue:
        element = node[0]
        if element in expanded:
            continue
        expanded.add(element)
        others = [index for index in smallest_first if element not in sets[index]]
        target = next((i for i in others if matroid.feasible(sets[i] | {element})), None)
        if target is not None:
            moving: tuple[int, int] | None = node
            while moving is not None:
                sets[target].add(moving[0])
                target = moving[1]
                if target >= 0:
                    sets[target].remove(moving[0])
                moving = displaced_by[moving]
            return
        for index in others:
            for other in sorted(sets[index] - expanded):
                swap = (other, index)
                if swap not in displaced_by and matroid.feasible(sets[index] - {other} | {element}):
                    displaced_by[swap] = node
                    queue.append(swap)
    raise UncoverableError(expanded)


@lru_cache(maxsize=64)
def even_cover(matroid: Matroid) -> tuple[Fraction, tuple[frozenset[int], ...]]:
    """The density γ = p/q, and p independent sets that hold each non-loop q times."""
    elements = matroid.non_loops
    guess = Fraction(len(elements), matroid.rank(elements)) if elements else Fraction(1)
    while True:
        try:
            sets = cover(matroid, elements * guess.denominator, guess.numerator)
        except UncoverableError as failure:
            guess = Fraction(len(failure.dense), matroid.rank(failure.dense))
        else:
            return guess, tuple(map(frozenset, sets))


def density(matroid: Matroid) -> Fraction:
    """The paper's γ: the largest |S| / rank(S) over sets without loops."""
    return even_cover(matroid)[0]
