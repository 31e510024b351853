"""Holes in the floor: voids, shafts and lifts."""

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely import Geometry, LineString, MultiPolygon, Point, Polygon

from exeunt.floorplan.drawing import Label, Stroke, stroke_segments
from exeunt.floorplan.floor_edge import lengths
from exeunt.floorplan.recognition.layers.layer_shapes import room_outlines
from exeunt.floorplan.recognition.layers.roles import UNNAMED, ByRole
from exeunt.floorplan.recognition.rooms.naming import spaces_between, use_of
from exeunt.floorplan.shapes import axes_of, filled, lines_of, merged, polygons
from exeunt.floorplan.vocabulary.meanings import value_of

NARROWEST_CAR = 1.05
"""The least width of a lift car, in metres. A narrower crossed box may be a shower tray."""
LARGEST_SHAFT = 10.0
"""The greatest area of a space that is removed whole as a shaft, in m²."""


def without_voids(floor: MultiPolygon, by_role: ByRole, doors: list[LineString], labels: list[Label]) -> MultiPolygon:
    """Return the floor without voids, shafts and lifts.

    These are outlines on void layers, crossed boxes, and small dead ends that hold either or are labelled as a shaft.
    """
    solid = [s for role in ("wall", "void", "stairs", "furniture", UNNAMED) for s in by_role[role] if not s.dashed]
    doorways = shapely.STRtree(doors)
    boxes = [box for box in crossed_boxes(solid) if not len(doorways.query(box.buffer(-0.3), "intersects"))]
    outlines = polygons(filled(merged(list(shapely.buffer(lines_of(by_role["void"]), 0.01, join_style="mitre")))))
    voids = merged([shape for shape in boxes + outlines if shape.area < 0.5 * floor.area])
    shaft_labels = [Point(label.place) for label in labels if use_of(label.text) == "shaft"]
    if voids.is_empty and not shaft_labels and not any(map(is_void_label, labels)):
        return floor

    def is_shaft(space: Polygon) -> bool:
        is_marked = (
            any(space.contains(point) for point in shaft_labels) or space.intersection(voids).area > 0.4 * space.area
        )
        return is_marked and len(doorways.query(space, "dwithin", 0.01)) <= 1

    spaces = spaces_between(floor, doors)
    shafts = [space for space in spaces if space.area < LARGEST_SHAFT and is_shaft(space)]
    shafts += _open_to_below(spaces, doorways, by_role, labels)
    return merged([floor.difference(merged([voids, *shafts]))])


def is_void_label(label: Label) -> bool:
    """Return whether a label says that there is no floor, as "open to below" does."""
    return len(label.text) < 25 and value_of(label.text, "void") is not None


def _open_to_below(
    spaces: list[Polygon], doorways: shapely.STRtree, by_role: ByRole, labels: list[Label]
) -> list[Polygon]:
    """Return the parts of spaces that are labelled as having no floor. The outlines of rooms may border them."""
    marks = shapely.MultiPoint([label.place for label in labels if is_void_label(label)])
    if marks.is_empty:
        return []
    others = shapely.MultiPoint([label.place for label in labels if not is_void_label(label)])
    rooms = merged(
        [each for each in room_outlines(by_role[UNNAMED]) if each.intersects(others) and not each.intersects(marks)]
    )
    return [
        part
        for space in spaces
        if space.intersects(marks)
        for part in polygons(space.difference(rooms))
        if part.intersects(marks) and not part.intersects(others) and not doorways.query(part, "dwithin", 0.01).size
    ]


def crossed_boxes(strokes: list[Stroke]) -> list[Geometry]:
    """Return the rectangles drawn with both diagonals, the usual symbol for a lift or shaft."""
    segments = stroke_segments(strokes)
    segments = segments[lengths(segments) > NARROWEST_CAR * 2**0.5]
    one, other = KDTree(segments.mean(axis=1)).query_pairs(0.05, output_type="ndarray").T
    alike = np.abs(lengths(segments[one]) - lengths(segments[other])) < 0.05
    boxes = shapely.convex_hull(shapely.multipoints(np.concatenate([segments[one[alike]], segments[other[alike]]], 1)))
    sides = shapely.STRtree(lines_of(strokes))

    def is_outlined(box: Polygon) -> bool:
        middles = shapely.points(np.concatenate(axes_of(box)))
        return len(set(sides.query(middles, "dwithin", 0.1)[0])) == 4

    return [
        box for box in boxes if box.area > 1 and LineString(axes_of(box)[1]).length > NARROWEST_CAR and is_outlined(box)
    ]
