"""Finding doorways that are plain gaps in a wall, with no door symbol. Lengths are in metres."""

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely import LineString, MultiPolygon, Point

from exeunt.floorplan.drawing import Points
from exeunt.floorplan.recognition.doors.doorways import NARROWEST_DOOR, DoorEvidence, Doorway, fit_doorway
from exeunt.floorplan.recognition.rooms.naming import spaces_between
from exeunt.floorplan.shapes import extended, groups_of, polygons

THICKEST_END = 0.9
"""The greatest thickness of a wall's end, in metres."""
WIDEST_BESIDE_A_WALL = 1.6
"""The widest gap between a wall's end and another wall's face, in metres."""
WIDEST_DOOR = 2.6
"""A wider gap, in metres, is a `WIDE_GAP`."""
WIDEST_GAP = 8.0
"""How far ahead of a wall's end to look for another wall, in metres."""
LONGEST_COLUMN_OUTLINE = 2.0
"""A solid with no longer a perimeter, in metres, is a column, and has no wall ends."""
WIDEST_BAY = 3.2
"""The greatest spacing of parallel gaps that form one aisle, in metres."""


def gap_doorways(walls: MultiPolygon) -> list[Doorway]:
    """Return a doorway for each gap straight ahead of a wall's end, narrowest first."""
    rings = [
        np.array(ring.coords)
        for part in polygons(shapely.orient_polygons(walls.simplify(0.012)))
        if part.exterior.length > LONGEST_COLUMN_OUTLINE
        for ring in (part.exterior, *part.interiors)
    ]
    if not rings:
        return []
    edges = np.concatenate([np.stack([ring[:-1], ring[1:]], axis=1) for ring in rings])
    is_end, depths = (np.concatenate(each) for each in zip(*map(_wall_ends, rings), strict=True))
    steps = edges[:, 1] - edges[:, 0]
    outwards = steps[:, ::-1] * [1, -1] / np.maximum(np.hypot(*steps.T), 1e-9)[:, None]
    tree = shapely.STRtree(shapely.linestrings(edges))
    gaps: list[Doorway] = []
    posts = MultiPolygon([part for part in polygons(walls) if part.exterior.length <= LONGEST_COLUMN_OUTLINE])
    shapely.prepare([walls, posts])
    for end in np.flatnonzero(is_end):
        start = edges[end].mean(axis=0)
        ray = LineString([start + 0.001 * outwards[end], start + WIDEST_GAP * outwards[end]])
        hits = tree.query(ray, predicate="intersects")
        if not len(hits):
            continue
        distances = shapely.distance(shapely.intersection(tree.geometries[hits], ray), Point(start))
        width, opposite = float(distances.min()), hits[distances.argmin()]
        faces_an_end = is_end[opposite] and outwards[end] @ outwards[opposite] < -0.95
        depth = max(depths[end], depths[opposite]) if faces_an_end else depths[end]
        is_pier = depth < max(0.2, 2 * np.hypot(*steps[end]))
        is_pier = is_pier and not (faces_an_end and _runs_on(walls, edges[end], -outwards[end]))
        if width > 0.01 and not is_pier and (faces_an_end or width <= WIDEST_BESIDE_A_WALL):
            line = LineString([start, start + width * outwards[end]])
            # A post may part two doors.
            is_parted = width < 2 * WIDEST_DOOR and posts.crosses(line)
            gaps += map(_gap, shapely.get_parts(line.difference(posts)) if is_parted else [line])
    return sorted(gaps, key=lambda gap: round(gap.line.length, 3))


def _gap(line: LineString) -> Doorway:
    if line.length < NARROWEST_DOOR:
        return Doorway(line, DoorEvidence.SLIT)
    return Doorway(line, DoorEvidence.GAP if line.length <= WIDEST_DOOR else DoorEvidence.WIDE_GAP)


def _runs_on(walls: MultiPolygon, end: Points, inwards: Points) -> bool:
    """Return whether a wall goes on at full thickness behind its end, though other lines meet both its faces."""
    corners = end + 0.1 * (end[::-1] - end)
    return bool(
        shapely.contains_xy(walls, np.concatenate([corners + step * inwards for step in (0.4, 0.8, 1.2)])).all()
    )


def holes_as_gaps(holes: list[LineString], walls: MultiPolygon) -> list[Doorway]:
    """Return a doorway for each hole in the outer wall that is as wide as a door, and has square posts."""
    gaps = []
    for hole in (hole for hole in holes if hole.length <= WIDEST_DOOR):
        start, end = np.array(hole.coords)
        fitted = fit_doorway(start, end, walls, DoorEvidence.GAP)
        posts = walls.intersection(extended(hole, 0.12).buffer(0.04, cap_style="flat"))
        is_in_line = walls.dwithin(extended(hole, 1.0).boundary, 0.1)
        if (
            fitted
            and not fitted.cut
            and abs(fitted.line.length - hole.length) < 0.12
            and posts.area > 0.005
            and is_in_line
        ):
            gaps.append(Doorway(hole, DoorEvidence.GAP))
    return gaps


def _wall_ends(ring: Points) -> tuple[Points, Points]:
    """Return for each edge whether it is a wall's end (short, between two outer corners), and that wall's length."""
    steps = np.diff(ring[:, 0] + 1j * ring[:, 1])
    lengths = np.abs(steps)
    turns = np.degrees(np.angle(steps * np.conj(np.roll(steps, 1))))
    corners = (turns > 55) & (turns < 125)
    is_end = corners & np.roll(corners, -1) & (lengths < THICKEST_END)
    return is_end, np.maximum(np.roll(lengths, 1), np.roll(lengths, -1))


def without_aisles(doorways: list[Doorway], floor: MultiPolygon) -> list[Doorway]:
    """Return the inner doorways without plain gaps that divide no rooms, as between stalls, beds or screens."""
    gaps = [doorway for doorway in doorways if doorway.evidence is DoorEvidence.GAP]
    ends = np.reshape([gap.line.coords for gap in gaps], (-1, 2, 2))
    middles, steps = ends.mean(axis=1), (ends[:, 1] - ends[:, 0]) @ [1, 1j]
    one, other = KDTree(middles).query_pairs(WIDEST_BAY, output_type="ndarray").T
    ahead = np.abs(((middles[other] - middles[one]) @ [1, 1j] / steps[one]).real) < 0.1
    in_row = ahead & (np.abs((steps[other] / steps[one]) ** 2 - 1) < 0.3)
    across_aisles = {gaps[n] for row in groups_of(len(gaps), one[in_row], other[in_row]) if len(row) > 2 for n in row}
    doorways = [doorway for doorway in doorways if doorway not in across_aisles]

    lines = np.array([doorway.line for doorway in doorways], dtype=object)
    spaces = np.array(spaces_between(floor, list(lines)), dtype=object)
    door, space = shapely.STRtree(spaces).query(shapely.centroid(lines), "dwithin", 0.005)
    divides_rooms = np.bincount(door, shapely.area(spaces)[space] > 1, len(lines)) > 1
    return [
        each
        for each, parts in zip(doorways, divides_rooms, strict=True)
        if parts or each.evidence is not DoorEvidence.GAP
    ]
