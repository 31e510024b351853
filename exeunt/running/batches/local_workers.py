"""Dask workers on this machine, which listen on loopback only and end when their driver does.

They are plain subprocesses. Dask's own would import the user's script again, and outlive a driver that is killed.
"""

import os
import subprocess
import sys
from threading import Thread
from typing import Any, Self

from distributed import Security

from exeunt.compiling import COMPILING, announce_compiling
from exeunt.errors import ExeuntError
from exeunt.running.batches.security import as_environment

LOOPBACK = "127.0.0.1"
_ONE_THREAD = dict.fromkeys(("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_FAILED_TO_START = 1
"""The exit status of a worker that ended with a Python error."""
_MOST_FALSE_STARTS = 3
_SHUTDOWN_TIMEOUT = 10.0
"""Seconds to wait for a killed worker's output to close."""

# Ctrl-C is for the driver, which then ends its workers. So they get a console or a session of their own.
if sys.platform == "win32":
    _DETACHED: dict[str, Any] = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}
else:
    _DETACHED: dict[str, Any] = {"start_new_session": True}


class LocalWorkers:
    """A context manager that keeps `count` worker processes running for a scheduler, each with one thread."""

    def __init__(self, scheduler: str, security: Security, folder: str, count: int) -> None:
        self.count = count
        self._command = [sys.executable, "-P", "-m", "exeunt.running.batches.worker", scheduler, folder]
        python = {"PYTHONPATH": os.pathsep.join(sys.path), "PYTHONIOENCODING": "utf-8"}
        self._environment = os.environ | _ONE_THREAD | python | as_environment(security)
        self._workers: list[_WorkerProcess] = []
        self._false_starts, self._has_announced = 0, False

    def __enter__(self) -> Self:
        self._workers = [_WorkerProcess(self._command, self._environment) for _ in range(self.count)]
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._workers:
            worker.end()

    def check(self) -> None:
        """Replace the workers that have died, and tell the user once if any is compiling."""
        if not self._has_announced and any(worker.has_compiled for worker in self._workers):
            self._has_announced = True
            announce_compiling()
        for number, worker in enumerate(self._workers):
            if (status := worker.process.poll()) is not None:
                worker.end()
                self._false_starts += status == _FAILED_TO_START
                if self._false_starts > _MOST_FALSE_STARTS * self.count:
                    raise ExeuntError(
                        f"the workers keep failing ({worker.last_line}). Check that Exeunt is installed whole."
                    )
                self._workers[number] = _WorkerProcess(self._command, self._environment)


class _WorkerProcess:
    """One worker, whose output is read through a pipe. Windows could not remove a log file that a worker held."""

    def __init__(self, command: list[str], environment: dict[str, str]) -> None:
        self.has_compiled, self.last_line = False, ""
        self.process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=environment,
            **_DETACHED,
        )
        self._reader = Thread(target=self._read_output, daemon=True)
        self._reader.start()

    def end(self) -> None:
        """Kill it, and wait until it has gone.

        In a virtual environment on Windows the process is only a launcher, and Python is its child. That ends with the
        launcher, or else on seeing its input closed. The output stays open until both have gone.
        """
        assert self.process.stdin
        self.process.kill()
        self.process.stdin.close()
        self.process.wait()
        self._reader.join(_SHUTDOWN_TIMEOUT)

    def _read_output(self) -> None:
        assert self.process.stdout
        with self.process.stdout as output:
            for line in output:
                self.has_compiled |= COMPILING.encode() in line
                self.last_line = line.decode(errors="replace").strip() or self.last_line
