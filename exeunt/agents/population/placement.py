"""Scattering bodies over areas at random, clear of walls and of one another. It always ends."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree
from shapely import Geometry

Points = NDArray[np.float64]
Indices = NDArray[np.intp]

_REDRAWS = 8
_MOST_ROUNDS = 3000
_ROUNDS_WITHOUT_GAIN = 300
_GAP = 0.004
"""The gap that bodies are pushed apart to, in metres."""


class TooCrowdedError(Exception):
    """The bodies cannot be placed without overlap. `person` is the index of the one who overlaps most."""

    def __init__(self, person: int) -> None:
        self.person = person


@dataclass(frozen=True)
class PlacementGroup:
    """People to scatter, and where their centres may be."""

    people: Indices
    region: Geometry


def random_points(region: Geometry, count: int, random: np.random.Generator) -> Points:
    """Return `count` points drawn uniformly from a region, however thin and winding it is."""
    return _Sampler(region).draw(count, random)


def scatter(
    points: Points, radii: NDArray[np.float64], groups: Sequence[PlacementGroup], random: np.random.Generator
) -> None:
    """Fill in `points` for the people of each group, or raise `TooCrowdedError`. Everyone else stays where they are.

    Those who overlap first draw again, which settles a thin crowd; a dense one then shuffles apart.
    """
    samplers = [_Sampler(group.region) for group in groups]
    group_of = np.full(len(points), -1)
    for number, group in enumerate(groups):
        group_of[group.people] = number

    def redraw(people: Indices) -> None:
        for number in np.unique(group_of[people]):
            these = people[group_of[people] == number]
            points[these] = samplers[number].draw(len(these), random)

    redraw(np.flatnonzero(group_of >= 0))
    least, least_at = np.inf, 0
    for iteration in range(_MOST_ROUNDS):
        pairs, away, overlap = _overlaps(points, radii, group_of >= 0)
        if overlap.max(initial=0) <= _GAP:
            return
        total_overlap = np.bincount(pairs.ravel(), overlap.repeat(2), len(points)) * (group_of >= 0)
        if iteration < _REDRAWS:
            redraw(np.unique(np.where(group_of[pairs[:, 1]] >= 0, pairs[:, 1], pairs[:, 0])))
            continue
        if overlap.sum() < 0.9 * least:
            least, least_at = overlap.sum(), iteration
        elif iteration > least_at + _ROUNDS_WITHOUT_GAIN:
            break
        elif (iteration - least_at) % 25 == 0:
            # Chance may have put more into one room or nook than it holds.
            redraw(np.array([total_overlap.argmax()]))
            continue
        for side, sign in ((0, 1), (1, -1)):
            movable = group_of[pairs[:, side]] >= 0
            np.add.at(points, pairs[movable, side], sign * 0.7 * (away * overlap[:, None])[movable])
        moved = np.flatnonzero(total_overlap)
        for number in np.unique(group_of[moved]):
            samplers[number].keep_inside(points, moved[group_of[moved] == number])
    raise TooCrowdedError(int(total_overlap.argmax()))


def _overlaps(
    points: Points, radii: NDArray[np.float64], movable: NDArray[np.bool_]
) -> tuple[Indices, Points, NDArray[np.float64]]:
    """Return the pairs that are too close, the unit vector from the second to the first, and the overlap in metres."""
    pairs = KDTree(points, balanced_tree=False).query_pairs(2 * radii.max(initial=0) + _GAP, output_type="ndarray")
    apart = points[pairs[:, 0]] - points[pairs[:, 1]] + 1e-9
    distance = np.linalg.norm(apart, axis=1)
    overlap = radii[pairs].sum(axis=1) + _GAP - distance
    close = (overlap > 0) & movable[pairs].any(axis=1)
    return pairs[close], apart[close] / distance[close, None], overlap[close]


class _Sampler:
    """Draws uniform points from a region, by triangulating it."""

    def __init__(self, region: Geometry) -> None:
        triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(region))
        self._corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
        self._shares = shapely.area(triangles) / shapely.area(triangles).sum()
        self._region = region
        shapely.prepare(region)

    def draw(self, count: int, random: np.random.Generator) -> Points:
        corners = self._corners[random.choice(len(self._shares), count, p=self._shares)]
        return np.asarray(np.einsum("nc,ncx->nx", random.dirichlet((1, 1, 1), count), corners))

    def keep_inside(self, points: Points, people: Indices) -> None:
        """Move any of `people` who are outside the region to its nearest point."""
        outside = people[~shapely.intersects_xy(self._region, points[people])]
        lines_back = shapely.shortest_line(self._region, shapely.points(points[outside]))
        points[outside] = shapely.get_coordinates(lines_back)[::2]
