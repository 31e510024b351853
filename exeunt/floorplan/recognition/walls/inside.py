"""Deciding what is indoors, from the walls and from what is drawn in the spaces. Lengths are in metres."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry, LineString, MultiPolygon, Polygon

from exeunt.floorplan.drawing import Label, ReadingNotes
from exeunt.floorplan.recognition.doors.doorways import DoorEvidence, Doorway
from exeunt.floorplan.recognition.doors.glazing import Infill
from exeunt.floorplan.recognition.proposal import Corrections
from exeunt.floorplan.recognition.rooms.naming import names_a_room, use_of
from exeunt.floorplan.recognition.walls.envelope import (
    LEAK_WIDTHS,
    WIDE_LEAK_WIDTHS,
    find_indoors,
    is_roomy,
    sides_within,
    with_doors_shut,
)
from exeunt.floorplan.recognition.walls.open_air import find_grounds, find_platforms, open_fronts
from exeunt.floorplan.shapes import extended, filled, merged, polygons

SMALLEST_PAVING = 15.0
"""A smaller platform, in m², surrounds no porch."""
TYPED_REACH = 0.3
"""A typed line closes a hole if it ends this close to the walls, in metres."""


@dataclass(frozen=True)
class Inside:
    """What is indoors, and the decisions behind it."""

    indoors: MultiPolygon
    spaces: list[Polygon]
    """The parts into which the walls and shut doorways divide it."""
    leaks: list[LineString]
    """Holes in the outer wall that were closed, and hold no window."""
    fronts: list[Polygon]
    grounds: list[Polygon]
    porches: list[Polygon]
    """`fronts`, `grounds` and `porches` were taken for the open air."""
    balconies: list[Polygon]
    """Platforms that were kept as floor."""


@dataclass(frozen=True)
class Contents:
    """What a plan shows besides its walls."""

    labels: list[Label]
    furniture: Geometry
    exit_words: Geometry
    arrows: Geometry
    """`furniture`, `exit_words` and `arrows` are points."""
    infill: Infill
    is_double_lined: bool
    has_stairs: bool
    is_ground: bool
    is_upper: bool

    @property
    def entrances(self) -> Geometry:
        """The places of the words and arrows that point out an entrance."""
        return shapely.GeometryCollection([self.exit_words, self.arrows])


def find_inside(
    walls: MultiPolygon,
    doorways: list[Doorway],
    contents: Contents,
    corrections: Corrections,
    notes: ReadingNotes,
    *,
    closes_wide_holes: bool,
) -> Inside:
    """Return what is indoors. The scenario's walls, doors and indoor spaces count as if they were drawn."""
    shut = with_doors_shut(walls, doorways)
    rooms = [label.place for label in contents.labels if names_a_room(label)]
    in_use = shapely.multipoints(
        np.concatenate([np.reshape(rooms, (-1, 2)), shapely.get_coordinates(contents.furniture)])
    )
    yards = shapely.MultiPoint([label.place for label in contents.labels if use_of(label.text) == "outdoor"])
    stated = shapely.MultiPoint([each.representative_point() for each in corrections.indoors])

    def is_room(pocket: Polygon, holes: list[LineString]) -> bool:
        widest = max(holes, key=lambda hole: hole.length, default=None)
        if widest is None or pocket.intersects(stated):
            return True
        if contents.infill.is_glazed(widest) and pocket.area > widest.length**2 / 2:
            return True
        if widest.length <= LEAK_WIDTHS[-1] and is_roomy(pocket, holes):
            return True
        is_used = pocket.intersects(in_use) and pocket.area > widest.length**2 / 2
        return closes_wide_holes and not pocket.intersects(yards) and (is_used or is_roomy(pocket, holes))

    points = [each for each in corrections.indoors if not each.area]
    widths = LEAK_WIDTHS + WIDE_LEAK_WIDTHS * (closes_wide_holes or bool(points))
    indoors, leaks = find_indoors(_with_typed(shut, corrections), is_room, widths)
    gaps = [each.line for each in doorways if each.evidence is DoorEvidence.GAP and sides_within(indoors, each) == 2]
    leaks = [leak for leak in leaks if not contents.infill.is_window(leak, gaps)]
    if leaks:
        message = f"The outer wall has {len(leaks)} holes, which were closed. Add any way out as [[exits]]."
        notes.warn("leaks", message, max(leaks, key=lambda leak: leak.length))
    spaces = polygons(indoors.difference(shut))
    free = [space for space in spaces if not space.intersects(stated)]

    fronts = [space for space in open_fronts(indoors, spaces, doorways, leaks) if space in free]
    if fronts:
        message = f"{merged(fronts).area:.0f} m² of rooms open only onto the outside, and were left out."
        notes.warn("open-fronts", message, fronts[0])
    grounds = [] if contents.is_upper else [s for s in find_grounds(indoors, spaces, doorways, in_use) if s in free]
    if grounds:
        indoors = _without(indoors, grounds)
    platforms = _platforms(indoors, free, doorways, contents)
    doors = shapely.STRtree([each.line for each in doorways if each.evidence is not DoorEvidence.SLIT])
    corridors = shapely.GeometryCollection(
        [s for s in spaces if doors.query(s, "dwithin", 0.02).size > 3] if platforms else []
    )

    def is_entrance(space: Polygon) -> bool:
        own = doors.geometries[doors.query(space, "dwithin", 0.02)]
        is_off_corridor = space.area < SMALLEST_PAVING and shapely.dwithin(corridors, shapely.centroid(own), 0.02).any()
        return bool(is_off_corridor or contents.infill.has_steps(space) or space.dwithin(contents.entrances, 1.5))

    # A porch looks like a balcony, so it is outdoors only at ground level, at an entrance, or if it has no door.
    is_at_ground = contents.is_ground or not (contents.is_upper or contents.has_stairs)
    porches = [
        space
        for space in platforms
        if space not in grounds
        and (
            is_at_ground
            or not doors.query(space, "dwithin", 0.3).size
            or (not contents.is_upper and is_entrance(space))
        )
    ]
    if entrances := [space for space in porches if doors.query(space, "dwithin", 0.3).size]:
        message = f"{len(entrances)} spaces behind a single line were taken for porches, in the open air."
        notes.warn("porches", message, entrances[0])
    outdoors = fronts + grounds + porches
    return Inside(
        merged([indoors.difference(merged(fronts + porches))]) if fronts or porches else indoors,
        [space for space in spaces if space not in outdoors],
        [leak for leak in leaks if not any(front.dwithin(leak.centroid, 0.02) for front in fronts)],
        fronts,
        grounds,
        porches,
        [space for space in platforms if space not in outdoors],
    )


def _platforms(
    indoors: MultiPolygon, spaces: list[Polygon], doorways: list[Doorway], contents: Contents
) -> list[Polygon]:
    """Return the platforms, and those that only other platforms part from the open air, as paving does a porch."""
    platforms: list[Polygon] = []
    for _ in range(2):
        found = find_platforms(
            indoors,
            spaces,
            doorways,
            contents.labels,
            contents.furniture,
            contents.infill,
            contents.entrances,
            is_double_lined=contents.is_double_lined,
        )
        platforms += [each for each in found if not platforms or contents.infill.has_steps(each)]
        if not (paving := [each for each in found if each.area > SMALLEST_PAVING]):
            break
        indoors, spaces = merged([indoors.difference(merged(paving))]), [each for each in spaces if each not in found]
    return platforms


def _without(indoors: MultiPolygon, grounds: list[Polygon]) -> MultiPolygon:
    """Return what is indoors without the grounds, and without the fence that then encloses nothing."""
    rest = merged([indoors.difference(merged(grounds))])
    return MultiPolygon([part for part in polygons(rest) if not part.buffer(-0.6).is_empty])


def _with_typed(shut: MultiPolygon, corrections: Corrections) -> MultiPolygon:
    """Return the walls with those of the scenario's walls, doors and areas that enclose more floor."""
    if not corrections:
        return shut
    lines = [*corrections.doors, *(wall for wall in corrections.walls if not wall.area)]
    areas = [area for area in (*corrections.walls, *corrections.indoors) if area.area]
    enclosed = filled(shut)
    strips = [extended(line, TYPED_REACH).buffer(0.001, cap_style="flat") for line in lines]
    gained = polygons(filled(merged([enclosed, *strips, *areas])).difference(enclosed).buffer(-0.01))
    return merged([shut, *(part.buffer(0.012, join_style="mitre") for part in gained if part.area > 2)])
