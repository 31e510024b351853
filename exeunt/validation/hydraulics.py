"""The flows and speeds that design guides give, and the plain rooms and corridors in which we measure ours."""

import math
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from shapely import box

from exeunt.agents.calibration import Calibration
from exeunt.results.evacuation import Evacuation
from exeunt.results.result import steady_flow
from exeunt.scenario.loading import check_scenario

_WALL = 0.2
_SETTLED, _MEASURED = 8.0, 20.0


def sfpe_door_flow(width: float) -> float:
    """Persons a second: 1.3 per metre, less a boundary layer of 0.15 m on each side (SFPE Handbook)."""
    return 1.3 * (width - 0.3)


def weidmann_speed(density: float) -> float:
    """Metres a second at this many persons per m² (Weidmann 1993)."""
    return max(1.34 * (1 - math.exp(-1.913 * (1 / density - 1 / 5.4))), 0.0)


def door_flow(width: float, seeds: Iterable[int], calibration: Calibration) -> float:
    """The steady flow through a door in a 0.2 m wall, with a crowd waiting."""
    results = (_room(width).run(seed=seed, threads=1, calibration=calibration) for seed in seeds)
    return float(np.mean([steady_flow(result.crossing_times("door")) or 0.0 for result in results]))


def corridor_state(density: float, seeds: Iterable[int], calibration: Calibration) -> tuple[float, float]:
    """The density and speed in the middle of a 4 m wide corridor that was filled to this density."""
    results = (_corridor(density).run(seed=seed, threads=1, calibration=calibration) for seed in seeds)
    means = np.mean([np.array(result.areas["middle"].means(_SETTLED), float) for result in results], axis=0)
    return float(means[0]), float(means[1])


@cache
def _room(width: float) -> Evacuation:
    floor = box(0, -6, 12, 6).union(box(12, -width / 2, 12 + _WALL, width / 2))
    return _prepare(
        plan={"walkable": floor.wkt},
        exits=[{"name": "door", "line": [[12 + _WALL, -width / 2], [12 + _WALL, width / 2]]}],
        people=[{"area": box(4, -6, 12, 6).wkt, "count": round(60 + 50 * width)}],
        run={"max_time": 400},
    )


@cache
def _corridor(density: float) -> Evacuation:
    """Long enough that neither end of the crowd reaches the measured part in time."""
    start = _MEASURED * (weidmann_speed(density) + 0.4)
    length = start + 26
    return _prepare(
        plan={"walkable": box(0, 0, length + 30, 4).wkt},
        exits=[{"line": [[length + 30, 0], [length + 30, 4]]}],
        people=[{"area": box(0, 0, length, 4).wkt, "density": density}],
        areas=[{"name": "middle", "area": box(start, 0, start + 10, 4).wkt}],
        run={"max_time": _MEASURED},
    )


def _prepare(**tables: Any) -> Evacuation:
    return Evacuation(check_scenario(tables, {}, folder=Path(), label="hydraulics"))
