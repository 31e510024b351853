"""The tables that hold people. Kernels take them as plain record arrays."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exeunt.fields.lines import Records

INSIDE, LEAVING, GONE, GHOST = range(4)
"""A body's `state`: in the building; walking on beyond an exit; to be removed; or a copy seen across a seam."""
NOWHERE = -1
"""Stands for no row, gate or exit."""
MOST_AHEAD = 8
"""Slots per body in `Crowd.people_ahead`."""
MOST_NEIGHBOURS = 32
"""Slots per body in `Crowd.neighbours`."""
MOST_CROSSINGS = 8
"""Slots per body in `Crowd.crossings`, besides those for counting lines."""
_RADIUS_STEP = 0.025
"""The range of radii in one width class, in metres."""
_WIDEST_CLEARANCE = 0.9
"""Metres: half the width of a car, whose disc is its length and the room that people give it."""

PERSON = np.dtype(
    [
        ("id", "i4"),
        ("group", "i4"),
        ("population", "S24"),
        ("exit_preference", "i4"),  # which exits and stairs they make for
        ("quickest", "?"),
        ("leader", "i4"),  # the first of their subgroup, which for most is themselves
        ("stranger", "?"),  # has to search for an exit
        ("from_source", "?"),
        ("entry_time", "f8"),  # for someone from a source, when they are due and later when they got in
        ("storey", "i4"),
        ("x", "f8"),
        ("y", "f8"),
        ("radius", "f8"),
        ("speed", "f8"),
        ("speed_down", "f8"),
        ("speed_up", "f8"),
        ("uses_stairs", "?"),
        ("alarm", "f8"),
        ("premovement", "f8"),
        ("exit", "i4"),
        ("exit_time", "f8"),
    ],
    align=True,
)
"""A row of the table of occupants, with where the person began and how they ended.

The table is in order of id and is never reordered. Units are metres and seconds, in the storey's coordinates.
"""

BODY = np.dtype(
    [
        ("x", "f8"),
        ("y", "f8"),
        ("radius", "f4"),
        ("clearance", "f4"),  # kept from walls: their field's radius, so they enter no gap that it treats as shut
        ("field_id", "i4"),  # the escape field followed
        ("distance_beyond", "f4"),  # metres to go from where that field ends
        ("stream", "i4"),  # the same for all who are bound for one exit
        # The intent, which routing proposes and behaviours may adjust.
        ("desired_dx", "f4"),  # the desired direction, a unit vector
        ("desired_dy", "f4"),
        ("desired_speed", "f4"),  # 0 for whoever waits
        ("distance_left", "f4"),  # metres to go: infinite without a route, negative beyond the exit
        ("stalled_time", "f4"),  # seconds since `least_distance` last fell
        ("least_distance", "f4"),
        ("opposed_time", "f4"),  # seconds lost to the stream that they are up against
        ("rank", "f8"),  # the lower goes first; no two are equal
        ("claim", "f8"),  # the rank of the stuck person for whom they need room, or infinity
        ("next_claim", "f8"),  # becomes `claim` at the next decision
        ("bend", "f4"),  # how the route turns just ahead: 1 sharply left, -1 sharply right
        ("most_left", "f4"),  # the sine of the furthest that they may head to the left of that direction
        # What the movement model makes of it.
        ("heading_x", "f4"),
        ("heading_y", "f4"),
        ("time_gap", "f4"),
        ("slowdown", "f4"),  # the share of their desired speed that they have lost to those ahead
        ("wariness", "f4"),  # of oncoming traffic, from 0 to 1
        ("last_wariness", "f4"),  # at the previous decision
        ("yield_x", "f4"),  # the velocity at which they step out of another's way
        ("yield_y", "f4"),
        ("vx", "f8"),
        ("vy", "f8"),
        ("start_time", "f8"),  # when they set off
        ("exit_time", "f8"),
        ("speed", "f4"),  # their free speed where they are: one of the next three
        ("speed_level", "f4"),
        ("speed_down", "f4"),
        ("speed_up", "f4"),
        ("stair_speed_share", "f4"),  # the share of their stair speed that this surface allows; 0 on the level
        ("surface", "i4"),
        ("route_id", "i4"),  # their row in the router's `next_legs`, which they follow at seams
        ("seam", "i4"),  # the seam gate crossed since the last decision; for a ghost, its row in the seams
        ("line_distance", "f4"),  # to the nearest wall or gate, at the last decision
        ("travelled", "f4"),  # since then
        ("id", "i4"),
        ("exit", "i4"),
        ("turn_gate", "i4"),  # the turnstile that they may pass, from `turn_time` on
        ("turn_time", "f4"),
        ("state", "i1"),
        ("off_route", "?"),  # a behaviour has them make for something other than their exit
        ("faces_counterflow", "?"),  # another stream is close ahead
        ("came_by_stair", "?"),
        ("seeks_refuge", "?"),
        ("at_refuge", "?"),  # has reached their refuge
        ("keeps_lane", "?"),  # keeps to the right half of a passage, for oncoming people
        ("has_turned_back", "?"),  # has found their way blocked
        ("steps_aside", "?"),  # waits, and is on the way to a place out of the stream
        ("sees_walkers", "?"),  # waits, and someone nearby walks
        ("claim_hops", "i1"),  # how many passed the claim on
        ("next_claim_hops", "i1"),
        ("neighbours", "i1"),  # this and the next two: the slots in use in the arrays of `Crowd`
        ("ahead_count", "i1"),
        ("crossings", "i2"),
    ],
    align=True,
)
"""The state of one moving person, in metres and seconds in the domain's plane.

Bodies are kept sorted by bin, so that neighbours are close in memory too.
"""

CROSSING = np.dtype([("id", "i4"), ("gate", "i4"), ("time", "f8"), ("to_side", "i1"), ("took_turn", "?")], align=True)
"""One person crossing one gate, at `time` seconds. `to_side` is 1 to the gate's left and -1 to its right."""
PERSON_AHEAD = np.dtype([("row", "u4"), ("deference", "f4"), ("width", "f4")])
"""Someone ahead of a body, as of the last decision. They are in its way within `width` metres to the side."""


class Crowd(NamedTuple):
    """The bodies and their working arrays. Row i of each array belongs to body i."""

    bodies: Records
    people_ahead: Records
    """Those who may set each body's speed before the next decision."""
    neighbours: NDArray[np.uint32]
    """The rows of those whom each body could touch before the next decision."""
    crossings: Records
    """The gates crossed since the last count."""


def empty_crowd(people: int, crossings: int = MOST_CROSSINGS) -> Crowd:
    """Return a zeroed crowd of `people` rows, each with slots for so many `crossings`."""
    return Crowd(
        np.zeros(people, BODY),
        np.zeros((people, MOST_AHEAD), PERSON_AHEAD),
        np.zeros((people, MOST_NEIGHBOURS), np.uint32),
        np.zeros((people, crossings), CROSSING),
    )


def bodies_of(people: Records, origins: NDArray[np.float64]) -> Records:
    """Return bodies at rest for these rows of the table of occupants. `origins` are `Domain.origins`."""
    bodies = np.zeros(len(people), BODY)
    for column in ("id", "radius", "speed", "speed_down", "speed_up"):
        bodies[column] = people[column]
    bodies["surface"], bodies["speed_level"] = people["storey"], people["speed"]
    bodies["x"], bodies["y"] = [people["x"], people["y"]] - origins[people["storey"]].T
    bodies["clearance"] = width_classes(people["radius"])
    bodies["start_time"] = people["alarm"] + people["premovement"]
    bodies["least_distance"] = bodies["exit_time"] = bodies["next_claim"] = np.inf
    bodies["sees_walkers"], bodies["most_left"] = True, 1.0
    bodies["exit"] = bodies["seam"] = bodies["turn_gate"] = NOWHERE
    return bodies


def width_classes(radii: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return, for each radius, the largest radius in its width class, in metres. A class shares its escape fields."""
    radii = np.minimum(radii, _WIDEST_CLEARANCE)
    _, classes = np.unique(np.ceil(radii / _RADIUS_STEP - 1e-6), return_inverse=True)
    widest = np.zeros(classes.max(initial=-1) + 1)
    np.maximum.at(widest, classes, radii)
    return widest[classes]
