"""People use the space that there is: other gaps, the whole of a wide exit, and lanes."""

import numpy as np
import pytest
from shapely import box, union_all

import exeunt
from exeunt.agents import simulation
from exeunt.results.result import steady_flow


def partitioned(*gaps):
    """A hall of 9 m depth with 120 people, and a partition with these gaps before the room that has the exit."""
    floor = union_all([box(0, 0, 10, 9), box(10.2, 0, 15, 9), *(box(10, low, 10.2, high) for low, high in gaps)])
    return {
        "plan": {"walkable": floor.wkt},
        "exits": [{"line": [[15, 0], [15, 4]]}],
        "people": [{"count": 120, "area": box(0, 0, 9, 5).wkt}],
    }


def median_time(scenario, seeds=3):
    return np.median([exeunt.run(scenario, seed=seed).evacuation_time for seed in range(seeds)])


def test_a_queue_at_a_slit_goes_round_by_a_wide_opening(monkeypatch):
    slit, wide = (1, 1.55), (5.5, 8)
    without_slit = median_time(partitioned(wide))
    assert median_time(partitioned(slit, wide)) < 1.1 * without_slit
    monkeypatch.setattr(simulation, "JamDetours", lambda *arguments: None)
    assert median_time(partitioned(slit, wide)) > 1.5 * without_slit


@pytest.mark.parametrize("seed", range(4))
def test_a_further_opening_or_more_width_does_not_lengthen_an_evacuation(seed):
    random = np.random.default_rng(seed)
    low, width = random.uniform(4, 6), random.uniform(0.9, 2.2)
    first, start = (low, low + width), random.uniform(0.3, 2)
    before = median_time(partitioned(first))
    # A median of three runs varies by a few per cent.
    assert median_time(partitioned(first, (start, start + random.uniform(0.5, 1.5)))) < 1.08 * before
    assert median_time(partitioned((low, low + width + 0.5))) < 1.02 * before


def test_going_round_a_queue_never_changes_the_nearest_exit():
    scenario = {
        "plan": {"walkable": box(0, 0, 14, 8).wkt},
        "exits": [{"name": "near", "line": [[2, 0], [2.7, 0]]}, {"name": "far", "line": [[14, 2], [14, 5]]}],
        "people": [{"count": 70, "area": box(0, 0, 4.5, 6).wkt}],
    }
    assert len(exeunt.run(scenario).crossing_times("near")) == 70


def test_the_quickest_route_is_no_slower_at_a_bank_of_doors():
    def time_by(route):
        exits = [{"line": [[x, 0], [x + 0.9, 0]]} for x in (5, 6.2, 7.4)]
        people = [{"count": 140, "area": box(2, 1, 11.4, 9).wkt, "route": route}]
        return median_time({"plan": {"walkable": box(0, 0, 14, 9).wkt}, "exits": exits, "people": people})

    assert time_by("quickest") < 1.08 * time_by("nearest")


def test_two_crowds_in_a_corridor_pass_most_of_its_one_way_flow(monkeypatch):
    def flow(*ways):
        rooms = {"east": box(0, -3, 6, 3), "west": box(18, -3, 24, 3)}
        scenario = {
            "plan": {"walkable": union_all([*rooms.values(), box(6, -0.9, 18, 0.9)]).wkt},
            "exits": [{"name": "west", "line": [[0, -2], [0, 2]]}, {"name": "east", "line": [[24, -2], [24, 2]]}],
            "people": [{"count": 45, "area": rooms[way].wkt, "exit": way} for way in ways],
            "lines": [{"name": "middle", "line": [[12, -0.9], [12, 0.9]]}],
        }
        return np.median([steady_flow(exeunt.run(scenario, seed=seed).crossing_times("middle")) for seed in range(3)])

    one_way = flow("east")
    assert flow("east", "west") > 0.7 * one_way
    monkeypatch.setattr(simulation, "keep_lanes", lambda *arguments: None)
    assert flow("east", "west") < 0.7 * one_way
