"""A drawing with three faults, and the same drawing mended. Expected values are worked from its dimensions."""

import math

import pytest

import exeunt
from samples.drafting import EAST, NORTH, WEST, FloorPlan, Opening, save_sheet


def audited(folder, *, is_mended, **overrides):
    """A corridor of 40 × 2 m with an exit at each end, two rooms north of it, and a passage that runs south."""
    rooms = {
        "Corridor": [(0, 0, 40_000, 2000), (19_000, -10_000 if is_mended else -30_000, 21_000, 0)],
        "Classroom": [(0, 2200, 8000, 9200)],
        "Meeting room": [(24_000, 2200, 38_000, 12_200)],
    }
    doors = [
        Opening(0, 1000, 1600, EAST, wall=300),
        Opening(40_000, 1000, 1600, WEST, wall=300),
        Opening(4000, 2200, 900 if is_mended else 700, NORTH),
        Opening(25_500, 2200, 1100 if is_mended else 1000, NORTH),
    ] + [Opening(36_500, 2200, 1100, NORTH)] * is_mended
    save_sheet({(0, 0): FloorPlan("Ground floor", rooms, doors, [], [], 0)}, folder / "plan.dxf")
    people = [{"rooms": "Classroom", "count": 30}, {"rooms": "Meeting room", "count": 100}]
    scenario = {"plan": {"file": str(folder / "plan.dxf"), "units": "mm"}, "people": people}
    return exeunt.audit(scenario, runs=3, workers=1, overrides={f"audit.{k}": v for k, v in overrides.items()})


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    return audited(tmp_path_factory.mktemp("faulty"), is_mended=False)


def found(audit, code):
    return [finding for finding in audit["findings"] if finding["code"] == code]


def failures(audit):
    return sorted(finding["code"] for finding in audit["findings"] if finding["severity"] == "fail")


def test_the_three_faults_are_all_that_fails(faulty):
    assert failures(faulty) == ["door-width", "exit-count", "single-direction-travel"]


def test_the_narrow_door_is_found_at_its_place(faulty):
    [finding] = found(faulty, "door-width")
    assert (finding["value"], finding["limit"], finding["clause"]) == (0.7, 0.813, "1010.1.1")
    assert math.dist(finding["place"], (4, 2.1)) < 0.2


def test_the_dead_end_is_found_at_its_end(faulty):
    [finding] = found(faulty, "single-direction-travel")
    assert finding["value"] == pytest.approx(30, abs=0.7)
    assert finding["limit"] == 22.9
    assert math.dist(finding["place"], (20, -30)) < 1.1


def test_the_room_of_100_with_one_door_is_found(faulty):
    [finding] = found(faulty, "exit-count")
    assert (finding["subject"], finding["value"], finding["limit"]) == ("Meeting room", 1, 2)
    assert math.dist(finding["place"], (31, 7.2)) < 0.3
    [door] = found(faulty, "only-way-out")
    assert door["value"] == math.ceil(14 * 10 / 1.39)
    assert math.dist(door["place"], (25.5, 2.1)) < 0.2
    assert math.dist(found(faulty, "jam")[0]["place"], (25.5, 2.1)) < 2


def test_the_longest_walk_is_that_from_the_dead_end(faulty):
    [check] = [check for check in faulty["checks"] if check["check"] == "Travel distance"]
    assert check["status"] == "passed"
    assert float(check["detail"].split()[3]) == pytest.approx(30 + 19, abs=0.7)


def test_the_door_that_governs_is_the_one_to_widen(faulty):
    """By the SFPE's flows, 100 people take 110 s through 1.0 m and 59 s through 1.6 m."""
    best = faulty["widenings"][0]
    assert "1.00 to 1.60 m" in best["change"]
    assert -best["delay"]["mean"] == pytest.approx(110 - 59, rel=0.35)
    assert math.dist(found(faulty, "widen")[0]["place"], (25.5, 2.1)) < 0.2


def test_the_time_agrees_with_the_hand_calculation_and_its_parts_add_up(faulty):
    time = faulty["evacuation_time"]
    assert time["hand_calculation"] == pytest.approx(100 / 0.91 + 15 / 1.19, abs=2.5)
    assert time["mean"] == pytest.approx(time["hand_calculation"], rel=0.2)
    assert time["premovement"] + time["walking"] + time["queuing"] == pytest.approx(time["mean"])
    assert time["walking"] < 35 < time["queuing"]


@pytest.mark.parametrize("code", ["ibc", "adb"])
def test_mended_it_has_none_of_them(tmp_path, code):
    mended = audited(tmp_path, is_mended=True, code=code)
    assert failures(mended) == []
    assert not found(mended, "only-way-out")


def test_the_english_code_finds_them_too_by_its_own_limits(tmp_path):
    audit = audited(tmp_path, is_mended=False, code="adb")
    assert {each["code"]: each["limit"] for each in audit["findings"] if each["severity"] == "fail"} == {
        "travel-distance": 45,
        "single-direction-travel": 18,
        "exit-count": 2,
        "door-width": 0.75,
        "door-capacity": 110,
    }
