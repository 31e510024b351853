"""Replaying laboratory experiments and measuring them as the originals were measured.

An experiment is a folder with a `run.json`, as docs/evidence/validation.md describes. The data is not part of Exeunt.
"""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from exeunt.agents.calibration import Calibration
from exeunt.errors import ExeuntError
from exeunt.floorplan.floor_edge import lengths, segments_of
from exeunt.results.result import steady_flow, steady_window
from exeunt.running.evacuation import Evacuation
from exeunt.scenario.loading import check_scenario

_LINE = "measurement"
_TIME_LIMIT = 300
"""Seconds after which a replay is ended."""


@dataclass(frozen=True)
class Measures:
    """What was measured in an experiment, or in its replay."""

    flow: float
    """Persons a second across the measurement line."""
    areas: dict[str, tuple[float, float]]
    """By measurement area, the density in persons per m² and the speed in m/s while that flow lasted."""
    left_inside: int = 0
    """How many did not get out, summed over the replays."""


class Experiment:
    """One laboratory run, read from its folder: its set-up, what was `measured`, and a scenario to replay it."""

    def __init__(self, folder: Path) -> None:
        self.description: dict[str, Any] = json.loads((folder / "run.json").read_text(encoding="utf-8"))
        self.name: str = self.description["name"]
        self.kind: str = self.description["kind"]
        measured = self.description["measured"]
        areas = {name: (area["density_per_m2"], area["speed_m_per_s"]) for name, area in measured["areas"].items()}
        self.measured = Measures(measured["flow_per_s"], areas)
        self._evacuation = Evacuation(check_scenario(self.scenario(), {}, folder=folder, label=self.name))

    @property
    def is_long_bottleneck(self) -> bool:
        """Whether it is a bottleneck that is longer than it is wide."""
        setup = self.description["setup"]
        return self.kind == "bottleneck" and setup.get("bottleneck_length_m", 0) > setup.get("bottleneck_width_m", 0)

    def scenario(self) -> dict[str, Any]:
        """Return the scenario's tables. Each group starts in its waiting area and leaves by its goal area's far edge.

        Nothing else about the people is set.
        """
        floor = shapely.from_wkt(self.description["walkable_area_wkt"])
        exits: dict[str, list[list[float]]] = {}
        people = []
        for group in self.description["groups"]:
            goals = {
                goal.wkt: _far_edge(goal, floor) for goal in shapely.get_parts(shapely.from_wkt(group["goal_area_wkt"]))
            }
            exits |= goals
            people.append({"area": group["start_area_wkt"], "count": group["people"], "familiar": list(goals)})
        line = shapely.get_coordinates(shapely.from_wkt(self.description["measurement_line_wkt"])).tolist()
        return {
            "plan": {"walkable": floor.wkt},
            "exits": [{"name": name, "line": edge} for name, edge in exits.items()],
            "people": people,
            "lines": [{"name": _LINE, "line": line}],
            "areas": [{"name": name, "area": area} for name, area in self.description["measurement_areas_wkt"].items()],
            "run": {"calibration": "measured", "max_time": _TIME_LIMIT},
        }

    def replay(self, seeds: Iterable[int], calibration: Calibration | None = None) -> Measures:
        """Run it once for each seed. Return the mean measures, and how many in all did not get out."""
        flows, areas, left_inside = [], [], 0
        for seed in seeds:
            result = self._evacuation.run(seed=seed, threads=1, calibration=calibration)
            times = result.crossing_times(_LINE)
            flows.append(steady_flow(times) or 0.0)
            window = steady_window(times) if len(times) else (0.0, _TIME_LIMIT)
            areas.append([[value or 0.0 for value in series.means(*window)] for series in result.areas.values()])
            left_inside += len(result.people) - result.evacuated
        means = {name: (density, speed) for name, (density, speed) in zip(result.areas, np.mean(areas, 0), strict=True)}
        return Measures(float(np.mean(flows)), means, left_inside)


def load_experiments(folder: Path) -> list[Experiment]:
    """Return the experiments in the subfolders of `folder`, in order of path. Raise `ExeuntError` if there is none."""
    experiments = [Experiment(path.parent) for path in sorted(folder.glob("*/run.json"))]
    if not experiments:
        raise ExeuntError(f"{folder}: holds no experiments. Each is a folder with a run.json.")
    return experiments


def corridor_speed(experiments: Iterable[Experiment], density: float) -> float:
    """Return the measured speed in m/s at `density` persons per m², interpolated between the one-way corridor runs."""
    runs = [run.measured.areas["corridor"] for run in experiments if run.kind == "corridor_one_way"]
    densities, speeds = np.array(sorted(runs)).T
    if density > densities[-1]:
        # Beyond the densest run, flow is taken to stay level.
        return float(speeds[-1] * densities[-1] / density)
    return float(np.interp(density, densities, speeds))


def _far_edge(goal: shapely.Polygon, floor: shapely.Polygon) -> list[list[float]]:
    """Return the two ends of the goal area's longest side that lies on the floor's edge."""
    sides = segments_of(goal.exterior)
    on_the_edge = sides[shapely.covers(floor.boundary.buffer(1e-3), shapely.linestrings(sides))]
    edge: list[list[float]] = on_the_edge[lengths(on_the_edge).argmax()].tolist()
    return edge
