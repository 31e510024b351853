"""How much a crowd slows someone who has to get through it, as a grid for fast marching."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter

from exeunt.fields.escape import Field
from exeunt.fields.raster import Grid

_WINDOW = 1.5
"""Heads are counted in squares of this many metres."""
_FREE_DENSITY = 1.0
_LEAST_JAM = 2.5
_SLOWNESS_PER_DENSITY = 1.5


def slowness_from(x: NDArray[np.float64], y: NDArray[np.float64], field: Field, cell: float) -> Grid | None:
    """By how much each of a field's cells takes longer among these people; None if they are nowhere jammed."""
    if len(x) < _LEAST_JAM * _WINDOW**2:
        return None
    rows, columns = field.values.shape
    limits = [[field.y, field.y + rows * cell], [field.x, field.x + columns * cell]]
    heads = np.histogram2d(y, x, bins=(rows, columns), range=limits)[0].astype(np.float32)
    density = uniform_filter(heads, round(_WINDOW / cell) | 1) / cell**2
    if density.max() < _LEAST_JAM:
        return None
    smooth = uniform_filter(density, round(_WINDOW / cell / 2) | 1)
    return np.asarray(1 + _SLOWNESS_PER_DENSITY * np.maximum(smooth - _FREE_DENSITY, 0))
