"""Drawing floor plans as an architect would: millimetres, AIA layers, blocks, labels and dimensions."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import ezdxf
import shapely
from ezdxf.document import Drawing
from ezdxf.enums import TextEntityAlignment
from ezdxf.math import Vec2

OUTER_WALL, INNER_WALL = 300, 200
LAYER_COLOURS = {
    "A-WALL": 7,
    "S-COLS": 7,
    "A-GLAZ": 4,
    "A-DOOR": 3,
    "A-FLOR-STRS": 30,
    "I-FURN": 8,
    "A-ANNO-TEXT": 2,
    "A-ANNO-DIMS": 1,
}
NORTH, WEST, SOUTH, EAST = 0, 90, 180, 270
"""The way a door opens, as the rotation of its block."""
WIDEST_LEAF = 1200
GOING, WELL = 280, 200
FURNITURE = {
    "DESK": ((1600, 700), [(0, -600, 0)]),
    "TABLE": ((1600, 800), [(x, y, 0 if y < 0 else 180) for x in (-400, 400) for y in (-650, 650)]),
    "SHELVES": ((2400, 400), []),
}
"""Each piece's size, and its chairs' places and rotations."""

Box = tuple[int, int, int, int]


@dataclass(frozen=True)
class Opening:
    """A door, placed by the middle of its threshold on the face of the wall that it opens from."""

    x: int
    y: int
    width: int
    opens: int
    wall: int = INNER_WALL
    mirrored: bool = False


@dataclass
class FloorPlan:
    title: str
    rooms: dict[str, list[Box]]
    """From face to face of the walls: left, bottom, right, top."""
    doors: list[Opening]
    windows: list[Box]
    stairs: list[Box]
    """Each holds two flights side by side, which start at its top edge and meet at a landing along its bottom."""
    treads: int
    columns: list[tuple[int, int]] = field(default_factory=list)
    furniture: list[tuple[str, float, float, dict[str, float]]] = field(default_factory=list)


def save_sheet(plans: dict[tuple[int, int], FloorPlan], target: Path) -> None:
    """Each plan at its place on one sheet. The same plans always give the same bytes."""
    ezdxf.options.write_fixed_meta_data_for_testing = True
    document = ezdxf.new("R2010", units=ezdxf.units.MM)
    for name, colour in LAYER_COLOURS.items():
        document.layers.add(name, color=colour)
    _add_furniture_blocks(document)
    for origin, plan in plans.items():
        _Pen(document, Vec2(origin)).draw(plan)
    for kind in sorted(document.entitydb.dxf_types_in_use()):  # Saving would add these in an order that varies.
        document.classes.add_class(kind)
    document.saveas(target)


def windows_along(room: Box, y: int) -> list[Box]:
    """Evenly spaced, in the outer wall whose lower face is at this y."""
    left, _, right, _ = room
    count = (right - left) // 2600
    middles = (left + (right - left) * (2 * n + 1) // (2 * count) for n in range(count))
    return [(x - 900, y, x + 900, y + OUTER_WALL) for x in middles]


class _Pen:
    def __init__(self, document: Drawing, origin: Vec2) -> None:
        self.document, self.sheet, self.origin = document, document.modelspace(), origin

    def draw(self, plan: FloorPlan) -> None:
        floor = shapely.union_all([shapely.box(*box) for boxes in plan.rooms.values() for box in boxes])
        outline = shapely.Polygon(floor.buffer(OUTER_WALL, join_style="mitre").exterior)
        openings = [shapely.box(*window) for window in plan.windows] + [_reveal(door) for door in plan.doors]
        walls = outline.difference(shapely.union_all([floor, *openings]))
        for ring in shapely.get_rings(shapely.get_parts(walls.simplify(0).normalize())):
            self._outline(ring.coords[:-1], "A-WALL")
        for left, bottom, right, top in plan.windows:
            inset_x, inset_y = (0, 120) if right - left > top - bottom else (120, 0)
            self._outline(_corners((left, bottom, right, top)), "A-GLAZ")
            self._outline(_corners((left + inset_x, bottom + inset_y, right - inset_x, top - inset_y)), "A-GLAZ")
        for centre in plan.columns:
            self.sheet.add_circle(self.origin + Vec2(centre), 200, dxfattribs={"layer": "S-COLS"})
        for stair in plan.stairs:
            self._stair(stair, plan.treads)
        for door in plan.doors:
            placing = {"layer": "A-DOOR", "rotation": door.opens, "xscale": -1 if door.mirrored else 1}
            self.sheet.add_blockref(self._door_block(door.width), self.origin + Vec2(door.x, door.y), placing)
        for block, x, y, options in plan.furniture:
            self.sheet.add_blockref(block, self.origin + Vec2(x, y), {"layer": "I-FURN", **options})
        self._annotate(plan, outline.bounds)

    def _stair(self, stair: Box, treads: int) -> None:
        left, _, right, top = stair
        middle, last = (left + right) // 2, top - (treads - 1) * GOING
        for y in range(last, top + 1, GOING):
            for start, end in ((left, middle - WELL // 2), (middle + WELL // 2, right)):
                self.sheet.add_line(self.origin + Vec2(start, y), self.origin + Vec2(end, y), {"layer": "A-FLOR-STRS"})
        self._outline(_corners((middle - WELL // 2, last, middle + WELL // 2, top)), "A-FLOR-STRS")

    def _annotate(self, plan: FloorPlan, bounds: tuple[float, ...]) -> None:
        for name, [(left, _, right, top), *_] in plan.rooms.items():
            self._write(name, (left + right) / 2, top - 1500, 300)
        left, bottom, right, top = bounds
        self._write(plan.title, left + 9000, bottom - 2500, 600)
        style = {"dimtxt": 300, "dimasz": 200, "dimexo": 400, "dimexe": 200, "dimdec": 0, "dimlfac": 1}
        for *points, angle in (
            ((left, top + 2000), (left, top), (right, top), 0),
            ((left - 2500, top), (left, bottom), (left, top), 90),
        ):
            base, start, end = (self.origin + Vec2(point) for point in points)
            layer = {"layer": "A-ANNO-DIMS"}
            self.sheet.add_linear_dim(base, start, end, angle=angle, override=style, dxfattribs=layer).render()

    def _write(self, text: str, x: float, y: float, height: int) -> None:
        label = self.sheet.add_text(text, height=height, dxfattribs={"layer": "A-ANNO-TEXT"})
        label.set_placement(self.origin + Vec2(x, y), align=TextEntityAlignment.MIDDLE_CENTER)

    def _outline(self, points: Any, layer: str) -> None:
        self.sheet.add_lwpolyline(
            [self.origin + Vec2(each) for each in points], close=True, dxfattribs={"layer": layer}
        )

    def _door_block(self, width: int) -> str:
        is_double = width > WIDEST_LEAF
        name = f"DOOR-{'DOUBLE' if is_double else 'SINGLE'}-{width}"
        if name not in self.document.blocks:
            block, half = self.document.blocks.new(name), width // 2
            leaf = half if is_double else width
            block.add_lwpolyline(_corners((-half, 0, -half + 40, leaf)), close=True)
            block.add_arc((-half, 0), leaf, 0, 90)
            if is_double:
                block.add_lwpolyline(_corners((half - 40, 0, half, leaf)), close=True)
                block.add_arc((half, 0), leaf, 90, 180)
        return name


def _add_furniture_blocks(document: Drawing) -> None:
    chair = document.blocks.new("CHAIR")
    chair.add_lwpolyline(_corners((-190, -190, 190, 190)), close=True)
    chair.add_line((-190, -130), (190, -130))
    for name, ((length, depth), seats) in FURNITURE.items():
        block = document.blocks.new(name)
        block.add_lwpolyline(_corners((-length // 2, -depth // 2, length // 2, depth // 2)), close=True)
        for x, y, rotation in seats:
            block.add_blockref("CHAIR", (x, y), dxfattribs={"rotation": rotation})


def _reveal(door: Opening) -> shapely.Polygon:
    corners = _corners((-door.width // 2, -door.wall, door.width // 2, 0))
    return shapely.Polygon([(Vec2(each).rotate_deg(door.opens) + Vec2(door.x, door.y)).round() for each in corners])


def _corners(box: Box) -> list[tuple[int, int]]:
    left, bottom, right, top = box
    return [(left, bottom), (right, bottom), (right, top), (left, top)]
