"""Section 4: Algorithm 7 for budget-additive auctions, and its simulation, Algorithm 8.

C_b is the budget of buyer b, and C_S(b, r) is the sum of her samples in G_S that are above r.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from sspi_verify.model.online.analysis import AnalysisSets, WeightedSet
from sspi_verify.model.online.policy import DecisionFunction
from sspi_verify.model.online.scan import values_downwards
from sspi_verify.model.online.taken import Taken
from sspi_verify.model.problems.structures import Market
from sspi_verify.model.values.coins import Coins
from sspi_verify.model.values.value import Value, Weight, descending, total
from sspi_verify.policies.decorator import built_in, policy
from sspi_verify.policies.prices import Prices


class SampleGreedy:
    """The greedy assignment G_S on the samples, and the tests that Algorithm 7 derives from it.

    From the largest sample down, an edge joins G_S if its item is unassigned and its sample fits
    its buyer's budget. The first such sample that does not fit *blocks* the buyer: she gets nothing
    more. `threshold` has each item's τ_i, the sample at which it was assigned, and `blocked_at` has
    the sample at which each buyer was blocked.
    """

    def __init__(self, market: Market, samples: Sequence[Value]) -> None:
        self._market = market
        self.threshold = Prices()
        self.blocked_at = Prices()
        self.bundles: list[dict[int, Value]] = [{} for _ in market.buyers]
        for edge in descending(dict(enumerate(samples)), self._is_open):
            buyer, item = market.ends[edge]
            if total([*self.bundles[buyer].values(), samples[edge]]) <= market.budgets[buyer]:
                self.bundles[buyer][edge] = self.threshold[item] = samples[edge]
            else:
                self.blocked_at[buyer] = samples[edge]
        assigned = {e: sample for bundle in self.bundles for e, sample in bundle.items()}
        self.solution = WeightedSet(assigned, market.ends)

    def _is_open(self, edge: int) -> bool:
        buyer, item = self._market.ends[edge]
        return item not in self.threshold and buyer not in self.blocked_at

    def price_feasible(self, edge: int, reward: Value) -> bool:
        """Whether the reward beats its item's τ_i, and no larger sample has blocked its buyer."""
        buyer, item = self._market.ends[edge]
        return reward > self.threshold[item] and reward > self.blocked_at[buyer]

    def admits(self, edge: int, reward: Value) -> bool:
        """Whether the reward joins E': it is price-feasible, and r_e + C_S(b, r_e) <= C_b."""
        if not self.price_feasible(edge, reward):
            return False
        buyer = self._market.ends[edge][0]
        larger = [sample for sample in self.bundles[buyer].values() if sample > reward]
        return total([reward, *larger]) <= self._market.budgets[buyer]


@policy("budget-additive", memoryless=True)
def algorithm_7(market: Market, samples: Sequence[Value]) -> DecisionFunction:
    """Algorithm 7: from her largest reward down, a buyer gets each admitted, unsold item that fits.

    An item fits if its reward is within what is left of her budget.
    """
    greedy = SampleGreedy(market, samples)

    def assign(buyer: int, rewards: Mapping[int, Value], taken: Taken) -> Iterator[int]:
        spent: Weight = 0  # C_R(b)
        wanted = {e: reward for e, reward in rewards.items() if greedy.admits(e, reward)}
        for edge in descending(wanted, taken.fits):
            if total([spent, rewards[edge]]) <= market.budgets[buyer]:
                spent = total([spent, rewards[edge]])
                yield edge

    return assign


def sets_of_algorithm_7(
    market: Market, samples: Sequence[Value], rewards: Sequence[Value], _: Coins
) -> AnalysisSets:
    """The sets that Algorithm 7 builds: the greedy assignment G_S and the admitted edges E'."""
    greedy = SampleGreedy(market, samples)
    admitted = {e: reward for e, reward in enumerate(rewards) if greedy.admits(e, reward)}
    prices = [(market.vertices[item], greedy.threshold[item]) for item in market.items]
    return AnalysisSets(greedy.solution, WeightedSet(admitted, market.ends), prices)


def algorithm_8(market: Market, samples: Sequence[Value], rewards: Sequence[Value]) -> AnalysisSets:
    """Algorithm 8, the offline simulation of Algorithm 7: return G_S and E'.

    Both come from one pass over all values, from the largest down. The listing's last loop, which
    builds M, is in `same_as_algorithm_8`.
    """
    available = set(market.items)  # I^S: the listing prints the empty set, a misprint
    spent: list[Weight] = [0 for _ in market.buyers]  # C_S
    # The listing blocks a buyer by setting C_S = C_b, but then a value 0 would still fit.
    blocked: set[int] = set()
    greedy, admitted = {}, {}

    def is_open(edge: int) -> bool:
        buyer, item = market.ends[edge]
        return item in available and buyer not in blocked

    for edge, value, is_reward, is_first in values_downwards(samples, rewards, is_open):
        buyer, item = market.ends[edge]
        fits = total([spent[buyer], value]) <= market.budgets[buyer]
        if is_reward:
            if fits and is_first:
                admitted[edge] = value
        elif fits:
            spent[buyer] = total([spent[buyer], value])
            greedy[edge] = value
            available.remove(item)
        else:
            blocked.add(buyer)
    return AnalysisSets(WeightedSet(greedy, market.ends), WeightedSet(admitted, market.ends))


ALGORITHM_7 = built_in(
    "algorithm-7",
    algorithm_7,
    analysis=sets_of_algorithm_7,
    market_form="auction",
    does_arithmetic=True,
    caps_values=True,
)
