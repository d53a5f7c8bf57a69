"""Algorithm 3, but each buyer takes her best edge among the items that are still unsold.

The paper's buyer names her best edge among all items, and leaves if that item is sold.
"""

from sspi_verify import Bound, policy, vertex_prices, worst


@policy("vertex-arrival")
def best_unsold(market, samples):
    prices = vertex_prices(market, samples)

    def assign(buyer, rewards, taken):
        unsold = [edge for edge in rewards if taken.fits(edge)]
        affordable = [e for e in unsold if all(rewards[e] >= prices[v] for v in market.ends[e])]
        return max(affordable, key=rewards.get, default=None)

    return assign


CLAIM = Bound("best-unsold", best_unsold, 8, size=4)

if __name__ == "__main__":
    result = worst(CLAIM)
    print(f"best-unsold: computed {result.worst}, on {result.scope}")
    print(f"Algorithm 3: computed {worst('theorem-3.1', max_size=4).worst}, published 8")
