"""Locating, checking and reading the files that a scenario or a study names, whichever system it was written on."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from exeunt.errors import ExeuntError, did_you_mean
from exeunt.limits import MOST_DRAWING_BYTES


def resolve_path(name: str | Path, folder: Path) -> Path:
    """Return the full path of `name` from `folder`, whether or not it exists. Backslashes work on any system."""
    path = folder / name
    with suppress(OSError, ValueError, RuntimeError):  # `check_file` explains a name that no file can have.
        if os.name != "nt" and not path.exists():
            if PureWindowsPath(name).drive:
                return Path(name)
            path = folder / os.fspath(name).replace("\\", "/")
        path = path.resolve()
    return path


def check_file(path: Path, most_bytes: int, advice: str, what: str = "file") -> None:
    """Raise, without reading it, if `path` is not a file or is too large. `advice` says what to give instead."""
    if any(letter < " " for letter in str(path)):
        raise ExeuntError(f"{str(path)!r}: a file's name cannot hold control characters. Write / between its folders.")
    try:
        size = path.stat().st_size
    except (FileNotFoundError, NotADirectoryError):
        if os.name != "nt" and (drive := PureWindowsPath(path).drive):
            raise ExeuntError(
                f"{path}: this is a Windows path, and there is no drive {drive} here. Give the path from the folder "
                'of the file that names it, as in "plans/tower.dxf".'
            ) from None
        siblings = [file.name for file in path.parent.glob("*")]
        raise ExeuntError(f"{path}: no such {what}.{did_you_mean(path.name, siblings)} {advice}") from None
    except OSError as error:
        raise unreadable(path, error) from None
    if not path.is_file():
        raise ExeuntError(f"{path}: this is {'a folder' if path.is_dir() else 'not a file'}. {advice}")
    if size > most_bytes:
        raise ExeuntError(
            f"{path}: the file has {size / 1e6:,.1f} MB, over the limit of {most_bytes / 1e6:,.0f} MB. {advice}"
        )


def read_file(path: Path, most_bytes: int, advice: str) -> bytes:
    """Return a file's bytes, once it has passed `check_file`."""
    check_file(path, most_bytes, advice)
    try:
        return path.read_bytes()
    except OSError as error:
        raise unreadable(path, error) from None


def unreadable(path: Path, error: OSError) -> ExeuntError:
    """Return the error to raise for a file that could not be read."""
    # Windows reports a file that another program holds as it does a lack of rights.
    if isinstance(error, BlockingIOError) or (isinstance(error, PermissionError) and os.access(path, os.R_OK)):
        return locked(path)
    return ExeuntError(f"{path}: cannot be read ({error.strerror}). Check its name and its permissions.")


def locked(path: Path) -> ExeuntError:
    """Return the error to raise for a file that another program holds open."""
    return ExeuntError(
        f"{path}: the file is locked. Close it in the program that has it open, and try again. If none has, check "
        "that you may read it."
    )


def hash_of(path: Path) -> str:
    """Return a file's SHA-256 in hexadecimal."""
    check_file(path, MOST_DRAWING_BYTES, "Give a DXF drawing of the floor plans alone.")
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise unreadable(path, error) from None
