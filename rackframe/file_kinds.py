"""Which commands take which kind of file."""

from collections.abc import Mapping
from typing import Any

_FRAME = (
    "analyse",
    "buckle",
    "path",
    "vibrate",
    "spectrum",
    "history",
    "fragility",
    "plot",
    "view",
    "report",
)
TAKERS = {
    "frame": (*_FRAME, "influence"),
    "rack": ("compare", "check", "capacity", "floor", "table", "select", *_FRAME),
    "timber pallet": ("pallet", "plot", "report"),
    "study": ("sweep",),
}
_TABLES = {
    "frame": "[nodes]",
    "rack": "[rack]",
    "timber pallet": "[pallet]",
    "study": "[grid], [sample] or [[cases]]",
}


def kind_of(document: Mapping[str, Any]) -> str | None:
    keys = {key.strip().casefold(): value for key, value in document.items()}
    if "pallet" in keys and "rack" not in keys:
        return "timber pallet"
    if "nodes" in keys:
        return "frame"
    if isinstance(keys.get("rack"), str) and "units" not in keys:
        return "study"
    return "rack" if "rack" in keys or "cross_aisle" in keys else None


def misdirection(command: str, file: str) -> str | None:
    """Say so if a file that a command has refused is simply meant for another."""
    from pathlib import Path

    from fem.errors import InputError
    from fem.files import read_document

    if not any(command in takers for takers in TAKERS.values()):
        return None
    if Path(file).suffix.lower() in (".msh", ".inp", ".vtk", ".vtu", ".vtp"):
        return f"{file}: this is a mesh; `rackframe import` makes a frame file of it"
    try:
        kind = kind_of(read_document(file)) if Path(file).is_file() else None
    except (InputError, OSError):
        return None
    if kind is None or command in TAKERS[kind]:
        return None
    first, *others = TAKERS[kind]
    also = f" (or {', '.join(others)})" if others else ""
    wanted = [_TABLES[each] for each, takers in TAKERS.items() if command in takers]
    lack = f"with no {' or '.join(wanted)} table"
    return f"{file}: this is a {kind} file, {lack}; use `rackframe {first}`{also}"
