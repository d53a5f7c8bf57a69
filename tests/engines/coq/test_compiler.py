"""The cache of the compiled library, with a stand-in for `coqc` that counts its runs."""

import os
import time

import psutil
import pytest

from sspi_verify.engines.coq import compiler
from sspi_verify.engines.coq.compiler import CoqError, compile_sources, compiled_library
from sspi_verify.engines.coq.library import library_sources

WRITES_VO = 'for last; do :; done; echo "$last" >> "$0.log"; echo made > "${last}o"'


def runs(coqc):
    log = coqc.with_suffix(".log")
    return [line for line in log.read_text().split() if line.endswith(".v")]


def built(deadline=None):
    with compiled_library(deadline) as folder:
        assert (folder / "Theorems.vo").exists()
        return folder


def test_the_library_is_compiled_once_in_the_order_of_its_imports(fake_coqc):
    coqc = fake_coqc(WRITES_VO)
    assert built() == built()
    assert sorted(runs(coqc)) == sorted(library_sources())
    assert runs(coqc).index("Theorems.v") > runs(coqc).index("Budgets/Factor.v")
    assert [path.name for path in built().parent.iterdir()] == [built().name]


def test_another_coq_or_other_sources_get_a_library_of_their_own(fake_coqc, monkeypatch):
    fake_coqc(WRITES_VO)
    first = built()
    fake_coqc(WRITES_VO, version="9.0")
    second = built()
    monkeypatch.setattr(compiler, "library_digest", lambda: "edited")
    assert len({first, second, built()}) == 3


@pytest.mark.parametrize("damage", [lambda file: file.write_text("cut"), os.remove])
def test_a_damaged_library_is_compiled_again(fake_coqc, damage):
    coqc = fake_coqc(WRITES_VO)
    damage(built() / "Rules" / "Checker.vo")
    assert (built() / "Rules" / "Checker.vo").read_text() == "made\n"
    assert len(runs(coqc)) == 2 * len(library_sources())


def test_a_cache_that_cannot_be_written_costs_only_time(fake_coqc, monkeypatch, tmp_path, caplog):
    fake_coqc(WRITES_VO)
    (tmp_path / "file").touch()
    monkeypatch.setenv("SSPI_VERIFY_CACHE", str(tmp_path / "file" / "cache"))
    assert not built().exists()
    assert "the Coq library is not kept" in caplog.text


def test_a_failure_leaves_no_library_behind(fake_coqc):
    fake_coqc(f'case "$*" in *Checker.v) echo "Error: no." >&2; exit 1;; esac; {WRITES_VO}')
    with pytest.raises(CoqError, match=r"coqc failed on Rules/Checker\.v: Error: no\."):
        built()
    assert not list((compiler.cache_folder() / "coq").iterdir())


def test_no_compiler_outlives_its_deadline(fake_coqc, tmp_path, monkeypatch):
    fake_coqc("exec sleep 600")
    before = set(psutil.Process().children())
    clock = iter([0, 0, 2])
    with monkeypatch.context() as patch, pytest.raises(TimeoutError):
        patch.setattr(time, "monotonic", lambda: next(clock, 2))
        list(compile_sources({"A.v": ""}, tmp_path, [], deadline=1))
    assert set(psutil.Process().children()) <= before
