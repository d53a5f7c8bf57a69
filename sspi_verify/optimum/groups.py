"""Splitting a problem into parts that share no resource, and so can be solved one by one."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Sequence


def users_of(uses: Sequence[Collection[Hashable]]) -> dict[Hashable, list[int]]:
    """By resource, the positions in `uses` that have it."""
    users: dict[Hashable, list[int]] = {}
    for index, resources in enumerate(uses):
        for resource in dict.fromkeys(resources):
            users.setdefault(resource, []).append(index)
    return users


def connected_groups(uses: Sequence[Collection[Hashable]]) -> list[list[int]]:
    """The positions in `uses`, grouped so that no two groups use the same resource."""
    users = users_of(uses)
    placed: set[int] = set()
    groups = []
    for first in range(len(uses)):
        if first not in placed:
            placed.add(first)
            groups.append(group := [first])
            for member in group:
                for resource in uses[member]:
                    new = [other for other in users.pop(resource, ()) if other not in placed]
                    placed.update(new)
                    group += new
    return groups
