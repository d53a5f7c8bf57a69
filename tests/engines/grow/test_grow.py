"""Large patterned instances: the simulation is of the real instance, and its bound is sound."""

import random
from fractions import Fraction

import numpy as np
import pytest
from helpers import cli, cli_json, refused, written
from random_rules import random_functions, rule_of

from sspi_verify import (
    Bound,
    InputError,
    evaluate,
    grow,
    paper_policy,
    policy,
    replay,
    secretary_from,
)
from sspi_verify.api.models import growing
from sspi_verify.engines.grow.bad_orders import bad_order, served
from sspi_verify.engines.grow.compiled_sampler import compiled_sampler
from sspi_verify.engines.grow.evolution import embedding_of
from sspi_verify.engines.grow.mutating import first_patterns, mutated
from sspi_verify.engines.grow.samplers import PlayedSampler, in_model
from sspi_verify.families.blueprints import instance_from
from sspi_verify.families.patterns import blueprint_at, largest_scale
from sspi_verify.formats.reading import read_instance
from sspi_verify.optimum.lightest import lightest_maximal_packing
from sspi_verify.settings import SETTINGS as ALL_SETTINGS

SETTINGS = ("edge-arrival", "vertex-arrival")
ADVERSARIES = ("almighty", "random", "given")


def random_blueprint(rng, embedding, is_independent, size, least=1):
    while True:
        pattern = rng.choice(first_patterns(embedding, is_independent))
        for _ in range(rng.randrange(12)):
            pattern = mutated(pattern, embedding, is_independent, rng)
        scale = largest_scale(pattern, size, embedding)
        blueprint = blueprint_at(pattern, scale) if scale else None
        if blueprint and blueprint.values.max() > blueprint.unit and len(blueprint.ends) >= least:
            return blueprint.lightest_first()


def assert_runs_of(claim, blueprint, is_independent):
    """The compiled runs have the witness's exact ALG, and most of its OPT."""
    instance = instance_from(blueprint, embedding_of(claim), is_independent)
    exact = evaluate(instance, policy=claim.policy, adversary=claim.adversary.name, claims=False)
    runs = compiled_sampler(claim, blueprint, is_independent).runs(claim, 20_000, random.Random(0))
    opt, alg = (float(side) / blueprint.unit for side in (exact.opt, exact.alg))
    assert runs.alg.mean() / blueprint.unit == pytest.approx(alg, abs=0.025)
    assert 0.5 * opt - 0.025 <= runs.opt.mean() / blueprint.unit <= opt + 0.025


@pytest.mark.parametrize(
    ("seed", "observe"),
    [*((n, None) for n in range(24)), *((n, "2/5") for n in (0, 1, 2, 3, 10, 11, 16, 17, 18, 19))],
)
def test_a_rules_runs_are_those_of_the_witness(seed, observe):
    rng, setting = random.Random(seed), SETTINGS[seed % 2]
    is_independent, has_coins = seed // 2 % 2 == 1, seed >= 16
    functions = random_functions(rng, 2, setting == SETTINGS[0], tame=seed < 8, coins=has_coins)
    rule = rule_of(setting, *functions, start=0, observe=observe)
    claim = Bound("r", rule, 1, adversary=ADVERSARIES[seed % 3])
    blueprint = random_blueprint(rng, embedding_of(claim), is_independent, 3 if has_coins else 6)
    assert_runs_of(claim, blueprint, is_independent)


@pytest.mark.parametrize("setting", ["truthful", "budget-additive"])
@pytest.mark.parametrize("seed", range(18))
def test_a_markets_runs_are_those_of_the_witness(setting, seed):
    claim = Bound("m", paper_policy(setting), 1, adversary=ADVERSARIES[seed % 3])
    rng, is_independent, size = random.Random(seed), seed < 3, 3 if seed < 3 else 7
    blueprint = random_blueprint(rng, embedding_of(claim), is_independent, size, size - 2)
    while len(set(blueprint.values.ravel())) < blueprint.values.size - 3:  # ties are slow
        blueprint = random_blueprint(rng, embedding_of(claim), is_independent, size, size - 2)
    assert_runs_of(claim, blueprint, is_independent)


@pytest.mark.parametrize("setting", ["truthful", "budget-additive"])
def test_a_large_markets_runs_are_those_of_the_policy_itself(setting):
    """In the listed order, where the buyers' choices among several items decide."""
    claim, rng = Bound("m", paper_policy(setting), 1, adversary="given"), random.Random(setting)
    for _ in range(6):
        blueprint = random_blueprint(rng, embedding_of(claim), False, 40, least=20)
        fast = compiled_sampler(claim, blueprint, False).runs(claim, 20_000, rng).alg
        instance = instance_from(blueprint, embedding_of(claim), False)
        played = PlayedSampler(instance).runs(claim, 400, rng).alg
        assert abs(played.mean() - fast.mean()) <= 4 * fast.std() / 20 + blueprint.unit / 1000


def remembering(setting):
    """A policy with memory and coins: it stops for good after it has turned two arrivals down."""

    @policy(setting)
    def mine(structure, samples, coins):
        refusals = []

        def accept(element, reward, taken):
            is_good = len(refusals) < 2 and reward > samples[element] and coins.flip("3/4")
            refusals.extend([] if is_good else [element])
            return is_good and taken.fits(element)

        return accept

    return mine


@pytest.mark.parametrize("adversary", [*ADVERSARIES, "fixed"])
@pytest.mark.parametrize(
    ("online", "shape"),
    [
        (remembering("graphic"), "hat:1"),
        (remembering("edge-arrival"), "core:1"),
        (secretary_from(paper_policy("edge-arrival")), "spider:2"),
        (paper_policy("transversal"), "core:2"),
        (paper_policy("budget-additive"), "core:1"),
    ],
)
def test_played_runs_never_overstate_the_ratio(online, shape, adversary):
    claim = Bound("mine", online, 1, adversary=adversary)
    instance = in_model(read_instance(shape, online.setting), claim, is_independent=False)
    exact = evaluate(instance, policy=online, adversary=adversary, claims=False)
    runs = PlayedSampler(instance).runs(claim, 1000, random.Random(1))
    opt_error, alg_error = (4 * side.std() / 1000**0.5 + 1e-6 for side in runs)
    assert runs.opt.mean() == pytest.approx(float(exact.opt), abs=opt_error)
    assert runs.alg.mean() >= float(exact.alg) - alg_error
    if adversary in ("random", "given"):
        assert runs.alg.mean() <= float(exact.alg) + alg_error


@pytest.mark.parametrize("setting", ALL_SETTINGS)
def test_every_pattern_gives_an_instance_of_the_size_asked(setting):
    rng, embedding = random.Random(0), ALL_SETTINGS[setting].embedding
    for count in range(30):
        size = min(rng.choice([10, 50, 300]), embedding.largest)
        blueprint = random_blueprint(rng, embedding, count % 2, size)
        ends, instance = blueprint.ends.tolist(), instance_from(blueprint, embedding, count % 2)
        assert len({frozenset(pair) for pair in ends if pair[0] != pair[1]}) == len(ends)
        assert len(instance.effective_laws()) == instance.structure.size <= size
        assert instance.effective_laws() == instance.laws  # no budget caps a value
        if embedding.is_market:
            assert {u for u, _ in ends}.isdisjoint(v for _, v in ends)


def test_the_bad_order_is_the_worst_on_forests_and_nearly_so_elsewhere():
    rng, excess = random.Random(0), 0
    for count in range(100):
        ends = [(v, rng.randrange(v)) for v in range(1, 14)]
        ends += [tuple(rng.sample(range(14), 2)) for _ in range(count % 2 * 4)]
        weights = np.array([int(rng.random() < 0.8) for _ in ends])
        order = bad_order(np.array(ends), np.arange(len(ends)), weights, 14)
        assert set(order) == set(range(len(ends)))
        found = weights[served(np.array(ends), order, 14)].sum()
        least = sum(weights[edge] for edge in lightest_maximal_packing(ends, weights.tolist()))
        assert found >= least and (count % 2 or found == least)
        excess += found - least
    assert excess <= 15


def test_the_command_gives_an_estimate_and_an_instance(tmp_path):
    file = tmp_path / "w.json"
    effort = ("--grow", "inf", "--steps", 20, "--jobs", 1)
    output = cli_json("worst", "theorem-3.1", *effort, "--size", 120, "-o", file)
    assert (output["verdict"], output["worst"], output["complete"]) == ("unknown", None, False)
    assert 6.5 < output["lower"] < output["estimate"] < 8
    low, high = evaluate(file, runs=300).intervals["ratio"]
    assert low - 0.3 < output["estimate"] < high + 0.3
    assert "no exact sides" in refused("replay", file)


def test_a_small_instance_is_also_evaluated_exactly():
    result = grow("theorem-3.1", steps=10, size=35, jobs=1)
    assert result.lower <= result.worst == Fraction(20, 3)  # 8k/(k + 1), with k = 5
    answer = replay(result.witness)
    assert answer.confirmed and "its scan stood in" in answer.reason


def test_the_bound_is_below_the_ratio_of_the_simpler_witness_that_is_saved(monkeypatch):
    """With very many runs, the bound comes closer to the limit than that witness does."""
    monkeypatch.setattr(growing, "ratio_at_least", lambda runs, most: 3.9999)
    result = grow("theorem-2.1", steps=20, size=3, jobs=1)
    assert result.lower <= float(result.witness.ratio) < result.worst == 4


def test_a_witness_too_large_to_draw_is_still_reported(tmp_path):
    effort = ("--grow", "inf", "--steps", 2, "--jobs", 1)
    done = cli("worst", "theorem-3.1", *effort, "--size", 300, "--plot", tmp_path / "w.svg")
    assert done.exit_code == 0 and "at least" in done.stdout and "was not drawn" in done.stderr


def test_a_rule_with_no_constant_factor_grows_past_any():
    local = rule_of(sample=lambda u, v, coins: ("matched", "matched"))
    assert grow(Bound("local", local, 16), steps=20, size=400, jobs=1).lower > 16


@pytest.mark.parametrize(
    ("claim", "size", "least", "most"),
    [
        ("theorem-4.1", 200, 9.2, 15),
        ("theorem-3.2", 200, 6.4, 10.96),
        ("theorem-2.1/bipartite", 200, 6.7, 10.96),
        ("theorem-3.3", 16, 5.4, 8),
        ("theorem-5.1/graphic", 44, 3.3, 4),
        ("theorem-5.1/cographic", 12, 3.5, 6),
        ("theorem-5.1/low-density", 12, 0.4, 1),
        ("theorem-5.1/column-sparse", 12, 0.6, 1),
        ("theorem-6.2/edge-arrival", 12, 3, 32),
        ("single-choice", 12, 1.4, 2),
    ],
)
def test_each_setting_grows_and_its_witness_can_be_evaluated(claim, size, least, most, tmp_path):
    effort = ("--grow", "inf", "--steps", 12, "--jobs", 1, "-o", tmp_path / "w.json")
    output = cli_json("worst", claim, *effort, "--size", size)
    assert least < output["lower"] < most and output["lower"] <= output["estimate"]
    if most > 1:  # and so not a share of a formula
        low, high = evaluate(tmp_path / "w.json", runs=60).intervals["ratio"]
        assert 0.9 * low < output["estimate"] < 1.1 * high


PLAIN = """
from sspi_verify import policy

@policy("{}")
def mine(structure, samples):
    seen = []
    return lambda e, reward, taken: seen.append(e) or reward > samples[e] and taken.fits(e)
"""


@pytest.mark.parametrize("setting", ["custom", "graphic"])
def test_plain_python_with_memory_grows_and_can_be_measured_again(setting, tmp_path):
    file, witness = written(tmp_path / "mine.py", PLAIN.format(setting)), tmp_path / "w.json"
    effort = ("--grow", "inf", "--steps", 16, "--size", 16, "--jobs", 1)
    assert cli_json("worst", "--policy", file, *effort, "-o", witness)["lower"] > 4
    message = refused("evaluate", witness, "--policy", file, "--runs", 10)
    assert "all orders of policy 'mine'" in message and "by worst with --grow" in message
    again = cli_json("worst", witness, "--policy", file, "--grow", "inf", "--steps", 600)
    assert again["lower"] > 4 and "600 fresh runs" in again["note"]


def test_the_same_steps_give_the_same_answer_with_any_number_of_jobs():
    claim = Bound("mine", remembering("edge-arrival"), 4)
    one, two = (grow(claim, steps=10, size=8, jobs=jobs, seed=3) for jobs in (1, 2))
    assert one == two


def test_a_given_instance_is_measured_in_the_model_asked_for():
    """One element: pointwise its larger value is taken if it is the reward, which is all of OPT."""
    instance = {"setting": "single-choice", "elements": [{"values": [0, 1]}]}
    pointwise = grow("single-choice", instance, steps=2000, jobs=1)
    drawn = grow("single-choice", instance, steps=2000, jobs=1, model="distributional")
    assert (pointwise.estimate, pointwise.lower) == (1, 1)
    assert drawn.witness.instance.model == "distributional"
    assert 1.2 < drawn.lower < 4 / 3
    with pytest.raises(InputError, match="scale them"):
        grow("single-choice", instance | {"elements": [{"values": [0, 10**350]}]}, steps=9)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("lemma-2.2",), "only OPT against ALG can be grown; use `--size N --search SECONDS`"),
        (("theorem-2.1", "path:3"), "has no values"),
        (("theorem-2.1", "hat:3", "--size", 9), "takes no size"),
        (("theorem-2.1/bipartite", "hat:3"), "and this is not one"),
        (("theorem-2.1", "star:3", "--setting", "graphic"), "is for the setting edge-arrival"),
        (("theorem-2.1", "--search", 1), "give one of them"),
        (("theorem-5.1/column-sparse", "--size", 501), "past the limit of 500"),
    ],
)
def test_what_cannot_be_grown_says_why(arguments, cause):
    assert cause in refused("worst", *arguments, "--grow", 1)
