import numpy as np
import pytest
import shapely
from shapely import affinity, box

import exeunt
from tests.plans import assert_sound, room, scenario, track, trajectory, two_rooms

EAST = [[10, 2], [10, 3]]


@pytest.mark.parametrize("angle", [0, 17, 45, 118])
def test_a_lone_walker_covers_40_m_in_40_s_at_any_angle(angle):
    def turn(shape):
        return affinity.rotate(shape, angle, origin=(0, 0))

    line = [list(point) for point in turn(shapely.LineString([(40, 0), (40, 2)])).coords]
    person = {"positions": [list(turn(shapely.Point(0, 1)).coords[0])], "speed": 1.0}
    assert exeunt.run(scenario(turn(box(-1, 0, 40, 2)), [line], person)).evacuation_time == pytest.approx(40, abs=0.05)


def test_nobody_moves_before_their_premovement_time(evacuate):
    person = {"positions": [[2, 2.5]], "speed": 1.0, "premovement": 7.3}
    result = evacuate(room() | {"people": [person]})
    rows = track(result, 0)
    assert (rows["x"][rows["frame"] <= 7.3 * 5] == 2).all()
    assert result.evacuation_time == pytest.approx(7.3 + 6, abs=0.05)


@pytest.mark.parametrize("dt", [0.01, 0.05, 0.1])
def test_a_dense_crowd_leaves_without_overlapping_walls_or_bodies(evacuate, dt):
    result = evacuate(room(200, run={"dt": dt}))
    assert result.evacuated == 200
    assert_sound(result)


def test_one_seed_gives_one_result_on_one_or_two_threads(evacuate):
    hall = scenario(box(0, 0, 30, 30).difference(box(20, 5, 21, 25)), [[[30, 13], [30, 17]]], {"count": 1500})
    one, two = (evacuate(hall, threads=threads, overrides={"run.max_time": 20}) for threads in (1, 2))
    assert one.evacuated > 20
    assert one.people.tobytes() == two.people.tobytes()
    assert trajectory(one).tobytes() == trajectory(two).tobytes()


def test_another_seed_gives_another_crowd():
    assert exeunt.run(room(), seed=1).evacuation_time != exeunt.run(room(), seed=2).evacuation_time


def test_two_people_at_the_same_point_part_and_leave():
    result = exeunt.run(room() | {"people": [{"positions": [[3, 3], [3, 3], [3, 3]]}]})
    assert result.evacuated == 3
    assert result.evacuation_time < 12


def test_someone_placed_against_a_thin_wall_leaves_on_their_own_side(evacuate):
    result = evacuate(scenario(two_rooms(1.0, wall=0.01), [EAST], {"positions": [[4.999, 0.5]]}))
    rows = track(result, 0)
    assert result.evacuated == 1
    assert result.storeys[0].walkable.covers(shapely.LineString(np.column_stack([rows["x"], rows["y"]])))


def test_a_crowd_behind_a_thin_wall_has_no_effect(evacuate):
    floor = box(0, 0, 12, 4).difference(box(-1, 0.5, 13, 0.51))
    exits = [[[9, 0], [9, 0.5]], [[12, 0.51], [12, 1.3]]]
    walker = {"positions": [[0.5, 0.25]], "speed": 1.3}
    crowd = {"area": box(0, 0.51, 12, 4).wkt, "count": 180}
    alone, beside = (evacuate(scenario(floor, exits, people)) for people in ([walker], [walker, crowd]))
    assert beside.people["exit_time"][0] == alone.people["exit_time"][0]


def test_a_walker_gets_past_someone_who_waits_in_a_doorway():
    people = [{"positions": [[1, 2.5]]}, {"positions": [[5.05, 2.5]], "premovement": 200}]
    assert exeunt.run(scenario(two_rooms(0.8), [EAST], people)).people["exit_time"][0] < 30


def test_an_exit_on_the_edge_passes_no_more_than_the_same_door_with_ground_beyond():
    yard = box(0, 0, 14, 5).difference(box(8, 0, 8.01, 5).difference(box(7, 2, 9, 3)))
    people = {"area": box(0, 0, 8, 5).wkt, "count": 120}
    inner = scenario(yard, [[[14, 0], [14, 5]]], people, doors=[{"name": "east", "line": [[8.005, 2], [8.005, 3]]}])
    times = [
        np.mean([exeunt.run(plan, seed=seed).crossing_times("east")[-1] for seed in range(4)])
        for plan in (room(120), inner)
    ]
    assert times[0] == pytest.approx(times[1], rel=0.08)


def test_a_small_step_in_the_edge_is_no_post_in_an_exit(evacuate):
    floor = shapely.box(0, 0, 8, 5) | shapely.box(7, 2.5, 8.004, 5)
    result = evacuate(scenario(floor, [[[8, 2.2], [8, 2.9]]], {"count": 20}))
    assert result.evacuated == 20
