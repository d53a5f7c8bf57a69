"""What the report knows of each claim: its result, its records, its proof and its proof chain.

A *record* is the saved result of a long sweep or search. A theorem's *proof chain* is a list of
bounds, its *steps*, whose factors multiply to the theorem's factor.
"""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from sspi_verify.engines.instance.witnesses import (
    epsilon_family,
    recomputed,
)
from sspi_verify.model.errors import InputError
from sspi_verify.model.statements.claims import Bound, Claim, Statement, is_relative
from sspi_verify.model.statements.limit_families import LimitFamily
from sspi_verify.model.statements.results import Proof, Result
from sspi_verify.model.statements.witnesses import Witness
from sspi_verify.model.values.reals import ExactReal
from sspi_verify.model.values.sympy_numbers import to_sympy
from sspi_verify.report.records import Record

if TYPE_CHECKING:
    from sympy import Expr


class Link(NamedTuple):
    """One step of a theorem's proof chain, with its claimed factor and the ratios found for it."""

    claim: str
    big: str
    small: str
    claimed: Expr
    worst: Expr | None
    exact: bool
    """Whether `worst` is the supremum on the step's scope, and not a larger ratio seen beyond."""
    together: Expr | None
    """The step's ratio on the worst instance of the whole theorem."""


@dataclass(frozen=True)
class Entry:
    """One claim of the report, with its fresh result, its saved results and any proof."""

    claim: Statement
    result: Result
    name: str
    """The name that the claim's files and HTML anchors are given."""
    records: tuple[Record, ...] = ()
    attempt: Proof | None = None
    """The outcome of trying to prove the claim for all sizes, if it is of a provable kind."""
    limit_family: LimitFamily | None = None
    """A family of instances whose limit is a lower bound on the factor, if one is known."""

    @property
    def proof(self) -> Proof | None:
        """The proof attempt, if it was checked. Its factor may exceed the claimed one."""
        return self.attempt if self.attempt and self.attempt.checked_by else None

    @property
    def is_proved(self) -> bool:
        """Whether the claim is proved for all sizes, with a factor within the claimed one."""
        return self.attempt is not None and self.attempt.verdict == "proved"

    @property
    def exact_records(self) -> list[Record]:
        """The saved results that have an exact ratio, other than those for independent draws."""
        return [r for r in self.records if not (r.is_estimate or r.is_distributional)]

    @property
    def by_distributions(self) -> Record | None:
        """The saved result with the worst exact ratio for independent draws, if there is one."""
        exact = [r for r in self.records if r.is_distributional and not r.is_estimate]
        return max(exact, key=lambda record: record.result.worst or 0, default=None)

    @property
    def recorded(self) -> Record | None:
        """The saved result of a finished sweep that covers more than the fresh one, if any.

        It is passed over if it misses a refutation that the fresh sweep found.
        """
        sweeps = [r for r in self.exact_records if r.result.complete]
        widest = max(sweeps, key=lambda record: record.result.structures, default=None)
        further = widest and widest.result.structures > self.result.structures
        agrees = widest and (self.result.verdict != "refuted" or widest.result.verdict == "refuted")
        return widest if further and agrees else None

    @property
    def best(self) -> Result:
        """The result of the widest sweep: a saved one if that covers more, else the fresh one."""
        return self.recorded.result if self.recorded else self.result

    @property
    def searched(self) -> list[Record]:
        """The saved results that found a worse ratio than the widest sweep, the worst last."""
        known = self.best.worst or 0
        more = (r for r in self.exact_records if (r.result.worst or 0) > known)
        return sorted(more, key=lambda record: record.result.worst or 0)

    @property
    def relative(self) -> bool:
        """Whether `worst` is a share of a factor that depends on the structure."""
        return not isinstance(self.claim, Bound) or is_relative(self.claim)

    @property
    def factor(self) -> Fraction | ExactReal:
        """The bound's claimed factor as a number. A formula is evaluated on the worst instance."""
        assert isinstance(self.claim, Bound)
        witness = self.best.witness
        return self.claim.factor_on(witness.instance.structure if witness else None)

    @property
    def verdict(self) -> str:
        """The claim's overall verdict: "refuted" if a saved result says so, else the sweep's.

        A search can refute what a sweep of smaller sizes found to hold.
        """
        refuted = any(record.result.verdict == "refuted" for record in self.records)
        return "refuted" if refuted else self.best.verdict

    @property
    def tight(self) -> bool:
        """Whether the claim holds, and no smaller factor would."""
        shares = (self.best.tightness, *(record.result.tightness for record in self.records))
        family = self.limit_family
        is_reached = family is not None and family.limit == (1 if self.relative else self.factor)
        return self.verdict == "holds" and (1 in shares or is_reached)

    @property
    def is_settled(self) -> bool:
        """Whether the true factor is known: the claim is tight, or a family meets its proof."""
        family, proof = self.limit_family, self.proof
        return self.tight or bool(family and proof and proof.proved == to_sympy(family.limit))


def require_consistent(entry: Entry) -> None:
    """Raise an error if a claim's evidence has a lower bound that exceeds an upper bound.

    The upper bounds are the proved factor, and the worst ratios of any saved complete sweep.
    """
    sources = [("today's sweep", entry.result), *((r.file, r.result) for r in entry.records)]
    # A factor such as 2γ is proved only as claimed, and the ratios found are shares of it.
    proved = entry.proof.proved if entry.proof else None
    upper = 1 if proved is not None and entry.relative else proved
    lowers = [(source, r.lower if r.worst is None else r.worst) for source, r in sources]
    lowers += [("its family", to_sympy(entry.limit_family.limit))] if entry.limit_family else []
    for source, lower in lowers:
        if lower is not None and upper is not None and lower > upper:
            raise InputError(
                f"{entry.claim.id}: {source} gives the lower bound {float(lower):.4g}, but "
                f"{upper} is proved; if it is of another policy, make it again or move it"
            )
    today = entry.result
    for record in entry.exact_records:
        saved = record.result
        is_alike = re.sub(r"\d+", "", saved.scope) == re.sub(r"\d+", "", today.scope)
        is_on_given_structures = "given structure" in saved.scope
        for size, worst in saved.by_size.items() if saved.complete and is_alike else ():
            if not is_on_given_structures and today.by_size.get(size, 0) > worst:
                raise InputError(
                    f"{entry.claim.id}: {record.file} has {worst} as the worst at size {size}, but "
                    f"today's sweep reaches {today.by_size[size]}; make it again, or move it"
                )


def links_of(theorem: Entry, entries: Mapping[str, Entry]) -> list[Link]:
    """The steps of a theorem's proof chain, with their ratios. Empty without a worst instance."""
    claim, witness = theorem.claim, theorem.best.witness
    if not isinstance(claim, Bound) or witness is None:
        return []
    links = []
    for step in (entries[name] for name in claim.chain):
        assert isinstance(step.claim, Bound)
        claimed = to_sympy(step.claim.factor_on(witness.instance.structure))
        together = _ratio_on(
            replace(step.claim, every_run=False, adversary=witness.adversary), witness
        )
        own = (step.best.worst, *(record.result.worst for record in step.searched))
        seen = [w * claimed if step.relative else w for w in own if w is not None]
        worst = max([*seen, *filter(None, [together])], default=None)
        exact = step.best.complete and seen[:1] == [worst]
        names = (step.claim.big.name, step.claim.small.name)
        links.append(Link(step.claim.id, *names, claimed, worst, exact, together))
    return links


def _ratio_on(step: Bound, witness: Witness) -> Expr | None:
    """A step's ratio on a witness, or its limit if the witness has an ε-family."""
    if family := witness.family:
        structure = witness.instance.structure
        ratio = epsilon_family(step, structure, "", family.base, family.slope).supremum
        return None if ratio is None else to_sympy(ratio)
    return recomputed(step, witness).ratio


def where_constant_is_lost(theorem: Entry, links: Sequence[Link]) -> str:
    """A sentence or two on which steps of a theorem's proof make its factor loose, if any do."""
    known = [(link, link.worst, link.together) for link in links if link.worst and link.together]
    if len(known) < len(links):
        return ""
    loose = [link.claim for link, worst, _ in known if worst < link.claimed]
    tight_alone = [
        link.claim for link, worst, together in known if together < worst == link.claimed
    ]
    sentences = []
    if loose:
        product = math.prod(worst for _, worst, _ in known)
        sentences.append(
            f"Not tight as far as checked: {', '.join(loose)}. "
            f"The steps' own worst factors so far multiply to {product}."
        )
    if tight_alone:
        sentences.append(
            f"Tight alone, but not on the theorem's worst instance: {', '.join(tight_alone)}."
        )
    if theorem.tight:
        return "The theorem is tight: one family of instances takes it to its claimed factor."
    return " ".join(sentences)


def with_chain_steps(
    claims: Sequence[Statement], known: Mapping[str, Statement]
) -> list[Statement]:
    """Extend a list of claims with the steps of their proof chains, and validate those steps."""
    listed = {claim.id: claim for claim in claims}
    for claim in claims:
        for name in claim.chain if isinstance(claim, Bound) else ():
            step = listed.get(name) or known.get(name)
            assert isinstance(claim, Claim)
            if not isinstance(step, Bound) or step.each or step.policy.name != claim.policy.name:
                raise InputError(f"{claim.id}: its step '{name}' is no plain bound on its policy")
            listed[name] = step
    return list(listed.values())
