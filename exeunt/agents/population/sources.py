"""Letting in the people of sources when they are due and there is room. Nobody is dropped: they wait their turn."""

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.population.placement import Points
from exeunt.fields.lines import Records

_TRIES = 40
"""The most entry spots tried for one person at one decision."""
_ENTRY_GAP = 0.1
"""Metres that must be free between someone who comes in and every other body."""


class SourceQueue:
    """The people from sources who have not yet come in."""

    def __init__(self, waiting: Records, people: Records, spots: dict[int, Points]) -> None:
        """`waiting` are the bodies still outside, and `spots` are by group, in the domain's plane."""
        self.waiting, self._people, self._spots = waiting, people, spots
        self._due = people["entry_time"][waiting["id"]]

    def admit(self, bodies: Records, now: float) -> Records:
        """Take from the queue, and return, those who are due by `now` seconds and find a spot clear of `bodies`."""
        due = np.flatnonzero(self._due <= now + 1e-9)
        groups = self._people["group"][self.waiting["id"][due]]
        admitted: list[int] = []
        for group in np.unique(groups).tolist():
            spots = self._spots[group]
            low, high = spots.min(axis=0) - 2, spots.max(axis=0) + 2
            near = bodies[
                (low[0] < bodies["x"]) & (bodies["x"] < high[0]) & (low[1] < bodies["y"]) & (bodies["y"] < high[1])
            ]
            for index in due[groups == group]:
                body = self.waiting[index]
                tries = spots[(body["id"] + round(now * 1000) + np.arange(min(_TRIES, len(spots)))) % len(spots)]
                free = tries[
                    _has_room(tries, body["radius"], near) & _has_room(tries, body["radius"], self.waiting[admitted])
                ]
                if not len(free):
                    break
                body["x"], body["y"] = free[0]
                admitted.append(index)
        entering = self.waiting[admitted]
        if admitted:
            self.waiting, self._due = np.delete(self.waiting, admitted), np.delete(self._due, admitted)
        return entering


def _has_room(points: Points, radius: float, bodies: Records) -> NDArray[np.bool_]:
    distances = np.hypot(points[:, :1] - bodies["x"], points[:, 1:] - bodies["y"])
    return np.asarray((distances >= radius + bodies["radius"] + _ENTRY_GAP).all(axis=1))
