"""The patterns from which an evolution starts, and the small changes that it makes to them."""

from __future__ import annotations

import itertools
import random
from fractions import Fraction
from typing import Any

from sspi_verify.families.embeddings import Embedding
from sspi_verify.families.patterns import ALL, CLASSES, WALKS, Group, Pattern, Stage
from sspi_verify.families.shapes import hard_shapes

_REACHES = (ALL, ALL, 1, 1, 1, 2, 3)
_CHANCES = tuple(Fraction(n, 100) for n in (2, 5, 10, 15, 20, 30, 40, 50, 60, 70, 80, 90))
_RARE_CHANCES = (Fraction(3, 20), Fraction(3, 10))
_WIDTHS = (0, 1, 2, 2, 2, 3, 4, 6)
_ROOMS = (1, 2, 2, 3, 4)
_FINE_WIDTH = 5
_MOST_GROUPS = 7


def first_patterns(
    embedding: Embedding,
    is_independent: bool = False,
    parallel: bool = False,
    observe: Fraction | None = None,
) -> list[Pattern]:
    """The patterns from which the search starts: the hard shapes, and some variants of them.

    One is the core with a light leaf on each heavy leaf. A rule that observes with probability
    `observe` gets a core with 1/`observe` times as many buyers as items, so that the observed
    buyers just use up the items. Such a rule uses one value of each edge, and so its patterns have
    equal ones.
    """
    shapes = hard_shapes(embedding, parallel)
    core, patterns = shapes["core"].pattern, [shape.pattern for shape in shapes.values()]
    light = (Stage(len(core.groups)), Stage(len(core.groups) + 1))
    widths = (*core.widths[:4], core.widths[3], *core.widths[5:])
    groups = (*core.groups, Group(4, 3, 1), Group(2, 5, 1))
    patterns.append(core._replace(widths=widths, groups=groups, stages=core.stages + light))
    if observe:
        buyers = round(_FINE_WIDTH / max(observe, Fraction(1, _FINE_WIDTH)))
        crowded = core._replace(widths=(buyers, _FINE_WIDTH, _FINE_WIDTH, buyers, *core.widths[4:]))
        return [_with_equal_values(pattern) for pattern in (crowded, *patterns)]
    dense = [each.pattern for name, each in shapes.items() if name in ("core", "clique")]
    rare = (_with_rare_values(each, chance) for each in dense for chance in _RARE_CHANCES)
    return [*rare, *patterns] if is_independent else patterns


def _with_equal_values(pattern: Pattern) -> Pattern:
    """A pattern without the second stage of any group."""
    high = len(dict.fromkeys(pattern.stages[: pattern.high]))
    return pattern._replace(stages=tuple(dict.fromkeys(pattern.stages)), high=high)


def _with_rare_values(pattern: Pattern, chance: Fraction) -> Pattern:
    """A core or a clique with constant leaves, whose inner edges rarely draw their larger value.

    An edge then seldom has that value twice, so independent draws act much like a pointwise pair.
    """
    *leaves, inner = pattern.groups
    stages = (*pattern.stages[:2], *map(Stage, range(len(leaves))))
    groups = (*leaves, inner._replace(chance=chance))
    return pattern._replace(groups=groups, stages=stages, high=len(stages))


def mutated(
    pattern: Pattern, embedding: Embedding, is_independent: bool, rng: random.Random
) -> Pattern:
    """A copy of `pattern` with one small random change to a stage, a group or a class."""
    widths, groups, stages, rooms = map(list[Any], (*pattern[:3], pattern.rooms))
    high, at, group = pattern.high, rng.randrange(len(stages)), rng.randrange(len(groups))

    def add_stage(stage: Stage) -> int:
        place = rng.randint(0, len(stages))
        stages.insert(place, stage)
        return high + (place < high or (place == high and rng.random() < 0.5))

    match rng.choice([*range(8), *[8] * is_independent, *[9] * embedding.has_budgets]):
        case 0 | 1:
            stages[at] = stages[at]._replace(walk=rng.choice(WALKS))
        case 2:  # move a stage
            high -= at < high
            high = add_stage(stages.pop(at))
        case 3 if sum(stage.group == stages[at].group for stage in stages) == 2:
            del stages[at]
            high -= at < high
        case 3:
            high = add_stage(stages[at])
        case 4 if len(groups) < _MOST_GROUPS:
            old = rng.choice(groups[group][:2])
            others = [c for c in range(CLASSES) if (c + old) % 2 or not embedding.is_market]
            other = rng.choice(others)
            ends = sorted((old, other), key=lambda c: c % 2)
            groups.append(Group(ends[0], ends[1], rng.choice(_REACHES)))
            high = add_stage(Stage(len(groups) - 1, rng.choice(WALKS)))
        case 5 if len(groups) > 1:
            del groups[group]
            high -= sum(stage.group == group for stage in stages[:high])
            stages = [Stage(g - (g > group), walk) for g, walk in stages if g != group]
        case 6:
            groups[group] = groups[group]._replace(reach=rng.choice(_REACHES))
        case 7:  # a class changes its width, and most often its leaves with it
            changed, width = rng.choice(groups[group][:2]), rng.choice(_WIDTHS)
            leaves = [g[:2] for g in groups if changed in g[:2] and g.reach == 1]
            for each in {changed, *itertools.chain(*leaves if rng.random() < 0.7 else ())}:
                widths[each] = width
        case 8:
            groups[group] = groups[group]._replace(chance=rng.choice(_CHANCES))
        case 9:
            rooms[groups[group].left] = rng.choice(_ROOMS)
    return Pattern(tuple(widths), tuple(groups), tuple(stages), max(high, 1), tuple(rooms))
