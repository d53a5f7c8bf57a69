"""The hard shapes: instances on which natural policies are known to lose a lot, by name.

`docs/searching.md` says what each one shows. In a market, a hub is a buyer unless the name says
"item".
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from sspi_verify.families.blueprints import Blueprint
from sspi_verify.families.embeddings import Embedding
from sspi_verify.families.patterns import (
    ALL,
    CLASSES,
    PARALLEL,
    Group,
    Pattern,
    Stage,
    blueprint_at,
)


class HardShape(NamedTuple):
    """A pattern with a name, such as `hat`. Its member `hat:10` is the pattern at one scale."""

    pattern: Pattern
    offset: int = 0
    """The number in a member's name, less its scale."""
    has_parallel_edges: bool = False

    def blueprint(self, numbers: Sequence[int]) -> Blueprint | None:
        """The member with these numbers in its name. Only a core has two, for its two sides."""
        if len(numbers) == 1:
            return blueprint_at(self.pattern, numbers[0] - self.offset)
        buyers, items = numbers
        sides = (buyers, items, items, *[buyers] * (CLASSES - 3))  # class 2 has the items' leaves
        widths = tuple(width * side for width, side in zip(self.pattern.widths, sides, strict=True))
        return blueprint_at(self.pattern._replace(widths=widths), 1)


def _widths(*single: int) -> tuple[int, ...]:
    """Classes of k vertices each, except for those that are a `single` vertex."""
    return tuple(0 if each in single else 2 for each in range(CLASSES))


def _one_heavy_edge(single: Sequence[int], light: Sequence[Group], heavy: Group) -> Pattern:
    """A pattern with one heavy value. The other value of its edge is below all the light ones."""
    last = len(light)
    ranking = (last, *range(last), *range(last), last)
    return Pattern(_widths(*single), (*light, heavy), tuple(map(Stage, ranking)), 1)


def _priced_out(widths: tuple[int, ...], leaves: Sequence[Group], inner: Group) -> Pattern:
    """A pattern with only heavy values, in which all of the inner edges' are above the leaves'."""
    last = len(leaves)
    ranking = (last, last, *range(last), *range(last))
    return Pattern(widths, (*leaves, inner), tuple(map(Stage, ranking)), len(ranking))


def _core(embedding: Embedding) -> Pattern:
    """A complete bipartite graph with a leaf at each vertex, or two at a buyer with a budget."""
    widths = tuple(4 if each == 3 and embedding.has_budgets else 2 for each in range(CLASSES))
    core = _priced_out(widths, [Group(0, 3, 1), Group(2, 1, 1)], Group(0, 1, ALL))
    if not embedding.has_payments:
        return core
    return core._replace(stages=(Stage(2, "doubling"), Stage(2, "doubling"), *core.stages[2:]))


_EVERYWHERE = {
    "star": HardShape(_one_heavy_edge([0, 3], [Group(0, 1, 1)], Group(0, 3, 1)), offset=1),
    "spider": HardShape(_priced_out(_widths(0), [Group(2, 1, 1)], Group(0, 1, 1))),
    "double-star": HardShape(
        _one_heavy_edge([0, 1], [Group(0, 3, 1), Group(2, 1, 1)], Group(0, 1, 1))
    ),
}
_IN_MARKETS = {
    "item-star": HardShape(_one_heavy_edge([1, 2], [Group(0, 1, 1)], Group(2, 1, 1)), offset=1),
    "item-spider": HardShape(_priced_out(_widths(1), [Group(0, 3, 1)], Group(0, 1, 1))),
}
_IN_GRAPHS = {
    "hat": HardShape(_one_heavy_edge([0, 2], [Group(0, 1, 1), Group(2, 1, 1)], Group(0, 2, 1))),
    "clique": HardShape(_priced_out(_widths(), [Group(0, 1, 1)], Group(0, 0, ALL))),
    "bundle": HardShape(
        _one_heavy_edge([0, 1], [Group(0, 1, PARALLEL)], Group(0, 1, 1)),
        offset=1,
        has_parallel_edges=True,
    ),
}
SHAPE_NAMES = (*_EVERYWHERE, "core", *_IN_MARKETS, *_IN_GRAPHS)


def hard_shapes(embedding: Embedding, parallel: bool = True) -> dict[str, HardShape]:
    """The hard shapes of one setting by name, with or without those that have `parallel` edges."""
    core = HardShape(_core(embedding))
    shapes = {"core": core, **_EVERYWHERE, **(_IN_MARKETS if embedding.is_market else _IN_GRAPHS)}
    return {
        name: shape for name, shape in shapes.items() if parallel or not shape.has_parallel_edges
    }
