"""People who wait, or cannot get out, step out of the stream where there is room, and otherwise stand firm."""

import math

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.perception.neighbours import MOST_SEEN, Seen, look_around
from exeunt.agents.state.crowd import BODY, INSIDE, NOWHERE
from exeunt.agents.state.speed_limits import YIELD_SPEED
from exeunt.agents.state.step_context import Clock, Scene, StepContext
from exeunt.compiling import kernel
from exeunt.fields.lines import SIGHT, Lines, Record, Records, bin_of
from exeunt.fields.sampling import Fields, sample_field
from exeunt.fields.sight import nearest_wall, run_to_touch

_PLACE = np.dtype(
    [
        ("home_x", "f8"),  # where they stopped or began
        ("home_y", "f8"),
        ("x", "f8"),  # where they mean to stand
        ("y", "f8"),
        ("blocked_for", "f4"),  # the most seconds for which the first walker behind them got no further
        ("blocked_x", "f8"),  # where that was
        ("blocked_y", "f8"),
        ("blocked_surface", "i4"),
        ("chosen_at", "i4"),  # the decision at which they chose that place
        ("stood_until", "i4"),  # the decision after the last at which they stood
    ],
    align=True,
)
"""By person: the place of someone who does not walk, in the domain's plane."""

_DECISIONS_PER_LOOK, _DECISIONS_PER_CHOICE = 3, 15
_DECISIONS_TO_ARRIVE = 60
"""Someone who has not reached their place by then stays where they are."""
_BLOCKING = 15.0
"""Someone has blocked the way if nobody got past for so many seconds."""
_HINDERED = 0.25
"""Someone is in the way of a walker who has lost more than this share of their speed."""
_NOTICED = 1.8
"""Metres within which someone notices a walker who is behind them."""
_FURTHEST = 5.0
"""The most metres that someone goes from where they stood."""
_GIVE = 0.35
"""Metres that someone can be nudged from their place."""
_DIRECTIONS, _SPACING = 16, 0.45
_MOST_ROUTES, _ROUTE_POINTS, _ROUTE_STEP = 6, 20, 0.3
_ROOM_TO_PASS = 1.2
"""Someone narrows a passage if they leave less than this, in metres."""
_COST_PER_METRE = 0.06
"""What a metre from home costs, where standing right in every walker's way costs 1."""


class StandingPlaces:
    """Where each person who does not walk means to stand."""

    def __init__(self, people: int) -> None:
        self._places, self._standing = np.zeros(people, _PLACE), 1
        self._seen = Seen(np.empty(MOST_SEEN, np.int32), *np.empty((3, MOST_SEEN), np.float32))
        self._routes = np.empty((_MOST_ROUTES, _ROUTE_POINTS, 3))

    def blockers(self) -> tuple[Records, NDArray[np.float32]]:
        """Return those who blocked a way, as bodies at that place, and for how many seconds. The worst is first."""
        ids = np.flatnonzero(self._places["blocked_for"] > _BLOCKING)
        ids = ids[np.argsort(-self._places["blocked_for"][ids], kind="stable")]
        bodies = np.zeros(len(ids), BODY)
        bodies["id"], bodies["exit_time"], bodies["seam"] = ids, np.inf, NOWHERE
        for column in ("x", "y", "surface"):
            bodies[column] = self._places[f"blocked_{column}"][ids]
        return bodies, self._places["blocked_for"][ids]

    def choose(self, context: StepContext, fields: Fields) -> None:
        """Let those who stand in a walker's way choose a better place. Call it before the model decides."""
        _, scene, lines, clock, _, _ = context
        self._standing = _choose_places(scene, lines, fields, clock, self._places, self._seen, self._routes)

    def hold(self, context: StepContext) -> None:
        """Send those who stand towards their places, and let no push take them far. Call it after the model decides."""
        if self._standing or not len(context.scene.bodies):
            _hold_places(context.scene.bodies, self._places, context.clock)


@kernel
def _choose_places(
    scene: Scene, lines: Lines, fields: Fields, clock: Clock, places: Records, seen: Seen, routes: np.ndarray
) -> int:
    bodies, standing = scene.bodies, 0
    for me in range(len(bodies)):
        body = bodies[me]
        if body.state != INSIDE or body.desired_speed > 0:
            body.steps_aside = False
            continue
        place, standing = places[body.id], standing + 1
        if place.stood_until != clock.decision or not clock.decision:
            place.home_x = place.x = body.x
            place.home_y = place.y = body.y
            place.chosen_at = clock.decision - _DECISIONS_PER_CHOICE
        place.stood_until = clock.decision + 1
        since = clock.decision - place.chosen_at
        if body.steps_aside and (
            since > _DECISIONS_TO_ARRIVE or math.hypot(place.x - body.x, place.y - body.y) < 0.005
        ):
            body.steps_aside, place.x, place.y = False, body.x, body.y
        if (
            body.sees_walkers
            and since >= _DECISIONS_PER_CHOICE
            and (clock.decision + body.id) % _DECISIONS_PER_LOOK == 0
        ):
            count = look_around(me, bodies, scene.bins, lines, scene.leads_to, SIGHT, SIGHT, seen)
            if _is_in_the_way(body, bodies, seen, count):
                _note_blocking(body, place, bodies, seen, count)
                traced = _trace_routes(bodies, seen, count, fields, routes)
                _choose(body, place, scene, lines, seen, count, places, routes[:traced])
                place.chosen_at = clock.decision
    return standing


@kernel
def _hold_places(bodies: Records, places: Records, clock: Clock) -> None:
    for body in bodies:
        if body.state != INSIDE or body.desired_speed > 0:
            continue
        place = places[body.id]
        east, north = place.x - body.x, place.y - body.y
        away = math.hypot(east, north) + 1e-9
        if body.steps_aside:
            speed = min(YIELD_SPEED, away / clock.interval)
            body.yield_x, body.yield_y = speed * east / away, speed * north / away
        elif away > _GIVE:
            outwards = min(body.yield_x * east + body.yield_y * north, 0.0) / away**2
            body.yield_x, body.yield_y = body.yield_x - outwards * east, body.yield_y - outwards * north


@kernel
def _is_in_the_way(body: Record, bodies: Records, seen: Seen, count: int) -> bool:
    for index in range(count):
        other = bodies[seen.who[index]]
        ahead = -(seen.dx[index] * other.desired_dx + seen.dy[index] * other.desired_dy)
        aside = abs(seen.dx[index] * other.desired_dy - seen.dy[index] * other.desired_dx)
        is_held = other.desired_speed > 0 and (other.slowdown > _HINDERED or other.stalled_time > 1.0)
        if is_held and 0 < ahead < _NOTICED and aside < body.radius + other.radius:
            return True
    return False


@kernel
def _note_blocking(body: Record, place: Record, bodies: Records, seen: Seen, count: int) -> None:
    """Note for how long the foremost walker in sight has got no further, if they are up against this body."""
    least, stalled = math.inf, 0.0
    for index in range(count):
        other = bodies[seen.who[index]]
        if other.desired_speed > 0 and other.distance_left < least:
            least = other.distance_left
            stalled = other.stalled_time * (seen.distance[index] < body.radius + other.radius + _GIVE)
    if stalled > place.blocked_for:
        place.blocked_for, place.blocked_surface = stalled, body.surface
        place.blocked_x, place.blocked_y = body.x, body.y


@kernel
def _trace_routes(bodies: Records, seen: Seen, count: int, fields: Fields, routes: np.ndarray) -> int:
    """Fill `routes` with the next few metres of some walkers in sight, as (x, y, radius), and return how many."""
    walkers = traced = 0
    for index in range(count):
        walkers += bodies[seen.who[index]].desired_speed > 0
    every = (walkers - 1) // _MOST_ROUTES + 1
    for index in range(count):
        other = bodies[seen.who[index]]
        walkers -= other.desired_speed > 0
        if other.desired_speed == 0 or walkers % every or traced == _MOST_ROUTES:
            continue
        # Others come behind them.
        x, y = other.x - 2 * _ROUTE_STEP * other.desired_dx, other.y - 2 * _ROUTE_STEP * other.desired_dy
        east, north = 0.0 + other.desired_dx, 0.0 + other.desired_dy
        for point in range(_ROUTE_POINTS):
            routes[traced, point, 0], routes[traced, point, 1], routes[traced, point, 2] = x, y, other.radius
            left, field_east, field_north = sample_field(fields, other.field_id, x, y)
            if point > 1 and _ROUTE_STEP < left < math.inf and not other.off_route:
                east, north = field_east, field_north
            x, y = x + _ROUTE_STEP * east, y + _ROUTE_STEP * north
        traced += 1
    return traced


@kernel
def _choose(
    body: Record, place: Record, scene: Scene, lines: Lines, seen: Seen, count: int, places: Records, routes: np.ndarray
) -> None:
    """Set the place that is least in the way among those in a straight line, which end at the walls."""
    best = _cost(body, place, body.x, body.y, routes, lines) - 0.01
    _, east, north = nearest_wall(lines, body.x, body.y, 0.0, 0.0)
    for direction in range(_DIRECTIONS):
        angle = math.atan2(north, east) + 2 * math.pi * direction / _DIRECTIONS
        dx, dy = math.cos(angle), math.sin(angle)
        free = _free_run(body, lines, dx, dy)
        for stop in range(math.ceil(free / _SPACING)):
            x, y = body.x + (free - stop * _SPACING) * dx, body.y + (free - stop * _SPACING) * dy
            cost = _cost(body, place, x, y, routes, lines)
            if cost < best and _is_free(body, x, y, scene.bodies, seen, count, places):
                best, place.x, place.y, body.steps_aside = cost, x, y, True


@kernel
def _free_run(body: Record, lines: Lines, east: float, north: float) -> float:
    """Return the metres that the body can go in a unit direction, without touching a wall, an exit or a stair."""
    free, cell = SIGHT - body.clearance, bin_of(lines, body.x, body.y)
    for member in range(lines.first[cell], lines.first[cell + 1]):
        segment = lines.segments[lines.members[member]]
        if segment.solid or segment.is_exit or segment.on_edge or segment.only_to:
            free = min(free, run_to_touch(segment, body.x, body.y, east, north, body.clearance))
    return float(free)


@kernel
def _cost(body: Record, place: Record, x: float, y: float, routes: np.ndarray, lines: Lines) -> float:
    """Return how much someone at (x, y) would be in the way of these routes, plus the cost of going there."""
    from_home = math.hypot(x - place.home_x, y - place.home_y)
    if from_home > _FURTHEST:
        return math.inf
    cost = 0.0
    for route in routes:
        least = math.inf
        for point in route:
            least = min(least, (point[0] - x) ** 2 + (point[1] - y) ** 2)
        cost += max(1 - math.sqrt(least) / (body.radius + route[0, 2] + 0.5), 0.0) / len(routes)
    # By a wall, they leave one wide way past and not two narrow ones. In a narrow place they leave none.
    near, east, north = nearest_wall(lines, x, y, 0.0, 0.0)
    far = nearest_wall(lines, x, y, -east, -north)[0] - body.radius
    narrowness = max(1 - far / _ROOM_TO_PASS, 0.0)
    return float(cost * (1 + min(near - body.clearance, 0.5)) + 2 * narrowness**2 + _COST_PER_METRE * from_home)


@kernel
def _is_free(body: Record, x: float, y: float, bodies: Records, seen: Seen, count: int, places: Records) -> bool:
    """Return whether nobody in sight stands at (x, y), or means to."""
    for index in range(count):
        other = bodies[seen.who[index]]
        place = places[other.id]
        if other.desired_speed == 0 and math.hypot(place.x - x, place.y - y) < body.radius + other.radius:
            return False
    return True
