"""The records that kernels, behaviours and movement models are given at each decision."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.state.barriers import LeadsTo
from exeunt.agents.state.bins import Bins
from exeunt.agents.state.crowd import Crowd
from exeunt.fields.lines import Lines, Records


class Clock(NamedTuple):
    """The time of a run, and its random seed."""

    now: float
    """Simulated seconds since the start."""
    dt: float
    """Seconds per time step."""
    interval: float
    """Seconds between decisions."""
    decision: int
    """How many decisions came before."""
    seed: int


class Scene(NamedTuple):
    """The bodies and the look-up tables that perception needs, at one decision."""

    bodies: Records
    bins: Bins
    leads_to: LeadsTo
    row_of: NDArray[np.int32]
    """Each person's row in `bodies`, by id, or NOWHERE if they are not inside."""
    openness: NDArray[np.float32]
    """By bin, metres within which no wall hides anyone."""


class StepContext(NamedTuple):
    """What the behaviours and the movement model are given to work on."""

    crowd: Crowd
    scene: Scene
    lines: Lines
    clock: Clock
    reach: float
    """How far from its centre any body's edge can get before the next decision, in metres."""
    threads: int
