import numpy as np
import pytest
import shapely
from shapely import affinity, box

import exeunt
from tests.plans import assert_sound, room, scenario, track, two_rooms

CORRIDOR = box(0, 0, 20, 2)
WEST, EAST = {"name": "west", "line": [[0, 0], [0, 2]]}, {"name": "east", "line": [[20, 0], [20, 2]]}
RING = box(0, 0, 20, 10).difference(box(2, 2, 18, 8))


def walker(x, y=1.0, **more):
    return {"positions": [[x, y]], "speed": 1.0, **more}


def exits_taken(result):
    return [result.doors[number].name for number in result.people["exit"]]


def codes(result):
    return [warning.code for warning in result.warnings]


def test_people_take_the_nearest_exit_unless_given_one():
    result = exeunt.run(scenario(CORRIDOR, [WEST, EAST], [walker(3), walker(16), walker(5, exit="east")]))
    assert exits_taken(result) == ["west", "east", "east"]


def test_someone_midway_between_two_exits_picks_one():
    assert exeunt.run(scenario(CORRIDOR, [WEST, EAST], walker(10))).evacuation_time == pytest.approx(10, abs=0.3)


def test_people_turn_back_when_their_exit_closes():
    result = exeunt.run(scenario(CORRIDOR, [WEST | {"closes": 2}, EAST], walker(6)))
    assert exits_taken(result) == ["east"]
    assert result.evacuation_time == pytest.approx(2 + 16, abs=0.3)


def test_a_closed_exit_holds_back_those_already_in_it(evacuate):
    plan = room(120)
    plan["exits"] = [plan["exits"][0] | {"closes": 10}, {"name": "west", "line": [[0, 2], [0, 3]]}]
    result = evacuate(plan)
    assert result.evacuated == 120
    assert result.crossing_times("east").max() <= 10
    assert_sound(result)


def test_someone_whose_assigned_exit_closes_takes_another_and_is_reported():
    result = exeunt.run(scenario(CORRIDOR, [WEST, EAST | {"closes": 1}], walker(5, exit="east")))
    assert exits_taken(result) == ["west"]
    assert "diverted" in codes(result)


def test_people_wait_for_an_exit_that_opens_later():
    result = exeunt.run(scenario(CORRIDOR, [WEST | {"opens": 30}], walker(5)))
    assert result.evacuation_time == pytest.approx(30.2, abs=0.1)


def test_when_the_last_exit_closes_the_rest_are_trapped():
    result = exeunt.run(scenario(CORRIDOR, [WEST | {"closes": 5}], [walker(2), walker(15)]))
    assert (result.evacuated, result.trapped, result.inside) == (1, 1, 0)
    assert result.evacuation_time == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize(
    ("door", "seconds"), [({}, 10), ({"one_way": [-1, 0]}, 10), ({"one_way": [1, 0]}, 36), ({"closes": 0}, 36)]
)
def test_a_shut_or_one_way_door_sends_people_the_long_way_round(door, seconds):
    doors = [{"line": [[5, 0], [5, 2]], **door}]
    result = exeunt.run(scenario(RING, [[[0, 0], [0, 2]]], walker(10), doors=doors))
    assert result.evacuation_time == pytest.approx(seconds + 1.5 * (seconds > 10), rel=0.06)


def test_an_exit_across_a_corridor_takes_only_those_bound_for_it():
    middle = {"name": "middle", "line": [[10, -1], [10, 3]]}
    result = exeunt.run(scenario(CORRIDOR, [middle, EAST], [walker(2, exit="east"), walker(5), walker(12)]))
    assert exits_taken(result) == ["east", "middle", "middle"]
    assert [(use["width"], use["people"]) for use in result.summary()["exits"]] == [(2, 2), (2, 1)]


@pytest.mark.parametrize("angle", [0, 10, 33, 45, 80])
@pytest.mark.parametrize("wall", [0.01, 0.3])
@pytest.mark.parametrize(("gap", "passes"), [(0.3, False), (0.39, False), (0.42, True), (0.5, True)])
def test_a_gap_is_a_route_exactly_when_the_body_fits(gap, passes, wall, angle):
    def turn(shape):
        return affinity.rotate(shape, angle, origin=(0, 0))

    line = [list(point) for point in turn(shapely.LineString([(10, 2), (10, 3)])).coords]
    person = {"positions": [list(turn(shapely.Point(1, 1)).coords[0])], "radius": 0.2}
    result = exeunt.run(scenario(turn(two_rooms(gap, wall)), [line], person))
    assert (result.evacuated, result.trapped) == (passes, not passes)


def test_a_wide_body_goes_round_by_the_door_that_it_fits(evacuate):
    floor = two_rooms(0.6).union(box(4, 4, 6, 5))
    people = [walker(1, 2.5, radius=0.2), walker(2.5, 2.5, radius=0.4)]
    result = evacuate(scenario(floor, [[[10, 2], [10, 3]]], people))
    assert result.evacuated == 2
    assert track(result, 0)["y"].max() < 3.5 < track(result, 1)["y"].max()


def test_a_sealed_room_is_reported_and_the_rest_get_out(evacuate):
    people = [{"area": box(0, 0, 5, 5).wkt, "count": 4}, {"area": box(5.1, 0, 10, 5).wkt, "count": 6}]
    result = evacuate(scenario(two_rooms(0), [[[10, 2], [10, 3]]], people))
    assert (result.evacuated, result.trapped, result.inside) == (6, 4, 0)
    assert result.evacuation_time == np.nanmax(result.people["exit_time"])
    assert result.warnings[-1].code == "trapped"
    assert result.warnings[-1].place[0] < 5
    assert_sound(result)


def test_there_is_no_evacuation_time_when_time_runs_out():
    result = exeunt.run(room(100, run={"max_time": 10}))
    assert result.inside == 100 - result.evacuated > 0
    assert result.evacuation_time is None
    assert "time-limit" in codes(result)


def test_doors_that_cut_up_the_floor_change_nothing_and_count_each_person_once():
    plan = scenario(two_rooms(0.9), [[[10, 2], [10, 3]]], {"area": box(0, 0, 3, 5).wkt, "count": 60})
    doors = [{"name": "gap", "line": [[5.05, 0], [5.05, 5]]}, {"name": "across", "line": [[4.2, 0], [4.6, 5]]}]
    whole, cut = exeunt.run(plan), exeunt.run(plan | {"doors": doors})
    assert cut.people["exit_time"] == pytest.approx(whole.people["exit_time"])
    assert len(cut.crossing_times("gap")) == len(cut.crossing_times("across")) == 60


def test_a_stall_ends_the_run_and_is_reported_with_its_place():
    """Two people who are bound for opposite ends of a passage one body wide cannot pass."""
    people = [{"positions": [[1, 0.25]], "exit": "east"}, {"positions": [[9, 0.25]], "exit": "west"}]
    exits = [{"name": "east", "line": [[10, 0], [10, 0.5]]}, {"name": "west", "line": [[0, 0], [0, 0.5]]}]
    result = exeunt.run(scenario(box(0, 0, 10, 0.5), exits, people))
    (stall,) = [warning for warning in result.warnings if warning.code == "stall"]
    assert (result.inside, result.evacuation_time) == (2, None)
    assert result.timing["simulated"] < 1000
    assert box(0, 0, 10, 0.5).contains(shapely.Point(stall.place))
