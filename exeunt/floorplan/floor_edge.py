"""The floor's edge as straight segments, and where a line opens it or crosses the floor. Lengths are in metres."""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import Geometry, LineString, Point

Segments = NDArray[np.float64]
"""Shape (n, 2, 2): segment, end, coordinate."""

# A line typed from a picture lies near the edge rather than on it.
EDGE_TOLERANCE = 0.06
_PARALLEL = np.cos(np.radians(10))
_SHORTEST = 1e-6


class Span(NamedTuple):
    """The parts of an exit's line that occupants can cross: on the floor's edge, and inside the floor."""

    on_edge: Segments
    """Parts of the floor's own edge, with the floor on their left."""
    inside: Segments


def segments_of(lines: Geometry) -> Segments:
    """Return the straight segments of a line geometry, without those of negligible length."""
    points, part = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
    pieces = np.stack([points[:-1], points[1:]], axis=1)[part[:-1] == part[1:]]
    return np.asarray(pieces[lengths(pieces) > _SHORTEST])


def lengths(segments: Segments) -> NDArray[np.float64]:
    """Return each segment's length, in the unit of its coordinates."""
    return np.asarray(np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1))


def outward_normal(floor: Geometry, line: LineString) -> NDArray[np.float64]:
    """Return the unit normal that points away from the floor, for a line on the floor's edge."""
    normal = normal_of(line)
    return -normal if shapely.contains_xy(floor, *(line.centroid.coords[0] + 0.01 * normal)) else normal


def normal_of(line: LineString) -> NDArray[np.float64]:
    """Return the unit normal that points to the left of a straight line."""
    return np.asarray(np.diff(line.coords, axis=0)[0][::-1] * [-1, 1] / line.length)


def edge_of(floor: Geometry) -> Segments:
    """Return the floor's boundary as segments, each with the floor on its left."""
    return segments_of(shapely.orient_polygons(floor).boundary)


def cut_opening(edge: Segments, line: LineString) -> tuple[Segments, Segments]:
    """Split the edge at a line. Return the segments that remain wall, and those that lie along the line."""
    start, end = np.array(line.coords)[[0, -1]]
    along = (end - start) / line.length
    distance_along = (edge - start) @ along
    distance_aside = (edge - start) @ np.array([-along[1], along[0]])
    advance = distance_along[:, 1] - distance_along[:, 0]
    parallel = np.abs(advance) > _PARALLEL * lengths(edge)
    advance = np.where(parallel, advance, 1.0)
    shares = np.sort(np.clip((np.array([0, line.length]) - distance_along[:, :1]) / advance[:, None], 0, 1), axis=1)
    offset = np.abs(distance_aside[:, :1] + shares * np.diff(distance_aside)).max(axis=1)
    opened = parallel & (np.diff(shares)[:, 0] * lengths(edge) > _SHORTEST) & (offset <= EDGE_TOLERANCE)
    if not opened.any():
        return edge, edge[:0]
    # Of a thin wall's two faces, only the nearer is meant.
    nearest = np.flatnonzero(opened)[offset[opened].argmin()]
    opened &= np.sign(advance) == np.sign(advance[nearest])
    # A small step in the edge, between two parts of the opening, would stand in it like a post.
    is_within = (
        (distance_along > 0.01) & (distance_along < line.length - 0.01) & (np.abs(distance_aside) <= EDGE_TOLERANCE)
    )
    joints = edge[opened].reshape(-1, 2) @ [1, 1j]
    steps = ~parallel & is_within.all(axis=1) & np.isin(edge @ [1, 1j], joints).all(axis=1)
    opened, shares[steps] = opened | steps, (0, 1)
    cut = edge[opened]
    opening = cut[:, :1] + shares[opened, :, None] * (cut[:, 1:] - cut[:, :1])
    stubs = np.concatenate([np.stack([cut[:, 0], opening[:, 0]], 1), np.stack([opening[:, 1], cut[:, 1]], 1)])
    return np.concatenate([edge[~opened], stubs[lengths(stubs) > _SHORTEST]]), opening


def exit_span(floor: Geometry, edge: Segments, line: LineString) -> Span:
    """Return where an exit's line can be crossed. One that spans a passage does not open the walls beside its ends."""
    _, on_edge = cut_opening(edge, line)
    inside = line.intersection(floor)
    if len(on_edge):
        inside = inside.difference(shapely.multilinestrings(on_edge).buffer(2 * EDGE_TOLERANCE, cap_style="flat"))
    pieces = segments_of(inside)
    pieces = pieces[lengths(pieces) > 1e-3]
    if lengths(pieces).sum() > lengths(on_edge).sum():
        return Span(edge[:0], segments_of(line.intersection(floor).difference(_near(on_edge))))
    return Span(on_edge, pieces)


def _near(segments: Segments) -> Geometry:
    return shapely.MultiLineString(list(segments)).buffer(1e-4, cap_style="flat")


_FURTHEST_OFF = 1.0
"""The furthest that `onto_floor` moves a point, in metres."""


def onto_floor(floor: Geometry, point: Point) -> tuple[float, float] | None:
    """Return the nearest floor position just clear of the walls, so that it is visible. None if over 1 m away."""
    near = floor.intersection(point.buffer(_FURTHEST_OFF)).buffer(-0.02)
    return None if near.is_empty else tuple(shapely.shortest_line(near, point).coords[0])
