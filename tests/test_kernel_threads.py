"""Programs with pools and threads of their own. Each runs apart, because numba's answer to misuse is to abort."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

PROGRAM = """
import hashlib, multiprocessing, sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

def evacuate(seed):
    import exeunt
    from shapely import box
    from tests.plans import scenario
    hall = scenario(box(0, 0, 20, 20), [[[20, 8], [20, 12]]], {"count": 450}, run={"max_time": 6})
    result = exeunt.run(hall, seed=seed)
    assert result.evacuated
    return hashlib.sha256(repr((result.people.tolist(), result.crossings.tolist())).encode()).hexdigest()

def in_pool(method):
    with ProcessPoolExecutor(2, multiprocessing.get_context(method)) as pool:
        return list(pool.map(evacuate, (1, 2)))

if __name__ == "__main__":
"""
POOLS_AND_THREADS = """
    with ThreadPoolExecutor(2) as threads:
        threaded = list(threads.map(evacuate, (1, 2)))
    expected = [evacuate(1), evacuate(2)]
    assert threaded == expected
    assert in_pool("fork") == expected
    with ThreadPoolExecutor(1) as threads:
        meanwhile = threads.map(evacuate, (1, 2))
        assert in_pool("fork") == list(meanwhile) == expected
"""
SPAWNING = """
    expected = [evacuate(1), evacuate(2)]
    multiprocessing.set_start_method("spawn")
    assert in_pool(None) == expected
"""
OWN_KERNEL_FIRST = """
    import numba, numpy
    numba.njit(parallel=True)(lambda values: values.sum())(numpy.ones(100))
    assert in_pool("fork") == [evacuate(1), evacuate(2)]
"""


def assert_ends_well(folder, body, layer="default"):
    (folder / "program.py").write_text(PROGRAM + body)
    settings = {"NUMBA_THREADING_LAYER": layer, "NUMBA_NUM_THREADS": "2", "PYTHONPATH": str(Path(__file__).parents[1])}
    command = [sys.executable, folder / "program.py"]
    done = subprocess.run(command, env=os.environ | settings, capture_output=True, text=True, timeout=600)
    if "No threading layer could be loaded" in done.stderr:
        pytest.skip(f"numba cannot load {layer} here")
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("layer", ["omp", "workqueue", "tbb"])
def test_threads_and_forked_children_get_the_results_of_a_plain_run(tmp_path, layer):
    assert_ends_well(tmp_path, POOLS_AND_THREADS, layer)


def test_a_program_may_choose_to_spawn_after_a_run(tmp_path):
    assert_ends_well(tmp_path, SPAWNING)


def test_a_child_may_run_after_its_parent_has_used_numbas_threads_for_something_else(tmp_path):
    assert_ends_well(tmp_path, OWN_KERNEL_FIRST)
