"""The paper's Table 1: each problem, its claim, and the best competitive ratio known before."""

from typing import NamedTuple


class TableRow(NamedTuple):
    """One row of Table 1: a problem, the id of its claim, and the previous best ratio."""

    problem: str
    claim: str
    previous: str


TABLE_1 = (
    TableRow("General matching, edge arrivals", "theorem-2.1", "512"),
    TableRow("Budget-additive auction", "theorem-4.1", "none"),
    TableRow("Bipartite matching, edge arrivals", "theorem-2.1/bipartite", "256"),
    TableRow("Bipartite matching, vertex arrivals", "theorem-3.1", "13.5"),
    TableRow("Transversal matroid", "theorem-3.3", "16"),
    TableRow("Graphic matroid", "theorem-5.1/graphic", "8"),
    TableRow("Co-graphic matroid", "theorem-5.1/cographic", "12"),
    TableRow("Low-density matroid", "theorem-5.1/low-density", "4γ"),
    TableRow("Column k-sparse matroid", "theorem-5.1/column-sparse", "4k"),
)
TRUTHFUL_ROW = TableRow("Bipartite matching, truthful mechanism", "theorem-3.2", "")
"""A row for Theorem 3.2, which Table 1 leaves out."""
