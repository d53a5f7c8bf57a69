"""Whatever names an instance or a structure: which reader it needs."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeAlias

from ..model.errors import InputError
from ..model.instance import Instance
from ..model.structures import Structure, setting_named
from . import graphs, strict_json, tables
from .instances import instance_of
from .text import read_text

Source: TypeAlias = "Instance | Structure | Mapping[str, Any] | str | os.PathLike[str]"


@contextmanager
def about(source: object) -> Iterator[None]:
    """Put the file's name before any complaint."""
    try:
        yield
    except InputError as error:
        if not isinstance(source, str | os.PathLike):
            raise
        raise type(error)(f"{'standard input' if source == '-' else source}: {error}") from None


def names_a_source(word: str) -> bool:
    return word == "-" or os.path.exists(word) or graphs.NAME.fullmatch(word) is not None


def read_all(source: Source, setting: str | None, valued: bool) -> list[Instance]:
    """The instances in `source`: one, unless it is a stream of graphs."""
    setting = None if setting is None else setting_named(setting)
    if isinstance(source, Instance | Structure):
        return [source if isinstance(source, Instance) else Instance(source)]
    if hasattr(source, "is_multigraph"):
        return [graphs.from_networkx(source, setting or "edge-arrival")]
    if isinstance(source, Mapping):
        return [instance_of(source, setting, valued)]
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected an instance, a graph or a file name, got {source!r:.60}")
    name = os.fspath(source)
    with about(name):
        if not os.path.exists(name) and (match := graphs.NAME.fullmatch(name)):
            return [graphs.named_instance(match[1], match[2], setting)]
        return _parsed(read_text(name), os.path.splitext(name)[1].lower(), setting, valued)


def _parsed(text: str, suffix: str, setting: str | None, valued: bool) -> list[Instance]:
    of_graph = setting or "edge-arrival"
    if suffix not in (".g6", ".s6"):
        if suffix == ".json" or text.lstrip().startswith(("{", "[")):
            return [instance_of(strict_json.parse(text), setting, valued)]
        if suffix in (".csv", ".tsv") or tables.header_of(text):
            return [tables.table_instance(text, of_graph, valued)]
        if not graphs.is_six(text) and not text.startswith(">A "):
            return [graphs.edge_list_instance(text, of_graph)]
    found = list(graphs.six_instances(text, of_graph))
    if not found:
        raise InputError("no graph here has an edge")
    return found


def read_instance(source: Source, setting: str | None = None) -> Instance:
    """An instance from a file, a name such as "complete:4", a JSON document or a networkx graph.

    `setting` is for sources that do not state one, and is edge-arrival by default.

    >>> read_instance({"setting": "single-choice", "elements": [{"values": [1, 2]}]}).model
    'pointwise'
    """
    first, *others = read_all(source, setting, valued=True)
    if others:
        raise InputError(f"{source}: {len(others) + 1} graphs, where one instance is needed")
    return first
