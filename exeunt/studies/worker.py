"""The program of a local worker. Its arguments are the scheduler's address and a folder for scratch files."""

import asyncio
import os
import shutil
import sys
from threading import Thread

import dask.config
from distributed import Worker

from exeunt.studies.local_workers import LOOPBACK


def _end_with_parent(folder: str) -> None:
    """The parent holds the other end of standard input, so that closes however it ends."""
    os.read(sys.stdin.fileno(), 1)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


async def _serve(scheduler: str, folder: str) -> None:
    async with Worker(
        scheduler,
        nthreads=1,
        host=LOOPBACK,
        dashboard_address=f"{LOOPBACK}:0",
        memory_limit=0,
        local_directory=folder,
    ) as worker:
        await worker.finished()


if __name__ == "__main__":
    Thread(target=_end_with_parent, args=[sys.argv[2]], daemon=True).start()
    dask.config.set({"distributed.worker.profile.enabled": False})
    asyncio.run(_serve(*sys.argv[1:]))
