"""The setting low-density: any matroid, given by its bases or by capacities on groups.

The paper's competitive ratio for it is 2γ. The density γ is the largest |S|/rank(S) over the sets S
without loops.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import cast

from sspi_verify.families.embeddings import Embedding, NumberedEdges
from sspi_verify.families.mutations import matrix_mutations
from sspi_verify.families.systems import matroids
from sspi_verify.model import limits
from sspi_verify.model.errors import InputError, TooLargeError
from sspi_verify.model.guards.arguments import is_many, listed, text, unexpected, whole
from sspi_verify.model.guards.json_fields import Json, fields, positions_of, required
from sspi_verify.model.keywords import also_named
from sspi_verify.model.problems.family import Family
from sspi_verify.model.problems.matroids import Bases, Laminar, Matroid, failed_exchange
from sspi_verify.model.problems.structures import first_appearance, maximal_sets, numbered
from sspi_verify.model.values.numbers import exact
from sspi_verify.settings.json_forms import InstanceJson, JsonForm, StructureJson, names_in
from sspi_verify.settings.registry import register
from sspi_verify.settings.setting import Setting

_NAME = "low-density"


def _from_bases(names: tuple[str, ...], bases: Iterable[Iterable[int]]) -> Bases:
    """The matroid with these bases. If they violate basis exchange, an `InputError` says where."""
    distinct = tuple(sorted(set(map(frozenset, bases)), key=sorted))
    if not distinct:
        raise InputError("bases: a matroid has at least one basis")
    if failure := failed_exchange(distinct):
        first, second = ("{" + ", ".join(names[e] for e in sorted(b)) + "}" for b in failure[:2])
        raise InputError(
            f"bases: not a matroid: no element of {second} can replace "
            f"'{names[failure[2]]}' in {first} to give a basis"
        )
    return Bases(_NAME, names, distinct)


@also_named(size="elements")
def laminar_matroid(
    elements: int | Sequence[str], capacities: Mapping[tuple[int, ...], int]
) -> Laminar:
    """Build a laminar matroid, which allows at most `capacities[group]` elements from each group.

    It belongs to the setting low-density. One group of all elements gives a uniform matroid, and
    disjoint groups give a partition matroid.

    Args:
        elements: The number of elements, or their names.
        capacities: For each group, given as a tuple of element numbers, how many of its elements
            may be picked. Any two groups must be nested or disjoint.

    >>> laminar_matroid(4, {(0, 1): 1, (0, 1, 2, 3): 2}).rank([0, 1])
    1
    """
    if is_many(elements):
        names = tuple(
            text(name, "elements") for name in listed(cast(Sequence[str], elements), "elements")
        )
    elif (count := whole(elements, "elements")) > limits.LAMINAR_ELEMENTS:
        raise TooLargeError(f"elements: {count:,} is past the limit of {limits.LAMINAR_ELEMENTS:,}")
    else:
        names = numbered(count)
    if not names or len(set(names)) < len(names):
        raise InputError("elements: expected at least one name, and none twice")
    if not isinstance(capacities, Mapping):
        raise unexpected(capacities, "capacities", "a dictionary such as {(0, 1): 1}")
    groups = tuple(
        (
            frozenset(whole(e, "capacities", None) for e in listed(group, "capacities: a group")),
            whole(capacity, "capacities", None),
        )
        for group, capacity in capacities.items()
    )
    matroid = Laminar(_NAME, names, groups)
    for group, capacity in groups:
        if capacity < 0 or not all(0 <= element < len(names) for element in group):
            raise InputError(f"group {sorted(group)}: an unknown element, or a negative capacity")
    for (first, _), (second, _) in itertools.combinations(groups, 2):
        if first & second and not (first <= second or second <= first):
            raise InputError(f"capacities: the groups {matroid.spelled([first, second])} cross")
    return matroid


def _capacities(value: Json, index: Mapping[str, int]) -> dict[tuple[int, ...], int]:
    capacities: dict[tuple[int, ...], int] = {}
    raw = listed(value, "capacities")
    if len(raw) > limits.LISTED_SETS:
        raise TooLargeError(
            f"capacities: {len(raw):,} groups, past the limit of {limits.LISTED_SETS:,}"
        )
    for number, item in enumerate(raw, 1):
        place = f"capacities: group {number}"
        group = fields(item, place, ("elements", "capacity"))
        members = tuple(sorted(positions_of(required(group, "elements", place), place, index)))
        most = exact(required(group, "capacity", place), place)
        if not isinstance(most, int):
            raise InputError(f"{place}: the capacity {most} is not whole")
        capacities[members] = min(most, capacities.get(members, most))
    return capacities


def _read(file: InstanceJson) -> Matroid:
    names = file.names()
    if "capacities" not in file.top:
        return _from_bases(names, file.sets("bases", names))
    if "bases" in file.top:
        raise InputError("give 'bases' or 'capacities', not both")
    return laminar_matroid(names, _capacities(file.top["capacities"], first_appearance(names)))


def _write(matroid: Matroid) -> StructureJson:
    if not isinstance(matroid, Laminar):
        return StructureJson(
            {"bases": [names_in(matroid, basis) for basis in maximal_sets(matroid)]}
        )
    groups = [
        {"elements": names_in(matroid, group), "capacity": most}
        for group, most in matroid.capacities
    ]
    return StructureJson({"capacities": groups})


def _of_market(edges: NumberedEdges) -> Laminar:
    """A matroid on a market's edges: one for each buyer, and in all no more than it has items."""
    bundles: dict[int, list[int]] = {}
    for edge, (buyer, _) in enumerate(edges):
        bundles.setdefault(buyer, []).append(edge)
    capacities = {tuple(range(len(edges))): len({item for _, item in edges})}
    capacities |= {tuple(own): 1 for own in bundles.values() if len(own) > 1}
    return laminar_matroid(len(edges), capacities)


register(
    Setting(
        name=_NAME,
        aliases=("matroid",),
        family=Family("matroids", lambda size, _: matroids(_NAME, size), largest=6),
        json=JsonForm(_read, _write, top_keys=("bases", "capacities")),
        default_policy="low-density-partition",
        mutations=matrix_mutations(_NAME),  # a search draws its matroids as matrices
        embedding=Embedding(_of_market, is_market=True, largest=limits.LISTED_SETS),
    )
)
