"""The fast sampler, for the policies that have a compiled simulation."""

from __future__ import annotations

import random
from dataclasses import dataclass

import numpy as np

from sspi_verify.engines.grow.confidence import Runs
from sspi_verify.engines.grow.markets import simulate_market
from sspi_verify.engines.grow.rules import rule_arrays, simulate_rule
from sspi_verify.engines.grow.simulation import BAD_ORDER, LISTED_ORDER, RANDOM_ORDER, Simulated
from sspi_verify.families.blueprints import Blueprint
from sspi_verify.model.online.adversaries import Adversary, Almighty, RandomOrder
from sspi_verify.model.statements.claims import Claim
from sspi_verify.settings import setting_named

_VALUES_AT_ONCE = 10**6


def has_simulation(claim: Claim) -> bool:
    """Whether the claim's policy has a compiled simulation, on graphs or markets."""
    traits = claim.policy.traits
    is_rule = traits.rule_table and setting_named(claim.setting).rule_shape
    return bool(is_rule or traits.market_form)


@dataclass(frozen=True)
class CompiledSampler:
    """A blueprint, on which a greedy-ordered rule, the mechanism or the auction is simulated."""

    instance: Simulated

    @property
    def batch(self) -> int:
        return max(1, _VALUES_AT_ONCE // len(self.instance.ends))

    def runs(self, claim: Claim, count: int, rng: random.Random) -> Runs:
        traits, seed = claim.policy.traits, rng.getrandbits(32)
        if traits.rule_table:
            return Runs(*simulate_rule(self.instance, rule_arrays(traits.rule_table), count, seed))
        return Runs(*simulate_market(self.instance, traits.market_form == "auction", count, seed))


def compiled_sampler(claim: Claim, blueprint: Blueprint, is_independent: bool) -> CompiledSampler:
    """Prepare a blueprint for compiled runs against the claim's adversary."""
    ends, values, unit, chances, budgets = blueprint
    edges, which = np.indices(values.shape)
    rows = np.stack([values, edges, which], axis=2)[(which == 0) | (values != values[:, :1])]
    degrees, turns = np.bincount(ends.ravel()), np.arange(len(ends))
    if has_buyers := setting_named(claim.setting).has_buyers:  # a buyer comes with her first edge
        arrival = np.full(len(degrees), len(ends))
        np.minimum.at(arrival, ends[:, 0], turns)
        turns = arrival[ends[:, 0]]
    # The worst fixed order is at least as bad as the listed one.
    orders: dict[type[Adversary], int] = {Almighty: BAD_ORDER, RandomOrder: RANDOM_ORDER}
    return CompiledSampler(
        Simulated(
            ends,
            values,
            unit,
            chances / 100 if is_independent else np.full(len(ends), -1.0),
            rows[np.argsort(-rows[:, 0], kind="stable")],
            np.argsort(degrees[ends].min(axis=1), kind="stable"),
            turns,
            budgets,
            has_buyers,
            orders.get(type(claim.adversary), LISTED_ORDER),
        )
    )
