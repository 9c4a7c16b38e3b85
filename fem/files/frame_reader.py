"""From a frame file to a model."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from fem.errors import InputError, located
from fem.files import plausibility, units
from fem.files.document import Document, find_key, read_document
from fem.files.frame_schema import FrameFile, LoadEntry
from fem.files.schema import validate
from fem.files.text import FilePath
from fem.model.checks import check_model, require_members
from fem.model.frame import Model
from fem.model.joining import join_nodes
from fem.model.tables import match_name


def load(path: FilePath, overrides: Mapping[str, Any] | None = None) -> Model:
    """Read a frame from TOML or JSON. `overrides` sets dotted keys, such as {"sections.post.I": 2e6}."""
    return model_from(read_document(path, overrides), path)


def model_from(document: Document, file: object = "") -> Model:
    """The model of a frame file's contents. `file` is named in errors and warnings."""
    with located(file=file):
        if find_key(document, "rack"):
            raise InputError("a frame file has no [rack] table; read a rack with racks.load(...).frame()")
        if isinstance(members := document.get("members"), list):
            require_members(len(members))
        frame = validate(FrameFile, document)
        model = frame.new_model()
        _add_structure(model, frame)
        add_loads(model, frame.loads, frame.combinations, frame.sequences)
        for name, loads in frame.envelopes.items():
            with located(f"envelopes.{name}"):
                model.add_envelope(name, loads)
        for name, line in frame.influence.items():
            with located(f"influence.{name}"):
                model.add_influence(name, **dict(line))
        if frame.spectrum:
            model.spectrum = frame.spectrum.spectrum(model.loads.names)
        if frame.join_nodes:
            model = join_nodes(model)
        if frame.history:
            model.history = frame.history.excitation(Path(str(file)).parent)
        check_model(model)
        _check_imperfection(model)
    plausibility.warn(plausibility.frame_remarks(model), file)
    return model


def _add_structure(model: Model, frame: FrameFile) -> None:
    with located("nodes"):
        model.add_node(list(frame.nodes), *([xy[i] for xy in frame.nodes.values()] for i in (0, 1)))
    for number, member in enumerate(frame.members, 1):
        with located(f"members[{number}]" + (f" ({member.name})" if member.name else "")):
            start, end = (_joint(model, frame, joint, "rotation") for joint in (member.start, member.end))
            model.add_member(
                member.name or "-".join(member.nodes), *member.nodes, member.section,
                start=start, end=end, kind=member.kind,
                start_offset=member.start_offset, end_offset=member.end_offset, bow=member.bow,
                start_offset_across=member.start_offset_across, end_offset_across=member.end_offset_across,
                sags=member.sags,
                section_end=member.section_end, taper_exponent=member.taper_exponent,
                foundation=member.foundation, lift_off=member.lift_off,
                foundation_side=member.foundation_side,
            )  # fmt: skip
    for number, link in enumerate(frame.links, 1):
        with located(f"links[{number}]"):
            joint = _joint(model, frame, link.joint, link.direction)
            name = link.name or f"{'-'.join(link.nodes)} {link.direction}"
            model.add_link(name, *link.nodes, joint, direction=link.direction)
    for node, support in frame.supports.items():
        with located(f"supports.{node}"):
            x, y, rotation = (
                _joint(model, frame, getattr(support, way), way) for way in ("x", "y", "rotation")
            )
            model.add_support(node, x=x, y=y, rotation=rotation, angle=support.angle)
    for number, constraint in enumerate(frame.constraints, 1):
        with located(f"constraints[{number}]"):
            model.add_constraint(constraint.nodes, equal=constraint.equal, rigid=constraint.rigid)
    for node, mass in frame.masses.items():
        with located(f"masses.{node}"):
            model.add_mass(node, **dict(mass))


def _joint(model: Model, frame: FrameFile, given: str, direction: str) -> str:
    """The name of the joint meant. A stiffness becomes a linear joint, named after its value."""
    turns = direction == "rotation"
    if not re.match(r"\s*[+-]?[.,]?\d", given) or find_key(frame.joints, given):
        frame.require_motion(given, "rotation" if turns else "translation")
        return given
    if given.strip() in ("0", "1"):
        raise InputError(
            f'other programs mean free or fixed by {given}; write "free" or "fixed" ("pinned" or "rigid" at '
            "a member's end), or give a stiffness its unit"
        )
    dimension = units.ROTATIONAL_STIFFNESS if turns else units.FORCE_PER_LENGTH
    return model.linear_joint(float(units.convert(given, model.units, dimension)[0]), turns)


def _check_imperfection(model: Model) -> None:
    if model.imperfection.case is not None:
        with located("imperfection.case"):
            match_name("load case", model.imperfection.case, model.loads.names)


def add_loads(
    model: Model,
    loads: Sequence[LoadEntry],
    combinations: Mapping[str, Mapping[str, float]],
    sequences: Mapping[str, Sequence[str]],
) -> None:
    """Add the loads, combinations and sequences of a file to a model."""
    for number, entry in enumerate(loads, 1):
        with located(f"loads[{number}]"):
            _add_load(model, entry)
    for name, factors in combinations.items():
        with located(f"combinations.{name}"):
            model.add_combination(name, factors)
    for name, stages in sequences.items():
        with located(f"sequences.{name}"):
            model.add_sequence(name, stages)


def _add_load(model: Model, entry: LoadEntry) -> None:
    if entry.self_weight is not None:
        model.add_self_weight(entry.self_weight, case=entry.case)
    else:
        target = entry.member if entry.node is None else entry.node
        axes = {} if entry.axes == "global" else {"axes": entry.axes}
        getattr(model, f"add_{entry.kind}")(target, **entry.sizes, **axes, case=entry.case)
