"""With a seed, the same steps give the same answer, whatever the jobs and the clock."""

import itertools
from types import SimpleNamespace

import pytest

from sspi_verify import grow, search
from sspi_verify.api.models import rounds
from sspi_verify.engines import effort
from sspi_verify.engines.effort import Allowance, Effort, rounds_of
from sspi_verify.formats.documents.results import result_document

SEARCHES = {
    "compiled": (search, "theorem-2.1", {"size": 6, "steps": 9}),
    "cells": (search, "lemma-4.2", {"size": 3, "steps": 25}),
    "distributions": (search, "theorem-4.1", {"size": 2, "steps": 25, "model": "distributional"}),
    "grow": (grow, "theorem-2.1", {"size": 60, "steps": 8}),
}


def ticking(monkeypatch, seconds):
    """A clock that moves on by `seconds` each time that it is read."""
    now = itertools.count(0, seconds).__next__
    monkeypatch.setattr(effort, "time", SimpleNamespace(monotonic=now, time=now))


@pytest.mark.parametrize("name", SEARCHES)
def test_the_answer_depends_on_the_seed_and_the_steps_alone(name, monkeypatch):
    function, claim, options = SEARCHES[name]
    monkeypatch.setattr(rounds, "_LONGEST_ROUND", Effort(30, 8))

    def answer(**more):
        return result_document(function(claim, **options, **more))

    expected = answer(jobs=1)
    assert answer(jobs=2) == expected
    other = answer(jobs=1, seed=1)
    assert any(other[key] != expected[key] for key in other.keys() & {"witness", "estimate"})
    ticking(monkeypatch, 100)
    assert answer(jobs=1, seconds=10**6) == expected


@pytest.mark.parametrize("name", SEARCHES)
def test_a_search_says_if_its_seconds_were_up_first(name, monkeypatch):
    function, claim, options = SEARCHES[name]
    ticking(monkeypatch, 0.001)
    result = function(claim, **options | {"steps": 10**9}, seconds=0.005, jobs=1)
    assert result.witness and "the time was up before its steps were taken" in result.note


@pytest.mark.parametrize("steps", [1, 2, 3, 20, 21, 10**9 + 1])
def test_rounds_share_out_the_steps_whatever_the_workers(steps):
    one, many = (rounds_of(None, Effort(5, steps), Effort(30, 10), 7, n) for n in (1, 8))
    assert [(r.effort, r.seed) for r in one] == [(r.effort, r.seed) for r in many]
    assert sum(each.effort.steps for each in one) == steps
    assert all(each.effort.steps for each in one)
    assert len({each.seed for each in one}) == len(one)


def test_without_steps_each_worker_searches_for_the_seconds(monkeypatch):
    assert [r.effort for r in rounds_of(None, Effort(50), Effort(30), 0, 3)] == [Effort(25)] * 6
    ticking(monkeypatch, 1)
    allowance = Allowance(Effort(seconds=4))
    assert [allowance.has_used() for _ in range(4)] == [False, False, False, True]
    assert not allowance.was_cut_short
