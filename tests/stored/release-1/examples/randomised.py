"""A policy with its own coins: Algorithm 1, passing over each edge with probability 1/4.

The coins are listed exactly, and the almighty adversary sees them before it picks the order.
"""

from sspi_verify import Bound, policy, vertex_prices, worst


@policy("edge-arrival")
def hesitant(graph, samples, coins):
    prices = vertex_prices(graph, samples)

    def accept(edge, reward, taken):
        affordable = all(reward >= prices[vertex] for vertex in graph.ends[edge])
        return affordable and taken.fits(edge) and coins.flip(0.75)

    return accept


CLAIM = Bound("hesitant", hesitant, 16)

if __name__ == "__main__":
    result = worst(CLAIM)
    print(f"hesitant: computed {result.worst}, on {result.scope}")
    print(f"Algorithm 1: computed {worst('theorem-2.1', max_size=3).worst}, published 16")
