import numpy as np
import pytest
from shapely import box

import exeunt
from exeunt.errors import ExeuntError
from exeunt.results.result import steady_flow
from tests.plans import assert_sound, room, scenario, two_rooms, two_storeys

WEST_ROOM, EAST_ROOM = box(0, 0, 4.5, 5).wkt, box(5.6, 0, 10, 5).wkt


def most_above(times, flow):
    """The most people in any window, beyond the flow times its length."""
    lead = np.arange(len(times)) - flow * times
    return 1 + (lead - np.minimum.accumulate(lead)).max()


def gate(width, **more):
    return {"name": "gate", "line": [[5, 2.5 - width / 2], [5, 2.5 + width / 2]], **more}


@pytest.mark.parametrize(("width", "flow"), [(0.6, 0.35), (1.1, 0.1), (1.1, 0.85), (3.2, 1.7)])
def test_a_queue_passes_an_exit_at_its_max_flow(evacuate, width, flow):
    result = evacuate(scenario(box(0, 0, 5, 5), [gate(width, max_flow=flow)], {"count": 45}))
    assert result.evacuated == 45
    assert steady_flow(result.crossing_times("gate")) == pytest.approx(flow, rel=0.03)
    assert most_above(result.crossing_times("gate"), flow) < 2.1
    assert_sound(result)


@pytest.mark.parametrize("model", ["speed", "social-force", "heuristic", "ecem"])
def test_a_door_keeps_its_max_flow_in_every_model(model):
    def times(**limit):
        people = {"count": 30, "area": WEST_ROOM}
        tables = {"doors": [gate(1.8, **limit)], "run": {"model": model}}
        return exeunt.run(scenario(two_rooms(1.8), [[[10, 0], [10, 5]]], people, **tables)).crossing_times("gate")

    limited = times(max_flow=0.4)
    assert len(limited) == 30
    assert steady_flow(limited) == pytest.approx(0.4, rel=0.05)
    assert steady_flow(times()) > 0.8


def test_a_max_flow_above_what_the_width_allows_changes_nothing():
    limited = exeunt.run(room(), overrides={"exits.0.max_flow": 50})
    assert limited.evacuation_time == pytest.approx(exeunt.run(room()).evacuation_time, rel=0.05)


def test_a_long_wait_for_a_turn_is_no_stall():
    result = exeunt.run(room(3), overrides={"exits.0.max_flow": 1 / 150})
    assert np.diff(result.crossing_times("east")) == pytest.approx([150, 150], abs=0.5)


def test_both_directions_share_a_doors_max_flow():
    exits = [{"name": "west", "line": [[0, 1], [0, 4]]}, {"name": "east", "line": [[10, 1], [10, 4]]}]
    people = [{"count": 12, "area": WEST_ROOM, "exit": "east"}, {"count": 12, "area": EAST_ROOM, "exit": "west"}]
    result = exeunt.run(scenario(two_rooms(2), exits, people, doors=[gate(2, max_flow=0.3)]))
    assert result.evacuated == 24
    assert most_above(result.crossing_times("gate"), 0.3) < 2.1


def test_a_door_at_the_foot_of_a_stair_keeps_its_max_flow():
    doors = [{"name": "gate", "storey": "0", "line": [[11.9, 0], [11.9, 6]], "max_flow": 0.25}]
    times = exeunt.run(two_storeys({"storey": "1", "count": 25}, doors=doors)).crossing_times("gate")
    assert len(times) == 25
    assert steady_flow(times) == pytest.approx(0.25, rel=0.05)


def test_the_quickest_route_leads_round_a_turnstile():
    def through_gate(**limit):
        exits = [gate(1.5, **limit), {"name": "far", "line": [[-14, 2], [-14, 3.5]]}]
        people = {"count": 40, "area": WEST_ROOM, "route": "quickest"}
        result = exeunt.run(scenario(box(-14, 0, 5, 5), exits, people))
        return len(result.crossing_times("gate")), result.evacuation_time

    people, seconds = through_gate(max_flow=0.2)
    # The far exit is 12 s away and passes 1.56 a second, so both are done after (40 + 12 × 1.56) / 1.76 = 33 s.
    assert people < 12
    assert seconds < 45
    assert through_gate()[0] > 20


@pytest.mark.parametrize("flow", [0, -1, float("nan"), float("inf"), "fast", True])
def test_a_max_flow_must_be_a_positive_number(flow):
    with pytest.raises(ExeuntError, match="max_flow"):
        exeunt.run(room(), overrides={"exits.0.max_flow": flow})
