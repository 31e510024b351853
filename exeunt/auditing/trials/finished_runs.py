"""Keeping the runs that an audit had finished when it fails."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from exeunt.auditing.trials.trial import Outcome
from exeunt.errors import ExeuntError
from exeunt.exporting.csv_files import write_csv
from exeunt.files import free_name, replacing


class FinishedRun(NamedTuple):
    """A row of the table that is saved if the audit fails."""

    change: str
    """The exit that was shut or the door that was widened; empty for the building as it is."""
    seed: int
    outcome: Outcome


@contextmanager
def kept_on_failure(report: Path | None) -> Iterator[list[FinishedRun]]:
    """Yield a list for the runs. If the block fails, they go into a table beside `report`, which the error names."""
    runs: list[FinishedRun] = []
    try:
        yield runs
    except Exception as error:
        if runs and report:
            rows = sorted((change, seed, each.time, each.trapped, each.inside) for change, seed, each in runs)
            with suppress(ExeuntError):
                with replacing(free_name(report.with_name(f"{report.stem}-runs.csv"))) as draft:
                    write_csv(draft.path, ("change", "seed", "evacuation_time", "trapped", "inside"), rows)
                error.add_note(f"The runs that had finished are kept in {draft.target}.")
        raise
