"""Inside and outside: the floor is what the walls enclose with every doorway shut, and exits lie on its edge."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry, MultiPolygon

from exeunt.floorplan.dxf.doorways import APPROACH, Doorway, Sign
from exeunt.floorplan.dxf.drawing import Findings
from exeunt.floorplan.dxf.shapes import extended, filled, merged, polygons

SHUT_DOOR_THICKNESS = 0.001
OUTER_WALL = 0.5
WIDEST_LEAK = 1.6
STRANDED_SHARE = 0.05
"""With more of its doorways in the open air than this, a plan's inside and outside are not known."""


@dataclass(frozen=True)
class Enclosure:
    floor: MultiPolygon
    doors: list[Doorway]
    exits: list[Doorway]


def enclose(walls: MultiPolygon, doorways: list[Doorway], findings: Findings) -> Enclosure:
    """The indoor floor, and which doorways lead within it and which out of it."""
    indoors = _indoors(walls, doorways)
    sides = {doorway: _sides_within(indoors, doorway) for doorway in doorways}
    outer = [doorway for doorway in doorways if sides[doorway] == 1]
    inner = [doorway for doorway in doorways if sides[doorway] == 2]
    exits = [doorway for doorway in outer if _is_drawn_as_a_door(doorway)]
    marks = [doorway for doorway in inner if doorway.sign is Sign.MARK]
    # A mark may fill the end of a passage whose outer wall is drawn shut behind it.
    at_dead_ends = [mark for mark in marks if indoors.boundary.dwithin(mark.line.centroid, mark.depth / 2 + OUTER_WALL)]
    exits += [mark for mark in marks if mark.certain or mark in at_dead_ends]
    # A gap in an outer wall may be a window that was left blank, so it serves only in a plan that draws no doors.
    if not any(map(_is_drawn_as_a_door, doorways)):
        exits = [doorway for doorway in outer if doorway.sign in (Sign.GAP, Sign.WIDE_GAP)]
    doors = [doorway for doorway in inner if doorway not in exits and doorway.sign not in (Sign.SLIT, Sign.WIDE_GAP)]
    shut = [doorway for doorway in outer if doorway not in exits]
    stranded = [doorway for doorway in doorways if sides[doorway] == 0 and _is_drawn_as_a_door(doorway)]
    if stranded:
        findings.warn(
            "open-outline",
            f"{len(stranded)} doors have open air on both sides. The outer wall is probably not closed, so rooms are "
            'missing and inner doors may pass for exits. Give the layers that close it the role "wall".',
            stranded[0].line,
        )
    for doorway in _short_of_open_air(exits, indoors):
        exits.remove(doorway)
        doors.append(doorway)
        findings.warn(
            "walled-in-exit",
            "A door leads to a space that is all but walled in, so it is not taken for an exit. If it is one, add it "
            "to [[exits]].",
            doorway.line,
        )
    if len(stranded) > max(2, STRANDED_SHARE * len(doorways)):
        withheld = [doorway for doorway in exits if doorway.sign is not Sign.MARK]
        exits, doors = [doorway for doorway in exits if doorway not in withheld], doors + withheld
        findings.warn("exits-withheld", f"{len(withheld)} doors seem to lead outside, but none is trusted as an exit.")
    cuts = merged([doorway.cut for doorway in doors + exits if doorway.cut])
    floor = merged([indoors.difference(walls.difference(cuts))])
    for mark in at_dead_ends:
        floor = _ended_at(floor, mark)
    _report_shut(shut, findings)
    return Enclosure(floor, doors, exits)


def _indoors(walls: MultiPolygon, doorways: list[Doorway]) -> MultiPolygon:
    cuts = merged([doorway.cut for doorway in doorways if doorway.cut and _is_drawn_as_a_door(doorway)])
    return filled(merged([walls.difference(cuts), *map(_shut_leaf, doorways)]))


def _short_of_open_air(exits: list[Doorway], indoors: MultiPolygon) -> list[Doorway]:
    """Doors into a room that only seems to be outside, because a window or a crack in its wall was missed."""
    open_air = filled(indoors.buffer(WIDEST_LEAK / 2, quad_segs=2)).boundary
    return [each for each in exits if each.sign is not Sign.MARK and not open_air.dwithin(each.line, WIDEST_LEAK)]


def _shut_leaf(doorway: Doorway) -> Geometry:
    return extended(doorway.line, 0.02).buffer(SHUT_DOOR_THICKNESS / 2, cap_style="flat")


def _ended_at(floor: MultiPolygon, mark: Doorway) -> MultiPolygon:
    """The floor without the blind pocket behind a mark."""
    behind = mark.line.buffer(mark.depth / 2 + OUTER_WALL)
    return MultiPolygon([part for part in polygons(floor.difference(_shut_leaf(mark))) if not behind.contains(part)])


def _is_drawn_as_a_door(doorway: Doorway) -> bool:
    return doorway.sign in (Sign.SWING, Sign.DOUBLE_SWING, Sign.MARK) or doorway.certain


def _sides_within(area: Geometry, doorway: Doorway) -> int:
    shapely.prepare(area)
    start, end = np.array(doorway.line.coords)
    # A panel that may be a window is still in the wall, so its sides lie beyond that wall.
    reach = APPROACH if doorway.cut and not _is_drawn_as_a_door(doorway) else 0.005
    step = (end - start)[::-1] * [-1, 1] * reach / doorway.line.length
    return sum(bool(shapely.contains_xy(area, *((start + end) / 2 + side * step))) for side in (1, -1))


def _report_shut(shut: list[Doorway], findings: Findings) -> None:
    if shut:
        widest = sorted(shut, key=lambda doorway: -doorway.line.length)[:5]
        places = ", ".join(
            f"{each.line.length:.1f} m at ({each.line.centroid.x:.1f}, {each.line.centroid.y:.1f})" for each in widest
        )
        findings.warn(
            "shut-openings",
            f"{len(shut)} openings in the outer wall show no door and were kept shut ({places}). Add those that are "
            "ways out as [[exits]].",
            widest[0].line,
        )
