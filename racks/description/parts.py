"""A rack's sections and joints, numbered as they are in its model."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import Any

import numpy as np

from fem import Imperfection, InputError, JointLaw, Model, Section
from fem.arrays import Floats
from fem.errors import located
from fem.files import Motion, PartsFile
from fem.model import PERFECT, RIGID, folded, match_name

BUILT_IN = ("rigid", "pinned")
RESTING = -1
"""In place of an anchor's joint: the foot only rests on the floor."""


@dataclass(frozen=True)
class Parts:
    """Sections count from 0. Joint 0 is rigid, 1 is pinned, and the file's own follow."""

    file: PartsFile
    sections: Mapping[str, Section]
    joints: Mapping[str, JointLaw]

    def __post_init__(self) -> None:
        for key in ("sections", "joints"):
            object.__setattr__(self, key, MappingProxyType(dict(getattr(self, key))))

    def __reduce__(self) -> tuple[Any, ...]:
        return Parts, (self.file, dict(self.sections), dict(self.joints))

    @classmethod
    def read(cls, file: PartsFile, laws: Mapping[str, JointLaw]) -> "Parts":
        """`laws` are the joints written in Python, for which the file holds only a stand-in."""
        for name in file.joints:
            if folded(name) in (*BUILT_IN, "fixed", "free"):
                raise InputError(f"{name!r} is a built-in joint; choose another name", f"joints.{name}")
        sections = {name: entry.section().in_units(file.units) for name, entry in file.sections.items()}
        return cls(file, sections, {name: entry.joint() for name, entry in file.joints.items()} | dict(laws))

    def with_section(self, name: str, section: Section) -> "Parts":
        """The same, with one section exchanged."""
        return Parts(self.file, {**self.sections, name: section}, self.joints)

    def across(self, number: int, *, shared: bool) -> "Parts":
        """The same for a cross-aisle frame, which bends its upright about the other axis if it has one.

        A section that is not `shared` with the down-aisle rack is made for this frame, so its own `axis`, or
        the `I` that is typed beside its shape, holds here.
        """
        name = self.section_names[number]
        section = self.sections[name]
        if section.I_cross is None or (section.axis and not shared):
            return self
        if not shared and "I" in section.typed and "I_cross" not in section.typed:
            return self.with_section(name, replace(section, axis="cross"))
        return self.with_section(name, section.turned())

    @property
    def section_names(self) -> list[str]:
        """In the order of their numbers."""
        return list(self.sections)

    @property
    def joint_names(self) -> list[str]:
        """In the order of their numbers, the built-in ones first."""
        return [*BUILT_IN, *self.joints]

    def law(self, joint: int) -> JointLaw | None:
        """The law of a joint; None if it is rigid or pinned."""
        return self.joints.get(self.joint_names[joint])

    def section_values(self, key: str) -> Floats:
        """(sections,): one property of each, zero where it is not given."""
        return np.array([getattr(section, key) or 0.0 for section in self.sections.values()], float)

    def rigidities(self) -> Floats:
        """(sections,): EI."""
        return np.array([section.E * (section.I or 0.0) for section in self.sections.values()])

    def axial_rigidities(self) -> Floats:
        """(sections,): EA."""
        return self.section_values("E") * self.section_values("A")

    def stiffnesses(self, compression: float = 0.0) -> Floats:
        """(joints,): the stiffness once looseness has closed; infinite if rigid."""
        force = np.array([compression])
        closed = [np.ravel(law.closed_stiffness(force))[0] for law in self.joints.values()]
        return np.array([np.inf, 0.0, *closed])

    def section(self, name: str, place: str, *, bends: bool = True) -> int:
        """The number of a named section. If it `bends`, it needs an I."""
        with located(place):
            name = match_name("section", name, self.sections)
        if bends and self.sections[name].I is None:
            raise InputError(f"section {name!r} has no I, which a member that bends needs; add it", place)
        return self.section_names.index(name)

    def joint(self, name: str, place: str, motion: Motion = "rotation") -> int:
        """The number of a named joint, whose units must suit that `motion`."""
        if folded(name) == "fixed":
            return RIGID
        names = self.joint_names
        with located(place):
            name = match_name("joint", name, names)
            self.file.require_motion(name, motion)
        return names.index(name)

    def anchor(self, uplift: bool | str, place: str) -> int:
        """What holds a foot down: a joint, or RESTING."""
        if isinstance(uplift, bool):
            return RESTING if uplift else RIGID
        joint = self.joint(uplift, place, "translation")
        if self.law(joint) is None:
            raise InputError("expected true, false, or the name of a force-displacement joint", place)
        return joint

    def new_model(self) -> Model:
        """A model with these parts and nothing else yet."""
        model = Model(self.file.units)
        for name, section in self.sections.items():
            model.add_section(name, section)
        for name, law in self.joints.items():
            model.add_joint(name, law)
        model.imperfection = self.imperfection
        return model

    @property
    def imperfection(self) -> Imperfection:
        """The file's; by default none."""
        return self.file.imperfection.imperfection() if self.file.imperfection else PERFECT
