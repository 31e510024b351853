"""Doors, exits and stairs that are yet to open: who makes for one, and their wait in front of it."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.domain.domain import Domain
from exeunt.agents.routing.field_table import FieldTable
from exeunt.agents.state.crowd import INSIDE
from exeunt.compiling import kernel
from exeunt.fields.lines import WALL, Lines, Records, bin_of, offset_to
from exeunt.fields.sampling import distances_to_go

Rows = NDArray[np.intp]

_TYPICAL_SPEED = 1.2
"""The m/s at which a walk is weighed against a wait. It is the same for all, so that neighbours choose alike."""
_MOST_TIMES = 6
"""How many opening times are weighed: the first few, and the last. Each may need escape fields of its own."""
_TO_A_REFUGE = 1e9
"""The seconds that a route to a refuge counts as, so that any route to an exit is better."""
_AT_THE_DOOR = 1.0
"""Metres from a body's edge to a shut gate within which they are at the head of its queue."""


class LaterOpenings:
    """Sends people to a shut gate if they have no other way out, or if waiting for it and walking on is quicker."""

    def __init__(self, domain: Domain, people: int) -> None:
        self._domain = domain
        self.now = 0.0
        """The time for which routes are chosen, in seconds."""
        self.waits = np.zeros(people, bool)
        """By id, whose route leads through a gate that is yet to open."""
        self._opens = np.array([gate.opens or 0.0 for gate in domain.gates])
        self._last_opening = float(self._opens.max(initial=0))

    def route(
        self, bodies: Records, rows: Rows, field_table: FieldTable, assign: Callable[[Rows, frozenset[int]], None]
    ) -> None:
        """Give the bodies at `rows` their routes.

        `assign(places, opened)` routes `rows[places]` as if the gates `opened` were open.
        """
        assign(np.arange(len(rows)), frozenset())
        self.waits[bodies["id"][rows]] = False
        now = self.now
        times = np.unique(self._opens[self._opens > now]).tolist()
        if not times:
            return
        least = _seconds_to_go(bodies[rows], field_table)
        for time in times[:-1][: _MOST_TIMES - 1] + times[-1:]:
            places = np.flatnonzero(least > time - now)
            if not len(places):
                break
            these, before = rows[places], bodies[rows[places]]
            assign(places, frozenset(np.flatnonzero((self._opens > now) & (self._opens <= time)).tolist()))
            seconds = time - now + _seconds_to_go(bodies[these], field_table)
            gains = seconds < least[places]
            bodies[these[~gains]] = before[~gains]
            least[places[gains]] = seconds[gains]
            self.waits[bodies["id"][these[gains]]] = True

    def without_choice(self, people: Records) -> Records:
        """Return the table of occupants with those who wait taken off the quickest route, which knows no shut gate."""
        if self.waits.any():
            people = people.copy()
            people["quickest"] &= ~self.waits
        return people

    def excuse_waiting(self, bodies: Records, lines: Lines, now: float) -> None:
        """Keep those at the head of the queue for a shut gate from counting as stalled."""
        if now < self._last_opening:
            _excuse_waiting(bodies, lines, self.waits, self._opens, now)


def _seconds_to_go(bodies: Records, field_table: FieldTable) -> NDArray[np.float64]:
    """Return the seconds that each body's route takes with no wait, or infinity if it has none."""
    metres = np.empty(len(bodies))
    for field_id in np.unique(bodies["field_id"]).tolist():
        follows = bodies["field_id"] == field_id
        found = np.empty(np.count_nonzero(follows))
        distances_to_go(field_table.fields, field_id, bodies["x"][follows], bodies["y"][follows], found)
        metres[follows] = found
    return np.asarray((metres + bodies["distance_beyond"]) / _TYPICAL_SPEED + _TO_A_REFUGE * bodies["seeks_refuge"])


@kernel
def _excuse_waiting(
    bodies: Records, lines: Lines, waits: NDArray[np.bool_], opens: NDArray[np.float64], now: float
) -> None:
    for body in bodies:
        reach = body.clearance + _AT_THE_DOOR
        if body.state != INSIDE or body.line_distance > reach or not waits[body.id]:
            continue
        cell = bin_of(lines, body.x, body.y)
        for member in range(lines.first[cell], lines.first[cell + 1]):
            segment = lines.segments[lines.members[member]]
            if segment.gate != WALL and opens[segment.gate] > now:
                dx, dy = offset_to(segment, body.x, body.y)
                if math.hypot(dx, dy) < reach:
                    body.stalled_time = 0.0
