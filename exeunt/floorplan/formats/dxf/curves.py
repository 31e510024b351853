"""Flattening a DXF entity's lines and curves into 3D polylines ("runs"), in its block's own coordinates and units."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from ezdxf import path as paths
from ezdxf.entities.boundary_paths import EdgePath, LineEdge

from exeunt.floorplan.drawing import Points
from exeunt.floorplan.formats.dxf.placement import check_finite
from exeunt.floorplan.formats.dxf.splines import polyline_path, spline_path

HATCHES = ("HATCH", "MPOLYGON")
LINES = {
    *("LINE", "MLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE", "SOLID", "TRACE", "3DFACE"),
    *HATCHES,
}
"""The entity types that are read as strokes."""
CURVATURES = {
    "CIRCLE": ("radius",),
    "ARC": ("radius", "start_angle", "end_angle"),
    "ELLIPSE": ("ratio", "start_param", "end_param"),
}
"""For each type of curve, the attributes that set its shape."""
CURVE_TOLERANCE = 3e-4
"""The error allowed in flattening a curve, as a fraction of its size, since the unit is not known yet."""


def runs_of(entity: Any) -> list[Points]:
    """Return an entity's polylines, each with shape (points, 3). Raise if a coordinate is unusable."""
    check_finite(_curvature_of(entity))
    runs = [run for run in _runs(entity) if len(run) > 1]
    check_finite(*(run[:, :2] for run in runs))
    return runs


def pen_width(entity: Any) -> float:
    """Return a polyline's least width in its block's units, or 0 for any other entity."""
    if entity.dxftype() == "LWPOLYLINE" and entity.has_width:
        return float(entity.dxf.const_width or min(min(widths) for widths in entity.get_points("se")[:-1] or [(0,)]))
    return float(entity.dxf.default_start_width) if entity.dxftype() == "POLYLINE" else 0.0


def hatch_width(entity: Any, runs: list[Points]) -> float:
    """Return a hatched area's mean width in its own plane and its block's units, or 0 for any other entity."""
    if entity.dxftype() not in HATCHES:
        return 0.0
    ocs, area = entity.ocs(), shapely.Polygon()
    for loop in runs:
        if len(loop) > 3:
            flat = loop @ np.array([ocs.ux.xyz, ocs.uy.xyz]).T if ocs.transform else loop[:, :2]
            area = area.symmetric_difference(shapely.Polygon(flat).buffer(0))
    return float(2 * area.area / area.length) if area.length else 0.0


def _curvature_of(entity: Any) -> list[float]:
    """Return an entity's bulges, radii and angles. Given NaN for one, ezdxf silently draws a straight line or none."""
    kind = entity.dxftype()
    if kind == "LWPOLYLINE":
        return [bulge for (bulge,) in entity.get_points("b")]
    if kind == "POLYLINE":
        return [vertex.dxf.bulge for vertex in entity.vertices]
    if kind in HATCHES:
        edges = [edge for boundary in entity.paths for edge in getattr(boundary, "edges", ())]
        bulges = [bulge for boundary in entity.paths for *_, bulge in getattr(boundary, "vertices", ())]
        return bulges + [getattr(edge, name, 0) for edge in edges for name in ("ratio", *CURVATURES["ARC"])]
    return [entity.dxf.get(name, 0) for name in CURVATURES.get(kind, ())]


def _runs(entity: Any) -> Iterator[Points]:
    kind = entity.dxftype()
    if kind == "LINE":
        yield np.array([entity.dxf.start.xyz, entity.dxf.end.xyz])
    elif kind == "MLINE" or (kind == "POLYLINE" and (entity.is_poly_face_mesh or entity.is_polygon_mesh)):
        for part in entity.virtual_entities():
            yield from _runs(part)
    elif kind == "LWPOLYLINE" and not entity.has_arc and entity.dxf.extrusion == (0, 0, 1):
        flat = np.array(entity.get_points("xy"), float).reshape(-1, 2)
        points = np.column_stack([flat, np.full(len(flat), entity.dxf.elevation)])
        yield np.concatenate([points, points[:1]]) if entity.closed else points
    else:
        make_path = {"POLYLINE": polyline_path, "SPLINE": spline_path}.get(kind, paths.make_path)
        for path in _hatch_edges(entity) if kind in HATCHES else [make_path(entity)]:
            yield from (_flattened(part) for part in path.sub_paths() if len(part))


def _hatch_edges(hatch: Any) -> Iterator[paths.Path]:
    """Yield a hatch's boundaries, without the lines by which ezdxf joins loose edges: those would be false walls."""
    ocs, elevation = hatch.ocs(), hatch.dxf.elevation.z
    for boundary in hatch.paths:
        if not isinstance(boundary, EdgePath) or not all(isinstance(edge, LineEdge) for edge in boundary):
            yield paths.from_hatch_boundary_path(boundary, ocs, elevation)
            continue
        edges = shapely.MultiLineString(
            [(tuple(edge.start), tuple(edge.end)) for edge in boundary if isinstance(edge, LineEdge)]
        )
        for run in shapely.get_parts(shapely.line_merge(edges)):
            yield paths.from_vertices(ocs.to_wcs((x, y, elevation)) for x, y in run.coords)


def _flattened(path: paths.Path) -> Points:
    controls = np.array([vertex.xyz for vertex in path.control_vertices()])
    size = float(np.ptp(controls, axis=0).max())
    if not path.has_curves or not size:
        return controls
    # ezdxf halves a curve until it is within the tolerance, which NaN and rounding errors never are.
    check_finite(controls)
    tolerance = max(size * CURVE_TOLERANCE, np.abs(controls).max() * 1e-14)
    return np.array([vertex.xyz for vertex in path.flattening(tolerance, segments=6)])
