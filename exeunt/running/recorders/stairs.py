"""Recording how many people are on each stair, and how many queue for it."""

import numpy as np

from exeunt.agents.simulation import Simulation
from exeunt.agents.state.crowd import INSIDE
from exeunt.results.result import STAIR_SAMPLES, Table

_HELD_UP = 0.5
"""Someone who has lost this share of their desired speed is in a queue."""


class StairRecorder:
    """Records each second how many are on each stair, and how many are held up on a storey on their way to it."""

    def __init__(self) -> None:
        self._rows: list[Table] = []

    def observe(self, simulation: Simulation) -> float:
        """Add a row for each stair, and return the time of the next sample."""
        domain, bodies = simulation.domain, simulation.bodies
        stairs, inside = len(domain.building.stairs), bodies["state"] == INSIDE
        is_held_up = inside & (bodies["desired_speed"] > 0) & (bodies["slowdown"] > _HELD_UP)
        by_field = np.bincount(bodies["field_id"][is_held_up], minlength=len(simulation.leads_to))
        rows = np.zeros(stairs, STAIR_SAMPLES)
        rows["time"], rows["stair"] = simulation.now, np.arange(stairs)
        rows["people"] = np.bincount(bodies["surface"][inside], minlength=len(domain.surfaces))[-stairs:]
        rows["queue"] = (
            (by_field[by_field > 0] @ simulation.leads_to[by_field > 0, domain.seams.start :: 2])
            .reshape(-1, 2)
            .sum(axis=1)
        )
        self._rows.append(rows)
        return float(len(self._rows))

    def samples(self) -> Table:
        """Return the `STAIR_SAMPLES` table, in order of time and stair."""
        return np.concatenate([np.empty(0, STAIR_SAMPLES), *self._rows])
