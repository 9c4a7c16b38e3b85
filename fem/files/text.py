"""The one place where bytes become text, and where files are replaced."""

import codecs
import os
import re
import shutil
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from fem.errors import InputError, InputWarning
from fem.limits import MAX_FILE_BYTES

FilePath = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

_inputs: ContextVar[list[os.stat_result] | None] = ContextVar("inputs", default=None)


@contextmanager
def protecting_inputs() -> Iterator[None]:
    """Inside this block, no file that has been read can be replaced, under any of its names."""
    token = _inputs.set([])
    try:
        yield
    finally:
        _inputs.reset(token)


def read_bytes(path: FilePath) -> bytes:
    """A whole file or pipe, up to the limit on size."""
    _require_path(path)
    try:
        with open(path, "rb") as file:
            if (inputs := _inputs.get()) is not None:
                inputs.append(os.fstat(file.fileno()))
            data = file.read(MAX_FILE_BYTES + 1) if not Path(path).is_file() else None
            if data is None and os.fstat(file.fileno()).st_size <= MAX_FILE_BYTES:
                data = file.read()
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {_reason(error)}", file=str(path)) from None
    if data is None or len(data) > MAX_FILE_BYTES:
        raise InputError(f"is larger than the limit of {MAX_FILE_BYTES // 10**6} MB", file=str(path))
    return data


def read_text(path: FilePath) -> str:
    """Read UTF-8, UTF-16, UTF-32 or Windows-1252 text, with any line ends."""
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        raise InputError("is a workbook, document or archive, where plain text is needed", file=str(path))
    for encoding in _likely_encodings(data):
        with suppress(UnicodeError):
            text = data.decode(encoding)
            if "\0" not in text:
                if encoding == "cp1252":
                    _warn_of_code_page(text, path)
                return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    raise InputError(
        "is not text in a known encoding, or holds a zero byte; save it as UTF-8", file=str(path)
    )


def _warn_of_code_page(text: str, path: FilePath) -> None:
    """Western text has its accents one or two at a time. A run of them is another alphabet, misread."""
    if found := re.search(r"[^\x00-\x7f]{3,}|[ÃÂ][\xa0-\xbf]", text):
        place = f"{path}: line {text.count(chr(10), 0, found.start()) + 1}"
        cause = f"it is not UTF-8, and was read as {found[0][:20]!r}; if that is wrong, save it as UTF-8"
        warnings.warn(f"{place}: {cause}", InputWarning, stacklevel=3)


def _likely_encodings(data: bytes) -> list[str]:
    if marked := [encoding for mark, encoding in _MARKS if data.startswith(mark)]:
        return marked[:1]
    if 8 * data.count(0) > len(data):  # a stray zero byte does not make it UTF-16
        return ["utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"]
    return ["utf-8", "cp1252"]


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, which replaces `path` only if the block succeeds."""
    _require_path(path)
    target = Path(os.path.realpath(path))
    scratch = target.parent / f".{os.urandom(16).hex()}{Path(path).suffix}"
    try:
        if target.exists() and (obstacle := _obstacle(target)):
            raise InputError(f"cannot be written: {obstacle}", file=str(path))
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with suppress(OSError):
            shutil.copymode(target, scratch)
        os.replace(scratch, target)
    except OSError as error:
        raise InputError(f"cannot be written: {_reason(error)}", file=str(path)) from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def _obstacle(target: Path) -> str:
    if not target.is_file():
        return "it is not an ordinary file"
    if any(os.path.samestat(target.stat(), read) for read in _inputs.get() or ()):
        return "it is an input of this command; choose another name"
    return "" if os.access(target, os.W_OK) else "it is read-only"


def _require_path(path: object) -> None:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"expected the name of a file, not {path!r:.60}")


def require_series_path(path: FilePath) -> None:
    """Refuse a name under which no ParaView time series can be written."""
    if Path(path).suffix.lower() != ".pvd":
        raise InputError("the name of a VTK time series must end in .pvd", file=str(path))


def write_text(path: FilePath, text: str) -> None:
    """Write UTF-8, replacing the file only once all is written."""
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def _reason(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()
