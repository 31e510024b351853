"""A study of the school on one and two workers, beside a plain loop; and the driver's memory. Takes half an hour."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter, sleep

import psutil
import tomli_w

import exeunt
from exeunt.running.evacuation import Evacuation

RUNS = 200
SMALL = {
    "plan": {"walkable": "POLYGON ((0 0, 3 0, 3 2, 0 2, 0 0))"},
    "exits": [{"line": [[3, 0.5], [3, 1.5]]}],
    "people": [{"count": 2}],
}


def study_file(folder: str, scenario: str, seeds: int) -> Path:
    Path(folder, "small.toml").write_text(tomli_w.dumps(SMALL))
    (path := Path(folder, "study.toml")).write_text(tomli_w.dumps({"scenario": scenario, "seeds": seeds}))
    return path


def study_seconds(workers: int) -> float:
    """With starting the workers, reading the drawing, and writing every table and the page."""
    with TemporaryDirectory() as folder:
        started = perf_counter()
        exeunt.study(study_file(folder, "sample:school", RUNS), output=Path(folder, "out"), workers=workers)
        return perf_counter() - started


def loop_seconds(evacuation: Evacuation, seeds: range) -> float:
    started = perf_counter()
    for seed in seeds:
        evacuation.run(seed=seed, threads=1)
    return perf_counter() - started


def driver_megabytes(runs: int) -> tuple[float, float]:
    """Watched from outside, as a process inherits its parent's own record of peak memory."""
    with TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "exeunt", "study", study_file(folder, "small.toml", runs), "-o", folder]
        started, most = perf_counter(), 0
        driver = psutil.Popen([*command, "--workers", "2"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        while driver.poll() is None:
            most = max(most, driver.memory_info().rss)
            sleep(0.05)
        assert driver.returncode == 0
        return most / 1e6, perf_counter() - started


def main() -> None:
    evacuation = Evacuation(exeunt.load("sample:school"))
    evacuation.run(seed=0, threads=1)
    # Half before and half after, as a shared machine's speed drifts.
    loop = loop_seconds(evacuation, range(1, RUNS // 2 + 1))
    one = study_seconds(1)
    loop += loop_seconds(evacuation, range(RUNS // 2 + 1, RUNS + 1))
    two = study_seconds(2)
    print(f"{RUNS} runs of the school, in seconds:")
    print(f"  a plain loop {loop:6.0f}")
    print(f"  one worker   {one:6.0f}  {one / loop - 1:+.1%} overhead")
    print(f"  two workers  {two:6.0f}  {one / two:.2f} times as fast as one", flush=True)
    print("The driver's peak memory, with runs of two people:")
    for runs in (1_000, 10_000):
        print("  {:6,} runs {:5.0f} MB, in {:.0f} s".format(runs, *driver_megabytes(runs)), flush=True)
