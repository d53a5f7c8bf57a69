"""The quantities in the proof that Algorithm 7 has the factor 15, which `docs/arguments.md` gives.

That proof is this project's own. Coq checks it for every size, in `coq/Budgets/`.
"""

from __future__ import annotations

from sspi_verify.model.online.run import Run
from sspi_verify.model.problems.structures import Market
from sspi_verify.model.statements.quantities import Quantity
from sspi_verify.model.values.value import Value, Weight, total
from sspi_verify.paper.section4.algorithms import SampleGreedy
from sspi_verify.paper.section4.sets import WeightedEdges, is_safe_at_item, weight_of, within_budget


def _shares(run: Run[Market]) -> Weight:
    """The sum of the buyers' shares: w(G_S), and the budget of each buyer whom a sample blocks."""
    greedy = SampleGreedy(run.structure, run.samples)
    budgets = (budget for b, budget in enumerate(run.structure.budgets) if b in greedy.blocked_at)
    return total([*greedy.solution.values(), *budgets])


def _kept(run: Run[Market]) -> WeightedEdges:
    """The counted edges whose larger value is the reward.

    An edge is offered if G_S has not taken its item when its larger value comes. A buyer's counted
    edges are her heaviest offered ones, as far as their larger values fit her budget.
    """
    market, kept = run.structure, dict[int, Value]()
    prices = SampleGreedy(market, run.samples).threshold
    for buyer, edges in enumerate(market.arrivals):
        larger = {edge: max(run.samples[edge], run.rewards[edge]) for edge in edges}
        offered = {e: value for e, value in larger.items() if value >= prices[market.ends[e][1]]}
        counted = within_budget(run, buyer, offered)
        kept |= {edge: value for edge, value in counted.items() if value is run.rewards[edge]}
    return kept


def _safe_kept(run: Run[Market]) -> Weight:
    return total(reward for edge, reward in _kept(run).items() if is_safe_at_item(run, edge))


SHARES = Quantity("sum of shares", _shares, r"\sum_b \mathrm{share}(b)")
KEPT = Quantity("kept weight", lambda run: weight_of(_kept(run)), r"w(\mathrm{kept})")
SAFE_KEPT = Quantity("safe kept weight", _safe_kept, r"w(\mathrm{safe} \cap \mathrm{kept})")
