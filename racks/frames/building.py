"""What the frames of both planes are built with: names, derived joints and sections, and the file's loads."""

from collections.abc import Callable, Container
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fem import InputError, Joint, JointLaw, LawResponse, Model, Section
from fem.arrays import Floats, Ints, read_only
from fem.errors import located
from fem.files import add_loads
from fem.model import DEFAULT_CASE, KINDS, RIGID, accept_junctions
from racks.description.described import Described, freeze
from racks.description.parts import RESTING, Parts
from racks.description.schema import RackFile

Labels = NDArray[Any]
_BEAM = KINDS.index("beam")


def built_once(described: Described, build: Callable[[Any], Any]) -> dict[str, Any]:
    """The fields of an unloaded frame, with a model of their own. The read-only maps are shared."""
    built, parts = vars(described)["_built"], described.parts
    if built and built["parts"] is not parts and not _exchangeable(built["frame"]["model"], parts):
        built = vars(described)["_built"] = {}
    if not built:
        with located(file=described.file):
            freeze(frame := build(described))
        accept_junctions(frame.model)
        # Keeping the rack too would make a cycle, and a large one would linger in memory.
        built.update(parts=parts, frame={key: value for key, value in vars(frame).items() if key != "rack"})
    model = built["frame"]["model"].copy()
    if built["parts"] is not parts:
        model.sections, model.joints = dict(parts.sections), dict(parts.joints)
        model.imperfection = parts.imperfection
    return {**built["frame"], "model": model}


def _exchangeable(model: Model, parts: Parts) -> bool:
    """Whether these parts can take the place of the model's: none is derived from another, or need be."""
    same_count = (len(model.sections), len(model.joints)) == (len(parts.sections), len(parts.joints))
    return same_count and all(_mirrored(law) is law for law in parts.joints.values())


def _mirrored(law: JointLaw) -> JointLaw:
    return law.mirrored() if isinstance(law, Joint) else law if law.linear else Mirrored(law)


@lru_cache(maxsize=64)
def counted(prefix: str, count: int, first: int = 1) -> Labels:
    return read_only(np.strings.add(prefix, np.arange(first, first + count).astype(f"U{len(str(count))}")))


def filled(shape: tuple[int, ...], value: ArrayLike, kind: type = np.intp) -> NDArray[Any]:
    """np.full, in half its time."""
    values: NDArray[Any] = np.empty(shape, kind)
    values[...] = value
    return values


def add_members(
    model: Model,
    names: Callable[[], Labels],
    first: Ints,
    second: Ints,
    section: Ints,
    start: Ints | int = RIGID,
    end: Ints | int = RIGID,
    *,
    kind: Ints | int = _BEAM,
    offset: float = 0.0,
    bow: Floats | float = 0.0,
) -> Ints:
    """`Model.add_member` for values that the reader has checked, with names that are made if looked at."""
    model.members.append(first, second, section, start, end, kind, offset, offset, bow, shape=first.shape)
    return model.member_names.add_later(len(first), names)


def unused(name: str, taken: Container[str]) -> str:
    """A name for a derived section or joint that is none of the user's."""
    while name in taken:
        name += "'"
    return name


def floor_stiffness(axial_rigidity: Any, storey: Any) -> Any:
    """So much stiffer than the upright's bottom storey that it adds 0.01% to its shortening."""
    return 1e4 * (axial_rigidity / storey)


def bracket_share(axial_rigidity: Floats, length: Floats, bracket: Floats) -> Floats:
    """The share of its axial stiffness that a brace keeps in series with its two brackets."""
    return 1 / (1 + 2 * (axial_rigidity / length) / bracket)


@dataclass(frozen=True)
class Mirrored(JointLaw):
    """A user's law with its two directions exchanged."""

    law: JointLaw

    @property
    def history_size(self) -> int:  # type: ignore[override]
        return self.law.history_size

    def respond(self, deformation: Floats, history: Floats, compression: Floats) -> LawResponse:
        force, tangent, history = self.law.respond(-deformation, history, compression)
        return LawResponse(-force, tangent, history)

    def closed_stiffness(self, compression: Floats) -> Floats | float:
        return self.law.closed_stiffness(compression)

    @property
    def limits(self) -> tuple[float, float]:
        least, greatest = self.law.limits
        return -greatest, -least

    @property
    def one_sided(self) -> bool:
        return self.law.one_sided


def add_section(model: Model, name: str, section: Section) -> int:
    model.add_section(unused(name, model.section_names), section)
    return len(model.section_names) - 1


def add_joint(model: Model, name: str, law: JointLaw) -> int:
    model.add_joint(unused(name, model.joint_names), law)
    return len(model.joint_names) - 1


def at_left_end(model: Model, parts: Parts, joints: Ints) -> Ints:
    """A connector's positive side is hogging, which at a beam's left end is a clockwise rotation."""
    twins = joints
    for name, law in parts.joints.items():
        if (twin := _mirrored(law)) is not law and (own := joints == model.joint_names.index(name)).any():
            twins = np.where(own, add_joint(model, f"{name} (left end)", twin), twins)
    return twins


def on_floor(model: Model, parts: Parts, feet: Ints, anchors: Ints, stiffness: float) -> Ints:
    """The vertical joint under each foot that can lift; its anchor is added as a link to the ground.

    Floor and anchor stay two one-sided joints, so that buckling counts the one that is bearing.
    """
    joints = anchors.copy()
    floor = add_joint(model, "floor", Joint(stiffness=stiffness, only="negative"))
    for anchor in sorted(set(anchors.tolist()) - {RIGID}):
        law, own = None if anchor == RESTING else parts.law(anchor), anchors == anchor
        if law is None:
            joints[own] = floor
        elif isinstance(law, Joint) and law.only != "negative" and not (law.negative and law.one_sided):
            name, joints[own] = parts.joint_names[anchor], floor
            if law.negative:
                joints[own] = add_joint(model, f"{name} in bearing", replace(law.negative, only="negative"))
            bolt = add_joint(model, f"{name} in tension", replace(law, negative=None, only="positive"))
            names = counted("A", len(feet))[own]
            ground = model.add_node(names, model.nodes["x"][feet[own]], 0.0)
            model.add_support(ground, "fixed")
            model.add_link(names, ground, feet[own], model.joint_names[bolt], direction="y")
    return joints


def with_brackets(model: Model, parts: Parts, sections: Ints, brackets: Floats, lengths: Floats) -> Ints:
    """Sections whose area gives the axial stiffness of a brace and its two brackets in series."""
    flexible = np.isfinite(brackets)
    if not flexible.any():
        return sections
    shares = bracket_share(parts.axial_rigidities()[sections], lengths, brackets)
    factors = np.column_stack([sections, shares])[flexible]
    kinds, kind_of = np.unique(factors.astype(np.float32), axis=0, return_inverse=True)
    exact = np.empty(kinds.shape)
    exact[kind_of.ravel()] = factors
    added = []
    for number, (index, factor) in enumerate(exact, 1):
        name = parts.section_names[int(index)]
        section = parts.sections[name]
        added.append(add_section(model, f"{name} in brackets {number}", section.softened(float(factor))))
    result = sections.copy()
    result[flexible] = np.array(added)[kind_of.ravel()]
    return result


def add_file_loads(model: Model, contents: RackFile | None, *, self_weight: bool) -> None:
    if self_weight:
        if not any(section.mass for section in model.sections.values()):
            raise InputError('self_weight needs a mass on the sections, such as mass = "4 kg/m"', "sections")
        model.add_self_weight()
    if contents and (contents.loads or contents.combinations or contents.sequences):
        if contents.combinations or contents.sequences:
            model.loads.case(DEFAULT_CASE)  # they may name it, even in a frame that has no pallets yet
        add_loads(model, contents.loads, contents.combinations, contents.sequences)
