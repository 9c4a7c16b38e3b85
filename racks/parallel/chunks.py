"""Cases cut into chunks, run side by side, and handed back in order."""

from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from multiprocessing import current_process
from typing import Any, TypeVar

from fem.errors import InputError
from fem.limits import require_count
from racks.parallel.cluster import Cluster
from racks.parallel.cores import Cores, available_cores
from racks.parallel.pool import Pool, ThisProcess, Work, WorkerDied

MAX_WORKERS = 512
# Long enough for racks of many layouts to form batches, and short enough that a killed run loses little.
CHUNK_SECONDS = 2.0
DIED = "its process died, perhaps for lack of memory"

T = TypeVar("T")


def run_chunks(
    work: Callable[[Any], T],
    cases: Sequence[Any],
    *,
    lost: Callable[[Any], T],
    largest: int,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Generator[T, None, None]:
    """`work` of successive slices of the cases; `lost` of a single case that kills its process.

    Only a few chunks exist at a time, so memory does not grow with the number of cases.
    """
    with closing(_open_pool(work, workers, scheduler, len(cases))) as pool:
        under_way: deque[tuple[Sequence[Any], Callable[[], tuple[T, float]]]] = deque()
        start, size = 0, 1
        while start < len(cases) or under_way:
            while start < len(cases) and len(under_way) < (capacity := pool.capacity()):
                # Chunks shrink towards the end, so that the workers finish together.
                chunk = cases[start : start + min(size, -(-(len(cases) - start) // capacity))]
                under_way.append((chunk, pool.submit(chunk)))
                start += len(chunk)
            chunk, wait = under_way.popleft()
            try:
                result, seconds = wait()
            except WorkerDied:
                yield from _again(pool, chunk, lost)
                continue
            size = max(1, int(min(largest, 8 * len(chunk), len(chunk) * CHUNK_SECONDS / (seconds + 1e-9))))
            yield result


def _open_pool(work: Work, workers: int | None, scheduler: str | None, cases: int) -> Pool:
    if scheduler is not None:
        if workers is not None:
            raise InputError("give workers or a scheduler, not both; a cluster has its own workers")
        return Cluster(work, scheduler)
    if workers is not None:
        require_count("workers", workers, MAX_WORKERS)
    count = min(workers or available_cores(), cases)
    return Cores(work, count) if count > 1 and not current_process().daemon else ThisProcess(work)


def _again(pool: Pool, chunk: Sequence[Any], lost: Callable[[Any], T], tries: int = 2) -> Iterator[T]:
    """Run a chunk once more, and halve it until the case that kills is found."""
    try:
        result, _ = pool.submit(chunk)()
    except WorkerDied:
        if len(chunk) > 1:
            yield from _again(pool, chunk[: len(chunk) // 2], lost)
            yield from _again(pool, chunk[len(chunk) // 2 :], lost)
        elif tries > 1:
            yield from _again(pool, chunk, lost, tries - 1)
        else:
            yield lost(chunk)
    else:
        yield result
