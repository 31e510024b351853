"""The `measured` calibration against laboratory crowds. `make validate` does the same over more seeds."""

import numpy as np
import pytest

from exeunt.validation.experiments import corridor_speed, load_experiments


@pytest.fixture(scope="module")
def replays(shared):
    return {experiment: experiment.replay(range(4)) for experiment in load_experiments(shared / "experiments")}


def flow_errors(replays, is_wanted):
    return {run.name: abs(ours.flow / run.measured.flow - 1) for run, ours in replays.items() if is_wanted(run)}


def test_long_bottlenecks_are_within_10_percent_on_average_and_15_at_worst(replays):
    errors = list(flow_errors(replays, lambda run: run.is_long_bottleneck).values())
    assert len(errors) == 4
    assert np.mean(errors) < 0.10
    assert max(errors) < 0.15


def test_corridor_speeds_follow_the_measured_curve(replays):
    states = [ours.areas["corridor"] for run, ours in replays.items() if run.kind == "corridor_one_way"]
    assert np.mean([abs(speed - corridor_speed(replays, density)) for density, speed in states]) < 0.15


def test_every_flow_is_within_25_percent_and_nobody_is_left(replays):
    errors = flow_errors(replays, lambda run: True)
    assert max(errors.values()) < 0.25, errors
    assert [ours.left_inside for ours in replays.values()] == [0] * 13
