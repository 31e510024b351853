"""Escape fields: the walking distance from every cell to a set of target lines, by fast marching."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import shapely
import skfmm
from shapely import Geometry

from exeunt.fields.lines import Records
from exeunt.fields.raster import FAR, Grid, Raster, stamp_distance

Window = tuple[float, float, float, float]


class Field(NamedTuple):
    """Metres to go, infinite where there is no way. The grid's corner is at (x, y) in the local frame."""

    values: Grid
    x: float
    y: float
    reach: float = 0.0
    """How far a body can be from an open cell, as in the mouth of a gap, short of one beyond a thin wall."""


def escape_field(
    raster: Raster,
    targets: Records,
    barriers: Records,
    *,
    radius: float,
    window: Window | None = None,
    region: Geometry | None = None,
    slowness: Grid | None = None,
    dread: Grid | None = None,
) -> Field:
    """The field to the nearest of `targets` for a body of this radius, around the walls and `barriers`.

    It covers `window`, keeps within `region`, and counts each of its cells `slowness` times.
    `dread` is a further slowness, over the whole raster.
    """
    cell = raster.cell
    rows, columns = _cells_of(window, cell)
    x, y = columns.start * cell, rows.start * cell
    clearance = raster.wall_distance[rows, columns].copy()
    stamp_distance(clearance, barriers, x, y, cell)
    # Wherever a body's centre can be, the nearest cell stays open. `narrow_gaps` closes what that lets through.
    blocked = clearance < radius - cell * math.sqrt(0.5)
    if region is not None:
        shapely.prepare(region)
        open_rows, open_columns = np.nonzero(~blocked)
        blocked[~blocked] = ~shapely.contains_xy(region, x + (open_columns + 0.5) * cell, y + (open_rows + 0.5) * cell)
    to_target = np.full(clearance.shape, FAR, np.float32)
    stamp_distance(to_target, _shortened(targets, radius), x, y, cell)
    rim = 1.45 * cell
    arrived = (to_target < rim) & ~blocked
    values = np.full(clearance.shape, np.inf, np.float32)
    if arrived.any():
        speed = np.ones(clearance.shape) / (1 if slowness is None else slowness)
        speed /= 1 if dread is None else dread[rows, columns]
        level = np.ma.MaskedArray(to_target.astype(np.float64) - rim, blocked)
        # It raises if no open cell borders on the targets, and there is then nothing to march into.
        with suppress(ValueError):
            # Unreached cells come back masked, with zeros underneath.
            values[:] = np.ma.filled(skfmm.travel_time(level, speed, dx=float(cell)), np.inf) + rim
        values[arrived] = to_target[arrived]
    # A closed frame spares the kernels from checking bounds at the neighbouring cells.
    values[[0, -1], :] = values[:, [0, -1]] = np.inf
    return Field(values, x, y, min(radius + cell, 2 * radius - 0.75 * cell))


def _cells_of(window: Window | None, cell: float) -> tuple[slice, slice]:
    if window is None:
        return slice(0, None), slice(0, None)
    x0, y0, x1, y1 = (max(int(edge / cell), 0) for edge in window)
    return slice(y0, y1 + 1), slice(x0, x1 + 1)


def _shortened(targets: Records, radius: float) -> Records:
    """Pull in the ends, so that people aim through a line and not at its tip."""
    short = targets.copy()
    share = np.minimum(radius * np.sqrt(short["inverse_square"]), 0.49)
    for start, extent in (("x", "dx"), ("y", "dy")):
        short[start] += share * short[extent]
        short[extent] *= 1 - 2 * share
    short["inverse_square"] /= (1 - 2 * share) ** 2
    return short
