"""Finding revolving doors, and openings that are marked only by their jambs. Lengths are in metres."""

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree
from shapely import Geometry, Point, Polygon

from exeunt.floorplan.drawing import Points, Stroke, stroke_segments
from exeunt.floorplan.floor_edge import lengths
from exeunt.floorplan.recognition.doors.doorways import DoorEvidence, Doorway, fit_doorway, is_approachable
from exeunt.floorplan.shapes import groups_of, lines_of, polygons

DRUM_RADII = (0.75, 3.2)
"""The least and greatest radius of a revolving door, in metres."""
JAMBS_APART = (0.65, 2.0)
"""The least and greatest distance between a doorway's jambs, in metres."""
WALL_THICKNESS = (0.07, 0.5)
"""The least and greatest length of a jamb's line across its wall, in metres."""


def find_drums(strokes: list[Stroke], walls: list[Stroke]) -> list[Polygon]:
    """Return a disc for each revolving door: three or four wings about a hub, in a curved casing set in a wall."""
    curves = [stroke for stroke in strokes if len(stroke.points) > 5 and stroke.length > 0.9]
    segments = stroke_segments(stroke for stroke in strokes if len(stroke.points) <= 5)
    if not curves or not len(segments):
        return []
    tree, wall_lines = shapely.STRtree(shapely.linestrings(segments)), shapely.STRtree(lines_of(walls))
    drums: list[Polygon] = []
    for curve in curves:
        points = curve.points - curve.points[0]
        x, y, _ = np.linalg.lstsq(np.column_stack([2 * points, np.ones(len(points))]), (points**2).sum(axis=1))[0]
        hub, radii = curve.points[0] + [x, y], np.hypot(*(points - [x, y]).T)
        radius = float(radii.mean())
        if not DRUM_RADII[0] < radius < DRUM_RADII[1] or np.ptp(radii) > 0.03 * radius:
            continue
        tips = (segments[tree.query(Point(hub), "dwithin", 0.12)].reshape(-1, 2) - hub) @ [1, 1j]
        angles = np.sort(np.angle(tips[np.abs(np.abs(tips) / radius - 1) < 0.12]))
        between = np.diff(angles, append=angles[:1] + 2 * np.pi)
        between = between[between > 0.2]
        if len(between) in (3, 4) and np.ptp(between) < 0.25 and not any(drum.contains(Point(hub)) for drum in drums):
            disc = Point(hub).buffer(radius + 0.12)
            if len(wall_lines.query(disc.exterior.buffer(0.05), "intersects")) >= 2:
                drums.append(disc)
    return drums


def revolving_doorway(drum: Polygon, walls: Geometry) -> tuple[Doorway, Geometry] | None:
    """Return a doorway one wing wide in a drum's gap, and the wall that closes the rest. None if there is no gap."""
    hub, radius = np.array(drum.centroid.coords[0]), float(np.sqrt(drum.area / np.pi))
    posts = [part.centroid.coords[0] - hub for part in polygons(walls.intersection(drum.buffer(0.2)))]
    for post in posts:
        spoke = post / np.hypot(*post) * radius
        if gap := fit_doorway(hub - spoke, hub + spoke, walls, DoorEvidence.REVOLVING):
            middle = gap.line.interpolate(0.5, normalized=True).buffer((radius - 0.12) / 2, quad_segs=16)
            line = gap.line.intersection(middle)
            casing = gap.line.buffer(0.05, cap_style="square").difference(line.buffer(0.1, cap_style="flat"))
            return Doorway(line, DoorEvidence.REVOLVING), casing
    return None


def jamb_doorways(strokes: list[Stroke], walls: Geometry, spaces: list[Polygon], known: list[Doorway]) -> list[Doorway]:
    """Return a doorway for each space that has none, if exactly one stretch of its wall lies between two jambs."""
    with_doorway = set(shapely.STRtree(spaces).query(_lines(known), "dwithin", 0.3)[1].tolist())
    sealed = [space for index, space in enumerate(spaces) if index not in with_doorway and space.area > 2]
    if not sealed:
        return []
    panels = _blank_panels(strokes, walls, shapely.MultiPolygon(sealed))
    panels = [panel for panel in panels if sum(space.dwithin(panel.line.centroid, 0.3) for space in spaces) == 2]
    beside = [[panel for panel in panels if space.dwithin(panel.line.centroid, 0.3)] for space in sealed]
    return list(dict.fromkeys(found[0] for found in beside if len(found) == 1))


def _lines(doorways: list[Doorway]) -> NDArray[np.object_]:
    return np.array([doorway.line for doorway in doorways], dtype=object)


def _blank_panels(strokes: list[Stroke], walls: Geometry, near: Geometry) -> list[Doorway]:
    """Return doorways for stretches of wall between two short cross lines, with no window lines along them."""
    segments = stroke_segments(stroke for stroke in strokes if not stroke.hatch_width)
    jambs = segments[(lengths(segments) > WALL_THICKNESS[0]) & (lengths(segments) < WALL_THICKNESS[1])]
    shapely.prepare(walls)
    middles, steps = jambs.mean(axis=1), (jambs[:, 1] - jambs[:, 0]) @ [1, 1j]
    aside = np.column_stack([-steps.imag, steps.real]) * (0.1 / np.abs(steps))[:, None]
    inside = shapely.contains_xy(walls, middles + aside) & shapely.contains_xy(walls, middles - aside)
    shapely.prepare(near)
    inside &= shapely.dwithin(near, shapely.points(middles), 0.3)
    jambs, middles, steps = jambs[inside], middles[inside], steps[inside]
    one, other = KDTree(middles).query_pairs(JAMBS_APART[1], output_type="ndarray").T
    offset = ((middles[other] - middles[one]) @ [1, 1j]) / steps[one] * np.abs(steps[one])
    alike = np.minimum(np.abs(steps[one] - steps[other]), np.abs(steps[one] + steps[other])) < 0.01
    facing = alike & (np.abs(offset.real) < 0.01) & (np.abs(offset.imag) > JAMBS_APART[0])
    linework, doorways = shapely.STRtree(shapely.linestrings(segments)), []
    # Three or more in a row are the joints of panels, or mullions.
    for pair in (group for group in groups_of(len(jambs), one[facing], other[facing]) if len(group) == 2):
        panel = shapely.multipoints(jambs[pair].reshape(-1, 2)).convex_hull.buffer(-0.015)
        if walls.contains(panel) and not len(linework.query(panel, "intersects")):
            ends: Points = middles[pair]
            if (doorway := fit_doorway(ends[0], ends[1], walls, DoorEvidence.JAMBS)) and is_approachable(
                doorway, walls
            ):
                doorways.append(doorway)
    return doorways
