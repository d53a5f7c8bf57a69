"""The prophet's optimum by linear programming, certified in exact arithmetic.

The solver only suggests. A solution counts once its feasibility and weight are checked exactly,
and a branch closes only on a bound that weak duality gives for *any* non-negative multipliers.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache

from ..model.amounts import Number, common_denominator, plain
from ..model.structures import Structure
from .programs import Program, program_of, solve


def worth(
    structure: Structure,
    chosen: Iterable[int],
    weights: Sequence[Number],
    budgets: Sequence[Number],
) -> Number:
    """The weight of a feasible set, with each buyer's share capped at her budget."""
    if not budgets:
        return sum(weights[e] for e in chosen)
    members = set(chosen)
    shares = (sum(weights[e] for e in edges if e in members) for edges in structure.arrivals)
    return sum(min(share, budget) for share, budget in zip(shares, budgets, strict=True))


@lru_cache(maxsize=1 << 14)
def lp_optimum(
    structure: Structure, weights: tuple[Number, ...], budgets: tuple[Number, ...]
) -> Number:
    if not any(weights) or (budgets and not any(budgets)):
        return 0
    scale = common_denominator(weights + budgets)
    whole, caps = ([int(x * scale) for x in numbers] for numbers in (weights, budgets))
    program = program_of(structure, whole, caps)
    best: Number = 0
    branches: list[dict[int, int]] = [{e: 0 for e in structure.elements if not whole[e]}]
    while branches:
        fixed = branches.pop()
        if not structure.feasible([e for e in fixed if fixed[e]]):
            continue
        values, multipliers = solve(program, fixed)
        order = sorted(structure.elements, key=lambda e: (-values[e], -whole[e]))
        best = max(best, worth(structure, _rounded(structure, order, fixed), whole, caps))
        free = [e for e in structure.elements if e not in fixed]
        # All weights are whole, so a better solution is better by at least 1.
        if free and _bound(program, multipliers, fixed) >= best + 1:
            element = min(free, key=lambda e: (abs(values[e] - 0.5), -whole[e]))
            branches += [fixed | {element: 0}, fixed | {element: 1}]
    return plain(Fraction(best, scale))


def _rounded(structure: Structure, order: Sequence[int], fixed: Mapping[int, int]) -> list[int]:
    chosen = [e for e in fixed if fixed[e]]
    for element in order:
        if element not in fixed and structure.feasible([*chosen, element]):
            chosen.append(element)
    return chosen


def _bound(program: Program, multipliers: Sequence[Fraction], fixed: Mapping[int, int]) -> Number:
    """y·b + the most that (c - yA)·x can be in the box: at least c·x wherever Ax <= b."""
    reduced = list(program.objective)
    bound: Number = 0
    for multiplier, (coefficients, limit) in zip(multipliers, program.constraints, strict=True):
        if multiplier:
            bound += multiplier * limit
            for variable, coefficient in coefficients.items():
                reduced[variable] -= multiplier * coefficient
    return bound + sum(c * fixed[v] if v in fixed else max(c, 0) for v, c in enumerate(reduced))
