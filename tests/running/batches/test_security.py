"""Who may use a cluster. Every cluster here is the test's own, on loopback."""

import asyncio
import json
import ssl
import subprocess
import sys
from pathlib import Path

import dask.config
import psutil
import pytest
from distributed import Security
from distributed.comm import connect

import exeunt
from exeunt.running.batches.cluster import open_runner
from tests.plans import room
from tests.running.batches.test_workers import wait_for


def is_answered(address, **arguments):
    async def ask():
        comm = await connect(address, timeout=1, **arguments)
        try:
            await comm.write({"op": "identity"})
            return "id" in await comm.read()
        finally:
            comm.abort()

    try:
        return asyncio.run(ask())
    except OSError:
        return False


def listening(processes):
    return {each.laddr for process in processes for each in process.net_connections() if each.status == "LISTEN"}


def test_a_local_cluster_answers_only_those_who_have_its_key():
    driver = psutil.Process()
    ports_before, children_before = listening([driver]), set(driver.children())
    with open_runner(1, isolated=True) as runner:
        client = runner._client
        client.wait_for_workers(1, timeout=240)
        own, [worker] = client.security, set(driver.children()) - children_before
        addresses = [client.scheduler.address, *client.nthreads()]
        # So there is no status page either.
        assert {f"tls://{ip}:{port}" for ip, port in listening([driver, worker]) - ports_before} == set(addresses)
        # These two trust the cluster, so it is the cluster that refuses them.
        other = Security.temporary()
        other.tls_ca_file = own.tls_ca_file
        keyless = ssl.create_default_context(cadata=own.tls_ca_file)
        keyless.check_hostname, keyless.verify_flags = False, ssl.VERIFY_DEFAULT
        for address in addresses:
            assert is_answered(address, **own.get_connection_args("client"))
            assert not is_answered(address, **other.get_connection_args("client"))
            assert not is_answered(address, ssl_context=keyless)
            assert not is_answered(address.replace("tls:", "tcp:"))
        secret, folder = own.tls_worker_key.splitlines()[1], Path(worker.cmdline()[-1])
        assert secret not in " ".join(worker.cmdline())
        assert not any(secret.encode() in path.read_bytes() for path in folder.rglob("*") if path.is_file())


def test_each_local_cluster_has_a_key_of_its_own():
    keys = set()
    for _ in range(2):
        with open_runner(1, isolated=True) as runner:
            keys.add(runner._client.security.tls_worker_key)
    assert len(keys) == 2


def test_a_cluster_of_ones_own_is_reached_by_tls_with_dasks_settings(tmp_path):
    made = Security.temporary()
    (certificate := tmp_path / "cluster.crt").write_text(made.tls_ca_file)
    (key := tmp_path / "cluster.key").write_text(made.tls_client_key)
    files = ["--tls-ca-file", certificate, "--tls-cert", certificate, "--tls-key", key]
    quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    settings = {"ca-file": str(certificate), "client": {"cert": str(certificate), "key": str(key)}}
    command = [sys.executable, "-m", "dask", "scheduler", "--port", "0", "--scheduler-file", "scheduler.json"]
    with subprocess.Popen([*command, *files, *quiet], cwd=tmp_path) as scheduler:
        try:
            wait_for(lambda: (tmp_path / "scheduler.json").exists() and (tmp_path / "scheduler.json").stat().st_size)
            address = json.loads((tmp_path / "scheduler.json").read_text())["address"]
            with pytest.raises(exeunt.ExeuntError, match="TLS needs certificates and a key"):
                exeunt.audit(room(), scheduler=address)
            with dask.config.set({f"distributed.comm.tls.{name}": value for name, value in settings.items()}):
                with open_runner(None, address) as runner:
                    assert runner._client.nthreads() == {}
                key.unlink()
                with pytest.raises(exeunt.ExeuntError, match="key cannot be read"):
                    exeunt.audit(room(), scheduler=address)
        finally:
            scheduler.kill()
