"""What a command costs beyond its work: a run of one step, with nothing in the cache and then again."""

import os
import subprocess
import sys
from tempfile import TemporaryDirectory
from time import perf_counter


def main() -> None:
    with TemporaryDirectory() as folder:

        def seconds(*arguments: str) -> float:
            started, caches = perf_counter(), {"EXEUNT_CACHE_DIR": folder, "NUMBA_CACHE_DIR": folder}
            command = [sys.executable, "-m", "exeunt", *arguments]
            done = subprocess.run(command, cwd=folder, env=os.environ | caches, capture_output=True, text=True)
            if done.returncode not in (0, 3):
                sys.exit(done.stderr)
            return perf_counter() - started

        first, later = (seconds("run", "sample:school", "--set", "run.max_time=0.05") for _ in range(2))
        print(f"One step of the sample school takes {first:.0f} s at first, and {later:.1f} s from then on.")
        print(f"`exeunt --help` takes {seconds('--help'):.2f} s.")
