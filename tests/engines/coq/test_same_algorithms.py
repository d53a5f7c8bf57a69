"""The Coq statements and the Python policies are the same algorithms.

Coq evaluates the definitions of `coq/Statements/` on seeded random instances with ties and zeros,
and must get the expectations that `evaluate` gives.
"""

import itertools
import math
import random
import re
from collections import defaultdict
from fractions import Fraction

import pytest
from random_rules import random_functions, rule_of

from sspi_verify import (
    Partition,
    evaluate,
    paper_policy,
    partition_claims,
    prophet_from,
    read_instance,
    secretary_from,
)
from sspi_verify.api.lookup import CLAIMS_BY_ID
from sspi_verify.engines.coq.translation import fraction, rule_definition
from sspi_verify.model.problems.covering import even_cover
from sspi_verify.paper.section5 import partitions

OPENING = """From SSPI Require Import Theorems Statements.Rules Basics.Examples.
Definition mean {A} (l : list A) (f : A -> Q) := E (uniform l) f.
Definition numbers (l : list (Q * nat)) : weights := tagged (map fst l) (map snd l).
Definition best (P : problem) (sets : list (list nat)) (w : outcome) : Q :=
  fold_right Qmax 0 (map (worth P (snd w)) sets).
"""
INSTANCES = 12
MOST_RANKINGS = 24


def term(thing):
    """A Coq term for nested lists and tuples. An int is a `nat`, and a `Fraction` a `Q`."""
    match thing:
        case Fraction():
            return fraction(thing)
        case int():
            return f"{thing}%nat"
        case tuple():
            return f"({', '.join(map(term, thing))})"
        case str():
            return thing
    return f"[{'; '.join(map(term, thing))}]"


def lookup(things, default):
    """A Coq function from an index to that entry of a list."""
    return f"(fun i => nth i {term(list(things))} {term(default)})"


def rankings(values):
    """Each way to tag the values that breaks their ties differently."""
    tied = defaultdict(list)
    for place, value in enumerate(values):
        tied[value].append(place)
    for orders in itertools.product(*map(itertools.permutations, tied.values())):
        order = list(itertools.chain(*orders))
        yield [order.index(place) for place in range(len(values))]


def ranking_count(values):
    return math.prod(math.factorial(values.count(value)) for value in set(values))


def random_structure(rng, setting, size):
    """An instance file's contents, without values."""
    pairs = {
        "edge-arrival": [rng.sample("abcd", 2) for _ in range(size)],
        "graphic": [rng.choices("abcd", k=2) for _ in range(size)],
        "cographic": [rng.choices("abc", k=2) for _ in range(size)],
    }.get(setting, [list(pair) for pair in rng.sample(list(itertools.product("ab", "xyz")), size)])
    names = "pqrst"[:size]
    elements = {
        "single-choice": [{} for _ in names],
        "transversal": [{"items": rng.sample("xyz", rng.randint(1, 2))} for _ in names],
        "column-sparse": [{"column": rng.choices([0, 0, 1, -1, 2], k=3)} for _ in names],
        "low-density": [{"name": name} for name in names],
    }.get(setting, [{"ends": ends} for ends in pairs])
    groups = (names[: rng.randint(1, size - 1)], 1), (names, rng.randint(1, 2))
    extras = {
        "budget-additive": {"budgets": {buyer: rng.randint(4, 12) for buyer, _ in pairs}},
        "low-density": {"capacities": [{"elements": list(g), "capacity": c} for g, c in groups]},
    }
    return {"setting": setting, "elements": elements, **extras.get(setting, {})}


def random_instances(setting, sizes, per_element=2):
    """Instances, each with its values and all their rankings. Some values tie, and some are 0."""
    rng, found, seen = random.Random(setting), [], set()
    while len(found) < INSTANCES:
        document = random_structure(rng, setting, rng.choice(sizes))
        values = []
        for element in document["elements"]:
            own = [rng.randrange(4 * per_element + 1) for _ in range(per_element)]
            element |= {"values": own} if per_element == 2 else {"weight": own[0]}
            values.append(own)
        instance = read_instance(document)
        ranked = values  # Algorithm 7 breaks ties after it has capped the values
        if instance.budgets:
            caps = [instance.budgets[buyer] for buyer, _ in instance.structure.ends]
            ranked = [[min(x, cap) for x in own] for own, cap in zip(values, caps, strict=True)]
        flat, keys = (
            [own[i] for i in range(per_element) for own in rows] for rows in (values, ranked)
        )
        if ranking_count(keys) <= MOST_RANKINGS:
            tagged = [list(zip(map(Fraction, flat), tags, strict=True)) for tags in rankings(keys)]
            found.append((instance, tagged))
            seen |= {"tie" if len(tagged) > 1 else "", "zero" if 0 in flat else ""}
    assert {"tie", "zero"} <= seen
    return found


def graph(structure):
    return f"(graph_of {term(list(structure.ends))})"


def selection(structure):
    return f"(selection {structure.size} (fun _ => True))"


def by_parts(structure, parts):
    return selection(
        structure
    ), f"(online (partition_policy {structure.size} (unwatched ({parts}))))"


def cover(representatives, layers):
    fields = f"representative := {lookup(representatives, 0)}; layers := {term(layers)}"
    return f"random_layer {{| {fields} |}}"


def cographic_cover(matroid):
    layers = partitions._three_layers(matroid)
    first = {edge: twins[0] for layer in layers for twins in layer for edge in twins}
    representatives = [first.get(edge, edge) for edge in matroid.elements]
    return cover(representatives, [[twins[0] for twins in layer] for layer in layers])


def matrix(structure):
    columns = [list(map(Fraction, column)) for column in structure.columns]
    entry = f"fun row e => nth row (nth e {term(columns)} []) 0"
    return f"{{| rows := {len(columns[0])}; columns := {structure.size}; entry := {entry} |}}"


def in_coq(instance):
    """The Coq terms for an instance's problem, and for the paper's policy on it."""
    s = instance.structure
    match s.setting:
        case "single-choice":
            return selection(s), f"(online (largest_sample {s.size}))"
        case "edge-arrival":
            return f"(edge_arrivals {graph(s)})", f"(online (algorithm1 {graph(s)}))"
        case "vertex-arrival" | "truthful":
            algorithm = "algorithm5" if s.setting == "truthful" else "algorithm3"
            return f"(vertex_arrivals {graph(s)} {s.buyer_count})", f"({algorithm} {graph(s)})"
        case "budget-additive":
            market = f"{graph(s)} {lookup(map(Fraction, instance.budgets), Fraction(0))}"
            return f"(auction {s.buyer_count} {market})", f"(algorithm7 {market})"
        case "transversal":
            buyers = f"{s.size} {lookup((list(s.item_vertices(b)) for b in s.elements), [])}"
            return f"(transversal {buyers})", f"(online (algorithm6 {buyers}))"
        case "graphic":
            return by_parts(s, f"outgoing_edges {graph(s)}")
        case "cographic":
            return by_parts(s, cographic_cover(s))
        case "low-density":
            return by_parts(s, cover(s.elements, [sorted(layer) for layer in even_cover(s)[1]]))
        case "column-sparse":
            return by_parts(s, f"first_rows {matrix(s)}")


def pointwise_mean(tagged, quantity):
    half = len(tagged[0]) // 2
    pairs = [(f"numbers {term(each[:half])}", f"numbers {term(each[half:])}") for each in tagged]
    return f"mean {term(pairs)} (fun '(a, b) => E (pointwise a b) ({quantity}))"


def optimum(problem, structure):
    subsets = (itertools.combinations(structure.elements, k) for k in range(structure.size + 1))
    sets = [list(each) for each in itertools.chain(*subsets) if structure.feasible(each)]
    return f"best {problem} {term(sets)}"


def agree(pairs, coq, opening=""):
    """Assert that each Coq term has the value beside it, and that not all of those are alike."""
    terms, values = zip(*pairs, strict=True)
    commands = (f"Compute let q := Qred ({each}) in (Qnum q, Zpos (Qden q))." for each in terms)
    result = coq("\n".join([OPENING, opening, *commands]))
    assert not result.failure
    found = re.findall(r"= \((\d+)%Z,\s+(\d+)%Z\)", result.printed)
    assert [Fraction(int(a), int(b)) for a, b in found] == [Fraction(str(x)) for x in values]
    assert len(set(values)) > 2


SETTINGS = """
    single-choice edge-arrival vertex-arrival truthful budget-additive transversal
    graphic cographic low-density column-sparse
""".split()  # noqa: SIM905


@pytest.mark.parametrize("setting", SETTINGS)
def test_the_papers_algorithms(setting, coq):
    pairs = []
    for instance, tagged in random_instances(setting, (3, 4)):
        (problem, policy), found = in_coq(instance), evaluate(instance, claims=False)
        pairs.append((pointwise_mean(tagged, f"ALG {problem} {policy}"), found.alg))
        pairs.append((pointwise_mean(tagged, optimum(problem, instance.structure)), found.opt))
    agree(pairs, coq)


@pytest.mark.parametrize("setting", ["edge-arrival", "budget-additive", "graphic"])
def test_true_distributions(setting, coq):
    rng, pairs = random.Random(setting), []
    for _ in range(4):
        document, laws = random_structure(rng, setting, 2), []
        for element in document["elements"]:
            p = Fraction(rng.randint(1, 3), 4)
            law = dict(zip(rng.sample([0, 2, 7], 2), (p, 1 - p), strict=True))
            element["distribution"] = {str(value): str(mass) for value, mass in law.items()}
            laws.append([(mass, Fraction(value)) for value, mass in law.items()])
        instance = read_instance(document)
        (problem, policy), found = in_coq(instance), evaluate(instance, claims=False)
        model = f"E (distributional {term(laws)})"
        pairs.append((f"{model} (ALG {problem} {policy})", found.alg))
        pairs.append((f"{model} ({optimum(problem, instance.structure)})", found.opt))
    agree(pairs, coq)


def test_the_mechanisms_utilities(coq):
    pairs = []
    for instance, tagged in random_instances("truthful", (3, 4)):
        market, found = instance.structure, evaluate(instance, adversary="given", claims=False)
        sales = f"mechanism {graph(market)} s r (seq 0 {market.buyer_count})"
        for buyer in market.buyers:
            gain = f"fun '(s, r) => gain {graph(market)} s r {buyer} ({sales})"
            pairs.append((pointwise_mean(tagged, gain), found.utilities[market.vertices[buyer]]))
    agree(pairs, coq)


def rule_pairs(policy, instances):
    for instance, tagged in instances:
        s = instance.structure
        arrivals = f"{s.buyer_count} (u {graph(s)})" if s.grouped else f"{s.size} (fun e => e)"
        alg = f"ALG {in_coq(instance)[0]} (rule_policy the_rule {graph(s)} {arrivals})"
        yield pointwise_mean(tagged, alg), evaluate(instance, policy=policy, claims=False).alg


@pytest.mark.parametrize("observe", [None, "2/5"])
@pytest.mark.parametrize("setting", ["edge-arrival", "vertex-arrival"])
@pytest.mark.parametrize("seed", [1, 2])
def test_random_rules_with_coins(setting, observe, seed, coq):
    sample, admit = random_functions(random.Random(seed), 3, symmetric=setting == "edge-arrival")
    policy = rule_of(setting, sample, admit, 0, observe)
    instances = random_instances(setting, (2, 3))[6 * (seed - 1) : 6 * seed]
    agree(rule_pairs(policy, instances), coq, rule_definition(policy.traits.rule_table))


@pytest.mark.parametrize(
    "claim",
    [
        "kaplan-naori-raz/vertex-arrival",
        "kaplan-naori-raz/edge-arrival",
        "two-level",
        "three-level",
    ],
)
def test_the_rules_that_observe(claim, coq):
    policy = CLAIMS_BY_ID[claim].policy
    instances = random_instances(policy.setting, (2,))
    agree(rule_pairs(policy, instances), coq, rule_definition(policy.traits.rule_table))


def test_a_partition_that_observes(coq):
    def draw(matroid, seen, coins):
        return [matroid.elements[2:] if seen[0] > seen[1] else [2]]

    partition = Partition("single-choice", 9, draw, lambda matroid, coins: [0, 1])
    policy, pairs = partition_claims(partition)[2].policy, []
    how = """surely {| watched := [0; 1]%nat; draw := fun seen e =>
        if (e =? 2) || (2 <? e) && beats (weight_at seen 0) (weight_at seen 1)
        then Some O else None |}"""
    for instance, tagged in random_instances("single-choice", (4,)):
        alg = f"ALG {selection(instance.structure)} (online (partition_policy 4 ({how})))"
        pairs.append(
            (pointwise_mean(tagged, alg), evaluate(instance, policy=policy, claims=False).alg)
        )
    agree(pairs, coq)


def zeros(size):
    """The zeros of Theorem 6.2's secretary. They rank below all other numbers."""
    return f"(numbers {term([(Fraction(0), 2 * size + element) for element in range(size)])})"


def secretary(structure):
    """Theorem 6.2's secretary for the paper's policy."""
    single_sample = in_coq(read_instance(structure))[1].removeprefix("(online ")[:-1]
    return f"(secretary_from {structure.size} {zeros(structure.size)} {single_sample})"


def secretarys_mean(tagged, gain):
    return f"mean {term([f'numbers {term(each)}' for each in tagged])} (fun w => {gain})"


@pytest.mark.parametrize("setting", ["single-choice", "edge-arrival", "transversal", "graphic"])
def test_the_reductions(setting, coq):
    from_prophet, pairs = secretary_from(paper_policy(setting)), []
    for instance, tagged in random_instances(setting, (3, 4), per_element=1):
        s = instance.structure
        gain = f"collected {selection(s)} w (p <- {secretary(s)};; surely (follow p w w))"
        found = evaluate(instance, policy=from_prophet, claims=False)
        pairs.append((secretarys_mean(tagged, gain), found.alg))
    for instance, tagged in random_instances(setting, (2, 3)):
        alg = f"ALG {selection(instance.structure)} (prophet_from {secretary(instance.structure)})"
        found = evaluate(instance, policy=prophet_from(from_prophet), claims=False)
        pairs.append((pointwise_mean(tagged, alg), found.alg))
    agree(pairs, coq)


def test_the_secretary_for_auctions(coq):
    policy, pairs = CLAIMS_BY_ID["theorem-6.2/budget-additive"].policy, []
    for instance, tagged in random_instances("budget-additive", (3, 4), per_element=1):
        problem, algorithm = in_coq(instance)
        runs = algorithm.replace("algorithm7", "auction_secretary")
        gain = f"collected {problem} w ({runs} {zeros(instance.structure.size)} w)"
        found = evaluate(instance, policy=policy, claims=False)
        pairs.append((secretarys_mean(tagged, gain), found.alg))
    agree(pairs, coq)
