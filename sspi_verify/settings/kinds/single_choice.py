"""The setting single-choice, in which at most one element may be picked."""

from __future__ import annotations

from sspi_verify.families.embeddings import Embedding
from sspi_verify.families.mutations import Mutations
from sspi_verify.model.problems.family import Family
from sspi_verify.model.problems.structures import SingleChoice, numbered
from sspi_verify.settings.json_forms import JsonForm, StructureJson
from sspi_verify.settings.registry import register
from sspi_verify.settings.setting import Setting

_NAME = "single-choice"


def _of_size(size: int) -> SingleChoice:
    return SingleChoice(_NAME, numbered(size))


register(
    Setting(
        name=_NAME,
        family=Family("sets", lambda size, _: [_of_size(size)], largest=8),
        json=JsonForm(
            read=lambda file: SingleChoice(_NAME, file.names()),
            write=lambda structure: StructureJson(default_names=numbered(structure.size)),
        ),
        default_policy="largest-sample",
        mutations=Mutations(
            draw=lambda size, _: _of_size(size),
            change=lambda structure, _, __: structure,
            restrict=lambda _, kept: _of_size(len(kept)),
        ),
        embedding=Embedding(lambda edges: _of_size(len(edges))),
        has_one_numbering=True,
    )
)
