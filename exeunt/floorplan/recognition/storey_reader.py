"""The steps of reading one plan as a storey, in order."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import count, product

import shapely
from shapely import Geometry, LineString, MultiLineString, MultiPolygon, Point

from exeunt.floorplan.building import Door, Storey
from exeunt.floorplan.drawing import ReadingNotes
from exeunt.floorplan.recognition.doors.doorways import (
    DoorEvidence,
    Doorway,
    distinct_doorways,
    is_approachable,
    is_open_leaf,
    swing_doorways,
    symbol_doorways,
)
from exeunt.floorplan.recognition.doors.gaps import gap_doorways, without_aisles
from exeunt.floorplan.recognition.doors.leaves import with_leaves
from exeunt.floorplan.recognition.doors.revolving_and_jambs import jamb_doorways, revolving_doorway
from exeunt.floorplan.recognition.exit_signs import find_signs
from exeunt.floorplan.recognition.hidden_doors import (
    at_openings,
    hidden_door_layers,
    layer_hiding,
    report_hidden_doors,
    without_discarded_doors,
)
from exeunt.floorplan.recognition.layers.roles import is_door_block
from exeunt.floorplan.recognition.plausibility import check_plausibility
from exeunt.floorplan.recognition.rooms.furniture import footprints, furnished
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
from exeunt.floorplan.recognition.walls.envelope import (
    find_indoors,
    find_porches,
    open_fronts,
    sides_within,
    with_doors_shut,
)
from exeunt.floorplan.recognition.walls.exits import enclose
from exeunt.floorplan.recognition.walls.obstacles import Obstacles, find_obstacles
from exeunt.floorplan.recognition.walls.solid_walls import without_leaves
from exeunt.floorplan.shapes import lines_of, merged, polygons

FLOOR_TOLERANCE = 0.01
"""The finished floor's outline is simplified to within this distance, in metres."""


@dataclass
class StoreyReader:
    """Reads the plans of one sheet as storeys, with shared settings. Door numbers continue from plan to plan."""

    stated: Mapping[str, str]
    wall_layers: Collection[str]
    hidden_layers: Mapping[str, str]
    notes: ReadingNotes
    furniture: bool = True
    typed_doors: Collection[LineString] = ()
    """The scenario's own doors and exits. A closed room that one of them touches is in use."""
    numbers: dict[str, Iterator[int]] = field(default_factory=lambda: {prefix: count(1) for prefix in "DE"})

    def read(self, plan: DrawnPlan, name: str, *, is_ground: bool, is_upper: bool) -> Storey | None:
        """Return the storey that a plan shows, in metres, or None if its walls enclose no floor.

        `is_ground` and `is_upper` say whether it is known to be at or above ground level. Both are false if unknown.
        """
        notes, labels = (
            self.notes,
            room_labels([each for each in plan.labels if self.stated.get(each.layer) != "sign"]),
        )
        if hidden := hidden_door_layers(plan):
            trial = find_obstacles(plan, self.wall_layers, ReadingNotes())
            plan = without_discarded_doors(plan, trial, self._doorways(plan, trial, ReadingNotes())[1])
        obstacles = find_obstacles(plan, self.wall_layers, notes)
        walls, doorways = self._doorways(plan, obstacles, notes)
        shut = with_doors_shut(walls, doorways)
        indoors, leaks = find_indoors(shut)
        if leaks:
            message = f"The outer wall has {len(leaks)} holes, which were closed. Add any way out as [[exits]]."
            notes.warn("leaks", message, max(leaks, key=lambda leak: leak.length))
        spaces = polygons(indoors.difference(shut))
        outdoors = open_fronts(indoors, spaces, doorways)
        if outdoors:
            message = f"{merged(outdoors).area:.0f} m² of rooms open only onto the outside, and were left out."
            notes.warn("open-fronts", message, outdoors[0])
        has_exit = any(doorway.is_drawn and sides_within(indoors, doorway) == 1 for doorway in doorways)
        # A porch looks like a balcony, so it is outdoors only on a plan that must be at ground level.
        if obstacles.is_double_lined and (is_ground or not (is_upper or has_exit or obstacles.flights)):
            rooms = [label for label in labels if use_of(label.text) not in (None, "outdoor")]
            if porches := find_porches(indoors, spaces, doorways, rooms):
                message = f"{len(porches)} spaces behind a single line were taken for porches, in the open air."
                notes.warn("porches", message, porches[0])
                outdoors += porches
        doorways += jamb_doorways(obstacles.built, walls, [each for each in spaces if each not in outdoors], doorways)
        indoors = merged([indoors.difference(merged(outdoors))]) if outdoors else indoors
        enclosure = enclose(walls, doorways, indoors, notes, is_upper=is_upper and bool(obstacles.flights))
        treads = merged([flight.swept(0.35) for flight in obstacles.flights])
        shapely.prepare(treads)
        inner = [
            each
            for each in enclosure.doors
            if each.evidence is not DoorEvidence.GAP or not treads.dwithin(each.line, 0.25)
        ]
        report_hidden_doors(hidden, inner + enclosure.exits, self.hidden_layers, notes)
        openings = [doorway.line for doorway in inner + enclosure.exits]

        wells = find_stairwells(enclosure.floor, obstacles.flights, openings, plan.labels)
        floor = merged([enclosure.floor.difference(merged([well.footprint for well in wells]))])
        floor = without_voids(floor, plan.by_role, openings, labels)
        pieces = footprints(obstacles.furniture, plan.labels)
        signs_of_use = [Point(label.place) for label in labels if use_of(label.text) not in ("outdoor", "shaft")]
        signs_of_use += [piece.representative_point() for piece in pieces]
        ways = openings + [mouth for well in wells for mouth in (well.down, well.up) if mouth]
        typed = [line.buffer(0.6, cap_style="flat") for line in self.typed_doors]
        unfurnished = usable_floor(floor, ways, openings + typed, signs_of_use, notes)
        walkable = merged(
            [furnished(unfurnished, pieces if self.furniture else [], ways, notes).simplify(FLOOR_TOLERANCE)]
        )
        if walkable.is_empty:
            return None
        stairwells, walkable = fit_stairwells_to_floor(wells, walkable)

        doors = self._numbered_doors("D", without_aisles(inner, unfurnished), walkable)
        spaces = spaces_between(merged([unfurnished, walkable]), [door.line for door in doors])
        storey = Storey(
            name,
            walkable.geoms[0] if len(walkable.geoms) == 1 else walkable,
            name_rooms(spaces, walkable, labels),
            doors,
            self._numbered_doors("E", enclosure.exits, walkable),
            self._visible_lines(plan),
            stairwells,
            (*leaks, *(doorway.line for doorway in enclosure.shut)),
            indoors,
            signs=find_signs(plan, self.stated, walkable),
            is_ground=is_ground,
            may_be_upper=enclosure.is_closed and not is_ground,
            labels=by_prominence(labels),
        )
        named = [Point(label.place) for label in labels if use_of(label.text) not in (None, "outdoor", "circulation")]
        check_plausibility(storey, walls, [piece.representative_point() for piece in pieces] + named, notes)
        return storey

    def _doorways(
        self, plan: DrawnPlan, obstacles: Obstacles, notes: ReadingNotes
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
        marks = without_leaves(plan.by_role["exit"], swings, door_layers=True)
        marked: list[Doorway] = []
        for certain in (True, False):
            strokes = [stroke for stroke in marks if (stroke.layer in self.stated) == certain]
            for found in symbol_doorways(strokes, walls, DoorEvidence.MARK, certain=certain):
                if isinstance(found, Doorway):
                    marked.append(found)
                else:
                    message = "A mark on an exit layer spans no opening. If it is a way out, add it to [[exits]]."
                    notes.warn("loose-mark", message, found)
        door_strokes = [stroke for strokes in obstacles.door_strokes.values() for stroke in strokes]
        for hidden_by, certain in product(dict.fromkeys(stroke.hidden_by for stroke in door_strokes), (True, False)):
            strokes = [
                stroke
                for stroke in door_strokes
                if stroke.hidden_by == hidden_by
                and (self.stated.get(stroke.layer) == "door" or is_door_block(stroke.blocks)) == certain
            ]
            panels = symbol_doorways(strokes, walls, DoorEvidence.PANEL, certain=certain)
            doorways += [
                replace(panel, hidden_by=hidden_by)
                for panel in panels
                if isinstance(panel, Doorway) and is_approachable(panel, walls) and not is_open_leaf(panel, swings)
            ]
        gaps = with_leaves(gap_doorways(walls), obstacles.leaves)
        return walls, distinct_doorways(marked + at_openings(doorways, plan, obstacles) + gaps)

    def _numbered_doors(self, prefix: str, doorways: list[Doorway], walkable: Geometry) -> tuple[Door, ...]:
        """Return the doorways on the floor as doors named D1, D2, … or E1, E2, …, and note the evidence for each."""
        doors: list[Door] = []
        kind = "exit" if prefix == "E" else "door"
        shapely.prepare(walkable)
        for doorway in sorted(doorways, key=lambda doorway: reading_order(doorway.line)):
            if line := door_on(walkable, doorway.line):
                door = Door(f"{prefix}{next(self.numbers[prefix])}", line)
                doors.append(door)
                evidence = doorway.evidence.value + (", drawn over an uncut wall" if doorway.cut else "")
                if doorway.hidden_by:
                    evidence += f', on layer "{doorway.hidden_by}", which is {self.hidden_layers[doorway.hidden_by]}'
                self.notes.guess(door.name, f"{kind}, {door.width:.2f} m wide", evidence)
                is_weak = doorway.cut or doorway.evidence in (DoorEvidence.GAP, DoorEvidence.WIDE_GAP)
                if doorway.evidence in (DoorEvidence.REVOLVING, DoorEvidence.JAMBS) or (kind == "exit" and is_weak):
                    message = f"{door.name} is {evidence}. Check that it is a way out."
                    self.notes.warn(f"doubtful-{kind}", message, line)
        return tuple(doors)

    def _visible_lines(self, plan: DrawnPlan) -> MultiLineString:
        """Return the plan's visible strokes, simplified, for `Storey.strokes`."""
        lines = lines_of([s for strokes in plan.by_role.values() for s in strokes if not s.hidden_by])
        return shapely.multilinestrings(
            shapely.simplify(lines[shapely.length(lines) > 0.02], 0.005, preserve_topology=False)
        )
