"""A storey as SVG paths, in metres from its top left corner. Drawings lie too far from their origin for a browser."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely import Geometry, LineString

from exeunt.floorplan.building import Door, Stair, Storey, storey_title
from exeunt.pages.maps import FloorMap
from exeunt.pictures.plan import outward, walls_of

_BAR_LENGTHS = (1, 2, 5, 10, 20, 50, 100, 200)


class Label(NamedTuple):
    """A text at a point on a plan, in the frame's coordinates."""

    text: str
    x: float
    y: float
    east: float = 0.0
    south: float = 0.0
    """With `east`, the direction from the point in which to write the text."""
    room: float = 0.0
    """The width that the text may take up, in metres."""


@dataclass(frozen=True)
class Frame:
    """The rectangle that a plan shows, in metres. Its own coordinates run right and down from its top left corner."""

    left: float
    top: float
    width: float
    height: float

    def point(self, x: float, y: float) -> tuple[float, float]:
        """Return a point of the building in the frame's coordinates, to the centimetre."""
        return round(x - self.left, 2), round(self.top - y, 2)

    def path(self, shape: Geometry) -> str:
        """Return the SVG path data of lines, or of polygons with their holes."""
        parts = shapely.get_parts(shapely.get_parts(shapely.simplify(shape, 0.01)))
        lines = [*shapely.get_rings(parts), *(part for part in parts if isinstance(part, LineString))]
        return "".join(
            "M" + " ".join(f"{x:g},{y:g}" for x, y in (self.point(*point) for point in line.coords))
            for line in lines
            if not line.is_empty
        )

    def box_of(self, floor_map: FloorMap) -> dict[str, float]:
        """Return the `x`, `y`, `width` and `height` at which a map's image lies in the frame."""
        height, width = np.multiply(floor_map.values.shape, floor_map.cell).tolist()
        x, y = self.point(floor_map.origin[0], floor_map.origin[1] + height)
        return {"x": x, "y": y, "width": round(width, 2), "height": round(height, 2)}


def frame_of(storey: Storey) -> Frame:
    """Return the frame around a storey's floor and stairwells, with a margin."""
    shapes = [storey.walkable, *(well.footprint for well in storey.stairwells)]
    left, bottom, right, top = shapely.total_bounds(shapes).tolist()
    margin = max(1.5, 0.05 * max(right - left, top - bottom))
    return Frame(left - margin, top + margin, round(right - left + 2 * margin, 2), round(top - bottom + 2 * margin, 2))


def plan_of(storeys: tuple[Storey, ...], stairs: tuple[Stair, ...], number: int) -> dict[str, Any]:
    """Return the SVG paths, labels and size of storey `number` as plain values, for a template or a script."""
    storey, frame = storeys[number], frame_of(storeys[number])
    ends = [Door(s.name, end.line) for s in stairs for end in (s.bottom, s.top) if end.storey == number]
    flights = [stair.path.buffer(stair.width / 2, cap_style="flat") for stair in stairs if stair.top.storey == number]
    wells = [well.footprint for well in storey.stairwells] or flights

    def lines(doors: tuple[Door, ...] | list[Door]) -> str:
        return frame.path(shapely.MultiLineString([door.line for door in doors]))

    def label(door: Door) -> Label:
        east, north = outward(Door("", door.line), storey.walkable)
        name = door.name.removeprefix(f"{storey.name}/")
        return Label(name, *frame.point(*door.line.centroid.coords[0]), round(east, 2), round(-north, 2))

    return {
        "name": storey.name,
        "title": storey_title(storey.name),
        "width": frame.width,
        "height": frame.height,
        "bar": max(length for length in _BAR_LENGTHS if length <= max(frame.width / 6, 1)),
        "floor": frame.path(storey.walkable),
        "walls": frame.path(walls_of(storey)),
        "wells": frame.path(shapely.union_all(wells)),
        "doors": lines(storey.doors),
        "exits": lines(storey.exits),
        "stairs": lines(ends),
        "exit_labels": list(map(label, storey.exits)),
        "stair_labels": list({end.name: label(end) for end in ends}.values()),
        "room_labels": [_room_label(room.name, room.floor, frame) for room in storey.rooms],
    }


def _room_label(name: str, floor: Geometry, frame: Frame) -> Label:
    outline = shapely.Polygon(max(shapely.get_parts(floor), key=lambda part: part.area).exterior)
    circle = shapely.maximum_inscribed_circle(outline, 0.1)
    is_central = (
        outline.contains(outline.centroid) and outline.exterior.distance(outline.centroid) > 0.8 * circle.length
    )
    x, y = outline.centroid.coords[0] if is_central else circle.coords[0]
    left, _, right, _ = outline.bounds
    across = outline.intersection(LineString([(left, y), (right, y)])).length
    return Label(name, *frame.point(x, y), room=round(min(across, 2 * (x - left), 2 * (right - x)), 1))
