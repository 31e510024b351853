"""Finding doorways where door symbols meet the walls, measured from post to post. Lengths are in metres."""

from dataclasses import dataclass, replace
from enum import Enum

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely import Geometry, LineString, Point, Polygon

from exeunt.floorplan.drawing import Points, ReadingNotes, Stroke
from exeunt.floorplan.floor_edge import segments_of
from exeunt.floorplan.recognition.doors.swings import Swing
from exeunt.floorplan.shapes import axes_of, extended, lines_of, merged, polygons

NARROWEST_DOOR = 0.5
"""A narrower opening, in metres, is not a doorway."""
POST_SEARCH = 0.45
"""How far beyond a symbol's ends its posts may stand, in metres."""
DEEPEST_CUT = 0.9
"""The thickest wall, in metres, that is cut open where it was drawn through a door."""
THRESHOLD_SEARCH = 0.56
"""How far from a door's line a thin line still counts as its threshold, in metres."""
DEEPEST_PANEL = 0.65
"""The greatest depth of a door symbol without a swing, in metres."""
APPROACH = 0.7
"""The clear depth that a door needs on either side of its line, in metres."""


class DoorEvidence(Enum):
    """What shows that there is a doorway."""

    SWING = "a door swing"
    DOUBLE_SWING = "a pair of door swings"
    PANEL = "a door symbol without a swing"
    SLIDING = "sliding leaves"
    MARK = "a mark on an exit layer"
    REVOLVING = "a revolving door, taken to be as wide as one wing"
    LEAF = "an open leaf without a swing"
    CASEMENT = "a swing over glazing"
    JAMBS = "a pair of jambs"
    GAP = "a plain gap in the wall"
    SLIT = "a gap too narrow to pass"
    WIDE_GAP = "a wide gap in the wall"


@dataclass(frozen=True, eq=False)
class Doorway:
    """An opening found in a wall, before it is classed as a door, an exit or shut."""

    line: LineString
    evidence: DoorEvidence
    cut: Polygon | None = None
    """What must be taken out of a wall that was drawn straight through the door."""
    certain: bool = False
    """For a mark or a panel: whether the user gave its layer's role, or names set the panel apart from windows."""
    depth: float = 0.0
    """For a mark, how far it reaches through the opening, in metres."""
    hidden_by: str | None = None
    """The layer that keeps CAD from showing its symbol."""

    @property
    def is_drawn(self) -> bool:
        """Whether the drawing shows a door here, and not something that may be a window."""
        return (
            self.evidence
            in (
                DoorEvidence.SWING,
                DoorEvidence.DOUBLE_SWING,
                DoorEvidence.LEAF,
                DoorEvidence.SLIDING,
                DoorEvidence.REVOLVING,
                DoorEvidence.MARK,
            )
            or self.certain
        )

    @property
    def has_swing(self) -> bool:
        """Whether it is a single or double door with its swing."""
        return self.evidence in (DoorEvidence.SWING, DoorEvidence.DOUBLE_SWING)

    @property
    def is_gap(self) -> bool:
        """Whether there is only a gap in the wall, of any width."""
        return self.evidence in (DoorEvidence.GAP, DoorEvidence.WIDE_GAP, DoorEvidence.SLIT)

    @property
    def shut_leaf(self) -> Geometry:
        """A thin strip that seals the doorway, overlapping both posts."""
        return extended(self.line, 0.02).buffer(0.0005, cap_style="flat")


def swing_doorways(swings: list[Swing], walls: Geometry, notes: ReadingNotes) -> list[Doorway]:
    """Return a doorway for each single or double swing that hangs in a wall. Warn of named swings that do not."""
    doorways = []
    paired: set[Swing] = set()
    for first, second in _double_doors(swings):
        if not {first, second} & paired and (
            doorway := fit_doorway(first.hinge, second.hinge, walls, DoorEvidence.DOUBLE_SWING)
        ):
            doorways.append(_or_casement(replace(doorway, hidden_by=first.hidden_by or second.hidden_by), first))
            paired |= {first, second}
    loose = []
    for swing in (swing for swing in swings if swing not in paired):
        options = []
        for tip, has_leaf in zip(swing.arc[[0, -1]], swing.leaf_at, strict=True):
            doorway = fit_doorway(swing.hinge, tip, walls, DoorEvidence.SWING)
            # A leaf that stands open along a wall also fits, but only by cutting that wall.
            if doorway and not (doorway.cut and has_leaf and not all(swing.leaf_at)):
                misfit = abs(doorway.line.length - np.hypot(*(tip - swing.hinge))) + walls.distance(Point(tip))
                options.append((0.3 * (doorway.cut is not None) + 0.2 * has_leaf + misfit, doorway))
        if options:
            best = min(options, key=lambda option: option[0])[1]
            doorways.append(_or_casement(replace(best, hidden_by=swing.hidden_by), swing))
        elif swing.named:
            loose.append(Point(swing.hinge))
    if loose:
        notes.warn(
            "loose-doors",
            f"{len(loose)} door swings hang in no wall, so walls may be missing. Check the layers' roles.",
            loose[0],
        )
    return doorways


def _or_casement(doorway: Doorway, swing: Swing) -> Doorway:
    """Return the doorway, reclassed as a casement window if its swing is named as a window and lines cross it."""
    return replace(doorway, evidence=DoorEvidence.CASEMENT) if swing.glazed and doorway.cut else doorway


def symbol_doorways(
    strokes: list[Stroke], walls: Geometry, evidence: DoorEvidence, *, certain: bool
) -> list[Doorway | Polygon]:
    """Return a doorway for each door-sized group of strokes, or the group's outline if it meets no posts."""
    found: list[Doorway | Polygon] = []
    for group in polygons(merged(list(shapely.buffer(lines_of(strokes), 0.03, quad_segs=2)))):
        outline = group.convex_hull.buffer(-0.029, join_style="mitre")
        long, short = axes_of(group if outline.is_empty else outline)
        length, depth = LineString(long).length, LineString(short).length
        if length < NARROWEST_DOOR or (evidence is DoorEvidence.PANEL and (length > 3.2 or depth > DEEPEST_PANEL)):
            continue
        fits = [
            fit_doorway(ends[0], ends[1], walls, evidence, certain)
            for ends in (long, short)[: 2 if evidence is DoorEvidence.MARK else 1]
        ]
        best = sorted((each for each in fits if each), key=lambda each: each.cut is not None)
        found.append(replace(best[0], depth=length * depth / best[0].line.length) if best else group)
    return found


def fit_doorway(
    start: Points, end: Points, walls: Geometry, evidence: DoorEvidence, certain: bool = False
) -> Doorway | None:
    """Return the narrowest doorway through the wall near the line from `start` to `end`, or None without posts."""
    span = float(np.hypot(*(end - start)))
    if span < NARROWEST_DOOR:
        return None
    along = (end - start) / span
    frame, middle = np.array([along, [-along[1], along[0]]]), (start + end) / 2
    # In the doorway's own frame, x runs along the wall and y through it.
    reach = span / 2 + POST_SEARCH
    nearby = shapely.clip_by_rect(walls, *(middle - reach - 1.5), *(middle + reach + 1.5))
    edges = (segments_of(shapely.get_rings(np.array(polygons(nearby), dtype=object))) - middle) @ frame.T
    cut, (through,) = None, _crossings(edges[..., ::-1], np.zeros(1), 1.5)
    # A threshold may be drawn on the far face of a thick wall.
    if barriers := [(a, b) for a, b in through if max(a, -b) < (THRESHOLD_SEARCH if b - a < 0.06 else 0.2)]:
        low, high = min(ends[0] for ends in barriers), max(ends[1] for ends in barriers)
        if high - low > DEEPEST_CUT:
            return None
        cut = shapely.box(-span / 2, low - 0.03, span / 2, high + 0.03)
    openings, offsets = [], np.arange(-0.3, 0.301, 0.02)
    for y, posts in zip(offsets.tolist(), _crossings(edges, offsets, reach), strict=True):
        is_cut = cut is not None and low - 0.03 <= y <= high + 0.03
        left = [min(end, -span / 2) if is_cut else end for start, end in posts if start < (-span / 2 if is_cut else 0)]
        right = [max(start, span / 2) if is_cut else start for start, end in posts if end > (span / 2 if is_cut else 0)]
        if left and right and max(left) < 0 < min(right):
            openings.append((max(left), min(right), y))
    openings = [each for each in openings if each[1] - each[0] >= max(NARROWEST_DOOR, 0.6 * span)]
    if not openings:
        return None
    narrowest = min(high - low for low, high, _ in openings)
    tightest = [each for each in openings if each[1] - each[0] < narrowest + 0.003]
    low, high, y = tightest[len(tightest) // 2]
    line, cut = shapely.transform([LineString([(low, y), (high, y)]), cut], lambda points: points @ frame + middle)
    return Doorway(line, evidence, cut, certain)


def is_approachable(doorway: Doorway, walls: Geometry) -> bool:
    """Return whether there is room to stand on both sides of the doorway once it is open."""
    approach = extended(doorway.line, -0.4 * doorway.line.length).buffer(APPROACH, cap_style="flat")
    return not walls.intersects(approach.difference(doorway.cut) if doorway.cut else approach)


def open_leaves(swings: list[Swing]) -> list[LineString]:
    """Return the leaves of the swings that have one, each from its hinge to its tip."""
    return [
        LineString([each.hinge, each.arc[[0, -1]][each.leaf_at.index(True)]])
        for each in swings
        if sum(each.leaf_at) == 1
    ]


def is_open_leaf(panel: Doorway, leaves: list[LineString]) -> bool:
    """Return whether a panel is really a leaf standing open along a wall, which looks like a sliding door."""
    return panel.cut is not None and bool((shapely.hausdorff_distance(leaves, panel.line) < POST_SEARCH).any())


def distinct_doorways(doorways: list[Doorway]) -> list[Doorway]:
    """Return only the first doorway listed at each opening: a door may swing both ways, or also be marked."""
    lines = np.array([doorway.line for doorway in doorways], dtype=object)
    dropped: set[int] = set()
    for first, second in sorted(zip(*shapely.STRtree(lines).query(lines, "dwithin", 0.35), strict=True)):
        overlap = min(lines[first].distance(lines[second].centroid), lines[second].distance(lines[first].centroid))
        if first < second and first not in dropped and overlap < 0.3:
            dropped.add(second)
    return [doorway for index, doorway in enumerate(doorways) if index not in dropped]


def _crossings(edges: Points, offsets: Points, reach: float) -> list[list[tuple[float, float]]]:
    """Return, for each y in `offsets`, the intervals of x within `reach` of 0 that the edges enclose."""
    (x0, y0), (x1, y1) = edges.transpose(1, 2, 0)
    level, edge = np.nonzero((y0 <= offsets[:, None]) != (y1 <= offsets[:, None]))
    x = x0[edge] + (offsets[level] - y0[edge]) * (x1 - x0)[edge] / (y1 - y0)[edge]
    order = np.lexsort((x, level))
    found: list[list[tuple[float, float]]] = [[] for _ in offsets]
    for number, (start, end) in zip(level[order][::2].tolist(), x[order].reshape(-1, 2).tolist(), strict=True):
        if start < min(end, reach) and end > -reach:
            found[number].append((max(start, -reach), min(end, reach)))
    return found


def _double_doors(swings: list[Swing]) -> list[tuple[Swing, Swing]]:
    """Return the pairs of swings whose tips meet on the line between their hinges."""
    pairs = []
    near = KDTree(np.reshape([swing.hinge for swing in swings], (-1, 2))).query_pairs(3.2)
    for first, second in ((swings[one], swings[other]) for one, other in sorted(near)):
        tips_apart = np.linalg.norm(first.arc[[0, -1], None] - second.arc[[0, -1]], axis=2)
        ends = np.unravel_index(tips_apart.argmin(), (2, 2))
        leaves = (swing.arc[[0, -1]][end] - swing.hinge for swing, end in zip((first, second), ends, strict=True))
        in_line = abs(np.hypot(*(first.hinge - second.hinge)) - sum(np.hypot(*leaf) for leaf in leaves)) < 0.12
        # Open leaves of two doors that face each other across a corridor can meet too.
        stand_open = all(
            swing.leaf_at[end] and not swing.leaf_at[1 - end] for swing, end in zip((first, second), ends, strict=True)
        )
        if tips_apart.min() < 0.12 and in_line and not stand_open:
            pairs.append((first, second))
    return pairs
