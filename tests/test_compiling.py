import os
import subprocess
import sys

FEW_KERNELS = """
from numba.core import event
from exeunt.agents import simulation
from exeunt.agents.state.random_numbers import random_uniform
with event.install_recorder("numba:compile") as compiled:
    random_uniform(1, 2, 3, 4)
print(*sorted({each.data["dispatcher"].__name__ for _, each in compiled.buffer}))
"""


def call_a_kernel(cache):
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment["EXEUNT_CACHE_DIR"] = str(cache)
    return subprocess.run([sys.executable, "-c", FEW_KERNELS], env=environment, capture_output=True, text=True)


def test_only_the_first_run_compiles_and_it_says_so_once(tmp_path):
    first, second = call_a_kernel(tmp_path), call_a_kernel(tmp_path)
    assert (first.stdout.split(), first.stderr.count("Compiling")) == (["_scramble", "random_uniform"], 1)
    assert (second.returncode, second.stdout.split(), second.stderr) == (0, [], "")


def test_a_cache_that_cannot_be_written_is_named_with_the_cure(tmp_path):
    (tmp_path / "file").touch()
    done = call_a_kernel(tmp_path / "file" / "cache")
    assert done.returncode == 0
    assert "Set EXEUNT_CACHE_DIR" in done.stderr
