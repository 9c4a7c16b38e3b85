"""What runs chunks of work, and its simplest kind: this process."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any

from threadpoolctl import threadpool_limits

Work = Callable[[Any], Any]
Timed = tuple[Any, float]


class WorkerDied(Exception):
    """A process ended while it held a chunk."""


class Pool(ABC):
    @abstractmethod
    def capacity(self) -> int:
        """How many chunks to keep under way."""

    @abstractmethod
    def submit(self, chunk: Any) -> Callable[[], Timed]:
        """Start a chunk. Calling what is returned waits for its result and its processor time."""

    @abstractmethod
    def close(self) -> None: ...


def timed(work: Work, chunk: Any) -> Timed:
    start = time.thread_time()
    return work(chunk), time.thread_time() - start


class ThisProcess(Pool):
    def __init__(self, work: Work) -> None:
        self._work, self._limits = work, threadpool_limits(1)

    def capacity(self) -> int:
        return 1

    def submit(self, chunk: Any) -> Callable[[], Timed]:
        return partial(timed, self._work, chunk)

    def close(self) -> None:
        self._limits.restore_original_limits()
