"""Markets on which Algorithm 3's ratio is 8k/(k + 1), so that Theorem 3.1's 8 is tight.

k buyers each want all of k items, and each of these 2k vertices has one more edge of its own.
docs/claims.md has the proof.
"""

from fractions import Fraction

import networkx as nx

from sspi_verify import evaluate, from_networkx


def market(k, epsilon):
    core = [(f"b{b}", f"i{i}") for b in range(k) for i in range(k)]
    leaves = [(f"b{n}", f"j{n}") for n in range(k)] + [(f"c{n}", f"i{n}") for n in range(k)]
    decreasing = core + core + leaves + leaves
    graph = nx.Graph(decreasing)
    nx.set_node_attributes(graph, {node: int(node[0] in "ij") for node in graph}, "bipartite")

    def values(u, v, _):
        return [1 - place * epsilon for place, edge in enumerate(decreasing) if {*edge} == {u, v}]

    return from_networkx(graph, "vertex-arrival", values)


if __name__ == "__main__":
    for k in (1, 2, 3):
        ratio = evaluate(market(k, Fraction(1, 10**6)), claims=False).ratio
        print(
            f"k = {k}: computed {float(ratio):.3f}, 8k/(k + 1) = {8 * k / (k + 1):.3f}, published 8"
        )
