"""Doors of every kind, voids, what is outside, and clutter."""

import ezdxf
import numpy as np
import pytest
import shapely
from shapely import Point, box

from exeunt.errors import ExeuntError
from tests.drawings import breach, codes, draw, two_rooms, widths


def swing(plan, x, y, leaf=0.9, layer="A-DOOR"):
    """In a wall that runs north from the hinge, opening east."""
    plan.add_arc((x, y), leaf, 0, 90, dxfattribs={"layer": layer})
    plan.add_line((x, y), (x + leaf, y), {"layer": layer})


def flight(plan, x, y, layer="A-STRS", treads=12):
    for step in range(treads):
        plan.add_line((x, y + 0.28 * step), (x + 1.1, y + 0.28 * step), {"layer": layer})


@pytest.mark.parametrize("layer", ["A-DOOR", "0"])
@pytest.mark.parametrize("wings", [3, 4])
def test_a_revolving_door_is_an_exit_as_wide_as_one_wing(read, wings, layer):
    document = two_rooms(named=layer != "0")
    plan = document.modelspace()
    breach(document, box(6.7, 5.9, 8.7, 6.3))
    for start in (-45, 135):
        plan.add_arc((7.7, 6.1), 1.0, start, start + 90, dxfattribs={"layer": layer})
    for angle in 0.6 + 2 * np.pi * np.arange(wings) / wings:
        plan.add_line((7.7, 6.1), (7.7 + 0.97 * np.cos(angle), 6.1 + 0.97 * np.sin(angle)), {"layer": layer})
    building = read(document)
    assert widths(building.storeys[0].exits) == pytest.approx([1.0, 1.1], abs=0.02)
    assert "doubtful-exit" in codes(building)


@pytest.mark.parametrize(
    ("name", "exits"), [("Schiebetür_180", [1.1, 1.8]), ("SlidingDoor", [1.1, 1.8]), ("SlidingWindow", [1.1])]
)
def test_a_sliding_block_is_an_exit_if_it_is_named_as_a_door(read, name, exits):
    document = two_rooms()
    breach(document, box(7, 5.9, 8.8, 6.3))
    for leaf in (box(0, 0.05, 0.95, 0.09), box(0.85, 0.11, 1.8, 0.15)):
        draw(document.blocks.get(name) or document.blocks.new(name), leaf, "0")
    document.modelspace().add_blockref(name, (7, 6))
    assert widths(read(document).storeys[0].exits) == exits


def test_a_swing_in_a_stretched_block_is_a_door(read):
    document = two_rooms(with_exit=False, named=False)
    swing(document.blocks.new("X"), 0, 0, 1, "0")
    document.modelspace().add_blockref("X", (0, 3), {"xscale": 0.8, "yscale": 1.2})
    assert widths(read(document).storeys[0].exits) == [1.2]


def test_doors_on_a_layer_that_is_switched_off_are_still_there(read):
    document = two_rooms()
    document.layers.add("A-DOOR").off()
    assert widths(read(document).storeys[0].exits) == [1.1]


@pytest.mark.parametrize("kind", ["mline", "hatch", "wide polyline"])
def test_walls_of_every_kind_block(read, kind):
    document = two_rooms()
    plan, layer = document.modelspace(), {"layer": "A-WALL"}
    if kind == "mline":
        plan.add_mline([(7.9, 6), (7.9, 2)], dxfattribs={"scale_factor": 0.2, "justification": 1, **layer})
    elif kind == "hatch":
        plan.add_hatch(dxfattribs=layer).paths.add_polyline_path(box(7.8, 2, 8, 6).exterior.coords)
    else:
        plan.add_lwpolyline([(7.9, 6), (7.9, 2)], dxfattribs={"const_width": 0.2, **layer})
    across = read(document).storeys[0].walkable.intersection(shapely.LineString([(7, 4), (9, 4)]))
    assert across.length == pytest.approx(1.8, abs=0.02)


@pytest.mark.parametrize("sign", ["layer", "cross"])
def test_a_void_is_no_floor(read, sign):
    document = two_rooms()
    plan = document.modelspace()
    draw(plan, box(7, 2, 9, 4), "Luftraum" if sign == "layer" else "0")
    if sign == "cross":
        plan.add_line((7, 2), (9, 4))
        plan.add_line((7, 4), (9, 2))
    assert not read(document, furniture=False).storeys[0].walkable.intersects(box(7.05, 2.05, 8.95, 3.95))


def test_furniture_can_be_switched_off(read):
    document = two_rooms()
    draw(document.modelspace(), box(7, 3, 8.6, 3.8), "I-FURN")
    assert read(document, furniture=False).storeys[0].walkable.contains(Point(7.8, 3.4))


def test_a_dimension_line_across_a_room_does_not_block(read):
    document = two_rooms(named=False)
    document.modelspace().add_line((5.2, 4), (10.2, 4))
    document.modelspace().add_text("500", height=0.15).set_placement((7.5, 4.05))
    assert read(document).storeys[0].walkable.contains(shapely.LineString([(9, 1), (9, 5)]))


def test_a_door_into_a_courtyard_is_no_exit(read):
    document = ezdxf.new(units=6)
    spaces = [
        box(0, 0, 20, 20) - box(4.8, 4.8, 15.2, 15.2),
        box(5, 5, 15, 15),
        box(-0.2, 3, 0, 3.9),
        box(4.8, 9, 5, 9.9),
    ]
    draw(document.modelspace(), box(-0.2, -0.2, 20.2, 20.2) - shapely.union_all(spaces), "A-WALL")
    swing(document.modelspace(), 0, 3)
    swing(document.modelspace(), 5, 9)
    [storey] = read(document).storeys
    assert [door.line.centroid.x < 1 for door in storey.exits] == [True]


def with_a_platform(title):
    document = two_rooms()
    plan = document.modelspace()
    breach(document, box(10.1, 3, 10.5, 3.9))
    swing(plan, 10.4, 3)
    plan.add_lwpolyline([(10.4, 2), (12, 2), (12, 5), (10.4, 5)], dxfattribs={"layer": "A-WALL"})
    flight(plan, 0, 0.1, treads=9)
    plan.add_text(title, height=0.4).set_placement((0, -2))
    return document


@pytest.mark.parametrize(("title", "exits"), [("Ground floor", [0.9, 1.1]), ("", [1.1]), ("3. OG", [])])
def test_a_platform_before_a_door_is_a_porch_at_ground_level_and_else_a_balcony(read, title, exits):
    assert widths(read(with_a_platform(title)).storeys[0].exits) == exits


def test_a_hole_in_the_outer_wall_is_closed_and_reported(read):
    document = two_rooms(with_exit=False)
    breach(document, box(9.3, 5.2, 11, 7))
    building = read(document)
    assert (widths(building.storeys[0].doors), building.storeys[0].exits) == ([0.9], ())
    assert "leaks" in codes(building)


def test_a_shop_that_opens_only_onto_the_street_is_left_out(read):
    document = ezdxf.new(units=6)
    spaces = [box(0, 0, 30, 20) - box(9.8, 15.8, 14.2, 21), box(10, 16, 14, 21), box(-0.2, 3, 0, 3.9)]
    draw(document.modelspace(), box(-0.2, -0.2, 30.2, 20.2) - shapely.union_all(spaces), "A-WALL")
    swing(document.modelspace(), 0, 3)
    document.modelspace().add_text("Shop", height=0.2).set_placement((12, 18))
    [storey] = read(document).storeys
    assert not storey.walkable.intersects(Point(12, 18))
    assert widths(storey.exits) == [0.9]


@pytest.mark.parametrize(
    ("encoding", "label", "use"),
    [("gbk", "办公室", "office"), ("cp1251", "Столовая", "dining"), ("cp1252", "Küche", "kitchen")],
)
def test_a_label_in_any_code_page_names_its_room_and_its_use(read, encoding, label, use):
    document = two_rooms()
    document.dxfversion, document.encoding = "R2000", encoding
    document.modelspace().add_text(label, height=0.2).set_placement((7, 3))
    assert (label, use) in [(room.name, room.use) for room in read(document).storeys[0].rooms]


def test_walls_in_a_missing_external_reference_are_asked_for(read):
    document = ezdxf.new()
    document.add_xref_def("walls.dwg", "WALLS")
    document.modelspace().add_blockref("WALLS", (0, 0))
    with pytest.raises(ExeuntError, match=r"WALLS.*bind external references"):
        read(document)


def test_walls_that_are_proxy_objects_are_asked_for(tmp_path, read):
    document = ezdxf.new()
    document.modelspace().add_point((0, 0))
    document.saveas(tmp_path / "aec.dxf")
    text = (tmp_path / "aec.dxf").read_text().replace("\nPOINT\n", "\nAEC_WALL\n")
    (tmp_path / "aec.dxf").write_text(text)
    with pytest.raises(ExeuntError, match=r"AEC_WALL.*explode"):
        read(ezdxf.readfile(tmp_path / "aec.dxf"))


@pytest.mark.parametrize("angle", [45, 90])
def test_an_open_leaf_without_a_swing_is_a_door(read, angle):
    document = two_rooms()
    breach(document, box(7, 5.9, 8, 6.3))
    tip = 7 + np.cos(np.radians(angle)), 6.2 + np.sin(np.radians(angle))
    document.modelspace().add_line((7, 6.2), tip, {"layer": "A-DOOR"})
    assert widths(read(document).storeys[0].exits) == [1.0, 1.1]


def test_a_window_with_a_swing_is_no_exit(read):
    document = two_rooms()
    breach(document, box(10.1, 3, 10.5, 3.9))
    draw(document.modelspace(), box(10.2, 3, 10.4, 3.9), "A-GLAZ")
    swing(document.modelspace(), 10.4, 3, layer="A-GLAZ")
    building = read(document)
    assert (widths(building.storeys[0].exits), len(building.storeys[0].shut_gaps)) == ([1.1], 1)


def test_a_plan_drawn_on_a_layout_is_read(read):
    document = two_rooms()
    for entity in list(document.modelspace()):
        document.modelspace().move_to_layout(entity, document.paperspace())
    assert widths(read(document).storeys[0].exits) == [1.1]


def test_a_threshold_on_the_far_face_of_a_thick_wall_does_not_shut_its_door(read):
    document = two_rooms()
    draw(document.modelspace(), box(-0.4, -0.2, -0.2, 3) | box(-0.4, 4.1, -0.2, 6.2), "A-WALL")
    document.modelspace().add_line((-0.4, 3), (-0.4, 4.1), {"layer": "A-WALL"})
    assert widths(read(document).storeys[0].exits) == [1.1]
