"""The symbols in a plan that have a chair's size. Lengths are in metres."""

import numpy as np
import shapely
from numpy.typing import NDArray

from exeunt.floorplan.recognition.layers.roles import UNNAMED, is_furnishing
from exeunt.floorplan.recognition.reading import StoreyReading
from exeunt.floorplan.shapes import groups_of, lines_of

Shapes = NDArray[np.object_]

SIDES = (0.3, 0.8)
"""The least and the greatest width or depth of a chair."""
MOST_OBLONG = 1.6
_TOUCHING = 0.005


def furniture_lines(reading: StoreyReading) -> Shapes:
    """Return the visible lines within a storey that may show furniture: those so named, and loose ones."""
    by_role, built = reading.plan.by_role, set(reading.obstacles.built)
    strokes = by_role["furniture"] + [stroke for stroke in by_role["ignore"] if is_furnishing(stroke)]
    strokes += [stroke for stroke in by_role[UNNAMED] if stroke not in built]
    lines = lines_of([stroke for stroke in strokes if not (stroke.hidden_by or stroke.dashed)])
    return np.asarray(lines[np.unique(shapely.STRtree(lines).query(reading.spaces, "intersects")[1])])


def chair_symbols(lines: Shapes) -> Shapes:
    """Return the convex outline of each group of touching lines of a chair's size, or of each chair in a joined row."""
    small = lines[np.ptp(shapely.bounds(lines).reshape(-1, 2, 2), axis=1).max(axis=1) < 1.5 * SIDES[1]]
    one, other = shapely.STRtree(small).query(small, "dwithin", _TOUCHING)
    groups = [shapely.multilinestrings(small[group]) for group in groups_of(len(small), one, other)]
    hulls = shapely.convex_hull(np.array(groups, object))
    is_chair = _has_a_chairs_size(hulls)
    found = list(hulls[is_chair])
    for index in np.flatnonzero(~is_chair & (shapely.area(hulls) > 4 * SIDES[0] ** 2)):
        noded = shapely.union_all(groups[index], grid_size=_TOUCHING)
        faces = shapely.convex_hull(shapely.get_parts(shapely.polygonize([noded])))
        found += list(faces[_has_a_chairs_size(faces)])
    symbols = np.array(found, object)
    # A cushion may be drawn within its chair.
    inner, outer = shapely.STRtree(symbols).query(shapely.centroid(symbols), "within")
    sizes = shapely.area(symbols)
    return np.delete(symbols, inner[(sizes[inner] < sizes[outer]) | ((sizes[inner] == sizes[outer]) & (inner > outer))])


def _has_a_chairs_size(shapes: Shapes) -> NDArray[np.bool_]:
    fits = (shapely.area(shapes) > SIDES[0] ** 2) & (shapely.area(shapes) < SIDES[1] ** 2)
    with np.errstate(divide="ignore", invalid="ignore"):
        corners = shapely.get_coordinates(shapely.oriented_envelope(shapes[fits])).reshape(-1, 5, 2)
    short, long = np.sort(np.linalg.norm(np.diff(corners[:, :3], axis=1), axis=2), axis=1).T
    fits[fits] = (short >= SIDES[0]) & (long <= SIDES[1]) & (long <= MOST_OBLONG * short)
    return np.asarray(fits)
