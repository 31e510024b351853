"""Small drawings for tests, so that every expected value is one that was drawn."""

import ezdxf
import shapely


def draw(plan, shape, layer, scale=1.0):
    for ring in shapely.get_rings(shapely.get_parts(shape)):
        plan.add_lwpolyline([(x * scale, y * scale) for x, y in ring.coords], dxfattribs={"layer": layer})


def two_rooms(*, scale=1.0, header=6, named=True, exit_cut=True, with_exit=True):
    """Two rooms of 5 × 6 m in 0.2 m walls, with a 0.9 m door between them and a 1.1 m exit to the west."""
    document = ezdxf.new(units=header)
    plan = document.modelspace()
    spaces = [shapely.box(0, 0, 5, 6), shapely.box(5.2, 0, 10.2, 6), shapely.box(5, 1, 5.2, 1.9)]
    spaces += [shapely.box(-0.2, 3, 0, 4.1)] if exit_cut and with_exit else []
    walls = shapely.box(-0.2, -0.2, 10.4, 6.2).difference(shapely.union_all(spaces))
    draw(plan, walls, "A-WALL" if named else "0", scale)
    on_doors = {"layer": "A-DOOR" if named else "0"}
    for x, y, leaf in [(5.2, 1, 0.9), (0, 3, 1.1)][: 1 + with_exit]:
        plan.add_arc((x * scale, y * scale), leaf * scale, 0, 90, dxfattribs=on_doors)
        plan.add_line((x * scale, y * scale), ((x + leaf) * scale, y * scale), dxfattribs=on_doors)
    plan.add_text("Lobby", height=0.2 * scale).set_placement((2 * scale, 5 * scale))
    return document


def breach(document, hole):
    plan = document.modelspace()
    outlines = plan.query("LWPOLYLINE")
    walls = shapely.build_area(shapely.MultiLineString([list(outline.vertices()) for outline in outlines]))
    for outline in outlines:
        plan.delete_entity(outline)
    draw(plan, walls.difference(hole), "A-WALL")


def widths(doors):
    return sorted(round(door.width, 2) for door in doors)


def codes(building):
    return {notice.code for notice in building.warnings}


def hall(version="R2010", *, openings=(), walls="A-WALL"):
    """A hall of 30 × 10 m in 0.2 m walls, with a 1 m exit to the west, and gaps where these boxes are."""
    document = ezdxf.new(version, setup=["linetypes"], units=0 if version == "R12" else 6)
    spaces = [shapely.box(0, 0, 30, 10), shapely.box(-0.2, 4.5, 0, 5.5), *(shapely.box(*box) for box in openings)]
    outline = shapely.box(-0.2, -0.2, 30.2, 10.2).difference(shapely.union_all(spaces))
    for ring in shapely.get_rings(shapely.get_parts(outline)):
        document.modelspace().add_polyline2d(ring.coords, dxfattribs={"layer": walls})
    swing(document.modelspace(), 0, 4.5, "A-DOOR")
    return document


def swing(layout, x, y, layer):
    """A 1 m door that shuts from (x, y) northwards, and opens to the east."""
    layout.add_arc((x, y), 1, 0, 90, dxfattribs={"layer": layer})
    layout.add_line((x, y), (x + 1, y), dxfattribs={"layer": layer})


def partition(layout, x=15, **attributes):
    """A 0.2 m wall right across the hall."""
    for face in (x, x + 0.2):
        layout.add_line((face, 0), (face, 10), dxfattribs={"layer": "A-WALL"} | attributes)


def areas(building):
    """Of the rooms, to the square metre, smallest first."""
    return sorted(round(room.floor.area) for storey in building.storeys for room in storey.rooms)


def message(building, code):
    return " ".join(notice.message for notice in building.warnings if notice.code == code)
