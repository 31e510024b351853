"""Whatever is done to a scenario, a study or a code, the answer is a result or a message."""

import json
import re
import tomllib
from contextlib import suppress
from random import Random

import pytest
import tomli_w

import exeunt
from exeunt.scenario.building_code import path_of_code, read_code
from exeunt.scenario.loading import as_tables
from tests.mutations import SAMPLES, promptly_and_in_numbers, seeds, with_damaged_bytes, with_damaged_lines
from tests.plans import room, two_storeys

NUMBERS = [float("nan"), float("inf"), 1e300, -1e300, 1e-300, 10**30, 10**9, -(10**9), 90_000, 500, 1e-9, 0, -1, 0.5]
OTHERS = ["", "1,5", "*", "[", "é\0", "a" * 300, "C:\\a.dxf", "POLYGON EMPTY", True, [], [[]], {}, {"a": 1}]
NUMBER = re.compile(r"-?\d+(?:\.\d+)?")
STUDY = {
    "scenario": "room.toml",
    "seeds": 5,
    "set": {"exits.0.name": "east"},
    "vary": {"exits.0.width": [0.9, 1.2]},
    "variants": {"Late": {"people.0.premovement": {"uniform": [0, 5]}}},
    "sample": {"points": 2, "seed": 1, "ranges": {"people.0.count": [3, 9]}},
    "until": {"half_width": 2, "most_seeds": 20},
}


def with_every_kind_of_table():
    """Only the default model and no behaviour, which spares compiling the others."""
    corner = "POLYGON ((1 1, 3 1, 3 3, 1 3, 1 1))"
    people = [
        {"storey": "1", "density": 0.1, "speed": {"normal": [1.3, 0.2]}, "premovement": {"lognormal": [1, 0.2]}},
        {"storey": "0", "positions": [[4, 4]], "radius": 0.2, "familiar": {"west": 0.5}},
        {"storey": "1", "area": corner, "count": 2, "population": {"adults": 1, "children": 1}, "route": "quickest"},
    ]
    tables = two_storeys(
        people,
        doors=[{"storey": "0", "line": [[6.05, 2.4], [6.05, 3.6]], "width": 1, "closes": 0.2, "one_way": [-1, 0]}],
        walls=[{"storey": "1", "line": [[9, 0], [9, 2]], "thickness": 0.2}, {"storey": "0", "area": corner}],
        sources=[{"storey": "0", "positions": [[10, 4]], "rate": 2, "start": 0, "end": 3}],
        lines=[{"name": "gate", "storey": "0", "line": [[4, 0], [4, 6]]}],
        areas=[{"name": "corner", "storey": "1", "area": corner}],
        refuges=[{"storey": "1", "position": [11, 5]}],
        alarms={"1": 0.1},
    )
    tables["stairs"][0]["length"] = 6
    return as_tables(exeunt.load(tables))


def waypoints_in(tables):
    for key, value in tables.items() if isinstance(tables, dict) else enumerate(tables):
        yield tables, key
        if isinstance(value, dict | list):
            yield from waypoints_in(value)


def mutated(text, random):
    match random.randrange(8):
        case 0:
            return with_damaged_bytes(text.encode(), random)
        case 1:
            return "\n".join(with_damaged_lines(text.split("\n"), random)).encode()
        case 2:
            tables = tomllib.loads(text)
            holder, key = random.choice(list(waypoints_in(tables)))
            holder[key] = random.choice(OTHERS + NUMBERS)
            return tomli_w.dumps(tables).encode()
    number = random.choice(list(NUMBER.finditer(text)))
    return f"{text[: number.start()]}{random.choice(NUMBERS)}{text[number.end() :]}".encode()


def assert_a_moment_runs(path):
    with promptly_and_in_numbers(), suppress(exeunt.ExeuntError):
        result = exeunt.run(exeunt.load(path), overrides={"run.max_time": 0.4})
        assert result.evacuated + result.trapped + result.inside == len(result.people)
        assert json.dumps(result.summary(), allow_nan=False)


@pytest.mark.parametrize("seed", seeds(120))
def test_a_damaged_scenario_runs_or_is_explained(tmp_path, seed):
    (tmp_path / "a.toml").write_bytes(mutated(tomli_w.dumps(with_every_kind_of_table()), Random(seed)))
    assert_a_moment_runs(tmp_path / "a.toml")


@pytest.mark.parametrize("seed", seeds(100))
def test_a_damaged_sample_loads_or_is_explained(tmp_path, seed):
    random = Random(seed)
    text = random.choice(sorted(SAMPLES.glob("*.toml"))).read_text(encoding="utf-8")
    (tmp_path / "a.toml").write_bytes(mutated(text, random))
    with promptly_and_in_numbers(), suppress(exeunt.ExeuntError):
        scenario = exeunt.load(tmp_path / "a.toml")
        assert as_tables(exeunt.load(scenario)) == as_tables(scenario)
        if not scenario.drawings():
            assert json.dumps(exeunt.inspect(scenario), allow_nan=False)


@pytest.mark.parametrize("seed", seeds(40))
def test_a_damaged_study_is_rehearsed_or_explained(tmp_path, seed):
    (tmp_path / "room.toml").write_text(tomli_w.dumps(room(5)))
    (tmp_path / "a.toml").write_bytes(mutated(tomli_w.dumps(STUDY), Random(seed)))
    with promptly_and_in_numbers(), suppress(exeunt.ExeuntError):
        assert exeunt.study(tmp_path / "a.toml", dry_run=True)["runs"] > 0


@pytest.mark.parametrize("seed", seeds(40))
def test_a_damaged_code_is_read_or_explained(tmp_path, seed):
    text = path_of_code(("ibc", "adb")[seed % 2]).read_text(encoding="utf-8")
    (tmp_path / "a.toml").write_bytes(mutated(text, Random(seed)))
    with promptly_and_in_numbers(), suppress(exeunt.ExeuntError):
        assert read_code(str(tmp_path / "a.toml")).occupancies
