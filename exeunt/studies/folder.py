"""A study's folder: the ledger of runs, and what is needed to run any of them again."""

import json
import shutil
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from exeunt.errors import ExeuntError
from exeunt.files import replacing, save_text
from exeunt.scenario.input_files import hash_of
from exeunt.scenario.loading import as_toml
from exeunt.scenario.settings import Plan, Scenario
from exeunt.studies.run_identity import run_name

Record = dict[str, Any]
"""The status and figures of one run, as the ledger stores them."""

FORMAT_VERSION = 1
LEDGER, RUNS_TABLE = "runs.sqlite", "runs.csv"
SUMMARIES = ("summary.csv", "differences.csv", "inputs.csv", "study.html")
_SCHEMA = "CREATE TABLE IF NOT EXISTS runs (scenario TEXT, seed TEXT, record TEXT, PRIMARY KEY (scenario, seed))"


class StudyFolder:
    """A study's open folder. Its ledger keeps every run ever done here, whether or not the study still asks for it."""

    def __init__(self, path: Path, ledger: sqlite3.Connection) -> None:
        self.path, self._ledger = path, ledger

    def record(self, identity: str, seed: int) -> Record | None:
        """Return the stored record of a run, or None if it has not been done."""
        query = "SELECT record FROM runs WHERE scenario = ? AND seed = ?"
        found = self._ledger.execute(query, (identity, str(seed))).fetchone()
        return json.loads(found[0]) if found else None

    def store(self, identity: str, seed: int, record: Record, result: bytes | None = None) -> None:
        """Store a run's record in the ledger, after the bytes of its result file if there are any."""
        if result is not None:
            with replacing(self.result_path(identity, seed)) as draft:
                draft.path.write_bytes(result)
        with self._ledger:
            self._ledger.execute("REPLACE INTO runs VALUES (?, ?, ?)", (identity, str(seed), json.dumps(record)))

    def result_path(self, identity: str, seed: int) -> Path:
        """Return the path of a run's HDF5 result, which exists only if trajectories were kept."""
        return self.path / "results" / f"{run_name(identity, seed)}.h5"

    def keep_drawings(self, hashes: Mapping[Path, str]) -> None:
        """Copy the drawings into the folder.

        Runs read these copies, so that editing a drawing changes neither a study under way nor an old row.
        """
        for drawing, digest in hashes.items():
            if not (target := self.path / _copy_name(drawing, digest)).exists():
                with replacing(target, may_rename=False) as draft:
                    shutil.copyfile(drawing, draft.path)
                    if hash_of(draft.path) != digest:
                        raise ExeuntError(f"{drawing}: changed while it was being read. Repeat this command.")

    def keep_scenario(self, identity: str, scenario: Scenario, hashes: Mapping[Path, str]) -> Scenario:
        """Save a scenario in the folder, and return it with its plans pointing to the copies of the drawings."""

        def with_copies(start: Path) -> Scenario:
            def moved(plan: Plan | None) -> Plan | None:
                file = plan and plan.file and start / _copy_name(plan.file, hashes[plan.file])
                return plan and plan.model_copy(update={"file": file})

            return scenario.model_copy(
                update={"plan": moved(scenario.plan), "storeys": list(map(moved, scenario.storeys))}
            )

        if not (target := self.path / scenario_name(identity)).exists():
            save_text(target, as_toml(with_copies(Path(".."))), may_rename=False)
        return with_copies(self.path.resolve())


def _copy_name(drawing: Path, digest: str) -> Path:
    return Path("drawings", f"{drawing.stem}-{digest[:16]}{drawing.suffix}")


def scenario_name(identity: str) -> str:
    """Return the path of a saved scenario, relative to the study's folder."""
    return f"scenarios/s{identity}.toml"


@contextmanager
def open_folder(path: Path) -> Iterator[StudyFolder]:
    """Yield the folder for writing, locked against other studies. The lock ends with the process, however that ends."""
    theirs = [name for name in (RUNS_TABLE, *SUMMARIES) if (path / name).exists()]
    if theirs and not (path / LEDGER).exists():
        raise ExeuntError(f"{path}: is no study's folder, and its {theirs[0]} would be lost. Give another folder.")
    with _ledger_errors(path), ExitStack() as stack:
        try:
            path.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(path / ".lock", blocking=False))
        except Timeout:
            raise ExeuntError(f"{path}: another study is writing here. Wait for it, or give another folder.") from None
        except OSError as error:
            raise ExeuntError(
                f"{path}: cannot be made ({error.strerror}). Give a folder that you may write to."
            ) from None
        ledger = stack.enter_context(closing(sqlite3.connect(path / LEDGER)))
        _check_version(ledger, path)
        ledger.execute(_SCHEMA)
        ledger.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
        for own in ("", "scenarios", "drawings", "results"):
            for draft in (path / own).glob(".*-????????.partial.*"):
                with suppress(OSError):
                    draft.unlink()
        yield StudyFolder(path, ledger)


@contextmanager
def read_folder(path: Path | None) -> Iterator[StudyFolder]:
    """Yield the folder for reading. One that does not exist yet reads as empty."""
    has_ledger = path is not None and (path / LEDGER).exists()
    with (
        _ledger_errors(path or Path()),
        closing(sqlite3.connect(path / LEDGER if path and has_ledger else ":memory:")) as ledger,
    ):
        _check_version(ledger, path or Path())
        ledger.execute(_SCHEMA)
        yield StudyFolder(path or Path(), ledger)


def _check_version(ledger: sqlite3.Connection, path: Path) -> None:
    if ledger.execute("PRAGMA user_version").fetchone()[0] > FORMAT_VERSION:
        raise ExeuntError(f"{path}: written by a later Exeunt. Upgrade to go on with it.")


@contextmanager
def _ledger_errors(path: Path) -> Iterator[None]:
    """Turn the ledger's SQLite errors into messages that say what to do."""
    try:
        yield
    except sqlite3.OperationalError as error:
        if getattr(error, "sqlite_errorname", "").startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
            raise ExeuntError(
                f"{path / LEDGER}: is locked by another program. The finished runs are safe. "
                "Close it there, and repeat this command."
            ) from error
        raise ExeuntError(
            f"{path / LEDGER}: cannot be written ({error}). The finished runs are safe. "
            "Make room on the disk, or allow writing, and repeat this command."
        ) from error
    except sqlite3.DatabaseError as error:
        raise ExeuntError(f"{path / LEDGER}: damaged, or not a study's ({error}). Give another folder.") from error
