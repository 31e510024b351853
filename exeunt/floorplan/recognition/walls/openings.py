"""Finding every doorway in a plan's walls, from each kind of evidence in turn. Lengths are in metres."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product

import shapely
from shapely import MultiPolygon, Point

from exeunt.floorplan.drawing import ReadingNotes, Stroke
from exeunt.floorplan.recognition.doors.doorways import (
    DoorEvidence,
    Doorway,
    distinct_doorways,
    is_approachable,
    is_open_leaf,
    open_leaves,
    swing_doorways,
    symbol_doorways,
)
from exeunt.floorplan.recognition.doors.gaps import gap_doorways
from exeunt.floorplan.recognition.doors.leaves import with_leaves
from exeunt.floorplan.recognition.doors.revolving_and_jambs import revolving_doorway
from exeunt.floorplan.recognition.doors.sliding import WIDEST_WINDOW, sliding_doorways
from exeunt.floorplan.recognition.doors.swings import Swing
from exeunt.floorplan.recognition.layers.roles import DOOR_AND_WINDOW_ROLES, UNNAMED, is_door_block
from exeunt.floorplan.recognition.sheet.plans import DrawnPlan
from exeunt.floorplan.recognition.walls.hidden_doors import at_openings, layer_hiding
from exeunt.floorplan.recognition.walls.obstacles import Obstacles
from exeunt.floorplan.recognition.walls.solid_walls import without_leaves
from exeunt.floorplan.shapes import lines_of, merged


def find_doorways(
    plan: DrawnPlan, obstacles: Obstacles, stated: Mapping[str, str], notes: ReadingNotes
) -> tuple[MultiPolygon, list[Doorway]]:
    """Return the walls with revolving doors' casings added, and every doorway, strongest evidence first."""
    walls = obstacles.walls
    revolving = [
        (replace(door[0], hidden_by=layer_hiding(drum, plan)), door[1])
        for drum in obstacles.drums
        if (door := revolving_doorway(drum, walls))
    ]
    walls = merged([walls, *(casing for _, casing in revolving)]) if revolving else walls
    swings = [s for s in plan.swings if not any(drum.contains(Point(s.hinge)) for drum in obstacles.drums)]
    doorways = [doorway for doorway, _ in revolving] + swing_doorways(swings, walls, notes)
    marked = _marks(without_leaves(plan.by_role["exit"], swings, door_layers=True), walls, stated, notes)
    doors = obstacles.door_strokes["door"]
    strokes = doors + obstacles.door_strokes["opening"]
    sure = {s for s in strokes if stated.get(s.layer) == "door" or is_door_block(s.blocks)}
    sure |= set(of_doors_alone(doors, plan))
    doorways += _panels(strokes, sure, walls, swings)
    built = [each for role in (UNNAMED, "wall", *DOOR_AND_WINDOW_ROLES) for each in plan.by_role[role]]
    doorways += [
        replace(each, certain=True)
        for each in sliding_doorways([s for s in strokes if s in sure and not s.hidden_by], walls)
    ]
    glazing = shapely.STRtree(lines_of(plan.by_role["window"]))
    doorways += [
        each
        for each in sliding_doorways([each for each in built if not each.hidden_by], walls)
        if each.line.length > WIDEST_WINDOW or not glazing.query(each.line.centroid, "dwithin", 0.15).size
    ]
    doorways.sort(key=lambda doorway: not doorway.is_drawn)
    gaps = with_leaves(gap_doorways(walls), obstacles.leaves)
    return walls, distinct_doorways(marked + at_openings(doorways, plan, obstacles) + gaps)


def of_doors_alone(strokes: list[Stroke], plan: DrawnPlan) -> list[Stroke]:
    """Return those of the doors' strokes that cannot be windows, as the plan has its windows on other layers."""
    glazed = {stroke.layer for stroke in plan.by_role["window"]}
    return [stroke for stroke in strokes if len(plan.by_role["window"]) > 1 and stroke.layer not in glazed]


def _marks(marks: list[Stroke], walls: MultiPolygon, stated: Mapping[str, str], notes: ReadingNotes) -> list[Doorway]:
    marked = []
    for certain in (True, False):
        strokes = [stroke for stroke in marks if (stroke.layer in stated) == certain]
        for found in symbol_doorways(strokes, walls, DoorEvidence.MARK, certain=certain):
            if isinstance(found, Doorway):
                marked.append(found)
            else:
                message = "A mark on an exit layer spans no opening. If it is a way out, add it to [[exits]]."
                notes.warn("loose-mark", message, found)
    return marked


def _panels(strokes: list[Stroke], sure: set[Stroke], walls: MultiPolygon, swings: list[Swing]) -> list[Doorway]:
    """Return the doorways of symbols without a swing. The strokes in `sure` are known to be no windows."""
    doorways, leaves = [], open_leaves(swings)
    for hidden_by, certain in product(dict.fromkeys(stroke.hidden_by for stroke in strokes), (True, False)):
        own = [stroke for stroke in strokes if stroke.hidden_by == hidden_by and (stroke in sure) == certain]
        doorways += [
            replace(panel, hidden_by=hidden_by)
            for panel in symbol_doorways(own, walls, DoorEvidence.PANEL, certain=certain)
            if isinstance(panel, Doorway) and is_approachable(panel, walls) and not is_open_leaf(panel, leaves)
        ]
    return doorways
