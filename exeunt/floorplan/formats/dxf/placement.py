"""Transforming a block's content onto the plan, and clipping it. Lengths are in drawing units."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from exeunt.floorplan.drawing import Points

FARTHEST = 1e15
"""In drawing units. Beyond this, a coordinate has no digits left for its fraction."""


class BadCoordinateError(ValueError):
    """A coordinate is infinite, huge or NaN."""


def check_finite(*values: Any) -> None:
    """Raise `BadCoordinateError` if any value is NaN, or is `FARTHEST` or more in size."""
    if not all((np.abs(each) < FARTHEST).all() for each in values):
        raise BadCoordinateError


@dataclass(frozen=True, eq=False)
class Clip:
    """A clipping boundary. `matrix` takes points from the block at hand into the boundary's frame."""

    area: Geometry
    is_inverted: bool
    matrix: Points

    def shows(self, points: Points) -> Any:
        """Return for each 3D point whether the boundary leaves it visible."""
        return shapely.intersects_xy(self.area, _projected(points, self.matrix)) != self.is_inverted

    def visible_parts(self, run: Points) -> list[Points]:
        """Return the parts of a 3D polyline that the boundary leaves visible."""
        flat = _projected(run, self.matrix)
        check_finite(flat)
        if shapely.contains_properly(self.area, line := shapely.linestrings(flat)):
            return [] if self.is_inverted else [run]
        if not shapely.intersects(self.area, line):
            return [run] if self.is_inverted else []
        # A place along the run is the number of its segment, plus a fraction. So heights are kept, and so is the order.
        segments, edge = shapely.linestrings(np.stack([flat[:-1], flat[1:]], axis=1)), self.area.boundary
        shapely.prepare(edge)
        crossing = np.flatnonzero(shapely.intersects(edge, segments) & (shapely.length(segments) > 0))
        cuts, which = shapely.get_coordinates(shapely.intersection(segments[crossing], edge), return_index=True)
        fractions = shapely.line_locate_point(segments[crossing[which]], shapely.points(cuts), normalized=True)
        corners = np.arange(len(run))
        places = np.union1d(corners, crossing[which] + fractions)
        points = np.column_stack([np.interp(places, corners, column) for column in run.T])
        is_shown = self.shows((points[:-1] + points[1:]) / 2)
        changes = np.flatnonzero(np.diff(is_shown, prepend=False, append=False)).reshape(-1, 2)
        parts = [points[start : end + 1] for start, end in changes]
        if len(parts) > 1 and is_shown[0] and is_shown[-1] and np.array_equal(run[0], run[-1]):
            parts[0] = np.concatenate([parts.pop(), parts[0][1:]])
        # What only touches the boundary leaves a speck, which would count as a stroke.
        return [part for part in parts if np.ptp(_projected(part, self.matrix), axis=0).max() > 1e-6 * edge.length]


@dataclass(frozen=True, eq=False)
class Placement:
    """A block's transform and clipping boundaries. `matrix` is 4 × 4, and takes rows of its points to the plan."""

    matrix: Points = field(default_factory=lambda: np.eye(4))
    clips: tuple[Clip, ...] = ()

    def inside(self, insert: Points, clip: Clip | None = None) -> "Placement":
        """Return the placement of a nested block, given its insert's matrix and clipping boundary."""
        matrix = insert @ self.matrix
        check_finite(matrix[:2, :2], matrix[3, :2])
        clips = tuple(replace(each, matrix=insert @ each.matrix) for each in self.clips)
        return Placement(matrix, (*clips, clip) if clip else clips)

    def runs(self, run: Points) -> list[Points]:
        """Return the visible parts of a 3D polyline, in 2D plan coordinates."""
        parts = [run]
        for clip in self.clips:
            parts = [visible for part in parts for visible in clip.visible_parts(part)]
        parts = [_projected(part, self.matrix) for part in parts]
        check_finite(*parts)
        return parts

    def point(self, point: Points) -> Points | None:
        """Return a 3D point's 2D plan coordinates, or None if it is clipped away."""
        check_finite(place := _projected(point[None], self.matrix)[0])
        return place if all(clip.shows(point[None])[0] for clip in self.clips) else None

    def scale(self, normal: tuple[float, float, float]) -> float:
        """Return the mean factor by which lengths grow in a plane with this normal."""
        return float(abs(sum(a * b for a, b in zip(normal, self._areas, strict=True) if a)) ** 0.5)

    @cached_property
    def _areas(self) -> tuple[float, ...]:
        """The projected area on the plan of a unit square normal to each axis."""
        (xx, xy), (yx, yy), (zx, zy) = self.matrix[:3, :2].tolist()
        return yx * zy - yy * zx, zx * xy - zy * xx, xx * yy - xy * yx


def _projected(points: Points, matrix: Points) -> Points:
    flat = points[:, :2] @ matrix[:2, :2] + matrix[3, :2]
    # Heights count only in a tilted block, so that elsewhere one that is no number does no harm.
    return np.asarray(flat + points[:, 2:] * matrix[2, :2] if matrix[2, 0] or matrix[2, 1] else flat)
