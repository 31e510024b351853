"""What an agent-step costs in the sample tower, beside one in the hall, both at the default time step."""

from time import perf_counter

import exeunt
from benchmarks.hall import HALL

_EVERY = 100
"""The hall is timed after each so many seconds of the tower, so that both meet the same load on the machine."""


def rates(threads: int) -> tuple[float, float]:
    halls, pauses = [], []

    def time_the_hall(now: float, *_: int) -> None:
        if now >= _EVERY * len(halls):
            started = perf_counter()
            halls.append(exeunt.run(HALL, threads=threads, overrides={"run.dt": 0.05}).timing)
            pauses.append(perf_counter() - started)

    tower = exeunt.run("sample:tower", threads=threads, progress=time_the_hall).timing
    hall = sum(each["agent_steps"] for each in halls) / sum(each["stepping"] for each in halls)
    return hall, tower["agent_steps"] / (tower["stepping"] - sum(pauses))


def main() -> None:
    print("Million agent-steps a second in the hall and the tower, and how many times as much one costs in the tower:")
    for threads in (1, 2):
        hall, tower = rates(threads)
        print(f"  threads = {threads} {hall / 1e6:6.2f} {tower / 1e6:6.2f} {hall / tower:5.2f}×")
