"""Writing files so that a failure never harms an earlier one."""

import glob
import os
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from exeunt.errors import ExeuntError

_ABANDONED = 24 * 3600
"""Seconds after which a draft that nobody has written to is taken for that of a killed process."""


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yield a temporary path beside `target`, which takes its place only if the block succeeds."""
    if target.is_dir():
        raise ExeuntError(f"{target}: this is a folder. Give the name of a file to write.")
    draft = target.with_name(f".{target.stem}-{secrets.token_hex(4)}.partial{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        _sweep_drafts_of(target)
        draft.touch()
        try:
            yield draft
            publish(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise ExeuntError(
            f"{target}: cannot be written ({cause}). Choose a place that you may write to and that has room."
        ) from error


def publish(draft: Path, target: Path) -> None:
    with draft.open("rb+") as written:
        os.fsync(written.fileno())
    draft.replace(target)


def _sweep_drafts_of(target: Path) -> None:
    with suppress(OSError):
        for draft in target.parent.glob(f".{glob.escape(target.stem)}-{'[0-9a-f]' * 8}.partial*"):
            if time.time() - draft.stat().st_mtime > _ABANDONED:
                draft.unlink()
