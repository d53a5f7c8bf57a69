"""The `policy` decorator, which turns a plain function into a policy."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from dataclasses import replace

from sspi_verify.model.errors import InputError
from sspi_verify.model.guards.arguments import flag, function_of
from sspi_verify.model.online.policy import (
    Analysis,
    DecisionFunction,
    MarketForm,
    Observer,
    Policy,
    PolicyTraits,
)
from sspi_verify.model.online.rules import RuleTable
from sspi_verify.model.online.scan import Scan
from sspi_verify.model.problems.structures import Structure
from sspi_verify.model.values.coins import Coins
from sspi_verify.policies.rule_scan import scan_of
from sspi_verify.settings import setting_named


def policy(
    setting: str, *, memoryless: bool = False, observe: Observer | None = None
) -> Callable[[Callable[..., DecisionFunction]], Policy]:
    """Turn `function(structure, samples)` or `function(structure, samples, coins)` into a policy.

    The function is the offline phase: it reads the samples, and returns the online rule. That rule
    is called at each arrival, as `rule(element, reward, taken)`, or as
    `rule(buyer, rewards, taken)` where buyers arrive.

    Args:
        setting: The name of the setting, such as "edge-arrival".
        memoryless: A promise that the rule keeps no state between arrivals. The promise is
            optional, and it is checked.
        observe: For a secretary policy, `observe(structure, coins)` picks the elements to observe.
            `samples` then maps those elements to their weights.

    >>> @policy("single-choice")
    ... def largest_sample(structure, samples):
    ...     return lambda element, reward, taken: not taken and reward > max(samples)
    >>> largest_sample.name
    'largest_sample'
    """
    if not isinstance(setting, str):
        raise InputError('name the setting, as in @policy("edge-arrival")')
    setting, memoryless = setting_named(setting).name, flag(memoryless, "memoryless")
    if observe is not None:
        function_of(observe, "observe")

    def decorate(function: Callable[..., DecisionFunction]) -> Policy:
        try:
            parameters = inspect.signature(function).parameters.values()
        except (TypeError, ValueError):
            raise InputError(f"@policy goes on a function, not on {function!r:.40}") from None
        required = sum(p.default is p.empty for p in parameters)
        name = getattr(function, "__name__", "policy")
        if required not in (2, 3):
            raise InputError(f"policy '{name}' must take (structure, samples[, coins])")

        @functools.wraps(function)
        def without_coins(structure: Structure, samples: object, _: Coins) -> DecisionFunction:
            return function(structure, samples)

        prepare = function if required == 3 else without_coins
        return Policy(name, setting, prepare, observe, memoryless)

    return decorate


def built_in(
    name: str,
    online: Policy,
    *,
    analysis: Analysis | None = None,
    rule_table: RuleTable | None = None,
    scan: Scan | None = None,
    market_form: MarketForm | None = None,
    does_arithmetic: bool = False,
    caps_values: bool = False,
) -> Policy:
    """A copy of the policy `online` under `name`, with the traits of this package's own policies.

    The engines trust these `PolicyTraits` without checking them at run time: the package's tests
    vouch for them. A `rule_table` brings its own offline scan, which takes the place of `scan`.
    """
    traits = PolicyTraits(
        of=online.code,
        analysis=analysis,
        rule_table=rule_table,
        scan=scan_of(rule_table) if rule_table else scan,
        market_form=market_form,
        does_arithmetic=does_arithmetic,
        caps_values=caps_values,
        no_hidden_chance=True,
        no_memory=online.memoryless,
        flips_offline_only=True,
        ignores_numbering=True,
        is_built_in=True,
    )
    return replace(online, name=name, traits=traits)
