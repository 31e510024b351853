"""The base class of behaviours, what one is made from, and the kernels with which one changes a body's intent."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.domain.domain import Domain
from exeunt.agents.perception.vision import distance_to_wall
from exeunt.agents.routing.desired_motion import LAST_IN_RANK
from exeunt.agents.routing.exit_choice import Router
from exeunt.agents.state.barriers import LeadsTo
from exeunt.agents.state.step_context import StepContext
from exeunt.compiling import kernel
from exeunt.fields.lines import Lines, Record, Records
from exeunt.measures import Measure
from exeunt.scenario.settings import Scenario
from exeunt.scenario.values import FASTEST

_CLEAR_AHEAD, _NEAR_FIELD_END = 0.5, 1.0
"""Metres that must be free of walls in a new direction, and metres from a door within which nobody turns aside."""
_STALLED = 3.0
"""Seconds without progress after which nobody turns aside."""


@dataclass(frozen=True)
class Setup:
    """What a behaviour is made from, before anyone has a body or a route. It may still change `people`."""

    scenario: Scenario
    domain: Domain
    router: Router
    people: Records
    """The table of occupants, by id."""
    chosen: NDArray[np.bool_]
    """By id, who has this behaviour."""
    random: np.random.Generator
    """The behaviour's own generator, so that switching another on leaves its draws as they were."""
    made: Mapping[str, "Behaviour"]
    """The behaviours that were made before it."""


class Behaviour(ABC):
    """A rule that adjusts people's intent. One is made for each run, and keeps its state in its own arrays, by id."""

    @abstractmethod
    def adjust(self, context: StepContext) -> None:
        """Change the bodies' desired direction and desired speed, once for each decision.

        So that threads change no result, read of other people only what this phase does not write.
        """

    def measure(self) -> Measure:
        """Return the figures, tables and maps to store with the run's result. By default there are none."""
        return Measure()


@kernel
def turn_to(body: Record, lines: Lines, leads_to: LeadsTo, east: float, north: float) -> bool:
    """Set the desired direction to (east, north), unless that is zero or leads into a wall. Return whether it did."""
    length = math.sqrt(east * east + north * north)
    if length < 1e-6:
        return False
    east, north = east / length, north / length
    if distance_to_wall(body, lines, leads_to, east, north, 0.8 * body.clearance, _CLEAR_AHEAD) < _CLEAR_AHEAD:
        return False
    body.desired_dx, body.desired_dy = east, north
    return True


@kernel
def turn_aside(body: Record, lines: Lines, leads_to: LeadsTo, east: float, north: float, least_cosine: float) -> None:
    """As `turn_to`, but turn by no more than the angle whose cosine is `least_cosine`.

    Someone who makes no progress, or is at a door, keeps their desired direction.
    """
    length = math.sqrt(east * east + north * north)
    if length < 1e-6 or body.stalled_time > _STALLED or body.distance_left - body.distance_beyond < _NEAR_FIELD_END:
        return
    if east * body.desired_dx + north * body.desired_dy < least_cosine * length:
        sine = math.copysign(math.sqrt(1 - least_cosine**2), body.desired_dx * north - body.desired_dy * east)
        east = least_cosine * body.desired_dx - sine * body.desired_dy
        north = least_cosine * body.desired_dy + sine * body.desired_dx
    turn_to(body, lines, leads_to, east, north)


@kernel
def leave_route(body: Record) -> None:
    """Mark the body as off route: its desired direction no longer follows its escape field."""
    body.off_route, body.bend = True, 0.0


@kernel
def hurry(body: Record, factor: float) -> None:
    """Raise a walker's desired speed to `factor` times their free speed, up to `FASTEST`. Nobody runs on a stair."""
    if body.desired_speed > 0 and body.stair_speed_share == 0:
        body.desired_speed = max(body.desired_speed, min(factor * body.speed, FASTEST))


@kernel
def stand(body: Record) -> None:
    """Stop a walker for this decision, and rank them behind those who walk."""
    if body.desired_speed > 0:
        body.desired_speed = 0.0
        body.rank += LAST_IN_RANK


@kernel
def end_premovement(body: Record, now: float) -> None:
    """Let the body set off at `now`, in seconds, if it was due to start later."""
    body.start_time = min(body.start_time, now)
