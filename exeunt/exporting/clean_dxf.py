"""Writing a building as a clean DXF drawing, with a layer for each kind of thing on each storey."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import ezdxf
import shapely
from shapely import Geometry, LineString, Point

from exeunt.floorplan.building import Storey

_COLOURS = {"WALL": 7, "DOOR": 5, "EXIT": 3, "ROOM": 8, "TITLE": 2, "STAIR": 30, "PATH": 30, "DOWN": 1, "UP": 4}


def write_clean(storeys: Sequence[Storey], path: Path) -> None:
    """Write the storeys' walls, doors, exits, rooms and stairs to a DXF file, in metres."""
    document = ezdxf.new("R2010", units=ezdxf.units.M)
    plan: Any = document.modelspace()
    for number, storey in enumerate(storeys):
        layers = {kind: {"layer": f"EXEUNT-{number}-{kind}"} for kind in _COLOURS}
        for kind, colour in _COLOURS.items():
            document.layers.add(layers[kind]["layer"], color=colour)
        _draw(plan, storey.walkable, layers["WALL"])
        _write(plan, storey.name, Point(storey.walkable.bounds[0], storey.walkable.bounds[3] + 1), layers["TITLE"], 0.8)
        for kind, doors in (("DOOR", storey.doors), ("EXIT", storey.exits)):
            for door in doors:
                _draw(plan, door.line, layers[kind])
                _write(plan, door.name.removeprefix(f"{storey.name}/"), door.line.centroid, layers[kind], 0.2)
        # A block holds together the outlines of one room, and the lines of one stair.
        for index, room in enumerate(storey.rooms):
            block = document.blocks.new(f"ROOM-{number}-{index}")
            _draw(block, room.floor, layers["ROOM"])
            _write(plan, room.name, room.floor.representative_point(), layers["ROOM"], 0.3)
            plan.add_blockref(block.name, (0, 0), dxfattribs=layers["ROOM"])
        for index, well in enumerate(storey.stairwells):
            block = document.blocks.new(f"STAIR-{number}-{index}-{well.risers}-{round(1000 * well.width)}")
            for kind, shape in (("STAIR", well.footprint), ("PATH", well.path), ("DOWN", well.down), ("UP", well.up)):
                _draw(block, shape, layers[kind])
            plan.add_blockref(block.name, (0, 0), dxfattribs=layers["STAIR"])
    document.saveas(path)


def _draw(layout: Any, shape: Geometry | None, attributes: dict[str, str]) -> None:
    for part in shapely.get_parts(shape):
        if isinstance(part, LineString):
            layout.add_lwpolyline(part.coords, dxfattribs=attributes)
        for ring in shapely.get_rings(part):
            layout.add_lwpolyline(ring.coords[:-1], close=True, dxfattribs=attributes)


def _write(layout: Any, text: str, place: Point, attributes: dict[str, str], height: float) -> None:
    layout.add_text(text.replace("^", "^ "), height=height, dxfattribs=attributes).set_placement(place.coords[0])
