from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's drawings and experiments, which is no part of this project."""
    if not SHARED.is_dir():
        pytest.skip("needs the real drawings and experiments in ../shared")
    return SHARED
