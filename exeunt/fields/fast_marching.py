"""The one call into scikit-fmm. What it returns depends on its arguments alone, so it can be cached."""

from collections.abc import Callable

import numpy as np
import skfmm
from numpy.typing import NDArray

from exeunt.fields.raster import Grid

March = Callable[[Grid, NDArray[np.bool_], Grid | None, float], Grid]
"""The signature of `march`, and of any solver that stands in for it."""


def march(level: Grid, blocked: NDArray[np.bool_], slowness: Grid | None, cell: float) -> Grid:
    """Return each cell's metres from where `level` is zero, round the blocked cells; infinity if there is no route.

    Each cell counts `slowness` times, and is `cell` metres wide.
    """
    masked = np.ma.MaskedArray(np.ascontiguousarray(level, np.float64), blocked)
    try:
        if slowness is None:
            found = skfmm.distance(masked, dx=float(cell))
        else:
            found = skfmm.travel_time(masked, 1 / np.ascontiguousarray(slowness, np.float64), dx=float(cell))
    except ValueError:  # No open cell borders on the zero level, so there is nothing to march into.
        return np.full(level.shape, np.inf, np.float32)
    # Unreached cells come back masked, with zeros underneath.
    return np.abs(np.ma.filled(found.astype(np.float32), np.inf), dtype=np.float32)
