import json
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import tomli_w
from click.testing import CliRunner

import exeunt
from exeunt.cli import main
from tests.plans import assert_sound, room

ROOT = Path(__file__).parents[2]
SCHOOL = ROOT / "samples" / "school.dxf"


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("room.toml").write_text(tomli_w.dumps(room()))


def call(*arguments):
    return CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)


def python(*arguments, **environment):
    return subprocess.run(
        [sys.executable, *arguments], capture_output=True, text=True, check=True, env=os.environ | environment
    )


def test_json_is_all_there_is_on_standard_output():
    outcome = call("run", "room.toml", "--json", "--set", "people.0.count=12", "--set", "run.calibration=measured")
    summary = json.loads(outcome.stdout)
    assert outcome.exit_code == 0
    assert [summary[key] for key in ("people", "evacuated", "trapped", "inside")] == [12, 12, 0, 0]
    assert summary["exits"][0]["people"] == 12
    assert set(summary["timing"]) == {"stepping", "agent_steps", "simulated"}
    assert exeunt.open_result("run.h5").evacuation_time == summary["evacuation_time"]


def test_the_status_is_3_when_someone_stays_inside():
    outcome = call("run", "room.toml", "--set", "run.max_time=2")
    assert outcome.exit_code == 3
    assert "Raise run.max_time" in outcome.stderr


@pytest.mark.parametrize(
    "arguments", [["run"], ["run", "room.toml", "--set", "dt"], ["run", "room.toml", "--threads", 0]]
)
def test_the_status_is_2_for_a_wrong_command_line(arguments):
    assert call(*arguments).exit_code == 2


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("rooom.toml", None, 'no such file. Did you mean "room.toml"'),
        ("sample:scool", None, 'Did you mean "sample:school"'),
        ("empty.toml", b"", "plan: missing"),
        ("cut.toml", b'[plan]\nwalkable = "POLY', "not valid TOML"),
        ("lost.toml", b'[plan]\nfile = "lost.dxf"', "lost.dxf"),
        ("empty.dxf", b"", "empty"),
        ("words.dxf", b"Dear architect,", "DXF"),
        ("cut.dxf", SCHOOL.read_bytes()[:40_000], "cut.dxf"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_gets_one_message_and_harms_no_result(name, content, message):
    if content is not None:
        Path(name).write_bytes(content)
    Path("run.h5").write_bytes(b"earlier")
    outcome = call("run", name)
    assert (outcome.exit_code, outcome.stdout) == (1, "")
    assert message in outcome.stderr
    assert len(outcome.stderr.splitlines()) == 1
    assert Path("run.h5").read_bytes() == b"earlier"


def test_an_input_is_never_overwritten():
    before = Path("room.toml").read_text()
    assert call("run", "room.toml", "-o", "room.toml").exit_code == 1
    assert call("init", SCHOOL, "-o", "room.toml").exit_code == 1
    assert Path("room.toml").read_text() == before


def test_the_scenario_from_init_means_the_bare_drawing_with_or_without_its_comments():
    assert call("init", SCHOOL, "-o", "sub/school.toml").exit_code == 0
    path, bare = Path("sub/school.toml"), exeunt.inspect(SCHOOL)["storeys"]
    assert exeunt.run(path).people.tobytes() == exeunt.run(SCHOOL).people.tobytes()
    path.write_text(re.sub(r"(?m)^# (?=\[\[|name =|line =)", "", path.read_text()))
    assert len(tomllib.loads(path.read_text())["exits"]) == len(bare[0]["exits"])
    spelt_out = exeunt.inspect(path)["storeys"]
    for kind in ("doors", "exits"):
        widths = {door["name"]: door["width"] for door in bare[0][kind]}
        assert {door["name"]: door["width"] for door in spelt_out[0][kind]} == pytest.approx(widths, abs=0.005)


def test_the_sample_school_empties(evacuate):
    result = evacuate("sample:school")
    assert result.evacuated == len(result.people) > 200
    assert_sound(result)


@pytest.mark.parametrize("name", ["factory-offices.dxf", "library-auditorium.dxf"])
def test_everyone_leaves_a_real_drawing_with_no_options(evacuate, shared, name):
    result = evacuate(shared / "plans" / name)
    assert result.evacuated == len(result.people) > 50
    assert_sound(result)


def test_help_imports_no_numerical_library():
    imported = python("-X", "importtime", "-m", "exeunt", "--help").stderr
    assert "click" in imported
    assert not re.search("numba|numpy", imported)


def test_a_second_run_compiles_nothing_and_loads_only_what_it_uses():
    exeunt.run("room.toml")
    log = python("-m", "exeunt", "run", "room.toml", NUMBA_DEBUG_CACHE="1").stdout
    assert "data loaded" in log
    assert "data saved" not in log
    assert not re.search("behaviours|models.(ecem|forces|heuristic)|seams", log)


def test_a_console_without_the_letters_of_a_name_shows_the_rest():
    listing = python("-m", "exeunt", "inspect", "room.toml", "--set", "exits.0.name=Süd", PYTHONIOENCODING="ascii")
    assert "S?d" in listing.stdout
