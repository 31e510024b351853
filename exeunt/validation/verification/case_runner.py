"""Running the tests' scenarios, each only once however many tests ask for it."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from shapely import Geometry

from exeunt.results.result import Result, Table
from exeunt.running.batches.plain_runs import run_plain, run_traced
from exeunt.running.batches.runner import Runner
from exeunt.scenario.loading import check_scenario
from exeunt.scenario.settings import Scenario

Tables = dict[str, Any]
"""A scenario or a part of one, as it would be read from TOML."""

FPS = 20
"""A frame for every default time step, so that nothing happens between two frames."""


class LeftBehindError(Exception):
    """Someone did not get out, which fails a test whatever its criterion."""


class CaseRunner:
    """Runs the tests' scenarios. `overrides` changes every one, as in `{"run.calibration": "measured"}`."""

    def __init__(self, overrides: Mapping[str, Any] | None = None, runner: Runner | None = None) -> None:
        self._overrides, self._runner = overrides or {}, runner or Runner()
        self._results: dict[tuple[str, int], list[Result]] = {}

    def evacuations(self, tables: Tables, seeds: int) -> list[Result]:
        """Return a result for each seed from 1 to `seeds`. Raise `LeftBehindError` unless everyone gets out."""
        return [_all_out(result) for result in self.runs(tables, seeds)]

    def runs(self, tables: Tables, seeds: int) -> list[Result]:
        """Return a result for each seed from 1 to `seeds`. A run may end with people inside."""
        key = json.dumps(tables, sort_keys=True), seeds
        if key not in self._results:
            self._results[key] = self._runner.over_seeds(run_plain, self._scenario(tables), range(1, seeds + 1))
        return self._results[key]

    def traces(self, tables: Tables, seeds: int) -> list[tuple[Result, Table]]:
        """As `evacuations`, but return each result with its trajectories, in order of person and then frame."""
        traces = self._runner.over_seeds(
            run_traced, self._scenario(tables | {"output": {"fps": FPS}}), range(1, seeds + 1)
        )
        return [(_all_out(result), rows[np.lexsort((rows["frame"], rows["id"]))]) for result, rows in traces]

    def _scenario(self, tables: Tables) -> Scenario:
        return check_scenario(tables, self._overrides, folder=Path(), label="verification")


def scenario(floor: Geometry, exits: list[Tables], people: list[Tables], **tables: Any) -> Tables:
    """Return the tables of a scenario with one storey, whose walkable area is `floor`."""
    return {"plan": {"walkable": floor.wkt}, "exits": exits, "people": people, **tables}


def line(name: str, x0: float, y0: float, x1: float, y1: float) -> Tables:
    """Return the table of an exit or a counting line from (x0, y0) to (x1, y1), in metres."""
    return {"name": name, "line": [[x0, y0], [x1, y1]]}


def last_exit(result: Result) -> float:
    """Return the time at which the last person left, in seconds."""
    return float(result.people["exit_time"].max())


def crossings_of(result: Result, name: str) -> Table:
    """Return the rows of `result.crossings` for the door or counting line of this name."""
    return result.crossings.compress(result.crossings["door"] == [door.name for door in result.doors].index(name))


def exits_taken(result: Result) -> Table:
    """Return the name of each person's exit, by id."""
    return np.array([result.doors[number].name for number in result.people["exit"]])


def _all_out(result: Result) -> Result:
    if left := result.trapped + result.inside:
        causes = " ".join(warning.message for warning in result.warnings)
        raise LeftBehindError(f"{left} of {len(result.people)} people did not get out in one run. {causes}")
    return result
