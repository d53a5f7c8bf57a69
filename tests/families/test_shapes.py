"""The hard shapes by name: their graphs, their values, and what they show."""

from fractions import Fraction

import networkx as nx
import pytest
from helpers import refused

from sspi_verify import InputError, evaluate, from_networkx, read_instance, save, to_networkx
from sspi_verify.families.shapes import hard_shapes
from sspi_verify.settings import SETTINGS


@pytest.mark.parametrize(
    ("name", "degrees"),
    [
        ("star:1", [1, 1]),
        ("star:4", [4, 1, 1, 1, 1]),
        ("spider:3", [3, 2, 2, 2, 1, 1, 1]),
        ("double-star:2", [3, 3, 1, 1, 1, 1]),
        ("hat:3", [4, 4, 2, 2, 2]),
        ("core:2", [3, 3, 3, 3, 1, 1, 1, 1]),
        ("core:1,3", [4, 2, 2, 2, 1, 1, 1, 1]),
        ("clique:3", [3, 3, 3, 1, 1, 1]),
        ("bundle:1", [1, 1]),
        ("bundle:3", [3, 3]),
    ],
)
def test_the_graphs(name, degrees):
    graph = to_networkx(read_instance(name))
    assert sorted(dict(graph.degree).values(), reverse=True) == degrees


@pytest.mark.parametrize("setting", SETTINGS)
def test_each_shape_of_a_setting_has_its_values_and_can_be_saved(setting, tmp_path):
    for name in hard_shapes(SETTINGS[setting].embedding):
        instance = read_instance(f"{name}:3", setting)
        assert len(instance.effective_laws()) == instance.structure.size
        save(instance, tmp_path / "shape.json")
        saved = read_instance(tmp_path / "shape.json")
        assert (saved.laws, saved.budgets) == (instance.laws, instance.budgets)
        assert saved.structure.names == instance.structure.names


@pytest.mark.parametrize("setting", [name for name, each in SETTINGS.items() if each.edges])
def test_a_star_is_numbered_as_networkx_numbers_it(setting):
    star = nx.star_graph(4)
    nx.set_node_attributes(star, {node: int(node > 0) for node in star}, "bipartite")
    assert read_instance("star:4", setting).structure == from_networkx(star, setting).structure


@pytest.mark.parametrize(
    ("name", "setting", "ratio"),
    [
        ("core:3", "vertex-arrival", 6),
        ("core:3", "transversal", 6),
        ("core:2", "budget-additive", Fraction(96, 13)),
        ("core:2", "truthful", Fraction(64, 13)),
        ("spider:4", "graphic", Fraction(32, 9)),
    ],
)
def test_what_the_papers_policies_lose_on_them(name, setting, ratio):
    found = evaluate(name, setting=setting, claims=False).ratio
    assert float(found) == pytest.approx(ratio, rel=1e-3)


def test_a_shape_that_does_not_fit_says_why():
    assert "has no 'hat'; choose from core, star" in refused("worst", "theorem-3.1", "hat:3")
    assert "takes 1 or 2 number(s)" in refused("evaluate", "core:0")
    assert "did you mean 'spider'" in refused("evaluate", "spyder:3")
    with pytest.raises(InputError, match="17 edges, past the limit of 16"):
        read_instance("hat:8", "custom")
