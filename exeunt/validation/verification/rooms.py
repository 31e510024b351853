"""Tests of crowds that leave a room, meet head on or turn a corner."""

import numpy as np
import shapely
from shapely import box

from exeunt.results.result import Result
from exeunt.validation.verification.case_runner import CaseRunner, Tables, crossings_of, last_exit, line, scenario
from exeunt.validation.verification.verdicts import (
    Chart,
    Series,
    Verdict,
    clearly_rises,
    criterion,
    cumulative,
    runs_and_means,
)

_IMO_MEN = "imo-male-30-50"


@criterion("100 people leave by a 1 m door at 0.9–1.33 persons a second over the whole period (the floor is ours).")
def door_flow(cases: CaseRunner) -> Verdict:
    results = cases.evacuations(scenario(box(0, 0, 8, 5), [line("door", 8, 2, 8, 3)], [{"count": 100}]), seeds=10)
    flows = np.array([100 / last_exit(result) for result in results])
    series = [
        Series("1.33 a second", [0, 100 / 1.33], [0, 100], "reference"),
        Series("0.9 a second", [0, 100 / 0.9], [0, 100], "reference"),
        cumulative("Slowest run", results[flows.argmin()].crossing_times("door")),
        cumulative("Fastest run", results[flows.argmax()].crossing_times("door")),
    ]
    return Verdict(
        flows.mean(),
        bool(0.9 <= flows.mean() <= 1.33),
        f"The mean of {len(flows)} runs with adults, which range from {flows.min():.2f} to {flows.max():.2f}.",
        Chart("Time, s", "People out", series),
    )


@criterion(
    "The last of 100 people enters the far room later as 0, 10, 50 and 100 come the other way, "
    "each time by over two standard errors (the margin is ours)."
)
def counterflow(cases: CaseRunner) -> Verdict:
    oncoming = [0, 10, 50, 100]
    times = np.array(
        [[_last_entry(run) for run in cases.evacuations(_counterflow_plan(count), seeds=6)] for count in oncoming]
    )
    return Verdict(
        times.mean(axis=1).tolist(),
        clearly_rises(times),
        f"Mean seconds of {times.shape[1]} runs each. People leave by the far wall of the room that they make for.",
        Chart("People coming the other way", "Last entry, s", runs_and_means(oncoming, times)),
    )


def _counterflow_plan(oncoming: int) -> Tables:
    floor = shapely.union_all([box(0, 0, 10, 10), box(10, 4, 20, 6), box(20, 0, 30, 10)])
    people = [{"area": box(0, 0, 3, 10).wkt, "count": 100, "population": _IMO_MEN, "exit": "east"}]
    if oncoming:
        people += [{"area": box(27, 0, 30, 10).wkt, "count": oncoming, "population": _IMO_MEN, "exit": "west"}]
    exits = [line("east", 30, 0, 30, 10), line("west", 0, 0, 0, 10)]
    return scenario(floor, exits, people, lines=[line("entry", 20, 4, 20, 6)])


def _last_entry(result: Result) -> float:
    """Return the time at which the last eastbound person entered the far room, in seconds."""
    entries = crossings_of(result, "entry")
    return float(entries["time"][result.people["group"][entries["id"]] == 0].max())


_DOUBLES = "Closing two of four doors multiplies the time for 1,000 {} by 1.8–2.2 (our reading of “about double”)."


@criterion(_DOUBLES.format("men aged 30–50"))
def imo_closed_doors(cases: CaseRunner) -> Verdict:
    return _closed_doors(cases, _IMO_MEN)


@criterion(_DOUBLES.format("adults"))
def rimea_closed_doors(cases: CaseRunner) -> Verdict:
    return _closed_doors(cases, "adults")


def _closed_doors(cases: CaseRunner, population: str) -> Verdict:
    south, north = ([line(f"{x}, {y}", x, y, x + 1, y) for x in (4, 25)] for y in (0, 20))
    people = [{"area": box(2, 2, 28, 18).wkt, "count": 1000, "population": population}]
    # A thousand people average out most of the chance in a run, so few seeds are needed.
    four, two = (
        cases.evacuations(scenario(box(0, 0, 30, 20), exits, people), seeds=2)
        for exits in (south + north, south + [door | {"closes": 0} for door in north])
    )
    short, long = (np.array([last_exit(result) for result in results]) for results in (four, two))
    ratio = float(long.mean() / short.mean())
    series = [
        cumulative("Four doors", np.sort(four[0].people["exit_time"])),
        cumulative("Two doors", np.sort(two[0].people["exit_time"])),
    ]
    return Verdict(
        ratio,
        1.8 <= ratio <= 2.2,
        f"{short.mean():.0f} s with four doors and {long.mean():.0f} s with two; "
        f"the {len(short)} seeds give {(long / short).min():.2f} to {(long / short).max():.2f}.",
        Chart("Time, s", "People out", series),
    )


@criterion(
    "500 people take longer round a corner than along its inside, 44 m, and less than along its outside, 75.4 m."
)
def wide_corner(cases: CaseRunner) -> Verdict:
    people = [{"area": box(0, 0, 6, 20).wkt, "count": 500}]
    short, long = (scenario(box(0, 0, end, 20), [line("end", end, 0, end, 20)], people) for end in (44, 75.4))
    corner = scenario(box(0, 0, 42, 20).union(box(22, 0, 42, 42)), [line("end", 22, 42, 42, 42)], people)
    routes = {"Straight, 44 m": short, "Corner": corner, "Straight, 75.4 m": long}
    runs = {name: cases.evacuations(plan, seeds=3) for name, plan in routes.items()}
    times = np.array([[last_exit(result) for result in results] for results in runs.values()])
    series = [cumulative(name, results[0].crossing_times("end")) for name, results in runs.items()]
    return Verdict(
        times.mean(axis=1).tolist(),
        # The slowest walker sets the time, so each seed's crowd is compared only with itself.
        bool(np.all(np.diff(times, axis=0) > 0)),
        f"Mean seconds for the short, corner and long routes; the order must hold in each of {times.shape[1]} seeds. "
        "We take the corner's legs as 22 m each on the inside.",
        Chart("Time, s", "People out", series),
    )
