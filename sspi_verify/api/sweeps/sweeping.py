"""Planning sweeps and running them.

A *sweep* decides one claim on each of a list of structures, for all real values. It is split into
*units* of work, each of which is one structure or a part of one. A unit returns a *finding*: an
engine's answer there. The *store* keeps findings on disk, so that a long sweep can resume.

A user's code may depend on how a structure's elements and vertices are numbered. So its sweep may
also cover *renumbered copies* of the structures.
"""

from __future__ import annotations

import itertools
import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import lru_cache, reduce
from pathlib import Path

from sspi_verify.api.lookup import is_catalogued
from sspi_verify.api.options import Options, Variation
from sspi_verify.engines.decisions.tables import compiled_policy
from sspi_verify.engines.iid.engines import IID
from sspi_verify.engines.looks.comparing import Comparison, NumberingTest
from sspi_verify.engines.looks.first_look import FirstLook, SlowerRoute
from sspi_verify.engines.looks.numbering_plan import NumberingPlan, numbering_plan
from sspi_verify.engines.protocol import Engine
from sspi_verify.engines.registry import AUTOMATIC, engines_chosen_by
from sspi_verify.engines.router import (
    PastReachError,
    Unit,
    default_size,
    engine_after,
    engines_for,
    first_engine,
    require_size,
)
from sspi_verify.engines.tracing.symbolic import tree_of_side
from sspi_verify.formats.reading import read_several
from sspi_verify.formats.text import file_stem, write_file
from sspi_verify.jobs.progress import tracked
from sspi_verify.jobs.store import Store, key_of_papers_claim, key_of_users_claim
from sspi_verify.jobs.workers import Task, Work, run_tasks
from sspi_verify.model.errors import InputError
from sspi_verify.model.guards.snapshot import Snapshot, UnreadableError
from sspi_verify.model.online.adversaries import Adversary
from sspi_verify.model.problems.family import Family
from sspi_verify.model.problems.structures import Structure
from sspi_verify.model.statements.claims import AnyClaim, Claim, require_about
from sspi_verify.model.statements.findings import Finding
from sspi_verify.model.statements.results import Numberings
from sspi_verify.settings import setting_named

_log = logging.getLogger("sspi_verify")


@dataclass(eq=False)
class Sweep:
    """The check of one claim on a list of structures, with what has been found on each so far."""

    claim: Claim
    engine: Engine
    """The engine that is tried first."""
    structures: list[Structure]
    """The family's members or the given structures, and any renumbered copies, smallest first."""
    described: str
    """A phrase for the structures, to which the scope adds their count and any conditions."""
    size: int | None
    """The size up to which the claim's whole family is swept, or None for given structures."""
    choice: str = AUTOMATIC
    """The choice of engines that each unit gets as `Unit.engine`."""
    is_catalogued: bool = False
    """Whether the claim is the paper's, so that a stored finding can replace running a unit."""
    listed: bool = True
    """Whether all of the family's structures were listed before the timeout."""
    parts: list[list[Finding | None]] = field(default_factory=list)
    """The finding of each unit, by structure and then by part. None marks an unfinished unit."""
    plan: NumberingPlan | None = None
    """The renumbered copies among `structures` and what they cover. Only a user's code has any."""
    has_warned: bool = False
    """Whether the user has been warned that this sweep needs a slower engine."""

    @property
    def findings(self) -> list[Finding]:
        """The findings of all units that have returned so far."""
        return [part for parts in self.parts for part in parts if part is not None]

    @property
    def best_findings(self) -> list[tuple[Structure, Finding]]:
        """Each structure that has findings, paired with the one that is worst for the claim."""
        return [
            (structure, reduce(lambda best, other: other if other.beats(best) else best, found))
            for structure, parts in zip(self.structures, self.parts, strict=True)
            if (found := [part for part in parts if part is not None])
        ]

    @property
    def finished(self) -> list[bool]:
        """A flag for each structure: whether all its units of work are decided."""
        return [all(part and not part.undecided for part in parts) for parts in self.parts]

    @property
    def largest(self) -> int:
        """The size of the largest structure."""
        return max((structure.size for structure in self.structures[-1:]), default=0)

    @property
    def declined(self) -> tuple[str, ...]:
        """The reasons that engines gave for passing work on, renumbered copies aside."""
        pairs = zip(self.structures, self.parts, strict=True)
        own = (part for s, parts in pairs if self.original_of(s) is s for part in parts if part)
        return tuple(dict.fromkeys(reason for part in own for reason in part.declined))

    def original_of(self, structure: Structure) -> Structure:
        """The structure that a renumbered copy was made from, or `structure` if it is no copy."""
        return self.plan.copies.get(structure, structure) if self.plan else structure

    @property
    def originals(self) -> list[tuple[Structure, bool]]:
        """Each structure that is no renumbered copy, and whether it and its copies are decided."""
        pairs = zip(self.structures, self.finished, strict=True)
        undecided = {self.original_of(structure) for structure, done in pairs if not done}
        return [(s, s not in undecided) for s in self.structures if self.original_of(s) is s]

    @property
    def numberings(self) -> Numberings | None:
        """Which numberings of the structures the sweep covers, and whether numbering matters.

        It matters if the comparisons before the sweep showed that, or if a renumbered copy has
        another answer than its original.
        """
        if self.plan is None:
            return None
        decided = set(itertools.compress(self.structures, self.finished))
        found = {structure: best for structure, best in self.best_findings if structure in decided}
        pairs = ((found.get(copy), found.get(own)) for copy, own in self.plan.copies.items())
        differs = any(a and b and (a.beats(b) or b.beats(a)) for a, b in pairs)
        return replace(self.plan.numberings, matters=self.plan.numberings.matters or differs)


def against(claim: AnyClaim, adversary: Adversary | None) -> AnyClaim:
    """The claim with `adversary` in place of its own, or unchanged if that is None."""
    if adversary is None or adversary == claim.adversary:
        return claim
    return replace(claim, adversary=adversary)


def structures_of(claim: Claim) -> Family | Sequence[Structure]:
    """The claim's own family or list of structures, or else its setting's family."""
    family = setting_named(claim.setting).family if claim.family is None else claim.family
    if isinstance(family, Family):
        return family
    return [each.structure for each in read_several(family, claim.setting)]


@lru_cache(maxsize=256)
def members(family: Family, size: int, multigraphs: bool) -> tuple[Structure, ...]:
    """The structures of a family that have exactly `size` elements."""
    parallel = multigraphs and family.multigraph_name is not None
    return tuple(filter(family.admits, family.members(size, parallel)))


def _given_sweep(
    claim: Claim, engine: Engine, given: Sequence[Structure], options: Options
) -> Sweep:
    """Plan the sweep of a claim on an explicit list of structures."""
    for structure in given:
        require_about(claim, structure)
    structures = [s for s in given if s.size <= (options.max_size or s.size)]
    if not structures:
        raise InputError(f"{claim.id}: none of the given structures is small enough")
    structures.sort(key=lambda structure: structure.size)
    require_size(claim, engine, structures[-1].size)
    sizes = dict.fromkeys(s.size for s in (structures[0], structures[-1]))
    described = f"given structures of size {' to '.join(map(str, sizes))}"
    return Sweep(claim, engine, structures, described, None)


def _planned_sweep(
    claim: Claim,
    given: Sequence[Structure] | None,
    options: Options,
    choice: str,
    deadline: float | None,
) -> Sweep:
    """Plan the sweep of a claim on the given structures, or else on its family."""
    family = structures_of(claim) if given is None else given
    engine = engines_for(claim, choice)[0]
    if not isinstance(family, Family):
        return _given_sweep(claim, engine, family, options)
    size = options.max_size or default_size(claim, choice)
    require_size(claim, engine, size, is_family=True)
    if size > family.largest:
        raise PastReachError(claim.id, size, family.largest, "its family")
    name = (options.multigraphs and family.multigraph_name) or family.name
    sweep = Sweep(claim, engine, [], f"{name} of up to {size} {family.unit}", size)
    for count in range(1, size + 1):
        if deadline is not None and time.monotonic() > deadline:
            sweep.listed = False
            break
        sweep.structures += members(family, count, options.multigraphs)
    return sweep


def run_sweeps(
    claims: Sequence[Claim],
    given: Sequence[Structure] | None,
    options: Options,
    variation: Variation,
) -> tuple[list[Sweep], str]:
    """Plan and run a sweep for each claim, reusing stored work where possible.

    Return the sweeps, and the reason to give for any that is unfinished: "interrupted" or "time ran
    out".
    """
    deadline = None if options.timeout is None else time.monotonic() + options.timeout
    tree_of_side.cache_clear()
    compiled_policy.cache_clear()
    sweeps = []
    for claim in claims:
        choice = variation.engine_for(claim, options)
        sweep = _planned_sweep(
            against(claim, variation.adversary), given, options, choice, deadline
        )
        sweeps.append(replace(sweep, choice=choice, is_catalogued=is_catalogued(claim)))
    units = [each for sweep in sweeps for each in _units(sweep, options)]
    store = Store() if options.cache and not options.export else None
    try:
        if users_sweeps := [sweep for sweep in sweeps if sweep.structures and _has_own_code(sweep)]:
            _look_first(users_sweeps, deadline)
            units = [each for sweep in sweeps for each in _units(sweep, options)]
        pending = []
        for sweep, index, unit in sorted(units, key=lambda each: each[2].structure.size):
            key = _store_key(sweep, unit) if store else None
            found = store.get(key) if store and key else None
            if found and sweep.is_catalogued:
                sweep.parts[index][unit.part[0]] = found
                continue
            if key and not sweep.is_catalogued:
                unit = replace(unit, earlier=found.answers if found else ())
            quick = unit.structure.size <= sweep.engine.reach(sweep.claim).quick_up_to
            pending.append((sweep, index, unit, key, Task(sweep.claim, unit, quick)))
        finished = run_tasks([t[-1] for t in pending], options.workers, options.scheduler, deadline)
        with closing(finished):
            for position, finding in tracked(finished, "units of work", len(pending)):
                sweep, index, unit, key, _ = pending[position]
                if options.export:
                    finding = _exported(finding, options.export, sweep.claim.id, index, unit)
                if store and key:
                    store.put(key, finding)
                sweep.parts[index][unit.part[0]] = finding
                if finding.declined and sweep in users_sweeps and unit.sweep_size <= sweep.largest:
                    _warn_of_late_fallback(sweep, finding)
    except KeyboardInterrupt:
        return sweeps, "interrupted"
    finally:
        if store:
            store.close()
    return sweeps, "time ran out"


def _store_key(sweep: Sweep, unit: Unit) -> str | None:
    """The key of a unit in the store, or None for an i.i.d. sweep, which is never stored."""
    if sweep.choice == IID:
        return None
    return (key_of_papers_claim if sweep.is_catalogued else key_of_users_claim)(sweep.claim, unit)


def _has_own_code(sweep: Sweep) -> bool:
    """Whether the sweep's claim may run code that a user wrote."""
    if sweep.is_catalogued or not sweep.claim.policy.traits.ignores_numbering:
        return not sweep.is_catalogued
    try:
        return Snapshot(sweep.claim).has_own_code
    except (UnreadableError, RecursionError):
        return True


def _look_first(sweeps: Sequence[Sweep], deadline: float | None) -> None:
    """Probe a user's claims quickly before sweeping them, and adjust the sweeps to the outcome.

    A claim that needs a slower engine gets that engine, with an immediate warning. Each claim is
    also compared on renumbered structures, to decide which copies its sweep must cover.
    """
    by_size = {sweep: _by_size(sweep.structures) for sweep in sweeps}
    looks: list[tuple[Sweep, int, Work[SlowerRoute | Comparison | None]]] = []
    for sweep in sweeps:
        first = first_engine(sweep.claim, sweep.choice, sweep.largest)
        if not first.follows_arithmetic:
            looks.append((sweep, sweep.largest, FirstLook(sweep.structures[-1], first)))
    for sweep in sweeps:
        if not setting_named(sweep.claim.setting).has_one_numbering:
            is_family = sweep.size is not None
            looks += [
                (sweep, n, NumberingTest(own, is_family)) for n, own in by_size[sweep].items()
            ]
    seen: dict[Sweep, dict[int, Comparison]] = {sweep: {} for sweep in sweeps}
    tasks = [Task(sweep.claim, work, True) for sweep, _, work in looks]
    with closing(run_tasks(tasks, 1, None, deadline)) as finished:
        for position, found in tracked(finished, "first looks", len(tasks)):
            sweep, size, _ = looks[position]
            if isinstance(found, SlowerRoute):
                sweep.engine = engine_after(found, sweep.claim, sweep.choice, size)
                _warn_of_slower_engine(sweep, sweep.engine, f"as {found.reason}")
            elif isinstance(found, Comparison):
                seen[sweep][size] = found
    for sweep in (sweep for sweep in sweeps if seen[sweep].keys() == by_size[sweep].keys()):
        quick = max(sweep.claim.size, sweep.engine.reach(sweep.claim).quick_up_to)
        affordable = None if sweep.size is None else quick
        sweep.plan = numbering_plan(sweep.claim, by_size[sweep], seen[sweep], affordable)
        sweep.structures = sorted([*sweep.structures, *sweep.plan.copies], key=lambda s: s.size)


def _by_size(structures: Sequence[Structure]) -> dict[int, tuple[Structure, ...]]:
    return {size: tuple(own) for size, own in itertools.groupby(structures, lambda s: s.size)}


def _warn_of_slower_engine(sweep: Sweep, engine: Engine, why: str) -> None:
    """Warn the user that a sweep falls back to a slower engine, at most once per sweep."""
    if not sweep.has_warned:
        route = "takes the slow route, in whole runs"
        route = f"goes to {engine.name}" if engine.follows_arithmetic else route
        _log.warning("%s %s, %s", sweep.claim.id, route, why)
    sweep.has_warned = True


def _warn_of_late_fallback(sweep: Sweep, finding: Finding) -> None:
    """Warn of a fallback to a slower engine that the probe before the sweep did not foresee.

    A user's lemma is expected to be declined by the engines that rely on a policy's scan, so it
    gets a warning only if it falls back to an engine that follows arithmetic.
    """
    engine = engines_chosen_by(finding.engine)[-1]
    if engine.follows_arithmetic or sweep.claim.is_competitive_ratio:
        _warn_of_slower_engine(sweep, engine, f"since {finding.declined[-1]}")


def _units(sweep: Sweep, options: Options) -> Iterator[tuple[Sweep, int, Unit]]:
    """Yield the units of work of a sweep, each with the sweep and the index of its structure.

    This also resets `sweep.parts`, to one empty place for each unit.
    """
    # Renumbered copies are so many that the compiled engines are worth their start at any size.
    for_copies = max(sweep.largest, sweep.engine.reach(sweep.claim).worthwhile_from)
    sweep.parts.clear()
    for index, structure in enumerate(sweep.structures):
        count = sweep.engine.part_count(sweep.claim, structure.size, len(sweep.structures))
        sweep.parts.append([None] * count)
        size = sweep.largest if sweep.original_of(structure) is structure else for_copies
        for part in range(count):
            unit = Unit(structure, sweep.choice, (part, count), bool(options.export), size)
            yield sweep, index, unit


def _exported(finding: Finding, folder: Path, claim: str, index: int, unit: Unit) -> Finding:
    """Write a finding's z3 queries to SMT-LIB files, and return the finding without them."""
    stem = f"{file_stem(claim)}-{index + 1}-{unit.part[0] + 1}"
    elements = "; ".join(map(unit.structure.describe, unit.structure.elements))
    header = f"; {claim!a} on {elements!a}\n"
    for number, query in enumerate(finding.queries, 1):
        write_file(folder / f"{stem}-{number}.smt2", header + query)
    return replace(finding, queries=())
