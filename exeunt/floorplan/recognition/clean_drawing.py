"""Reading the clean drawing that `export` writes, which has a layer for each kind of element on each storey.

It is in metres, and is read back as it stands, without guessing. docs/guide/importing.md lists the layers.
"""

import re
from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from shapely import Geometry, LineString, Point

from exeunt.errors import ExeuntError
from exeunt.floorplan.building import Building, Door, Room, Stairwell, Storey
from exeunt.floorplan.drawing import Drawing, Label, Stroke
from exeunt.floorplan.recognition.rooms.naming import use_of
from exeunt.floorplan.shapes import filled, grown, lines_of, merged

_LAYER = re.compile(r"EXEUNT-(\d+)-([A-Z-]+)")


def is_clean(drawing: Drawing) -> bool:
    """Return whether the drawing has the layers that `export` writes."""
    return any(stroke.layer.upper() == "EXEUNT-0-WALL" for stroke in drawing.strokes)


def read_clean(drawing: Drawing, region: tuple[float, float, float, float] | None) -> Building:
    """Return the building in a clean drawing. With a `region` in metres, keep only the storeys that touch it."""
    strokes: dict[tuple[int, str], list[Stroke]] = defaultdict(list)
    labels: dict[tuple[int, str], list[Label]] = defaultdict(list)
    for stroke in drawing.strokes:
        if layer := _LAYER.fullmatch(stroke.layer.upper()):
            strokes[int(layer[1]), layer[2]].append(stroke)
    for label in drawing.labels:
        if layer := _LAYER.fullmatch(label.layer.upper()):
            labels[int(layer[1]), layer[2]].append(label)
    storeys = []
    for number in sorted(number for number, kind in strokes if kind == "WALL"):
        floor = _area(strokes[number, "WALL"])
        if region and not shapely.box(*region).intersects(floor):
            continue
        doors, exits = (_doors(strokes[number, kind], labels[number, kind], floor) for kind in ("DOOR", "EXIT"))
        name = next((label.text for label in labels[number, "TITLE"]), str(number))
        wells = _stairwells([each for kind in ("STAIR", "PATH", "DOWN", "UP") for each in strokes[number, kind]])
        outline = filled(grown(merged([floor, *(well.footprint for well in wells)]), 0.2))
        rooms = _rooms(strokes[number, "ROOM"], labels[number, "ROOM"], floor)
        storeys.append(Storey(name, floor, rooms, doors, exits, stairwells=wells, outline=outline))
    if not storeys:
        raise ExeuntError(f"the region {list(region or ())} holds no floor. It is [x0, y0, x1, y1], in metres.")
    names = [door.name for storey in storeys for door in storey.doors + storey.exits]
    return Building(tuple(storeys if len(set(names)) == len(names) else map(_with_own_names, storeys)))


def _area(strokes: list[Stroke]) -> Any:
    """Return the area that lies inside an odd number of these outlines."""
    area = merged([shapely.build_area(shapely.union_all(lines_of(strokes)))])
    if area.is_empty:
        raise ExeuntError(f'the outlines on layer "{strokes[0].layer}" are not closed. Close them in your CAD program.')
    return area.geoms[0] if len(area.geoms) == 1 else area


def _doors(strokes: list[Stroke], labels: list[Label], floor: Geometry) -> tuple[Door, ...]:
    doors = []
    for number, stroke in enumerate(strokes, 1):
        line = LineString(stroke.points[[0, -1]])
        names = [label.text for label in labels if line.centroid.dwithin(Point(label.place), 0.05)]
        blocked = line.difference(floor.intersection(line.buffer(0.5)).buffer(0.02)).length
        doors.append(Door(names[0] if names else f"{stroke.layer[7:]}-{number}", line, blocked + 0.04 * (blocked > 0)))
    return tuple(doors)


def _rooms(strokes: list[Stroke], labels: list[Label], floor: Geometry) -> tuple[Room, ...]:
    rooms = []
    for number, outlines in enumerate(_by_block(strokes).values(), 1):
        area = _area(outlines)
        name = next((label.text for label in labels if area.contains(Point(label.place))), f"Room {number}")
        rooms.append(Room(name, area, use_of(name)))
    return tuple(rooms) or (Room("Room 1", floor),)


def _stairwells(strokes: list[Stroke]) -> tuple[Stairwell, ...]:
    wells = []
    for block, parts in _by_block(strokes).items():
        lines = {stroke.layer.rpartition("-")[2]: LineString(stroke.points) for stroke in parts}
        outlines = [stroke for stroke in parts if stroke.layer.endswith("STAIR")]
        if (
            (figures := re.fullmatch(r"STAIR-\d+-\d+-(\d+)-(\d+)", "".join(block).upper()))
            and outlines
            and "PATH" in lines
        ):
            risers, width = np.array(figures.groups(), int).tolist()
            wells.append(
                Stairwell(_area(outlines), lines["PATH"], width / 1000, risers, lines.get("DOWN"), lines.get("UP"))
            )
    return tuple(wells)


def _by_block(strokes: list[Stroke]) -> dict[tuple[str, ...], list[Stroke]]:
    groups = defaultdict(list)
    for stroke in strokes:
        groups[stroke.blocks].append(stroke)
    return groups


def _with_own_names(storey: Storey) -> Storey:
    """Return the storey with its name prefixed to those of its doors and exits, to make them unique."""
    doors, exits = (
        tuple(replace(d, name=f"{storey.name}/{d.name}") for d in each) for each in (storey.doors, storey.exits)
    )
    return replace(storey, doors=doors, exits=exits)
