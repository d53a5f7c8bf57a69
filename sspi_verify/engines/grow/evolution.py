"""An evolutionary search for the pattern on which a policy has the worst competitive ratio."""

from __future__ import annotations

import math
import random
import time
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sspi_verify.engines.effort import Allowance, Effort
from sspi_verify.engines.grow.compiled_sampler import compiled_sampler, has_simulation
from sspi_verify.engines.grow.confidence import Runs
from sspi_verify.engines.grow.mutating import first_patterns, mutated
from sspi_verify.engines.grow.samplers import PlayedSampler, Sampler, runs_within
from sspi_verify.families.blueprints import Blueprint, instance_from
from sspi_verify.families.embeddings import Embedding
from sspi_verify.families.patterns import Pattern, blueprint_at, largest_scale
from sspi_verify.model import limits
from sspi_verify.model.problems.family import Family
from sspi_verify.model.problems.instances import Instance
from sspi_verify.model.statements.claims import Bound, Claim
from sspi_verify.settings import setting_named


class Pace(NamedTuple):
    """How a search shares out its work. That depends on how fast the policy can be run."""

    default_size: int
    eras: tuple[tuple[int, float], ...]
    """For each era: a divisor of the full size, and the share of the effort at which it ends."""
    smallest_era: int
    survivors: int
    first_runs: int
    most_runs: int
    """The runs that a pattern gets at first, and at most."""
    noise: float
    """The relative error at which a pattern gets no more runs in the last era."""
    measuring_share: float
    """The share of the time that goes to the final measurement."""
    runs_per_step: int
    fewest_runs: int
    """The final measurement's runs for each step of the search, and at least."""


_COMPILED = Pace(
    default_size=4000,
    eras=((16, 0.4), (4, 0.7), (1, 1)),
    smallest_era=100,
    survivors=8,
    first_runs=40,
    most_runs=10_000,
    noise=0.003,
    measuring_share=0.2,
    runs_per_step=10,
    fewest_runs=10_000,
)
_PLAYED = Pace(
    default_size=100,
    eras=((4, 0.5), (2, 0.75), (1, 1)),
    smallest_era=25,
    survivors=4,
    first_runs=16,
    most_runs=512,
    noise=0.01,
    measuring_share=0.45,
    runs_per_step=20,
    fewest_runs=400,
)


def pace_of(claim: Claim) -> Pace:
    """The pace for a claim: that of compiled runs, or that of playing the policy itself."""
    return _COMPILED if has_simulation(claim) else _PLAYED


def embedding_of(claim: Claim) -> Embedding:
    """The embedding of a claim's setting, which must have one."""
    embedding = setting_named(claim.setting).embedding
    assert embedding is not None
    return embedding


class Evolved(NamedTuple):
    """A pattern at one size, and what its runs so far promise."""

    score: float
    """The estimated ratio less two standard errors, as a share of a factor that is a formula."""
    promise: float
    """A guess at the lower bound that the final measurement would give, on the same scale."""
    pattern: Pattern
    blueprint: Blueprint


class _Era(NamedTuple):
    """A stage of an evolution, in which all patterns are tried at one size."""

    size: int
    steps_per_pattern: int
    """A larger instance takes longer to try, so it counts as more steps."""
    end: float
    """The share of the effort that is used when the era ends."""
    noise: float


@dataclass(frozen=True)
class Evolution:
    """The search. Patterns are mutated at a small size first, and the best go on up to `size`."""

    size: int
    is_independent: bool
    measuring: Effort
    """The runs, or else the seconds of all workers together, of the final measurement."""
    parallel: bool = False

    def instance(self, claim: Claim, blueprint: Blueprint) -> Instance:
        """The instance of a blueprint in the claim's setting and model."""
        return instance_from(blueprint, embedding_of(claim), self.is_independent, claim.single)

    def sampler(self, claim: Claim, blueprint: Blueprint) -> Sampler:
        """The fastest sampler of the claim's policy on a blueprint."""
        if has_simulation(claim):
            return compiled_sampler(claim, blueprint, self.is_independent)
        return PlayedSampler(self.instance(claim, blueprint))

    def find(self, claim: Claim, allowance: Allowance, rng: random.Random) -> Evolved | None:
        """Evolve patterns until `allowance` is used up, and return the one that promises most.

        That is a survivor of some era: a slow policy is measured more closely at a smaller size.
        The result is None if no pattern has an instance that is small enough.
        """
        assert isinstance(claim, Bound)
        pace, observe = pace_of(claim), rule.observe if (rule := claim.observing_rule) else None
        seeds = first_patterns(embedding_of(claim), self.is_independent, self.parallel, observe)
        elders = list[Pattern]()
        sizes = [max(self.size // d, min(self.size, pace.smallest_era)) for d, _ in pace.eras]
        found = list[Evolved]()
        for size, (_, end) in zip(sizes, pace.eras, strict=True):
            if found and allowance.is_out_of_time():
                break
            era = _Era(size, size // sizes[0], end, pace.noise * (1 if end == 1 else 2))
            population = _Population(self, claim, era, allowance, rng)
            # A seed gets another try in each era, as some are bad only when they are large.
            population.consider_all(elders + seeds, until=end if found else 1)
            population.evolve(elders or seeds)
            elders = [each.pattern for each in population.ranked]
            found += population.ranked
        return max(found, key=lambda each: each.promise, default=None)


@dataclass
class _Population:
    """The best patterns of one era, the best first."""

    search: Evolution
    claim: Bound
    era: _Era
    allowance: Allowance
    rng: random.Random
    ranked: list[Evolved] = field(default_factory=list)
    seen: set[Hashable] = field(default_factory=set)

    def consider_all(self, patterns: Sequence[Pattern], until: float) -> None:
        """Try some patterns in turn, `until` that share of the effort is used, and one is kept."""
        for pattern in patterns:
            if not (self.ranked and self.allowance.has_used(until)):
                self._consider(pattern)

    def evolve(self, fallback: Sequence[Pattern]) -> None:
        """Mutate the best patterns until the era ends. While there are none, take `fallback`."""
        rng, embedding = self.rng, embedding_of(self.claim)
        while not self.allowance.has_used(self.era.end):
            pattern = rng.choice(self.ranked).pattern if self.ranked else rng.choice(fallback)
            for _ in range(rng.choice((1, 1, 2, 3, 5))):
                pattern = mutated(pattern, embedding, self.search.is_independent, rng)
            self._consider(pattern)

    def _consider(self, pattern: Pattern) -> None:
        """Score a pattern if it gives a new instance, and keep it if it is among the best."""
        self.allowance.spend(self.era.steps_per_pattern)
        if (blueprint := self._new_blueprint(pattern)) is None:
            return
        claim, pace, factor = self.claim, pace_of(self.claim), 1.0
        if claim.constant_factor is None:
            factor = float(claim.factor_on(self.search.instance(claim, blueprint).structure)) or 1
        bar = factor * self.ranked[-1].score if len(self.ranked) == pace.survivors else 0
        sampler, runs, started = self.search.sampler(claim, blueprint), Runs(), time.perf_counter()
        # Double the runs for as long as the pattern may still be among the survivors.
        while not runs.size or runs.ratio * (1 + runs.noise) > bar:
            more = runs.size or pace.first_runs
            runs = runs.joined(runs_within(self.allowance, sampler, claim, more, self.rng))
            is_settled = runs.noise < self.era.noise and runs.size > pace.first_runs
            if runs.size >= pace.most_runs or is_settled or self.allowance.is_out_of_time():
                break
        speed = runs.size / (time.perf_counter() - started)
        affordable = self.search.measuring.steps or self.search.measuring.seconds * speed
        score = runs.ratio / (1 + 2 * runs.noise)
        # About what `ratio_at_least` takes off: for the runs' spread, and for an unseen outcome.
        loss = 3.5 * runs.noise * math.sqrt(runs.size / affordable) + 7 * score / affordable
        self.ranked.append(Evolved(score / factor, score / (1 + loss) / factor, pattern, blueprint))
        self.ranked = sorted(self.ranked, key=lambda each: -each.score)[: pace.survivors]

    def _new_blueprint(self, pattern: Pattern) -> Blueprint | None:
        """The pattern at this era's size, unless that was tried before or is of no use."""
        claim = self.claim
        scale = largest_scale(pattern, self.era.size, embedding_of(claim))
        if not (scale and (blueprint := blueprint_at(pattern, scale))):
            return None
        ends, values, _, chances, budgets = blueprint
        key = hash(b"".join(array.tobytes() for array in (ends, values, chances, budgets)))
        if key in self.seen:
            return None
        self.seen.add(key)
        if self.search.size <= limits.EXACT_ELEMENTS and claim.policy.traits.scan:
            ties = Counter(value for pair in values.tolist() for value in {*pair})
            if max(ties.values()) > limits.TIED_ELEMENTS:
                return None  # it could not be evaluated exactly
        if isinstance(claim.family, Family):
            structure = self.search.instance(claim, blueprint).structure
            return blueprint.lightest_first() if claim.family.admits(structure) else None
        return blueprint.lightest_first()
