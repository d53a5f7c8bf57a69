"""The setting custom: any downward-closed family of sets. The paper has no policy for it."""

from __future__ import annotations

from collections.abc import Callable

from sspi_verify.families.embeddings import Embedding, NumberedEdges
from sspi_verify.families.systems import set_systems
from sspi_verify.model import limits
from sspi_verify.model.errors import InputError, TooLargeError
from sspi_verify.model.guards.arguments import function_of, whole
from sspi_verify.model.guards.users_code import call_users_code
from sspi_verify.model.problems.family import Family
from sspi_verify.model.problems.structures import (
    SetSystem,
    maximal_sets,
    maximal_sets_among,
    numbered,
    subsets,
)
from sspi_verify.settings.json_forms import InstanceJson, JsonForm, StructureJson, names_in
from sspi_verify.settings.registry import register
from sspi_verify.settings.setting import Setting

_NAME = "custom"


def set_system(size: int, independent: Callable[[frozenset[int]], bool]) -> SetSystem:
    """Build a structure of the setting custom from your own test of which sets are feasible.

    Args:
        size: The number of elements. They are numbered from 0 to `size` - 1.
        independent: `independent(chosen)` says whether a set of elements may be picked. It must be
            downward closed: if it accepts a set, it accepts every subset.

    >>> set_system(3, lambda chosen: len(chosen) <= 2).feasible({0, 1, 2})
    False
    """
    size, test = whole(size, "size", 0), function_of(independent, "independent")
    if not 1 <= size <= limits.SET_SYSTEM_ELEMENTS:
        raise TooLargeError(
            f"a set system has 1 to {limits.SET_SYSTEM_ELEMENTS} elements, not {size}"
        )
    sets = map(frozenset, subsets(range(size)))
    allowed = call_users_code(
        "the independence test", lambda: {s for s in sets if not s or test(s)}
    )
    ordered = sorted(allowed, key=sorted)
    for chosen in ordered:
        for element in chosen:
            if chosen - {element} not in allowed:
                raise InputError(
                    f"the independence test is not downward closed: it accepts {sorted(chosen)} "
                    f"but not {sorted(chosen - {element})}"
                )
    maximal = (s for s in ordered if all(e in s or s | {e} not in allowed for e in range(size)))
    return SetSystem(_NAME, numbered(size), tuple(maximal))


def _read(file: InstanceJson) -> SetSystem:
    names = file.names()
    sets = file.sets("feasible", names)
    if len(names) > limits.SET_SYSTEM_ELEMENTS:
        raise TooLargeError(
            f"a custom structure is limited to {limits.SET_SYSTEM_ELEMENTS} elements"
        )
    maximal = {s for s in sets if not any(s < other for other in sets)} or {frozenset[int]()}
    return SetSystem(_NAME, names, tuple(sorted(maximal, key=sorted)))


def _write(system: SetSystem) -> StructureJson:
    return StructureJson(
        {"feasible": [names_in(system, chosen) for chosen in maximal_sets(system)]}
    )


def _matchings(edges: NumberedEdges) -> SetSystem:
    """The set system of a graph's matchings."""

    def is_matching(chosen: tuple[int, ...]) -> bool:
        return len({vertex for edge in chosen for vertex in edges[edge]}) == 2 * len(chosen)

    maximal = maximal_sets_among(range(len(edges)), is_matching)
    return SetSystem(_NAME, numbered(len(edges)), tuple(map(frozenset, maximal)))


register(
    Setting(
        name=_NAME,
        family=Family(
            "downward-closed systems", lambda size, _: set_systems(_NAME, size), largest=5
        ),
        json=JsonForm(_read, _write, top_keys=("feasible",)),
        embedding=Embedding(_matchings, largest=limits.SET_SYSTEM_ELEMENTS),
    )
)
