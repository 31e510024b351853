"""The checks that check_windows.py runs inside Windows Python. Each starts in an empty folder, and fails by raising.

On Windows itself, from an empty folder: python windows_checks.py CHECK
"""

import ctypes
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

CHECKS: dict[str, Callable[[], None]] = {}
EXEUNT = [sys.executable, "-m", "exeunt"]
ROOM = """
plan.walkable = "POLYGON ((0 0, 10 0, 10 8, 0 8, 0 0))"
exits = [{ name = "Wyjście 東", line = [[10, 3], [10, 5]] }]
people = [{ count = 30 }]
"""
"""Its exit has a name that no Windows code page can spell."""


def check(function: Callable[[], None]) -> Callable[[], None]:
    CHECKS[function.__name__] = function
    return function


def exeunt(*arguments: str, statuses: tuple[int, ...] = (0,)) -> subprocess.CompletedProcess[str]:
    """Return the finished command, which must end with one of the `statuses` and without a traceback."""
    done = subprocess.run([*EXEUNT, *arguments], input="", capture_output=True, text=True, errors="replace")
    assert done.returncode in statuses and "Traceback" not in done.stderr, (arguments, done.returncode, done.stderr)
    return done


def document(*arguments: str, statuses: tuple[int, ...] = (0,)) -> Any:
    """Return what the command prints with --json."""
    return json.loads(exeunt(*arguments, "--json", statuses=statuses).stdout)


def write_inputs(seeds: int = 6) -> None:
    """Write room.toml, and study.toml with that many seeds of it."""
    Path("room.toml").write_text(ROOM, encoding="utf-8")
    Path("study.toml").write_text(f'scenario = "room.toml"\nseeds = {seeds}', encoding="utf-8")


def wait_for(condition: Callable[[], object], seconds: float, failure: str) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, failure
        time.sleep(0.2)


def assert_nothing_is_left() -> None:
    wait_for(lambda: not workers(), 30, "A worker lives on.")
    left = list(Path(os.environ["TMP"]).iterdir())
    assert not left, left


def workers() -> list[psutil.Process]:
    """Return the workers that this check has caused, with their launchers if they are in a virtual environment."""
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):  # Wine gives odd errors for a process that is just starting or ending.
            if any(os.environ["TMP"] in argument for argument in process.cmdline()):
                found.append(process)
    return found


def busy_study() -> subprocess.Popen[str]:
    """Return a long study whose two workers have finished some runs."""
    write_inputs(seeds=5000)
    command = [*EXEUNT, "study", "study.toml", "-o", "out", "--workers", "2"]
    process = subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    )
    for line in process.stderr or ():
        if " of 5,000" in line and ": 0 of" not in line:
            break
    assert process.poll() is None and len(workers()) >= 2, "The study did not start."
    return process


@check
def run() -> None:
    assert document("run", "sample:school", "--threads", "2")["evacuation_time"] > 0
    assert_nothing_is_left()


@check
def audit() -> None:
    assert document("audit", "sample:school", "--runs", "2", "--workers", "2", statuses=(0, 3))["evacuation_time"]
    assert Path("report.html").exists()
    assert_nothing_is_left()


@check
def study() -> None:
    write_inputs()
    for count in "21":
        assert document("study", "study.toml", "-o", count, "--workers", count)["ok"] == 6
    assert Path("2/runs.csv").read_bytes() == Path("1/runs.csv").read_bytes()
    assert_nothing_is_left()


@check
def killed_driver() -> None:
    launched = psutil.Process(busy_study().pid)
    # In a virtual environment the driver is the launcher's child.
    [driver] = [child for child in launched.children() if "study.toml" in child.cmdline()] or [launched]
    driver.kill()
    assert_nothing_is_left()


@check
def killed_workers() -> None:
    process, killed = busy_study(), workers()
    for launcher in [worker for worker in killed if worker.parent() not in killed]:
        launcher.kill()
    wait_for(lambda: len(set(workers()) - set(killed)) == len(killed) == len(workers()), 60, "They were not replaced.")
    assert process.poll() is None
    time.sleep(2)  # A launcher may not yet have tied its child's life to its own.
    process.kill()
    assert_nothing_is_left()


@check
def ctrl_c() -> None:
    kernel = ctypes.CDLL("kernel32")
    # A console of our own, so that the key reaches nobody else.
    kernel.FreeConsole()
    assert kernel.AllocConsole()
    kernel.SetConsoleCtrlHandler(None, False)
    process = busy_study()
    kernel.SetConsoleCtrlHandler(None, True)
    assert kernel.GenerateConsoleCtrlEvent(0, 0)
    _, errors = process.communicate(timeout=60)
    assert "the same command goes on" in errors and "Traceback" not in errors, errors
    assert_nothing_is_left()


@contextmanager
def held_open(name: str, share: int) -> Iterator[None]:
    """Hold a file as Excel does, which lets others read it (`share` 1), or as a program that shares nothing (0)."""
    kernel, generic_read, open_existing = ctypes.CDLL("kernel32"), 0x80000000, 3
    handle = kernel.CreateFileW(name, ctypes.c_ulong(generic_read), share, None, open_existing, 0, None)
    assert handle != -1, name
    try:
        yield
    finally:
        kernel.CloseHandle(handle)


@check
def locked_files() -> None:
    write_inputs(seeds=2)
    exeunt("run", "room.toml")
    exeunt("study", "study.toml", "-o", "out", "--workers", "2")
    write_inputs(seeds=4)
    with held_open("run.h5", 1), held_open("out/runs.csv", 1), held_open("out/summary.csv", 1):
        assert "saved as run-2.h5" in exeunt("run", "room.toml").stderr
        assert document("study", "study.toml", "-o", "out", "--workers", "2")["ok"] == 4
    assert len(Path("out/runs-2.csv").read_text(encoding="utf-8-sig").splitlines()) == 1 + 4
    assert Path("out/summary-2.csv").exists()
    for command, name in (("inspect", "room.toml"), ("view", "run-2.h5")):
        with held_open(name, 0):
            assert "the file is locked" in exeunt(command, name, statuses=(1,)).stderr
    assert_nothing_is_left()


@check
def other_commands() -> None:
    write_inputs()
    exeunt("export", "sample:school", "-o", "szkoła.dxf")
    exeunt("inspect", "szkoła.dxf", "--picture", "plan.png")
    exeunt("init", "szkoła.dxf", "-o", "學校/scenario.toml")
    exeunt("inspect", "學校/scenario.toml")
    exeunt("run", "room.toml", "-o", "學校/bieg ś.h5")
    exeunt("view", "學校/bieg ś.h5", "--no-open")
    for output in ("tables", "tracks.txt", "tracks.h5", "film.gif", "overview.pdf", "curve.svg"):
        exeunt("export", "學校/bieg ś.h5", "-o", output)
    assert "Wyjście 東" in Path("tables/doors.csv").read_text(encoding="utf-8")
    assert not list(Path().rglob("*.partial*"))
    assert_nothing_is_left()


if __name__ == "__main__":
    # Wine starts its desktop on first use. Started by a command, it would hold that command's output open for ever.
    ctypes.CDLL("user32").GetDesktopWindow()
    Path("temp").mkdir()
    os.environ["TMP"] = os.environ["TEMP"] = os.environ["TMPDIR"] = str(Path("temp").resolve())
    CHECKS[sys.argv[1]]()
