"""Chunks of work on a Dask cluster."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from functools import cache, partial
from typing import Any

from threadpoolctl import threadpool_limits

from fem.errors import InputError
from racks.parallel.pool import Pool, Timed, Work, WorkerDied, timed

CONNECT_SECONDS = 10.0
FIRST_WORKER_SECONDS = 120.0

_log = logging.getLogger(__name__)
# These log a traceback for each call that a lost scheduler leaves unanswered.
_CLIENT_LOGS = [logging.getLogger(f"distributed.{name}") for name in ("client", "batched", "core")]


@cache
def _use_one_thread() -> None:
    threadpool_limits(1)


def _run_on_cluster(work: Work, chunk: Any) -> Timed:
    _use_one_thread()
    return timed(work, chunk)


class Cluster(Pool):
    """Dask itself runs a lost worker's chunks again, and gives up on one that keeps killing workers."""

    def __init__(self, work: Work, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("a scheduler needs Dask: pip install 'rackframe[cluster]'") from None
        if not address.strip():
            raise InputError("the scheduler's address is empty; give one such as tcp://127.0.0.1:8786")
        self._work, self._address = work, address
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, AssertionError) as error:
            raise InputError(f"no Dask scheduler answers at {address!r}: {error}") from None
        for logger in _CLIENT_LOGS:
            logger.addFilter(self._into_our_log)
        try:
            self._connected(self._await_worker)
        except BaseException:
            self.close()
            raise
        self._threads, self._counted = 1, -float("inf")

    def _await_worker(self) -> None:
        try:
            self._client.wait_for_workers(1, timeout=FIRST_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(f"the Dask scheduler at {self._address!r} has no workers") from None

    def _into_our_log(self, record: logging.LogRecord) -> bool:
        _log.debug("Dask: %s", record.getMessage(), exc_info=record.exc_info)
        return False

    def capacity(self) -> int:
        if time.monotonic() > self._counted + 5:
            self._threads = sum(self._connected(self._client.nthreads).values()) or 1
            self._counted = time.monotonic()
        return 3 * self._threads

    def submit(self, chunk: Any) -> Callable[[], Timed]:
        task = partial(_run_on_cluster, self._work, chunk)
        future = self._connected(lambda: self._client.submit(task, pure=False))
        return partial(self._connected, future.result)

    def _connected(self, call: Callable[[], Any]) -> Any:
        from distributed import KilledWorker

        try:
            return call()
        except KilledWorker:
            raise WorkerDied from None
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            cause = f"the Dask scheduler at {self._address!r} was lost; run again to resume"
            raise InputError(cause) from None

    def close(self) -> None:
        self._client.close()
        for logger in _CLIENT_LOGS:
            logger.removeFilter(self._into_our_log)
