"""Jobs that return a run's result as it is, with or without its trajectories."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from exeunt.results.result import Result, Table
from exeunt.results.result_file import trajectory_blocks
from exeunt.running.evacuation import Evacuation


def run_plain(evacuation: Evacuation, seed: int) -> Result:
    return evacuation.run(seed=seed, threads=1)


def run_traced(evacuation: Evacuation, seed: int) -> tuple[Result, Table]:
    """With its trajectories, in order of frame."""
    with TemporaryDirectory() as folder:
        result = evacuation.run(seed=seed, threads=1, output=Path(folder, "run.h5"))
        return result, np.concatenate(list(trajectory_blocks(result)))
