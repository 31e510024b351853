"""Keeping other users of this machine out of a local cluster, which would run whatever they sent it.

Each cluster has a TLS key of its own, and every connection must show it.
"""

import os
from typing import Any

from distributed import Scheduler, Security, Worker

_KEY, _CERTIFICATE = "EXEUNT_CLUSTER_KEY", "EXEUNT_CLUSTER_CERTIFICATE"


class _WithoutStatusPages:
    """Dask serves logs and addresses over HTTP to anyone, even without a dashboard, and has no setting against it."""

    def start_http_server(self, *_: Any, **__: Any) -> None:
        pass


class PrivateScheduler(_WithoutStatusPages, Scheduler):
    """A Dask scheduler that serves no HTTP pages."""

    pass


class PrivateWorker(_WithoutStatusPages, Worker):
    """A Dask worker that serves no HTTP pages."""

    pass


def as_environment(security: Security) -> dict[str, str]:
    """Return the variables that give a worker the key. Other users can read a command line, but not these."""
    own = security.get_tls_config_for_role("worker")
    return {_KEY: own["key"], _CERTIFICATE: own["cert"]}


def take_from_environment() -> Security:
    """Return the credentials that this worker was given, and remove them so that its own children inherit none."""
    key, certificate = os.environ.pop(_KEY), os.environ.pop(_CERTIFICATE)
    return Security(require_encryption=True, tls_ca_file=certificate, tls_worker_cert=certificate, tls_worker_key=key)
