"""Geometry helpers for the importer: merging, growing and filling polygons, with corners kept sharp.

Lengths are in the unit of the shapes that are passed in.
"""

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from shapely import Geometry, LineString, MultiPolygon, Polygon

from exeunt.floorplan.drawing import Points, Stroke


def polygons(shape: Geometry) -> list[Polygon]:
    """Return the non-empty polygons in a geometry, without its lines and points."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return list(parts[(shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)])


def merged(shapes: list[Geometry]) -> MultiPolygon:
    """Return the union of the shapes, without the stray lines and points that overlays leave."""
    valid = shapely.make_valid(np.array(shapes, dtype=object))
    return MultiPolygon(polygons(valid[0] if len(valid) == 1 else shapely.disjoint_subset_union_all(valid)))


def grown(shape: Geometry, distance: float) -> Geometry:
    """Return the shape offset outwards by `distance`, or inwards if that is negative, with mitred corners."""
    with np.errstate(divide="ignore", invalid="ignore"):  # GEOS sets these flags on mitres that it handles well.
        return shapely.make_valid(shape.buffer(distance, join_style="mitre", mitre_limit=2.0))


def filled(shape: Geometry) -> MultiPolygon:
    """Return the shape with its holes filled."""
    return merged([Polygon(part.exterior) for part in polygons(shape)])


def lines_of(strokes: list[Stroke]) -> NDArray[np.object_]:
    """Return an array with a LineString for each stroke."""
    if not strokes:
        return np.empty(0, object)
    owners = np.repeat(np.arange(len(strokes)), [len(stroke.points) for stroke in strokes])
    return np.asarray(shapely.linestrings(np.concatenate([stroke.points for stroke in strokes]), indices=owners))


def groups_of(count: int, one: NDArray[np.intp], other: NDArray[np.intp]) -> list[NDArray[np.intp]]:
    """Return the connected groups of `count` items as index arrays, where `one[i]` is linked to `other[i]`."""
    if not count:
        return []
    labels = connected_components(coo_array((np.ones(len(one), bool), (one, other)), (count, count)), directed=False)[1]
    return np.split(np.argsort(labels, kind="stable"), np.bincount(labels).cumsum()[:-1])


def extended(line: LineString, distance: float) -> LineString:
    """Return a straight line lengthened by `distance` at each end, or shortened if that is negative."""
    start, end = np.array(line.coords)
    step = (end - start) * distance / line.length
    return LineString([start - step, end + step])


def place_of(shape: Geometry) -> tuple[float, float]:
    """Return a point on the shape, in its largest part, rounded to two decimals."""
    parts = shapely.get_parts(shape)
    part = max(parts, key=lambda part: (part.area, part.length, -part.distance(shape.centroid) * (not part.length)))
    spot = part.interpolate(0.5, normalized=True) if isinstance(part, LineString) else part.representative_point()
    return round(spot.x, 2), round(spot.y, 2)


def axes_of(shape: Geometry) -> tuple[Points, Points]:
    """Return the end points of the long and the short centre line of the rectangle that best fits a shape."""
    corners = np.array(shapely.oriented_envelope(shape.buffer(1e-4, quad_segs=1)).exterior.coords)
    middles = (corners[:-1] + corners[1:]) / 2
    long, short = sorted((middles[::2], middles[1::2]), key=lambda ends: -float(np.hypot(*(ends[1] - ends[0]))))
    return long, short
