import csv
import pickle
import re
from contextlib import nullcontext
from pathlib import Path

import pytest
import tomli_w
from click.testing import CliRunner

import exeunt
from exeunt.cli import main
from exeunt.error_log import crash_message
from exeunt.floorplan.assembly import assemble
from exeunt.running.batches import cluster
from exeunt.running.batches.jobs import Job, pack_scenario
from exeunt.running.batches.runner import Runner
from tests.plans import room


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("exeunt.error_log.cache_root", lambda: tmp_path / "cache")
    monkeypatch.setattr("exeunt.running.batches.cluster.open_runner", lambda *_, **__: nullcontext(Runner()))
    Path("room.toml").write_text(tomli_w.dumps(room(12)))
    Path("study.toml").write_text('scenario = "room.toml"\nseeds = 3')


def planted_fault(*_):
    raise IndexError("a planted fault")


def call(*arguments):
    return CliRunner().invoke(main, arguments, catch_exceptions=False)


def log_named_in(message):
    return Path(re.search(r"this log: (.*\.log)", message)[1]).read_text(encoding="utf-8")


def rows_of(name):
    return list(csv.DictReader(Path(name).read_text(encoding="utf-8-sig").splitlines()))


def test_an_unforeseen_error_gives_a_short_message_and_a_log(monkeypatch):
    monkeypatch.setattr("exeunt.inspecting.description.describe", planted_fault)
    outcome = call("inspect", "room.toml", "--json")
    assert (outcome.exit_code, outcome.stdout, len(outcome.stderr.splitlines())) == (1, "", 2)
    assert "IndexError: a planted fault" in outcome.stderr
    assert "in planted_fault" in log_named_in(outcome.stderr)


def test_the_log_goes_to_the_temporary_folder_if_the_cache_cannot_take_it(monkeypatch, tmp_path):
    Path("cache").touch()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr("exeunt.inspecting.description.describe", planted_fault)
    assert "in planted_fault" in log_named_in(call("inspect", "room.toml").stderr)


def test_bad_input_and_help_write_no_log():
    assert [call(*words).exit_code for words in (["run", "none.toml"], ["run"], ["run", "--help"])] == [1, 2, 0]
    assert not Path("cache").exists()


def test_an_audit_that_fails_keeps_its_runs_and_the_earlier_report(monkeypatch):
    times = exeunt.audit("room.toml", output="report.html", runs=3)["evacuation_time"]["by_seed"]
    before = Path("report.html").read_bytes()
    monkeypatch.setattr("exeunt.auditing.report.page.report_html", planted_fault)
    assert "kept in report-runs.csv" in call("audit", "room.toml", "--runs", "3").stderr
    rows = rows_of("report-runs.csv")
    assert {row["seed"]: float(row["evacuation_time"]) for row in rows[:3]} == pytest.approx(times, abs=1e-4)
    assert [row["trapped"] for row in rows if row["change"] == "Exit east"] == ["12"] * 3
    assert Path("report.html").read_bytes() == before


def test_a_study_that_fails_keeps_its_runs(monkeypatch):
    monkeypatch.setattr("exeunt.studies.study.summarise", planted_fault)
    assert "kept in out" in call("study", "study.toml", "-o", "out").stderr
    assert [row["status"] for row in rows_of("out/runs.csv")] == ["ok"] * 3


def test_an_unforeseen_error_in_the_runs_of_a_study_is_logged_once(monkeypatch, caplog):
    monkeypatch.setattr("exeunt.studies.execution.run_recorded", planted_fault)
    assert exeunt.study("study.toml", output="out")["failed"] == 3
    assert len(caplog.records) == 1
    assert "in planted_fault" in log_named_in(caplog.text)


def test_an_error_keeps_its_traceback_on_the_way_back_from_a_worker():
    scenario = exeunt.load(room())
    job = Job(planted_fault, pack_scenario(scenario, assemble(scenario)), 1)
    error = pickle.loads(pickle.dumps(cluster._perform(cluster.source_hash(), job)))
    assert "in planted_fault" in log_named_in(crash_message(error))
