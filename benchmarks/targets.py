"""The commands whose speed matters, each against its target.

    python benchmarks/targets.py            # all but the long ones
    python benchmarks/targets.py z3-4 ...   # those named; `all` names every one

A command's JSON output is kept in the folder $BENCHMARK_OUTPUT, if that is set.
"""

import json
import os
import random
import sys
import tempfile
from fractions import Fraction
from pathlib import Path

import networkx as nx
from measure import machine, measure

from sspi_verify import catalogue, from_networkx, save

CARDINAL = " ".join(
    claim.id
    for claim in catalogue()
    if claim.setting in ("truthful", "budget-additive") and not claim.id.startswith("theorem-6")
)
OWN = Path(__file__).with_name("own_policies.py")
ROWS = ("graphic", "cographic", "low-density", "column-sparse")
# By name: the command, and its target in seconds.
QUICK = {
    "edge-5": ("worst theorem-2.1 --max-size 5", 10),
    "k4": ("evaluate {folder}/k4.json", 60),
    "les-miserables": ("evaluate {folder}/les-miserables.json", None),
    "florentine": ("evaluate {folder}/florentine.json", 20),
    "karate": ("evaluate {folder}/karate.json --runs 1000", 60),
    **{
        f"{name}-10000": (f"evaluate {{folder}}/{file}.csv --runs 20 {options}", 60)
        for name, file, options in (
            ("graphic", "graph", "--setting graphic"),
            ("cographic", "graph", "--setting cographic"),
            ("edge", "graph", ""),
            ("edge-random", "graph", "--adversary random"),
            ("vertex", "market", "--setting vertex-arrival"),
            ("truthful", "market", "--setting truthful"),
            ("cycle", "cycle", "--adversary random"),
        )
    },
    "cographic-1000": ("evaluate {folder}/cubic.csv --runs 20 --setting cographic", 60),
    "budget-10000": ("evaluate {folder}/budgets.csv --runs 20 --setting budget-additive", None),
    "budget-100": ("evaluate {folder}/few-budgets.csv --runs 20 --setting budget-additive", 20),
    "vertex-5": ("worst theorem-3.1 --max-size 5", 60),
    "transversal-4": ("worst theorem-3.3 --max-size 4", 60),
    "z3-3": (f"check {CARDINAL} --max-size 3", 60),
    "lemma-4.1-5": ("worst lemma-4.1 --max-size 5", None),
    **{f"{row}-5": (f"worst theorem-5.1/{row} --max-size 5", 120) for row in ROWS},
    "own-3": ("worst --policy examples/unsold_items.py --max-size 3", 10),
    "own-4": ("worst --policy examples/randomised.py --max-size 4", 5),
    **{
        f"own{name}-5": (f"worst --policy {{own}}:plain --max-size 5 --adversary {adversary}", 60)
        for name, adversary in (("", "almighty"), ("-fixed", "fixed"), ("-random", "random"))
    },
    "own-k4": ("worst complete:4 --policy {own}:plain", 300),
    "own-uniform": ("worst uniform:2,5 --policy {own}:second_largest", 10),
    "own-matroids-5": ("worst --policy {own}:sample_greedy --max-size 5", 120),
    "own-memory-4": ("worst --policy {own}:remembering --max-size 4", None),
    "own-evaluate": ("evaluate {folder}/three-coins.json --policy {own}:fresh_pool", 5),
    "own-z3-3": ("worst --policy {own}:with_sums --max-size 3", 10),
    "own-check": ("check --policy {own}:plain", None),
    "own-check-alone": ("check --policy {own}:plain --no-beyond", None),
    "own-search-5": ("worst {folder}/hat.txt --policy {own}:contracted --search 20", None),
    "edge-7": ("worst theorem-2.1 --max-size 7", 3600),
    "vertex-7": ("worst theorem-3.1 --max-size 7", 3600),
    **{
        f"{name}-{adversary}-6": (f"worst {claim} --max-size 6 --adversary {adversary}", 600)
        for name, claim in (("edge", "theorem-2.1"), ("vertex", "theorem-3.1"))
        for adversary in ("fixed", "random", "given")
    },
    "edge-iid-6": ("worst theorem-2.1 --max-size 6 --model iid", None),
    "bull": ("worst theorem-2.1 {folder}/bull.txt --model distributional --search 10", 60),
    "rule-7": ("worst --policy {folder}/rule.py:plain --max-size 7", 3600),
    "prove": ("prove", 60),
    "certificate": ("replay reports/certificates/theorem-2.1.json", 30),
    "check": ("check", 180),
    "observing-edge-6": ("worst kaplan-naori-raz/edge-arrival --max-size 6", 300),
    "observing-vertex-6": ("worst kaplan-naori-raz/vertex-arrival --max-size 6", 300),
    "two-level-5": ("worst two-level --max-size 5", 300),
    "prove-two-level": ("prove two-level", 60),
    "prove-three-level": ("prove three-level", 60),
    "certificate-two-level": ("replay reports/certificates/two-level.json", 10),
    **{f"design-vertex-{seed}": (f"design vertex-arrival --seed {seed}", 60) for seed in range(5)},
}
LONG = {
    "own-z3-4": ("worst --policy {own}:with_sums --max-size 4", 120),
    "report": ("report --records reports/records -o {folder}/report", 300),
    "truthful-4": ("worst theorem-3.2 --max-size 4", 1800),
    "budget-4": ("worst theorem-4.1 --max-size 4", 120),
    "budget-star-5": ("worst theorem-4.1 bipartite:5,1", None),
    "budget-fork-5": ("worst theorem-4.1 {folder}/fork.txt", None),
    "own-memory-cycle": ("worst cycle:5 --policy {own}:remembering", None),
    "own-6": ("worst --policy {own}:plain --max-size 6", None),
    "own-listing-5": ("worst --policy {own}:listing_greedy --max-size 5", None),
    "own-search-10": ("worst --policy {own}:plain --size 10 --search 20", None),
    "edge-8": ("worst theorem-2.1 --max-size 8", None),
    "grow-edge": ("worst theorem-2.1 --grow 30", 180),
    "grow-vertex": ("worst theorem-3.1 --grow 30", 180),
    # The targets of these are the lower bounds 9.8, 7, 7.3 and 3.8.
    "grow-budgets": ("worst theorem-4.1 --grow 90", None),
    "grow-truthful": ("worst theorem-3.2 --grow 90", None),
    "grow-transversal": ("worst theorem-3.3 --grow 90", None),
    "grow-graphic": ("worst theorem-5.1/graphic --grow 90", None),
    "grow-own": ("worst --policy {own}:remembering --grow 30", None),
    "rule-8": ("worst --policy {folder}/rule.py:plain --max-size 8", None),
    "rule-coins-6": ("worst --policy {folder}/rule.py:thinned --max-size 6", None),
    "prove-deep": ("prove theorem-2.1 --depth 8,8", None),
    "vertex-8": ("worst theorem-3.1 --max-size 8", None),
    **{f"design-edge-{seed}": (f"design edge-arrival --seed {seed}", 600) for seed in range(5)},
}
# These need Coq. All but the first start with the library compiled.
COQ = {
    "coq-library": ("prove theorem-4.1 --coq", 360),
    "coq-paper": ("prove theorem-4.1 theorem-3.2 theorem-5.1/graphic --coq", 60),
    "coq-rule": ("prove --policy examples/proved_variant.py --coq", 60),
    "coq-two-level": ("prove two-level --coq", 60),
    "coq-three-level": ("prove three-level --coq", 60),
}
RULES = """
from sspi_verify import greedy_ordered

def rule(chance):
    return greedy_ordered(
        "edge-arrival",
        start=0,
        sample=lambda u, v, coins: (1, 1) if u == v == 0 else (u, v),
        admit=lambda u, v, coins: u == v == 0 and coins.flip(chance),
    )

plain, thinned = rule(1), rule(0.75)
"""


def write_inputs(folder):
    by_weight = sorted(nx.les_miserables_graph().edges(data=True), key=lambda e: -e[2]["weight"])
    distinct = iter(range(7, 10**4, 37))

    def halves(u, v, data):
        return data["weight"], Fraction(data["weight"], 2)

    graphs = {
        "k4": (nx.complete_graph(4), lambda *_: {1: "1/2", 2: "1/2"}),
        "les-miserables": (nx.Graph(by_weight[:12]), halves),
        # Every edge's larger value comes before any smaller one, so all coins can matter.
        "florentine": (
            nx.florentine_families_graph(),
            lambda *_: (1000 + next(distinct) % 101, next(distinct) % 101),
        ),
        "karate": (nx.karate_club_graph(), halves),
    }
    for name, (graph, values) in graphs.items():
        save(from_networkx(graph, values=values), folder / f"{name}.json")
    nx.write_edgelist(nx.bull_graph(), folder / "bull.txt", data=False)
    (folder / "rule.py").write_text(RULES)
    (folder / "hat.txt").write_text("a b\na c\nb c\na d\nb d\n")
    (folder / "fork.txt").write_text("a x\na y\nb x\nc x\nd x\n")
    coin = {"distribution": {"0": "1/2", "1": "1/2"}}
    three = {"setting": "single-choice", "elements": [coin] * 3}
    (folder / "three-coins.json").write_text(json.dumps(three))
    write_tables(folder)


def write_tables(folder):
    """Random graphs with random values. A cubic graph's three layers have no room to spare."""
    rng, market = random.Random(0), nx.bipartite.gnmk_random_graph
    tables = {
        "graph": (nx.gnm_random_graph(3333, 10_000, seed=0), ""),
        "cubic": (nx.random_regular_graph(3, 668, seed=0), ""),
        "cycle": (nx.cycle_graph(10_000), ""),
        "market": (market(2500, 2500, 10_000, seed=0), ""),
        "budgets": (market(2000, 2000, 10_000, seed=0), 1000),
        "few-budgets": (market(20, 20, 100, seed=0), 1000),
    }
    for name, (graph, budget) in tables.items():
        rows = (
            f"{u},{v},{rng.randint(1, 1000)},{rng.randint(1, 1000)},{budget}\n"
            for u, v in graph.edges
        )
        (folder / f"{name}.csv").write_text("u,v,value1,value2,budget\n" + "".join(rows))


def outcome(document):
    if "results" in document:
        return f"{len(document['results'])} verdicts"
    if "confirmed" in document:
        return "confirmed"
    if "proved" in document:
        return f"proved {float(Fraction(document['proved'])):.4f}"
    if "lower" in document:
        return f"about {document['estimate']:.3f}, at least {document['lower']:.3f}"
    if "worst" in document:
        return f"{document['worst']} on {document['structures']} structures"
    return f"ratio {float(Fraction(document['ratio'])):.3f}"


def main(names):
    targets = QUICK | LONG | COQ
    print(f"{machine()}\n\n| Name | Result | Seconds | Target | MB in all | MB in one process |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        write_inputs(Path(folder))
        measure("-m", "sspi_verify", "worst", "theorem-2.1", "--max-size", 1)  # compile once
        for name in targets if names == ["all"] else names or QUICK:
            command, target = targets[name]
            words = [word.format(folder=folder, own=OWN) for word in command.split()]
            store = f"{folder}/coq" if name in COQ and name != "coq-library" else None
            if store:
                measure("-m", "sspi_verify", *COQ["coq-library"][0].split(), store=store)
            run = measure("-m", "sspi_verify", *words, "--json", store=store)
            if kept := os.environ.get("BENCHMARK_OUTPUT"):
                Path(kept, f"{name}.json").write_text(run.output)
            missed = " MISSED" * bool(target and run.seconds > target)
            print(
                f"| {name} | {outcome(json.loads(run.output))} | {run.seconds:.1f}{missed} "
                f"| {target or ''} | {run.total_mb:.0f} | {run.largest_mb:.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    main(sys.argv[1:])
