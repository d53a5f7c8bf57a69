"""The Coq library's files, what is generated among them, and what its theorems assume."""

import json
import re

import pytest
from helpers import ROOT

from sspi_verify.engines.coq.library import (
    LIBRARY_FOLDER,
    PROJECT_FILE,
    library_digest,
    library_sources,
    project_with,
    required_by,
)
from sspi_verify.engines.coq.record import RECORD_FILE
from sspi_verify.engines.coq.translation import certificate_source
from sspi_verify.formats.documents.certificates import certificate_of
from sspi_verify.paper.in_coq import THEOREMS_BY_CLAIM, THEOREMS_BY_POLICY

SOURCES = library_sources()
NAMED = [*THEOREMS_BY_POLICY.values(), *THEOREMS_BY_CLAIM.values()]
STALE = "run `python .ci/refresh_coq.py`"


def code_of(path):
    return re.sub(r"\(\*.*?\*\)", "", SOURCES[path], flags=re.DOTALL)


def theorems_in(path):
    return re.findall(r"^Theorem (\w+)", code_of(path), flags=re.MULTILINE)


def test_the_project_lists_every_file_after_those_that_it_loads():
    found = {path.relative_to(LIBRARY_FOLDER).as_posix() for path in LIBRARY_FOLDER.rglob("*.v")}
    assert found == set(SOURCES)
    for place, text in enumerate(SOURCES.values()):
        assert set(required_by(text)) <= set(list(SOURCES)[:place])
    assert project_with({})[PROJECT_FILE] == (LIBRARY_FOLDER / PROJECT_FILE).read_text()


def test_only_the_standard_library_is_loaded_and_nothing_is_assumed():
    for path in SOURCES:
        assert set(re.findall(r"(?:From (\w+) )?Require", code_of(path))) <= {"Coq", "SSPI"}
        assert not re.search(
            r"\b(Axiom|Parameter|Conjecture|Admitted|admit\b|Unset)", code_of(path)
        )


def test_the_statements_stand_apart_from_the_proofs():
    for path in (path for path in SOURCES if path.startswith("Statements/")):
        assert not re.search(r"\b(Lemma|Theorem|Proof|Ltac)\b", code_of(path))
        assert all(other.startswith("Statements/") for other in required_by(SOURCES[path]))
    imported = re.findall(
        r"Require (?:Import|Export)\s+(.*?)\.\s", code_of("Theorems.v"), re.DOTALL
    )
    assert all(name.startswith("Statements.") for names in imported for name in names.split())


def test_each_theorem_is_a_claims_and_has_its_control():
    assert sorted(theorems_in("Theorems.v")) == sorted(theorem.name for theorem in NAMED)
    controls = dict(re.findall(r"Theorem (\w+)_control : ~ (\w+) ", code_of("Controls.v")))
    assert controls == {theorem.name: theorem.claim for theorem in NAMED if theorem.factor}


@pytest.mark.parametrize(
    ("module", "claim"), [("GreedyOnGraphs", "theorem-2.1"), ("GreedyOnMarkets", "theorem-3.1")]
)
def test_the_librarys_certificates_are_the_kept_ones(module, claim):
    document = json.loads((ROOT / "reports" / "certificates" / f"{claim}.json").read_text())
    assert SOURCES[f"Certificates/{module}.v"] == certificate_source(certificate_of(document)), (
        STALE
    )


def test_the_record_is_of_these_sources():
    assert json.loads(RECORD_FILE.read_text())["sources"] == library_digest(), STALE


def test_the_controls_assume_nothing(coq):
    controls = ", ".join([*theorems_in("Controls.v"), "rule_control"])
    source = f"""From SSPI Require Import Controls Certificates.GreedyOnGraphs.
        Definition all := ({controls}). Print Assumptions all."""
    assert coq(source)[1:] == ("", "Closed under the global context\n")
