"""Every limit past which work is refused. `docs/limits.md` lists them, and a test checks that.

The largest size of each family is defined with its setting. A number that only picks between two
ways to the same answer is not a limit, and is defined beside the code that uses it.
"""

# Sweeps: the largest structure for each engine.

SCAN_THEOREM_SIZE = 8
SCAN_LEMMA_SIZE = 6
SCAN_FIXED_ORDER_SIZE = 6
OBSERVING_SIZE = 7
OBSERVING_FIXED_ORDER_SIZE = 6
IID_SCAN_SIZE = 6
IID_SIZE = 4
SCAN_COIN_OUTCOMES = 20_000
"""The most joint outcomes of all coins on one structure, in a sweep of a greedy-ordered rule."""
SCAN_TABLE_NODES = 10_000_000
DECISION_SIZE = 6
DECISION_STATES = 5000
"""The most states of the accepted set, labels and prices included, after one offline phase."""
DECISION_COIN_OUTCOMES = 20_000
TREE_SIZE = 5
SOLVER_SIZE = 4
SOLVER_GIVEN_SIZE = 5
"""The largest single market, given by the user, on which z3 decides Theorems 3.2 and 4.1."""
ONE_WEIGHT_SIZE = 6
"""The largest size for decision trees and for z3, where each element has a single weight."""
ARRIVALS_IN_EVERY_ORDER = 5
"""The most arrivals at which a policy that may have memory is always played in every order.

A sweep of whole runs goes no further. With more arrivals, each decision is computed once and reused
across orders, while the rule is watched for memory.
"""
SOLVER_QUERY_SECONDS = 300
EVERY_NUMBERING_SIZE = 3
"""The largest size at which a user's code is swept in every listing of the elements and ends."""
NUMBERINGS = 1000
"""The most numberings swept at one larger size, for a claim that is seen to depend on them."""

# Greedy-ordered rules and proofs

RULE_STATES = 8
RULE_COIN_OUTCOMES = 1000
DESIGN_STATES = 6
PROOF_DEPTH = 8
PROOF_INEQUALITIES = 500_000
CERTIFICATE_BYTES = 100_000_000

# Search: each candidate is evaluated exactly, over all 2^size coins.

COMPILED_SEARCH_SIZE = 16
SEARCH_SIZE = 10
SEARCH_SIZE_IN_RANDOM_ORDER = 7
SEARCH_SIZE_WITH_MEMORY = 5

# Exact evaluation

EXACT_ELEMENTS = 40
SCAN_STARTS = 50_000
REWARD_OUTCOMES = 1 << 22
OPTIMA_ONE_BY_ONE = 1 << 15
TIED_ELEMENTS = 16
SCAN_STATES = 1_500_000
DECISIONS = 20_000_000
FIXED_ORDER_ARRIVALS = 10
EXPLAINED_OUTCOMES = 5000
RUNS_FOR_CLAIMS = 100_000
DRAWN_ELEMENTS = 200

# Estimates

RANDOM_RUNS = 1_000_000
SAMPLED_ARRIVALS = 12
SAMPLED_ARRIVALS_WITH_MEMORY = 6
DECISIONS_KEPT = 200_000
CONTESTED_ITEMS = 12
PROGRAM_SECONDS = 60
PROGRAM_VARIABLES_PER_RUN = 30_000
PROGRAM_MATROID_ELEMENTS = 1000

# Files and structures

FILE_BYTES = 2_000_000
JSON_NESTING = 12
JSON_ITEMS = 1_500_000
DIGITS = 400
FORMULA_CHARACTERS = 20_000
FILE_ELEMENTS = 10_000
SET_SYSTEM_ELEMENTS = 16
LAMINAR_ELEMENTS = 10_000_000
LISTED_SETS = 2000
TABLE_COLUMNS = 1000
EDGE_DATA_CHARACTERS = 10_000
MATRIX_CELLS = 1_000_000
INCIDENCE_COLUMNS = 500
MULTIG_EDGES = 500_000
NAMED_VERTICES = 100

# Users' code

QUESTIONS_PER_RUN = 400
RUNS_PER_TREE = 2_000_000
ARRIVALS_AFTER_FALSE_PROMISE = 7
OBJECTS_IN_REACH = 200_000
NUMBERS_BESIDE_KEYS = 64
