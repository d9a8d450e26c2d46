"""A dask client: to processes started here, or to the user's scheduler."""

from __future__ import annotations

import asyncio
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pkgutil import resolve_name
from tempfile import TemporaryDirectory
from types import ModuleType

import dask
from distributed import Client, LocalCluster

from capex.errors import InputError, NoPlanError, Problem
from capex.plan.engine import remote

CONNECT_SECONDS = 10.0
CLOSE_SECONDS = 0.5
LOOPBACK = "127.0.0.1"

_THREAD_COUNTS = ("OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS", "POLARS_MAX_THREADS")
_ANY = {"distributed.admin.large-graph-warning-threshold": "1TB"}
_LOCAL = {
    "distributed.worker.multiprocessing-method": "spawn",
    "distributed.nanny.pre-spawn-environ": dict.fromkeys(_THREAD_COUNTS, 1),
    # A call that ends its worker gets one more try. A worker that is silent in a long solve is not dead.
    "distributed.scheduler.allowed-failures": 1,
    "distributed.scheduler.worker-ttl": None,
    # Nobody looks at a dashboard, so nothing is served or sampled for one.
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.admin.tick.interval": "1s",
}


@contextmanager
def local_client(workers: int) -> Iterator[Client]:
    """Processes of one thread each, which listen only on the loopback interface."""
    with (
        _quiet(),
        _process_kept_apart(),
        dask.config.set(_ANY | _LOCAL),
        TemporaryDirectory(prefix="capex-", ignore_cleanup_errors=True) as scratch,
    ):
        try:
            cluster = LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host=LOOPBACK,
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": f"{LOOPBACK}:0"},
                memory_limit=0,
                local_directory=scratch,
                silence_logs=logging.CRITICAL,
            )
        except (OSError, RuntimeError) as error:
            raise NoPlanError(f"worker processes could not be started ({error}). Try --workers 0.") from error
        with cluster, Client(cluster, set_as_default=False) as client:
            try:
                yield client
            finally:
                client.sync(_close_workers, cluster)


async def _close_workers(cluster: LocalCluster) -> None:
    """dask would wait some seconds for a worker that is still solving, as after Ctrl-C."""
    closing = (nanny.close(timeout=CLOSE_SECONDS) for nanny in cluster.workers.values())
    await asyncio.gather(*closing, return_exceptions=True)


@contextmanager
def cluster_client(address: str) -> Iterator[Client]:
    """The user's cluster, which is left running."""
    with _quiet(), dask.config.set(_ANY):
        # Made in two steps, so that one that fails to connect can be closed. Left open, it hangs Python's exit.
        client = Client.__new__(Client)
        try:
            Client.__init__(client, address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            with suppress(Exception):
                client.close(timeout=CONNECT_SECONDS)
            remedy = "Give the address that `dask scheduler` printed, such as tcp://HOST:8786."
            raise InputError(Problem(f"no dask scheduler answers at {address} ({error})", remedy=remedy)) from None
        with client:
            _require_same_capex(client)
            yield client


def _require_same_capex(client: Client) -> None:
    """Other code might solve another model, under this one's name."""
    found = client.run(resolve_name, "capex:__version__", on_error="return")
    try:
        client.run_on_scheduler(resolve_name, "capex:__version__")
    except ImportError as error:
        found["the scheduler"] = error
    remote.require_same_version({where: got if isinstance(got, str) else "none" for where, got in found.items()})


@contextmanager
def _quiet() -> Iterator[None]:
    """dask logs a traceback for each lost connection. What matters of it is raised as an error."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado.application")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


@contextmanager
def _process_kept_apart() -> Iterator[None]:
    """Hide the user's script, which each spawned process would run again, and restore the environment after dask."""
    script, counts = sys.modules["__main__"], {name: os.environ.get(name) for name in _THREAD_COUNTS}
    sys.modules["__main__"] = ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = script
        for name, count in counts.items():
            if count is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = count
