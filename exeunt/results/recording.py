"""Observers that take notes while a run goes on."""

import math
from collections.abc import Callable

import h5py
import numpy as np

from exeunt.agents.simulation import Simulation
from exeunt.agents.site import Site
from exeunt.results.result import DensityMap, Table
from exeunt.results.store import TRAJECTORY

Progress = Callable[[float, int, int], None]
"""Called with the simulated seconds, the number of people out, and the number in all."""

_ROWS_PER_WRITE = 200_000
_MAP_CELL = 1.0
_SAMPLES_PER_PEAK = 5
# In a sliver of floor beside a wall, one person would pass for a crush.
_LEAST_AREA = 0.5


class TrajectoryRecorder:
    """Streams positions at exact frame times, whatever the time step."""

    def __init__(self, dataset: h5py.Dataset) -> None:
        self._dataset, self._fps = dataset, float(dataset.attrs["fps"])
        self._frame = self._rows = 0
        self._pending: list[Table] = []

    def observe(self, simulation: Simulation) -> float:
        bodies, origin = simulation.bodies, simulation.site.origin
        while (time := self._frame / self._fps) <= simulation.now + 1e-6:
            inside = bodies["exit_time"] > time
            vx, vy, late = bodies["vx"][inside], bodies["vy"][inside], simulation.now - time
            rows = np.empty(len(vx), TRAJECTORY)
            rows["id"], rows["frame"], rows["speed"] = bodies["id"][inside], self._frame, np.sqrt(vx * vx + vy * vy)
            rows["x"] = bodies["x"][inside] - late * vx + origin[0]
            rows["y"] = bodies["y"][inside] - late * vy + origin[1]
            self._pending.append(rows)
            self._frame += 1
            self._rows += len(rows)
        if self._rows >= _ROWS_PER_WRITE:
            self.flush()
        return time

    def flush(self) -> None:
        if self._rows:
            self._dataset.resize(len(self._dataset) + self._rows, axis=0)
            # As bytes, because numpy joins record arrays field by field.
            self._dataset[-self._rows :] = np.concatenate([rows.view("u1") for rows in self._pending]).view(TRAJECTORY)
        self._pending, self._rows = [], 0


class DensityRecorder:
    """Counts heads per square metre each second, and keeps the mean and the highest mean over five seconds."""

    def __init__(self, site: Site) -> None:
        self._origin = site.origin
        area = (site.raster.wall_distance > 0) * np.float32(site.raster.cell**2)
        for axis in (0, 1):
            starts = np.arange(0, area.shape[axis] * site.raster.cell - _MAP_CELL / 2, _MAP_CELL) / site.raster.cell
            area = np.add.reduceat(area, starts.round().astype(int), axis=axis)
        self._area = np.maximum(area, _LEAST_AREA)
        self._total, self._recent, self._peak = (np.zeros(area.shape, np.float32) for _ in range(3))
        self._samples = 0

    def observe(self, simulation: Simulation) -> float:
        bodies = simulation.bodies
        inside = bodies["exit_time"] == math.inf
        rows, columns = ((bodies[axis][inside] / _MAP_CELL).astype(np.intp) for axis in "yx")
        np.add.at(self._recent.ravel(), np.ravel_multi_index((rows, columns), self._recent.shape), np.float32(1))
        self._samples += 1
        if self._samples % _SAMPLES_PER_PEAK == 0:
            self._close_window()
        return float(self._samples)

    def map(self) -> DensityMap:
        self._close_window()
        mean = self._total / (self._area * self._samples)
        peak = self._peak / (self._area * min(self._samples, _SAMPLES_PER_PEAK))
        return DensityMap((float(self._origin[0]), float(self._origin[1])), _MAP_CELL, mean, peak)

    def _close_window(self) -> None:
        self._total += self._recent
        np.maximum(self._peak, self._recent, out=self._peak)
        self._recent[:] = 0


class ProgressReporter:
    def __init__(self, report: Progress) -> None:
        self._report = report

    def observe(self, simulation: Simulation) -> float:
        people = len(simulation.people)
        self._report(simulation.now, people - simulation.tally.inside - len(simulation.entrances.waiting), people)
        return simulation.now + 1.0
