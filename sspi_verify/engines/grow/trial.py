"""A short trial of a bound on the hard shapes, which looks for a sign that it fails when large."""

from __future__ import annotations

import random
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from sspi_verify.engines.effort import Allowance
from sspi_verify.engines.grow.confidence import RISK, Runs, ratio_at_least
from sspi_verify.engines.grow.samplers import PlayedSampler, in_model, runs_within
from sspi_verify.engines.instance.estimate import largest_optimum
from sspi_verify.families.blueprints import instance_from
from sspi_verify.families.patterns import largest_scale
from sspi_verify.families.shapes import hard_shapes
from sspi_verify.model.problems.instances import Instance
from sspi_verify.model.statements.claims import Bound, Claim, family_excluding
from sspi_verify.model.statements.results import Beyond
from sspi_verify.settings import setting_named

_SIZE = 25
_FIRST_RUNS = 16
_RUNS_TO_COMPARE = 100
_RUNS_TO_REPORT = 400
"""The runs that a shape gets in all once it has failed, for an estimate worth printing."""


class _Entrant(NamedTuple):
    """One hard shape in a trial, with its runs so far."""

    name: str
    instance: Instance
    runs: Runs = Runs()


@dataclass(frozen=True)
class Trial:
    """A race between the hard shapes, in which each run is a step.

    After each round the worse half leaves, and the others get twice as many runs. Each shape's
    confidence bound holds whenever its runs are stopped, and the risk is divided among the shapes.
    So a true bound is flagged with a probability of 1% at most.
    """

    is_independent: bool
    parallel: bool

    def find(self, claim: Claim, allowance: Allowance, rng: random.Random) -> Beyond | None:
        """A shape on which the bound fails with 99% confidence, if one is found in time."""
        assert isinstance(claim, Bound)
        entrants = [
            _Entrant(name, in_model(instance, claim, self.is_independent))
            for name, instance in hard_instances(claim, _SIZE, self.parallel).items()
        ]
        count, risk = _FIRST_RUNS, RISK / max(len(entrants), 1)

        def with_more_runs(entrant: _Entrant) -> _Entrant:
            if allowance.has_used():
                return entrant
            wanted = min(count, allowance.steps_left)
            more = runs_within(allowance, PlayedSampler(entrant.instance), claim, wanted, rng)
            allowance.spend(more.size)
            return entrant._replace(runs=entrant.runs.joined(more))

        def share_of_factor(entrant: _Entrant) -> float:
            return _share_of_factor(entrant.runs, claim, entrant.instance)

        def failure_on(entrant: _Entrant) -> Beyond | None:
            name, instance, runs = entrant
            lower = ratio_at_least(runs, float(largest_optimum(instance)), risk)
            is_failure = Fraction(lower) > claim.factor_on(instance.structure)
            return Beyond(name, instance.structure.size, runs.ratio, lower) if is_failure else None

        while entrants and not allowance.has_used():
            entrants = sorted(map(with_more_runs, entrants), key=share_of_factor, reverse=True)
            for entrant in entrants:
                if failure_on(entrant):
                    count = max(_RUNS_TO_REPORT - entrant.runs.size, 1)
                    return failure_on(with_more_runs(entrant)) or failure_on(entrant)
            entrants, count = entrants[: (len(entrants) + 1) // 2], 2 * count
        return None


def hard_instances(claim: Bound, size: int, parallel: bool) -> dict[str, Instance]:
    """The largest member up to `size` of each hard shape that the claim is about, by its name."""
    if (embedding := setting_named(claim.setting).embedding) is None:
        return {}
    found = dict[str, Instance]()
    for name, shape in hard_shapes(embedding, parallel).items():
        scale = largest_scale(shape.pattern, min(size, embedding.largest), embedding)
        if not (scale and (blueprint := shape.blueprint([scale + shape.offset]))):
            continue
        instance = instance_from(blueprint, embedding, False, claim.single)
        if not family_excluding(claim, instance.structure) and instance not in found.values():
            found[f"{name}:{scale + shape.offset}"] = instance
    return found


def hardest_instance(claim: Bound, size: int, parallel: bool, seed: int) -> Instance | None:
    """The one of `hard_instances` on which a few runs give the largest ratio, to start a search."""

    def share_of_factor(instance: Instance) -> float:
        runs = PlayedSampler(instance).runs(claim, _RUNS_TO_COMPARE, random.Random(seed))
        return _share_of_factor(runs, claim, instance)

    return max(hard_instances(claim, size, parallel).values(), key=share_of_factor, default=None)


def _share_of_factor(runs: Runs, claim: Bound, instance: Instance) -> float:
    return runs.ratio / (float(claim.factor_on(instance.structure)) or 1)
