"""Compiled random runs of a greedy-ordered rule, on a graph or a market of thousands of edges."""

from __future__ import annotations

import itertools
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sspi_verify.engines.compiled import compiled
from sspi_verify.engines.grow.bad_orders import bad_order, served
from sspi_verify.engines.grow.simulation import (
    BAD_ORDER,
    RANDOM_ORDER,
    Simulated,
    draw_values,
    greedy_optimum,
)
from sspi_verify.engines.orders.zero_one import Array
from sspi_verify.model.online.rule_steps import Role, RuleSteps, ValueKind
from sspi_verify.model.online.rules import RuleTable

_SAMPLE = int(ValueKind.SAMPLE)
_ABOVE, _BELOW = int(ValueKind.REWARD_ABOVE_SAMPLE), int(ValueKind.REWARD_BELOW_SAMPLE)
_BOTH_VALUES, _OBSERVED, _UNOBSERVED = (
    int(Role.BOTH_VALUES),
    int(Role.OBSERVED),
    int(Role.UNOBSERVED),
)


class RuleArrays(NamedTuple):
    """A greedy-ordered rule, as the arrays that `simulate_rule` reads."""

    tops: Array
    """The cumulative probabilities of the rule's steps, by `Role`, `ValueKind` and two states."""
    steps: Array
    """The three fields of each `Step` of the rule. It is indexed like `tops`."""
    observe: float
    """The probability that an arrival is observed; negative if the rule does not observe."""


@lru_cache(maxsize=4)
def rule_arrays(rule: RuleTable) -> RuleArrays:
    """Write out the steps of a rule as arrays."""
    rule_steps = RuleSteps(rule)
    distributions = {
        (role, kind, u, v): rule_steps.distribution(u, v, kind, role)
        for role, kind, (u, v) in itertools.product(rule_steps.roles, ValueKind, rule.at)
    }
    states, widest = len(rule.labels), max(map(len, distributions.values()))
    tops = np.ones((len(Role), len(ValueKind), states, states, widest))
    steps = np.zeros((*tops.shape, 3), np.int64)
    for place, odds in distributions.items():
        tops[place][: len(odds)] = list(itertools.accumulate(odds.values()))
        steps[place][: len(odds)] = list(odds)
    return RuleArrays(tops, steps, -1.0 if rule.observe is None else float(rule.observe))


@compiled
def _roles(instance: Simulated, observe: float) -> Array:
    """Draw the `Role` of each edge. All edges of one buyer have the same."""
    size, vertices = len(instance.ends), len(instance.budgets)
    if observe < 0:
        return np.full(size, _BOTH_VALUES)
    is_observed = np.random.random(vertices if instance.has_buyers else size) < observe
    roles = np.where(is_observed, _OBSERVED, _UNOBSERVED)
    return roles[instance.ends[:, 0]] if instance.has_buyers else roles


@compiled
def _admitted(instance: Simulated, rule: RuleArrays, downwards: Array) -> Array:
    """Run the rule's scan down the drawn values, and return the edges that it admits."""
    size, vertices = len(instance.ends), len(instance.budgets)
    states, has_asked = np.zeros(vertices, np.int64), np.zeros(vertices, np.bool_)
    has_sample, admitted = np.zeros(size, np.bool_), np.zeros(size, np.bool_)
    roles = _roles(instance, rule.observe)
    for value in downwards:
        edge = value >> 1
        u, v = instance.ends[edge, 0], instance.ends[edge, 1]
        kind = _SAMPLE if not value & 1 else _BELOW if has_sample[edge] else _ABOVE
        role, a, b, step = roles[edge], states[u], states[v], 0
        point = np.random.random() if rule.tops[role, kind, a, b, 0] < 1 else 0.0
        while point >= rule.tops[role, kind, a, b, step]:
            step += 1
        states[u] = rule.steps[role, kind, a, b, step, 0]
        states[v] = rule.steps[role, kind, a, b, step, 1]
        if kind == _SAMPLE:
            has_sample[edge] = True
        if rule.steps[role, kind, a, b, step, 2] and not has_asked[u]:
            admitted[edge], has_asked[u] = True, instance.has_buyers
    return np.flatnonzero(admitted)


@compiled
def simulate_rule(instance: Simulated, rule: RuleArrays, runs: int, seed: int) -> Array:
    """Make so many random `runs`, and return a row with OPT in each, and a row with ALG."""
    np.random.seed(seed)
    size, vertices = len(instance.ends), len(instance.budgets)
    samples, rewards = np.zeros(size, np.int64), np.zeros(size, np.int64)
    downwards, found = np.zeros(2 * size, np.int64), np.zeros((2, runs))
    for run in range(runs):
        draw_values(instance, samples, rewards, downwards)
        order = _admitted(instance, rule, downwards)
        if instance.adversary == BAD_ORDER:
            is_heavy = (rewards >= instance.unit).astype(np.int64)
            order = bad_order(instance.ends, order, is_heavy, vertices)
        elif instance.adversary == RANDOM_ORDER:
            np.random.shuffle(order)
        else:
            order = order[np.argsort(instance.turns[order])]
        found[0, run] = greedy_optimum(instance, rewards, np.zeros(vertices, np.int64))
        found[1, run] = rewards[served(instance.ends, order, vertices)].sum()
    return found
