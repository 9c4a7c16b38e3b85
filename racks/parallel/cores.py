"""Chunks of work on the local cores.

Each worker has a pipe of its own. ProcessPoolExecutor shares one, and hangs if a worker dies while writing.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection, wait
from typing import Any

from threadpoolctl import threadpool_limits

from racks.parallel.pool import Pool, Timed, Work, WorkerDied, timed

# A fork starts at once, and needs no main guard in the caller's script.
_CONTEXT: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")

Reply = list[Timed | Exception]


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else min(os.cpu_count() or 1, 61)


class Cores(Pool):
    def __init__(self, work: Work, count: int) -> None:
        self._work, self._count = work, count
        self._processes: dict[Connection, Any] = {}
        self._busy: dict[Connection, Reply] = {}
        self._waiting: deque[tuple[Any, Reply]] = deque()

    def capacity(self) -> int:
        return 4 * self._count

    def submit(self, chunk: Any) -> Callable[[], Timed]:
        reply: Reply = []
        self._waiting.append((chunk, reply))
        self._hand_out()
        return partial(self._result, reply)

    def close(self) -> None:
        for pipe in list(self._processes):
            self._end(pipe)

    def _hand_out(self) -> None:
        while self._waiting and len(self._busy) < self._count:
            pipe = next((pipe for pipe in self._processes if pipe not in self._busy), None) or self._start()
            chunk, self._busy[pipe] = self._waiting.popleft()
            # A dead worker shows when its reply is read.
            with suppress(OSError):
                pipe.send(chunk)

    def _result(self, reply: Reply) -> Timed:
        while not reply:
            for pipe in wait(self._busy):
                self._receive(pipe)  # type: ignore[arg-type]
            self._hand_out()
        if isinstance(reply[0], Exception):
            raise reply[0]
        return reply[0]

    def _receive(self, pipe: Connection) -> None:
        reply = self._busy.pop(pipe)
        try:
            reply.append(pipe.recv())
        except (EOFError, OSError):
            reply.append(WorkerDied())
            self._end(pipe)

    def _start(self) -> Connection:
        ours, theirs = _CONTEXT.Pipe()
        process = _CONTEXT.Process(target=_serve, args=(self._work, theirs), daemon=True)
        process.start()
        theirs.close()
        self._processes[ours] = process
        return ours

    def _end(self, pipe: Connection) -> None:
        process = self._processes.pop(pipe)
        process.kill()
        process.join()
        pipe.close()


def _serve(work: Work, pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threadpool_limits(1)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            chunk = pipe.recv()
            try:
                pipe.send(timed(work, chunk))
            except Exception as error:
                pipe.send(error)


def _end_with_parent() -> None:
    """A killed run must leave no worker behind."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
