"""The report's estimates on thousands of edges, measured again by another route."""

import itertools
import json
import random
from fractions import Fraction

import numpy as np
import pytest
import rustworkx
from helpers import ROOT
from scipy.optimize import LinearConstraint, milp

from sspi_verify import paper_policy, read_instance
from sspi_verify.engines.instance.estimate import random_runs
from sspi_verify.engines.instance.measures import concrete_amount
from sspi_verify.engines.instance.worst_order import almighty_order
from sspi_verify.model.online.adversaries import ALMIGHTY
from sspi_verify.model.problems.instances import Pair
from sspi_verify.optimum.certify import optimum_between
from sspi_verify.optimum.exact import exact_optimum

RECORDS = sorted(ROOT.glob("reports/records/*-estimate.json"))
OF_OTHERS = [
    path for path in RECORDS if path.name.startswith(("theorem-3.2", "theorem-3.3", "theorem-4"))
]
OF_RULES = [path for path in RECORDS if path not in OF_OTHERS]
ALG_RUNS, OPT_RUNS = 200, 8
OBSERVE = {"kaplan-naori-raz/edge-arrival": 2 / 3}


class Simulation:
    """Algorithm 1, or in a market Algorithm 3, against the almighty adversary.

    With `observe`, a random share of the edges has only samples, and the others only rewards.
    """

    def __init__(self, instance, observe):
        self.observe = observe
        self.ends, self.is_market = np.array(instance.structure.ends), instance.structure.grouped
        self.is_pointwise, self.rng = isinstance(instance.laws[0], Pair), np.random.default_rng(0)
        laws = [
            [(law.first, Fraction(1, 2)), (law.second, 0)] if self.is_pointwise else law.masses
            for law in instance.laws
        ]
        self.values = np.array([(law[0][0], law[-1][0]) for law in laws], np.int64)
        self.chance_of_first = np.array([float(law[0][1]) for law in laws])

    def draw(self):
        """Each edge's sample and reward."""
        size = len(self.ends)
        which = (self.rng.random((2, size)) >= self.chance_of_first).astype(int)
        which[1] = 1 - which[0] if self.is_pointwise else which[1]
        return self.values[np.arange(size), which]

    def opt(self):
        graph = rustworkx.PyGraph()
        graph.add_nodes_from(range(self.ends.max() + 1))
        rewards = self.draw()[1].tolist()
        graph.add_edges_from(
            [(u, v, r) for (u, v), r in zip(self.ends.tolist(), rewards, strict=True)]
        )
        matching = rustworkx.max_weight_matching(graph, weight_fn=int)
        return sum(graph.get_edge_data(u, v) for u, v in matching)

    def alg(self):
        drawn = self.draw()
        ranks = np.lexsort((self.rng.random(drawn.size), drawn.ravel())).argsort().reshape(2, -1)
        if self.observe:
            is_observed = self.rng.random(len(self.ends)) < self.observe
            ranks[0, ~is_observed] = ranks[1, is_observed] = -1
        downwards, price = np.argsort(-ranks[0]), [-1] * (self.ends.max() + 1)
        for (u, v), rank in zip(
            self.ends[downwards].tolist(), ranks[0, downwards].tolist(), strict=True
        ):
            if price[u] < 0 and price[v] < 0:
                price[u] = price[v] = rank
        admitted = np.flatnonzero(ranks[1] > np.array(price)[self.ends].max(axis=1))
        if self.is_market:  # each buyer asks for her largest edge alone
            upwards = admitted[np.argsort(ranks[1, admitted])]
            admitted = list({self.ends[edge, 0]: edge for edge in upwards}.values())
        return lightest_maximal_matching(self.ends[admitted], drawn[1, admitted])


def lightest_maximal_matching(ends, weights):
    """No vertex has two edges of the matching, and each edge meets one."""
    if not len(ends):
        return 0
    at_vertex = (np.unique(ends)[:, None, None] == ends).any(axis=2).astype(float)
    meets = np.minimum(at_vertex.T @ at_vertex, 1)
    constraints = [LinearConstraint(at_vertex, ub=1), LinearConstraint(meets, lb=1)]
    found = milp(weights / weights.max(), constraints=constraints, integrality=1, bounds=(0, 1))
    return weights[found.x > 0.5].sum()


def test_there_are_estimates_to_check():
    assert (len(OF_RULES), len(OF_OTHERS)) == (5, 5)


@pytest.mark.parametrize("path", OF_RULES, ids=lambda path: path.stem)
def test_a_kept_estimate_is_that_of_its_instance(path):
    saved = json.loads(path.read_bytes())
    instance = read_instance(saved["witness"])
    assert instance.model == saved["model"]
    simulation = Simulation(instance, OBSERVE.get(saved["claim"]))
    opt = np.mean([simulation.opt() for _ in range(OPT_RUNS)])
    alg = np.mean([simulation.alg() for _ in range(ALG_RUNS)])
    # The runs are seeded. An error of 5% moves a figure out of a band of 2.4% on either side.
    assert saved["estimate"] == pytest.approx(opt / alg, rel=0.024)
    assert 0.99 * saved["estimate"] < saved["lower"] < saved["estimate"]


@pytest.mark.parametrize("path", OF_OTHERS, ids=lambda path: path.stem)
def test_a_kept_estimate_is_that_of_the_online_policy_in_its_worst_order(path):
    """Those of Algorithms 5 and 7 came from compiled code, against a local search for the order."""
    saved = json.loads(path.read_bytes())
    instance = read_instance(saved["witness"])

    def optimum(structure, weights, budgets):
        if budgets:
            return optimum_between(structure, weights, budgets, effort=1)[0]
        return exact_optimum(structure, weights, budgets)

    online, count = paper_policy(saved["setting"]), 30 if instance.structure.size > 1000 else 300
    runs = random_runs(instance, online, ALMIGHTY, optimum, random.Random(0))
    opt = np.mean([concrete_amount(run.opt) for run in itertools.islice(runs, count // 30)])
    algs = [
        concrete_amount(run.worth(run.play(almighty_order(run))))
        for run in itertools.islice(runs, count)
    ]
    error = np.std(algs) / np.mean(algs) / count**0.5
    assert error < 0.025
    assert saved["estimate"] == pytest.approx(opt / np.mean(algs), rel=3 * error)
