"""Samplers, which make random runs of a claim's policy on one large instance."""

from __future__ import annotations

import itertools
import random
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from sspi_verify.engines.effort import Allowance
from sspi_verify.engines.grow.confidence import Runs
from sspi_verify.engines.grow.playing import played_runs
from sspi_verify.model.errors import InputError
from sspi_verify.model.online.referee import without_randomness_check
from sspi_verify.model.problems.instances import Distribution, Instance, Single, marginal
from sspi_verify.model.statements.claims import Claim


class Sampler(Protocol):
    """One instance, ready for random runs."""

    @property
    def batch(self) -> int:
        """How many runs to make at a time, between looks at the clock and at Ctrl-C."""

    def runs(self, claim: Claim, count: int, rng: random.Random) -> Runs:
        """Make `count` independent runs of the claim's policy against its adversary."""


@dataclass(frozen=True)
class PlayedSampler:
    """The sampler for any policy and any instance. It plays the policy itself."""

    instance: Instance

    @property
    def batch(self) -> int:
        return max(1, 200 // self.instance.structure.size)

    def runs(self, claim: Claim, count: int, rng: random.Random) -> Runs:
        seed = rng.getrandbits(64)

        def play() -> Runs:
            runs = played_runs(claim, self.instance, random.Random(seed))
            return Runs(*np.array(list(itertools.islice(runs, count)), float).T)

        return without_randomness_check(claim.policy, play)


def runs_within(
    allowance: Allowance, sampler: Sampler, claim: Claim, count: float, rng: random.Random
) -> Runs:
    """Make `count` runs in batches, or fewer if the seconds of `allowance` are up; never none."""
    batches, made = list[Runs](), 0
    while made < count and not (batches and allowance.is_out_of_time()):
        batches.append(sampler.runs(claim, int(min(sampler.batch, count - made)), rng))
        made += batches[-1].size
    return Runs(*map(np.concatenate, zip(*batches, strict=True)))


@dataclass(frozen=True)
class Measurement:
    """Runs on one instance from seeds that no search has used, so that no selection biases them.

    Each run is a step.
    """

    sampler: Sampler

    def find(self, claim: Claim, allowance: Allowance, rng: random.Random) -> Runs:
        """Make runs until `allowance` is used up."""
        return runs_within(allowance, self.sampler, claim, allowance.steps_left, rng)


def in_model(instance: Instance, claim: Claim, is_independent: bool) -> Instance:
    """An instance as the claim's model has it.

    For a secretary policy each element keeps only its largest value. If `is_independent`, an
    element's sample and reward become independent draws.
    """
    marginals = [marginal(law) for law in instance.laws or ()]
    if claim.single:
        return replace(instance, laws=tuple(Single(max(each)) for each in marginals))
    if instance.model == "secretary":
        raise InputError(f"{claim.id} needs a sample and a reward, and each element has one weight")
    if is_independent:
        return replace(instance, laws=tuple(Distribution(tuple(m.items())) for m in marginals))
    return instance
