"""Units, walls, doors and files, in small plans."""

import ezdxf
import pytest
import shapely
from shapely import Point

import exeunt
from exeunt.errors import ExeuntError
from exeunt.floorplan.plan_file import read_plan
from tests.drawings import breach, codes, draw, two_rooms, widths

TWO_ROOMS_AREA = 2 * 5 * 6


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize("metres_per_unit", [0.001, 0.01, 1.0, 0.0254, 0.3048])
def test_doors_and_walls_outweigh_a_false_header(read, metres_per_unit, named):
    header = 6 if metres_per_unit == 0.001 else 4
    building = read(two_rooms(scale=1 / metres_per_unit, header=header, named=named))
    [storey] = building.storeys
    assert building.metres_per_unit == metres_per_unit
    assert (widths(storey.doors), widths(storey.exits)) == ([0.9], [1.1])
    assert sorted(room.name for room in storey.rooms) == ["Lobby", "Room 1"]
    assert storey.walkable.area == pytest.approx(TWO_ROOMS_AREA + 0.9 * 0.2 + 1.1 * 0.1, abs=0.1)


def test_a_stated_unit_is_not_second_guessed(read):
    building = read(two_rooms(), metres_per_unit=1.2)
    assert widths(building.storeys[0].exits) == [1.32]


def test_a_unit_that_makes_the_plan_kilometres_wide_is_refused(read):
    with pytest.raises(ExeuntError, match="km across"):
        read(two_rooms(scale=1000), metres_per_unit=1)


def test_a_binary_file_is_the_same_building(read):
    assert widths(read(two_rooms(), fmt="bin").storeys[0].exits) == [1.1]


def test_a_door_drawn_over_an_uncut_wall_opens_it_with_a_warning(read):
    building = read(two_rooms(exit_cut=False))
    assert widths(building.storeys[0].exits) == [1.1]
    assert "doubtful-exit" in codes(building)


def test_a_plan_without_an_exit_says_so(read, tmp_path):
    assert read(two_rooms(with_exit=False)).storeys[0].exits == ()
    assert [warning["code"] for warning in exeunt.inspect(tmp_path / "plan.dxf")["warnings"]] == ["no-exit"]


@pytest.mark.parametrize("layer", ["A-GLAZ", "A-DOOR", None])
def test_a_window_is_not_an_exit_on_any_layer_or_left_blank(read, layer):
    document = two_rooms()
    window = shapely.box(7, 6, 8.2, 6.2)
    breach(document, window)
    if layer:
        draw(document.modelspace(), window, layer)
    [storey] = read(document).storeys
    assert (widths(storey.doors), widths(storey.exits)) == ([0.9], [1.1])
    assert len(storey.rooms) == 2


@pytest.mark.parametrize("crack", [0.02, 0.4, 1.0])
def test_a_crack_in_the_outer_wall_does_not_make_an_inner_door_an_exit(read, crack):
    document = two_rooms(with_exit=False)
    breach(document, shapely.box(8, 5.9, 8 + crack, 6.3))
    [storey] = read(document).storeys
    assert (widths(storey.doors), storey.exits) == ([0.9], ())


@pytest.mark.parametrize("role", ["door", "exit"])
def test_a_bare_line_across_an_opening_is_an_exit_once_its_layer_has_a_role(read, role):
    document = two_rooms()
    breach(document, shapely.box(7, 5.9, 8.4, 6.3))
    document.modelspace().add_line((7, 6.1), (8.4, 6.1), dxfattribs={"layer": "X1"})
    assert widths(read(document).storeys[0].exits) == [1.1]
    assert widths(read(document, layers={"X1": role}).storeys[0].exits) == pytest.approx([1.1, 1.4], abs=0.015)


def test_swings_on_an_exit_layer_are_read_as_swings(read):
    [storey] = read(two_rooms(), layers={"A-DOOR": "exit"}).storeys
    assert (widths(storey.doors), widths(storey.exits)) == ([0.9], [1.1])


def test_single_line_walls_block_and_do_not_narrow_their_gaps(read):
    document = ezdxf.new(units=6)
    for run in [(0, 4), (0, 0), (20, 0), (20, 10), (0, 10), (0, 5.5)], [(8, 0), (8, 2)], [(8, 3), (8, 10)]:
        document.modelspace().add_lwpolyline(run)
    [storey] = read(document).storeys
    assert (widths(storey.doors), widths(storey.exits)) == ([1.0], [1.5])
    assert not storey.walkable.intersects(Point(8, 6))
    assert storey.walkable.contains(Point(8, 2.5))


def test_curved_walls_and_columns_keep_their_shape(read):
    document = ezdxf.new(units=6)
    plan = document.modelspace()
    half_round_end = [(0, 4, 0), (0, 0, 0), (20, 0, 1), (20, 10, 0), (0, 10, 0), (0, 6, 0)]
    plan.add_lwpolyline(half_round_end, format="xyb")
    plan.add_ellipse((5, 5), (0.4, 0), 0.5)
    plan.add_hatch().paths.add_polyline_path([(10, 5), (10.5, 5), (10.5, 5.5), (10, 5.5)])
    plan.add_spline([(14, 0), (15, 2), (14, 4)])
    floor = read(document, metres_per_unit=1).storeys[0].walkable
    assert floor.contains(Point(24.9, 5))
    assert not any(floor.intersects(Point(spot)) for spot in [(24.5, 9), (5, 5), (10.25, 5.25), (15, 2)])


def test_tables_block_and_chairs_do_not(read):
    document = two_rooms()
    draw(document.modelspace(), shapely.box(7, 3, 8.6, 3.8) | shapely.box(2, 1, 2.45, 1.45), "I-FURN")
    floor = read(document).storeys[0].walkable
    assert not floor.intersects(Point(7.8, 3.4))
    assert floor.contains(Point(2.2, 1.2))
    assert read(document, layers={"i-f*": "ignore"}).storeys[0].walkable.contains(Point(7.8, 3.4))


def test_furniture_never_seals_a_room(read):
    document = two_rooms()
    draw(document.modelspace(), shapely.box(7.5, 0, 8.1, 6), "I-FURN")
    building = read(document)
    assert building.storeys[0].walkable.contains(shapely.LineString([(6, 3), (9.5, 3)]))
    assert "furniture-left-out" in codes(building)


def test_the_sheets_frame_is_not_a_wall(read):
    document = two_rooms(named=False)
    draw(document.modelspace(), shapely.box(-2, -2, 13, 8), "0")
    [storey] = read(document).storeys
    assert widths(storey.exits) == [1.1]
    assert len(storey.rooms) == 2


@pytest.mark.parametrize(
    ("layers", "message"), [({"A-WAL": "wall"}, 'Did you mean "A-WALL"'), ({"A-WALL": "wal"}, "is not a role")]
)
def test_a_misspelt_layer_or_role_is_refused(read, layers, message):
    with pytest.raises(ExeuntError, match=message):
        read(two_rooms(), layers=layers)


def test_a_drawing_of_lines_without_length_is_refused(read):
    document = ezdxf.new()
    document.modelspace().add_line((1, 1), (1, 1))
    document.modelspace().add_text("Level 3")
    with pytest.raises(ExeuntError, match="no room"):
        read(document)


def test_a_drawing_with_nothing_in_it_is_refused(read):
    with pytest.raises(ExeuntError, match="no lines"):
        read(ezdxf.new())


@pytest.mark.parametrize(
    ("content", "cause"),
    [(None, "no such file"), (b"", "empty"), (b"Dear architect", "not a DXF"), (b"AC1032\0\0", "DWG")],
)
def test_a_file_that_is_no_drawing_is_refused_with_the_cause(tmp_path, content, cause):
    path = tmp_path / "plan.dxf"
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(ExeuntError, match=rf"plan\.dxf: .*{cause}"):
        read_plan(path)


@pytest.mark.parametrize("share", [0.1, 0.6, 0.99])
def test_a_truncated_file_is_never_read_as_a_smaller_building(tmp_path, share):
    path = tmp_path / "plan.dxf"
    two_rooms().saveas(path)
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(ExeuntError, match="is truncated"):
        read_plan(path)
