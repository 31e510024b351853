"""One whole reading of a drawing, with the steps that led to it, which scoring needs. Lengths are in metres."""

from dataclasses import dataclass
from functools import cached_property

import shapely
from shapely import MultiPolygon, Polygon

from exeunt.floorplan.building import Door, Storey
from exeunt.floorplan.drawing import ReadingNotes
from exeunt.floorplan.recognition.doors.doorways import Doorway
from exeunt.floorplan.recognition.proposal import Proposal
from exeunt.floorplan.recognition.sheet.plans import DrawnPlan
from exeunt.floorplan.recognition.sheet.units import UnitGuess
from exeunt.floorplan.recognition.walls.exits import Enclosure
from exeunt.floorplan.recognition.walls.inside import Contents, Inside
from exeunt.floorplan.recognition.walls.obstacles import Obstacles


@dataclass(frozen=True, eq=False)
class StoreyReading:
    """A storey, and what was found on the way to it."""

    storey: Storey
    plan: DrawnPlan
    obstacles: Obstacles
    walls: MultiPolygon
    doorways: list[Doorway]
    doorway_of: dict[Door, Doorway]
    contents: Contents
    inside: Inside
    enclosure: Enclosure
    spaces: list[Polygon]
    """The rooms, with the floor under their furniture."""
    sealed: list[Polygon]
    """Closed spaces without a door, label or furniture, which were left out."""

    @cached_property
    def space_tree(self) -> shapely.STRtree:
        """An index of `spaces`."""
        return shapely.STRtree(self.spaces)

    @cached_property
    def _door_middles(self) -> shapely.STRtree:
        return shapely.STRtree([door.line.centroid for door in self.storey.doors])

    def doors_of(self, space: shapely.Geometry, reach: float = 0.02) -> list[Door]:
        """Return the inner doors whose middles are within `reach` metres of a space."""
        return [self.storey.doors[n] for n in self._door_middles.query(space, "dwithin", reach)]

    @cached_property
    def area(self) -> float:
        """The floor with that under furniture, in m²."""
        return float(shapely.area(self.spaces).sum())


@dataclass(frozen=True, eq=False)
class Reading:
    """The storeys that one proposal gives."""

    proposal: Proposal
    scale: float
    unit: UnitGuess | None
    """None if the user gave the unit."""
    sheet: DrawnPlan
    storeys: list[StoreyReading]
    left_out: list[DrawnPlan]
    """Other drawings on the sheet that could be floor plans."""
    wall_layers: frozenset[str]
    """The layers that block though their names do not say so."""
    notes: ReadingNotes
