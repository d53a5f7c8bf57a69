"""The lower bound from random runs is wrong as rarely as it says, and is not far too low."""

import numpy as np
import pytest

from sspi_verify.engines.grow.confidence import Runs, ratio_at_least


def rare_gain(rng, count):
    """ALG is 10 once in 100 runs, and OPT is then 10 and otherwise 1: the ratio is 10.9."""
    alg = 10.0 * (rng.random(count) < 0.01)
    return Runs(np.maximum(alg, 1), alg)


def coin(rng, count):
    return Runs(np.ones(count), 1.0 * (rng.random(count) < 0.25))


@pytest.mark.parametrize(("draw", "most", "ratio"), [(rare_gain, 10, 10.9), (coin, 1, 4)])
def test_the_risk_holds_even_if_the_runs_stop_when_they_look_worst(draw, most, ratio):
    rng, wrong = np.random.default_rng(0), 0
    for _ in range(150):
        opt, alg = draw(rng, 1000)
        prefixes = (Runs(opt[:count], alg[:count]) for count in (10, 30, 100, 300, 1000))
        wrong += max(ratio_at_least(runs, most, risk=0.2) for runs in prefixes) > ratio
    assert wrong <= 0.2 * 150


def test_the_bound_allows_for_a_rare_outcome_that_no_run_saw():
    """ALG may be `most` with the probability that 1000 runs miss it once in 100 times."""
    never = Runs(np.ones(1000), np.zeros(1000))
    for most in (1, 50):
        unseen = most * (1 - 0.01 ** (1 / 1000))
        assert 0.6 / unseen < ratio_at_least(never, most) < (1 + unseen) / unseen


def test_the_bound_closes_in_on_the_ratio():
    runs = coin(np.random.default_rng(0), 100_000)
    assert 3.85 < ratio_at_least(runs, 1) < 4
    assert ratio_at_least(runs, 1, risk=0.001) < ratio_at_least(runs, 1) < runs.ratio


@pytest.mark.parametrize("weight", [0.0, 3.0])
def test_a_policy_that_loses_nothing_has_the_bound_1(weight):
    runs = Runs(np.full(5, weight), np.full(5, weight))
    assert (runs.ratio, ratio_at_least(runs, weight)) == (1, 1)
