"""The one place that sets how kernels are compiled and cached."""

import hashlib
import logging
import os
import shutil
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.cpu_options import ParallelOptions

from exeunt.caching import cache_root

Function = TypeVar("Function", bound=Callable[..., Any])

# Fields use infinity for "unreachable", so the flags that assume finite numbers stay off.
_FAST_MATH = {"contract", "arcp", "nsz"}
_ROOM_FOR_KERNELS = 100_000_000
COMPILING = "Compiling the code that this run needs, which takes up to a minute."

prange = cast(Callable[[int], range], numba.prange)
single = cast(Callable[[float], float], np.float32)
unsigned = cast(Callable[[Any], int], np.uint64)
"""An index of this type spares an inner loop the check for negative ones."""


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing. It skips reference counting, which threads would contend for."""
    return _compile(function, _nrt=False, forceinline=True)


def parallel_kernel(function: Function) -> Function:
    """Compile a function that spreads a `prange` loop over the threads.

    It should only hand its named tuples on to kernels: here numba takes `len(crowd.bodies)` for the array itself.
    Loops stay unfused, as each is a phase that must end before the next begins.
    """
    return _compile(function, parallel=ParallelOptions({"fusion": False, "numpy": False}))


@cache
def cache_folder() -> Path:
    """Named after all the kernels' source, because numba's own check misses a changed callee in another file."""
    digest = hashlib.sha256(numba.__version__.encode())
    package = Path(__file__).parent
    for source in [Path(__file__), *sorted(package.glob("fields/**/*.py")), *sorted(package.glob("agents/**/*.py"))]:
        digest.update(source.read_bytes())
    root = os.environ.get("NUMBA_CACHE_DIR") or cache_root()
    return Path(root) / f"kernels-{digest.hexdigest()[:16]}"


def _compile(function: Function, **options: Any) -> Function:
    # numba reads this setting while decorating; restoring it leaves the user's own kernels where they were.
    settings: Any = numba.config
    previous, settings.CACHE_DIR = settings.CACHE_DIR, str(cache_folder())
    try:
        jit: Any = numba.njit
        options |= {"fastmath": _FAST_MATH, "error_model": "numpy", "no_cfunc_wrapper": True}
        return cast(Function, jit(cache=_can_cache(), **options)(function))
    finally:
        settings.CACHE_DIR = previous


@cache
def _can_cache() -> bool:
    try:
        cache_folder().mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(cache_folder(), os.W_OK) and shutil.disk_usage(cache_folder()).free > _ROOM_FOR_KERNELS


class _Herald(event.Listener):
    """Says once that compiling has begun. numba tells it only of what the cache lacks."""

    has_spoken = False

    def on_start(self, happening: Any) -> None:
        if not self.has_spoken and happening.data["dispatcher"].py_func.__module__.startswith("exeunt."):
            self.has_spoken = True
            announce_compiling()

    def on_end(self, happening: Any) -> None:
        pass


def announce_compiling() -> None:
    unkept = f"It cannot be kept in {cache_folder().parent}. Set EXEUNT_CACHE_DIR to a writable folder with room."
    logging.getLogger("exeunt").warning("%s %s", COMPILING, "Later runs will not need to." if _can_cache() else unkept)


event.register("numba:compile", _Herald())
