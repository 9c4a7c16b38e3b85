"""What the down-aisle and the cross-aisle description have in common."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self, cast

from fem import InputError, JointLaw, Model, Section
from fem.files.document import Document, set_value
from racks.description.parts import Parts
from racks.description.schema import RackFile
from racks.display import Displayed

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Described(Displayed, ABC):
    """`document` is the file as written, `contents` the same once checked and in its own units."""

    document: Document
    contents: RackFile
    parts: Parts
    file: str = ""

    @property
    def units(self) -> str:
        return self.contents.units

    @abstractmethod
    def frame(self) -> Model:
        """A new model with the rack's own load case, `default`, and any that the file adds."""

    def plot(self, *, case: str | None = None, bays: Sequence[int] | None = None) -> "Figure":
        """Members, supports, joints and one load. `bays` are the first and last to show, from 1."""
        return self._plot(case=case, bays=bays)

    def vary(self, changes: Mapping[str, Any]) -> Self:
        """Read the file afresh with dotted keys set, such as {"rack.beam_load": 9000}."""
        from racks.reader import plane_from

        document = deepcopy(self.document)
        for key, value in changes.items():
            set_value(document, key, value.tolist() if hasattr(value, "tolist") else deepcopy(value))
        varied = cast(Self, plane_from(document, self.file, type(self)))
        read = Parts.read(self.contents)
        sections = {n: part for n, part in self.parts.sections.items() if part != read.sections[n]}
        joints = {n: part for n, part in self.parts.joints.items() if part != read.joints[n]}
        for name in [*sections, *joints]:
            now, then = varied.parts, read
            if (now.sections.get(name), now.joints.get(name)) != (
                then.sections.get(name),
                then.joints.get(name),
            ):
                raise InputError(f"{name!r} was exchanged by with_parts, so its keys no longer apply")
        return varied.with_parts(sections=sections, joints=joints) if sections or joints else varied

    def with_parts(
        self, *, sections: Mapping[str, Section] | None = None, joints: Mapping[str, JointLaw] | None = None
    ) -> Self:
        """The same rack with named sections or joints exchanged, for instance for a law of your own."""
        return replace(self, parts=self.parts.exchanged(sections or {}, joints or {}))
