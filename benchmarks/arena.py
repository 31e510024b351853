"""The sample arena's 50,000 people, from its scenario to the last one out, with trajectories."""

from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.apart import run_apart


def main() -> None:
    with TemporaryDirectory() as folder:
        run = run_apart("sample:arena", Path(folder), output=str(result := Path(folder, "run.h5")))
        size = result.stat().st_size / 1e9
    print(
        f"The arena's {run['simulated']:.0f} s take {run['preparing']:.0f} s to prepare and {run['stepping']:.0f} s "
        f"to step, in {run['memory']:.2f} GB. The result holds {size:.2f} GB."
    )
