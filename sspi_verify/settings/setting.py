"""The `Setting` record, which describes one kind of problem to the rest of the package."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sspi_verify.families.embeddings import Embedding
from sspi_verify.families.mutations import Mutations
from sspi_verify.model.online.policy import Policy
from sspi_verify.model.online.rules import Shape
from sspi_verify.model.problems.family import Family
from sspi_verify.model.problems.graph_kinds import GraphKind
from sspi_verify.model.problems.structures import BudgetMarket, SettingStructure
from sspi_verify.settings.json_forms import JsonForm


class Sketch(NamedTuple):
    """A structure as vertices and lines, for drawing."""

    vertices: Sequence[str]
    lines: Sequence[tuple[int, int]]
    left: int = 0
    """The number of vertices in the left column of a bipartite drawing, or 0 for any other.

    The left column has the first vertices, and faces all the rest.
    """
    elements_are_left: bool = False
    """Whether the elements are the vertices on the left. Otherwise they are the lines."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Setting:
    """A kind of problem, such as edge-arrival, with ways to list, read and draw its structures.

    The structures themselves say which sets are feasible, and which elements arrive together.
    """

    name: str
    aliases: tuple[str, ...] = ()
    """Other names by which users may call the setting."""
    family: Family
    """The structures that a sweep covers."""
    json: JsonForm
    """How the setting's structures are read from JSON and written to it."""
    default_policy: Policy | str | None = None
    """The policy that `evaluate` runs by default, or the name of one of the paper's policies."""
    edges: GraphKind | None = None
    """The kind of graph, if the structures are given by edges. Any graph file can then hold one."""
    reads_matrices: bool = False
    """Whether a matrix in a file is a structure, with a column for each element."""
    mutations: Mutations | None = None
    """How local search draws and changes structures. If None, it picks members of `family`."""
    embedding: Embedding | None = None
    """How a graph becomes a structure. If None, there are no hard shapes and no large instances."""
    sketch: Callable[[SettingStructure], Sketch] | None = None
    """The function that lays a structure out for drawing. If None, each element is a bar."""
    rule_shape: Shape | None = None
    """What an element's two ends are in a greedy-ordered rule. None if users cannot write one."""
    has_payments: bool = False
    """Whether an evaluation gives the revenue and each buyer's utility."""
    has_one_numbering: bool = False
    """Whether every numbering of the elements gives the same structure."""

    def __str__(self) -> str:
        return self.name

    @property
    def has_buyers(self) -> bool:
        """Whether each element is an edge from a buyer to an item."""
        return self.edges is not None and self.edges.is_market

    @property
    def has_budgets(self) -> bool:
        """Whether each buyer has a budget."""
        return self.edges is not None and issubclass(self.edges.structure, BudgetMarket)
