"""The tables that hold people. Kernels take them as plain record arrays."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exeunt.fields.lines import Records

INSIDE, LEAVING, GONE, GHOST = range(4)
NOWHERE = -1
MOST_AHEAD = 8
MOST_NEIGHBOURS = 32
MOST_CROSSINGS = 8
_RADIUS_STEP = 0.025
_WIDEST_CLEARANCE = 0.9
"""Half the width of a car, whose disc is its length and the room that people give it."""

PERSON = np.dtype(
    [
        ("id", "i4"),
        ("group", "i4"),
        ("population", "S24"),
        ("exit_preference", "i4"),  # which exits and stairs they make for
        ("quickest", "?"),
        ("leader", "i4"),  # the first of their subgroup, which for most is themselves
        ("stranger", "?"),  # has to search for the way out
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
"""The table of occupants: a row for each person, by id, with where they began and how they ended. It is never reordered."""

BODY = np.dtype(
    [
        ("x", "f8"),
        ("y", "f8"),
        ("radius", "f4"),
        ("clearance", "f4"),  # kept from walls: the radius that their field is for, so they enter no gap it lacks
        ("field_id", "i4"),  # the escape field followed
        ("distance_beyond", "f4"),  # metres to go from where that field ends
        ("stream", "i4"),  # the same for all who are bound for one exit
        # The intent, which routing proposes and behaviours may adjust.
        ("desired_dx", "f4"),
        ("desired_dy", "f4"),
        ("desired_speed", "f4"),  # the speed wanted; 0 for whoever waits
        ("distance_left", "f4"),  # metres to go: infinite without a way, negative beyond the exit
        ("stalled_time", "f4"),  # seconds since `least_distance` last fell
        ("least_distance", "f4"),
        ("opposed_time", "f4"),  # seconds lost to the stream that they are up against
        ("rank", "f8"),  # the lower goes first; no two are equal
        ("claim", "f8"),  # the rank of the stuck person for whom they need room, or infinity
        ("next_claim", "f8"),
        ("bend", "f4"),  # how the route turns just ahead: 1 sharply left, -1 sharply right
        # What the movement model makes of it.
        ("heading_x", "f4"),
        ("heading_y", "f4"),
        ("time_gap", "f4"),
        ("slowdown", "f4"),  # the share of their desired speed that they have lost to those ahead
        ("wariness", "f4"),  # of oncoming traffic, from 0 to 1
        ("last_wariness", "f4"),
        ("yield_x", "f4"),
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
        ("route_id", "i4"),  # whose signposts they follow at seams
        ("seam", "i4"),  # the seam gate crossed since the last decision; for a ghost, its row in the seams
        ("line_distance", "f4"),  # to the nearest wall or gate, when last looked
        ("travelled", "f4"),  # since then
        ("id", "i4"),
        ("exit", "i4"),
        ("state", "i1"),
        ("off_route", "?"),  # a behaviour has them make for something other than their exit
        ("faces_counterflow", "?"),  # by another stream, at close quarters
        ("came_by_stair", "?"),
        ("seeks_refuge", "?"),
        ("at_refuge", "?"),  # has reached it
        ("claim_hops", "i1"),  # how many passed the claim on
        ("next_claim_hops", "i1"),
        ("neighbours", "i1"),
        ("ahead_count", "i1"),
        ("crossings", "i1"),
    ],
    align=True,
)
"""Those who are moving about, kept sorted by bin so that neighbours are close in memory too."""

CROSSING = np.dtype([("id", "i4"), ("gate", "i4"), ("time", "f8"), ("to_side", "i1")], align=True)
PERSON_AHEAD = np.dtype([("row", "u4"), ("deference", "f4"), ("width", "f4")])
"""Someone ahead, with what holds of them until the next decision. They are in the way within `width` to the side."""


class Crowd(NamedTuple):
    """Row i of each array belongs to body i."""

    bodies: Records
    people_ahead: Records
    """Those who may set each body's speed before the next decision."""
    neighbours: NDArray[np.uint32]
    """Those whom each body could touch before then."""
    crossings: Records
    """The gates crossed since the last count."""


def crowd_with_room_for(people: int) -> Crowd:
    return Crowd(
        np.zeros(people, BODY),
        np.zeros((people, MOST_AHEAD), PERSON_AHEAD),
        np.zeros((people, MOST_NEIGHBOURS), np.uint32),
        np.zeros((people, MOST_CROSSINGS), CROSSING),
    )


def bodies_of(people: Records, origins: NDArray[np.float64]) -> Records:
    """Bodies at rest for these rows of the table of occupants. `origins` are by storey."""
    bodies = np.zeros(len(people), BODY)
    for column in ("id", "radius", "speed", "speed_down", "speed_up"):
        bodies[column] = people[column]
    bodies["surface"], bodies["speed_level"] = people["storey"], people["speed"]
    bodies["x"], bodies["y"] = [people["x"], people["y"]] - origins[people["storey"]].T
    bodies["clearance"] = width_classes(people["radius"])
    bodies["start_time"] = people["alarm"] + people["premovement"]
    bodies["least_distance"] = bodies["exit_time"] = bodies["next_claim"] = np.inf
    bodies["exit"] = bodies["seam"] = NOWHERE
    return bodies


def width_classes(radii: NDArray[np.float64]) -> NDArray[np.float64]:
    """For each body, the radius of the widest that is within a few centimetres of it. They share their fields."""
    radii = np.minimum(radii, _WIDEST_CLEARANCE)
    _, classes = np.unique(np.ceil(radii / _RADIUS_STEP - 1e-6), return_inverse=True)
    widest = np.zeros(classes.max(initial=-1) + 1)
    np.maximum.at(widest, classes, radii)
    return widest[classes]
