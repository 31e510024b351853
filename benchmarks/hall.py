"""Agent-steps a second: 10,000 people at 1 per m² in a square hall with a 4 m exit."""

from statistics import median

import shapely

import exeunt
from benchmarks.peer import DEFAULT_DT, jupedsim_timing

PEOPLE, DT, SECONDS, REPEATS = 10_000, DEFAULT_DT, 10.0, 3


def hall_of(people: int) -> dict:
    side = people**0.5
    return {
        "plan": {"walkable": shapely.box(0, 0, side, side).wkt},
        "exits": [{"line": [[side, side / 2 - 2], [side, side / 2 + 2]]}],
        "people": [{"count": people}],
        "run": {"dt": DT, "max_time": SECONDS},
    }


HALL = hall_of(PEOPLE)


def rate_of(timing: dict[str, float]) -> float:
    return timing["agent_steps"] / timing["stepping"]


def exeunt_rate(threads: int, dt: float) -> float:
    return median(rate_of(exeunt.run(HALL, threads=threads, overrides={"run.dt": dt}).timing) for _ in range(REPEATS))


def jupedsim_rate(*, social_force: bool = False, seconds: float = SECONDS) -> float:
    return rate_of(jupedsim_timing(HALL, seconds, social_force=social_force))


def main() -> None:
    print(f"Hall of {PEOPLE:,}, first {SECONDS:g} s. Million agent-steps a second, and the ratio to JuPedSim:")
    peer = jupedsim_rate()
    print(f"  JuPedSim, dt = {DT}            {peer / 1e6:6.2f}")
    for dt in (DT, 0.05):
        for threads in (1, 2):
            rate = exeunt_rate(threads, dt)
            print(f"  Exeunt, dt = {dt}, threads = {threads} {rate / 1e6:6.2f} {rate / peer:6.1f}×")
