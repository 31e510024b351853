"""The shape of a row of fixed seats, typed or drawn. Lengths are in metres.

People sit in the passage along their row. Behind them is a strip that blocks, for the backs and the folded seats.
"""

import numpy as np
import shapely
from shapely import Geometry, LineString

from exeunt.floorplan.building import SeatRow
from exeunt.floorplan.drawing import Points
from exeunt.floorplan.shapes import merged

BEHIND = 0.25
"""From where someone sits to the strip behind them."""
THINNEST_BACK, THICKEST_BACK = 0.05, 0.25
NARROWEST_PASSAGE = 0.55
"""Real passages are narrower, but people sidle along them, which a disc cannot."""


def back_depth(pitch: float) -> float:
    """Return the depth of the strip that blocks, between rows `pitch` apart."""
    return min(max(pitch - NARROWEST_PASSAGE, THINNEST_BACK), THICKEST_BACK)


def seat_row(places: Points, line: Points, pitch: float, depth: float) -> SeatRow:
    """Return the row along `line`, whose seats face to its left and have a back of this `depth`."""
    path = LineString(line)
    front = pitch - BEHIND - back_depth(pitch)
    return SeatRow(
        tuple(map(tuple, places.tolist())),
        _strip(path, -BEHIND - depth, -BEHIND),
        _strip(path, -BEHIND - depth, front),
    )


def _strip(path: LineString, start: float, end: float) -> Geometry:
    """Return the area between two distances to the left of a path."""
    sides = [shapely.get_coordinates(path.offset_curve(offset, join_style="mitre")) for offset in (start, end)]
    return merged([shapely.Polygon(np.concatenate([sides[0], sides[1][::-1]]))])
