"""The SFPE's first-order hand calculation, for the routes that people took in one run."""

from dataclasses import dataclass

import numpy as np

from exeunt import sfpe
from exeunt.agents.domain.domain import Values
from exeunt.results.result import Result

_SHOWN = 5
_NARROWEST = 0.4
"""The least width used, in metres. The method would leave a narrower gap next to no effective width."""


@dataclass(frozen=True)
class Element:
    """A door or stair, saturated from its first user to its last. Width is in metres, flow in persons a second."""

    name: str
    width: float
    people: int
    flow: float
    first_out: float
    """The time at which the first of its users would be outside if nobody hindered them, in seconds."""

    @property
    def passage(self) -> float:
        """The time of passage: the seconds that its users take to pass through it."""
        return self.people / self.flow

    @property
    def time(self) -> float:
        """The time at which the last of its users is outside, in seconds."""
        return self.first_out + self.passage


@dataclass(frozen=True)
class HandCalculation:
    """The evacuation time by the hydraulic method, and the doors and stairs that govern it."""

    unhindered: float
    """The time at which the last person would be outside if nobody hindered them, in seconds."""
    elements: tuple[Element, ...]
    """The slowest few doors and stairs, slowest first."""

    @property
    def time(self) -> float:
        """The evacuation time, in seconds: that of the slowest element, or the unhindered time if that is longer."""
        return max([self.unhindered, *(element.time for element in self.elements)])


def calculate_by_hand(result: Result, set_off: Values, route_length: Values) -> HandCalculation:
    """Return the hand calculation for a run.

    For each person, `set_off` is when they began to move, in seconds, and `route_length` the metres that they had to go
    at the start.
    """
    walks, is_out = result.stair_walks, ~np.isnan(result.people["exit_time"])
    lengths = np.array([stair.length * (stair.kind != "ramp") for stair in result.stairs])
    on_stairs = np.bincount(walks["id"], lengths[walks["stair"]], len(is_out))
    alone = set_off + np.maximum(route_length - on_stairs, 0) / sfpe.LEVEL_SPEED + on_stairs / sfpe.STAIR_SPEED
    users = [
        (
            f"{kind.title()} {door.name}",
            door.width,
            min(sfpe.door_flow(max(door.width, _NARROWEST)), door.max_flow or np.inf),
            result.crossings["id"][result.crossings["door"] == n],
        )
        for n, (door, kind) in enumerate(zip(result.doors, result.door_kinds(), strict=True))
        if kind != "line"
    ] + [
        (
            f"Stair {stair.name}",
            stair.width,
            (sfpe.door_flow if stair.kind == "ramp" else sfpe.stair_flow)(max(stair.width, _NARROWEST)),
            walks["id"][walks["stair"] == n],
        )
        for n, stair in enumerate(result.stairs)
    ]
    elements = [
        Element(name, width, len(out), flow, float(alone[out].min()))
        for name, width, flow, ids in users
        if len(out := ids[is_out[ids]])
    ]
    slowest = {element.name: element for element in sorted(elements, key=lambda element: element.time)}
    ranked = sorted(slowest.values(), key=lambda element: -element.time)
    return HandCalculation(float(alone[is_out].max(initial=0)), tuple(ranked[:_SHOWN]))
