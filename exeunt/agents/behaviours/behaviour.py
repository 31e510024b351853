"""What the step loop asks of a behaviour, and the few ways in which one changes a body's intent."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.domain.domain import Domain
from exeunt.agents.perception.vision import free_of_walls
from exeunt.agents.routing.desired_motion import LAST_IN_RANK
from exeunt.agents.routing.exit_choice import Router
from exeunt.agents.state.barriers import LeadsTo
from exeunt.agents.state.step_context import StepContext
from exeunt.compiling import kernel
from exeunt.fields.lines import Lines, Record, Records
from exeunt.measures import Measure
from exeunt.scenario.settings import Scenario
from exeunt.scenario.values import FASTEST

_ROOM_AHEAD, _AT_THE_END = 0.5, 1.0
_GETTING_NOWHERE = 3.0


@dataclass(frozen=True)
class Setup:
    """What a behaviour is made from, before anyone has a body or a route. It may still change the table of occupants."""

    scenario: Scenario
    domain: Domain
    router: Router
    people: Records
    chosen: NDArray[np.bool_]
    """By id, who has this behaviour."""
    random: np.random.Generator
    """Its own, so that switching another on leaves its draws as they were."""
    made: Mapping[str, "Behaviour"]
    """The behaviours that were made before it."""


class Behaviour(ABC):
    """One is made for each run, and keeps what it knows of people in its own arrays, by id."""

    @abstractmethod
    def adjust(self, context: StepContext) -> None:
        """Change `goal` and `desired_speed`. So that threads change nothing, read of others only what this phase leaves be."""

    def measure(self) -> Measure:
        return Measure()


@kernel
def turn_to(body: Record, lines: Lines, leads_to: LeadsTo, east: float, north: float) -> bool:
    """Make this direction the body's goal, unless it is none or leads into a wall. Return whether it was taken."""
    length = math.sqrt(east * east + north * north)
    if length < 1e-6:
        return False
    east, north = east / length, north / length
    if free_of_walls(body, lines, leads_to, east, north, 0.8 * body.clearance, _ROOM_AHEAD) < _ROOM_AHEAD:
        return False
    body.desired_dx, body.desired_dy = east, north
    return True


@kernel
def turn_aside(body: Record, lines: Lines, leads_to: LeadsTo, east: float, north: float, least_cosine: float) -> None:
    """As `turn_to`, by no more than an angle. Someone who gets no further so, or is at a door, keeps to their way."""
    length = math.sqrt(east * east + north * north)
    if length < 1e-6 or body.stalled_time > _GETTING_NOWHERE or body.distance_left - body.distance_beyond < _AT_THE_END:
        return
    if east * body.desired_dx + north * body.desired_dy < least_cosine * length:
        sine = math.copysign(math.sqrt(1 - least_cosine**2), body.desired_dx * north - body.desired_dy * east)
        east, north = (
            least_cosine * body.desired_dx - sine * body.desired_dy,
            least_cosine * body.desired_dy + sine * body.desired_dx,
        )
    turn_to(body, lines, leads_to, east, north)


@kernel
def leave_route(body: Record) -> None:
    """Say that the body's goal is its own, and no longer the way to its exit."""
    body.off_route, body.bend = True, 0.0


@kernel
def hurry(body: Record, factor: float) -> None:
    """Go at least so many times the free speed. Nobody runs on a stair."""
    if body.desired_speed > 0 and body.stair_speed_share == 0:
        body.desired_speed = max(body.desired_speed, min(factor * body.speed, FASTEST))


@kernel
def stand(body: Record) -> None:
    if body.desired_speed > 0:
        body.desired_speed = 0.0
        body.rank += LAST_IN_RANK


@kernel
def end_premovement(body: Record, now: float) -> None:
    """End the body's pre-movement time."""
    body.start_time = min(body.start_time, now)
