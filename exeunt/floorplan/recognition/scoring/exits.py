"""Whether each exit that was found is a way out. Lengths are in metres."""

import numpy as np
import shapely
from shapely import Geometry, LineString

from exeunt.floorplan.building import Door
from exeunt.floorplan.drawing import Points
from exeunt.floorplan.floor_edge import normal_of
from exeunt.floorplan.recognition.doors.doorways import DoorEvidence
from exeunt.floorplan.recognition.doors.sliding import WIDEST_WINDOW
from exeunt.floorplan.recognition.layers.roles import UNNAMED
from exeunt.floorplan.recognition.reading import StoreyReading
from exeunt.floorplan.recognition.scoring.score import Score
from exeunt.floorplan.recognition.walls.envelope import enclosed_share
from exeunt.floorplan.recognition.walls.exits import FEW
from exeunt.floorplan.shapes import lines_of

WALLED_IN = 0.93
"""A place beyond an exit is no open air if walls stand in this share of directions."""
BALCONY_REACH = 7.0
"""Lines within this many metres all round a place beyond an exit may be a balcony's railing."""
WALL_PER_RARE_GAP = 60.0
"""Blank gaps with so many metres of outer wall for each are too rare to be the windows."""
_WEAK = {
    DoorEvidence.GAP: "a plain gap, which may be a window",
    DoorEvidence.WIDE_GAP: "a wide gap, which may be a window or a missing wall",
    DoorEvidence.PANEL: "a symbol without a swing, which may be a window",
    DoorEvidence.REVOLVING: "a revolving door, which codes count only in part",
    DoorEvidence.SLIDING: "a sliding symbol, which may be a window",
}


def check(reading: StoreyReading, score: Score) -> None:
    """Ask about each exit that may lead into a closed place or onto a balcony, or may be a window."""
    storey = reading.storey
    open_air = np.array([*reading.inside.porches, *reading.inside.grounds], dtype=object)
    railed = {door for door in storey.exits if _may_be_balcony(reading, door)}
    # A swing onto open ground shows that this is no upper storey.
    is_at_ground = any(reading.doorway_of[door].has_swing and door not in railed for door in storey.exits)
    for door in storey.exits:
        evidence = reading.doorway_of[door].evidence
        is_known = evidence is DoorEvidence.MARK or shapely.dwithin(open_air, door.line.centroid, 0.5).any()
        if not is_known and enclosed_share(reading.walls, beyond(door.line, storey.outline))[0] >= WALLED_IN:
            score.charge("false-exit", 0.6 / (len(storey.exits) + 2))
            _ask(door, "It leads into a place with walls all round, which may be a room or a closed yard", 0.3, score)
        elif not is_known and not is_at_ground and door in railed:
            _ask(door, "The plan has stairs, and lines surround the place beyond it, as on a balcony", 0.25, score)
        elif evidence in _WEAK and not _is_borne_out(reading, door, is_at_ground=is_at_ground):
            score.charge("false-exit", 0.01)
            _ask(door, f"It is {_WEAK[evidence]}", 0.12, score)


def beyond(line: LineString, outline: Geometry) -> Points:
    """Return a place just outside an opening in the outer wall."""
    sides = line.centroid.coords[0] + np.outer([0.7, -0.7], normal_of(line))
    return np.asarray(sides[shapely.distance(outline, shapely.points(sides)).argmax()])


def _ask(door: Door, why: str, weight: float, score: Score) -> None:
    score.ask("doubtful-exit", f"{door.name} was taken for an exit. Is it one? {why}.", door.line, weight)


def _is_borne_out(reading: StoreyReading, door: Door, *, is_at_ground: bool) -> bool:
    """Return whether the rest of the plan shows an opening without a swing to be a door."""
    storey, enclosure, doorway = reading.storey, reading.enclosure, reading.doorway_of[door]
    if doorway.certain or (doorway.line in enclosure.pointed and doorway.evidence is not DoorEvidence.WIDE_GAP):
        return True
    if doorway.evidence is DoorEvidence.SLIDING:
        return is_at_ground and (door.width > WIDEST_WINDOW or enclosure.has_plain_windows)
    are_doors_gaps = 3 * sum(reading.doorway_of[each].is_gap for each in storey.doors) > 2 * len(storey.doors)
    gaps = sum(each.is_gap for each in enclosure.exits + enclosure.shut)
    are_rare = gaps <= min(FEW, storey.outline.length / WALL_PER_RARE_GAP)
    return doorway.evidence is DoorEvidence.GAP and (are_doors_gaps or are_rare) and not _may_be_upper(reading)


def _may_be_upper(reading: StoreyReading) -> bool:
    return bool(reading.storey.stairwells) and not reading.storey.is_ground


def _may_be_balcony(reading: StoreyReading, door: Door) -> bool:
    """Return whether an exit may lead onto a balcony whose railing does not block."""
    outline, by_role = reading.storey.outline, reading.plan.by_role
    steps = [flight.outline for flight in reading.obstacles.flights if not outline.intersects(flight.outline)]
    if not _may_be_upper(reading) or shapely.dwithin(door.line, steps, 4).any():
        return False
    place = shapely.Point((beyond(door.line, outline) + door.line.centroid.coords[0]) / 2)
    strokes = [s for role in (UNNAMED, "wall", "furniture", "stairs", "ignore") for s in by_role[role]]
    lines = lines_of([stroke for stroke in strokes if not stroke.dashed and not stroke.hidden_by])
    lines = lines[shapely.STRtree(lines).query(place.buffer(BALCONY_REACH))]
    around = shapely.multilinestrings([*lines[shapely.length(lines) > 0.7], door.line])
    return bool(enclosed_share(around, shapely.get_coordinates(place), BALCONY_REACH)[0] >= 0.99)
