"""Simulated annealing for any bound: a walk from cell to cell, each scored by its best corner.

A *cell* is a polyhedron of values and budgets on which the policy's decisions stay the same and
both sides of the bound are linear.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple, TypeAlias

from sspi_verify.engines.effort import Allowance
from sspi_verify.engines.instance.concrete import BigAndSmall, badness
from sspi_verify.engines.orders.cones import flips
from sspi_verify.engines.search.annealing import (
    Cooling,
    annealed,
    best_of_walks,
    metropolis_step,
    walk_lengths,
)
from sspi_verify.engines.search.arrival_orders import faced_in, order_without, reordered
from sspi_verify.engines.solver.climb import BestRatio, active_row
from sspi_verify.engines.solver.z3_sweep import cone
from sspi_verify.engines.tracing.layout import Layout
from sspi_verify.engines.tracing.symbolic import cases_of, measured, tree_of
from sspi_verify.families.mutations import Mutations
from sspi_verify.model.exploring.explorer import Explorer
from sspi_verify.model.exploring.trees import Branch, Fact, Ranks, branches
from sspi_verify.model.online.plays import ArrivalOrder
from sspi_verify.model.problems.structures import Market, Structure
from sspi_verify.model.statements.claims import Bound
from sspi_verify.model.statements.findings import Finding
from sspi_verify.model.values.amounts import Amount, Linear, Number, Row, dot, primitive
from sspi_verify.model.values.oracle import Oracle

_STEPS_PER_ELEMENT = 15
_HOT, _COLD = 0.06, 0.01
_TOP = 10**6
_Leaf: TypeAlias = Branch[list[list[Amount]]]
"""A leaf of a decision tree, with the big and the small side for each case of the claim."""


class ScoredCell(NamedTuple):
    """A state of the search: a point with distinct values, and the best ratio in its cell.

    `score` is that ratio divided by the claimed factor.
    """

    structure: Structure
    point: Row
    best_ratio: BestRatio
    case: str
    score: float
    order: ArrivalOrder = ()
    """The arrival order that the fixed adversary picks. It is empty for other adversaries."""


def cell_at(claim: Bound, structure: Structure, point: Row, order: ArrivalOrder = ()) -> ScoredCell:
    """Find the polyhedron around `point` on which both sides are linear, and score its best corner.

    This is concolic execution: the claim runs on unknowns, each comparison is answered as at
    `point`, and the answers are the polyhedron's inequalities.
    """
    layout, cases = Layout.of(claim, structure), cases_of(claim, structure)
    order, adversary = faced_in(order, claim.adversary, structure)
    answers: dict[Fact, None] = {}

    def as_at_point(_: Ranks, facts: tuple[Fact, ...]) -> bool:
        holds = facts[-1].holds_at(point)
        answers[facts[-1] if holds else facts[-1].negated()] = None
        return holds

    leaves: list[_Leaf] = []
    for flip in flips(structure.size, layout.single)[: 1 if claim.every_run else None]:
        unknowns = [layout.unknowns[c] for c in (*flip, *range(len(flip), layout.width))]

        def sides(oracle: Oracle, unknowns: list[Linear] = unknowns) -> list[list[Amount]]:
            run = layout.run(claim.policy, oracle, unknowns, adversary=adversary)
            return [[measured(q, run, c) for q in claim.sides] for c in cases.values()]

        explorer = Explorer([int(point[value]) for value in flip], as_at_point)
        leaves += branches(tree_of(explorer, claim.policy, sides))
    options: list[tuple[BigAndSmall, list[Row], list[Fact], str]] = []
    for index, label in enumerate(cases):
        for group in ([leaf] for leaf in leaves) if claim.every_run else [leaves]:
            facts: list[Fact] = []
            rows = [_mean_row(group, index, side, point, facts) for side in (0, 1)]
            options.append(((dot(rows[0], point), dot(rows[1], point)), rows, facts, label))
    best_ratio = BestRatio(claim, layout)
    if not options:
        return ScoredCell(structure, point, best_ratio, "", 0.0, order)
    _, (big, small), facts, label = max(options, key=lambda option: badness(option[0]))
    ranked = cone(layout, [-int(value) for value in point], strict=True)
    best_ratio.climb([*ranked, *answers, *facts], big, small, point, point)
    ratio = best_ratio.finding(tidy=False).ratio or 0
    score = float(ratio) / float(claim.factor_on(structure) or 1)
    return ScoredCell(structure, point, best_ratio, label, score, order)


def _mean_row(leaves: Sequence[_Leaf], case: int, side: int, point: Row, facts: list[Fact]) -> Row:
    """The linear form of one side at `point`, summed over `leaves` in proportion to their odds."""
    odds = primitive([leaf.probability for leaf in leaves])
    rows = [active_row(leaf.result[case][side], point, not side, facts) for leaf in leaves]
    return tuple(dot(odds, column) for column in zip(*rows, strict=True))


def _valid_point_near(
    layout: Layout, values: Sequence[Number | float], budgets: Sequence[Number | float]
) -> Row:
    """A valid point near these values and budgets, in whole numbers and with distinct values."""
    whole: list[int] = []
    for value in values:
        rounded = max(1, int(value))
        while rounded in whole:
            rounded += 1
        whole.append(rounded)
    caps = []
    if layout.budgets:
        assert isinstance(layout.structure, Market)
        for buyer, edges in enumerate(layout.structure.arrivals):
            own = [
                value for slot, value in enumerate(whole) if slot % layout.structure.size in edges
            ]
            wanted = int(budgets[buyer]) if buyer < len(budgets) else max(own)
            caps.append(max(wanted, max(own) if layout.capped else 1))
    return (*whole, *caps, 1)


def _neighbouring_point(
    cell: ScoredCell, claim: Bound, structure: Structure, rng: random.Random
) -> Row:
    """A random point near the best corner of `cell`, with a few values or budgets changed."""
    finding, old = cell.best_ratio.finding(tidy=False), Layout.of(claim, cell.structure)
    numbers = [float(x) for x in cell.point[:-1]]
    if finding.scale_free and any(finding.limit):
        pull, corner, top = rng.choice((0.5, 0.9, 0.97)), max(finding.limit), max(numbers)
        pairs = zip(finding.limit, numbers, strict=False)
        numbers = [_TOP * (pull * float(a / corner) + (1 - pull) * b / top) for a, b in pairs]
    values, budgets = numbers[: old.slot_count], numbers[old.slot_count :]
    for _ in range(rng.choice((1, 1, 2, 3))):
        jitter = 1 + rng.choice((-1, 1)) * 10 ** rng.uniform(-3, -0.3)
        a, b = rng.choice(values), rng.choice(values)
        if budgets and rng.random() < 0.25:
            budgets[rng.randrange(len(budgets))] = rng.choice((a, a + b, 2 * (a + b))) * jitter
        else:
            near = (a, a, a, rng.random() * max(values), rng.choice([*budgets, a + b]) - b, a / 50)
            values[rng.randrange(len(values))] = rng.choice(near) * jitter
    return _valid_point_near(Layout.of(claim, structure), values, budgets)


def _starting_cell(
    claim: Bound, structure: Structure, rng: random.Random, given: Row
) -> ScoredCell:
    """The cell at the `given` values and budgets, or at random ones if none are given."""
    layout = Layout.of(claim, structure)
    top = rng.choice((_TOP, _TOP, 10 * layout.slot_count))  # small too: a policy may use constants
    values = [rng.random() * top for _ in range(layout.slot_count)]
    point = _valid_point_near(layout, values, [rng.random() * 2 * top for _ in layout.budgets])
    if given:
        scaled = [1000 * number for number in primitive(given)]  # room to part equal values
        point = _valid_point_near(layout, scaled[: layout.slot_count], scaled[layout.slot_count :])
    return cell_at(claim, layout.structure, point)


def search_cells(
    claim: Bound,
    start: Callable[[], Structure],
    change: Callable[[Structure], Structure],
    allowance: Allowance,
    rng: random.Random,
    first: Row = (),
) -> ScoredCell:
    """Search for the cell with the worst ratio by simulated annealing, with restarts.

    The first walk starts at the values and budgets `first`, if given, and the others at random
    ones. `start` draws a structure to begin with, and `change` gives a neighbour of a structure.
    """

    def neighbour(cell: ScoredCell) -> ScoredCell:
        structure = change(cell.structure) if rng.random() < 0.25 else cell.structure
        point = _neighbouring_point(cell, claim, structure, rng)
        return cell_at(claim, structure, point, reordered(cell.order, rng))

    def is_infinite(cell: ScoredCell) -> bool:
        return cell.score == math.inf

    lengths = walk_lengths(_STEPS_PER_ELEMENT)

    def walk_from(given: Row) -> ScoredCell:
        cell = _starting_cell(claim, start(), rng, given)
        cooling = Cooling(_HOT, _COLD, next(lengths) * cell.structure.size)
        return annealed(cell, step, score, cooling, allowance, is_infinite)

    score = attrgetter("score")
    step = metropolis_step(neighbour, score, rng)
    return best_of_walks(walk_from(first), lambda: walk_from(()), score, allowance)


def shrunk(claim: Bound, cell: ScoredCell, mutations: Mutations) -> ScoredCell:
    """Shrink a cell's instance, by dropping each element whose removal does not lower the score."""
    for element in reversed(range(cell.structure.size)):
        structure, old = cell.structure, Layout.of(claim, cell.structure)
        kept = [e for e in structure.elements if e != element]
        if not kept:
            break
        layout = Layout.of(claim, mutations.restrict(structure, kept))
        values = [cell.point[s] for s in range(old.slot_count) if s % structure.size != element]
        budgets = []
        if isinstance(structure, Market) and old.budgets:
            buyers = dict.fromkeys(structure.ends[edge][0] for edge in kept)
            budgets = [cell.point[old.budgets[buyer]] for buyer in buyers]
        order = order_without(cell.order, element, structure)
        point = _valid_point_near(layout, values, budgets)
        smaller = cell_at(claim, layout.structure, point, order)
        cell = smaller if smaller.score >= cell.score else cell
    return cell


def finding_of_cell(cell: ScoredCell) -> tuple[Structure, Finding]:
    """The structure of `cell`, and the finding for the corner at which its ratio is largest."""
    return cell.structure, replace(cell.best_ratio.finding(), case=cell.case, order=cell.order)
