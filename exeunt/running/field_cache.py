"""Escape fields kept on disk from one run to the next.

A file is named after all that went into it: each cell given to the solver, the solver's version and our call of it.
So no change to a drawing, a setting or the code can find an old field. The archive's checksum catches a damaged one.
"""

import hashlib
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray

from exeunt.caching import cache_root, keep_within
from exeunt.errors import ExeuntError
from exeunt.fields import fast_marching
from exeunt.fields.raster import Grid
from exeunt.files import replacing

MOST_BYTES = 2_000_000_000
"""The most disk space that cached fields may take."""
_LEAST_CELLS = 100_000
"""A smaller field is solved in a few hundredths of a second, and is not worth a file."""


def cached_march(level: Grid, blocked: NDArray[np.bool_], slowness: Grid | None, cell: float) -> Grid:
    """Return the result of `fast_marching.march`, from the disk if a large field has been solved before."""
    if level.size < _LEAST_CELLS:
        return fast_marching.march(level, blocked, slowness, cell)
    digest = hashlib.sha256(_solver() + repr((level.shape, cell)).encode())
    for grid in (level, blocked) if slowness is None else (level, blocked, slowness):
        digest.update(np.ascontiguousarray(grid).data)
    path = cache_root() / "fields" / f"{digest.hexdigest()}.npz"
    values = _load(path)
    if values is None:
        values = fast_marching.march(level, blocked, slowness, cell)
        _save(values, path)
    return values


@cache
def _solver() -> bytes:
    return version("scikit-fmm").encode() + Path(fast_marching.__file__).read_bytes()


def _load(path: Path) -> Grid | None:
    """Return a cached field and mark it as just used, or None if it is missing or damaged."""
    try:
        with path.open("rb") as file, np.load(file) as archive:
            values: Grid = archive["values"]
    except (OSError, BadZipFile, EOFError, KeyError, ValueError, NotImplementedError):
        return None
    with suppress(OSError):
        path.touch()
    return values


def _save(values: Grid, path: Path) -> None:
    """Save a field, and delete the least recently used to make room. A cache that cannot be written costs only time."""
    with suppress(OSError, ExeuntError):
        with replacing(path, may_rename=False) as draft:
            np.savez(draft.path, values=values)
        keep_within(path.parent, "*.npz", MOST_BYTES)
