"""How much a crowd slows someone who has to get through it, as a grid for fast marching."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter

from exeunt.fields.escape import Field
from exeunt.fields.raster import Grid

_WINDOW = 1.5
"""Heads are counted in squares of this many metres."""


class Hindrance(NamedTuple):
    """Densities are in persons per m²."""

    free_density: float
    least_jam: float
    slowness_per_density: float


QUEUE = Hindrance(1.0, 2.5, 1.5)
ONCOMING = Hindrance(0.0, 1.0, 1.0)


def slowness_from(
    x: NDArray[np.float64], y: NDArray[np.float64], hindrance: Hindrance, field: Field, cell: float
) -> Grid | None:
    """By how much each of a field's cells takes longer among these people; None if they are nowhere jammed."""
    if len(x) < hindrance.least_jam * _WINDOW**2:
        return None
    rows, columns = field.values.shape
    limits = [[field.y, field.y + rows * cell], [field.x, field.x + columns * cell]]
    heads = np.histogram2d(y, x, bins=(rows, columns), range=limits)[0].astype(np.float32)
    density = uniform_filter(heads, round(_WINDOW / cell) | 1) / cell**2
    if density.max() < hindrance.least_jam:
        return None
    smooth = uniform_filter(density, round(_WINDOW / cell / 2) | 1)
    return np.asarray(1 + hindrance.slowness_per_density * np.maximum(smooth - hindrance.free_density, 0))
