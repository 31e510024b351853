"""Draw the sample school as an architect would: millimetres, AIA layers, blocks, labels and dimensions.

Run `python samples/draw_school.py` to rewrite `samples/school.dxf`.
"""

from dataclasses import dataclass
from pathlib import Path

import ezdxf
import shapely
from ezdxf.document import Drawing
from ezdxf.enums import TextEntityAlignment
from ezdxf.layouts import BlockLayout, Modelspace
from ezdxf.math import Vec2

TARGET = Path(__file__).with_name("school.dxf")
OUTER_WALL, INNER_WALL = 300, 200
LAYER_COLOURS = {"A-WALL": 7, "S-COLS": 7, "A-GLAZ": 4, "A-DOOR": 3, "I-FURN": 8, "A-ANNO-TEXT": 2, "A-ANNO-DIMS": 1}
NORTH, WEST, SOUTH, EAST = 0, 90, 180, 270
"""The way a door opens, as the rotation of its block."""

Box = tuple[int, int, int, int]

# Each room from face to face of its walls: left, bottom, right, top.
ROOMS: dict[str, list[Box]] = {
    **{f"Classroom {n + 1}": [(8200 * n, 10400, 8200 * n + 8000, 17400)] for n in range(6)},
    "Classroom 7": [(0, 0, 8000, 7000)],
    "Classroom 8": [(8200, 0, 16200, 7000)],
    "Staff room": [(16400, 0, 22400, 7000)],
    "Office": [(28900, 3600, 32600, 7000)],
    "Head teacher": [(28900, 0, 32600, 3400)],
    "Classroom 9": [(32800, 0, 40800, 7000)],
    "Classroom 10": [(41000, 0, 49000, 7000)],
    "Corridor": [(0, 7200, 49000, 10200), (22600, -2000, 28700, 7200)],
    "Hall": [(49200, -2000, 63200, 19400)],
}


@dataclass(frozen=True)
class Opening:
    """A door, placed by the middle of its threshold on the face of the wall that it opens from."""

    x: int
    y: int
    width: int
    opens: int
    wall: int = INNER_WALL
    mirrored: bool = False


DOORS = [
    *(Opening(8200 * n + (1000 if n % 2 else 7000), 10400, 1000, NORTH, mirrored=not n % 2) for n in range(6)),
    *(Opening(x, 7000, 1000, SOUTH) for x in (7000, 39800)),
    *(Opening(x, 7000, 1000, SOUTH, mirrored=True) for x in (9200, 42000)),
    Opening(21400, 7000, 900, SOUTH),
    Opening(28900, 6000, 900, EAST),
    Opening(28900, 2400, 900, EAST),
    Opening(49000, 8700, 1800, WEST),
]
EXITS = [
    Opening(-OUTER_WALL, 8700, 1800, WEST, OUTER_WALL),
    Opening(25650, -2000 - OUTER_WALL, 2000, SOUTH, OUTER_WALL),
    Opening(56200, -2000 - OUTER_WALL, 1600, SOUTH, OUTER_WALL),
    Opening(63200 + OUTER_WALL, 12500, 1200, EAST, OUTER_WALL),
]
COLUMNS = [(x, y) for x in (52200, 60200) for y in (2000, 6500, 11000, 15500)]
WIDEST_LEAF = 1200


def draw_school() -> Drawing:
    document = ezdxf.new("R2010", units=ezdxf.units.MM)
    for name, colour in LAYER_COLOURS.items():
        document.layers.add(name, color=colour)
    plan = document.modelspace()
    _draw_walls(plan)
    for door in DOORS + EXITS:
        placing = {"layer": "A-DOOR", "rotation": door.opens, "xscale": -1 if door.mirrored else 1}
        plan.add_blockref(_door_block(document, door.width), (door.x, door.y), dxfattribs=placing)
    _furnish(document)
    _annotate(plan)
    return document


def _draw_walls(plan: Modelspace) -> None:
    floor = shapely.union_all([shapely.box(*box) for boxes in ROOMS.values() for box in boxes])
    windows = _windows()
    openings = [shapely.box(*window) for window in windows] + [_reveal(door) for door in DOORS + EXITS]
    walls = floor.buffer(OUTER_WALL, join_style="mitre").difference(shapely.union_all([floor, *openings]))
    for ring in shapely.get_rings(shapely.get_parts(walls.simplify(0).normalize())):
        plan.add_lwpolyline(ring.coords[:-1], close=True, dxfattribs={"layer": "A-WALL"})
    for left, bottom, right, top in windows:
        _rectangle(plan, (left, bottom, right, top), "A-GLAZ")
        inset_x, inset_y = (0, 120) if right - left > top - bottom else (120, 0)
        _rectangle(plan, (left + inset_x, bottom + inset_y, right - inset_x, top - inset_y), "A-GLAZ")
    for centre in COLUMNS:
        plan.add_circle(centre, 200, dxfattribs={"layer": "S-COLS"})


def _windows() -> list[Box]:
    windows = []
    for name, [(left, bottom, right, top), *_] in ROOMS.items():
        if name not in ("Corridor", "Office", "Hall"):
            y, count = (top if bottom else -OUTER_WALL), (right - left) // 2600
            middles = (left + (right - left) * (2 * n + 1) // (2 * count) for n in range(count))
            windows += [(x - 900, y, x + 900, y + OUTER_WALL) for x in middles]
    return windows + [(63200, y, 63200 + OUTER_WALL, y + 2400) for y in (-500, 3500, 7500, 15000)]


def _reveal(door: Opening) -> shapely.Polygon:
    corners = [(-door.width / 2, 0), (door.width / 2, 0), (door.width / 2, -door.wall), (-door.width / 2, -door.wall)]
    return shapely.Polygon([(Vec2(each).rotate_deg(door.opens) + Vec2(door.x, door.y)).round() for each in corners])


def _door_block(document: Drawing, width: int) -> str:
    is_double = width > WIDEST_LEAF
    name = f"DOOR-{'DOUBLE' if is_double else 'SINGLE'}-{width}"
    if name not in document.blocks:
        block, half = document.blocks.new(name), width // 2
        leaf = half if is_double else width
        _rectangle(block, (-half, 0, -half + 40, leaf))
        block.add_arc((-half, 0), leaf, 0, 90)
        if is_double:
            _rectangle(block, (half - 40, 0, half, leaf))
            block.add_arc((half, 0), leaf, 90, 180)
    return name


def _furnish(document: Drawing) -> None:
    chair = document.blocks.new("CHAIR")
    _rectangle(chair, (-190, -190, 190, 190))
    chair.add_line((-190, -130), (190, -130))
    for name, (length, depth), seats in (
        ("DESK", (1600, 700), [(0, -600, 0)]),
        ("TABLE", (1600, 800), [(x, y, 0 if y < 0 else 180) for x in (-400, 400) for y in (-650, 650)]),
        ("SHELVES", (2400, 400), []),
    ):
        block = document.blocks.new(name)
        _rectangle(block, (-length // 2, -depth // 2, length // 2, depth // 2))
        for x, y, rotation in seats:
            block.add_blockref("CHAIR", (x, y), dxfattribs={"rotation": rotation})

    def place(block: str, x: float, y: float, **placing: float) -> None:
        document.modelspace().add_blockref(block, (x, y), dxfattribs={"layer": "I-FURN", **placing})

    for name, [(left, bottom, right, top), *_] in ROOMS.items():
        middle, faces_north = (left + right) / 2, bottom > 0
        if name.startswith("Classroom"):
            grid = {"column_count": 2, "column_spacing": 3400, "row_count": 2, "row_spacing": 2300}
            place("TABLE", middle - 1700, bottom + (3000 if faces_north else 1700), **grid)
            place("SHELVES", middle, bottom + 200 if faces_north else top - 200)
        elif name in ("Office", "Head teacher"):
            place("DESK", right - 1300, bottom + 800, rotation=90)
        elif name == "Staff room":
            place("TABLE", middle - 800, bottom + 2400, column_count=2, column_spacing=1600)
            place("SHELVES", left + 1200, top - 200)
    place("TABLE", 53200, 17600, column_count=3, column_spacing=3000)


def _annotate(plan: Modelspace) -> None:
    def write(text: str, x: float, y: float, height: int) -> None:
        label = plan.add_text(text, height=height, dxfattribs={"layer": "A-ANNO-TEXT"})
        label.set_placement((x, y), align=TextEntityAlignment.MIDDLE_CENTER)

    for name, [(left, bottom, right, top), *_] in ROOMS.items():
        write(name, (left + right) / 2, bottom + 1500 if bottom > 0 else top - 1500, 300)
    write("PRIMARY SCHOOL - GROUND FLOOR PLAN", 12000, -5000, 600)
    style = {"dimtxt": 300, "dimasz": 200, "dimexo": 400, "dimexe": 200, "dimdec": 0, "dimlfac": 1}
    for base, start, end, angle in (
        ((0, 22000), (-300, 17700), (63500, 19700), 0),
        ((0, 20500), (-300, 17700), (48900, 17700), 0),
        ((-3000, 0), (-300, -300), (-300, 17700), 90),
        ((66500, 0), (63500, -2300), (63500, 19700), 90),
    ):
        plan.add_linear_dim(base, start, end, angle=angle, override=style, dxfattribs={"layer": "A-ANNO-DIMS"}).render()


def _rectangle(layout: Modelspace | BlockLayout, box: Box, layer: str = "0") -> None:
    left, bottom, right, top = box
    corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
    layout.add_lwpolyline(corners, close=True, dxfattribs={"layer": layer})


if __name__ == "__main__":
    ezdxf.options.write_fixed_meta_data_for_testing = True  # No dates or random ids: the same bytes every time.
    school = draw_school()
    for kind in sorted(school.entitydb.dxf_types_in_use()):  # Saving would add these in an order that varies.
        school.classes.add_class(kind)
    school.saveas(TARGET)
