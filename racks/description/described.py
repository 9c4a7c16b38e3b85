"""A rack as a value: what the down-aisle and the cross-aisle description have in common."""

import os
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, is_dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from fem import InputError, Joint, JointLaw, Model, Section
from fem.arrays import Floats, read_only
from fem.errors import located
from fem.files import Document, Entry, FilePath, part_names, refuse_idle_parts, write_document
from fem.model import match_name
from racks.description.damage import Damage
from racks.description.keys import changed, plain, replaced, value_at, without_none
from racks.description.parts import Parts
from racks.description.schema import RackFile
from racks.display import Displayed

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, init=False, eq=False, repr=False, kw_only=True)
class Described(Displayed, ABC):
    """An immutable value. All else follows from its `document`, the tables of its file as written.

    `contents` is the document once checked and in its own units, and `levels` are heights above the floor.
    `damage` is what its [[damage]] does to this plane's frame.
    """

    TABLE: ClassVar[str]
    PLANE: ClassVar[str]

    document: Document
    contents: RackFile
    parts: Parts
    levels: Floats
    damage: Damage
    file: str

    def __init__(self, **keys: Any) -> None:
        """Build it from the keys of a rack file, with those of its own table among them.

        `units` is "N-mm" unless given. Sections and joints may be tables, `fem.Section`s and `fem.JointLaw`s.
        """
        if not isinstance(keys.get("contents"), RackFile):  # the reader and dataclasses.replace give fields
            own = {k: keys.pop(k) for k in list(keys) if k == self.TABLE or k not in RackFile.model_fields}
            keys = self._read(plain({"units": "N-mm", **keys, self.TABLE: own})).__getstate__()
        self.__setstate__(keys)

    def __getstate__(self) -> dict[str, Any]:
        """The fields, without the frames that are kept for reuse."""
        return {key: value for key, value in vars(self).items() if not key.startswith("_")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _built={})
        freeze(self)

    def __eq__(self, other: object) -> bool:
        return _same(self, other)

    def __hash__(self) -> int:
        return hash((self.TABLE, self.units, self.levels.tobytes(), *self.parts.sections.values()))

    @property
    def units(self) -> str:
        """The unit system, such as "N-mm"."""
        return self.contents.units

    @abstractmethod
    def frame(self) -> Model:
        """A new model with the rack's own load case, `default`, and any that the file adds."""

    def seismic_frame(self, filling: str = "full") -> Model:
        """`frame`, "full" or loaded "top_only", with the masses of the [seismic] table and the earthquake."""
        from racks.frames.seismic import seismic_frame

        return seismic_frame(self, filling)

    def plot(self, *, case: str | None = None, bays: Sequence[int] | None = None) -> "Figure":
        """Members, supports, joints and one load. `bays` are the first and last to show, from 1."""
        return self._plot(case=case, bays=bays)

    @property
    def own_document(self) -> Document:
        """The `document`, with `plane` set if it would otherwise be read as the other plane."""
        chosen = self.contents.plane or ("down_aisle" if self.contents.rack else "cross_aisle")
        return self.document if chosen == self.PLANE else replaced(self.document, ("plane",), self.PLANE)

    def to_dict(self) -> Document:
        """The tables of its file, as written. `racks.from_dict` gives the same rack back."""
        document: Document = without_none(self.own_document)
        return document

    def save(self, path: FilePath) -> None:
        """Write a rack file: TOML, or JSON if the name ends in .json."""
        with located(file=path):
            document = self.to_dict()
            for name, law in self.parts.joints.items():
                if isinstance(value_at(document, ("joints", name)), JointLaw):
                    cause = f"{type(law).__name__} is a law written in Python, which a file cannot hold"
                    raise InputError(f"{cause}; pickle the rack instead", f"joints.{name}")
            if (
                (history := self.contents.history)
                and history.record
                and not Path(history.record).is_absolute()
            ):
                # A record's name is relative to its file.
                record = os.path.relpath(Path(self.file).parent / history.record, Path(path).parent)
                document = replaced(document, ("history", "record"), Path(record).as_posix())
            write_document(path, document)

    def vary(self, changes: Mapping[str, Any]) -> Self:
        """The same rack with dotted keys set, such as {"rack.beam_load": 9000}, and checked as a file is."""
        with located(file=self.file):
            document = changed(self.document, changes)
            refuse_idle_parts(document, part_names(self.document))
        return self._read(document, like=self)

    def with_parts(
        self, *, sections: Mapping[str, Section] | None = None, joints: Mapping[str, JointLaw] | None = None
    ) -> Self:
        """The same rack with named sections or joints exchanged, for instance for a law of your own."""
        document = self.document
        for what, given, kind in (("section", sections, Section), ("joint", joints, JointLaw)):
            for name, part in (given or {}).items():
                if not isinstance(part, kind):
                    raise InputError(f"expected a fem.{kind.__name__}, not {part!r}", f"{what} {name}")
                name = match_name(what, name, getattr(self.parts, f"{what}s"))
                document = replaced(document, (f"{what}s", name), plain(part))
        return self._read(document, like=self, advise=False)

    @classmethod
    def _read(cls, document: Document, like: "Described | None" = None, advise: bool = True) -> Self:
        from racks.reader import plane_from

        return plane_from(document, like.file if like else "", cls, like=like, advise=advise)

    def _reloaded(self, **fields: Any) -> Self:
        """A twin that differs only in its loads, and so has the same unloaded frame."""
        twin = object.__new__(type(self))
        vars(twin).update(self.__getstate__(), _built=vars(self)["_built"], **fields)
        return twin


def freeze(record: object) -> None:
    """Make the arrays of a dataclass read-only, with those of the dataclasses in it."""
    for value in vars(record).values():
        kind: Any = type(value)
        if kind is np.ndarray:
            read_only(value)
        elif kind is tuple:
            for item in filter(is_dataclass, value):
                freeze(item)
        elif _is_record(kind):
            freeze(value)


@cache
def _is_record(kind: type) -> bool:
    return "__dataclass_fields__" in vars(kind) and Described not in kind.__mro__


def _same(one: Any, other: Any) -> bool:
    """Whether two records hold the same values, whatever their spelling and wherever they were read."""
    if type(one) is not type(other) and not (isinstance(one, float) and isinstance(other, float)):
        return False
    if isinstance(one, np.ndarray):
        return np.array_equal(one, other)
    if isinstance(one, list | tuple):
        return len(one) == len(other) and all(map(_same, one, other))
    if isinstance(one, Mapping):
        return list(one) == list(other) and _same(list(one.values()), list(other.values()))
    if isinstance(one, JointLaw):
        return one == other if type(one) is Joint else _same(one.__getstate__(), other.__getstate__())
    if isinstance(one, Entry) and (one.model_extra or {}) != (other.model_extra or {}):
        return False
    if isinstance(one, Entry) or is_dataclass(one):
        keys = {*vars(one), *vars(other)} - {"document", "file", "plane", "schema_address"}
        return all(_same(vars(one).get(k), vars(other).get(k)) for k in keys if not k.startswith("_"))
    return bool(one == other)
