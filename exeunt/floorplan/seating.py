"""Which seats lie in an area, and the floor that they stand for. Lengths are in metres."""

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import Geometry

from exeunt.floorplan.building import Storey, area_with_furniture

AISLE = 1.2
"""Floor within this distance of a row counts as its aisle."""


def seat_places(storey: Storey) -> NDArray[np.float64]:
    """Return the x and y of each seat of a storey."""
    return np.reshape([place for row in storey.seats for place in row.places], (-1, 2))


def are_in(area: Geometry, places: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Return whether each place lies in the area."""
    shapely.prepare(area)
    return np.asarray(shapely.intersects_xy(area, places))


def row_floor(storey: Storey, margin: float = 0.0) -> Geometry:
    """Return the floor that a storey's rows take up, with a margin round it."""
    floors = [row.floor for row in storey.seats]
    # The extra centimetre closes the cracks between rows.
    return shapely.union_all(shapely.buffer(floors, margin + 0.01, join_style="mitre", mitre_limit=1.5))


def seats_and_other_area(storey: Storey, area: Geometry) -> tuple[int, float]:
    """Return the number of seats in an area, and its m² beyond their rows and aisles, with that under furniture.

    A code's occupant load is one person for each seat, and its usual figure for the rest (IBC 1004.6).
    """
    seats = int(are_in(area, seat_places(storey)).sum())
    return seats, area_with_furniture(area.difference(row_floor(storey, AISLE)) if seats else area)
