"""Each of the code's rules, against a figure worked by hand."""

import math

import pytest
from shapely import LineString, box, union_all
from shapely.affinity import rotate

import exeunt
from exeunt.scenario.building_code import Protection, path_of_code, read_code
from tests.plans import room, scenario, two_rooms, two_storeys

IBC, ADB = read_code("ibc"), read_code("adb")


def audit(tables, runs=1, max_time=1, **settings):
    """The code's rules need no finished run."""
    overrides = {"audit": settings, "run.max_time": max_time}
    return exeunt.audit(tables, runs=runs, workers=1, overrides=overrides)


def figures(document, code):
    return [(each["value"], each["limit"]) for each in document["findings"] if each["code"] == code]


def check(document, title):
    return next(each for each in document["checks"] if each["check"] == title)


def longest(document, title):
    return float(check(document, title)["detail"].split()[3])


def test_capacities_are_those_of_the_codes_tables():
    assert IBC.doors.capacity(0.9144, Protection()) == 36 / 0.2
    assert IBC.doors.capacity(0.9144, Protection(sprinklered=True)) == 36 / 0.2
    assert IBC.doors.capacity(0.9144, Protection(sprinklered=True, voice_alarm=True)) == 36 / 0.15
    assert IBC.stairs.capacity(1.143, Protection(voice_alarm=True)) == 45 / 0.3
    widths = (0.75, 0.84, 0.85, 1.05, 1.1, 1.5)
    assert [ADB.doors.capacity(width, Protection()) for width in widths] == [60, 60, 110, 220, 220, 300]
    assert [ADB.stairs.all_storeys.capacity(width, 3) for width in (1.0, 1.1, 1.2)] == [230, 300, 330]


def test_travel_is_measured_round_a_corner():
    floor = box(0, 0, 50, 2) | box(48, 0, 50, 22)
    tables = scenario(floor, [[[48, 22], [50, 22]]], {"count": 5})
    [(value, limit)] = figures(audit(tables), "travel-distance")
    assert (value, limit) == (pytest.approx(48 + 20, abs=0.5), 61.0)
    assert not figures(audit(tables, sprinklered=True), "travel-distance")


@pytest.mark.parametrize("angle", [0, 27])
def test_single_direction_travel_ends_at_the_junction_whatever_stands_in_the_way(angle):
    island = box(18, -20, 22, -8)
    floor = union_all([box(0, 0, 40, 2), box(19, -5, 21, 0), box(16, -24, 24, -5)]) - island
    exits = [list(rotate(LineString([(x, 0), (x, 2)]), angle, (0, 0)).coords) for x in (0, 40)]
    document = audit(scenario(rotate(floor, angle, (0, 0)), exits, {"count": 5}))
    by_hand = math.hypot(2, 4) + 12 + math.hypot(1, 3) + 5
    assert longest(document, "Single-direction travel") == pytest.approx(by_hand, abs=1)


def test_exits_under_45_degrees_apart_are_one_direction():
    """From the far wall, 40 m away, exits that are 10 m apart are at 45° only within 5 / tan(22.5°) = 12 m."""
    near = audit(scenario(box(0, 0, 40, 12), [[[0, 0.5], [0, 1.5]], [[0, 10.5], [0, 11.5]]], {"count": 60}))
    assert longest(near, "Single-direction travel") == pytest.approx(40 - 12 + 1.5, abs=1.5)
    assert figures(near, "exit-separation") == [(11.0, pytest.approx(math.hypot(40, 12) / 2, abs=0.1))]
    opposite = audit(scenario(box(0, 0, 40, 12), [[[0, 5], [0, 7]], [[40, 5], [40, 7]]], {"count": 60}))
    assert longest(opposite, "Single-direction travel") < 1
    assert check(opposite, "Distance between exits")["status"] != "failed"


def test_a_small_office_may_have_a_longer_dead_end():
    def office(count):
        return audit(scenario(box(0, 0, 28, 4), [[[0, 1], [0, 2]]], {"count": count}), occupancy="B")

    assert not figures(office(30), "single-direction-travel")
    assert figures(office(31), "single-direction-travel") == [(pytest.approx(28, abs=0.3), 22.9)]


def test_a_door_is_checked_for_all_who_must_pass_it_and_hides_no_other():
    floor = box(0, 0, 40, 10) - (box(20, 0, 20.1, 10) - box(19, 4.55, 21, 5.45))
    people = [{"area": box(20.1, 0, 40, 10).wkt, "count": 200}, {"area": box(0, 0, 20, 10).wkt, "count": 110}]
    tables = scenario(floor, [[[0, 4], [0, 5.5]]], people, doors=[{"line": [[20.05, 4.55], [20.05, 5.45]]}])
    assert sorted(figures(audit(tables), "door-capacity")) == [(200, 900 // 5.08), (310, 1500 // 5.08)]


def test_three_doors_of_850_mm_carry_220_with_one_discounted():
    exits = [[[0, 5], [0, 5.85]], [[20, 5], [20, 5.85]], [[10, 0], [10.85, 0]]]
    assert not figures(audit(scenario(box(0, 0, 20, 12), exits, {"count": 220}), code="adb"), "spare-capacity")
    crowded = audit(scenario(box(0, 0, 20, 12), exits, {"count": 221}), code="adb")
    assert figures(crowded, "spare-capacity") == [(220, 221)]


@pytest.mark.parametrize(("count", "needed"), [(49, []), (50, [(1, 2)]), (501, [(1, 3)]), (1001, [(1, 4)])])
def test_the_number_of_exits_follows_the_load(count, needed):
    assert figures(audit(scenario(box(0, 0, 22, 22), [[[0, 5], [0, 12]]], {"count": count})), "exit-count") == needed


def test_a_stair_is_a_storey_exit_with_a_capacity():
    tables = two_storeys({"storey": "1", "count": 160})
    document = audit(tables)
    assert figures(document, "stair-capacity") == [(160, 1200 // 7.62)]
    assert figures(document, "only-way-out") == [(160, 49)]
    assert longest(document, "Travel distance") == pytest.approx(math.hypot(6, 2.4) + 6, abs=0.4)
    assert not figures(audit(tables, code="adb"), "stair-capacity")
    assert figures(audit(two_storeys({"storey": "1", "count": 245}), code="adb"), "stair-capacity") == [(245, 240)]


def test_an_exit_that_is_shut_from_the_start_does_not_count():
    exits = [{"line": [[0, 2], [0, 3]]}, {"line": [[12, 2], [12, 3]], "closes": 0}]
    assert figures(audit(scenario(box(0, 0, 12, 6), exits, {"count": 60})), "exit-count") == [(1, 2)]


def test_what_rests_on_a_guess_neither_passes_nor_fails():
    document = audit(scenario(box(0, 0, 40, 20), [[[0, 9], [0, 11]]], {}), sprinklered=True)
    [finding] = [each for each in document["findings"] if each["code"] == "exit-count"]
    assert finding["severity"] == "warning"
    statuses = {each["check"]: each["status"] for each in document["checks"]}
    assert [title for title, status in statuses.items() if status == "passed"] == ["Travel distance"]


def test_a_use_gives_the_load_for_the_checks_and_for_a_scenario_without_people():
    floor = scenario(box(0, 0, 10, 13), [[[0, 2], [0, 3]]], {})
    assert audit(floor, uses={"Room*": "assembly"})["people"] == 130 / 0.65
    few = audit(floor | {"people": [{"count": 20}]}, uses={"Room 1": "assembly"})
    assert figures(few, "occupant-load") == [(20, 200)]
    assert figures(few, "door-capacity") == [(200, 1000 // 5.08)]


def test_a_hotel_without_sprinklers_fails_and_passes_no_check():
    assert "sprinklers" in [
        each["code"] for each in audit(room(), occupancy="r-1")["findings"] if each["severity"] == "fail"
    ]
    assert check(audit(room(), occupancy="r-1"), "Travel distance")["status"] == "not checked"
    assert check(audit(room(), occupancy="r-1", sprinklered=True), "Travel distance")["status"] == "passed"


def test_a_users_own_code_replaces_ours(tmp_path):
    (tmp_path / "mine.toml").write_text(path_of_code("ibc").read_text().replace("plain = 60.96", "plain = 5"))
    assert figures(audit(room(), code=str(tmp_path / "mine.toml")), "travel-distance")[0][1] == 5
    (tmp_path / "mine.toml").write_text(path_of_code("ibc").read_text().replace("share_left", "share_lost"))
    with pytest.raises(
        exeunt.ExeuntError, match=r'mine.toml: exit_loss.share_lost: unknown key. Did you mean "share_l'
    ):
        audit(room(), code=str(tmp_path / "mine.toml"))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"code": "abd"}, "no such code.*Give ibc or adb"),
        ({"occupancy": "Z"}, 'has no "Z". Choose from A'),
        ({"uses": {"Rom 1": "office"}}, 'Did you mean "Room 1"'),
        ({"uses": {"Room 1": "ofice"}}, 'Did you mean "office"'),
        ({"aset": -1}, "audit.aset: must be greater than 0"),
    ],
)
def test_a_wrong_setting_is_explained(settings, message):
    with pytest.raises(exeunt.ExeuntError, match=message):
        audit(room(), **settings)


def test_the_safe_time_is_held_against_the_95th_percentile():
    time = audit(room(), runs=5, max_time=200)["evacuation_time"]
    assert (
        time["mean_interval"][0] < time["mean"] < time["p95"] < max(time["by_seed"].values()) <= time["p95_interval"][1]
    )
    assert time["by_seed"]["3"] == exeunt.run(room(), seed=3).evacuation_time

    def severities(aset):
        findings = audit(room(), runs=5, max_time=200, aset=aset)["findings"]
        return [each["severity"] for each in findings if each["code"] == "safe-time"]

    assert [severities(time["p95"] + margin) for margin in (-0.1, 0.1, 60)] == [["fail"], ["warning"], []]


def test_there_is_no_time_if_anyone_is_left_inside_and_the_trapped_are_a_failure():
    assert audit(room(), runs=2, max_time=5)["evacuation_time"]["mean"] is None
    trapped = audit(scenario(two_rooms(0.2), [[[0, 2], [0, 3]]], {"count": 10}), max_time=60)
    assert (trapped["findings"][0]["code"], trapped["findings"][0]["severity"]) == ("trapped", "fail")


def test_losing_one_of_two_doors_about_doubles_the_time_and_the_stair_cuts_its_storey_off():
    exits = [{"name": "west", "line": [[0, 4], [0, 5]]}, {"name": "east", "line": [[12, 4], [12, 5]]}]
    document = audit(scenario(box(0, 0, 12, 9), exits, {"count": 120}), runs=3, max_time=400)
    for loss in document["losses"]:
        assert loss["evacuation_time"] / document["evacuation_time"]["mean"] == pytest.approx(1.9, abs=0.25)
    worst = audit(two_storeys({"storey": "1", "count": 12}), max_time=400)["losses"][0]
    assert (worst["change"], worst["trapped"]) == ("Stair east", 12)


def test_a_lone_walker_waits_and_walks_but_does_not_queue():
    people = {"positions": [[20, 1]], "speed": 1.0, "premovement": 15}
    time = audit(scenario(box(0, 0, 21, 2), [[[0, 0], [0, 2]]], people), max_time=60)["evacuation_time"]
    assert [time[part] for part in ("premovement", "walking", "queuing")] == pytest.approx([15, 20, 0], abs=0.3)
    assert time["hand_calculation"] == pytest.approx(15 + 20 / 1.19 + 1 / (1.3 * 1.7), abs=0.2)


def in_a_row(walls, exits, people, doors=None, **tables):
    """A floor 10 m deep, with a wall across it at each x. `walls` gives the width of the door in each."""
    floor = box(0, 0, 40, 10) - union_all([box(x, 0, x + 0.1, 10) - box(0, 4, 40, 4 + w) for x, w in walls.items()])
    lines = [{"line": [[x + 0.05, 4], [x + 0.05, 4 + width]], **(doors or {})} for x, width in walls.items()]
    groups = [{"area": box(start, 0, end, 10).wkt, "count": count} for start, end, count in people]
    return scenario(floor, exits, groups, doors=lines, **tables)


def test_exits_side_by_side_are_found_though_the_lobby_that_has_them_is_empty():
    tables = in_a_row({5: 2.0}, [[[0, 2], [0, 3]], [[0, 4], [0, 5]]], [(5.1, 40, 100)])
    assert figures(audit(tables), "exit-separation") == [(3.0, pytest.approx(math.hypot(40, 10) / 2, abs=0.1))]


def test_with_an_exit_lost_the_doors_before_the_other_must_carry_everyone():
    exits = [[[0, 4], [0, 5.2]], [[40, 4], [40, 5.2]]]
    tables = in_a_row({3: 0.85, 20: 1.2, 37: 0.85}, exits, [(3.1, 20, 100), (20.1, 37, 100)])
    assert figures(audit(tables, code="adb"), "spare-capacity") == [(110, 200)]


@pytest.mark.parametrize(
    "tables",
    [
        in_a_row({20: 1.0}, [[[0, 4], [0, 6]]], [(0, 20, 5), (20.1, 40, 200)], {"opens": 10}),
        in_a_row({20: 1.0}, [[[0, 4], [0, 6]]], [(0, 20, 5)]),
        in_a_row(
            {20: 1.0}, [[[0, 4], [0, 6]]], [(0, 40, 5)], sources=[{"positions": [[9, 9]], "rate": 1, "count": 900}]
        ),
    ],
    ids=["shut in", "left empty", "from a source"],
)
def test_no_check_passes_for_people_that_it_did_not_count(tables):
    whole = in_a_row({20: 1.0}, [[[0, 4], [0, 6]]], [(0, 40, 5)])
    assert check(audit(whole), "Number of exits")["status"] == "passed"
    assert check(audit(tables), "Number of exits")["status"] == "not checked"


def test_a_terrace_is_measured_if_people_are_on_it():
    tables = scenario(box(0, 0, 70, 4), [[[0, 1], [0, 3]]], {"rooms": "Room 1", "count": 5})
    assert figures(audit(tables, uses={"Room 1": "outdoor"}), "travel-distance") == [(pytest.approx(70, abs=0.4), 61.0)]


def test_an_escalator_is_no_way_out_and_a_lost_ramp_strands_wheelchairs():
    tables = two_storeys({"storey": "1", "count": 60})
    second = {end: {"storey": storey, "line": [[1, 6], [3, 6]]} for end, storey in (("top", "1"), ("bottom", "0"))}
    escalator = tables | {"stairs": [*tables["stairs"], second | {"kind": "escalator"}]}
    assert figures(audit(escalator), "exit-count") == [(1, 2)]
    wheelchairs = {"storey": "1", "count": 2, "population": "wheelchair"}
    ramp = tables | {"stairs": [*tables["stairs"], second | {"name": "ramp", "kind": "ramp"}], "people": [wheelchairs]}
    assert audit(ramp, max_time=200)["losses"][0]["trapped"] == 2
