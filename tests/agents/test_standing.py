"""People who wait, or cannot get out, among people who walk."""

import numpy as np
import pytest
from shapely import box

import exeunt


def passage(width, *people, exit_width=None):
    """A room of 6 × 6 m, and 9 m of passage from it to the exit."""
    half = (exit_width or width) / 2
    return {
        "plan": {"walkable": box(-6, -3, 0, 3).union(box(0, -width / 2, 9, width / 2)).wkt},
        "exits": [{"line": [[9, -half], [9, half]]}],
        "people": [*people, {"count": 12, "area": box(-6, -3, -1, 3).wkt}],
        "run": {"max_time": 400},
    }


def codes(result):
    return {notice.code for notice in result.warnings}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("x", [4, 8.5])
def test_someone_who_waits_in_a_passage_lets_others_by_and_leaves_only_after_setting_off(seed, x):
    result = exeunt.run(passage(1.1, {"positions": [[x, 0]], "premovement": 150}), seed=seed)
    times = result.people["exit_time"]
    assert times[1:].max() < 60
    assert 150 < times[0] < 160
    assert "way-blocked" not in codes(result)


def test_where_there_is_no_room_they_stand_firm_and_a_warning_names_them():
    result = exeunt.run(passage(0.7, {"positions": [[4.5, 0]], "premovement": 100}))
    assert result.people["exit_time"].min() > 102
    [notice] = [each for each in result.warnings if each.code == "way-blocked"]
    assert "Person 0" in notice.message
    assert notice.place == pytest.approx((4.5, 0), abs=1.0)


def test_someone_in_a_doorway_steps_out_of_it():
    floor = box(-6, -3, 0, 3) | box(0, -0.4, 0.2, 0.4) | box(0.2, -3, 6, 3)
    scenario = passage(1, {"positions": [[0.1, 0]], "premovement": 150})
    scenario |= {"plan": {"walkable": floor.wkt}, "exits": [{"line": [[6, -1], [6, 1]]}]}
    assert exeunt.run(scenario).people["exit_time"][1:].max() < 60


@pytest.mark.parametrize("seed", range(3))
def test_a_wheelchair_that_cannot_get_out_is_not_pushed_into_the_exit(seed):
    scenario = passage(1.3, {"positions": [[5, 0]], "population": "wheelchair"}, exit_width=0.68)
    result = exeunt.run(scenario, seed=seed)
    assert np.isfinite(result.people["exit_time"]).tolist() == [False] + [True] * 12
    assert "trapped" in codes(result)
