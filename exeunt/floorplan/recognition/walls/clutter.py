"""Telling furniture, dimensions and grids from walls by geometry, where names do not help. Lengths are in metres."""

import re
from collections import defaultdict

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import Geometry, Point

from exeunt.floorplan.drawing import Label, Points, Stroke, stroke_segments, without_segments
from exeunt.floorplan.floor_edge import lengths
from exeunt.floorplan.recognition.doors.swings import Swing
from exeunt.floorplan.recognition.rooms.furniture import SHORTEST_OBSTACLE
from exeunt.floorplan.shapes import filled, groups_of, lines_of

TOUCHING = 0.025
"""Lines closer than this, in metres, touch."""
LARGEST_OBJECT = 4.5
"""The greatest extent of a piece of furniture, in metres."""
THICKEST_PIER = 0.55
"""An elongated shape that is thinner, in metres, is a piece of wall and not furniture."""
WIDEST_WALL = 0.75
"""The greatest distance between a wall's two faces, in metres."""
LONG = 1.5
"""Only longer segments, in metres, are tested for being a wall's face or a grid line."""
_OVERSHOOT = 0.25
"""A line may run this far past another, in metres, without counting as crossing it."""


def split_objects(
    strokes: list[Stroke], built: list[Stroke], swings: list[Swing], *, fewest_strokes: int = 1
) -> tuple[list[Stroke], list[Stroke]]:
    """Split strokes into (possible walls, small objects). An object stands free or, if a block, against a wall."""
    lines = lines_of(strokes + built)
    tree = shapely.STRtree(lines)
    one, other = tree.query(lines[: len(strokes)], "dwithin", TOUCHING)
    kinds = {blocks: number for number, blocks in enumerate({stroke.blocks for stroke in strokes})}
    kind = np.array([kinds[stroke.blocks] for stroke in strokes] + [-1] * len(built), int)
    same = kind[one] == kind[other]
    contacts = defaultdict(list)
    for stroke, neighbour in zip(one[~same].tolist(), other[~same].tolist(), strict=True):
        contacts[stroke].append(neighbour)
    bounds = shapely.bounds(lines)
    posts = shapely.STRtree([Point(point) for swing in swings for point in (swing.hinge, *swing.arc[[0, -1]])])
    is_object, verdicts = np.zeros(len(strokes), bool), {}
    loose_objects: list[NDArray[np.int_]] = []
    for group in groups_of(len(strokes), one[same], other[same]):
        if np.max(bounds[group, 2:].max(axis=0) - bounds[group, :2].min(axis=0)) > LARGEST_OBJECT:
            continue
        touched = lines[sorted({neighbour for stroke in group.tolist() for neighbour in contacts.get(stroke, ())})]
        members = [strokes[index] for index in group]
        if not members[0].blocks and (len(touched) or len(members) < fewest_strokes):
            continue
        linework = shapely.multilinestrings(lines[group])
        if not len(posts.query(linework, "dwithin", 0.12)) and not _is_set_in(linework, touched):
            shape = members[0].blocks, len(members), round(linework.length, 3), round(linework.convex_hull.area, 3)
            if shape not in verdicts:  # The same chair is drawn hundreds of times.
                verdicts[shape] = _is_furniture(linework, members)
            is_object[group] = verdicts[shape]
            loose_objects += [group] * (verdicts[shape] and not members[0].blocks and len(members) < 20)
    walls = (
        stroke_segments(built + [strokes[n] for n in np.flatnonzero(~is_object)])
        if loose_objects
        else np.empty((0, 2, 2))
    )
    for group, is_pier in zip(
        loose_objects, _are_piers([[strokes[n] for n in each] for each in loose_objects], walls), strict=True
    ):
        is_object[group] = not is_pier
    return [strokes[n] for n in np.flatnonzero(~is_object)], [strokes[n] for n in np.flatnonzero(is_object)]


def _are_piers(shapes: list[list[Stroke]], walls: Points) -> list[bool]:
    """Return for each shape whether it stands between two doorways: walls go on in line with two of its sides."""
    tree = shapely.STRtree(shapely.linestrings(walls[lengths(walls) > 0.3]))

    def is_pier(strokes: list[Stroke]) -> bool:
        sides = stroke_segments(strokes)
        along = (sides[:, 1] - sides[:, 0]) / lengths(sides)[:, None]
        ahead = np.linspace(0.7, 2.9, 12)[:, None, None] * along
        beyond = np.stack([sides[:, 0] - ahead, sides[:, 1] + ahead])
        on_wall = np.zeros(beyond.shape[:3], bool)
        on_wall.flat[tree.query(shapely.points(beyond.reshape(-1, 2)), "dwithin", 0.004)[0]] = True
        return bool((on_wall[:, 1:] & on_wall[:, :-1]).any(axis=1).all(axis=0).sum() >= 2)

    return list(map(is_pier, shapes))


def _is_set_in(linework: Geometry, touched: NDArray[np.object_]) -> bool:
    """Return whether other lines meet a shape on opposite sides, as a wall's ends meet a window."""
    if not len(touched):
        return False
    hull = linework.convex_hull
    contacts = shapely.intersection(touched, hull.buffer(TOUCHING + 0.005, quad_segs=1))
    return bool(shapely.geometrycollections(contacts).convex_hull.buffer(-0.01).contains(hull.centroid))


def _is_furniture(linework: Geometry, strokes: list[Stroke]) -> bool:
    """Return whether a small group of strokes looks like furniture, and not like a column or a piece of wall."""
    hull = linework.convex_hull
    if hull.area < 0.01 or any(stroke.hatch_width for stroke in strokes):
        return False
    radius = shapely.minimum_bounding_radius(hull)
    if radius < SHORTEST_OBSTACLE * 0.7 and hull.area > radius**2:
        # A column is a plain outline, perhaps crossed or hatched at a slant; a chair has a back or arms.
        inner = stroke_segments(strokes)
        inner = inner[~shapely.dwithin(shapely.points(inner.mean(axis=1)), hull.exterior, 0.015)]
        ends_on_outline = shapely.dwithin(shapely.points(inner), hull.exterior, 0.015).all()
        sides = np.diff(shapely.get_coordinates(shapely.oriented_envelope(hull))[:2], axis=0)[0] @ [1, 1j]
        slants = np.abs(np.sin(2 * np.angle(((inner[:, 1] - inner[:, 0]) @ [1, 1j]) / sides))) > 0.5
        return not (ends_on_outline and slants.all())
    if hull.buffer(-THICKEST_PIER / 2).is_empty:
        return False
    if shapely.dwithin(shapely.points(hull.exterior.segmentize(0.1).coords), linework, 0.15).all():
        return True
    lines = shapely.simplify(shapely.get_parts(linework), 0.02, preserve_topology=False)
    body = filled(shapely.union_all(shapely.buffer(lines[shapely.length(lines) > 0.04], TOUCHING, quad_segs=1)))
    return not body.buffer(-THICKEST_PIER / 2 - TOUCHING).is_empty or body.area > 0.6 * hull.area


def is_double_lined(strokes: list[Stroke]) -> bool:
    """Return whether most long lines have a parallel one alongside, as the two faces of a wall do."""
    segments = stroke_segments(strokes)
    long = segments[lengths(segments) > LONG]
    return bool(len(long)) and float(np.average(~_ends_alone(long, segments), weights=np.sqrt(lengths(long)))) > 0.5


def without_grid_lines(strokes: list[Stroke], built: list[Stroke]) -> list[Stroke]:
    """Return the strokes without grid and section lines.

    These are single lines that cross a double-line wall, or long ones that cross several other single lines.
    """
    segments = stroke_segments(strokes + built)
    long = segments[lengths(segments) > LONG]
    alone = _ends_alone(long, segments)
    singles, piers = long[alone], segments[(lengths(segments) > WIDEST_WALL) & (lengths(segments) <= LONG)]
    faces = shapely.STRtree(shapely.linestrings(_shortened(np.concatenate([long[~alone], piers]), 0.02)))
    middles = shapely.linestrings(_shortened(singles, _OVERSHOOT))
    walls, others = (
        np.bincount(tree.query(middles, "crosses")[0], minlength=len(singles))
        for tree in (faces, shapely.STRtree(middles))
    )
    return without_segments(strokes, singles[(walls >= 2) | ((others >= 3) & (lengths(singles) > 10))])


def without_zones(strokes: list[Stroke], walls: list[Stroke]) -> list[Stroke]:
    """Return the strokes without the outlines of rooms that have named walls. Those would close the doorways."""
    if not walls:
        return strokes
    loops = [each for each in strokes if len(each.points) > 3 and np.hypot(*(each.points[0] - each.points[-1])) < 0.1]
    loops = [loop for loop in loops if loop.length > 3.2 and not shapely.Polygon(loop.points).buffer(-0.4).is_empty]
    samples = shapely.line_interpolate_point(lines_of(loops)[:, None], np.linspace(0.02, 0.98, 24), normalized=True)
    near = np.zeros(samples.size)
    near[shapely.STRtree(lines_of(walls)).query(samples.ravel(), "dwithin", 0.25)[0]] = 1
    zones = {loop for loop, share in zip(loops, near.reshape(-1, 24).mean(axis=1), strict=True) if share > 0.5}
    return [stroke for stroke in strokes if stroke not in zones]


def without_dimensions(strokes: list[Stroke], labels: list[Label]) -> list[Stroke]:
    """Return the strokes without dimension lines, which are known by the length written beside them."""
    numbers = [label for label in labels if re.fullmatch(r"\d+([.,]\d+)?", label.text)]
    segments = stroke_segments(stroke for stroke in strokes if len(stroke.points) == 2)
    segments = segments[lengths(segments) > 0.4]
    if not numbers or not len(segments):
        return strokes
    places = shapely.points([label.place for label in numbers])
    (label, line), apart = shapely.STRtree(shapely.linestrings(segments)).query_nearest(
        places, return_distance=True, all_matches=False
    )
    near = apart < 1.6 * np.array([each.height for each in numbers])[label]
    values = np.array([float(each.text.replace(",", ".")) for each in numbers])[label]
    written = np.bincount(line[near], values[near], minlength=len(segments))[:, None] * [1, 0.01, 0.001]
    # A dimension line runs past its ticks, or stops short for its arrowheads.
    fits = (written > 0.4) & (np.abs(lengths(segments)[:, None] - written) < np.minimum(0.7, 0.25 * written))
    return without_segments(strokes, segments[fits.any(axis=1)])


def partitions_at_doors(strokes: list[Stroke], walls: list[Stroke], swings: list[Swing]) -> list[Stroke]:
    """Return the segments of these strokes that continue in line from a door's post: mostly glass partitions."""
    segments = stroke_segments(stroke for stroke in strokes if not stroke.dashed)
    segments = segments[lengths(segments) > 0.3]
    tree, found = shapely.STRtree(shapely.linestrings(segments)), set()
    posts = shapely.STRtree(lines_of(walls))
    for swing in swings:
        for tip, has_leaf in zip(swing.arc[[0, -1]], swing.leaf_at, strict=True):
            is_hung = all(len(posts.query(Point(end), "dwithin", 0.2)) for end in (swing.hinge, tip))
            if is_hung or (has_leaf and not all(swing.leaf_at)):
                continue
            along = (tip - swing.hinge) / swing.radius
            for index in tree.query(shapely.LineString([swing.hinge, tip]), "dwithin", 0.2).tolist():
                ends = segments[index] - swing.hinge
                if np.abs(ends @ [-along[1], along[0]]).max() < 0.15 and np.ptp(ends @ along) > 0.3:
                    found.add(index)
    return [Stroke(segments[index], "0") for index in sorted(found)]


def _ends_alone(long: Points, segments: Points) -> NDArray[np.bool_]:
    """Return for each long line whether its last metre, at either end, has no parallel line beside it."""
    segments = segments[lengths(segments) > 0.25]
    along = (long[:, 1] - long[:, 0]) / lengths(long)[:, None]
    across = along[:, ::-1] * [-1, 1]
    spots = np.stack([long[:, end] + way * step * along for end, way in ((0, 1), (1, -1)) for step in (0.3, 0.9)], 1)
    reach = WIDEST_WALL * across[:, None]
    probes = shapely.linestrings(np.stack([spots - reach, spots + reach], axis=2).reshape(-1, 2, 2))
    probe, other = shapely.STRtree(shapely.linestrings(segments)).query(probes, "intersects")
    offsets = ((segments[other] - long[probe // 4, :1]) * across[probe // 4, None]).sum(axis=2)
    is_parallel = np.abs(offsets[:, 1] - offsets[:, 0]) < 0.1 * lengths(segments[other])
    paired = np.zeros(len(probes), bool)
    paired[probe[is_parallel & (np.abs(offsets.mean(axis=1)) > 0.015)]] = True
    return np.asarray(np.any(np.all(~paired.reshape(-1, 2, 2), axis=2), axis=1))


def _shortened(segments: Points, distance: float) -> Points:
    step = (segments[:, 1] - segments[:, 0]) * (distance / lengths(segments))[:, None]
    return segments + np.stack([step, -step], axis=1)
