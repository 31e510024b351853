"""Doors that are drawn as an open leaf alone, with no swing."""

from dataclasses import replace

import numpy as np
import shapely
from shapely import LineString, Point

from exeunt.floorplan.drawing import Stroke
from exeunt.floorplan.recognition.doors.doorways import DoorEvidence, Doorway
from exeunt.floorplan.shapes import axes_of, groups_of, lines_of

LENGTHS = (0.55, 1.3)
"""The least and greatest length of a leaf, in metres."""
THICKEST = 0.08
"""The greatest thickness of a leaf, in metres."""
HINGED, FREE = 0.2, 0.3
"""A leaf's hinge is within `HINGED` metres of a wall, and its tip at least `FREE` metres from any."""


def split_leaves(strokes: list[Stroke], walls: list[Stroke]) -> tuple[list[Stroke], list[Stroke]]:
    """Split the strokes of door layers into (other strokes, lone leaves). Each leaf runs from hinge to tip."""
    lines = lines_of(strokes)
    own, built = shapely.STRtree(lines), shapely.STRtree(lines_of(walls))
    leaves, used = [], set()
    for group in groups_of(len(strokes), *own.query(lines, "dwithin", 0.005)):
        linework = shapely.multilinestrings(lines[group])
        if not LENGTHS[0] < 2 * shapely.minimum_bounding_radius(linework) < LENGTHS[1]:
            continue
        long, short = axes_of(linework.convex_hull)
        for hinge, tip in (long, long[::-1]) if LineString(short).length < THICKEST else ():
            is_free = set(own.query(Point(tip), "dwithin", 0.1)) <= set(group)
            is_free &= not len(built.query(Point(tip), "dwithin", FREE))
            if is_free and len(built.query(Point(hinge), "dwithin", HINGED)):
                leaves.append(replace(strokes[group[0]], points=np.array([hinge, tip])))
                used.update(group.tolist())
    return [stroke for index, stroke in enumerate(strokes) if index not in used], leaves


def with_leaves(gaps: list[Doorway], leaves: list[Stroke]) -> list[Doorway]:
    """Return the gaps, marking as `LEAF` each one that the open leaves hung on its posts would close."""
    hinges = shapely.STRtree([Point(leaf.points[0]) for leaf in leaves])

    def with_leaf(gap: Doorway) -> Doorway:
        hung = [leaves[n] for n in hinges.query(gap.line.boundary, "dwithin", HINGED + 0.1)]
        hung = [leaf for leaf in hung if not gap.line.dwithin(Point(leaf.points[1]), FREE)]
        lengths = [leaf.length for leaf in hung]
        if not hung or np.abs(np.array([*lengths, sum(lengths)]) - gap.line.length).min() >= 0.2:
            return gap
        return replace(
            gap, evidence=DoorEvidence.LEAF, hidden_by=hung[0].hidden_by if all(s.hidden_by for s in hung) else None
        )

    return [with_leaf(gap) if gap.evidence is DoorEvidence.GAP else gap for gap in gaps]
