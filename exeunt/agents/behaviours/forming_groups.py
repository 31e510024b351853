"""Forming parties of given sizes from people who stand near one another, for subgroups and seeking."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from exeunt.agents.domain.domain import Domain
from exeunt.fields.lines import Records
from exeunt.fields.sight import hide_behind_walls

Ids = NDArray[np.intp]

_CANDIDATES = 30
"""How many of a founder's nearest neighbours are tried at first."""


def compatible_sets(people: Records, ids: Ids) -> Iterator[Ids]:
    """Split `ids` into sets who could go together: of one `[[people]]` table and storey, and equal in `uses_stairs`."""
    _, kinds = np.unique(people[ids][["group", "storey", "uses_stairs"]], return_inverse=True)
    return (ids[kinds == kind] for kind in range(kinds.max(initial=-1) + 1))


def share_route(people: Records, ids: Ids, leader: int) -> None:
    """Give these people a leader, and the leader's exit preference and kind of route.

    Those who differ from the leader in whether they can use stairs keep their own.
    """
    people["leader"][ids] = leader
    can_follow = ids[people["uses_stairs"][ids] == people["uses_stairs"][leader]]
    for column in ("exit_preference", "quickest"):
        people[column][can_follow] = people[column][leader]


def form_parties(domain: Domain, people: Records, ids: Ids, sizes: Sequence[int], founders: Ids) -> list[Ids]:
    """Return the ids of parties of these sizes, each a founder and the nearest free people in the founder's sight.

    A party that lacks such people is smaller, and the rest of it is made up at the end. `founders` are among `ids`, in
    the order to try them. People from a source are grouped in the order in which they enter.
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
