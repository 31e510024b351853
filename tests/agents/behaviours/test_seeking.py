import numpy as np
import pytest
from shapely import box

import exeunt
from exeunt.agents.behaviours.seeking import SeekingRules, seeking_increment
from tests.plans import measured, room, scenario, track

HALL, EAST = box(0, 0, 40, 20), [[[40, 0], [40, 20]]]


def pair_at(evacuate, positions, floor=HALL):
    people = {"positions": positions, "speed": 1.0}
    return evacuate(scenario(floor, EAST, people, seeking={"share": 1}, run={"max_time": 200}))


def first_bearing(result):
    path = track(result, 0)
    return np.degrees(np.arctan2(path["y"][1] - path["y"][0], path["x"][1] - path["x"][0]))


def test_seeking_outweighs_the_exit_nine_to_one():
    assert seeking_increment(5.0, -3.0, SeekingRules(2.0, 0.9)) == pytest.approx(-2.2)


def test_a_companion_within_ease_is_not_sought(evacuate):
    result = pair_at(evacuate, [[10, 10], [10, 11.9]])
    assert result.measures["seeking"].figures == {"pairs": 1, "visible": 0, "invisible": 0}


def test_a_companion_in_view_is_walked_to(evacuate):
    result = pair_at(evacuate, [[10, 10], [11, 14]])
    assert first_bearing(result) == pytest.approx(np.degrees(np.arctan2(0.9 * 4, 0.5 + 0.9)), abs=0.5)
    assert measured(result, "seeking")["visible"][0] > 0


def test_a_companion_out_of_view_is_sought_where_last_seen(evacuate):
    result = pair_at(evacuate, [[20, 10], [10, 10]])
    assert abs(first_bearing(result)) > 175
    assert measured(result, "seeking")["invisible"][0] > 1
    assert np.ptp(result.people["exit_time"]) < 3


def test_companions_who_lose_each_other_search_at_random_and_get_out(evacuate):
    walled = HALL.difference(box(14, 9.95, 40, 10.05))
    result = pair_at(evacuate, [[12, 9.2], [12, 10.8]], walled)
    assert result.evacuated == 2
    assert measured(result, "seeking")["invisible"].min() > 5


def test_companions_between_two_exits_take_the_same():
    exits = [[[0, 0], [0, 20]], *EAST]
    result = exeunt.run(scenario(HALL, exits, {"positions": [[19, 10], [21, 10]]}, seeking={"share": 1}))
    assert result.people["exit"].tolist() == [0, 0]


def test_companions_are_of_one_subgroup():
    result = exeunt.run(room(24, subgroups={"size": 4}, seeking={"share": 0.5}))
    seekers, leaders = measured(result, "seeking"), measured(result, "subgroups")["leader"]
    assert len(seekers) == 12
    assert (leaders[seekers["id"]] == leaders[seekers["companion"]]).all()
