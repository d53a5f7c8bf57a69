"""Coq's verdicts on certificates and on the library's theorems: it accepts no false one."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest
from random_rules import random_functions, rule_of, thinned

from sspi_verify import Bound, prove
from sspi_verify.engines.coq import theorems
from sspi_verify.engines.coq.theorems import CoqTheorem, theorem_by_certificate, verdicts_of_coq
from sspi_verify.engines.coq.translation import rule_claim
from sspi_verify.engines.proof.checker.verify import fault_in

pytestmark = pytest.mark.usefixtures("coq")


def certificate_for(policy, depth=(1, 1)):
    return prove(Bound("mine", policy, 1000), depth=depth).certificate


def verdicts_on(certificates):
    # The comment keeps apart certificates for the same rule and factor.
    found = [
        theorem_by_certificate(rule_claim(each), f"exact rule_has_factor (* {place} *)", each)
        for place, each in enumerate(certificates)
    ]
    return list(verdicts_of_coq(found, None).values())


@pytest.mark.parametrize("observe", [None, "3/5"])
@pytest.mark.parametrize("setting", ["edge-arrival", "vertex-arrival"])
def test_coq_accepts_what_the_checker_accepts(setting, observe):
    """On random rules with coins, at several depths."""
    rng, certificates = random.Random(f"{setting} {observe}"), []
    while len(certificates) < 3:
        functions = random_functions(rng, rng.choice([2, 3]), setting == "edge-arrival", tame=True)
        depth = [(1, 1), (0, 1), (2, 1)][len(certificates)]
        if certificate := certificate_for(rule_of(setting, *functions, 0, observe), depth):
            certificates.append(certificate)
    assert verdicts_on(certificates) == ["", "", ""]


@pytest.mark.parametrize("policy", [thinned("vertex-arrival"), rule_of(observe="2/3")])
def test_coq_refuses_what_the_checker_refuses(policy):
    right = certificate_for(policy)
    entries = tuple(entry._replace(admit=entry.admit / 2) for entry in right.rule.entries)
    wrong = [
        replace(right, factor=right.factor - Fraction(1, 1000)),
        replace(right, rule=replace(right.rule, entries=entries)),
        replace(right, values={}),
    ]
    for kind in ("value", "share", "fee"):
        name = next(name for name in sorted(right.values) if name.startswith(kind))
        wrong.append(replace(right, values={**right.values, name: right.values[name] - 50}))
    assert all(map(fault_in, wrong))
    accepted, *refused = verdicts_on([right, *wrong])
    assert not accepted
    assert all("coqc failed on Checked/Rule" in failure for failure in refused)


def test_a_theorem_of_the_library_does_not_pass_with_another_factor():
    smaller = CoqTheorem("algorithm7_has_factor (14 # 1)", "exact theorem_4_1")
    assert "coqc failed" in verdicts_of_coq([smaller], None)[smaller]


def test_a_theorem_that_rests_on_an_axiom_does_not_count(monkeypatch):
    honest = theorems._check_file
    monkeypatch.setattr(
        theorems, "_check_file", lambda opening, rest: honest(f"{opening} Axiom no : False.", rest)
    )
    false = CoqTheorem("algorithm7_has_factor (1 # 1)", "destruct no")
    assert verdicts_of_coq([false], None) == {
        false: "Coq did not find Checked/Library.v free of assumptions"
    }
