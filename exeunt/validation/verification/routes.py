"""Tests of which exit people take: assigned, less crowded, still open, familiar, or taken by others."""

import numpy as np
import shapely
from shapely import box

from exeunt.validation.verification.case_runner import CaseRunner, Tables, exits_taken, line, scenario
from exeunt.validation.verification.verdicts import Chart, Trajectories, Verdict, criterion, cumulative

_ASSIGNED = "The 15 {} of cabins 1–4 and 7–10 take the main exit and the other 8 the secondary, in every run."
_MAIN_CABINS = (1, 2, 3, 4, 7, 8, 9, 10)


@criterion(_ASSIGNED.format("men"))
def imo_assigned_exits(cases: CaseRunner) -> Verdict:
    return _assigned_exits(cases, "imo-male-30-50")


@criterion(_ASSIGNED.format("adults"))
def rimea_assigned_exits(cases: CaseRunner) -> Verdict:
    return _assigned_exits(cases, "adults")


def _assigned_exits(cases: CaseRunner, population: str) -> Verdict:
    parts, people = [box(0, 0, 18, 0.9), box(6, 0.9, 7.2, 6)], []
    for number in range(1, 13):
        left, right = 7.2 if number == 3 else 3 * ((number - 1) % 6), 3 * ((number - 1) % 6 + 1)
        near, far = (1.0, 6.0) if number <= 6 else (-0.1, -5.1)
        cabin, middle = box(left + 0.05, near, right - 0.05, far), (left + right) / 2
        parts += [cabin, box(middle - 0.45, 0.45, middle + 0.45, near)]
        exit_name = "main" if number in _MAIN_CABINS else "secondary"
        people += [{"area": cabin.wkt, "count": 1 if number == 3 else 2, "population": population, "exit": exit_name}]
    exits = [line("main", 6, 6, 7.2, 6), line("secondary", 18, 0, 18, 0.9)]
    traces = cases.traces(scenario(shapely.union_all(parts), exits, people), seeds=5)
    by_main = np.array([exits_taken(result) == "main" for result, _ in traces])
    assigned = np.array([np.isin(result.people["group"] + 1, _MAIN_CABINS) for result, _ in traces])
    return Verdict(
        [by_main.sum(axis=1).mean(), (~by_main).sum(axis=1).mean()],
        np.array_equal(by_main, assigned),
        f"People by the main and the secondary exit, over {len(traces)} runs. Walls are 0.1 m thick.",
        Trajectories(*traces[0]),
    )


@criterion("Of 1,000 people, over half take the nearer exit and at least 5% the other (our figure for “some”).")
def crowded_exit(cases: CaseRunner) -> Verdict:
    exits = [line("nearer", 21, 20, 22, 20), line("further", 26, 20, 27, 20)]
    people = [{"area": box(0, 0, 14, 20).wkt, "count": 1000}]
    results = cases.evacuations(scenario(box(0, 0, 30, 20), exits, people), seeds=2)
    shares = np.array([np.mean(exits_taken(result) == "nearer") for result in results])
    series = [cumulative(f"The {name} exit", results[0].crossing_times(name)) for name in ("nearer", "further")]
    return Verdict(
        shares.mean(),
        bool(np.all((shares > 0.5) & (shares <= 0.95))),
        f"The share by the nearer exit, from {shares.min():.3f} to {shares.max():.3f} in {len(shares)} runs, each of "
        "which must pass. People make for the nearest exit, and the queue spreads until for some that is the other.",
        Chart("Time, s", "People out", series),
    )


@criterion("A person who takes exit 1 while it stays open never does when it closes after 1 s, and leaves by exit 2.")
def exit_closure(cases: CaseRunner) -> Verdict:
    person = {"area": box(2, 1, 4.5, 10).wkt}
    control = cases.evacuations(_nist_room(person), seeds=10)
    traces = cases.traces(_nist_room(person, closes=1), seeds=10)
    while_open = float(np.mean([exits_taken(result) == "1" for result in control]))
    once_closed = float(np.mean([exits_taken(result) == "1" for result, _ in traces]))
    return Verdict(
        once_closed,
        while_open == 1 and once_closed == 0,
        f"The share of {len(traces)} runs by exit 1, against {while_open:g} if it stays open. NIST test 4.1. "
        "The person starts nearer exit 1, so that the closure has a choice to change.",
        Trajectories(*traces[0]),
    )


@criterion("Exit 2's share rises by at least 0.1 when the person knows it better than exit 1 (the margin is ours).")
def exit_familiarity(cases: CaseRunner) -> Verdict:
    shares = []
    for chance in (1.0, 0.5):
        person = {"area": box(4.5, 0.5, 5.5, 1.5).wkt, "familiar": {"1": chance, "2": 1.0}}
        # With this many, one more run moves a share by under 1%, which is NIST's rule for stopping.
        results = cases.evacuations(_nist_room(person), seeds=100)
        shares.append(float(np.mean([exits_taken(result) == "2" for result in results])))
    return Verdict(
        shares,
        shares[1] - shares[0] >= 0.1,
        f"Exit 2's share of {len(results)} runs with both exits known, and then with exit 1 known half the time. "
        "NIST test 3.3. The person starts within 0.5 m of the centre line, as an exact tie always falls the same way.",
    )


@criterion("Exit 2's share rises by at least 0.1 when the person sees another make for it (the margin is ours).")
def social_influence(cases: CaseRunner) -> Verdict:
    alone = _nist_room({"area": box(4.5, 0.5, 5.5, 1.5).wkt}) | {"wayfinding": {"knowledge": 0}}
    other = {"positions": [[5, 2]], "speed": 1.0, "exit": "2"}
    shares = []
    for tables in (alone, alone | {"people": [*alone["people"], other]}):
        results = cases.evacuations(tables, seeds=100)
        shares.append(float(np.mean([exits_taken(result)[0] == "2" for result in results])))
    return Verdict(
        shares,
        shares[1] - shares[0] >= 0.1,
        f"Exit 2's share of {len(results)} runs alone, and then behind someone who is bound for it. NIST test 3.2. "
        "The person is a stranger, with the defaults of [wayfinding].",
    )


@criterion("Four people at 1.25 m/s and one at 0.5 m/s, as one subgroup, reach the exit within 10 s of one another.")
def keeping_together(cases: CaseRunner) -> Verdict:
    start = {"area": box(5.5, 16, 9.5, 20).wkt, "subgroup": "five"}
    five = [start | {"count": 4, "speed": 1.25}, start | {"count": 1, "speed": 0.5}]
    others = {"area": box(0, 8, 15, 12).wkt, "count": 10, "speed": 0.2}
    room, exits = box(0, 0, 15, 20), [line("exit", 7, 0, 8, 0)]
    traces = cases.traces(scenario(room, exits, [*five, others], subgroups={"people": [0, 1]}), seeds=10)
    control = cases.evacuations(
        scenario(room, exits, [*(each | {"subgroup": None} for each in five), others]), seeds=10
    )
    together, apart = ([np.ptp(r.people["exit_time"][:5]) for r in each] for each in ([r for r, _ in traces], control))
    return Verdict(
        max(together),
        bool(max(together) <= 10 < min(apart)),
        f"The longest span of {len(traces)} runs, in seconds, against at least {min(apart):.0f} without the subgroup. "
        "NIST test 2.9. Ten others walk at 0.2 m/s from the middle of the room.",
        Trajectories(*traces[0]),
    )


def _nist_room(person: Tables, **first_exit: float) -> Tables:
    """Return NIST's room of 10 × 15 m, with one person and two exits. `first_exit` adds keys to exit 1."""
    exits = [line("1", 0, 11.5, 0, 12.5) | first_exit, line("2", 10, 11.5, 10, 12.5)]
    return scenario(box(0, 0, 10, 15), exits, [person | {"count": 1, "speed": 1.0}])
