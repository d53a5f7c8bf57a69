"""The definition of an online policy, and the traits that the verifier may know of one."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from sspi_verify.model.errors import InputError
from sspi_verify.model.online.analysis import AnalysisSets
from sspi_verify.model.online.rules import RuleTable
from sspi_verify.model.online.scan import Scan
from sspi_verify.model.online.taken import Take
from sspi_verify.model.problems.structures import SettingStructure, Structure
from sspi_verify.model.values.coins import Coins
from sspi_verify.model.values.value import Value

Decision: TypeAlias = bool | int | Take | Iterable[int | Take] | None
DecisionFunction: TypeAlias = Callable[..., Decision]
"""A policy's online rule, which decides on one arrival.

It is called as `rule(element, reward, taken)`, or `rule(buyer, rewards, taken)` where buyers
arrive.
"""
Observer: TypeAlias = Callable[[SettingStructure, Coins], Iterable[int]]
"""A secretary policy's function that picks the elements whose weights it sees in advance."""
Analysis: TypeAlias = Callable[
    [SettingStructure, Sequence[Value], Sequence[Value], Coins], AnalysisSets
]
"""A function from a run's structure, samples, rewards and coins to its `AnalysisSets`."""
MarketForm: TypeAlias = Literal["mechanism", "auction"]
"""The two policies for markets that have a compiled simulation of their own."""


@dataclass(frozen=True, kw_only=True)
class PolicyTraits:
    """What the verifier knows of a policy without running it. The defaults assume nothing."""

    of: tuple[object, ...] | None = None
    """The `Policy.code` that these traits describe. A copy with other code loses its traits."""
    analysis: Analysis | None = None
    """The function that computes the sets of the policy's analysis, if it has any."""
    rule_table: RuleTable | None = None
    """The table of the policy's greedy-ordered rule, from which its scan and proofs come."""
    scan: Scan | None = None
    """The policy's offline form, which the compiled sweep and exact evaluation run instead."""
    market_form: MarketForm | None = None
    """Which policy of `engines/grow/markets.py` this is, if large instances can be run there."""
    does_arithmetic: bool = False
    """Whether the policy adds or subtracts values, so that a sweep of rankings is not tried."""
    caps_values: bool = False
    """Whether each value is lowered to its buyer's budget before the policy sees it."""
    no_hidden_chance: bool = False
    """Whether the policy's coins are known to be its only randomness, so that needs no check."""
    no_memory: bool = False
    """Whether the rule is known to keep no state, so orders can share its decisions unchecked."""
    flips_offline_only: bool = False
    """Whether the policy flips all its coins before any arrival, and so alike in all orders."""
    ignores_numbering: bool = False
    """Whether numbering is known not to matter, so one structure per isomorphism class will do."""
    is_built_in: bool = False
    """Whether the policy is one of this package's own.

    If so, `analysis` describes this very policy, and the claims of the catalogue that bear its name
    are about it.
    """

    @property
    def is_vouched_for(self) -> bool:
        """Whether all the policy's code is this package's, so its scan and sets can be trusted."""
        return self.is_built_in or self.rule_table is not None

    def of_wrapper(self, wrapper: Policy) -> PolicyTraits:
        """The traits that carry over to `wrapper`, a policy of this package that calls this one.

        The wrapper must add no memory and no arithmetic. Only the fields named below carry over.
        The analysis, the scan and the rule table must not, since the wrapper accepts other
        elements.
        """
        return PolicyTraits(
            of=wrapper.code,
            does_arithmetic=self.does_arithmetic,
            caps_values=self.caps_values,
            no_hidden_chance=self.no_hidden_chance,
            no_memory=self.no_memory,
            flips_offline_only=self.flips_offline_only,
            ignores_numbering=self.ignores_numbering,
            is_built_in=self.is_built_in,
        )


@dataclass(frozen=True, eq=False)
class Policy:
    """An online policy. Make one with the `policy` decorator."""

    name: str
    setting: str
    prepare: Callable[..., DecisionFunction]
    """The offline phase: it takes the structure, samples and coins, and returns the online rule."""
    observe: Observer | None = None
    """A secretary policy's choice of the elements whose weights it sees in place of samples."""
    memoryless: bool = False
    """A promise that the rule keeps no state. It is checked, unless `traits.no_memory`."""
    traits: PolicyTraits = field(default_factory=PolicyTraits, repr=False)

    def __post_init__(self) -> None:
        if self.traits.of not in (None, self.code):
            object.__setattr__(self, "traits", PolicyTraits())

    @property
    def code(self) -> tuple[object, ...]:
        """The fields that determine how the policy acts, as a tuple that can be compared."""
        return self.setting, self.prepare, self.observe, self.memoryless

    def require(self, structure: Structure) -> None:
        """Raise an `InputError` unless `structure` is of this policy's setting."""
        if not isinstance(structure, Structure):
            raise InputError(f"policy '{self.name}': expected a structure, got {structure!r:.60}")
        if structure.setting != self.setting:
            raise InputError(
                f"policy '{self.name}' is for the setting {self.setting}, "
                f"but the structure's is {structure.setting}"
            )


def a_policy(given: object) -> Policy:
    """Check that an argument is a `Policy` and return it, or raise an `InputError`."""
    if not isinstance(given, Policy):
        raise InputError(f"{given!r:.60} is not a policy; decorate it with @policy(setting)")
    return given
