"""What writing trajectories at the default rate adds to the hall's stepping time."""

from pathlib import Path
from tempfile import TemporaryDirectory

import exeunt
from benchmarks.hall import HALL

REPEATS = 5


def main() -> None:
    with TemporaryDirectory() as folder:

        def seconds(fps: float) -> float:
            settings = {"run.dt": 0.05, "run.max_time": 30, "output.fps": fps}
            return exeunt.run(HALL, output=Path(folder, "run.h5"), overrides=settings).timing["stepping"]

        pairs = [(seconds(0), seconds(5)) for _ in range(REPEATS)]
    without, recorded = (min(times) for times in zip(*pairs, strict=True))
    print(f"Recording the hall at 5 frames a second adds {recorded / without - 1:.0%} to {without:.2f} s.")
