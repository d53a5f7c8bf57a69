"""A lemma of one's own, and a false one: Algorithm 1 collects half of the largest reward.

That is true of a star, where Algorithm 1 is the single-choice policy. The refutation comes on
the smallest graph that has one, with small numbers.
"""

from sspi_verify import ALG, Bound, Quantity, check, paper_policy

LARGEST = Quantity("largest reward", lambda run: max(run.rewards))
CONJECTURE = Bound("half-the-largest", paper_policy("edge-arrival"), 2, LARGEST, ALG, size=4)

if __name__ == "__main__":
    result = check(CONJECTURE)
    print(f"{result.claim}: {result.verdict}; computed {result.worst}, conjectured 2")
    print(result.smallest)
