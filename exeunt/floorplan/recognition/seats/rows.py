"""Chairs that stand in rows, one row behind another, with no table between. Lengths are in metres."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree
from shapely import Geometry, LineString

from exeunt.floorplan.drawing import Points
from exeunt.floorplan.recognition.seats.symbols import Shapes
from exeunt.floorplan.shapes import groups_of

SPACINGS = (0.42, 0.72)
"""The least and the greatest distance from a seat to the one beside it."""
PITCHES = (0.7, 1.35)
"""The least and the greatest distance from a row to the next."""
FEWEST_SEATS, FEWEST_ROWS = 4, 3
_ALIKE = 1.15
"""The greatest ratio of two sizes or spacings that are alike."""
_STRAIGHT_ON = np.cos(np.radians(20))


@dataclass(frozen=True, eq=False)
class ChairRow:
    """Alike chairs, evenly spaced along a straight or gently bent line."""

    places: Points
    chairs: Shapes

    @property
    def line(self) -> LineString:
        """The line through the middles of the chairs."""
        return LineString(self.places)

    @property
    def directions(self) -> Points:
        """The unit vector along the row, at each chair."""
        steps = np.gradient(self.places, axis=0)
        return np.asarray(steps / np.linalg.norm(steps, axis=1, keepdims=True))


def chair_rows(symbols: Shapes) -> list[ChairRow]:
    """Return the rows that these symbols form."""
    places, sizes = shapely.get_coordinates(shapely.centroid(symbols)), shapely.area(symbols)
    one, other = KDTree(places).query_pairs(SPACINGS[1], output_type="ndarray").T
    apart = np.hypot(*(places[one] - places[other]).T)
    nearest = KDTree(places).query(places, 2)[0][:, 1]
    beside = (apart >= SPACINGS[0]) & (apart <= _ALIKE * np.minimum(nearest[one], nearest[other]))
    beside &= np.maximum(sizes[one], sizes[other]) <= _ALIKE * np.minimum(sizes[one], sizes[other])
    rows = []
    for group in groups_of(len(places), one[beside], other[beside]):
        if len(group) >= FEWEST_SEATS:
            offsets = places[group] - places[group].mean(axis=0)
            order = group[np.argsort(offsets @ np.linalg.svd(offsets, full_matrices=False)[2][0])]
            steps = np.diff(places[order], axis=0)
            lengths = np.hypot(*steps.T)
            turns = (steps[1:] * steps[:-1]).sum(axis=1) / (lengths[1:] * lengths[:-1])
            if lengths.max() <= _ALIKE * lengths.min() and turns.min() > _STRAIGHT_ON:
                rows.append(ChairRow(places[order], symbols[order]))
    return rows


def blocks_of(rows: list[ChairRow], lines: Shapes, walls: Geometry) -> list[list[ChairRow]]:
    """Return each set of enough parallel rows with no `walls` or other furniture between. `lines` are all of it."""
    paths = np.array([row.line for row in rows], object)
    furniture = shapely.STRtree(lines)
    shapely.prepare(walls)
    pairs = [
        (one, other)
        for one, other in shapely.STRtree(paths).query(paths, "dwithin", PITCHES[1]).T.tolist()
        if one != other and _is_next_to(rows[one], rows[other], furniture, walls)
    ]
    one, other = np.array(pairs, np.intp).reshape(-1, 2).T
    return [[rows[n] for n in group] for group in groups_of(len(rows), one, other) if _is_deep(rows, group)]


def _is_deep(rows: list[ChairRow], group: NDArray[np.intp]) -> bool:
    """Return whether a line across one of these rows meets enough of them."""
    paths = [rows[n].line for n in group]
    for row in (rows[n] for n in group):
        middle = len(row.places) // 2
        across = row.directions[middle][::-1] * [-1, 1] * PITCHES[1] * (FEWEST_ROWS - 1)
        if shapely.intersects(paths, LineString(row.places[middle] + [across, -across])).sum() >= FEWEST_ROWS:
            return True
    return False


def _is_next_to(row: ChairRow, other: ChairRow, furniture: shapely.STRtree, walls: Geometry) -> bool:
    """Return whether most of `row` has `other` straight ahead or behind, across a clear passage."""
    links = shapely.shortest_line(shapely.points(row.places), other.line)
    steps = np.diff(shapely.get_coordinates(links).reshape(-1, 2, 2), axis=1)[:, 0]
    gaps = np.hypot(*steps.T)
    faces = (gaps >= PITCHES[0]) & (gaps <= PITCHES[1]) & (np.abs((steps * row.directions).sum(axis=1)) < 0.25 * gaps)
    sizes = [shapely.area(each.chairs).mean() for each in (row, other)]
    if faces.mean() < 0.5 or np.ptp(gaps[faces]) > 0.2 or max(sizes) > _ALIKE * min(sizes):
        return False
    # The margin takes in a chair's back and arms, where those are drawn apart.
    chairs = shapely.union_all(shapely.buffer([*row.chairs, *other.chairs], 0.12, quad_segs=1))
    passages = shapely.difference(links[faces], chairs)
    crossed = np.unique(furniture.query(passages, "intersects")[0])
    return bool(len(crossed) < 0.3 * len(passages) and shapely.intersects(walls, links[faces]).mean() < 0.3)
