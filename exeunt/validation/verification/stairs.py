"""Tests of stairs: one person's speed on them, a crowd's flow and queues, and routes over several storeys."""

import numpy as np
import shapely
from shapely import Geometry, box

from exeunt import sfpe
from exeunt.results.result import Result, steady_flow, steady_window
from exeunt.validation.hydraulics import two_storeys
from exeunt.validation.verification.case_runner import CaseRunner, Tables, last_exit
from exeunt.validation.verification.verdicts import (
    Chart,
    Check,
    Series,
    Verdict,
    clearly_rises,
    criterion,
    runs_and_means,
)


def _one_walker(speed: float, *, is_up: bool) -> Check:
    """Return the check that one person keeps `speed`, in m/s along the slope, on a stair."""
    seconds = 10 / speed

    @criterion(
        f"One person at {speed:g} m/s {'climbs' if is_up else 'descends'} 10 m of stair, measured along the slope, in "
        f"{0.98 * seconds:.1f}–{1.02 * seconds:.1f} s (the 2% margin is ours)."
    )
    def check(cases: CaseRunner) -> Verdict:
        person = {"positions": [[-3, 0]], "speed": 1.3, "speed_up" if is_up else "speed_down": speed}
        plan = two_storeys(box(-4, -1, 0, 1), person, width=2, length=10, is_up=is_up)
        [walk] = cases.evacuations(plan, seeds=1)[0].stair_walks
        taken = float(walk["end"] - walk["start"])
        detail = "Seconds from one end of a stair 2 m wide to the other, for someone who walks at 1.3 m/s on the level."
        return Verdict(taken, abs(taken / seconds - 1) <= 0.02, detail)

    return check


imo_up, imo_down = _one_walker(1.0, is_up=True), _one_walker(1.0, is_up=False)
rimea_up, rimea_down = _one_walker(0.55, is_up=True), _one_walker(0.76, is_up=False)


@criterion(
    "150 people queue at the room's door and at the stair's foot, each at over 2 per m² for 10 s, and flow steadily "
    "along the corridor between: each half of the crowd within 25% of the other's rate (the figures are ours)."
)
def queue_at_the_foot(cases: CaseRunner) -> Verdict:
    people = {"area": box(-20, -3, -12, 3).wkt, "count": 150, "population": "imo-male-30-50"}
    areas = {"At the door": box(-14, -1, -12, 1), "At the foot": box(-2, -1, 0, 1)}
    plan = two_storeys(box(-20, -3, -12, 3) | box(-12, -1, 0, 1), people, width=2, length=6, is_up=True)
    plan["areas"] = [{"name": name, "storey": "0", "area": area.wkt} for name, area in areas.items()]
    plan["lines"] = [{"name": "corridor", "storey": "0", "line": [[-4, -1], [-4, 1]]}]
    results = cases.evacuations(plan, seeds=3)
    window = np.ones(20) / 20
    peaks = [min(np.convolve(r.areas[name].samples["density"], window).max() for r in results) for name in areas]
    halves = np.mean(
        [[steady_flow(half) or 0.0 for half in np.array_split(r.crossing_times("corridor"), 2)] for r in results], 0
    )
    series = [
        Series(name, area.samples["time"], area.samples["density"], "line") for name, area in results[0].areas.items()
    ]
    return Verdict(
        [*peaks, *halves],
        bool(min(peaks) > 2 and halves.max() < 1.25 * halves.min()),
        "The least of 3 runs' highest densities over 10 s, at the door and the foot; then persons a second in the "
        "corridor, for the first and the second half.",
        Chart("Time, s", "Density, persons per m²", series),
    )


@criterion(
    "Ours, as RiMEA asks only for a report: three storeys take longer to empty as speed falls from 1 to 0.75 and "
    "0.5 m/s, as speeds spread about 0.75 m/s, and as pre-movement grows, each time by over two standard errors."
)
def varied_parameters(cases: CaseRunner) -> Verdict:
    def times(**traits: object) -> list[float]:
        return [last_exit(result) for result in cases.evacuations(_three_storeys(traits), seeds=4)]

    speeds = np.array([times(speed=speed) for speed in (1.0, 0.75, 0.5)])
    spread = np.array([speeds[1], times(speed={"uniform": [0.25, 1.25]})])
    delays = np.array([speeds[0], *(times(speed=1.0, premovement={"uniform": [0, most]}) for most in (60, 120))])
    return Verdict(
        [*speeds.mean(axis=1), spread[1].mean(), *delays[1:].mean(axis=1)],
        all(map(clearly_rises, (speeds, spread, delays))),
        "Mean seconds of 4 runs at 1, 0.75 and 0.5 m/s; at 0.25–1.25 m/s; and at 1 m/s with delays of up to 60 and "
        "120 s. The plan is ours: eight rooms of four people on each storey, a corridor and one stair.",
        Chart("Speed, m/s", "Time, s", runs_and_means([1.0, 0.75, 0.5], speeds)),
    )


def _three_storeys(traits: Tables) -> Tables:
    rooms = [box(x, y, x + 4.8, y + 4) for x in range(0, 20, 5) for y in (-4.2, 2.8)]
    doors = [box(x + 2, -1, x + 3, 3) for x in range(0, 20, 5)]
    floor = shapely.union_all([box(0, 0, 23, 2.6), *rooms, *doors])
    top, bottom = ({"storey": name, "line": [[23, y], [23, y + 1.2]]} for name, y in (("1", 0), ("0", 1.4)))
    return {
        "storeys": [{"name": "0", "walkable": floor.wkt, "repeat": 3}],
        "stairs": [{"top": top, "bottom": bottom, "repeat": 2}],
        "exits": [{"storey": "0", "line": [[0, 0.3], [0, 2.3]]}],
        "people": [{"area": room.wkt, "count": 12, **traits} for room in rooms],
    }


@criterion(
    "A crowd is faster down a stair than up it. In place of RiMEA's measured band, its speed each way is within "
    "0.15 m/s of the SFPE's at the same density (our choice)."
)
def crowd_on_a_stair(cases: CaseRunner) -> Verdict:
    floor, people = box(-12, -5, -2, 5) | box(-2, -1, 0, 1), {"area": box(-12, -5, -2, 5).wkt, "count": 100}
    states = np.array(
        [
            [_state_on_stair(result) for result in cases.evacuations(two_storeys(floor, people, 2, 5, is_up=is_up), 6)]
            for is_up in (True, False)
        ]
    )
    densities, speeds = states.mean(axis=1).T
    curve = np.linspace(0.3, 3.5, 30)
    series = [Series("SFPE", curve, [sfpe.stair_speed(density) for density in curve], "reference")]
    series += [Series(name, runs[:, 0], runs[:, 1], "dots") for name, runs in zip(("Up", "Down"), states, strict=True)]
    return Verdict(
        speeds.tolist(),
        clearly_rises(states[..., 1]) and bool(np.abs(speeds - list(map(sfpe.stair_speed, densities))).max() <= 0.15),
        f"m/s along the slope, up and down, at {densities[0]:.2f} and {densities[1]:.2f} persons per m²; 6 runs each. "
        "The measured band is not shipped, so this is no comparison with field data.",
        Chart("Density, persons per m²", "Speed along the slope, m/s", series),
    )


def _state_on_stair(result: Result) -> tuple[float, float]:
    """Return the density in persons per m² and the speed in m/s on the only stair, while its flow is steady."""
    [stair], walks, samples = result.stairs, result.stair_walks, result.stair_samples
    start, end = steady_window(np.sort(walks["start"]))
    heads = samples["people"][(start <= samples["time"]) & (samples["time"] <= end)].mean()
    steady = walks[(start <= walks["start"]) & (walks["start"] <= end)]
    return float(heads / (stair.length * stair.width)), float(stair.length / (steady["end"] - steady["start"]).mean())


@criterion(
    "Ours, as RiMEA asks only for a report: all take a short route by two stairs and another storey, and all keep to "
    "the long level one if they are set not to use stairs. So the choice is configurable."
)
def route_over_storeys(cases: CaseRunner) -> Verdict:
    level: Geometry = shapely.union_all([box(0, 0, 4, 30), box(0, 26, 24, 30), box(20, 0, 24, 30)])
    plan: Tables = {
        "storeys": [{"name": "0", "walkable": box(9, 0, 15, 4).wkt}, {"name": "1", "walkable": level.wkt}],
        "stairs": [
            {
                "top": {"storey": "1", "line": [[top, 1], [top, 3]]},
                "bottom": {"storey": "0", "line": [[foot, 1], [foot, 3]]},
            }
            for top, foot in ((4, 9), (20, 15))
        ],
        "exits": [{"storey": "1", "line": [[21, 0], [23, 0]]}],
    }
    shares = []
    for uses_stairs in (True, False):
        people = [{"storey": "1", "area": box(0, 0, 4, 5).wkt, "count": 20, "uses_stairs": uses_stairs}]
        [result] = cases.evacuations(plan | {"people": people}, seeds=1)
        shares.append(len(np.unique(result.stair_walks["id"])) / len(result.people))
    return Verdict(shares, shares == [1, 0], "The share of 20 people who took the stairs, in each case.")


@criterion("Flow rises as a stair widens from 1.0 to 1.8 m in steps of 0.2 m, both down and up.")
def flow_against_width(cases: CaseRunner) -> Verdict:
    widths, series, passed = (1.0, 1.2, 1.4, 1.6, 1.8), [], True
    people = {"area": box(-12, -5, -2, 5).wkt, "count": 100, "speed": 1.0, "speed_up": 1.0, "speed_down": 1.0}
    for name, is_up in (("Up", True), ("Down", False)):
        plans = [two_storeys(box(-12, -5, 0, 5), people, width, 3 * 2**0.5, is_up=is_up) for width in widths]
        flows = np.array(
            [[result.use_of_stairs([0])["flow"] for result in cases.evacuations(plan, 4)] for plan in plans]
        )
        passed &= bool(np.all(np.diff(flows.mean(axis=1)) > 0))
        series.append(Series(name, widths, flows.mean(axis=1)))
    return Verdict(
        flows.mean(axis=1).tolist(),
        passed,
        "Mean persons a second down, of 4 runs at each width. ISO 20414 test 12: 100 people at 1 m/s, on a stair that "
        "rises 3 m at 45°.",
        Chart("Width, m", "Flow, persons a second", series),
    )
