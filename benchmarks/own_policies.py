"""Policies as a user would write them, with no promise and no helper, for `targets.py`."""

from sspi_verify import policy, vertex_prices


def greedy_prices(graph, samples):
    prices = {}
    for edge in sorted(graph.elements, key=lambda e: samples[e], reverse=True):
        u, v = graph.ends[edge]
        if u not in prices and v not in prices:
            prices[u] = prices[v] = samples[edge]
    return prices


@policy("edge-arrival")
def plain(graph, samples):
    """Algorithm 1."""
    prices = greedy_prices(graph, samples)

    def accept(edge, reward, taken):
        return taken.fits(edge) and all(reward > prices[v] for v in graph.ends[edge] if v in prices)

    return accept


@policy("edge-arrival")
def remembering(graph, samples):
    """Algorithm 1 with its own set of matched vertices, which is memory."""
    prices, matched = greedy_prices(graph, samples), set()

    def accept(edge, reward, taken):
        ends = graph.ends[edge]
        if matched.isdisjoint(ends) and all(reward > prices[v] for v in ends if v in prices):
            matched.update(ends)
            return True
        return False

    return accept


@policy("edge-arrival")
def with_sums(graph, samples):
    """Algorithm 1 with a needless test on a sum, which sends it to z3.

    Its bound is finite, so the sweep cannot stop early as it does for the sums in examples/.
    """
    prices = vertex_prices(graph, samples)

    def accept(edge, reward, taken):
        p, q = (prices[vertex] for vertex in graph.ends[edge])
        return taken.fits(edge) and 2 * reward >= p + q and reward >= max(p, q)

    return accept


@policy("matroid")
def second_largest(matroid, samples):
    price = sorted(samples, reverse=True)[1]
    return lambda element, reward, taken: taken.fits(element) and reward > price


def joins_the_basis(matroid, samples, element, reward):
    """Whether greedy takes `element`, with its reward in place of its sample."""
    weights, basis = [reward if e == element else samples[e] for e in matroid.elements], []
    for e in sorted(matroid.elements, key=lambda e: weights[e], reverse=True):
        if matroid.feasible([*basis, e]):
            basis.append(e)
    return element in basis


@policy("matroid")
def sample_greedy(matroid, samples):
    return lambda e, reward, taken: taken.fits(e) and joins_the_basis(matroid, samples, e, reward)


@policy("matroid")
def listing_greedy(matroid, samples):
    """The same. But it goes through `taken`, so each order of that must be traced."""
    return lambda e, reward, taken: (
        matroid.feasible([*taken, e]) and joins_the_basis(matroid, samples, e, reward)
    )


@policy("single-choice")
def fresh_pool(structure, samples, coins):
    """It has memory and coins: a rejected reward may join the pool that sets the price."""
    pool = list(samples[1:])

    def accept(element, reward, taken):
        if taken:
            return False
        if all(reward > value for value in pool):
            return True
        if (place := coins.choice(structure.elements)) < len(pool):
            pool[place] = reward
        return False

    return accept


@policy("graphic")
def contracted(graph, samples):
    """Take an edge unless the edges taken and the larger samples together span it."""

    def accept(edge, reward, taken):
        if not (taken.fits(edge) and reward > samples[edge]):
            return False
        spanning = [*taken, *(e for e in graph.elements if samples[e] > reward)]
        return graph.rank([*spanning, edge]) > graph.rank(spanning)

    return accept
