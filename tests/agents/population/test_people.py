from collections import Counter

import numpy as np
import pytest
from shapely import box

import exeunt
from tests.plans import assert_sound, room, scenario, trajectory

HALL = box(0, 0, 60, 60)
LINE = [[0, 0], [0, 3]]


def drawn(**group):
    return exeunt.run(scenario(HALL, [LINE], group, run={"max_time": 0.05})).people


def test_a_mixture_has_its_shares_and_each_population_its_own_speed_and_size():
    people = drawn(count=200, population={"adults": 0.7, "children": 0.25, "wheelchair": 0.05})
    assert Counter(people["population"]) == {b"adults": 140, b"children": 50, b"wheelchair": 10}
    adults, children, wheelchairs = (people[people["population"] == n] for n in (b"adults", b"children", b"wheelchair"))
    assert children["radius"].max() < adults["radius"].min() < 0.75 / 2 < wheelchairs["radius"].min()
    assert set(wheelchairs["speed"]) == {0.8}


def test_imo_passengers_have_the_shares_and_speeds_of_the_circular():
    people = drawn(count=1000, population="imo-passengers")
    older_women = people["speed"][people["population"] == b"imo-female-over-50"]
    assert len(older_women) == 160
    assert (older_women.min(), older_women.max()) == pytest.approx((0.56, 0.94), abs=0.02)


@pytest.mark.parametrize(
    ("premovement", "percentiles"),
    [
        ({"occupancy": "office", "management": "M1"}, (30, 90)),
        ({"occupancy": "B", "management": "M2", "plus": 30}, (90, 270)),
    ],
)
def test_premovement_meets_the_1st_and_99th_percentiles_of_pd_7974_6(premovement, percentiles):
    delay = exeunt.load(room(), overrides={"people.0.premovement": premovement}).people[0].premovement
    assert delay.quantiles(np.array([0.01, 0.99])) == pytest.approx(percentiles, rel=1e-4)


def test_the_imo_night_response_lies_between_400_and_700_s():
    delays = drawn(count=2000, premovement="imo-night")["premovement"]
    assert 400 < delays.min() < delays.max() <= 700
    assert np.median(delays) == pytest.approx(400 + np.exp(3.95), abs=4)


@pytest.mark.parametrize(("load", "people"), [({}, 259), ({"load": "adb"}, 600)])
def test_a_use_gives_the_occupant_load_of_the_code(load, people):
    assert len(drawn(use="office", **load)) == people  # 3,600 m² at 13.94 or 6 m² each, rounded up


@pytest.mark.parametrize(
    ("group", "message"),
    [
        ({"population": "adult"}, 'Did you mean "adults"'),
        ({"premovement": {"occupancy": "office", "management": "M3"}}, "gives no range"),
        ({"premovement": {"occupancy": "office"}}, "level of management"),
        ({"use": "classroom", "load": "adb"}, "adb has no figure"),
        ({"route": "assigned"}, "needs the key exit"),
        ({"route": "quickest", "exit": "E1"}, "exclude each other"),
        ({"familiar": ["E2"]}, r'familiar: there is no exit "E2"'),
    ],
)
def test_a_bad_group_is_refused(group, message):
    with pytest.raises(exeunt.ExeuntError, match=message):
        drawn(**group)


def corridor(source, **tables):
    plan = scenario(
        box(0, 0, 20, 2), [[[20, 0], [20, 2]]], [], sources=[{"area": box(0, 0, 2, 2).wkt, **source}], **tables
    )
    del plan["people"]
    return plan


def test_a_source_feeds_people_in_at_its_rate_and_lines_and_areas_measure_them(evacuate):
    plan = corridor(
        {"rate": 0.5, "start": 10, "end": 110, "speed": 1.0},
        lines=[{"name": "middle", "line": [[10, 0], [10, 2]]}],
        areas=[{"name": "stretch", "area": box(8, -5, 16, 5).wkt}],
    )
    result = exeunt.open_result(evacuate(plan).path)
    assert result.people["entry_time"] == pytest.approx(10 + 2 * np.arange(50))
    assert trajectory(result)["frame"].min() in (50, 51)
    assert result.summary()["lines"][0]["flow"] == pytest.approx(0.5, rel=0.03)
    # Density is flow over speed and width.
    assert result.areas["stretch"].means(30, 110) == pytest.approx((0.25, 1.0), rel=0.04)


def test_people_whom_a_source_has_no_room_for_wait_and_are_not_dropped(evacuate):
    result = evacuate(corridor({"rate": 50, "count": 120, "start": 1}))
    assert result.evacuated == 120
    assert result.people["entry_time"].max() > 20
    assert_sound(result)


def test_people_still_to_come_in_count_as_inside():
    result = exeunt.run(corridor({"rate": 1, "count": 100}, run={"max_time": 30}))
    assert result.evacuated + result.inside == 100
    assert np.isnan(result.people["entry_time"]).sum() == 70
    assert "never-entered" in [warning.code for warning in result.warnings]
