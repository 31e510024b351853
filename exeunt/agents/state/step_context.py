"""What kernels know of the building and the clock, and who may pass which line."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.state.barriers import LeadsTo
from exeunt.agents.state.bins import Bins
from exeunt.agents.state.crowd import Crowd
from exeunt.fields.lines import Lines, Records


class Clock(NamedTuple):
    now: float
    dt: float
    interval: float
    """Seconds between decisions."""
    decision: int
    """How many decisions came before."""
    seed: int


class Scene(NamedTuple):
    """Who is where, at one decision."""

    bodies: Records
    bins: Bins
    leads_to: LeadsTo
    row_of: NDArray[np.int32]
    """By id, the row of each who is inside, or else NOWHERE."""
    openness: NDArray[np.float32]
    """By bin, metres within which no wall hides anyone."""


class StepContext(NamedTuple):
    """What the behaviours and the movement model are given to work on."""

    crowd: Crowd
    scene: Scene
    lines: Lines
    clock: Clock
    reach: float
    """How far from its centre any body's edge can get before the next decision."""
    threads: int
