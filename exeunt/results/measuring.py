"""Density and speed over time in a scenario's measuring areas, and the crowds on and before its stairs."""

from collections.abc import Mapping

import numpy as np
import shapely
from shapely import Geometry

from exeunt.agents.crowd import INSIDE
from exeunt.agents.simulation import Simulation
from exeunt.results.result import AREA_SAMPLES, STAIR_SAMPLES, AreaSeries, Table

INTERVAL = 0.5
"""Speed is the straight distance covered in this many seconds, as it is measured in experiments."""
_HELD_UP = 0.5
"""Someone who has lost this share of their pace is in a queue."""


class AreaRecorder:
    def __init__(self, areas: Mapping[str, tuple[int, Geometry]], people: int) -> None:
        """Each area comes with its storey."""
        self._areas = areas
        self._rows: dict[str, list[tuple[float, int, float, float]]] = {name: [] for name in areas}
        self._before, self._then, self._samples = np.full((people, 2), np.nan), 0.0, 0
        self._surface_before = np.full(people, -1)
        shapely.prepare([area for _, area in areas.values()])

    def observe(self, simulation: Simulation) -> float:
        bodies, now = simulation.bodies, simulation.now
        inside = bodies["state"] == INSIDE
        ids, surfaces = bodies["id"][inside], bodies["surface"][inside]
        points = np.column_stack([bodies["x"], bodies["y"]])[inside] + simulation.site.origins[surfaces]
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
        return {
            name: AreaSeries(area, np.array(self._rows[name], AREA_SAMPLES), storey)
            for name, (storey, area) in self._areas.items()
        }


class StairRecorder:
    """Each second, how many are on each stair, and how many are held up on a storey on their way to it."""

    def __init__(self) -> None:
        self._rows: list[Table] = []

    def observe(self, simulation: Simulation) -> float:
        site, bodies = simulation.site, simulation.bodies
        stairs, inside = len(site.building.stairs), bodies["state"] == INSIDE
        is_held_up = inside & (bodies["pace"] > 0) & (bodies["hindrance"] > _HELD_UP)
        by_way = np.bincount(bodies["way"][is_held_up], minlength=len(simulation.takes))
        rows = np.zeros(stairs, STAIR_SAMPLES)
        rows["time"], rows["stair"] = simulation.now, np.arange(stairs)
        rows["people"] = np.bincount(bodies["surface"][inside], minlength=len(site.surfaces))[-stairs:]
        rows["queue"] = (
            (by_way[by_way > 0] @ simulation.takes[by_way > 0, site.seams.start :: 2]).reshape(-1, 2).sum(axis=1)
        )
        self._rows.append(rows)
        return float(len(self._rows))

    def samples(self) -> Table:
        return np.concatenate([np.empty(0, STAIR_SAMPLES), *self._rows])
