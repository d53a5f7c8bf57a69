"""The claims of Section 6: the reductions between secretary and prophet policies."""

from __future__ import annotations

import itertools

from sspi_verify.model.online.policy import Policy
from sspi_verify.model.online.run import Run
from sspi_verify.model.problems.structures import Structure
from sspi_verify.model.statements.citations import Citation, added_to, stated, step_of
from sspi_verify.model.statements.claims import AllOf, Bound, Statement, is_stated_result
from sspi_verify.model.statements.quantities import ALG, OPT, Quantity
from sspi_verify.model.values.value import Value
from sspi_verify.paper.section2.claims import SECTION_2
from sspi_verify.paper.section3.claims import SECTION_3
from sspi_verify.paper.section4.claims import SECTION_4
from sspi_verify.paper.section5.claims import SECTION_5
from sspi_verify.paper.section6.algorithms import (
    GRAPHIC_SECRETARY,
    PREVIOUS_GRAPHIC,
    PREVIOUS_SINGLE_CHOICE,
    SINGLE_CHOICE_SECRETARY,
    prophet_from,
    secretary_from,
)

_POLICY_BOUNDS = {
    claim.setting: claim
    for claim in (*SECTION_2, *SECTION_3, *SECTION_4, *SECTION_5)
    if isinstance(claim, Bound)
    and claim.is_competitive_ratio
    and is_stated_result(claim)
    and not claim.family
}
"""By setting, the claim with the competitive ratio that the paper states for its policy."""


def _paired_with_zeros(run: Run[Structure]) -> tuple[list[Value], list[Value]]:
    """The samples and the rewards that Theorem 6.2's proof gives to the prophet policy.

    An observed element has its weight as its sample, and the reward 0. Any other element has the
    sample 0, and its weight as its reward.
    """
    zero, seen = run.coins().zero, run.observed
    samples = [w if e in seen else zero(e) for e, w in enumerate(run.rewards)]
    return samples, [zero(e) if e in seen else w for e, w in enumerate(run.rewards)]


def _theorem_6_2(setting: str, size: int, cites: Citation) -> tuple[Bound, ...]:
    """The claims of Theorem 6.2 for the paper's policy in `setting`: the theorem, then 3 steps."""
    prophet, alpha = _POLICY_BOUNDS[setting].policy, _POLICY_BOUNDS[setting].factor_on(None)
    secretary, name = secretary_from(prophet), f"theorem-6.2/{setting}"
    opt_p = Quantity(
        "OPT(P)", lambda run: run.optimum(_paired_with_zeros(run)[1]), r"\mathrm{OPT}(P)"
    )
    w_p = Quantity("w(P)", lambda run: run.rerun(*_paired_with_zeros(run), prophet).alg, "w(P)")
    steps = (f"{name}-half", f"{name}-prophet", f"{name}-mimics")
    # fmt: off
    return (
        Bound(
            name, secretary, 2 * alpha, chain=steps, size=size,
            says=f"The secretary policy built from {prophet.name}", cites=cites),
        Bound(
            steps[0], secretary, 2, OPT, opt_p,
            says="Half of the elements keep half of OPT", cites=step_of("Theorem 6.2")),
        Bound(
            steps[1], secretary, alpha, opt_p, w_p,
            says="The prophet policy P keeps its factor on weights paired with zeros",
            cites=step_of("Theorem 6.2")),
        Bound(
            steps[2], secretary, 1, w_p, ALG, every_run=True,
            says="The secretary policy collects as much as P does", cites=step_of("Theorem 6.2")),
    )
    # fmt: on


def _theorem_6_1(on_secretary: Bound, prophet: Policy, cites: Citation) -> tuple[Bound, ...]:
    """The claims of Theorem 6.1 for one secretary policy: the theorem, then two steps.

    `on_secretary` states that policy's competitive ratio, and `prophet` is the policy built from
    it. The paper cites the theorem without a proof, so the steps are added here.
    """
    secretary, alpha = on_secretary.policy, on_secretary.factor_on(None)
    name = f"theorem-6.1/{secretary.setting}"
    w_a = Quantity("w(A)", lambda run: run.rerun(run.rewards, run.rewards, secretary).alg, "w(A)")
    steps = (f"{name}-secretary", f"{name}-mimics")
    # fmt: off
    return (
        Bound(
            name, prophet, alpha, chain=steps,
            says=f"The prophet policy built from {secretary.name}", cites=cites),
        Bound(
            steps[0], prophet, alpha, OPT, w_a,
            says="The secretary policy A keeps its factor on the rewards",
            cites=added_to("Theorem 6.1")),
        Bound(
            steps[1], prophet, 1, w_a, ALG,
            says="Observing samples is as good as observing rewards",
            cites=added_to("Theorem 6.1")),
    )
    # fmt: on


# fmt: off
_SINGLE_CHOICE = Bound(
    "secretary/single-choice", SINGLE_CHOICE_SECRETARY, 4,
    says="Observe half, then take the first that beats all those observed",
    cites=stated("Section 5, after Remark 5.1"))
_GRAPHIC = Bound(
    "secretary/graphic", GRAPHIC_SECRETARY, 8,
    says="The single-choice secretary in each part of the graphic partition",
    cites=added_to("Table 1"))
# fmt: on
_FROM_PROPHETS = (
    _theorem_6_2("single-choice", size=5, cites=added_to("Theorem 6.2")),
    _theorem_6_2("edge-arrival", size=4, cites=added_to("Theorem 6.2")),
    _theorem_6_2("graphic", size=3, cites=added_to("Theorem 6.2")),
    _theorem_6_2("budget-additive", size=3, cites=stated("Section 6, after Theorem 6.2")),
)
_MATCHING = _FROM_PROPHETS[1][0]
AUCTION_SECRETARY = _FROM_PROPHETS[3][0].policy
"""The secretary policy that Theorem 6.2 builds from Algorithm 7."""
_FROM_SECRETARIES = (
    _theorem_6_1(_SINGLE_CHOICE, PREVIOUS_SINGLE_CHOICE, cites=added_to("Theorem 6.1")),
    _theorem_6_1(_GRAPHIC, PREVIOUS_GRAPHIC, cites=stated("Table 1")),
    _theorem_6_1(_MATCHING, prophet_from(_MATCHING.policy), cites=added_to("Theorem 6.1")),
)
SECTION_6: tuple[Statement, ...] = (
    _SINGLE_CHOICE,
    _GRAPHIC,
    AllOf(
        "theorem-6.1",
        tuple(theorem for theorem, *_ in _FROM_SECRETARIES),
        claimed="α",
        statement=(
            "An α-competitive secretary policy gives an α-competitive pointwise prophet policy"
        ),
        cites=stated("Theorem 6.1"),
    ),
    *itertools.chain(*_FROM_SECRETARIES),
    AllOf(
        "observation-6.1",
        (*_POLICY_BOUNDS.values(), *(theorem for theorem, *_ in _FROM_SECRETARIES[:2])),
        claimed="α",
        statement="Each policy keeps its factor α in the pointwise model",
        cites=stated("Observation 6.1"),
    ),
    AllOf(
        "theorem-6.2",
        tuple(theorem for theorem, *_ in _FROM_PROPHETS),
        claimed="2α",
        statement=(
            "An α-competitive pointwise prophet policy gives a 2α-competitive secretary policy"
        ),
        cites=stated("Theorem 6.2"),
    ),
    *itertools.chain(*_FROM_PROPHETS),
)
