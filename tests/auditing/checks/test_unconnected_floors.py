"""Nearly every real storey is in parts that do not touch. Each is measured and checked on its own."""

import math

import pytest
from shapely import box

import exeunt
from tests.auditing.checks.test_checks import audit, check, figures, longest
from tests.drawings import draw, two_rooms
from tests.plans import scenario


def finding(document, code):
    [found] = [each for each in document["findings"] if each["code"] == code]
    return found


@pytest.mark.parametrize("other_has_exit", [True, False])
def test_travel_is_measured_and_placed_in_a_part_that_lies_far_from_the_first(other_has_exit):
    exits = [[[30, 40], [30, 42]]] + [[[0, 1], [0, 2]]] * other_has_exit
    document = audit(scenario(box(0, 0, 5, 4) | box(30, 40, 100, 42), exits, {"count": 5}))
    far = finding(document, "travel-distance")
    assert (far["value"], far["place"]) == (pytest.approx(69.8, abs=0.3), pytest.approx([99.8, 41], abs=1))


def test_the_exit_of_another_part_is_no_second_direction():
    floor = box(0, 0, 30, 2) | box(0, 2.2, 30, 4.2)
    document = audit(scenario(floor, [[[0, 0], [0, 2]], [[30, 2.2], [30, 4.2]]], {"count": 5}))
    assert longest(document, "Single-direction travel") == pytest.approx(29.8, abs=0.3)


def hall_and_annex(people):
    """Two rooms of 20 × 15 m, with a door between them and an exit each, and a shed that has its own."""
    hall = box(0, 0, 40, 15) - (box(20, 0, 20.2, 15) - box(19, 6, 21, 9))
    exits = [[[0, 6], [0, 9]], [[40, 6], [40, 9]], [[200, 1], [200, 2]]]
    crowd = {"area": hall.wkt, "count": people}
    return scenario(hall | box(200, 0, 204, 4), exits, crowd, doors=[{"line": [[20.1, 6], [20.1, 9]]}])


def test_the_exit_of_another_part_does_not_make_up_the_number():
    assert figures(audit(hall_and_annex(600)), "exit-count") == [(2, 3)]
    assert not figures(audit(hall_and_annex(480)), "exit-count")


def test_the_exit_of_another_part_does_not_make_two_close_ones_far_apart():
    tables = hall_and_annex(90)
    tables["exits"][:2] = [{"line": [[18, 0], [19, 0]]}, {"line": [[21, 0], [22, 0]]}]
    assert figures(audit(tables), "exit-separation") == [(4.0, pytest.approx(math.hypot(40, 15) / 2, abs=0.1))]
    assert check(audit(hall_and_annex(90)), "Distance between exits")["status"] != "failed"


def test_floor_that_the_codes_load_leaves_empty_is_reported(tmp_path):
    document = two_rooms()
    plan = document.modelspace()
    draw(plan, box(10.2, -0.2, 16.6, 6.2) - box(10.4, 0, 16.4, 6), "A-WALL")
    for x in (7, 12):
        plan.add_text("Office", height=0.2).set_placement((x, 3))
    document.saveas(tmp_path / "plan.dxf")
    found = finding(exeunt.audit(tmp_path / "plan.dxf", runs=1, workers=1), "floor-left-empty")
    assert found["message"].startswith("36 m² of floor has no way out")
