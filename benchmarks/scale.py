"""The hall again with ten and a hundred times the people and the floor, all at the default settings."""

from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.apart import run_apart
from benchmarks.hall import PEOPLE, hall_of, rate_of


def main() -> None:
    print("Nanoseconds for an agent-step, its ratio to the smallest hall's, seconds to prepare, and the peak memory:")
    costs = []
    for people in (PEOPLE, 10 * PEOPLE, 100 * PEOPLE):
        with TemporaryDirectory() as folder:
            run = run_apart(hall_of(people), Path(folder), overrides={"run.dt": 0.05})
        costs.append(cost := 1e9 / rate_of(run))
        print(
            f"  {people:9,} people {cost:5.0f} {cost / costs[0]:5.2f}× {run['preparing']:6.1f} {run['memory']:5.2f} GB"
        )
