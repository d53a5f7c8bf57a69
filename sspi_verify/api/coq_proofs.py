"""`prove --coq`: the theorem that Coq must accept for a claim, and what the claim then gains."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from sspi_verify.api.lookup import is_catalogued
from sspi_verify.engines.coq.library import project_with
from sspi_verify.engines.coq.theorems import (
    CoqTheorem,
    check_files,
    theorem_by_certificate,
    verdicts_of_coq,
)
from sspi_verify.engines.coq.translation import can_translate, fraction, rule_claim
from sspi_verify.formats.text import make_folder, write_file
from sspi_verify.model.statements.claims import Bound, Statement
from sspi_verify.model.statements.results import Proof
from sspi_verify.model.values.sympy_numbers import to_sympy
from sspi_verify.paper.in_coq import THEOREMS_BY_CLAIM, THEOREMS_BY_POLICY, LibraryTheorem

NO_THEOREM = "the Coq library has no theorem for it"


class CoqTask(NamedTuple):
    """A theorem for Coq, and the proof that its claim has once Coq has accepted that theorem."""

    theorem: CoqTheorem
    proof: Proof


def library_theorem_of(claim: Statement) -> LibraryTheorem | None:
    """The library's theorem about a claim, if it has one. Its factor may not be the claimed one."""
    if is_catalogued(claim) and claim.id in THEOREMS_BY_CLAIM:
        return THEOREMS_BY_CLAIM[claim.id]
    if isinstance(claim, Bound) and claim.constant_factor is not None:
        return THEOREMS_BY_POLICY.get(claim.policy) if claim.is_competitive_ratio else None
    return None


def coq_task_of(claim: Statement, proof: Proof) -> CoqTask | None:
    """What Coq can check of a claim, given the proof that was found without Coq.

    A certificate is translated, unless the library has its factor already.
    """
    known, certificate = library_theorem_of(claim), proof.certificate
    if certificate and can_translate(certificate.rule, certificate.goal):
        if known is None:
            theorem = theorem_by_certificate(
                rule_claim(certificate), "exact rule_has_factor", certificate
            )
            return CoqTask(theorem, _with_theorem(proof, theorem))
        if known.factor != certificate.factor:
            statement = f"{known.claim} {fraction(certificate.factor)}"
            tactic = f"now apply GreedyRule.{known.from_rule}, rule_has_factor"
            theorem = theorem_by_certificate(statement, tactic, certificate)
            return CoqTask(theorem, _with_theorem(proof, theorem))
    if known is None:
        return None
    statement = known.claim if known.factor is None else f"{known.claim} {fraction(known.factor)}"
    theorem = CoqTheorem(statement, f"exact {known.name}")
    if not (certificate and certificate.factor == known.factor):
        proof = _by_library_alone(claim, proof, known)
    return CoqTask(theorem, _with_theorem(proof, theorem))


def _with_theorem(proof: Proof, theorem: CoqTheorem) -> Proof:
    return replace(proof, checked_by=(*proof.checked_by, "coq"), coq_theorem=theorem.statement)


def _by_library_alone(claim: Statement, proof: Proof, known: LibraryTheorem) -> Proof:
    """The proof of a claim by a theorem of the library, where no certificate has that factor."""
    from sympy import Symbol

    proved = None if known.factor is None else to_sympy(Fraction(known.factor))
    is_enough = True
    if known.times:
        proved *= Symbol(known.times, positive=True)
    elif known.factor is not None:
        assert isinstance(claim, Bound)
        is_enough = known.factor <= claim.factor_on(None)
    given = f", given {known.hypothesis}" if known.hypothesis else ""
    return replace(
        proof,
        verdict="proved" if is_enough else "unknown",
        proved=proved,
        scope=f"{known.scope}{given}; rational values",
        hypothesis=known.hypothesis,
        reason="" if is_enough else f"the least factor proved is above {claim.claimed}",
        certificate=None,
        checked_by=(),
    )


def checked_in_coq(
    claims: Sequence[Statement],
    proofs: Sequence[Proof],
    deadline: float | None,
    export: Path | None,
) -> list[Proof]:
    """The proofs of some claims, after Coq has had its say. Only what Coq accepts stays "proved".

    If `export` is given, the Coq project is written there first.
    """
    tasks = [coq_task_of(claim, proof) for claim, proof in zip(claims, proofs, strict=True)]
    theorems = [task.theorem for task in tasks if task]
    if export and theorems:
        checks = {path: file.source for path, file in check_files(theorems).items()}
        for path, text in project_with(checks).items():
            make_folder((export / path).parent)
            write_file(export / path, text)
    failures = verdicts_of_coq(theorems, deadline) if theorems else {}
    checked = []
    for proof, task in zip(proofs, tasks, strict=True):
        if task is None:
            reason = NO_THEOREM if proof.certificate else proof.reason
            checked.append(replace(proof, verdict="unknown", reason=reason))
        elif failure := failures[task.theorem]:
            checked.append(replace(proof, verdict="unknown", reason=failure))
        else:
            checked.append(task.proof)
    return checked
