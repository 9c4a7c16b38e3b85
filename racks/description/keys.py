"""Dotted keys: gathering them from tables, and setting them in a rack's document."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import fields
from functools import lru_cache
from itertools import pairwise
from typing import Any

from fem import Imperfection, Joint, Pinching, Section
from fem.errors import InputError, unknown
from fem.files import Document, find_key, set_value, set_values
from fem.model import folded

_RANGE_KEYS = {"from", "to", "step", "scale", "distribution", "mean"}
_RIVALS = {"beam_load": "pallet_load", "pallet_load": "beam_load", "width": "clear", "clear": "width"}
_HAS_RIVAL = re.compile(r"rack\.((overrides\.\d+\.)?(beam|pallet)_load|bays\.(width|clear))")


@lru_cache(maxsize=1024)
def parts_of(key: str) -> tuple[str, ...]:
    """A key in the one spelling by which keys are compared."""
    parts = re.sub(r"\[(\d+)\]", r".\1", key).split(".")
    return tuple(part.lstrip("0") or "0" if part.isdecimal() else folded(part) for part in parts)


def dotted(table: Any, *, ranges: bool = False) -> dict[str, Any]:
    """TOML reads unquoted dotted keys as nested tables; join them again. A quoted key keeps its table."""
    if not isinstance(table, Mapping):
        raise InputError("expected a table of keys and values")
    joined: dict[tuple[str, ...], tuple[str, Any]] = {}
    for key, value in _leaves(plain(table), ranges):
        if joined.setdefault(parts_of(key), leaf := (key, value)) is not leaf:
            raise InputError("this key is given twice", key)
    return dict(joined.values())


def _leaves(table: Document, ranges: bool) -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        nested = isinstance(value, dict) and value and "." not in key
        if nested and not (ranges and _RANGE_KEYS & set(map(folded, value))):
            yield from ((f"{key}.{inner}", leaf) for inner, leaf in _leaves(value, ranges))
        else:
            yield key, value


def plain(value: Any) -> Any:
    """A deep copy as a file would hold it: NumPy's values as Python's, and the engine's parts as tables.

    A joint law written in Python has no table, and stays as it is.
    """
    if type(value) in (float, int, str):
        return value
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, dict | Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if type(value) is Section:
        return value.typed
    if type(value) in (Joint, Pinching, Imperfection):
        given = ((field, getattr(value, field.name)) for field in fields(value))
        return {field.name: plain(item) for field, item in given if item != field.default}
    return value.tolist() if hasattr(value, "tolist") else value


def without_none(value: Any) -> Any:
    """A copy without the keys that were switched off, which TOML cannot hold."""
    if isinstance(value, dict):
        return {key: without_none(item) for key, item in value.items() if item is not None}
    return [without_none(item) for item in value if item is not None] if isinstance(value, list) else value


def changed(document: Document, changes: Mapping[str, Any]) -> Document:
    """A document with each dotted key set in turn. It shares the tables that do not change."""
    result = dict(document)
    for key in _dotted_keys(changes):
        table = find_key(document, re.split(r"[.\[]", key)[0])
        if table and result[table] is document[table]:
            result[table] = plain(document[table])
    set_keys(result, changes)
    return result


def set_keys(document: Document, changes: Mapping[str, Any]) -> None:
    """The same in place. A key takes the place of its rival, as `pallet_load` does of `beam_load`."""
    for key in _dotted_keys(changes):
        _reshape(document, key)
        set_values(document, {key: plain(changes[key])})
    given = {parts_of(key) for key, value in changes.items() if value is not None}
    for *path, key in (parts for parts in given if _HAS_RIVAL.fullmatch(".".join(parts))):
        table = value_at(document, tuple(path))
        if isinstance(table, dict) and (*path, _RIVALS[key]) not in given:
            table.pop(find_key(table, _RIVALS[key]), None)


def _dotted_keys(changes: Mapping[str, Any]) -> list[str]:
    if not isinstance(changes, Mapping) or not all(isinstance(key, str) for key in changes):
        raise InputError('expected dotted keys and their values, as in {"sections.post.I": 2e6}')
    return list(changes)


def replaced(table: Document, path: tuple[str, ...], value: Any) -> Document:
    """The same for one path of keys, which may have dots in them. None takes the key out."""
    key = find_key(table, path[0]) or path[0]
    if len(path) > 1:
        value = replaced(table.get(key) or {}, path[1:], value)
    return {name: each for name, each in (table | {key: value}).items() if each is not None or name != key}


def value_at(document: Any, parts: tuple[str, ...]) -> Any:
    """None if there is none."""
    for part in parts:
        if isinstance(document, dict):
            document = document.get(find_key(document, part))
        elif isinstance(document, list) and part.isdecimal() and 1 <= int(part) <= len(document):
            document = document[int(part) - 1]
        else:
            return None
    return document


def require_named_part(document: Document, key: str) -> None:
    """Varying a misspelt section or joint would add an unused one, and change nothing."""
    parts = parts_of(key)
    if len(parts) > 1 and parts[0] in ("sections", "joints") and value_at(document, parts[:2]) is None:
        known = value_at(document, parts[:1])
        raise InputError(unknown(parts[0][:-1], parts[1], known if isinstance(known, dict) else ()), key)


def _reshape(document: Document, key: str) -> None:
    """Let rack.bays.count and the like apply to a list of equal bays or evenly spaced levels."""
    parts = parts_of(key)
    if len(parts) != 3 or parts[1] not in ("bays", "levels") or parts[2].isdecimal():
        return
    sizes = value_at(document, parts[:2])
    if not isinstance(sizes, list) or not sizes:
        return
    table = _equal_bays(sizes) if parts[1] == "bays" else _equal_levels(sizes)
    if table is None:
        form = "count = 3, width = 2700" if parts[1] == "bays" else "count = 3, spacing = 1500"
        raise InputError(
            f'the list is not evenly spaced; first set "{".".join(parts[:2])}" = {{ {form} }}', key
        )
    set_value(document, ".".join(parts[:2]), table)


def _equal_bays(widths: list[Any]) -> Document | None:
    return {"count": len(widths), "width": widths[0]} if widths.count(widths[0]) == len(widths) else None


def _equal_levels(heights: list[Any]) -> Document | None:
    if not all(type(height) in (int, float) for height in heights):
        return None
    storeys = [above - below for below, above in pairwise([0, *heights])]
    even = [abs(storey - storeys[-1]) <= 1e-12 * abs(heights[-1]) for storey in storeys]
    if not all(even[1:]):
        return None
    spacing = {"spacing": heights[0]} if even[0] else {"spacing": storeys[1], "first": heights[0]}
    return {"count": len(heights), **spacing}
