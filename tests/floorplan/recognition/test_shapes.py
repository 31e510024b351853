"""What is told by its shape alone, each beside the thing that it could be taken for."""

import numpy as np
import pytest
from shapely import Point, box

from exeunt.floorplan.recognition.sheet.tiles import tile_joints
from tests.drawings import areas, draw, widths
from tests.floorplan.questions.drawings import block, label, lines
from tests.floorplan.recognition.drawings import asked, flight, relayered, with_corridor


def row(count, spacing, length):
    return [[(spacing * (number + 0.5), 0), (spacing * (number + 0.5), length)] for number in range(count)]


@pytest.mark.parametrize(
    ("segments", "are_tiles"),
    [
        (row(8, 0.6, 4.8) + np.flip(row(8, 0.6, 4.8), 2).tolist(), True),
        ([*row(12, 0.8, 1.6), [(0, 0.8), (9.6, 0.8)]], True),
        ([*row(12, 0.28, 1.2), [(0, 0.6), (3.4, 0.6)]], False),
        ([*row(6, 0.9, 1.5), [(0, 0), (5.4, 0)]], False),
    ],
    ids=["room", "corridor", "stair with an arrow", "cubicles"],
)
def test_tiles_are_told_from_treads_and_cubicles(segments, are_tiles):
    assert set(tile_joints(np.array(segments, float))) == {are_tiles}


def test_tiles_on_the_walls_layer_block_nobody(read):
    document = relayered(block(), "A-WALL", "0")
    for step in np.arange(0.5, 8, 1.0):
        lines(lines(document, "0", (step, 0), (step, 8)), "0", (0, step), (8, step))
    assert areas(read(document)) == [64, 64, 64]


@pytest.mark.parametrize(
    ("gap", "exits", "questions"),
    [((25.8, 6.6, 26, 7.8), [1.0, 1.2], set()), ((12, -0.2, 13.2, 0), [1.0], {"shut-opening"})],
    ids=["corridor", "room"],
)
def test_a_blank_gap_is_an_exit_only_where_people_pass(read, gap, exits, questions):
    building = read(with_corridor(gap))
    assert (widths(building.storeys[0].exits), asked(building)) == (exits, questions)


def test_a_post_parts_a_gap_into_two(read):
    building = read(with_corridor((10, 8.2, 11, 8.4), (11.4, 8.2, 12.4, 8.4)))
    assert widths(building.storeys[0].exits) == [1.0, 1.0, 1.0]


@pytest.mark.parametrize(("text", "questions"), [("EXIT", {"shut-opening"}), ("North", set())])
def test_a_word_for_an_exit_at_a_blind_wall_is_asked_about(read, text, questions):
    assert asked(read(label(block(), text, 12, -2.5))) == questions


@pytest.mark.parametrize(("panes", "doors"), [(0, 3), (3, 2)])
def test_a_glazed_gap_in_an_inner_wall_is_no_door(read, panes, doors):
    document = block(gaps=[(8, 6, 8.2, 7.2)])
    for x in np.linspace(8.05, 8.15, panes):
        lines(document, "L9", (x, 6), (x, 7.2))
    assert len(read(document).storeys[0].doors) == doors


@pytest.mark.parametrize(("is_divided", "width"), [(True, 1.175), (False, 2.4)])
def test_treads_with_a_line_down_their_middle_are_two_flights(read, is_divided, width):
    document = flight(block(with_exit=False), 10, 0, 2.4, treads=9)
    if is_divided:
        lines(document, "A-FLOR-STRS", (10, 1.2), (12.24, 1.2))
    assert {round(well.width, 3) for well in read(document).storeys[0].stairwells} == {width}


def test_a_fence_round_a_building_with_trees_leaves_its_exit_an_exit(read):
    document = with_corridor()
    draw(document.modelspace(), box(-9, -8, 35, 17).union(box(0, 0, 38, 5)), "A-WALL")
    draw(document.modelspace(), Point(-5, 12).buffer(1.5), "A-FURN")
    [storey] = read(document).storeys
    assert widths(storey.exits) == [1.0]
    assert not storey.walkable.intersects(Point(-4, 0))


@pytest.mark.parametrize(("is_tag", "name"), [(True, "Room 1"), (False, "D16")])
def test_the_mark_in_a_door_s_tag_names_no_room(read, is_tag, name):
    document = label(block(), "D16", 1.7, 3.85)
    if is_tag:
        draw(document.modelspace(), Point(2, 4).buffer(0.5), "0")
    assert next(room.name for room in read(document).storeys[0].rooms if room.floor.intersects(Point(4, 6))) == name
