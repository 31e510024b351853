"""From the plane in which bodies move back to the building."""

import numpy as np
import shapely
from numpy.typing import NDArray

from exeunt.agents.seams import carry_points
from exeunt.agents.site import Site, Values
from exeunt.floorplan.building import Building, Stair
from exeunt.floorplan.outline import off_the_floor

PLACE = np.dtype([("x", "f8"), ("y", "f8"), ("z", "f4"), ("storey", "i2"), ("stair", "i2")])
"""On a stair, the storey and the coordinates are those of its top. Off one, `stair` is -1."""
_STEPS = 40


class Locator:
    def __init__(self, site: Site) -> None:
        building, self._origins = site.building, site.origins
        self._lines, self._storeys = site.lines, len(building.storeys)
        self._storey = np.array([*range(self._storeys), *(stair.top.storey for stair in building.stairs)])
        self._elevation = np.array([storey.elevation for storey in building.storeys])[self._storey]
        self._foot = np.array([building.storeys[stair.bottom.storey].elevation for stair in building.stairs])
        self._size = np.reshape([(stair.length, stair.width) for stair in building.stairs], (-1, 2))
        if building.stairs:  # So that compiling is over before a run's clock starts.
            carry_points(site.lines, *np.empty((2, 0), np.int32), *np.empty((2, 0)))
        self._sides = np.reshape([_sides(building, stair) for stair in building.stairs], (-1, _STEPS + 1, 2))

    def places(self, surfaces: NDArray[np.int32], seams: NDArray[np.int32], x: Values, y: Values) -> NDArray[np.void]:
        """`seams` are the bodies' own: whoever has just crossed one is still in the frame that they left."""
        if len(self._size):
            surfaces, x, y = surfaces.copy(), x.copy(), y.copy()
            carry_points(self._lines, seams, surfaces, x, y)
        places = np.empty(len(x), PLACE)
        places["x"], places["y"] = x + self._origins[surfaces, 0], y + self._origins[surfaces, 1]
        places["z"], places["storey"] = self._elevation[surfaces], self._storey[surfaces]
        places["stair"] = np.maximum(surfaces - self._storeys, -1)
        if len(self._size):
            on = np.flatnonzero(places["stair"] >= 0)
            stair = places["stair"][on]
            along, across = places["x"][on] / self._size[stair, 0], places["y"][on] / self._size[stair, 1]
            step = np.clip((along * _STEPS).astype(int), 0, _STEPS - 1)
            before, after = self._sides[stair, step], self._sides[stair, step + 1]
            right, left = (before + (after - before) * (along * _STEPS - step)[:, None]).T
            points = right + (left - right) * across
            places["x"][on], places["y"][on] = points.real, points.imag
            places["z"][on] += (self._foot[stair] - places["z"][on]) * np.clip(along, 0, 1)
        return places


def _sides(building: Building, stair: Stair) -> NDArray[np.complex128]:
    """Evenly spaced from the top down: the right and the left edge, as complex numbers."""
    top, bottom = building.storeys[stair.top.storey], building.storeys[stair.bottom.storey]
    shares = np.linspace(0, 1, _STEPS + 1)
    middle = shapely.get_coordinates(shapely.line_interpolate_point(stair.path, shares, normalized=True)) @ [1, 1j]
    start = complex(*stair.top.line.centroid.coords[0])
    end = complex(*stair.bottom.line.centroid.coords[0]) + complex(*bottom.offset) - complex(*top.offset)
    middle += (start - middle[0]) * (1 - shares) + (end - middle[-1]) * shares
    ahead = np.gradient(middle)
    ahead[0] = complex(*off_the_floor(top.walkable, stair.top.line))
    ahead[-1] = -complex(*off_the_floor(bottom.walkable, stair.bottom.line))
    left = 1j * np.exp(1j * np.angle(ahead)) * stair.width / 2
    return np.column_stack([middle - left, middle + left])
