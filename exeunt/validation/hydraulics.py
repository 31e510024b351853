"""The plain rooms, stairs and corridors in which we measure our flows and speeds, for comparing with design guides."""

import math
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from shapely import Geometry, box

from exeunt.agents.calibration import Calibration
from exeunt.results.result import steady_flow
from exeunt.running.evacuation import Evacuation
from exeunt.scenario.loading import check_scenario

_WALL = 0.2
"""The thickness of the wall at a door, in metres."""
_SETTLED, _MEASURED = 8.0, 20.0
"""The start and end of the measurement in a corridor, in seconds."""


def weidmann_speed(density: float) -> float:
    """Return the walking speed in m/s at `density` persons per m² (Weidmann 1993)."""
    return max(1.34 * (1 - math.exp(-1.913 * (1 / density - 1 / 5.4))), 0.0)


def door_flow(width: float, seeds: Iterable[int], calibration: Calibration) -> float:
    """Return the steady persons a second through a door `width` metres wide in a 0.2 m wall, with a crowd waiting."""
    results = (_room(width).run(seed=seed, threads=1, calibration=calibration) for seed in seeds)
    return float(np.mean([steady_flow(result.crossing_times("door")) or 0.0 for result in results]))


def stair_flow(width: float, seeds: Iterable[int], calibration: Calibration, *, is_up: bool = False) -> float:
    """Return the steady persons a second along 8 m of a stair `width` metres wide, with a crowd waiting."""
    evacuation = _prepare(**two_storeys(box(-10, -5, 0, 5), {"count": 150}, width, 8, is_up=is_up))
    results = (evacuation.run(seed=seed, threads=1, calibration=calibration) for seed in seeds)
    return float(np.mean([result.use_of_stairs([0])["flow"] or 0.0 for result in results]))


def merge(width: float, seed: int, calibration: Calibration, *, door_at_side: bool = False) -> tuple[float, float]:
    """Return the share who join from the storey, and the persons a second, at a landing between two flights.

    Both are measured while both streams queue. `width` is that of the flights, in metres.
    """
    across, depth = 2 * width + 0.2, max(width, 1.5) + 0.8
    if door_at_side:
        door, room = box(-0.2, depth - width - 0.3, 0, depth - 0.1), box(-12, -4, -0.2, 8)
    else:
        door = box(width / 2, depth, across - width / 2, depth + 0.2)
        room = box(-5, depth + 0.2, across + 5, depth + 12)
    floor = box(0, 0, across, depth) | door | room
    top, bottom = ({"storey": name, "line": [[x, 0], [x + width, 0]]} for name, x in (("1", 0), ("0", width + 0.2)))
    result = _prepare(
        storeys=[
            {"name": "0", "walkable": box(0, 0, across + 2, 4).wkt},
            {"name": "1", "walkable": floor.wkt, "repeat": 2},
        ],
        stairs=[{"top": top, "bottom": bottom, "repeat": 2}],
        exits=[{"storey": "0", "line": [[0, 4], [across + 2, 4]]}],
        people=[{"storey": ["1", "2"], "area": room.wkt, "count": 240}],
    ).run(seed=seed, threads=1, calibration=calibration)
    walks = result.stair_walks[result.stair_walks["stair"] == 0]
    joins, times = result.people["storey"][walks["id"]] == 1, walks["start"]
    start, end = times[~joins].min() + 5, min(times[joins].max(), times[~joins].max()) - 10
    both_queue = (start < times) & (times < end)
    return float(joins[both_queue].mean()), float(both_queue.sum() / (end - start))


def two_storeys(floor: Geometry, people: dict[str, Any], width: float, length: float, *, is_up: bool) -> dict[str, Any]:
    """Return a scenario's tables: from a floor that ends at x = 0, by a stair that rises 3 m, to 2 m of passage.

    The exit is at the passage's end. `width` and `length` are the stair's, in metres.
    """
    start, goal = "01" if is_up else "10"
    floors = {start: floor, goal: box(length, -width / 2, length + 2, width / 2)}
    ends = {
        name: {"storey": name, "line": [[x, -width / 2], [x, width / 2]]} for name, x in ((start, 0), (goal, length))
    }
    return {
        "storeys": [{"name": name, "walkable": floors[name].wkt} for name in "01"],
        "stairs": [{"name": "stair", "top": ends["1"], "bottom": ends["0"], "length": length}],
        "exits": [{"name": "end", "storey": goal, "line": [[length + 2, -width / 2], [length + 2, width / 2]]}],
        "people": [{"storey": start, **people}],
    }


def corridor_state(density: float, seeds: Iterable[int], calibration: Calibration) -> tuple[float, float]:
    """Return persons per m² and m/s in the middle of a 4 m wide corridor that was filled to `density` per m²."""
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
    """Return a filled corridor, long enough that neither end of the crowd reaches the measured part in time."""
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
