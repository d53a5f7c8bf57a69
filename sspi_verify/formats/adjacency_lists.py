"""Adjacency lists: a vertex and its neighbours on each line."""

from __future__ import annotations

import re
from collections import Counter

from ..model.errors import InputError
from ..model.instance import Instance
from .edge_lists import edges_instance
from .graphs import graph_instance
from .lines import Line, lines_of
from .remarks import some, warn
from .text import require_count

_BY_NETWORKX = re.compile(r"#.*\n# GMT .*\n#")


def is_adjacency_list(text: str) -> bool:
    """Whether the text itself says so: by networkx's comment, or by a colon after each vertex."""
    lines = [line for line in map(str.strip, text.split("\n")) if line[:1] not in ("", "#", "%")]
    with_colons = (re.match(r"[^\s:]+\s*:(\s|;|$)", line) for line in lines)
    return bool(_BY_NETWORKX.match(text) or (lines and all(with_colons)))


def _without_colon(line: Line) -> Line:
    if line.data or not line.words:
        raise InputError(f"{line.place}: an adjacency list has only names; save an edge list")
    first, *rest = line.words
    return line._replace(words=[first.removesuffix(":"), *rest[rest[:1] == [":"] :]])


def adjacency_instance(text: str, setting: str, valued: bool) -> Instance:
    import networkx as nx

    lines = list(map(_without_colon, lines_of(text, decimal_commas=False)))
    require_count((sum(len(line.words) - 1 for line in lines) + 1) // 2)
    if twice := [v for v, count in Counter(line.words[0] for line in lines).items() if count > 1]:
        warn(f"more than one line starts with {some(twice)}; all are read as its neighbours")
    cut = ("\0".join(line.words) for line in lines)  # no text has a zero byte
    arrows = nx.parse_adjlist(cut, comments="\n", delimiter="\0", create_using=nx.MultiDiGraph)
    if all(arrows.number_of_edges(u, v) == arrows.number_of_edges(v, u) for u, v in arrows.edges()):
        return graph_instance(arrows.to_undirected(), setting, from_file=True, valued=valued)
    if alone := [vertex for vertex in arrows if not arrows.degree(vertex)]:
        warn(f"vertices without an edge are left out: {some(alone)}")
    edges = [Line(line.place, [line.words[0], v]) for line in lines for v in line.words[1:]]
    return edges_instance(edges, setting, valued)
