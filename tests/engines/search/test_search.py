"""Local search, and the family that takes Theorem 3.1 to its factor."""

import random
import runpy
from fractions import Fraction

import broken
import numpy as np
import pytest
from helpers import ROOT, cli_json, family, first, with_scan

from sspi_verify import Bound, check, evaluate, paper_policy, policy, read_instance, replay, search
from sspi_verify.engines.orders.scans.scan_sweep import slots_in
from sspi_verify.engines.search import scan_kernel, scan_search
from sspi_verify.engines.search.cell_search import cell_at
from sspi_verify.engines.search.threshold_search import scored_ranking
from sspi_verify.model.problems.instances import Instance, Pair
from sspi_verify.paper.catalogue import CATALOGUE


@pytest.mark.parametrize("setting", ["edge-arrival", "vertex-arrival"])
def test_the_annealers_score_is_the_exact_ratio(setting):
    rng = random.Random(0)
    for structure in rng.sample(family(setting, 6), 12):
        order = rng.sample([*range(6)] * 2, 12)
        table = scan_search._host(paper_policy(setting).traits.scan, structure)
        score, high = scan_kernel.score(table, np.arange(6), np.array(order))
        values = {
            slot: 10**12 * (place < high) + 12 - place
            for place, slot in enumerate(slots_in(order, 6))
        }
        instance = Instance(structure, tuple(Pair(values[e], values[6 + e]) for e in range(6)))
        assert float(evaluate(instance, claims=False).ratio) == pytest.approx(score)


@pytest.mark.parametrize(
    "claim",
    [
        *("theorem-2.1", "theorem-2.1/bipartite", "theorem-3.1", "theorem-3.3", "theorem-4.1"),
        *("lemma-2.1", "lemma-4.1", "theorem-5.1/graphic", "theorem-5.1/low-density"),
        *("theorem-5.1/column-sparse", "theorem-6.2/single-choice"),
    ],
)
def test_a_search_never_says_holds_and_never_beats_the_sweep(claim):
    found = search(claim, size=2, steps=12, jobs=1)
    assert (found.verdict, found.complete) == ("unknown", False)
    assert 0 < found.worst <= check(claim, max_size=2, jobs=1).worst
    assert replay(found.witness).confirmed


@pytest.mark.parametrize("adversary", ["almighty", "random", "given"])
@pytest.mark.parametrize(
    "claim", ["theorem-2.1", "theorem-3.3", "theorem-5.1/graphic", "secretary/graphic"]
)
def test_a_rankings_best_threshold_is_its_cells_best_corner(claim, adversary):
    bound, rng = Bound("mine", CATALOGUE[claim].policy, 2, adversary=adversary), random.Random(0)
    for structure in rng.choices(family(bound.setting, 3), k=12):
        slots = 3 if bound.single else 6
        ranked = scored_ranking(bound, structure, tuple(rng.sample(range(slots), slots)), ())
        assert ranked.score == pytest.approx(cell_at(bound, structure, ranked.point).score)


def test_a_search_finds_a_worst_case_that_a_plateau_hides():
    """Nearly every ranking has the ratio 2, from its largest value alone."""

    @policy("graphic")
    def contracted(graph, samples):
        def accept(edge, reward, taken):
            if not (taken.fits(edge) and reward > samples[edge]):
                return False
            spanning = [*taken, *(e for e in graph.elements if samples[e] > reward)]
            return graph.rank([*spanning, edge]) > graph.rank(spanning)

        return accept

    edges = [{"ends": list(ends)} for ends in ("ab", "ac", "bc", "ad", "bd")]
    hat = read_instance({"setting": "graphic", "elements": edges})
    found = search(Bound("mine", contracted, 4), hat, steps=600, jobs=1)
    assert found.worst == Fraction(24, 11)
    assert found.scope.startswith("a search on the given structure of size 5")


@pytest.mark.parametrize(
    ("claim", "size", "ratio"),
    [("theorem-3.3", 6, 6), ("theorem-4.1", 4, 6), ("theorem-5.1/graphic", 6, Fraction(24, 7))],
)
def test_a_search_starts_from_a_hard_shape(claim, size, ratio):
    assert search(claim, size=size, steps=1, jobs=1).worst == ratio


def test_a_policy_that_turns_out_to_do_arithmetic_is_searched_by_cells():
    doubled = Bound("mine", first(lambda reward, samples: reward > 2 * max(samples)), 2)
    assert str(search(doubled, size=1, steps=30, jobs=1).worst) == "oo"


def test_a_cell_is_scored_by_its_best_corner():
    market = family("budget-additive", 2)[0]
    spot = cell_at(CATALOGUE["section-4/feasible-weight"], market, (60, 55, 59, 39, 100, 1))
    assert Fraction(79, 30) < spot.best_ratio.finding().ratio <= 3


def test_a_search_refutes_and_shrinks():
    online = with_scan(broken.NO_PRICES, None)
    found = search("theorem-2.1", policy=online, size=6, steps=2000, jobs=1)  # stops at inf
    assert (found.verdict, str(found.worst)) == ("refuted", "oo")
    assert found.witness.instance.structure.size < 6


@pytest.mark.parametrize("claim", ["theorem-2.1", "theorem-4.1"])
def test_a_search_starts_from_the_values_given(claim):
    known = check(claim, family(CATALOGUE[claim].setting, 3 if "4.1" in claim else 5), jobs=1)
    assert search(claim, known.witness.instance, steps=1, jobs=1).worst == known.worst


def test_the_command():
    words = "worst theorem-3.1 path:4 --search inf --seed 3 --steps 20"
    result = cli_json(*words.split(), "--jobs", 1)
    assert (result["worst"], result["complete"]) == ("4", False)
    assert result["command"] == f"sspi-verify {words}"


def test_theorem_3_1_tends_to_its_factor():
    market = runpy.run_path(str(ROOT / "examples" / "tight_family.py"))["market"]
    for k in (1, 2, 3):
        ratio = evaluate(market(k, Fraction(1, 10**9)), claims=False).ratio
        assert float(ratio) == pytest.approx(8 * k / (k + 1))
