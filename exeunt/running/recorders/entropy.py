"""Recording the entropy of the crowd's velocities."""

import numpy as np
from scipy.ndimage import convolve
from scipy.special import gammaln

from exeunt.agents.domain.domain import Domain, Values
from exeunt.agents.measuring.entropy import BOLTZMANN, CLASSES, classify
from exeunt.agents.measuring.histories import MapHistory
from exeunt.agents.simulation import Simulation
from exeunt.fields.lines import Records
from exeunt.measures import Measure, curve_of, mean_of
from exeunt.running.recorders.areas import Areas, is_within


class EntropyRecorder:
    """Records the entropy each second: of the whole crowd, of each measuring area, and of each block of 3 × 3 bins."""

    def __init__(self, domain: Domain, areas: Areas) -> None:
        self._domain, self._areas, self._map_history = domain, areas, MapHistory(domain)
        self._rows: list[list[float]] = []

    def observe(self, simulation: Simulation) -> float:
        """Sample the entropies, and return the time of the next sample."""
        bodies, lines = simulation.still_inside(), self._domain.lines
        classes = np.empty(len(bodies), np.int64)
        classify(bodies, classes)
        sets = [classes, *(classes[is_within(bodies, self._domain, *area)] for area in self._areas.values())]
        self._rows.append([simulation.now, *(float(_entropy(np.bincount(each, minlength=1))) for each in sets)])
        cells = lines.rows * lines.columns
        counts = np.bincount(classes * cells + self._map_history.cells_of(bodies), minlength=CLASSES * cells)
        counts = convolve(counts.reshape(CLASSES, lines.rows, -1), np.ones((1, 3, 3), int), mode="constant")
        self._map_history.add(simulation.now, np.where(counts.any(axis=0), _entropy(counts), np.nan))
        return float(len(self._rows))

    def measure(self) -> Measure:
        """Return the entropy over time, with its peak, its mean and the maps."""
        curve = curve_of(self._rows, "entropy", *(f"entropy in {name}" for name in self._areas))
        figures = {"peak": float(curve["entropy"].max()), "mean": mean_of(curve["entropy"])}
        return Measure(figures, {"curve": curve}, self._map_history.maps(), "Entropy of the velocities")


def _entropy(counts: Records) -> Values:
    """Return what `entropy.entropy_of` does, for many crowds at once. The first axis is the velocity class."""
    return np.asarray(BOLTZMANN * (gammaln(counts.sum(axis=0) + 1) - gammaln(counts + 1).sum(axis=0)))
