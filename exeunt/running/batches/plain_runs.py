"""Jobs that return a run's result as it is, with or without its trajectories."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from exeunt.results.result import Result, Table
from exeunt.results.result_file import trajectory_blocks
from exeunt.running.evacuation import Evacuation


def run_plain(evacuation: Evacuation, seed: int) -> Result:
    """Run one seed on one thread, and return the result, without trajectories."""
    return evacuation.run(seed=seed, threads=1)


def run_traced(evacuation: Evacuation, seed: int) -> tuple[Result, Table]:
    """Return the result and its trajectories, in order of frame."""
    with run_into_temporary_file(evacuation, seed) as (result, _):
        return result, np.concatenate(list(trajectory_blocks(result)))


@contextmanager
def run_into_temporary_file(evacuation: Evacuation, seed: int) -> Iterator[tuple[Result, Path]]:
    """Run on one thread, and yield the result and its HDF5 file, which is deleted when the block ends."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "run.h5")
        yield evacuation.run(seed=seed, threads=1, output=path), path
