"""Recording density by the Voronoi method."""

import numpy as np
import shapely
from shapely import Geometry

from exeunt.agents.domain.domain import Domain, Values
from exeunt.agents.measuring.histories import MapHistory
from exeunt.agents.simulation import Simulation
from exeunt.fields.lines import Records
from exeunt.measures import Measure, curve_of, mean_of
from exeunt.running.recorders.areas import Areas, is_within

_CELL_REACH = 2.0
"""A Voronoi cell ends so many metres from its person, or someone alone would own a whole hall."""


class VoronoiRecorder:
    """Records each second the Voronoi density: one over the floor area nearest each person. Stairs are left out."""

    def __init__(self, domain: Domain, areas: Areas) -> None:
        self._domain, self._areas, self._map_history = domain, areas, MapHistory(domain)
        self._rows: list[list[float]] = []

    def observe(self, simulation: Simulation) -> float:
        """Sample everyone's density, and return the time of the next sample."""
        bodies, storeys = simulation.still_inside(), self._domain.building.storeys
        bodies = bodies[bodies["surface"] < len(storeys)]
        densities = np.empty(len(bodies))
        for number in np.unique(bodies["surface"]).tolist():
            here = bodies["surface"] == number
            points = np.column_stack([bodies["x"][here], bodies["y"][here]]) + self._domain.origins[number]
            densities[here] = voronoi_densities(points, storeys[number].walkable)
        sets = [densities, *(densities[is_within(bodies, self._domain, *area)] for area in self._areas.values())]
        means = [each.mean() if len(each) else np.nan for each in sets]
        self._rows.append([simulation.now, densities.max(initial=0), *means])
        self._map_history.add_means(simulation.now, bodies, densities)
        return float(len(self._rows))

    def measure(self) -> Measure:
        """Return the highest and mean density over time, in persons per m², with the maps."""
        curve = curve_of(self._rows, "highest", "mean", *(f"mean in {name}" for name in self._areas))
        figures = {"peak": float(curve["highest"].max()), "mean": mean_of(curve["mean"])}
        return Measure(figures, {"curve": curve}, self._map_history.maps(), "Voronoi density, persons per m²")


def voronoi_cells(points: Values, floor: Geometry) -> Records:
    """Return each person's Voronoi cell as a polygon, without any piece that a wall cuts off from them."""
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
    """Return the Voronoi density of the person at each point, in persons per m²."""
    return np.asarray(1 / shapely.area(voronoi_cells(points, floor)))
