"""Finding a sheet's frame and title block. Lengths are in metres."""

import numpy as np
import shapely
from shapely import Polygon

from exeunt.floorplan.drawing import Stroke
from exeunt.floorplan.recognition.sheet.plans import DrawnPlan
from exeunt.floorplan.shapes import groups_of, lines_of

SMALLEST = 8.0
"""The least side of a frame, in metres."""
MARGIN = 0.04
"""Two lines of one frame are at most this share of its longer side apart."""
LARGEST_TITLE_BLOCK = 0.25
"""The greatest share of the frame that a title block covers."""
MOST_LINES = 80
"""Only so many of the longest lines can be a frame's."""


def find_frames(strokes: list[Stroke], sheet: DrawnPlan) -> set[Stroke]:
    """Return the strokes of the frames that have a title block, and of those blocks.

    Such a frame is a rectangle without doors round other drawing, and only a small table of texts touches it.
    """
    if not sheet.labels or not strokes:
        return set()
    lines = lines_of(strokes)
    tree = shapely.STRtree(lines)
    hinges = shapely.MultiPoint([swing.hinge for swing in sheet.swings])
    texts = shapely.MultiPoint([label.place for label in sheet.labels])
    others = shapely.STRtree(lines_of(sheet.by_role["wall"] + sheet.by_role["window"] + sheet.by_role["door"]))
    rectangles = _rectangles(lines)
    found: set[int] = set()
    for frame in rectangles:
        edge = frame.exterior
        if edge.dwithin(hinges, 0.6) or others.query(edge, "dwithin", 0.3).size:
            continue
        margin = MARGIN * edge.length / 3
        borders = [each.exterior for each in rectangles if each.exterior.hausdorff_distance(edge) < 1.5 * margin]
        border = tree.query(shapely.MultiLineString(borders).buffer(0.01), "contains")
        block = _joined_to(edge, lines, np.setdiff1d(tree.query(frame.buffer(0.02), "contains"), border))
        table = shapely.multilinestrings(lines[block]).convex_hull
        rest = frame.buffer(-margin).difference(table.buffer(0.1))
        has_drawing = tree.query(rest, "contains").size + others.query(rest, "contains").size > 8
        is_table = not table.intersects(hinges) and shapely.get_num_geometries(table.intersection(texts)) > 1
        if 0 < table.area < LARGEST_TITLE_BLOCK * frame.area and has_drawing and is_table:
            found.update(border, tree.query(table.buffer(0.02), "contains"))
    return {strokes[index] for index in found}


def _rectangles(lines: np.ndarray) -> list[Polygon]:
    """Return the large rectangles that the longest lines make."""
    longest = lines[np.argsort(-shapely.length(lines), kind="stable")[:MOST_LINES]]
    closed = shapely.is_closed(longest)
    loops = [Polygon(line.coords) for line in longest[closed] if len(line.coords) > 3]
    loops += [Polygon(face.exterior) for face in shapely.get_parts(shapely.polygonize(longest[~closed]))]
    return [
        loop
        for loop in loops
        if loop.area > SMALLEST**2 and loop.is_valid and loop.area > 0.999 * shapely.oriented_envelope(loop).area
    ]


def _joined_to(edge: shapely.LineString, lines: np.ndarray, inside: np.ndarray) -> np.ndarray:
    """Return those of the lines `inside` that are joined to the edge, at first hand or through others."""
    touching: np.ndarray = inside[shapely.dwithin(edge, lines[inside], 0.01)]
    if not len(touching):
        return touching
    hull = shapely.multilinestrings(lines[touching]).convex_hull
    near = inside[shapely.intersects(hull.envelope, lines[inside])]
    if hull.area > LARGEST_TITLE_BLOCK * Polygon(edge).area:
        return touching
    groups = groups_of(len(near), *shapely.STRtree(lines[near]).query(lines[near], "dwithin", 0.01))
    return np.concatenate([near[group] for group in groups if np.isin(near[group], touching).any()])
