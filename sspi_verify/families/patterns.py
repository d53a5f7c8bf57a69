"""Patterns: short descriptions that give a graph and a ranking of its values at any size.

The vertices fall into *classes* of about k each. A *group* of edges joins two classes. The values
come in *stages*, from the largest down, each of which walks through the edges of one group.
"""

from __future__ import annotations

import bisect
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from sspi_verify.families.blueprints import Blueprint, Numbers, blueprint_from_levels
from sspi_verify.families.embeddings import Embedding

CLASSES = 8
"""The number of classes of vertices. In a market the even ones are buyers."""
ALL, PARALLEL = 0, -1
WALKS = ("rows", "columns", "rows backwards", "diagonals", "doubling", "shuffled", "tied")
_DOUBLINGS_BEFORE, _DOUBLINGS = 6, 14
_EDGES_PER_BUYER = 16
"""How many edges a pattern may have for each element, where the elements are buyers."""


class Group(NamedTuple):
    """The edges between two classes of vertices, in a pattern.

    Each vertex of one class is joined to the next `reach` of the other, or to `ALL` of them. The
    reach `PARALLEL` joins the two classes' first vertices k times.
    """

    left: int
    right: int
    reach: int
    chance: Fraction = Fraction(1, 2)
    """The probability that a draw is an edge's larger value, where the draws are independent."""


class Stage(NamedTuple):
    """A stretch of a pattern's ranking, with one value for each edge of a group.

    `walk` names the sequence of the edges. If a group has only one stage, each edge's two values
    are equal.
    """

    group: int
    walk: str = "rows"


class Pattern(NamedTuple):
    """A description of an instance for each scale k.

    The values of the first `high` stages are *heavy* and nearly equal. The others are *light*, and
    nearly 0 beside them.
    """

    widths: tuple[int, ...]
    """For each class, its number of vertices in units of k/2, or 0 for a single vertex."""
    groups: tuple[Group, ...]
    stages: tuple[Stage, ...]
    high: int
    rooms: tuple[int, ...] = (2,) * CLASSES
    """For each class of buyers with budgets, how many heavy values it takes to fill one."""


def _class_sizes(pattern: Pattern, k: int) -> list[int]:
    return [max(min(k, 1), width * k // 2) if width else 1 for width in pattern.widths]


def _size_at(pattern: Pattern, k: int, embedding: Embedding) -> int:
    """The size of `pattern` at scale `k`, with the loops and repeats that are dropped later."""
    counts, edges = _class_sizes(pattern, k), 0
    for left, right, reach, _ in pattern.groups:
        a, b = counts[left], counts[right]
        if reach == ALL:
            edges += a * (a - 1) // 2 if left == right else a * b
        else:
            edges += k if reach == PARALLEL else max(a, b) * reach
    if not embedding.buyers_are_elements:
        return edges
    buyers = sum(counts[left] for left in {group.left for group in pattern.groups})
    return max(buyers, edges // _EDGES_PER_BUYER)


def largest_scale(pattern: Pattern, size: int, embedding: Embedding) -> int:
    """The largest scale at which `pattern` has at most `size` elements, or 0 if there is none."""
    return bisect.bisect_right(
        range(1, size + 1), size, key=lambda k: _size_at(pattern, k, embedding)
    )


def _pairs(group: Group, a: int, b: int, k: int) -> tuple[Numbers, Numbers]:
    """The two ends of each edge of `group`, as indices within classes of `a` and `b` vertices."""
    if group.reach == PARALLEL:
        i = j = np.zeros(k, np.int64)
    elif group.reach == ALL or not a * b:
        i, j = np.triu_indices(a, 1) if group.left == group.right else np.indices((a, b))
    else:
        i, step = np.indices((max(a, b), group.reach))
        i, j = i % a, (i + step + (group.left == group.right)) % b
    return i.ravel(), j.ravel()


def _places(walk: str, i: Numbers, j: Numbers, seed: int) -> Numbers:
    """The place of each edge in the named walk through its group. The places may have gaps.

    The walk "doubling" has the ranking of "columns", but near the diagonal the gaps down a column
    double. That steers a policy which compares differences, such as utilities.
    """
    if walk == "doubling":
        gaps = 2 ** np.clip(i - j + _DOUBLINGS_BEFORE, 0, _DOUBLINGS)
        return np.asarray(j * 2**_DOUBLINGS + gaps + _places("columns", i, j, seed))
    if walk == "tied":
        return np.zeros(len(i), np.int64)
    if walk == "shuffled":
        return np.random.default_rng(seed).permutation(len(i))
    first_key = {"rows": i, "columns": j, "rows backwards": -i, "diagonals": j - i}[walk]
    return np.argsort(np.lexsort((j, i, first_key)))


def blueprint_at(pattern: Pattern, k: int) -> Blueprint | None:
    """Write `pattern` out at the scale `k`, group by group. The result is None without an edge."""
    counts = _class_sizes(pattern, k)
    starts, width = np.cumsum([0, *counts]), sum(counts)
    used, pairs, ends = np.zeros(0, np.int64), [], []
    for group in pattern.groups:
        i, j = _pairs(group, counts[group.left], counts[group.right], k)
        u, v = i + starts[group.left], j + starts[group.right]
        kept = np.arange(len(u))
        if group.reach != PARALLEL:
            keys, first = np.unique(np.minimum(u, v) * width + np.maximum(u, v), return_index=True)
            kept = first[~np.isin(keys, used) & (u[first] != v[first])]
            used = np.concatenate([used, keys])
        pairs.append((i[kept], j[kept]))
        ends.append(np.stack([u[kept], v[kept]], axis=1))
    if not any(map(len, ends)):
        return None
    levels: list[list[Numbers]] = [[] for _ in pattern.groups]
    bounds = [0]
    for stage in pattern.stages:
        places = _places(stage.walk, *pairs[stage.group], seed=len(levels[stage.group]))
        levels[stage.group].append(bounds[-1] + places)
        bounds.append(bounds[-1] + int(places.max(initial=-1)) + 1)
    vertices, renumbered = np.unique(np.vstack(ends), return_inverse=True)
    return blueprint_from_levels(
        renumbered.reshape(-1, 2),
        np.vstack([np.stack([own[0], own[-1]], axis=1) for own in levels]),
        bounds[pattern.high],
        np.repeat([int(100 * group.chance) for group in pattern.groups], list(map(len, ends))),
        np.repeat(pattern.rooms, counts)[vertices],
    )
