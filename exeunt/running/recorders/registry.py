"""The measures that `output.measures` asks for, which any model and behaviour can have."""

from collections.abc import Callable
from typing import Protocol

from exeunt.agents.domain.domain import Domain
from exeunt.agents.simulation import Observer
from exeunt.measures import Measure
from exeunt.running.recorders.areas import Areas
from exeunt.running.recorders.congestion import CongestionRecorder
from exeunt.running.recorders.entropy import EntropyRecorder
from exeunt.running.recorders.voronoi import VoronoiRecorder


class MeasureRecorder(Observer, Protocol):
    """An observer that gives a `Measure` when the run has ended."""

    def measure(self) -> Measure: ...


MEASURE_RECORDERS: dict[str, Callable[[Domain, Areas], MeasureRecorder]] = {
    "entropy": EntropyRecorder,
    "voronoi": VoronoiRecorder,
    "congestion": CongestionRecorder,
}
"""The recorder for each name that `output.measures` accepts."""
