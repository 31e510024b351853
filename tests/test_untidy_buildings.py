"""Seeded property tests of every command. EXEUNT_UNTIDY_BUILDINGS=200 runs more of them."""

import json
import os
import re

import ezdxf
import pytest
import tomli_w
from shapely import box

import exeunt
from tests.drawings import breach, draw, two_rooms
from tests.untidy import random_drawing, random_scenario

BUILDINGS = int(os.environ.get("EXEUNT_UNTIDY_BUILDINGS", "12"))
ONLY_A_BALCONY = 108
"""The seed of a drawing in which only a balcony has a way out."""


def assert_no_missing_value(page):
    text = re.sub(r"data:image[^\"]*", "", page.read_text(encoding="utf-8"))
    assert not re.findall(r".{0,60}\b(?:nan|inf|None)\b.{0,20}", text)


def take_through_every_command(source, folder):
    reading = exeunt.inspect(source, picture=folder / "plan.png")
    json.dumps(reading, allow_nan=False)
    scenario = exeunt.init(source, output=folder / "written.toml") if source.suffix == ".dxf" else source
    groups = exeunt.load(scenario).people
    lack = "has no exit" if not any(storey["exits"] for storey in reading["storeys"]) else None
    lack = lack or ("people: there are 0" if all(group.count == 0 for group in groups) else None)
    if lack:
        for command in (exeunt.run, exeunt.audit):
            with pytest.raises(exeunt.ExeuntError, match=lack):
                command(scenario)
        return
    result = exeunt.run(scenario, output=folder / "run.h5")
    json.dumps(result.summary(), allow_nan=False)
    assert result.evacuated + result.trapped + result.inside == len(result.people)
    assert exeunt.view(result.path).stat().st_size
    assert all(path.stat().st_size for path in exeunt.export(result.path, output=folder / "export"))
    audit = exeunt.audit(source, output=folder / "report.html", runs=2, workers=1)
    json.dumps(audit, allow_nan=False)
    assert_no_missing_value(folder / "report.html")
    if source == scenario and groups[0].count is not None:
        assert audit["evacuation_time"]["by_seed"]["1"] == result.evacuation_time
        assert result.trapped == result.at_refuge or "trapped" in {finding["code"] for finding in audit["findings"]}
    if not any(storey["reachable_area"] for storey in reading["storeys"]):
        assert "passed" not in {check["status"] for check in audit["checks"]}


@pytest.mark.parametrize("seed", range(BUILDINGS))
def test_an_untidy_scenario_gives_a_report_or_says_what_it_lacks(tmp_path, seed):
    (tmp_path / "building.toml").write_text(tomli_w.dumps(random_scenario(seed)))
    take_through_every_command(tmp_path / "building.toml", tmp_path)


@pytest.mark.parametrize("seed", sorted({*range(BUILDINGS // 2), ONLY_A_BALCONY}))
def test_an_untidy_drawing_gives_a_report_or_says_what_it_lacks(tmp_path, seed):
    random_drawing(seed).saveas(tmp_path / "plan.dxf")
    take_through_every_command(tmp_path / "plan.dxf", tmp_path)


def test_the_scenario_from_init_has_someone_in_a_plan_too_small_for_the_default_density(tmp_path):
    document = ezdxf.new(units=6)
    draw(document.modelspace(), box(-0.2, -0.2, 6.2, 1.7) - box(0, 0, 6, 1.5), "A-WALL")
    document.modelspace().add_text("Store", height=0.2).set_placement((2, 0.3))
    document.saveas(tmp_path / "plan.dxf")
    assert exeunt.load(exeunt.init(tmp_path / "plan.dxf", output=tmp_path / "small.toml")).people[0].count == 1


@pytest.mark.parametrize("has_gap", [True, False])
def test_a_drawing_without_an_exit_is_refused_with_the_opening_that_was_kept_shut(tmp_path, has_gap):
    document = two_rooms(with_exit=False)
    if has_gap:
        breach(document, box(6, 5.9, 9.6, 6.3))
    document.saveas(tmp_path / "plan.dxf")
    with pytest.raises(exeunt.ExeuntError, match="has no exit") as refusal:
        exeunt.audit(tmp_path / "plan.dxf", workers=1)
    assert ("kept shut" in str(refusal.value)) == has_gap
