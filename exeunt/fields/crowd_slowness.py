"""How much a crowd slows someone who has to get through it, as a grid for fast marching."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter

from exeunt.fields.escape import Field
from exeunt.fields.raster import Grid

_WINDOW = 1.5
"""Heads are counted in squares of this many metres."""


class SlownessRules(NamedTuple):
    """How a crowd's density, in persons per m², turns into slowness."""

    free_density: float
    """Up to this density, a crowd slows nobody."""
    jam_density: float
    """A crowd that nowhere reaches this density is ignored."""
    slowness_per_density: float
    """The slowness added for each person per m² above `free_density`."""


QUEUE = SlownessRules(1.0, 2.5, 1.5)
"""For passing the queue at another door."""
ONCOMING = SlownessRules(0.0, 1.0, 1.0)
"""For passing an oncoming stream."""


def slowness_from(
    x: NDArray[np.float64], y: NDArray[np.float64], rules: SlownessRules, field: Field, cell: float
) -> Grid | None:
    """Return the factor by which people at (x, y) slow each of a field's cells, or None if they are nowhere jammed."""
    if len(x) < rules.jam_density * _WINDOW**2:
        return None
    rows, columns = field.values.shape
    limits = [[field.y, field.y + rows * cell], [field.x, field.x + columns * cell]]
    heads = np.histogram2d(y, x, bins=(rows, columns), range=limits)[0].astype(np.float32)
    density = uniform_filter(heads, round(_WINDOW / cell) | 1) / cell**2
    if density.max() < rules.jam_density:
        return None
    smooth = uniform_filter(density, round(_WINDOW / cell / 2) | 1)
    return np.asarray(1 + rules.slowness_per_density * np.maximum(smooth - rules.free_density, 0))
