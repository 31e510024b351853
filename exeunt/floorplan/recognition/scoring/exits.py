"""Whether each exit leads into the open air, and whether any other opening might."""

import numpy as np
import shapely
from shapely import Geometry, LineString, Polygon

from exeunt.floorplan.building import Door
from exeunt.floorplan.floor_edge import normal_of, segments_of
from exeunt.floorplan.recognition.doors.doorways import DoorEvidence
from exeunt.floorplan.recognition.doors.entrance_marks import IN_FRONT
from exeunt.floorplan.recognition.doors.sliding import WIDEST_WINDOW
from exeunt.floorplan.recognition.layers.roles import UNNAMED
from exeunt.floorplan.recognition.reading import StoreyReading
from exeunt.floorplan.recognition.rooms.voids import crossed_boxes
from exeunt.floorplan.recognition.scoring.score import Score
from exeunt.floorplan.recognition.walls.envelope import enclosed_share
from exeunt.floorplan.recognition.walls.exits import FEW, NARROWEST_EXIT
from exeunt.floorplan.recognition.walls.openings import of_doors_alone
from exeunt.floorplan.shapes import lines_of, merged, polygons

WALLED_IN = 0.93
"""A place beyond an exit is no open air if walls stand in this share of directions."""
BALCONY_REACH = 7.0
"""Lines within this many metres all round a place beyond an exit may be a balcony's railing."""
WALL_PER_RARE_GAP = 60.0
"""Blank gaps with so many metres of outer wall for each are too rare to be the windows."""
_SWINGS = (DoorEvidence.SWING, DoorEvidence.DOUBLE_SWING)
_WEAK = {
    DoorEvidence.GAP: "a plain gap, which may be a window",
    DoorEvidence.WIDE_GAP: "a wide gap, which may be a window or a missing wall",
    DoorEvidence.PANEL: "a symbol without a swing, which may be a window",
    DoorEvidence.REVOLVING: "a revolving door, which codes count only in part",
    DoorEvidence.SLIDING: "a sliding symbol, which may be a window",
}


def check(reading: StoreyReading, score: Score) -> None:
    """Ask about each exit that may be none, and each shut opening or porch that may be one."""
    storey = reading.storey
    has_gap_doors = 3 * sum(reading.doorway_of[door].is_gap for door in storey.doors) > 2 * len(storey.doors)
    open_air = np.array([*reading.inside.porches, *reading.inside.grounds], dtype=object)
    railed = {door for door in storey.exits if _may_be_balcony(reading, door, _beyond(door, storey.outline))}
    # A swing onto open ground shows that this is no upper storey.
    is_high = not any(reading.doorway_of[door].evidence in _SWINGS and door not in railed for door in storey.exits)
    gaps = [each for each in reading.enclosure.exits + reading.enclosure.shut if each.is_gap]
    are_gaps_doors = has_gap_doors or len(gaps) <= min(FEW, storey.outline.length / WALL_PER_RARE_GAP)
    for door in storey.exits:
        evidence = reading.doorway_of[door].evidence
        beyond = _beyond(door, storey.outline)
        is_known = evidence is DoorEvidence.MARK or shapely.dwithin(open_air, door.line.centroid, 0.5).any()
        if not is_known and enclosed_share(reading.walls, beyond)[0] >= WALLED_IN:
            score.charge("false-exit", 0.6 / (len(storey.exits) + 2))
            _ask(door, "It leads into a place with walls all round, which may be a room or a closed yard", 0.3, score)
        elif not is_known and is_high and door in railed:
            _ask(door, "The plan has stairs, and lines surround the place beyond it, as on a balcony", 0.25, score)
        elif (
            evidence in _WEAK
            and not reading.doorway_of[door].certain
            and (reading.doorway_of[door].line not in reading.enclosure.pointed or evidence is DoorEvidence.WIDE_GAP)
            and not (
                evidence is DoorEvidence.SLIDING
                and (door.width > WIDEST_WINDOW or reading.enclosure.has_plain_windows)
                and not is_high
            )
            and not (evidence is DoorEvidence.GAP and are_gaps_doors and not _may_be_upper(reading))
        ):
            score.charge("false-exit", 0.01)
            _ask(door, f"It is {_WEAK[evidence]}", 0.12, score)
    if reading.contents.is_upper and storey.stairwells:
        return
    shut = [(leak, "The outer wall has a hole here") for leak in reading.inside.leaks] + [
        (
            each.line,
            "The outer wall has a gap here" if each.is_gap else f"The outer wall has {each.evidence.value} here",
        )
        for each in reading.enclosure.shut
    ]
    shapely.prepare(storey.walkable)
    lifts = shapely.GeometryCollection(
        crossed_boxes(reading.plan.by_role[UNNAMED] + reading.plan.by_role["void"]) if shut else []
    ).difference(storey.outline)
    shut = [(line, why) for line, why in shut if not lifts.dwithin(line.centroid, 1.0)]
    shut = [
        (line, why) for line, why in shut if line.length > NARROWEST_EXIT and storey.walkable.dwithin(line.centroid, 1)
    ]
    score.charge(
        "shut-opening", 0.1 * len(shut) / (len(shut) + 5) + sum(line.length for line, _ in shut) / storey.outline.length
    )
    shut += _unexplained_signs(reading, [line for line, _ in shut])
    for line, why in shut:
        message = f"Is this a way out? {why}, but it was kept shut."
        score.ask("shut-opening", message, line, 0.1 + 0.01 * min(line.length, 4))
    for platform in reading.inside.balconies:
        has_exit = any(platform.dwithin(door.line, 0.5) for door in storey.exits)
        has_door = any(platform.dwithin(door.line.centroid, 0.4) for door in storey.doors)
        if has_door and not has_exit and (storey.exits or _is_an_entrance(reading, platform)):
            message = "Is this a porch or terrace on the ground? It was taken for a balcony, so its door is no exit."
            score.ask("porch", message, platform, 0.15)
    if edge := _single_line_edge(reading):
        message = "Is there a porch or steps here? The floor ends at a single line, where other walls have two."
        score.ask("shut-opening", message, edge, 0.12)
    for yard in _yards_at_the_edge(reading):
        score.ask("yard", "Can people leave from here? It is labelled as outdoors, but was read as closed.", yard, 0.15)


def check_upper(reading: StoreyReading, score: Score) -> None:
    """Ask about doors that lead from a corridor of an upper storey into the open air. Rooms may have balconies."""
    middles = shapely.STRtree([door.line.centroid for door in reading.storey.doors])
    for doorway in (each for each in reading.enclosure.shut if each.evidence in _SWINGS):
        rooms = reading.space_tree.query(doorway.line.centroid, "dwithin", 0.5)
        if any(middles.query(reading.spaces[room], "dwithin", 0.02).size > FEW for room in rooms):
            score.charge("outside", 0.02)
            message = "Is there a room beyond this door? It was read as leading into the open air, above the ground."
            score.ask("outside", message, shapely.Point(_beyond(Door("", doorway.line), reading.storey.outline)), 0.2)


def _unexplained_signs(reading: StoreyReading, asked: list[LineString]) -> list[tuple[LineString, str]]:
    """Return a line in the outer wall for each word for an exit, and each door's symbol, that has no exit near it."""
    storey = reading.storey
    outer = shapely.MultiLineString([part.exterior for part in storey.outline.geoms if part.area > 10])
    known = shapely.MultiLineString([*asked, *(door.line for door in storey.exits)])
    doorways = shapely.MultiLineString([each.line for each in reading.doorways if not each.is_gap] + list(known.geoms))
    words = [
        word for word in reading.contents.exit_words.geoms if outer.dwithin(word, 3.5) and not known.dwithin(word, 5)
    ]
    signs = [(word, "A label near the outer wall names an entrance or exit") for word in words]
    # Arrowheads mark sections too, so they count only where one points at an exit.
    arrows = [
        each for each in reading.contents.arrows.geoms if outer.dwithin(each, 3.5) and not storey.outline.contains(each)
    ]
    if any(reading.doorway_of[door].line in reading.enclosure.pointed for door in storey.exits):
        signs += [
            (each, "An arrow stands before the outer wall here") for each in arrows if not known.dwithin(each, IN_FRONT)
        ]
    strokes = reading.obstacles.door_strokes["door"]
    if strokes := of_doors_alone(strokes, reading.plan) if reading.plan.swings else strokes:
        lines = lines_of([each for each in strokes if each.length > 0.6 and not each.hidden_by])
        middles = shapely.centroid(lines)
        alone = middles[shapely.dwithin(outer, middles, 0.4) & ~shapely.dwithin(doorways, middles, 1.0)]
        symbols = polygons(merged(list(shapely.buffer(alone, 0.6, quad_segs=2))))
        signs += [
            (each.centroid, "The outer wall has lines on a layer for doors here")
            for each in symbols[: FEW * (len(symbols) <= FEW)]
        ]
    at = [outer.project(point) for point, _ in signs]
    return [
        (LineString([outer.interpolate(max(s - 0.45, 0)), outer.interpolate(s + 0.45)]), why)
        for s, (_, why) in zip(at, signs, strict=True)
    ]


def _beyond(door: Door, outline: Geometry) -> np.ndarray:
    """Return a place just outside an exit."""
    sides = door.line.centroid.coords[0] + np.outer([0.7, -0.7], normal_of(door.line))
    return np.asarray(sides[shapely.distance(outline, shapely.points(sides)).argmax()])


def _ask(door: Door, why: str, weight: float, score: Score) -> None:
    score.ask("doubtful-exit", f"{door.name} was taken for an exit. Is it one? {why}.", door.line, weight)


def _may_be_upper(reading: StoreyReading) -> bool:
    return bool(reading.storey.stairwells) and not reading.storey.is_ground


def _may_be_balcony(reading: StoreyReading, door: Door, beyond: np.ndarray) -> bool:
    """Return whether an exit may lead onto a balcony whose railing does not block."""
    if not _may_be_upper(reading) or reading.doorway_of[door].evidence is DoorEvidence.MARK:
        return False
    near = shapely.Point(beyond).buffer(BALCONY_REACH).bounds
    if any(
        flight.outline.dwithin(door.line, 4) and not reading.storey.outline.intersects(flight.outline)
        for flight in reading.obstacles.flights
    ):
        return False
    by_role = reading.plan.by_role
    strokes = [s for role in (UNNAMED, "wall", "furniture", "stairs", "ignore") for s in by_role[role]]
    lines = lines_of([stroke for stroke in strokes if not stroke.dashed and not stroke.hidden_by])
    lines = lines[shapely.STRtree(lines).query(shapely.box(*near))]
    around = shapely.multilinestrings([*lines[shapely.length(lines) > 0.7], door.line])
    return bool(enclosed_share(around, (beyond + door.line.centroid.coords[0]) / 2, BALCONY_REACH)[0] >= 0.99)


def _is_an_entrance(reading: StoreyReading, platform: Polygon) -> bool:
    """Return whether a platform opens off a corridor or a stair, as a porch does and a balcony seldom."""
    doors = [door.line for door in reading.storey.doors if platform.dwithin(door.line.centroid, 0.4)]
    stairs = shapely.GeometryCollection([well.footprint for well in reading.storey.stairwells])
    rooms = [reading.spaces[n] for n in reading.space_tree.query(np.array(doors, dtype=object), "dwithin", 0.02)[1]]
    middles = shapely.STRtree([door.line.centroid for door in reading.storey.doors])
    return any(room.dwithin(stairs, 0.1) or middles.query(room, "dwithin", 0.02).size > 3 for room in rooms)


def _single_line_edge(reading: StoreyReading) -> LineString | None:
    """Return the longest single line that parts a room from the open air, in a plan whose outer walls are thick."""
    storey, inside = reading.storey, reading.inside
    if not reading.contents.is_double_lined:
        return None
    sides = shapely.linestrings(segments_of(storey.outline.simplify(0.005).boundary))
    sides = sides[shapely.length(sides) > 0.9]
    middles = shapely.centroid(sides)
    explained = shapely.GeometryCollection(
        [*inside.balconies, *inside.porches, *inside.fronts, *inside.leaks, *(each.line for each in reading.doorways)]
    )
    thin = sides[shapely.dwithin(storey.walkable, middles, 0.07) & ~shapely.dwithin(explained, middles, 0.3)]
    single = [
        side for side in thin if reading.contents.infill.lines_along(side) == 1 and not _is_on_window(reading, side)
    ]
    is_rare = sum(side.length for side in single) < 0.25 * storey.outline.length
    return max(single, key=lambda side: side.length) if len(single) > 1 and is_rare else None


def _is_on_window(reading: StoreyReading, side: LineString) -> bool:
    named = reading.plan.by_role["window"] + reading.plan.by_role["wall"] + reading.plan.by_role["opening"]
    return bool(shapely.dwithin(lines_of(named), side.centroid, 0.05).any())


def _yards_at_the_edge(reading: StoreyReading) -> list[Geometry]:
    """Return the spaces that are labelled as outdoors and lie on the outer edge of a storey with exits."""
    storey = reading.storey
    outer = shapely.MultiLineString([LineString(part.exterior) for part in storey.outline.geoms])
    return [
        room.floor
        for room in storey.rooms
        if room.use == "outdoor"
        and storey.exits
        and outer.dwithin(room.floor, 0.5)
        and not any(room.floor.intersects(each.representative_point()) for each in reading.inside.balconies)
    ]
