"""A filling: which of a rack's pallet places are loaded."""

import zlib
from collections.abc import Hashable, Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from fem.arrays import Flags, Ints

EMPTY, LOADED, NO_PLACE = range(3)
_MOST_NAMED = 3


class Filling(NamedTuple):
    """The pallets in a partly filled rack. A plane that is not given is full.

    `levels` holds the file's number for each level. Read the places through `down_aisle` and `cross_aisle`.
    Down the aisle an empty place still holds `percent` of its load, since loose connectors sway most under
    a light one.
    """

    levels: tuple[int, ...]
    bays: int = 0
    in_bays: bytes = b""
    in_rows: bytes = b""
    percent: int = 0

    @property
    def down_aisle(self) -> Ints | None:
        """(bays, levels, pallets): 1 if loaded, 0 if empty, and 2 where there is no such place."""
        places = np.frombuffer(self.in_bays, np.int8)
        return places.reshape(self.bays, len(self.levels), -1).astype(np.intp) if len(places) else None

    @property
    def cross_aisle(self) -> Flags | None:
        """(rows, levels): the loaded levels of the cross-aisle frame, or of each of a back-to-back pair."""
        return np.frombuffer(self.in_rows, bool).reshape(-1, len(self.levels)) if self.in_rows else None

    def mirrored(self) -> "Filling":
        """The filling as seen from behind the rack."""
        if (places := self.down_aisle) is None:
            return self
        places = places[::-1, :, ::-1]
        places = np.take_along_axis(places, np.argsort(places == NO_PLACE, axis=2, kind="stable"), 2)
        return self._replace(in_bays=places.astype(np.int8).tobytes())

    def to_dict(self) -> dict[str, Any]:
        """One text for each level, from the lowest: a word for each bay or row, with 1 for each pallet."""
        down, cross = self.down_aisle, self.cross_aisle
        return {
            "description": str(self),
            "down_aisle": None if down is None else _texts(down),
            "percent_in_empty_places": self.percent,
            "cross_aisle": None if cross is None else _texts(cross[..., None].astype(np.intp)),
        }

    def __str__(self) -> str:
        return _in_words(self)


@lru_cache(maxsize=1024)
def _in_words(filling: Filling) -> str:
    down, cross = filling.down_aisle, filling.cross_aisle
    words = [] if down is None else [_described(down, filling.levels, "bay", filling.percent)]
    if cross is not None:
        across = _described(cross[..., None].astype(np.intp), filling.levels, "row")
        words.append(f"across the aisle {across}" if words else across)
    return "; ".join(words)


def filling_of(row: Iterable[Hashable]) -> Filling | None:
    """The filling under the combinations that act together, or None for a full rack."""
    found: list[Filling] = [filling for each in row if (filling := getattr(each, "filling", None))]
    if len(found) < 2:
        return found[0] if found else None
    return found[0]._replace(in_rows=found[1].in_rows)


def _texts(places: Ints) -> list[str]:
    return [
        " ".join("".join(str(place) for place in beam if place != NO_PLACE) or "-" for beam in level)
        for level in places.transpose(1, 0, 2).tolist()
    ]


def _described(places: Ints, levels: Sequence[int], what: str, percent: int = 0) -> str:
    """In a few words. What is too mixed for that gets a code, so that no two fillings share a name."""
    loaded, empty = (places == LOADED).any(2), (places == EMPTY).any(2)
    bare, rest = (f"at {percent}% load", f" and the rest at {percent}%") if percent else ("empty", "")
    if not loaded.any():
        return f"every beam {bare}" if percent else "empty rack"
    if not (loaded & empty).any():
        options = []
        for chosen, others, words in (
            (empty, loaded, "{} " + bare),
            (loaded, empty, "only {} loaded" + rest),
        ):
            for axis, name, numbers in ((0, "level", levels), (1, what, range(1, len(places) + 1))):
                if not ((whole := chosen.any(axis)) & others.any(axis)).any():
                    named = [str(numbers[at]) for at in np.flatnonzero(whole).tolist()]
                    options.append(
                        (len(named), words.format(f"{name}{'s' * (len(named) > 1)} {_and(named)}"))
                    )
            if chosen.sum() <= _MOST_NAMED:
                named = [f"{what[0].upper()}{at + 1}L{levels[level]}" for at, level in np.argwhere(chosen)]
                options.append((len(named), words.format(_and(named))))
        count, text = min(options, key=lambda option: option[0], default=(np.inf, ""))
        if count <= 2 * _MOST_NAMED:
            return text
    if ((beams := places[loaded | empty]) == beams[0]).all():
        named = [str(at + 1) for at in np.flatnonzero(beams[0] == LOADED).tolist()]
        return f"only pallet{'s' * (len(named) > 1)} {_and(named)} of each beam{rest}"
    code = zlib.crc32(places.astype(np.int8).tobytes()) % 16**6
    return f"{(places == EMPTY).sum()} of {(places != NO_PLACE).sum()} places {bare} (#{code:06x})"


def _and(names: Sequence[str]) -> str:
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else names[0]
