"""Converting positions in the domain's plane to the building's x, y and z, for trajectories."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from exeunt.agents.domain.domain import Domain
from exeunt.agents.stepping.stair_seams import carried_point
from exeunt.compiling import kernel
from exeunt.fields.lines import Lines, Record, Records
from exeunt.floorplan.building import Building, Stair
from exeunt.floorplan.floor_edge import outward_normal

_SURFACE = np.dtype(
    [*((name, "f8") for name in ("x", "y", "z", "fall", "length", "width")), ("storey", "i4"), ("stair", "i4")]
)
"""A surface's origin, elevation and, for a stair, its drop and size, in metres. `stair` is -1 for a storey."""
_STEPS = 40
"""The number of straight pieces that a stair's path is divided into."""


class SurfaceMap(NamedTuple):
    """Where each surface lies in the building."""

    lines: Lines
    surfaces: Records
    sides: NDArray[np.complex128]
    """`sides[stair, point]` is the stair's right and left edge as x + iy, at even spacing from the top down."""


def surface_map_of(domain: Domain) -> SurfaceMap:
    """Return the tables that `trace_frame` needs to place this domain's surfaces in the building."""
    building, levels = domain.building, [storey.elevation for storey in domain.building.storeys]
    rows = [(level, 0.0, 0.0, 0.0, number, -1) for number, level in enumerate(levels)]
    for number, stair in enumerate(building.stairs):
        top, foot = levels[stair.top.storey], levels[stair.bottom.storey]
        rows.append((top, top - foot, stair.length, stair.width, stair.top.storey, number))
    surfaces = np.array([(*origin, *row) for origin, row in zip(domain.origins, rows, strict=True)], _SURFACE)
    sides = np.array([_sides(building, stair) for stair in building.stairs], complex).reshape(-1, _STEPS + 1, 2)
    return SurfaceMap(domain.lines, surfaces, sides)


@kernel
def trace_frame(bodies: Records, surface_map: SurfaceMap, frame: int, time: float, late: float, rows: Records) -> int:
    """Fill `rows` with all who were inside at this time, which is `late` seconds ago. Return their number.

    On a stair, the storey and the coordinates are those of its top. Off one, `stair` is -1.
    """
    count = 0
    for body in bodies:
        if body.exit_time > time:
            row = rows[count]
            row.id, row.frame, row.speed = body.id, frame, math.sqrt(body.vx * body.vx + body.vy * body.vy)
            _locate(body, body.x - late * body.vx, body.y - late * body.vy, surface_map, row)
            count += 1
    return count


@kernel
def _locate(body: Record, x: float, y: float, surface_map: SurfaceMap, row: Record) -> None:
    """Write the building coordinates, storey and stair of the plane's point (x, y) into `row`."""
    number, x, y = carried_point(body, surface_map.lines, x, y)
    surface = surface_map.surfaces[number]
    row.x, row.y, row.z = x + surface.x, y + surface.y, surface.z
    row.storey, row.stair = surface.storey, surface.stair
    if surface.stair >= 0:
        along, across = row.x / surface.length, row.y / surface.width
        step, sides = min(max(int(along * _STEPS), 0), _STEPS - 1), surface_map.sides[surface.stair]
        within_step = along * _STEPS - step
        right = sides[step, 0] + (sides[step + 1, 0] - sides[step, 0]) * within_step
        left = sides[step, 1] + (sides[step + 1, 1] - sides[step, 1]) * within_step
        point = right + (left - right) * across
        row.x, row.y, row.z = point.real, point.imag, surface.z - surface.fall * min(max(along, 0.0), 1.0)


def _sides(building: Building, stair: Stair) -> NDArray[np.complex128]:
    """Return a stair's right and left edge as x + iy, at even spacing from the top down."""
    top, bottom = building.storeys[stair.top.storey], building.storeys[stair.bottom.storey]
    shares = np.linspace(0, 1, _STEPS + 1)
    middle = shapely.get_coordinates(shapely.line_interpolate_point(stair.path, shares, normalized=True)) @ [1, 1j]
    start = complex(*stair.top.line.centroid.coords[0])
    end = complex(*stair.bottom.line.centroid.coords[0]) + complex(*bottom.offset) - complex(*top.offset)
    middle += (start - middle[0]) * (1 - shares) + (end - middle[-1]) * shares
    ahead = np.gradient(middle)
    ahead[0] = complex(*outward_normal(top.walkable, stair.top.line))
    ahead[-1] = -complex(*outward_normal(bottom.walkable, stair.bottom.line))
    left = 1j * np.exp(1j * np.angle(ahead)) * stair.width / 2
    return np.column_stack([middle - left, middle + left])
