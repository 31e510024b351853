"""Escape fields for the surroundings of a jam, in which each cell counts by how slowly people pass it.

scikit-fmm starts only from a zero contour, but such a field must start from the plain one's values beyond the jam.
"""

import math

import numpy as np
from numpy.typing import NDArray

from exeunt.compiling import kernel
from exeunt.fields.raster import Grid

Cells = NDArray[np.int32]

_DOWNHILL_STEPS = 200


def march_round(plain: Grid, slowness: Grid, start: int, level: float, cell: float) -> Grid:
    """Return the weighted metres to go from each cell, or infinity. The grids are of one shape.

    They lead to the place where `plain` falls below `level` on the way down from the flat index `start`, and to no
    other, so that nobody is led to another exit. The grids' outermost cells must be infinite in `plain`.
    """
    values, state = np.full(plain.size, np.inf, np.float32), np.zeros(plain.size, np.uint8)
    heap, keys = np.empty(4 * plain.size, np.int32), np.empty(4 * plain.size, np.float32)
    _march(plain.ravel(), slowness.ravel(), plain.shape[1], start, level, cell, values, state, heap, keys)
    return values.reshape(plain.shape)


@kernel
def _march(
    old: Grid,
    slow: Grid,
    columns: int,
    start: int,
    level: float,
    cell: float,
    new: Grid,
    is_done: NDArray[np.uint8],
    heap: Cells,
    keys: Grid,
) -> None:
    steps = (1, -1, columns, -columns)
    for _ in range(_DOWNHILL_STEPS):
        here = start
        for step in steps:
            if old[here] > level and old[here + step] < old[start]:
                start = here + step
    if not old[start] <= level:
        return
    size = _push(heap, keys, 0, start, 0.0)
    new[start] = old[start]
    while size:
        here = heap[0]
        size = _pop(heap, keys, size)
        if is_done[here]:
            continue
        is_done[here] = True
        for step in steps:
            near = here + step
            if is_done[near] or old[near] == math.inf:
                continue
            if old[near] <= level:
                # The key 0 has all of the goal filled before the march begins.
                if old[here] <= level and new[near] == math.inf:
                    new[near] = old[near]
                    size = _push(heap, keys, size, near, 0.0)
                continue
            value = _arrival(
                min(new[near - 1], new[near + 1]), min(new[near - columns], new[near + columns]), slow[near] * cell
            )
            if value < new[near]:
                new[near] = value
                size = _push(heap, keys, size, near, value)


@kernel
def _arrival(across: float, up: float, cost: float) -> float:
    """Return the upwind solution of the eikonal equation at a cell, from the lower neighbour on each axis."""
    if abs(across - up) >= cost:
        return min(across, up) + cost
    return (across + up + math.sqrt(2 * cost * cost - (across - up) ** 2)) / 2


@kernel
def _push(heap: Cells, keys: Grid, size: int, index: int, key: float) -> int:
    slot = size
    while slot and keys[(slot - 1) >> 1] > key:
        heap[slot], keys[slot] = heap[(slot - 1) >> 1], keys[(slot - 1) >> 1]
        slot = (slot - 1) >> 1
    heap[slot], keys[slot] = index, key
    return size + 1


@kernel
def _pop(heap: Cells, keys: Grid, size: int) -> int:
    size -= 1
    slot, index, key = 0, heap[size], keys[size]
    while 2 * slot + 1 < size:
        child = 2 * slot + 1
        child += keys[child + 1] < keys[child]
        if keys[child] >= key:
            break
        heap[slot], keys[slot], slot = heap[child], keys[child], child
    heap[slot], keys[slot] = index, key
    return size
