"""TOML and JSON files as plain dictionaries, and changes to them by dotted key."""

import json
import re
import tomllib
from collections.abc import Callable, Iterator, Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any

from fem.errors import InputError, located, unknown
from fem.files.plausibility import warn
from fem.files.syntax import number_remarks, syntax_error
from fem.files.text import FilePath, read_text, write_text
from fem.model.tables import folded

Document = dict[str, Any]


def read_document(
    path: FilePath,
    overrides: Mapping[str, Any] | None = None,
    setter: Callable[[Document, Mapping[str, Any]], None] | None = None,
) -> Document:
    """Parse a file, then set each dotted key of `overrides`, with a `setter` in place of `set_values`."""
    text = read_text(path).rstrip("\x1a")
    is_json = Path(path).suffix.lower() == ".json" or text.lstrip().startswith("{")
    with located(file=path):
        try:
            document = _parse_json(text) if is_json and text.strip() else tomllib.loads(text)
        except InputError:
            raise
        except (ValueError, RecursionError) as error:
            raise syntax_error(text, error, "JSON" if is_json else "TOML") from None
        if not isinstance(document, dict):
            raise InputError("the file must hold one table of keys and values")
        if not document:
            raise InputError("the file is empty")
        warn(number_remarks(text), path)
        before = part_names(document)
        (setter or set_values)(document, {} if overrides is None else overrides)
        refuse_idle_parts(document, before)
    return document


def part_names(document: Document) -> dict[str, list[str]]:
    """The names under [sections] and under [joints]."""
    tables = {key: document.get(find_key(document, key) or "") for key in ("sections", "joints")}
    return {key: list(table) if isinstance(table, dict) else [] for key, table in tables.items()}


def refuse_idle_parts(document: Document, before: dict[str, list[str]], elsewhere: object = None) -> None:
    """A mistyped name in an override would add a part that nothing uses, here or `elsewhere`."""
    for key, names in part_names(document).items():
        for name in sorted({*names} - {*before[key]}):
            if folded(name) not in _words([document, elsewhere]):
                raise InputError(unknown(key[:-1], name, before[key]), f"{key}.{name}")


def _words(document: object) -> Iterator[str]:
    pending: list[Any] = [document]
    while pending:
        part = pending.pop()
        if isinstance(part, dict | list | tuple):
            pending += part.values() if isinstance(part, dict) else part
        elif isinstance(part, str):
            yield folded(part)


def set_values(document: Document, overrides: Mapping[str, Any]) -> None:
    """Set each dotted key to a copy of its value."""
    if not isinstance(overrides, Mapping) or not all(isinstance(key, str) for key in overrides):
        raise InputError('overrides must map dotted keys to values, as in {"sections.post.I": 2e6}')
    for key, value in overrides.items():
        _require_combination(document, key)
        set_value(document, key, value.tolist() if hasattr(value, "tolist") else deepcopy(value))


def _require_combination(document: Document, key: str) -> None:
    """A factor for a mistyped combination would start a new one, and leave the one meant as it was."""
    table, *parts = key.split(".")
    known = document.get(find_key(document, table) or "", {})
    if (
        folded(table) == "combinations"
        and len(parts) > 1
        and isinstance(known, dict)
        and not find_key(known, parts[0])
    ):
        raise InputError(f"{unknown('combination', parts[0], known)} (set a new one as a whole table)", key)


def write_document(path: FilePath, document: Document) -> None:
    """Write TOML, or JSON if the name ends in .json."""
    is_json = str(path).lower().endswith(".json")
    write_text(path, json.dumps(document, indent=1) + "\n" if is_json else as_toml(document))


def as_toml(document: Document) -> str:
    """TOML in which a list of plain values stays on one line."""
    import tomli_w

    def joined(found: re.Match[str]) -> str:
        return f"[{' '.join(line.strip() for line in found[1].split(chr(10))).rstrip(', ')}]"

    return re.sub(r"\[\n((?: +[^\[\]{ ].*,\n)+) *\]", joined, tomli_w.dumps(document))


def find_key(table: Mapping[str, Any], key: str) -> str | None:
    """The table's spelling of a key, in whatever letter case it has it."""
    return key if key in table else next((known for known in table if folded(known) == folded(key)), None)


def set_value(document: Document, key: str, value: Any) -> None:
    """Set a dotted key such as rack.splices.1.height. Items of a list count from 1."""
    parts = re.sub(r"\[(\d+)\]", r".\1", key).split(".")
    if not all(part.strip() for part in parts):
        raise InputError("expected a dotted key, such as sections.post.I", repr(key))
    holder: Any = document
    for depth, part in enumerate(parts, 1):
        slot: str | int
        if isinstance(holder, dict):
            slot = find_key(holder, part) or part
            holder.setdefault(slot, {})
        elif not isinstance(holder, list):
            raise InputError(f"{'.'.join(parts[: depth - 1])} is a single value, with no {part!r} in it", key)
        elif part.isdecimal() and len(part) < 10 and 1 <= int(part) <= len(holder):
            slot = int(part) - 1
        else:
            raise InputError(f"{part!r} is not an item of the list; they count from 1 to {len(holder)}", key)
        if depth == len(parts):
            holder[slot] = value
        else:
            holder = holder[slot]


def _parse_json(text: str) -> Any:
    document = json.loads(text, object_pairs_hook=_without_repeats)
    if re.search(r"\\u[dD]", text):
        # Half of a surrogate pair parses, but could never be written out again.
        json.dumps(document, ensure_ascii=False).encode()
    return document


def _without_repeats(pairs: list[tuple[str, Any]]) -> Document:
    table: Document = {}
    for key, value in pairs:
        if key in table:
            raise InputError(f"the key {key!r} appears twice in one table; remove one")
        table[key] = value
    return table
