"""The program of a local worker. Its arguments are the scheduler's address and a folder for scratch files."""

import asyncio
import os
import select
import shutil
import sys
import time
from threading import Thread

import dask.config

from exeunt.running.batches.local_workers import LOOPBACK
from exeunt.running.batches.security import PrivateWorker, take_from_environment

_POLL_INTERVAL = 0.2
"""Seconds between checks that the driver is alive."""
# Windows cannot remove a folder while a lock file in it is open.
_SETTINGS = {"distributed.worker.profile.enabled": False, "distributed.worker.use-file-locking": False}


def _driver_has_ended() -> bool:
    """Return whether the process that started this worker has ended.

    It holds the other end of standard input and writes nothing, so the pipe closes however it ends. This polls and
    never waits: on Windows, a thread that waits on standard input blocks the loading of SciPy's libraries.
    """
    if sys.platform == "win32":
        import _winapi
        import msvcrt

        try:
            _winapi.PeekNamedPipe(msvcrt.get_osfhandle(sys.stdin.fileno()))
        except OSError:
            return True
        return False
    readable, _, _ = select.select([sys.stdin], [], [], 0)
    return bool(readable)


def _end_with_driver(folder: str) -> None:
    while not _driver_has_ended():
        time.sleep(_POLL_INTERVAL)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


async def _serve(scheduler: str, folder: str) -> None:
    async with PrivateWorker(
        scheduler,
        nthreads=1,
        host=LOOPBACK,
        protocol="tls",
        security=take_from_environment(),
        memory_limit=0,
        local_directory=folder,
    ) as worker:
        await worker.finished()


if __name__ == "__main__":
    Thread(target=_end_with_driver, args=[sys.argv[2]], daemon=True).start()
    dask.config.set(_SETTINGS)
    try:
        asyncio.run(_serve(*sys.argv[1:]))
    finally:
        # The scheduler dies with the driver, which can end this worker before the thread looks again.
        time.sleep(_POLL_INTERVAL)
        if _driver_has_ended():
            _end_with_driver(sys.argv[2])
