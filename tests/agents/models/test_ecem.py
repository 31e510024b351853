import math

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from shapely import box

from exeunt.agents.measuring.entropy import classify, entropy_of
from exeunt.agents.models.ecem import EcemRules, increment, smoothed_velocity
from exeunt.agents.state.crowd import BODY
from tests.plans import scenario, track, trajectory

RULES = EcemRules(2.0, 0.3, 0.2, 0.2, -1.0)
EAST = [[[40, 0], [40, 20]]]


def test_entropy_counts_the_ways_to_deal_people_into_classes():
    assert entropy_of(np.array([2, 1, 0, 1])) == pytest.approx(0.0138 * math.log(12))
    assert entropy_of(np.array([0, 7, 0, 0])) == pytest.approx(0)


def test_there_are_four_quadrants_of_four_speeds():
    bodies, classes = np.zeros(16, BODY), np.zeros(16, np.int64)
    velocities = np.outer(np.exp(1j * np.radians([45, 135, 225, 315])), [0.4, 0.9, 1.4, 2.0]).ravel()
    bodies["vx"], bodies["vy"] = velocities.real, velocities.imag
    classify(bodies, classes)
    assert sorted(classes) == list(range(16))


def test_the_increment_and_its_smoothing_give_their_worked_values():
    assert increment(5.0, -1.0, 2.0, RULES) == pytest.approx(1.7)
    assert smoothed_velocity(1.0, 2.0, 0.6, RULES) == pytest.approx(1.7)
    assert smoothed_velocity(1.0, 2.0, 3.0, RULES) == 1
    assert smoothed_velocity(1.0, 2.0, 0.6, RULES._replace(smoothing=0.5)) == 1.5


def path_past(evacuate, others):
    """That of someone who walks east from x = 5, as others stand."""
    people = [{"positions": [[5, 10]], "speed": 2.0}, {"positions": others, "premovement": 100}]
    result = evacuate(scenario(box(0, 0, 40, 20), EAST, people, run={"model": "ecem"}, output={"fps": 1}))
    return track(result, 0)


def test_someone_alone_strides_at_the_exit_weight_times_their_range(evacuate):
    assert np.diff(path_past(evacuate, [[1, 1]])["x"])[9] == pytest.approx(0.3 * 5, abs=1e-3)


def test_they_avoid_the_nearest_and_are_drawn_to_the_crowd(evacuate):
    path = path_past(evacuate, [[25, 11]])
    step = np.flatnonzero(np.hypot(25 - path["x"], 11 - path["y"]) < 5)[0]
    x, y = path["x"][step], path["y"][step]
    wanted = np.array([1.5 + 0.2 * (25 - x), 0.2 * (11 - y)])
    stride = path["x"][step + 1] - x, path["y"][step + 1] - y
    assert stride == pytest.approx(wanted * min(2 / np.hypot(*wanted), 1), abs=0.01)
    # Within 2 m, avoidance and cohesion have equal weights and cancel.
    step = np.flatnonzero(np.hypot(25 - path["x"], 11 - path["y"]) < 2)[0]
    assert np.diff(path["y"])[step] == pytest.approx(0, abs=0.01)


def test_bodies_do_not_overlap_at_the_ticks(evacuate):
    crowd = {"count": 120, "radius": 0.3, "speed": 2.0}
    result = evacuate(
        scenario(box(0, 0, 15, 15), [[[15, 6], [15, 9]]], crowd, run={"model": "ecem"}, output={"fps": 1})
    )
    rows = trajectory(result)
    assert result.evacuated == 120
    for frame in range(0, 60, 3):
        now = rows[rows["frame"] == frame]
        assert pdist(np.column_stack([now["x"], now["y"]])).min() > 0.6 - 1e-3
