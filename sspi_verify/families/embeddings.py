"""Embeddings: how each setting reads a graph as one of its own structures.

The hard shapes and the patterns of large instances are all graphs. An embedding lets them serve a
setting whose elements are not edges.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from sspi_verify.model import limits
from sspi_verify.model.problems.graph_kinds import GraphKind
from sspi_verify.model.problems.structures import BudgetMarket, Structure

NumberedEdges: TypeAlias = Sequence[tuple[int, int]]
"""A graph's edges, on the vertices 0, 1, 2 and so on. In a market each is (buyer, item)."""


class Embedding(NamedTuple):
    """A way to make a setting's structure from a graph. Element e stands for edge e."""

    structure: Callable[[NumberedEdges], Structure]
    is_market: bool = False
    """Whether the graph must be one of buyers and items, without parallel edges."""
    has_budgets: bool = False
    has_payments: bool = False
    buyers_are_elements: bool = False
    """Whether the elements are not the edges but the buyers, in the order of their first edges."""
    largest: int = limits.FILE_ELEMENTS
    """The most elements that such a structure can have, and still be saved and read back."""


def graph_embedding(kind: GraphKind, has_payments: bool) -> Embedding:
    """The embedding of a setting whose structures are the graphs or markets themselves.

    Where the order of the vertices matters, the edges' first ends come before all others.
    """

    def structure(edges: NumberedEdges) -> Structure:
        by_side = dict.fromkeys(str(v) for side in zip(*edges, strict=True) for v in sorted(side))
        order = list(by_side) if kind.structure.vertex_order_matters else []
        return kind.graph([(str(u), str(v)) for u, v in edges], vertices=order)

    return Embedding(
        structure, kind.is_market, issubclass(kind.structure, BudgetMarket), has_payments
    )


def neighbours_of_buyers(edges: NumberedEdges) -> dict[int, list[int]]:
    """The items of each buyer in a market. The buyers are in the order of their first edges."""
    items: dict[int, list[int]] = {}
    for buyer, item in edges:
        items.setdefault(buyer, []).append(item)
    return items
