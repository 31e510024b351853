import os
import signal
import subprocess
import sys
import time

import h5py
import numpy as np
import pytest
import tomli_w

import exeunt
from tests.plans import room, trajectory

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


def press_ctrl_c(seconds, out, people):
    if seconds >= 10:
        signal.raise_signal(signal.SIGINT)


def test_ctrl_c_leaves_what_the_run_had_found_marked_as_incomplete(tmp_path, evacuate, caplog):
    whole, path = evacuate(room(60)), tmp_path / "cut.h5"
    with pytest.raises(KeyboardInterrupt, match=r"cut\.h5"):
        exeunt.run(room(60), output=path, progress=press_ctrl_c)
    cut = exeunt.open_result(path)
    assert (whole.complete, cut.complete, cut.summary()["complete"]) == (True, False, False)
    assert cut.evacuation_time is None
    assert "cut.h5 is incomplete" in caplog.text
    assert 0 < cut.evacuated == np.count_nonzero(whole.people["exit_time"] <= 10) == 60 - cut.inside
    assert np.array_equal(trajectory(cut), trajectory(whole)[trajectory(whole)["frame"] <= 50])
    with h5py.File(path) as file:
        assert not file.attrs["complete"]
    assert "(incomplete)" in exeunt.view(path).read_text(encoding="utf-8")
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_part_of_a_run_is_put_beside_an_earlier_result(evacuate):
    path = evacuate(room()).path
    before = path.read_bytes()
    with pytest.raises(KeyboardInterrupt, match="run0-incomplete"):
        exeunt.run(room(60), output=path, progress=press_ctrl_c)
    assert path.read_bytes() == before
    assert len(exeunt.open_result(path.with_stem("run0-incomplete")).people) == 60


@posix_only
def test_killing_a_run_leaves_the_earlier_result_and_its_draft_is_swept_up_later(tmp_path, evacuate):
    path = evacuate(room()).path
    before = path.read_bytes()
    endless = room(run={"max_time": 80_000}, output={"fps": 20}) | {"people": [{"count": 60, "premovement": 70_000}]}
    (tmp_path / "long.toml").write_text(tomli_w.dumps(endless))
    with subprocess.Popen([sys.executable, "-m", "exeunt", "run", tmp_path / "long.toml", "-o", path]) as process:
        while process.poll() is None and not any(each.stat().st_size > 1e6 for each in tmp_path.glob(".*")):
            time.sleep(0.05)
        process.kill()
    assert path.read_bytes() == before
    [draft] = tmp_path.glob(".*")
    exeunt.run(room(), output=path)
    assert draft.exists()  # It might be that of a run which is still going.
    os.utime(draft, (0, 0))
    exeunt.run(room(), output=path)
    assert not draft.exists()


FILL_UP = """
import resource, signal, sys, exeunt
path = sys.argv[1]
scenario, size = exeunt.load(path), len(open(path, "rb").read())
exeunt.run(scenario)
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
for room in range(0, size - 4096, size // 25):
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, resource.RLIM_INFINITY))
    try:
        exeunt.run(scenario, output=path)
    except exeunt.ExeuntError as error:
        print(error)
    else:
        sys.exit("it was written")
"""


@posix_only
@pytest.mark.parametrize("fps", [0, 5])
def test_a_disk_that_fills_at_any_point_harms_no_earlier_result(tmp_path, evacuate, fps):
    path = evacuate(room(output={"fps": fps})).path
    before = path.read_bytes()
    done = subprocess.run([sys.executable, "-c", FILL_UP, path], capture_output=True, text=True, timeout=200)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.count("cannot be written") > 20
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]
