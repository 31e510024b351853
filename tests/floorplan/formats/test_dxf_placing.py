"""Clipped and tilted blocks, and fitted curves."""

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf.enums import TextEntityAlignment
from ezdxf.math import Matrix44
from ezdxf.xclip import XClip

from tests.drawings import areas, codes, hall, partition, swing


def ink(drawing):
    return shapely.MultiLineString([stroke.points for stroke in drawing.strokes])


def is_drawn(drawing, *lines):
    expected = shapely.MultiLineString(lines)
    return ink(drawing).hausdorff_distance(expected) < 1e-4 and abs(ink(drawing).length - expected.length) < 1e-4


def ruler(**attributes):
    """An insert of a line from (0, 0) to (10, 0), with the labels "near" at x = 1 and "far" at x = 9."""
    document = ezdxf.new()
    block = document.blocks.new("RULER")
    block.add_line((0, 0), (10, 0))
    for text, x in ("near", 1), ("far", 9):
        block.add_text(text).set_placement((x, 0))
    return document, document.modelspace().add_blockref("RULER", (0, 0), dxfattribs=attributes)


@pytest.mark.parametrize(("east", "exits", "rooms"), [(10, 1, [300]), (20, 1, [148, 150]), (40, 2, [148, 150])])
def test_walls_and_doors_outside_a_clipping_boundary_are_not_there(read, east, exits, rooms):
    document = hall()
    block = document.blocks.new("B")
    partition(block)
    swing(block, 30.2, 4.5, "A-DOOR")
    XClip(document.modelspace().add_blockref("B", (0, 0))).set_block_clipping_path([(-1, -1), (east, 11)])
    building = read(document)
    assert (len(building.storeys[0].exits), areas(building)) == (exits, rooms)
    assert "doubtful-clip" not in codes(building)


@pytest.mark.parametrize(
    ("attributes", "lines"),
    [
        ({}, [[(0, 0), (4, 0)]]),
        ({"rotation": 90, "xscale": 2}, [[(0, 0), (0, 8)]]),
        ({"xscale": -1}, [[(0, 0), (-4, 0)]]),
        ({"extrusion": (0, 0, -1)}, [[(0, 0), (-4, 0)]]),
        ({"row_count": 2, "row_spacing": 3, "rotation": 90}, [[(0, 0), (0, 4)], [(-3, 0), (-3, 4)]]),
    ],
)
@pytest.mark.parametrize("boundary", [[(-1, -1), (4, 1)], [(-1, -5), (4, 0), (-1, 5)], [(0, 0), (4, 1)]])
def test_a_boundary_goes_with_its_insert(flattened, attributes, lines, boundary):
    document, insert = ruler(**attributes)
    XClip(insert).set_block_clipping_path(boundary)
    drawing = flattened(document)
    assert is_drawn(drawing, *lines)
    assert [label.text for label in drawing.labels] == ["near"] * len(lines)


def test_a_rectangle_drawn_over_a_turned_insert_is_square_to_the_plan(flattened):
    document, insert = ruler(rotation=45)
    XClip(insert).set_block_clipping_path([(1, -1), (3, 8)])
    XClip(insert).get_spatial_filter().set_inverse_insert_matrix(Matrix44.z_rotate(-np.pi / 4))
    assert is_drawn(flattened(document), [(1, 1), (3, 3)])


def test_a_concave_boundary_cuts_a_line_in_two(flattened):
    document, insert = ruler()
    XClip(insert).set_block_clipping_path([(1, -1), (3, -1), (3, 1), (6, 1), (6, -1), (8, -1), (8, 2), (1, 2)])
    assert is_drawn(flattened(document), [(1, 0), (3, 0)], [(6, 0), (8, 0)])


def test_an_inverted_boundary_hides_what_is_within_it(flattened):
    document, insert = ruler()
    XClip(insert).set_block_clipping_path([(0.5, -1), (4, 1)])
    XClip(insert).invert_clipping_path(ignore_acad_compatibility=True)
    drawing = flattened(document)
    assert is_drawn(drawing, [(0, 0), (0.5, 0)], [(4, 0), (10, 0)])
    assert [label.text for label in drawing.labels] == ["far"]


def test_a_boundary_that_is_switched_off_hides_nothing(flattened):
    document, insert = ruler()
    XClip(insert).set_block_clipping_path([(-1, -1), (4, 1)])
    XClip(insert).disable_clipping()
    assert is_drawn(flattened(document), [(0, 0), (10, 0)])


def test_boundaries_within_boundaries_all_apply_and_only_to_their_own_insert(flattened):
    document, _ = ruler()
    inner = document.blocks.new("OUTER", base_point=(0, 1)).add_blockref("RULER", (2, 0))
    XClip(inner).set_block_clipping_path([(3, -1), (20, 1)])
    XClip(document.modelspace().add_blockref("outer", (0, 6))).set_block_clipping_path([(0, -1), (8, 1)])
    assert is_drawn(flattened(document), [(0, 0), (10, 0)], [(5, 5), (8, 5)])


def test_a_boundary_without_area_is_reported(read):
    document = hall()
    partition(document.blocks.new("B"))
    XClip(document.modelspace().add_blockref("B", (0, 0))).set_block_clipping_path([(0, 0), (1, 1), (2, 2)])
    building = read(document)
    assert areas(building) == [148, 150]
    assert "doubtful-clip" in codes(building)


def test_the_attributes_of_an_array_go_with_each_copy(flattened):
    document, insert = ruler(column_count=2, column_spacing=20)
    insert.add_attrib("NAME", "Store").set_placement((2, 3), align=TextEntityAlignment.MIDDLE_CENTER)
    assert [tuple(each.place) for each in flattened(document).labels if each.text == "Store"] == [(2, 3), (22, 3)]


@pytest.mark.parametrize(("extrusion", "rooms"), [((0, 1, 0), [148, 150]), ((0, 0, 1), [300])])
def test_a_tilted_block_lays_its_heights_on_the_plan(read, extrusion, rooms):
    document = hall()
    block = document.blocks.new("B")
    for x in (15, 15.2):
        block.add_line((x, 0, 0), (x, 0, 10), dxfattribs={"layer": "A-WALL"})
    document.modelspace().add_blockref("B", (0, 0), dxfattribs={"extrusion": extrusion, "rotation": 180})
    assert areas(read(document)) == rooms


@pytest.mark.parametrize(
    "add",
    [
        lambda block: block.add_line((1, 2, 3), (4, 5, 9)),
        lambda block: block.add_lwpolyline([(0, 0), (3, 1), (3, 4)], dxfattribs={"elevation": 5}),
        lambda block: block.add_polyline2d([(0, 0), (3, 1)], dxfattribs={"elevation": (0, 0, 5)}),
        lambda block: block.add_polyline3d([(0, 0, 1), (3, 1, 7), (0, 2, 2)]),
        lambda block: block.add_arc((1, 2, 3), 2, 10, 200, dxfattribs={"extrusion": (1, 0, 0)}),
    ],
)
def test_blocks_within_tilted_blocks_land_where_their_matrices_put_them(flattened, add):
    document = ezdxf.new()
    entity = add(document.blocks.new("IN", base_point=(1, -2, 3)))
    inner = document.blocks.new("OUT", base_point=(0, 1, 4)).add_blockref(
        "IN", (2, 3, 4), dxfattribs={"extrusion": (1, 2, 0.5), "rotation": 30, "zscale": 2}
    )
    outer = document.modelspace().add_blockref("OUT", (5, 6, 7), dxfattribs={"extrusion": (0, -1, 1), "xscale": -1.5})
    points = ezdxf.path.make_path(entity).transform(inner.matrix44() @ outer.matrix44()).flattening(1e-3)
    assert ink(flattened(document)).hausdorff_distance(shapely.LineString([(p.x, p.y) for p in points])) < 0.01


def test_a_block_that_is_stood_up_and_laid_down_again_keeps_its_widths(flattened):
    document = ezdxf.new()
    flat = document.blocks.new("FLAT")
    flat.add_lwpolyline([(0, 0), (5, 0)], dxfattribs={"const_width": 0.3})
    flat.add_text("Store", height=0.4).set_placement((1, 2))
    document.blocks.new("UP").add_blockref("FLAT", (0, 0), dxfattribs={"extrusion": (0, 1, 0)})
    document.modelspace().add_blockref("UP", (0, 0), dxfattribs={"extrusion": (0, 1, 0)})
    drawing = flattened(document)
    assert (drawing.strokes[0].pen_width, drawing.labels[0].height) == pytest.approx((0.3, 0.4))
    assert drawing.labels[0].place == pytest.approx((1, 2))


@pytest.mark.parametrize("kind", ["add_polyline2d", "add_polyline3d"])
@pytest.mark.parametrize("closed", [False, True])
def test_a_spline_fit_polyline_is_its_curve_and_not_its_frame(flattened, kind, closed):
    document = ezdxf.new()
    curve = [(0, 0), (3, 1), (4, 2), (3, 3), (0, 4)]
    polyline = getattr(document.modelspace(), kind)([(0, 0), *curve, (8, 2), (0, 4)], close=closed)
    polyline.dxf.flags |= 4
    for number, vertex in enumerate(polyline.vertices):
        vertex.dxf.flags |= 8 if 1 <= number <= len(curve) else 16
    assert is_drawn(flattened(document), curve + curve[:closed])


def test_a_spline_fit_polyline_that_stores_only_its_frame_is_fitted(flattened):
    document = ezdxf.new()
    polyline = document.modelspace().add_polyline2d([(0, 0), (8, 2), (0, 4)], dxfattribs={"flags": 4, "smooth_type": 5})
    for vertex in polyline.vertices:
        vertex.dxf.flags = 16
    # A parabola reaches half way to its middle control point.
    assert ink(flattened(document)).bounds == pytest.approx((0, 0, 4, 4))


def test_a_curve_fit_polyline_keeps_its_added_vertices_and_arcs(flattened):
    document = ezdxf.new()
    quarter = np.tan(np.pi / 8)
    points = [(0, -2, quarter), (2, 0, quarter), (0, 2, 0)]
    document.modelspace().add_polyline2d(points, format="xyb", dxfattribs={"flags": 2}).vertices[1].dxf.flags = 1
    assert ink(flattened(document)).length == pytest.approx(2 * np.pi, rel=2e-3)


@pytest.mark.parametrize("repeats_start", [False, True])
def test_a_closed_spline_through_fit_points_is_closed_and_smooth(flattened, repeats_start):
    document = ezdxf.new()
    angles = np.radians(np.arange(0, 360 + repeats_start, 45))
    document.modelspace().add_spline(np.column_stack([np.cos(angles), np.sin(angles)]).tolist()).closed = True
    assert ink(flattened(document)).hausdorff_distance(shapely.Point(0, 0).buffer(1, quad_segs=64).exterior) < 0.01


def test_an_open_spline_passes_through_its_fit_points_along_its_tangent(flattened):
    document = ezdxf.new()
    points = [(0, 0), (4, 1), (4, 1), (8, 0)]
    document.modelspace().add_spline(points).dxf.start_tangent = (0, 1, 0)
    drawing = flattened(document)
    assert max(ink(drawing).distance(shapely.Point(point)) for point in points) < 1e-6
    x, y = drawing.strokes[0].points[1]
    assert y > 2 * abs(x)


def test_an_unclamped_spline_stays_within_its_frame(flattened):
    document = ezdxf.new()
    document.modelspace().add_spline().set_closed([(10, 10, 0), (16, 10, 0), (16, 16, 0), (10, 16, 0)])
    # Midway along a span, a uniform cubic gives 1/48 of its weight to each of the two far corners.
    assert ink(flattened(document)).bounds == pytest.approx((10.25, 10.25, 15.75, 15.75))
