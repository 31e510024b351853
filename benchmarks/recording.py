"""What writing trajectories at the default rate adds to the hall's stepping time, and to its memory."""

from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import exeunt
from benchmarks.apart import run_apart
from benchmarks.hall import HALL

REPEATS = 15


def main() -> None:
    with TemporaryDirectory() as folder:
        path = Path(folder, "run.h5")

        def seconds(fps: float) -> float:
            return exeunt.run(HALL, output=path, overrides={"run.dt": 0.05, "output.fps": fps}).timing["stepping"]

        added = median(seconds(5) / seconds(0) for _ in range(REPEATS)) - 1
        print(f"Recording the hall at 5 frames a second adds {added:.0%}. The peak memory, and the file's size:")
        for length in (30, 300):
            run = run_apart(HALL, output=str(path), overrides={"run.dt": 0.05, "run.max_time": length})
            print(f"  {length:3} s {run['memory']:6.3f} GB {path.stat().st_size / 1e9:6.3f} GB")
