"""The kinds of claim. A claim only declares a statement, and the engines decide how to check it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from fractions import Fraction
from typing import TypeAlias, TypeVar

from sspi_verify.model.errors import InputError
from sspi_verify.model.guards.arguments import (
    flag,
    function_of,
    is_graph,
    is_many,
    listed,
    text,
    unexpected,
    whole,
)
from sspi_verify.model.online.adversaries import ALMIGHTY, Adversary, adversary_named
from sspi_verify.model.online.policy import Policy
from sspi_verify.model.online.rules import RuleTable
from sspi_verify.model.problems.family import Family
from sspi_verify.model.problems.structures import SettingStructure, Structure
from sspi_verify.model.statements.citations import Citation
from sspi_verify.model.statements.quantities import (
    ALG,
    OPT,
    Event,
    Quantity,
    collected_weight,
    in_expectation,
    prophets_weight,
)
from sspi_verify.model.values.amounts import Number
from sspi_verify.model.values.factors import factor_of
from sspi_verify.model.values.reals import ExactReal, Real

Case: TypeAlias = tuple[object, ...]
"""The extra arguments that a quantity or a test gets after the run, such as a vertex."""
Cases: TypeAlias = Callable[[SettingStructure], Mapping[str, Case]]
"""The "for each vertex" of a statement: a function from a structure to its labelled cases."""


@dataclass(frozen=True)
class Formula:
    """A factor that depends on the structure, such as 2γ."""

    text: str
    tex: str
    of: Callable[[SettingStructure], Number]


@dataclass(frozen=True, eq=False)
class Claim:
    """The base class of claims: a checkable statement about a policy.

    Args:
        id: The claim's name.
        policy: The policy that the claim is about.
        says: The statement in words.
        each: A function from a structure to `{label: arguments}`, for a "for each" statement.
        family: Structures, graphs or files to sweep. By default all those of the policy's setting.
        size: The size up to which a check goes by default.
        one_weight: Whether it is about the samples alone. Each reward then equals its sample.
        erratum: The smallest size of a counterexample, if the statement is known to be false.
        adversary: Who picks the arrival order: "almighty", "fixed", "random" or "given".
    """

    id: str
    policy: Policy
    _: KW_ONLY
    says: str = ""
    each: Cases | None = None
    family: Family | Sequence[Structure] | None = None
    size: int = 3
    one_weight: bool = False
    erratum: int | None = None
    adversary: Adversary = ALMIGHTY
    cites: Citation | None = None
    """The claim's place in the paper, if it has one."""
    _borrowed: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.id, str) or not isinstance(self.policy, Policy):
            raise InputError("a claim starts with its id and a policy made with @policy(setting)")
        self._validate_field("says", text)
        self._validate_field("size", whole)
        self._validate_field("one_weight", flag)
        if not isinstance(self.adversary, Adversary):
            self._validate_field("adversary", lambda name, _: adversary_named(name))
        if not isinstance(self.cites, Citation | None):
            raise unexpected(self.cites, f"claim '{self.id}': cites", "a place in the paper")
        for name, check in (("each", function_of), ("erratum", whole)):
            if getattr(self, name) is not None:
                self._validate_field(name, check)
        if not isinstance(self.family, Family | None):
            is_one = not is_many(self.family) or is_graph(self.family)
            self._validate_field(
                "family", lambda given, at: [given] if is_one else listed(given, at)
            )

    def _validate_field(self, name: str, check: Callable[..., object]) -> None:
        """Replace a field by its checked, plain form."""
        object.__setattr__(self, name, check(getattr(self, name), f"claim '{self.id}': {name}"))

    @property
    def setting(self) -> str:
        """The name of the setting of the claim's policy."""
        return self.policy.setting

    @property
    def single(self) -> bool:
        """Whether each element has one weight, and not a sample and a reward."""
        return self.one_weight or self.policy.observe is not None

    @property
    def borrowed(self) -> bool:
        """Whether the claim was stated about another policy, and then applied to this one."""
        return self._borrowed

    def made_about(self, policy: Policy) -> Claim:
        """A copy of this claim that is about `policy` in place of the original policy.

        If `policy` has no analysis sets of its own, the claim uses those of the original.
        """
        traits = replace(
            policy.traits, analysis=policy.traits.analysis or self.policy.traits.analysis
        )
        if self.policy.traits.caps_values and not self.is_competitive_ratio:
            # The sets of Algorithm 7's analysis are defined for values within the budgets only.
            traits = replace(traits, caps_values=True)
        return replace(
            replace(self, chain=()) if isinstance(self, Bound) else self,
            policy=replace(policy, traits=traits),
            says=f"With policy '{policy.name}'. {self.says}",
            size=min(self.size, 3),
            erratum=None,
            # If the policy has trusted analysis sets of its own, a claim about those sets is
            # really about this policy, and so does not count as borrowed.
            _borrowed=not (policy.traits.is_vouched_for and policy.traits.analysis),
        )

    @property
    def is_competitive_ratio(self) -> bool:
        """Whether the claim states a competitive ratio: E[OPT] <= factor * E[ALG]."""
        return False

    @property
    def observing_rule(self) -> RuleTable | None:
        """The policy's table, if the claim is the competitive ratio of a rule that observes.

        Such a claim depends on only one value of each element: the one that its role uses.
        """
        table = self.policy.traits.rule_table
        observes = table is not None and table.observe is not None
        return table if observes and self.is_competitive_ratio else None

    @property
    def claimed(self) -> str | None:
        """The claimed factor as text for display, or None if the claim is not a bound."""
        return None

    @property
    def statement(self) -> str:
        """The claim's statement as text for display."""
        return self.says

    def cases(self, structure: Structure) -> Mapping[str, Case]:
        """The cases of a "for each" claim on `structure`: extra arguments, by their label.

        Any other claim has a single case, with no label and no arguments.
        """
        return {"": ()} if self.each is None else self.each(structure)


@dataclass(frozen=True, eq=False)
class Bound(Claim):
    """The claim that `big <= factor * small`, in expectation or in every run.

    By default this is a competitive ratio: E[OPT] <= factor * E[ALG].

    Args:
        id: The claim's name.
        policy: The policy that the claim is about.
        factor: A number, a sympy number, or a string such as "16/3" or "e/(e-1)".
        big: The `Quantity` on the left, which is bounded from above.
        small: The `Quantity` on the right, which the factor multiplies.
        every_run: Whether it is claimed of each run, and not of the expectations.
        chain: The ids of the bounds whose product proves this one, from `big` down to `small`.

    It also takes `says`, `each`, `family`, `size`, `one_weight`, `erratum` and `adversary`.

    >>> from sspi_verify import check, paper_policy
    >>> check(Bound("too-good", paper_policy("edge-arrival"), 3)).verdict
    'refuted'
    """

    factor: Real | str | float | Formula
    big: Quantity = OPT
    small: Quantity = ALG
    _: KW_ONLY
    every_run: bool = False
    chain: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.big, Quantity) or not isinstance(self.small, Quantity):
            raise InputError(f"claim '{self.id}': each side must be a Quantity(name, function)")
        if not isinstance(self.factor, Formula):
            self.factor_on(None)
        self._validate_field("every_run", flag)
        self._validate_field(
            "chain", lambda ids, at: tuple(text(step, at) for step in listed(ids, at))
        )

    @property
    def is_competitive_ratio(self) -> bool:
        is_plain = self.each is None and not (self.every_run or self.one_weight)
        return is_plain and (self.big.measure, self.small.measure) == (
            prophets_weight,
            collected_weight,
        )

    @property
    def is_mean_of_draws(self) -> bool:
        """Whether the bound is about expectations over separate samples and rewards."""
        return not (self.every_run or self.single)

    @property
    def sides(self) -> tuple[Quantity, Quantity]:
        """The quantities that engines measure for the big and the small side of the bound."""
        if self.every_run:
            return self.big, self.small
        return in_expectation(self.big), in_expectation(self.small)

    def factor_on(self, structure: Structure | None) -> Fraction | ExactReal:
        """The claimed factor as an exact number. Only a `Formula` needs the structure."""
        if isinstance(self.factor, Formula):
            return Fraction(self.factor.of(structure))
        factor = factor_of(self.factor, f"claim '{self.id}': factor")
        return factor if isinstance(factor, ExactReal) else Fraction(factor)

    @property
    def constant_factor(self) -> Fraction | ExactReal | None:
        """The claimed factor as an exact number, or None if it depends on the structure."""
        return None if isinstance(self.factor, Formula) else self.factor_on(None)

    @property
    def claimed(self) -> str:
        return self.factor.text if isinstance(self.factor, Formula) else str(self.constant_factor)

    @property
    def inequality(self) -> str:
        """The bound written in symbols, such as "E[OPT] <= 16 E[ALG]"."""
        factor = "" if self.constant_factor == 1 else f"{self.claimed} "
        if isinstance(constant := self.constant_factor, ExactReal) and constant.expr.is_Add:
            factor = f"({self.claimed}) "
        if self.every_run:
            return f"{self.big.name} <= {factor}{self.small.name} in every run"
        big, small = (
            f"{'P' if isinstance(side, Event) else 'E'}[{side.name}]"
            for side in (self.big, self.small)
        )
        return f"{big} <= {factor}{small}"

    @property
    def statement(self) -> str:
        return f"{self.says}: {self.inequality}" if self.says else self.inequality


@dataclass(frozen=True, eq=False)
class Invariant(Claim):
    """The claim that `test(run)` is true in every run.

    Args:
        id: The claim's name.
        policy: The policy that the claim is about.
        test: A function of a run that returns True or False, or None where it does not apply.
        misreports: Whether the run also carries an arbitrary bid for each element.

    It also takes `says`, `each`, `family`, `size`, `one_weight`, `erratum` and `adversary`.

    >>> from sspi_verify import check, paper_policy
    >>> below = Invariant("below", paper_policy("edge-arrival"), lambda run: run.alg <= run.opt)
    >>> check(below, max_size=2).verdict
    'holds'
    """

    test: Callable[..., bool | None]
    _: KW_ONLY
    misreports: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        self._validate_field("test", function_of)
        self._validate_field("misreports", flag)


@dataclass(frozen=True, eq=False)
class Ordinal(Claim):
    """The claim that a policy's decisions depend only on the ranking of the values.

    Args:
        id: The claim's name.
        policy: The policy that the claim is about.

    It also takes `says`, `each`, `family`, `size`, `one_weight`, `erratum` and `adversary`.

    >>> from sspi_verify import check, paper_policy
    >>> check(Ordinal("ordinal", paper_policy("single-choice")), max_size=2).verdict
    'holds'
    """


@dataclass(frozen=True, eq=False)
class AllOf:
    """A statement about every setting, which is checked as one claim in each of several.

    The `worst` of its result is the largest tightness among those claims.
    """

    id: str
    parts: tuple[Claim, ...]
    claimed: str
    statement: str
    cites: Citation
    setting: str = "any"


Statement: TypeAlias = Claim | AllOf
AnyClaim = TypeVar("AnyClaim", bound=Claim)


def is_relative(statement: Statement) -> bool:
    """Whether a statement's `worst` is reported as a tightness, worst/claimed.

    That is so when the claimed factor is not one number, as with 2γ or an `AllOf`.
    """
    return isinstance(statement, AllOf) or (
        isinstance(statement, Bound) and statement.constant_factor is None
    )


def is_stated_result(statement: Statement) -> bool:
    """Whether the paper gives `statement` as a result, and not as a proof step or a remark."""
    if statement.cites is None or statement.cites.origin != "stated":
        return False
    is_ratio = isinstance(statement, Claim) and statement.is_competitive_ratio
    return is_ratio or not statement.cites.place.startswith("Section")


def family_excluding(claim: Claim, structure: Structure) -> Family | None:
    """The claim's family, if `structure` is no member of it. A list of structures excludes none."""
    family = claim.family
    return family if isinstance(family, Family) and not family.admits(structure) else None


def require_about(claim: Claim, structure: Structure) -> None:
    """Raise unless the claim's policy runs on `structure` and the claim's family holds it."""
    claim.policy.require(structure)
    if family := family_excluding(claim, structure):
        raise InputError(f"{claim.id} is about {family.name}, and this is not one")
