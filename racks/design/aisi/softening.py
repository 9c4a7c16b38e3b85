"""The reduced stiffness of direct analysis (AISI S100-16, C1.1), put on a model. No strength changes."""

from dataclasses import dataclass, replace

import numpy as np

from fem import Joint, JointLaw, LawResponse, Model, Section
from fem.arrays import Floats, Ints
from racks.frames.building import add_section


def soften(factor: float, uprights: Ints, tau_b: Floats, model: Model) -> None:
    """Take a share of every section's and joint's stiffness, and τ_b of the EI of these members."""
    for name, section in model.sections.items():
        # Without its shape, whose mass and G would follow the new E.
        kept = {key: getattr(section, key) for key in ("A", "I", "shear_area", "mass", "expansion")}
        model.sections[name] = Section(E=factor * section.E, G=section.G and factor * section.G, **kept)
    model.joints.update({name: _softer(law, factor) for name, law in model.joints.items()})
    if (tau_b == 1).all():
        return
    members, sections = model.members.records.copy(), list(model.sections.values())
    for member, share in zip(uprights[tau_b < 1].tolist(), tau_b[tau_b < 1].tolist(), strict=True):
        section = sections[members["section"][member]]
        yielded = replace(section, I=share * (section.I or 0.0))
        members["section"][member] = add_section(model, f"tau_b of {model.member_names[member]}", yielded)
    model.members = type(model.members)(members.dtype)
    model.members.append(*(members[key] for key in model.members.keys))


def _softer(law: JointLaw, factor: float) -> JointLaw:
    return _softer_joint(law, factor) if type(law) is Joint else Softer(law, factor)


def _softer_joint(law: Joint, factor: float) -> Joint:
    return replace(
        law,
        stiffness=law.stiffness and factor * law.stiffness,
        curve=law.curve and [(rotation / factor, moment) for rotation, moment in law.curve],
        axial=law.axial and [(load, factor * stiffness, *rest) for load, stiffness, *rest in law.axial],
        negative=law.negative and _softer_joint(law.negative, factor),
    )


@dataclass(frozen=True)
class Softer(JointLaw):
    """A user's law that needs more deformation for the same force. Any play in it grows too."""

    law: JointLaw
    factor: float

    @property
    def history_size(self) -> int:  # type: ignore[override]
        return self.law.history_size

    def respond(self, deformation: Floats, history: Floats, compression: Floats) -> LawResponse:
        force, tangent, history = self.law.respond(self.factor * deformation, history, compression)
        return LawResponse(force, self.factor * np.asarray(tangent), history)

    def closed_stiffness(self, compression: Floats) -> Floats | float:
        return self.factor * self.law.closed_stiffness(compression)

    @property
    def limits(self) -> tuple[float, float]:
        return self.law.limits

    @property
    def linear(self) -> bool:
        return self.law.linear

    @property
    def one_sided(self) -> bool:
        return self.law.one_sided
