"""After a `holds`, a user's bound is tried on the hard shapes. That never changes a verdict."""

import json
import random
import re
import shlex
from dataclasses import replace

import pytest
from helpers import ROOT, cli, cli_json, written

from sspi_verify import Bound, check, paper_policy
from sspi_verify.api.options import Variation
from sspi_verify.api.sweeps import beyond
from sspi_verify.engines.effort import Allowance, Effort
from sspi_verify.engines.grow import trial
from sspi_verify.formats.documents import strict_json
from sspi_verify.formats.documents.results import result_document, result_of
from sspi_verify.paper.catalogue import CATALOGUE

pytestmark = pytest.mark.beyond
TUTORIAL = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
LOCAL = re.search(r'title="local.py"\n(.*?)```', TUTORIAL, re.DOTALL)[1].replace(", 3)", ", 4)")
STATIC = """
from sspi_verify import Bound, policy

@policy("graphic")
def static(graph, samples):
    def accept(edge, reward, taken):
        larger = [e for e in graph.elements if samples[e] > reward]
        is_spanned = graph.rank([*larger, edge]) == graph.rank(larger)
        return taken.fits(edge) and not is_spanned

    return accept

CLAIM = Bound("static", static, 4)
"""
SMALL = ("--max-size", 2, "--jobs", 1)


@pytest.mark.parametrize(
    ("text", "shape", "size"), [(LOCAL, "spider:12", 24), (STATIC, "hat:12", 25)], ids=["1", "2"]
)
def test_a_misleading_holds_is_caught_and_its_command_shows_why(text, shape, size, tmp_path):
    file = written(tmp_path / "my idea.py", text)
    [result] = cli_json("check", "--policy", file, *SMALL)["results"]
    found = result["beyond"]
    assert (result["verdict"], found["family"], found["size"]) == ("holds", shape, size)
    assert 4 < found["lower"] < found["estimate"]
    assert result_document(result_of(strict_json.parse(json.dumps(result))))["beyond"] == found
    assert cli_json(*shlex.split(found["command"])[1:], "--jobs", 1)["lower"] > 4
    [quiet] = cli_json("check", "--policy", file, *SMALL, "--no-beyond")["results"]
    assert quiet == result | {"beyond": None}


def test_the_terminal_and_the_report_say_so_beside_the_verdict(tmp_path):
    file = written(tmp_path / "local.py", LOCAL)
    done = cli("report", "--policy", file, *SMALL, "-o", tmp_path / "out")
    assert done.exit_code == 0
    assert re.search(r"verdict +holds\nbut beyond +it fails on spider:12", done.stdout)
    for name in ("README.md", "index.html"):
        text = (tmp_path / "out" / name).read_text("utf-8")
        assert "but fails on spider:12 (estimated)" in text and "--grow inf --steps" in text


def test_the_trial_is_of_the_claim_as_it_was_checked():
    """In the listed order the graphic partition loses as much, and with 5 it has room."""
    claim = Bound("mine", paper_policy("graphic"), 5, size=2)
    found = check(claim, factor="2.7", adversary="given", jobs=1).beyond
    assert 2.7 < found.lower < 4
    assert found.command == f"grow(claim, '{found.family}', steps=1000, adversary='given')"


@pytest.mark.parametrize(
    "tight", ["single-choice", "theorem-5.1/cographic", "theorem-5.1/low-density"]
)
def test_a_true_bound_is_not_flagged_even_if_it_is_tight(tight, monkeypatch):
    monkeypatch.setattr(trial, "_SIZE", 5)
    claim = beyond._bound_to_try(replace(CATALOGUE[tight], id="mine"), Variation())
    search = trial.Trial(is_independent=False, parallel=True)
    for seed in range(8):
        assert search.find(claim, Allowance(Effort(steps=600)), random.Random(seed)) is None


def test_the_risk_is_divided_among_the_shapes(monkeypatch):
    risks, honest = set(), trial.ratio_at_least
    monkeypatch.setattr(trial, "ratio_at_least", lambda *a: risks.add(a[-1]) or honest(*a))
    claim = Bound("mine", paper_policy("edge-arrival"), 16)
    trial.Trial(False, False).find(claim, Allowance(Effort(steps=100)), random.Random(0))
    assert risks == {0.01 / 6}


def test_only_a_users_ratio_on_a_whole_family_is_tried(monkeypatch):
    monkeypatch.setattr(beyond, "run_tasks", lambda *_: pytest.fail("a trial was run"))
    mine = Bound("mine", paper_policy("edge-arrival"), 4, size=2)
    for claim, options in [
        ("theorem-2.1", {"max_size": 2}),
        (mine, {"on": "path:3"}),
        (mine, {"model": "iid"}),
        (mine, {"factor": 1}),
        (replace(mine, family=["path:3"]), {}),
    ]:
        assert check(claim, **options, jobs=1).beyond is None


@pytest.mark.parametrize(
    ("fault", "seconds", "warning"),
    [
        ("1 / 0", 600, "could not be tried on large instances"),
        ("[None] * 4**graph.size", 600, "could not be tried on large instances: MemoryError"),
        ("sum(iter(int, 1))", 1, "did not finish"),
        ("LOCK.acquire() and LOCK.acquire()", 600, "it cannot be sent to another process"),
    ],
)
def test_a_policy_that_breaks_when_large_keeps_its_verdict(
    fault, seconds, warning, tmp_path, monkeypatch
):
    monkeypatch.setattr(beyond, "TRIAL_EFFORT", Effort(seconds, 100))
    broken = LOCAL.replace("    def accept", f"    graph.size > 20 and {fault}\n\n    def accept")
    broken += "import threading\nLOCK = threading.Lock()" * ("LOCK" in fault)
    done = cli("check", "--policy", written(tmp_path / "broken.py", broken), *SMALL)
    assert (done.exit_code, warning in done.stderr) == (0, True)
    assert "holds" in done.stdout and "beyond" not in done.stdout
