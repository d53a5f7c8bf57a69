"""The shared code of the settings whose structures are graphs or markets, given by their edges."""

from __future__ import annotations

from functools import partial

from sspi_verify.families.embeddings import graph_embedding
from sspi_verify.families.graphs import graph_family
from sspi_verify.families.mutations import graph_mutations
from sspi_verify.model.errors import InputError
from sspi_verify.model.guards.json_fields import JsonObject, json_list, label, labels, positions_of
from sspi_verify.model.online.policy import Policy
from sspi_verify.model.online.rules import Shape
from sspi_verify.model.problems.graph_kinds import GraphKind, edge_names, is_as_listed
from sspi_verify.model.problems.structures import Graph, Market, first_appearance
from sspi_verify.settings.json_forms import InstanceJson, JsonForm, StructureJson
from sspi_verify.settings.setting import Setting, Sketch


def edge_setting(
    kind: GraphKind,
    family: str,
    *,
    largest: int,
    default_policy: Policy | str | None = None,
    rule_shape: Shape | None = None,
    has_payments: bool = False,
) -> Setting:
    """Build the record of a setting whose structures are the graphs or markets of `kind`.

    A sweep covers the connected ones, with up to `largest` edges, and its scope calls them
    `family`. The other arguments are fields of `Setting`.
    """
    return Setting(
        name=kind.setting,
        family=graph_family(kind, family, largest),
        json=JsonForm(partial(_read, kind), partial(_write, kind), "ends", _order_keys(kind)),
        default_policy=default_policy,
        edges=kind,
        mutations=graph_mutations(kind),
        embedding=graph_embedding(kind, has_payments),
        sketch=_sketch,
        rule_shape=rule_shape,
        has_payments=has_payments,
    )


def _order_keys(kind: GraphKind) -> tuple[str, ...]:
    """The JSON keys under which a file may list the vertices, to fix their numbering."""
    return ("buyers", "items") if kind.is_market else ("vertices",)


def _read(kind: GraphKind, file: InstanceJson) -> Graph:
    written = file.column("ends")
    ends = ([label(end, at) for end in json_list(pair, at, 2)] for pair, at in written)
    pairs = [(u, v) for u, v in ends]
    orders = [labels(file.top.get(key, []), key) for key in _order_keys(kind)]
    for side, (key, order) in enumerate(zip(_order_keys(kind), orders, strict=True)):
        known, used = first_appearance(order), set()
        for pair, (_, at) in zip(pairs, written, strict=True) if order else ():
            own = pair[side : side + 1] if kind.is_market else pair
            used.update(positions_of(list(dict.fromkeys(own)), at, known))  # each must be listed
        for unused in (name for name in order if known[name] not in used and not kind.is_matroid):
            raise InputError(f"{key}: '{unused}' has no edge")
    return kind.graph(pairs, file.names(edge_names(pairs)), orders[0], file.places, orders[-1])


def _write(kind: GraphKind, graph: Graph) -> StructureJson:
    pairs = [(graph.vertices[u], graph.vertices[v]) for u, v in graph.ends]
    top = _vertex_order(graph) if kind.is_matroid or not is_as_listed(graph) else {}
    return StructureJson(top, list(map(list, pairs)), edge_names(pairs))


def _vertex_order(graph: Graph) -> JsonObject:
    """The JSON fields that list the graph's vertices, and so fix their numbering."""
    if isinstance(graph, Market):
        return {
            "buyers": list(graph.arrival_names),
            "items": list(graph.vertices[graph.buyer_count :]),
        }
    return {"vertices": list(graph.vertices)}


def _sketch(graph: Graph) -> Sketch:
    return Sketch(graph.vertices, graph.ends, graph.buyer_count if isinstance(graph, Market) else 0)
