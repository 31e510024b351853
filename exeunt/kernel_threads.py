"""numba's pool of threads, made safe for a program that has threads or forks of its own.

numba's "workqueue" layer aborts if two threads use it at once, so callers take turns. Its "omp" layer aborts in a
process that was forked after the pool had started, so such a process leaves the pool alone, whichever the layer.
"""

import multiprocessing
import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from threading import RLock

import numba
from numba.core.compiler_lock import global_compiler_lock


def _has_started() -> bool:
    try:
        numba.threading_layer()
    except ValueError:
        return False
    return True


_turn = RLock()
# A child that first imports this module after the fork may have inherited a pool that other code started.
_is_inherited = multiprocessing.parent_process() is not None and _has_started()


def are_usable() -> bool:
    """Return whether this process may use numba's threads."""
    return not _is_inherited


def turn() -> AbstractContextManager[object]:
    """Return the lock that keeps the program's other threads out of the pool."""
    _start()
    return _turn


def use(count: int) -> int:
    """Have the caller's parallel kernels run on so many threads, and return how many they will really have."""
    if not are_usable():
        return 1
    numba.set_num_threads(count)
    return count


@contextmanager
def restoring_count() -> Iterator[None]:
    """Undo `use` afterwards, for the sake of the caller's own kernels."""
    before = 1
    if are_usable():
        _start()
        before = numba.get_num_threads()
    try:
        yield
    finally:
        use(before)


@cache
def _start() -> None:
    """Start the pool. That settles multiprocessing's start method, which the program must stay free to choose."""
    with _turn:
        is_unsettled = multiprocessing.get_start_method(allow_none=True) is None
        numba.get_num_threads()
        if is_unsettled:
            multiprocessing.set_start_method(None, force=True)


def _before_fork() -> None:
    """Wait for other threads to leave the pool and the compiler. A child would wait for their locks for ever."""
    _turn.acquire()
    global_compiler_lock.acquire()


def _after_fork() -> None:
    global_compiler_lock.release()
    _turn.release()


def _after_fork_in_child() -> None:
    global _is_inherited
    _is_inherited = _has_started()
    _after_fork()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_parent=_after_fork, after_in_child=_after_fork_in_child)
