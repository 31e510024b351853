"""RiMEA test 12: how the goal, length, number and width of bottlenecks affect 150 people."""

import numpy as np
import shapely
from shapely import box

from exeunt.results.result import Result, steady_flow
from exeunt.validation.verification.case_runner import CaseRunner, Tables, line, scenario
from exeunt.validation.verification.verdicts import (
    Chart,
    Numbers,
    Series,
    Verdict,
    clearly_rises,
    criterion,
    runs_and_means,
)

_SEEDS = 6
_CROWD = [{"area": box(0, -5, 5, 5).wkt, "count": 150}]
_VANISH = {"run": {"run_out": 0}}
"""Removes people at the exit line, where by default they walk on."""
_RUNS = f"{_SEEDS} runs each, with adults in place of RiMEA's population by age."


@criterion(
    "The first room takes longer to clear with the goal 10 m past the bottleneck than at it, by over two standard "
    "errors, and the time changes by under 5% from 5 m to 10 m (the margins are ours)."
)
def goal_distance(cases: CaseRunner) -> Verdict:
    distances = [0, 1, 2, 5, 10]
    times = np.array([_clearing_times(cases, _two_rooms(goal=distance) | _VANISH) for distance in distances])
    means = times.mean(axis=1)
    return Verdict(
        means.tolist(),
        clearly_rises(times[[0, -1]]) and bool(abs(means[-1] / means[-2] - 1) < 0.05),
        f"Mean seconds with the goal, a line across the second room, at 0, 1, 2, 5 and 10 m; {_RUNS} "
        "People vanish at the goal, as the test intends; by default they walk on, which removes the effect.",
        Chart("Goal's distance past the bottleneck, m", "Time to clear the room, s", runs_and_means(distances, times)),
    )


@criterion(
    "The first room takes longer to clear through a bottleneck 5 m long than one 0.2 m long, "
    "by over two standard errors (the margin is ours)."
)
def bottleneck_length(cases: CaseRunner) -> Verdict:
    lengths = [0.2, 5.0]
    times = np.array([_clearing_times(cases, _two_rooms(length=length)) for length in lengths])
    return Verdict(
        times.mean(axis=1).tolist(),
        clearly_rises(times),
        f"Mean seconds for the short and the long one; {_RUNS}",
        Chart("Length of the bottleneck, m", "Time to clear the room, s", runs_and_means(lengths, times)),
    )


@criterion(
    "Ours, as RiMEA asks only for a report: of two equal bottlenecks in a row, the second passes within 10% of "
    "the first's flow, and the room between never holds over 30 of the 150 people."
)
def two_bottlenecks(cases: CaseRunner) -> Verdict:
    rooms = [box(0, -5, 10, 5), box(10.2, -5, 20.2, 5), box(20.4, -5, 25.4, 5)]
    floor = shapely.union_all([*rooms, box(10, -0.5, 20.4, 0.5)])
    lines = [line("first", 10.1, -0.5, 10.1, 0.5), line("second", 20.3, -0.5, 20.3, 0.5)]
    areas = [{"name": f"Room {number}", "area": room.wkt} for number, room in enumerate(rooms, 1)]
    plan = scenario(floor, [line("goal", 25.4, -5, 25.4, 5)], _CROWD, lines=lines, areas=areas)
    results = cases.evacuations(plan, _SEEDS)
    first, second = (float(np.mean([_flow(result, name) for result in results])) for name in ("first", "second"))
    fullest = max(int(result.areas["Room 2"].samples["people"].max()) for result in results)
    counts = [Series(name, a.samples["time"], a.samples["people"], "line") for name, a in results[0].areas.items()]
    return Verdict(
        [first, second],
        abs(second - first) < 0.1 * first and fullest <= 30,
        f"Mean persons a second through each; at most {fullest} people were between them; {_RUNS}",
        Chart("Time, s", "People in the room", counts),
    )


@criterion(
    "Flow rises as the bottleneck widens from 0.8 to 1.0 and 1.2 m, "
    "each time by over two standard errors (the margin is ours)."
)
def bottleneck_width(cases: CaseRunner) -> Verdict:
    widths = np.array([0.8, 1.0, 1.2])
    plans = [_two_rooms(length=5.0, width=width) for width in widths.tolist()]
    flows = np.array([[_flow(result, "mouth") for result in cases.evacuations(plan, _SEEDS)] for plan in plans])
    series = [Series("Experiments, 1.9 a metre", widths, 1.9 * widths, "reference"), *runs_and_means(widths, flows)]
    return Verdict(
        flows.mean(axis=1).tolist(),
        clearly_rises(flows),
        f"Mean persons a second; {_RUNS} The design calibration is meant to stay below the experiments' 1.9 a metre.",
        Chart("Width of the bottleneck, m", "Flow, persons a second", series),
    )


def _two_rooms(length: float = 0.2, width: float = 1.0, goal: float = 10) -> Tables:
    """Return two rooms joined by a bottleneck, with the exit line `goal` past its end. All are in metres."""
    end, half = 10 + length, width / 2
    floor = shapely.union_all([box(0, -5, 10, 5), box(10, -half, end, half), box(end, -5, end + 10, 5)])
    reach = 5 if goal else half
    exits = [line("goal", end + goal, -reach, end + goal, reach)]
    return scenario(floor, exits, _CROWD, lines=[line("mouth", 10, -half, 10, half)])


def _clearing_times(cases: CaseRunner, plan: Tables) -> Numbers:
    """Return, for each seed, the time at which the last person left the first room, in seconds."""
    return np.array([result.crossing_times("mouth")[-1] for result in cases.evacuations(plan, _SEEDS)])


def _flow(result: Result, name: str) -> float:
    return steady_flow(result.crossing_times(name)) or 0.0
