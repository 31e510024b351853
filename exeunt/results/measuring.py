"""Density and speed over time in a scenario's measuring areas."""

from collections.abc import Mapping

import numpy as np
import shapely
from shapely import Geometry

from exeunt.agents.crowd import INSIDE
from exeunt.agents.simulation import Simulation
from exeunt.results.result import AREA_SAMPLES, AreaSeries

INTERVAL = 0.5
"""Speed is the straight distance covered in this many seconds, as it is measured in experiments."""


class AreaRecorder:
    def __init__(self, areas: Mapping[str, Geometry], people: int) -> None:
        self._areas = areas
        self._rows: dict[str, list[tuple[float, int, float, float]]] = {name: [] for name in areas}
        self._before, self._then, self._samples = np.full((people, 2), np.nan), 0.0, 0
        shapely.prepare(list(areas.values()))

    def observe(self, simulation: Simulation) -> float:
        bodies, now = simulation.bodies, simulation.now
        inside = bodies["state"] == INSIDE
        ids, points = bodies["id"][inside], np.column_stack([bodies["x"], bodies["y"]])[inside] + simulation.site.origin
        if self._samples:
            before = self._before[ids]
            middles = np.where(np.isnan(before), points, (points + before) / 2)
            speeds = np.linalg.norm(points - before, axis=1) / (now - self._then)
            for name, area in self._areas.items():
                there = speeds[shapely.contains_xy(area, middles)]
                known = there[~np.isnan(there)]
                speed = known.mean() if len(known) else np.nan
                self._rows[name].append(((now + self._then) / 2, len(there), len(there) / area.area, speed))
        self._before[ids], self._then = points, now
        self._samples += 1
        return self._samples * INTERVAL

    def series(self) -> dict[str, AreaSeries]:
        return {name: AreaSeries(self._areas[name], np.array(rows, AREA_SAMPLES)) for name, rows in self._rows.items()}
