import numpy as np
import pytest
import shapely
from shapely import affinity, box

import exeunt
from exeunt.results.result import steady_flow
from tests.plans import assert_sound, scenario, trajectory, two_rooms


def positions_in(result, area):
    rows = trajectory(result)
    return rows[shapely.contains_xy(area, rows["x"], rows["y"])]


@pytest.mark.parametrize("calibration", ["design", "measured"])
def test_a_crowd_uses_the_outer_half_of_a_bend(evacuate, calibration):
    floor = box(0, 0, 24, 4).union(box(20, 0, 24, 14))
    people = {"area": box(0, 0, 17, 4).wkt, "density": 2.5}
    result = evacuate(scenario(floor, [[[20, 14], [24, 14]]], people, run={"calibration": calibration}))
    after = positions_in(result, box(20, 4, 24, 4.5))
    assert np.mean(after["x"] > 22) > 0.25


def test_a_crowd_from_one_side_uses_all_of_a_wide_door(evacuate):
    result = evacuate(scenario(box(0, 0, 20, 8), [[[14, 0], [18, 0]]], {"area": box(0, 0, 12, 8).wkt, "count": 250}))
    rows = trajectory(result)[::-1]
    last = rows[np.unique(rows["id"], return_index=True)[1]]
    assert np.histogram(last["x"], 4, (14, 18))[0].min() > 0.08 * 250


@pytest.mark.parametrize("calibration", ["design", "measured"])
def test_counterflow_forms_lanes(evacuate, calibration):
    exits = [{"name": "west", "line": [[0, 0], [0, 4]]}, {"name": "east", "line": [[40, 0], [40, 4]]}]
    people = [
        {"area": box(0, 0, 15, 4).wkt, "count": 80, "exit": "east"},
        {"area": box(25, 0, 40, 4).wkt, "count": 80, "exit": "west"},
    ]
    result = evacuate(scenario(box(0, 0, 40, 4), exits, people, run={"calibration": calibration}))
    rows = positions_in(result, box(15, 0, 25, 4))
    lanes = [rows["id"][(rows["y"] // 0.5 == lane)] < 80 for lane in range(8)]
    # 0 if both directions use every strip alike, and 1 if no strip is shared.
    order = np.average([(2 * lane.mean() - 1) ** 2 for lane in lanes], weights=[len(lane) for lane in lanes])
    assert result.evacuated == 160
    assert order > 0.5


def test_two_crowds_get_past_each_other_in_one_narrow_door(evacuate):
    exits = [{"name": "west", "line": [[0, 0], [0, 5]]}, {"name": "east", "line": [[10, 0], [10, 5]]}]
    people = [
        {"area": box(0, 0, 4, 5).wkt, "count": 25, "exit": "east"},
        {"area": box(6, 0, 10, 5).wkt, "count": 25, "exit": "west"},
    ]
    result = evacuate(scenario(two_rooms(0.7), exits, people))
    assert [result.doors[number].name for number in result.people["exit"]] == ["east"] * 25 + ["west"] * 25
    assert result.evacuation_time < 300
    assert_sound(result)


def test_flow_grows_with_every_widening_of_a_door():
    def flow(width):
        plan = scenario(box(0, 0, 10, 8), [[[10, 4 - width / 2], [10, 4 + width / 2]]], {"count": 130})
        return np.mean([steady_flow(exeunt.run(plan, seed=seed).crossing_times("E1")) for seed in range(3)])

    assert np.diff([flow(width) for width in (0.7, 0.85, 1.0, 1.15, 1.3, 1.45)]).min() > 0.05


def mean_time(calibration, angle=0, shift=0, **run):
    def place(shape):
        return affinity.translate(affinity.rotate(shape, angle, origin=(0, 0)), shift, -shift)

    floor = two_rooms(0.9).union(box(8.4, 0, 10, 12))
    exit_line = [list(point) for point in place(shapely.LineString([(8.6, 12), (9.8, 12)])).coords]
    people = {"area": place(box(0, 0, 10, 5)).wkt, "count": 110}
    plan = scenario(place(floor), [exit_line], people, run={"calibration": calibration, **run})
    return np.mean([exeunt.run(plan, seed=seed).evacuation_time for seed in range(12)])


@pytest.mark.parametrize("calibration", ["design", "measured"])
def test_the_frame_and_the_resolution_move_the_mean_time_by_under_5_percent(calibration):
    changes = [{"angle": 17}, {"angle": 45}, {"angle": 200}, {"shift": 1e4}, {"cell_size": 0.05}, {"dt": 0.025}]
    times = [mean_time(calibration, **change) for change in changes]
    assert times == pytest.approx([mean_time(calibration)] * len(changes), rel=0.05)


def test_streams_that_must_cross_at_one_corner_find_ways_round_each_other():
    floor = shapely.union_all([box(0, 0, 8, 3), box(-4, -2, 0, 5), box(8, -2, 12, 5), box(-12, 0, 20, 3)])
    exits = [{"name": "west", "line": [[-4, -2], [0, -2]]}, {"name": "east", "line": [[8, -2], [12, -2]]}]
    people = [
        {"area": box(-12, 0, -4, 3).wkt, "count": 70, "exit": "east"},
        {"area": box(12, 0, 20, 3).wkt, "count": 70, "exit": "west"},
    ]
    plan = scenario(floor, exits, people, run={"calibration": "measured"})
    assert np.mean([exeunt.run(plan, seed=seed).evacuation_time for seed in range(4)]) < 90
