"""How each person spent their time, and which door they queued for."""

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.domain.domain import Values
from exeunt.agents.simulation import DECISION_INTERVAL, Simulation
from exeunt.agents.state.crowd import INSIDE
from exeunt.results.result import Result, Table

QUEUES = np.dtype([("most", "f8"), ("seconds", "f8"), ("late_seconds", "f8")])
"""A row for each door, and then for each stair's name.

It holds the most people who queued at once, the person-seconds of queuing, and the part of those spent by the people
who got out last.
"""

_HELD_UP = 0.5
"""Someone who moves at under this share of their free speed is queuing."""
_LATE = 0.9
"""The quantile of the exit times from which people count as the last out."""


class QueueRecorder:
    """Records once a second who is queuing, which is moving at under half their free speed."""

    def __init__(self) -> None:
        self._held_up: list[NDArray[np.int32]] = []

    def observe(self, simulation: Simulation) -> float:
        """Note who is held up and the time that each loses, and return the time of the next sample."""
        if simulation.now == 0:
            self.lost, self.set_off, self.route_length = np.zeros((3, len(simulation.people)))
            return DECISION_INTERVAL
        bodies = simulation.bodies
        inside = bodies["state"] == INSIDE
        ids, start, distance_left = (bodies[column][inside] for column in ("id", "start_time", "distance_left"))
        self.set_off[ids] = start
        is_new = (self.route_length[ids] == 0) & np.isfinite(distance_left)
        self.route_length[ids[is_new]] = distance_left[is_new]
        # Only what takes them onward, or being jostled in a queue would pass for walking.
        forward_speed = (bodies["vx"] * bodies["desired_dx"] + bodies["vy"] * bodies["desired_dy"])[inside]
        share = forward_speed / np.maximum(bodies["speed"][inside], 1e-3)
        walks = (bodies["desired_speed"][inside] > 0) & (start < simulation.now - DECISION_INTERVAL)
        self.lost[ids[walks]] += 1 - np.minimum(share[walks], 1)
        on_a_storey = bodies["surface"][inside] < len(simulation.domain.building.storeys)
        self._held_up.append(ids[walks & on_a_storey & (share < _HELD_UP)])
        return _time_of(len(self._held_up))

    def shares(self, people: Table) -> Values:
        """Return a row for each person: the seconds before they set off, of walking, and lost to others."""
        waiting = np.minimum(np.maximum(self.set_off, people["entry_time"]), people["exit_time"])
        lost = np.minimum(self.lost, people["exit_time"] - waiting)
        return np.column_stack([waiting, people["exit_time"] - waiting - lost, lost])

    def queues(self, result: Result) -> Table:
        """Return the `QUEUES` table. A second in a queue counts for the door or stair that the person came to next."""
        is_door = np.array(result.door_kinds()) != "line"
        crossings, walks = result.crossings[is_door[result.crossings["door"]]], result.stair_walks
        span = result.timing["simulated"] + 2
        keys = np.append(crossings["id"] * span + crossings["time"], walks["id"] * span + walks["start"])
        order = np.argsort(keys)
        names = list(dict.fromkeys(stair.name for stair in result.stairs))
        stairs = np.array([len(result.doors) + names.index(stair.name) for stair in result.stairs], int)
        doors = np.append(np.append(crossings["door"], stairs[walks["stair"]])[order], -1)
        keys, times = np.append(keys[order], np.inf), np.nan_to_num(result.people["exit_time"], nan=span)
        is_late, queues = times >= np.quantile(times, _LATE), np.zeros(len(result.doors) + len(names), QUEUES)
        for sample, ids in enumerate(self._held_up):
            following = np.searchsorted(keys, ids * span + _time_of(sample))
            counts = keys[following] < (ids + 1) * span
            door, late = doors[following][counts], is_late[ids[counts]]
            lengths = np.bincount(door, minlength=len(queues))
            queues["most"] = np.maximum(queues["most"], lengths)
            queues["seconds"] += lengths
            queues["late_seconds"] += np.bincount(door[late], minlength=len(queues))
        return queues


def _time_of(sample: int) -> float:
    return DECISION_INTERVAL + sample
