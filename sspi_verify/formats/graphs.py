"""Graphs without values: networkx graphs, edge lists, graph6 and sparse6, and graphs by name."""

from __future__ import annotations

import re
import shlex
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from typing import Any

from ..model.building import GRAPH_SETTINGS
from ..model.errors import InputError, TooLargeError, suggest
from ..model.instance import Distribution, Instance, Pair
from ..model.matroids import laminar_matroid
from ..model.structures import BUYER_SETTINGS, Graph, Market, setting_named
from .instances import instance_of
from .text import require_count

MOST_VERTICES = 100
NAME = re.compile(r"([A-Za-z-]{2,}):(-?\d{1,9}(?:,-?\d{1,9})?)")
_NAMED = {
    "path": ("path_graph", 1),
    "cycle": ("cycle_graph", 1),
    "complete": ("complete_graph", 1),
    "star": ("star_graph", 1),
    "wheel": ("wheel_graph", 1),
    "bipartite": ("complete_bipartite_graph", 2),
    "uniform": ("", 2),
}
_HEADERS = (["source", "target"], ["from", "to"])
# Attributes that keep what networkx would forget: names, and the order of edges and their ends.
_NAME, _POSITION, _START = "sspi_name", "sspi_position", "sspi_start"
_SIX = re.compile(r"(?:>>(?:graph|sparse)6<<)?(:?)([?-~]+)")


def from_networkx(
    graph: Any,
    setting: str = "edge-arrival",
    values: Callable[[Hashable, Hashable, dict[str, Any]], Any] | None = None,
) -> Instance:
    """An instance from a networkx graph or multigraph.

    Each edge's values come from `values(u, v, data)`, which gives a pair, a distribution as a
    dictionary, or one secretary weight; or else from the edge's attribute `values` or
    `distribution`. Buyers are the nodes with `bipartite=0`, and may have a `budget`.

    >>> import networkx as nx
    >>> print(from_networkx(nx.path_graph(2), values=lambda u, v, data: (3, 0.5)).laws[0])
    values 3 and 1/2
    """
    setting = setting_named(setting)
    if setting not in GRAPH_SETTINGS:
        raise InputError(f"the setting {setting} is not given by a graph")
    buyers = _buyers(graph) if setting in BUYER_SETTINGS else set()
    names = {node: str(data.get(_NAME, node)) for node, data in graph.nodes(data=True)}
    if len({(name, node in buyers) for node, name in names.items()}) < len(names):
        raise InputError("two nodes of the graph are spelled alike, such as 7 and '7'")
    elements = []
    for u, v, data in sorted(graph.edges(data=True), key=lambda e: e[2].get(_POSITION, 0)):
        given = values(u, v, data) if values else data.get("values", data.get("distribution"))
        backwards = v in buyers or names[v] == data.get(_START) != names[u]
        ends = [names[v], names[u]] if backwards else [names[u], names[v]]
        elements.append({"ends": ends, "name": data.get(_NAME), **_law(given)})
    document: dict[str, Any] = {"elements": elements}
    used = [node for node in graph if graph.degree(node)]
    if setting == "budget-additive":
        budgets = {names[b]: graph.nodes[b].get("budget") for b in used if b in buyers}
        document["budgets"] = {b: cap for b, cap in budgets.items() if cap is not None} or None
    if setting in ("graphic", "cographic"):
        document["vertices"] = [names[node] for node in used]
    return instance_of(document, setting, limited=False)


def _law(given: Any) -> dict[str, Any]:
    if isinstance(given, Mapping):
        return {"distribution": given}
    if isinstance(given, Iterable) and not isinstance(given, str):
        return {"values": list(given)}
    return {"weight": given}


def _buyers(graph: Any) -> set[Hashable]:
    import networkx as nx

    sides = nx.get_node_attributes(graph, "bipartite")
    for node in graph:
        if node not in sides:  # the first node of each unmarked component is a buyer
            depths = nx.shortest_path_length(graph.to_undirected(as_view=True), node)
            sides |= {other: depth % 2 for other, depth in depths.items() if other not in sides}
    for u, v in graph.edges():
        if bool(sides[u]) == bool(sides[v]):
            raise InputError(f"edge {u}-{v} does not join a buyer to an item")
    return {node for node in graph if not sides[node]}


def to_networkx(instance: Instance) -> Any:
    """The graph that `from_networkx` turns back into `instance`: a multigraph if it must be.

    >>> from sspi_verify import read_instance
    >>> list(to_networkx(read_instance("path:3")).edges)
    [('0', '1'), ('1', '2')]
    """
    import networkx as nx

    structure = instance.structure
    if not isinstance(structure, Graph):
        raise InputError(f"the setting {structure.setting} is not given by a graph")
    simple = len(set(map(frozenset, structure.ends))) == structure.size
    graph = nx.Graph() if simple else nx.MultiGraph()
    nodes: list[Hashable] = list(structure.vertices)
    if isinstance(structure, Market):
        shared = set(structure.arrival_names)
        for vertex, name in enumerate(structure.vertices):
            is_item = vertex in structure.items
            nodes[vertex] = ("item", name) if is_item and name in shared else name
            graph.add_node(nodes[vertex], bipartite=int(is_item), **{_NAME: name})
        for buyer, budget in enumerate(instance.budgets or ()):
            graph.nodes[nodes[buyer]]["budget"] = budget
    graph.add_nodes_from(nodes)
    for edge, (u, v) in enumerate(structure.ends):
        data: dict[str, Any] = {
            _NAME: structure.names[edge],
            _POSITION: edge,
            _START: structure.vertices[u],
        }
        law = instance.laws[edge] if instance.laws else None
        if isinstance(law, Distribution):
            data["distribution"] = dict(law.masses)
        elif law is not None:
            data["values"] = (law.first, law.second) if isinstance(law, Pair) else law.weight
        graph.add_edge(nodes[u], nodes[v], **data)
    return graph


def named_instance(name: str, numbers: str, setting: str | None) -> Instance:
    """`path:4` and its like count vertices, as networkx does; `uniform:2,4` is a matroid."""
    import networkx as nx

    name, sizes = name.lower(), list(map(int, numbers.split(",")))
    if name not in _NAMED:
        raise InputError(
            f"no such file, and no structure is named '{name}'; {suggest(name, _NAMED)}"
        )
    maker, count = _NAMED[name]
    if len(sizes) != count or not all(1 <= size <= MOST_VERTICES for size in sizes):
        raise InputError(f"'{name}' takes {count} number(s) from 1 to {MOST_VERTICES}")
    if maker:
        return from_networkx(getattr(nx, maker)(*sizes), setting or "edge-arrival")
    if setting not in (None, "low-density"):
        raise InputError(f"a uniform matroid has the setting low-density, not {setting}")
    return Instance(laminar_matroid(sizes[1], {tuple(range(sizes[1])): sizes[0]}))


def is_six(text: str) -> bool:
    return _SIX.fullmatch(text.strip().partition("\n")[0].strip()) is not None


def six_instances(text: str, setting: str) -> Iterator[Instance]:
    """One graph a line, as nauty's geng writes them. Graphs without edges are skipped."""
    import networkx as nx

    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line or line.startswith((">A ", ">Z ")):  # geng's own remarks
            continue
        try:
            match = _SIX.fullmatch(line)
            if match is None:
                raise InputError("it has a character that neither format uses")
            if match[2][0] == "~" or len(line) > 2000:
                raise TooLargeError("the graph is past the limit of 62 vertices")
            read = nx.from_sparse6_bytes if match[1] else nx.from_graph6_bytes
            graph = read((match[1] + match[2]).encode())
            if graph.size():
                yield from_networkx(graph, setting)
        except nx.NetworkXError as error:
            raise InputError(f"line {number}: not graph6 or sparse6: {error}") from None
        except InputError as error:
            raise type(error)(f"line {number}: {error}") from None


def edge_list_instance(text: str, setting: str) -> Instance:
    """Two names a line. A weight or a dictionary after them, as networkx writes, is ignored."""
    if setting not in GRAPH_SETTINGS:
        raise InputError(f"an edge list cannot have the setting {setting}; use a JSON file")
    elements: dict[str, dict[str, list[str]]] = {}
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip() or line.lstrip().startswith(("#", "%")):
            continue
        lexer = shlex.shlex(line[:1000].partition(" {")[0], posix=True)
        lexer.whitespace, lexer.whitespace_split = " \t,;\xa0", True
        lexer.quotes, lexer.escape, lexer.commenters = '"', "", ""
        try:
            words = list(lexer)
        except ValueError:
            raise InputError(f"line {number}: a quotation is not closed") from None
        words = words[: next((i for i, w in enumerate(words) if w.startswith("#")), None)]
        if len(words) == 1 or not all(re.fullmatch(r"[\d.eE/+-]+", word) for word in words[2:]):
            raise InputError(f"line {number}: expected two vertices, got {line.strip()!r:.40}")
        if words and (elements or [word.lower() for word in words] not in _HEADERS):
            elements[f"line {number}"] = {"ends": words[:2]}
            require_count(len(elements))
    return instance_of({"elements": list(elements.values())}, setting, places=list(elements))
