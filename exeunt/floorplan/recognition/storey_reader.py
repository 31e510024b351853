"""The steps of reading one plan as a storey, in order."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import count

import shapely
from shapely import Geometry, MultiLineString, MultiPolygon, Point

from exeunt.floorplan.building import Door, Storey
from exeunt.floorplan.drawing import ReadingNotes
from exeunt.floorplan.recognition.doors.doorways import DoorEvidence, Doorway
from exeunt.floorplan.recognition.doors.entrance_marks import entrance_marks
from exeunt.floorplan.recognition.doors.gaps import holes_as_gaps, without_aisles
from exeunt.floorplan.recognition.doors.glazing import Infill
from exeunt.floorplan.recognition.doors.revolving_and_jambs import jamb_doorways
from exeunt.floorplan.recognition.exit_signs import find_signs
from exeunt.floorplan.recognition.layers.roles import DOOR_AND_WINDOW_ROLES, UNNAMED, is_furnishing
from exeunt.floorplan.recognition.plausibility import check_plausibility
from exeunt.floorplan.recognition.proposal import Corrections, Proposal
from exeunt.floorplan.recognition.reading import StoreyReading
from exeunt.floorplan.recognition.rooms.furniture import footprints, furnished, furniture_places
from exeunt.floorplan.recognition.rooms.naming import (
    by_prominence,
    name_rooms,
    reading_order,
    room_labels,
    spaces_between,
    use_of,
)
from exeunt.floorplan.recognition.rooms.voids import without_voids
from exeunt.floorplan.recognition.rooms.walkable_floor import door_on, usable_floor
from exeunt.floorplan.recognition.sheet.plans import DrawnPlan
from exeunt.floorplan.recognition.stairs.stairwells import find_stairwells, fit_stairwells_to_floor
from exeunt.floorplan.recognition.walls.exits import enclose, without_idle_gaps
from exeunt.floorplan.recognition.walls.hidden_doors import (
    hidden_door_layers,
    report_hidden_doors,
    without_discarded_doors,
)
from exeunt.floorplan.recognition.walls.inside import Contents, find_inside
from exeunt.floorplan.recognition.walls.obstacles import Obstacles, find_obstacles
from exeunt.floorplan.recognition.walls.openings import find_doorways
from exeunt.floorplan.shapes import lines_of, merged

FLOOR_TOLERANCE = 0.01
"""The finished floor's outline is simplified to within this distance, in metres."""


@dataclass(frozen=True)
class WalledPlan:
    """A plan with its walls and doorways found. This slow half of a reading serves every choice of what is indoors."""

    plan: DrawnPlan
    obstacles: Obstacles
    walls: MultiPolygon
    doorways: list[Doorway]
    hidden_door_layers: list[str]
    pieces: list[shapely.Polygon]
    """The outlines of large furniture."""
    infill: Infill


def find_walls(
    plan: DrawnPlan,
    wall_layers: Collection[str],
    stated: Mapping[str, str],
    proposal: Proposal,
    notes: ReadingNotes,
) -> WalledPlan:
    """Return a plan's walls and doorways. `wall_layers` are the layers without a recognised name that block."""
    if hidden := hidden_door_layers(plan):
        trial = find_obstacles(plan, wall_layers, proposal, ReadingNotes())
        plan = without_discarded_doors(plan, trial, find_doorways(plan, trial, stated, ReadingNotes())[1])
    obstacles = find_obstacles(plan, wall_layers, proposal, notes)
    walls, doorways = find_doorways(plan, obstacles, stated, notes)
    infill = Infill([s for role in (UNNAMED, "wall", "furniture", *DOOR_AND_WINDOW_ROLES) for s in plan.by_role[role]])
    return WalledPlan(plan, obstacles, walls, doorways, hidden, footprints(obstacles.furniture, plan.labels), infill)


@dataclass
class StoreyReader:
    """Reads the plans of one sheet as storeys, with shared settings. Door numbers continue from plan to plan."""

    stated: Mapping[str, str]
    hidden_layers: Mapping[str, str]
    notes: ReadingNotes
    furniture: bool
    corrections: Corrections
    closes_wide_holes: bool
    numbers: dict[str, Iterator[int]] = field(default_factory=lambda: {prefix: count(1) for prefix in "DE"})

    def read(self, walled: WalledPlan, name: str, *, is_ground: bool, is_upper: bool) -> StoreyReading | None:
        """Return the storey that a plan shows, in metres, or None if its walls enclose no floor.

        `is_ground` and `is_upper` say whether it is known to be at or above ground level. Both are false if unknown.
        """
        notes, plan, obstacles, walls, pieces = self.notes, walled.plan, walled.obstacles, walled.walls, walled.pieces
        labels = room_labels([each for each in plan.labels if self.stated.get(each.layer) != "sign"])
        furnishings = [s for s in plan.by_role["ignore"] if not s.hidden_by and is_furnishing(s)] + obstacles.furniture
        words, arrows = entrance_marks([each for strokes in plan.by_role.values() for each in strokes], plan.labels)
        places = shapely.get_parts(furniture_places(furnishings))
        contents = Contents(
            labels,
            shapely.MultiPoint(list(places[~shapely.dwithin(arrows, places, 1.0)])),
            words,
            arrows,
            walled.infill,
            obstacles.is_double_lined,
            any(len(flight.treads) > 5 for flight in obstacles.flights),
            is_ground,
            is_upper,
        )
        inside = find_inside(
            walls, walled.doorways, contents, self.corrections, notes, closes_wide_holes=self.closes_wide_holes
        )
        doorways = walled.doorways + jamb_doorways(obstacles.built, walls, inside.spaces, walled.doorways)
        gaps = holes_as_gaps(inside.leaks, walls)
        doorways, inside = (
            doorways + gaps,
            replace(inside, leaks=[each for each in inside.leaks if all(each is not gap.line for gap in gaps)]),
        )
        is_high = is_upper and bool(obstacles.flights)
        enclosure = enclose(walls, doorways, inside, contents, notes, is_upper=is_high)
        treads = merged([flight.swept(0.35) for flight in obstacles.flights])
        shapely.prepare(treads)
        inner = [
            each
            for each in enclosure.doors
            if each.evidence is not DoorEvidence.GAP or not treads.dwithin(each.line, 0.25)
        ]
        report_hidden_doors(walled.hidden_door_layers, inner + enclosure.exits, self.hidden_layers, notes)
        openings = [doorway.line for doorway in inner + enclosure.exits]

        wells = find_stairwells(enclosure.floor, obstacles.flights, openings, plan.labels)
        floor = merged([enclosure.floor.difference(merged([well.footprint for well in wells]))])
        floor = without_voids(floor, plan.by_role, openings, labels)
        signs_of_use = [Point(label.place) for label in labels if use_of(label.text) not in ("outdoor", "shaft")]
        signs_of_use += [each.representative_point() for each in (*pieces, *self.corrections.indoors)]
        ways = openings + [mouth for well in wells for mouth in (well.down, well.up) if mouth]
        typed = [line.buffer(0.6, cap_style="flat") for line in self.corrections.doors]
        unfurnished, sealed = usable_floor(floor, ways, openings + typed, signs_of_use, notes)
        walkable = merged(
            [furnished(unfurnished, pieces if self.furniture else [], ways, notes).simplify(FLOOR_TOLERANCE)]
        )
        if walkable.is_empty:
            return None
        enclosure = without_idle_gaps(enclosure, walkable)
        stairwells, walkable = fit_stairwells_to_floor(wells, walkable)

        doors = self._numbered_doors("D", without_aisles(inner, unfurnished), walkable)
        exits = self._numbered_doors("E", enclosure.exits, walkable)
        spaces = spaces_between(merged([unfurnished, walkable]), [door.line for door in doors])
        storey = Storey(
            name,
            walkable.geoms[0] if len(walkable.geoms) == 1 else walkable,
            name_rooms(spaces, walkable, labels),
            tuple(doors),
            tuple(exits),
            MultiLineString(),
            stairwells,
            (*inside.leaks, *(doorway.line for doorway in enclosure.shut)),
            inside.indoors,
            signs=find_signs(plan, self.stated, walkable),
            is_ground=is_ground,
            may_be_upper=enclosure.is_closed and not is_ground,
            labels=by_prominence(labels),
        )
        named = [Point(label.place) for label in labels if use_of(label.text) not in (None, "outdoor", "circulation")]
        check_plausibility(storey, walls, [piece.representative_point() for piece in pieces] + named, notes)
        return StoreyReading(
            storey, plan, obstacles, walls, doorways, doors | exits, contents, inside, enclosure, spaces, sealed
        )

    def _numbered_doors(self, prefix: str, doorways: list[Doorway], walkable: Geometry) -> dict[Door, Doorway]:
        """Return the doorways on the floor as doors named D1, D2, … or E1, E2, …, and note the evidence for each."""
        doors = {}
        kind = "exit" if prefix == "E" else "door"
        shapely.prepare(walkable)
        for doorway in sorted(doorways, key=lambda doorway: reading_order(doorway.line)):
            if line := door_on(walkable, doorway.line):
                door = Door(f"{prefix}{next(self.numbers[prefix])}", line)
                doors[door] = doorway
                evidence = doorway.evidence.value + (", drawn over an uncut wall" if doorway.cut else "")
                if doorway.hidden_by:
                    evidence += f', on layer "{doorway.hidden_by}", which is {self.hidden_layers[doorway.hidden_by]}'
                self.notes.guess(door.name, f"{kind}, {door.width:.2f} m wide", evidence)
                is_weak = doorway.cut or doorway.evidence in (DoorEvidence.GAP, DoorEvidence.WIDE_GAP)
                if doorway.evidence in (DoorEvidence.REVOLVING, DoorEvidence.JAMBS) or (kind == "exit" and is_weak):
                    message = f"{door.name} is {evidence}. Check that it is a way out."
                    self.notes.warn(f"doubtful-{kind}", message, line)
        return doors


def visible_lines(plan: DrawnPlan) -> MultiLineString:
    """Return the plan's visible strokes, simplified, for `Storey.strokes`."""
    lines = lines_of([s for strokes in plan.by_role.values() for s in strokes if not s.hidden_by])
    return shapely.multilinestrings(
        shapely.simplify(lines[shapely.length(lines) > 0.02], 0.005, preserve_topology=False)
    )
