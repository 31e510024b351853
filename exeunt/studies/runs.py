"""What a worker does for one run of a study, and the record that it gives back."""

from functools import cache
from importlib.metadata import version

import numpy as np

from exeunt.errors import ExeuntError
from exeunt.floorplan.corrections.unpinned_ids import UNPINNED
from exeunt.measures import mean_of
from exeunt.results.result import Result
from exeunt.running.batches.plain_runs import run_into_temporary_file
from exeunt.running.evacuation import Evacuation
from exeunt.studies.folder import Record

OK, TRAPPED, UNFINISHED, FAILED = "ok", "trapped", "unfinished", "failed"
"""The values of a record's `status`."""
FIGURES = ("people", "evacuated", "evacuation_time", "trapped", "at_refuge", "inside", "mean_exit_time", "peak_density")
"""The numbers that the record of every completed run holds, in the order of their columns."""


def run_recorded(evacuation: Evacuation, seed: int) -> tuple[Record, None]:
    """Run one seed, and return its record, with None in place of a result file."""
    return _record_of(evacuation.run(seed=seed, threads=1)), None


def run_with_result_file(evacuation: Evacuation, seed: int) -> tuple[Record, bytes]:
    """Run one seed, and return its record and its result file's bytes. The worker may share no disk with the study."""
    with run_into_temporary_file(evacuation, seed) as (result, path):
        return _record_of(result), path.read_bytes()


def record_of_failure(error: Exception) -> Record:
    """Return the record of a run that raised this error."""
    reason = str(error) if isinstance(error, ExeuntError) else f"{type(error).__name__}: {error}"
    return {"status": FAILED, "reason": reason}


def _record_of(result: Result) -> Record:
    summary = result.summary()
    causes = [each.message for each in result.warnings if each.code in ("trapped", "at-refuge", "stall", "time-limit")]
    uses = {f"{kind} {use['name']}": use["people"] for kind in ("exit", "line") for use in summary[f"{kind}s"]}
    measures = {
        f"{name} {figure}": value for name, figures in summary["measures"].items() for figure, value in figures.items()
    }
    warnings = {each.code: each.message for each in result.warnings if each.message not in causes}
    if UNPINNED in warnings:
        warnings[UNPINNED] = "\n".join(each.message for each in result.warnings if each.code == UNPINNED)
    return {
        "status": UNFINISHED if result.inside else TRAPPED if result.trapped else OK,
        **{key: summary[key] for key in FIGURES if key in summary},
        "mean_exit_time": mean_of(result.people["exit_time"]),
        "peak_density": round(float(max(np.max(each.peak) for each in result.density)), 3),
        "reason": " ".join(causes),
        "warnings": warnings,
        **{key: summary[key] for key in ("reading", "questions", "floor_left_empty")},
        "more": uses | measures,
        "version": _version(),
    }


@cache
def _version() -> str:
    return version("exeunt")
