"""Sizes past which a request is refused at once, and not left to exhaust the machine."""

from fem.errors import InputError

MAX_FILE_BYTES = 200_000_000
MAX_MEMBERS = 1_000_000
MAX_ELEMENTS = 2_000_000
MAX_MODES = 200
MAX_DIVISIONS = 1_000
MAX_PATH_STEPS = 100_000
MAX_TIME_STEPS = 100_000_000
MAX_TABLE_ROWS = 1_048_576


def require_count(what: str, count: int, most: int) -> None:
    """Refuse anything but a whole number from 1 to `most`."""
    if isinstance(count, bool) or not hasattr(count, "__index__") or not 1 <= count <= most:
        raise InputError(f"{what} must be a whole number from 1 to {most:,}, not {count!r:.40}")
