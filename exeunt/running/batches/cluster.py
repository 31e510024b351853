"""Sharing jobs among Dask workers: those of a cluster, or our own on this machine."""

import asyncio
import hashlib
import logging
import uuid
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from functools import cache
from itertools import islice
from pathlib import Path
from queue import Empty, SimpleQueue
from tempfile import TemporaryDirectory
from time import monotonic
from typing import Any

from dask.system import CPU_COUNT
from distributed import Client, KilledWorker, Security, SpecCluster
from tblib import pickling_support

from exeunt.errors import ExeuntError
from exeunt.limits import MOST_WORKERS
from exeunt.running.batches.jobs import Job, JobExecutor, Outcome
from exeunt.running.batches.local_workers import LOOPBACK, LocalWorkers
from exeunt.running.batches.runner import Runner, Tag
from exeunt.running.batches.security import PrivateScheduler

_JOBS_PER_WORKER = 3
"""Jobs handed over at a time for each worker: enough that none waits, and few enough that memory stays flat."""
_POLL_INTERVAL = 2.0
"""Seconds between checks that the workers are alive."""
_NO_WORKER_TIMEOUT = 600.0
"""Seconds that a scheduler may have no worker before the batch is given up."""
_EXECUTOR = JobExecutor()


class ClusterError(ExeuntError):
    """A failure of the cluster itself, as opposed to one of a run."""


class ClusterRunner(Runner):
    """A runner that shares its jobs among Dask workers. `own` are the local workers, if we started them."""

    def __init__(self, client: Any, own: LocalWorkers | None) -> None:
        self._client, self._own = client, own
        self._workers, self._last_seen = own.count if own else 0, monotonic()

    def completed(self, jobs: Iterable[tuple[Tag, Job[Outcome]]]) -> Iterator[tuple[Tag, Outcome | Exception]]:
        """Yield each job's tag with its outcome or error, as it ends. A job whose worker died is tried again."""
        suspects = []
        for tag, job, outcome in self._stream(iter(jobs)):
            if isinstance(outcome, KilledWorker):
                suspects.append((tag, job))
            else:
                yield tag, outcome
        # Dask blames every job that a dead worker held, so each gets another try on its own.
        for suspect in suspects:
            [(tag, _, outcome)] = self._stream(iter([suspect]))
            died = ExeuntError("its worker died each time it was tried, perhaps for lack of memory.")
            yield tag, died if isinstance(outcome, KilledWorker) else outcome

    def _stream(
        self, jobs: Iterator[tuple[Tag, Job[Outcome]]]
    ) -> Iterator[tuple[Tag, Job[Outcome], Outcome | Exception]]:
        pending: dict[Any, tuple[Tag, Job[Outcome]]] = {}
        ended: SimpleQueue[Any] = SimpleQueue()
        next_look = 0.0
        while True:
            if monotonic() >= next_look:
                self._count_workers()
                next_look = monotonic() + _POLL_INTERVAL
            for tag, job in islice(jobs, max(_JOBS_PER_WORKER * max(self._workers, 1) - len(pending), 0)):
                future = asyncio.run_coroutine_threadsafe(self._fetch(job), self._client.loop.asyncio_loop)
                pending[future] = tag, job
                future.add_done_callback(ended.put)
            if not pending:
                return
            try:
                future = ended.get(timeout=_POLL_INTERVAL)
            except Empty:
                continue
            yield *pending.pop(future), _outcome_of(future)

    async def _fetch(self, job: Job[Outcome]) -> Any:
        """Submit a job and await its outcome, on the client's own event loop.

        An outcome that died with its worker is made again, and the caller must not wait for that.
        """
        task = self._client.submit(_perform, source_hash(), job, key=f"exeunt-{uuid.uuid4().hex}")
        return await self._client.gather(task, asynchronous=True)

    def _count_workers(self) -> None:
        if self._own:
            self._own.check()
            return
        try:
            self._workers = len(self._client.nthreads())
        except Exception as error:
            raise _lost() from error
        if self._workers:
            self._last_seen = monotonic()
        elif monotonic() - self._last_seen > _NO_WORKER_TIMEOUT:
            raise ClusterError(
                f"the scheduler has had no worker for {_NO_WORKER_TIMEOUT / 60:.0f} minutes. "
                "Start some with `dask worker ADDRESS --nthreads 1 --nworkers=-1`."
            )


@contextmanager
def open_runner(workers: int | None, scheduler: str | None = None, *, isolated: bool = False) -> Iterator[Runner]:
    """Yield a runner on the Dask `scheduler`, or else on `workers` local processes, by default one for each core.

    A single worker is this process itself, unless runs must be `isolated`.
    """
    if workers is not None and scheduler is not None:
        raise ExeuntError("workers and scheduler exclude each other: a cluster has its own workers. Give one.")
    if workers is not None and not 1 <= workers <= MOST_WORKERS:
        raise ExeuntError(f"workers must be at least 1 and at most {MOST_WORKERS:,}, not {workers:,}.")
    count = workers or CPU_COUNT
    if scheduler is None and count == 1 and not isolated:
        yield Runner()
        return
    with ExitStack() as stack:
        log = logging.getLogger("distributed")
        stack.callback(log.setLevel, log.level)
        log.setLevel(logging.CRITICAL)
        own = security = None
        if scheduler is None:
            security = Security.temporary()
            # Dask imports code from its scratch folder, which by default lies in one that users share.
            folder = stack.enter_context(TemporaryDirectory(prefix="exeunt-", ignore_cleanup_errors=True))
            scheduler = stack.enter_context(_local_scheduler(security, folder)).scheduler_address
            own = stack.enter_context(LocalWorkers(scheduler, security, folder, count))
        yield ClusterRunner(stack.enter_context(_connect(scheduler, security)), own)


@cache
def source_hash() -> str:
    """Return a hash of the package's code and TOML data, which tells apart two installations of one version."""
    package, digest = Path(__file__).parents[2], hashlib.sha256()
    for path in sorted([*package.rglob("*.py"), *package.rglob("*.toml")], key=Path.as_posix):
        if "samples" not in path.relative_to(package).parts:
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def _local_scheduler(security: Security, folder: str) -> Any:
    options = {"host": LOOPBACK, "port": 0, "protocol": "tls://", "security": security, "local_directory": folder}
    return SpecCluster(
        scheduler={"cls": PrivateScheduler, "options": options}, security=security, silence_logs=logging.CRITICAL
    )


def _connect(address: str, security: Security | None) -> Any:
    """Return a client of the scheduler. Without `security`, Dask's own configuration gives any certificates."""
    try:
        return Client(address, security=security or _configured_security(address), timeout=30, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        certificates = " Check too that it accepts your certificate." if address.startswith("tls://") else ""
        raise ClusterError(
            f"{address}: no Dask scheduler answers there ({error}). Give the address that `dask scheduler` prints, "
            f"as in tcp://127.0.0.1:8786.{certificates}"
        ) from None


def _configured_security(address: str) -> Security:
    security = Security()
    settings = (
        "Name their files in DASK_DISTRIBUTED__COMM__TLS__CA_FILE, DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT and "
        "DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY."
    )
    try:
        context = security.get_connection_args("client")["ssl_context"]
    except OSError as error:
        raise ClusterError(f"{address}: the TLS certificates or key cannot be read ({error}). {settings}") from None
    if context is None and address.startswith("tls://"):
        raise ClusterError(f"{address}: TLS needs certificates and a key. {settings}")
    return security


def _perform(sender: str, job: Job[Outcome]) -> Outcome | Exception:
    """Do a job on a worker, and return its outcome or error. `sender` is the driver's `source_hash`."""
    if sender != source_hash():
        return ClusterError("a worker has another version of Exeunt. Install the same one on every machine.")
    try:
        return _EXECUTOR.perform(job)
    except Exception as error:
        pickling_support.install(error)  # With its traceback, for the log.
        return error  # So that whatever is raised is the cluster's own.


def _outcome_of(future: Any) -> Any:
    try:
        outcome = future.result()
    except KilledWorker as error:
        return error
    except (CancelledError, OSError) as error:
        raise _lost() from error
    except Exception as error:
        raise ClusterError(f"the cluster failed ({error!r}). Check that each worker has Exeunt installed.") from error
    if isinstance(outcome, ClusterError):
        raise outcome
    return outcome


def _lost() -> ClusterError:
    return ClusterError("the connection to the scheduler was lost. Start it again, and repeat this command.")
