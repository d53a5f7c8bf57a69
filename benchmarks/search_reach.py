"""How often a local search reaches the supremum that a sweep finds.

    python benchmarks/search_reach.py [NAME ...]

Each search is `worst --search` with the same steps, from several seeds. It builds its own
structures, unless the case names one. A family's sweep covers only connected graphs, so a search
can pass it, and that counts as reaching it.
"""

import sys
import time
from pathlib import Path

from measure import machine

from sspi_verify import search, worst

HERE = Path(__file__).parent
EXAMPLES, OWN = HERE.parent / "examples", HERE / "own_policies.py"
STEPS, SEEDS = 600, range(4)
HAT = {"setting": "graphic", "elements": [{"ends": list(e)} for e in "ab ac bc ad bd".split()]}  # noqa: SIM905
# By name: the claim, its policy file, and the size or the structure.
CASES = {
    "contracted": (None, f"{OWN}:contracted", HAT),
    "theorem-2.1": ("theorem-2.1", None, 6),
    "theorem-3.1": ("theorem-3.1", None, 6),
    "theorem-3.2": ("theorem-3.2", None, 3),
    "theorem-3.3": ("theorem-3.3", None, 4),
    "theorem-4.1": ("theorem-4.1", None, 3),
    "graphic": ("theorem-5.1/graphic", None, 4),
    "cographic": ("theorem-5.1/cographic", None, 4),
    "low-density": ("theorem-5.1/low-density", None, 4),
    "column-sparse": ("theorem-5.1/column-sparse", None, 4),
    "two-level": ("two-level", None, 4),
    "false_conjecture": (None, EXAMPLES / "false_conjecture.py", 4),
    "fixed_order": (None, EXAMPLES / "fixed_order.py", 4),
    "identical_draws": (None, EXAMPLES / "identical_draws.py", 2),
    "price_sums": ("sum", EXAMPLES / "price_sums.py", 3),
    "proved_variant": (None, EXAMPLES / "proved_variant.py", 3),
    "random_order": (None, EXAMPLES / "random_order.py", 3),
    "randomised": (None, EXAMPLES / "randomised.py", 3),
    "unsold_items": (None, EXAMPLES / "unsold_items.py", 4),
}


def main(names):
    print(f"{machine()}\n\n| Name | Size | Sweep | Reached | Least found | Seconds each |")
    print("|---|---|---|---|---|---|")
    for name in names or CASES:
        claim, policy, where = CASES[name]
        on, size = (None, where) if isinstance(where, int) else (where, None)
        supremum = worst(claim, on, policy=policy, max_size=size).worst
        started = time.perf_counter()
        found = [
            search(claim, on, policy=policy, size=size, steps=STEPS, seed=seed).worst
            for seed in SEEDS
        ]
        seconds = (time.perf_counter() - started) / len(SEEDS)
        reached = sum(bool(ratio >= supremum) for ratio in found)
        print(
            f"| {name} | {size or len(on['elements'])} | {float(supremum):.4g} "
            f"| {reached} of {len(SEEDS)} | {float(min(found)):.4g} | {seconds:.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main(sys.argv[1:])
