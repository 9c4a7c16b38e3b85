"""Any function over many cases, with each failure kept as a reason."""

import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from functools import partial
from typing import Any, NamedTuple

from fem.errors import InputError, InputWarning, SolutionError
from racks.parallel.chunks import DIED, run_chunks

LARGEST_CHUNK = 32

# Warnings are caught for the whole process, and a Dask worker may have several threads.
_CATCHING = threading.RLock()


class Attempt(NamedTuple):
    """The function's `value`; or None, and the `reason` why it failed."""

    value: Any
    reason: str | None = None
    warnings: tuple[str, ...] = ()


def attempt(function: Callable[..., Any], *arguments: Any) -> Attempt:
    """Call a function, and keep its error and its input warnings as text."""
    with _CATCHING, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        try:
            value, reason = function(*arguments), None
        except (InputError, SolutionError) as error:
            value, reason = None, str(error) or type(error).__name__
        except Exception as error:
            value, reason = None, f"{type(error).__name__}: {error}"
    messages = (str(found.message) for found in caught if issubclass(found.category, InputWarning))
    return Attempt(value, reason, tuple(dict.fromkeys(messages)))


def map_cases(
    function: Callable[[Any], Any],
    cases: Iterable[Any],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Iterator[Attempt]:
    """An `Attempt` at `function(case)` for each case, in order, on the local cores or a Dask cluster.

    The function, the cases and the values must pickle. `workers=1` stays in this process.
    """
    chunks = run_chunks(
        partial(_attempts, function),
        cases if isinstance(cases, range) else list(cases),
        lost=lambda _: [Attempt(None, DIED)],
        largest=LARGEST_CHUNK,
        workers=workers,
        scheduler=scheduler,
    )
    with closing(chunks):
        for chunk in chunks:
            yield from chunk


def _attempts(function: Callable[[Any], Any], cases: Sequence[Any]) -> list[Attempt]:
    return [attempt(function, case) for case in cases]
