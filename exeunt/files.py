"""Writing files so that a failure never harms an earlier one, and a locked one never costs the new one."""

import glob
import logging
import os
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from exeunt.errors import ExeuntError, Notice

SAVED_ELSEWHERE = "saved-elsewhere"
"""The code of the notice that a file was saved under another name."""
_ABANDONED = 24 * 3600
"""Seconds after which a draft that nobody has written to is taken for that of a killed process."""
_PAUSES = (0.05, 0.2)
"""Seconds between tries. A virus scanner or a search index holds a new file for a moment."""


@dataclass
class Draft:
    """A temporary file at `path`, which is to become `target`."""

    path: Path
    target: Path
    locked: Path | None = None
    """The file that was meant, if it could not be replaced. `target` is then the name taken in its place."""

    def notices(self) -> list[Notice]:
        """Return the notice that the file was saved under another name, or nothing if it was not."""
        if self.locked is None:
            return []
        message = (
            f"{self.locked} is locked, as when Excel or a viewer has it open, and still holds its old content. "
            f"The new one is saved as {self.target}."
        )
        return [Notice(SAVED_ELSEWHERE, message)]


@contextmanager
def replacing(target: Path, *, may_rename: bool = True) -> Iterator[Draft]:
    """Yield a draft beside `target`, which takes its place only if the block succeeds.

    If `target` is locked, the draft gets a free name such as `run-2.h5`; without `may_rename`, that is an error.
    """
    if target.is_dir():
        raise ExeuntError(f"{target}: this is a folder. Give the name of a file to write.")
    draft = Draft(target.with_name(f".{target.stem}-{secrets.token_hex(4)}.partial{target.suffix}"), target)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        _sweep_drafts_of(target)
        draft.path.touch()
        try:
            yield draft
            _publish(draft, may_rename)
        finally:
            with suppress(OSError):
                draft.path.unlink(missing_ok=True)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise ExeuntError(
            f"{target}: cannot be written ({cause}). Choose a place that you may write to and that has room."
        ) from error


def save_text(target: Path, text: str, *, may_rename: bool = True) -> Path:
    """Write UTF-8 text as `replacing` does, and return the path that it got."""
    with replacing(target, may_rename=may_rename) as draft:
        draft.path.write_text(text, encoding="utf-8")
    return draft.target


def free_name(path: Path) -> Path:
    """Return the first of `run.h5`, `run-2.h5`, `run-3.h5` and so on that no file has."""
    names = (path.with_stem(f"{path.stem}-{number}") if number > 1 else path for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


def _publish(draft: Draft, may_rename: bool) -> None:
    with draft.path.open("rb+") as written:
        os.fsync(written.fileno())
    for pause in (0, *_PAUSES):
        time.sleep(pause)
        with suppress(PermissionError):  # Windows cannot replace a file that another program has open.
            draft.path.replace(draft.target)
            return
    if not may_rename:
        raise ExeuntError(f"{draft.target}: is locked by another program. Close it there, and try again.")
    draft.locked, draft.target = draft.target, free_name(draft.target)
    draft.path.replace(draft.target)
    logging.getLogger("exeunt").warning("%s", draft.notices()[0].message)


def _sweep_drafts_of(target: Path) -> None:
    """Delete the drafts of this file that killed processes left behind."""
    with suppress(OSError):
        for draft in target.parent.glob(f".{glob.escape(target.stem)}-{'[0-9a-f]' * 8}.partial*"):
            if time.time() - draft.stat().st_mtime > _ABANDONED:
                draft.unlink()
