"""Recording the mean and the peak density over each storey."""

import math

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.domain.domain import Domain
from exeunt.agents.domain.floor_grid import FloorGrid
from exeunt.agents.simulation import Simulation
from exeunt.fields.lines import BIN_SIZE
from exeunt.results.result import DensityMap

_SAMPLES_PER_PEAK = 5
# In a sliver of floor beside a wall, one person would pass for a crush.
_LEAST_AREA = 0.5


class DensityRecorder:
    """Counts heads per square metre each second, and keeps the mean and the highest mean over five seconds."""

    def __init__(self, domain: Domain) -> None:
        self._storeys = domain.surfaces[: len(domain.building.storeys)]
        shape = domain.lines.rows, domain.lines.columns
        self._total, self._recent, self._peak = (np.zeros(shape, np.float32) for _ in range(3))
        self._samples = 0

    def observe(self, simulation: Simulation) -> float:
        """Count the people in each bin, and return the time of the next sample."""
        bodies = simulation.bodies
        inside = bodies["exit_time"] == math.inf
        rows, columns = ((bodies[axis][inside] / BIN_SIZE).astype(np.intp) for axis in "yx")
        np.add.at(self._recent.ravel(), np.ravel_multi_index((rows, columns), self._recent.shape), np.float32(1))
        self._samples += 1
        if self._samples % _SAMPLES_PER_PEAK == 0:
            self._close_window()
        return float(self._samples)

    def maps(self) -> tuple[DensityMap, ...]:
        """Return the mean and peak density of each storey, in persons per m²."""
        self._close_window()
        maps = []
        for surface in self._storeys:
            area, row = _floor_by_cell(surface.floor_grid), round(surface.corner[1] / BIN_SIZE)
            own = slice(row, row + area.shape[0]), slice(area.shape[1])
            mean = self._total[own] / (area * self._samples)
            peak = self._peak[own] / (area * min(self._samples, _SAMPLES_PER_PEAK))
            x, y = surface.floor_grid.origin.tolist()
            maps.append(DensityMap((x, y), BIN_SIZE, mean, peak))
        return tuple(maps)

    def _close_window(self) -> None:
        self._total += self._recent
        np.maximum(self._peak, self._recent, out=self._peak)
        self._recent[:] = 0


def _floor_by_cell(floor_grid: FloorGrid) -> NDArray[np.float32]:
    """Return the floor area in each bin, in m², and at least `_LEAST_AREA`."""
    area = (floor_grid.raster.wall_distance > 0) * np.float32(floor_grid.raster.cell**2)
    for axis, bins in enumerate((floor_grid.lines.rows, floor_grid.lines.columns)):
        area = np.add.reduceat(
            area, np.round(np.arange(bins) * BIN_SIZE / floor_grid.raster.cell).astype(int), axis=axis
        )
    return np.maximum(area, np.float32(_LEAST_AREA))
