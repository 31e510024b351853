"""Observers that take notes while a run goes on."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.layout import Layout
from exeunt.agents.locating import atlas_of, trace_frame
from exeunt.agents.simulation import Simulation
from exeunt.agents.site import Site
from exeunt.fields.lines import BIN_SIZE
from exeunt.results.archive import NewArchive
from exeunt.results.result import DensityMap
from exeunt.results.store import TRAJECTORY, create_trajectory

Progress = Callable[[float, int, int], None]
"""Called with the simulated seconds, the number of people out, and the number in all."""

_ROWS_PER_WRITE = 65_536
_SAMPLES_PER_PEAK = 5
# In a sliver of floor beside a wall, one person would pass for a crush.
_LEAST_AREA = 0.5


class TrajectoryRecorder:
    """Streams positions at exact frame times, whatever the time step."""

    def __init__(self, file: NewArchive, fps: float, simulation: Simulation) -> None:
        self._file, self._dataset = file, create_trajectory(file, fps)
        self._fps, self._atlas = float(fps), atlas_of(simulation.site)
        self._frame = self._rows = 0
        self._pending = np.empty(_ROWS_PER_WRITE + len(simulation.people), TRAJECTORY)
        # On nobody, so that compiling is over before the clock starts.
        trace_frame(simulation.bodies[:0], self._atlas, 0, 0.0, 0.0, self._pending)

    def observe(self, simulation: Simulation) -> float:
        while (time := self._frame / self._fps) <= simulation.now + 1e-6:
            late, rows = simulation.now - time, self._pending[self._rows :]
            self._rows += trace_frame(simulation.bodies, self._atlas, self._frame, time, late, rows)
            self._frame += 1
            if self._rows >= _ROWS_PER_WRITE:
                self.flush()
        return time

    def flush(self) -> None:
        if self._rows:
            self._dataset.resize(len(self._dataset) + self._rows, axis=0)
            self._dataset[-self._rows :] = self._pending[: self._rows]
            self._file.check()
        self._rows = 0


class DensityRecorder:
    """Counts heads per square metre each second, and keeps the mean and the highest mean over five seconds."""

    def __init__(self, site: Site) -> None:
        self._storeys = site.surfaces[: len(site.building.storeys)]
        shape = site.lines.rows, site.lines.columns
        self._total, self._recent, self._peak = (np.zeros(shape, np.float32) for _ in range(3))
        self._samples = 0

    def observe(self, simulation: Simulation) -> float:
        bodies = simulation.bodies
        inside = bodies["exit_time"] == math.inf
        rows, columns = ((bodies[axis][inside] / BIN_SIZE).astype(np.intp) for axis in "yx")
        np.add.at(self._recent.ravel(), np.ravel_multi_index((rows, columns), self._recent.shape), np.float32(1))
        self._samples += 1
        if self._samples % _SAMPLES_PER_PEAK == 0:
            self._close_window()
        return float(self._samples)

    def maps(self) -> tuple[DensityMap, ...]:
        """One for each storey."""
        self._close_window()
        maps = []
        for surface in self._storeys:
            area, row = _floor_by_cell(surface.layout), round(surface.corner[1] / BIN_SIZE)
            own = slice(row, row + area.shape[0]), slice(area.shape[1])
            mean = self._total[own] / (area * self._samples)
            peak = self._peak[own] / (area * min(self._samples, _SAMPLES_PER_PEAK))
            x, y = surface.layout.origin.tolist()
            maps.append(DensityMap((x, y), BIN_SIZE, mean, peak))
        return tuple(maps)

    def _close_window(self) -> None:
        self._total += self._recent
        np.maximum(self._peak, self._recent, out=self._peak)
        self._recent[:] = 0


def _floor_by_cell(layout: Layout) -> NDArray[np.float32]:
    area = (layout.raster.wall_distance > 0) * np.float32(layout.raster.cell**2)
    for axis, bins in enumerate((layout.lines.rows, layout.lines.columns)):
        area = np.add.reduceat(area, np.round(np.arange(bins) * BIN_SIZE / layout.raster.cell).astype(int), axis=axis)
    return np.maximum(area, np.float32(_LEAST_AREA))


class ProgressReporter:
    def __init__(self, report: Progress) -> None:
        self._report = report

    def observe(self, simulation: Simulation) -> float:
        people = len(simulation.people)
        self._report(simulation.now, people - simulation.tally.inside - len(simulation.entrances.waiting), people)
        return simulation.now + 1.0
