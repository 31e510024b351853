import numpy as np
import pytest
from shapely import box

import exeunt
from tests.plans import assert_sound, scenario, trajectory, two_storeys

HALL = box(0, 0, 36, 4)
EAST = {"name": "east", "line": [[36, 1], [36, 2.5]]}
GROUP = {"count": 20, "area": box(0, 0, 5, 4).wkt, "speed": 1.2}


@pytest.mark.parametrize("route", ["nearest", "quickest"])
def test_people_queue_at_an_exit_until_it_opens(evacuate, route):
    result = evacuate(scenario(HALL, [EAST | {"opens": 200}], GROUP | {"route": route}))
    rows = trajectory(result)
    assert (rows["x"][rows["frame"] == 5 * 50] > 31).sum() == 20
    assert 200 < result.crossing_times("east")[0] < 202
    assert result.evacuation_time == pytest.approx(200 + 20 / (1.3 * 1.2), abs=3.5)
    assert not result.warnings
    assert_sound(result)


def test_a_wait_that_outlasts_the_run_is_no_stall():
    result = exeunt.run(scenario(HALL, [EAST | {"opens": 400}], GROUP, run={"max_time": 250}))
    assert [warning.code for warning in result.warnings] == ["time-limit"]


def test_nobody_walks_to_an_exit_that_never_opens():
    result = exeunt.run(scenario(HALL, [EAST | {"closes": 0}], GROUP))
    assert result.trapped == 20


def test_people_wait_at_each_of_several_doors_in_turn():
    doors = [{"name": f"at {x}", "line": [[x, 0], [x, 4]], "opens": opens} for x, opens in ((12, 20), (24, 45))]
    walker = {"positions": [[1, 2]], "speed": 1.0}
    result = exeunt.run(scenario(HALL, [EAST | {"opens": 70}], walker, doors=doors))
    times = [result.crossing_times(name)[0] for name in ("at 12", "at 24", "east")]
    assert times == pytest.approx([20.5, 45.5, 70.5], abs=0.5)


def test_people_queue_at_a_stair_until_it_opens():
    people = {"storey": "1", "count": 8, "area": box(0, 0, 3, 6).wkt}
    result = exeunt.run(two_storeys(people), overrides={"stairs.0.opens": 40})
    assert result.evacuated == 8
    assert 40 < np.min(result.stair_walks["start"]) < 41.5


@pytest.mark.parametrize("route", ["nearest", "quickest"])
@pytest.mark.parametrize(("opens", "taken", "seconds"), [(10, "east", 10.5), (90, "west", 32)])
def test_someone_with_another_way_out_waits_only_if_that_is_quicker(route, opens, taken, seconds):
    exits = [EAST | {"opens": opens}, {"name": "west", "line": [[0, 1], [0, 3]]}]
    result = exeunt.run(scenario(HALL, exits, {"positions": [[32, 2]], "speed": 1.0, "route": route}))
    assert result.crossing_times(taken) == pytest.approx([seconds], abs=0.6)
