import signal
from itertools import count
from pathlib import Path

import pytest

import exeunt

pytest_plugins = ["tests.browser", "tests.study_folders"]

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session", autouse=True)
def _ctrl_c_works():
    """A shell starts a background job with Ctrl-C ignored."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's drawings and experiments, which is no part of this project."""
    if not SHARED.is_dir():
        pytest.skip("needs the real drawings and experiments in ../shared")
    return SHARED


@pytest.fixture
def evacuate(tmp_path):
    """Run a scenario into a file of its own."""
    numbers = count()
    return lambda source, **options: exeunt.run(source, output=tmp_path / f"run{next(numbers)}.h5", **options)
