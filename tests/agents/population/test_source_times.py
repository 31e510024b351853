import pytest
from shapely import box

import exeunt
from tests.plans import scenario


def corridor(**source):
    sources = [{"positions": [[1, 1]], "speed": 1.0, **source}]
    return scenario(box(0, 0, 11, 2), [[[11, 0], [11, 2]]], [], sources=sources)


def test_people_come_in_at_their_times_in_any_order():
    people = exeunt.run(corridor(times=[40, 3.0, 17.4])).people
    assert people["exit_time"] == pytest.approx([50, 13, 27.4], abs=0.8)  # 10 m at 1 m/s


def test_of_two_who_are_due_at_one_spot_and_time_the_second_waits():
    first, second = exeunt.run(corridor(times=[5, 5])).people["exit_time"]
    assert second - first > 0.4  # A body is 0.4 m deep.


def test_a_scenario_with_times_runs_again_from_its_result(tmp_path):
    result = exeunt.run(corridor(times=[1, 9]))
    (path := tmp_path / "again.toml").write_text(result.scenario, encoding="utf-8")
    assert exeunt.run(path).people["exit_time"].tolist() == result.people["exit_time"].tolist()


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ({"count": 3}, "needs a rate in persons a second, or times"),
        ({"times": [1], "rate": 2}, "rate and times exclude each other"),
        ({"times": []}, "times is empty"),
        ({"times": [1, -2]}, r"sources\[0\].times\[1\]"),
        ({"times": [1], "start": 5}, "start and end go with a rate"),
        ({"times": [1], "end": 5}, "start and end go with a rate"),
        ({"times": [1, 2], "count": 3}, "count is 3, but there are 2 times"),
    ],
)
def test_a_wrong_source_is_explained(source, message):
    with pytest.raises(exeunt.ExeuntError, match=message):
        exeunt.load(corridor(**source))
