"""Running a paper's scenarios, and saving them and the figures."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
from matplotlib.figure import Figure

from exeunt.files import save_text
from exeunt.pictures.saving import save_figure
from exeunt.results.result import Result, Table
from exeunt.running.batches.plain_runs import run_plain, run_traced
from exeunt.running.batches.runner import Runner
from exeunt.scenario.loading import as_toml, check_scenario
from exeunt.scenario.settings import Scenario
from exeunt.validation.verification.case_runner import Tables

Value = TypeVar("Value")


class Trace(NamedTuple):
    """A run's result with its trajectories, sampled at `fps` frames a second."""

    result: Result
    rows: Table
    """Its trajectories, in order of frame."""
    fps: float

    def at(self, time: float) -> Table:
        """Return the rows of those who are inside at `time` seconds, in order of id."""
        return np.sort(self.rows[self.rows["frame"] == round(time * self.fps)], order="id")


@dataclass
class ExperimentRunner:
    """Runs the scenarios of a paper's experiments, in full or with fewer cases and seeds if `is_quick`."""

    is_quick: bool
    folder: Path | None = None
    """Where scenarios and figures are saved. Without one, nothing is."""
    progress: Callable[[str], None] | None = None
    """Called with each scenario's name before it runs."""
    most_seeds: int | None = None
    """A cap on the number of seeds for any scenario."""
    runner: Runner = field(default_factory=Runner)
    files: list[Path] = field(default_factory=list)
    """The figures written."""

    def choose(self, full: Value, quick: Value) -> Value:
        """Return `quick` in a quick reproduction, and otherwise `full`."""
        return quick if self.is_quick else full

    def runs(self, name: str, tables: Tables, seeds: int, changes: Mapping[str, Any] | None = None) -> list[Result]:
        """Return a result for each seed from 1 to `seeds`. `changes` are as for `--set`."""
        return self.runner.over_seeds(run_plain, self._prepare(name, tables, changes or {}), self._seeds(seeds))

    def traces(self, name: str, tables: Tables, seeds: int, changes: Mapping[str, Any] | None = None) -> list[Trace]:
        """As `runs`, but return each result with its trajectories."""
        scenario = self._prepare(name, tables, changes or {})
        traces = self.runner.over_seeds(run_traced, scenario, self._seeds(seeds))
        return [Trace(result, rows, scenario.output.fps) for result, rows in traces]

    def save(self, name: str, figure: Figure) -> None:
        """Write the figure to `name`.png in the folder, if there is one."""
        if self.folder:
            self.files.append(save_figure(figure, self.folder / f"{name}.png"))

    def _seeds(self, seeds: int) -> range:
        return range(1, min(seeds, self.most_seeds or seeds) + 1)

    def _prepare(self, name: str, tables: Tables, changes: Mapping[str, Any]) -> Scenario:
        if self.progress:
            self.progress(name)
        scenario = check_scenario(tables, changes, folder=Path(), label=name)
        if self.folder:
            save_text(self.folder / "scenarios" / f"{name}.toml", as_toml(scenario))
        return scenario


def times_of(results: list[Result]) -> Table:
    """Return the evacuation times in seconds. A run that did not finish counts with the time at which it was ended."""
    return np.array([result.evacuation_time or result.timing["simulated"] for result in results])


def figures_of(results: list[Result], measure: str, figure: str) -> Table:
    """Return one figure of one measure, such as the "peak" of "entropy", for each run."""
    return np.array([result.measures[measure].figures[figure] for result in results], float)
