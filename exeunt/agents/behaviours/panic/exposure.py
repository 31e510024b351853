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


class Display(NamedTuple):
    """Those who express their panic, in the order of their rows, as they were when the decision began."""

    before: NDArray[np.int32]
    """For each row, how many come before it."""
    places: NDArray[np.float32]
    """x and y."""
    signals: NDArray[np.int32]
    """Panic, its square, the heading's two parts, and the row."""
    is_one_floor: bool


def empty_display(rows: int, *, is_one_floor: bool) -> Display:
    return Display(
        np.empty(rows + 1, np.int32), np.empty((2, rows), np.float32), np.empty((5, rows), np.int32), is_one_floor
    )


@kernel
def fill_display(bodies: Records, minds: Records, display: Display) -> None:
    count = 0
    for row in range(len(bodies)):
        body, display.before[row] = bodies[row], count
        panic = minds[body.id].panic
        if panic > max(minds[body.id].expression, 0.0) and body.state in (INSIDE, GHOST):
            display.places[0, count], display.places[1, count] = body.x, body.y
            for part, value in enumerate(
                (panic, panic * panic, np.float64(body.heading_x), np.float64(body.heading_y))
            ):
                display.signals[part, count] = round(value * _UNIT)
            display.signals[4, count], count = row, count + 1
    display.before[len(bodies)] = count


@kernel
def exposure(me: int, scene: Scene, lines: Lines, display: Display, reach: float) -> tuple[float, float, float, float]:
    """Over the expressive people in sight, the sums of their panic, of its squares, and of their headings."""
    body = scene.bodies[me]
    x, y, most = single(body.x), single(body.y), single(reach * reach)
    is_open = display.is_one_floor and scene.openness[bin_of(lines, body.x, body.y)] > reach
    total = squares = east = north = np.int32(0)
    for row in range(max(int((y - reach) / BIN_SIZE), 0), min(int((y + reach) / BIN_SIZE) + 1, lines.rows)):
        first, last = rows_within(scene, lines, body.x, body.y, reach, row)
        for index in range(np.uint32(display.before[first]), np.uint32(display.before[last])):
            dx, dy, other = display.places[0, index] - x, display.places[1, index] - y, display.signals[4, index]
            is_seen = (dx * dx + dy * dy < most) & (other != me)
            if not is_open and is_seen:
                is_seen = is_in_sight(body, scene.bodies[other], scene, lines, np.sqrt(dx * dx + dy * dy))
            mask = -np.int32(is_seen)
            total, squares = (
                np.int32(total + (display.signals[0, index] & mask)),
                np.int32(squares + (display.signals[1, index] & mask)),
            )
            east, north = (
                np.int32(east + (display.signals[2, index] & mask)),
                np.int32(north + (display.signals[3, index] & mask)),
            )
    return float(total / _UNIT), float(squares / _UNIT), float(east / _UNIT), float(north / _UNIT)
