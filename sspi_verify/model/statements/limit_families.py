"""Sequences of instances whose ratios have a formula, and so give a lower bound in the limit."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple


class Member(NamedTuple):
    """One instance of a `LimitFamily`: its structure as JSON, and the ranking of its values."""

    document: dict[str, object]
    decreasing: list[int]
    """The ranking of the values, from the largest down, by element. Each element occurs twice."""
    light: int = 0
    """How many values at the end of the ranking are close to 0. The others are close to 1."""


class LimitFamily(NamedTuple):
    """A sequence of instances, with a formula for E[OPT]/E[ALG] that is proved by hand.

    The ratio on `member(k)` tends to `ratio(k)` as its values tend to 0 and 1. `written` describes
    the sequence, and `limit` is the formula's limit as k grows. If the claimed factor is itself a
    formula, such as 2γ, `limit` is the share of it that the members reach.
    """

    member: Callable[[int], Member]
    ratio: Callable[[int], Fraction]
    written: str
    limit: Fraction
    checked_up_to: int = 3
    """The last k whose member is small enough to be evaluated, as a check of the formula."""
    has_constants: bool = False
    """Whether each element's two values are equal, so that the limit holds for distributions."""


def member_with_constants(document: dict[str, object], heavy: int) -> Member:
    """The member whose elements are listed from the largest down, and the first few are `heavy`."""
    elements = document["elements"]
    assert isinstance(elements, list)
    return Member(document, sorted([*range(len(elements))] * 2), light=2 * (len(elements) - heavy))
