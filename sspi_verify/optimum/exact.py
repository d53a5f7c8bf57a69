"""The prophet's optimum by exact combinatorial routines, on numbers and on unknowns."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import TypeAlias

from ..model.amounts import Amount, Extreme, Linear, Number, common_denominator, extreme, number
from ..model.matroids import Matroid
from ..model.structures import Graph, Market, SingleChoice, Structure, budget_count, maximal_sets
from ..model.values import Weight, amount_of, combine, is_drawn, least, most, total
from .certify import lp_optimum, worth

Optimum: TypeAlias = Callable[[Structure, tuple[Number, ...], tuple[Number, ...]], Number]
"""From a structure, its weights and its budgets (if any) to the best feasible weight."""
Prophet: TypeAlias = Callable[[Structure, Sequence[Weight]], Weight]
_MOST_LISTED = 12


@lru_cache(maxsize=1 << 14)
def exact_optimum(
    structure: Structure, weights: tuple[Number, ...], budgets: tuple[Number, ...]
) -> Number:
    if isinstance(structure, SingleChoice | Matroid):
        chosen: list[int] = []
        for element in sorted(structure.elements, key=weights.__getitem__, reverse=True):
            if structure.feasible([*chosen, element]):
                chosen.append(element)
        return worth(structure, chosen, weights, ())
    if isinstance(structure, Graph) and structure.size > _MOST_LISTED:
        if budgets:  # NP-hard, so branch and bound is the combinatorial routine
            return lp_optimum(structure, weights, budgets)
        return worth(structure, _best_matching(structure, weights), weights, ())
    return max(worth(structure, chosen, weights, budgets) for chosen in maximal_sets(structure))


def _best_matching(graph: Graph, weights: Sequence[Number]) -> list[int]:
    import networkx as nx

    scale = common_denominator(weights)  # networkx is exact on Python integers only
    simple = nx.Graph()
    for edge in sorted(graph.elements, key=weights.__getitem__):  # the heaviest parallel edge wins
        simple.add_edge(*graph.ends[edge], weight=int(weights[edge] * scale), edge=edge)
    return [simple[u][v]["edge"] for u, v in nx.max_weight_matching(simple)]


def prophet(optimum: Optimum = exact_optimum) -> Prophet:
    """The optimum as runs use it: by `optimum` on numbers, and as a formula on unknowns."""

    def best(structure: Structure, weights: Sequence[Weight]) -> Weight:
        if len(weights) != structure.size:
            raise ValueError("the optimum needs one weight for each element")
        budgets = structure.budgets if isinstance(structure, Market) else ()
        amounts = [amount_of(weight) for weight in (*weights, *budgets)]
        if any(isinstance(amount, Linear | Extreme) for amount in amounts):
            return _formula(structure, weights)
        numbers = tuple(max(number(amount), 0) for amount in amounts)
        return optimum(structure, numbers[: structure.size], numbers[structure.size :])

    return best


def _formula(structure: Structure, weights: Sequence[Weight]) -> Weight:
    drawn = all(map(is_drawn, weights))
    capped = all(is_drawn(w, (e, structure.size)) for e, w in enumerate(weights))
    if not drawn:  # a computed weight may be negative, and is then left out
        weights = [most([weight, 0]) for weight in weights]

    def value(chosen: Sequence[int]) -> Weight:
        if not budget_count(structure):
            return total(weights[e] for e in chosen)
        assert isinstance(structure, Market)
        bundles = ([weights[e] for e in edges if e in chosen] for edges in structure.arrivals)
        return total(
            # No drawn value is past its buyer's budget, so one alone needs no cap.
            bundle[0] if capped and len(bundle) == 1 else least([total(bundle), budget])
            for bundle, budget in zip(bundles, structure.budgets, strict=True)
            if bundle
        )

    def largest(amounts: Iterable[Amount]) -> Amount:
        # In a matroid the greedy basis is best, and the order of the weights determines it.
        return extreme(True, amounts, drawn and isinstance(structure, SingleChoice | Matroid))

    return combine(map(value, maximal_sets(structure)), largest)
