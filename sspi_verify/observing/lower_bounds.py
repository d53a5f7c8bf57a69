"""Families of instances on which the rules that observe lose about as much as is proved.

`docs/observing.md` derives both formulas. The two values of an edge are equal, so these are also
instances of true distributions.
"""

from __future__ import annotations

import math
from fractions import Fraction

from sspi_verify.model.online.policy import Policy
from sspi_verify.model.online.rules import RuleTable
from sspi_verify.model.statements.limit_families import LimitFamily, Member, member_with_constants
from sspi_verify.observing.rules import KNR_VERTEX_ARRIVAL, THREE_LEVEL, TWO_LEVEL


def _member(setting: str, edges: list[list[str]], light_edges: int = 0) -> Member:
    """An instance whose edges are listed from the largest down."""
    document: dict[str, object] = {"setting": setting, "elements": [{"ends": e} for e in edges]}
    return member_with_constants(document, heavy=len(edges) - light_edges)


def crowded_market(observe: Fraction) -> LimitFamily:
    """The family for greedy on observed buyers: a complete market, and then a leaf at each vertex.

    Member k has k items and k/`observe` buyers, so the observed buyers about use up the items.
    """

    def member(k: int) -> Member:
        buyers = range(math.floor(k / observe))
        core = [[f"b{buyer}", f"i{item}"] for buyer in buyers for item in range(k)]
        leaves = [[f"b{n}", f"j{n}"] for n in buyers] + [[f"c{n}", f"i{n}"] for n in range(k)]
        return _member("vertex-arrival", core + leaves)

    def ratio(k: int) -> Fraction:
        buyers, (heads, whole) = math.floor(k / observe), observe.as_integer_ratio()
        ways, surplus = heads**buyers, 0  # the ways in which so many buyers are observed
        for observed in range(buyers, k, -1):
            surplus += (observed - k) * ways
            ways = ways * observed * (whole - heads) // ((buyers - observed + 1) * heads)
        late_buyers = Fraction(surplus, whole**buyers) / observe
        return (k + buyers) / ((1 - observe) * (k + late_buyers))

    limit = (1 + observe) / (observe * (1 - observe))
    return LimitFamily(
        member,
        ratio,
        "k items and k/p buyers, all joined, with a leaf each",
        limit,
        2,
        has_constants=True,
    )


def double_star(policy: Policy) -> LimitFamily:
    """The family for a rule on graphs: one heavy edge, with k light leaves at each of its ends.

    A vertex is *clear* if none of its leaves is admitted. The limit is for a rule whose states
    never fall.
    """
    rule = policy.traits.rule_table
    assert rule is not None and rule.observe is not None
    admitted = (1 - rule.observe) * rule.at[0, 0].admit
    after_a_leaf = {state: _after_a_leaf(rule, state) for state in rule.states(0)}

    def member(k: int) -> Member:
        leaves = [[end, f"{end}{n}"] for end in "uv" for n in range(k)]
        return _member(policy.setting, [["u", "v"], *leaves], light_edges=len(leaves))

    def ratio(k: int) -> Fraction:
        clear = dict.fromkeys(after_a_leaf, Fraction(1))
        for _ in range(k):
            clear = {
                state: sum((p * clear[to] for to, p in odds.items()), Fraction(0))
                for state, odds in after_a_leaf.items()
            }
        return 1 / (admitted * clear[0] ** 2)

    def clear_for_ever(state: int) -> Fraction:
        odds = after_a_leaf[state]
        onwards = sum((odds[to] * clear_for_ever(to) for to in odds if to != state), Fraction(0))
        return Fraction(1) if odds[state] == 1 else onwards / (1 - odds[state])

    limit = 1 / (admitted * clear_for_ever(0) ** 2)
    return LimitFamily(
        member, ratio, "one heavy edge with k light leaves at each end", limit, has_constants=True
    )


def _after_a_leaf(rule: RuleTable, state: int) -> dict[int, Fraction]:
    """The probability that a leaf at a vertex in `state` is not admitted, by its next state."""
    assert rule.observe is not None
    entry = rule.at[state, 0]
    odds = {state: (1 - rule.observe) * (1 - entry.admit)}
    for probability, to, _ in entry.sample:
        odds[to] = odds.get(to, 0) + rule.observe * probability
    return odds


def _observed_share(policy: Policy) -> Fraction:
    rule = policy.traits.rule_table
    assert rule is not None and rule.observe is not None
    return rule.observe


OBSERVING_FAMILIES = {
    "kaplan-naori-raz/vertex-arrival": crowded_market(_observed_share(KNR_VERTEX_ARRIVAL)),
    "two-level": double_star(TWO_LEVEL),
    "three-level": double_star(THREE_LEVEL),
}
