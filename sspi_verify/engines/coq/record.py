"""The kept record of a run of Coq, which lets the report cite Coq where Coq is not installed.

The record lists the theorems that Coq accepted, with a hash of the library's sources. With any
other sources it counts for nothing. `prove --coq` never reads it.
"""

from __future__ import annotations

import json
from collections.abc import Iterable

from sspi_verify.engines.coq.library import LIBRARY_FOLDER, digest_of, library_digest
from sspi_verify.engines.coq.theorems import CoqTheorem
from sspi_verify.model.guards.json_fields import JsonObject

RECORD_FILE = LIBRARY_FOLDER / "checked.json"
_FORMAT = 1


def _entry(theorem: CoqTheorem) -> JsonObject:
    """A theorem as the record has it: its statement, and a hash of the rule that it is about."""
    rule = {"the_rule": digest_of([theorem.rule])} if theorem.rule else {}
    return {"statement": theorem.statement, **rule}


def record_of(accepted: Iterable[CoqTheorem], version: str) -> JsonObject:
    """The record of a run in which this `version` of Coq accepted these theorems."""
    theorems = list(map(_entry, dict.fromkeys(accepted)))
    return {"format": _FORMAT, "coq": version, "sources": library_digest(), "theorems": theorems}


def is_recorded(theorem: CoqTheorem) -> bool:
    """Whether the kept record says that Coq accepted `theorem`, with today's library."""
    record = json.loads(RECORD_FILE.read_text(encoding="utf-8"))
    is_current = (record["format"], record["sources"]) == (_FORMAT, library_digest())
    return is_current and _entry(theorem) in record["theorems"]
