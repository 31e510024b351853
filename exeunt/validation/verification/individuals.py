"""Tests of what each person does: keep their speed, start on time and stay out of walls."""

from collections.abc import Callable

import numpy as np
import shapely
from scipy import stats
from shapely import box

from exeunt.results.result import Result, Table
from exeunt.validation.verification.case_runner import FPS, CaseRunner, crossings_of, last_exit, line, scenario
from exeunt.validation.verification.verdicts import Chart, Numbers, Series, Trajectories, Verdict, criterion

_ROUNDING = 0.001
"""Metres by which positions may differ and still count as the same."""


@criterion("One person at 1 m/s walks 40 m in 39.6–40.4 s (the 1% margin is ours).")
def imo_corridor(cases: CaseRunner) -> Verdict:
    return _corridor(cases, speed=1.0, least=39.6, most=40.4)


@criterion("One person at 1.33 m/s walks 40 m in 26–34 s.")
def rimea_corridor(cases: CaseRunner) -> Verdict:
    return _corridor(cases, speed=1.33, least=26, most=34)


def _corridor(cases: CaseRunner, speed: float, least: float, most: float) -> Verdict:
    plan = scenario(box(-1, 0, 40, 2), [line("end", 40, 0, 40, 2)], [{"positions": [[0, 1]], "speed": speed}])
    seconds = last_exit(cases.evacuations(plan, seeds=1)[0])
    return Verdict(seconds, least <= seconds <= most, "Seconds from a standing start, in a corridor 2 m wide.")


@criterion("Each of 10 people first moves 0–0.5 s after their response time of 10–100 s (the margin is ours).")
def response_times(cases: CaseRunner) -> Verdict:
    people = {"area": box(0, 0, 7, 5).wkt, "count": 10, "premovement": {"uniform": [10, 100]}}
    traces = cases.traces(scenario(box(0, 0, 8, 5), [line("door", 8, 2, 8, 3)], [people]), seeds=5)
    assigned = np.concatenate([result.people["premovement"] for result, _ in traces])
    started = np.array([_first_move(result, rows, person) for result, rows in traces for person in result.people["id"]])
    delays = started - assigned
    series = [Series("On time", [10, 100], [10, 100], "reference"), Series("Each person", assigned, started, "dots")]
    return Verdict(
        [delays.min(), delays.max()],
        bool(np.all((delays >= 0) & (delays <= 0.5) & (assigned >= 10) & (assigned <= 100))),
        f"The least and greatest delay in seconds, read from the trajectories of {len(traces)} runs. "
        "Nobody starts within 1 m of the door's wall, as whoever waits in a doorway steps aside for others.",
        Chart("Response time, s", "First movement, s", series),
    )


def _first_move(result: Result, rows: Table, person: int) -> float:
    """Return the time at which this person first moved, in seconds."""
    track = rows[rows["id"] == person]
    moved = np.hypot(track["x"] - track["x"][0], track["y"] - track["y"][0]) > _ROUNDING
    return float(track["frame"][moved][0] / FPS if moved.any() else result.people["exit_time"][person])


_ROUND_THE_CORNER = "All 20 people get round a left turn, and no body enters a wall by more than 1 mm."


@criterion(_ROUND_THE_CORNER)
def imo_corner(cases: CaseRunner) -> Verdict:
    return _corner(cases, start_length=4)


@criterion(_ROUND_THE_CORNER)
def rimea_corner(cases: CaseRunner) -> Verdict:
    return _corner(cases, start_length=6)


def _corner(cases: CaseRunner, start_length: float) -> Verdict:
    floor = box(0, 0, 12, 2).union(box(10, 0, 12, 12))
    people = {"area": box(0, 0, start_length, 2).wkt, "count": 20}
    traces = cases.traces(scenario(floor, [line("end", 10, 12, 12, 12)], [people]), seeds=5)
    walls = shapely.LineString([(10, 12), (10, 2), (0, 2), (0, 0), (12, 0), (12, 12)])
    depth = max(depth_in_walls(floor, walls, rows, result.people["radius"]) for result, rows in traces)
    return Verdict(
        depth,
        depth <= _ROUNDING,
        f"The deepest overlap in metres, over every time step of {len(traces)} runs from the first {start_length} m.",
        Trajectories(*traces[0]),
    )


def depth_in_walls(floor: shapely.Geometry, walls: shapely.Geometry, rows: Table, radii: Numbers) -> float:
    """Return the most metres by which any body in these trajectories reaches past a wall."""
    side = np.where(shapely.intersects_xy(floor, rows["x"], rows["y"]), 1, -1)
    clearance = side * shapely.distance(shapely.points(rows["x"], rows["y"]), walls)
    return float((radii[rows["id"]] - clearance).max(initial=0))


_FIT = "a Kolmogorov–Smirnov test at the 1% level does not reject them (our choice of test)"


@criterion(f"Men aged 30–50 walk at speeds uniform over 0.97–1.62 m/s: none is over 0.01 m/s outside, and {_FIT}.")
def imo_speeds(cases: CaseRunner) -> Verdict:
    speeds = _walked_speeds(cases, "imo-male-30-50")
    in_range = bool(speeds[0] >= 0.96 and speeds[-1] <= 1.63)
    return _fit(speeds, stats.uniform(0.97, 1.62 - 0.97).cdf, in_range=in_range)


@criterion(f"Adults walk at speeds that are normal with mean 1.34 m/s and deviation 0.26 m/s: {_FIT}.")
def rimea_speeds(cases: CaseRunner) -> Verdict:
    note = " Exeunt has no ages, so Weidmann's distribution for all adults stands in for RiMEA's curve of speed by age."
    return _fit(_walked_speeds(cases, "adults"), stats.norm(1.34, 0.26).cdf, note=note)


def _walked_speeds(cases: CaseRunner, population: str) -> Numbers:
    """Return sorted speeds in m/s, timed over 10 m, of 50 people a run who walk abreast and 2 m apart."""
    people = {"positions": [[1, 1 + 2 * lane] for lane in range(50)], "population": population}
    plan = scenario(box(0, 0, 13, 100), [line("end", 13, 0, 13, 100)], [people], lines=[line("start", 3, 0, 3, 100)])
    seconds = []
    for result in cases.evacuations(plan, seeds=10):
        starts = crossings_of(result, "start")
        seconds.append(result.people["exit_time"][starts["id"]] - starts["time"])
    return np.sort(10 / np.concatenate(seconds))


def _fit(speeds: Numbers, share_below: Callable[[Numbers], Numbers], in_range: bool = True, note: str = "") -> Verdict:
    """Judge sorted speeds against the cumulative distribution `share_below`, by a Kolmogorov–Smirnov test."""
    p_value = float(stats.kstest(speeds, share_below).pvalue)
    series = [
        Series("Required", speeds, share_below(speeds), "reference"),
        Series("Walked", speeds, np.arange(1, len(speeds) + 1) / len(speeds), "line"),
    ]
    return Verdict(
        [speeds.min(), speeds.mean(), speeds.max()],
        in_range and p_value >= 0.01,
        f"The least, mean and greatest of {len(speeds)} speeds timed over 10 m, 50 to a run; "
        f"variance {speeds.var(ddof=1):.3f}, p = {p_value:.2f}.{note}",
        Chart("Speed, m/s", "Share who are slower", series),
    )
