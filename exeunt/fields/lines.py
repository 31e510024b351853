"""A storey's walls, doors and exits as exact segments in a local frame, indexed by grid cell.

Bodies meet these segments and not a raster, so a door is as wide as it was drawn at any angle.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from exeunt.compiling import kernel
from exeunt.floorplan.building import Door, Storey
from exeunt.floorplan.floor_edge import Segments, cut_opening, edge_of, exit_span, outward_normal, segments_of
from exeunt.floorplan.room_graph import side_of

Records = NDArray[Any]
"""A structured array. Kernels read the columns of one `Record` of it as attributes."""
Record = Any

SEGMENT = np.dtype(
    [
        ("x", "f8"),
        ("y", "f8"),
        ("dx", "f8"),
        ("dy", "f8"),
        ("inverse_square", "f8"),  # 1 / length²
        ("gate", "i4"),  # index among the exits, doors and counting lines, or WALL
        ("solid", "?"),  # a wall, or shut just now
        ("is_exit", "?"),
        ("on_edge", "?"),  # an exit or seam on the floor's edge, with the floor on its left
        ("only_to", "i1"),  # the side that a one-way door leads to: 1 left, -1 right, 0 either
        ("is_stub", "?"),  # a wall beyond a seam, and no part of the floor's edge
        ("has_turns", "?"),  # a door or exit with a `max_flow`
    ],
    align=True,
)
"""A straight piece of a wall or gate, from (x, y) to (x + dx, y + dy), in metres."""
SEAM = np.dtype([*SEGMENT.descr[:6], ("surface", "i4"), ("stair_speed_share", "f4")], align=True)
"""One side of the line where a stair meets a storey, with its floor on the left. Rows 2n and 2n + 1 are twins."""
_STUB = 0.5
"""Metres that a wall continues beyond each end of a seam."""
WALL = -1
"""The `gate` of a segment that is a wall."""
BIN_SIZE = 1.0
"""The side of a bin, in metres. Bins index both lines and bodies."""
BIN_RADIUS = BIN_SIZE * math.sqrt(0.5)
"""Metres from a bin's centre to its corner."""
SIGHT = 2.5
"""How far people heed one another, in metres."""
MARGIN = 4.0
"""Metres of ground around the floor, for those who have just left."""


class Lines(NamedTuple):
    """Wall and gate segments, indexed by bin.

    Bin b holds the segments `members[first[b]:first[b + 1]]`: all within SIGHT of it, nearest first.
    """

    segments: Records
    first: NDArray[np.int32]
    members: NDArray[np.int32]
    nearest: NDArray[np.float32]
    """For each member, the least distance it can have from a point of that bin."""
    columns: int
    rows: int
    seams: Records = np.empty(0, SEAM)
    first_seam: NDArray[np.int32] = np.zeros(2, np.int32)
    seam_members: NDArray[np.int32] = np.empty(0, np.int32)
    """The seams by surface, as `members` holds the segments by bin."""


def local_origin(storey: Storey) -> NDArray[np.float64]:
    """Return the drawing's point that is the local frame's (0, 0). Drawings often lie kilometres from their own."""
    return np.array([edge - MARGIN for edge in storey.walkable.bounds[:2]])


def index_lines(storey: Storey, gates: Sequence[Door], seams: int = 0) -> Lines:
    """Return a storey's walls and `gates` as segments in its local frame, indexed by bin.

    `gates` are the storey's exits, of which the last `seams` are seams, followed by any other lines.
    """
    floor, origin = storey.walkable, local_origin(storey)
    walls = edge = edge_of(floor)
    tables = []
    for number, gate in enumerate(gates):
        if number < len(storey.exits):
            on_edge, inside = exit_span(floor, edge, gate.line)
            if len(on_edge):
                walls, _ = cut_opening(walls, gate.line)
                tables.append(_table(on_edge - origin, number, on_edge=True))
        else:
            inside = segments_of(gate.line)
        only_to = side_of(gate.line, gate.one_way) if gate.one_way else 0
        tables.append(_table(_directed_like(inside, gate) - origin, number, only_to=only_to))
    # Until the next decision, whoever has crossed a seam is still in this frame, and needs the walls to go on.
    for gate in storey.exits[len(storey.exits) - seams :]:
        ends = np.array(gate.line.coords) - origin
        tables.append(_table(np.stack([ends, ends + _STUB * outward_normal(floor, gate.line)], axis=1), WALL))
        tables[-1]["is_stub"] = True
    segments = np.concatenate([_table(walls - origin, WALL), *tables], dtype=SEGMENT)
    segments["is_exit"] = (segments["gate"] != WALL) & (segments["gate"] < len(storey.exits))
    columns, rows = (int(n) for n in np.ceil((floor.bounds[2:] - origin + MARGIN) / BIN_SIZE))
    centres = shapely.points((np.indices((rows, columns))[::-1].reshape(2, -1).T + 0.5) * BIN_SIZE)
    shapes = as_shapes(segments)
    bins, members = shapely.STRtree(shapes).query(centres, "dwithin", SIGHT + BIN_RADIUS)
    nearest = shapely.distance(centres[bins], shapes[members]) - BIN_RADIUS
    order = np.lexsort((members, nearest, bins))
    first = np.searchsorted(bins[order], np.arange(columns * rows + 1)).astype(np.int32)
    return Lines(segments, first, members[order].astype(np.int32), nearest[order].astype(np.float32), columns, rows)


def stack_lines(parts: Sequence[tuple[Lines, Sequence[int]]]) -> Lines:
    """Join several floors' lines into one plane, from the bottom up. Each comes with the new numbers of its gates."""
    columns = max(lines.columns for lines, _ in parts)
    tables, counts, members, rows, segments = [], [], [], 0, 0
    for lines, gates in parts:
        table = lines.segments.copy()
        table["y"] += rows * BIN_SIZE
        table["gate"] = np.array([*gates, WALL])[table["gate"]]
        tables.append(table)
        counts.append(np.pad(np.diff(lines.first).reshape(lines.rows, -1), ((0, 0), (0, columns - lines.columns))))
        members.append(lines.members + segments)
        rows, segments = rows + lines.rows, segments + len(table)
    first = np.concatenate([[0], np.concatenate(counts).cumsum()]).astype(np.int32)
    nearest = np.concatenate([lines.nearest for lines, _ in parts])
    return Lines(np.concatenate(tables, dtype=SEGMENT), first, np.concatenate(members), nearest, columns, rows)


def as_shapes(segments: Records) -> NDArray[Any]:
    """Return a shapely line for each segment."""
    starts = np.column_stack([segments["x"], segments["y"]])
    ends = starts + np.column_stack([segments["dx"], segments["dy"]])
    return np.asarray(shapely.linestrings(np.stack([starts, ends], axis=1)))


def wall_table(ends: Segments) -> Records:
    """Return `SEGMENT` rows for walls with these end points."""
    return _table(ends, WALL)


def _table(ends: Segments, gate: int, *, on_edge: bool = False, only_to: int = 0) -> Records:
    table = np.zeros(len(ends), SEGMENT)
    table["x"], table["y"] = ends[:, 0].T
    table["dx"], table["dy"] = (ends[:, 1] - ends[:, 0]).T
    table["inverse_square"] = 1 / (table["dx"] ** 2 + table["dy"] ** 2)
    table["gate"], table["solid"], table["on_edge"], table["only_to"] = gate, gate == WALL, on_edge, only_to
    return table


def _directed_like(pieces: Segments, gate: Door) -> Segments:
    """Return the pieces, each pointing in the direction of the gate's line."""
    backwards = (pieces[:, 1] - pieces[:, 0]) @ np.diff(gate.line.coords, axis=0)[0] < 0
    return np.where(backwards[:, None, None], pieces[:, ::-1], pieces)


@kernel
def bin_of(lines: Lines, x: float, y: float) -> int:
    """Return the index of the bin that holds a point, or of the nearest bin if it is off the grid."""
    column = min(max(int(x / BIN_SIZE), 0), lines.columns - 1)
    return min(max(int(y / BIN_SIZE), 0), lines.rows - 1) * lines.columns + column


@kernel
def share_along(segment: Record, x: float, y: float) -> float:
    """Return where a point projects onto a segment's line: 0 at its start and 1 at its end."""
    share: float = ((x - segment.x) * segment.dx + (y - segment.y) * segment.dy) * segment.inverse_square
    return share


@kernel
def offset_to(segment: Record, x: float, y: float) -> tuple[float, float]:
    """Return the vector from a point to the nearest point of a segment, in metres."""
    share = min(max(share_along(segment, x, y), 0.0), 1.0)
    return segment.x + share * segment.dx - x, segment.y + share * segment.dy - y


@kernel
def leftness(segment: Record, x: float, y: float) -> float:
    """Return a point's signed distance from a segment's line, positive on the left, times the segment's length."""
    area: float = segment.dx * (y - segment.y) - segment.dy * (x - segment.x)
    return area


@kernel
def crossing_share(segment: Record, x: float, y: float, dx: float, dy: float) -> float:
    """Return the share of the step (dx, dy) after which it crosses a segment, or -1 if it does not."""
    before, after = leftness(segment, x, y), leftness(segment, x + dx, y + dy)
    if (before >= 0) == (after >= 0):
        return -1.0
    share = before / (before - after)
    return share if -1e-9 <= share_along(segment, x + share * dx, y + share * dy) <= 1 + 1e-9 else -1.0


@kernel
def normal_across(segment: Record, x: float, y: float) -> tuple[float, float]:
    """Return the unit direction that leads straight across a segment from this point's side."""
    on_left = segment.dx * (y - segment.y) >= segment.dy * (x - segment.x)
    scale = math.sqrt(segment.inverse_square) * (1.0 if on_left else -1.0)
    return segment.dy * scale, -segment.dx * scale
