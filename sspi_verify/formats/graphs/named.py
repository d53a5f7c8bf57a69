"""Structures and hard instances that a user can ask for by name: `complete:4`, `hat:10`."""

from __future__ import annotations

import re

from sspi_verify.formats.graphs.networkx_graphs import graph_instance
from sspi_verify.model import limits
from sspi_verify.model.errors import InputError, TooLargeError, suggest
from sspi_verify.model.problems.instances import Instance
from sspi_verify.settings import setting_of
from sspi_verify.settings.kinds.low_density import laminar_matroid
from sspi_verify.settings.kinds.matchings import EDGE_ARRIVAL
from sspi_verify.settings.setting import Setting

NAMED_STRUCTURE = re.compile(r"([A-Za-z-]{2,}):(-?\d{1,9}(?:,-?\d{1,9})?)")
_GENERATORS = {
    "path": "path_graph",
    "cycle": "cycle_graph",
    "complete": "complete_graph",
    "wheel": "wheel_graph",
    "bipartite": "complete_bipartite_graph",
}
_COUNTS = {"bipartite": (2,), "uniform": (2,), "core": (1, 2)}
"""How many numbers a name may have, where that is not just one."""


def named_instance(name: str, numbers: str, setting: Setting | None) -> Instance:
    """Build the instance that a name such as `path:4` stands for. Only a hard shape has values.

    The numbers of a plain graph go to networkx's generator, so `path:4` has four vertices.
    `uniform:2,4` is the uniform matroid of rank 2 on 4 elements.
    """
    import networkx as nx

    from sspi_verify.families.shapes import SHAPE_NAMES  # it brings numpy

    name, sizes = name.lower(), list(map(int, numbers.split(",")))
    if name not in (known := (*_GENERATORS, "uniform", *SHAPE_NAMES)):
        raise InputError(
            f"no such file, and no structure is named '{name}'; {suggest(name, known)}"
        )
    counts, most = _COUNTS.get(name, (1,)), limits.NAMED_VERTICES
    if len(sizes) not in counts or not all(1 <= size <= most for size in sizes):
        how_many = " or ".join(map(str, counts))
        raise InputError(f"'{name}' takes {how_many} number(s) from 1 to {most}")
    if name in SHAPE_NAMES:
        return _hard_instance(name, sizes, setting or EDGE_ARRIVAL)
    if name in _GENERATORS:
        return graph_instance(getattr(nx, _GENERATORS[name])(*sizes), setting or EDGE_ARRIVAL)
    matroid = laminar_matroid(sizes[1], {tuple(range(sizes[1])): sizes[0]})
    if setting not in (None, setting_of(matroid)):
        raise InputError(f"a uniform matroid has the setting {matroid.setting}, not {setting}")
    return Instance(matroid)


def _hard_instance(name: str, sizes: list[int], setting: Setting) -> Instance:
    from sspi_verify.families.blueprints import instance_from
    from sspi_verify.families.shapes import hard_shapes

    if (embedding := setting.embedding) is None:
        raise InputError(f"the setting {setting} has no hard shapes")
    if name not in (shapes := hard_shapes(embedding)):
        raise InputError(f"the setting {setting} has no '{name}'; choose from {', '.join(shapes)}")
    blueprint = shapes[name].blueprint(sizes)
    assert blueprint is not None
    if len(blueprint.ends) > embedding.largest and not embedding.buyers_are_elements:
        raise TooLargeError(
            f"it has {len(blueprint.ends):,} edges, past the limit of {embedding.largest:,} "
            f"in the setting {setting}"
        )
    return instance_from(blueprint, embedding, is_independent=False)
