"""Maps of travel distance to the nearest storey exit, and of the part of it that is in a single direction."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
import skfmm
from numpy.typing import NDArray
from scipy import ndimage
from shapely import Geometry, LineString

from exeunt.agents.domain.domain import Domain
from exeunt.agents.domain.floor_grid import FieldKey, FloorGrid
from exeunt.auditing.egress_graph import WayOut
from exeunt.fields.escape import Field
from exeunt.fields.raster import Grid
from exeunt.fields.sampling import pack, sample_field
from exeunt.floorplan.room_graph import BODY_RADIUS
from exeunt.pages.maps import FloorMap
from exeunt.running.evacuation import Evacuation

JUNCTION = 1.5
"""Routes begin to part before a junction, as each cuts its corner. This many metres further is about its middle."""
_REAL_FORK = 6.0
"""Two routes that pass an obstacle on different sides and then join differ by fewer metres than this."""
_AT_THE_EXIT = 1.0
"""Metres from an exit within which a fork always counts as real."""
_MOST_PIXELS = 900


@dataclass(frozen=True)
class Walk:
    """A route across a storey, and its distance in metres."""

    metres: float
    path: LineString


@dataclass(frozen=True)
class Distances:
    """One kind of distance over a storey: its map in metres, and the longest routes."""

    map: FloorMap
    walks: tuple[Walk, ...]
    """The longest route first, and then the longest from each other stretch of floor that is over the limit."""


@dataclass(frozen=True)
class StoreyDistances:
    """The travel distances and the single-direction travel distances of one storey."""

    travel: Distances
    single_direction: Distances


@dataclass(frozen=True)
class DistanceRequest:
    """What a worker needs to measure distances: each storey's exits, and the code's limits in metres."""

    storey_exits: Sequence[Sequence[WayOut]]
    unused: Sequence[Geometry]
    """For each storey, the floor from which nothing is measured, such as shafts and balconies."""
    angle: float
    """The degrees by which two routes must diverge to count as different directions."""
    travel_limit: float
    single_limit: float


def measure_distances(request: DistanceRequest, evacuation: Evacuation, _seed: int) -> list[StoreyDistances | None]:
    """Return the distances of each storey, or None for a storey without a storey exit. This runs as a job."""
    domain = evacuation.domain(BODY_RADIUS)
    shut, done = (
        domain.shut_at(0) | frozenset(domain.blocked_at(0)),
        dict[tuple[FloorGrid, FieldKey, Geometry], StoreyDistances | None](),
    )
    storey_distances = []
    for number, (ways, unused) in enumerate(zip(request.storey_exits, request.unused, strict=True)):
        field_key = domain.field_key(number, [_gate_of(each, domain) for each in ways], BODY_RADIUS, shut)
        key = domain.surfaces[number].floor_grid, field_key._replace(surface=0), unused
        if key not in done:
            done[key] = _measure_storey(*key, request) if ways else None
        storey_distances.append(done[key])
    return storey_distances


def _gate_of(way: WayOut, domain: Domain) -> int:
    """Return the index of the domain's gate for an exit, or for the way onto a stair."""
    if way.kind == "stair":
        return domain.seams.start + 4 * way.stair + 2 * way.side
    return next(gate for gate in domain.exits if domain.gates[gate].name == way.name)


def _measure_storey(
    floor_grid: FloorGrid, field_key: FieldKey, unused: Geometry, request: DistanceRequest
) -> StoreyDistances | None:
    nearest, cell = _uncropped(floor_grid.field(field_key), floor_grid), floor_grid.raster.cell
    has_choice = np.zeros(nearest.values.shape, bool)
    for target in field_key.targets if len(field_key.targets) > 1 else ():
        other = _uncropped(floor_grid.solve(field_key._replace(targets=frozenset([target]))), floor_grid)
        has_choice |= _diverging(nearest.values, other.values, request.angle)
    single = np.minimum(nearest.values, _distance_to(has_choice, np.isfinite(nearest.values), cell))
    is_measured = np.isfinite(nearest.values)
    if not unused.is_empty:
        rows, columns = np.nonzero(is_measured)
        points = floor_grid.origin + (np.column_stack([columns, rows]) + 0.5) * cell
        is_measured[rows, columns] = ~shapely.intersects_xy(unused, points)
    if not is_measured.any():
        return None

    def distances(values: Grid, limit: float) -> Distances:
        values = np.where(is_measured, values, np.nan)
        walks = [_walk(floor_grid, nearest, cell_at, float(values[cell_at])) for cell_at in _worst_cells(values, limit)]
        return Distances(_map_of(values, floor_grid), tuple(walks))

    return StoreyDistances(distances(nearest.values, request.travel_limit), distances(single, request.single_limit))


def _uncropped(field: Field, floor_grid: FloorGrid) -> Field:
    """Return the field over the whole floor grid. It comes cropped to the parts of the floor that its exits are on."""
    values = np.full(floor_grid.raster.wall_distance.shape, np.inf, np.float32)
    row, column = (round(corner / floor_grid.raster.cell) for corner in (field.y, field.x))
    values[row : row + field.values.shape[0], column : column + field.values.shape[1]] = field.values
    return field._replace(values=values, x=0.0, y=0.0)


def _diverging(nearest: Grid, other: Grid, angle: float) -> NDArray[np.bool_]:
    """Return the cells where the route to another exit diverges by `angle` degrees or more from that to the nearest."""
    with np.errstate(invalid="ignore"):
        (north, east), (other_north, other_east) = np.gradient(nearest), np.gradient(other)
        along, across = east * other_east + north * other_north, east * other_north - north * other_east
        parts = np.isfinite(along + nearest + other) & (np.arctan2(np.abs(across), along) >= math.radians(angle))
    labels, count = ndimage.label(parts)
    own, longer, numbers = labels[parts], other[parts] - nearest[parts], np.arange(1, count + 1)
    if not count:
        return np.asarray(parts)
    spread = ndimage.maximum(longer, own, numbers) - ndimage.minimum(longer, own, numbers)
    is_real = (spread > _REAL_FORK) | (ndimage.minimum(nearest[parts], own, numbers) < _AT_THE_EXIT)
    return np.asarray(np.append(False, is_real)[labels])


def _distance_to(has_choice: NDArray[np.bool_], is_open: NDArray[np.bool_], cell: float) -> Grid:
    """Return each cell's walking distance, in metres, to the nearest cell with a choice of direction."""
    if not has_choice.any():
        return np.full(has_choice.shape, np.inf, np.float32)
    level = np.ma.MaskedArray(np.where(has_choice, -1.0, 1.0), ~is_open)
    walk = np.ma.filled(skfmm.distance(level, dx=float(cell)), np.inf)
    # A step or two, as along a wall or round a table, is no walk to a junction.
    return np.where(has_choice, 0, walk + np.minimum(walk, JUNCTION)).astype(np.float32)


def _worst_cells(values: Grid, limit: float) -> Iterator[tuple[int, int]]:
    """Yield the farthest cell of each stretch over the limit, worst first; if there is none, the farthest of all."""
    labels, count = ndimage.label(values > limit)
    rows, columns = np.nonzero(labels)
    if not count:
        row, column = np.unravel_index(np.nanargmax(values), values.shape)
        yield int(row), int(column)
    order = np.argsort(-values[rows, columns], kind="stable")
    for index in order[np.sort(np.unique(labels[rows, columns][order], return_index=True)[1])]:
        yield int(rows[index]), int(columns[index])


def _walk(floor_grid: FloorGrid, field: Field, start: tuple[int, int], metres: float) -> Walk:
    """Return the route that follows the escape field for `metres` from the cell `start`."""
    cell = floor_grid.raster.cell
    fields, points = pack([field], cell), [((start[1] + 0.5) * cell, (start[0] + 0.5) * cell)]
    for _ in range(max(round(metres / cell), 1)):
        x, y = points[-1]
        _, east, north = sample_field(fields, 0, x, y)
        points.append((x + cell * east, y + cell * north))
    return Walk(metres, LineString(floor_grid.origin + points).simplify(cell / 2))


def _map_of(values: Grid, floor_grid: FloorGrid) -> FloorMap:
    """Return the values as a map that is coarse enough for a page, and reaches the walls."""
    step = math.ceil(max(values.shape) / _MOST_PIXELS)
    x, y = floor_grid.origin.tolist()
    coarse = values[step // 2 :: step, step // 2 :: step]
    return FloorMap((x, y), step * floor_grid.raster.cell, coarse).spread(BODY_RADIUS + step * floor_grid.raster.cell)
