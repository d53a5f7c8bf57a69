"""Each setting's integer program, with exact coefficients, and its solution by PuLP."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from ..model.amounts import Number, largest_entry
from ..model.matroids import Matroid
from ..model.structures import SetSystem, Structure, subsets

Constraint: TypeAlias = tuple[Mapping[int, Number], Number]
"""Coefficients by variable, and the bound that their sum may not exceed."""
_MOST_LISTED = 8


@dataclass(frozen=True)
class Program:
    """Maximise `objective` over variables between 0 and 1. The first `integers` are whole."""

    objective: Sequence[Number]
    constraints: Sequence[Constraint]
    integers: int


def program_of(
    structure: Structure, weights: Sequence[Number], budgets: Sequence[Number]
) -> Program:
    """The prophet's program. Variable e says whether element e is picked."""
    if isinstance(structure, Matroid):
        return Program(weights, _rank_constraints(structure, weights), structure.size)
    if isinstance(structure, SetSystem):
        return Program(weights, _circuit_constraints(structure), structure.size)
    assert structure.occupies is not None
    constraints = packing_constraints(structure.occupies)
    if not budgets:
        return Program(weights, constraints, structure.size)
    # One more variable for each buyer: the share of her budget that her items fill.
    for buyer, (edges, budget) in enumerate(zip(structure.arrivals, budgets, strict=True)):
        if budget:
            shares = {e: -Fraction(min(weights[e], budget), budget) for e in edges}
            constraints.append(({structure.size + buyer: 1, **shares}, 0))
    return Program([*[0] * structure.size, *budgets], constraints, structure.size)


def packing_constraints(uses: Sequence[Sequence[Hashable]]) -> list[Constraint]:
    """No resource is used twice."""
    users: dict[Hashable, dict[int, Number]] = {}
    for variable, resources in enumerate(uses):
        for resource in resources:
            users.setdefault(resource, {})[variable] = 1
    return [(row, 1) for row in users.values()]


def _rank_constraints(matroid: Matroid, weights: Sequence[Number]) -> list[Constraint]:
    """All flats of a small matroid. In a large one, the heaviest k elements for each k suffice."""
    if matroid.size > _MOST_LISTED:
        heaviest = sorted(matroid.elements, key=weights.__getitem__, reverse=True)
        sets = [tuple(heaviest[: count + 1]) for count in matroid.elements]
    else:
        ranks = {frozenset(s): matroid.rank(s) for s in subsets(matroid.elements)}
        sets = [
            tuple(s)
            for s, rank in ranks.items()
            if s and all(e in s or ranks[s | {e}] > rank for e in matroid.elements)
        ]
    return [(dict.fromkeys(chosen, 1), matroid.rank(chosen)) for chosen in sets]


def _circuit_constraints(system: SetSystem) -> list[Constraint]:
    return [
        (dict.fromkeys(chosen, 1), len(chosen) - 1)
        for chosen in subsets(system.elements)
        if not system.feasible(chosen) and all(system.feasible({*chosen} - {e}) for e in chosen)
    ]


def solve(
    program: Program, fixed: Mapping[int, int], whole: bool = False
) -> tuple[list[float], list[Fraction]]:
    """A solution and a multiplier for each constraint, in floats: hints, to be checked."""
    import pulp

    unit = largest_entry(program.objective) or 1  # the solver wants coefficients near 1
    problem = pulp.LpProblem("optimum", pulp.LpMaximize)
    variables = [
        problem.add_variable(
            f"x{index}",
            fixed.get(index, 0),
            fixed.get(index, 1),
            "Integer" if whole and index < program.integers else "Continuous",
        )
        for index in range(len(program.objective))
    ]

    def expression(coefficients: Mapping[int, Number]) -> Any:
        return pulp.lpSum(float(c) * variables[v] for v, c in coefficients.items())

    problem += expression({v: Fraction(c, unit) for v, c in enumerate(program.objective)})
    for index, (coefficients, bound) in enumerate(program.constraints):
        problem += expression(coefficients) <= float(bound), f"c{index}"
    problem.solve(pulp.HiGHS(msg=False, threads=1, gapRel=0))
    values = [variable.value() or 0.0 for variable in variables]
    if whole:
        return values, []
    rows = (problem.get_constraint_by_name(f"c{i}") for i in range(len(program.constraints)))
    # The sign of a maximisation's duals differs between PuLP 3 and 4.
    return values, [Fraction(abs(row.pi or 0.0)) * unit for row in rows]
