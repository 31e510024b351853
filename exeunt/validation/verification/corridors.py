"""Tests of speed and flow against density, in a wide corridor and in single file."""

import math

import numpy as np
from shapely import box

from exeunt.validation.hydraulics import weidmann_speed
from exeunt.validation.verification.case_runner import CaseRunner, Tables, line, scenario
from exeunt.validation.verification.verdicts import Chart, Numbers, Series, Verdict, criterion

_DENSITIES = (0.5, 1, 2, 3, 4, 5, 6)
"""In persons per m²."""
_WIDTH = 10
_SETTLED, _END = 10.0, 40.0
"""The start and end of the measurement, in seconds."""
_NOISE = 0.01
"""A rise in speed, in m/s, that is too small to count, as between two crowds that both stand still."""
_SET_UP = (
    f"The corridor is {_WIDTH} m wide and only as long as keeps the crowd's ends from the measuring area, "
    f"10 × {_WIDTH} m. The means are over {_END - _SETTLED:.0f} s, after {_SETTLED:.0f} s."
)


@criterion("Flow along a corridor is at least 10% lower at 5 persons per m² than at 2 (the figures are ours).")
def flow_against_density(cases: CaseRunner) -> Verdict:
    densities, speeds = _wide_corridor_states(cases)
    flows, curve = densities * speeds, _weidmann()
    moderate, high = flows[_DENSITIES.index(2)], flows[_DENSITIES.index(5)]
    series = [Series("Weidmann", curve[0], curve[0] * curve[1], "reference"), Series("Exeunt", densities, flows)]
    return Verdict(
        [moderate, high],
        bool(high < 0.9 * moderate),
        f"Persons per metre and second at 2 and at 5 per m². {_SET_UP}",
        Chart("Density, persons per m²", "Flow, persons per metre and second", series),
    )


@criterion(
    f"Ours, as RiMEA asks only for a report: from 0.5 to 6 persons per m², speed never rises by over {_NOISE} m/s, "
    "and is on average within 0.15 m/s of Weidmann's curve."
)
def speed_against_density(cases: CaseRunner) -> Verdict:
    densities, speeds = _wide_corridor_states(cases)
    error = float(np.abs(speeds - [weidmann_speed(density) for density in densities]).mean())
    series = [Series("Weidmann", *_weidmann(), style="reference"), Series("Exeunt", densities, speeds)]
    return Verdict(
        speeds.tolist(),
        bool(np.all(np.diff(speeds) <= _NOISE)) and error <= 0.15,
        f"m/s at 0.5, 1, 2, 3, 4, 5 and 6 per m², on average {error:.2f} m/s from the curve. {_SET_UP} "
        "RiMEA has 1,000 m, areas of 2 × 2 m and 60 s. Its single file is left to RiMEA 16.",
        Chart("Density, persons per m²", "Speed, m/s", series),
    )


@criterion(
    f"Ours, in place of RiMEA's measured band: in single file from 0.25 to 2 persons per metre, speed never rises by "
    f"over {_NOISE} m/s, starts within 10% of the free speed and ends below half of it, for each of three free speeds."
)
def single_file(cases: CaseRunner) -> Verdict:
    series, passed = [], True
    for free in (0.8, 1.1, 1.4):
        densities, speeds = _states(cases, [_single_file_plan(per_metre, free) for per_metre in (0.25, 0.5, 1, 1.5, 2)])
        passed &= bool(np.all(np.diff(speeds) <= _NOISE) and abs(speeds[0] / free - 1) < 0.1 and speeds[-1] < free / 2)
        series.append(Series(f"Free speed {free} m/s", densities * _FILE_WIDTH, speeds))
    return Verdict(
        speeds.tolist(),
        passed,
        f"m/s at 0.25, 0.5, 1, 1.5 and 2 per metre for the fastest walkers, in a corridor of 200 × {_FILE_WIDTH} m. "
        "Free speeds are spread by ±5%. The measured band is not shipped, so this is no comparison with real people.",
        Chart("Density, persons per metre", "Speed, m/s", series),
    )


_FILE_WIDTH = 0.6


def _single_file_plan(per_metre: float, free: float) -> Tables:
    positions = [[(index + 0.5) / per_metre, _FILE_WIDTH / 2] for index in range(round(200 * per_metre))]
    people = {"positions": positions, "speed": {"uniform": [0.95 * free, 1.05 * free]}}
    return _corridor(200, _FILE_WIDTH, people, measured=(80, 140))


def _wide_corridor_states(cases: CaseRunner) -> tuple[Numbers, Numbers]:
    return _states(cases, [_filled_corridor(density) for density in _DENSITIES])


def _filled_corridor(density: float) -> Tables:
    # The crowd's tail walks towards the measuring area, and the thinning at its head spreads back to it.
    start = math.ceil(_END * (weidmann_speed(density) + 0.3))
    length = start + 10 + 30
    people: Tables = {"density": density} if density <= 5 else {"positions": _staggered(density, length)}
    people["speed"] = {"uniform": [1.2, 1.4]}
    return _corridor(length, _WIDTH, people, measured=(start, start + 10))


def _staggered(density: float, length: float) -> list[list[float]]:
    """Return positions in a honeycomb, since bodies scattered at random do not pack to 6 per m²."""
    lanes = round(_WIDTH * math.sqrt(density * 2 / math.sqrt(3))) - 1
    spacing = lanes / (density * _WIDTH)
    side = max(_WIDTH / lanes / 2, 0.25)
    return [
        [x, y]
        for lane, y in enumerate(np.linspace(side, _WIDTH - side, lanes).tolist())
        for x in np.arange(0.25 + lane % 2 * spacing / 2, length - 0.25, spacing).tolist()
    ]


def _corridor(length: float, width: float, people: Tables, measured: tuple[float, float]) -> Tables:
    areas = [{"name": "middle", "area": box(measured[0], 0, measured[1], width).wkt}]
    exits = [line("end", length, 0, length, width)]
    return scenario(box(0, 0, length, width), exits, [people], areas=areas, run={"max_time": _END})


def _states(cases: CaseRunner, plans: list[Tables]) -> tuple[Numbers, Numbers]:
    """Return the mean persons per m² and m/s in each corridor. One run is enough, as it averages a whole crowd."""
    means = np.array([cases.runs(plan, seeds=1)[0].areas["middle"].means(_SETTLED) for plan in plans], float)
    return means[:, 0], means[:, 1]


def _weidmann() -> tuple[Numbers, Numbers]:
    """Return the densities and speeds of Weidmann's curve, for plotting."""
    densities = np.linspace(0.1, 6, 60)
    return densities, np.array([weidmann_speed(density) for density in densities])
