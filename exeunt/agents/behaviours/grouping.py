"""Dealing people into parties of given sizes, from those who stand near one another."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from exeunt.agents.domain.domain import Domain
from exeunt.fields.lines import Records
from exeunt.fields.sight import hide_behind_walls

Ids = NDArray[np.intp]

_CANDIDATES = 30


def alike(people: Records, ids: Ids) -> Iterator[Ids]:
    """Split these people into those who could go together: of one table and storey, and alike on stairs."""
    _, kinds = np.unique(people[ids][["group", "storey", "uses_stairs"]], return_inverse=True)
    return (ids[kinds == kind] for kind in range(kinds.max(initial=-1) + 1))


def share_route(people: Records, ids: Ids, leader: int) -> None:
    """Those who cannot use the stairs that the leader does, or the other way round, keep their own wishes."""
    people["leader"][ids] = leader
    can_follow = ids[people["uses_stairs"][ids] == people["uses_stairs"][leader]]
    for column in ("exit_preference", "quickest"):
        people[column][can_follow] = people[column][leader]


def gather(domain: Domain, people: Records, ids: Ids, sizes: Sequence[int], founders: Ids) -> list[Ids]:
    """Parties of these sizes in turn, each of a founder and the nearest who are free and in their sight.

    A party that lacks such people is smaller, and the rest of it is made up at the end. `founders` are among `ids`,
    in the order to try them. Those from a source go in the order in which they come.
    """
    if people["from_source"][ids].any():
        return [party for party in np.split(ids, np.cumsum(sizes))[:-1] if len(party)]
    points = np.column_stack([people["x"], people["y"]]) - domain.origins[people["storey"]]
    is_free, parties, wanted = np.zeros(len(people), bool), [], list(sizes)[::-1]
    is_free[ids] = True
    tree, taken = KDTree(points[ids]), 0
    for founder in founders:
        if not (wanted and is_free[founder]):
            continue
        if taken > max(len(ids) // 10, _CANDIDATES // 2):
            ids, taken = ids[is_free[ids]], 0
            tree = KDTree(points[ids])
        size, party, asked = wanted.pop(), np.empty(0, np.intp), _CANDIDATES
        while len(party) < size and asked < _CANDIDATES * size * 16:
            near = ids[np.atleast_1d(tree.query(points[founder], min(asked + size, len(ids)))[1])]
            is_seen = is_free[near] & (near != founder)
            hide_behind_walls(domain.lines, points[founder, 0], points[founder, 1], points[near], is_seen)
            party, asked = np.append(founder, near[is_seen][: size - 1]), 4 * asked
        is_free[party], taken = False, taken + len(party)
        parties.append(np.sort(party))
        wanted[:0] = [size] * (len(party) == 1 < size) + [size - len(party)] * (1 < len(party) < size)
    return parties
