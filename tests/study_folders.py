import csv
from contextlib import nullcontext

import pytest
import tomli_w

from exeunt.running.batches.runner import Runner
from tests.plans import room


class Desk:
    """A folder with a small scenario, in which to write studies."""

    def __init__(self, folder):
        self.folder, self.out = folder, folder / "out"
        self.write("room.toml", room(12))

    def write(self, name, tables):
        (self.folder / name).write_text(tomli_w.dumps(tables))
        return self.folder / name

    def study(self, **tables):
        return self.write("study.toml", {"scenario": "room.toml", "seeds": 3} | tables)

    def rows(self, name="runs.csv"):
        return list(csv.DictReader((self.out / name).read_text(encoding="utf-8").splitlines()))


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


@pytest.fixture
def in_process(monkeypatch):
    """Spares a test the seconds that workers take to start."""
    monkeypatch.setattr("exeunt.running.batches.cluster.open_runner", lambda *_, **__: nullcontext(Runner()))
