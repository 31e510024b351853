"""Storeys joined by stairs, on which people really walk."""

import numpy as np
import pytest
import shapely
from scipy.spatial import KDTree
from shapely import affinity, box

import exeunt
from exeunt import sfpe
from exeunt.agents.calibration import CALIBRATIONS
from exeunt.errors import ExeuntError
from exeunt.running.evacuation import Evacuation
from exeunt.validation import hydraulics
from tests.plans import trajectory

DESIGN = CALIBRATIONS["design"]


def end(storey, x, y, width=1.2):
    return {"storey": storey, "line": [[x, y], [x, y + width]]}


def block(people, storeys=3, **tables):
    """30 × 8 m, with a U-shaped stair beyond each end, and an exit in the middle of the ground floor."""
    stairs = [
        {"name": name, "top": end("1", x, 2), "bottom": end("0", x, 3.4), "repeat": storeys - 1}
        for name, x in (("west", 0), ("east", 30))
    ]
    return {
        "storeys": [{"name": "0", "walkable": box(0, 0, 30, 8).wkt, "repeat": storeys}],
        "stairs": stairs + tables.pop("stairs", []),
        "exits": [{"name": "main", "storey": "0", "line": [[13, 0], [17, 0]]}],
        "people": people if isinstance(people, list) else [people],
        **tables,
    }


def by_stair(result):
    return {stair["name"]: stair["people"] for stair in result.summary()["stairs"]}


def in_the_west(count, storey="2", **traits):
    return {"storey": storey, "area": box(0, 0, 10, 8).wkt, "count": count, **traits}


@pytest.mark.parametrize("is_up", [False, True])
def test_nobody_jumps_or_overlaps_on_a_stair_or_at_its_seams(evacuate, is_up):
    plan = hydraulics.two_storeys(box(-6, -3, 0, 3), {"count": 70}, 1.2, 6, is_up=is_up)
    result = evacuate(plan, overrides={"output.fps": 20})
    rows = trajectory(result)
    assert result.evacuated == 70
    # The stair is as long in plan as on its slope, so the plan shows true distances.
    pairs = KDTree(np.column_stack([rows["x"], rows["y"], rows["frame"] * 10.0])).query_pairs(0.399)
    assert not pairs
    rows = rows[np.lexsort((rows["frame"], rows["id"]))]
    steps = np.column_stack([np.diff(rows[axis]) for axis in "xyz"])[np.diff(rows["id"]) == 0]
    assert np.hypot(steps[:, 0], steps[:, 1]).max() * 20 <= result.people["speed"].max() + 1e-3
    assert np.abs(steps[:, 2]).max() < 0.2
    assert (rows["z"].min(), rows["z"].max()) == (0, 3)
    assert np.abs(rows["y"][rows["stair"] == 0]).max() <= 0.4 + 1e-3


def test_a_blocked_stair_fills_and_backs_up_onto_the_storey():
    plan = hydraulics.two_storeys(box(-6, -3, 0, 3), {"count": 80}, 1.2, 6, is_up=False)
    plan["walls"] = [{"storey": "0", "line": [[7, -0.6], [7, -0.05]]}]
    [stair] = exeunt.run(plan).summary()["stairs"]
    assert 2.5 < stair["most_on"] / (1.2 * 6) < 5.5
    assert stair["flow"] < 0.7 * sfpe.stair_flow(1.2)
    assert stair["most_queuing"] > 50


@pytest.mark.parametrize("width", [1.0, 1.3, 2.0])
def test_a_saturated_stair_carries_what_the_sfpe_method_gives(width):
    assert hydraulics.stair_flow(width, [1, 2], DESIGN) == pytest.approx(sfpe.stair_flow(width), rel=0.15)


@pytest.mark.parametrize(("width", "door_at_side"), [(1.1, False), (1.8, False), (1.1, True), (1.8, True)])
def test_two_saturated_streams_share_a_landing(width, door_at_side):
    share, flow = hydraulics.merge(width, 1, DESIGN, door_at_side=door_at_side)
    assert 0.35 <= share <= 0.65
    assert flow == pytest.approx(sfpe.stair_flow(width), rel=0.2)


def test_people_take_the_nearest_stair_or_their_own():
    assert by_stair(exeunt.run(block(in_the_west(20)))) == {"west": 20, "east": 0}
    assert by_stair(exeunt.run(block(in_the_west(20, stair="east")))) == {"west": 0, "east": 20}


def test_on_the_quickest_route_a_crowd_shares_the_stairs_and_is_out_sooner():
    nearest, quickest = (exeunt.run(block(in_the_west(160, route=route))) for route in ("nearest", "quickest"))
    assert min(by_stair(quickest).values()) > 40
    assert quickest.evacuation_time < 0.8 * nearest.evacuation_time


@pytest.mark.parametrize("route", ["nearest", "quickest"])
def test_a_stair_that_closes_lets_off_those_on_it_and_takes_no_more(route):
    result = exeunt.run(block(in_the_west(60, route=route), stairs=[{"name": "west", "closes": 15}]))
    west = result.stair_walks[[result.stairs[n].name == "west" for n in result.stair_walks["stair"]]]
    assert result.evacuated == 60
    assert west["start"].max() <= 15.2 < west["end"].max()


def test_each_storey_sets_off_at_its_own_alarm():
    result = exeunt.run(block({"count": 30}, alarms={"*": 100, "2": 0}))
    ground, first, second = result.summary()["storeys"]
    assert second["cleared"] < second["out"] < 100 < min(ground["cleared"], first["cleared"])
    assert [storey["people"] for storey in (ground, first, second)] == [10, 10, 10]


def test_a_basement_escapes_upward_and_more_slowly():
    down = exeunt.run(block({"storey": "1", "positions": [[2, 2.6]], "speed": 1.3}, storeys=2))
    up = exeunt.run(
        block({"storey": "0", "positions": [[2, 4]], "speed": 1.3}, storeys=2), overrides={"exits.0.storey": "1"}
    )
    seconds = [float(np.ptp(result.stair_walks[["start", "end"]].tolist())) for result in (down, up)]
    assert [bool(result.stair_walks["up"][0]) for result in (down, up)] == [False, True]
    assert seconds == pytest.approx([down.stairs[0].length / (1.3 * share) for share in (0.614, 0.54)], rel=0.04)


def test_streams_up_and_down_one_stair_get_past_each_other():
    plan = hydraulics.two_storeys(box(-8, -3, 0, 3), {"count": 25, "exit": "end"}, 2, 6, is_up=False)
    plan["storeys"][0]["walkable"] = box(6, -3, 14, 3).wkt
    plan["exits"] = [{"name": "end", **end("0", 14, -1, 2)}, {"name": "roof", **end("1", -8, -1, 2)}]
    plan["people"].append({"storey": "0", "count": 25, "exit": "roof"})
    assert exeunt.run(plan).evacuated == 50


def test_wheelchair_users_wait_at_a_refuge_out_of_the_way(evacuate):
    result = evacuate(block([{"storey": "1", "count": 2, "population": "wheelchair"}, {"count": 90}]))
    summary, rows = result.summary(), trajectory(result)
    assert (summary["evacuated"], summary["trapped"], summary["at_refuge"], summary["inside"]) == (90, 2, 2, 0)
    assert [warning["code"] for warning in summary["warnings"]] == ["at-refuge"]
    last = rows[(rows["frame"] == rows["frame"].max()) & (rows["id"] < 2)]
    assert (
        shapely.distance(shapely.points(last["x"], last["y"]), shapely.MultiPoint(result.storeys[1].refuges)).max() < 3
    )


def test_wheelchair_users_take_a_ramp_at_their_level_speed():
    people = in_the_west(1, population="wheelchair")
    result = exeunt.run(block(people, stairs=[{"name": "east", "kind": "ramp"}]))
    assert by_stair(result) == {"west": 0, "east": 1}
    assert (result.stair_walks["end"] - result.stair_walks["start"]).tolist() == pytest.approx([45, 45], rel=0.06)


def test_a_storey_without_a_stair_traps_its_people_and_says_so():
    result = exeunt.run(
        block({"count": 30}, stairs=[{"name": name, "storey": "2", "remove": True} for name in ("west", "east")])
    )
    assert (result.evacuated, result.trapped) == (20, 10)
    assert {(each.code, each.storey) for each in result.warnings} == {("storey-cut-off", "2"), ("trapped", "2")}


def test_a_stair_may_start_in_the_middle_of_a_floor():
    plan = block({"storey": "1", "count": 40}, storeys=2)
    plan["stairs"] = [{"top": end("1", 12, 3), "bottom": end("0", 17, 3)}]
    result = exeunt.run(plan)
    assert result.evacuated == 40
    assert result.stairs[0].length == pytest.approx(np.hypot(5, 3))


def test_a_stair_across_a_corridor_runs_from_line_to_line():
    plan = block({"storey": "1", "positions": [[2, 1]]}, storeys=2)
    plan["storeys"][0]["walkable"] = box(0, 0, 20, 2).wkt
    plan |= {"stairs": [{"top": end("1", 12, 0, 2), "bottom": end("0", 17, 0, 2)}], "exits": [end("0", 20, 0, 2)]}
    result = exeunt.run(plan)
    assert (result.evacuated, result.stairs[0].length) == (1, pytest.approx(np.hypot(5, 3)))
    assert {warning.code for warning in result.warnings} == {"stair-cuts-floor"}


def test_a_stair_of_unlikely_length_is_doubted():
    warnings = exeunt.inspect(block({}, storeys=2), overrides={"stairs.0.length": 100})["warnings"]
    assert [warning["code"] for warning in warnings] == ["stair-doubtful"]


def test_storeys_that_are_alike_share_their_grids():
    evacuation = Evacuation(exeunt.load(block({"count": 200}, storeys=20)))
    assert evacuation.run().evacuated == 200
    [domain] = evacuation._domain_cache._domains.values()
    assert (
        len({id(surface.floor_grid) for surface in domain.surfaces}) == 4
    )  # the ground, the middle, the top and a stair


def test_one_seed_gives_one_result_on_any_number_of_threads():
    one, two = (exeunt.run(block({"count": 900}, run={"max_time": 40}), threads=threads) for threads in (1, 2))
    assert one.stair_walks.tobytes() == two.stair_walks.tobytes()


@pytest.mark.parametrize("seed", range(6))
def test_everyone_gets_out_of_a_random_block(seed):
    random = np.random.default_rng(seed)
    width, well, depth = random.uniform(0.8, 2.2), random.uniform(0.05, 0.6), random.uniform(1.0, 2.5)
    across, angle, door = 2 * width + well, random.uniform(0, 360), random.uniform(0.8, 1.5)

    def turned(shape):
        return affinity.translate(affinity.rotate(shape, angle, origin=(0, 0)), 5e4, -3e4)

    def line(x0, y0, x1, y1):
        return [list(point) for point in turned(shapely.LineString([(x0, y0), (x1, y1)])).coords]

    start = random.uniform(0, across - door)
    floor = box(0, 0, across, depth) | box(start, depth, start + door, depth + 0.2) | box(-3, depth + 0.2, 7, depth + 7)
    top, bottom = ({"storey": name, "line": line(x, 0, x + width, 0)} for name, x in (("1", 0), ("0", width + well)))
    population = {"adults": 5, "children": 2, "elderly": 1}
    result = exeunt.run(
        {
            "storeys": [{"name": "0", "walkable": turned(floor).wkt, "repeat": 4}],
            "stairs": [{"top": top, "bottom": bottom, "repeat": 3}],
            "exits": [{"storey": "0", "line": line(0, depth + 7, 2, depth + 7)}],
            "people": [{"count": 160, "population": population, "route": ["nearest", "quickest"][seed % 2]}],
            "run": {"calibration": ["design", "measured"][seed // 2 % 2], "seed": seed},
        }
    )
    assert result.evacuated == 160
    assert np.array_equal(np.bincount(result.stair_walks["id"], minlength=160), result.people["storey"])


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"stairs.0.top.storey": "9"}, 'no storey "9"'),
        ({"stairs.0.top.storey": "0", "stairs.0.bottom.storey": "1"}, "must be above its bottom"),
        ({"stairs.0.length": 2}, "more than the rise"),
        ({"stairs.0.repeat": 5}, "only 2 fit"),
        ({"stairs.0.top.line": [[-5, 0], [-5, 1]]}, "must cross the floor"),
        ({"stairs.0.bottom.line": [[0, 2], [0, 3.2]]}, "share a line"),
        ({"people.0.stair": "wets"}, 'Did you mean "west"'),
        ({"people.0": {"positions": [[5, 5]]}}, "3 storeys have floor there"),
        ({"lines": [{"name": "a", "storey": "*", "line": [[5, 0], [5, 8]]}]}, "must name one storey"),
        ({"alarms": {"roof": 5}}, 'no storey "roof"'),
        ({"plan.walkable": box(0, 0, 1, 1).wkt}, "exclude each other"),
    ],
)
def test_a_building_that_cannot_be_is_refused_with_the_cause(overrides, message):
    with pytest.raises(ExeuntError, match=message):
        exeunt.run(block({"count": 5}), overrides=overrides)
