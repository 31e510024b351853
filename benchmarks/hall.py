"""Agent-steps a second: 10,000 people at 1 per m² in a square hall with a 4 m exit."""

from functools import partial
from statistics import median

import shapely

import exeunt
from benchmarks.alternating import ROUNDS, in_turn, ratio
from benchmarks.peer import DEFAULT_DT, jupedsim_timing
from exeunt.scenario.settings import Run

PEOPLE, DT, SECONDS = 10_000, DEFAULT_DT, 10.0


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
    return rate_of(exeunt.run(HALL, threads=threads, overrides={"run.dt": dt}).timing)


def jupedsim_rate(*, social_force: bool = False, seconds: float = SECONDS) -> float:
    return rate_of(jupedsim_timing(HALL, seconds, social_force=social_force))


def main() -> None:
    print(f"Hall of {PEOPLE:,}, first {SECONDS:g} s. Million agent-steps a second and the ratio to JuPedSim,")
    print(f"as medians of {ROUNDS} alternating runs:")
    ours = {(dt, threads): partial(exeunt_rate, threads, dt) for dt in (Run().dt, DT) for threads in (2, 1)}
    rates = in_turn({None: jupedsim_rate} | ours)
    print(f"  JuPedSim, dt = {DT}            {median(rates[None]) / 1e6:6.2f}")
    for dt, threads in ours:
        own = rates[dt, threads]
        print(f"  Exeunt, dt = {dt}, threads = {threads} {median(own) / 1e6:6.2f} {ratio(own, rates[None])}")
