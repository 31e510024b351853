"""Run the benchmarks of speed, or those named: python -m benchmarks [hall ...]"""

import platform
import sys
from importlib import import_module
from importlib.metadata import version

SPEED = ("hall", "queues", "scale", "arena", "recording", "preparing", "starting", "behaviours", "tower", "reading")
BENCHMARKS = (*SPEED, "study", "experiments", "stairs", "drills")

if __name__ == "__main__":
    names = sys.argv[1:] or SPEED
    if unknown := set(names) - set(BENCHMARKS):
        sys.exit(f"No benchmark is called {', '.join(unknown)}. Choose from {', '.join(BENCHMARKS)}.")
    print(f"Exeunt {version('exeunt')}, JuPedSim {version('jupedsim')}, Python {platform.python_version()}")
    for name in names:
        print()
        import_module(f"benchmarks.{name}").main()
