"""Windows cannot replace or delete a file that another program has open. Here that refusal is played."""

import errno
import json
import os
import sqlite3
import subprocess
import sys
from contextlib import closing, nullcontext
from pathlib import Path

import pytest
import tomli_w
from click.testing import CliRunner

import exeunt
from exeunt.cli import main
from exeunt.running.batches.runner import Runner
from tests.drawings import two_rooms
from tests.plans import room


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("exeunt.running.batches.cluster.open_runner", lambda *_, **__: nullcontext(Runner()))
    Path("room.toml").write_text(tomli_w.dumps(room(12)))
    Path("study.toml").write_text('scenario = "room.toml"\nseeds = 2')


@pytest.fixture
def held(monkeypatch):
    """The names of the files that another program has open."""
    names = set()

    def refusing(call, position):
        def refuse(*paths, **options):
            if Path(paths[position]).name in names:
                raise PermissionError(errno.EACCES, "Access is denied")
            return call(*paths, **options)

        return refuse

    monkeypatch.setattr(os, "replace", refusing(os.replace, 1))
    monkeypatch.setattr(os, "unlink", refusing(os.unlink, 0))
    return names


def test_a_finished_run_is_saved_beside_a_locked_result_and_over_no_other_file(held, caplog):
    assert exeunt.run(room(5), output="run.h5").path == Path("run.h5")
    Path("run-2.h5").write_text("mine")
    held.add("run.h5")
    summary = json.loads(CliRunner().invoke(main, ["run", "room.toml", "--json"]).stdout)
    assert [len(exeunt.open_result(name).people) for name in ("run.h5", "run-3.h5")] == [5, 12]
    assert Path("run-2.h5").read_text() == "mine"
    [warning] = summary["warnings"]
    assert "run.h5 is locked" in warning["message"]
    assert "run-3.h5" in warning["message"]
    assert warning["message"] in caplog.text
    assert "Wrote run-4.h5" in CliRunner().invoke(main, ["run", "room.toml"]).stdout


def test_a_study_finishes_while_its_tables_are_open(held):
    exeunt.study("study.toml", output="out")
    before = Path("out/runs.csv").read_text()
    Path("study.toml").write_text('scenario = "room.toml"\nseeds = 4')
    held |= {"runs.csv", "summary.csv"}
    document = exeunt.study("study.toml", output="out")
    assert (document["ok"], document["done_now"]) == (4, 2)
    assert [Path(name).name for name in document["files"][:3]] == ["runs-2.csv", "summary-2.csv", "differences.csv"]
    assert sorted(path.name for path in Path("out").glob("runs*.csv")) == ["runs-2.csv", "runs.csv"]
    assert Path("out/runs.csv").read_text() == before
    held.clear()
    assert exeunt.study("study.toml", output="out")["done_now"] == 0
    assert Path("out/runs.csv").read_text() == Path("out/runs-2.csv").read_text()


def test_every_writer_names_the_file_that_it_wrote(held):
    two_rooms().saveas("plan.dxf")
    result = exeunt.run(room(5), output="run.h5")
    for name in ("a.png", "b.toml", "c.html", "d.csv", "e.gif", "f.dxf", "g.svg", "h.html", "h-replay.html"):
        Path(name).write_text("old")
        held.add(name)
    written = [
        *exeunt.inspect("plan.dxf", picture="a.png")["files"],
        exeunt.init("plan.dxf", output="b.toml", overwrite=True),
        exeunt.view(result, output="c.html"),
        *(path for name in ("d.csv", "e.gif", "f.dxf", "g.svg") for path in exeunt.export(result, output=name)),
        *exeunt.audit(room(5), output="h.html", runs=1)["files"],
    ]
    assert {Path(path).name for path in written} == {name.replace(".", "-2.") for name in held}
    assert all(Path(path).stat().st_size > 100 for path in written)
    assert {Path(name).read_text() for name in held} == {"old"}
    assert 'href="h-replay-2.html"' in Path("h-2.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["room.toml", "plan.dxf"])
def test_a_locked_input_is_called_locked(monkeypatch, name):
    two_rooms().saveas("plan.dxf")

    def refuse(*_, **__):
        raise PermissionError(errno.EACCES, "Permission denied")

    with monkeypatch.context() as patch, pytest.raises(exeunt.ExeuntError, match=f"{name}: the file is locked"):
        patch.setattr(Path, "read_bytes", refuse)
        exeunt.inspect(name)


def test_a_result_that_a_viewer_has_open_for_writing_is_locked_and_a_cut_one_is_damaged():
    exeunt.run(room(5), output="run.h5")
    viewer = "import h5py; file = h5py.File('run.h5', 'r+'); print(flush=True); input()"
    with subprocess.Popen([sys.executable, "-c", viewer], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        with pytest.raises(exeunt.ExeuntError, match="the file is locked"):
            exeunt.open_result("run.h5")
        process.communicate(b"\n")
    Path("run.h5").write_bytes(Path("run.h5").read_bytes()[:3000])
    with pytest.raises(exeunt.ExeuntError, match="damaged"):
        exeunt.open_result("run.h5")


def test_a_locked_ledger_is_called_locked():
    exeunt.study("study.toml", output="out")
    with closing(sqlite3.connect("out/runs.sqlite")) as viewer:
        viewer.execute("BEGIN EXCLUSIVE")
        with pytest.raises(exeunt.ExeuntError, match="locked by another program"):
            exeunt.study("study.toml", output="out")
