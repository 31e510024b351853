import math

import numpy as np
import pytest
from shapely import box

import exeunt
from exeunt.agents.behaviours.panic import equations, fatigue
from exeunt.agents.behaviours.panic.panic_behaviour import rules_of
from exeunt.scenario.behaviours import Panic
from tests.plans import measured, scenario, track, two_storeys

RULES = rules_of(Panic())
HALL, EAST = box(0, 0, 60, 30), [[[60, 0], [60, 30]]]
ALIKE = {"personality": 0}


def test_the_thresholds_follow_personality():
    assert equations.infection_threshold(np.array(0.2), np.array(-0.3)) == pytest.approx(0.2)
    assert equations.expression_threshold(np.array(0.5)) == pytest.approx(0.3)


def test_the_cognitive_part_gives_its_worked_values():
    assert equations.hazard_effect(3.0, 5.0) == pytest.approx(0.06664, abs=1e-5)
    assert equations.hazard_effect(5.1, 5.0) == 0
    # Neighbours with a panic of 0.6 and 0.8, and doses that are one deviation high.
    assert equations.contagion_dose(1.4, 1.0, 1.0, 1.0, RULES) == pytest.approx(0.15)
    assert equations.next_cognition(0.5, 0.15, 0.1, 1.0) == pytest.approx(0.6)
    assert equations.next_cognition(0.95, 0.15, 0.0, 1.0) == 1
    assert equations.panic_level(0.5, 0.2, RULES) == pytest.approx(0.41)
    assert equations.panic_blend(0.8, 2.0, 0.25) == pytest.approx(1.1)


def test_decay_starts_late_and_is_never_negative():
    at_middle = (1 - math.exp(-0.1)) / 2
    assert [equations.decay_rate(t, 0.2, RULES) for t in (1.9, 10.0)] == pytest.approx([0, at_middle + 0.02])
    assert equations.decay_rate(10.0, -0.9, RULES) == 0


def test_the_heart_gives_its_worked_values():
    rates = fatigue.heart_rate(np.array(20.0), np.array(60.0), np.array(30.0), np.array([False, True]))
    assert rates == pytest.approx([90.5336, 102.3231])
    assert equations.emotional_experience(np.array([0.1, 0.0]), np.array([10.0, 0.0]), 1.0) == pytest.approx(
        [0.3945, 0]
    )


def test_work_gives_its_worked_values():
    # At half the top speed t = 0.5 and k = 1.75, so friction is 0.875 × 0.58 × 60 × 9.81 = 298.7 N.
    assert fatigue.horizontal_work(1.0, 0.0, 2.0, 60.0, 0.2) == pytest.approx(30 + 29.87, abs=0.01)
    assert fatigue.horizontal_work(0.0, 2.0, 2.0, 60.0, 0.2) == 0
    assert fatigue.vertical_work(0.3, 0.3, 60.0, 1.0) == pytest.approx(176.58)
    assert fatigue.vertical_work(-0.3, -0.1, 60.0, 1.0) == 0


def test_strength_follows_the_table_and_holds_its_last_value():
    joules = [0, 30e3, 60e3, 100e3, 170e3, 190e3, 1e6]
    assert [fatigue.strength_left(float(j)) for j in joules] == [1, 0.9985, 0.8942, 0.758, 0.6982, 0.6572, 0.6572]


def test_fatigue_alone_slows_a_long_walk(evacuate):
    walk = scenario(
        box(0, 0, 301, 2),
        [[[301, 0], [301, 2]]],
        {"positions": [[1, 1]], "speed": 1.0},
        fatigue={"women": 0, "age": 30},
    )
    result = evacuate(walk)
    # 273 W at top speed: 40.3 kJ after 148 s, and 81.1 kJ only near the end.
    assert track(result, 0)["speed"][[5 * 60, 5 * 140, 5 * 160]] == pytest.approx([1, 0.9985, 0.8942], abs=1e-3)
    history = measured(result, "fatigue", "history")
    assert history["heart_rate"][[0, 70]] == pytest.approx([58.83, 58.83 + 1.585 * 16.39], abs=0.1)


def test_climbing_a_stair_costs_the_weight_times_its_height():
    def work(storey, exit):
        tables = two_storeys(
            {"storey": storey, "positions": [[10, 3]], "speed": 1.0, "speed_up": 0.6, "speed_down": 0.6}, fatigue={}
        )
        tables["exits"] = [{"storey": exit, "line": [[0, 2.5], [0, 3.5]]}]
        return exeunt.run(tables).measures["fatigue"].figures["work"]

    assert work("0", "1") - work("1", "0") == pytest.approx(60 * 9.81 * 3, rel=0.05)


def frightened(evacuate, positions, floor=HALL, hazard=None, **panic):
    people = {"positions": positions, "speed": 1.0, "premovement": 1000}
    hazards = [{"position": [10, 15], "reach": 4, "danger": 0} | (hazard or {})]
    return evacuate(scenario(floor, EAST, people, hazards=hazards, panic=ALIKE | panic, run={"max_time": 90}))


def test_a_hazard_frightens_at_its_rate_and_rouses_and_drives_away(evacuate):
    # Γ is 0.0880 at 2 m, so panic is 0.0616 a tick, and passes T₁ = 0.15 in the third.
    result = frightened(evacuate, [[10, 17]], deflection=180)
    path = track(result, 0)
    assert measured(result, "panic")["onset"][0] == pytest.approx(0.4)
    assert measured(result, "panic", "history")["panic"][0] == pytest.approx(0.0616, abs=1e-4)
    assert path["y"][10] > 17.5
    assert path["speed"].max() == pytest.approx(1 + 1.5 * measured(result, "panic")["peak"][0], rel=0.03)


def test_panic_fades_once_the_hazard_is_left_behind(evacuate):
    history = measured(frightened(evacuate, [[10, 17]]), "panic", "history")
    assert history["panic"][25] < 0.01 < 0.3 < history["panic"][2]


def test_running_adds_the_panic_that_is_felt_in_the_heart(evacuate):
    weak, strong = (frightened(evacuate, [[10, 17]], strength=each, decay=[90, 90]) for each in (False, True))
    # Panic reads the heart rate of the second before, and a run's history is a decision behind.
    beats = measured(strong, "fatigue", "history")["heart_rate"][:19]
    experience = np.sum(np.maximum(0.03669 * (beats - beats[0]) - 0.0724, 0)) / 60
    more = measured(strong, "panic", "history")["panic"][20] - measured(weak, "panic", "history")["panic"][20]
    assert more == pytest.approx(0.3 * experience, rel=0.05)


def test_panic_is_caught_beyond_the_reach_but_not_through_a_wall(evacuate):
    walled = HALL.difference(box(0, 13, 60, 13.05))
    people = measured(frightened(evacuate, [[10, 15.5], [10, 21], [10, 12.5]], walled), "panic")
    assert people["met_hazard"].tolist() == [True, False, False]
    assert (people["peak"] > 0).tolist() == [True, True, False]


@pytest.mark.parametrize(("dosed", "least", "most"), [("susceptible", 0.1, 0.25), ("everyone", 0.3, 1)])
def test_only_the_susceptible_take_doses_unless_all_are_to(evacuate, dosed, least, most):
    result = frightened(evacuate, [[10, 15.5], [10, 21]], dosed=dosed, strength=False)
    assert least < measured(result, "panic")["peak"][1] < most


def test_a_hazard_acts_only_while_it_lasts(evacuate):
    result = frightened(evacuate, [[10, 17]], hazard={"start": 5, "duration": 0.3})
    history = measured(result, "panic", "history")
    assert history["panic"][4] == 0
    assert history["panic"].max() == pytest.approx(2 * 0.0616, abs=1e-3)


def test_panic_does_not_pass_a_floor():
    people = [{"storey": name, "positions": [[2, 2], [2, 3]], "premovement": 100} for name in "01"]
    hazards = [{"storey": "0", "position": [3, 2], "reach": 3}]
    result = exeunt.run(two_storeys(people, hazards=hazards, panic={"range": 30}, run={"max_time": 20}))
    assert (measured(result, "panic")["peak"] > 0).tolist() == [True, True, False, False]


def test_a_vehicle_is_large_and_fast_and_does_not_tire(evacuate):
    people = [{"positions": [[5, 15]], "population": "vehicle"}, {"positions": [[30, 15.5]], "premovement": 60}]
    result = evacuate(scenario(HALL, EAST, people, fatigue={}))
    path = track(result, 0)
    assert np.hypot(path["x"] - 30, path["y"] - 15.5).min() > 3.1
    assert result.people["exit_time"][0] < 18
    assert np.isnan(measured(result, "fatigue")["work"]).tolist() == [True, False]
