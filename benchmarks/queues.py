"""Dense queues: the start of IMO test 9, in which 1,000 people leave a room by four doors of 1 m."""

from statistics import median

from shapely import box

import exeunt
from benchmarks.peer import jupedsim_timing

SECONDS, REPEATS = 120.0, 5
IMO_9 = {
    "plan": {"walkable": box(0, 0, 30, 20).wkt},
    "exits": [{"line": [[x, y], [x + 1, y]]} for x in (4, 25) for y in (0, 20)],
    "people": [{"area": box(2, 2, 28, 18).wkt, "count": 1000, "population": "imo-male-30-50"}],
    "run": {"max_time": SECONDS},
}


def main() -> None:
    print(f"IMO 9, first {SECONDS:g} s, each tool at its default time step. Seconds of stepping, and the ratio:")
    peer = jupedsim_timing(IMO_9, SECONDS)["stepping"]
    print(f"  JuPedSim            {peer:7.2f}")
    for threads in (1, 2):
        ours = median(exeunt.run(IMO_9, threads=threads).timing["stepping"] for _ in range(REPEATS))
        print(f"  Exeunt, threads = {threads} {ours:7.2f} {peer / ours:6.0f}×")
