"""Doors on layers that are frozen or switched off. They count only at openings that the visible walls leave.

Such a layer may hold the true doors, hidden for a print, or a design that was given up.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import shapely
from shapely import Geometry, Point, Polygon

from exeunt.floorplan.drawing import ReadingNotes, Stroke
from exeunt.floorplan.recognition.doors.doorways import POST_SEARCH, DoorEvidence, Doorway
from exeunt.floorplan.recognition.doors.swings import Swing
from exeunt.floorplan.recognition.layers.roles import DOOR_AND_WINDOW_ROLES
from exeunt.floorplan.recognition.sheet.plans import DrawnPlan
from exeunt.floorplan.recognition.walls.obstacles import Obstacles
from exeunt.floorplan.recognition.walls.solid_walls import without_leaves
from exeunt.floorplan.shapes import extended, groups_of, lines_of, merged

ONE_SYMBOL = 0.1
"""Strokes within so many metres of each other are parts of one door."""
IN_THE_OPENING = 0.2
"""No visible wall may come this close to the middle of a hidden door, in metres."""


def hidden_door_layers(plan: DrawnPlan) -> list[str]:
    """Return the sorted names of the layers that hide any of the plan's doors."""
    layers = {stroke.hidden_by for stroke in plan.by_role["door"] + plan.by_role["opening"]}
    return sorted(filter(None, layers | {swing.hidden_by for swing in plan.swings}))


def layer_hiding(drum: Polygon, plan: DrawnPlan) -> str | None:
    """Return the layer that hides most of a revolving door's strokes, or None if most are visible."""
    strokes = [stroke for role in DOOR_AND_WINDOW_ROLES for stroke in plan.by_role[role]]
    layers = Counter(strokes[n].hidden_by for n in np.flatnonzero(shapely.contains(drum, lines_of(strokes))))
    return max(layers, key=layers.__getitem__, default=None)


def at_openings(doorways: list[Doorway], plan: DrawnPlan, obstacles: Obstacles) -> list[Doorway]:
    """Return the visible doorways, followed by those hidden ones that no visible wall or window crosses."""
    hidden = [doorway for doorway in doorways if doorway.hidden_by]
    if not hidden:
        return doorways
    # As drawn too, since a piece of wall under a leaf or a drum is not among the obstacles.
    walls = obstacles.built + plan.by_role["wall"] + plan.by_role["window"]
    lines = shapely.STRtree(lines_of([stroke for stroke in walls if not stroke.hidden_by]))

    def is_open(doorway: Doorway) -> bool:
        middle = extended(doorway.line, -0.4 * doorway.line.length)
        way = middle.buffer(IN_THE_OPENING, cap_style="flat")
        if doorway.cut:
            way |= doorway.cut & middle.buffer(1.0, cap_style="flat")
        return not len(lines.query(way, "intersects"))

    return [doorway for doorway in doorways if not doorway.hidden_by] + list(filter(is_open, hidden))


def without_discarded_doors(plan: DrawnPlan, obstacles: Obstacles, doorways: list[Doorway]) -> DrawnPlan:
    """Return the plan without the hidden door symbols that belong to no doorway, so that they do not block."""
    doors = [stroke for stroke in plan.by_role["door"] if stroke.hidden_by]
    drawn = [
        doorway
        for doorway in doorways
        if doorway.is_drawn or doorway.evidence in (DoorEvidence.PANEL, DoorEvidence.CASEMENT)
    ]
    openings = [doorway.line for doorway in drawn]
    drums = merged([drum for drum in obstacles.drums if shapely.intersects(drum, openings).any()])
    in_use = _symbols_in_walls(doors, obstacles, [*openings, drums])
    standing = shapely.STRtree([doorway.line for doorway in drawn if doorway.hidden_by])
    unused = shapely.STRtree(lines_of(list(set(doors) - set(in_use))))

    def is_in_use(swing: Swing) -> bool:
        if unused.query(Point(swing.arc[1]), "dwithin", 1e-3).size:
            return False
        # The casing of a revolving door looks like swings.
        return _closes_any(swing, standing) or drums.contains(Point(swing.hinge))

    discarded = [swing for swing in plan.swings if swing.hidden_by and not is_in_use(swing)]
    by_role = defaultdict(list, plan.by_role)
    for role in DOOR_AND_WINDOW_ROLES:
        hidden = in_use if role == "door" else [stroke for stroke in by_role[role] if stroke.hidden_by]
        visible = [stroke for stroke in by_role[role] if not stroke.hidden_by]
        by_role[role] = visible + without_leaves(hidden, discarded)
    return replace(plan, by_role=by_role, swings=[swing for swing in plan.swings if swing not in discarded])


def report_hidden_doors(layers: list[str], used: list[Doorway], states: Mapping[str, str], notes: ReadingNotes) -> None:
    """Warn, for each hidden layer, how many of the doorways in use come from it."""
    for layer in layers:
        own = [doorway.line for doorway in used if doorway.hidden_by == layer]
        outcome = (
            f"The reading uses {len(own)} of its doors, at openings in the walls, and leaves out any others"
            if own
            else "Its doors were left out, as none stands at an opening that has no other door"
        )
        notes.warn(
            "hidden-doors",
            f'Layer "{layer}" is {states[layer]}. {outcome}. In [plan.layers], give it the role "door" to use '
            'all, or "ignore" to use none.',
            own[0] if own else None,
        )


def _symbols_in_walls(strokes: list[Stroke], obstacles: Obstacles, openings: list[Geometry]) -> list[Stroke]:
    """Return the strokes of the symbols that reach both an opening and something built other than a hidden door."""
    lines = lines_of(strokes)
    door_strokes = set(obstacles.door_strokes["door"])
    others = [each for each in obstacles.built if not (each.hidden_by and each in door_strokes)]
    tree, (at_doorway, at_wall) = shapely.STRtree(lines), np.zeros((2, len(strokes)), bool)
    at_doorway[tree.query(openings, "dwithin", POST_SEARCH)[1]] = True
    at_wall[tree.query(lines_of(others), "dwithin", POST_SEARCH)[1]] = True
    groups = groups_of(len(strokes), *tree.query(lines, "dwithin", ONE_SYMBOL))
    kept = sorted(n for group in groups if at_doorway[group].any() and at_wall[group].any() for n in group)
    return [strokes[n] for n in kept]


def _closes_any(swing: Swing, doorways: shapely.STRtree) -> bool:
    middles = shapely.points((swing.hinge + swing.arc[[0, -1]]) / 2)
    return bool(doorways.query(middles, "dwithin", POST_SEARCH - ONE_SYMBOL).size)
