"""Translating a greedy-ordered rule and its certificate into Coq.

Only `rule_definition` is trusted, for writing down the right rule. Coq's kernel runs the library's
checker on everything else, so a mistake there can lose a proof and cannot make one.
"""

from __future__ import annotations

import math
import re
import textwrap
from collections import defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction

from sspi_verify.engines.proof.checker.inequalities import inequalities
from sspi_verify.engines.proof.checker.moves import State, state_pairs
from sspi_verify.model.online.rules import RuleTable, Shape
from sspi_verify.model.statements.certificates import Certificate, Goal

_STRUCTURES = {Shape.GRAPH: "graphs", Shape.MARKET: "markets"}
_KINDS = {
    "v": "Vertex",
    "i": "Item",
    "b": "Buyer",
    "a": "Asked",
    "o": "Observed",
    "u": "Unobserved",
}
_ROLES = {"picked": "Picked", "covered": "Covered", "exposed": "Exposed", "touched": "Blocked"}
_POSITION = re.compile(r"(\w+) (\d+)\|(\d+)( owed)?( marked)?(?: then (\w+))?")


def can_translate(rule: RuleTable, goal: Goal) -> bool:
    """Whether the library's checker reads certificates for this rule and goal."""
    return goal is Goal.RATIO and rule.shape in _STRUCTURES


def fraction(number: Fraction | int) -> str:
    """A rational number as a Coq term."""
    return f"({number.numerator} # {number.denominator})"


def rule_definition(rule: RuleTable) -> str:
    """The Coq definition of `the_rule`. A row at which nothing happens is left out."""
    rows = (
        f"{{| at_states := ({u}, {v})%nat; admission := {fraction(admit)};\n       changes := "
        f"[{'; '.join(f'({fraction(p)}, ({a}, {b})%nat)' for p, a, b in sample)}] |}}"
        for u, v, admit, sample in rule.entries
        if admit or [change[1:] for change in sample] != [(u, v)]
    )
    observe = "None" if rule.observe is None else f"Some {fraction(rule.observe)}"
    table = ";\n    ".join(rows)
    fields = f"observe := {observe};\n  table := [\n    {table}]"
    return f"Definition the_rule : rule := {{|\n  {fields} |}}."


def rule_claim(certificate: Certificate) -> str:
    """The Coq proposition that `the_rule` has the certificate's factor."""
    structures = _STRUCTURES[certificate.rule.shape]
    return f"has_factor_on_{structures} the_rule {fraction(certificate.factor)}"


def certificate_source(certificate: Certificate) -> str:
    """A Coq file that defines `the_rule`, and proves `rule_has_factor` and `rule_control`."""
    structures = _STRUCTURES[certificate.rule.shape]
    return f"""\
(** A greedy-ordered rule and its certificate, as sspi-verify translated them.
    To audit it, read [the_rule], the theorems at the end, and Statements/Rules.v. *)
From SSPI Require Import Statements.Rules.
From SSPI Require Rules.Tables Basics.Examples.

{rule_definition(certificate.rule)}

(** Only this module sees the proofs' names, so none of them can change what the theorems say. *)
Module Evidence.
Import Rules.Tables Basics.Examples.
Section Numbers.
Local Open Scope Z_scope.
{_certificate_definition(certificate)}
End Numbers.

Lemma accepted : {rule_claim(certificate)}.
Proof. apply (certified_on_{structures} _ the_certificate). vm_cast_no_check (eq_refl true). Qed.

Definition too_small : Q := Eval vm_compute in just_below (path_ratio_on_{structures} the_rule).
Lemma refuted_by_path : ~ has_factor_on_{structures} the_rule too_small.
Proof. apply refuted_on_{structures}. by_computing. Qed.
End Evidence.

Theorem rule_has_factor : {rule_claim(certificate)}.
Proof. exact Evidence.accepted. Qed.

(** The claim is not vacuous: a path of three edges refutes it with a factor of at least 1. *)
Theorem rule_control : ~ has_factor_on_{structures} the_rule Evidence.too_small.
Proof. exact Evidence.refuted_by_path. Qed.
"""


def _certificate_definition(certificate: Certificate) -> str:
    """The Coq definition of `the_certificate`, with all amounts scaled to whole numbers."""
    rule, half = certificate.rule, Fraction(certificate.factor) / 2
    unit = math.lcm(half.denominator, *(value.denominator for value in certificate.values.values()))
    amounts = _amounts_by_kind(certificate, unit)
    states = sorted({state for pair in state_pairs(rule) for state in pair})
    idle = [
        pair
        for pair in state_pairs(rule)
        if pair[0].kind != "i" and rule.observe is None and not _may_change(rule, *pair)
    ]
    # The library lets an idle second come at any time, and so charges no fee for it.
    free = {f"second {near} {far}" for pair in idle for near, far in (pair, pair[::-1])}
    fees = ((name.split(), x) for name, x in amounts["fee"].items() if x and name not in free)
    shares = ((re.split(r"[ |]", name), x) for name, x in amounts["share"].items() if x)
    potentials = amounts["value"].items()
    ends, edge_rows = _edge_rows({name: x for name, x in potentials if ", " in name})
    arguments = (
        f"({certificate.depth.before}, {certificate.depth.after})%nat {unit} {half * unit}",
        _listed(map(str, states)),
        _listed(f"({a}, {b})" for a, b in idle),
        _listed(f"({state}, {x})" for state, x in amounts["credit"].items()),
        _listed(f"({move.capitalize()}, {near}, {far}, {x})" for (move, near, far), x in fees),
        _listed(f"({s}, {b}%nat, {a}%nat, {_ROLES[role]}, {x})" for (s, b, a, role), x in shares),
        _listed(f"({_position(name)}, {x})" for name, x in potentials if ", " not in name),
        "true" if rule.shape is Shape.GRAPH else "false",
        _listed(map(_position, ends)),
        _listed(f"row_{index}" for index in edge_rows),
    )
    return "\n".join(
        [
            *(f"Let {state} := in_state {_KINDS[state.kind]} {state.number}." for state in states),
            *(
                _wrapped(f"Let row_{index} := ({index}, {row}).")
                for index, row in edge_rows.items()
            ),
            "Definition the_certificate : certificate := certificate_of",
            "\n".join(_wrapped(f"  {argument}") for argument in arguments) + ".",
        ]
    )


def _amounts_by_kind(certificate: Certificate, unit: int) -> dict[str, dict[str, int]]:
    """Each unknown of the inequalities times `unit`, zeros included, by its kind and its subject.

    The unknown `credit[v1]` has the kind "credit" and the subject "v1".
    """
    system = inequalities(certificate.rule, certificate.goal, certificate.depth)
    names = {name for _, low, high in system for name in (low, *(name for _, name in high))}
    amounts: dict[str, dict[str, int]] = defaultdict(dict)
    for name in sorted(names):
        kind, _, subject = name.removesuffix("]").partition("[")
        amounts[kind][subject] = int(certificate.values.get(name, 0) * unit)
    return amounts


def _may_change(rule: RuleTable, u: State, v: State) -> bool:
    return rule.may_change(u.number, v.number)


def _edge_rows(potentials: Mapping[str, int]) -> tuple[list[str], dict[int, str]]:
    """The positions of the edges' ends, and by the place of each its partners and potentials."""
    places: dict[str, int] = {}
    partners: dict[int, list[str]] = defaultdict(list)
    for name, amount in potentials.items():
        ends = sorted(name.split(", "), key=lambda end: end.startswith("i"))  # the buyer first
        first, second = (places.setdefault(end, len(places)) for end in ends)
        partners[first].append(f"({second}, {amount})")
    return list(places), {first: _listed(row) for first, row in partners.items()}


def _position(name: str) -> str:
    """The Coq term for a position of one vertex, such as "v0 0|1 owed"."""
    match = _POSITION.fullmatch(name)
    assert match, name
    state, before, after, pending, marked, now = match.groups()
    early = f"(Early {str(bool(pending)).lower()} {str(bool(marked)).lower()})"
    stage = early if now is None else "Touched" if now == "touched" else f"(Late {now})"
    return f"pos {state} {before} {after} {stage}"


def _listed(terms: Iterable[str]) -> str:
    return f"[{'; '.join(terms)}]"


def _wrapped(line: str) -> str:
    return textwrap.fill(
        line, 100, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False
    )
