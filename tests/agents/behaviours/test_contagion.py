import numpy as np
import pytest
from shapely import box

import exeunt
from exeunt.agents.behaviours.contagion import accumulated_signal, link_weight, rules_of
from exeunt.running.recorders.congestion import congestion_levels
from exeunt.scenario.behaviours import Contagion
from tests.plans import measured, room, scenario, track, two_rooms, two_storeys

RULES = rules_of(Contagion())
EXITS = [{"name": "open", "line": [[0, 0], [0, 6]]}, {"name": "blocked", "line": [[30, 2], [30, 4]], "blocked": True}]
CORRIDOR = box(0, 0, 30, 6)


def standing(positions, floor=CORRIDOR, seed=1, **contagion):
    """The first is by the blocked exit, and nobody moves."""
    people = {"positions": positions, "premovement": 100}
    tables = scenario(floor, EXITS, people, contagion=contagion, run={"max_time": 30, "seed": seed})
    return measured(exeunt.run(tables), "contagion")


def test_link_weights_are_the_papers():
    assert [link_weight(d, RULES) for d in (0.5, 1.0, 2.0)] == pytest.approx([0.836, 0.433, 0.103], abs=1e-3)
    assert link_weight(10.0, rules_of(Contagion(log_base=10))) == pytest.approx(1 / (1 + np.exp(0.271 + 2.737)))


def test_the_signal_decays_and_adds_up():
    assert accumulated_signal(0.5, 3, RULES) == pytest.approx(0.999 * 0.5 + 0.03)


@pytest.mark.parametrize(("mechanism", "radii", "thresholds"), [(1, 0.5, 0), (2, 0.5, 1.6), (3, 1.7, 0), (4, 1.7, 1.6)])
def test_the_four_mechanisms(mechanism, radii, thresholds):
    assert [each.span()[0] for each in Contagion(mechanism=mechanism).senses()] == [radii, thresholds]


def test_the_onset_is_when_the_mean_signal_reaches_the_threshold():
    # At 1 m, S = 4.33 (1 - exp(-0.1 t)), which is 2 after 6.2 s. People act at the next decision, about 0.1 s later.
    onsets = [standing([[28.5, 3], [27.5, 3]], seed=seed, radius=1.5, threshold=2)["onset"][1] for seed in range(12)]
    assert np.mean(onsets) == pytest.approx(6.3, abs=0.3)
    assert np.std(onsets) > 0


def test_a_threshold_above_the_steady_signal_or_a_short_radius_stops_the_news():
    assert standing([[28.5, 3], [27.5, 3]], radius=1.5, threshold=5)["infected"].tolist() == [False, False]
    assert standing([[28.5, 3], [27.5, 3]], radius=0.9)["infected"].tolist() == [False, False]
    assert standing([[28.5, 3], [27.6, 3], [26.7, 3]])["infected"].tolist() == [False, True, True]


def test_neither_news_nor_the_sight_of_a_blockage_passes_a_wall():
    walled = CORRIDOR.difference(box(28.6, 1, 28.65, 5))
    assert np.isnan(standing([[29, 3], [28.3, 3]], walled, radius=3, threshold=0)["onset"]).tolist() == [False, True]


def test_news_reaches_another_storey_only_along_the_stair():
    tables = two_storeys(
        [{"storey": name, "positions": [[8.5, 1]], "premovement": 100} for name in "01"],
        contagion={"radius": 10, "threshold": 0},
        run={"max_time": 10},
    )
    tables["exits"][1]["blocked"] = True
    assert np.isnan(measured(exeunt.run(tables), "news")["onset"]).tolist() == [False, True]
    tables["people"] = [{"storey": "1", "count": 40}]
    result = exeunt.run(tables, overrides={"run.max_time": 200, "contagion.radius": 2})
    left_stair = result.stair_walks["end"][result.stair_walks["id"].argsort()]
    assert np.mean(measured(result, "news")["onset"] < left_stair) > 0.5


@pytest.mark.parametrize("awareness", [2, 8])
def test_someone_finds_out_by_coming_near_and_turns_back(evacuate, awareness):
    tables = scenario(CORRIDOR, EXITS, {"positions": [[20, 3]], "speed": 1.0})
    result = evacuate(tables, overrides={"exits.1.awareness": awareness})
    assert track(result, 0)["x"].max() == pytest.approx(30 - awareness, abs=0.25)
    assert result.evacuation_time == pytest.approx(10 - awareness + 30 - awareness, abs=0.6)


def test_an_exit_is_used_until_it_is_blocked():
    result = exeunt.run(
        scenario(CORRIDOR, EXITS, {"positions": [[28, 3], [20, 3]], "speed": 1.0}), overrides={"exits.1.blocked": 5}
    )
    assert result.people["exit"].tolist() == [1, 0]


def test_those_behind_a_blocked_door_end_as_trapped():
    doors = [{"line": [[5.05, 2], [5.05, 3]], "blocked": True}]
    people = {"positions": [[1, 1], [1, 4], [7, 2]]}
    result = exeunt.run(scenario(two_rooms(gap=1), [[[10, 2], [10, 3]]], people, doors=doors))
    assert (result.evacuated, result.trapped, result.inside) == (1, 2, 0)


@pytest.mark.parametrize("route", ["nearest", "quickest"])
@pytest.mark.parametrize("model", ["speed", "heuristic", "social-force", "ecem"])
def test_a_crowd_at_a_blocked_exit_gets_out_and_sooner_with_contagion(model, route):
    people = {"area": box(18, 0, 26, 6).wkt, "count": 60, "route": route}
    tables = scenario(CORRIDOR, EXITS, people, run={"model": model})
    alone, told = exeunt.run(tables), exeunt.run(tables | {"contagion": {"radius": 2}})
    assert (alone.evacuated, told.evacuated) == (60, 60)
    assert told.measures["news"].figures["onset"] < alone.measures["news"].figures["onset"]


def test_the_infected_hurry_until_all_know(evacuate):
    people = {"positions": [[28.5, 3], [20, 3.6]], "speed": 1.0}
    result = evacuate(scenario(CORRIDOR, EXITS, people, contagion={"hurry": 2, "radius": 3, "threshold": 0.1}))
    speeds, all_know = track(result, 0)["speed"], round(measured(result, "news")["onset"][1] * 5)
    assert (speeds[3], speeds[all_know + 15]) == pytest.approx((2, 1), abs=0.1)


def test_the_papers_rule_turns_the_infected_the_way_their_neighbours_head(evacuate):
    exits = [{"name": name, "line": [[x, y], [x + 2, y]]} for name, x, y in (("north", 20, 6), ("south", 26, 0))]
    people = [
        {"positions": [[28.5, 3]], "speed": 0.3, "exit": "north"},
        {"positions": [[27.5, 3]], "speed": 0.3, "exit": "south"},
        {"positions": [[1, 1]], "premovement": 50},
    ]
    tables = scenario(CORRIDOR, [*exits, EXITS[1]], people, contagion={"radius": 2, "threshold": 0})
    by_route, by_neighbours = (
        evacuate(tables, overrides={"contagion.direction": way}) for way in ("route", "neighbours")
    )
    assert track(by_route, 1)["y"][12] < 2.5 < 3 < track(by_neighbours, 1)["y"][12]


def test_congestion_is_the_range_of_the_curl_over_the_mean_speed():
    vx, vy = np.ones((15, 15)), np.zeros((15, 15))
    assert congestion_levels(vx, vy)[7, 7] == 0
    # One cell at 3 m/s gives curls of ±2 / 0.4 beside it. The region has 37 cells, so its mean speed is 39 / 37.
    vx[7, 7] = 3
    assert congestion_levels(vx, vy)[7, 7] == pytest.approx(10 * 37 / 39)


def test_contagion_without_news_is_reported():
    assert "unused" in [notice.code for notice in exeunt.run(room(2, contagion={})).warnings]
