"""The setting transversal: a set of buyers is feasible if it can be matched to items they like."""

from __future__ import annotations

from sspi_verify.families.embeddings import Embedding, NumberedEdges, neighbours_of_buyers
from sspi_verify.families.mutations import transversal_mutations
from sspi_verify.families.systems import FAMILY_ITEMS, transversals
from sspi_verify.model.guards.json_fields import labels, positions_of
from sspi_verify.model.problems.family import Family
from sspi_verify.model.problems.matroids import Transversal
from sspi_verify.model.problems.structures import first_appearance, numbered
from sspi_verify.settings.json_forms import InstanceJson, JsonForm, StructureJson
from sspi_verify.settings.registry import register
from sspi_verify.settings.setting import Setting, Sketch

_NAME = "transversal"


def _read(file: InstanceJson) -> Transversal:
    written, names = file.column("items"), file.names()
    liked = (item for own, at in written for item in labels(own, at))
    items = first_appearance(labels(file.top["items"], "items") if "items" in file.top else liked)
    likes = tuple(tuple(sorted(positions_of(own, at, items))) for own, at in written)
    return Transversal(_NAME, names, tuple(items), likes)


def _write(matroid: Transversal) -> StructureJson:
    likes = [[matroid.items[item] for item in liked] for liked in matroid.likes]
    return StructureJson({"items": list(matroid.items)}, likes, numbered(matroid.size))


def _of_market(edges: NumberedEdges) -> Transversal:
    """The matroid in which each buyer of a market likes her neighbours."""
    items = first_appearance(map(str, sorted(item for _, item in edges)))
    neighbours = neighbours_of_buyers(edges).values()
    likes = tuple(tuple(sorted(items[str(item)] for item in own)) for own in neighbours)
    return Transversal(_NAME, numbered(len(likes)), tuple(items), likes)


def _sketch(matroid: Transversal) -> Sketch:
    lines = [(buyer, item) for buyer in matroid.elements for item in matroid.item_vertices(buyer)]
    return Sketch(matroid.names + matroid.items, lines, left=matroid.size, elements_are_left=True)


register(
    Setting(
        name=_NAME,
        family=Family(
            f"systems (at most {FAMILY_ITEMS} items, in every order; each buyer likes one)",
            lambda size, _: transversals(_NAME, size),
            largest=6,
            unit="buyers",
        ),
        json=JsonForm(_read, _write, element_key="items", top_keys=("items",)),
        default_policy="algorithm-6",
        mutations=transversal_mutations(_NAME),
        embedding=Embedding(_of_market, is_market=True, buyers_are_elements=True),
        sketch=_sketch,
    )
)
