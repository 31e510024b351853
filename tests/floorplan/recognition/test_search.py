"""The search overrules a name only on evidence, so each case has a control in which it does not."""

import ezdxf
import pytest
import shapely
from shapely import box

from tests.drawings import areas, draw, hall, partition, swing, widths
from tests.floorplan.questions.drawings import block, label, lines
from tests.floorplan.recognition.drawings import asked, flight, relayered


@pytest.mark.parametrize("layer", ["Walls in section", "Wall outline (no hatch)"])
def test_walls_block_though_their_layer_is_named_for_something_else_too(read, layer):
    building = read(relayered(block(), "A-WALL", layer))
    assert (areas(building), widths(building.storeys[0].exits), asked(building)) == ([64, 64, 64], [1.0], set())


@pytest.mark.parametrize(("state", "is_read"), [("off", True), ("freeze", False)])
def test_walls_that_are_off_are_read_if_only_outlines_of_rooms_show(read, state, is_read):
    document = block()
    for number in range(3):
        draw(document.modelspace(), box(8.2 * number, 0, 8.2 * number + 8, 8), "A-AREA")
    getattr(document.layers.add("A-WALL"), state)()
    assert ("hidden-walls" in asked(read(document))) == is_read


def test_outlines_of_rooms_on_a_layer_without_a_name_do_not_close_the_gaps(read):
    document = ezdxf.new(units=6)
    rooms = [box(6.2 * number, 0, 6.2 * number + 6, 6) for number in range(4)]
    gaps = [box(6.2 * number - 0.3, 2, 6.2 * number + 0.1, 3) for number in range(4)]
    draw(document.modelspace(), box(-0.2, -0.2, 24.8, 6.2) - shapely.union_all(rooms + gaps), "L1")
    for room in rooms:
        draw(document.modelspace(), room, "L2")
    building = read(document)
    assert (len(building.storeys[0].doors), len(building.storeys[0].exits)) == (3, 1)
    assert {guess.subject: guess.choice for guess in building.guesses if "layer" in guess.subject} == {
        "layer L1": "wall",
        "layer L2": "ignore",
    }


def test_a_true_wall_is_not_left_out_to_give_a_room_a_way_out(read):
    document = hall()
    partition(document.modelspace(), layer="L7")
    assert areas(read(document)) == [148, 150]


@pytest.mark.parametrize(("with_exit", "stairs"), [(False, 1), (True, 0)])
def test_treads_on_a_layer_of_finishes_are_stairs_only_if_nothing_else_leads_out(read, with_exit, stairs):
    building = read(flight(block(with_exit=with_exit), 10, 0, layer="Flooring"))
    assert (len(building.storeys[0].stairwells), "guessed-stairs" in asked(building)) == (stairs, bool(stairs))


@pytest.mark.parametrize(("text", "exits"), [("Hall", 1), ("", 2)])
def test_a_space_with_a_wall_missing_is_indoors_if_its_label_names_a_room(read, text, exits):
    document = block(gaps=[(24.4, 0, 24.6, 8), (21, 8, 24.6, 8.2)])
    building = read(label(document, text, 19, 3) if text else document)
    assert len(building.storeys[0].exits) == exits


@pytest.mark.parametrize(("is_dimensioned", "scale"), [(True, 1.0), (False, 1.6)])
def test_dimensions_outweigh_double_doors_with_narrow_leaves(read, is_dimensioned, scale):
    document = ezdxf.new(units=0)
    plan = document.modelspace()
    spaces = [box(5.2 * number, 0, 5.2 * number + 5, 6) for number in range(4)]
    for x in (0, 5.2, 10.4, 15.6):
        spaces.append(box(x - 0.2, 2, x, 3.06))
        for y, start in ((2, 0), (3.06, 270)):
            plan.add_arc((x, y), 0.53, start, start + 90, dxfattribs={"layer": "A-DOOR"})
            lines(document, "A-DOOR", (x, y), (x + 0.53, y))
    draw(plan, box(-0.2, -0.2, 20.8, 6.2) - shapely.union_all(spaces), "A-WALL")
    for length in (5, 10.2, 20.6) * is_dimensioned:
        plan.add_linear_dim((0, -2), (0, 0), (length, 0), text=f"{length:.2f}").render()
    assert read(document).metres_per_unit == pytest.approx(scale, rel=0.02)


@pytest.mark.parametrize(("loose", "is_trusted"), [(0, True), (3, False)])
def test_a_reading_that_leaves_much_unexplained_is_not_trusted(read, loose, is_trusted):
    document = block()
    for number in range(loose):
        swing(document.modelspace(), 3 + 8.2 * number, 5.5, "A-DOOR")
    assert asked(read(document)) == (set() if is_trusted else {"unexplained"})
