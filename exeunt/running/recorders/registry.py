"""The measures that `output.measures` asks for, which any model and behaviour can have."""

from collections.abc import Callable
from typing import Protocol

from exeunt.agents.domain.domain import Site
from exeunt.agents.simulation import Observer
from exeunt.measures import Measure
from exeunt.running.recorders.areas import Areas
from exeunt.running.recorders.congestion import CongestionGauge
from exeunt.running.recorders.entropy import EntropyGauge
from exeunt.running.recorders.voronoi import VoronoiGauge


class Gauge(Observer, Protocol):
    def measure(self) -> Measure: ...


GAUGES: dict[str, Callable[[Site, Areas], Gauge]] = {
    "entropy": EntropyGauge,
    "voronoi": VoronoiGauge,
    "congestion": CongestionGauge,
}
