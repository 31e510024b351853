"""Writing files so that a failure never harms an earlier one."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from exeunt.errors import ExeuntError


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yield a temporary path beside `target`, which takes its place only if the block succeeds."""
    if target.is_dir():
        raise ExeuntError(f"{target}: this is a folder. Give the name of a file to write.")
    draft = target.with_name(f".{target.stem}-{secrets.token_hex(4)}.partial{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        draft.touch()
        try:
            yield draft
            with draft.open("rb+") as written:
                os.fsync(written.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise ExeuntError(
            f"{target}: cannot be written ({cause}). Choose a place that you may write to and that has room."
        ) from error
