"""Whether door swings hang in walls and join two spaces, and rooms have doors."""

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import LineString, Point

from exeunt.floorplan.recognition.doors.swings import Swing
from exeunt.floorplan.recognition.reading import Reading, StoreyReading
from exeunt.floorplan.recognition.scoring.score import Score

SHORTEST_LEAF = 0.65
"""A shorter leaf, in metres, may be a cupboard's."""
AT_DOOR = 0.45
"""A swing belongs to a doorway within this distance, in metres."""
AT_OUTER_WALL = 0.9
"""A swing within this distance of the outside, in metres, may be an exit."""
MOST_LOOSE, MOST_OUTSIDE = 0.35, 0.06
"""A greater share of swings that are no doors, or that stand in the open air, raises a question."""


def check_sheet(reading: Reading, score: Score) -> None:
    """Charge for the swings that are in no storey, so that no proposal gains by losing a plan."""
    swings, used = _door_swings(reading.sheet.swings), sum(len(_door_swings(e.plan.swings)) for e in reading.storeys)
    score.charge("loose-doors", 0.5 * max(len(swings) - used, 0) / (len(swings) + 3))


def check(reading: StoreyReading, score: Score) -> None:
    """Charge for swings that are no doors, and ask about those at the outer wall and about a great many."""
    swings, storey = _door_swings(reading.plan.swings), reading.storey
    swings = [
        swing for swing in swings if not any(drum.contains(Point(swing.hinge)) for drum in reading.obstacles.drums)
    ]
    if not swings:
        return
    is_door = _closes(swings, [door.line for door in storey.doors + storey.exits] + list(storey.shut_gaps))
    middles = shapely.centroid(np.array([door.line for door in storey.doors], dtype=object))
    sides = np.bincount(reading.space_tree.query(middles, "dwithin", 0.02)[0], minlength=len(middles))
    is_idle = _closes(swings, [door.line for door, count in zip(storey.doors, sides, strict=True) if count < 2])
    # Where the doors have layers of their own, other swings are mostly those of cupboards.
    is_named = np.array([swing.named for swing in swings])
    weights = np.where(is_named | (2 * (is_named & is_door).sum() <= is_door.sum()), 1.0, 0.2)
    score.charge("loose-doors", (weights[~is_door].sum() + 0.5 * is_idle.sum()) / (len(swings) + 3))
    loose = [swing for swing, closes in zip(swings, is_door, strict=True) if not closes]
    # A few in a room are the doors of cupboards and cubicles.
    outside = [swing for swing in loose if not storey.outline.dwithin(Point(swing.hinge), 0.3)]
    if len(loose) > max(3, MOST_LOOSE * len(swings)) or len(outside) > max(2, MOST_OUTSIDE * len(swings)):
        message = (
            f"Are these doors? {len(loose)} of {len(swings)} swings are no doors of the reading. Walls may be missing."
        )
        mark = shapely.MultiLineString([swing.arc for swing in loose])
        score.ask("loose-doors", message, mark, 0.6 * len(loose) / len(swings))
    if reading.contents.is_upper:
        return
    outer = shapely.MultiLineString([part.exterior for part in storey.outline.geoms if part.area > 10])
    for swing in loose:
        chords = [LineString([swing.hinge, tip]) for tip in swing.arc[[0, -1]]]
        shut = [chord for chord, has_leaf in zip(chords, swing.leaf_at, strict=True) if not has_leaf] or chords
        for chord in shut:
            if (
                all(outer.dwithin(end, AT_OUTER_WALL) for end in chord.boundary.geoms)
                and reading.space_tree.query(chord.centroid, "dwithin", AT_OUTER_WALL).size
            ):
                score.ask("shut-opening", "Is this a way out? A swing is drawn, but fits no opening.", chord, 0.15)
                break


def _door_swings(swings: list[Swing]) -> list[Swing]:
    return [swing for swing in swings if swing.radius > SHORTEST_LEAF and not swing.glazed and not swing.hidden_by]


def _closes(swings: list[Swing], lines: list[LineString]) -> NDArray[np.bool_]:
    """Return for each swing whether its leaf, at either end of its arc, lies along one of these lines."""
    middles = shapely.points([(swing.hinge + tip) / 2 for swing in swings for tip in swing.arc[[0, -1]]])
    closes = np.zeros(len(swings), bool)
    closes[shapely.STRtree(lines).query(middles, "dwithin", AT_DOOR)[0] // 2] = True
    return closes
