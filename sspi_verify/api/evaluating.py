"""One policy on one instance."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ..claims import CATALOGUE
from ..engines.estimate import interval, sampled
from ..engines.expectation import Exact
from ..engines.layout import Layout
from ..engines.measures import names_of
from ..formats.reading import Source, about, read_instance
from ..model.amounts import Number, ratio_of
from ..model.claim import Claim, Family
from ..model.errors import InputError, TooLargeError, suggest
from ..model.instance import Instance
from ..model.policy import Policy
from ..model.results import Evaluation
from ..model.witness import to_sympy
from ..optimum.certify import lp_optimum
from ..optimum.exact import exact_optimum
from ..policies.secretary import secretary_from
from .lookup import PolicySource, Supplied, paper_policy, supplied

ADVERSARIES = ("almighty", "fixed", "random", "given")
OPTIMA = {"exact": exact_optimum, "lp": lp_optimum}
MOST_SAMPLES = 1_000_000
_RUNS_FOR_CLAIMS = {None: 2000, True: 100_000, False: 0}


def _policy_for(instance: Instance, user: Supplied | None) -> Policy:
    setting = instance.structure.setting
    if user is None and setting == "custom":
        raise InputError("the paper has no policy for a custom structure; give yours with --policy")
    policy = user.policy if user else paper_policy(setting)
    policy.require(instance.structure)
    if instance.model == "secretary":
        return policy if policy.observe else secretary_from(policy)
    if policy.observe:
        raise InputError(f"'{policy.name}' is a secretary policy: give each element one 'weight'")
    return policy


def _claims_on(instance: Instance, policy: Policy, user: Supplied | None) -> list[Claim]:
    """The claims about this policy that one instance can bear on."""
    papers = [] if policy._watched else [c for c in CATALOGUE.values() if isinstance(c, Claim)]
    own = [claim for claim in (user.claims if user else ()) if claim.policy is policy]
    structure = instance.structure
    return [
        claim
        for claim in (*(c for c in papers if c.policy.name == policy.name), *own)
        if Layout.of(claim, structure) == Layout(structure, claim.single)
        and (not isinstance(claim.family, Family) or claim.family.admits(structure))
    ]


def _facts(instance: Instance, policy: Policy, numbers: Sequence[Number]) -> dict[str, Any]:
    names = names_of(policy, instance.structure)
    facts = dict(zip(names, map(to_sympy, numbers), strict=False))
    if "revenue" in facts:
        utilities = map(to_sympy, numbers[len(names) :])
        facts["utilities"] = dict(zip(instance.structure.arrival_names, utilities, strict=True))
    ratio = ratio_of(numbers[1], numbers[0])
    facts["ratio"] = None if ratio is None else to_sympy(ratio)
    return facts | {"policy": policy.name, "model": instance.model}


def evaluate(
    instance: Source,
    *,
    policy: PolicySource | None = None,
    setting: str | None = None,
    adversary: str = "almighty",
    optimum: str = "exact",
    samples: int | None = None,
    seed: int = 0,
    explain: bool = False,
    claims: bool | None = None,
) -> Evaluation:
    """The exact expectations of a policy, by default the paper's, on one instance.

    With `samples` they are estimates from that many seeded runs. `explain` lists each outcome.
    `claims` says whether to give both sides of each claim; by default, if that is quick.

    >>> evaluate({"setting": "single-choice", "elements": [{"values": [1, 3]}]}).ratio
    4/3
    """
    options = (policy, setting, adversary, optimum, samples, seed, explain, claims)
    return evaluated(instance, *options)[1]


def evaluated(
    instance: Source,
    policy: PolicySource | None,
    setting: str | None,
    adversary: str,
    optimum: str,
    samples: int | None,
    seed: int,
    explain: bool,
    claims: bool | None,
) -> tuple[Instance, Evaluation]:
    """`evaluate`, with the instance that it read."""
    for name, word, known in (("adversary", adversary, ADVERSARIES), ("optimum", optimum, OPTIMA)):
        if word not in known:
            raise InputError(f"unknown {name} '{word}'; {suggest(word, known)}")
    user = None if policy is None else supplied(policy)
    given = read_instance(instance, setting or (user.policy.setting if user else None))
    with about(instance):
        given.effective_laws()
        chosen = _policy_for(given, user)
    if samples is not None:
        if explain or claims:
            raise InputError("outcomes and claims are exact, so they cannot come with --samples")
        if not 2 <= samples <= MOST_SAMPLES:
            raise InputError(f"samples: expected a number from 2 to {MOST_SAMPLES:,}")
        rows = sampled(given, chosen, adversary, OPTIMA[optimum], samples, seed)
        return given, _estimated(given, chosen, adversary, rows)
    exact = Exact(given, chosen, adversary, OPTIMA[optimum])
    if explain:
        exact.require_explainable()
    result = Evaluation(adversary=adversary, **_facts(given, chosen, exact.numbers()))
    if adversary == "fixed":
        result = replace(result, order=tuple(given.structure.arrival_names[a] for a in exact.order))
    if explain:
        result = replace(result, outcomes=exact.outcomes())
    return given, _with_claims(result, exact, _claims_on(given, chosen, user), claims)


def _with_claims(
    result: Evaluation, exact: Exact, claims: list[Claim], wanted: bool | None
) -> Evaluation:
    most = _RUNS_FOR_CLAIMS[wanted]
    if not claims or not most:
        return result
    if exact.claims_fit(most):
        return replace(result, claims=exact.sides(claims))
    if wanted:
        raise TooLargeError(f"the claims need more than {most:,} runs, the limit; use --no-claims")
    return replace(result, note="each claim's sides are left out at this size; --claims adds them")


def _estimated(
    instance: Instance, policy: Policy, adversary: str, rows: list[list[Number]]
) -> Evaluation:
    columns = list(zip(*rows, strict=True))
    means = [Fraction(sum(column), len(rows)) for column in columns]
    named = zip(names_of(policy, instance.structure), means, columns, strict=False)
    intervals = {name: interval(mean, [x - mean for x in column]) for name, mean, column in named}
    if means[0]:  # the delta method
        ratio = means[1] / means[0]
        intervals["ratio"] = interval(ratio, [(row[1] - ratio * row[0]) / means[0] for row in rows])
    return Evaluation(
        adversary=adversary,
        samples=len(rows),
        intervals={
            name: (to_sympy(low), to_sympy(high)) for name, (low, high) in intervals.items()
        },
        **_facts(instance, policy, means),
    )
