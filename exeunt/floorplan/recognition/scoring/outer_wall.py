"""Whether anything in the outer wall could be a way out that was kept shut. Lengths are in metres."""

import shapely
from shapely import LineString, MultiLineString, Point

from exeunt.floorplan.floor_edge import segments_of
from exeunt.floorplan.recognition.doors.entrance_marks import IN_FRONT
from exeunt.floorplan.recognition.layers.roles import UNNAMED
from exeunt.floorplan.recognition.reading import StoreyReading
from exeunt.floorplan.recognition.rooms.voids import crossed_boxes
from exeunt.floorplan.recognition.scoring.exits import beyond
from exeunt.floorplan.recognition.scoring.score import Score
from exeunt.floorplan.recognition.walls.exits import FEW, NARROWEST_EXIT
from exeunt.floorplan.recognition.walls.openings import of_doors_alone
from exeunt.floorplan.shapes import lines_of, merged, polygons

THIN = 0.07
"""Floor this close to the open air, in metres, has only a line for a wall."""
Opening = tuple[LineString, str]
"""A line in the outer wall, and why it may be a way out."""


def check(reading: StoreyReading, score: Score) -> None:
    """Ask about each shut opening, each sign of an exit that has none, and a single line in a thick wall."""
    shut = _shut_openings(reading)
    length = sum(line.length for line, _ in shut)
    score.charge("shut-opening", 0.1 * len(shut) / (len(shut) + 5) + length / reading.storey.outline.length)
    for line, why in shut + _unexplained_signs(reading, [line for line, _ in shut]):
        message = f"Is this a way out? {why}, but it was kept shut."
        score.ask("shut-opening", message, line, 0.1 + 0.01 * min(line.length, 4))
    if edge := _single_line_edge(reading):
        message = "Is there a way out or a porch here? The floor ends at a single line, where other walls have two."
        score.ask("shut-opening", message, edge, 0.12)


def check_upper(reading: StoreyReading, score: Score) -> None:
    """Ask about doors that lead from a corridor of an upper storey into the open air. Rooms may have balconies."""
    for doorway in (each for each in reading.enclosure.shut if each.has_swing):
        rooms = reading.space_tree.query(doorway.line.centroid, "dwithin", 0.5)
        if any(len(reading.doors_of(reading.spaces[room])) > FEW for room in rooms):
            score.charge("outside", 0.02)
            message = "Is there a room beyond this door? It was read as leading into the open air, above the ground."
            score.ask("outside", message, Point(beyond(doorway.line, reading.storey.outline)), 0.2)


def _shut_openings(reading: StoreyReading) -> list[Opening]:
    storey, by_role = reading.storey, reading.plan.by_role
    shut = [(leak, "a hole") for leak in reading.inside.leaks]
    shut += [(each.line, each.evidence.value) for each in reading.enclosure.shut if not each.is_gap]
    gaps = [each.line for each in reading.enclosure.shut if each.is_gap]
    shut += [(gap, "a gap") for gap in gaps if storey.walkable.dwithin(gap.centroid, 0.4)]
    boxes = crossed_boxes(by_role[UNNAMED] + by_role["void"]) if shut else []
    lifts = shapely.GeometryCollection(boxes).difference(storey.outline)
    shapely.prepare(storey.walkable)
    return [
        (line, f"The outer wall has {what} here")
        for line, what in shut
        if line.length > NARROWEST_EXIT
        and storey.walkable.dwithin(line.centroid, 1)
        and not lifts.dwithin(line.centroid, 1)
    ]


def _unexplained_signs(reading: StoreyReading, asked: list[LineString]) -> list[Opening]:
    """Return a line in the outer wall for each word, arrow and door's symbol that has no exit near it."""
    storey, contents = reading.storey, reading.contents
    outer = MultiLineString([part.exterior for part in storey.outline.geoms if part.area > 10])
    known = MultiLineString([*asked, *(door.line for door in storey.exits)])
    marks = [(word, "A label near the outer wall names an entrance or exit") for word in contents.exit_words.geoms]
    # Arrowheads mark sections too, so they count only where one points at an exit.
    if any(reading.doorway_of[door].line in reading.enclosure.pointed for door in storey.exits):
        arrows = [each for each in contents.arrows.geoms if not storey.outline.contains(each)]
        marks += [(each, "An arrow stands before the outer wall here") for each in arrows]
    signs = [(mark, why) for mark, why in marks if outer.dwithin(mark, 3.5) and not known.dwithin(mark, IN_FRONT)]
    signs += [(each, "The outer wall has lines on a layer for doors here") for each in _symbols(reading, outer, known)]
    along = [(outer.project(point), why) for point, why in signs]
    return [(LineString([outer.interpolate(max(s - 0.45, 0)), outer.interpolate(s + 0.45)]), why) for s, why in along]


def _symbols(reading: StoreyReading, outer: MultiLineString, known: MultiLineString) -> list[Point]:
    """Return the places of doors' lines in the outer wall that belong to no doorway, unless there are many."""
    strokes = reading.obstacles.door_strokes["door"]
    strokes = of_doors_alone(strokes, reading.plan) if reading.plan.swings else strokes
    doorways = MultiLineString([each.line for each in reading.doorways if not each.is_gap] + list(known.geoms))
    middles = shapely.centroid(lines_of([each for each in strokes if each.length > 0.6 and not each.hidden_by]))
    alone = middles[shapely.dwithin(outer, middles, 0.4) & ~shapely.dwithin(doorways, middles, 1.0)]
    symbols = polygons(merged(list(shapely.buffer(alone, 0.6, quad_segs=2))))
    return [each.centroid for each in symbols] if len(symbols) <= FEW else []


def _single_line_edge(reading: StoreyReading) -> LineString | None:
    """Return the longest single line that parts the floor from the open air, in a plan whose outer walls are thick."""
    storey, inside, by_role = reading.storey, reading.inside, reading.plan.by_role
    if not reading.contents.is_double_lined:
        return None
    sides = shapely.linestrings(segments_of(shapely.simplify(storey.walkable.boundary, 0.005, preserve_topology=False)))
    sides = sides[shapely.length(sides) > NARROWEST_EXIT]
    middles, edge = shapely.centroid(sides), storey.outline.boundary
    named = lines_of(by_role["window"] + by_role["wall"] + by_role["opening"])
    explained = [*inside.balconies, *inside.fronts, *inside.leaks, *(each.line for each in reading.doorways)]
    shapely.prepare(edge)
    is_thin = shapely.dwithin(edge, middles, THIN)
    is_thin[shapely.STRtree(explained).query(middles, "dwithin", 0.3)[0]] = False
    is_thin[shapely.STRtree(named).query(middles, "dwithin", THIN)[0]] = False
    single = [side for side in sides[is_thin] if reading.contents.infill.lines_along(side) == 1]
    is_rare = sum(side.length for side in single) < 0.4 * storey.outline.length
    return max(single, key=lambda side: side.length, default=None) if is_rare else None
