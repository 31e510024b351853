"""Running a paper's scenarios, and keeping them and the figures."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple, TypeVar

import numpy as np
from matplotlib.figure import Figure

from exeunt.files import replacing
from exeunt.results.evacuation import Evacuation
from exeunt.results.exporting import save_figure
from exeunt.results.result import Result, Table
from exeunt.results.store import trajectory_blocks
from exeunt.scenario.loading import as_toml, check_scenario
from exeunt.validation.verification.bench import Tables

Value = TypeVar("Value")


class Trace(NamedTuple):
    result: Result
    rows: Table
    """Its trajectories, in order of frame."""
    fps: float

    def at(self, time: float) -> Table:
        """Those inside at this time, by id."""
        return np.sort(self.rows[self.rows["frame"] == round(time * self.fps)], order="id")


@dataclass
class Lab:
    is_quick: bool
    folder: Path | None = None
    progress: Callable[[str], None] | None = None
    most_seeds: int | None = None
    files: list[Path] = field(default_factory=list)
    """The figures written."""

    def choose(self, full: Value, quick: Value) -> Value:
        return quick if self.is_quick else full

    def runs(self, name: str, tables: Tables, seeds: int, changes: Mapping[str, Any] | None = None) -> list[Result]:
        """One for each seed from 1 on. `changes` are as for `--set`."""
        evacuation = self._prepare(name, tables, changes or {})
        return [evacuation.run(seed=seed, threads=1) for seed in self._seeds(seeds)]

    def traces(self, name: str, tables: Tables, seeds: int, changes: Mapping[str, Any] | None = None) -> list[Trace]:
        evacuation = self._prepare(name, tables, changes or {})
        return list(self._traces(evacuation, seeds))

    def keep(self, name: str, figure: Figure) -> None:
        if self.folder:
            self.files.append(self.folder / f"{name}.png")
            save_figure(figure, self.files[-1])

    def _seeds(self, seeds: int) -> range:
        return range(1, min(seeds, self.most_seeds or seeds) + 1)

    def _traces(self, evacuation: Evacuation, seeds: int) -> Iterator[Trace]:
        with TemporaryDirectory() as folder:
            for seed in self._seeds(seeds):
                result = evacuation.run(seed=seed, threads=1, output=Path(folder, "run.h5"))
                yield Trace(result, np.concatenate(list(trajectory_blocks(result))), evacuation.scenario.output.fps)

    def _prepare(self, name: str, tables: Tables, changes: Mapping[str, Any]) -> Evacuation:
        if self.progress:
            self.progress(name)
        scenario = check_scenario(tables, changes, folder=Path(), label=name)
        if self.folder:
            with replacing(self.folder / "scenarios" / f"{name}.toml") as draft:
                draft.write_text(as_toml(scenario), encoding="utf-8")
        return Evacuation(scenario)


def times_of(results: list[Result]) -> Table:
    """Evacuation times. A run that did not finish counts with the time at which it was ended."""
    return np.array([result.evacuation_time or result.timing["simulated"] for result in results])


def figures_of(results: list[Result], measure: str, figure: str) -> Table:
    return np.array([result.measures[measure].figures[figure] for result in results], float)
