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
