"""The congestion level of Feliciani and Nishinari (2018): how much a crowd's flow swirls, for how little it moves."""

from collections.abc import Mapping

import numpy as np
from scipy.ndimage import convolve, maximum_filter

from exeunt.agents.domain.domain import Domain, Values
from exeunt.agents.measuring.histories import MapHistory
from exeunt.agents.simulation import Simulation
from exeunt.measures import Measure, curve_of, mean_of, ratio, table_of

CELL, _WINDOW, _INTERVAL = 0.2, 2.5, 0.1
"""The cell size in metres, and the seconds that one map covers and that lie between two samples."""
_REGION = np.hypot(*np.mgrid[-3:4, -3:4]) <= 3.5
"""The cells around each cell over which its level is taken: a disc seven cells across."""
_LEAST_SPEED = 0.01
"""The speed, in m/s, below which a region stands still and has no level."""


class CongestionRecorder:
    """Records the congestion level, in 1/m, with one map for each window of 2.5 s."""

    def __init__(self, domain: Domain, _areas: Mapping[str, object]) -> None:
        self._map_history, self._samples = MapHistory(domain), 0
        self._pending: list[Values] = []
        self._rows: list[tuple[float, float, float]] = []

    def observe(self, simulation: Simulation) -> float:
        """Note everyone's position and velocity, and return the time of the next sample."""
        bodies = simulation.still_inside()
        self._pending.append(np.array([bodies[name] for name in ("x", "y", "vx", "vy")]))
        self._samples += 1
        if len(self._pending) == round(_WINDOW / _INTERVAL):
            self._close_window(simulation.now - _WINDOW / 2)
        return self._samples * _INTERVAL

    def _close_window(self, time: float) -> None:
        (x, y, vx, vy), self._pending = np.concatenate(self._pending, axis=1), []
        if not len(x):
            return
        cells = (np.array([y, x]) / CELL).astype(int)
        corner = cells.min(axis=1, keepdims=True) - 1
        shape = tuple(cells.max(axis=1) - corner[:, 0] + 2)
        flat, size = np.ravel_multi_index(tuple(cells - corner), shape), shape[0] * shape[1]
        counts = np.bincount(flat, minlength=size)
        levels = congestion_levels(*(ratio(np.bincount(flat, part, size), counts).reshape(shape) for part in (vx, vy)))
        known = np.nonzero(~np.isnan(levels))
        north, east = (known + corner + 0.5) * CELL
        self._map_history.add_means(time, table_of(x=east, y=north), levels[known])
        self._rows.append((time, mean_of(levels) or 0.0, float(levels[known].max(initial=0))))

    def measure(self) -> Measure:
        """Return the mean and highest level over time, with the maps."""
        curve = curve_of(self._rows, "mean", "highest")
        figures = {"peak": float(curve["mean"].max()) if len(curve) else None, "mean": mean_of(curve["mean"])}
        return Measure(figures, {"curve": curve}, self._map_history.maps(), "Congestion level, 1/m")


def congestion_levels(vx: Values, vy: Values) -> Values:
    """Return each cell's congestion level, in 1/m, from grids of mean velocity in m/s.

    The level is the range of the curl in the region around the cell, over the mean speed there. NaN marks an empty
    cell.
    """
    curl = np.full(vx.shape, np.nan)
    curl[1:-1, 1:-1] = (vy[1:-1, 2:] - vy[1:-1, :-2] - vx[2:, 1:-1] + vx[:-2, 1:-1]) / (2 * CELL)
    highest, lowest = (maximum_filter(np.nan_to_num(side * curl, nan=-np.inf), footprint=_REGION) for side in (1, -1))
    speeds = np.hypot(vx, vy)
    total, count = (
        convolve(grid, _REGION * 1.0, mode="constant") for grid in (np.nan_to_num(speeds), 1.0 - np.isnan(speeds))
    )
    mean_speed = ratio(total, count)
    has_level = ~np.isnan(speeds) & np.isfinite(highest) & (mean_speed > _LEAST_SPEED)
    return np.asarray(np.where(has_level, highest + lowest, np.nan) / np.maximum(mean_speed, _LEAST_SPEED))
