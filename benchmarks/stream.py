"""Algorithm 1 on its own, on random graphs of growing size.

python benchmarks/stream.py
"""

import random
import time

import networkx as nx
from measure import machine

from sspi_verify import from_networkx, paper_policy, run_online

print(f"{machine()}\n\n| Edges | Seconds | Microseconds an edge |\n|---|---|---|")
for size in (1_000, 10_000, 100_000):
    graph = from_networkx(nx.gnm_random_graph(size // 5, size, seed=0)).structure
    rng = random.Random(0)
    samples, rewards = ([rng.randrange(10**6) for _ in range(size)] for _ in range(2))
    started = time.perf_counter()
    matching = list(run_online(paper_policy("edge-arrival"), graph, samples, enumerate(rewards)))
    seconds = time.perf_counter() - started
    assert matching and graph.feasible(matching)
    print(f"| {size:,} | {seconds:.2f} | {seconds / size * 1e6:.0f} |")
