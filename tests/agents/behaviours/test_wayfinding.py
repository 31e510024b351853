import math

import numpy as np
import pytest
import shapely
from shapely import box

import exeunt
from exeunt.agents.behaviours.wayfinding import fleeing, trust
from tests import drawings
from tests.plans import measured, scenario, track, two_storeys
from tests.scenes import workspace

TRUST = trust.TrustRules(1.0, 0.5, 10.0)
RUNNING = fleeing.RunningRules(3.0, 2.0, fleeing.FRACTIONAL, 1, 0.1, 0.302, -1.421, -0.126)
STRANGERS = {"knowledge": 0}
# A corridor with five side passages, of which the fourth leads out.
COMB = shapely.union_all([box(0, 0, 40, 2), *(box(x, 0, x + 2, 14) for x in range(0, 35, 7))])
COMB_EXIT = [[[21, 14], [23, 14]]]


def test_trust_follows_the_four_areas_and_the_neighbours():
    areas = [(True, False, True), (False, True, True), (False, False, True), (False, False, False)]
    assert [trust.self_trust(*area) for area in areas] == [6, 6, 3, 0]
    assert [trust.neighbour_trust(*case) for case in [(0, 0.0), (1, 1.0), (3, 0.69), (3, 0.7)]] == [0, 3, 3, 6]


def test_the_weight_of_following_is_a_sigmoid_of_a_uniform_draw():
    # r is uniform from -13 to 7, so three quarters of the way it is 2.
    assert trust.following_weight(0.75, 6.0, 3.0, TRUST) == pytest.approx(1 / (1 + math.exp(-2)))
    assert trust.blend(1.0, -1.0, 0.75) == 0.5


def test_the_occlusion_curve_weighs_each_bearing_by_the_bodies_on_it():
    # Two in line to the east count twice each, and one to the north once.
    space, seen = workspace()
    seen.dx[:3], seen.dy[:3], seen.distance[:3], space[7] = [1, 3, 0], [0, 0, 2], [1, 3, 2], 0.2
    assert trust.crowd_bearing(seen, space[7], 3) == pytest.approx(np.array([4, 1]) / math.sqrt(17))
    assert trust.deviation(1.0, 1.0, 0.0, -1.0) == pytest.approx(math.radians(135))


def test_the_three_modes_of_propagation():
    assert fleeing.response_chance(2.0, 3, RUNNING) == pytest.approx(0.2571, abs=1e-4)
    fractional, numerical, random = (
        RUNNING._replace(mode=fleeing.MODES[m]) for m in ("fractional", "numerical", "random")
    )
    assert [fleeing.starts_running(n, 20, fractional) for n in (2, 3)] == [False, True]
    assert [fleeing.starts_running(n, 20, numerical) for n in (1, 2)] == [False, True]
    assert [fleeing.starts_running(n, 20, random) for n in (0, 1)] == [False, True]


def test_someone_who_knows_the_way_is_always_effective():
    tables = scenario(COMB, COMB_EXIT, {"positions": [[22, 1]]}, wayfinding={"knowledge": 1})
    figures = exeunt.run(tables).measures["wayfinding"].figures
    assert (figures["strangers"], figures["effective_share"], figures["following_share"]) == (0, 1, 0)
    assert figures["deviation"] < 1


def test_the_share_with_knowledge_is_exact():
    tables = scenario(COMB, COMB_EXIT, {"count": 20}, wayfinding={"knowledge": 0.3}, run={"max_time": 1})
    assert measured(exeunt.run(tables), "wayfinding")["stranger"].sum() == 14


@pytest.mark.parametrize("model", ["speed", "heuristic", "social-force"])
def test_a_stranger_tries_dead_ends_but_none_twice(evacuate, model):
    tables = scenario(COMB, COMB_EXIT, {"positions": [[1, 13]]}, wayfinding=STRANGERS, run={"model": model})
    entries = []
    for seed in range(1, 5):
        result = evacuate(tables, seed=seed)
        path = track(result, 0)
        entries.append((path["x"][1:][np.diff((path["y"] > 4).astype(int)) > 0] // 7).tolist())
        assert result.evacuated == 1
    assert max(map(len, entries)) > 1
    assert all(len(set(each)) == len(each) for each in entries)


def test_a_sign_keeps_a_stranger_out_of_dead_ends_if_it_faces_them():
    def mean_time(facing):
        signs = [{"position": [22, 0.05], "facing": facing, "range": 8}]
        tables = scenario(COMB, COMB_EXIT, {"positions": [[1, 13]], "speed": 1.0}, wayfinding=STRANGERS, signs=signs)
        return np.mean([exeunt.run(tables, seed=seed).evacuation_time for seed in range(1, 5)])

    assert mean_time([0, 1]) < 50 < 60 < mean_time([0, -1])


def test_a_sign_behind_a_wall_is_not_read(evacuate):
    tables = scenario(COMB, COMB_EXIT, {"positions": [[1, 13]]}, wayfinding=STRANGERS, run={"max_time": 6})
    hidden = evacuate(tables | {"signs": [{"position": [8, 10], "range": 30}]})
    assert track(hidden, 0).tolist() == track(evacuate(tables), 0).tolist()


def test_signs_come_from_a_layer_of_the_drawing(tmp_path):
    document = drawings.two_rooms()
    drawings.draw(document.modelspace(), box(4.9, 2.2, 5.05, 2.6), "FIRE")
    document.modelspace().add_text("EXIT", height=0.1, dxfattribs={"layer": "FIRE"}).set_placement((8, 3))
    document.saveas(tmp_path / "plan.dxf")
    [storey] = exeunt.inspect(tmp_path / "plan.dxf", overrides={"plan.layers.FIRE": "sign"})["storeys"]
    assert np.array([sign["position"] for sign in storey["signs"]]) == pytest.approx(
        np.array([[5, 2.4], [8, 3]]), abs=0.3
    )
    assert "EXIT" not in [room["name"] for room in storey["rooms"]]


def test_strangers_find_the_stair_and_keep_clear_of_a_shut_door():
    tables = two_storeys({"count": 20}, wayfinding=STRANGERS)
    tables["exits"][1]["closes"] = 0
    result = exeunt.run(tables)
    assert result.summary()["exits"][0]["people"] == 20


def in_a_corridor(evacuate, positions, hazard, floor=None, **wayfinding):
    people = {"positions": positions, "speed": 1.0}
    tables = {"wayfinding": {"knowledge": 1} | wayfinding, "hazards": [{"reach": 6, "danger": 2} | hazard]}
    return evacuate(scenario(floor or box(0, 0, 40, 10), [[[40, 0], [40, 10]]], people, **tables))


def test_the_near_zone_is_fled_at_three_times_the_speed_and_the_far_one_passed_at_twice(evacuate):
    result = in_a_corridor(evacuate, [[10, 5.5], [5, 2], [13, 9]], {"position": [10, 5]}, propagation="none")
    near, far, points_beyond = (track(result, person) for person in range(3))
    assert (near["speed"][1], near["speed"][-1]) == pytest.approx((3, 2), abs=0.05)
    assert near["y"][2] > 6.3
    assert (far["speed"][2], points_beyond["speed"].max()) == pytest.approx((2, 1), abs=0.05)


def test_people_go_round_a_hazard_and_through_it_only_if_they_must(evacuate):
    path = track(in_a_corridor(evacuate, [[5, 5]], {"position": [20, 5.1]}), 0)
    assert np.hypot(path["x"] - 20, path["y"] - 5.1).min() > 1.8
    narrowed = box(0, 0, 40, 10).difference(box(15, 0, 25, 4)).difference(box(15, 6, 25, 10))
    assert in_a_corridor(evacuate, [[5, 5]], {"position": [20, 5]}, narrowed).evacuated == 1


def test_a_hazard_in_a_passage_sends_those_who_see_it_another_way():
    exits = [[[0, 0], [0, 2]], [[40, 0], [40, 2]]]
    tables = {"wayfinding": {"knowledge": 1}, "hazards": [{"position": [34, 1], "reach": 6}]}
    result = exeunt.run(scenario(box(0, 0, 40, 2), exits, {"positions": [[22, 1], [38, 1]]}, **tables))
    assert result.people["exit"].tolist() == [0, 1]


def test_a_hazard_is_not_seen_through_a_wall_or_before_it_starts(evacuate):
    divided = box(0, 0, 40, 10).difference(box(0, 5, 39, 5.05))
    for floor, hazard in ((divided, {"position": [10, 5.5]}), (None, {"position": [10, 5.5], "start": 20})):
        assert in_a_corridor(evacuate, [[8, 4.5]], hazard, floor).measures["wayfinding"].figures["runners"] == 0


@pytest.mark.parametrize("mode", ["random", "numerical", "fractional"])
def test_running_spreads_to_those_who_see_runners_and_not_through_a_wall(evacuate, mode):
    divided = box(0, 0, 40, 10).difference(box(0, 5, 40, 5.05))
    positions = [[12, 3.5], [12, 4.2], [12, 2.8], [10.8, 3.5], [10.8, 5.5]]
    result = in_a_corridor(
        evacuate, positions, {"position": [14, 3.5], "reach": 2.3, "duration": 0.1}, divided, propagation=mode
    )
    people = measured(result, "wayfinding")
    assert people["saw_hazard"].tolist() == [True, True, True, False, False]
    assert np.isfinite(people["runs_from"]).tolist() == [True, True, True, True, False]
