"""What an agent-step costs in the sample tower, beside one in the hall, both at the default time step."""

import exeunt
from benchmarks.hall import exeunt_rate


def main() -> None:
    print("Million agent-steps a second in the hall and the tower, and how many times as much one costs in the tower:")
    for threads in (1, 2):
        hall, timing = exeunt_rate(threads, 0.05), exeunt.run("sample:tower", threads=threads).timing
        tower = timing["agent_steps"] / timing["stepping"]
        print(
            f"  threads = {threads} {hall / 1e6:6.2f} {tower / 1e6:6.2f} {hall / tower:5.2f}×  ({timing['stepping']:.0f} s)"
        )
