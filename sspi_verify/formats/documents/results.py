"""Writing claims, results and proofs as JSON documents, and reading results back."""

from __future__ import annotations

import math
from dataclasses import asdict, fields
from typing import TYPE_CHECKING, get_args

from sspi_verify.formats.documents.certificates import rule_document
from sspi_verify.formats.documents.instances import FORMAT
from sspi_verify.formats.documents.witnesses import witness_document, witness_of
from sspi_verify.formats.documents.writing import spelled
from sspi_verify.model.errors import InputError
from sspi_verify.model.guards.json_fields import Json, JsonObject, json_list, mapping, required
from sspi_verify.model.online.adversaries import ALMIGHTY, adversary_named
from sspi_verify.model.statements.claims import Statement
from sspi_verify.model.statements.results import (
    Beyond,
    Design,
    Numberings,
    Proof,
    Result,
    Verdict,
    proved_text,
)
from sspi_verify.model.values.factors import stored_factor
from sspi_verify.model.values.numbers import exact
from sspi_verify.model.values.sympy_numbers import to_sympy

if TYPE_CHECKING:
    from sympy import Expr


def claim_document(claim: Statement) -> JsonObject:
    """The JSON document of a claim, as `claims --json` lists it."""
    place, origin = claim.cites or (None, None)
    texts = {key: getattr(claim, key) for key in ("id", "setting", "claimed", "statement")}
    return texts | {"place": place, "origin": origin}


def result_document(result: Result) -> JsonObject:
    """The JSON document of a result, which `--json` prints and `result_of` reads back."""
    texts = ("claim", "statement", "setting", "verdict", "claimed")
    facts = ("complete", "structures", "scope", "model", "adversary", "engine", "erratum", "note")
    decimal, estimates = result.worst_decimal, {"estimate": result.estimate, "lower": result.lower}
    return {
        "format": FORMAT,
        **{key: getattr(result, key) for key in texts},
        "worst": spelled(result.worst),
        "worst_decimal": None if decimal == math.inf else decimal,
        "upper": spelled(result.upper),
        **({} if result.lower is None else estimates),
        "tightness": spelled(result.tightness),
        **{key: getattr(result, key) for key in facts},
        "by_size": {str(size): spelled(worst) for size, worst in result.by_size.items()},
        **({"declined": list(result.declined)} if result.declined else {}),
        **({"numbering": asdict(result.numbering)} if result.numbering else {}),
        "beyond": result.beyond and asdict(result.beyond),
        "witness": result.witness and witness_document(result.witness),
        "smallest": result.smallest and witness_document(result.smallest),
    }


def result_of(document: Json) -> Result:
    """Read a result from its JSON document. Its witnesses are parsed, but not confirmed."""
    found = mapping(document, "the file")
    if str(found.get("format")) != str(FORMAT):
        raise InputError(f"format: this version reads results of format {FORMAT}")

    def get(key: str) -> Json:
        return required(found, key, "the result")

    def number(value: Json, key: str) -> Expr | None:
        return (
            None
            if value is None
            else to_sympy(math.inf if value == "inf" else stored_factor(value, key))
        )

    if get("verdict") not in get_args(Verdict):
        raise InputError(f"verdict: {get('verdict')!r:.40} is unknown")
    texts = ("claim", "statement", "setting", "verdict", "scope", "model", "engine", "note")
    facts: JsonObject = {key: str(get(key)) for key in texts}
    facts |= {key: get(key) is True for key in ("complete", "erratum")}
    facts |= {key: number(get(key), key) for key in ("worst", "tightness")}
    facts |= {key: float(exact(found[key], key)) for key in ("estimate", "lower") if found.get(key)}
    facts |= {key: get(key) and witness_of(get(key))[0] for key in ("witness", "smallest")}
    sizes = mapping(get("by_size"), "by_size").items()
    return Result(
        claimed=get("claimed") and str(get("claimed")),
        structures=int(exact(get("structures"), "structures")),
        by_size={int(exact(size, "by_size")): number(worst, "by_size") for size, worst in sizes},
        adversary=adversary_named(found.get("adversary", ALMIGHTY.name)).name,
        upper=number(found.get("upper"), "upper"),
        declined=tuple(map(str, json_list(found.get("declined", []), "declined"))),
        numbering=_numberings(found["numbering"]) if found.get("numbering") else None,
        beyond=_beyond(found["beyond"]) if found.get("beyond") else None,
        **facts,
    )


def _numberings(document: Json) -> Numberings:
    matters, every, *counts = (
        required(mapping(document, "numbering"), field.name, "numbering")
        for field in fields(Numberings)
    )
    return Numberings(matters is True, str(every), *(int(exact(n, "numbering")) for n in counts))


def _beyond(document: Json) -> Beyond:
    family, *numbers, command = (
        required(mapping(document, "beyond"), field.name, "beyond") for field in fields(Beyond)
    )
    size, estimate, lower = (exact(number, "beyond") for number in numbers)
    return Beyond(str(family), int(size), float(estimate), float(lower), str(command))


def proof_document(proof: Proof) -> JsonObject:
    """The JSON document of a proof's verdict. The certificate is not in it, but saved apart."""
    texts = {key: getattr(proof, key) for key in ("claim", "statement", "verdict", "claimed")}
    return texts | {
        "proved": proved_text(proof),
        **{key: getattr(proof, key) for key in ("scope", "reason")},
        "checked_by": list(proof.checked_by),
        **{key: getattr(proof, key) or None for key in ("coq_theorem", "hypothesis")},
    }


def design_document(design: Design) -> JsonObject:
    """The JSON document of a designed rule: its proved factor, and its table."""
    certificate = design.certificate
    return {
        "setting": design.setting,
        "proved": spelled(design.proved),
        "rule": certificate and rule_document(certificate.rule),
        "depth": certificate and list(certificate.depth),
        **{key: getattr(design, key) for key in ("scope", "steps", "note")},
    }
