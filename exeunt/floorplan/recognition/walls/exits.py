"""Which doorways are doors, which are exits, and which stay shut."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely import LineString, MultiPolygon

from exeunt.floorplan.drawing import ReadingNotes
from exeunt.floorplan.recognition.doors.doorways import DoorEvidence, Doorway
from exeunt.floorplan.recognition.doors.entrance_marks import marked_openings
from exeunt.floorplan.recognition.doors.glazing import Infill
from exeunt.floorplan.recognition.walls.envelope import sides_within
from exeunt.floorplan.recognition.walls.inside import Contents, Inside
from exeunt.floorplan.shapes import extended, merged, polygons

OUTER_WALL = 0.5
"""The thickness allowed for an outer wall behind an exit mark, in metres."""
FEW, WALL_PER_EXIT = 4, 25.0
"""Openings without a swing count as exits only if few. Where no door is drawn, each so many metres allow one more."""
ENTRANCE = 1.4
"""Among many gaps, in a plan with drawn doors, only those that are wider are exits, in metres."""
PATIO_DOOR, NARROWEST_SLIDER = 1.7, 1.2
"""Narrower sliding leaves in an outer wall are a window, in metres. The second holds if windows look different."""
MOST_LINES_IN_DOOR = 3
"""A symbol with more lines from post to post has a frame and glass."""
LEAST_SERVED = 0.05
"""Plain gaps that serve a smaller share of the floor are not its ways out."""
PASSAGE = 4.0
"""The least length of a passage, in metres."""
NARROWEST_EXIT = 0.7
"""A narrower opening without a swing, in metres, is no exit."""
STRANDED_SHARE = 0.05
"""With a greater fraction of its doorways in the open air, a plan's inside and outside are not known."""


@dataclass(frozen=True)
class Enclosure:
    """A plan's floor, and its doorways sorted into inner doors, exits and outer openings that stay shut."""

    floor: MultiPolygon
    doors: list[Doorway]
    exits: list[Doorway]
    shut: list[Doorway]
    """Those that could be ways out. Windows are not among them."""
    is_closed: bool
    """False if so many doors stand in the open air that inside and outside are not known."""
    has_plain_windows: bool
    """Whether several windows are drawn without sliding leaves, so that such leaves are doors."""
    pointed: set[LineString]
    """The lines of the outer openings that have a word or an arrow for an entrance in front."""


def enclose(
    walls: MultiPolygon,
    doorways: list[Doorway],
    inside: Inside,
    contents: Contents,
    notes: ReadingNotes,
    *,
    is_upper: bool,
) -> Enclosure:
    """Return the floor that is indoors, with the doorways sorted. On an upper storey, outer doors stay shut."""
    indoors = inside.indoors
    sides = {doorway: sides_within(indoors, doorway) for doorway in doorways}
    outer = [doorway for doorway in doorways if sides[doorway] == 1]
    inner = [doorway for doorway in doorways if sides[doorway] == 2]
    glazed = _inner_windows(outer, inner, contents.infill)
    inner = [each for each in inner if each not in glazed]
    pointed = marked_openings([each.line for each in outer], contents.entrances.difference(indoors))
    windows = [each for each in outer if each.line not in pointed and _is_window(each, outer, inner, contents.infill)]
    outer = [each for each in outer if each not in windows]
    doubtful = _sliding_windows(outer, inner, has_other_windows=len(windows) > 2)
    exits = [
        each
        for each in outer
        if (each.is_drawn and each not in doubtful)
        or (each.line in pointed and _may_be_door(each, inner, contents.infill))
    ]
    marks = [doorway for doorway in inner if doorway.evidence is DoorEvidence.MARK]
    # A mark may fill the end of a passage whose outer wall is drawn shut behind it.
    at_dead_ends = [mark for mark in marks if indoors.boundary.dwithin(mark.line.centroid, mark.depth / 2 + OUTER_WALL)]
    exits += [mark for mark in marks if mark.certain or mark in at_dead_ends]
    gaps = (
        []
        if any(each.evidence is DoorEvidence.MARK and each.depth > 1 for each in exits)
        else _gaps_as_exits(inside, doorways, outer)
    )
    exits += [each for each in gaps + _like_inner_doors(outer, inner) if each not in exits]
    if is_upper and exits:
        notes.warn(
            "exits-withheld",
            f"{len(exits)} doors lead outside from an upper storey, and were kept shut. Add any that reach the ground "
            "as [[exits]].",
            exits[0].line,
        )
        exits = []
    doors = [
        doorway
        for doorway in inner
        if doorway not in exits and doorway.evidence not in (DoorEvidence.SLIT, DoorEvidence.WIDE_GAP)
    ]
    shut = [each for each in outer if each not in exits and not _is_window(each, outer, inner, contents.infill)]
    stranded = [doorway for doorway in doorways if sides[doorway] == 0 and doorway.is_drawn]
    if stranded:
        notes.warn(
            "open-outline",
            f"{len(stranded)} doors have open air on both sides. The outer wall is probably not closed, so rooms are "
            'missing and inner doors may pass for exits. Give the layers that close it the role "wall".',
            stranded[0].line,
        )
    is_closed = len(stranded) <= max(2, STRANDED_SHARE * len(doorways))
    if not is_closed:
        withheld = [doorway for doorway in exits if doorway.evidence is not DoorEvidence.MARK]
        exits, doors = [doorway for doorway in exits if doorway not in withheld], doors + withheld
        notes.warn("exits-withheld", f"{len(withheld)} doors seem to lead outside, but none is trusted as an exit.")
    cuts = merged([doorway.cut for doorway in doors + exits if doorway.cut])
    panes = [extended(each.line, 0.02).buffer(0.05, cap_style="flat") for each in glazed]
    floor = merged([indoors.difference(merged([walls.difference(cuts), *panes]))])
    for mark in at_dead_ends if not is_upper else ():
        floor = _ended_at(floor, mark)
    _report_shut(shut, notes)
    return Enclosure(floor, doors, exits, shut, is_closed, len(windows) > 2, pointed)


def _is_window(doorway: Doorway, outer: list[Doorway], inner: list[Doorway], infill: Infill) -> bool:
    """Return whether an outer opening holds glass: it has lines along it, and is not drawn as inner doors are."""
    if doorway.is_gap:
        return infill.is_window(doorway.line, [each.line for each in inner])
    if doorway.evidence is not DoorEvidence.PANEL or doorway.certain:
        return False
    lines = infill.lines_in(doorway.line)
    alike = (
        sum(each.evidence is DoorEvidence.PANEL and infill.lines_in(each.line) == lines for each in own)
        for own in (outer, inner)
    )
    outside, inside = alike
    return lines >= 2 and (outside > 2 + 2 * inside or (lines > MOST_LINES_IN_DOOR and not inside))


def _inner_windows(outer: list[Doorway], inner: list[Doorway], infill: Infill) -> list[Doorway]:
    """Return the inner openings that hold glass, as round a closed yard: gaps, or a few symbols like the windows."""
    glazed = [each for each in inner if not each.is_drawn and infill.is_glazed(each.line)]
    windows = Counter(infill.lines_in(each.line) for each in outer if each.evidence is DoorEvidence.PANEL)
    panels = [
        each for each in glazed if each.evidence is DoorEvidence.PANEL and windows[infill.lines_in(each.line)] > 2
    ]
    gaps = [each for each in glazed if each.is_gap and infill.lines_in(each.line) >= MOST_LINES_IN_DOOR]
    return gaps + panels * (len(panels) < 0.4 * len(inner))


def _may_be_door(doorway: Doorway, inner: list[Doorway], infill: Infill) -> bool:
    """Return whether an opening is wide enough for a door and is blank, or is drawn as inner doors are."""
    if doorway.line.length < NARROWEST_EXIT:
        return False
    lines = infill.lines_in(doorway.line)
    return lines < 2 or any(each.evidence is doorway.evidence and infill.lines_in(each.line) == lines for each in inner)


def _gaps_as_exits(inside: Inside, doorways: list[Doorway], outer: list[Doorway]) -> list[Doorway]:
    """Return the plain gaps in outer walls that count as exits.

    A gap may be a window left blank, so gaps count only where they are few. In a building that has drawn doors, one
    must also be no wider than a door, and lie where people pass.
    """
    serving, indoors = [], inside.indoors
    outer = [doorway for doorway in outer if doorway.is_gap and doorway.line.length > NARROWEST_EXIT]
    for building in (part for part in polygons(indoors) if part.area > 0.05 * indoors.area):
        gaps = [each for each in outer if building.dwithin(each.line, 0.01)]
        if any(each.is_drawn and building.dwithin(each.line, 0.01) for each in doorways):
            serving += [
                gap
                for gap in gaps
                if len(gaps) <= FEW and gap.evidence is DoorEvidence.GAP and _is_on_a_route(gap, inside, doorways)
            ]
            continue
        if len(gaps) > FEW and any(each.is_drawn for each in doorways):
            gaps = [gap for gap in gaps if gap.line.length > ENTRANCE]
        serving += gaps if len(gaps) <= FEW + building.exterior.length / WALL_PER_EXIT else []
    return serving


def _is_on_a_route(gap: Doorway, inside: Inside, doorways: list[Doorway]) -> bool:
    """Return whether a gap opens off a space with many doors, or ends a passage that is little wider."""
    middles = shapely.centroid(np.array([each.line for each in doorways if each.is_drawn], dtype=object))
    for space in (space for space in inside.spaces if space.dwithin(gap.line.centroid, 0.02)):
        ahead = space.intersection(gap.line.centroid.buffer(PASSAGE))
        if shapely.dwithin(space, middles, 0.02).sum() >= FEW or (
            ahead.area < PASSAGE * (gap.line.length + 1.2) < space.area
        ):
            return True
    return False


def without_idle_gaps(enclosure: Enclosure, walkable: MultiPolygon) -> Enclosure:
    """Return the enclosure with its exits shut, if all are plain gaps that let hardly any of the floor out."""
    lines = shapely.MultiLineString([each.line for each in enclosure.exits])
    served = sum(part.area for part in polygons(walkable) if part.dwithin(lines, 0.02))
    if served > LEAST_SERVED * walkable.area or not all(each.is_gap for each in enclosure.exits):
        return enclosure
    return replace(enclosure, exits=[], shut=enclosure.shut + enclosure.exits)


def _like_inner_doors(outer: list[Doorway], inner: list[Doorway]) -> list[Doorway]:
    """Return the outer symbols without a swing, if they are too few to be the windows and most inner doors have one."""
    panels = [each for each in outer if each.evidence is DoorEvidence.PANEL]
    is_usual = 2 * sum(each.evidence is DoorEvidence.PANEL for each in inner) > len(inner)
    return panels if is_usual and len(panels) <= FEW + 1 else []


def _sliding_windows(outer: list[Doorway], inner: list[Doorway], *, has_other_windows: bool) -> list[Doorway]:
    """Return the sliding leaves in outer walls that are more likely windows: many, or narrow."""
    sliding = [each for each in outer if each.evidence is DoorEvidence.SLIDING and not each.certain]
    if 2 * sum(each.evidence is DoorEvidence.SLIDING or each.certain for each in inner) > len(inner):
        return sliding if len(sliding) > 2 * FEW else []
    narrowest = NARROWEST_SLIDER if has_other_windows else PATIO_DOOR
    return [each for each in sliding if len(sliding) > FEW or each.line.length < narrowest]


def _ended_at(floor: MultiPolygon, mark: Doorway) -> MultiPolygon:
    """Return the floor without the dead end behind an exit mark."""
    behind = mark.line.buffer(mark.depth / 2 + OUTER_WALL)
    return MultiPolygon([part for part in polygons(floor.difference(mark.shut_leaf)) if not behind.contains(part)])


def _report_shut(shut: list[Doorway], notes: ReadingNotes) -> None:
    if shut:
        widest = sorted(shut, key=lambda doorway: -doorway.line.length)[:5]
        places = ", ".join(
            f"{each.line.length:.1f} m at ({each.line.centroid.x:.1f}, {each.line.centroid.y:.1f})" for each in widest
        )
        notes.warn(
            "shut-openings",
            f"{len(shut)} openings in the outer wall show no door and were kept shut ({places}). Add those that are "
            "ways out as [[exits]].",
            widest[0].line,
        )
