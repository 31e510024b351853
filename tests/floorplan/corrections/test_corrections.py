"""Correcting a reading from the scenario, without touching the drawing."""

import pytest

import exeunt
from exeunt.errors import ExeuntError
from tests.drawings import two_rooms
from tests.plans import room


@pytest.fixture
def corrected(tmp_path):
    two_rooms().saveas(tmp_path / "plan.dxf")

    def read(**tables):
        plan = {"plan": {"file": str(tmp_path / "plan.dxf")}, **tables}
        [storey] = exeunt.inspect(plan)["storeys"]
        assert sum(room["area"] for room in storey["rooms"]) == pytest.approx(storey["area"], abs=0.03)
        return storey, exeunt.run(plan | {"people": [{"rooms": "Room 1", "count": 60}]})

    return read


def widths(doors):
    return {door["name"]: round(door["width"], 2) for door in doors}


@pytest.mark.parametrize("x", [5.0, 5.1, 5.2])
def test_a_new_door_breaks_through_the_wall_that_it_lies_in_or_on(corrected, x):
    storey, result = corrected(doors=[{"name": "new", "line": [[x, 4], [x, 5.2]]}])
    assert widths(storey["doors"]) == {"D1": 0.9, "new": 1.2}
    assert len(result.crossing_times("new")) > 20


@pytest.mark.parametrize("x", [10.2, 10.3, 10.4])
def test_a_new_exit_may_be_typed_on_either_face_of_the_wall(corrected, x):
    storey, result = corrected(exits=[{"name": "new", "line": [[x, 2], [x, 3.5]]}])
    assert widths(storey["exits"]) == {"E1": 1.1, "new": 1.5}
    assert len(result.crossing_times("new")) > 50


@pytest.mark.parametrize("width", [0.7, 1.8, 3.5])
def test_a_door_and_an_exit_can_be_made_wider_or_narrower(corrected, width):
    storey, result = corrected(doors=[{"name": "D1", "width": width}], exits=[{"name": "E1", "width": width}])
    assert widths(storey["doors"] + storey["exits"]) == {"D1": width, "E1": width}
    assert result.evacuated == 60
    assert (result.evacuation_time < corrected()[1].evacuation_time) == (width > 0.9)


def test_a_door_cannot_be_wider_than_its_wall(corrected):
    with pytest.raises(ExeuntError, match="no room for 9 m"):
        corrected(doors=[{"name": "D1", "width": 9}])


def test_a_removed_door_is_walled_up(corrected):
    storey, result = corrected(doors=[{"name": "D1", "remove": True}])
    assert (storey["doors"], result.trapped) == ([], 60)


def test_a_new_wall_blocks(corrected):
    assert corrected(walls=[{"line": [[2, 0], [2, 6]]}])[1].trapped == 60


@pytest.mark.parametrize(
    "place", [{"line": [[5.1, 2.5], [5.1, 5.5]]}, {"area": "POLYGON ((4.9 2.5, 5.3 2.5, 5.3 5.5, 4.9 5.5, 4.9 2.5))"}]
)
def test_a_removed_wall_lets_people_through(corrected, place):
    storey, result = corrected(walls=[{**place, "remove": True}])
    assert storey["area"] == pytest.approx(corrected()[0]["area"] + 0.6, abs=0.02)
    assert len(result.crossing_times("D1")) < 30


def test_a_drawing_is_never_overwritten_by_its_own_export(tmp_path):
    two_rooms().saveas(tmp_path / "plan.dxf")
    result = exeunt.run(tmp_path / "plan.dxf")
    for source in (tmp_path / "plan.dxf", result):
        with pytest.raises(ExeuntError, match="is an input"):
            exeunt.export(source, output=tmp_path / "plan.dxf")


@pytest.mark.parametrize("x", [-0.03, 0, 0.03, 0.2])
def test_an_exit_retyped_just_inside_its_wall_still_lets_everyone_out(corrected, x):
    storey, result = corrected(exits=[{"line": [[x, 3], [x, 4.1]]}])
    assert (widths(storey["exits"]), result.evacuated) == ({"E1": pytest.approx(1.1, abs=0.01)}, 60)


def test_an_exit_just_inside_a_bare_polygon_can_be_crossed():
    assert exeunt.run(room(), overrides={"exits.0.line": [[7.9, 2], [7.9, 3]]}).evacuated == 30


def test_a_door_that_is_moved_leaves_no_gap_behind(corrected):
    assert corrected(doors=[{"name": "D1", "line": [[5.1, 4], [5.1, 5]], "closes": 0}])[1].trapped == 60


@pytest.mark.parametrize("name", [{}, {"name": "E1"}])
def test_a_longer_line_over_an_exit_is_refused_with_the_way_to_widen_it(corrected, name):
    with pytest.raises(ExeuntError, match=r'lies over "E1".*width = 2'):
        corrected(exits=[{"line": [[0, 2.5], [0, 4.5]], **name}])
