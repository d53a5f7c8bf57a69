"""The certified optimum, where a solver's floats would mislead."""

import random

import networkx as nx
import pytest
from helpers import family, graph

from sspi_verify import from_networkx
from sspi_verify.model.structures import budget_count
from sspi_verify.optimum import certify
from sspi_verify.optimum.certify import lp_optimum
from sspi_verify.optimum.exact import exact_optimum


def test_a_triangle_gives_one_edge_and_not_three_halves():
    assert lp_optimum(graph(ab=1, bc=1, ca=1).structure, (1, 1, 1), ()) == 1


@pytest.mark.parametrize("setting", ["edge-arrival", "budget-additive", "graphic", "custom"])
@pytest.mark.parametrize(
    "shape", [lambda n: 10**30 + n, lambda n: 10 ** (4 * n)], ids=["near", "far"]
)
def test_weights_that_floats_cannot_tell_apart(setting, shape):
    rng = random.Random(0)
    for structure in rng.sample(family(setting, 5), 6):
        weights = tuple(shape(rng.randrange(9)) for _ in structure.elements)
        budgets = tuple(2 * shape(rng.randrange(9)) for _ in range(budget_count(structure)))
        assert lp_optimum(structure, weights, budgets) == exact_optimum(structure, weights, budgets)


@pytest.mark.parametrize("setting", ["edge-arrival", "graphic", "cographic"])
def test_large_structures(setting):
    rng = random.Random(0)
    structure = from_networkx(nx.petersen_graph(), setting).structure
    for base in (0, 10**20):
        weights = tuple(base * rng.randrange(9) + rng.randrange(4) for _ in structure.elements)
        assert lp_optimum(structure, weights, ()) == exact_optimum(structure, weights, ())


def test_a_solver_that_talks_nonsense_costs_only_time(monkeypatch):
    rng = random.Random(0)

    def nonsense(program, fixed):
        return [rng.random() for _ in program.objective], [
            rng.randrange(9) for _ in program.constraints
        ]

    monkeypatch.setattr(certify, "solve", nonsense)
    for structure in family("edge-arrival", 5):
        weights = tuple(rng.randrange(100, 120) for _ in structure.elements)
        assert lp_optimum.__wrapped__(structure, weights, ()) == exact_optimum(
            structure, weights, ()
        )


def test_the_solvers_duals_close_the_root_of_a_bipartite_graph(monkeypatch):
    calls, solve = [], certify.solve
    monkeypatch.setattr(certify, "solve", lambda *given: calls.append(1) or solve(*given))
    structure = from_networkx(nx.complete_bipartite_graph(4, 4)).structure
    weights = tuple(random.Random(0).sample(range(1, 1000), 16))
    assert lp_optimum.__wrapped__(structure, weights, ()) == exact_optimum(structure, weights, ())
    assert len(calls) == 1
