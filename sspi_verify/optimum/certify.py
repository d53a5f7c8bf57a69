"""The prophet's optimum by branch and bound on a linear program, certified in exact arithmetic.

The floating-point solver is not trusted, and only makes suggestions. A set counts as a solution
once its feasibility and its weight are checked exactly. A branch is closed only by an upper bound
from weak LP duality, which is valid for *any* non-negative multipliers. So an error of the solver
can cost time, but cannot change the answer.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache, wraps
from typing import TypeAlias

from sspi_verify.model.problems.structures import Structure
from sspi_verify.model.values.amounts import Number, Row, common_denominator, int_if_whole
from sspi_verify.optimum.highs import relaxation
from sspi_verify.optimum.programs import Program, program_of

Optimum: TypeAlias = Callable[[Structure, Row, Row], Number]
"""A function from a structure, its weights and its budgets (if any) to the best feasible weight."""
_CACHED_UP_TO = 40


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


def cached_when_small(optimum: Optimum) -> Optimum:
    """Wrap `optimum` in a cache for small structures, which recur and are cheap to keep."""
    cached = lru_cache(maxsize=1 << 14)(optimum)

    @wraps(optimum)
    def either(structure: Structure, weights: Row, budgets: Row) -> Number:
        return (cached if structure.size <= _CACHED_UP_TO else optimum)(structure, weights, budgets)

    return either


@cached_when_small
def lp_optimum(structure: Structure, weights: Row, budgets: Row) -> Number:
    """The best feasible weight, by branch and bound with no limit on the effort."""
    return optimum_between(structure, weights, budgets, math.inf)[0]


def optimum_between(
    structure: Structure, weights: Row, budgets: Row, effort: float, gap: Number = 0
) -> tuple[Number, Number]:
    """A lower and an upper bound on the best feasible weight, by branch and bound.

    The lower bound is the weight of the best set found, and the upper bound is proved. The search
    stops early once the programs that it has solved have `effort` variables in all, or once the
    bounds differ by a share `gap` at most. If it does not stop early, the two bounds are equal.
    """
    if not any(weights) or (budgets and not any(budgets)):
        return 0, 0
    scale = common_denominator(weights + budgets)
    whole, caps = ([int(x * scale) for x in numbers] for numbers in (weights, budgets))
    program = program_of(structure, whole, caps)
    best: Number = 0
    # An open branch is the elements that it fixes to 0 or 1, and an upper bound on its optimum.
    # The scaled weights are integers, so that bound may be rounded down.
    branches = [({e: 0 for e in structure.elements if not whole[e]}, sum(whole))]
    while branches and effort > 0 and max(limit for _, limit in branches) > best * (1 + gap):
        fixed, limit = branches.pop()
        if limit <= best or not structure.feasible([e for e in fixed if fixed[e]]):
            continue
        effort -= len(program.objective)
        values, multipliers = relaxation(*program, fixed)
        free = [e for e in structure.elements if e not in fixed]
        order = [e for e in fixed if fixed[e]] + sorted(free, key=lambda e: (-values[e], -whole[e]))
        best = max(best, worth(structure, structure.selection().take(order), whole, caps))
        limit = min(limit, math.floor(_dual_bound(program, multipliers, fixed)))
        if free and limit > best:
            element = min(free, key=lambda e: (abs(values[e] - 0.5), -whole[e]))
            branches += [(fixed | {element: choice}, limit) for choice in (0, 1)]
    most = max([best, *(limit for _, limit in branches)])
    return int_if_whole(Fraction(best, scale)), int_if_whole(Fraction(most, scale))


def _dual_bound(
    program: Program, multipliers: Sequence[Fraction], fixed: Mapping[int, int]
) -> Number:
    """An upper bound on the program's optimum under the choices `fixed`, by weak LP duality.

    Let the program maximise c·x subject to Ax <= b, and let y >= 0 be the multipliers. Every
    feasible x has c·x <= y·b + (c - yA)·x. The result is the largest value of the right side when
    each variable is either fixed or free in [0, 1].
    """
    reduced = list(program.objective)
    bound: Number = 0
    for multiplier, (coefficients, limit) in zip(multipliers, program.constraints, strict=True):
        if multiplier:
            bound += multiplier * limit
            for variable, coefficient in coefficients.items():
                reduced[variable] -= multiplier * coefficient
    return bound + sum(c * fixed[v] if v in fixed else max(c, 0) for v, c in enumerate(reduced))
