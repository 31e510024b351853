import json
import re
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner
from shapely import box

import exeunt
from exeunt.cli import main
from exeunt.validation.verification.case_runner import CaseRunner
from exeunt.validation.verification.individuals import depth_in_walls
from exeunt.validation.verification.suite import TESTS, run_tests, select
from exeunt.validation.verification.verdicts import Check, Verdict, clearly_rises

SLOW = ("IMO 8", "RiMEA 4", "RiMEA 9", "RiMEA 12a", "RiMEA 12b")


@pytest.fixture(scope="module")
def cases():
    return CaseRunner()


def outcome(name, cases):
    return run_tests([name], cases)[0].summary()


def call(*arguments):
    return CliRunner().invoke(main, ["verify", *map(str, arguments)], catch_exceptions=False)


def test_every_imo_and_rimea_test_is_listed():
    rimea = [*range(1, 12), "12a", "12b", "12c", "12d", *range(13, 17)]
    assert list(TESTS)[:31] == [f"IMO {n}" for n in range(1, 13)] + [f"RiMEA {n}" for n in rimea]


@pytest.mark.parametrize("name", [pytest.param(name, marks=[pytest.mark.slow] * (name in SLOW)) for name in TESTS])
def test_the_design_calibration_passes(name, cases):
    test = outcome(name, cases)
    assert test["passed"] is True, test
    assert json.loads(json.dumps(test, allow_nan=False))["value"] is not None


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("IMO 1", {"people.0.speed": 1.05}),
        ("RiMEA 1", {"people.0.speed": 1.0}),
        ("IMO 4", {"run.calibration": "measured"}),
        ("IMO 4", {"people.0.speed": 0.3}),
        ("IMO 2", {"people.0.speed_up": 0.9}),
        ("NIST social influence", {"wayfinding.knowledge": 1, "people.0.exit": "1"}),
        ("IMO 11", {"people.0.count": 30}),
        ("RiMEA 13", {"people.0.speed_down": 0.4}),
        ("RiMEA 14", {"people.0.uses_stairs": True}),
        ("IMO 5", {"people.0.premovement": 0}),
        ("IMO 7", {"people.0.speed": 1.295}),
        ("RiMEA 7", {"people.0.population": "elderly"}),
        ("IMO 9", {"people.0.count": 20}),
        ("IMO 10", {"people.3.exit": "secondary"}),
        ("RiMEA 11", {"people.0.exit": "nearer", "people.0.count": 50}),
        ("RiMEA 12d", {"people.0.count": 5}),
        ("RiMEA 16", {"people.0.speed": 0.5}),
        ("NIST exit closure", {"exits.0.closes": 100}),
        ("NIST exit familiarity", {"people.0.familiar": ["1", "2"]}),
    ],
)
def test_a_fault_fails_the_criterion(name, fault):
    test = outcome(name, CaseRunner(fault))
    assert test["passed"] is False
    assert test["value"] is not None


def test_leaving_someone_behind_fails_a_test():
    test = outcome("IMO 6", CaseRunner({"run.max_time": 5}))
    assert (test["passed"], test["value"]) == (False, None)
    assert "20 of 20 people did not get out" in test["detail"]


@pytest.mark.parametrize(("x", "depth"), [(1.0, 0.0), (0.15, 0.05), (-0.5, 0.7)])
def test_a_body_in_or_beyond_a_wall_is_seen(x, depth):
    floor, rows = box(0, 0, 2, 2), np.array([(0, x, 1.0)], [("id", int), ("x", float), ("y", float)])
    assert depth_in_walls(floor, floor.boundary, rows, np.array([0.2])) == pytest.approx(depth)


@pytest.mark.parametrize(("rise", "is_clear"), [(-5, False), (0, False), (1.6, False), (1.7, True)])
def test_a_rise_counts_only_beyond_two_standard_errors(rise, is_clear):
    # The standard error of the difference is the root of 1/3 + 1/3, or 0.816.
    assert clearly_rises(np.array([9.0, 10, 11]) + np.array([[0], [rise]])) is is_clear


def test_names_are_matched_whole_in_any_case():
    assert select(["rimea 12", "imo 1"]) == ["IMO 1", "RiMEA 12a", "RiMEA 12b", "RiMEA 12c", "RiMEA 12d"]


def test_an_unknown_name_is_an_error_that_lists_the_names():
    done = call("--only", "IMO4")
    assert done.exit_code == 1
    assert 'no test is named "IMO4". Did you mean "IMO 4"?' in done.stderr


def test_json_is_alone_on_standard_output():
    done = call("--only", "IMO 1", "--only", "IMO 2", "--json")
    walk, climb = json.loads(done.stdout)["tests"]
    assert (done.exit_code, walk["passed"], climb["passed"]) == (0, True, True)
    assert walk["value"] == pytest.approx(40, abs=0.1)
    assert "[1/2] IMO 1" in done.stderr


def test_a_failure_gives_status_3_and_shows_in_the_report(monkeypatch, tmp_path):
    title, check = TESTS["IMO 1"]
    monkeypatch.setitem(TESTS, "IMO 1", (title, replace(check, judge=lambda _: Verdict(50.0, False, "<late>"))))
    monkeypatch.setitem(TESTS, "IMO 2", (title, Check("A number.", lambda _: Verdict(np.nan, False, ""))))
    done = call("--only", "IMO 1", "--only", "IMO 2", "-o", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert done.exit_code == 3
    assert "Failed: IMO 1, IMO 2" in done.stdout
    assert "2 failed" in page
    assert "&lt;late&gt;" in page


def test_the_report_holds_its_own_plots(tmp_path):
    exeunt.verify(only=["IMO 5", "IMO 6"], report=tmp_path / "report.html")
    links = re.findall(r'(?:src|href)="(.{5})', (tmp_path / "report.html").read_text(encoding="utf-8"))
    assert links == ["data:", "#test", "#test", "data:", "data:"]  # the icon, the table and the plots


def test_a_report_that_cannot_be_written_fails_before_any_test_runs(tmp_path):
    with pytest.raises(exeunt.ExeuntError, match="folder"):
        exeunt.verify(report=tmp_path, progress=lambda *_: pytest.fail("a test ran"))
