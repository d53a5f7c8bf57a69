"""Instances which show that the factors 4, 2γ and 2k of Table 1's partitions are tight.

`docs/claims.md` proves each formula. The two values of an element are equal, so these are also
instances of true distributions.
"""

from __future__ import annotations

from fractions import Fraction

from sspi_verify.model.statements.limit_families import LimitFamily, member_with_constants


def _star(k: int) -> dict[str, object]:
    """A star of k edges, whose hub is first in the order of the vertices."""
    return {"setting": "graphic", "elements": [{"ends": ["hub", f"v{n}"]} for n in range(k)]}


def _full_matrix(k: int) -> dict[str, object]:
    """An invertible k by k matrix with no zero."""
    columns = ([1 + (row == column) for row in range(k)] for column in range(k))
    return {"setting": "column-sparse", "elements": [{"column": column} for column in columns]}


def _density(k: int) -> Fraction:
    """The k-th of the densities 1, 3/2, 2, 5/2 and so on, at which the formula is checked."""
    return Fraction(k + 1, 2)


def _uniform_matroid(density: Fraction) -> dict[str, object]:
    """The matroid in which any q of p elements are independent, where p/q is the `density`."""
    names = [f"e{n}" for n in range(density.numerator)]
    return {
        "setting": "low-density",
        "elements": [{"name": name} for name in names],
        "capacities": [{"elements": names, "capacity": density.denominator}],
    }


TIGHT_PARTITIONS = {
    "theorem-5.1/graphic": LimitFamily(
        lambda k: member_with_constants(_star(k), heavy=k),
        lambda k: Fraction(4 * k, k + 1),
        "stars of k edges, which give 4k/(k+1)",
        Fraction(4),
        checked_up_to=5,
        has_constants=True,
    ),
    "theorem-5.1/low-density": LimitFamily(
        lambda k: member_with_constants(_uniform_matroid(_density(k)), heavy=1),
        lambda k: 2 * _density(k),
        "uniform matroids with one heavy element, for every γ",
        Fraction(1),
        checked_up_to=5,
        has_constants=True,
    ),
    "theorem-5.1/column-sparse": LimitFamily(
        lambda k: member_with_constants(_full_matrix(k), heavy=k),
        lambda k: Fraction(2 * k),
        "invertible matrices with no zero, for every k",
        Fraction(1),
        checked_up_to=4,
        has_constants=True,
    ),
}
