"""The k-th largest sample as one static price, on a k-uniform matroid.

Published factor: 2, by Pashkovich and Sayutina for k = 2 and by Nuti and Westbrook beyond.
The constraint is given here as an independence test.
"""

from sspi_verify import Bound, policy, set_system, worst


@policy("custom")
def kth_largest_sample(system, samples):
    k = len(system.maximal[0])
    price = sorted(samples)[-k]
    return lambda element, reward, taken: reward > price and taken.fits(element)


def at_most(k):
    family = [set_system(size, lambda chosen: len(chosen) <= k) for size in range(k, 5)]
    return Bound(f"static-price/k={k}", kth_largest_sample, 2, family=family)


CLAIMS = [at_most(2), at_most(3)]

if __name__ == "__main__":
    for claim in CLAIMS:
        result = worst(claim)
        print(f"{claim.id}: computed {result.worst}, published 2, on {result.scope}")
