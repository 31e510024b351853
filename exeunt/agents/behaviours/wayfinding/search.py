"""How strangers search a storey: they remember the waypoints that they have seen, and make for the nearest unseen.

So they never return to a dead end, and come upon an exit or a stair in the end. The paper leaves this part open.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.behaviours.wayfinding.waypoints import SPACING, Waypoints
from exeunt.agents.perception.vision import distance_to_wall, gaze
from exeunt.agents.state.crowd import INSIDE, NOWHERE
from exeunt.agents.state.step_context import Clock, Scene
from exeunt.agents.state.threads import CHUNKS_PER_THREAD, rows_of_chunk
from exeunt.compiling import kernel, parallel_kernel, prange
from exeunt.fields.lines import BIN_SIZE, Lines, Record, Records
from exeunt.fields.sight import hits_wall

SEARCHER = np.dtype(
    [
        *((name, "f8") for name in ("x", "y", "last_new")),  # the point that they walk to; when they last saw a new one
        *((name, "i4") for name in ("surface", "found", "target", "waypoint", "was_at", "was_found", "was_on")),
        ("leader", "i4"),
        ("first_room", "i4"),  # the room in which they began on this storey
        ("memory", "i4"),  # their row in `Search.memory`, or NOWHERE for someone who knows the way
        ("size_class", "i4"),  # which set of waypoints is for their radius
        *((name, "?") for name in ("has_aim", "sees_wall", "sees_door")),
    ],
    align=True,
)
"""By id. `found` is the gate of the exit or stair found, `target` the waypoint sought and `waypoint` the nearest.

The `was_…` fields are as of the last decision, for the rest of their subgroup to read.
"""
NO_SEARCH = -2
"""The value of `found` for someone who keeps to their route, as there is nothing left to search."""

_DECISIONS_PER_LOOK = 5
_REACHED = 0.6
"""Metres within which a searcher has reached the point that they walk to."""
# Metres of walking that count against a waypoint, so strangers leave their room, keep to walls and try side doors last.
_IN_THE_OPEN, _FIRST_ROOM, _SIDE_DOOR, _BEHIND = 20.0, 10.0, 40.0, 8.0
_NOOK = 3.0
"""Metres. Unseen floor that reaches no further, as behind a desk, is plainly no way out unless it has an exit."""


class Search(NamedTuple):
    """What the kernels need for the strangers of one size class."""

    searchers: Records
    memory: NDArray[np.uint8]
    """For each stranger, a bit for each waypoint on their storey: set once it is seen."""
    approaches: Records
    """By route and gate, the escape field that leads to that gate."""
    is_shut: NDArray[np.bool_]
    """By gate, whether it is closed just now."""
    range: float
    """How far strangers see, in metres."""
    size_class: int


class _Paths(NamedTuple):
    """One thread's scratch arrays for finding paths, with an entry for each waypoint."""

    cost: NDArray[np.float32]
    before: NDArray[np.int32]
    door: NDArray[np.int32]
    """The door on the link by which the waypoint was reached, or NOWHERE."""
    queue: NDArray[np.int32]
    is_queued: NDArray[np.int32]
    reached: NDArray[np.int32]


@parallel_kernel
def search(
    scene: Scene, lines: Lines, waypoints: Waypoints, task: Search, clock: Clock, size: int, threads: int
) -> None:
    """Let the strangers of one size class look around and choose where to walk. `size` is the number of waypoints."""
    for thread in prange(threads):
        cost, scratch = np.full(size, np.inf, np.float32), np.zeros((5, size), np.int32)
        for chunk in range(CHUNKS_PER_THREAD):
            first, last = rows_of_chunk(scene, thread, threads, chunk)
            for me in range(first, last):
                _search(me, scene, lines, waypoints, task, clock, cost, scratch)


@kernel
def _search(
    me: int,
    scene: Scene,
    lines: Lines,
    waypoints: Waypoints,
    task: Search,
    clock: Clock,
    cost: NDArray[np.float32],
    scratch: NDArray[np.int32],
) -> None:
    body = scene.bodies[me]
    searcher = task.searchers[body.id]
    if (
        body.state != INSIDE
        or searcher.memory == NOWHERE
        or searcher.size_class != task.size_class
        or body.desired_speed == 0
    ):
        return
    if searcher.surface != body.surface:
        searcher.surface, searcher.target, searcher.has_aim, searcher.last_new = body.surface, NOWHERE, False, clock.now
        searcher.found = NOWHERE if body.surface < len(waypoints.first_on) - 1 else NO_SEARCH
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
        if _look(body, searcher, scene, lines, waypoints, task):
            searcher.target, searcher.last_new = NOWHERE, clock.now
        if searcher.found == NOWHERE:
            if follows and leader.was_on == body.surface and leader.size_class == searcher.size_class:
                searcher.target = leader.was_at
            paths = _Paths(cost, scratch[0], scratch[1], scratch[2], scratch[3], scratch[4])
            _aim(body, searcher, scene, lines, waypoints, task, paths)
    if searcher.found >= 0 and not scene.leads_to[body.field_id, searcher.found]:
        approach = task.approaches[body.route_id, searcher.found]
        body.field_id = approach.field_id
        body.distance_beyond = approach.distance_beyond
        body.stream = approach.stream
        body.least_distance = math.inf


@kernel
def _leads_out(body: Record, gate: int, scene: Scene, task: Search) -> bool:
    """Return whether the body can leave the storey by this gate, on its present escape field or another."""
    return bool(
        scene.leads_to[body.field_id, gate]
        or (len(task.approaches) > 0 and task.approaches[body.route_id, gate].field_id > 0)
    )


@kernel
def _has_seen(searcher: Record, waypoint: int, waypoints: Waypoints, task: Search) -> bool:
    bit = waypoint - waypoints.first_on[searcher.surface]
    return bool(task.memory[searcher.memory, bit >> 3] >> (bit & 7) & 1)


@kernel
def _remember(searcher: Record, waypoint: int, waypoints: Waypoints, task: Search) -> None:
    bit = waypoint - waypoints.first_on[searcher.surface]
    task.memory[searcher.memory, bit >> 3] |= 1 << (bit & 7)


@kernel
def _dismiss_nook(searcher: Record, start: int, waypoints: Waypoints, task: Search, paths: _Paths) -> bool:
    """If the unseen floor around waypoint `start` is only a nook, count it as seen and return True."""
    paths.queue[0], paths.is_queued[start], head, tail, is_nook = start, 1, 0, 1, True
    while head < tail and is_nook:
        waypoint, head = paths.queue[head], head + 1
        point = waypoints.points[waypoint]
        depth = math.hypot(point.x - waypoints.points[start].x, point.y - waypoints.points[start].y)
        is_nook = depth < _NOOK and point.outlet == NOWHERE
        for link in waypoints.links[point.first_link : waypoints.points[waypoint + 1].first_link]:
            if not (paths.is_queued[link.to] or _has_seen(searcher, link.to, waypoints, task)):
                paths.queue[tail], paths.is_queued[link.to], tail = link.to, 1, tail + 1
    for waypoint in paths.queue[:tail]:
        paths.is_queued[waypoint] = 0
        if is_nook:
            _remember(searcher, waypoint, waypoints, task)
    return is_nook


@kernel
def _waypoints_near(body: Record, lines: Lines, waypoints: Waypoints, reach: float, row: int) -> tuple[int, int]:
    """Return the start and end of the waypoints in this row of bins that may be within `reach` metres."""
    first = waypoints.bins[row * lines.columns + max(int((body.x - reach) / BIN_SIZE), 0)]
    last = waypoints.bins[row * lines.columns + min(int((body.x + reach) / BIN_SIZE) + 1, lines.columns)]
    return max(first, waypoints.first_on[body.surface]), min(last, waypoints.first_on[body.surface + 1])


@kernel
def _bin_rows(body: Record, lines: Lines, reach: float) -> tuple[int, int]:
    """Return the start and end of the rows of bins within `reach` metres."""
    return max(int((body.y - reach) / BIN_SIZE), 0), min(int((body.y + reach) / BIN_SIZE) + 1, lines.rows)


@kernel
def _look(body: Record, searcher: Record, scene: Scene, lines: Lines, waypoints: Waypoints, task: Search) -> bool:
    """Remember the waypoints in sight, note the nearest exit or stair, and return whether any waypoint was new.

    The view is all round, as someone who searches turns their head.
    """
    saw_new, nearest, searcher.sees_wall = False, math.inf, False
    low, high = _bin_rows(body, lines, task.range)
    for row in range(low, high):
        first, last = _waypoints_near(body, lines, waypoints, task.range, row)
        for waypoint in range(first, last):
            point = waypoints.points[waypoint]
            dx, dy = point.x - body.x, point.y - body.y
            distance = math.sqrt(dx * dx + dy * dy)
            if distance > task.range:
                continue
            searcher.sees_wall |= point.by_wall
            is_new = not _has_seen(searcher, waypoint, waypoints, task)
            if (is_new or point.outlet != NOWHERE) and not hits_wall(lines, body.x, body.y, dx, dy, distance):
                _remember(searcher, waypoint, waypoints, task)
                saw_new |= is_new
                if point.outlet != NOWHERE and distance < nearest and _leads_out(body, point.outlet, scene, task):
                    searcher.found, nearest = point.outlet, distance
    return saw_new


@kernel
def _can_walk_to(body: Record, point: Record, scene: Scene, lines: Lines) -> bool:
    dx, dy = point.x - body.x, point.y - body.y
    distance = math.sqrt(dx * dx + dy * dy) + 1e-9
    return (
        distance_to_wall(body, lines, scene.leads_to, dx / distance, dy / distance, 0.85 * body.clearance, distance)
        >= distance
    )


@kernel
def _aim(
    body: Record, searcher: Record, scene: Scene, lines: Lines, waypoints: Waypoints, task: Search, paths: _Paths
) -> None:
    """Aim the searcher at the furthest waypoint on the path to the target that they can walk straight to."""
    searcher.waypoint, nearest = NOWHERE, 2 * SPACING
    low, high = _bin_rows(body, lines, nearest)
    for row in range(low, high):
        first, last = _waypoints_near(body, lines, waypoints, nearest, row)
        for waypoint in range(first, last):
            distance = math.hypot(waypoints.points[waypoint].x - body.x, waypoints.points[waypoint].y - body.y)
            if distance < nearest and _can_walk_to(body, waypoints.points[waypoint], scene, lines):
                searcher.waypoint, nearest = waypoint, distance
    searcher.has_aim = searcher.sees_door = False
    if searcher.waypoint == NOWHERE:
        return
    if searcher.first_room == NOWHERE:
        searcher.first_room = waypoints.points[searcher.waypoint].room
    waypoint = _find_path(body, searcher, waypoints, task, paths)
    while (
        searcher.target == NOWHERE and waypoint != NOWHERE and _dismiss_nook(searcher, waypoint, waypoints, task, paths)
    ):
        waypoint = _find_path(body, searcher, waypoints, task, paths)
    if waypoint == NOWHERE:
        searcher.found = NO_SEARCH if searcher.target == NOWHERE else NOWHERE
    searcher.target = waypoint
    while waypoint != NOWHERE:
        point, before = waypoints.points[waypoint], paths.before[waypoint]
        distance = math.hypot(point.x - body.x, point.y - body.y)
        searcher.sees_door |= paths.door[waypoint] != NOWHERE and distance < task.range
        is_next = before == NOWHERE or (before == searcher.waypoint and nearest < body.clearance)
        if not searcher.has_aim and (
            is_next or (distance < 2 * task.range and _can_walk_to(body, point, scene, lines))
        ):
            searcher.x, searcher.y, searcher.has_aim = point.x, point.y, True
        waypoint = before


@kernel
def _find_path(body: Record, searcher: Record, waypoints: Waypoints, task: Search, paths: _Paths) -> int:
    """Find a path to the target, or without one to the best waypoint not yet seen.

    Return its last waypoint, from which `paths.before` leads back, or NOWHERE if there is none.
    """
    east, north = gaze(body)
    start, size, best, least = searcher.waypoint, len(paths.queue), NOWHERE, math.inf
    paths.cost[start], paths.before[start], paths.door[start] = 0, NOWHERE, NOWHERE
    paths.queue[0], paths.reached[0], head, tail, reached = start, start, 0, 1, 1
    while head < tail:
        waypoint, head = paths.queue[head % size], head + 1
        point, cost, paths.is_queued[waypoint] = waypoints.points[waypoint], paths.cost[waypoint], 0
        if waypoint == searcher.target:
            best, least = waypoint, cost
        elif searcher.target == NOWHERE and not _has_seen(searcher, waypoint, waypoints, task):
            dx, dy = point.x - body.x, point.y - body.y
            turn = (1 - (dx * east + dy * north) / (math.sqrt(dx * dx + dy * dy) + 1e-9)) / 2
            total = cost + _BEHIND * turn + _IN_THE_OPEN * (not point.by_wall)
            total += _FIRST_ROOM * (point.room == searcher.first_room)
            if total < least:
                best, least = waypoint, total
            continue
        for link in waypoints.links[point.first_link : waypoints.points[waypoint + 1].first_link]:
            further = np.float32(cost + link.length + _SIDE_DOOR * link.is_side_door)
            if further < min(paths.cost[link.to], least) and not (link.door != NOWHERE and task.is_shut[link.door]):
                if paths.cost[link.to] == math.inf:
                    paths.reached[reached], reached = link.to, reached + 1
                paths.cost[link.to], paths.before[link.to], paths.door[link.to] = further, waypoint, link.door
                if not paths.is_queued[link.to]:
                    paths.queue[tail % size], paths.is_queued[link.to], tail = link.to, 1, tail + 1
    for waypoint in paths.reached[:reached]:
        paths.cost[waypoint] = math.inf
    return best
