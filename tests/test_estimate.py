"""Seeded estimates, and the adversary's integer programs behind them."""

import random

import networkx as nx
import pytest
from helpers import PATH, family

from sspi_verify import InputError, evaluate, from_networkx, paper_policy
from sspi_verify.engines import estimate
from sspi_verify.engines.layout import Layout
from sspi_verify.engines.measures import amount
from sspi_verify.model.coins import RandomJudge
from sspi_verify.optimum import packing


@pytest.mark.parametrize("adversary", ["almighty", "random", "given"])
@pytest.mark.parametrize("setting", ["edge-arrival", "vertex-arrival", "truthful", "graphic"])
def test_intervals_cover_the_exact_values(setting, adversary):
    instance = from_networkx(nx.cycle_graph(4), setting, lambda u, v, _: {u: "1/3", 5 + v: "2/3"})
    exact = evaluate(instance, adversary=adversary, claims=False)
    rough = evaluate(instance, adversary=adversary, samples=400, seed=1)
    assert (rough.samples, exact.samples) == (400, None)
    for name in ("alg", "opt", "greedy", "ratio"):
        low, high = rough.intervals[name]
        margin = (high - low) / 2  # twice the 95% interval, as many are tested at once
        assert low - margin <= getattr(exact, name) <= high + margin
        assert margin < getattr(exact, name) / 4


def test_the_seed_fixes_the_estimate():
    first, again, other = (evaluate(PATH, samples=50, seed=seed) for seed in (1, 1, 2))
    assert first == again != other
    assert "estimate" in str(first)


def test_karate_club():
    instance = from_networkx(nx.karate_club_graph(), values=lambda u, v, d: (d["weight"], 1))
    exact, by_lp = (evaluate(instance, samples=8, optimum=o) for o in ("exact", "lp"))
    assert exact == by_lp
    assert 1 < exact.ratio < 16


def test_a_fixed_order_cannot_be_estimated():
    with pytest.raises(InputError, match="cannot be estimated"):
        evaluate(PATH, samples=10, adversary="fixed")


def test_the_lightest_packing_by_program_and_by_enumeration(monkeypatch):
    rng = random.Random(0)
    for seed in range(20):
        edges = list(nx.gnm_random_graph(9, 14, seed).edges)
        weights = [rng.randrange(20) for _ in edges]
        lightest = min(sum(weights[e] for e in each) for each in packing.maximal_packings(edges))
        for limit in (0, 99):
            monkeypatch.setattr(packing, "_MOST_LISTED", limit)
            assert sum(weights[e] for e in packing.worst_packing(edges, weights)) == lightest


@pytest.mark.parametrize("setting", ["truthful", "budget-additive"])
def test_the_worst_buyer_order_by_program_and_by_enumeration(setting):
    rng, contested = random.Random(0), 0
    for market in family(setting, 6) * 2:
        layout = Layout(market)
        point = [rng.randrange(top) for top in (20, 60) for _ in market.elements]
        budgets = [rng.randrange(60, 100) for _ in layout.budgets]
        judge = RandomJudge(rng).knowing(point)
        run = layout.run(paper_policy(setting), judge, [*point, *budgets])
        assert amount(run.worth(run.play(estimate._worst(run)))) == amount(run.alg)
        contested += len(run.endings) > 1
    assert contested > 20
