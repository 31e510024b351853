"""The curves that CAD draws for splines and fitted polylines, where ezdxf would draw another."""

from typing import Any

import numpy as np
from ezdxf import path as paths
from ezdxf.math import BSpline, Vec3, closed_uniform_bspline
from scipy.interpolate import CubicSpline

from exeunt.floorplan.formats.dxf.placement import check_finite

SPLINE_FIT, FRAME_VERTEX, QUADRATIC = 4, 16, 5
"""A POLYLINE's flag, a VERTEX's flag and a POLYLINE's smooth type."""
PIECES_PER_SPAN = 16
"""Straight segments for each knot span of a sampled spline."""


def polyline_path(polyline: Any) -> paths.Path:
    """Return the path that CAD draws for a POLYLINE.

    A spline-fit polyline stores its control frame among the points of its curve, or stores the frame alone.
    """
    is_frame = [bool(vertex.dxf.flags & FRAME_VERTEX) for vertex in polyline.vertices]
    if any(is_frame) and not all(is_frame):
        polyline = polyline.copy()
        polyline.vertices[:] = [vertex for vertex, frame in zip(polyline.vertices, is_frame, strict=True) if not frame]
    path = paths.make_path(polyline)
    if not (all(is_frame) and polyline.dxf.flags & SPLINE_FIT and len(path) > 1):
        return path
    frame = path.control_vertices()[: -1 if polyline.is_closed else None]
    order = min(3 if polyline.dxf.smooth_type == QUADRATIC else 4, len(frame))
    return _sampled(closed_uniform_bspline(frame, order) if polyline.is_closed else BSpline(frame, order))


def spline_path(spline: Any) -> paths.Path:
    """Return the path that CAD draws for a SPLINE, from its control points or else its fit points."""
    if not spline.control_point_count():
        return _through_fit_points(spline)
    curve = spline.construction_tool()
    # ezdxf follows an unclamped spline past its ends, where it runs off towards the origin.
    return paths.make_path(spline) if curve.is_clamped else _sampled(curve)


def _sampled(curve: BSpline) -> paths.Path:
    knots = np.unique(curve.knots()[curve.degree : curve.count + 1])
    steps = np.linspace(knots[:-1], knots[1:], PIECES_PER_SPAN, endpoint=False).T.ravel()
    return paths.from_vertices(curve.points([*steps, knots[-1]]))


def _through_fit_points(spline: Any) -> paths.Path:
    """Return a cubic spline through the fit points, parametrised by chord length.

    ezdxf would leave a closed one open, and ignore a tangent that is given at only one end.
    """
    points = np.array([Vec3(point).xyz for point in spline.fit_points])
    check_finite(points)
    points = np.concatenate([points, points[:1]]) if spline.closed else points
    chords = np.linalg.norm(np.diff(points, axis=0), axis=1)
    is_step = chords > 1e-9 * chords.sum()
    points, chords = points[np.append(True, is_step)], chords[is_step]
    if not len(chords):
        return paths.Path()
    tangents = [Vec3(spline.dxf.get(end, (0, 0, 0))) for end in ("start_tangent", "end_tangent")]
    ends = [(2, np.zeros(3)) if tangent.is_null else (1, np.array(tangent.normalize().xyz)) for tangent in tangents]
    if spline.closed:
        points[-1] = points[0]
    along = np.append(0, chords.cumsum())
    slopes = CubicSpline(along, points, bc_type="periodic" if spline.closed else ends)(along, 1)
    path = paths.Path(points[0])
    for n, third in enumerate(chords / 3):
        path.curve4_to(points[n + 1], points[n] + third * slopes[n], points[n + 1] - third * slopes[n + 1])
    return path
