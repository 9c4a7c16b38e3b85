"""Standard output and standard error, which may be closed, full, or read by nobody."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from typing import Any, TextIO, cast


def show(text: str) -> bool:
    """Print a result. False if it was wanted and could not be written."""
    if sys.stdout is None:
        return True
    encoding = sys.stdout.encoding or "utf-8"
    try:
        print(text.encode(encoding, "replace").decode(encoding), flush=True)
    except BrokenPipeError:  # the reader has seen enough
        _discard(sys.stdout)
    except OSError as error:
        _discard(sys.stdout)
        print(f"error: standard output cannot be written: {str(error.strerror).lower()}", file=sys.stderr)
        return False
    return True


@contextmanager
def guarded_stderr() -> Iterator[None]:
    """Inside this block, a message that cannot be shown changes neither the job nor its exit status."""
    # Where standard error was closed, this also takes its descriptor, which an output file would get next.
    with open(os.devnull, "w") as nowhere, redirect_stderr(cast(TextIO, _Guarded(sys.stderr or nowhere))):
        yield


class _Guarded:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
            self._stream.flush()
        except (OSError, ValueError):
            _discard(self._stream)
        return len(text)

    def flush(self) -> None:
        self.write("")


def _discard(stream: TextIO) -> None:
    """Send the rest nowhere, or the interpreter's last flush would fail too, and set its own status."""
    with suppress(OSError, ValueError), open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())
