"""Section 3.2: the truthful mechanism, Algorithm 5. Its analysis uses Algorithm 1's sets."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence

from sspi_verify.model.online.policy import DecisionFunction
from sspi_verify.model.online.taken import Take, Taken
from sspi_verify.model.problems.structures import Market
from sspi_verify.model.values.value import Value, Weight
from sspi_verify.paper.section2.algorithms import sets_of_algorithm_1
from sspi_verify.policies.decorator import built_in, policy
from sspi_verify.policies.prices import greedy_matching, prices_of


def offer_to(
    market: Market,
    bids: Mapping[int, Value],
    prices: Mapping[Hashable, Weight],
    is_unsold: Callable[[int], bool],
) -> dict[int, Weight]:
    """The offer F(b) of Algorithm 5: a buyer's affordable edges to unsold items, with prices.

    An edge's price is the larger of the prices of its two ends.
    """
    price = {edge: max(prices[vertex] for vertex in market.ends[edge]) for edge in bids}
    return {edge: price[edge] for edge in bids if is_unsold(edge) and bids[edge] >= price[edge]}


@policy("truthful", memoryless=True)
def algorithm_5(market: Market, samples: Sequence[Value]) -> DecisionFunction:
    """Algorithm 5, the truthful mechanism: a buyer gets the offered item of the greatest utility.

    Her utility is her bid less the posted price, which she pays. A tie goes to the larger bid.
    """
    prices = prices_of(greedy_matching(market, samples))

    def sell(buyer: int, bids: Mapping[int, Value], taken: Taken) -> Take | None:
        offer = offer_to(market, bids, prices, taken.fits)
        if not offer:
            return None
        edge = max(offer, key=lambda e: (bids[e] - offer[e], bids[e]))
        return Take(edge, price=offer[edge])

    return sell


ALGORITHM_5 = built_in(
    "algorithm-5",
    algorithm_5,
    analysis=sets_of_algorithm_1,
    market_form="mechanism",
    does_arithmetic=True,
)
