"""Reading distance and direction from escape fields inside kernels."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exeunt.compiling import kernel
from exeunt.fields.escape import Field
from exeunt.fields.lines import Records

FRAME = np.dtype([("x", "f8"), ("y", "f8"), ("start", "i8"), ("columns", "i8"), ("rows", "i8"), ("reach", "f8")])
"""Where one field lies in the plane and in `Fields.values`, with its `Field.reach`."""


class Fields(NamedTuple):
    """Several fields end to end in one array, with a frame that locates each."""

    values: NDArray[np.float32]
    frames: Records
    cell: float


def pack(fields: Sequence[Field], cell: float) -> Fields:
    """Join fields into one array for the kernels. Values that fields share, as on like storeys, are stored once."""
    grids = {id(field.values): field.values.ravel() for field in fields}
    starts = dict(zip(grids, np.cumsum([0, *map(len, grids.values())]), strict=False))
    frames = [(f.x, f.y, starts[id(f.values)], *f.values.shape[::-1], f.reach) for f in fields]
    values = fields[0].values.ravel() if len(fields) == 1 else np.concatenate(list(grids.values()))
    return Fields(values, np.array(frames, FRAME), cell)


@kernel
def sample_field(fields: Fields, field: int, x: float, y: float) -> tuple[float, float, float]:
    """Return the metres to go from a point and the unit direction to take; infinity and (0, 0) if there is no route."""
    frame = fields.frames[field]
    across, up = (x - frame.x) / fields.cell - 0.5, (y - frame.y) / fields.cell - 0.5
    if not (0 <= across < frame.columns - 1 and 0 <= up < frame.rows - 1):
        return math.inf, 0.0, 0.0
    column, row = int(across), int(up)
    total = distance = east = north = lowest_east = lowest_north = 0.0
    lowest = math.inf
    for corner in range(4):
        right, above = corner & 1, corner >> 1
        index = frame.start + (row + above) * frame.columns + column + right
        value = fields.values[index]
        if value < math.inf:
            weight = (1 - abs(across - column - right)) * (1 - abs(up - row - above)) + 1e-9
            down_east, down_north = _downhill(fields.values, index, frame.columns)
            total += weight
            distance += weight * value
            east += weight * down_east
            north += weight * down_north
            if value < lowest:
                lowest, lowest_east, lowest_north = value, down_east, down_north
    if total == 0:
        return _to_nearest_cell(fields, field, across, up)
    agreement = math.sqrt(east * east + north * north)
    if agreement < 0.7 * total:
        # On the ridge between two routes their mean leads nowhere.
        return distance / total, lowest_east, lowest_north
    return distance / total, east / agreement, north / agreement


@kernel
def distances_to_go(
    fields: Fields, field: int, x: NDArray[np.float64], y: NDArray[np.float64], found: NDArray[np.float64]
) -> None:
    """Fill `found` with the metres to go from each point, on the field with the id `field`."""
    for index in range(len(found)):
        found[index] = sample_field(fields, field, x[index], y[index])[0]


@kernel
def follow_to_end(fields: Fields, numbers: NDArray[np.int32], points: NDArray[np.float64]) -> None:
    """Move each point, in place, down the field whose id is in `numbers` to where that field ends."""
    for index in range(len(numbers)):
        x, y = points[index, 0], points[index, 1]
        distance, east, north = sample_field(fields, numbers[index], x, y)
        steps_left = 3 * distance / fields.cell
        while 2 * fields.cell < distance < math.inf and steps_left > 0:
            x, y, steps_left = x + fields.cell * east, y + fields.cell * north, steps_left - 1
            distance, east, north = sample_field(fields, numbers[index], x, y)
        points[index, 0], points[index, 1] = x, y


@kernel
def _downhill(values: NDArray[np.float32], index: int, columns: int) -> tuple[float, float]:
    """Return the unit direction in which the distance falls fastest at a cell."""
    east = _slope(values[index - 1], values[index], values[index + 1])
    north = _slope(values[index - columns], values[index], values[index + columns])
    steepness = math.sqrt(east * east + north * north) + 1e-12
    return east / steepness, north / steepness


@kernel
def _slope(before: float, here: float, after: float) -> float:
    """Return the fall per cell towards `after`. On a ridge it is the lower side's: the mean would lead along it."""
    if before == math.inf or after == math.inf:
        # Taken from the open side even if that is uphill, or a slanting wall's staircase of cells would repel people.
        return here - after if after < math.inf else before - here if before < math.inf else 0.0
    if before < here > after:
        return before - here if before < after else here - after
    return (before - after) / 2


@kernel
def _to_nearest_cell(fields: Fields, field: int, across: float, up: float) -> tuple[float, float, float]:
    """Return the metres to go and the direction to the nearest open cell, for someone pressed into a closed one."""
    frame = fields.frames[field]
    nearest, distance, east, north = frame.reach / fields.cell, math.inf, 0.0, 0.0
    cells = int(nearest) + 1
    for row in range(max(int(up) - cells, 0), min(int(up) + cells + 1, frame.rows)):
        for column in range(max(int(across) - cells, 0), min(int(across) + cells + 1, frame.columns)):
            value = fields.values[frame.start + row * frame.columns + column]
            away = math.sqrt((column - across) ** 2 + (row - up) ** 2)
            if value < math.inf and away < nearest:
                nearest, distance = away, value + away * fields.cell
                east, north = (column - across) / away, (row - up) / away
    return distance, east, north
