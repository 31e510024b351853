"""What the user is told of an error that nobody foresaw. Its traceback goes to a log, for a bug report."""

import os
import platform
import sys
import tempfile
import traceback
from contextlib import suppress
from datetime import datetime
from importlib.metadata import distributions
from pathlib import Path

from exeunt.caching import cache_root

UNFORESEEN = "Exeunt met an error that it did not foresee"
_LONGEST_CAUSE = 200


def crash_message(error: BaseException) -> str:
    """Write the log, and return a short message with the error, its notes on what was kept, and the log's path."""
    cause = " ".join(f"{type(error).__name__}: {error}".split())[:_LONGEST_CAUSE].removesuffix(":")
    details = _details(error)
    log = _write_log(details)
    return "\n".join(
        [
            f"{UNFORESEEN} ({cause}). The fault is Exeunt's, and not yours.",
            *getattr(error, "__notes__", ()),
            f"Please report it with this log: {log}" if log else f"No log could be written. Please report:\n{details}",
        ]
    )


def _details(error: BaseException) -> str:
    libraries = sorted(f"{each.name} {each.version}" for each in distributions())
    lines = [f"Command: {sys.argv}", f"Python {sys.version} on {platform.platform()}", ""]
    return "\n".join([*lines, "".join(traceback.format_exception(error)), ", ".join(libraries), ""])


def _write_log(text: str) -> Path | None:
    for folder in (cache_root() / "logs", None):
        with suppress(OSError):
            if folder:
                folder.mkdir(parents=True, exist_ok=True)
            handle, name = tempfile.mkstemp(".log", f"exeunt-{datetime.now():%Y%m%d-%H%M%S}-", folder)
            with os.fdopen(handle, "w", encoding="utf-8", errors="backslashreplace") as log:
                log.write(text)
            return Path(name)
    return None
