"""Compiled random runs on a blueprint: drawing its values, and the arrays that describe it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sspi_verify.engines.compiled import compiled
from sspi_verify.engines.orders.zero_one import Array

BAD_ORDER, RANDOM_ORDER, LISTED_ORDER = range(3)


class Simulated(NamedTuple):
    """A blueprint and an adversary, as the arrays that the compiled simulations read."""

    ends: Array
    values: Array
    unit: int
    """The least heavy value."""
    chances: Array
    """For each edge, the probability that a draw is its larger value; negative if pointwise."""
    by_value: Array
    """All values from the largest down, as rows of a value, an edge, and which of its two it is."""
    prophet_order: Array
    """The edges in the sequence in which the greedy solution that stands in for OPT tries them."""
    turns: Array
    """For each edge, the place of its arrival in the listed order."""
    budgets: Array
    has_buyers: bool
    adversary: int


@compiled
def draw_values(instance: Simulated, samples: Array, rewards: Array, downwards: Array) -> None:
    """Draw each edge's sample and reward into those arrays, and rank them all in `downwards`.

    There the values stand from the largest down, each as `2 * edge + is_reward`. Ties are broken at
    random.
    """
    drawn = np.zeros((len(instance.ends), 2), np.int8)  # 0 for the larger value, else 1
    for edge in range(len(instance.ends)):
        if instance.values[edge, 0] == instance.values[edge, 1]:
            pass
        elif instance.chances[edge] < 0:
            drawn[edge, 0] = np.random.random() < 0.5
            drawn[edge, 1] = 1 - drawn[edge, 0]
        else:
            drawn[edge, 0] = np.random.random() >= instance.chances[edge]
            drawn[edge, 1] = np.random.random() >= instance.chances[edge]
        samples[edge] = instance.values[edge, drawn[edge, 0]]
        rewards[edge] = instance.values[edge, drawn[edge, 1]]
    count = first_tied = 0
    for row in range(len(instance.by_value)):
        edge, which = instance.by_value[row, 1], instance.by_value[row, 2]
        if instance.by_value[row, 0] != instance.by_value[row - 1, 0]:
            first_tied = count
        for is_reward in range(2):
            if drawn[edge, is_reward] == which:  # put it in a random place among its equals
                tied = count - first_tied
                place = first_tied + (int(np.random.random() * (tied + 1)) if tied else 0)
                downwards[count] = downwards[place]
                downwards[place], count = 2 * edge + is_reward, count + 1


@compiled
def greedy_optimum(instance: Simulated, rewards: Array, room: Array) -> int:
    """The weight of a greedy set of heavy edges, which is at most OPT.

    `room` has how much each edge's first end can take. If that is 0 it takes one edge, as the
    second end always does.
    """
    left, is_used, weight = room.copy(), np.zeros(len(room), np.bool_), 0
    for edge in instance.prophet_order:
        u, v = instance.ends[edge, 0], instance.ends[edge, 1]
        if rewards[edge] >= instance.unit and not (is_used[u] or is_used[v]):
            gain = min(rewards[edge], left[u]) if room[u] else rewards[edge]
            weight, left[u] = weight + gain, left[u] - gain
            is_used[u], is_used[v] = 2 * left[u] < instance.unit, True
    return weight
