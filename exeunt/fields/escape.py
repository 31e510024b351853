"""Escape fields: the walking distance from every cell to a set of target lines, by fast marching."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from exeunt.fields.fast_marching import March
from exeunt.fields.lines import Records
from exeunt.fields.raster import FAR, Grid, Raster, stamp_distance

Window = tuple[float, float, float, float]
"""A rectangle (x0, y0, x1, y1) in the local frame, in metres."""


class Field(NamedTuple):
    """A grid of walking distances in metres, infinite where there is no route. Its corner is at (x, y)."""

    values: Grid
    x: float
    y: float
    reach: float = 0.0
    """Metres that a body can be from an open cell, as in the mouth of a gap. Too few to reach past a thin wall."""


def escape_field(
    raster: Raster,
    targets: Records,
    barriers: Records,
    march: March,
    *,
    radius: float,
    window: Window | None = None,
    region: Geometry | None = None,
    slowness: Grid | None = None,
    hazard_slowness: Grid | None = None,
) -> Field:
    """Return the field to the nearest of `targets` for a body of `radius` metres, around the walls and `barriers`.

    It covers `window`, keeps within `region`, and counts each of its cells `slowness` times. `hazard_slowness` is a
    further factor, given over the whole raster.
    """
    cell = raster.cell
    rows, columns = _cells_of(window, cell)
    x, y = columns.start * cell, rows.start * cell
    # Wherever a body's centre can be, the nearest cell stays open. `narrow_gaps` closes what that lets through.
    blocked = _stamped(raster.wall_distance[rows, columns].copy(), barriers, x, y, cell) < radius - cell * math.sqrt(
        0.5
    )
    if region is not None:
        shapely.prepare(region)
        open_rows, open_columns = np.nonzero(~blocked)
        blocked[~blocked] = ~shapely.contains_xy(region, x + (open_columns + 0.5) * cell, y + (open_rows + 0.5) * cell)
    rim = np.float32(1.45 * cell)
    level = _stamped(np.full(blocked.shape, FAR, np.float32), _shortened(targets, radius), x, y, cell) - rim
    arrived = (level < 0) & ~blocked
    if hazard_slowness is not None:
        slowness = hazard_slowness[rows, columns] * (1 if slowness is None else slowness)
    values = march(level, blocked, slowness, cell) if arrived.any() else np.full(level.shape, np.inf, np.float32)
    values[arrived] = level[arrived]
    values += rim
    # A closed frame spares the kernels from checking bounds at the neighbouring cells.
    values[[0, -1], :] = values[:, [0, -1]] = np.inf
    return Field(values, x, y, min(radius + cell, 2 * radius - 0.75 * cell))


def _stamped(distance: Grid, segments: Records, x: float, y: float, cell: float) -> Grid:
    stamp_distance(distance, segments, x, y, cell)
    return distance


def _cells_of(window: Window | None, cell: float) -> tuple[slice, slice]:
    if window is None:
        return slice(0, None), slice(0, None)
    x0, y0, x1, y1 = (max(int(edge / cell), 0) for edge in window)
    return slice(y0, y1 + 1), slice(x0, x1 + 1)


def _shortened(targets: Records, radius: float) -> Records:
    """Return the targets with their ends pulled in by `radius`, so that people aim through a line, not at its tip."""
    short = targets.copy()
    share = np.minimum(radius * np.sqrt(short["inverse_square"]), 0.49)
    for start, extent in (("x", "dx"), ("y", "dy")):
        short[start] += share * short[extent]
        short[extent] *= 1 - 2 * share
    short["inverse_square"] /= (1 - 2 * share) ** 2
    return short
