"""The setting column-sparse: the feasible sets are a matrix's linearly independent columns."""

from __future__ import annotations

from sspi_verify.families.embeddings import Embedding, NumberedEdges
from sspi_verify.families.mutations import matrix_mutations
from sspi_verify.families.systems import FAMILY_ROWS, matrices
from sspi_verify.model import limits
from sspi_verify.model.guards.json_fields import compact, json_list
from sspi_verify.model.problems.family import Family
from sspi_verify.model.problems.matroids import Matrix
from sspi_verify.model.problems.structures import numbered
from sspi_verify.model.values.numbers import exact
from sspi_verify.settings.json_forms import InstanceJson, JsonForm, StructureJson
from sspi_verify.settings.registry import register
from sspi_verify.settings.setting import Setting

_NAME = "column-sparse"


def _read(file: InstanceJson) -> Matrix:
    written, names = file.column("column"), file.names()
    height = len(json_list(*written[0]))
    columns = (
        tuple(exact(entry, at, signed=True) for entry in json_list(column, at, height))
        for column, at in written
    )
    return Matrix(_NAME, names, tuple(columns))


def _write(matrix: Matrix) -> StructureJson:
    columns = [list(map(compact, column)) for column in matrix.columns]
    return StructureJson(column=columns, default_names=numbered(matrix.size))


def _incidence_matrix(edges: NumberedEdges) -> Matrix:
    """The 2-sparse matrix whose independent columns are the forests of a graph."""
    rows = range(1 + max(map(max, edges)))
    columns = tuple(tuple((row == u) - (row == v) for row in rows) for u, v in edges)
    return Matrix(_NAME, numbered(len(edges)), columns)


register(
    Setting(
        name=_NAME,
        family=Family(
            f"matrices (at most {FAMILY_ROWS} rows; entries 0, 1 and -1)",
            lambda size, _: matrices(_NAME, size),
            largest=6,
            unit="columns",
            left_out="up to the signs of rows and columns",
        ),
        json=JsonForm(_read, _write, element_key="column"),
        default_policy="column-sparse-partition",
        reads_matrices=True,
        mutations=matrix_mutations(_NAME),
        embedding=Embedding(_incidence_matrix, largest=limits.INCIDENCE_COLUMNS),
    )
)
