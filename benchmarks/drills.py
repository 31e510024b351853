"""Both calibrations beside drills in real buildings: an office stair, a library and four towers. Nothing is fitted."""

import csv
import math
import os
import sys
import tomllib
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from shapely import box, union_all

import exeunt

FOLDER = Path(os.environ.get("EXEUNT_DRILLS", "../shared/drills"))
CALIBRATIONS, SEEDS = ("design", "measured"), (1, 2, 3)
MARKS, FLOW_FROM, FLOW_TO = (50, 140, 250), 30, 250
TREAD, FLOOR_DOOR = 0.279, 0.91
"""In metres. The towers' figures lack these, so they are the usual 11 and 36 inches."""

Times = NDArray[np.float64]


def rows_of(name: str) -> list[dict[str, str]]:
    with (FOLDER / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def scenario_of(case: str) -> dict[str, Any]:
    return tomllib.loads((FOLDER / case / "scenario.toml").read_text(encoding="utf-8"))


def runs_of(scenario: dict[str, Any], calibration: str) -> list[exeunt.Result]:
    results = [exeunt.run(scenario, seed=seed, overrides={"run.calibration": calibration}) for seed in SEEDS]
    if any(result.evacuated < len(result.people) for result in results):
        sys.exit(f"Not everyone got out with {calibration}: {[each.warnings for each in results]}")
    return results


def median_curve(results: list[exeunt.Result], door: str) -> Times:
    """Return the second at which each person in turn passes a door, as the median over the runs."""
    return np.asarray(np.median([result.crossing_times(door) for result in results], axis=0))


def comparison(drill: float, ours: list[float]) -> tuple[bool, float]:
    """Return whether the drill's figure lies between ours, and the relative error of the nearer."""
    return min(ours) <= drill <= max(ours), min((each / drill - 1 for each in ours), key=abs)


def print_row(label: str, drill: float, ours: list[float], digits: int = 0) -> None:
    is_between, error = comparison(drill, ours)
    figures = "".join(f"{each:10.{digits}f}" for each in (drill, *ours))
    print(f"  {label:14}{figures}{'yes' if is_between else 'no':>9}{error:+9.1%}")


def print_heading(title: str) -> None:
    print(f"{title}\n{'':16}{'drill':>10}{CALIBRATIONS[0]:>10}{CALIBRATIONS[1]:>10}  between   nearer")


def office_stair() -> None:
    scenario, times = scenario_of("office_stair"), defaultdict(list)
    for source in scenario["sources"]:
        times[source["storey"], source["area"]].append(source["start"])
    scenario["sources"] = [{"storey": storey, "area": area, "times": own} for (storey, area), own in times.items()]
    curves = [median_curve(runs_of(scenario, calibration), "street") for calibration in CALIBRATIONS]
    drill = {int(row["people_out"]): float(row["time_s"]) for row in rows_of("office_stair/exit_curve.csv")}
    print_heading("Office stair: seconds until so many are out, and the flow in persons a second")
    for mark in MARKS:
        print_row(str(mark), drill[mark], [curve[mark - 1] for curve in curves])
    # The drill timed one person fewer coming in than going out.
    print_row("last", drill.pop(max(drill)), [curve[-1] for curve in curves])
    people = FLOW_TO - FLOW_FROM
    flows = [people / (curve[FLOW_TO - 1] - curve[FLOW_FROM - 1]) for curve in curves]
    print_row(f"flow, {FLOW_FROM}-{FLOW_TO}", people / (drill[FLOW_TO] - drill[FLOW_FROM]), flows, 2)
    points = {mark: comparison(time, [curve[mark - 1] for curve in curves]) for mark, time in drill.items()}
    outside = [str(mark) for mark, (is_between, _) in points.items() if not is_between]
    print(
        f"  The drill lies between the two at {len(points) - len(outside)} of its {len(points)} points before the last"
        + (f" (not at {', '.join(outside)})." if outside else ".")
    )
    for calibration, curve in zip(CALIBRATIONS, curves, strict=True):
        errors = np.abs([curve[mark - 1] / time - 1 for mark, time in drill.items()])
        print(f"  Over those points, {calibration} is off by {errors.mean():.1%}, and by {errors.max():.1%} at worst.")


def library() -> None:
    results = [runs_of(scenario_of("library"), calibration) for calibration in CALIBRATIONS]
    print_heading("Library: seconds until so many are out of each door")
    for row in rows_of("library/exit_counts.csv"):
        door, mark = row["door"], int(row["people_out"])
        print_row(f"{door} {mark}", float(row["time_s"]), [median_curve(runs, door)[mark - 1] for runs in results])


def tower_scenario(row: dict[str, str]) -> dict[str, Any]:
    """Return one stair with like storeys, over which its people are spread evenly. All set off at once."""
    width, riser, steps, door = (float(row[key]) for key in ("width_m", "riser_m", "steps_per_storey", "exit_door_m"))
    flights, across = int(row["storeys"]) - int(row["exit_floor"]), 2 * width + 0.2

    def floor(door_width: float, *rooms: Any) -> str:
        doorway = box((across - door_width) / 2, width + 0.3, (across + door_width) / 2, width + 0.5)
        return str(union_all([box(0, 0, across, width + 0.3), doorway, *rooms]).wkt)

    lobby = box(-2, width + 0.5, across + 2, width + 6.5)
    upper = {"name": "1", "repeat": flights, "walkable": floor(FLOOR_DOOR, lobby)}
    return {
        "storeys": [each | {"height": riser * steps} for each in ({"name": "0", "walkable": floor(door)}, upper)],
        "stairs": [
            {
                "top": {"storey": "1", "line": [[0, 0], [width, 0]]},
                "bottom": {"storey": "0", "line": [[width + 0.2, 0], [across, 0]]},
                "length": steps * math.hypot(riser, TREAD) + turn(row),
                "repeat": flights,
            }
        ],
        "exits": [{"storey": "0", "line": [[(across + side * door) / 2, width + 0.5] for side in (-1, 1)]}],
        "people": [{"area": lobby.wkt, "count": int(row["people"])}],
        "output": {"fps": 0},
    }


def turn(row: dict[str, str]) -> float:
    """Return the metres walked on a landing: half a circle, from the middle of one flight to that of the next."""
    return math.pi * float(row["width_m"]) / 2


def descent_speed(result: exeunt.Result, landing: float) -> float:
    """Return the mean of people's speeds along the slope and the landings, from their first step to their last."""
    walks, speeds = result.stair_walks, []
    for person in np.unique(walks["id"]):
        own = walks[walks["id"] == person]
        distance = sum(result.stairs[stair].length for stair in own["stair"]) + (len(own) - 1) * landing
        speeds.append(distance / (own["end"].max() - own["start"].min()))
    return float(np.mean(speeds))


def towers() -> None:
    stairs = sorted(rows_of("nist_towers.csv"), key=lambda row: (int(row["storeys"]), int(row["people"])))
    totals = []
    print_heading("Towers: mean descent speed in m/s on the busier stair, with no delays")
    for storeys, row in {row["storeys"]: row for row in stairs}.items():
        results = [runs_of(tower_scenario(row), calibration) for calibration in CALIBRATIONS]
        speeds = [float(np.median([descent_speed(result, turn(row)) for result in runs])) for runs in results]
        print_row(f"{storeys} storeys", float(row["speed_mean_m_s"]), speeds, 2)
        times = [float(np.median([result.evacuation_time or math.nan for result in runs])) for runs in results]
        totals.append((f"{storeys} storeys", float(row["building_time_s"]), times))
    print("Towers: seconds to empty. The drill's include its delays, so ours should be shorter")
    for label, drill, times in totals:
        print(f"  {label:14}" + "".join(f"{each:10.0f}" for each in (drill, *times)))


def main() -> None:
    if not (FOLDER / "nist_towers.csv").exists():
        sys.exit(f"{FOLDER} holds no drills. Set EXEUNT_DRILLS to their folder: see docs/evidence/validation.md.")
    print(f"Medians of {len(SEEDS)} seeds")
    office_stair()
    library()
    towers()
