"""Summing the panic that each person sees around them. It is most of panic's cost, as its range is long."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.perception.vision import is_in_sight, rows_within
from exeunt.agents.state.crowd import GHOST, INSIDE
from exeunt.agents.state.step_context import Scene
from exeunt.compiling import kernel, single
from exeunt.fields.lines import BIN_SIZE, Lines, Records, bin_of

_UNIT = 4096
"""Sums are of whole numbers of 1 / _UNIT, which the compiler may add eight at a time."""


class Expressers(NamedTuple):
    """Those who express their panic, in the order of their rows, as they were when the decision began."""

    before: NDArray[np.int32]
    """For each row of the bodies, how many expressers come before it."""
    positions: NDArray[np.float32]
    """A row of x and a row of y, in metres."""
    signals: NDArray[np.int32]
    """Rows of panic, its square and the heading's x and y, all times `_UNIT`; then the row of the body."""
    is_one_floor: bool
    """Whether the domain has only one surface."""


def empty_expressers(rows: int, *, is_one_floor: bool) -> Expressers:
    """Return unfilled arrays with room for `rows` bodies."""
    return Expressers(
        np.empty(rows + 1, np.int32), np.empty((2, rows), np.float32), np.empty((5, rows), np.int32), is_one_floor
    )


@kernel
def fill_expressers(bodies: Records, emotions: Records, expressers: Expressers) -> None:
    """List in `expressers` those whose panic is above their expression threshold."""
    count = 0
    for row in range(len(bodies)):
        body, expressers.before[row] = bodies[row], count
        panic = emotions[body.id].panic
        if panic > max(emotions[body.id].expression, 0.0) and body.state in (INSIDE, GHOST):
            expressers.positions[0, count], expressers.positions[1, count] = body.x, body.y
            for part, value in enumerate(
                (panic, panic * panic, np.float64(body.heading_x), np.float64(body.heading_y))
            ):
                expressers.signals[part, count] = round(value * _UNIT)
            expressers.signals[4, count], count = row, count + 1
    expressers.before[len(bodies)] = count


@kernel
def exposure(
    me: int, scene: Scene, lines: Lines, expressers: Expressers, reach: float
) -> tuple[float, float, float, float]:
    """Return four sums over the expressers in sight within `reach` metres: panic, its square, heading x and y."""
    body = scene.bodies[me]
    x, y, most = single(body.x), single(body.y), single(reach * reach)
    is_open = expressers.is_one_floor and scene.openness[bin_of(lines, body.x, body.y)] > reach
    total = squares = east = north = np.int32(0)
    for row in range(max(int((y - reach) / BIN_SIZE), 0), min(int((y + reach) / BIN_SIZE) + 1, lines.rows)):
        first, last = rows_within(scene, lines, body.x, body.y, reach, row)
        for index in range(np.uint32(expressers.before[first]), np.uint32(expressers.before[last])):
            dx, dy, other = (
                expressers.positions[0, index] - x,
                expressers.positions[1, index] - y,
                expressers.signals[4, index],
            )
            is_seen = (dx * dx + dy * dy < most) & (other != me)
            if not is_open and is_seen:
                is_seen = is_in_sight(body, scene.bodies[other], scene, lines, np.sqrt(dx * dx + dy * dy))
            mask = -np.int32(is_seen)
            total = np.int32(total + (expressers.signals[0, index] & mask))
            squares = np.int32(squares + (expressers.signals[1, index] & mask))
            east = np.int32(east + (expressers.signals[2, index] & mask))
            north = np.int32(north + (expressers.signals[3, index] & mask))
    return float(total / _UNIT), float(squares / _UNIT), float(east / _UNIT), float(north / _UNIT)
