"""The measures that `output.measures` asks for, which any model and behaviour can have."""

from collections.abc import Callable, Mapping
from typing import Protocol

import numpy as np
import shapely
from scipy.ndimage import convolve
from scipy.special import gammaln
from shapely import Geometry

from exeunt.agents.entropy import BOLTZMANN, CLASSES, classify
from exeunt.agents.filming import MapFilm
from exeunt.agents.simulation import Observer, Simulation
from exeunt.agents.site import Site, Values
from exeunt.fields.lines import Records
from exeunt.measures import Measure, curve_of, mean_of
from exeunt.results.congestion import CongestionGauge

Areas = Mapping[str, tuple[int, Geometry]]
"""The measuring areas by name, each with its storey."""

_CELL_REACH = 2.0
"""A Voronoi cell ends so many metres from its person, or someone alone would own a whole hall."""


class Gauge(Observer, Protocol):
    def measure(self) -> Measure: ...


class EntropyGauge:
    """Each second: of the whole crowd, of each measuring area, and of those within a cell and the eight around it."""

    def __init__(self, site: Site, areas: Areas) -> None:
        self._site, self._areas, self._film = site, areas, MapFilm(site)
        self._rows: list[list[float]] = []

    def observe(self, simulation: Simulation) -> float:
        bodies, lines = simulation.still_inside(), self._site.lines
        classes = np.empty(len(bodies), np.int64)
        classify(bodies, classes)
        sets = [classes, *(classes[_is_within(bodies, self._site, *area)] for area in self._areas.values())]
        self._rows.append([simulation.now, *(float(_entropy(np.bincount(each, minlength=1))) for each in sets)])
        cells = lines.rows * lines.columns
        counts = np.bincount(classes * cells + self._film.cells_of(bodies), minlength=CLASSES * cells)
        counts = convolve(counts.reshape(CLASSES, lines.rows, -1), np.ones((1, 3, 3), int), mode="constant")
        self._film.add(simulation.now, np.where(counts.any(axis=0), _entropy(counts), np.nan))
        return float(len(self._rows))

    def measure(self) -> Measure:
        curve = curve_of(self._rows, "entropy", *(f"entropy in {name}" for name in self._areas))
        figures = {"peak": float(curve["entropy"].max()), "mean": mean_of(curve["entropy"])}
        return Measure(figures, {"curve": curve}, self._film.maps(), "Entropy of the velocities")


class VoronoiGauge:
    """Each second, one over the floor that is nearer to each person than to anyone else. Stairs are left out."""

    def __init__(self, site: Site, areas: Areas) -> None:
        self._site, self._areas, self._film = site, areas, MapFilm(site)
        self._rows: list[list[float]] = []

    def observe(self, simulation: Simulation) -> float:
        bodies, storeys = simulation.still_inside(), self._site.building.storeys
        bodies = bodies[bodies["surface"] < len(storeys)]
        densities = np.empty(len(bodies))
        for number in np.unique(bodies["surface"]).tolist():
            here = bodies["surface"] == number
            points = np.column_stack([bodies["x"][here], bodies["y"][here]]) + self._site.origins[number]
            densities[here] = voronoi_densities(points, storeys[number].walkable)
        sets = [densities, *(densities[_is_within(bodies, self._site, *area)] for area in self._areas.values())]
        means = [each.mean() if len(each) else np.nan for each in sets]
        self._rows.append([simulation.now, densities.max(initial=0), *means])
        self._film.add_means(simulation.now, bodies, densities)
        return float(len(self._rows))

    def measure(self) -> Measure:
        curve = curve_of(self._rows, "highest", "mean", *(f"mean in {name}" for name in self._areas))
        figures = {"peak": float(curve["highest"].max()), "mean": mean_of(curve["mean"])}
        return Measure(figures, {"curve": curve}, self._film.maps(), "Voronoi density, persons per m²")


GAUGES: dict[str, Callable[[Site, Areas], Gauge]] = {
    "entropy": EntropyGauge,
    "voronoi": VoronoiGauge,
    "congestion": CongestionGauge,
}


def voronoi_cells(points: Values, floor: Geometry) -> Records:
    """Each person's piece of the floor. A piece that a wall cuts off from them is not theirs."""
    people = shapely.points(points + 1e-9 * np.arange(len(points))[:, None])
    cells = shapely.buffer(people, _CELL_REACH, quad_segs=4)
    if len(points) > 1:
        diagram = shapely.voronoi_polygons(shapely.multipoints(people), extend_to=floor, ordered=True)
        cells = shapely.intersection(cells, shapely.get_parts(diagram))
    shapely.prepare(floor)
    for index in np.flatnonzero(~shapely.contains(floor, cells)):
        pieces = shapely.get_parts(cells[index].intersection(floor))
        cells[index] = pieces[shapely.distance(pieces, people[index]).argmin()]
    return np.asarray(cells)


def voronoi_densities(points: Values, floor: Geometry) -> Values:
    return np.asarray(1 / shapely.area(voronoi_cells(points, floor)))


def _entropy(counts: Records) -> Values:
    """As `entropy.entropy_of`, for many crowds at once. The first axis is the class."""
    return np.asarray(BOLTZMANN * (gammaln(counts.sum(axis=0) + 1) - gammaln(counts + 1).sum(axis=0)))


def _is_within(bodies: Records, site: Site, storey: int, area: Geometry) -> Records:
    x, y = site.origins[storey]
    return np.asarray((bodies["surface"] == storey) & shapely.contains_xy(area, bodies["x"] + x, bodies["y"] + y))
