"""A lower bound on E[OPT]/E[ALG] from random runs, which assumes nothing of their distribution."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

RISK = 0.01
_STAKES = (0.99, 0.7, 0.35, 0.15, 0.06, 0.02, 0.007)
"""The shares of their wealth that the gamblers of `ratio_at_least` risk in each run."""
_HALVINGS = 24


class Runs(NamedTuple):
    """OPT and ALG in each of some independent runs. OPT may be too low, and ALG too high."""

    opt: NDArray[np.float64] = np.zeros(0)
    alg: NDArray[np.float64] = np.zeros(0)

    @property
    def size(self) -> int:
        return len(self.opt)

    def joined(self, other: Runs) -> Runs:
        """These runs, and then the `other` runs."""
        return Runs(*map(np.concatenate, zip(self, other, strict=True)))

    @property
    def _alg_total(self) -> float:
        return max(float(self.alg.sum()), float(self.opt.max()))

    @property
    def ratio(self) -> float:
        """The estimate of E[OPT]/E[ALG]. ALG's total counts as at least one run's OPT.

        So the estimate is finite, and no larger than the number of runs.
        """
        return float(self.opt.sum()) / self._alg_total if self.opt.any() else 1.0

    @property
    def noise(self) -> float:
        """A rough relative standard error of `ratio`. It only steers a search."""
        if not self.opt.any():
            return 0.0
        if self.alg.sum() < self.opt.max():
            return 1.0
        return math.sqrt(float(np.square(self.opt / self.ratio - self.alg).sum())) / self._alg_total


def ratio_at_least(runs: Runs, most: float, risk: float = RISK) -> float:
    """A lower bound on E[OPT]/E[ALG] that is wrong with probability `risk` at most.

    ALG may not exceed `most` in any run. The runs may have been stopped at any time, even in view
    of their results.

    This is testing by betting. If the true ratio is at most c, then OPT - c ALG has a mean of at
    most 0, and it is never below (1 - c) `most`. So a gambler who stakes a fixed share of her
    wealth on it in each run plays a game that is not in her favour. By Ville's inequality, the mean
    wealth of several such gamblers ever reaches 1/`risk` with probability `risk` at most. Wealth
    falls as c grows, and the answer is the largest c at which they did reach it.
    """
    # The prophet can take what the policy takes, so OPT is at least ALG.
    regret, alg = np.maximum(runs.opt - runs.alg, 0) / (most or 1), runs.alg / (most or 1)
    enough = math.log(len(_STAKES) / risk)

    def is_refuted(ratio: float) -> bool:
        gains = regret / (ratio - 1) - alg
        wealth = [np.log1p(stake * gains).sum() for stake in _STAKES]
        return bool(np.logaddexp.reduce(wealth) >= enough)

    low, high = 1.0, runs.ratio
    for _ in range(_HALVINGS if high > 1 + 1e-9 else 0):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if middle > 1 and is_refuted(middle) else (low, middle)
    return low
