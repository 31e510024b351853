"""A run's trajectories, thinned to what a page or a film can hold."""

import math
from dataclasses import dataclass

import numpy as np

from exeunt.results.result import Result, Table
from exeunt.results.result_file import frame_rate, trajectory_blocks

MOST_POSITIONS = 6_000_000
_SHORTEST_INTERVAL, _LONGEST_INTERVAL = 0.2, 2.0
"""Seconds between frames. Over a longer one, a straight line between two places would lead through walls."""


@dataclass(frozen=True)
class Tracks:
    """The positions that are kept for a replay or a film."""

    rows: Table
    """Trajectory rows in order of person and then frame. `frame` counts only the frames that were kept."""
    interval: float
    """The seconds between two kept frames."""
    one_in: int
    """Only people whose id is a multiple of this are kept."""


def tracks_of(result: Result, most: int = MOST_POSITIONS) -> Tracks:
    """Return the trajectories thinned to about `most` positions, by dropping frames first and then people."""
    fps, people = frame_rate(result), result.people
    ends = np.nan_to_num(people["exit_time"], nan=result.timing["simulated"])
    seconds = float(np.nansum(ends - people["entry_time"]))
    step = max(min(math.ceil(seconds * fps / most), int(_LONGEST_INTERVAL * fps)), int(_SHORTEST_INTERVAL * fps), 1)
    one_in = max(math.ceil(seconds * fps / step / most), 1)
    rows = np.concatenate(
        [
            block.compress((block["frame"] % step == 0) & (block["id"] % one_in == 0))
            for block in trajectory_blocks(result)
        ]
    )
    rows["frame"] //= step
    return Tracks(rows.take(np.argsort(rows["id"], kind="stable")), step / fps, one_in)
