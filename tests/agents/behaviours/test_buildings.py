import pytest

import exeunt
from tests.plans import assert_nobody_passes_a_wall

CASES = {
    "social-force": {"run.model": "social-force"},
    "heuristic": {"run.model": "heuristic"},
    "ecem": {"run.model": "ecem"},
    "subgroups": {"subgroups.size": [2, 3, 4]},
    "wayfinding": {"wayfinding.knowledge": 0.3},
    "seeking": {"seeking.share": 0.4},
    "fatigue": {"fatigue": {}},
}


def assert_empties(result):
    assert result.evacuated == len(result.people), result.warnings
    assert_nobody_passes_a_wall(result)


@pytest.mark.parametrize("case", CASES)
def test_the_school_empties(evacuate, case):
    assert_empties(evacuate("sample:school", overrides=CASES[case] | {"people.0.count": 200}))


@pytest.mark.parametrize("case", CASES)
def test_the_factory_empties(evacuate, shared, case):
    assert_empties(evacuate(shared / "plans/factory-offices.dxf", overrides=CASES[case]))


@pytest.mark.parametrize("name", ["subgroups", "wayfinding", "seeking", "contagion", "panic"])
def test_each_sample_shows_its_behaviour(name):
    result = exeunt.run(f"sample:{name}")
    assert result.evacuated == len(result.people)
    assert all(result.measures[name].figures.values())
    assert "unused" not in [notice.code for notice in result.warnings]


def test_the_station_has_all_five(evacuate):
    result = evacuate("sample:station")
    assert_empties(result)
    assert {"subgroups", "wayfinding", "seeking", "contagion", "panic"} <= set(result.measures)
