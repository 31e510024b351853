"""The quickest route: in each space, people pick the door by which they expect to be outside first."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import networkx as nx
import numpy as np
import shapely
from numpy.typing import NDArray

from exeunt.agents.domain.domain import Domain
from exeunt.agents.routing.door_network import DoorNetwork
from exeunt.agents.routing.field_table import FieldTable
from exeunt.agents.state.crowd import INSIDE, width_classes
from exeunt.fields.crowd_slowness import QUEUE, slowness_from
from exeunt.fields.lines import Records
from exeunt.fields.sampling import distances_to_go
from exeunt.floorplan.room_graph import OUTSIDE
from exeunt.floorplan.shapes import groups_of

Indices = NDArray[np.intp]
Values = NDArray[np.float64]

_NONE = -1
_DECISIONS_PER_REVIEW = 10
_REVIEWS_PER_REFRESH = 3
_DECISIONS_BETWEEN_CHANGES = 75
"""After changing doors, someone keeps to the new one for this many decisions."""
_LEAST_GAIN, _LEAST_SHARE_GAINED = 3.0, 0.1
"""Another door is taken only if it saves both this many seconds and this share of the time."""
_IN_A_BANK = 3.0
"""Another door of the same bank must save so many times as much."""
_WIDEST_PIER = 1.0
"""Doors that are at most this far apart, in metres, are one bank."""
_TYPICAL_SPEED = 1.2
"""The walking speed assumed when comparing routes beyond a door, in m/s."""
_STAIR_FLOW = 1.01 / 1.3
"""The flow that people expect of a stair, as a share of that of a door of its width: the SFPE's two figures."""


@dataclass
class _OnwardRoutes:
    """The best route onward from each way out."""

    metres: Values
    """The walking distance from the way out to the outside."""
    queues_clear: Values
    """Seconds until someone could be outside who waits for the worst of the queues there to clear."""
    exits: Indices
    """The exit at which the route ends."""


class QuickestRoutes:
    """Door choice for all who take the quickest route. Valid while the same gates are shut.

    Bodies of each width choose among the doors that they fit.
    """

    def __init__(
        self,
        domain: Domain,
        field_table: FieldTable,
        shut: frozenset[int],
        door_flow: float,
        people: Records,
        known: Records,
    ) -> None:
        """Whoever has `known` news leaves the quickest route, as its network does not show what they know."""
        radii, self._known = width_classes(people["radius"]), known
        self._choosers = [
            _DoorChooser(
                domain,
                field_table,
                DoorNetwork(domain, radius, shut),
                door_flow,
                people["quickest"] & (radii == radius),
            )
            for radius in np.unique(radii[people["quickest"]]).tolist()
        ]
        self._leaders = people["leader"]

    def update(self, bodies: Records, crossings: Iterable[Records], decision: int) -> None:
        """Let people choose doors: on entering a space, which `crossings` show, and at regular reviews."""
        crossed = np.concatenate([np.empty(0, np.int32), *(batch["id"] for batch in crossings)])
        for chooser in self._choosers:
            chooser.chooses &= self._known == 0
            chooser.update(bodies, crossed, decision, self._leaders)


def _banks_of(domain: Domain, network: DoorNetwork) -> Indices:
    """Return for each way out the first of those that stand side by side with it, and so share one queue."""
    banks = np.arange(len(network.ways_out))
    for options in network.leaving.values():
        lines = shapely.linestrings([domain.line_of(network.ways_out[number].gate) for number in options])
        for group in groups_of(len(options), *shapely.STRtree(lines).query(lines, "dwithin", _WIDEST_PIER)):
            banks[options[0] + group] = options[group.min()]
    return banks


class _DoorChooser:
    """Door choice for one width class. `chooses` marks, by id, the people who take part."""

    def __init__(
        self,
        domain: Domain,
        field_table: FieldTable,
        network: DoorNetwork,
        door_flow: float,
        chooses: NDArray[np.bool_],
    ) -> None:
        self._domain, self._field_table, self._network, self.chooses = domain, field_table, network, chooses
        self._field_id_of = np.array([field_table.number(way_out.field_key) for way_out in network.ways_out], int)
        widths = [
            domain.gates[each.gate].width * (_STAIR_FLOW if each.gate in domain.seams else 1)
            for each in network.ways_out
        ]
        limits = [domain.gates[each.gate].max_flow or math.inf for each in network.ways_out]
        self._capacity = np.minimum(door_flow * np.array(widths), limits)
        self._along = [network.along(way_out) for way_out in network.ways_out]
        self._bank = _banks_of(domain, network)
        self._is_slowed: set[int] = set()
        self._onward: _OnwardRoutes | None = None
        # By person.
        self._surface, self._space, self._way_out, self._own_field_id, self._may_change_at = np.full(
            (5, len(chooses)), _NONE
        )
        self._own_distance_beyond = np.zeros(len(chooses))

    def update(self, bodies: Records, crossed: Records, decision: int, leaders: Records) -> None:
        ids, inside = bodies["id"], bodies["state"] == INSIDE
        if not (self.chooses[ids[inside]].any() or (self._surface[self.chooses] == _NONE).any()):
            return  # All who choose have come in, and have left.
        is_new = self._surface[ids] != bodies["surface"]
        for own, column in (
            (self._surface, "surface"),
            (self._own_field_id, "field_id"),
            (self._own_distance_beyond, "distance_beyond"),
        ):
            own[ids[is_new]] = bodies[column][is_new]
        moved = np.flatnonzero(inside & (np.isin(ids, crossed) | is_new))
        spaces = self._network.spaces_of(bodies[moved])
        moved, spaces = (values[spaces != self._space[ids[moved]]] for values in (moved, spaces))
        self._space[ids[moved]], self._way_out[ids[moved]] = spaces, _NONE
        review = decision % _DECISIONS_PER_REVIEW == 0 or self._onward is None
        spaces = np.where(inside, self._space[ids], _NONE)
        members = {
            space: np.flatnonzero(spaces == space)
            for space in np.unique(spaces if review else spaces[moved]).tolist()
            if space in self._network.leaving
        }
        if review:
            for space, these in members.items():
                self._guess_doors(bodies, space, these[~self.chooses[ids[these]]])
                if decision % (_DECISIONS_PER_REVIEW * _REVIEWS_PER_REFRESH) == 0:
                    self._refresh_fields(bodies, space, these)
            self._onward = self._onward_routes(self._way_out[ids[inside & (bodies["desired_speed"] > 0)]])
        for space, these in members.items():
            if self.chooses[ids[these]].any():
                self._choose(bodies, space, these, decision, review)
        # A subgroup takes the door of its leader.
        follows = self.chooses & (self._space == self._space[leaders]) & (self._way_out[leaders] != _NONE)
        self._way_out[follows] = self._way_out[leaders[follows]]
        self._assign_fields(bodies, np.flatnonzero(inside & self.chooses[ids]))

    def _distances(self, field_id: int, x: Values, y: Values) -> Values:
        found = np.empty(len(x))
        distances_to_go(self._field_table.fields, field_id, np.array(x), np.array(y), found)
        return found

    def _to_doors(self, bodies: Records, space: int, these: Indices) -> Values:
        """Return the metres to each of a space's ways out (rows) for each body (columns)."""
        x, y = bodies["x"][these], bodies["y"][these]
        return np.array(
            [self._distances(field_id, x, y) for field_id in self._field_id_of[self._network.leaving[space]]]
        )

    def _guess_doors(self, bodies: Records, space: int, others: Indices) -> None:
        """Give those on other routes the door on their own shortest path, as they fill the queues too."""
        options = np.array(self._network.leaving[space])
        if len(options) == 1:
            self._way_out[bodies["id"][others]] = options[0]
            return
        for field_id in np.unique(bodies["field_id"][others]).tolist():
            these = others[bodies["field_id"][others] == field_id]
            beyond = np.array([self._distances(field_id, *self._along[n]).min() for n in options])
            self._way_out[bodies["id"][these]] = options[
                (self._to_doors(bodies, space, these).T + beyond).argmin(axis=1)
            ]

    def _refresh_fields(self, bodies: Records, space: int, these: Indices) -> None:
        """Lead people round the queues for other doors. Their own is left out, or they would flee from it."""
        options = self._network.leaving[space]
        if len(options) < 2 or not self.chooses[bodies["id"][these]].any():
            return
        for number in options:
            field_key = self._network.ways_out[number].field_key
            plain = self._domain.field(field_key)
            chosen = self._way_out[bodies["id"][these]]
            others = these[(chosen != _NONE) & (self._bank[chosen] != self._bank[number])]
            slowness = slowness_from(bodies["x"][others], bodies["y"][others], QUEUE, plain, self._domain.cell)
            if slowness is not None or number in self._is_slowed:
                self._field_table.replace_field(
                    self._field_id_of[number], plain if slowness is None else self._domain.solve(field_key, slowness)
                )
                bodies["least_distance"][these[chosen == number]] = np.inf
                (self._is_slowed.discard if slowness is None else self._is_slowed.add)(number)

    def _onward_routes(self, queuing_for: Indices) -> _OnwardRoutes:
        """Return the best route onward from each way out, given the way out that each walker queues for."""
        ways_out, links = self._network.ways_out, self._network.links
        waits = np.bincount(queuing_for[queuing_for != _NONE], minlength=len(ways_out)) / self._capacity
        # Whoever goes against a door's stream has to let that through as well.
        gates = np.array([way_out.gate for way_out in ways_out], int)
        both_ways = np.bincount(gates, waits)[gates]

        def seconds(following: int, _way_out: int, link: dict[str, float]) -> float:
            return 0.0 if following == OUTSIDE else max(link["length"] / _TYPICAL_SPEED, float(both_ways[following]))

        onward = _OnwardRoutes(
            np.full(len(ways_out), math.inf), np.zeros(len(ways_out)), np.zeros(len(ways_out), np.intp)
        )
        paths = nx.single_source_dijkstra_path(links, OUTSIDE, weight=seconds)
        for path in sorted(paths.values(), key=len)[1:]:
            following, number = path[-2:]
            onward.exits[number], onward.metres[number] = ways_out[self._bank[path[1]]].gate, 0.0
            if following != OUTSIDE:
                onward.metres[number] = onward.metres[following] + links.edges[following, number]["length"]
                clears = both_ways[following] + onward.metres[following] / _TYPICAL_SPEED
                onward.queues_clear[number] = max(clears, onward.queues_clear[following])
        against = np.where(both_ways > waits, both_ways - waits + onward.metres / _TYPICAL_SPEED, 0)
        onward.queues_clear = np.maximum(onward.queues_clear, against)
        return onward

    def _choose(self, bodies: Records, space: int, these: Indices, decision: int, review: bool) -> None:
        """Choose a door for each of these people in one space.

        They choose one by one from the front, each seeing the choices before, so that a crowd never changes doors as a
        herd.
        """
        assert self._onward is not None
        ids, options = bodies["id"][these], np.array(self._network.leaving[space])
        distances, speeds = self._to_doors(bodies, space, these), bodies["speed"][these]
        choice = np.where(self._way_out[ids] == _NONE, _NONE, self._way_out[ids] - options[0])
        if len(set(banks := self._bank[options])) < len(options):
            # In a bank's one queue, people take whichever door they have been carried towards.
            is_carried = (choice != _NONE) & (self._may_change_at[ids] <= decision)
            nearest = np.where(banks[:, None] == banks[choice], distances, np.inf).argmin(axis=0)
            choice = np.where(is_carried, nearest, choice)
            self._way_out[ids[is_carried]] = options[choice[is_carried]]
        may_change = review & (self._may_change_at[ids] <= decision) & (len(options) > 1)
        undecided = np.flatnonzero(self.chooses[ids] & ((choice == _NONE) | may_change))
        in_queue = (bodies["desired_speed"][these] > 0) | (choice == _NONE)
        queues = [np.sort(row[(choice == option) & in_queue]) for option, row in enumerate(distances)]
        metres, queues_clear, capacity = (
            v[options] for v in (self._onward.metres, self._onward.queues_clear, self._capacity)
        )
        for person in undecided[np.argsort(distances[:, undecided].min(axis=0), kind="stable")]:
            walks, current = distances[:, person], choice[person]
            ahead = np.array([queue.searchsorted(walk) for queue, walk in zip(queues, walks, strict=True)])
            seconds = np.maximum(
                np.maximum(walks / speeds[person], ahead / capacity) + metres / speeds[person], queues_clear
            )
            # Where one queue further on decides for all the doors, the shortest walk wins.
            seconds += 0.01 * (walks + metres)
            best = int(seconds.argmin())
            if seconds[best] == math.inf:
                continue
            usual = int((walks + metres).argmin()) if current == _NONE else current
            # Crossing a bank's queue hinders those in it.
            effort = _IN_A_BANK if self._bank[options[best]] == self._bank[options[usual]] else 1.0
            if seconds[best] > min(
                seconds[usual] - effort * _LEAST_GAIN, seconds[usual] * (1 - effort * _LEAST_SHARE_GAINED)
            ):
                best = usual
            if best == current:
                continue
            if current != _NONE:
                self._may_change_at[ids[person]] = decision + _DECISIONS_BETWEEN_CHANGES
                if in_queue[person]:
                    queues[current] = np.delete(queues[current], ahead[current])
            choice[person], self._way_out[ids[person]] = best, options[best]
            if in_queue[person]:
                queues[best] = np.insert(queues[best], ahead[best], walks[best])

    def _assign_fields(self, bodies: Records, choosers: Indices) -> None:
        """Set each chooser on the field to their door, or back on their own route if they have no door."""
        assert self._onward is not None
        ways_out = self._way_out[bodies["id"][choosers]]
        unguided = choosers[ways_out == _NONE]
        guided = choosers[ways_out != _NONE]
        ways_out = ways_out[ways_out != _NONE]
        bodies["field_id"][unguided] = self._own_field_id[bodies["id"][unguided]]
        bodies["distance_beyond"][unguided] = self._own_distance_beyond[bodies["id"][unguided]]
        changed = (bodies["field_id"][guided] != self._field_id_of[ways_out]) | (
            bodies["distance_beyond"][guided] != self._onward.metres[ways_out].astype(np.float32)
        )
        bodies["least_distance"][guided[changed]] = np.inf
        bodies["field_id"][guided] = self._field_id_of[ways_out]
        bodies["stream"][guided] = self._onward.exits[ways_out]
        bodies["distance_beyond"][guided] = self._onward.metres[ways_out]
