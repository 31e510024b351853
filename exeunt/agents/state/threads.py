"""Sharing the bodies out among threads."""

import numpy as np

from exeunt.agents.state.crowd import Crowd
from exeunt.agents.state.step_context import Scene
from exeunt.compiling import kernel

CHUNKS_PER_THREAD = 6
"""Each thread takes several parts of the building, as a body in a stairwell costs more than one in a hall."""


@kernel
def rows_of_chunk(crowd: Crowd | Scene, thread: int, threads: int, chunk: int) -> tuple[int, int]:
    """Return the start and stop rows of one of a thread's `CHUNKS_PER_THREAD` chunks of bodies.

    Bodies are sorted by bin, so a chunk is one part of the building.
    """
    part = chunk * threads + np.int64(thread)  # prange counts unsigned, which would turn the sums into floats
    return int(len(crowd.bodies) * part // (threads * CHUNKS_PER_THREAD)), int(
        len(crowd.bodies) * (part + 1) // (threads * CHUNKS_PER_THREAD)
    )
