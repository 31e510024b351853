"""Doors and exits with a `max_flow`. Each hands out turns, and `movement` stops on its line whoever has none.

Turns are handed out at a decision, so no two threads compete for one. The movement model knows nothing of them.
"""

import math
from collections.abc import Iterable

import numpy as np
from shapely import LineString

from exeunt.agents.domain.domain import Domain
from exeunt.agents.state.barriers import LeadsTo, blocks, takes_turns
from exeunt.agents.state.crowd import INSIDE, NOWHERE
from exeunt.agents.state.speed_limits import PATIENCE
from exeunt.agents.state.step_context import StepContext
from exeunt.compiling import kernel
from exeunt.fields.lines import Lines, Records, bin_of, normal_across, offset_to

_APPROACH = 1.5
"""Metres from a turnstile within which someone is given a turn."""
_AT_THE_LINE = 0.05
"""Metres within which people take their turns in order of arrival, and not of distance."""
_MOST_MADE_UP = 1.0
"""The delay that those who follow may make up for, in turns. Without any, each hesitation would lower the flow."""
_IDLE = 3.0
"""Seconds for which a turn must go unused to show that there was no queue, and so no delay to make up for."""
_MOST_STALLED = 10.0
"""The cap on the `stalled_time` of those who wait for a turn: enough to break a deadlock, too little to end a run."""
_OFF_A_STAIR = 0.5
"""Metres that someone may walk beyond a stair's end before they meet the storey's lines."""


class Turnstiles:
    """The turns at all the gates that have a `max_flow`. It marks their segments in `lines`."""

    def __init__(self, domain: Domain, lines: Lines, people: int) -> None:
        self._headways = {gate: 1 / flow for gate, flow in _max_flows(domain).items()}
        """By gate, the seconds from one turn to the next."""
        self.exist = bool(self._headways)
        self._next_turn = dict.fromkeys(self._headways, -math.inf)
        self._arrived = np.full(people if self.exist else 0, np.inf)
        """By id, since when someone has stood at the line."""
        self._batches_counted = 0
        lines.segments["has_turns"] = np.isin(lines.segments["gate"], list(self._headways))

    def hand_out_turns(self, context: StepContext, crossings: list[Records]) -> None:
        """Set the turn of everyone who approaches a turnstile. `crossings` are all the run's batches so far."""
        self._count(crossings[self._batches_counted :])
        self._batches_counted = len(crossings)
        bodies, now = context.scene.bodies, context.clock.now
        distances = np.empty(len(bodies))
        _find_approaching(bodies, context.lines, context.scene.leads_to, distances)
        rows = np.flatnonzero(bodies["turn_gate"] != NOWHERE)
        ids, gates, is_there = bodies["id"][rows], bodies["turn_gate"][rows], distances[rows] < _AT_THE_LINE
        # Whoever could not use their turn goes to the back, or they would hold up the whole gate.
        has_missed = (bodies["turn_time"][rows] < now - context.clock.interval / 2) & (self._arrived[ids] < now)
        arrived = np.where(is_there, np.where(has_missed, now, np.minimum(self._arrived[ids], now)), np.inf)
        self._arrived[:] = np.inf
        self._arrived[ids] = arrived
        order = np.lexsort((ids, distances[rows], arrived))
        for gate in np.unique(gates).tolist():
            queue, headway = order[gates[order] == gate], self._headways[gate]
            bodies["turn_time"][rows[queue]] = self._turn_at(gate, now) + headway * np.arange(len(queue))
            if self._next_turn[gate] > now:
                most = np.where(is_there[queue], 0.0, _MOST_STALLED)
                bodies["stalled_time"][rows[queue]] = np.minimum(bodies["stalled_time"][rows[queue]], most)

    def _count(self, batches: Iterable[Records]) -> None:
        """Put off each gate's next turn for everyone who has passed it."""
        for batch in batches:
            for time, gate in sorted(batch[["time", "gate"]][batch["took_turn"]].tolist()):
                self._next_turn[gate] = self._turn_at(gate, time) + self._headways[gate]

    def _turn_at(self, gate: int, now: float) -> float:
        """Return the time of a gate's first unused turn, as it stands at `now` seconds."""
        due = self._next_turn[gate]
        return now if now > due + _IDLE else max(due, now - _MOST_MADE_UP * self._headways[gate])


def _max_flows(domain: Domain) -> dict[int, float]:
    """Return the limits by gate, in persons a second. A door right across a stair's end limits that end as well."""
    flows = {number: gate.max_flow for number, gate in enumerate(domain.gates) if gate.max_flow}
    doors = {door: LineString(domain.line_of(door)) for door in flows if door in domain.doors}
    for seam in domain.seams[1::2] if doors else ():
        ends = domain.line_of(domain.twin(seam)).mean(axis=0), domain.points_beyond(seam, _OFF_A_STAIR).mean(axis=1)
        if limits := [flows[door] for door, line in doors.items() if line.intersects(LineString(ends))]:
            flows[seam] = min(limits)
    return flows


@kernel
def _find_approaching(bodies: Records, lines: Lines, leads_to: LeadsTo, distances: Records) -> None:
    """Set each body's `turn_gate` to the nearest turnstile that it walks towards, with the metres in `distances`."""
    for index in range(len(bodies)):
        body = bodies[index]
        body.turn_gate, distances[index] = NOWHERE, _APPROACH
        if body.state != INSIDE or body.desired_speed == 0 or body.line_distance > _APPROACH:
            continue
        cell = bin_of(lines, body.x, body.y)
        for member in range(lines.first[cell], lines.first[cell + 1]):
            segment = lines.segments[lines.members[member]]
            if takes_turns(segment, body, leads_to) and not blocks(segment, body, leads_to):
                (dx, dy), (east, north) = offset_to(segment, body.x, body.y), normal_across(segment, body.x, body.y)
                distance = math.hypot(dx, dy)
                is_caught = distance < _AT_THE_LINE and body.stalled_time > PATIENCE
                if distance < distances[index] and (east * body.desired_dx + north * body.desired_dy > 0 or is_caught):
                    body.turn_gate, distances[index] = segment.gate, distance
