"""How far lines lie from their parallel neighbours, in any unit."""

import numpy as np
import shapely

from exeunt.floorplan.drawing import Points

MOST_LINES = 4000
"""Only this many of the longest segments are measured."""
PARALLEL_SINE = 0.02
"""Two lines are parallel if the sine of their angle is less than this."""


def parallel_spacings(segments: Points) -> tuple[Points, Points]:
    """Return each long segment's distance to the nearest parallel one alongside (or infinity), and its length.

    Both are in the unit of the segments, and the longest comes first.
    """
    lengths = np.hypot(*(segments[:, 1] - segments[:, 0]).T)
    longest = np.argsort(-lengths, kind="stable")[:MOST_LINES]
    segments, lengths = segments[longest], lengths[longest]
    along = (segments[:, 1] - segments[:, 0]) / lengths[:, None]
    across = along[:, ::-1] * [-1, 1]
    middles = segments.mean(axis=1)
    reach = across * lengths[:, None] / 3
    probes = shapely.linestrings(np.stack([middles - reach, middles + reach], axis=1))
    line, other = shapely.STRtree(shapely.linestrings(segments)).query(probes, predicate="intersects")
    distance = np.abs(((middles[line] - middles[other]) * across[other]).sum(axis=1))
    parallel = np.abs((along[line] * across[other]).sum(axis=1)) < PARALLEL_SINE
    facing = parallel & (distance > 1e-3 * lengths[line])  # Closer ones are the same line drawn twice.
    widths = np.full(len(segments), np.inf)
    np.minimum.at(widths, line[facing], distance[facing])
    return widths, lengths
