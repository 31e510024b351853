"""Flattening DXF entities and blocks into strokes, labels and dimensions."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from ezdxf import path as paths
from ezdxf.document import Drawing as Document
from ezdxf.entities.boundary_paths import EdgePath, LineEdge
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.math import Matrix44

from exeunt.errors import ExeuntError
from exeunt.floorplan.dxf.blocks import BlockCensus
from exeunt.floorplan.dxf.drawing import Dimension, Drawing, Findings, Label, Points, Stroke
from exeunt.limits import MOST_POINTS

CURVES = {"ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE", "SOLID", "TRACE", "3DFACE"}
CURVATURES = {
    "CIRCLE": ("radius",),
    "ARC": ("radius", "start_angle", "end_angle"),
    "ELLIPSE": ("ratio", "start_param", "end_param"),
}
NEVER_BUILT = {
    *("POINT", "ATTDEF", "LEADER", "MULTILEADER", "MLEADER", "TOLERANCE", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION"),
    *("VIEWPORT", "WIPEOUT", "XLINE", "RAY", "ACAD_TABLE", "OLE2FRAME", "LIGHT"),
}
CURVE_TOLERANCE = 3e-4
"""How far a flattened curve may stray, as a share of its size: the unit is not known yet."""
FARTHEST = 1e15
"""In drawing units. Beyond this, a coordinate has no digits left for its fraction."""


class _NoPlaceError(ValueError):
    """A coordinate is infinite, huge or no number."""


def flatten(document: Document, findings: Findings) -> Drawing:
    """Everything drawn in model space; or, if that is empty, on the fullest sheet."""
    flattener = _Flattener(document)
    # By its block, since some programs write a file whose layout table lacks model space.
    drawing = flattener.layout("*Model_Space")
    if not drawing.strokes:
        sheets = (block.name for block in document.blocks if block.name.casefold().startswith("*paper_space"))
        drawing = max(map(flattener.layout, sheets), key=lambda sheet: len(sheet.strokes), default=drawing)
    drawing.layers = {layer.dxf.name for layer in document.layers} | {stroke.layer for stroke in drawing.strokes}
    drawing.hidden_layers = {layer.dxf.name for layer in document.layers if layer.is_off() or layer.is_frozen()}
    drawing.header_unit = document.header.get("$INSUNITS", 0)
    if flattener.unread:
        listed = ", ".join(f"{count} × {kind}" for kind, count in flattener.unread.most_common(6))
        findings.warn(
            "unread-objects",
            f"Not read: {listed}. If these are walls or doors, bind external references, explode them into lines "
            "and export again.",
        )
    if flattener.placeless:
        findings.warn(
            "bad-coordinates",
            f"Left out, as their coordinates are huge or no numbers: {', '.join(flattener.placeless[:5])}"
            f"{' and more' * (len(flattener.placeless) > 5)}. A wall or a door may be missing: check the picture, and "
            "repair the drawing with your CAD program's AUDIT command.",
        )
    return drawing


class _Flattener:
    """Flattens each block once, in its own frame. Placing points by matrix is right for any mirror or stretch."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.flattened: dict[str, Drawing] = {}
        self.census = BlockCensus(document)
        self.points = 0
        self.unread: Counter[str] = Counter()
        self.placeless: list[str] = []
        self.dashed_types = {
            linetype.dxf.name.casefold()
            for linetype in document.linetypes
            if len(linetype.simplified_line_pattern()) > 1
        }
        self.layer_types = {layer.dxf.name: layer.dxf.linetype.casefold() for layer in document.layers}

    def layout(self, name: str) -> Drawing:
        self.census.check(name)
        with np.errstate(all="ignore"):  # What overflows is left out and reported.
            return self.block(name)

    def block(self, name: str) -> Drawing:
        if name not in self.flattened:
            layout = self.document.blocks.get(name)
            if layout is None or (layout.block is not None and layout.block.is_xref and not len(layout)):
                self.unread[f'missing block or external reference "{name}"'] += 1
                self.flattened[name] = Drawing()
            else:
                self.flattened[name] = self._gather(layout)
        return self.flattened[name]

    def _gather(self, entities: Iterable[Any]) -> Drawing:
        drawing = Drawing()
        for entity in entities:
            try:
                self._add(entity, drawing)
            except ExeuntError:
                raise
            except _NoPlaceError:
                self.placeless.append(f'{entity.dxftype()} #{entity.dxf.handle} on layer "{entity.dxf.layer}"')
            except Exception:  # One malformed entity must not cost the whole plan; it is reported.
                self.unread[entity.dxftype()] += 1
        return drawing

    def _add(self, entity: Any, drawing: Drawing) -> None:
        kind = entity.dxftype()
        if kind in NEVER_BUILT or entity.dxf.get("invisible", 0):
            return
        if kind == "INSERT":
            self._insert(entity, drawing)
        elif kind in ("TEXT", "MTEXT", "ATTRIB"):
            drawing.labels.append(_label(entity))
        elif kind == "DIMENSION":
            drawing.dimensions.extend(_dimensions(entity))
        elif kind in CURVES or kind in ("LINE", "MLINE", "HATCH", "MPOLYGON"):
            _check_finite(_curvature_of(entity))
            runs = [run for run in _runs(entity) if len(run) > 1]
            _check_finite(*runs)
            self._count_points(sum(map(len, runs)))
            hatch_width = _mean_width(runs) if kind in ("HATCH", "MPOLYGON") else 0.0
            style = (self._is_dashed(entity), _pen_width(entity), hatch_width)
            drawing.strokes.extend(Stroke(run, entity.dxf.layer, (), *style) for run in runs)
        else:
            self.unread[kind] += 1

    def _insert(self, insert: Any, drawing: Drawing) -> None:
        name, layer = insert.dxf.name, insert.dxf.layer
        content = self.block(name)
        self._count_points(insert.mcount * sum(len(stroke.points) for stroke in content.strokes))
        points = np.concatenate(
            [[[0, 0]], *(each.points for each in content.strokes), *([each.place] for each in content.labels)]
        )
        for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
            matrix = np.array(list(copy.matrix44().rows()))
            linear, shift = matrix[:2, :2], matrix[3, :2]
            _check_finite(linear, points @ linear + shift)
            scale = float(np.sqrt(abs(np.linalg.det(linear))))
            # What a block draws on layer 0 belongs to the layer of its insert.
            for stroke in content.strokes:
                own_layer = layer if stroke.layer == "0" else stroke.layer
                placed = stroke.points @ linear + shift
                drawing.strokes.append(stroke.moved(placed, scale, own_layer, (name, *stroke.blocks)))
            for label in content.labels:
                own_layer = layer if label.layer == "0" else label.layer
                drawing.labels.append(Label(label.text, label.place @ linear + shift, label.height * scale, own_layer))
            drawing.labels.extend(_label(attribute) for attribute in copy.attribs if not attribute.is_invisible)
            drawing.dimensions.extend(replace(each, length=each.length * scale) for each in content.dimensions)

    def _count_points(self, more: int) -> None:
        self.points += more
        if self.points > MOST_POINTS:
            raise ExeuntError(
                f"the lines and curves have over the limit of {MOST_POINTS:,} points. Delete large arrays and detailed "
                "symbols, or export one floor plan alone."
            )

    def _is_dashed(self, entity: Any) -> bool:
        linetype = entity.dxf.linetype.casefold()
        return (self.layer_types.get(entity.dxf.layer) if linetype == "bylayer" else linetype) in self.dashed_types


def _check_finite(*values: Any) -> None:
    if not all((np.abs(each) < FARTHEST).all() for each in values):
        raise _NoPlaceError


def _curvature_of(entity: Any) -> list[float]:
    """The numbers that bend a line. Given NaN for one, ezdxf draws a straight line or none, and says nothing."""
    kind = entity.dxftype()
    if kind == "LWPOLYLINE":
        return [bulge for (bulge,) in entity.get_points("b")]
    if kind == "POLYLINE":
        return [vertex.dxf.bulge for vertex in entity.vertices]
    if kind in ("HATCH", "MPOLYGON"):
        edges = [edge for boundary in entity.paths for edge in getattr(boundary, "edges", ())]
        bulges = [bulge for boundary in entity.paths for *_, bulge in getattr(boundary, "vertices", ())]
        return bulges + [getattr(edge, name, 0) for edge in edges for name in ("ratio", *CURVATURES["ARC"])]
    return [entity.dxf.get(name, 0) for name in CURVATURES.get(kind, ())]


def _runs(entity: Any) -> Iterator[Points]:
    kind = entity.dxftype()
    if kind == "LINE":
        yield np.array([entity.dxf.start.xyz[:2], entity.dxf.end.xyz[:2]])
    elif kind == "MLINE" or (kind == "POLYLINE" and (entity.is_poly_face_mesh or entity.is_polygon_mesh)):
        for part in entity.virtual_entities():
            yield from _runs(part)
    elif kind == "LWPOLYLINE" and not entity.has_arc and entity.dxf.extrusion == (0, 0, 1):
        points = np.array(entity.get_points("xy"), float).reshape(-1, 2)
        yield np.concatenate([points, points[:1]]) if entity.closed else points
    else:
        for path in _hatch_edges(entity) if kind in ("HATCH", "MPOLYGON") else [paths.make_path(entity)]:
            yield from (_flattened(part) for part in path.sub_paths() if len(part))


def _hatch_edges(hatch: Any) -> Iterator[paths.Path]:
    """A hatch's boundaries, less the lines by which ezdxf joins loose edges: those would be walls across the plan."""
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
    size = float(np.ptp(controls[:, :2], axis=0).max())
    if not path.has_curves or not size:
        return controls[:, :2]
    # ezdxf halves a curve in space until it is within the tolerance, which NaN and rounding errors never are.
    _check_finite(controls)
    tolerance = max(size * CURVE_TOLERANCE, np.abs(controls[:, :2]).max() * 1e-14)
    in_plan = path.transform(Matrix44.scale(1, 1, 0)) if controls[:, 2].any() else path
    return np.array([vertex.xyz[:2] for vertex in in_plan.flattening(tolerance, segments=6)])


def _pen_width(entity: Any) -> float:
    if entity.dxftype() == "LWPOLYLINE" and entity.has_width:
        return float(entity.dxf.const_width or min(min(widths) for widths in entity.get_points("se")[:-1] or [(0,)]))
    return float(entity.dxf.default_start_width) if entity.dxftype() == "POLYLINE" else 0.0


def _mean_width(loops: list[Points]) -> float:
    area = shapely.Polygon()
    for loop in loops:
        if len(loop) > 3:
            area = area.symmetric_difference(shapely.Polygon(loop).buffer(0))
    return float(2 * area.area / area.length) if area.length else 0.0


def _label(entity: Any) -> Label:
    if entity.dxftype() == "MTEXT":
        place, height = entity.dxf.insert, entity.dxf.char_height
    else:
        place, height = entity.ocs().to_wcs(entity.get_placement()[1]), entity.dxf.height
    _check_finite([place.x, place.y, height])
    text = decode_dxf_unicode(entity.plain_text())
    return Label(" ".join(text.split()), np.array([place.x, place.y]), height, entity.dxf.layer)


def _dimensions(entity: Any) -> Iterator[Dimension]:
    is_linear = entity.dimtype in (0, 1)
    picture = entity.get_geometry_block()
    if is_linear and picture is not None and entity.dxf.hasattr("defpoint2"):
        _check_finite(entity.get_measurement())
        for text in picture.query("TEXT MTEXT"):
            yield Dimension(float(entity.get_measurement()), text.plain_text())
