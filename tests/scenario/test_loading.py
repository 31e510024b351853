import numpy as np
import pytest

import exeunt
from exeunt.scenario.values import Quantity
from tests.plans import room

SHARES = (np.arange(20_000) + 0.5) / 20_000


def test_a_drawing_is_found_beside_its_scenario(tmp_path):
    (tmp_path / "a.toml").write_text('[plan]\nfile = "plans/b.dxf"\nunits = "Inches"')
    plan = exeunt.load(tmp_path / "a.toml").plan
    assert (plan.file, plan.units) == (tmp_path / "plans" / "b.dxf", 0.0254)


def test_overrides_reach_into_lists_and_leave_the_source_alone():
    source = room()
    scenario = exeunt.load(source, overrides={"people.0.count": 7, "people[1].density": 0.5, "run.dt": 0.01})
    assert (scenario.people[0].count, scenario.people[1].density, scenario.run.dt) == (7, 0.5, 0.01)
    assert source == room()


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"people.0.cuont": 3}, r'people\[0\].cuont: unknown key. Did you mean "count"'),
        ({"rnu.dt": 0.1}, r'rnu: unknown key. Did you mean "run"'),
        ({"people.0.speed": {"nromal": [1, 0.1]}}, r'Did you mean "normal"'),
        ({"people.0.speed": "1,3"}, r"people\[0\].speed: '1,3' is neither a number"),
        ({"people.0.speed": 0}, "must be between 0.05 and 6"),
        ({"people.0.speed": {"uniform": [2, 1]}}, "lower number first"),
        ({"people.0.radius": 200}, "must be between 0.1 and 0.6"),
        ({"people.0.premovement": {"lognormal": [60, 20]}}, "describes the logarithm"),
        ({"people.0.count": -1}, "greater than or equal to 0"),
        ({"people.0.count": True}, "valid integer"),
        ({"people.0.count": 0}, "people: there are 0"),
        ({"people.0.density": 1.0}, "count and density exclude each other"),
        ({"people.0.exit": "est"}, 'no exit "est". Did you mean "east"'),
        ({"people.0.rooms": ["Rom*"]}, r'no room matches "Rom\*". Did you mean "Room\*"'),
        ({"people.0.area": "POLYGON ((20 0, 21 0, 21 1, 20 0))"}, "lies off the floor"),
        ({"people.0": {"positions": [[1, 1], [9, 1]]}}, r"positions\[1\].* in a wall or off the floor"),
        ({"people.5.count": 1}, "people is a list of 1"),
        ({"people": {"count": 1}}, r"\[\[people\]\], with double brackets"),
        ({"run.dt": float("nan")}, "run.dt"),
        ({"run.model": "sped"}, "run.model: must be 'speed'"),
        ({"plan.walkable": "POLYGON ((0 0, 1 1, 1 0, 0 1, 0 0))"}, "Self-intersection"),
        ({"plan.walkable": "POLYGON ((0 0, 1 1"}, "not a polygon"),
        ({"plan.walkable": "POLYGON ((0 0, 8 0, 8 5, 8000 5000, 0 5000, 0 0))"}, "Check that plan.units"),
        ({"plan.units": "furlong"}, "is not a unit"),
        ({"exits": []}, "has no exit"),
        ({"exits.0.line": [[9, 2], [9, 3]]}, r"nearest wall is at \(8.00, 2.50\)"),
        ({"exits.1": {"name": "east", "line": [[0, 2], [0, 3]]}}, 'two doors, exits or lines are named "east"'),
        ({"exits.0.one_way": [0, 1]}, "must point through"),
    ],
)
def test_a_bad_setting_is_named_with_its_cause(overrides, message):
    with pytest.raises(exeunt.ExeuntError, match=message):
        exeunt.run(room(), overrides=overrides)


@pytest.mark.parametrize(
    ("given", "mean", "deviation"),
    [
        (1.2, 1.2, 0),
        ({"uniform": [1, 2]}, 1.5, 12**-0.5),
        ({"normal": [1.34, 0.26]}, 1.34, 0.26 * 0.9866),  # cut at three standard deviations
        ({"normal": [0, 1], "min": 0}, 0.791, 0.589),
        ({"lognormal": [3, 0.5]}, np.exp(3.125), np.exp(3.125) * np.sqrt(np.exp(0.25) - 1)),
    ],
)
def test_quantities_have_the_moments_of_their_distributions(given, mean, deviation):
    values = Quantity.model_validate(given).quantiles(SHARES)
    assert (values.mean(), values.std()) == pytest.approx((mean, deviation), rel=3e-3, abs=1e-9)


def test_a_wide_normal_never_gives_a_negative_delay():
    scenario = exeunt.load(room(), overrides={"people.0.premovement": {"normal": [10, 20]}})
    assert scenario.people[0].premovement.quantiles(SHARES).min() >= 0
