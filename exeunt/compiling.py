"""The one place that sets how kernels are compiled and cached."""

import hashlib
import inspect
import logging
import os
import shutil
import sys
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from threading import Lock
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.cpu_options import ParallelOptions

from exeunt import kernel_threads
from exeunt.caching import cache_root
from exeunt.kernel_sources import kernel_sources

Function = TypeVar("Function", bound=Callable[..., Any])

# Fields use infinity for "unreachable", so the flags that assume finite numbers stay off.
_FAST_MATH = {"contract", "arcp", "nsz"}
_LEAST_FREE_BYTES = 100_000_000
"""The bytes that must be free on the disk for compiled kernels to be cached."""
_PACKAGE = Path(inspect.getfile(sys.modules["exeunt"])).parent
_DECORATING = Lock()
COMPILING = "Compiling the code that this run needs, which takes up to a minute."

prange = cast(Callable[[int], range], numba.prange)
single = cast(Callable[[float], float], np.float32)
"""Converts to single precision inside a kernel."""
unsigned = cast(Callable[[Any], int], np.uint64)
"""An index of this type spares an inner loop the check for negative ones."""


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing. It skips reference counting, which threads would contend for."""
    return _compile(function, _nrt=False, forceinline=True)


def parallel_kernel(function: Function) -> Function:
    """Compile a function that spreads a `prange` loop over the threads.

    It should only hand its named tuples on to kernels: here numba takes `len(crowd.bodies)` for the array itself.
    Loops stay unfused, as each is a phase that must end before the next begins.
    Only Python can call the result. Where numba's threads cannot be used, it runs a copy compiled without them.
    """
    threaded = _compile(function, parallel=ParallelOptions({"fusion": False, "numpy": False}))
    serial = _compile(_renamed(function, f"{function.__qualname__}_serial"))

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        if not kernel_threads.are_usable():
            return serial(*arguments, **keywords)
        with kernel_threads.turn():
            return threaded(*arguments, **keywords)

    return cast(Function, call)


@cache
def cache_folder() -> Path:
    """Return the folder for compiled kernels, named by a hash of all that they are made from.

    The check that numba makes itself misses a callee or constant in another file.
    """
    digest = hashlib.sha256(numba.__version__.encode())
    for source in _sources():
        digest.update(source.relative_to(_PACKAGE).as_posix().encode() + hashlib.sha256(source.read_bytes()).digest())
    root = os.environ.get("NUMBA_CACHE_DIR") or cache_root()
    return Path(root) / f"kernels-{digest.hexdigest()[:16]}"


@cache
def _sources() -> list[Path]:
    return kernel_sources(_PACKAGE)


def _compile(function: Function, **options: Any) -> Function:
    source = Path(inspect.getfile(function))
    # A kernel of ours that the hash has missed is compiled each time, and so is never out of date.
    is_missed = source.is_relative_to(_PACKAGE) and source not in _sources()
    options |= {"fastmath": _FAST_MATH, "error_model": "numpy", "no_cfunc_wrapper": True}
    # numba reads this setting while decorating; restoring it leaves the user's own kernels where they were.
    settings: Any = numba.config
    with _DECORATING:
        previous, settings.CACHE_DIR = settings.CACHE_DIR, str(cache_folder())
        try:
            jit: Any = numba.njit
            return cast(Function, jit(cache=_can_cache() and not is_missed, **options)(function))
        finally:
            settings.CACHE_DIR = previous


def _renamed(function: Function, name: str) -> Function:
    """Return a copy. numba's cache tells functions apart by name, and not by how they were compiled."""
    copy = FunctionType(function.__code__, function.__globals__, name, function.__defaults__, function.__closure__)
    copy.__qualname__ = name
    return cast(Function, copy)


@cache
def _can_cache() -> bool:
    try:
        cache_folder().mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(cache_folder(), os.W_OK) and shutil.disk_usage(cache_folder()).free > _LEAST_FREE_BYTES


class _CompileListener(event.Listener):
    """Announces once that compiling has begun. numba calls it only for what the cache lacks."""

    has_announced = False

    def on_start(self, compile_event: Any) -> None:
        if not self.has_announced and compile_event.data["dispatcher"].py_func.__module__.startswith("exeunt."):
            self.has_announced = True
            announce_compiling()

    def on_end(self, compile_event: Any) -> None:
        pass


def announce_compiling() -> None:
    """Log that kernels are being compiled, and whether they can be cached for later runs."""
    unkept = f"It cannot be kept in {cache_folder().parent}. Set EXEUNT_CACHE_DIR to a writable folder with room."
    logging.getLogger("exeunt").warning("%s %s", COMPILING, "Later runs will not need to." if _can_cache() else unkept)


event.register("numba:compile", _CompileListener())
