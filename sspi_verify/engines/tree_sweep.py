"""The order sweep for a policy given only in online form: all orders, down its decision tree."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cache

import numpy as np

from ..model.amounts import Amount
from ..model.claim import Bound
from .explore import Leaf, Tree, paths
from .layout import Layout
from .orders import flips, positions
from .symbolic import Explored, Finding, negative
from .thresholds import (
    SAFE,
    Array,
    at_threshold,
    corners,
    extent,
    largest_ratio,
    require_shortcut,
    tabulate,
)

_ROWS_AT_ONCE = 1 << 19


def sweep_trees(claim: Bound, layout: Layout, big: Explored, small: Explored) -> Finding:
    leaves = [list(paths(side.tree)) for side in (big, small)]
    amounts = [{path.result for path in side} for side in leaves]
    require_shortcut(big.ordinal and small.ordinal, *amounts)
    scale, reach, constants = extent(amounts[0] | amounts[1], layout.width)
    whole = math.lcm(*(path.probability.denominator for side in leaves for path in side))
    coins = np.array(flips(layout.structure.size, layout.single))
    kind = np.int64 if scale * max(reach, 1) * whole * len(coins) < SAFE else object
    points = corners(layout.slots).astype(kind)

    @cache
    def table(amount: Amount) -> Array:
        return tabulate(amount, points, scale)

    def add(node: Tree, rows: Array, weight: Fraction, out: Array) -> None:
        if isinstance(node, Leaf):
            if node.result != 0:
                out[rows] += table(node.result)[masks[rows]] * int(weight)
        elif node.kind == "chance":
            for child, odds in zip(node.children, node.odds, strict=True):
                add(child, rows, weight * odds, out)
        else:
            winners = np.argmin([places[slot][rows] for slot in node.answers], axis=0)
            for index, child in enumerate(node.children):
                if len(reached := rows[winners == index]):
                    add(child, reached, weight, out)

    best = Finding("orders")
    orders = positions(layout.structure.size, layout.single)
    step = max(1, _ROWS_AT_ONCE // len(coins))
    for start in range(0, len(orders), step):
        batch = orders[start : start + step]
        by_run = batch[:, coins].reshape(-1, layout.slots)  # a row for each order and coin
        places = np.ascontiguousarray(by_run.T)
        # Column t holds the t largest slots as bits; column 0 stands for the constant.
        high = np.cumsum(1 << np.argsort(by_run, axis=1).astype(np.int32), axis=1, dtype=np.int32)
        masks = np.hstack([np.full((len(by_run), 1), len(points) - 1, np.int32), high])
        sides = []
        for side, quantity in ((big, claim.big), (small, claim.small)):
            out = np.zeros(masks.shape, kind)
            add(side.tree, np.arange(len(by_run)), Fraction(whole), out)
            sides.append(out.reshape(len(batch), len(coins), -1).sum(axis=1))
            if sides[-1].min() < 0:
                raise negative(quantity)
        if found := largest_ratio(*sides):
            row, count = divmod(found[1], layout.slots + 1)
            finding = at_threshold(found[0], np.argsort(batch[row]).tolist(), count, not constants)
            best = finding if finding.beats(best) else best
    return best
