"""What the other models and the behaviours cost in the hall, beside JuPedSim."""

from statistics import median

import exeunt
from benchmarks.hall import DT, HALL, PEOPLE, jupedsim_rate

REPEATS = 3
SEEING = {"run.model": "heuristic", "subgroups.size": [2, 3, 4], "wayfinding.knowledge": 0.3}
# The hazards and the blocked exit are among the crowd, so that panic and news are spreading while it is timed.
CATCHING = {"contagion": {}, "panic": {}, "hazards": [{"position": [30, 30]}, {"position": [70, 70]}]}
BLOCKED = {"exits.1": {"line": [[0, 48], [0, 52]], "blocked": True}}
ALL_FIVE = CATCHING | SEEING | BLOCKED | {"seeking": {}}
CASES = {
    "speed": {},
    "heuristic, subgroups and wayfinding": SEEING,
    "speed, contagion and panic": CATCHING,
    "speed, a blocked exit": BLOCKED,
    "speed, a blocked exit, contagion and panic": BLOCKED | CATCHING,
    "speed, a blocked exit, all five": ALL_FIVE | {"run.model": "speed"},
    "heuristic, a blocked exit, all five": ALL_FIVE,
}


def timings(overrides: dict, threads: int) -> list[dict]:
    return [exeunt.run(HALL, threads=threads, overrides=overrides).timing for _ in range(REPEATS)]


def main() -> None:
    print("The social force model in the hall. Million agent-steps a second, and the ratio to JuPedSim's:")
    peer = jupedsim_rate(social_force=True, seconds=2)
    print(f"  JuPedSim, dt = {DT}            {peer / 1e6:6.2f}")
    for threads in (1, 2):
        rate = median(
            each["agent_steps"] / each["stepping"] for each in timings({"run.model": "social-force"}, threads)
        )
        print(f"  Exeunt, dt = {DT}, threads = {threads} {rate / 1e6:6.2f} {rate / peer:6.1f}×")
    print("Seconds for a simulated second at the default step, on 1 and 2 threads, and how many times as fast that is:")
    peer = PEOPLE / DT / jupedsim_rate(seconds=3)
    print(f"  {f'JuPedSim, speed model, dt = {DT}':42} {peer:6.2f}")
    for name, overrides in CASES.items():
        costs = [
            median(each["stepping"] / each["simulated"] for each in timings(overrides | {"run.dt": 0.05}, threads))
            for threads in (1, 2)
        ]
        print(f"  {name:42}", *(f"{cost:6.3f} {peer / cost:6.1f}×" for cost in costs))
