from collections import Counter

import numpy as np
import pytest
from shapely import box

import exeunt
from exeunt.agents.behaviours.subgroups import follow_willingness, member_distance, spatial_cohesion, trade_off
from tests.plans import measured, room, scenario, track, two_rooms, two_storeys

CORRIDOR, EAST = box(0, 0, 40, 10), [[[40, 0], [40, 10]]]


def test_the_equations_give_their_worked_values():
    assert (follow_willingness(5.5, 1.0, 10.0), follow_willingness(0.9, 1.0, 10.0)) == (0.5, 0)
    assert trade_off(1.0, 5.0, 0.25) == 2
    # Three members 3, 4 and 5 m apart.
    assert member_distance(24.0, 3) == 4
    assert spatial_cohesion(4.0, 3) == pytest.approx(2 / 24)


def first_velocity(evacuate, floor, positions):
    people = {"positions": positions, "speed": 1.0, "subgroup": "one"}
    subgroups = {"critical_distance": 1.0, "wait": False}
    tables = {"subgroups": subgroups, "run": {"model": "social-force", "dt": 0.002}, "output": {"fps": 5}}
    path = track(evacuate(scenario(floor, EAST, people, **tables)), 0)
    step = complex(path["x"][1] - path["x"][0], path["y"][1] - path["y"][0])
    return path["speed"][1] / (1 - np.exp(-0.2 / 0.5)), np.degrees(np.angle(step))


def test_a_member_turns_and_hurries_towards_those_in_view(evacuate):
    # The centre of the two ahead is (3, 4) away, so α = 4/9. The one behind is not seen.
    speed, angle = first_velocity(evacuate, CORRIDOR, [[10, 3], [12, 7], [14, 7], [6, 3]])
    assert speed == pytest.approx(1 + 4 * 4 / 9, rel=0.01)
    assert angle == pytest.approx(np.degrees(np.arctan2(4 * 0.8, 5 + 4 * 0.6)), abs=0.3)


def test_a_member_behind_a_wall_does_not_pull(evacuate):
    speed, angle = first_velocity(evacuate, CORRIDOR.difference(box(2, 5, 30, 5.05)), [[10, 3], [13, 7]])
    assert (speed, angle) == pytest.approx((1, 0), abs=0.01)


def test_sizes_are_dealt_by_their_shares_of_people():
    result = exeunt.run(room(40, subgroups={"size": {"1": 0.2, "2": 0.3, "5": 0.5}}))
    assert Counter(measured(result, "subgroups", "groups")["size"].tolist()) == {2: 6, 5: 4}


def test_members_start_in_one_room():
    result = exeunt.run(scenario(two_rooms(gap=0.7), [[[10, 2], [10, 3]]], {"count": 41}, subgroups={"size": 4}))
    leaders, people = measured(result, "subgroups")["leader"], result.people
    is_apart = (people["start_x"] < 5) != (people["start_x"][leaders] < 5)
    in_doorway_sight = np.abs((people["start_y"] + people["start_y"][leaders]) / 2 - 2.5) < 1.5
    assert not (is_apart & ~in_doorway_sight).any()


def test_the_measures_of_a_pair_in_step():
    pair = {"positions": [[2, 4], [2, 5]], "speed": 1.25}
    [group] = measured(exeunt.run(scenario(CORRIDOR, EAST, pair, subgroups={})), "subgroups", "groups")
    assert group[["member_distance", "cohesion", "speed"]].tolist() == pytest.approx((1, 0.5, 1.25), rel=0.02)


@pytest.mark.parametrize("model", ["speed", "heuristic"])
def test_a_subgroup_waits_for_its_slow_member_and_sets_off_together(model):
    people = [
        {"positions": [[3, 4], [3, 6]], "speed": 1.5, "subgroup": "family"},
        {"positions": [[2, 5]], "speed": 0.5, "premovement": 10, "subgroup": "family"},
    ]
    result = exeunt.run(scenario(CORRIDOR, EAST, people, subgroups={}, run={"model": model}))
    assert result.people["premovement"].tolist() == [10, 10, 10]
    assert result.evacuation_time == pytest.approx(10 + 38 / 0.5, rel=0.03)
    assert np.ptp(result.people["exit_time"]) < 6


@pytest.mark.parametrize("route", [{}, {"route": "quickest"}, {"familiar": {"west": 0.5, "south": 0.5}}])
def test_a_subgroup_takes_one_exit(route):
    result = exeunt.run(two_storeys({"count": 60} | route, subgroups={"size": 3}))
    exits = result.people["exit"]
    assert set(exits) == {0, 1}
    assert np.mean(exits == exits[measured(result, "subgroups")["leader"]]) >= (0.95 if "route" in route else 1)


def test_a_subgroup_takes_one_stair():
    tables = two_storeys({"storey": "1", "positions": [[4.5, 3], [8.5, 3]]}, subgroups={})
    ends = {end: {"storey": storey, "line": [[0, 0.5], [0, 1.7]]} for end, storey in (("top", "1"), ("bottom", "0"))}
    tables["stairs"].append({"name": "west", **ends})
    together, apart = exeunt.run(tables), exeunt.run(tables, overrides={"subgroups.size": 1})
    assert (len(set(together.stair_walks["stair"])), len(set(apart.stair_walks["stair"]))) == (1, 2)


def test_only_the_chosen_form_subgroups():
    people = [{"name": "staff", "count": 10}, {"name": "visitors", "count": 10}]
    tables = room(subgroups={"people": "visitors"}) | {"people": people}
    assert measured(exeunt.run(tables), "subgroups", "groups")["leader"].min() >= 10


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"subgroups.people": ["visitor"], "people.0.name": "visitors"}, 'no group .visitor.. Did you mean "visitors"'),
        ({"subgroups.size": 0}, "subgroups.size: give a size from 1 to 100"),
        ({"subgroups.critical_distance": 12}, "critical_distance must be less than range"),
        ({"people.0.subgroup": "family"}, r"people\[0\].subgroup: needs a \[subgroups\] table"),
    ],
)
def test_bad_settings_are_refused(change, message):
    with pytest.raises(exeunt.ExeuntError, match=message):
        exeunt.run(room(), overrides=change)
