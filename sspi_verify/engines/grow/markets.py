"""Compiled random runs of two policies for markets, in which a buyer picks among unsold items.

In the *mechanism* the greedy matching on the samples sets the prices, and a buyer takes the item
that leaves her the most. In the *auction* a greedy assignment within the budgets sets them, and
she takes each item that fits, from the largest reward down. A buyer's *wishes* are her admitted
edges, in the sequence in which she tries them.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sspi_verify.engines.compiled import compiled
from sspi_verify.engines.grow.simulation import (
    BAD_ORDER,
    RANDOM_ORDER,
    Simulated,
    draw_values,
    greedy_optimum,
)
from sspi_verify.engines.orders.zero_one import Array

_MOVES_PER_BUYER, _MOST_MOVES = 30, 3000


class Wishes(NamedTuple):
    """The wishes of all buyers in one run. Buyer b's are from `starts[b]` to `starts[b + 1]`."""

    starts: Array
    items: Array
    rewards: Array
    room: Array
    """Each buyer's budget, or 0 if she takes one item."""


@compiled
def _wishes(
    instance: Simulated, samples: Array, rewards: Array, downwards: Array, room: Array
) -> Wishes:
    """Go down the drawn values, build the greedy solution on the samples, and list the wishes."""
    is_closed, prices = np.zeros(len(room), np.bool_), np.zeros(len(room), np.int64)
    admitted, count = np.zeros(len(samples), np.int64), 0
    for drawn in downwards:
        edge = drawn >> 1
        buyer, item = instance.ends[edge, 0], instance.ends[edge, 1]
        if is_closed[buyer] or is_closed[item]:
            continue
        value = rewards[edge] if drawn & 1 else samples[edge]
        fits = not room[buyer] or prices[buyer] + value <= room[buyer]
        if drawn & 1:
            admitted[count], count = edge, count + fits
        elif fits:  # with a budget, the buyer's "price" is the sum of her samples so far
            prices[buyer], prices[item] = prices[buyer] + value, value
            is_closed[buyer], is_closed[item] = not room[buyer], True
        else:
            is_closed[buyer] = True
    edges = admitted[:count]
    if not room.any():  # the sort is stable, so equal utilities go to the larger reward
        charges = np.maximum(prices[instance.ends[edges, 0]], prices[instance.ends[edges, 1]])
        edges = edges[np.argsort(charges - rewards[edges], kind="mergesort")]
    edges = edges[np.argsort(instance.ends[edges, 0], kind="mergesort")]
    starts = np.searchsorted(instance.ends[edges, 0], np.arange(len(room) + 1))
    return Wishes(starts, instance.ends[edges, 1], rewards[edges], room)


@compiled
def _welfare(wishes: Wishes, buyers: Array, is_sold: Array) -> int:
    """What the `buyers` get if they come in this order. `is_sold` is all false before and after."""
    total = 0
    for buyer in buyers:
        spent = 0
        for wish in range(wishes.starts[buyer], wishes.starts[buyer + 1]):
            fits = not spent or spent + wishes.rewards[wish] <= wishes.room[buyer]
            if fits and not is_sold[wishes.items[wish]]:
                is_sold[wishes.items[wish]], spent = True, spent + wishes.rewards[wish]
        total += spent
    for buyer in buyers:
        for wish in range(wishes.starts[buyer], wishes.starts[buyer + 1]):
            is_sold[wishes.items[wish]] = False
    return total


@compiled
def _move(order: Array, source: int, target: int) -> None:
    """Take the buyer at the place `source` out of `order`, and put her in at `target`."""
    moved, step = order[source], 1 if source < target else -1
    for place in range(source, target, step):
        order[place] = order[place + step]
    order[target] = moved


@compiled
def _bad_order(wishes: Wishes, buyers: Array, unit: int, is_sold: Array) -> Array:
    """An order of the `buyers` in which they get few heavy values, by local search.

    Buyers who are not linked by their wishes cannot affect each other, so each group of rivals is
    ordered on its own. The search starts with the buyers who have the most wishes.
    """
    root = np.arange(len(is_sold))
    for buyer in buyers:
        for item in wishes.items[wishes.starts[buyer] : wishes.starts[buyer + 1]]:
            a, b = buyer, item
            while root[a] != a or root[b] != b:
                a, b = root[a], root[b]
            root[max(a, b)] = min(a, b)
    for vertex in range(len(root)):
        root[vertex] = root[root[vertex]]
    counts = wishes.starts[buyers + 1] - wishes.starts[buyers]
    order, first = buyers[np.argsort(root[buyers] * len(root) - counts)], 0
    for end in range(1, len(order) + 1):
        if end < len(order) and root[order[end]] == root[order[first]]:
            continue
        rivals, first = order[first:end], end
        least = _welfare(wishes, rivals, is_sold) // unit
        for _ in range(min(_MOVES_PER_BUYER * (len(rivals) - 1), _MOST_MOVES)):
            source, target = np.random.randint(len(rivals)), np.random.randint(len(rivals))
            _move(rivals, source, target)
            heavy = _welfare(wishes, rivals, is_sold) // unit
            if heavy <= least:
                least = heavy
            else:
                _move(rivals, target, source)
    return order


@compiled
def simulate_market(instance: Simulated, is_auction: bool, runs: int, seed: int) -> Array:
    """Make so many random `runs`, and return a row with OPT in each, and a row with ALG."""
    np.random.seed(seed)
    size, room = len(instance.ends), instance.budgets * is_auction
    samples, rewards = np.zeros(size, np.int64), np.zeros(size, np.int64)
    downwards, found = np.zeros(2 * size, np.int64), np.zeros((2, runs))
    is_sold, turns = np.zeros(len(room), np.bool_), np.zeros(len(room), np.int64)
    turns[instance.ends[:, 0]] = instance.turns
    for run in range(runs):
        draw_values(instance, samples, rewards, downwards)
        wishes = _wishes(instance, samples, rewards, downwards, room)
        order = np.flatnonzero(wishes.starts[1:] > wishes.starts[:-1])
        if instance.adversary == BAD_ORDER:
            order = _bad_order(wishes, order, instance.unit, is_sold)
        elif instance.adversary == RANDOM_ORDER:
            np.random.shuffle(order)
        else:
            order = order[np.argsort(turns[order])]
        found[0, run] = greedy_optimum(instance, rewards, room)
        found[1, run] = _welfare(wishes, order, is_sold)
    return found
