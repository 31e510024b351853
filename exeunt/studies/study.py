"""A study from start to end."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from time import monotonic
from typing import Any

from exeunt.errors import ExeuntError
from exeunt.files import save_text
from exeunt.running.batches.runner import Runner
from exeunt.studies.execution import StudyExecution
from exeunt.studies.folder import SUMMARIES, open_folder
from exeunt.studies.page import study_html
from exeunt.studies.summary import summarise
from exeunt.studies.tables import document_of, write_runs, write_summaries

_LEAST_PAUSE, _PAUSE_PER_WRITE = 1.0, 50
"""Between two rewrites of runs.csv lie at least a second, and fifty times as long as the last one took."""


def run_study(
    execution: StudyExecution,
    output: Path,
    open_runner: Callable[[], AbstractContextManager[Runner]],
    progress: Callable[[str, int, int], None],
) -> dict[str, Any]:
    """Do the missing runs, write the tables and the page, and return what `exeunt study --json` prints."""
    with open_folder(output) as folder, _noting_what_is_kept(output):
        next_write = 0.0

        def on_each(done: int, total: int) -> None:
            nonlocal next_write
            if (started := monotonic()) >= next_write:
                with suppress(ExeuntError):  # Someone may be looking at it in Excel. The ledger has every run.
                    write_runs(execution, folder, may_rename=False)
                next_write = monotonic() + max(_LEAST_PAUSE, _PAUSE_PER_WRITE * (monotonic() - started))
            if not done:  # They are of the runs as they were, and would mislead if this study were cut short.
                for name in SUMMARIES:
                    with suppress(FileNotFoundError, PermissionError):
                        (output / name).unlink()
            progress("Runs", done, total)

        try:
            execution.run_missing(folder, open_runner, on_each)
        except BaseException:
            with suppress(ExeuntError):
                write_runs(execution, folder)
            raise
        files = [write_runs(execution, folder)]
        summary = summarise(execution, folder)
        files += write_summaries(execution, summary, output)
        document = document_of(execution, summary)
        files.append(save_text(output / "study.html", study_html(execution.design, summary, document)))
    return document | {"files": [str(path) for path in files]}


@contextmanager
def _noting_what_is_kept(output: Path) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if not isinstance(error, ExeuntError):
            error.add_note(f"The runs that had finished are kept in {output}, and the same command goes on from them.")
        raise
