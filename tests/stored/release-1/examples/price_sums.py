"""Algorithm 1 with the sum of the two endpoint prices, and with half of it, not their maximum.

Both add values, so z3 decides them. The paper proves 16 for the maximum.
"""

from sspi_verify import Bound, policy, vertex_prices, worst


def priced_at(share, graph, samples):
    prices = vertex_prices(graph, samples)

    def accept(edge, reward, taken):
        u, v = graph.ends[edge]
        return taken.fits(edge) and reward >= share * (prices[u] + prices[v])

    return accept


@policy("edge-arrival")
def sum_of_prices(graph, samples):
    return priced_at(1, graph, samples)


@policy("edge-arrival")
def half_the_sum(graph, samples):
    return priced_at(0.5, graph, samples)


CLAIMS = [Bound("sum", sum_of_prices, 16), Bound("half-sum", half_the_sum, 16)]

if __name__ == "__main__":
    for claim in CLAIMS:
        result = worst(claim)
        print(f"{claim.id}: computed {result.worst} by {result.engine}, on {result.scope}")
    print(f"maximum: computed {worst('theorem-2.1', max_size=3).worst}, published 16")
