"""What a sheet really shows. Coordinates are the drawing's own, in metres."""

from dataclasses import dataclass

import shapely
from shapely import Geometry, LineString, Polygon, box

from tests.sheets.stairs import stair_ends


@dataclass(frozen=True)
class TrueStair:
    footprint: Polygon
    ends: tuple[LineString, LineString]
    """The lowest and the highest riser, each as long as one flight is wide."""


@dataclass(frozen=True)
class TrueStorey:
    level: int
    outline: Polygon
    """All that the outer walls enclose, with a closed yard."""
    floor: Geometry
    """The rooms and doorways, with the furniture's footprints but without the stairs'."""
    rooms: tuple[Geometry, ...]
    exits: tuple[LineString, ...]
    """The doors to the open air, on their walls' centre lines."""
    stairs: tuple[TrueStair, ...]
    furniture: Geometry
    optional: Geometry
    """Closed yards, balconies and porches, which a reading may or may not take for floor."""


@dataclass(frozen=True)
class Truth:
    metres_per_unit: float
    storeys: tuple[TrueStorey, ...]
    """Lowest first."""
    copy: TrueStorey | None = None
    """A second drawing of the only storey. A reading may take either, but not both."""

    @property
    def leaves_by_stairs(self):
        return self.storeys[0].level > 0


def true_storey(plan, furniture, frame):
    """Return the truth of a plan that `frame` places on the sheet."""
    footprints = [stair.frame.place(stair.footprint) for stair in plan.stairs]
    solid = shapely.union_all([*footprints, *plan.layout.columns])
    rooms = [floor - solid for space, floor in plan.floors if space.kind != "yard"]
    doorways = [opening.area(opening.thickness / 2 + 0.01) for opening in plan.openings("door", "exit", "open")]
    floor = shapely.union_all([*rooms, *doorways]) & plan.indoors
    yards = [floor for space, floor in plan.floors if space.kind == "yard"]
    steps = [each.place(box(0, 0, width, depth + 1.2)) for each, width, depth in plan.porches]
    return TrueStorey(
        level=plan.level,
        outline=frame.place(plan.outline),
        floor=_placed(frame, floor),
        rooms=tuple(_placed(frame, room) for room in rooms),
        exits=tuple(frame.place(opening.line) for opening in plan.openings("exit")),
        stairs=tuple(
            TrueStair(frame.place(footprint), tuple(frame.place(end) for end in stair_ends(stair)))
            for stair, footprint in zip(plan.stairs, footprints, strict=True)
        ),
        furniture=frame.place(shapely.MultiPolygon(furniture)),
        optional=_placed(frame, shapely.union_all([*yards, *plan.platforms, *steps])),
    )


def _placed(frame, area):
    """Return an area in its place, without the hairlines that rounding there could turn inside out."""
    return frame.place(area.buffer(-0.002, join_style="mitre").buffer(0.002, join_style="mitre"))
