"""Dense queues: the start of IMO test 9, in which 1,000 people leave a room by four doors of 1 m."""

from functools import partial
from statistics import median

from shapely import box

import exeunt
from benchmarks.alternating import in_turn, ratio
from benchmarks.peer import jupedsim_timing

SECONDS, ROUNDS = 120.0, 3
IMO_9 = {
    "plan": {"walkable": box(0, 0, 30, 20).wkt},
    "exits": [{"line": [[x, y], [x + 1, y]]} for x in (4, 25) for y in (0, 20)],
    "people": [{"area": box(2, 2, 28, 18).wkt, "count": 1000, "population": "imo-male-30-50"}],
    "run": {"max_time": SECONDS},
}


def exeunt_seconds(threads: int) -> float:
    return exeunt.run(IMO_9, threads=threads).timing["stepping"]


def main() -> None:
    print(f"IMO 9, first {SECONDS:g} s, each tool at its default time step. Seconds of stepping and the ratio,")
    print(f"as medians of {ROUNDS} alternating runs:")
    ours = {threads: partial(exeunt_seconds, threads) for threads in (2, 1)}
    seconds = in_turn({None: lambda: jupedsim_timing(IMO_9, SECONDS)["stepping"]} | ours, ROUNDS)
    print(f"  JuPedSim            {median(seconds[None]):7.2f}")
    for threads in ours:
        print(f"  Exeunt, threads = {threads} {median(seconds[threads]):7.2f} {ratio(seconds[None], seconds[threads])}")
