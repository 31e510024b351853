"""How strangers search a storey. They remember what they have seen, and make for the nearest place they have not.

So they never return to a dead end, and come upon an exit or a stair in the end. The paper leaves this part open.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.behaviours.wayfinding.waypoints import SPACING, Waypoints
from exeunt.agents.perception.vision import free_of_walls, gaze
from exeunt.agents.state.crowd import INSIDE, NOWHERE
from exeunt.agents.state.step_context import Clock, Scene
from exeunt.agents.state.threads import CHUNKS_PER_THREAD, rows_of_chunk
from exeunt.compiling import kernel, parallel_kernel, prange
from exeunt.fields.lines import BIN_SIZE, Lines, Record, Records
from exeunt.fields.sight import hits_wall

SEARCHER = np.dtype(
    [
        *((name, "f8") for name in ("x", "y", "last_new")),  # the point that they walk to; when they last saw a new one
        *((name, "i4") for name in ("surface", "found", "target", "place", "was_at", "was_found", "was_on")),
        ("leader", "i4"),
        ("first_room", "i4"),  # on this storey
        ("memory", "i4"),  # their row in it, or NOWHERE for someone who knows the way
        ("build", "i4"),  # which set of places is for their width
        *((name, "?") for name in ("has_aim", "sees_wall", "sees_door")),
    ],
    align=True,
)
"""By id. Those in `was_…` are as of the last decision, for the rest of their subgroup to read."""
NO_NEED = -2
"""What someone has `found` who keeps to their route, as there is nothing left to search."""

_DECISIONS_PER_LOOK = 5
_REACHED = 0.6
# Metres of walking that count against a place: so strangers leave their room, keep to walls, and try side doors last.
_IN_THE_OPEN, _FIRST_ROOM, _SIDE_DOOR, _BEHIND = 20.0, 10.0, 40.0, 8.0
_NOOK = 3.0
"""Unseen floor that reaches no further than this, as behind a desk, is plainly no way out unless it has an exit."""


class Search(NamedTuple):
    searchers: Records
    memory: NDArray[np.uint8]
    """A bit for each place on the storey."""
    approaches: Records
    is_shut: NDArray[np.bool_]
    """By gate."""
    range: float
    build: int


class _Paths(NamedTuple):
    """One thread's working space, by place."""

    cost: NDArray[np.float32]
    before: NDArray[np.int32]
    door: NDArray[np.int32]
    """Of the link by which it was reached."""
    queue: NDArray[np.int32]
    is_queued: NDArray[np.int32]
    reached: NDArray[np.int32]


@parallel_kernel
def search(scene: Scene, lines: Lines, places: Waypoints, task: Search, clock: Clock, size: int, threads: int) -> None:
    """For the strangers of one build. `size` is the number of places."""
    for thread in prange(threads):
        cost, space = np.full(size, np.inf, np.float32), np.zeros((5, size), np.int32)
        for chunk in range(CHUNKS_PER_THREAD):
            first, last = rows_of_chunk(scene, thread, threads, chunk)
            for me in range(first, last):
                _search(me, scene, lines, places, task, clock, cost, space)


@kernel
def _search(
    me: int,
    scene: Scene,
    lines: Lines,
    places: Waypoints,
    task: Search,
    clock: Clock,
    cost: NDArray[np.float32],
    space: NDArray[np.int32],
) -> None:
    body = scene.bodies[me]
    searcher = task.searchers[body.id]
    if body.state != INSIDE or searcher.memory == NOWHERE or searcher.build != task.build or body.desired_speed == 0:
        return
    if searcher.surface != body.surface:
        searcher.surface, searcher.target, searcher.has_aim, searcher.last_new = body.surface, NOWHERE, False, clock.now
        searcher.found = NOWHERE if body.surface < len(places.first_on) - 1 else NO_NEED
        searcher.first_room = NOWHERE
        for byte in range(task.memory.shape[1]):
            task.memory[searcher.memory, byte] = 0
    if searcher.found >= 0 and not _leads_out(body, searcher.found, scene, task):
        searcher.found = NOWHERE
    leader = task.searchers[searcher.leader]
    follows = searcher.leader != body.id and leader.was_at != NOWHERE
    if follows and searcher.found == NOWHERE and leader.was_on == body.surface:
        searcher.found = (
            leader.was_found if leader.was_found < 0 or _leads_out(body, leader.was_found, scene, task) else NOWHERE
        )
    is_due = (clock.decision + body.id) % _DECISIONS_PER_LOOK == 0 or not searcher.has_aim
    if searcher.found == NOWHERE and (is_due or math.hypot(searcher.x - body.x, searcher.y - body.y) < _REACHED):
        if _look(body, searcher, scene, lines, places, task):
            searcher.target, searcher.last_new = NOWHERE, clock.now
        if searcher.found == NOWHERE:
            if follows and leader.was_on == body.surface and leader.build == searcher.build:
                searcher.target = leader.was_at
            paths = _Paths(cost, space[0], space[1], space[2], space[3], space[4])
            _aim(body, searcher, scene, lines, places, task, paths)
    if searcher.found >= 0 and not scene.leads_to[body.field_id, searcher.found]:
        approach = task.approaches[body.route_id, searcher.found]
        body.field_id, body.distance_beyond, body.stream, body.least_distance = (
            approach.field_id,
            approach.distance_beyond,
            approach.stream,
            math.inf,
        )


@kernel
def _leads_out(body: Record, gate: int, scene: Scene, task: Search) -> bool:
    return bool(
        scene.leads_to[body.field_id, gate]
        or (len(task.approaches) > 0 and task.approaches[body.route_id, gate].field_id > 0)
    )


@kernel
def _has_seen(searcher: Record, place: int, places: Waypoints, task: Search) -> bool:
    bit = place - places.first_on[searcher.surface]
    return bool(task.memory[searcher.memory, bit >> 3] >> (bit & 7) & 1)


@kernel
def _remember(searcher: Record, place: int, places: Waypoints, task: Search) -> None:
    bit = place - places.first_on[searcher.surface]
    task.memory[searcher.memory, bit >> 3] |= 1 << (bit & 7)


@kernel
def _dismiss_nook(searcher: Record, start: int, places: Waypoints, task: Search, paths: _Paths) -> bool:
    """If the unseen floor around this place is only a nook, count it as seen and return True."""
    paths.queue[0], paths.is_queued[start], head, tail, is_nook = start, 1, 0, 1, True
    while head < tail and is_nook:
        place, head = paths.queue[head], head + 1
        point = places.points[place]
        depth = math.hypot(point.x - places.points[start].x, point.y - places.points[start].y)
        is_nook = depth < _NOOK and point.outlet == NOWHERE
        for link in places.links[point.first_link : places.points[place + 1].first_link]:
            if not (paths.is_queued[link.to] or _has_seen(searcher, link.to, places, task)):
                paths.queue[tail], paths.is_queued[link.to], tail = link.to, 1, tail + 1
    for place in paths.queue[:tail]:
        paths.is_queued[place] = 0
        if is_nook:
            _remember(searcher, place, places, task)
    return is_nook


@kernel
def _near(body: Record, lines: Lines, places: Waypoints, reach: float, row: int) -> tuple[int, int]:
    """The run of places in this row of bins that may be within reach."""
    first = places.bins[row * lines.columns + max(int((body.x - reach) / BIN_SIZE), 0)]
    last = places.bins[row * lines.columns + min(int((body.x + reach) / BIN_SIZE) + 1, lines.columns)]
    return max(first, places.first_on[body.surface]), min(last, places.first_on[body.surface + 1])


@kernel
def _rows(body: Record, lines: Lines, reach: float) -> tuple[int, int]:
    return max(int((body.y - reach) / BIN_SIZE), 0), min(int((body.y + reach) / BIN_SIZE) + 1, lines.rows)


@kernel
def _look(body: Record, searcher: Record, scene: Scene, lines: Lines, places: Waypoints, task: Search) -> bool:
    """All round, as someone who searches turns their head. Return whether anything was new."""
    saw_new, nearest, searcher.sees_wall = False, math.inf, False
    low, high = _rows(body, lines, task.range)
    for row in range(low, high):
        first, last = _near(body, lines, places, task.range, row)
        for place in range(first, last):
            point = places.points[place]
            dx, dy = point.x - body.x, point.y - body.y
            distance = math.sqrt(dx * dx + dy * dy)
            if distance > task.range:
                continue
            searcher.sees_wall |= point.by_wall
            is_new = not _has_seen(searcher, place, places, task)
            if (is_new or point.outlet != NOWHERE) and not hits_wall(lines, body.x, body.y, dx, dy, distance):
                _remember(searcher, place, places, task)
                saw_new |= is_new
                if point.outlet != NOWHERE and distance < nearest and _leads_out(body, point.outlet, scene, task):
                    searcher.found, nearest = point.outlet, distance
    return saw_new


@kernel
def _can_walk_to(body: Record, point: Record, scene: Scene, lines: Lines) -> bool:
    dx, dy = point.x - body.x, point.y - body.y
    distance = math.sqrt(dx * dx + dy * dy) + 1e-9
    return (
        free_of_walls(body, lines, scene.leads_to, dx / distance, dy / distance, 0.85 * body.clearance, distance)
        >= distance
    )


@kernel
def _aim(
    body: Record, searcher: Record, scene: Scene, lines: Lines, places: Waypoints, task: Search, paths: _Paths
) -> None:
    """Walk straight at the furthest place on the path to the target that can be walked to so."""
    searcher.place, nearest = NOWHERE, 2 * SPACING
    low, high = _rows(body, lines, nearest)
    for row in range(low, high):
        first, last = _near(body, lines, places, nearest, row)
        for place in range(first, last):
            distance = math.hypot(places.points[place].x - body.x, places.points[place].y - body.y)
            if distance < nearest and _can_walk_to(body, places.points[place], scene, lines):
                searcher.place, nearest = place, distance
    searcher.has_aim = searcher.sees_door = False
    if searcher.place == NOWHERE:
        return
    if searcher.first_room == NOWHERE:
        searcher.first_room = places.points[searcher.place].room
    place = _find_path(body, searcher, places, task, paths)
    while searcher.target == NOWHERE and place != NOWHERE and _dismiss_nook(searcher, place, places, task, paths):
        place = _find_path(body, searcher, places, task, paths)
    if place == NOWHERE:
        searcher.found = NO_NEED if searcher.target == NOWHERE else NOWHERE
    searcher.target = place
    while place != NOWHERE:
        point, before = places.points[place], paths.before[place]
        distance = math.hypot(point.x - body.x, point.y - body.y)
        searcher.sees_door |= paths.door[place] != NOWHERE and distance < task.range
        is_next = before == NOWHERE or (before == searcher.place and nearest < body.clearance)
        if not searcher.has_aim and (
            is_next or (distance < 2 * task.range and _can_walk_to(body, point, scene, lines))
        ):
            searcher.x, searcher.y, searcher.has_aim = point.x, point.y, True
        place = before


@kernel
def _find_path(body: Record, searcher: Record, places: Waypoints, task: Search, paths: _Paths) -> int:
    """To the target, or without one to the best place not yet seen. Return its end, from which `before` leads back."""
    east, north = gaze(body)
    start, size, best, least = searcher.place, len(paths.queue), NOWHERE, math.inf
    paths.cost[start], paths.before[start], paths.door[start] = 0, NOWHERE, NOWHERE
    paths.queue[0], paths.reached[0], head, tail, reached = start, start, 0, 1, 1
    while head < tail:
        place, head = paths.queue[head % size], head + 1
        point, cost, paths.is_queued[place] = places.points[place], paths.cost[place], 0
        if place == searcher.target:
            best, least = place, cost
        elif searcher.target == NOWHERE and not _has_seen(searcher, place, places, task):
            dx, dy = point.x - body.x, point.y - body.y
            turn = (1 - (dx * east + dy * north) / (math.sqrt(dx * dx + dy * dy) + 1e-9)) / 2
            total = cost + _BEHIND * turn + _IN_THE_OPEN * (not point.by_wall)
            total += _FIRST_ROOM * (point.room == searcher.first_room)
            if total < least:
                best, least = place, total
            continue
        for link in places.links[point.first_link : places.points[place + 1].first_link]:
            further = np.float32(cost + link.length + _SIDE_DOOR * link.is_side_door)
            if further < min(paths.cost[link.to], least) and not (link.door != NOWHERE and task.is_shut[link.door]):
                if paths.cost[link.to] == math.inf:
                    paths.reached[reached], reached = link.to, reached + 1
                paths.cost[link.to], paths.before[link.to], paths.door[link.to] = further, place, link.door
                if not paths.is_queued[link.to]:
                    paths.queue[tail % size], paths.is_queued[link.to], tail = link.to, 1, tail + 1
    for place in paths.reached[:reached]:
        paths.cost[place] = math.inf
    return best
