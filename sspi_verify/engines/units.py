"""A unit of work: one claim on one structure, or one part of that, by the engine that is sound."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..model.blame import blamed
from ..model.claim import Bound, Case, Claim
from ..model.errors import InputError, TooLargeError
from ..model.structures import Structure, budget_count
from .every_run import both_sides, check_leaves, solve_leaves, sweep_leaves
from .layout import Layout
from .scan_sweep import scanned, spot_check, sweep_scan
from .smt import Undecided
from .symbolic import Finding, side_of
from .thresholds import NoShortcutError
from .tree_sweep import sweep_trees
from .z3_sweep import Sides, sweep_cells

ENGINES = ("auto", "orders", "z3")
_LARGEST = {  # by route: the most elements with two values each, and with one
    "the compiled order sweep": (8, 0),
    "the compiled order sweep of a lemma": (6, 0),
    "the order sweep of an online policy": (5, 6),
    "z3": (4, 6),
}
_MOST_FOR_USERS = 5


@dataclass(frozen=True)
class Unit:
    structure: Structure
    engine: str = "auto"
    part: tuple[int, int] = (0, 1)
    """Which share of the orders, out of how many."""
    export: bool = False


def cases_of(claim: Claim, structure: Structure) -> dict[str, Case]:
    def listed() -> dict[str, Case]:
        return {str(label): tuple(case) for label, case in claim.cases(structure).items()}

    return blamed(f"claim '{claim.id}'", listed)


def route_of(claim: Claim, engine: str, sample: Structure) -> str:
    """How the claim will be checked, as far as a small `sample` structure shows."""
    if claim.policy._cardinal or budget_count(sample):
        if engine == "orders":
            raise _no_shortcut(claim, NoShortcutError("it does arithmetic on values"))
        return "z3"
    if engine == "z3":
        return "z3"
    if isinstance(claim, Bound):
        tables = [scanned(claim, sample, case) for case in cases_of(claim, sample).values()]
        if all(tables) and claim.policy._scan:
            simple = claim.each is None and all(t and t.kept <= {"feasible"} for t in tables)
            return "the compiled order sweep" + ("" if simple else " of a lemma")
    return "the order sweep of an online policy"


def require_size(claim: Claim, route: str, size: int) -> None:
    largest = _LARGEST[route][claim.single]
    largest = min(largest, _MOST_FOR_USERS) if claim.policy._watched else largest
    if size > largest:
        raise TooLargeError(
            f"{claim.id}: size {size} is past the limit of {largest} for {route}; "
            f"use --max-size {largest}, or look for a witness with `worst --size {size} --search 60`"
        )


def part_count(claim: Claim, route: str, size: int) -> int:
    """Into how many units a structure is split, so that none runs long."""
    if not isinstance(claim, Bound) or claim.every_run or claim.single:
        return 1
    if route == "z3":
        return 8 if size >= 4 else 1
    return {7: 2, 8: 8}.get(size, 1)


def run_unit(claim: Claim, unit: Unit) -> Finding:
    best = Finding("orders")
    engines, queries = set(), []
    try:
        for label, case in cases_of(claim, unit.structure).items():
            finding = _run_case(claim, unit, case)
            engines.add(finding.engine)
            queries += finding.queries
            best = replace(finding, case=label) if finding.beats(best) else best
    except Undecided as undecided:
        return replace(best, engine="z3", undecided=str(undecided))
    return replace(best, engine="z3" if "z3" in engines else "orders", queries=tuple(queries))


def _run_case(claim: Claim, unit: Unit, case: Case) -> Finding:
    structure, layout = unit.structure, Layout.of(claim, unit.structure)
    try:
        if not isinstance(claim, Bound):
            return check_leaves(claim, layout, case, unit.engine, unit.export)
        if unit.engine != "z3" and (found := scanned(claim, structure, case)):
            spot_check(claim.policy, structure)
            return sweep_scan(claim, structure, found, unit.part)
        require_size(claim, "the order sweep of an online policy", structure.size)
        if claim.every_run:
            sides = [both_sides(claim, layout, case)]
        else:
            sides = [side_of(claim.policy, layout, q, case) for q in (claim.big, claim.small)]
        try:
            if unit.engine != "z3":
                sweep = sweep_leaves if claim.every_run else sweep_trees
                return sweep(claim, layout, *sides)
        except NoShortcutError:
            if unit.engine == "orders":
                raise
    except NoShortcutError as reason:
        raise _no_shortcut(claim, reason) from None
    require_size(claim, "z3", structure.size)
    if claim.every_run:
        return solve_leaves(claim, layout, sides[0], unit.export)
    trees = Sides(layout, sides[0].tree, sides[1].tree)
    return sweep_cells(claim, layout, trees, unit.part, unit.export)


def _no_shortcut(claim: Claim, reason: NoShortcutError) -> InputError:
    return InputError(f"{claim.id}: the order sweep would be unsound, as {reason}; use --engine z3")
