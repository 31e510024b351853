"""The steps of reading a plan, in order."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from math import isfinite
from pathlib import Path
from types import MappingProxyType

import shapely
from shapely import Geometry, MultiLineString, MultiPolygon, Point

from exeunt.errors import ExeuntError
from exeunt.floorplan.building import Building, Door, Storey
from exeunt.floorplan.dxf.document import open_document, quiet_parser
from exeunt.floorplan.dxf.doorways import Doorway, Sign, distinct, is_approachable, swing_doorways, symbol_doorways
from exeunt.floorplan.dxf.doubts import report_doubts
from exeunt.floorplan.dxf.drawing import Findings, Label, Stroke
from exeunt.floorplan.dxf.enclosure import enclose
from exeunt.floorplan.dxf.entities import flatten
from exeunt.floorplan.dxf.floor import door_on, usable_floor
from exeunt.floorplan.dxf.furniture import footprints, furnished
from exeunt.floorplan.dxf.gaps import gap_doorways
from exeunt.floorplan.dxf.roles import UNNAMED, ByRole, sort_by_name, stated_roles, unnamed_walls
from exeunt.floorplan.dxf.rooms import name_rooms, reading_order, room_labels, spaces_between
from exeunt.floorplan.dxf.shapes import lines_of, merged
from exeunt.floorplan.dxf.swings import Swing, find_swings
from exeunt.floorplan.dxf.units import check_unit, settle_unit
from exeunt.floorplan.dxf.walls import solid_walls, without_frames, without_leaves

LEAF_LENGTHS = (0.28, 1.6)
FLOOR_TOLERANCE = 0.01


def read_plan(
    path: Path, *, metres_per_unit: float | None = None, layers: Mapping[str, str] = MappingProxyType({})
) -> Building:
    """Read a floor plan as a building of one storey, with what was guessed and what is in doubt.

    `metres_per_unit` replaces the guess of the unit. `layers` maps globs of layer names to one of `ROLES`.
    """
    if metres_per_unit is not None and not (isfinite(metres_per_unit) and metres_per_unit > 0):
        raise ExeuntError(f"{path}: {metres_per_unit} metres per unit is impossible. Give a number above zero.")
    findings = Findings()
    with quiet_parser():
        document = open_document(Path(path), findings)
    try:
        drawing = flatten(document, findings)
        stated = stated_roles(layers, drawing)
        by_role = sort_by_name(drawing, stated, findings)
        if not by_role["wall"] and not by_role[UNNAMED]:
            raise _no_floor("model space holds no lines that could be walls", findings)
        swings = find_swings(by_role)
        scale = metres_per_unit or settle_unit(drawing, by_role, swings, findings)
        check_unit(scale, by_role, swings, findings)
        in_metres = defaultdict(list, {role: [each.scaled(scale) for each in by_role[role]] for role in by_role})
        swings = [each.scaled(scale) for each in swings if LEAF_LENGTHS[0] < each.radius * scale < LEAF_LENGTHS[1]]
        labels = [
            label.scaled(scale)
            for label in room_labels(drawing.labels)
            if label.layer not in drawing.hidden_layers or label.layer in stated
        ]
        storey = _read_storey(in_metres, swings, labels, stated, findings)
    except ExeuntError as error:
        raise ExeuntError(f"{path}: {error}") from None
    except shapely.errors.GEOSException as error:
        raise ExeuntError(
            f"{path}: the lines could not be made into a floor ({error}). Check plan.units, or give the layers that "
            'are not walls the role "ignore".'
        ) from error
    shown = [each for role in in_metres for each in in_metres[role] if each.layer not in drawing.hidden_layers]
    strokes = MultiLineString(list(shapely.simplify(lines_of([each for each in shown if each.length > 0.02]), 0.005)))
    return Building((replace(storey, strokes=strokes),), scale, tuple(findings.guesses), tuple(findings.warnings))


def _read_storey(
    by_role: ByRole, swings: list[Swing], labels: list[Label], stated: Mapping[str, str], findings: Findings
) -> Storey:
    """One level from its strokes, in metres."""
    built = without_leaves(by_role["wall"] + by_role["window"] + unnamed_walls(by_role, findings), swings)
    # What is left on door layers blocks until it is shown to be a door: frames and windows are drawn there too.
    joinery = {role: without_leaves(by_role[role], swings, door_layers=True) for role in ("door", "opening")}
    blocking = built + [stroke for strokes in joinery.values() for stroke in strokes if not stroke.dashed]
    if not blocking:
        raise _no_floor("model space holds no lines that could be walls", findings)
    walls = without_frames(solid_walls(blocking), swings, findings)
    marks = without_leaves(by_role["exit"], swings, door_layers=True)
    enclosure = enclose(walls, _doorways(marks, joinery, swings, walls, stated, findings), findings)

    pieces = footprints(by_role["furniture"])
    signs_of_use = [Point(label.place) for label in labels] + [piece.representative_point() for piece in pieces]
    openings = [doorway.line for doorway in enclosure.doors + enclosure.exits]
    bare = usable_floor(enclosure.floor, openings, signs_of_use, findings)
    walkable = merged([furnished(bare, pieces, openings, findings).simplify(FLOOR_TOLERANCE)])
    if walkable.is_empty:
        raise _no_floor("the walls enclose no room", findings)

    doors = _named("D", enclosure.doors, walkable, findings)
    exits = _named("E", enclosure.exits, walkable, findings)
    spaces = spaces_between(merged([bare, walkable]), [door.line for door in doors])
    floor = walkable.geoms[0] if len(walkable.geoms) == 1 else walkable
    storey = Storey("0", floor, name_rooms(spaces, walkable, labels), doors, exits)
    report_doubts(storey, walls, bool(by_role["stairs"]), findings)
    return storey


def _doorways(
    marks: list[Stroke],
    joinery: Mapping[str, list[Stroke]],
    swings: list[Swing],
    walls: MultiPolygon,
    stated: Mapping[str, str],
    findings: Findings,
) -> list[Doorway]:
    """Every doorway, from the surest kind of sign to the weakest."""
    doorways = swing_doorways(swings, walls, findings)
    marked: list[Doorway] = []
    for certain in (True, False):
        strokes = [stroke for stroke in marks if (stroke.layer in stated) == certain]
        for found in symbol_doorways(strokes, walls, Sign.MARK, certain=certain):
            if isinstance(found, Doorway):
                marked.append(found)
            else:
                findings.warn("loose-mark", "A mark on an exit layer spans no opening. Add it to [[exits]].", found)
    for certain in (True, False):
        strokes = [each for role in joinery for each in joinery[role] if (stated.get(each.layer) == "door") == certain]
        panels = symbol_doorways(strokes, walls, Sign.PANEL, certain=certain)
        doorways += [panel for panel in panels if isinstance(panel, Doorway) and is_approachable(panel, walls)]
    return distinct(marked + doorways + gap_doorways(walls))


def _named(prefix: str, doorways: list[Doorway], walkable: Geometry, findings: Findings) -> tuple[Door, ...]:
    doors: list[Door] = []
    for doorway in sorted(doorways, key=lambda doorway: reading_order(doorway.line)):
        if line := door_on(walkable, doorway.line):
            door = Door(f"{prefix}{len(doors) + 1}", line)
            doors.append(door)
            kind = "exit" if prefix == "E" else "door"
            evidence = doorway.sign.value + (", drawn over an uncut wall" if doorway.cut else "")
            findings.guess(door.name, f"{kind}, {door.width:.2f} m wide", evidence)
            if kind == "exit" and (doorway.cut or doorway.sign in (Sign.GAP, Sign.WIDE_GAP)):
                findings.warn("doubtful-exit", f"{door.name} is {evidence}. Check that it is a way out.", line)
    return tuple(doors)


def _no_floor(cause: str, findings: Findings) -> ExeuntError:
    unit = "".join(f" (the unit was read as {guess.choice})" for guess in findings.guesses if guess.subject == "unit")
    unread = "".join(f" {notice.message}" for notice in findings.warnings if notice.code == "unread-objects")
    return ExeuntError(
        f'{cause}{unit}. Check plan.units, and give the layers of walls and windows the role "wall" in '
        f"[plan.layers].{unread}"
    )
