"""Real workers on loopback, and real signals."""

import json
import os
import resource
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import ExitStack, closing
from pathlib import Path

import dask.config
import psutil
import pytest

import exeunt
from exeunt.floorplan.assembly import assemble
from exeunt.running.batches.cluster import open_runner
from exeunt.running.batches.jobs import Job, pack_scenario
from tests.drawings import two_rooms
from tests.plans import room

RUNS = 60
TABLES = ("runs.csv", "summary.csv", "differences.csv")


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    """A study of a drawing, and its tables from a single worker."""
    folder = tmp_path_factory.mktemp("undisturbed")
    two_rooms().saveas(folder / "plan.dxf")
    (folder / "study.toml").write_text(f'scenario = "plan.dxf"\nseeds = {RUNS // 2}\nvary."people.0.count" = [20, 30]')
    exeunt.study(folder / "study.toml", output=folder / "out", workers=1)
    return folder / "study.toml", tables_in(folder / "out")


def tables_in(folder):
    return [(folder / name).read_bytes() for name in TABLES]


def wait_for(condition):
    deadline = time.monotonic() + 240
    while not (outcome := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return outcome


def start(study, out, **options):
    command = [sys.executable, "-m", "exeunt", "study", study, "-o", out, "--workers", "2", "--json"]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options)


def stored(study, out):
    return RUNS - exeunt.study(study, output=out, dry_run=True)["missing"]


def halfway(study, out):
    def count():
        with closing(sqlite3.connect(out / "runs.sqlite")) as ledger:
            return ledger.execute("SELECT count(*) FROM runs").fetchone()[0]

    process = start(study, out)
    wait_for(lambda: (out / "runs.csv").exists() and count() >= RUNS // 3)
    return process, psutil.Process(process.pid).children()


def test_two_workers_and_a_separate_cluster_give_what_one_worker_does(undisturbed, tmp_path):
    study, expected = undisturbed
    exeunt.study(study, output=tmp_path / "two", workers=2)
    assert tables_in(tmp_path / "two") == expected
    with ExitStack() as stack:

        def launch(*arguments):
            quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            process = subprocess.Popen([sys.executable, "-m", "dask", *arguments, *quiet], cwd=tmp_path)
            stack.callback(process.wait)
            stack.callback(process.kill)

        launch("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        wait_for(lambda: (tmp_path / "scheduler.json").exists() and (tmp_path / "scheduler.json").stat().st_size)
        address = json.loads((tmp_path / "scheduler.json").read_text())["address"]
        for threads in "12":
            launch("worker", address, "--no-nanny", "--nthreads", threads)
        exeunt.study(study, output=tmp_path / "cluster", scheduler=address)
    assert tables_in(tmp_path / "cluster") == expected


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT], ids=["kill -9", "Ctrl-C"])
def test_a_study_that_is_cut_short_goes_on_and_repeats_no_run(undisturbed, tmp_path, how):
    study, expected = undisturbed
    process, workers = halfway(study, tmp_path)
    listening = [
        c.laddr.ip for p in (psutil.Process(process.pid), *workers) for c in p.net_connections() if not c.raddr
    ]
    scratch = Path(workers[0].cmdline()[-1])
    process.send_signal(how)
    _, errors = process.communicate(timeout=240)
    assert set(listening) == {"127.0.0.1"}
    assert how == signal.SIGKILL or ("the same command goes on" in errors and "Traceback" not in errors)
    wait_for(lambda: all(not each.is_running() or each.status() == psutil.STATUS_ZOMBIE for each in workers))
    assert not scratch.exists()
    before = stored(study, tmp_path)
    assert RUNS // 3 <= before < RUNS
    assert exeunt.study(study, output=tmp_path, workers=1)["done_now"] == RUNS - before
    assert tables_in(tmp_path) == expected


def test_a_study_outlives_its_workers(undisturbed, tmp_path):
    study, expected = undisturbed
    process, workers = halfway(study, tmp_path)
    for worker in workers:
        worker.kill()
    output, _ = process.communicate(timeout=240)
    assert (len(workers), process.returncode, json.loads(output)["done_now"]) == (2, 0, RUNS)
    assert tables_in(tmp_path) == expected


def test_a_full_disk_loses_no_finished_run(undisturbed, tmp_path):
    study, expected = undisturbed
    size = (study.parent / "plan.dxf").stat().st_size + 4096
    process = start(study, tmp_path, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)))
    _, errors = process.communicate(timeout=240)
    assert (process.returncode, "Make room on the disk" in errors, "Traceback" in errors) == (1, True, False)
    assert 0 < (before := stored(study, tmp_path)) < RUNS
    assert exeunt.study(study, output=tmp_path, workers=1)["done_now"] == RUNS - before
    assert tables_in(tmp_path) == expected


def test_a_run_that_kills_its_worker_fails_alone():
    def work(_evacuation, seed):
        return os._exit(9) if seed == 1 else seed

    scenario = exeunt.load(room())
    packed_scenario = pack_scenario(scenario, assemble(scenario))
    with dask.config.set({"distributed.scheduler.allowed-failures": 0}), open_runner(1, isolated=True) as runner:
        outcomes = dict(runner.completed((seed, Job(work, packed_scenario, seed)) for seed in (1, 2, 3)))
    assert "its worker died" in str(outcomes.pop(1))
    assert outcomes == {2: 2, 3: 3}


def test_an_audit_is_the_same_in_workers_as_in_this_process():
    assert exeunt.audit(room(40), runs=4, workers=2) == exeunt.audit(room(40), runs=4, workers=1)


def test_a_busy_worker_ends_when_its_driver_is_killed(tmp_path):
    program = """
import sys, time
from pathlib import Path
from exeunt.running.batches.cluster import open_runner
with open_runner(1, isolated=True) as runner:
    runner._client.submit(lambda mark: (Path(mark).touch(), time.sleep(600)), sys.argv[1]).result()
"""
    with subprocess.Popen([sys.executable, "-c", program, tmp_path / "busy"]) as driver:
        wait_for((tmp_path / "busy").exists)
        [worker] = psutil.Process(driver.pid).children()
        driver.kill()
        wait_for(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE)


def test_workers_that_cannot_start_are_reported_with_their_last_words(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("import os; os.write(2, b'no such library'); os._exit(1)")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("exeunt.running.batches.cluster._POLL_INTERVAL", 0.05)
    with pytest.raises(exeunt.ExeuntError, match=r"the workers keep failing \(no such library\)"):
        exeunt.audit(room(), runs=2, workers=2)
