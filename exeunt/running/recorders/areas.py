"""Recording density and speed over time in a scenario's measuring areas."""

from collections.abc import Mapping

import numpy as np
import shapely
from shapely import Geometry

from exeunt.agents.domain.domain import Domain
from exeunt.agents.simulation import Simulation
from exeunt.agents.state.crowd import INSIDE
from exeunt.fields.lines import Records
from exeunt.results.result import AREA_SAMPLES, AreaSeries

INTERVAL = 0.5
"""Speed is the straight distance covered in this many seconds, as it is measured in experiments."""


class AreaRecorder:
    """Records the head count, density and mean speed in each measuring area, twice a second."""

    def __init__(self, areas: Mapping[str, tuple[int, Geometry]], people: int) -> None:
        """Take each area's storey index and shape by its name, and the number of people in the run."""
        self._areas = areas
        self._rows: dict[str, list[tuple[float, int, float, float]]] = {name: [] for name in areas}
        self._before, self._then, self._samples = np.full((people, 2), np.nan), 0.0, 0
        self._surface_before = np.full(people, -1)
        shapely.prepare([area for _, area in areas.values()])

    def observe(self, simulation: Simulation) -> float:
        """Sample each area, and return the time of the next sample."""
        bodies, now = simulation.bodies, simulation.now
        inside = bodies["state"] == INSIDE
        ids, surfaces = bodies["id"][inside], bodies["surface"][inside]
        points = np.column_stack([bodies["x"], bodies["y"]])[inside] + simulation.domain.origins[surfaces]
        if self._samples:
            before = np.where((self._surface_before[ids] == surfaces)[:, None], self._before[ids], np.nan)
            middles = np.where(np.isnan(before), points, (points + before) / 2)
            speeds = np.linalg.norm(points - before, axis=1) / (now - self._then)
            for name, (storey, area) in self._areas.items():
                there = speeds[shapely.contains_xy(area, middles) & (surfaces == storey)]
                known = there[~np.isnan(there)]
                speed = known.mean() if len(known) else np.nan
                self._rows[name].append(((now + self._then) / 2, len(there), len(there) / area.area, speed))
        self._before[ids], self._surface_before[ids], self._then = points, surfaces, now
        self._samples += 1
        return self._samples * INTERVAL

    def series(self) -> dict[str, AreaSeries]:
        """Return each area's samples, by its name."""
        return {
            name: AreaSeries(area, np.array(self._rows[name], AREA_SAMPLES), storey)
            for name, (storey, area) in self._areas.items()
        }


Areas = Mapping[str, tuple[int, Geometry]]
"""The measuring areas by name, each with its storey."""


def is_within(bodies: Records, domain: Domain, storey: int, area: Geometry) -> Records:
    """Return a mask of the bodies whose centres are in this area of this storey."""
    x, y = domain.origins[storey]
    return np.asarray((bodies["surface"] == storey) & shapely.contains_xy(area, bodies["x"] + x, bodies["y"] + y))
