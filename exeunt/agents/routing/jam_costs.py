"""What a jam costs to pass, and who would gain by going round it. Costs are in metres of free walking."""

import math

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.state.crowd import INSIDE
from exeunt.compiling import kernel
from exeunt.fields.escape import Field
from exeunt.fields.lines import Records
from exeunt.fields.raster import Grid
from exeunt.fields.sampling import Fields, sample_field

_BLOCK = 3
"""The crowd's speed is averaged in blocks of so many cells each way."""
_REACH = 0.9
"""Metres round a walker within which their speed counts."""
_FULL = 1.0
"""With so much weight of walkers about, a place is as slow as they are. One person has the weight 1 at their centre."""
_SLOWEST = 14.0
"""The most that a queue multiplies a distance by."""
_STANDING = 30.0
"""The factor where a walker would touch someone who stands."""
_SAME_PLACE = 0.8
"""Routes that come within so many metres of a jam's head pass through the same gap."""
_TRACE_STEP = 2
"""Cells between the samples along a route."""


def slowness_among(bodies: Records, field: Field, cell: float, radius: float) -> Grid:
    """Return for each cell of a field the factor by which these people slow a body of `radius` metres."""
    rows, columns = field.values.shape
    weights, speeds = np.zeros((2, rows // _BLOCK + 1, columns // _BLOCK + 1), np.float32)
    _add_walkers(bodies, field.x, field.y, _BLOCK * cell, weights, speeds)
    free = np.maximum(_FULL - weights, 0)
    blocks = np.clip((weights + free) / (speeds + free + 1e-6), 1, _SLOWEST)
    slowness = np.ascontiguousarray(blocks.repeat(_BLOCK, 0).repeat(_BLOCK, 1)[:rows, :columns], np.float32)
    _add_those_who_stand(bodies, field.x, field.y, cell, radius, slowness)
    return slowness


@kernel
def _add_walkers(bodies: Records, x: float, y: float, block: float, weights: Grid, speeds: Grid) -> None:
    for body in bodies:
        if body.state == INSIDE and body.desired_speed > 0:
            across, up, reach = (body.x - x) / block - 0.5, (body.y - y) / block - 0.5, _REACH / block
            for row in range(max(int(up - reach) + 1, 0), min(int(up + reach) + 1, weights.shape[0])):
                for column in range(max(int(across - reach) + 1, 0), min(int(across + reach) + 1, weights.shape[1])):
                    weight = max(1 - ((row - up) ** 2 + (column - across) ** 2) / reach**2, 0.0)
                    weights[row, column] += weight
                    speeds[row, column] += weight * (1 - body.slowdown)


@kernel
def _add_those_who_stand(bodies: Records, x: float, y: float, cell: float, radius: float, slowness: Grid) -> None:
    rows, columns = slowness.shape
    for body in bodies:
        if body.state == INSIDE and body.desired_speed == 0:
            # As with walls, the cell next to any place where a centre can be stays open.
            across, up, reach = (
                (body.x - x) / cell - 0.5,
                (body.y - y) / cell - 0.5,
                (body.radius + radius) / cell - 0.4,
            )
            for row in range(max(int(up - reach) + 1, 0), min(int(up + reach) + 1, rows)):
                for column in range(max(int(across - reach) + 1, 0), min(int(across + reach) + 1, columns)):
                    if (row - up) ** 2 + (column - across) ** 2 < reach * reach:
                        slowness[row, column] = _STANDING


@kernel
def compare_routes(
    bodies: Records, fields: Fields, detour: Fields, slowness: Grid, level: float, costs: NDArray[np.float64]
) -> None:
    """Fill a row of `costs` for each body: to where its field falls to `level`, by that field and by the `detour`.

    Both are NaN if its field does not lead to where the detour ends.
    """
    frame, step = detour.frames[0], _TRACE_STEP * fields.cell
    for index in range(len(bodies)):
        x, y, cost = bodies[index].x, bodies[index].y, 0.0
        costs[index, 0] = costs[index, 1] = math.nan
        round_about = sample_field(detour, 0, x, y)[0]
        for _ in range(frame.rows + frame.columns if round_about < math.inf else 0):
            left, east, north = sample_field(fields, bodies[index].field_id, x, y)
            row, column = int((y - frame.y) / fields.cell), int((x - frame.x) / fields.cell)
            if not (0 <= row < frame.rows and 0 <= column < frame.columns and left < math.inf):
                break
            if left <= level:
                if sample_field(detour, 0, x, y)[0] < level + 2 * step:
                    costs[index, 0], costs[index, 1] = cost + left - level, round_about - level
                break
            x, y, cost = x + step * east, y + step * north, cost + step * slowness[row, column]


@kernel
def rule_out_those_that_pass(
    bodies: Records, detour: Fields, x: float, y: float, level: float, takes: NDArray[np.bool_]
) -> None:
    """Clear `takes` for each body whose detour leads by the point (x, y) all the same, before it falls to `level`."""
    frame, step = detour.frames[0], _TRACE_STEP * detour.cell
    for index in range(len(bodies)):
        east, north = bodies[index].x - x, bodies[index].y - y
        for _ in range((frame.rows + frame.columns) * takes[index]):
            left, down_east, down_north = sample_field(detour, 0, x + east, y + north)
            takes[index] = east * east + north * north > _SAME_PLACE**2
            if not takes[index] or not level < left < math.inf:
                break
            east, north = east + step * down_east, north + step * down_north
