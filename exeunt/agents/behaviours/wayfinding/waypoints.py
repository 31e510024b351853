"""The waypoints that a stranger can see and walk to, along the walls and over the open floor, and their links.

Links are straight. The waypoints along a wall follow the edge of where a body can be, so links join all floor that a
body can reach.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from exeunt.agents.domain.domain import Domain
from exeunt.agents.domain.floor_grid import FloorGrid
from exeunt.agents.state.crowd import NOWHERE
from exeunt.fields.lines import BIN_SIZE, WALL, Records, as_shapes

WAYPOINT = np.dtype(
    [
        ("x", "f8"),
        ("y", "f8"),
        *((name, "i4") for name in ("surface", "room", "outlet", "first_link")),
        ("by_wall", "?"),
    ],
    align=True,
)
"""`outlet` is the gate of the exit or stair that it lies before, or NOWHERE. Its links start at `first_link`."""
LINK = np.dtype([("to", "i4"), ("length", "f4"), ("door", "i4"), ("is_side_door", "?")], align=True)
"""`length` is in metres, and `door` is the gate crossed or NOWHERE. A side door is a narrow one into a smaller room."""

SPACING = 2.0
"""Metres between waypoints."""
_NEAREST = 12
"""How many of its nearest neighbours a waypoint tries to link to."""
_WIDE_DOOR = 1.2
"""Metres of width from which a door is never a side door."""
_MARGIN = 0.002
"""Metres of clearance from walls, beyond the body's radius."""


class Waypoints(NamedTuple):
    """The graph of waypoints on all storeys, for bodies of one radius."""

    points: Records
    """In order of bin, and so of surface. An extra last row marks the end of the links."""
    links: Records
    bins: NDArray[np.int32]
    """By bin, the row of its first waypoint."""
    first_on: NDArray[np.int32]
    """By storey, the row of its first waypoint."""


_CACHE: WeakKeyDictionary[Domain, dict[float, Waypoints]] = WeakKeyDictionary()


def waypoints_in(domain: Domain, radius: float) -> Waypoints:
    """Return the waypoints of all storeys for bodies of `radius` metres. Runs in one domain share them."""
    if radius in (known := _CACHE.setdefault(domain, {})):
        return known[radius]
    storeys = domain.surfaces[: len(domain.building.storeys)]
    own = {floor_grid: _waypoints_of(floor_grid, radius) for floor_grid in {surface.floor_grid for surface in storeys}}
    points, first_on = [], [0]
    links: list[Records] = []
    for number, surface in enumerate(storeys):
        here, between = (table.copy() for table in own[surface.floor_grid])
        gates = np.array([*surface.gates, NOWHERE])
        here["x"], here["y"] = here["x"] + surface.corner[0], here["y"] + surface.corner[1]
        here["surface"], here["outlet"], between["door"] = number, gates[here["outlet"]], gates[between["door"]]
        here["first_link"] += sum(map(len, links))
        between["to"] += first_on[-1]
        points.append(here)
        links.append(between)
        first_on.append(first_on[-1] + len(here))
    table = np.concatenate([*points, np.zeros(1, WAYPOINT)], dtype=WAYPOINT)
    table["first_link"][-1] = sum(map(len, links))
    cells = (table["y"] // BIN_SIZE * domain.lines.columns + table["x"] // BIN_SIZE)[:-1]
    bins = np.searchsorted(cells, np.arange(domain.lines.rows * domain.lines.columns + 1)).astype(np.int32)
    known[radius] = Waypoints(table, np.concatenate(links, dtype=LINK), bins, np.array(first_on, np.int32))
    return known[radius]


def _waypoints_of(floor_grid: FloorGrid, radius: float) -> tuple[Records, Records]:
    """Return the waypoints and links of one floor grid, in its own coordinates and gate numbers."""
    floor = shapely.transform(floor_grid.storey.walkable, lambda points: points - floor_grid.origin)
    core = floor.buffer(-radius - _MARGIN, join_style="mitre", mitre_limit=1.5).simplify(_MARGIN)
    if core.is_empty:
        return np.empty(0, WAYPOINT), np.empty(0, LINK)
    edge, ring = shapely.get_coordinates(
        shapely.get_rings(shapely.get_parts(core.segmentize(SPACING))), return_index=True
    )
    along_walls = np.flatnonzero(np.diff(ring) == 0)
    x0, y0, x1, y1 = core.bounds
    grid = np.mgrid[x0 + SPACING / 2 : x1 : SPACING, y0 + SPACING / 2 : y1 : SPACING].reshape(2, -1).T
    segments = floor_grid.lines.segments
    legs_by_gate, doors = segments[segments["is_exit"]], segments[(segments["gate"] != WALL) & ~segments["is_exit"]]
    doors = doors[doors["gate"] < len(floor_grid.storey.exits) + len(floor_grid.storey.doors)]
    middles = shapely.get_coordinates(shapely.centroid(as_shapes(doors)))
    across = 0.5 * np.column_stack([doors["dy"], -doors["dx"]]) * np.sqrt(doors["inverse_square"])[:, None]
    inner = np.concatenate([grid, middles + across, middles - across])
    marks, outlet = shapely.get_coordinates(shapely.segmentize(as_shapes(legs_by_gate), SPACING), return_index=True)
    is_piece = np.diff(outlet) == 0
    approaches = shapely.shortest_line(core, shapely.points((marks[1:] + marks[:-1])[is_piece] / 2))
    is_near = shapely.length(approaches) < 2 * radius
    parts = edge, shapely.get_coordinates(approaches[is_near])[::2], inner[shapely.contains_xy(core, inner)]
    xy, same = np.unique(np.concatenate(parts).round(6), axis=0, return_inverse=True)
    order = np.lexsort((xy[:, 0], xy[:, 1] // BIN_SIZE))
    xy, same = xy[order], order.argsort()[same.ravel()]
    points = np.zeros(len(xy), WAYPOINT)
    (points["x"], points["y"]), points["outlet"] = xy.T, NOWHERE
    points["by_wall"][same[: len(edge) + len(parts[1])]] = True
    points["outlet"][same[len(edge) : len(edge) + len(parts[1])]] = legs_by_gate["gate"][outlet[1:][is_piece][is_near]]
    chains = np.column_stack([same[along_walls], same[along_walls + 1]])
    starts, links = _links(xy, chains, core, doors)
    points["first_link"] = np.searchsorted(starts, np.arange(len(points)))
    graph = floor_grid.rooms(radius)
    rooms = [graph.nodes[room]["core"] for room in range(len(graph) - 1)]
    points["room"] = shapely.STRtree(rooms).nearest(shapely.points(xy))
    sizes = shapely.area(rooms)[points["room"]]
    is_narrow = np.array(
        [door.width < _WIDE_DOOR for door in floor_grid.storey.exits + floor_grid.storey.doors] + [False]
    )
    links["is_side_door"] = is_narrow[links["door"]] & (sizes[links["to"]] < sizes[starts])
    return points, links


def _links(xy: Records, chains: Records, core: shapely.Geometry, doors: Records) -> tuple[Records, Records]:
    """Return the waypoint at which each link starts, in ascending order, and the links."""
    nearest = KDTree(xy).query(xy, np.arange(2, _NEAREST + 2), distance_upper_bound=1.5 * SPACING)[1]
    pairs = np.column_stack([np.repeat(np.arange(len(xy)), _NEAREST), nearest.ravel()])
    # Where a wall has many corners, they are one another's nearest. Triangles still join it to the floor around.
    corners = shapely.get_coordinates(shapely.constrained_delaunay_triangles(core.segmentize(SPACING)))
    triangles = KDTree(xy).query(corners)[1].reshape(-1, 4)
    sides = np.column_stack([triangles[:, :3].ravel(), triangles[:, 1:].ravel()])
    sides = sides[np.linalg.norm(xy[sides[:, 0]] - xy[sides[:, 1]], axis=1) < 2 * SPACING]
    pairs = np.unique(np.sort(pairs[pairs[:, 1] < len(xy)], axis=1), axis=0)
    padded_core = core.buffer(_MARGIN, join_style="mitre")
    shapely.prepare(padded_core)
    pairs = np.concatenate([pairs[shapely.covers(padded_core, shapely.linestrings(xy[pairs]))], chains, sides])
    pairs = np.unique(np.concatenate([pairs, pairs[:, ::-1]]), axis=0)
    steps = xy[pairs[:, 1]] - xy[pairs[:, 0]]
    links, is_allowed = np.zeros(len(pairs), LINK), pairs[:, 0] != pairs[:, 1]
    links["to"], links["length"], links["door"] = pairs[:, 1], np.hypot(*steps.T), NOWHERE
    link, door = shapely.STRtree(as_shapes(doors)).query(shapely.linestrings(xy[pairs]), "intersects")
    links["door"][link] = doors["gate"][door]
    leftwards = doors["dx"][door] * steps[link, 1] - doors["dy"][door] * steps[link, 0]
    is_allowed[link[leftwards * doors["only_to"][door] < 0]] = False
    return pairs[is_allowed, 0], links[is_allowed]
