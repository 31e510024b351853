"""Dask workers on this machine, which listen on loopback only and end when their parent does.

They are plain subprocesses. Dask's own would import the user's script again, and outlive a parent that is killed.
"""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Self

from exeunt.compiling import COMPILING, announce_compiling
from exeunt.errors import ExeuntError

LOOPBACK = "127.0.0.1"
_ONE_THREAD = dict.fromkeys(("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_FAILED_TO_START = 1
_MOST_FALSE_STARTS = 3


class LocalWorkers:
    def __init__(self, scheduler: str, count: int) -> None:
        self.count, self._scheduler = count, scheduler
        self._folder = TemporaryDirectory(prefix="exeunt-", ignore_cleanup_errors=True)
        self._log = Path(self._folder.name, "workers.log")
        self._processes: list[subprocess.Popen[bytes]] = []
        self._false_starts, self._has_told = 0, False

    def __enter__(self) -> Self:
        self._processes = [self._start() for _ in range(self.count)]
        return self

    def __exit__(self, *_: object) -> None:
        for process in self._processes:
            process.kill()
            process.communicate()
        self._folder.cleanup()

    def check(self) -> None:
        """Replace those that have died, and pass on the news that they are compiling."""
        if not self._has_told and COMPILING.encode() in self._log.read_bytes():
            self._has_told = True
            announce_compiling()
        for number, process in enumerate(self._processes):
            if process.poll() is not None:
                process.communicate()
                self._false_starts += process.returncode == _FAILED_TO_START
                if self._false_starts > _MOST_FALSE_STARTS * self.count:
                    cause = self._log.read_text(errors="replace").strip().rpartition("\n")[2]
                    raise ExeuntError(f"the workers keep failing ({cause}). Check that Exeunt is installed whole.")
                self._processes[number] = self._start()

    def _start(self) -> subprocess.Popen[bytes]:
        with self._log.open("ab") as log:
            return subprocess.Popen(
                [sys.executable, "-P", "-m", "exeunt.studies.worker", self._scheduler, self._folder.name],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(sys.path)},
                start_new_session=True,  # Ctrl-C is for the parent, which then ends them.
            )
