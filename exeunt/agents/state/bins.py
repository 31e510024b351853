"""Sorting bodies into square bins, so that the time to find neighbours does not depend on the size of the crowd."""

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.state.crowd import GONE, INSIDE, NOWHERE
from exeunt.compiling import kernel
from exeunt.fields.lines import Lines, Records, bin_of

Bins = NDArray[np.int32]
"""Bin b holds the bodies `bins[b]:bins[b + 1]`."""


def empty_bins(lines: Lines) -> Bins:
    """Return zeroed `Bins` for the grid of `lines`, for `sort_into_bins` to fill."""
    return np.zeros(lines.columns * lines.rows + 2, np.int32)


@kernel
def sort_into_bins(bodies: Records, lines: Lines, bins: Bins, ordered: Records) -> int:
    """Copy the bodies that are not GONE into `ordered` by a stable counting sort, fill `bins`, and return the count."""
    for index in range(len(bins)):
        bins[index] = 0
    for body in bodies:
        if body.state != GONE:
            bins[bin_of(lines, body.x, body.y) + 2] += 1
    total = 0
    for index in range(len(bins)):
        total += bins[index]
        bins[index] = total
    for body in bodies:
        if body.state != GONE:
            slot = bin_of(lines, body.x, body.y) + 1
            ordered[bins[slot]] = body
            bins[slot] += 1
    return int(bins[-1])


@kernel
def index_rows(bodies: Records, row_of: NDArray[np.int32]) -> None:
    """Fill `row_of` with each person's row in `bodies`, by id, or NOWHERE if they are not inside."""
    for person in range(len(row_of)):
        row_of[person] = NOWHERE
    for row in range(len(bodies)):
        if bodies[row].state == INSIDE:
            row_of[bodies[row].id] = row
