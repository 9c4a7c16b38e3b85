"""A down-aisle rack, resolved to what sits at each position."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import wraps
from typing import TYPE_CHECKING, Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from fem import InputError, Model
from fem.arrays import Floats, Ints, read_only
from fem.model import folded, not_negative
from racks.description.bays import upright_widths
from racks.description.beams import Beams
from racks.description.braces import Braces
from racks.description.cross_aisle import CrossAisle
from racks.description.described import Described
from racks.description.keys import replaced, value_at
from racks.description.schema import LOAD_KEYS, RackEntry
from racks.description.uprights import UNCHANGED, Splice, Uprights

if TYPE_CHECKING:
    from racks.frames.down_aisle import RackFrame

T = TypeVar("T")


@dataclass(frozen=True, init=False, eq=False, repr=False, kw_only=True)
class Rack(Described):
    """The down-aisle frame of a rack, as an immutable value.

    Build one with the keys of a rack file, as in Rack(sections=..., bays=[2700, 2700], levels=..., ...), or
    with `racks.load` or `racks.from_dict`.

    Arrays count bays, levels and uprights from 0. `bays` holds widths between centres, and `levels`
    heights above the floor. `level_numbers` are the file's, which skip a level whose beams are all removed.
    `entry` is the checked [rack] table.
    """

    TABLE, PLANE = "rack", "down_aisle"

    entry: RackEntry
    bays: Floats
    level_numbers: Ints
    beams: Beams
    uprights: Uprights
    splices: tuple[Splice, ...]
    braces: Braces
    cross_aisle: CrossAisle | None

    def __repr__(self) -> str:
        return f"<Rack: {len(self.bays)} bays, {len(self.levels)} levels, {self.units}>"

    @property
    def sway(self) -> float:
        """The side load, as a share of each beam's load."""
        return self.entry.sway

    @property
    def reloaded(self) -> bool:
        """Whether `beam_load` or `pallet_load` is a list, as `with_loads` makes it."""
        return isinstance(self.entry.typed_loads, list)

    @property
    def clear_lengths(self) -> Floats:
        """(bays,): between the faces of the uprights at the floor; NaN where their width is not known."""
        widths = upright_widths(self.contents, self.parts, self.uprights.section)
        return self.bays - (widths[:-1] + widths[1:]) / 2

    @property
    def upright_loads(self) -> Floats:
        """(uprights, levels): what the beams of each level put on each upright, if simply supported."""
        return self.beams.on_uprights

    @property
    def upright_sections(self) -> set[int]:
        """The numbers of the uprights' sections, at the floor and above splices."""
        return {*self.uprights.section.tolist(), *(splice.section for splice in self.splices)} - {UNCHANGED}

    @property
    def misshapen(self) -> bool:
        """Whether it has any damage, in either plane, or an upright with a lean of its own."""
        return bool(self.contents.damage or np.count_nonzero(self.uprights.lean))

    def frame(self) -> Model:
        """A new model with the rack's own load case, `default`, and any that the file adds."""
        return self.loaded().model

    def unloaded(self) -> "RackFrame":
        """A new model with no loads, and the maps from positions to its nodes and members."""
        from racks.frames.down_aisle import unloaded

        return unloaded(self)

    def loaded(self) -> "RackFrame":
        """The model that `frame` gives, with the same maps."""
        frame = self.unloaded()
        frame.add_own_loads()
        return frame

    def with_loads(self, loads: ArrayLike) -> Self:
        """The same rack with other beam loads: one for all, one for each level, or (bays, levels).

        They become its `beam_load`, in place of any `pallet_load`, and the overrides lose theirs.
        """
        given = self._as_written(not_negative("a beam load", loads))
        document = replaced(self.document, ("rack", "beam_load"), given.tolist())
        document = replaced(document, ("rack", "pallet_load"), None)
        # Design searches call this often, so what the reader would make of that document is set directly.
        update: dict[str, Any] = {"loads": given.tolist(), "pallet_load": None}
        if any(override.changes & LOAD_KEYS for override in self.entry.overrides):
            pairs = zip(self.entry.overrides, value_at(document, ("rack", "overrides")), strict=True)
            kept = [(entry, table) for entry, table in pairs if entry.changes - LOAD_KEYS]
            update["overrides"] = [entry.model_copy(update=dict.fromkeys(LOAD_KEYS)) for entry, _ in kept]
            tables = [{k: v for k, v in table.items() if folded(k) not in LOAD_KEYS} for _, table in kept]
            document = replaced(document, ("rack", "overrides"), tables or None)
        entry = self.entry.model_copy(update=update)
        written = {"document": document, "contents": self.contents.model_copy(update={"rack": entry})}
        present = self.beams.present
        load = read_only((given[..., self.level_numbers - 1] if given.ndim else given) * present)
        beams = replace(self.beams, load=load, own_load=read_only(np.zeros(present.shape, bool)))
        if cross := self.cross_aisle:
            own = cross.entry.level_load is not None
            cross = cross._reloaded(
                **written, loads=cross.loads if own else read_only(beams.on_uprights.max(0))
            )
        return self._reloaded(**written, entry=entry, beams=beams, cross_aisle=cross)

    def repaired(self) -> Self:
        """The same rack without its [[damage]]."""
        return self._read(replaced(self.document, ("damage",), None), like=self, advise=False)

    def at_frame(self, upright: int) -> Self:
        """The same rack, whose `cross_aisle` is the frame at this upright, counted from 0."""
        document = replaced(self.document, ("cross_aisle", "frame"), upright + 1)
        return self._read(document, like=self, advise=False)

    def _as_written(self, loads: Any) -> Floats:
        """Loads for the levels that the file lists, from those or from the rack's own."""
        loads, (bays, levels), listed = np.asarray(loads), self.beams.load.shape, len(self.entry.levels)
        if loads.shape in ((), (listed,), (bays, listed)):
            return loads
        if loads.shape not in ((levels,), (bays, levels), (bays, 1)):
            raise InputError(f"beam loads must fit (bays, levels) = {(bays, levels)}, not {loads.shape}")
        written = np.zeros((*loads.shape[:-1], listed))
        written[..., self.level_numbers - 1] = loads
        return written


def share_frame(rack: Rack, like: Rack) -> None:
    """Let a rack reuse the unloaded frame of one that differs only in its loads and its parts' values."""
    ours, theirs = (
        (
            vars(each.entry) | {"loads": None, "pallet_load": None, "sway": None},
            each.bays.tobytes(),
            each.contents.loads,
            each.damage,
            each.units,
            each.parts.section_names,
            each.parts.joint_names,
        )
        for each in (rack, like)
    )
    if ours == theirs:
        vars(rack)["_built"] = vars(like)["_built"]


def once_per_rack(function: Callable[[Rack], T]) -> Callable[[Rack], T]:
    """Keep a small result with the rack, which cannot change. Callers must not change it either."""
    key = f"_{function.__module__}.{function.__name__}"

    @wraps(function)
    def remembered(rack: Rack) -> T:
        if key not in vars(rack):
            vars(rack)[key] = function(rack)
        result: T = vars(rack)[key]
        return result

    return remembered
