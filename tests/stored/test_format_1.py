"""Files as users stored them. Never write them anew: a new format gets a folder of its own, and these still open."""

import csv
import json
import shutil
import tomllib
from pathlib import Path

import pytest

import exeunt

STORED = Path(__file__).with_name("format-1")
DRAWINGS = Path(__file__).parents[2] / "samples"


@pytest.fixture
def folder(tmp_path):
    return Path(shutil.copytree(STORED, tmp_path / "stored"))


def assert_holds(now, then):
    """Keys may have been added."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert_holds(now[key], value)
    elif isinstance(then, list):
        for each, value in zip(now, then, strict=True):
            assert_holds(each, value)
    else:
        assert now == pytest.approx(then)


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def test_the_result_gives_the_summary_that_its_run_printed():
    printed = json.loads((STORED / "annex.json").read_text(encoding="utf-8"))
    assert_holds(exeunt.open_result(STORED / "annex.h5").summary(), printed)


def test_the_result_can_be_exported_watched_and_run_again(folder):
    result = exeunt.open_result(folder / "annex.h5")
    written = {path.name for path in exeunt.export(result, output=folder / "out")}
    assert written >= {"density.png", "paths.png", "stairs.csv", "areas.csv", "voronoi.png", "subgroups-groups.csv"}
    [tracks] = exeunt.export(result, output=folder / "trajectories.csv")
    assert {(row["storey"], row["stair"]) for row in rows_of(tracks)} == {("0", "-1"), ("1", "-1"), ("1", "0")}
    assert "Replay of annex.h5" in exeunt.view(result).read_text(encoding="utf-8")
    assert exeunt.load(folder / "annex.h5") == exeunt.load(folder / "annex.toml")
    again = exeunt.run(folder / "annex.h5", overrides={"output.measures": []})
    assert (again.evacuated, again.at_refuge) == (10, 1)


def test_the_study_goes_on_without_repeating_a_run(folder):
    outcome = exeunt.study(folder / "study.toml", output=folder / "study", workers=1)
    assert (outcome["runs"], outcome["done_now"]) == (4, 0)
    assert_holds(rows_of(folder / "study" / "runs.csv"), rows_of(STORED / "study" / "runs.csv"))


@pytest.mark.parametrize("name", sorted(path.name for path in STORED.glob("samples/*.toml")))
def test_a_sample_still_describes_its_building_and_people(folder, name):
    for drawing in DRAWINGS.glob("*.dxf"):
        shutil.copy(drawing, folder / "samples")
    path = folder / "samples" / name
    tables = tomllib.loads(path.read_text(encoding="utf-8"))
    if "scenario" in tables:
        assert exeunt.study(path, dry_run=True)["faults"] == []
        return
    assert [group.count for group in exeunt.load(path).people] == [group.get("count") for group in tables["people"]]
    assert all(storey["reachable_area"] > 0.9 * storey["area"] for storey in exeunt.inspect(path)["storeys"])
