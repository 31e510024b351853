"""Running a scenario in a process of its own, so that its memory and its start-up can be told from others'."""

import json
import os
import resource
import subprocess
import sys
from pathlib import Path
from time import perf_counter


def run_apart(source: dict | str, cache: Path | None = None, **options: object) -> dict[str, float]:
    """The run's `timing`, with `preparing`, the seconds before its first step, and `memory`, its peak in GB.

    `cache` is a folder for its fields in place of the user's; the kernels stay where they are.
    """
    from exeunt.caching import cache_root

    kernels = os.environ.get("NUMBA_CACHE_DIR") or str(cache_root())
    folders = {"EXEUNT_CACHE_DIR": str(cache), "NUMBA_CACHE_DIR": kernels} if cache else {}
    command = [sys.executable, "-m", __name__, json.dumps([source, options])]
    return json.loads(subprocess.run(command, env=os.environ | folders, stdout=subprocess.PIPE, check=True).stdout)


def _run_here(source: dict | str, options: dict) -> dict[str, float]:
    import exeunt

    # Imports and the loading of kernels take the same time for any building, and would flatter a ratio.
    exeunt.run("sample:school", overrides={"run.max_time": 0.2})
    moments = [perf_counter()]
    result = exeunt.run(source, progress=lambda *_: moments.append(perf_counter()), **options)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return result.timing | {"preparing": moments[1] - moments[0], "memory": peak / 1e9}


if __name__ == "__main__":
    print(json.dumps(_run_here(*json.loads(sys.argv[1]))))
